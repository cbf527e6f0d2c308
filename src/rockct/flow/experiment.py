"""One flow experiment: push along an axis, and measure what a laboratory would."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rockct.errors import InputError
from rockct.flow.compiling import solver_clock
from rockct.flow.fields import Fields
from rockct.flow.grid import make_grid, zeros
from rockct.flow.operators import Arithmetic, best_arithmetic
from rockct.flow.solution import Solution, Step, Watch, unwatched
from rockct.flow.stokes import MOST_ITERATIONS, solve_potential, solve_stokes
from rockct.flow.threads import has_numba
from rockct.flow.walls import Walls, set_walls
from rockct.pores.clusters import flowing_pores
from rockct.volume import FloatArray, Mask

Solver = Literal["stokes", "lbm"]
Boundary = Literal["sealed", "periodic"]

ROUGH_START = 0.03
"""The tolerance of the Stokes solution from which lattice Boltzmann starts."""
CONDUCTION_TOLERANCE = 1e-4
"""The relative error at which the solve for the formation factor stops."""


@dataclass(frozen=True)
class Experiment:
    """How one flow is to be solved. `axis` counts as the array does: 0 is z."""

    axis: int
    boundary: Boundary = "sealed"
    solver: Solver = "stokes"
    tolerance: float = 1e-3
    most_iterations: int | None = None
    viscosity: float | None = None
    """The lattice's own, which k does not depend on."""
    with_conduction: bool = False
    with_fields: bool = False
    walls: Walls = "staircase"
    """Of the Stokes solver. Lattice Boltzmann has its own, and conduction is on the voxels."""
    with_velocity: bool = True
    """Without it only k is found, a little sooner: no sideways means, tortuosity or fields."""


@dataclass(frozen=True, eq=False)
class Flow:
    """What one experiment measured, for unit viscosity and a unit pressure drop per voxel.

    Vectors are z, y, x. `mean_gradient` is how fast pressure falls along each axis: sealed sides
    build up a difference across the flow.
    """

    k_voxel2: float
    mean_velocity: FloatArray
    mean_gradient: FloatArray
    flowing_porosity: float
    converged: bool = True
    history: tuple[Step, ...] = ()
    seconds: float = 0.0
    """From the bare image to the flow, without compiling, and without conduction."""
    path_tortuosity: float | None = None
    formation_factor: float | None = None
    speed_section: FloatArray | None = None
    """A central section that holds the axis, which runs downward; NaN where nothing flows."""
    fields: Fields | None = None

    @property
    def electrical_tortuosity(self) -> float | None:
        """The root of formation factor times flowing porosity; only rounding puts it below 1."""
        if not self.formation_factor:
            return None
        return max(1.0, math.sqrt(self.formation_factor * self.flowing_porosity))


def run_experiment(pores: Mask, experiment: Experiment, watch: Watch = unwatched) -> Flow:
    """Push a fluid through the pores along one axis, and measure the permeability in voxel^2.

    The flow is slow and steady, and does not slip at the walls. A sample that no path crosses has a
    k of 0.
    """
    arithmetic = best_arithmetic()
    started, axis = solver_clock(), experiment.axis
    periodic = experiment.boundary == "periodic"
    if experiment.solver == "lbm" and not has_numba():
        raise InputError("Lattice Boltzmann needs numba, which is not here. Use the Stokes solver.")
    if experiment.solver == "lbm" and experiment.walls == "smooth":
        raise InputError("Smooth walls need the Stokes solver: lattice Boltzmann has its own.")
    if periodic and pores.all():
        raise InputError(
            "The image is all pore, so its permeability is infinite. Check the pore value."
        )
    flowing = flowing_pores(pores, axis, periodic=periodic)
    if not flowing.any():
        return Flow(0.0, np.zeros(3), np.eye(3)[axis], 0.0, seconds=solver_clock() - started)
    porosity = int(np.count_nonzero(flowing)) / flowing.size
    grid = make_grid(flowing, axis, periodic=periodic)
    del flowing
    set_walls(grid, pores, experiment.walls)
    maths = arithmetic(grid)
    solution = _solve(maths, experiment, watch)
    flow = Flow(
        k_voxel2=solution.k_voxel2,
        mean_velocity=solution.k_voxel2 * np.eye(3)[axis],
        mean_gradient=np.eye(3)[axis],
        flowing_porosity=porosity,
        converged=solution.converged,
        history=solution.history,
        seconds=solver_clock() - started,
    )
    if experiment.with_velocity:
        flow = _with_means(flow, Fields.of(solution), experiment)
    del solution
    if experiment.with_conduction:
        flow = replace(flow, formation_factor=_formation_factor(maths))
    return flow


def kozeny_carman_voxel2(porosity: float, surface_per_voxel: float, tortuosity: float) -> float:
    """Estimate k in voxel^2 from porosity and surface, as Kozeny and Carman did for grain packs.

    It is d^2 phi^3 / (72 tau^2 (1 - phi)^2), for grains of diameter d = 6 (1 - phi) / surface. The
    surface is per bulk volume, and tau is a ratio of path lengths.
    """
    return (
        porosity**3 / (2 * (tortuosity * surface_per_voxel) ** 2) if surface_per_voxel else math.nan
    )


def _solve(maths: Arithmetic, experiment: Experiment, watch: Watch) -> Solution:
    tolerance, most = experiment.tolerance, experiment.most_iterations
    if experiment.solver == "stokes":
        return solve_stokes(
            maths,
            tolerance=tolerance,
            most_iterations=most or MOST_ITERATIONS,
            watch=watch,
            with_velocity=experiment.with_velocity,
        )
    from rockct.flow.lattice import MOST_STEPS, solve_lattice

    return solve_lattice(
        solve_stokes(maths, tolerance=ROUGH_START),
        tolerance=tolerance,
        viscosity=experiment.viscosity,
        most_steps=most or MOST_STEPS,
        watch=watch,
    )


def _with_means(flow: Flow, fields: Fields, experiment: Experiment) -> Flow:
    """Add what is read from the fields."""
    volume = math.prod(fields.shape)
    velocity = np.array([lane.sum(dtype=float) for lane in fields.velocity.T]) / volume
    velocity[fields.axis] = flow.k_voxel2  # known far better than the field itself
    is_periodic = experiment.boundary == "periodic"
    return replace(
        flow,
        mean_velocity=velocity,
        mean_gradient=flow.mean_gradient if is_periodic else _mean_gradient(fields),
        path_tortuosity=fields.path_tortuosity,
        speed_section=fields.speed_section(),
        fields=fields if experiment.with_fields else None,
    )


def _mean_gradient(fields: Fields) -> FloatArray:
    """How fast the pressure falls along each axis, which sealed sides make more than 0 sideways.

    It is read from the mean pore pressure of the outermost layers that carry flow. The uniform part
    of the pressure is left out, since pores lie unevenly along those layers.
    """
    gradient: FloatArray = np.eye(3)[fields.axis]
    for axis in {0, 1, 2} - {fields.axis}:
        along = fields.coordinates[:, axis]
        first, last = int(along.min()), int(along.max())
        if last > first:
            near, far = (fields.pressure[along == end].mean(dtype=float) for end in (first, last))
            gradient[axis] = (near - far) / (last - first)
    return gradient


def _formation_factor(maths: Arithmetic) -> float | None:
    """The resistivity of the rock over that of its brine, for grains that do not conduct."""
    grid = maths.grid
    conductance, potential = (grid.drag.ravel() > 0).astype(np.float32), zeros(grid.cells + 1)
    _, current, converged = solve_potential(maths, conductance, potential, CONDUCTION_TOLERANCE)
    return grid.flow_volume / current if converged else None
