"""What RockDynamic's step of relative permeability asks of its child process."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

from rockct.io.settings import from_table, paths_in, read_settings, relocated
from rockct.jobs.flood.record import FloodRecord, write_record
from rockct.jobs.messages import Columns, as_lists
from rockct.jobs.outputs import claimed_for_export
from rockct.jobs.relperm.analysis import analyse_relperm
from rockct.jobs.relperm.run import write_relperm
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.relperm.summary import RelpermSummary
from rockct.progress import Progress
from rockct.relperm.result import Match

FLOOD_PREFIX = "flood-"
"""Before the names of the flood's files, which an export puts beside the fit's own."""


class FitRequest(TypedDict):
    """Either a computed flood or a case file, and the settings that the form adds to it."""

    settings: dict[str, object]
    flood: FloodRecord | None
    case: str | None


class Fitted(TypedDict):
    """A fit as the panel shows it.

    Each kind of data has `minutes`, `measured` and `simulated`, and profiles have `position_mm`.
    `files` are the user's files that were read.
    """

    summary: RelpermSummary
    curves: Columns
    pressure: Columns
    profiles: Columns | None
    production: Columns | None
    files: list[str]


def fit(folder: Path, progress: Progress, request: FitRequest) -> Fitted:
    """Fit curves to a flood or a case, and give each kind of data beside its simulation."""
    settings, flood_files = _settings(folder, request)
    result = analyse_relperm(settings, progress)
    read = [path for path in paths_in(result.settings) if path not in flood_files]
    return {
        "summary": result.summary,
        "curves": as_lists(result.curves),
        "pressure": _columns(result.fit.pressure),
        "profiles": _columns(result.fit.profiles) if result.fit.profiles else None,
        "production": _columns(result.fit.production) if result.fit.production else None,
        "files": [str(path) for path in read],
    }


def export(folder: Path, progress: Progress, request: FitRequest, out: str) -> None:
    """Write what the command does to the folder `out`.

    A flood's files and its pressure table go with the results, so that the run repeats.
    """
    settings, attached = _settings(folder, request)
    copy = None
    if request["flood"] and settings.pressure:
        copy = folder / f"{FLOOD_PREFIX}pressure{settings.pressure.suffix}"
        attached.append(copy)
    with claimed_for_export(out, "relperm", settings, folder, [path.name for path in attached]):
        result = analyse_relperm(settings, progress)
        used = result.settings
        if copy and used.pressure:
            shutil.copyfile(used.pressure, copy)
            used = replace(used, pressure=copy)
        moved = relocated(used, folder, Path(out))
        write_relperm(replace(result, settings=moved), Path(out), progress, attached)


def _settings(folder: Path, request: FitRequest) -> tuple[RelpermSettings, list[Path]]:
    """The fit's settings, and the files in `folder` to which the flood was written."""
    if flood := request["flood"]:
        files = write_record(folder, flood, FLOOD_PREFIX)
        table = request["settings"] | {"flood": files[0].name}
        return from_table(RelpermSettings, table, folder), files
    case = read_settings(RelpermSettings, request["case"] or "")
    chosen = from_table(RelpermSettings, request["settings"], folder)
    return replace(case, **{name: getattr(chosen, name) for name in request["settings"]}), []


def _columns(match: Match) -> Columns:
    columns = {"minutes": match.minutes, "measured": match.measured, "simulated": match.simulated}
    if match.position_mm is not None:
        columns["position_mm"] = match.position_mm
    return as_lists(columns)
