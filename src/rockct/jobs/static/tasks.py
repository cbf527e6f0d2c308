"""What RockStatic asks of its child process. Each task works in `folder` and returns plain data."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.errors import InputError
from rockct.io.nrrd import nrrd_writer, shown_name, write_nrrd
from rockct.io.settings import SettingsTable, from_table, plain, read_settings, relocated
from rockct.jobs.messages import Columns, as_lists
from rockct.jobs.outputs import claimed_for_export
from rockct.jobs.profile.run import run_profile
from rockct.jobs.profile.settings import ProfileSettings
from rockct.jobs.profile.summary import ProfileSummary
from rockct.jobs.static.analysis import StaticResult, analyse_static
from rockct.jobs.static.correction import CorrectionSettings, CorrectionSummary, run_correction
from rockct.jobs.static.files import log_columns, write_maps
from rockct.jobs.static.measured import MeasuredScans, chosen_slices, find_regions
from rockct.jobs.static.run import write_static
from rockct.jobs.static.sample import SECTION, write_plugs, write_standards
from rockct.jobs.static.scans import open_scans
from rockct.jobs.static.series_choice import open_energies
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.static.summary import StaticSummary, summarise
from rockct.jobs.static.turning import across_core
from rockct.jobs.study import LoadedScans, save_scans, series_of_study
from rockct.jobs.well.run import run_well
from rockct.jobs.well.settings import WellSettings
from rockct.jobs.well.summary import WellSummary
from rockct.jobs.well.wireline import read_wireline
from rockct.progress import Progress
from rockct.sample.core import scan_core
from rockct.static.calibration.maps import map_grid, map_slices
from rockct.static.log import CoreLog
from rockct.static.regions.energies import high_then_low
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Scan

EXPORTED_AS = {"profile": "profile", "correction": "correction", "plugs": "core-plugs"}
"""The stem under which an export holds each setting's file. plugs.csv is one of its results."""


class SampleCore(LoadedScans):
    """The sample's scans and true log, with the paths of its `standards` and `plugs`."""

    standards: str
    plugs: str
    lines: list[str]
    true_rhob: list[float | None]
    true_pef: list[float | None]
    true_porosity: list[float | None]


class DetectedRegions(TypedDict):
    """Each rod's material, or None for a rod that is given as constants."""

    rods: list[str | None]


class LogTables(TypedDict):
    """The columns of a log, the lithotypes that it was sorted by, and wireline curves by name."""

    columns: Columns
    lithotypes: list[SettingsTable]
    wireline: dict[str, Columns]


class ComputedSection(LogTables):
    summary: StaticSummary


class ComputedWell(LogTables):
    summary: WellSummary


class FittedProfile(TypedDict):
    """A scanner profile's summary, and the path of its file."""

    summary: ProfileSummary
    profile: str


def sample(folder: Path, progress: Progress, data: str) -> SampleCore:
    """Make the demo's simulated scans. Its standards and plugs go to the folder `data`."""
    scans, truth = scan_core(progress)
    standards, plugs = write_standards(Path(data), progress), write_plugs(Path(data), truth)
    return {
        "scans": save_scans(folder, _in_order(scans), progress),
        "section": SECTION,
        "warnings": [],
        "standards": str(standards),
        "plugs": str(plugs),
        "lines": [f"A simulated core. Its {standards.name} and {plugs.name} are in {data}."],
        "true_rhob": truth["rhob"].tolist(),
        "true_pef": truth["pef"].tolist(),
        "true_porosity": truth["porosity"].tolist(),
    }


def read_dicom(
    folder: Path, progress: Progress, paths: list[str], series: Sequence[int]
) -> LoadedScans:
    """Read the two energies among some DICOM files or folders."""
    chosen = open_energies(series_of_study(paths, progress), series, [Path("The study")])
    scans, about_axis = chosen.scans, list[str]()
    with suppress(InputError):  # computing the log refuses them, unless the axis is given by then
        scans, about_axis = across_core(scans, None)
    return {
        "scans": save_scans(folder, _in_order(scans), progress),
        "section": chosen.patient,
        "warnings": chosen.warnings + about_axis,
    }


def detect(folder: Path, progress: Progress, settings: SettingsTable) -> DetectedRegions:
    """Find the core and the rods, write them to regions.nrrd, and name the rods."""
    chosen = from_table(StaticSettings, settings, folder)
    scans = open_scans(
        chosen.inputs,
        (),
        reverse=chosen.reverse,
        register=False,
        progress=progress,
        form=chosen,
        has_circles=chosen.has_circles,
    )
    regions, rods = find_regions(scans, chosen)
    grid = map_grid(scans.high)
    slices = chosen_slices(chosen, len(scans.high))
    path = folder / "regions.nrrd"
    with nrrd_writer(path, grid.shape, grid.ijk_to_lps, np.uint8, compress=False) as append:
        for plane in map_slices(scans.high, regions, slices, grid, None, progress):
            append(plane["regions"])
    return {"rods": [None if rod.constant_hu else rod.material.name for rod in rods]}


def compute(folder: Path, progress: Progress, settings: SettingsTable) -> ComputedSection:
    """Compute a section's log. Its maps and its pictures are written to `folder`."""
    result = _analyse(folder, settings, progress)
    if result.settings.maps and result.measured and result.conversion:
        write_maps(folder, result, result.measured, progress, compress=False)
    if result.measured:
        _write_surface(folder / "surface.nrrd", result.measured)
        _write_cut(folder / "cut.nrrd", result.measured)
    return {**_tables(result.log), "summary": summarise(result)}


def well(
    folder: Path, progress: Progress, settings: SettingsTable, out: str, scheduler: str
) -> ComputedWell:
    """Log every section of a well, and write the results to the folder `out`."""
    chosen = from_table(WellSettings, settings, folder)
    result = run_well(chosen, out, progress, scheduler=scheduler or None)
    tables = _tables(result.log)
    tables["columns"]["section"] = list(result.section_names)
    curves = read_wireline(chosen.wireline, chosen.depth_unit).curves if chosen.wireline else {}
    for name, curve in curves.items():
        part = curve.over(result.log.depth)
        if len(part.depth):
            tables["wireline"][name] = as_lists({"depth": part.depth, "values": part.values})
    return {**tables, "summary": result.summary}


def fit_correction(
    folder: Path, progress: Progress, settings: SettingsTable, out: str
) -> CorrectionSummary:
    """Fit a laboratory's correction on its standard rocks, and write it to the folder `out`."""
    return run_correction(from_table(CorrectionSettings, settings, folder), out)


def fit_profile(folder: Path, progress: Progress, standards: str, out: str) -> FittedProfile:
    """Fit the profile of a standards.toml, and write it to the folder `out`."""
    result = run_profile(read_settings(ProfileSettings, Path(standards)), out, progress)
    return {"summary": result.summary, "profile": str(result.path)}


def export(folder: Path, progress: Progress, settings: SettingsTable, out: str) -> None:
    """Write what the command line does. What it read goes with it, to repeat the run."""
    chosen = from_table(StaticSettings, settings, folder)
    names = _names_of_copies(chosen, Path(out))
    with claimed_for_export(out, "static", chosen, folder, names.values()):
        result = _analyse(folder, settings, progress)
        copies: SettingsTable = {
            setting: shutil.copyfile(getattr(chosen, setting), folder / name)
            for setting, name in names.items()
        }
        chosen = replace(result.settings, **copies)
        attach = [path for path in chosen.files_read if path.parent == folder]
        chosen = relocated(chosen, folder, Path(out))
        write_static(replace(result, settings=chosen), Path(out), progress, attach)


def _names_of_copies(settings: StaticSettings, out: Path) -> dict[str, str]:
    """Name a copy, by setting, of each calibration file that does not lie within `out`."""
    return {
        name: f"{stem}{path.suffix}"
        for name, stem in EXPORTED_AS.items()
        if (path := getattr(settings, name)) and not path.resolve().is_relative_to(out.resolve())
    }


def _tables(log: CoreLog) -> LogTables:
    columns = as_lists(log_columns(log))
    return {"columns": columns, "lithotypes": plain(log.lithotypes), "wireline": {}}


def _write_surface(path: Path, measured: MeasuredScans) -> None:
    """Write the core's unwrapped surface as one coronal plane, as wide as the core is round."""
    scan, measurement = measured.scans.high, measured.measurement
    hu = measurement.texture.surface_hu
    round_mm = 2 * np.sqrt(np.pi * measurement.area_px.max()) * scan.pixel_mm
    _write_plane(path, hu, round_mm / hu.shape[1], scan.step_mm)


def _write_cut(path: Path, measured: MeasuredScans) -> None:
    """Write the section along the core's axis, which the log view shows beside the curves."""
    scan, hu = measured.scans.high, measured.measurement.longitudinal_hu
    if hu.size:
        _write_plane(path, hu, scan.pixel_mm, scan.step_mm)


def _write_plane(path: Path, hu: FloatArray, column_mm: float, row_mm: float) -> None:
    plane = np.nan_to_num(hu, nan=AIR_HU).astype(np.float32)[:, np.newaxis]
    write_nrrd(path, plane, np.diag([column_mm, 1, -row_mm, 1]), compress=False)


def _analyse(folder: Path, settings: SettingsTable, progress: Progress) -> StaticResult:
    chosen = from_table(StaticSettings, settings, folder)
    result = analyse_static(chosen, progress)
    # Circles are in the pixels of the first volume, which must therefore be the high energy.
    if result.measured and result.measured.scans.high.name != shown_name(chosen.inputs[0]):
        raise InputError("The high-energy and low-energy volumes are swapped. Exchange them.")
    return result


def _in_order(scans: Sequence[Scan]) -> list[Scan]:
    """Put the high energy first, and start each scan at the end at which the first began."""
    downward = scans[0].frame[:3, 2]
    ordered = high_then_low(*scans) if len(scans) == 2 else scans
    return [scan if scan.frame[:3, 2] @ downward > 0 else scan.reversed() for scan in ordered]
