"""Simulate a core flood from its curves. `transport.py` has the physics and its assumptions."""

from dataclasses import dataclass

import numpy as np

from rockct.relperm import kernel
from rockct.relperm.curves import CurveTable
from rockct.relperm.experiment import FloodExperiment
from rockct.relperm.mesh import CELLS, Mesh, mesh_of
from rockct.relperm.transport import outlet_saturation, transport_tables
from rockct.volume import FloatArray

MOST_HALVINGS = 40
"""So many time steps may be halved for not converging. Curves that need more are of no rock."""


class DivergedError(ArithmeticError):
    """The flow cannot be solved with these curves."""


@dataclass(frozen=True)
class Simulated:
    """A flood at each of its own time steps. `scaled_sw` and `sw` are [time, cell]."""

    mesh: Mesh
    curves: CurveTable
    scaled_sw: FloatArray
    dp_kpa: FloatArray
    """Between points outside the plug."""

    @property
    def minutes(self) -> FloatArray:
        return self.mesh.minutes

    @property
    def position_mm(self) -> FloatArray:
        return self.mesh.position_mm

    @property
    def sw(self) -> FloatArray:
        return self.curves.least_sw + (self.curves.most_sw - self.curves.least_sw) * self.scaled_sw

    @property
    def mean_sw(self) -> FloatArray:
        return self.sw @ self.mesh.pores_ml / float(self.mesh.pores_ml.sum())

    def at_steps_of(self, mesh: Mesh) -> "Simulated":
        """Give this flood without the times that were added to `mesh` by halving its steps."""
        if self.mesh is mesh:
            return self
        kept = np.searchsorted(self.minutes, mesh.minutes)
        return Simulated(mesh, self.curves, self.scaled_sw[kept], self.dp_kpa[kept])


def simulate(experiment: FloodExperiment, curves: CurveTable, *, cells: int = CELLS) -> Simulated:
    """The saturations and pressure drop of a flood, with the pumps' rates imposed at the inlet."""
    return simulate_on(mesh_of(experiment, cells), experiment, curves)


def simulate_on(
    mesh: Mesh, experiment: FloodExperiment, curves: CurveTable, pore_factor: float = 1.0
) -> Simulated:
    """As `simulate`, on a given mesh whose pores are multiplied by `pore_factor`.

    A step that does not converge is halved.
    """
    for _ in range(MOST_HALVINGS):
        history = np.empty((len(mesh.minutes), len(mesh.position_mm)))
        failed_step, simulated = _march(
            mesh, experiment, curves, pore_factor, history, is_near=False
        )
        if failed_step == kernel.CONVERGED:
            return simulated
        mesh = mesh.with_step_halved(failed_step)
    raise DivergedError


def simulate_near(
    known: Simulated, experiment: FloodExperiment, curves: CurveTable, pore_factor: float = 1.0
) -> Simulated:
    """The flood with curves that differ very little from those of `known`, to first order."""
    history = known.scaled_sw.copy()
    _, simulated = _march(known.mesh, experiment, curves, pore_factor, history, is_near=True)
    return simulated


def _march(
    mesh: Mesh,
    experiment: FloodExperiment,
    curves: CurveTable,
    pore_factor: float,
    history: FloatArray,
    *,
    is_near: bool,
) -> tuple[int, Simulated]:
    """Run the kernel, which fills `history`. Give its failed step or CONVERGED, and the flood."""
    span = curves.most_sw - curves.least_sw
    rate_ml_min = np.array([stage.rate_ml_min for stage in mesh.stages], dtype=float)
    water_fraction = np.array([stage.water_fraction for stage in mesh.stages])
    history[0] = (mesh.initial_sw - curves.least_sw) / span
    dp_kpa = np.empty(len(history))
    failed_step = kernel.march(
        transport_tables(experiment, curves, rate_ml_min, mesh.width_mm.max()),
        rate_ml_min,
        rate_ml_min * water_fraction,
        outlet_saturation(curves),
        mesh.pores_ml * pore_factor * span,
        mesh.width_mm,
        mesh.stage_of_step,
        mesh.time_weights,
        is_near,
        history,
        dp_kpa,
    )
    return failed_step, Simulated(mesh, curves, history, dp_kpa)
