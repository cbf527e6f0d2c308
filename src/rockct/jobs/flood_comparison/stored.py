"""Find and open the stored results of a flood."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from rockct.errors import InputError
from rockct.io.cells import Row
from rockct.io.ownership import SUMMARY, read_record
from rockct.io.tables import read_table
from rockct.jobs.flood.summary_types import FloodSummary

SERIES = "series.csv"
REMEDY = "Run rockct flood again, or give the flood's experiment file."


@dataclass(frozen=True)
class StoredScan:
    """The cells of a row of series.csv that a comparison needs. An empty one is None."""

    minutes: float
    stage: int
    """From 1, and 0 before any injection."""
    injected_ml: float | None
    """In its own stage."""
    mean_so: float | None
    recovery_percent: float | None
    mean_so_error: float | None
    recovery_percent_error: float | None


NEEDED_COLUMNS = ("minutes", "stage", "mean_so", "recovery_percent")


@dataclass(frozen=True)
class StoredFlood:
    """A flood's results as they were read from their folder.

    The summary of an earlier release lacks many of the keys of `FloodSummary`.
    """

    folder: Path
    summary: FloodSummary
    scans: list[StoredScan]
    is_edited: bool

    @property
    def restarts_at_each_stage(self) -> bool:
        """Whether it is of a release that counted recovery and volumes by stage alone."""
        return "initial_oil" not in self.summary


def is_experiment(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.is_dir()


def results_folder(path: Path) -> Path:
    """The folder of a flood's results, from its own path or that of a file in it."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a folder of results of rockct flood.")
    folder = path if path.is_dir() else path.parent
    record = read_record(folder / SUMMARY)
    if record and record.job != "flood":
        raise InputError(f"{folder} holds the results of rockct {record.job}, not of a flood.")
    if record and (path.is_dir() or path.name == SUMMARY or record.name_of(path)):
        return folder
    if path.is_dir() and (folder / SUMMARY).exists():
        raise InputError(f"{folder / SUMMARY} is damaged, or is not RockCT's. {REMEDY}")
    experiments = sorted(folder.glob("*.toml"))
    example = f", such as {experiments[0]}" if experiments and path.is_dir() else ""
    raise InputError(
        f"{path} is not the results of a flood. Give the folder that rockct flood wrote, or an "
        f"experiment file{example}."
    )


def read_stored_flood(folder: Path) -> StoredFlood:
    """Open a folder that `results_folder` gave. A spreadsheet may have saved its series again."""
    summary = cast(FloodSummary, json.loads((folder / SUMMARY).read_text(encoding="utf-8-sig")))
    if not (folder / SERIES).is_file():
        raise InputError(f"{folder} lacks {SERIES}. {REMEDY}")
    record = read_record(folder / SUMMARY)
    is_edited = bool(record and record.checksums and record.is_edited(folder / SERIES))
    return StoredFlood(folder, summary, _read_scans(folder / SERIES), is_edited)


def _read_scans(path: Path) -> list[StoredScan]:
    table = read_table(path)
    lines = [[cell.lower() for cell in row.cells] for row in table.rows]
    header = next((n for n, cells in enumerate(lines) if set(NEEDED_COLUMNS) <= set(cells)), None)
    if header is None:
        raise InputError(f"{path} must have the columns {', '.join(NEEDED_COLUMNS)}. {REMEDY}")
    names = lines[header]

    def cell(row: Row, name: str) -> float | None:
        value = table.number(row, names.index(name)) if name in names else math.nan
        return value if math.isfinite(value) else None

    scans = [
        StoredScan(
            minutes=minutes,
            stage=int(cell(row, "stage") or 0),
            injected_ml=cell(row, "injected_ml"),
            mean_so=cell(row, "mean_so"),
            recovery_percent=cell(row, "recovery_percent"),
            mean_so_error=cell(row, "mean_so_error"),
            recovery_percent_error=cell(row, "recovery_percent_error"),
        )
        for row in table.rows[header + 1 :]
        if (minutes := cell(row, "minutes")) is not None
    ]
    return sorted(scans, key=lambda scan: scan.minutes)
