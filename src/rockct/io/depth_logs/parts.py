"""Make one log of a file that holds several: the frames of DLIS, or the data sections of LAS."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.choices import choose
from rockct.io.depth_logs.depth_units import find_depth_scale
from rockct.io.depth_logs.log import DEPTH_WORDS, Column, Log, name_words
from rockct.porosity.sampling import resampled
from rockct.units import MM_PER_DEPTH_UNIT

INDEX_WORDS = DEPTH_WORDS | {"tdep", "dmea", "dep", "глубина"}
TIME_WORDS = {"time", "etim", "tim", "date", "datetime", "twt", "owt", "s", "ms", "sec", "min"}
MORE_DEPTH = 0.05
"""A part that is left out deserves a warning if it would lengthen the log by this share."""

Preference = Callable[[Log], float]


@dataclass(frozen=True, eq=False)
class Part:
    """A frame or a section of data that has not been read yet.

    Parts of one `group` were recorded together. A `spare` one is read only if it is named.
    """

    name: str
    well: str
    read: Callable[[], Log]
    group: int = 0
    spare: bool = False


def depth_index(path: Path, names_and_units: Sequence[tuple[str, str]]) -> int:
    """Which curve is the depth: the first, unless that counts time or rows."""
    named = [
        index
        for index, (name, _) in enumerate(names_and_units)
        if INDEX_WORDS.intersection(name_words(name)[:1])
    ]
    name, unit = names_and_units[0]
    is_time = bool(TIME_WORDS.intersection(name_words(name)[:1] + name_words(unit)))
    if 0 in named or (find_depth_scale(unit) and not is_time and not named):
        return 0
    if named:
        return named[0]
    if is_time:
        raise InputError(
            f"{path} is indexed by time ({name}), and has no curve of depth. Export the log "
            "against depth, or name its depth curve DEPT."
        )
    return 0


def numbered(names: Sequence[str]) -> list[str]:
    """Tell curves of one name apart, as GR:1, GR:2 and so on."""
    keys = [name.casefold() for name in names]
    return [
        f"{name}:{keys[: index + 1].count(key)}" if keys.count(key) > 1 else name
        for index, (name, key) in enumerate(zip(names, keys, strict=True))
    ]


def choose_part(
    path: Path, parts: list[Part], well: str | None, sheet: str | None, prefer: Preference | None
) -> Log:
    """The part that is named, or else the best one, with the curves recorded beside it."""
    parts = [
        replace(part, name=name)
        for part, name in zip(parts, numbered([part.name for part in parts]), strict=True)
    ]
    wells = list({part.well.casefold(): part.well for part in parts if part.well}.values())
    if wells and (well or not sheet):
        chosen = choose(path, "well", wells, well).casefold()
        parts = [part for part in parts if part.well.casefold() in (chosen, "")]
    if sheet:
        named = choose(path, "sheet", [part.name for part in parts], sheet)
        parts = [part for part in parts if part.name == named]
    logs: dict[Part, Log] = {}
    faults: dict[Part, InputError] = {}
    for part in [part for part in parts if not part.spare] or parts:
        try:
            log = part.read()
            if not np.isfinite(log.top).any():
                raise InputError(f"{path} has no rows of data with a depth.")
            logs[part] = log
        except InputError as error:
            faults[part] = error
    if not logs:
        raise next(iter(faults.values()))
    main = max(logs, key=lambda part: (prefer(logs[part]) if prefer else 0, _bulk(logs[part])))
    log = logs[main]
    if len(parts) > 1 or sheet:
        log.notes.append(f"The depths are those of the part {main.name}.")
    for part in parts:
        if part in faults:
            log.warnings.append(f"The part {part.name} is left out. {faults[part]}")
        elif part not in logs:
            log.notes.append(f"The part {part.name} is no log, and was not read.")
        elif part is not main:
            log = _with_other(log, part.name, logs[part], joins=part.group == main.group)
    return log


def _bulk(log: Log) -> float:
    """The length logged, summed over the curves."""
    filled = sum(np.isfinite(column.values).mean() for column in log.columns)
    span = np.nanmax(log.top) - np.nanmin(log.top)
    return float(filled * span * MM_PER_DEPTH_UNIT[log.depth_unit or "m"])


def _with_other(log: Log, name: str, other: Log, *, joins: bool) -> Log:
    """Add another part's curves to the log if it `joins`, and say what is left out."""
    depth = other.top
    if log.depth_unit and other.depth_unit:
        depth = depth * MM_PER_DEPTH_UNIT[other.depth_unit] / MM_PER_DEPTH_UNIT[log.depth_unit]
    top, base = np.nanmin(log.top), np.nanmax(log.top)
    beyond = max(0.0, float(top - np.nanmin(depth))) + max(0.0, float(np.nanmax(depth) - base))
    extent = f"{np.nanmin(depth):.7g} to {np.nanmax(depth):.7g} {log.depth_unit or ''}".strip()
    if beyond > MORE_DEPTH * (base - top):
        log.warnings.append(
            f"{log.path.name}: the part {name}, from {extent}, reaches beyond the one that was "
            f"read. `rockct well-log --sheet {name}` reads it, and writes it as a LAS file."
        )
    if not joins or bool(log.depth_unit) != bool(other.depth_unit):
        log.notes.append(f"The part {name}, from {extent}, was not read.")
        return log
    distinct, rows = np.unique(depth, return_index=True)
    distinct, rows = distinct[np.isfinite(distinct)], rows[np.isfinite(distinct)]
    held = {column.name for column in log.columns}
    added: list[Column] = [
        replace(
            column,
            values=resampled(distinct, column.values[rows], log.top),
            remark=f"{column.remark} {column.name} was interpolated from the part {name}.".strip(),
        )
        for column in other.columns
        if column.name not in held
    ]
    return replace(log, columns=[*log.columns, *added])
