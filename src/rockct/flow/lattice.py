"""Lattice Boltzmann flow, as a check on the Stokes solver that shares none of its discretisation.

D3Q19 with two relaxation times, halfway bounce-back, and pore voxels only. The equilibrium is the
linear one of creeping flow. Populations are stored as departures from rest, which float32 needs.

The cells are those of the grid, without its repeated inlet layer. The arrays are laid out so:

| array | shape | entry |
| --- | --- | --- |
| populations `f`, `g` | flat | [direction * cells + cell], then those that enter at open ends |
| `sources` | [direction, cell] | the place in `f` from which that population streams in |
| `mirrored` | flat | for each that enters, the place in `f` of its mirror image |
| `rates` | 2 | how fast the even and the odd parts of a population relax |
| `pulled` | [direction, cell of a block] | the populations that have just streamed in |
| `moments` | [4, cell of a block] | momentum along z, y and x, then density |

Directions are numbered as in `DIRECTIONS`. Each step reads `f` and writes `g`, and then they swap.
"""

import math
from collections import deque
from itertools import product

import numpy as np

from rockct.errors import InputError
from rockct.flow.compiler import summing_kernel
from rockct.flow.grid import Floats, Grid, Indices, zeros
from rockct.flow.solution import Solution, Step, Watch, unwatched
from rockct.flow.stokes import StokesSolution
from rockct.flow.threads import in_blocks, thread_count
from rockct.flow.walls import flat_axes

HALFWAY_PRODUCT = 3 / 16
"""This product of the two relaxation times, each less 1/2, puts the wall halfway between voxels at
any viscosity."""
SOUND_SPEED_SQUARED = 1 / 3
"""The lattice's pressure over its density."""
VISCOSITIES = (0.02, 0.25)
"""The lattice's viscosity is chosen for speed between these."""
LEAST_K_VOXEL2 = 1e-9
"""This only keeps a rough start with no flow from being divided by."""
MOST_STEPS = 100_000
CHECK_EVERY = 10
"""k is noted, and its convergence judged, once in this many steps."""
FEWEST_CHECKS = 5
"""k must hold still over at least this many checks, so that a turning point does not pass for the
end."""
BLOCK_CELLS = 256
"""The kernel works on this many cells at a time, whose populations stay in the processor's
cache."""
LEAST_THREAD_CELLS = 20_000
"""Fewer cells are not worth handing to another thread."""
MOST_POPULATIONS = 2**32
"""Populations are numbered in 32 bits."""
DIRECTION_COUNT, CROSSING_DIRECTIONS = 19, 10
"""D3Q19 has this many directions. Five of them enter through each of the two open ends."""

_HALF = [c for c in product((1, 0, -1), repeat=3) if c > (0, 0, 0) and 0 in c]
DIRECTIONS = np.array([(0, 0, 0), *_HALF, *np.negative(_HALF)])
"""Rest, then nine directions, then their opposites."""
PAIRS = len(_HALF)
WEIGHTS = np.array([1 / 3, 1 / 18, 1 / 36], dtype=np.float32)[np.abs(DIRECTIONS).sum(axis=1)]
_C = DIRECTIONS.astype(np.float32)


def solve_lattice(
    start: StokesSolution,
    *,
    tolerance: float = 1e-3,
    viscosity: float | None = None,
    most_steps: int = MOST_STEPS,
    watch: Watch = unwatched,
) -> Solution:
    """Relax from a Stokes solution, which may be rough, to the lattice's own steady state.

    k does not depend on the viscosity, which by default is chosen for speed.
    """
    grid, inside = start.grid, start.grid.in_sample
    cells = int(inside.sum())
    # Momentum spreads across a pore faster at a high viscosity, and pressure along the sample at a
    # low one. k feels the square of a pressure error, which halves that time.
    length = grid.shape[grid.axis] / (2 if grid.periodic else 1)
    porosity = cells / math.prod(grid.shape)
    diffusivity = SOUND_SPEED_SQUARED * max(start.k_voxel2, LEAST_K_VOXEL2) / porosity
    pressure_time = (length / math.pi) ** 2 / diffusivity / 2
    balanced = math.sqrt(start.slowest_diffusion / pressure_time)
    viscosity = viscosity or float(np.clip(balanced, *VISCOSITIES))
    sources, mirrored = _links(grid.coordinates[inside], grid)
    f = zeros(DIRECTION_COUNT * cells + len(mirrored))
    g = np.zeros_like(f)
    # With a force equal to the viscosity, velocities are those of unit viscosity and gradient.
    force = viscosity * np.eye(3, dtype=np.float32)[grid.axis]
    rates = np.array(
        [1 / (3 * viscosity + 0.5), 1 / (HALFWAY_PRODUCT / (3 * viscosity) + 0.5)], np.float32
    )
    _at_equilibrium(3 * viscosity * start.pressure[inside], start.velocity[inside] + force / 2, f)

    # What is left of the slowest mode is less than its change over one of its lifetimes.
    slowest_steps = max(start.slowest_diffusion / viscosity, pressure_time * viscosity)
    lifetime = max(FEWEST_CHECKS * CHECK_EVERY, slowest_steps)
    recent: deque[float] = deque(maxlen=math.ceil(lifetime / CHECK_EVERY) + 1)
    history, fluxes = [], deque([0.0], maxlen=2)
    for step in range(1, most_steps + 1):
        f[DIRECTION_COUNT * cells :] = -f[mirrored]
        fluxes.append(_step(f, g, sources, force, rates, grid.axis))
        f, g = g, f
        if step % CHECK_EVERY == 0 or step == most_steps:
            # Two steps, since the lattice has a harmless mode that alternates in sign.
            recent.append(sum(fluxes) / 2 / math.prod(grid.shape))
            is_known = len(recent) == recent.maxlen and recent[-1] > 0
            error = min(1.0, (max(recent) - min(recent)) / recent[-1]) if is_known else 1.0
            history.append(Step(step, recent[-1], error))
            watch(*history[-1])
            if error <= tolerance:
                break

    # The last two steps are summed, for the same reason, so what is read from them is halved.
    populations = f[: DIRECTION_COUNT * cells].reshape(DIRECTION_COUNT, cells)
    populations += g[: DIRECTION_COUNT * cells].reshape(DIRECTION_COUNT, cells)
    velocity, pressure = np.zeros_like(start.velocity), np.zeros_like(start.pressure)
    velocity[inside] = (populations.T @ _C - force) / 2
    pressure[inside] = populations.sum(axis=0) / (6 * viscosity)
    return Solution(grid, velocity, pressure, tuple(history), history[-1].error <= tolerance)


def _at_equilibrium(density: Floats, momentum: Floats, f: Floats) -> None:
    """Set `f` to the equilibrium of this density [cell] and momentum [cell, axis]."""
    populations = f[: DIRECTION_COUNT * len(density)].reshape(DIRECTION_COUNT, -1)

    def fill(part: slice) -> None:
        moving = np.einsum("qa,na->qn", 3 * _C, momentum[part])
        populations[:, part] = WEIGHTS[:, np.newaxis] * (density[part] + moving)

    in_blocks(fill, len(density))


def _links(coordinates: np.ndarray, grid: Grid) -> tuple[Indices, Indices]:
    """Where each population [direction, cell] comes from, and the sources of those that enter.

    Beyond an open end lies the sample's mirror image with the flow reversed, which holds the
    pressure on the end face fixed. Its populations are copied behind the others, negated.
    """
    cells, axis, length = len(coordinates), grid.axis, grid.shape[grid.axis]
    if (
        DIRECTION_COUNT * cells + CROSSING_DIRECTIONS * math.prod(grid.shape) // length
        >= MOST_POPULATIONS
    ):
        raise InputError(
            f"Lattice Boltzmann takes about {MOST_POPULATIONS // DIRECTION_COUNT:.1e} pore voxels "
            f"at most, and this sample has {cells:.1e}. Crop it, or use the Stokes solver."
        )
    places = coordinates.astype(np.int64) + 1
    if not grid.periodic:
        places[:, axis] -= 1  # the repeated inlet layer is left out
    numbers = np.full(np.add(grid.shape, 2), cells, dtype=np.uint32)
    strides = np.array(numbers.strides) // numbers.itemsize
    flat = places @ strides
    numbers.ravel()[flat] = np.arange(cells, dtype=np.uint32)
    for each in range(3) if grid.periodic else [axis]:
        layers = np.moveaxis(numbers, each, 0)
        layers[0], layers[-1] = (
            (layers[-2], layers[1]) if grid.periodic else (layers[1], layers[-2])
        )
    for each in set(flat_axes(grid.shape)) - {axis}:  # a 2D image stands for a prism
        layers = np.moveaxis(numbers, each, 0)
        layers[0] = layers[-1] = layers[1]
    sources = np.empty((DIRECTION_COUNT, cells), dtype=np.uint32)

    def link(part: slice) -> None:
        own = np.arange(part.start, part.stop, dtype=np.uint32)
        for direction, c in enumerate(DIRECTIONS):
            upstream = numbers.take(flat[part] - c @ strides)
            bounced = own + np.uint32(_index_of(-c) * cells)
            sources[direction, part] = np.where(
                upstream < cells, upstream + direction * cells, bounced
            )

    in_blocks(link, cells)
    mirrored, slot = [np.empty(0, dtype=np.uint32)], DIRECTION_COUNT * cells
    for direction, c in enumerate(DIRECTIONS):
        if c[axis] and not grid.periodic:
            at_end = np.flatnonzero(places[:, axis] == (1 if c[axis] > 0 else length))
            entering = at_end[sources[direction, at_end] // cells == direction]
            reflected = _index_of(c * np.where(np.arange(3) == axis, -1, 1))
            mirrored.append(sources[direction, entering] % cells + np.uint32(reflected * cells))
            sources[direction, entering] = slot + np.arange(len(entering))
            slot += len(entering)
    return sources, np.concatenate(mirrored)


def _index_of(c: np.ndarray) -> int:
    return int(np.flatnonzero((c == DIRECTIONS).all(axis=1))[0])


def _step(
    f: Floats, out: Floats, sources: Indices, force: Floats, rates: Floats, axis: int
) -> float:
    """Advance the populations by one step, and return the summed velocity along the axis."""

    def advance(part: slice) -> float:
        pulled, moments = (
            np.empty((rows, BLOCK_CELLS), dtype=np.float32) for rows in (DIRECTION_COUNT, 4)
        )
        given = (f, out, sources, force, rates, axis)
        return _stream_and_collide(part.start, part.stop, *given, pulled, moments)

    cells = sources.shape[1]
    share = BLOCK_CELLS * math.ceil(max(LEAST_THREAD_CELLS, cells / thread_count()) / BLOCK_CELLS)
    return sum(in_blocks(advance, cells, share))


@summing_kernel
def _stream_and_collide(
    begin: int,
    end: int,
    f: Floats,
    out: Floats,
    sources: Indices,
    force: Floats,
    rates: Floats,
    axis: int,
    pulled: Floats,
    moments: Floats,
) -> float:
    """Pull in and relax the populations of some cells, and return their summed velocity.

    It works on a block of cells at a time, in `pulled` and `moments`, so that its loops use SIMD.
    """
    cells, half, flux = sources.shape[1], np.float32(0.5), 0.0
    for first in range(begin, end, BLOCK_CELLS):
        count = min(BLOCK_CELLS, end - first)
        for each in range(4):
            for i in range(count):
                moments[each, i] = 0
        for q in range(DIRECTION_COUNT):
            links, row = sources[q, first : first + count], pulled[q]
            for i in range(count):
                row[i] = f[links[i]]
            for i in range(count):
                moments[3, i] += row[i]
            for each in range(3):
                if _C[q, each] != 0:
                    for i in range(count):
                        moments[each, i] += _C[q, each] * row[i]
        summed = np.float32(0)
        for i in range(count):
            summed += moments[axis, i]
        flux += summed + half * force[axis] * count
        rest = out[first : first + count]
        for i in range(count):
            rest[i] = pulled[0, i] - rates[0] * (pulled[0, i] - WEIGHTS[0] * moments[3, i])
        for q in range(1, PAIRS + 1):
            forth = out[q * cells + first : q * cells + first + count]
            back = out[(q + PAIRS) * cells + first : (q + PAIRS) * cells + first + count]
            weight, three = WEIGHTS[q], np.float32(3) * WEIGHTS[q]
            cz, cy, cx = three * _C[q, 0], three * _C[q, 1], three * _C[q, 2]
            push = cz * force[0] + cy * force[1] + cx * force[2]
            even_rate, odd_rate = rates[0], rates[1]
            for i in range(count):
                a, b = pulled[q, i], pulled[q + PAIRS, i]
                moving = cz * moments[0, i] + cy * moments[1, i] + cx * moments[2, i]
                even = even_rate * (half * (a + b) - weight * moments[3, i])
                odd = odd_rate * (half * (a - b) - moving) - push
                forth[i], back[i] = a - even - odd, b - even + odd
    return flux
