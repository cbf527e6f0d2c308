"""A flood's tables: the series through time, the profiles, and the change after cleaning."""

from collections.abc import Sequence

import numpy as np

from rockct.flood.cleaning import PorosityChange
from rockct.flood.steps import Step
from rockct.jobs.flood.analysis import FloodResult
from rockct.jobs.flood.figures import known, recovery_error, so_error
from rockct.jobs.flood.fluids import roles_of
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray, known_mean

Cells = Sequence[float | str | None]


def series_columns(result: FloodResult) -> dict[str, Cells]:
    """A row for each time. New columns go last, for readers that count them."""
    steps = result.steps
    timed = result.records[len(result.records) - len(steps) :]
    stages = [None if step.stage is None else result.stages[step.stage - 1] for step in steps]
    return {
        "minutes": [step.minutes for step in steps],
        "pore_volumes": [step.pore_volumes for step in steps],
        "mean_so": [known(step.mean_so) for step in steps],
        "oil_ml": [step.oil_ml for step in steps],
        "water_ml": [step.water_ml for step in steps],
        "recovery_percent": [step.recovery_percent for step in steps],
        "front_mm": [step.front_mm for step in steps],
        "front_speed_mm_min": [step.front_speed_mm_min for step in steps],
        "stage": [step.stage for step in steps],
        "injected_ml": [step.injected_ml for step in steps],
        "displaced_ml": [step.displaced_ml for step in steps],
        "balance_percent": [step.balance_percent for step in steps],
        "produced_ml": [step.produced_ml for step in steps],
        "voxels_outside": [known(each.outside_fraction) for each in result.measured],
        "slices_outside": [_share_outside(each.so.value) for each in result.measured],
        "moved_mm": [record.movement.distance_mm for record in timed],
        "drift_hu": [record.drift_hu for record in timed],
        "stage_name": [stage.name if stage else "" for stage in stages],
        "stage_recovery_percent": [step.stage_recovery_percent for step in steps],
        "stage_pore_volumes": [step.stage_pore_volumes for step in steps],
        "total_pore_volumes": [step.total_pore_volumes for step in steps],
        "gas_ml": [step.gas_ml for step in steps],
        "repeats": [record.repeats for record in timed],
        "mean_so_error": [so_error(result, index) for index in range(len(steps))],
        "recovery_percent_error": [
            recovery_error(result, stage.origin, index) if stage else None
            for index, stage in enumerate(stages)
        ],
    }


def profile_columns(result: FloodResult) -> dict[str, FloatArray]:
    """A row for each time and slice; with no timed scans, for each slice.

    A slice's error is its own noise together with the error of the plug's mean.
    """
    porosity, count = result.study.porosity, max(1, len(result.steps))
    blank = [np.full(len(result.positions_mm), np.nan)]
    so = np.clip(np.concatenate([each.so.value for each in result.measured] or blank), 0, 1)
    so_errors = [
        _slice_errors(each.so.sd, so_error(result, index))
        for index, each in enumerate(result.measured)
    ]
    return {
        "minutes": np.repeat([step.minutes for step in result.steps] or [np.nan], len(blank[0])),
        "position_mm": np.tile(result.positions_mm, count),
        "porosity": np.tile(porosity.value, count),
        "porosity_sd": np.tile(porosity.sd, count),
        "so": so,
        "sw": np.concatenate(_water_profiles(result) or blank),
        "so_sd": np.concatenate([each.so.sd for each in result.measured] or blank),
        "porosity_error": np.tile(_slice_errors(porosity.sd, result.errors.porosity), count),
        "so_error": np.concatenate(so_errors or blank),
    }


def cleaning_columns(positions_mm: FloatArray, change: PorosityChange) -> dict[str, FloatArray]:
    """Porosity after cleaning less that at the start, for each slice."""
    return {
        "position_mm": positions_mm,
        "porosity_change": change.profile.value,
        "porosity_change_sd": change.profile.sd,
        "porosity_change_error": _slice_errors(change.profile.sd, change.error),
    }


def rest_is_water(result: FloodResult, step: Step) -> bool:
    """Whether all that is not oil in a scan is water."""
    return step.basis == "two fluids" and not roles_of(result.settings).gas_is_water


def _water_profiles(result: FloodResult) -> list[FloatArray]:
    """Each scan's water saturation by slice, or NaN where it cannot be known."""
    profiles: list[FloatArray] = []
    for step, each in zip(result.steps, result.measured, strict=True):
        if rest_is_water(result, step):
            profiles.append(1 - np.clip(each.so.value, 0, 1))
        elif step.basis == "water at rest":
            profiles.append(profiles[-1])
        elif step.basis == "two fluids":  # they are oil and gas
            profiles.append(np.zeros_like(each.so.value))
        else:
            profiles.append(np.full_like(each.so.value, np.nan))
    return profiles


def _slice_errors(sd: FloatArray, mean_error: float | None) -> FloatArray:
    common = np.nan if mean_error is None else mean_error
    return np.asarray(np.hypot(SD_IN_95_PERCENT * sd, common))


def _share_outside(so: FloatArray) -> float | None:
    return None if known_mean(so) is None else float(np.mean((so < 0) | (so > 1)))
