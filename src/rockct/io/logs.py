"""Read values against depth, from LAS, DLIS or a table."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import counted, quoted
from rockct.io.depth_logs.checks import check_depths
from rockct.io.depth_logs.dlis import dlis_parts, is_dlis
from rockct.io.depth_logs.las import las_parts
from rockct.io.depth_logs.log import Log
from rockct.io.depth_logs.parts import Preference, choose_part
from rockct.io.depth_logs.table import read_log_table
from rockct.io.spreadsheets import is_spreadsheet
from rockct.io.text import read_text


def read_log(
    path: Path,
    *,
    well: str | None = None,
    sheet: str | None = None,
    continuous: bool = False,
    prefer: Preference | None = None,
) -> Log:
    """Read a file of values against depth, keeping the rows that have one, by rising depth.

    `well` and `sheet` choose among several in one file; a frame of DLIS and a data section of LAS
    count as sheets, and of those the one that `prefer` rates highest is read if none is named.
    `continuous` says that the rows should be one unbroken pass, so that gaps, repeats and
    reversals deserve a warning.
    """
    log = _read(path, well, sheet, prefer)
    log.notes.extend(_about_nulls(log))
    has_depth = np.isfinite(log.top) & np.isfinite(log.base)
    if not has_depth.any():
        raise InputError(f"{path} has no rows of data with a depth.")
    if not has_depth.all():
        left_out = f"Left out: {counted(int(np.sum(~has_depth)), 'row')} with no depth."
        log.warnings.append(f"{path.name}: {left_out}")
        log.notes.append(left_out)
    log = log.take(np.flatnonzero(has_depth))
    check_depths(log, continuous=continuous)
    return log.take(np.argsort(log.top + log.base, kind="stable"))


def _about_nulls(log: Log) -> Iterator[str]:
    """A sentence for each number that was taken to mean no value, with where it stood."""
    for null in dict.fromkeys(null for column in log.columns for null in column.nulls):
        columns = [column for column in log.columns if null in column.nulls]
        count = sum(column.nulls[null] for column in columns)
        names = quoted(column.name for column in columns)
        yield f"{null} was taken to mean no value, {counted(count, 'time')} in {names}."


def _read(path: Path, well: str | None, sheet: str | None, prefer: Preference | None) -> Log:
    _refuse_lookalikes(path)
    if is_dlis(path):
        with dlis_parts(path) as parts:
            return choose_part(path, parts, well, sheet, prefer)
    if not is_spreadsheet(path):
        text = read_text(path)
        if re.search(r"^[ \t\ufeff]*~ ?[VWC]", text, re.MULTILINE | re.IGNORECASE):
            return choose_part(path, las_parts(path, text), well, sheet, prefer)
    return read_log_table(path, well=well, sheet=sheet)


def _refuse_lookalikes(path: Path) -> None:
    if not path.is_file():
        return
    with path.open("rb") as file:
        start = file.read(200)
    if start.startswith(b"LASF") and b"\0" in start:
        raise InputError(f"{path} is a cloud of lidar points, not a well log. Check the path.")
    if path.suffix.lower() in (".lis", ".lti") and b"\0" in start:
        raise InputError(f"{path} is a LIS file, which RockCT does not read. Export it as LAS.")
