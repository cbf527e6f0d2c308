"""The threaded loops of the Stokes solver. They are compiled on first use and cached.

An operator on a graph is (A x)[i] = diagonal[i] x[i] - sum of weight x[j] over i's edges, for one
or three lanes side by side. On the voxel grid `starts` is None and each cell has six edges; for
velocity `weights` is None too, and all are 1. The length of `lanes` is part of its type, so each
case is compiled without these tests and with its loops unrolled.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import prange

from rockct.flow.grid import Floats, Indices
from rockct.volume import Mask

Function = TypeVar("Function", bound=Callable[..., Any])
Lanes = tuple[int, ...]
ZERO, ONE, TINY = np.float32(0), np.float32(1), np.float32(1e-20)
DAMPING = np.float32(0.85)
"""Of the Jacobi sweeps; near 6/7, the best for seven points."""


def threaded(function: Function) -> Function:
    options = {"parallel": True, "nogil": True, "cache": True, "error_model": "numpy"}
    return cast(Function, numba.njit(fastmath={"reassoc", "contract", "nsz"}, **options)(function))


def inner(function: Function) -> Function:
    return cast(Function, numba.njit(error_model="numpy", forceinline=True)(function))


@inner
def edges_of(starts: Indices | None, node: int) -> tuple[Any, Any]:
    if starts is None:
        return np.uint64(6 * node), np.uint64(6)
    return np.uint64(starts[node]), np.uint64(starts[node + 1] - starts[node])


@inner
def _pull(
    starts: Indices | None,
    ends: Indices,
    weights: Floats | None,
    x: Floats,
    node: int,
    lanes: Lanes,
) -> tuple[Any, Any, Any]:
    """The weighted sums over a node's neighbours, by lane."""
    first, count = edges_of(starts, node)
    a = b = c = ZERO
    for offset in range(count):
        edge = first + np.uint64(offset)
        at, weight_at = np.uint64(len(lanes) * ends[edge]), np.uint64(len(lanes)) * edge
        a += x[at] * _weight(weights, weight_at)
        if len(lanes) == 3:
            b += x[at + np.uint64(1)] * _weight(weights, weight_at + np.uint64(1))
            c += x[at + np.uint64(2)] * _weight(weights, weight_at + np.uint64(2))
    return a, b, c


@inner
def _weight(weights: Floats | None, at: Any) -> Any:
    if weights is None:
        return ONE
    return weights[at]


@threaded
def sweep(
    starts: Indices | None,
    ends: Indices,
    weights: Floats | None,
    inverse: Floats,
    lanes: Lanes,
    b: Floats,
    x: Floats,
    out: Floats,
    smooth: bool,
) -> None:
    """A Jacobi sweep from x if `smooth`, or else the residual of x."""
    for node in prange(len(x) // len(lanes) - 1):
        sums = _pull(starts, ends, weights, x, node, lanes)
        for lane in range(len(lanes)):
            at = np.uint64(len(lanes) * node + lane)
            pushed = b[at] + sums[lane]
            if smooth:
                out[at] = (ONE - DAMPING) * x[at] + DAMPING * inverse[at] * pushed
            else:
                out[at] = (pushed - x[at] / max(inverse[at], TINY)) * np.float32(inverse[at] > 0)


@threaded
def multiply(
    ends: Indices, weights: Floats | None, diagonal: Floats, lanes: Lanes, x: Floats, out: Floats
) -> None:
    for node in prange(len(x) // len(lanes) - 1):
        sums = _pull(None, ends, weights, x, node, lanes)
        for lane in range(len(lanes)):
            at = np.uint64(len(lanes) * node + lane)
            out[at] = (diagonal[at] * x[at] - sums[lane]) * np.float32(diagonal[at] > 0)


@threaded
def first_sweep(inverse: Floats, b: Floats, x: Floats) -> None:
    for at in prange(len(x)):
        x[at] = DAMPING * inverse[at] * b[at]


@threaded
def restrict(firsts: Indices, members: Indices, lanes: Lanes, fine: Floats, coarse: Floats) -> None:
    for node in prange(len(firsts) - 1):
        sums = _pull(firsts, members, None, fine, node, lanes)
        for lane in range(len(lanes)):
            coarse[np.uint64(len(lanes) * node + lane)] = sums[lane]


@threaded
def prolong(
    parents: Indices, inverse: Floats, lanes: Lanes, factor: float, coarse: Floats, fine: Floats
) -> None:
    for node in prange(len(parents)):
        for lane in range(len(lanes)):
            at = np.uint64(len(lanes) * node + lane)
            correction = coarse[np.uint64(len(lanes) * parents[node] + lane)]
            fine[at] += np.float32(factor) * correction * np.float32(inverse[at] > 0)


@threaded
def stokes_product(
    ends: Indices, drag: Floats, has_pressure: Mask, pushed_axis: int, x: Floats, out: Floats
) -> float:
    """As `Arithmetic.stokes_product`; there is no force if `pushed_axis` is -1."""
    rows = len(x) // 4
    u, p = x[: 3 * rows], x[3 * rows :]
    total = 0.0
    for node in prange(rows - 1):
        sums = _pull(None, ends, None, u, node, (0, 1, 2))
        pressure, inflow, work = p[node], ZERO, ZERO
        for lane in range(3):
            at, edge = np.uint64(3 * node + lane), np.uint64(6 * node + 2 * lane)
            inflow += u[np.uint64(3 * ends[edge] + lane)] - u[at]
            force = drag[at] * u[at] - sums[lane] + (p[ends[edge + np.uint64(1)]] - pressure)
            push = np.float32(lane == pushed_axis)
            out[at] = (force - push) * np.float32(drag[at] > 0)
            work += (force - push - push) * u[at]
        out[np.uint64(3 * rows + node)] = inflow * np.float32(has_pressure[node] > 0)
        total += np.float64(work) + np.float64(inflow * pressure)
    return total


@threaded
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for at in prange(len(a)):
        total += np.float64(a[at]) * np.float64(b[at])
    return total


@threaded
def combine(x: Floats, scale: float, a: Floats, a_scale: float, b: Floats, b_scale: float) -> None:
    """x = scale x + a_scale a + b_scale b."""
    for at in prange(len(x)):
        x[at] = (
            np.float32(scale) * x[at] + np.float32(a_scale) * a[at] + np.float32(b_scale) * b[at]
        )


@threaded
def darcy_operator(
    ends: Indices,
    mobility: Floats,
    has_pressure: Mask,
    axis: int,
    weights: Floats,
    diagonal: Floats,
    leak: Floats,
    b: Floats,
) -> None:
    """G' W G and G' W f, for face mobilities W and a unit force f along the axis."""
    for node in prange(len(has_pressure) - 1):
        if has_pressure[node]:
            for side in range(6):
                other = ends[6 * node + side]
                face = mobility[3 * (np.int64(node) if side % 2 else np.int64(other)) + side // 2]
                diagonal[node] += face
                if has_pressure[other]:
                    weights[6 * node + side] = face
                else:
                    leak[node] += face
                if side // 2 == axis:
                    b[node] += -face if side % 2 else face


@threaded
def invert(diagonal: Floats, inverse: Floats) -> None:
    for at in prange(len(diagonal)):
        inverse[at] = ONE / diagonal[at] if diagonal[at] > 0 else ZERO
