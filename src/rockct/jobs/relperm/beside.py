"""Find the tables that lie beside a case file."""

from dataclasses import replace
from pathlib import Path

from rockct.errors import InputError
from rockct.io.flood_logs import is_pressure_log
from rockct.io.lab_table import LabTable, read_lab_table
from rockct.io.ownership import SUMMARY, read_record
from rockct.io.plug_profiles import read_porosity_table
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.words import listed

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls")
LEAST_SPAN, MOST_SPAN = 0.85, 1.02
"""Of the plug's length: what a porosity profile of the same plug spans."""
SAME_POROSITY = 0.02
"""Two measurements of one plug's porosity agree within this."""


def with_tables_found(settings: RelpermSettings, notes: list[str]) -> RelpermSettings:
    """The settings with every table named, so that they repeat the run wherever they are saved."""
    folder = settings.folder
    if not (folder and settings.find_tables):
        return replace(settings, find_tables=False)
    if not folder.is_dir():
        raise InputError(f"{folder} is no folder. Check the setting 'folder'.")
    pressure, production, steps = settings.pressure, settings.production, settings.steps
    if not (pressure or steps) and (settings.stages or settings.flood):
        pressure = _named(folder, "pressure")
    if not (pressure or steps or settings.flood):
        steps = _named(folder, "steps")
    if not (pressure or steps):
        pressure = _only_pressure_log(folder, notes)
    found = replace(settings, find_tables=False, pressure=pressure, steps=steps)
    if not settings.flood:
        found = replace(
            found,
            profiles=settings.profiles or _named(folder, "profiles"),
            production=production or _named(folder, "production"),
            porosity_profile=settings.porosity_profile
            or _named(folder, "porosity")
            or _porosity_above(folder, settings, notes),
        )
    if taken := [path.name for path in _tables(found) if path not in _tables(settings)]:
        notes.append(f"Found beside the case: {listed(taken)}.")
    return found


def _tables(settings: RelpermSettings) -> list[Path]:
    paths = (settings.pressure, settings.steps, settings.profiles, settings.production)
    return [path for path in (*paths, settings.porosity_profile) if path]


def _tables_in(folder: Path) -> list[Path]:
    """The user's own tables: neither a run's results, nor office programs' hidden files."""
    record = read_record(folder / SUMMARY)
    return [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in TABLE_SUFFIXES
        and path.is_file()
        and not path.name.startswith((".", "~$"))
        and not (record and record.name_of(path))
    ]


def _named(folder: Path, stem: str) -> Path | None:
    found = [path for path in _tables_in(folder) if path.stem.lower() == stem]
    if len(found) > 1:
        raise InputError(
            f"{folder} holds {listed(path.name for path in found)}. Name the one to use in the "
            "case file or with an option."
        )
    return found[0] if found else None


def _only_pressure_log(folder: Path, notes: list[str]) -> Path | None:
    found = [path for path in _tables_in(folder) if (lab := _tried(path)) and is_pressure_log(lab)]
    if len(found) > 1:
        raise InputError(
            f"Several tables in {folder} hold a pressure against time: "
            f"{listed(path.name for path in found)}. Name one with --pressure."
        )
    if found:
        notes.append(f"{found[0].name} is the only table there with times and a pressure drop.")
    return found[0] if found else None


def _tried(path: Path) -> LabTable | None:
    try:
        return read_lab_table(path, is_pressure_log)
    except InputError:  # a file that nobody named may be anything
        return None


def _porosity_above(folder: Path, settings: RelpermSettings, notes: list[str]) -> Path | None:
    """The porosity in the folder above, which several floods of one plug may share, if it fits."""
    if not settings.length_mm:
        return None
    try:
        if not (path := _named(folder.resolve().parent, "porosity")):
            return None
        profile, _ = read_porosity_table(path, settings.length_mm)
    except (InputError, OSError):
        return None
    span_mm, mean = profile.position_mm[-1] - profile.position_mm[0], profile.value.mean()
    fits = LEAST_SPAN <= span_mm / settings.length_mm <= MOST_SPAN
    fits = fits and abs(mean - (settings.porosity or mean)) <= SAME_POROSITY
    notes.append(
        f"{path.name} in the folder above spans {span_mm:.4g} mm with a mean of {mean:.3f}, so it "
        f"was {'' if fits else 'not '}taken as this plug's."
    )
    return path if fits else None
