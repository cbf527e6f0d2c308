"""The data files of a core log."""

import csv
from contextlib import ExitStack
from pathlib import Path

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
from rockct.static.columns import COLUMNS, LAS_UNITS, Column, Joining, Kind, las_columns
from rockct.static.flags import MEANINGS, Flag
from rockct.static.interpretation.lithotypes import suggest_lithotypes
from rockct.static.log import CoreLog, empty_log
from rockct.version import __version__
from rockct.volume import FloatArray, IntArray

LogColumns = dict[str, FloatArray | list[str]]
"""Numbers or words, under the names of `COLUMNS`."""


def log_columns(log: CoreLog) -> LogColumns:
    """The columns of log.csv."""
    return {name: _cells(log, column) for name, column in COLUMNS.items()}


def _cells(log: CoreLog, column: Column) -> FloatArray | list[str]:
    if column.kind in (Kind.ROCK, Kind.FLAGS):
        return log.words(column)
    values = log.values(column)
    return np.where(values < 0, np.nan, values) if column.kind is Kind.INDEX else values


def read_log_csv(path: Path) -> CoreLog:
    """Read a section's log.csv, as RockCT wrote it, for a well to join.

    Its lithologies and lithotypes are not read. A column that the file lacks is left missing.
    """
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    read = {
        column: _parsed([row[name] for row in rows], column.kind)
        for name, column in COLUMNS.items()
        if name in rows[0] and column.joining is not Joining.NAMED_AGAIN
    }
    return empty_log(np.zeros(len(rows)), Flag(0)).with_values(read)


def _parsed(cells: list[str], kind: Kind) -> FloatArray | IntArray:
    if kind is Kind.FLAGS:
        return np.array([int(Flag.from_text(cell)) for cell in cells])
    if kind is Kind.INDEX:
        return np.array([int(cell or -1) for cell in cells])
    return np.array([float(cell or "nan") for cell in cells])


def _las_curves(log: CoreLog) -> list[LasCurve]:
    """The curves that have any value."""
    curves = []
    for column in las_columns():
        values = log.values(column).astype(float)
        if column.kind is Kind.ROCK:
            values = np.where(values < 0, np.nan, values + 1)
        if column.las and np.isfinite(values).any():
            unit = LAS_UNITS.get(column.unit, column.unit.upper())
            curves.append(LasCurve(column.las.mnemonic, unit, column.las.description, values))
    return curves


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
    """Write log.las, with a key to its codes and the warnings. `keep_rows` is `write_las`'s."""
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
        _las_curves(log),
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
    """Write the label map of the regions and, with two energies, the maps of the properties."""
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
