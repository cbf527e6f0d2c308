"""Choose the folder for a run's results when the user names none."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from rockct.errors import InputError
from rockct.io.ownership import SUMMARY, read_record
from rockct.io.results import holding, safe_name
from rockct.io.settings import SETTINGS_FILE, paths_in, read_settings

SUBJECT = ("inputs", "image", "file", "standards", "tables", "references", "scans", "folder")
"""The settings that name what is measured. The rest say how."""
NAMES_OF_A_PART = ("series", "section", "name", "well")
"""The settings that tell apart things measured in the same files, if both runs give them."""
CHOICES_OF_A_PART = ("sheet", "core_number")
"""The same, for settings that pick a part when they are left out, which may be another."""
LISTED_IN_A_FILE = ("flood", "profile")
"""These jobs are named after a list of scans, which may grow or shrink between runs."""


def default_folders(job: str, settings: Any, settings_file: Path | None) -> Iterator[Path]:
    """The folders to try in turn: INPUT-job, and then longer names."""
    if settings_file and job in LISTED_IN_A_FILE:
        first = settings_file.resolve()
    else:
        first = next(iter(_subject(settings)), Path("rockct")).resolve()
    name = safe_name(first.name if first.is_dir() else Path(first.name.removesuffix(".gz")).stem)
    yield Path(f"{name}-{job}")
    longer = f"{safe_name(first.parent.name)}-{name}-{job}"
    yield Path(longer)
    yield from (Path(f"{longer}-{number}") for number in count(2))


def holds_another_input(folder: Path, job: str, settings: Any) -> bool:
    """Whether a folder holds the results of another input than these settings name.

    Results whose settings cannot be read are taken for another input's.
    """
    if not folder.is_dir():
        return False
    with holding(folder):
        if not read_record(folder / SUMMARY):
            return False
        try:
            earlier = read_settings(type(settings), folder / SETTINGS_FILE)
        except InputError:
            return True
    if _is_another_part(earlier, settings):
        return True
    before, now = ({path.resolve() for path in _subject(each)} for each in (earlier, settings))
    if job in LISTED_IN_A_FILE:
        return not (before <= now or now <= before)
    return before != now


def _is_another_part(earlier: Any, settings: Any) -> bool:
    """Whether two runs measure different things, even if they read the same files."""
    for name in (*NAMES_OF_A_PART, *CHOICES_OF_A_PART):
        before, now = getattr(earlier, name, None), getattr(settings, name, None)
        if before != now and (name in CHOICES_OF_A_PART or (before and now)):
            return True
    return False


def _subject(settings: Any) -> list[Path]:
    """The files and folders that are measured."""
    # A fit to a flood's results is of that flood, wherever its case file lies.
    if flood := getattr(settings, "flood", None):
        return [flood]
    return paths_in([getattr(settings, name, None) for name in SUBJECT])
