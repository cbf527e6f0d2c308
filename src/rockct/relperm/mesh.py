"""The cells and time steps of a simulation.

They depend on the experiment and not on the curves, so a result changes smoothly with the curves.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rockct.relperm.experiment import AlongPlug, FloodExperiment, RateStage
from rockct.volume import FloatArray, IntArray

CELLS = 100
END_CELL, CELL_GROWTH = 0.15, 1.3
"""The end effect is thin, so cells start at this share of the usual width and grow inward."""
INSTANT = 1e-6
"""A stage opens with a step of this share of `FIRST_STEP`, to catch the jump in pressure."""
FIRST_STEP, STEP_GROWTH = 0.001, 0.2
"""After a change of rate, a step injects `FIRST_STEP` pore volumes, plus `STEP_GROWTH` times the
volume injected since the change."""
FRONT_STEP, LATE_STEP = 0.003, 0.1
"""The longest step injects `FRONT_STEP` pore volumes while a front may be crossing. Long after, it
grows by `LATE_STEP` times the pore volumes injected at this water fraction."""
FIRST_STEPS_IN_A_STAGE = 20
"""In a short stage, the first step is so short that this many would fill it."""
SMALLEST_CHANGE = 0.05
"""A smaller change of water fraction makes a weaker front, for which longer steps will do."""
STABLE_STEP_RATIO = 2.4
"""The second-order formula is unstable where a step is over 1 + sqrt(2) times the one before."""


@dataclass(frozen=True, kw_only=True)
class Mesh:
    """Step n leads from `minutes[n]` to `minutes[n + 1]`, within `stages[stage_of_step[n]]`."""

    position_mm: FloatArray
    width_mm: FloatArray
    pores_ml: FloatArray
    initial_sw: FloatArray
    stages: tuple[RateStage, ...]
    minutes: FloatArray
    stage_of_step: IntArray

    def with_step_halved(self, step: int) -> "Mesh":
        middle = self.minutes[step : step + 2].mean()
        return replace(
            self,
            minutes=np.insert(self.minutes, step + 1, middle),
            stage_of_step=np.insert(self.stage_of_step, step, self.stage_of_step[step]),
        )

    @cached_property
    def time_weights(self) -> FloatArray:
        """For each step, the weights of its change and of the last one's in dS/dt, per minute.

        They are those of the second-order backward difference, which starts anew in each stage.
        """
        steps = np.diff(self.minutes)
        ratio = np.append(0, steps[1:] / steps[:-1])
        ratio[(ratio > STABLE_STEP_RATIO) | (np.diff(self.stage_of_step, prepend=-1) != 0)] = 0
        weights = np.stack([1 + 2 * ratio, -(ratio**2)], axis=1)
        return np.asarray(weights / ((1 + ratio) * steps)[:, None])


def mesh_of(experiment: FloodExperiment, cells: int = CELLS) -> Mesh:
    """Divide the plug and the stages. Time steps shorten in proportion as `cells` grows."""
    from_end = np.minimum(np.arange(cells), np.arange(cells)[::-1])
    widths = END_CELL * CELL_GROWTH ** np.minimum(from_end, -math.log(END_CELL, CELL_GROWTH))
    width_mm = widths * experiment.length_mm / widths.sum()
    position_mm = np.cumsum(width_mm) - width_mm / 2
    porosity = _cell_means(experiment.porosity, position_mm, width_mm)
    pores_ml = porosity * width_mm * experiment.area_mm2 / 1000
    stages = tuple(_with_pauses(experiment.stages))
    ends = list(_step_ends(stages, float(pores_ml.sum()), CELLS / cells))
    return Mesh(
        position_mm=position_mm,
        width_mm=width_mm,
        pores_ml=pores_ml,
        initial_sw=_cell_means(experiment.initial_sw, position_mm, width_mm),
        stages=stages,
        minutes=np.concatenate([[stages[0].start_minutes], *ends]),
        stage_of_step=np.repeat(np.arange(len(stages)), [len(each) for each in ends]),
    )


def _cell_means(along: AlongPlug, position_mm: FloatArray, width_mm: FloatArray) -> FloatArray:
    """Average a quantity over ten even points in each cell."""
    within_mm = position_mm + np.outer(np.linspace(-0.45, 0.45, 10), width_mm)
    means: FloatArray = np.interp(within_mm, along.position_mm, along.value).mean(axis=0)
    return means


def _with_pauses(stages: tuple[RateStage, ...]) -> Iterator[RateStage]:
    """Fill each gap between two stages with a stage in which nothing flows."""
    last = stages[0]
    yield last
    for stage in stages[1:]:
        if stage.start_minutes > last.end_minutes:
            yield RateStage(last.end_minutes, stage.start_minutes, 0.0, last.water_fraction)
        yield stage
        last = stage


def _step_ends(stages: tuple[RateStage, ...], pore_ml: float, scale: float) -> Iterator[FloatArray]:
    """Give, for each stage, the minutes at which its steps end. `scale` lengthens them all.

    Steps are laid out in pore volumes until they pass the stage's end, and then shrunk to fit.
    """
    fraction, change, earlier_volumes = None, 1.0, 0.0
    for stage in stages:
        minutes = stage.end_minutes - stage.start_minutes
        if stage.rate_ml_min and stage.water_fraction != fraction:
            change = 1.0 if fraction is None else abs(stage.water_fraction - fraction)
            fraction, earlier_volumes = stage.water_fraction, 0.0
        volumes = stage.rate_ml_min * minutes / pore_ml
        # A pause, or a very short stage, is divided as a stage of a few steps would be.
        span = max(volumes, FRONT_STEP)
        front_step = FRONT_STEP / math.sqrt(max(change, SMALLEST_CHANGE))
        ends = [INSTANT * FIRST_STEP]
        while ends[-1] < span:
            since = earlier_volumes + ends[-1]
            # The second term is slight before one pore volume, and in proportion well after it.
            longest = front_step + LATE_STEP * since**4 / (1 + since**3)
            first = min(FIRST_STEP, span / FIRST_STEPS_IN_A_STAGE)
            ends.append(ends[-1] + scale * min(first + STEP_GROWTH * ends[-1], longest))
        earlier_volumes += volumes
        times = stage.start_minutes + minutes * np.array(ends) / ends[-1]
        times[-1] = stage.end_minutes
        yield times
