"""A flood as it was read, before it is checked and fitted."""

from dataclasses import dataclass, field

import numpy as np

from rockct.declaration import option_of
from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.tables import Table
from rockct.jobs.relperm.fluids import FluidSystem
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.relperm.experiment import (
    AlongPlug,
    FloodExperiment,
    InstrumentErrors,
    SaturationProfiles,
    TimeLog,
)
from rockct.volume import FloatArray, Mask


@dataclass
class Account:
    """What the user is told. `notes` are about the settings, and a table keeps its own."""

    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def inputs_read(self) -> list[InputRead]:
        """How each file was read. One that was read for two things is listed once."""
        notes = {"The case": list(self.notes)}
        for table in self.tables:
            notes.setdefault(table.path.name, []).extend(table.notes)
        return [
            {"file": name, "notes": list(dict.fromkeys(each))}
            for name, each in notes.items()
            if each
        ]

    def all_warnings(self) -> list[str]:
        of_tables = [warning for table in self.tables for warning in table.warnings]
        return list(dict.fromkeys([*of_tables, *self.warnings]))


@dataclass(frozen=True, kw_only=True)
class FloodCase:
    """All that a fit needs. `production` is the plug's mean wetting saturation.

    Without `has_times` the stages' times, and perhaps the porosity and the area, only stand in.
    """

    experiment: FloodExperiment
    fluids: FluidSystem
    dp_kpa: TimeLog
    profiles: SaturationProfiles | None
    production: TimeLog | None
    errors: InstrumentErrors
    has_times: bool = True
    flood_stages: tuple[int, ...] = ()


def needed(value: float | None, name: str) -> float:
    """A setting that this case cannot do without."""
    if value is None:
        raise InputError(f"Give {name}, in the case file or as {option_of(name)}.")
    return value


def stated_errors(
    settings: RelpermSettings,
    scans_gain: float | None = None,
    scans_offset: float | None = None,
    scans_pore_volume: float | None = None,
) -> InstrumentErrors:
    """The instruments' errors: those that the user states, or the scans' own, or typical ones."""

    def first_known(*errors: float | None) -> float:
        return next(error for error in errors if error is not None)

    typical = InstrumentErrors()
    return InstrumentErrors(
        saturation_gain=first_known(
            settings.saturation_gain_error, scans_gain, typical.saturation_gain
        ),
        saturation_offset=first_known(
            settings.saturation_offset_error, scans_offset, typical.saturation_offset
        ),
        pressure_gain=settings.pressure_gain_error,
        pressure_offset_kpa=settings.pressure_offset_error_kpa,
        production_gain=settings.production_gain_error,
        pore_volume_gain=first_known(
            settings.pore_volume_error, scans_pore_volume, typical.pore_volume_gain
        ),
    )


def area_mm2(diameter_mm: float) -> float:
    return float(np.pi * diameter_mm**2 / 4)


def along(profile: AlongPlug, position_mm: FloatArray) -> FloatArray:
    return np.asarray(np.interp(position_mm, profile.position_mm, profile.value))


def even_positions_mm(length_mm: float) -> FloatArray:
    """The centres of 200 equal slices, over which means are taken."""
    return np.linspace(0, length_mm, 401)[1::2]


def mean_porosity(experiment: FloodExperiment) -> float:
    return float(along(experiment.porosity, even_positions_mm(experiment.length_mm)).mean())


def pore_volume_ml(experiment: FloodExperiment) -> float:
    return mean_porosity(experiment) * experiment.area_mm2 * experiment.length_mm / 1000


def pore_mean(experiment: FloodExperiment, saturation: AlongPlug) -> float:
    """The mean of a saturation over the plug's pores."""
    position_mm = even_positions_mm(experiment.length_mm)
    weights = along(experiment.porosity, position_mm)
    return float(np.average(along(saturation, position_mm), weights=weights))


def injected_ml(experiment: FloodExperiment, minutes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The wetting fluid and the other that had entered by each time."""
    wetting_ml, other_ml = np.zeros(len(minutes)), np.zeros(len(minutes))
    for stage in experiment.stages:
        pumping = np.clip(minutes, stage.start_minutes, stage.end_minutes) - stage.start_minutes
        wetting_ml += pumping * stage.rate_ml_min * stage.water_fraction
        other_ml += pumping * stage.rate_ml_min * (1 - stage.water_fraction)
    return wetting_ml, other_ml


def scans_of(profiles: SaturationProfiles) -> dict[float, AlongPlug]:
    """Each scan's saturation by rising position, under its time."""
    scans = {}
    for minutes in np.unique(profiles.minutes):
        scan = points_of(profiles, profiles.minutes == minutes)
        order = np.argsort(scan.position_mm)
        scans[float(minutes)] = AlongPlug(scan.position_mm[order], scan.sw[order])
    return scans


def scan_means(experiment: FloodExperiment, profiles: SaturationProfiles) -> TimeLog:
    scans = scans_of(profiles)
    means = [pore_mean(experiment, scan) for scan in scans.values()]
    return TimeLog(np.array(list(scans)), np.array(means))


def points_of(profiles: SaturationProfiles, kept: Mask) -> SaturationProfiles:
    return SaturationProfiles(profiles.minutes[kept], profiles.position_mm[kept], profiles.sw[kept])


def readings_of(log: TimeLog, kept: Mask) -> TimeLog:
    return TimeLog(log.minutes[kept], log.value[kept])
