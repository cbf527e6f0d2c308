"""What deserves a second look in the course of a flood: its balances, stages and shapes."""

from collections.abc import Iterator

import numpy as np

from rockct.flood.phases import Basis
from rockct.flood.schedule import volumes_disagree
from rockct.flood.series import CLEAR_CHANGE
from rockct.flood.steps import Stage
from rockct.jobs.flood.analysis import FloodResult
from rockct.jobs.flood.fluids import displaced_fluid, roles_of
from rockct.jobs.flood.shapes import Shapes
from rockct.words import listed

FAR_OUTSIDE = 0.05
"""A mean saturation this far outside 0 to 1 is no noise."""
LONG_GAP = 0.1
"""Of a stage's duration. Oil goes on coming out between its last scan and its end."""
FILLED, UNFILLED_SHARE = 0.1, 0.25
"""The last fifth of the plug has gained the first, while the first fifth has this share of it."""


def flood_warnings(result: FloodResult, shapes: Shapes) -> Iterator[str]:
    """A sentence for each reason to doubt the course of a flood, with what to do about it."""
    yield from _gas_warnings(result)
    yield from _step_warnings(result)
    yield from _schedule_warnings(result)
    yield from _stage_warnings(result)
    yield from _settling_warnings(result)
    yield from _end_effect_warnings(result, shapes)
    yield from _tongue_warnings(result, shapes)


def _gas_warnings(result: FloodResult) -> Iterator[str]:
    def first_minutes(basis: Basis) -> float | None:
        return next((step.minutes for step in result.steps if step.basis == basis), None)

    settings = result.settings
    injects_gas = any(each.brings_gas for each in settings.injection)
    if result.steps and settings.has_oil_and_gas and settings.has_water and not injects_gas:
        yield (
            "gas_hu is given beside an oil and a water, but no [[injection]] is of gas, so the "
            "plug was taken to hold none. If gas entered, add its stage."
        )
    if (at := first_minutes("water at rest")) is not None:
        yield (
            f"From {at:g} min the plug holds oil, water and gas, which one energy cannot tell "
            "apart. The water was taken to stay where it was before the gas entered. If water "
            "was produced, the oil's figures are wrong."
        )
    if (at := first_minutes("gas taken as water")) is not None:
        yield (
            f"From {at:g} min the plug holds oil, water and gas, which one energy cannot tell "
            "apart. No gas_hu is given, so the gas was taken to read like the water. Unless it "
            "does, the oil's figures are wrong: give gas_hu beside oil_hu and water_hu."
        )
    if (at := first_minutes("unknown")) is not None:
        outcome = (
            "Where produced_ml is given, the mean saturation and recovery come from that oil."
            if any(step.is_from_collected_oil for step in result.steps)
            else "Give each scan's produced_ml, the oil collected, to have the recovery from that."
        )
        yield (
            f"From {at:g} min the plug holds oil, water and gas, and one energy cannot tell three "
            f"phases apart. Those scans give no saturation. {outcome}"
        )


def _step_warnings(result: FloodResult) -> Iterator[str]:
    for step, each in zip(result.steps, result.measured, strict=True):
        if step.basis == "unknown":
            continue
        at = f"At {step.minutes:g} min"
        if (mean := float(np.nanmean(each.so.value))) < -FAR_OUTSIDE or mean > 1 + FAR_OUTSIDE:
            yield f"{at} the saturation is {mean:.2f} before clipping. Check the references."
        if step.balance:
            balance = step.balance
            yield from _imbalance(result, at, balance.displaced_ml, balance.injected_ml, "injected")
        if step.produced_ml is not None and step.displaced_ml is not None:
            yield from _imbalance(result, at, step.displaced_ml, step.produced_ml, "produced")


def _imbalance(
    result: FloodResult, at: str, displaced_ml: float, volume_ml: float, what: str
) -> Iterator[str]:
    if volumes_disagree(displaced_ml, volume_ml, result.pore_ml or 0):
        yield (
            f"{at} the scans show {displaced_ml:.2f} ml displaced, but {volume_ml:.2f} ml was "
            f"{what}. Check the rate, the dead volume and the fluids' CT numbers."
        )


def _schedule_warnings(result: FloodResult) -> Iterator[str]:
    """Stages whose oil the scans cannot credit to them, and missing rates."""
    stages = result.stages
    for number, stage in enumerate(stages):
        if stage.injection.is_pause:
            continue
        name = f"The injection of {stage.name}"
        after = (each for each in stages[number + 1 :] if each.later_scans)
        heir = next((each for each in after if not each.injection.is_pause), None)
        is_inherited = heir is not None and heir.sign == stage.sign
        if not stage.later_scans and len(stages) > 1:
            yield f"{name} has no scan of its own, so " + (
                f"what it displaced is counted with {heir.name}."
                if heir and is_inherited
                else "what it did is not known."
            )
        elif heir and is_inherited and heir.sweep != stage.sweep and not stage.is_settled:
            last_minutes = result.steps[stage.scans[-1]].minutes
            duration = stage.end_minutes - stage.start_minutes
            if stage.end_minutes - last_minutes > LONG_GAP * duration:
                yield (
                    f"{name} ran on for {stage.end_minutes - last_minutes:g} min after its last "
                    f"scan. What it displaced in that time is counted with {heir.name}."
                )
    unrated = [stage.name for stage in stages if stage.injection.rate_ml_min is None]
    if 0 < len(unrated) < len(stages):
        names = listed(unrated, None, last=" and ")
        yield f"No rate is given for {names}, so pore volumes cannot be counted past it."


def _stage_warnings(result: FloodResult) -> Iterator[str]:
    for stage in result.stages:
        if not stage.scans or stage.injection.is_pause:
            continue
        name = f"The injection of {stage.name}"
        if _goes_backward(stage):
            yield f"{name} lowers its own fluid's saturation. Check the fluid and the references."
        if stage.first is not None and result.steps[stage.first].minutes > stage.start_minutes:
            yield f"{name} began before its first scan, from which its recovery is counted."
        if stage is result.stages[stage.sweep] and _fills_from_the_far_end(result, stage):
            yield f"{name} fills the plug from its far end. If that is the inlet, set reverse."


def _goes_backward(stage: Stage) -> bool:
    return stage.sign * (stage.end_so - stage.start_so) < -CLEAR_CHANGE


def _fills_from_the_far_end(result: FloodResult, stage: Stage) -> bool:
    """Whether a scan shows the far end swept and the near end not.

    Only a plug's first sweep one way counts, since a later agent may rightly clear just the outlet.
    """
    earlier = [each for each in result.stages if each.start_minutes < stage.start_minutes]
    if earlier and earlier[-1].sign == stage.sign:
        return False
    start = 0 if stage.first is None else result.measured[stage.first].so.value
    for index in stage.later_scans:
        gain = np.nan_to_num(stage.sign * (result.measured[index].so.value - start))
        fifths = [part.mean() for part in np.array_split(gain, min(5, len(gain)))]
        if fifths[-1] > FILLED and fifths[0] < UNFILLED_SHARE * fifths[-1]:
            return True
    return False


def _settling_warnings(result: FloodResult) -> Iterator[str]:
    """Warn of end points that had not settled. A stage that a new rate carries on has none."""
    flowing = [s for s in result.stages if s.scans and not s.injection.is_pause]
    ends = {stage.sweep: stage for stage in flowing}.values()
    unsettled = [
        stage
        for stage in ends
        if not stage.is_settled and np.isfinite(stage.end_so) and not _goes_backward(stage)
    ]
    for stage in unsettled:
        if len(stage.later_scans) > 1:
            yield (
                f"The injection of {stage.name} had not settled by its last scan, so its end "
                "point is only a bound."
            )
    if once := [stage.name for stage in unsettled if len(stage.later_scans) < 2]:
        names = listed(once, None, last=" and ")
        yield (
            f"One scan cannot show whether the injection of {names} had settled, so an "
            "end point may be only a bound."
        )


def _end_effect_warnings(result: FloodResult, shapes: Shapes) -> Iterator[str]:
    if not shapes.end_effects:
        return
    *earlier, last = shapes.end_effects
    effect, stage = shapes.end_effects[last], result.stages[last]
    other = "gas" if roles_of(result.settings).gas_is_water else "water"
    fluid = displaced_fluid(result.settings)
    held = fluid if effect.outlet_so > stage.end_so else other
    if effect.plateau_so is None:
        reach = "along much of the plug"
        plateau = "The profile has no plateau, so the rock's own end point is not measured."
    else:
        reach = f"in the last {effect.length_mm:.0f} mm"
        plateau = f"The plateau upstream, at {effect.plateau_so:.3f}, is nearer the rock's own."
    also = listed((result.stages[number].name for number in earlier), None, last=" and ")
    yield (
        f"After {stage.name}, a capillary end effect holds {held} {reach}. The {fluid} saturation "
        f"is {effect.outlet_so:.2f} at the outlet and {stage.end_so:.3f} on average. {plateau} A "
        "higher rate shortens the effect." + (f" It also shows after {also}." if earlier else "")
    )


def _tongue_warnings(result: FloodResult, shapes: Shapes) -> Iterator[str]:
    if not shapes.tongue or shapes.tongue_scan is None:
        return
    tongue, step = shapes.tongue, result.steps[shapes.tongue_scan]
    yield (
        f"At {step.minutes:g} min the injected fluid runs along the plug's {tongue.along}, as a "
        f"gravity tongue does. From {tongue.from_mm:.0f} to {tongue.to_mm:.0f} mm the saturation "
        f"is {tongue.top_so:.2f} in the upper half and {tongue.bottom_so:.2f} in the lower, so "
        "the flow is not one-dimensional. Flood faster, or with the plug upright."
    )
