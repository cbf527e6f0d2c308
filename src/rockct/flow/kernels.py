"""The compiled loops of the Stokes solver. Each works on the nodes from `begin` up to `end`.

A vector is flat float32, with one or three *lanes* side by side for each node: x[width * node +
lane]. Pressure has one lane, and velocity one for each of z, y and x. A last node stands for the
solid, and stays 0. So does any entry whose diagonal is 0, which is no unknown.

An operator is (A x)[i] = diagonal[i] x[i] - sum of weight x[j] over i's edges, in each lane:

| level | `starts` | `ends` | `weights` |
| --- | --- | --- | --- |
| voxels, velocity | empty | six for each cell | empty: all are 1 |
| voxels, pressure | empty | six for each cell | those of each cell's three upper faces |
| coarser | each node's first edge | six or more for each node | one for each edge, for all lanes |

Edges to the solid fill each node's up to six, since a loop of uneven length takes twice the time.
The length of `lanes` is part of its type, so each width is compiled with its loops unrolled.
Indices are unsigned 64-bit: they cannot overflow, and spare numba's test for negative ones.
"""

from typing import Any

import numpy as np
from numpy import uint64 as index

from rockct.flow.compiler import inner, kernel, summing_kernel
from rockct.flow.grid import Floats, Indices
from rockct.volume import Mask

Lanes = tuple[int, ...]
ZERO, ONE, TINY = np.float32(0), np.float32(1), np.float32(1e-20)


@inner
def face_of(ends: Indices, cell: Any, side: Any) -> Any:
    """Where a cell's face is in a velocity vector. A lower face belongs to the neighbour."""
    owner = index(cell) if side % 2 else index(ends[index(6 * cell + side)])
    return index(3) * owner + index(side // 2)


@inner
def _add_edge(
    ends: Indices, weights: Floats, lanes: Lanes, x: Floats, edge: Any, a: Any, b: Any, c: Any
) -> tuple[Any, Any, Any]:
    """Add one edge's weighted neighbour to the sums a, b and c of the three lanes."""
    at, weight = index(len(lanes) * ends[index(edge)]), weights[index(edge)]
    if len(lanes) == 3:
        b, c = b + x[at + index(1)] * weight, c + x[at + index(2)] * weight
    return a + x[at] * weight, b, c


@inner
def _pull(
    starts: Indices, ends: Indices, weights: Floats, lanes: Lanes, x: Floats, node: int
) -> tuple[Any, Any, Any]:
    """The weighted sums over a node's neighbours, by lane."""
    a = b = c = ZERO
    if len(starts):
        first, last = np.int64(starts[index(node)]), np.int64(starts[index(node + 1)])
        for side in range(6):
            a, b, c = _add_edge(ends, weights, lanes, x, first + side, a, b, c)
        edge = first + 6
        while edge < last:
            a, b, c = _add_edge(ends, weights, lanes, x, edge, a, b, c)
            edge += 1
    else:
        for side in range(6):
            at = index(len(lanes) * ends[index(6 * node + side)])
            if len(lanes) == 3:
                a, b, c = a + x[at], b + x[at + index(1)], c + x[at + index(2)]
            else:
                a += x[at] * weights[face_of(ends, node, side)]
    return a, b, c


@kernel
def sweep(
    begin: int,
    end: int,
    starts: Indices,
    ends: Indices,
    weights: Floats,
    diagonal: Floats,
    lanes: Lanes,
    b: Floats,
    x: Floats,
    backward: bool,
) -> float:
    """A Gauss-Seidel sweep for A x = b, in place. Returns b . x."""
    total = 0.0
    for step in range(end - begin):
        node = end - 1 - step if backward else begin + step
        sums, work = _pull(starts, ends, weights, lanes, x, node), ZERO
        for lane in range(len(lanes)):
            at = index(len(lanes) * node + lane)
            inverse = np.float32(diagonal[at] > 0) / (diagonal[at] + TINY)
            value = (b[at] + sums[lane]) * inverse
            work += b[at] * value
            x[at] = value
        total += np.float64(work)
    return total


@kernel
def restrict_residual(
    begin: int,
    end: int,
    starts: Indices,
    ends: Indices,
    weights: Floats,
    diagonal: Floats,
    lanes: Lanes,
    b: Floats,
    x: Floats,
    parents: Indices,
    coarse: Floats,
) -> None:
    """Add each node's b - A x to its parent's entry in `coarse`."""
    for node in range(begin, end):
        sums = _pull(starts, ends, weights, lanes, x, node)
        parent_at = index(len(lanes) * parents[index(node)])
        for lane in range(len(lanes)):
            at = index(len(lanes) * node + lane)
            residual = b[at] + sums[lane] - diagonal[at] * x[at]
            coarse[parent_at + index(lane)] += residual * np.float32(diagonal[at] > 0)


@kernel
def prolong(
    begin: int,
    end: int,
    diagonal: Floats,
    lanes: Lanes,
    parents: Indices,
    factor: float,
    coarse: Floats,
    x: Floats,
) -> None:
    """Add to each node its parent's entry in `coarse`, times the factor."""
    for node in range(begin, end):
        parent_at = index(len(lanes) * parents[index(node)])
        for lane in range(len(lanes)):
            at = index(len(lanes) * node + lane)
            correction = np.float32(factor) * coarse[parent_at + index(lane)]
            x[at] += correction * np.float32(diagonal[at] > 0)


@kernel
def multiply(
    begin: int,
    end: int,
    starts: Indices,
    ends: Indices,
    weights: Floats,
    diagonal: Floats,
    lanes: Lanes,
    x: Floats,
    out: Floats,
) -> float:
    """Set out = A x, and return x . A x."""
    total = 0.0
    for node in range(begin, end):
        sums, work = _pull(starts, ends, weights, lanes, x, node), ZERO
        for lane in range(len(lanes)):
            at = index(len(lanes) * node + lane)
            value = (diagonal[at] * x[at] - sums[lane]) * np.float32(diagonal[at] > 0)
            work += x[at] * value
            out[at] = value
        total += np.float64(work)
    return total


@kernel
def add_stokes_product(
    begin: int,
    end: int,
    ends: Indices,
    drag: Floats,
    has_pressure: Mask,
    out: Floats,
    out_scale: float,
    x: Floats,
    x_scale: float,
) -> float:
    """Set out = out_scale out + x_scale M x, and return x . M x.

    Both are Stokes vectors, as `operators` lays them out: a cell's pressure is at `faces + cell`.
    """
    faces, total = len(drag), 0.0
    new, old = np.float32(x_scale), np.float32(out_scale)
    for cell in range(begin, end):
        sums = _pull(ends[:0], ends, drag, (0, 1, 2), x, cell)
        own = index(faces + cell)
        pressure, inflow, work = x[own], ZERO, ZERO
        for lane in range(3):
            at, beyond = index(3 * cell + lane), ends[index(6 * cell + 2 * lane + 1)]
            inflow += x[face_of(ends, cell, 2 * lane)] - x[at]
            force = drag[at] * x[at] - sums[lane] + (x[index(faces + beyond)] - pressure)
            work += force * x[at]
            out[at] = old * out[at] + new * force * np.float32(drag[at] > 0)
        out[own] = old * out[own] + new * inflow * np.float32(has_pressure[index(cell)])
        total += np.float64(work) + np.float64(inflow * pressure)
    return total


@kernel
def darcy_terms(
    begin: int,
    end: int,
    ends: Indices,
    mobility: Floats,
    has_pressure: Mask,
    axis: int,
    diagonal: Floats,
    b: Floats,
) -> None:
    """The diagonal of G' W G, and G' W f, for mobilities W and a unit force f along the axis."""
    for cell in range(begin, end):
        if has_pressure[cell]:
            for side in range(6):
                diagonal[cell] += mobility[face_of(ends, cell, side)]
            b[cell] = mobility[face_of(ends, cell, 2 * axis)] - mobility[3 * cell + axis]


@summing_kernel
def dot(begin: int, end: int, a: Floats, b: Floats) -> float:
    """Return a . b, summed in float64. Here `begin` and `end` count entries, not nodes."""
    total = 0.0
    for at in range(begin, end):
        total += np.float64(a[index(at)]) * np.float64(b[index(at)])
    return total


@kernel
def add_scaled(
    begin: int, end: int, out: Floats, out_scale: float, x: Floats, x_scale: float
) -> None:
    """Set out = out_scale out + x_scale x. Here too, `begin` and `end` count entries."""
    new, old = np.float32(x_scale), np.float32(out_scale)
    for at in range(begin, end):
        out[index(at)] = old * out[index(at)] + new * x[index(at)]
