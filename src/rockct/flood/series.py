"""An experiment through time: volumes, recovery, the front, and the balance of fluids."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from rockct.errors import InputError
from rockct.flood.front import Front, FrontMethod, find_front
from rockct.flood.saturation import Estimate
from rockct.volume import FloatArray

Fluid = Literal["water", "oil", "gas"]
CLEAR_CHANGE = 0.05
SETTLED_CHANGE = 0.01
NEAR_OUTLET = 0.8


@dataclass(frozen=True, kw_only=True)
class Injection:
    """One stage of a flood, which lasts until the next starts.

    `name` is the agent's, such as "polymer" or "CO2". With `water_fraction`, water is injected
    together with the other fluid, and the rate is of both. A rate of 0 is a pause. The dead
    volume lies before the inlet.
    """

    fluid: Fluid
    rate_ml_min: float | None = None
    start_minutes: float = 0.0
    dead_volume_ml: float = 0.0
    name: str = ""
    water_fraction: float | None = None

    def __post_init__(self) -> None:
        if self.water_fraction is not None and not 0 <= self.water_fraction <= 1:
            raise InputError(f"water_fraction must be from 0 to 1, not {self.water_fraction:g}.")

    @property
    def water_share(self) -> float:
        """Water's share of what is injected, whether or not `water_fraction` is given."""
        if self.water_fraction is not None:
            return self.water_fraction
        return 1.0 if self.fluid == "water" else 0.0


@dataclass(frozen=True, eq=False)
class Moment:
    """One timed scan. `so` is by slice and not clipped."""

    minutes: float
    so: Estimate
    produced_ml: float | None = None


@dataclass
class Step:
    """One row of the series. `stage` counts from 1, and is None before any injection."""

    minutes: float
    mean_so: float
    oil_ml: float
    water_ml: float
    stage: int | None = None
    pore_volumes: float | None = None
    recovery_percent: float | None = None
    front_mm: float | None = None
    front_speed_mm_min: float | None = None
    injected_ml: float | None = None
    displaced_ml: float | None = None
    produced_ml: float | None = None
    balance_percent: float | None = None
    """Displaced over injected, less 100 %; only before breakthrough."""


@dataclass
class Stage:
    """`first` is the scan that it is measured from, or None for the water-filled reference."""

    injection: Injection
    fluid: Fluid
    start_minutes: float
    first: int | None
    scans: list[int] = field(default_factory=list)
    start_so: float = 0.0
    end_so: float = 0.0
    is_settled: bool = False
    has_broken_through: bool = False
    breakthrough_minutes: float | None = None
    breakthrough_pore_volumes: float | None = None

    @property
    def sign(self) -> int:
        """Of the change in oil saturation that it causes."""
        return -1 if self.fluid == "water" else 1


def bridged(values: FloatArray) -> FloatArray:
    """Values by slice, with those that are missing taken from their neighbours."""
    known = np.flatnonzero(np.isfinite(values))
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))


def follow(
    moments: Sequence[Moment],
    injections: Sequence[Injection],
    positions_mm: FloatArray,
    pores_ml: FloatArray,
    method: FrontMethod = "space",
) -> tuple[list[Step], list[Stage]]:
    """`pores_ml` is each slice's pore volume."""
    pore_ml, steps = float(pores_ml.sum()), []
    for moment in moments:
        so = float(np.clip(np.average(bridged(moment.so.value), weights=pores_ml), 0, 1))
        steps.append(
            Step(
                moment.minutes, so, so * pore_ml, (1 - so) * pore_ml, produced_ml=moment.produced_ml
            )
        )
    injections = injections or _inferred(steps)
    ends = [each.start_minutes for each in injections[1:]] + [np.inf]
    stages = []
    for number, (injection, end) in enumerate(zip(injections, ends, strict=False), start=1):
        stage = _stage(injection, end, steps, is_first=number == 1)
        for index in stage.scans:
            steps[index].stage = number
            _balance(steps[index], stage, injection, pore_ml)
        _track_front(stage, injection, moments, steps, positions_mm, pore_ml, method)
        stages.append(stage)
    return steps, stages


def _inferred(steps: Sequence[Step]) -> list[Injection]:
    """Drainage until the most oil, and a water flood from then on."""
    if not steps:
        return []
    most = max(step.mean_so for step in steps)
    peak = next(step for step in steps if step.mean_so > most - SETTLED_CHANGE / 2)
    drains, floods = (most - end.mean_so > CLEAR_CHANGE for end in (steps[0], steps[-1]))
    drainage = [Injection(fluid="oil", start_minutes=steps[0].minutes)] * drains
    start = peak.minutes if drains else steps[0].minutes
    return drainage + [Injection(fluid="water", start_minutes=start)] * (floods or not drains)


def _stage(injection: Injection, end: float, steps: Sequence[Step], *, is_first: bool) -> Stage:
    start = injection.start_minutes
    before = [index for index, step in enumerate(steps) if step.minutes <= start]
    scans = [
        index
        for index, step in enumerate(steps)
        if start < step.minutes <= end or (is_first and step.minutes == start)
    ]
    first = before[-1] if before else scans[0] if scans and injection.fluid == "water" else None
    stage = Stage(injection, injection.fluid, start, first, scans)
    stage.start_so = stage.end_so = 0.0 if first is None else steps[first].mean_so
    if scans:
        stage.end_so = steps[scans[-1]].mean_so
        stage.is_settled = (
            len(scans) > 1 and abs(stage.end_so - steps[scans[-2]].mean_so) < SETTLED_CHANGE
        )
    return stage


def _balance(step: Step, stage: Stage, injection: Injection, pore_ml: float) -> None:
    step.displaced_ml = stage.sign * (step.mean_so - stage.start_so) * pore_ml + 0.0
    if stage.fluid == "water" and stage.start_so > CLEAR_CHANGE:
        step.recovery_percent = 100 * (stage.start_so - step.mean_so) / stage.start_so
    if injection.rate_ml_min:
        pumped_ml = injection.rate_ml_min * (step.minutes - injection.start_minutes)
        step.injected_ml = max(0.0, pumped_ml - injection.dead_volume_ml)
        step.pore_volumes = step.injected_ml / pore_ml


def _track_front(
    stage: Stage,
    injection: Injection,
    moments: Sequence[Moment],
    steps: Sequence[Step],
    positions_mm: FloatArray,
    pore_ml: float,
    method: FrontMethod,
) -> None:
    start = 0.0 if stage.first is None else moments[stage.first].so.value
    rate, length_mm = injection.rate_ml_min, float(positions_mm[-1])
    entry = injection.start_minutes + (injection.dead_volume_ml / rate if rate else 0)
    seen, earlier = [(entry, 0.0)], np.zeros(len(positions_mm))
    for index in (each for each in stage.scans if each != stage.first):
        step, so = steps[index], moments[index].so
        gain = stage.sign * (so.value - start)
        front = find_front(
            positions_mm, gain, float(np.nanmedian(so.sd)), earlier if method == "time" else None
        )
        earlier = gain
        surplus_ml = (step.injected_ml or 0) - 1.25 * (step.displaced_ml or 0)
        # Capillarity can hold the outlet unswept long after the fluid is through.
        if (front.position_mm or 0) > NEAR_OUTLET * length_mm and surplus_ml > 0.1 * pore_ml:
            front = Front(has_arrived=True)
        if front.has_arrived:
            stage.has_broken_through = True
            break
        if front.position_mm is not None and step.minutes > seen[-1][0]:
            step.front_mm = front.position_mm
            step.front_speed_mm_min = (front.position_mm - seen[-1][1]) / (
                step.minutes - seen[-1][0]
            )
            seen.append((step.minutes, front.position_mm))
            if step.injected_ml and step.displaced_ml is not None:
                step.balance_percent = 100 * (step.displaced_ml / step.injected_ml - 1)
    if stage.has_broken_through and len(seen) > 1:
        minutes, fronts_mm = np.transpose(seen[-4:])
        speed = np.polyfit(minutes, fronts_mm, 1)[0]
        arrival = minutes[-1] + (length_mm - fronts_mm[-1]) / speed if speed > 0 else np.inf
        stage.breakthrough_minutes = float(min(arrival, step.minutes))
        if rate:
            stage.breakthrough_pore_volumes = rate * (stage.breakthrough_minutes - entry) / pore_ml
