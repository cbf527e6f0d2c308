"""A flood's figures, and what deserves a second look."""

from collections.abc import Iterator, Sequence

import numpy as np

from rockct.flood.schedule import entered_ml
from rockct.flood.steps import Stage
from rockct.jobs.flood.account import inputs_read
from rockct.jobs.flood.analysis import FloodResult
from rockct.jobs.flood.describe import describe_flood as describe_flood
from rockct.jobs.flood.figures import first_drainage, known, last_flood, recovery_error, so_error
from rockct.jobs.flood.fluids import displaced_fluid, roles_of
from rockct.jobs.flood.shapes import Shapes, find_shapes, plug_diameter_mm
from rockct.jobs.flood.stage_warnings import flood_warnings
from rockct.jobs.flood.summary_types import (
    CleaningSummary,
    EndEffectSummary,
    EndPoints,
    FloodSummary,
    PlugFigures,
    RecoveryFigures,
    StageSummary,
    TongueSummary,
)
from rockct.jobs.flood.tables import profile_columns as profile_columns
from rockct.jobs.flood.tables import series_columns as series_columns
from rockct.volume import FloatArray

NOISY_SLICE, NOISY_VOXEL = 0.05, 0.3
"""Noise in saturation above which a profile, or a map, shows little else."""


def summarise(result: FloodResult, shapes: Shapes | None = None) -> FloodSummary:
    """What summary.json holds. `shapes` spares a second search, if they have been found."""
    shapes = shapes or find_shapes(result)
    channels, last = channel_map(result), len(result.steps) - 1 if result.steps else None
    return {
        "name": result.settings.name or "plug",
        "displaced_fluid": displaced_fluid(result.settings),
        "phases": _phases(result),
        **_plug_figures(result),
        "saturation_from": result.saturation_from,
        "saturation_gain_error": known(result.errors.gain) if result.steps else None,
        "saturation_offset_error": known(result.errors.offset) if result.steps else None,
        "slice_so_noise": _slice_noise(result),
        "channelling": None if channels is None else known(float(np.nanstd(channels))),
        "last_so": None if last is None else known(result.steps[last].mean_so),
        "last_so_error": so_error(result, last),
        **_end_points(result, shapes),
        **_recovery_figures(result),
        "breakthrough_minutes": _breakthrough_minutes(result.stages),
        "end_effect": _end_effect_summary(result, shapes),
        "gravity_tongue": _tongue_summary(result, shapes),
        "cleaning": _cleaning_summary(result),
        "stages": [_stage_summary(result, shapes, n) for n in range(len(result.stages))],
        "scans": [
            {
                "name": record.name,
                "repeats": record.repeats,
                "shift_mm": record.movement.shift_mm,
                "turn_degrees": record.movement.turn_degrees,
                "moved_mm": record.movement.distance_mm,
                "turned_degrees": record.movement.angle_degrees,
                "drift_hu": record.drift_hu,
            }
            for record in result.records
        ],
        "inputs_read": inputs_read(result),
        "warnings": [*result.warnings, *_scan_warnings(result), *flood_warnings(result, shapes)],
    }


def channel_map(result: FloodResult) -> FloatArray | None:
    """Looking along the core: where the injected fluid gained more than its slice did."""
    gains = []
    for stage in result.stages:
        start = 0 if stage.first is None else result.measured[stage.first].excess
        gains += [stage.sign * (result.measured[n].excess - start) for n in stage.later_scans]
    gains = [gain for gain in gains if np.isfinite(gain).any()]
    return np.mean(gains, axis=0) if gains else None


def _phases(result: FloodResult) -> list[str]:
    roles = roles_of(result.settings)
    if any(step.basis != "two fluids" for step in result.steps):
        return ["oil", "water", "gas"]
    return ["gas" if roles.gas_is_oil else "oil", "gas" if roles.gas_is_water else "water"]


def _plug_figures(result: FloodResult) -> PlugFigures:
    study, step_mm = result.study, result.setup.frame.base.step_mm
    return {
        "porosity": result.porosity,
        "porosity_error": known(result.errors.porosity),
        "porosity_from": result.porosity_from,
        "porosity_by_references": {
            " and ".join(pair): value for pair, value in study.porosity_by_pair.items()
        },
        "bulk_ml": float(result.bulk_ml.sum()),
        "pore_ml": result.pore_ml,
        "pore_ml_error": known(result.errors.pore_ml),
        "length_mm": len(result.positions_mm) * step_mm,
        "diameter_mm": plug_diameter_mm(result),
        "slice_mm": step_mm,
        "fluids_hu": result.setup.fills_hu,
        "noise_hu": study.noise.sd_hu,
        "heterogeneity": known(study.heterogeneity()),
    }


def _end_points(result: FloodResult, shapes: Shapes) -> EndPoints:
    """The irreducible water and the residual oil, where the stages reach them.

    A mixture leaves both fluids flowing, so only a stage of one fluid ends at an end point.
    """
    drained = [stage for stage in first_drainage(result.stages) if stage.scans]
    flooded = [stage for stage in last_flood(result.stages) if stage.scans]
    driest = drained[-1].scans[-1] if drained and drained[-1].oil_share == 1 else None
    if not drained and flooded and not roles_of(result.settings).gas_is_water:
        driest = flooded[0].first
    if driest is not None and result.steps[driest].basis != "two fluids":
        driest = None
    end = flooded[-1] if flooded and flooded[-1].oil_share == 0 else None
    if end and drained and end.origin is None:
        end = None  # The water came before there was any oil.
    effects = [
        effect for number, effect in shapes.end_effects.items() if result.stages[number] is end
    ]
    return {
        "irreducible_water": None if driest is None else 1 - result.steps[driest].mean_so,
        "irreducible_water_error": so_error(result, driest),
        "residual_oil": known(end.end_so) if end else None,
        "residual_oil_error": so_error(result, end.scans[-1]) if end else None,
        "plateau_residual_oil": effects[0].plateau_so if effects else None,
    }


def _recovery_figures(result: FloodResult) -> RecoveryFigures:
    """The recovery and the oil in place, at the last scan that gives a recovery."""
    steps = result.steps
    recovered = [index for index, step in enumerate(steps) if step.recovery_percent is not None]
    if not recovered:
        return {
            "initial_oil": None,
            "oil_in_place_ml": None,
            "recovery_percent": None,
            "recovery_percent_error": None,
            "recovery_known_until_minutes": None,
            "pore_volumes": steps[-1].pore_volumes if steps else None,
        }
    index = recovered[-1]
    origin = next(stage.origin for stage in result.stages if index in stage.scans)
    is_cut_short = any(np.isnan(step.mean_so) for step in steps[index:])
    return {
        "initial_oil": None if origin is None else steps[origin].mean_so,
        "oil_in_place_ml": None if origin is None else steps[origin].oil_ml,
        "recovery_percent": steps[index].recovery_percent,
        "recovery_percent_error": recovery_error(result, origin, index),
        "recovery_known_until_minutes": steps[index].minutes if is_cut_short else None,
        "pore_volumes": steps[index].pore_volumes,
    }


def _breakthrough_minutes(stages: Sequence[Stage]) -> float | None:
    """When the flood's first front broke through or, without a flood, the drainage's."""
    flood = [stage for stage in last_flood(stages) if stage.origin is not None or not stage.scans]
    run = flood or first_drainage(stages) or last_flood(stages)
    times = (stage.breakthrough_minutes for stage in run if stage.sweep == run[0].sweep)
    return next((minutes for minutes in times if minutes is not None), None)


def _stage_summary(result: FloodResult, shapes: Shapes, number: int) -> StageSummary:
    stage, steps, pore_ml = result.stages[number], result.steps, result.pore_ml
    last = stage.later_scans[-1] if stage.later_scans else None
    end_minutes = known(stage.end_minutes)
    if end_minutes is None and stage.scans:
        end_minutes = steps[stage.scans[-1]].minutes
    injected_ml = None if end_minutes is None else entered_ml([stage.injection], end_minutes)
    won_so = extra_percent = extra_error = None
    if last is not None and stage.origin is not None:
        won_so = known(stage.start_so - stage.end_so)
        if won_so is not None:
            extra_percent = 100 * won_so / steps[stage.origin].mean_so
            extra_error = recovery_error(result, stage.origin, last, stage.first)
    effect = shapes.end_effects.get(number)
    return {
        "name": stage.name,
        "fluid": stage.fluid,
        "rate_ml_min": stage.injection.rate_ml_min,
        "water_fraction": stage.injection.water_share,
        "start_minutes": stage.start_minutes,
        "end_minutes": end_minutes,
        "dead_volume_ml": stage.injection.dead_volume_ml,
        "scan_count": len(stage.later_scans),
        "displaces": stage.sign < 0 and not stage.injection.is_pause,
        "pore_volumes": injected_ml / pore_ml if injected_ml is not None and pore_ml else None,
        "start_so": known(stage.start_so),
        "end_so": known(stage.end_so),
        "end_so_error": so_error(result, last),
        "plateau_so": effect.plateau_so if effect else None,
        "has_end_effect": effect is not None,
        "oil_won_ml": won_so * pore_ml if won_so is not None and pore_ml else None,
        "extra_recovery_percent": extra_percent,
        "extra_recovery_percent_error": extra_error,
        "stage_recovery_percent": None if last is None else steps[last].stage_recovery_percent,
        "recovery_percent": None if last is None else steps[last].recovery_percent,
        "is_settled": stage.is_settled,
        "has_broken_through": stage.has_broken_through,
        "breakthrough_minutes": stage.breakthrough_minutes,
        "breakthrough_pore_volumes": stage.breakthrough_pore_volumes,
    }


def _end_effect_summary(result: FloodResult, shapes: Shapes) -> EndEffectSummary | None:
    if not shapes.end_effects:
        return None
    number = max(shapes.end_effects)
    effect, stage = shapes.end_effects[number], result.stages[number]
    return {
        "stage": stage.name,
        "minutes": result.steps[stage.scans[-1]].minutes,
        "mean_so": stage.end_so,
        "plateau_so": effect.plateau_so,
        "outlet_so": effect.outlet_so,
        "length_mm": effect.length_mm,
    }


def _tongue_summary(result: FloodResult, shapes: Shapes) -> TongueSummary | None:
    if not shapes.tongue or shapes.tongue_scan is None:
        return None
    return {
        "minutes": result.steps[shapes.tongue_scan].minutes,
        "along": shapes.tongue.along,
        "top_so": shapes.tongue.top_so,
        "bottom_so": shapes.tongue.bottom_so,
        "from_mm": shapes.tongue.from_mm,
        "to_mm": shapes.tongue.to_mm,
    }


def _cleaning_summary(result: FloodResult) -> CleaningSummary | None:
    if not (change := result.cleaning):
        return None
    return {
        "verdict": change.verdict,
        "porosity_change": change.mean,
        "porosity_change_error": change.error,
        "references": change.references,
        "zones": [
            {
                "verdict": zone.verdict,
                "from_mm": zone.from_mm,
                "to_mm": zone.to_mm,
                "porosity_change": zone.change,
                "porosity_change_error": zone.error,
            }
            for zone in change.zones
        ],
    }


def _slice_noise(result: FloodResult) -> float | None:
    noises = np.array([each.so.sd for each in result.measured])
    return float(np.nanmedian(noises)) if np.isfinite(noises).any() else None


def _scan_warnings(result: FloodResult) -> Iterator[str]:
    yield from _lacking_slices(result)
    if (noise := _slice_noise(result)) and noise > NOISY_SLICE:
        yield (
            f"The fluids' contrast is too low for the noise: a slice's saturation is uncertain by "
            f"{noise:.2f}. Dope one fluid more, or raise the dose."
        )
    elif noise and result.settings.maps:
        side = result.settings.block_px
        block_hu = result.study.noise.of_blocks(side, side**2)
        if noise * block_hu > NOISY_VOXEL * np.median(result.study.slices.noise_hu):
            yield "The fluids' contrast is too low for maps of single voxels. Raise block_px."


def _lacking_slices(result: FloodResult) -> Iterator[str]:
    in_references = int(np.isnan(result.study.relative_porosity).sum())
    if in_references:
        yield f"A reference lacks {in_references} of the plug's slices; neighbours stand in."
    for step, each in zip(result.steps, result.measured, strict=True):
        lacking = int(np.isnan(each.so.value).sum()) - in_references
        if lacking > 0 and step.basis != "unknown":
            yield (
                f"At {step.minutes:g} min the scan lacks {lacking} of the plug's slices; "
                "neighbours stand in."
            )
