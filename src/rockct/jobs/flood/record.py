"""A computed flood as a scene keeps it, so that later steps need not read its scans again."""

from pathlib import Path
from typing import TypedDict

from rockct.io.results import write_json
from rockct.io.settings import FORMAT
from rockct.io.tables import write_csv
from rockct.jobs.flood.summary_types import FloodSummary
from rockct.version import __version__

Columns = dict[str, list[float | str | None]]


class FloodRecord(TypedDict):
    """What summary.json, series.csv and profiles.csv would hold."""

    summary: FloodSummary
    series: Columns
    profiles: Columns


def write_record(folder: Path, record: FloodRecord, prefix: str = "") -> list[Path]:
    """Write the three files with `prefix` before their names. The summary's path comes first."""
    names = ("summary.json", "series.csv", "profiles.csv")
    summary, series, profiles = (folder / f"{prefix}{name}" for name in names)
    heading = {"format": FORMAT, "job": "flood", "rockct_version": __version__}
    files = [series.name, profiles.name]
    write_json(summary, {**heading, **record["summary"], "files": files})
    write_csv(series, record["series"])
    write_csv(profiles, record["profiles"])
    return [summary, series, profiles]
