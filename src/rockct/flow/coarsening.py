"""Build the coarse graphs of a multigrid, in threads.

A coarse node is a joined part of a 2 x 2 x 2 block, so pores that a wall separates stay apart.
Nodes are in order of z, and a slab (two planes) is therefore a range of them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import prange
from numpy.typing import NDArray

from rockct.flow.grid import Floats, Indices
from rockct.flow.kernels import Lanes, edges_of, inner, threaded

CHUNK = 512


@dataclass(frozen=True, eq=False)
class Graph:
    """Edges in compressed rows, and how the nodes of the next finer graph make up these."""

    coordinates: NDArray[np.uint16]
    starts: Indices
    ends: Indices
    parents: Indices
    firsts: Indices
    members: Indices

    @property
    def nodes(self) -> int:
        return len(self.starts) - 1


def coarsen(
    coordinates: NDArray[np.uint16],
    starts: Indices | None,
    ends: Indices,
    strength: tuple[Floats, Floats, float] | None = None,
) -> Graph:
    """`strength` holds an operator's weights and inverse diagonal, and the weakest join allowed."""
    planes = np.arange(0, int(coordinates[-1, 0]) + 3, 2).astype(np.uint16)
    slabs = np.searchsorted(np.ascontiguousarray(coordinates[:, 0]), planes)
    parents = np.empty(len(coordinates), dtype=np.uint32)
    counts = np.zeros(len(slabs), dtype=np.int64)
    none = np.empty(0, dtype=np.float32)
    _join_blocks(
        starts, ends, *(strength or (none, none, 0.0)), coordinates, slabs, parents, counts
    )
    nodes = int(counts.sum())
    firsts, members = np.zeros(nodes + 1, dtype=np.uint32), np.empty_like(parents)
    coarse = np.empty((nodes, 3), dtype=np.uint16)
    _list_members(slabs, counts.cumsum(), coordinates, parents, firsts, members, coarse)
    firsts[-1] = len(parents)
    new_starts, new_ends = np.zeros(nodes + 1, dtype=np.uint32), np.empty(0, dtype=np.uint32)
    _link(starts, ends, parents, firsts, members, new_starts, new_ends, False)
    new_starts = new_starts.cumsum(dtype=np.uint32)
    new_ends = np.empty(new_starts[-1], dtype=np.uint32)
    _link(starts, ends, parents, firsts, members, new_starts, new_ends, True)
    return Graph(coarse, new_starts, new_ends, parents, firsts, members)


@inner
def _root(roots: Indices, node: Any) -> Any:
    while roots[node] != node:
        node = np.int64(roots[node])
    return node


@threaded
def _join_blocks(
    starts: Indices | None,
    ends: Indices,
    weights: Floats,
    inverse: Floats,
    weakest: float,
    coordinates: NDArray[np.uint16],
    slabs: NDArray[np.intp],
    parents: Indices,
    counts: NDArray[np.int64],
) -> None:
    """Number each slab's coarse nodes from 0, and count them."""
    for slab in prange(len(slabs) - 1):
        begin, end = slabs[slab], slabs[slab + 1]
        for node in range(begin, end):
            parents[node] = node
            first, count = edges_of(starts, node)
            for edge in range(first, first + count):
                other = np.int64(ends[edge])
                if (
                    begin <= other < node
                    and (
                        (coordinates[node, 1] ^ coordinates[other, 1])
                        | (coordinates[node, 2] ^ coordinates[other, 2])
                    )
                    < 2
                ):
                    if weakest > 0 and weights[edge] * (inverse[node] + inverse[other]) < weakest:
                        continue
                    one, two = _root(parents, node), _root(parents, other)
                    parents[max(one, two)] = min(one, two)
        # A node's parent comes before it, and so is numbered already.
        found = 0
        for node in range(begin, end):
            if parents[node] == node:
                parents[node] = found
                found += 1
            else:
                parents[node] = parents[parents[node]]
        counts[slab + 1] = found


@threaded
def _list_members(
    slabs: NDArray[np.intp],
    offsets: NDArray[np.int64],
    coordinates: NDArray[np.uint16],
    parents: Indices,
    firsts: Indices,
    members: Indices,
    coarse: NDArray[np.uint16],
) -> None:
    for slab in prange(len(slabs) - 1):
        for node in range(slabs[slab], slabs[slab + 1]):
            parents[node] += offsets[slab]
            firsts[parents[node]] += 1
        filled = slabs[slab]
        for parent in range(offsets[slab], offsets[slab + 1]):
            filled += firsts[parent]
            firsts[parent] = filled
        for node in range(slabs[slab + 1] - 1, slabs[slab] - 1, -1):
            parent = parents[node]
            firsts[parent] -= 1
            members[firsts[parent]] = node
            for axis in range(3):
                coarse[parent, axis] = coordinates[node, axis] >> 1


@threaded
def _link(
    starts: Indices | None,
    ends: Indices,
    parents: Indices,
    firsts: Indices,
    members: Indices,
    new_starts: Indices,
    new_ends: Indices,
    fill: bool,
) -> None:
    """Count each coarse node's neighbours into `new_starts`, or list them in `new_ends`."""
    nodes = len(firsts) - 1
    for chunk in prange(-(-nodes // CHUNK)):
        seen = np.empty(64, dtype=np.uint32)
        for parent in range(chunk * CHUNK, min(nodes, (chunk + 1) * CHUNK)):
            most = 0
            for member in range(firsts[parent], firsts[parent + 1]):
                most += int(edges_of(starts, members[member])[1])
            if most > len(seen):
                seen = np.empty(most, dtype=np.uint32)
            found = 0
            for member in range(firsts[parent], firsts[parent + 1]):
                first, count = edges_of(starts, members[member])
                for edge in range(first, first + count):
                    if ends[edge] < len(parents) and parents[ends[edge]] != parent:
                        seen[found] = parents[ends[edge]]
                        at = 0
                        while seen[at] != seen[found]:
                            at += 1
                        found += at == found
            if fill:
                for at in range(found):
                    new_ends[new_starts[parent] + at] = seen[at]
            else:
                new_starts[parent + 1] = found


@inner
def _edge_weight(weights: Floats | None, inverse: Floats, at: int, own: int, other: int) -> float:
    if weights is None:
        return np.float32((inverse[own] > 0) & (inverse[other] > 0))  # type: ignore[return-value]
    return weights[at]  # type: ignore[no-any-return]


@threaded
def coarsen_operator(
    starts: Indices | None,
    ends: Indices,
    weights: Floats | None,
    inverse: Floats,
    leak: Floats,
    lanes: Lanes,
    graph: tuple[Indices, Indices, Indices, Indices, Indices],
    new_weights: Floats,
    new_inverse: Floats,
    new_leak: Floats,
) -> None:
    """Sum an operator over the coarse nodes.

    `leak` is the diagonal less the weights, kept apart because in float32 that difference would be
    lost. Without `weights`, it is the whole diagonal.
    """
    new_starts, new_ends, parents, firsts, members = graph
    width = len(lanes)
    for parent in prange(len(firsts) - 1):
        for member in range(firsts[parent], firsts[parent + 1]):
            node = members[member]
            for lane in range(width):
                new_leak[width * parent + lane] += leak[width * node + lane]
            first, count = edges_of(starts, node)
            for edge in range(np.int64(first), np.int64(first + count)):
                other = ends[edge]
                if other >= len(parents):
                    continue
                slot = np.int64(new_starts[parent])
                is_outward = parents[other] != parent
                while is_outward and new_ends[slot] != parents[other]:
                    slot += 1
                for lane in range(width):
                    weight = _edge_weight(
                        weights,
                        inverse,
                        width * edge + lane,
                        width * node + lane,
                        width * other + lane,
                    )
                    if weights is None:
                        new_leak[width * parent + lane] -= weight
                    if is_outward:
                        new_weights[width * slot + lane] += weight
        for lane in range(width):
            diagonal = new_leak[width * parent + lane]
            for edge in range(new_starts[parent], new_starts[parent + 1]):
                diagonal += new_weights[width * edge + lane]
            new_inverse[width * parent + lane] = 1 / diagonal if diagonal > 0 else 0
