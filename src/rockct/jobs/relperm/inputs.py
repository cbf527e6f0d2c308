"""Read a case: from plain tables, from steady steps, or from the results of a flood."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import counted
from rockct.io.flood_logs import PressureChoice, read_pressure_log, read_production_logs
from rockct.io.lab_times import FloodClock
from rockct.io.plug_profiles import read_profile_table
from rockct.jobs.relperm.case import (
    Account,
    FloodCase,
    area_mm2,
    needed,
    points_of,
    pore_mean,
    pore_volume_ml,
    readings_of,
    scans_of,
    stated_errors,
)
from rockct.jobs.relperm.flood_results import FloodResults, read_flood_results
from rockct.jobs.relperm.fluids import FluidSystem, fluid_system
from rockct.jobs.relperm.gauge import check_gauge
from rockct.jobs.relperm.plug_tables import (
    mean_sw_from,
    minutes_of_steps,
    plug_porosity,
    wetting_profiles,
    within_plug,
)
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.relperm.steady import read_steady_case
from rockct.relperm.experiment import (
    AlongPlug,
    FloodExperiment,
    RateStage,
    SaturationProfiles,
    TimeLog,
)
from rockct.volume import FloatArray, Mask

INITIAL_PIECES = 10
"""The first scan is averaged over this many pieces, so that its noise is not simulated."""
LEAST_COVERED = 0.8
"""A pressure log that covers less of the flood than this may be on another clock."""
ROUNDING = 1e-4
"""Of the flood's duration: a time that was rounded up still ends its stage."""
SAME_START = 0.05
"""A first scan that is further than this from initial_sw contradicts it."""


def read_case(settings: RelpermSettings, account: Account) -> FloodCase:
    """Open every table that the settings name. No table is looked for here."""
    if settings.steps and (settings.pressure or settings.flood):
        raise InputError("steps is for a steady flood's own table. Leave out pressure and flood.")
    if settings.steps:
        return read_steady_case(settings.steps, settings, account)
    if not settings.pressure:
        raise InputError(
            "No table of pressure drop was found. Saturations and production fix only the ratio "
            "of the two relative permeabilities, and the pressure drop fixes their size. Put "
            "pressure.csv (or steps.csv) beside the case file, or name a table with --pressure."
        )
    flood = read_flood_results(settings.flood, settings, account) if settings.flood else None
    fluids = fluid_system(settings, flood.fluids if flood else None, account.notes)
    if not (stages := flood.stages if flood else settings.stages):
        raise InputError(
            "Give the pumps' schedule as [[stages]], each with start_minutes, end_minutes, "
            "rate_ml_min and water_fraction."
        )
    clock = FloodClock(
        flood.pump_start_minutes if flood else stages[0].start_minutes, stages[-1].end_minutes
    )
    if settings.clock_start:
        clock.set_zero(settings.clock_start)
    length_mm = needed(settings.length_mm or (flood.length_mm if flood else None), "length_mm")
    diameter_mm = settings.diameter_mm or (flood.diameter_mm if flood else None)
    choice = PressureChoice(settings.pressure_column, settings.pressure_unit)
    pressure = read_pressure_log(settings.pressure, clock, choice)
    account.tables.append(pressure.table)
    dp_kpa = _pressure_drop(pressure.dp_kpa, settings, flood, stages, account)
    profiles = flood.profiles if flood else None
    if settings.profiles:
        profiles = _profiles(settings.profiles, settings, fluids, stages, length_mm, clock, account)
    initial_sw, profiles = _initial_state(settings, flood, profiles, stages, account)
    experiment = FloodExperiment(
        length_mm=length_mm,
        area_mm2=area_mm2(needed(diameter_mm, "diameter_mm")),
        permeability_md=needed(settings.permeability_md, "permeability_md"),
        water_cp=fluids.wetting_cp,
        oil_cp=fluids.other_cp,
        porosity=plug_porosity(settings, flood.porosity if flood else None, length_mm, account),
        initial_sw=initial_sw,
        stages=stages,
        buoyancy_kpa_m=fluids.buoyancy_kpa_m,
    )
    errors = stated_errors(settings)
    if flood:
        # A porosity that the user gives replaces the scans', and their error with it.
        pore_volume_error = None if settings.porosity else flood.pore_volume_error
        errors = stated_errors(
            settings, flood.saturation_gain_error, flood.saturation_offset_error, pore_volume_error
        )
    production = _collected(flood, experiment, account) if flood else None
    if settings.production:
        production = _production(settings.production, settings, experiment, fluids, clock, account)
    elif pressure.holds_production and settings.fit_to != "profiles":
        try:
            production = _production(
                settings.pressure, settings, experiment, fluids, clock, account
            )
        except InputError as error:
            if settings.fit_to != "auto" or not profiles:
                raise
            # Nobody asked for the other columns of the pressure's table, so they stop nothing.
            account.warnings.append(f"The production was not used. {error}")
    return FloodCase(
        experiment=experiment,
        fluids=fluids,
        dp_kpa=dp_kpa,
        profiles=profiles,
        production=production,
        errors=errors,
        flood_stages=flood.stage_numbers if flood else (),
    )


def _during(minutes: FloatArray, stages: tuple[RateStage, ...]) -> Mask:
    start, end = stages[0].start_minutes, stages[-1].end_minutes
    return (minutes >= start) & (minutes <= end + ROUNDING * (end - start))


def _span(minutes: FloatArray, stages: tuple[RateStage, ...]) -> str:
    return (
        f"from minute {minutes.min():.4g} to {minutes.max():.4g}, and the stages from "
        f"{stages[0].start_minutes:.4g} to {stages[-1].end_minutes:.4g}"
    )


def _log_during(
    log: TimeLog, what: str, stages: tuple[RateStage, ...], account: Account
) -> TimeLog:
    """The readings during the stages, less one at the very start, when the pump only starts."""
    kept = _during(log.minutes, stages) & (log.minutes > stages[0].start_minutes)
    if not kept.any():
        raise InputError(
            f"The {what} runs {_span(log.minutes, stages)}. Check the unit of its times and the "
            "stages, or give pressure_start_minutes or clock_start."
        )
    if left := int(np.count_nonzero(~kept)):
        account.notes.append(
            f"Left out: {counted(left, 'reading')} of {what} before or after the stages."
        )
    log = readings_of(log, kept)
    return TimeLog(np.minimum(log.minutes, stages[-1].end_minutes), log.value)


def _pressure_drop(
    log: TimeLog,
    settings: RelpermSettings,
    flood: FloodResults | None,
    stages: tuple[RateStage, ...],
    account: Account,
) -> TimeLog:
    """The readings that were taken during the stages, on the flood's clock."""
    log = TimeLog(log.minutes + settings.pressure_start_minutes, log.value)
    kept = _log_during(log, "pressure drop", stages, account)
    duration = stages[-1].end_minutes - stages[0].start_minutes
    interval = np.median(np.diff(kept.minutes, prepend=stages[0].start_minutes))
    is_short = np.ptp(kept.minutes) + interval < LEAST_COVERED * duration
    # A flood's log may well cover its other stages too.
    is_long = not settings.flood and 2 * len(kept.minutes) < len(log.minutes)
    if is_short or is_long:
        account.warnings.append(
            f"The pressure drop runs {_span(log.minutes, stages)}. Check the unit of its times, "
            "and give pressure_start_minutes if its clock starts at another moment."
        )
    rest_until = flood.pump_start_minutes if flood else stages[0].start_minutes
    if flood and flood.follows_another_stage:
        rest_until = -np.inf
    check_gauge(log, stages[0], rest_until, settings.pressure_offset_error_kpa, account)
    return kept


def _profiles(
    path: Path,
    settings: RelpermSettings,
    fluids: FluidSystem,
    stages: tuple[RateStage, ...],
    length_mm: float,
    clock: FloodClock,
    account: Account,
) -> SaturationProfiles:
    found = read_profile_table(path, length_mm, clock)
    account.tables.append(found.table)
    minutes = found.label
    if found.labelled_by != "minutes":
        minutes = minutes_of_steps(found, stages, fluids)
    return SaturationProfiles(
        minutes,
        within_plug(found.position_mm, length_mm, found.table),
        wetting_profiles(found, minutes, fluids, stages, settings.initial_sw),
    )


def _initial_state(
    settings: RelpermSettings,
    flood: FloodResults | None,
    profiles: SaturationProfiles | None,
    stages: tuple[RateStage, ...],
    account: Account,
) -> tuple[AlongPlug, SaturationProfiles | None]:
    """The saturation at the start, and the scans that are left to be matched."""
    start = stages[0].start_minutes
    scans = scans_of(profiles) if profiles else {}
    before = max((minutes for minutes in scans if minutes <= start), default=None)
    if settings.initial_sw is not None:
        initial = AlongPlug.uniform(settings.initial_sw)
        if before is not None and abs(scans[before].value.mean() - initial.value[0]) > SAME_START:
            account.warnings.append(
                f"initial_sw is {settings.initial_sw:g}, but the scan at {before:g} minutes shows "
                f"{scans[before].value.mean():.3f}. Check it, and whose saturation the table holds."
            )
    elif before is not None:
        initial = _in_pieces(scans[before])
        account.notes.append(f"The initial saturation is that of the scan at {before:g} minutes.")
        if flood and flood.follows_another_stage and before < flood.pump_start_minutes:
            account.warnings.append(
                f"The initial saturation is that of the scan at {before:g} minutes, and the stage "
                f"before ran on until {flood.pump_start_minutes:g}. Give initial_sw if it changed."
            )
    elif flood and flood.starts_full_of_water:
        initial = AlongPlug.uniform(1.0)
        account.notes.append("The plug is taken to start full of water.")
    else:
        raise InputError("Give initial_sw: no scan shows the plug before the flood began.")
    if not profiles:
        return initial, None
    kept = _during(profiles.minutes, stages)
    if settings.initial_sw is None:  # that scan would be matched with itself
        kept &= profiles.minutes > start
    if not np.any(kept & (profiles.minutes > start)):
        raise InputError(
            f"The profiles run {_span(profiles.minutes, stages)}. Check the unit of their times."
        )
    if not flood and (late := np.unique(profiles.minutes[~kept & (profiles.minutes > start)])).size:
        account.warnings.append(
            f"Left out: {counted(len(late), 'scan')} after the last stage. The profiles run "
            f"{_span(profiles.minutes, stages)}."
        )
    profiles = points_of(profiles, kept)
    return initial, replace(profiles, minutes=np.minimum(profiles.minutes, stages[-1].end_minutes))


def _in_pieces(scan: AlongPlug) -> AlongPlug:
    pieces = np.array_split(np.arange(len(scan.value)), min(INITIAL_PIECES, len(scan.value)))
    position_mm = np.array([scan.position_mm[piece].mean() for piece in pieces])
    sw = np.array([scan.value[piece].mean() for piece in pieces])
    return AlongPlug(position_mm, np.clip(sw, 0, 1))


def _production(
    path: Path,
    settings: RelpermSettings,
    experiment: FloodExperiment,
    fluids: FluidSystem,
    clock: FloodClock,
    account: Account,
) -> TimeLog:
    """The mean saturation by a table of production, which may be that of the pressure."""
    logs = read_production_logs(path, clock, pore_volume_ml(experiment))
    account.tables.append(logs.table)
    shift_minutes = settings.pressure_start_minutes if path == settings.pressure else 0.0

    def during(log: TimeLog) -> TimeLog:
        shifted = TimeLog(log.minutes + shift_minutes, log.value)
        return _log_during(shifted, "production", experiment.stages, account)

    logs = replace(
        logs,
        produced_ml={fluid: during(log) for fluid, log in logs.produced_ml.items()},
        mean_saturation={fluid: during(log) for fluid, log in logs.mean_saturation.items()},
    )
    return mean_sw_from(logs, experiment, fluids, account)


def _collected(
    flood: FloodResults, experiment: FloodExperiment, account: Account
) -> TimeLog | None:
    """The mean saturation by the volumes that were collected at a flood's scans."""
    if not flood.sw_change:
        return None
    account.notes.append("The flood's scans have a production, as produced_ml.")
    mean_sw = pore_mean(experiment, experiment.initial_sw) + flood.sw_change.value
    log = TimeLog(flood.sw_change.minutes, mean_sw)
    kept = log.minutes > experiment.stages[0].start_minutes
    return readings_of(log, kept) if kept.any() else None
