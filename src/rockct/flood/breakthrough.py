"""Follow each agent's front from scan to scan, through changes of rate, until it breaks through."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.flood.front import Front, FrontMethod, find_front
from rockct.flood.schedule import entered_ml
from rockct.flood.steps import Balance, Moment, Stage, Step
from rockct.volume import FloatArray

NEAR_OUTLET = 0.8
"""Of the length. Capillarity can hold the rock beyond unswept long after the fluid is through."""
SURPLUS_SHARE, SURPLUS_PORE_VOLUMES = 0.25, 0.1
"""Injected fluid has left the plug when it exceeds that displaced by both margins together."""
EXTRAPOLATED_SIGHTINGS = 4
"""The arrival is extrapolated from the front's last few positions."""


@dataclass(frozen=True)
class _Sighting:
    minutes: float
    position_mm: float


def track_fronts(
    stages: Sequence[Stage],
    moments: Sequence[Moment],
    steps: Sequence[Step],
    positions_mm: FloatArray,
    pore_ml: float | None,
    method: FrontMethod,
) -> None:
    """Fill in each step's front and balance, and each stage's sweep and breakthrough."""
    sweep = None
    for number, stage in enumerate(stages):
        if sweep and sweep.is_carried_on_by(stage):
            stage.sweep = stages[number - 1].sweep
        else:
            stage.sweep = number
            # The outlet gives what the stage before injected, until the front arrives.
            before = stages[number - 1].oil_share if number else float(stage.sign < 0)
            sweep = _Sweep(moments, steps, positions_mm, pore_ml, abs(stage.oil_share - before))
        sweep.follow(stage, method)


class _Sweep:
    """One front, and the stages that push it.

    `displacing_share` of the injected volume stays in the plug before breakthrough. It is 0 for an
    agent that follows another of its kind, as polymer does brine, so that no balance can be drawn.
    """

    def __init__(
        self,
        moments: Sequence[Moment],
        steps: Sequence[Step],
        positions_mm: FloatArray,
        pore_ml: float | None,
        displacing_share: float,
    ) -> None:
        self._moments, self._steps, self._positions_mm = moments, steps, positions_mm
        self._pore_ml, self._displacing_share = pore_ml, displacing_share
        self._stages: list[Stage] = []
        self._seen: list[_Sighting] = []
        self._earlier_gain: FloatArray = np.zeros(len(positions_mm))
        self._is_through = False

    def is_carried_on_by(self, stage: Stage) -> bool:
        """Whether a stage pushes this front on, and brings none of its own.

        A pause and a new rate do so, and so does a like fluid before breakthrough.
        """
        if stage.injection.is_pause:
            return True
        flowing = [each for each in self._stages if not each.injection.is_pause]
        if not flowing or (self._stages[0].first is None and stage.sign < 0):
            return False
        last = flowing[-1]
        if (last.fluid, last.oil_share) != (stage.fluid, stage.oil_share):
            return False
        is_resumed = self._stages[-1].injection.is_pause
        has_new_rate = last.injection.rate_ml_min != stage.injection.rate_ml_min
        is_same_agent = last.injection.name == stage.injection.name
        return not self._is_through or (is_same_agent and (has_new_rate or is_resumed))

    def follow(self, stage: Stage, method: FrontMethod) -> None:
        """Place the front in each of a stage's scans, until it has left the plug."""
        self._stages.append(stage)
        self._seen = self._seen or [_Sighting(stage.injection.entry_minutes, 0.0)]
        stage.has_broken_through = self._is_through
        first = self._stages[0].first
        start = 0.0 if first is None else self._moments[first].so.value
        for index in stage.later_scans:
            step, so = self._steps[index], self._moments[index].so
            gain = stage.sign * (so.value - start)
            if self._is_through or not np.isfinite(gain).any():
                continue
            earlier = self._earlier_gain if method == "time" else None
            front = find_front(self._positions_mm, gain, float(np.nanmedian(so.sd)), earlier)
            self._earlier_gain, balance = gain, self._balance(step)
            if front.has_arrived or self._is_held_back(front, balance):
                self._break_through(step.minutes)
            elif front.position_mm is not None and step.minutes > self._seen[-1].minutes:
                last = self._seen[-1]
                step.front_mm = front.position_mm
                step.front_speed_mm_min = (front.position_mm - last.position_mm) / (
                    step.minutes - last.minutes
                )
                step.balance = balance
                self._seen.append(_Sighting(step.minutes, front.position_mm))

    def _entered_ml(self, minutes: float) -> float | None:
        return entered_ml([stage.injection for stage in self._stages], minutes)

    def _balance(self, step: Step) -> Balance | None:
        injected_ml = (self._entered_ml(step.minutes) or 0.0) * self._displacing_share
        if not injected_ml or self._pore_ml is None:
            return None
        head = self._stages[0]
        return Balance(head.sign * (step.mean_so - head.start_so) * self._pore_ml, injected_ml)

    def _is_held_back(self, front: Front, balance: Balance | None) -> bool:
        """Whether fluid is leaving although the end effect keeps the front short of the outlet."""
        if not balance or self._pore_ml is None or front.position_mm is None:
            return False
        surplus_ml = balance.injected_ml - (1 + SURPLUS_SHARE) * balance.displaced_ml
        is_near = front.position_mm > NEAR_OUTLET * self._positions_mm[-1]
        return bool(is_near and surplus_ml > SURPLUS_PORE_VOLUMES * self._pore_ml)

    def _break_through(self, seen_minutes: float) -> None:
        """Record the arrival with the stage in which it fell."""
        self._is_through = self._stages[-1].has_broken_through = True
        if len(self._seen) < 2:
            return
        minutes = self._arrival_minutes(seen_minutes)
        passed = [stage for stage in self._stages if stage.end_minutes >= minutes]
        for stage in passed:
            stage.has_broken_through = True
        passed[0].breakthrough_minutes = minutes
        volume_ml = self._entered_ml(minutes)
        if volume_ml is not None and self._pore_ml is not None:
            passed[0].breakthrough_pore_volumes = volume_ml / self._pore_ml

    def _arrival_minutes(self, seen_minutes: float) -> float:
        """When the front reached the outlet, moving in step with the volume injected.

        Without rates, it is taken to move in step with the time.
        """
        recent = self._seen[-EXTRAPOLATED_SIGHTINGS:]
        has_rates = self._entered_ml(seen_minutes) is not None

        def clock(minutes: float) -> float:
            return (self._entered_ml(minutes) or 0.0) if has_rates else minutes

        readings = [clock(each.minutes) for each in recent]
        speed = np.polyfit(readings, [each.position_mm for each in recent], 1)[0]
        if speed <= 0:
            return seen_minutes
        arrival = readings[-1] + (self._positions_mm[-1] - recent[-1].position_mm) / speed
        changes = [stage.start_minutes for stage in self._stages]
        last = recent[-1].minutes
        times = [last, *(at for at in changes if last < at < seen_minutes), seen_minutes]
        return float(np.interp(arrival, [clock(at) for at in times], times))
