"""What RockDynamic's comparison of floods asks of its child process."""

from pathlib import Path
from typing import TypedDict

from rockct.jobs.flood.record import FloodRecord, write_record
from rockct.jobs.flood_comparison.reading import read_floods
from rockct.jobs.flood_comparison.run import run_compare_floods
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.flood_comparison.summary import FloodComparisonSummary, summarise_comparison
from rockct.progress import Progress

THIS_FLOOD = "this flood"
"""The folder, and so the name, of the scene's flood if it has no name to tell it by."""


class RecoveryHistory(TypedDict):
    """One flood's recovery at each of its scans."""

    name: str
    minutes: list[float]
    pore_volumes: list[float | None]
    recovery_percent: list[float | None]
    recovery_percent_error: list[float | None]


class Compared(TypedDict):
    """A comparison's summary, and the history of each flood in it."""

    summary: FloodComparisonSummary
    histories: list[RecoveryHistory]


def compare(
    folder: Path, progress: Progress, flood: FloodRecord | None, paths: list[str], names: list[str]
) -> Compared:
    """Compare the scene's flood, if it is given, and then the floods in `paths`."""
    if flood:
        (folder / THIS_FLOOD).mkdir()
        write_record(folder / THIS_FLOOD, flood)
        paths = [str(folder / THIS_FLOOD), *paths]
    read = read_floods(_settings(paths, names), progress)
    return {
        "summary": summarise_comparison(read.floods, read.inputs_read, read.warnings),
        "histories": [
            {
                "name": each.name,
                "minutes": [point.minutes for point in each.points],
                "pore_volumes": [point.pore_volumes for point in each.points],
                "recovery_percent": [point.recovery_percent for point in each.points],
                "recovery_percent_error": [point.recovery_percent_error for point in each.points],
            }
            for each in read.floods
        ],
    }


def export(folder: Path, progress: Progress, paths: list[str], names: list[str], out: str) -> None:
    """Write what the command does to the folder `out`."""
    run_compare_floods(_settings(paths, names), out, progress)


def _settings(paths: list[str], names: list[str]) -> CompareFloodsSettings:
    return CompareFloodsSettings(inputs=tuple(map(Path, paths)), names=tuple(names))
