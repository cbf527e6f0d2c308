"""The data files of a core log."""

import csv
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rockct.io.las import LasCurve, write_las
from rockct.io.nrrd import nrrd_writer
from rockct.io.settings import write_toml
from rockct.io.tables import by_column, write_csv
from rockct.jobs.static.analysis import StaticResult
from rockct.jobs.static.anchored import write_anchor_csv
from rockct.jobs.static.measured import MeasuredScans, chosen_slices
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.static.summary import LogSummary
from rockct.progress import Progress
from rockct.static.calibration.maps import PROPERTIES, VoxelCalibration, map_grid, map_slices
from rockct.static.flags import MEANINGS, Flag
from rockct.static.interpretation.lithotypes import suggest_lithotypes
from rockct.static.log import CoreLog, empty_log
from rockct.version import __version__


def log_columns(log: CoreLog) -> dict[str, Any]:
    """The columns of log.csv."""
    return {
        "position_mm": log.position_mm,
        "depth": log.depth,
        "rhob": log.rhob,
        "electron_density": log.electron_density,
        "zeff": log.zeff,
        "pef": log.pef,
        "rhob_sd": log.rhob_sd,
        "pef_sd": log.pef_sd,
        "lithology": log.lithology_names,
        "porosity": log.porosity,
        "excluded_fraction": log.excluded_fraction,
        "flag": log.flag_names,
        "void_fraction": log.void_fraction,
        "ct_hu": log.ct_hu,
        "ct_low_hu": log.ct_low_hu,
        "slice": np.where(log.slices < 0, np.nan, log.slices),
        "lithotype": log.lithotype_names,
        "fractures_per_m": log.fractures_per_m,
        "heterogeneity_hu": log.heterogeneity_hu,
        "rhob_error": log.rhob_error,
        "pef_error": log.pef_error,
        "porosity_error": log.porosity_error,
        "grain_density": log.grain_density,
        "mineral_share": log.mineral_share,
    }


def read_log_csv(path: Path) -> CoreLog:
    """A log.csv that RockCT wrote, less its lithologies and lithotypes."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    blank = empty_log(np.zeros(len(rows)), Flag(0))
    columns: dict[str, Any] = {
        name: np.array([float(row[name] or "nan") for row in rows])
        for name in vars(blank).keys() & rows[0].keys() - {"lithology", "lithotype"}
    }
    flags = [sum(Flag[word.upper()] for word in row["flag"].split("+") if word) for row in rows]
    slices = [int(row["slice"]) for row in rows]
    return replace(blank, **columns, flags=np.array(flags), slices=np.array(slices))


def write_interpretation(folder: Path, log: CoreLog, summary: LogSummary) -> None:
    """The plugs used and suggested, and the lithotypes in use or else those suggested."""
    if summary["anchor"]:
        write_anchor_csv(folder, summary["anchor"])
    if summary["plugs"]:
        write_csv(folder / "plugs.csv", by_column(summary["plugs"]))
    if lithotypes := log.lithotypes or suggest_lithotypes(log.pef, log.rhob):
        comment = "Rename or reshape these, and copy them to the end of a settings file."
        write_toml(folder / "lithotypes.toml", {"lithotypes": lithotypes}, comment)


def write_log_las(
    path: Path,
    log: CoreLog,
    settings: StaticSettings,
    summary: LogSummary,
    *,
    keep_rows: bool = False,
) -> None:
    lithology, lithotype = (
        np.where(n < 0, np.nan, n + 1.0) for n in (log.lithology, log.lithotype)
    )
    curves = [
        LasCurve("RHOB", "G/C3", "Bulk density", log.rhob),
        LasCurve("RHOE", "G/C3", "Electron density index", log.electron_density),
        LasCurve("ZEFF", "", "Effective atomic number", log.zeff),
        LasCurve("PEF", "B/E", "Photoelectric factor", log.pef),
        LasCurve("PHID", "V/V", "Density porosity", log.porosity),
        LasCurve("LITH", "", "Lithology code", lithology),
        LasCurve("CT", "HU", "CT number at the higher or only energy", log.ct_hu),
        LasCurve("CTLOW", "HU", "CT number at the lower energy", log.ct_low_hu),
        LasCurve("EXCL", "V/V", "Share of the section left out", log.excluded_fraction),
        LasCurve("VOID", "V/V", "Fractures and vugs within the rim", log.void_fraction),
        LasCurve("RHOB_SD", "G/C3", "Standard deviation of RHOB from noise", log.rhob_sd),
        LasCurve("PEF_SD", "B/E", "Standard deviation of PEF from noise", log.pef_sd),
        LasCurve("LTYPE", "", "Lithotype code", lithotype),
        LasCurve("FRAC", "1/M", "Length of fractures over area", log.fractures_per_m),
        LasCurve("HETER", "HU", "Scatter within the rock, less noise", log.heterogeneity_hu),
        LasCurve("RHOB_ERR", "G/C3", "95 % half-width of RHOB from all causes", log.rhob_error),
        LasCurve("PEF_ERR", "B/E", "95 % half-width of PEF from all causes", log.pef_error),
        LasCurve("PHID_ERR", "V/V", "95 % half-width of PHID from all causes", log.porosity_error),
        LasCurve("RHOMA", "G/C3", "Grain density that PHID rests on", log.grain_density),
        LasCurve(
            "MINERAL", "V/V", "Share of the first named mineral in the solid", log.mineral_share
        ),
        LasCurve("FLAG", "", "Sum of the flag codes", log.flags.astype(float)),
    ]
    parameters: dict[str, tuple[str | float, str]] = {"SECT": (summary["section"], "Section")}
    if summary["method"]:
        parameters["METH"] = (settings.method, "Calibration method")
        parameters["BASIS"] = (summary["basis"] or "", "What the log rests on")
        if settings.minerals:
            parameters["MINS"] = (" ".join(settings.minerals), "Minerals solved for")
        parameters["RHOF"] = (settings.pore_fluid_density, "Pore fluid density, g/cm3")
    notes = [
        f"Written by RockCT {__version__}",
        *(f"LITH {code} = {each.name}" for code, each in enumerate(log.lithologies, start=1)),
        *(f"LTYPE {code} = {each.name}" for code, each in enumerate(log.lithotypes, start=1)),
        *(f"FLAG {int(flag)} = {flag.text} ({meaning})" for flag, meaning in MEANINGS.items()),
        *(f"Warning - {warning}" for warning in summary["warnings"]),
    ]
    write_las(
        path,
        log.depth,
        settings.depth_unit,
        [curve for curve in curves if np.isfinite(curve.values).any()],
        well={
            "WELL": settings.well or summary["section"],
            "COMP": settings.company,
            "FLD": settings.project,
        },
        parameters=parameters,
        notes=notes,
        keep_rows=keep_rows,
    )


def write_maps(
    folder: Path,
    result: StaticResult,
    measured: MeasuredScans,
    progress: Progress,
    *,
    compress: bool = True,
) -> None:
    settings, scans = result.settings, measured.scans
    calibration = None
    if result.read_voxels and result.conversion and scans.low:
        anchor = result.anchored.anchor if result.anchored else None
        calibration = VoxelCalibration(
            scans.low, result.log, result.read_voxels, result.conversion, anchor
        )
    whole = map_grid(scans.high)
    cropped = (
        map_grid(scans.high, measured.measurement.core_window) if settings.crop_maps else whole
    )
    # The regions include the rods, so they are never cropped.
    grids = {"regions": whole} | (dict.fromkeys(PROPERTIES, cropped) if calibration else {})
    slices = chosen_slices(settings, len(scans.high))
    with ExitStack() as stack:
        appenders = {
            name: stack.enter_context(
                nrrd_writer(
                    folder / f"{name}.nrrd",
                    grid.shape,
                    grid.ijk_to_lps,
                    np.uint8 if name == "regions" else np.float32,
                    compress=compress,
                )
            )
            for name, grid in grids.items()
        }
        for plane in map_slices(scans.high, measured.regions, slices, whole, calibration, progress):
            for name, append in appenders.items():
                append(plane[name][grids[name].window])
