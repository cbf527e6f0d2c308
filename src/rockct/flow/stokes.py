"""Slow viscous flow on the staggered grid: M x = [A G; G' 0] [u; p] = [f; 0], by MINRES.

f is a unit force along the axis, which is the same as a unit pressure gradient. The flux is read as
2 f.x - x.Mx, whose error is the square of the solution's.

To save memory, the iterations update only the flux and the pressure. The velocity is found from the
pressure afterwards, if it is wanted. `operators` explains the layout of the vectors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from rockct.flow.grid import Floats, zeros
from rockct.flow.krylov import conjugate_gradients, minres
from rockct.flow.operators import Arithmetic, Operator
from rockct.flow.solution import Solution, Step, Watch, at_centres, unwatched
from rockct.flow.threads import in_blocks

MOST_ITERATIONS = 400
"""A solve that has not converged by now is stopped, and says so."""
MOBILITY_STEPS = 2
"""The mobilities serve only to start and to precondition, so a rough solve will do."""
DARCY_TOLERANCE = 3e-2
"""The Darcy flow is only a first guess at the pressure, and needs no more accuracy than this."""
FACE_BLOCK = 1 << 18
"""Faces are handed to the threads this many at a time."""
FIRST_ERROR_FACTOR, ERROR_SAFETY = 10.0, 2
"""The flux's error is taken as the first times the residual's energy until iterations have shown
the true factor. Either is multiplied by the second, to be safe."""


@dataclass(frozen=True, eq=False)
class StokesSolution(Solution):
    """A solution, with what lattice Boltzmann needs to start from it."""

    slowest_diffusion: float
    """Bounds the viscous time of the widest pore, in voxel^2 over the viscosity."""


def solve_stokes(
    maths: Arithmetic,
    *,
    tolerance: float = 1e-3,
    most_iterations: int = MOST_ITERATIONS,
    watch: Watch = unwatched,
    with_velocity: bool = True,
) -> StokesSolution:
    """Solve for creeping flow through the grid, at unit viscosity and a unit pressure gradient.

    It stops when the estimated relative error of k is below `tolerance`. Without `with_velocity`,
    the solution's velocity is empty.
    """
    grid, viscous = maths.grid, maths.viscous()
    mobility = _mobility(maths, viscous)
    slowest, pressure, history = float(mobility.max()), zeros(grid.cells + 1), []
    steps = _iterate(maths, viscous, mobility, pressure)
    for step in steps:
        history.append(step)
        watch(*step)
        if step.error <= tolerance or step.iteration >= most_iterations:
            break
    del steps, mobility
    last, velocity = history[-1], zeros(0).reshape(0, 3)
    if with_velocity:
        on_faces = _velocity(maths, viscous, pressure, tolerance)
        velocity = at_centres(grid, on_faces)
    converged = last.error <= tolerance
    return StokesSolution(grid, velocity, pressure[:-1], tuple(history), converged, slowest)


def solve_potential(
    maths: Arithmetic, mobility: Floats, pressure: Floats, tolerance: float
) -> tuple[Operator, float, bool]:
    """Solve Darcy's law, or Ohm's, under a unit gradient along the axis.

    `mobility` is a vector on the faces. `pressure` must start at 0, and receives the answer. It
    returns the operator, the summed flux along the axis, and whether that reached the tolerance.
    """
    operator, b = maths.darcy(mobility)
    unhindered = float(mobility[maths.grid.axis :: 3].sum(dtype=float))
    flux = unhindered
    for work, energy in islice(conjugate_gradients(maths, operator, b, pressure), MOST_ITERATIONS):
        flux = unhindered - work
        if energy <= tolerance * flux:
            return operator, flux, True
    return operator, flux, False


def _iterate(
    maths: Arithmetic, viscous: Operator, mobility: Floats, pressure: Floats
) -> Iterator[Step]:
    """Improve `pressure`, which starts at 0, for as long as the caller goes on."""
    grid, faces = maths.grid, len(mobility)
    # Darcy flow, with each face as mobile as a unit force makes it, is a close start.
    darcy, *_ = solve_potential(maths, mobility, pressure, DARCY_TOLERANCE)
    first_flux, residual = _darcy_start(maths, viscous, mobility, pressure)

    def precondition(b: Floats, out: Floats) -> float:
        # Velocities come before `faces` and pressures after. The pressures' block is Darcy's
        # inverse, which is right over long distances, plus the identity, which is over short ones.
        energy = viscous.precondition(b[:faces], out[:faces])
        energy += darcy.precondition(b[faces:], out[faces:])
        maths.add_scaled(out[faces:], 1, b[faces:], 1)
        return energy + maths.dot(b[faces:], b[faces:])

    fluxes, energies = [], []
    for iteration, (gain, energy) in enumerate(minres(maths, precondition, residual, pressure)):
        fluxes.append(first_flux + gain)
        energies.append(energy)
        yield Step(iteration, fluxes[-1] / grid.flow_volume, _error(fluxes, energies))


def _darcy_start(
    maths: Arithmetic, viscous: Operator, mobility: Floats, pressure: Floats
) -> tuple[float, Floats]:
    """The flux and the residual, if each face moves as its mobility times the force on it.

    That velocity is scaled to give the most flux. At a pinhole it is many times too fast, and
    taking so much back would cost k its last digits.
    """
    faces, (x, residual) = len(mobility), _at_rest(maths, pressure)
    in_blocks(lambda at: np.multiply(mobility[at], residual[at], out=x[at]), faces, FACE_BLOCK)
    x[faces:] = 0
    # With the residual r of the state at rest, the flux is 2 r.u - u.Au.
    work = maths.dot(residual[:faces], x[:faces])
    friction = viscous.multiply(x[:faces], zeros(faces))
    scale = work / friction if friction > 0 else 0.0
    maths.add_stokes_product(residual, 1, x, -scale)
    return scale * work, residual


def _at_rest(maths: Arithmetic, pressure: Floats) -> tuple[Floats, Floats]:
    """The Stokes vector with this pressure and no velocity, and its residual [f - G p; 0]."""
    grid = maths.grid
    x, residual = (zeros(4 * len(pressure)) for _ in range(2))
    x[grid.drag.size :] = pressure
    force, drag = residual[grid.axis : grid.drag.size : 3], grid.drag[:, grid.axis]
    in_blocks(lambda part: np.greater(drag[part], 0, out=force[part]), len(drag), FACE_BLOCK)
    maths.add_stokes_product(residual, 1, x, -1)
    return x, residual


def _velocity(maths: Arithmetic, viscous: Operator, pressure: Floats, tolerance: float) -> Floats:
    """Solve A u = f - G p, until the error has less than this share of the energy."""
    x, residual = (each[: 3 * len(pressure)] for each in _at_rest(maths, pressure))
    for work, energy in islice(conjugate_gradients(maths, viscous, residual, x), MOST_ITERATIONS):
        if energy <= tolerance * work:
            break
    return x


def _mobility(maths: Arithmetic, viscous: Operator) -> Floats:
    """How fast a unit force moves the fluid on each face: A^-1 1, roughly.

    It is at least 1 / diagonal, whatever the rough solve gives.
    """
    drag = maths.grid.drag.ravel()
    mobility, is_open = zeros(len(drag)), zeros(len(drag))
    in_blocks(lambda part: np.greater(drag[part], 0, out=is_open[part]), len(drag), FACE_BLOCK)
    for _ in islice(conjugate_gradients(maths, viscous, is_open, mobility), MOBILITY_STEPS):
        pass

    def raise_to_least(part: slice) -> None:
        least = (drag[part] > 0) / np.maximum(drag[part], 1)
        np.maximum(mobility[part], least, out=mobility[part])

    in_blocks(raise_to_least, len(drag), FACE_BLOCK)
    return mobility


def _error(fluxes: list[float], energies: list[float]) -> float:
    """Estimate the relative error of the latest flux.

    The error is the residual's energy times a factor, which is about 1 for a good preconditioner.
    Earlier iterations show how large it really is.
    """
    if fluxes[-1] <= 0:
        return 1.0
    earlier = zip(fluxes[:-1], energies, strict=False)
    factor = max(
        (abs(flux - fluxes[-1]) / energy for flux, energy in earlier), default=FIRST_ERROR_FACTOR
    )
    return min(1.0, ERROR_SAFETY * max(1.0, factor) * energies[-1] / fluxes[-1])
