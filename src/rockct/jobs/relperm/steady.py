"""Read a steady-state flood from its table of steps, whether or not its times are known."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.flood_logs import PressureChoice, SteadySteps, read_steady_steps
from rockct.io.lab_times import FloodClock
from rockct.io.plug_profiles import read_profile_table
from rockct.jobs.relperm.case import (
    Account,
    FloodCase,
    area_mm2,
    needed,
    pore_volume_ml,
    scan_means,
    stated_errors,
)
from rockct.jobs.relperm.fluids import fluid_system
from rockct.jobs.relperm.gauge import unchecked_zero
from rockct.jobs.relperm.plug_tables import (
    SAME_FRACTION,
    minutes_of_steps,
    plug_porosity,
    wetting_profiles,
    within_plug,
)
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.relperm.experiment import (
    STEADY_PORE_VOLUMES,
    AlongPlug,
    FloodExperiment,
    RateStage,
    SaturationProfiles,
    TimeLog,
)
from rockct.volume import FloatArray

ANY_POROSITY, ANY_AREA_MM2 = 0.2, 1000.0
"""A steady state depends on the Darcy speed, and not on these."""
ML_MIN_PER_MM2_AT_1_M_S = 60.0


def read_steady_case(path: Path, settings: RelpermSettings, account: Account) -> FloodCase:
    """Read a flood that is given as a table of steady steps.

    Each reading is put at the end of its step. A step without times runs until it is steady.
    """
    if settings.production:
        raise InputError(
            f"{settings.production} cannot be used with steady steps. Give the mean saturation "
            f"of each step in {path.name} as mean_sw, or the pressure drop against time."
        )
    steps = read_steady_steps(
        path, PressureChoice(settings.pressure_column, settings.pressure_unit)
    )
    account.tables.append(steps.table)
    account.notes.append(unchecked_zero(settings.pressure_offset_error_kpa))
    fluids = fluid_system(settings, None, account.notes)
    fractions = steps.share if fluids.is_wetting(steps.shared_fluid) else 1 - steps.share
    length_mm = needed(settings.length_mm, "length_mm")
    porosity, area = AlongPlug.uniform(ANY_POROSITY), ANY_AREA_MM2
    if settings.stages or settings.porosity or settings.porosity_profile:
        porosity = plug_porosity(settings, None, length_mm, account)
    has_rates = settings.stages or steps.rate_ml_min is not None or settings.rate_ml_min
    if has_rates or settings.diameter_mm:
        area = area_mm2(needed(settings.diameter_mm, "diameter_mm"))
    experiment = FloodExperiment(
        length_mm=length_mm,
        area_mm2=area,
        permeability_md=needed(settings.permeability_md, "permeability_md"),
        water_cp=fluids.wetting_cp,
        oil_cp=fluids.other_cp,
        porosity=porosity,
        initial_sw=AlongPlug.uniform(settings.initial_sw or 0.0),
        stages=settings.stages,
        buoyancy_kpa_m=fluids.buoyancy_kpa_m,
    )
    if settings.stages:
        _check_same_steps(path, fractions, settings.stages)
    else:
        rates_ml_min = _rates_ml_min(steps, settings, area)
        stages = _until_steady(fractions, rates_ml_min, pore_volume_ml(experiment))
        experiment = replace(experiment, stages=stages)
        account.notes.append("The steps have no times, so each is taken to have become steady.")
    ends = np.array([stage.end_minutes for stage in experiment.stages])

    profiles = production = None
    if settings.profiles:
        clock = FloodClock(0, ends[-1]) if settings.stages else None
        found = read_profile_table(settings.profiles, length_mm, clock)
        account.tables.append(found.table)
        minutes = found.label
        if found.labelled_by != "minutes":
            minutes = minutes_of_steps(found, experiment.stages, fluids)
        if minutes.min() < experiment.stages[0].start_minutes or minutes.max() > ends[-1]:
            raise InputError(
                f"{settings.profiles} has scans before or after the [[stages]]. Check the unit of "
                "their times, or label them by water_fraction."
            )
        profiles = SaturationProfiles(
            minutes,
            within_plug(found.position_mm, length_mm, found.table),
            wetting_profiles(found, minutes, fluids, experiment.stages, settings.initial_sw),
        )
    if steps.mean_saturation:
        fluid, means = next(iter(steps.mean_saturation.items()))
        known = np.isfinite(means)
        production = TimeLog(ends[known], fluids.wetting_saturation(fluid, means[known]))
    measured = scan_means(experiment, profiles) if profiles else production
    if settings.initial_sw is None and measured:
        initial_sw = float(np.clip(measured.value[0], 0, 1))
        experiment = replace(experiment, initial_sw=AlongPlug.uniform(initial_sw))
        account.notes.append(f"The initial saturation, {initial_sw:.3f}, is the first step's.")
    return FloodCase(
        experiment=experiment,
        fluids=fluids,
        dp_kpa=TimeLog(ends, steps.dp_kpa),
        profiles=profiles,
        production=production,
        errors=stated_errors(settings),
        has_times=bool(settings.stages),
    )


def _check_same_steps(path: Path, fractions: FloatArray, stages: tuple[RateStage, ...]) -> None:
    stated = [stage.water_fraction for stage in stages]
    if len(stated) != len(fractions) or not np.allclose(stated, fractions, atol=SAME_FRACTION):
        raise InputError(
            f"The steps in {path} are not those of the [[stages]]. Give one row for each stage, "
            "with the same water fractions in the same order."
        )


def _rates_ml_min(steps: SteadySteps, settings: RelpermSettings, area: float) -> FloatArray:
    if steps.rate_ml_min is not None:
        return steps.rate_ml_min
    if settings.darcy_speed_m_s:
        return np.full(len(steps.share), settings.darcy_speed_m_s * area * ML_MIN_PER_MM2_AT_1_M_S)
    if settings.rate_ml_min:
        return np.full(len(steps.share), settings.rate_ml_min)
    raise InputError(
        "Give the total rate of the steady steps: as rate_ml_min or darcy_speed_m_s, or in a "
        f"column of {steps.table.path.name}."
    )


def _until_steady(
    fractions: FloatArray, rates_ml_min: FloatArray, pore_ml: float
) -> tuple[RateStage, ...]:
    ends = np.cumsum(STEADY_PORE_VOLUMES * pore_ml / rates_ml_min)
    return tuple(
        RateStage(float(start), float(end), float(rate), float(fraction))
        for start, end, rate, fraction in zip(
            [0, *ends], ends, rates_ml_min, fractions, strict=False
        )
    )
