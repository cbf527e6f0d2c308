"""Tell the files that RockCT wrote in a folder from those that are the user's."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import chain, count
from pathlib import Path

from rockct.errors import InputError

SUMMARY = "summary.json"
ELSEWHERE = "choose another folder for the results"
EDITED = re.compile(r"\.edited(-\d+)?(\.[^.]+)?$")
CLOCK_SLACK_SECONDS = 2.0
"""The coarsest file times in use, those of FAT."""


@dataclass(frozen=True)
class Record:
    """What a RockCT summary says of the files beside it. Older ones have no `checksums`."""

    path: Path
    job: str
    files: tuple[str, ...]
    checksums: Mapping[str, str]
    set_aside: Mapping[str, str]
    """The new name of each edited file that this run moved out of its way."""

    def name_of(self, path: Path) -> str | None:
        """The name under which a file is listed, which a drive may spell in another case."""
        if not path.is_file():
            return None
        if path.name in self.files:
            return path.name
        alike = (name for name in self.files if folded(name) == folded(path.name))
        return next((name for name in alike if is_among(path, [path.parent / name])), None)

    def vouches_for(self, path: Path) -> bool:
        """Whether the file is known to be byte for byte as it was written."""
        known = self.checksums.get(self.name_of(path) or "")
        return known is not None and not path.is_symlink() and known == checksum(path)

    def is_edited(self, path: Path) -> bool:
        """Whether a file has changed since it was written: by its checksum, or else by its time."""
        if self.checksums:
            return not self.vouches_for(path)
        return is_newer(path, self.path)  # the summary was written last


def read_record(path: Path) -> Record | None:
    """Read a summary's list of its files; None if it is missing, damaged or another program's."""
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        job, files = summary["job"], summary["files"]
        if "rockct_version" not in summary or not isinstance(files, list):
            return None
        checksums, set_aside = (dict(summary.get(key, {})) for key in ("checksums", "set_aside"))
        # A name with a folder in it would lead out of the results.
        if any(Path(name).name != name for name in [*files, *set_aside, *set_aside.values()]):
            return None
        return Record(path, str(job), tuple(files), checksums, set_aside)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def without_results(paths: Iterable[Path]) -> list[Path]:
    """The files, less RockCT's results and edited copies of them, in a search for input."""
    paths = list(paths)
    records = {folder: read_record(folder / SUMMARY) for folder in {path.parent for path in paths}}

    def is_result(path: Path) -> bool:
        record = records[path.parent]
        return record is not None and bool(
            path.name == SUMMARY or record.name_of(path) or EDITED.search(path.name)
        )

    return [path for path in paths if not is_result(path)]


def check_room(
    out: Path, job: str, patterns: Iterable[str], inputs: list[Path], masks: list[Path]
) -> Record | None:
    """Refuse unless each file that matches one of the patterns is an earlier result of this job.

    Case is ignored on every system, since folders travel. The inputs in `masks` are let pass:
    the result makes way for them. Returns the record of the earlier results.
    """
    record = read_record(out / SUMMARY)
    if record and record.job != job:
        raise InputError(
            f"{out} holds the results of rockct {record.job}, which those of {job} would replace. "
            f"Move them away, or {ELSEWHERE}."
        )
    wanted = [folded(pattern) for pattern in (SUMMARY, *patterns)]
    foreign = []
    for path in sorted(out.iterdir()):
        if not any(fnmatchcase(folded(path.name), pattern) for pattern in wanted):
            continue
        if is_among(path, masks) or (record and path.name == SUMMARY):
            continue
        if is_among(path, inputs):
            raise InputError(
                f"The results would replace {path}, which is an input of this run. Give it "
                f"another name, or {ELSEWHERE}."
            )
        if not (record and record.name_of(path)):
            foreign.append(path.name)
    if SUMMARY in foreign:
        raise InputError(
            f"{out / SUMMARY} is damaged or is not RockCT's, so the results would replace files "
            f"that may be yours: {', '.join(foreign)}. Move these away, or {ELSEWHERE}."
        )
    if foreign:
        raise InputError(
            f"The results would replace {', '.join(foreign)} in {out}, which no earlier run of "
            f"rockct {job} lists as its own. Move {'them' if len(foreign) > 1 else 'it'} away, or "
            f"{ELSEWHERE}."
        )
    return record


def name_for_edited(path: Path) -> Path:
    """A free name beside the file: log.edited.csv, then log.edited-2.csv."""
    taken = {folded(each.name) for each in path.parent.iterdir()}
    numbers = chain([""], (f"-{n}" for n in count(2)))
    names = (f"{path.stem}.edited{number}{path.suffix}" for number in numbers)
    return path.with_name(next(name for name in names if folded(name) not in taken))


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_newer(path: Path, other: Path) -> bool:
    return path.stat().st_mtime > other.stat().st_mtime + CLOCK_SLACK_SECONDS


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether it is one of these files, through whatever link or spelling."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def folded(name: str) -> str:
    """A file's name in a form that is the same for two that Windows or macOS takes for one."""
    return unicodedata.normalize("NFC", name).casefold()
