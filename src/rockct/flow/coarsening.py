"""Build the coarse graphs of a multigrid, and the operators on them.

A coarse node is a joined part of a 2 x 2 x 2 block, so pores that a wall separates stay apart.
`kernels` explains the layout of edges and vectors.
"""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as index
from numpy.typing import NDArray

from rockct.flow.compiler import inner, kernel
from rockct.flow.grid import Floats, Indices, zeros
from rockct.flow.kernels import ONE, ZERO, Lanes, face_of
from rockct.flow.threads import Range, run_on, spread

SLAB_NODES = 40_000
"""A slab of fewer nodes is not worth handing to another thread."""
MOST_SLABS = 64
SLAB_GROUP = 4
"""Slabs come in multiples of this. Only every other one is swept at a time, so two threads need
four."""
SIX = np.float32(6)
NO_NODE = np.uint32(2**32 - 1)
"""This ends a chain of members."""


@dataclass(frozen=True, eq=False)
class Graph:
    """The nodes of one level, in order of z, and their edges.

    `coordinates` is [node, axis], in blocks of this level. The neighbours of node i are
    `ends[starts[i] : starts[i + 1]]`. On the voxels `starts` is empty, and each node has six.
    """

    coordinates: NDArray[np.uint16]
    starts: Indices
    ends: Indices

    @property
    def nodes(self) -> int:
        return len(self.coordinates)

    @cached_property
    def slabs(self) -> list[Range]:
        """The threads' shares: whole pairs of planes, so that no block is cut.

        There is one slab or an even number, so every other one can be written to at once, even if
        the sample is periodic. They do not depend on the number of threads, so no answer does.
        """
        count = min(MOST_SLABS, self.nodes // (SLAB_GROUP * SLAB_NODES) * SLAB_GROUP)
        z = self.coordinates[:, 0]
        planes = {int(z[self.nodes * share // count]) // 2 * 2 for share in range(count)}
        firsts = sorted({0, *(bisect_left(z, plane) for plane in planes)})
        if len(firsts) > 1 and len(firsts) % 2:
            firsts.pop()
        return list(pairwise([*firsts, self.nodes]))


@dataclass(frozen=True, eq=False)
class GraphOperator:
    """A matrix on a graph, as `kernels` describes it.

    `weights` has an entry for each edge, and `diagonal` and `leak` are laid out as vectors are.
    `leak` is the diagonal less the weights, kept apart because in float32 that difference would be
    lost. On the voxels it is empty.
    """

    graph: Graph
    lanes: Lanes
    weights: Floats
    diagonal: Floats
    leak: Floats

    @property
    def arguments(self) -> tuple[Indices, Indices, Floats, Floats, Lanes]:
        """The arrays of this operator, in the order in which the kernels take them."""
        return self.graph.starts, self.graph.ends, self.weights, self.diagonal, self.lanes


class Strength(NamedTuple):
    """An operator's weights and diagonal, and the weakest edge across which nodes are merged."""

    weights: Floats
    diagonal: Floats
    weakest: float


def coarsen(graph: Graph, strength: Strength | None = None) -> tuple[Graph, Indices]:
    """Build the next coarser graph, and find each node's parent in it.

    Without `strength`, any edge within a block merges its two nodes.
    """
    edges, slabs = (graph.starts, graph.ends), graph.slabs
    parents = np.empty(graph.nodes, dtype=np.uint32)
    choice = strength or Strength(zeros(0), zeros(0), weakest=0.0)
    counts = run_on(slabs, _join_blocks, *edges, *choice, graph.coordinates, parents)
    firsts = [0, *accumulate(counts)]
    for (begin, end), first in zip(slabs, firsts, strict=False):
        parents[begin:end] += first
    coordinates = np.empty((firsts[-1], 3), dtype=np.uint16)
    degrees = np.zeros(firsts[-1] + 1, dtype=np.uint32)

    def link(number: int) -> Indices:
        (begin, end), own = slabs[number], slice(firsts[number], firsts[number + 1])
        most_edges = (
            graph.starts[end] - graph.starts[begin] if len(graph.starts) else 6 * (end - begin)
        )
        heads = np.full(counts[number], NO_NODE)
        following, found = np.empty(end - begin, np.uint32), np.empty(most_edges + 1, np.uint32)
        _list_members(begin, end, parents, own.start, heads, following)
        coordinates[own] = graph.coordinates.take(heads, axis=0) >> 1
        count = _link(begin, *edges, parents, firsts[-1], heads, following, degrees[1:][own], found)
        return found[:count].copy()

    ends = np.concatenate(spread(link, range(len(slabs))))
    return Graph(coordinates, degrees.cumsum(dtype=np.uint32), ends), parents


def coarsen_operator(fine: GraphOperator, graph: Graph, parents: Indices) -> GraphOperator:
    """Sum an operator over the nodes of the next coarser graph.

    The three velocities share their mean weights, which saves a tenth of a solve's memory.
    """
    width = len(fine.lanes)
    weights = zeros(len(graph.ends))
    diagonal, leak = (zeros(width * (graph.nodes + 1)) for _ in range(2))
    coarse = (graph.starts, graph.ends, weights, diagonal, leak)
    run_on(fine.graph.slabs, _sum_operator, *fine.arguments, fine.leak, parents, *coarse)
    diagonal += leak
    return GraphOperator(graph, fine.lanes, weights, diagonal, leak)


@inner
def _edges_of(starts: Indices, node: Any) -> tuple[Any, Any]:
    """The first of a node's edges, and the one after its last."""
    if len(starts):
        return np.int64(starts[index(node)]), np.int64(starts[index(node + 1)])
    return 6 * node, 6 * node + 6


@inner
def _root(roots: Indices, node: Any) -> Any:
    """The node that stands for all those merged with this one so far."""
    while roots[index(node)] != node:
        node = np.int64(roots[index(node)])
    return node


@kernel
def _join_blocks(
    begin: int,
    end: int,
    starts: Indices,
    ends: Indices,
    weights: Floats,
    diagonal: Floats,
    weakest: float,
    coordinates: NDArray[np.uint16],
    parents: Indices,
) -> int:
    """Merge the joined nodes of each block in a slab, and count the coarse nodes.

    `parents` receives each node's coarse node, numbered from 0 within the slab.
    """
    for node in range(begin, end):
        parents[node] = node
        first, last = _edges_of(starts, node)
        for edge in range(first, last):
            other = np.int64(ends[index(edge)])
            if other >= node:
                continue
            apart = 0
            for axis in range(3):
                apart |= coordinates[index(node), axis] ^ coordinates[index(other), axis]
            if apart > 1:  # the nodes of one block differ only in the last bit of a coordinate
                continue
            if weakest > 0 and not (
                weights[edge] * (1 / diagonal[node] + 1 / diagonal[other]) >= weakest
            ):
                continue
            one, two = _root(parents, node), _root(parents, other)
            if one < two:
                parents[two] = one
            else:
                parents[one] = two
    # A node's parent comes before it, and so is numbered already.
    found = 0
    for node in range(begin, end):
        if parents[node] == node:
            parents[node] = found
            found += 1
        else:
            parents[node] = parents[parents[node]]
    return found


@kernel
def _list_members(
    begin: int, end: int, parents: Indices, first_parent: int, heads: Indices, following: Indices
) -> None:
    """Chain the members of each of a slab's coarse nodes, from its head to `NO_NODE`."""
    for node in range(begin, end):
        parent = parents[node] - first_parent
        following[node - begin] = heads[parent]
        heads[parent] = node


@kernel
def _link(
    begin: int,
    starts: Indices,
    ends: Indices,
    parents: Indices,
    solid: int,
    heads: Indices,
    following: Indices,
    degrees: Indices,
    found: Indices,
) -> int:
    """List the neighbours of a slab's coarse nodes in `found`, and count them."""
    filled = 0
    for number in range(len(heads)):
        node, row = np.int64(heads[number]), filled
        own = parents[node]
        while node != NO_NODE:
            first, last = _edges_of(starts, node)
            for edge in range(first, last):
                other = ends[index(edge)]
                if other < len(parents) and parents[other] != own:
                    found[index(filled)], at = parents[other], row
                    while found[index(at)] != parents[other]:
                        at += 1
                    filled += at == filled
            node = np.int64(following[index(node - begin)])
        while filled < row + 6:  # the kernels expect at least six edges
            found[index(filled)] = solid
            filled += 1
        degrees[number] = filled - row
    return filled


@kernel
def _sum_operator(
    begin: int,
    end: int,
    starts: Indices,
    ends: Indices,
    weights: Floats,
    diagonal: Floats,
    lanes: Lanes,
    leak: Floats,
    parents: Indices,
    new_starts: Indices,
    new_ends: Indices,
    new_weights: Floats,
    new_diagonal: Floats,
    new_leak: Floats,
) -> None:
    """Add the weights and leaks of a slab's nodes to those of their parents, the `new_` arrays."""
    width = len(lanes)
    for node in range(begin, end):
        parent, own = np.int64(parents[index(node)]), width * node
        first, last = _edges_of(starts, node)
        outward = ZERO
        for edge in range(first, last):
            other = ends[index(edge)]
            if len(starts):
                weight = weights[index(edge)]
            else:  # on the voxels, an edge to what is no unknown is a leak
                whole = ONE if width == 3 else weights[face_of(ends, node, edge - first)]
                weight = ZERO
                for lane in range(width):
                    is_own = diagonal[index(own + lane)] > 0
                    is_other = diagonal[index(width * other + lane)] > 0
                    weight += whole * np.float32(is_own & is_other) / np.float32(width)
                    lost = whole * np.float32(is_own > is_other)
                    new_leak[index(width * parent + lane)] += lost
            if other < len(parents) and parents[other] != parent:
                slot = np.int64(new_starts[index(parent)])
                while new_ends[index(slot)] != parents[other]:
                    slot += 1
                new_weights[index(slot)] += weight
                outward += weight
        for lane in range(width):
            at, drag = index(width * parent + lane), diagonal[index(own + lane)]
            if len(starts):
                new_leak[at] += leak[index(own + lane)]
            elif width == 3:  # a velocity's drag beyond that of its six edges
                new_leak[at] += (drag - SIX) * np.float32(drag > 0)
            new_diagonal[at] += outward
