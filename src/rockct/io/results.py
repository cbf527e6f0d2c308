"""Write a job's files so that the folder holds the old results or the new, and loses nothing."""

import glob
import json
import math
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rockct.errors import InputError
from rockct.io.lock import locked
from rockct.io.ownership import (
    ELSEWHERE,
    Record,
    check_room,
    checksum,
    folded,
    is_among,
    name_for_edited,
    read_record,
)
from rockct.io.ownership import SUMMARY as SUMMARY
from rockct.io.settings import FORMAT, parse_settings, paths_in, plain, read_settings
from rockct.io.swap import settle, swap
from rockct.version import __version__

DRAFT_PREFIX = ".unfinished-draft-"
MASK_SETTINGS = ("regions", "pore_mask")
"""These name a result that is meant to be edited and given back, often where it lies."""

_held: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


@dataclass
class Draft:
    """A hidden folder in which to write, and the summary that will go with its files."""

    folder: Path
    summary: Mapping[str, object] = field(default_factory=dict)


@dataclass
class _Fates:
    """What becomes of the earlier results. Those not named here stay, as the user's."""

    leaving: list[str] = field(default_factory=list)
    set_aside: dict[str, str] = field(default_factory=dict)
    still_listed: dict[str, str] = field(default_factory=dict)
    """The results that stay because they are inputs, with their checksums."""


@contextmanager
def holding(out: Path) -> Iterator[None]:
    """Have the folder to oneself, with what a killed run left there put right. May be nested."""
    if out.resolve() in _held.get():
        yield
        return
    if file := next(filter(Path.is_file, (out, *out.parents)), None):
        raise InputError(f"{file} is a file. Name a folder for the results.")
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    token = _held.set(_held.get() | {out.resolve()})
    try:
        out.mkdir(parents=True, exist_ok=True)
        with locked(out):
            _recover(out)
            yield
    finally:
        _held.reset(token)
        with suppress(OSError):  # only empty folders go
            for folder in made:
                folder.rmdir()


def check_folder(out: Path, job: str, settings: object, patterns: Iterable[str]) -> None:
    """Refuse if files with such names would replace an input, or anything but earlier results."""
    check_room(out, job, patterns, paths_in(settings), _masks(settings))


@contextmanager
def results_draft(
    out: Path, job: str, settings: object, attach: Iterable[Path] = ()
) -> Iterator[Draft]:
    """Move the draft into `out` if the block ends well, and otherwise leave `out` as it was.

    Only what the earlier run lists is replaced or removed, and only if it is unedited and the
    settings do not name it. The files in `attach` are copied in with the results.
    """
    with holding(out):
        # mkdtemp, or moving a file out of its folder, would leave results to their owner alone.
        draft = Draft(out / f"{DRAFT_PREFIX}{secrets.token_hex(4)}")
        draft.folder.mkdir()
        try:
            yield draft
            copies = [shutil.copyfile(path, draft.folder / path.name) for path in attach]
            _publish(draft, out, job, settings, [out / path.name for path in copies])
        finally:
            shutil.rmtree(draft.folder, ignore_errors=True)


def set_aside_warnings(out: Path) -> list[str]:
    """What the last run in this folder did with results that had been edited."""
    record = read_record(out / SUMMARY)
    return [
        f"{out / name} had been edited, and is kept as {new_name}."
        for name, new_name in (record.set_aside.items() if record else ())
    ]


def write_json(path: Path, content: Mapping[str, object]) -> None:
    """Write JSON that every program reads: arrays as lists, and NaN as null."""
    text = json.dumps(_json_ready(content), indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def replace_json(path: Path, content: Mapping[str, object]) -> None:
    """Write JSON so that a reader finds the old file or the whole new one."""
    partial = path.with_name(f".{path.name}.partial")
    write_json(partial, content)
    partial.replace(path)


def safe_name(text: str) -> str:
    """Text as a part of a file name that every system accepts."""
    return re.sub(r"[^\w.-]+", "-", text).strip("-.")[:60] or "unnamed"


def _recover(out: Path) -> None:
    """Put right what a killed run left in the folder."""
    settle(out)
    for draft in out.glob(f"{DRAFT_PREFIX}*"):
        shutil.rmtree(draft, ignore_errors=True)
    # Earlier versions hid the files that they were replacing.
    hidden = next(out.glob(f".unfinished-*/old/{SUMMARY}"), None)
    if hidden and not (out / SUMMARY).exists():
        raise InputError(
            f"A run was killed while it replaced the results in {out}, and the earlier ones are "
            f"in {hidden.parent}. Move the files in that folder back, or {ELSEWHERE}."
        )


def _masks(settings: object) -> list[Path]:
    return paths_in([getattr(settings, name, None) for name in MASK_SETTINGS])


def _publish(draft: Draft, out: Path, job: str, settings: object, attached: list[Path]) -> None:
    """Add the summary to a finished draft, and exchange it for the earlier results."""
    # An export's settings name its attachments where they will lie.
    arriving = {path.resolve() for path in attached}
    inputs, masks = (
        [path for path in paths if path.resolve() not in arriving]
        for paths in (paths_in(settings), _masks(settings))
    )
    present = {folded(path.name): path for path in out.iterdir()}
    for path in list(draft.folder.iterdir()):
        if (same := present.get(folded(path.name))) and is_among(same, masks):
            path.rename(path.with_stem(f"{path.stem}-used"))
    checksums = {path.name: checksum(path) for path in draft.folder.iterdir()}
    record = check_room(out, job, map(glob.escape, checksums), inputs, [])
    fates = _fates(record, draft.folder, inputs, type(settings)) if record else _Fates()
    checksums = dict(sorted((checksums | fates.still_listed).items()))
    heading = {"format": FORMAT, "job": job, "rockct_version": __version__}
    listing = {"files": list(checksums), "checksums": checksums, "set_aside": fates.set_aside}
    write_json(draft.folder / SUMMARY, {**heading, **draft.summary, **listing})
    swap(out, draft.folder, fates.leaving, fates.set_aside)


def _fates(record: Record, draft: Path, inputs: list[Path], kind: type) -> _Fates:
    """Decide what becomes of each earlier result.

    Also drops from the draft each file of settings that says what the user's copy does.
    """
    fates = _Fates()
    new = {folded(path.name): path for path in draft.iterdir()}
    for path in filter(record.name_of, sorted(record.path.parent.iterdir())):
        successor = new.get(folded(path.name))
        if is_among(path, inputs):
            if record.vouches_for(path):
                fates.still_listed[path.name] = checksum(path)
        elif successor and _is_users_wording(path, successor, record, kind):
            successor.unlink()
        elif not record.is_edited(path):
            fates.leaving.append(path.name)
        elif successor:
            fates.set_aside[path.name] = name_for_edited(path).name
    return fates


def _is_users_wording(path: Path, successor: Path, record: Record, kind: type) -> bool:
    """Whether the user has edited a file of settings without changing what it means."""
    if path.suffix != ".toml" or record.vouches_for(path):
        return False
    try:
        new: object = parse_settings(kind, successor.read_text(encoding="utf-8"), path.parent)
        return bool(plain(read_settings(kind, path)) == plain(new))
    except InputError:
        return False


def _json_ready(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
