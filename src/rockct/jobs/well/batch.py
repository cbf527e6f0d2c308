"""Log a well's sections on a cluster, leaving alone those that are already done."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import cast

from rockct.errors import InputError
from rockct.io.ownership import ELSEWHERE, SUMMARY, read_record
from rockct.io.results import replace_json
from rockct.io.settings import plain
from rockct.jobs.cluster import Cluster
from rockct.jobs.outputs import claimed
from rockct.jobs.static.analysis import analyse_static
from rockct.jobs.static.run import write_static
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.well.sections import (
    LISTINGS,
    Listing,
    Section,
    SectionRules,
    digest,
    files_by_folder,
    is_listings,
    list_stacks,
    sections_of,
    stamp,
)
from rockct.progress import Progress
from rockct.version import __version__


def check_sections_folder(results: Path) -> None:
    """Refuse if a file of the user's has the name of the folder, or of the note kept in it."""
    note = results / LISTINGS
    if results.is_file() or (note.exists() and not is_listings(note)):
        raise InputError(
            f"The results would replace {results if results.is_file() else note}, which is not "
            f"RockCT's. Move it away, or {ELSEWHERE}."
        )


def find_sections(
    files: Mapping[Path, list[Path]],
    rules: SectionRules,
    results: Path,
    cluster: Cluster,
    progress: Progress,
) -> list[Section]:
    """Find the sections among a well's files, and note what each folder holds.

    Headers are read again only in the folders that have changed.
    """
    known = cast(dict[str, Listing], _read_json(results / LISTINGS))
    stamps = {folder: stamp(paths) for folder, paths in files.items()}
    calls = {
        folder: partial(list_stacks, paths)
        for folder, paths in files.items()
        if stamps[folder] not in known
    }
    listings: dict[Path, Listing] = {folder: known.get(stamps[folder], {}) for folder in files}
    for folder, found in cluster.run(calls, "Finding sections", progress).items():
        listings[folder] = _reason(found) if isinstance(found, BaseException) else found
    if sections := sections_of(files, listings, rules):
        results.mkdir(parents=True, exist_ok=True)
        read = {stamps[folder]: each for folder, each in listings.items() if isinstance(each, dict)}
        replace_json(results / LISTINGS, read)
    return sections


def log_sections(
    sections: Mapping[Section, StaticSettings], results: Path, cluster: Cluster, progress: Progress
) -> tuple[dict[Section, str], set[Section]]:
    """Log every section whose results are missing or out of date.

    It returns why each failed section failed, and the sections whose earlier results still hold.
    """
    faults = {section: section.fault for section in sections if section.fault}
    fingerprints = {
        each: _fingerprint(sections[each], results) for each in sections if each not in faults
    }
    kept = {each for each, text in fingerprints.items() if _is_done(results / each.key, text)}
    calls = {
        each: partial(_log_section, sections[each], results / each.key, text)
        for each, text in fingerprints.items()
        if each not in kept
    }
    found = cluster.run(calls, "Logging sections", progress)
    faults |= {each: _reason(error) for each, error in found.items() if error}
    for each in calls.keys() - faults.keys():
        if not _is_done(results / each.key, fingerprints[each]):
            faults[each] = f"Its results did not reach {results}, which every worker must share."
    return faults, kept


def _log_section(settings: StaticSettings, out: Path, fingerprint: str) -> None:
    with claimed(out, "static", settings):
        write_static(analyse_static(settings), out, fingerprint=fingerprint)


def _fingerprint(settings: StaticSettings, results: Path) -> str:
    """A digest of all that decides a section's log, which changes if any of it does."""
    files = [path for path in settings.inputs if path.is_file()]
    for folder in filter(Path.is_dir, settings.inputs):
        files += [path for _, own in files_by_folder(folder, results) for path in own]
    fitted = [path.read_bytes().hex() for path in (settings.correction, settings.profile) if path]
    return digest([__version__, plain(settings), stamp(files), fitted])


def _is_done(folder: Path, fingerprint: str) -> bool:
    """Whether the folder holds whole results with this fingerprint.

    A log that was edited is not joined to the others: its section is logged again.
    """
    record = read_record(folder / SUMMARY)
    return (
        record is not None
        and _read_json(record.path).get("fingerprint") == fingerprint
        and all((folder / name).is_file() for name in record.files)
        and not record.is_edited(folder / "log.csv")
    )


def _read_json(path: Path) -> dict[str, object]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _reason(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError | OSError) else f"It stopped with {error!r}."
