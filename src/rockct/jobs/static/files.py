"""The data files of a core log."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from rockct.io.las import Curve, write_las
from rockct.io.nrrd import nrrd_writer
from rockct.jobs.static.analysis import MeasuredScans, StaticResult, chosen_slices
from rockct.progress import Progress
from rockct.static.flags import MEANINGS
from rockct.static.log import CoreLog
from rockct.static.maps import PROPERTIES, VoxelCalibration, map_grid, map_slices
from rockct.version import __version__


def log_columns(log: CoreLog) -> dict[str, Any]:
    """The columns of log.csv."""
    not_estimated = np.full(len(log.depth), np.nan)
    return {
        "position_mm": log.position_mm,
        "depth": log.depth,
        "rhob": log.rhob,
        "electron_density": log.electron_density,
        "zeff": log.zeff,
        "pef": log.pef,
        "rhob_sd": not_estimated,
        "pef_sd": not_estimated,
        "lithology": log.lithology_names,
        "porosity": log.porosity,
        "excluded_fraction": log.excluded_fraction,
        "flag": log.flag_names,
        "void_fraction": log.void_fraction,
        "ct_hu": log.ct_hu,
        "ct_low_hu": log.ct_low_hu,
        "slice": log.slices,
    }


def write_log_las(path: Path, result: StaticResult) -> None:
    log, settings = result.log, result.settings
    lithology = np.where(log.lithology < 0, np.nan, log.lithology + 1.0)
    curves = [
        Curve("RHOB", "G/C3", "Bulk density", log.rhob),
        Curve("RHOE", "G/C3", "Electron density index", log.electron_density),
        Curve("ZEFF", "", "Effective atomic number", log.zeff),
        Curve("PEF", "B/E", "Photoelectric factor", log.pef),
        Curve("PHID", "V/V", "Density porosity", log.porosity),
        Curve("LITH", "", "Lithology code", lithology),
        Curve("CT", "HU", "CT number at the higher or only energy", log.ct_hu),
        Curve("CTLOW", "HU", "CT number at the lower energy", log.ct_low_hu),
        Curve("EXCL", "V/V", "Share of the section left out", log.excluded_fraction),
        Curve("VOID", "V/V", "Fractures and vugs within the rim", log.void_fraction),
        Curve("FLAG", "", "Sum of the flag codes", log.flags.astype(float)),
    ]
    parameters: dict[str, tuple[str | float, str]] = {"SECT": (result.name, "Section")}
    if result.calibration:
        parameters["METH"] = (settings.method, "Calibration method")
        parameters["RHOF"] = (settings.pore_fluid_density, "Pore fluid density, g/cm3")
    notes = [
        f"Written by RockCT {__version__}",
        *(f"LITH {code} = {each.name}" for code, each in enumerate(log.lithologies, start=1)),
        *(f"FLAG {int(flag)} = {flag.text} ({meaning})" for flag, meaning in MEANINGS.items()),
        *(f"Warning - {warning}" for warning in result.warnings),
    ]
    write_las(
        path,
        log.depth,
        result.scale.unit,
        [curve for curve in curves if np.isfinite(curve.values).any()],
        well={
            "WELL": settings.well or result.name,
            "COMP": settings.company,
            "FLD": settings.project,
        },
        parameters=parameters,
        notes=notes,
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
    if result.calibration and scans.low:
        calibration = VoxelCalibration(
            scans.low, result.calibration.maps, result.log, settings.method, settings.pore_fluid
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
