"""Find the parameters of one form whose simulation best matches the targets.

What is minimised is the sum of squares of each point's difference over its noise, and of each
parameter's distance from its prior mean over its prior's width.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields

import numpy as np
from scipy.optimize import least_squares

from rockct.relperm.curves import CurveTable
from rockct.relperm.experiment import FloodExperiment, InstrumentErrors
from rockct.relperm.forms import Prior, Values, curve_table
from rockct.relperm.mesh import mesh_of
from rockct.relperm.result import Direction, InstrumentFit
from rockct.relperm.simulation import DivergedError, Simulated, simulate_near, simulate_on
from rockct.relperm.targets import Target
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray

INSTRUMENT_PARAMETERS = tuple(field.name for field in fields(InstrumentFit))
SD_PER_HALF_WIDTH = 1 / SD_IN_95_PERCENT
"""This turns a 95 % half-width into a standard deviation."""
LEAST_GAIN = -0.5
"""An instrument that reads under half of the truth is not merely out of calibration."""
OUTLIER_SDS = 3.0
"""Beyond so many times its noise, a point's pull on the fit stops growing."""
DERIVATIVE_STEP = 1e-6
"""A derivative by a parameter is taken over this share of its prior's width."""
LEAST_IMPROVEMENT = 3e-4
"""The search ends when a step gains less than this share of the sum of squares."""
DIVERGED_DIFFERENCE = 1e3
"""Each point's difference for curves that cannot be simulated, so that the search turns back."""


def instrument_priors(errors: InstrumentErrors, targets: Mapping[str, Target]) -> dict[str, Prior]:
    """Give priors to the gains and offsets that the data can correct.

    The pressure's gain is not one of them, since it only scales the curves. One whose stated error
    is 0 is left out, and so stays at 0.
    """
    half_widths = {
        "pressure_offset_kpa": errors.pressure_offset_kpa,
        "pore_volume_gain": errors.pore_volume_gain,
    }
    if "profiles" in targets:
        half_widths["saturation_gain"] = errors.saturation_gain
        half_widths["saturation_offset"] = errors.saturation_offset
    if "production" in targets:
        half_widths["production_gain"] = errors.production_gain
    return {
        name: Prior(0, SD_PER_HALF_WIDTH * half, LEAST_GAIN if name.endswith("gain") else -np.inf)
        for name, half in half_widths.items()
        if half
    }


def _pore_factor(values: Values) -> float:
    """The true pore volume over the stated one."""
    return 1 / (1 + values.get("pore_volume_gain", 0.0))


@dataclass(frozen=True, kw_only=True)
class FormSolution:
    """The best parameters of one form. `readings` are the targets' simulated values."""

    values: dict[str, float]
    priors: dict[str, Prior]
    simulated: Simulated
    readings: dict[str, FloatArray]
    sum_of_squares: float
    is_settled: bool
    """False if the search was still improving at its last step."""


class Matcher:
    """Compares simulations on one mesh with the targets.

    `noise_factors` widens an instrument's noise, where no curves can match it as closely as that.
    `tick` is called once a simulation, and may raise to cancel.
    """

    def __init__(
        self,
        experiment: FloodExperiment,
        direction: Direction,
        targets: Mapping[str, Target],
        cells: int,
        tick: Callable[[], None],
    ) -> None:
        self.experiment, self.direction, self.targets = experiment, direction, targets
        self.noise_factors = dict.fromkeys(targets, 1.0)
        self._tick = tick
        self._mesh = mesh_of(experiment, cells)
        self._samplers = {name: target.sampler(self._mesh) for name, target in targets.items()}

    def curves(self, values: Values) -> CurveTable:
        return curve_table(values, self.experiment, self.direction)

    def solve(self, priors: Mapping[str, Prior], start: Values, most_steps: int) -> FormSolution:
        """Find the parameters in `priors` that best match the targets.

        The search begins at `start`, or at a prior's mean for a parameter that `start` lacks. It
        moves a `point`, which holds each parameter's distance from its prior's mean, in that
        prior's widths. After `most_steps` it gives its best so far, settled or not.
        """
        names = list(priors)
        mean, sd, least, most = (
            np.array([getattr(prior, part) for prior in priors.values()])
            for part in ("mean", "sd", "least", "most")
        )
        # SciPy asks for the differences and then their derivatives at one point.
        last: dict[bytes, Simulated] = {}

        def values_at(point: FloatArray) -> dict[str, float]:
            return dict(zip(names, (mean + sd * point).tolist(), strict=True))

        def simulated_at(point: FloatArray) -> Simulated:
            if (key := point.tobytes()) not in last:
                self._tick()
                last.clear()
                values = values_at(point)
                last[key] = simulate_on(
                    self._mesh, self.experiment, self.curves(values), _pore_factor(values)
                )
            return last[key]

        def differences(point: FloatArray) -> FloatArray:
            try:
                of_data = self._differences(self._readings(simulated_at(point), values_at(point)))
            except DivergedError:
                of_data = np.full(
                    sum(len(each.value) for each in self.targets.values()), DIVERGED_DIFFERENCE
                )
            return np.concatenate([of_data, point])

        def derivatives(point: FloatArray) -> FloatArray:
            of_data = self.derivatives(simulated_at(point), values_at(point), priors)
            return np.vstack([of_data, np.eye(len(point))])

        first = np.array([start.get(name, priors[name].mean) for name in names])
        found = least_squares(
            differences,
            (np.clip(first, least, most) - mean) / sd,
            derivatives,
            bounds=((least - mean) / sd, (most - mean) / sd),
            ftol=LEAST_IMPROVEMENT,
            max_nfev=most_steps,
        )
        values, simulated = values_at(found.x), simulated_at(found.x)
        return FormSolution(
            values=values,
            priors=dict(priors),
            simulated=simulated,
            readings=self._readings(simulated, values),
            sum_of_squares=2 * float(found.cost),
            is_settled=bool(found.success),
        )

    def derivatives(
        self, simulated: Simulated, values: Values, priors: Mapping[str, Prior]
    ) -> FloatArray:
        """Differentiate each point's difference by each parameter, per width of its prior."""
        known = simulate_near(simulated, self.experiment, simulated.curves, _pore_factor(values))
        before = self._differences(self._readings(known, values))
        columns = []
        for name, prior in priors.items():
            nudged = {**values, name: values[name] + DERIVATIVE_STEP * prior.sd}
            near = known
            # The other calibrations change only the readings, and not the flood.
            if name not in INSTRUMENT_PARAMETERS or name == "pore_volume_gain":
                near = simulate_near(
                    simulated, self.experiment, self.curves(nudged), _pore_factor(nudged)
                )
            columns.append(
                (self._differences(self._readings(near, nudged)) - before) / DERIVATIVE_STEP
            )
        return np.stack(columns, axis=1)

    def _readings(self, simulated: Simulated, values: Values) -> dict[str, FloatArray]:
        """What each instrument would show, with its gain and offset."""
        simulated = simulated.at_steps_of(self._mesh)
        dp_kpa = self._samplers["pressure"] @ simulated.dp_kpa
        readings = {"pressure": dp_kpa + values.get("pressure_offset_kpa", 0.0)}
        initial_sw = np.average(self._mesh.initial_sw, weights=self._mesh.pores_ml)
        curves, span = simulated.curves, simulated.curves.most_sw - simulated.curves.least_sw
        for name in self.targets.keys() & {"profiles", "scan_means"}:
            sw = curves.least_sw + span * (self._samplers[name] @ simulated.scaled_sw.ravel())
            error = values.get("saturation_gain", 0.0) * (sw - initial_sw)
            readings[name] = sw + error + values.get("saturation_offset", 0.0)
        if "production" in self.targets:
            sw = self._samplers["production"] @ simulated.mean_sw
            gain = (1 + values.get("production_gain", 0.0)) * _pore_factor(values)
            readings["production"] = initial_sw + gain * (sw - initial_sw)
        return readings

    def _differences(self, readings: Mapping[str, FloatArray]) -> FloatArray:
        """Give each reading's difference from its target, over the noise.

        Large ones are shrunk, so that their squares are Huber's smooth loss.
        """
        plain = np.concatenate(
            [
                (readings[name] - target.value) / (target.noise * self.noise_factors[name])
                for name, target in self.targets.items()
            ]
        )
        return np.asarray(plain * np.sqrt(2 / (1 + np.sqrt(1 + (plain / OUTLIER_SDS) ** 2))))
