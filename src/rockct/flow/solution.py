"""One flow through a sample, whichever solver found it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rockct.flow.grid import Floats, Grid
from rockct.flow.threads import in_blocks

Watch = Callable[[int, float, float], None]
"""Told each iteration's number, k in voxel^2 and estimated relative error. It may raise."""


def unwatched(iteration: int, k_voxel2: float, error: float) -> None:
    """The `Watch` of a caller that does not follow the solve."""


class Step(NamedTuple):
    """Where a solver stood after an iteration. `error` is the estimated relative error of k."""

    iteration: int
    k_voxel2: float
    error: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A flow for unit viscosity and a unit pressure gradient, in voxels.

    `velocity` is [cell, axis], at the cells' centres. `pressure` is [cell], the departure from a
    uniform gradient. The cells are those of `grid`, without its last, solid row.
    """

    grid: Grid
    velocity: Floats
    pressure: Floats
    history: tuple[Step, ...]
    converged: bool

    @property
    def k_voxel2(self) -> float:
        return self.history[-1].k_voxel2


def at_centres(grid: Grid, on_faces: Floats) -> Floats:
    """Velocities [cell, axis] from those on the upper faces; 0 in the repeated inlet layer.

    `on_faces` is a velocity vector, as `operators` lays it out.
    """
    centres = np.empty((grid.cells, 3), dtype=np.float32)
    inside = grid.in_sample

    def average(part: slice) -> None:
        lower = on_faces.take(3 * grid.neighbours[part, ::2].astype(np.intp) + np.arange(3))
        upper = on_faces.reshape(-1, 3)[part]
        centres[part] = (lower + upper) * (inside[part, np.newaxis] * np.float32(0.5))

    in_blocks(average, grid.cells)
    return centres
