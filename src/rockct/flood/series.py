"""An experiment through time: its stages, and the volumes and recovery at each scan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.flood.breakthrough import track_fronts
from rockct.flood.front import FrontMethod
from rockct.flood.schedule import Injection as Injection
from rockct.flood.schedule import entered_ml, stage_names
from rockct.flood.steps import Moment as Moment
from rockct.flood.steps import Stage as Stage
from rockct.flood.steps import Step as Step
from rockct.volume import FloatArray

CLEAR_CHANGE = 0.05
"""A change in mean saturation that neither noise nor drift explains."""
SETTLED_CHANGE = 0.01
"""A stage has settled when its last two scans differ by less."""


@dataclass(frozen=True, kw_only=True)
class Roles:
    """Where a gas stands on the scale from water to oil, if it is one of only two fluids."""

    gas_is_oil: bool = False
    gas_is_water: bool = False


def bridged(values: FloatArray) -> FloatArray:
    """Values by slice, with those that are missing taken from their neighbours."""
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return values
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))


def flood_history(
    moments: Sequence[Moment],
    injections: Sequence[Injection],
    positions_mm: FloatArray,
    pore_shares: FloatArray,
    pore_ml: float | None,
    method: FrontMethod = "space",
    roles: Roles | None = None,
) -> tuple[list[Step], list[Stage]]:
    """Volumes, recovery and the front at each scan, and what each stage did.

    `pore_shares` is each slice's share of the pore volume. Recovery is of the oil first in place,
    through every later agent (Barajas Solano 2017, equation 27). Without `injections`, the stages
    are inferred from the saturations.
    """
    if not moments:
        return [], []
    roles = roles or Roles()
    steps = [_step(moment, pore_shares) for moment in moments]
    injections = injections or _inferred(steps, roles)
    stages = _stages(injections, steps, roles)
    for number, stage in enumerate(stages):
        _measure(stage, stages[:number], steps, pore_ml)
        _recover(stage, stages[:number], steps)
        for index in stage.scans:
            steps[index].stage = number + 1
            if pore_ml is not None:
                _count_pore_volumes(steps[index], stages[: number + 1], pore_ml, roles)
    if pore_ml is not None:
        _add_volumes(steps, pore_ml, roles)
    track_fronts(stages, moments, steps, positions_mm, pore_ml, method)
    return steps, stages


def _step(moment: Moment, pore_shares: FloatArray) -> Step:
    mean_so = float(np.clip(np.average(bridged(moment.so.value), weights=pore_shares), 0, 1))
    return Step(moment.minutes, mean_so, moment.basis, produced_ml=moment.produced_ml)


def _inferred(steps: Sequence[Step], roles: Roles) -> list[Injection]:
    """Drainage until the most oil, and a flood from then on."""
    most = max(step.mean_so for step in steps)
    peak = next(step for step in steps if step.mean_so > most - SETTLED_CHANGE / 2)
    drains = most - steps[0].mean_so > CLEAR_CHANGE
    floods = most - steps[-1].mean_so > CLEAR_CHANGE
    injections = []
    if drains:
        injections.append(
            Injection(fluid="gas" if roles.gas_is_oil else "oil", start_minutes=steps[0].minutes)
        )
    if floods or not drains:
        start = peak.minutes if drains else steps[0].minutes
        injections.append(
            Injection(fluid="gas" if roles.gas_is_water else "water", start_minutes=start)
        )
    return injections


def _stages(injections: Sequence[Injection], steps: Sequence[Step], roles: Roles) -> list[Stage]:
    """Each stage with its scans and its direction. A scan at a change of stage ends the earlier."""
    gas_displaces = roles.gas_is_water or any(step.basis != "two fluids" for step in steps)
    ends = [*(each.start_minutes for each in injections[1:]), np.inf]
    stages: list[Stage] = []
    for injection, name, end in zip(injections, stage_names(injections), ends, strict=True):
        start = injection.start_minutes
        scans = [
            index
            for index, step in enumerate(steps)
            if start < step.minutes <= end or (not stages and step.minutes == start)
        ]
        oil_share = 0.0 if injection.fluid == "gas" and gas_displaces else 1 - injection.water_share
        if injection.is_pause and stages:
            oil_share = stages[-1].oil_share
        if oil_share in (0, 1):
            sign = 1 if oil_share else -1
        elif stages:
            sign = int(np.sign(oil_share - stages[-1].oil_share)) or stages[-1].sign
        else:
            sign = _first_mixtures_sign(injections, [s for s in steps if s.minutes <= end])
        stages.append(Stage(injection, name, oil_share, sign, end, scans=scans))
    return stages


def _first_mixtures_sign(injections: Sequence[Injection], steps: Sequence[Step]) -> int:
    """The direction of a first stage that is a mixture: its scans', or else the later steps'."""
    change = steps[-1].mean_so - steps[0].mean_so if steps else 0.0
    if abs(change) > SETTLED_CHANGE:
        return 1 if change > 0 else -1
    return -1 if injections[-1].water_share > injections[0].water_share else 1


def _measure(
    stage: Stage, earlier: Sequence[Stage], steps: Sequence[Step], pore_ml: float | None
) -> None:
    """The saturations at a stage's two ends, and the volumes that it moved."""
    stage.first = _starting_scan(stage, earlier, steps)
    stage.start_so = stage.end_so = 0.0 if stage.first is None else steps[stage.first].mean_so
    for step in (steps[index] for index in stage.scans):
        step.injected_ml = entered_ml([stage.injection], step.minutes)
        if pore_ml is None:
            continue
        if step.basis == "unknown" and step.produced_ml is not None and stage.oil_share == 0:
            step.mean_so = stage.start_so - step.produced_ml / pore_ml
        elif np.isfinite(change := step.mean_so - stage.start_so):
            step.displaced_ml = stage.sign * change * pore_ml + 0.0  # and never -0.0
    if stage.scans:
        stage.end_so = steps[stage.scans[-1]].mean_so
    if later := stage.later_scans:
        before = steps[later[-2]].mean_so if len(later) > 1 else stage.start_so
        stage.is_settled = abs(stage.end_so - before) < SETTLED_CHANGE


def _starting_scan(stage: Stage, earlier: Sequence[Stage], steps: Sequence[Step]) -> int | None:
    """The last scan before the stage, unless the plug was flooded the other way after it."""
    before = [index for index, step in enumerate(steps) if step.minutes <= stage.start_minutes]
    since = steps[before[-1]].minutes if before else -np.inf
    is_outdated = any(
        each.sign != stage.sign and each.start_minutes >= since and not each.injection.is_pause
        for each in earlier
    )
    if before and not is_outdated:
        return before[-1]
    if not before and stage.sign > 0:
        return None
    if stage.scans:
        return stage.scans[0]
    return before[-1] if before else None


def _recover(stage: Stage, earlier: Sequence[Stage], steps: Sequence[Step]) -> None:
    """Fill in a stage's recoveries. They run on until more oil is put in place."""
    if stage.sign > 0:
        return
    has_oil = stage.start_so > CLEAR_CHANGE
    stage.origin = earlier[-1].origin if earlier else None
    if stage.origin is None and has_oil and stage.scans:
        stage.origin = stage.first
    for step in (steps[index] for index in stage.scans):
        if stage.origin is not None and np.isfinite(step.mean_so):
            step.recovery_percent = 100 * (1 - step.mean_so / steps[stage.origin].mean_so)
            if has_oil:
                step.stage_recovery_percent = 100 * (1 - step.mean_so / stage.start_so)


def _count_pore_volumes(step: Step, stages: Sequence[Stage], pore_ml: float, roles: Roles) -> None:
    """Fill in the pore volumes injected by a step, in `stages`, which end with its own.

    Only a drainage with oil starts the count again.
    """
    drains_with_gas = roles.gas_is_oil or any(s.sign > 0 and s.fluid == "gas" for s in stages)
    flood_starts = [
        number
        for number in range(1, len(stages))
        if stages[number].sign < 0 < stages[number - 1].sign and not drains_with_gas
    ]

    def since(number: int) -> float | None:
        volume_ml = entered_ml([stage.injection for stage in stages[number:]], step.minutes)
        return None if volume_ml is None else volume_ml / pore_ml

    step.pore_volumes = since(max(flood_starts, default=0))
    step.stage_pore_volumes = since(len(stages) - 1)
    step.total_pore_volumes = since(0)


def _add_volumes(steps: Sequence[Step], pore_ml: float, roles: Roles) -> None:
    """Fill in each fluid's volume. Water and a third fluid are told apart only if water rests."""
    resting_water_ml = 0.0
    for step in (step for step in steps if np.isfinite(step.mean_so)):
        step.oil_ml = step.mean_so * pore_ml
        rest_ml = pore_ml - step.oil_ml
        if roles.gas_is_water:
            step.water_ml, step.gas_ml = 0.0, rest_ml
        elif step.basis == "two fluids":
            step.water_ml = resting_water_ml = rest_ml
            step.gas_ml = step.oil_ml if roles.gas_is_oil else None
        elif step.basis == "water at rest":
            step.water_ml, step.gas_ml = resting_water_ml, rest_ml - resting_water_ml
