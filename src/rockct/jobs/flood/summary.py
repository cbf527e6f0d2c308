"""A flood's figures, its tables, and what deserves a second look."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rockct.jobs.flood.account import inputs_read
from rockct.jobs.flood.analysis import FloodResult
from rockct.jobs.flood.summary_types import FloodSummary, StageSummary
from rockct.volume import FloatArray

NOISY_SLICE, NOISY_VOXEL = 0.05, 0.3
"""Noise in saturation."""
IMBALANCE, IMBALANCE_PORE_VOLUMES = 0.1, 0.02
SERIES_COLUMNS = (
    *("minutes", "pore_volumes", "mean_so", "oil_ml", "water_ml", "recovery_percent", "front_mm"),
    *(
        "front_speed_mm_min",
        "stage",
        "injected_ml",
        "displaced_ml",
        "balance_percent",
        "produced_ml",
    ),
)


def summarise(result: FloodResult) -> FloodSummary:
    study, base, stages = result.study, result.setup.frame.base, result.stages
    floods = [stage for stage in stages if stage.fluid == "water" and stage.scans]
    drainages = [stage for stage in stages if stage.fluid != "water" and stage.scans]
    recoveries = [
        step.recovery_percent for step in result.steps if step.recovery_percent is not None
    ]
    wettest_start = drainages[0].end_so if drainages else floods[0].start_so if floods else None
    last = floods[-1] if floods else drainages[-1] if drainages else None
    channels, is_gas = channel_map(result), result.settings.fluids.gas_hu is not None
    return {
        "name": result.settings.name or "plug",
        "displaced_fluid": "gas" if is_gas or result.settings.references.gas else "oil",
        "porosity": result.pores_ml.sum() / result.bulk_ml.sum(),
        "porosity_by_references": {
            " and ".join(pair): value for pair, value in study.porosity_by_pair.items()
        },
        "bulk_ml": result.bulk_ml.sum(),
        "pore_ml": result.pores_ml.sum(),
        "length_mm": len(result.positions_mm) * base.step_mm,
        "diameter_mm": 2 * np.sqrt(1000 * result.bulk_ml.mean() / base.step_mm / np.pi),
        "slice_mm": base.step_mm,
        "fluids_hu": result.setup.fills_hu,
        "noise_hu": study.noise.sd_hu,
        "slice_so_noise": _slice_noise(result),
        "heterogeneity": study.heterogeneity(),
        "channelling": None if channels is None else float(np.nanstd(channels)),
        "irreducible_water": None if wettest_start is None else 1 - wettest_start,
        "residual_oil": floods[-1].end_so if floods else None,
        "recovery_percent": recoveries[-1] if recoveries else None,
        "breakthrough_minutes": last.breakthrough_minutes if last else None,
        "stages": [_stage_summary(result, number) for number in range(len(stages))],
        "scans": [
            {
                "name": record.name,
                "shift_mm": record.movement.shift_mm,
                "turn_degrees": record.movement.turn_degrees,
                "moved_mm": record.movement.distance_mm,
                "turned_degrees": record.movement.angle_degrees,
                "drift_hu": record.drift_hu,
            }
            for record in result.records
        ],
        "inputs_read": inputs_read(result),
        "warnings": [*result.setup.warnings, *_scan_warnings(result), *_flood_warnings(result)],
    }


def _stage_summary(result: FloodResult, number: int) -> StageSummary:
    stage, later = result.stages[number], result.stages[number + 1 :]
    last_minutes = result.steps[stage.scans[-1]].minutes if stage.scans else None
    return {
        "name": stage.injection.name or stage.fluid,
        "fluid": stage.fluid,
        "rate_ml_min": stage.injection.rate_ml_min,
        "water_fraction": stage.injection.water_share,
        "start_minutes": stage.start_minutes,
        "end_minutes": later[0].start_minutes if later else last_minutes,
        "dead_volume_ml": stage.injection.dead_volume_ml,
        "scan_count": len(stage.scans),
        "start_so": stage.start_so,
        "end_so": stage.end_so,
        "is_settled": stage.is_settled,
        "has_broken_through": stage.has_broken_through,
        "breakthrough_minutes": stage.breakthrough_minutes,
        "breakthrough_pore_volumes": stage.breakthrough_pore_volumes,
    }


def describe_flood(summary: FloodSummary) -> Iterator[str]:
    """The result in a few lines."""
    yield (
        f"Porosity {summary['porosity']:.4f}; pore volume {summary['pore_ml']:.2f} ml in a plug "
        f"of {summary['diameter_mm']:.1f} x {summary['length_mm']:.1f} mm"
    )
    styles = {
        "recovery_percent": "recovery {:.1f} %",
        "breakthrough_minutes": "breakthrough at {:.1f} min",
        "irreducible_water": "irreducible water {:.3f}",
        "residual_oil": f"residual {summary['displaced_fluid']} {{:.3f}}",
    }
    if shown := [
        style.format(value)
        for key, style in styles.items()
        if (value := summary.get(key)) is not None
    ]:
        yield ", ".join(shown).capitalize()


def series_columns(result: FloodResult) -> dict[str, list[Any]]:
    columns = {name: [getattr(step, name) for step in result.steps] for name in SERIES_COLUMNS}
    timed = result.records[len(result.records) - len(result.steps) :]
    return columns | {
        "voxels_outside": [each.outside_fraction for each in result.measured],
        "slices_outside": [
            float(np.mean(np.abs(each.so.value - 0.5) > 0.5)) for each in result.measured
        ],
        "moved_mm": [record.movement.distance_mm for record in timed],
        "drift_hu": [record.drift_hu for record in timed],
    }


def profile_columns(result: FloodResult) -> dict[str, FloatArray]:
    """A row for each time and slice; with no timed scans, for each slice."""
    porosity, count = result.study.porosity, max(1, len(result.steps))
    blank = [np.full(len(result.positions_mm), np.nan)]
    so = np.clip(np.concatenate([each.so.value for each in result.measured] or blank), 0, 1)
    return {
        "minutes": np.repeat([step.minutes for step in result.steps] or [np.nan], len(blank[0])),
        "position_mm": np.tile(result.positions_mm, count),
        "porosity": np.tile(porosity.value, count),
        "porosity_sd": np.tile(porosity.sd, count),
        "so": so,
        "sw": 1 - so,
        "so_sd": np.concatenate([each.so.sd for each in result.measured] or blank),
    }


def channel_map(result: FloodResult) -> FloatArray | None:
    """Looking along the core: where the injected fluid gained more than its slice did."""
    gains = [
        stage.sign
        * (
            result.measured[index].excess
            - (0 if stage.first is None else result.measured[stage.first].excess)
        )
        for stage in result.stages
        for index in stage.scans
        if index != stage.first
    ]
    return np.mean(gains, axis=0) if gains else None


def _slice_noise(result: FloodResult) -> float | None:
    return (
        float(np.nanmedian([each.so.sd for each in result.measured])) if result.measured else None
    )


def _scan_warnings(result: FloodResult) -> Iterator[str]:
    porosities = result.study.porosity_by_pair.values()
    if max(porosities) - min(porosities) > 0.01:
        yield (
            f"The pairs of references give porosities from {min(porosities):.3f} to "
            f"{max(porosities):.3f}. One may not be fully saturated, or a fluid's CT number is off."
        )
    for record in result.records:
        if record.movement.distance_mm > 0.5 or record.movement.angle_degrees > 1:
            yield (
                f"The plug had moved by {record.movement.distance_mm:.1f} mm and "
                f"{record.movement.angle_degrees:.1f} degrees in {record.name}. This was corrected."
            )
    if not result.settings.drift:
        yield "No drift vial is given, so the scanner's drift is not corrected."
    if lacking := int(np.isnan(result.study.porosity.value).sum()):
        yield f"A reference lacks {lacking} of the plug's slices; neighbours stand in."
    if (noise := _slice_noise(result)) and noise > NOISY_SLICE:
        yield (
            f"The fluids' contrast is too low for the noise: a slice's saturation is uncertain by "
            f"{noise:.2f}. Dope one fluid more, or raise the dose."
        )
    elif noise and result.settings.maps:
        pixels = np.count_nonzero(result.setup.plug.used) / len(result.positions_mm)
        of_mean = result.study.noise.of_mean
        if noise * of_mean(result.settings.block_px**2) > NOISY_VOXEL * of_mean(pixels):
            yield "The fluids' contrast is too low for maps of single voxels. Raise block_px."


def _flood_warnings(result: FloodResult) -> Iterator[str]:
    slack_ml = IMBALANCE_PORE_VOLUMES * result.pores_ml.sum()
    for step, each in zip(result.steps, result.measured, strict=True):
        at, displaced = f"At {step.minutes:g} min", step.displaced_ml or 0.0
        if lacking := int(
            np.isnan(each.so.value).sum() - np.isnan(result.study.porosity.value).sum()
        ):
            yield f"{at} the scan lacks {lacking} of the plug's slices; neighbours stand in."
        if abs((mean := float(np.nanmean(each.so.value))) - 0.5) > 0.55:
            yield f"{at} the saturation is {mean:.2f} before clipping. Check the references."
        injected = step.injected_ml if step.balance_percent is not None else None
        for volume_ml, what in ((injected, "injected"), (step.produced_ml, "produced")):
            if volume_ml is not None and abs(displaced - volume_ml) > max(
                slack_ml, IMBALANCE * volume_ml
            ):
                yield (
                    f"{at} the scans show {displaced:.2f} ml displaced, but {volume_ml:.2f} ml was "
                    f"{what}. Check the rate, the dead volume and the fluids' CT numbers."
                )
    for stage in (stage for stage in result.stages if stage.scans):
        name = f"The {stage.fluid} injection"
        if stage.sign * (stage.end_so - stage.start_so) < -0.05:
            yield f"{name} lowers its own fluid's saturation. Check the fluid and the references."
        elif not stage.is_settled:
            yield f"{name} had not settled by its last scan, so its end point is only a bound."
        if stage.first is not None and result.steps[stage.first].minutes > stage.start_minutes:
            yield f"{name} began before the first scan, from which its recovery is counted."
        if _fills_from_the_far_end(result, stage.first, stage.scans, stage.sign):
            yield f"{name} fills the plug from its far end. If that is the inlet, set reverse."


def _fills_from_the_far_end(
    result: FloodResult, first: int | None, scans: list[int], sign: int
) -> bool:
    start = 0 if first is None else result.measured[first].so.value
    gains = (np.nan_to_num(sign * (result.measured[index].so.value - start)) for index in scans)
    ends = ([part.mean() for part in np.array_split(gain, min(5, len(gain)))] for gain in gains)
    return any(parts[-1] > 0.1 and parts[0] < 0.25 * parts[-1] for parts in ends)
