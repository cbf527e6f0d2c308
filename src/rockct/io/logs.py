"""Read values against depth, from LAS or from a table."""

import io
import json
import logging
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError, suggestion
from rockct.io.results import SUMMARY
from rockct.io.tables import (
    MISSING_NUMBERS,
    MISSING_WORDS,
    SPREADSHEET_SUFFIXES,
    Row,
    Table,
    looks_like_number,
    plain_words,
    read_table,
)
from rockct.io.text import read_text
from rockct.porosity.names import parse_interval
from rockct.units import DepthUnit
from rockct.volume import FloatArray

DEPTH_WORDS = {"depth", "dept", "md", "profundidad", "prof"}
TOP_WORDS, BASE_WORDS = {"top", "tope", "from", "desde"}, {"base", "bottom", "to", "hasta"}
DEPTH_UNITS: dict[str, DepthUnit] = {
    "m": "m",
    **dict.fromkeys(("meter", "meters", "metre", "metres", "metros"), "m"),
    **dict.fromkeys(("f", "ft", "feet", "foot", "pies"), "ft"),
}
LAS_NULLS = (*MISSING_NUMBERS, -9999.25, -99999.0, 9999.0, 9999.25, 999.25)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    values: FloatArray
    fault: str = ""
    """Why it cannot be used, if some of its cells are not numbers."""
    description: str = ""


@dataclass(frozen=True, eq=False)
class Log:
    """Rows in order of depth. A row at one depth has its top and base equal."""

    path: Path
    top: FloatArray
    base: FloatArray
    depth_unit: DepthUnit | None
    columns: list[Column]
    well: str = ""
    warnings: list[str] = field(default_factory=list)

    def find(self, name: str) -> Column | None:
        column = next(
            (each for each in self.columns if plain_words(each.name) == plain_words(name)), None
        )
        if column and column.fault:
            raise InputError(column.fault)
        return column

    def column(self, name: str) -> Column:
        if not (column := self.find(name)):
            names = [each.name.lower() for each in self.columns]
            raise InputError(f"{self.path} has no column '{name}'. {suggestion(name, names)}")
        return column


def read_log(path: Path) -> Log:
    text = "" if path.suffix.lower() in (*SPREADSHEET_SUFFIXES, ".xls", ".ods") else read_text(path)
    log = (
        _las(path, text)
        if re.search(r"^\s*~[VWC]", text, re.MULTILINE | re.IGNORECASE)
        else _table(path)
    )
    has_depth = np.isfinite(log.top) & np.isfinite(log.base)
    if not has_depth.any():
        raise InputError(f"{path} has no rows of data with a depth.")
    if not has_depth.all():
        log.warnings.append(
            f"{path.name}: {np.sum(~has_depth)} rows have no depth, and are left out."
        )
    rows = np.flatnonzero(has_depth)[np.argsort((log.top + log.base)[has_depth], kind="stable")]
    columns = [replace(each, values=each.values[rows]) for each in log.columns]
    return replace(log, top=log.top[rows], base=log.base[rows], columns=columns)


def _las(path: Path, text: str) -> Log:
    import lasio

    if not re.search(r"^\s*~A[^\n]*\n\s*[^\s~]", text, re.MULTILINE | re.IGNORECASE):
        raise InputError(f"{path} has no data: its ~A section is missing or empty.")
    logging.getLogger("lasio").setLevel(logging.ERROR)
    try:
        # A stream, since lasio would take some text for an address to fetch.
        las = lasio.read(
            io.StringIO(_unwrapped(text.replace("\ufeff", ""))), ignore_header_errors=True
        )
        index, *curves = las.curves
    except Exception as error:  # lasio raises many kinds
        cause = str(error).strip().splitlines()[-1:]
        raise InputError(f"{path} is damaged or cut short ({''.join(cause)}).") from error
    if any(curve.mnemonic.startswith("UNKNOWN") for curve in las.curves):
        raise InputError(f"{path} has more columns of data than curves in its ~C section.")
    depth, *columns = (
        replace(_las_column(path, each.mnemonic, each.unit, each.data), description=each.descr)
        for each in (index, *curves)
    )
    if depth.fault:
        raise InputError(depth.fault)
    header = {item.mnemonic: item for item in las.well}
    unit = _depth_unit(index.unit) or (
        _depth_unit(header["STRT"].unit) if "STRT" in header else None
    )
    log = Log(
        path,
        depth.values,
        depth.values,
        unit,
        columns,
        str(header["WELL"].value) if "WELL" in header else "",
    )
    with suppress(KeyError, TypeError, ValueError):
        stop, step = float(header["STOP"].value), abs(float(header["STEP"].value))
        if np.abs(depth.values[[0, -1]] - stop).min() > 2 * step > 0:
            log.warnings.append(
                f"{path.name} ends at {depth.values[-1]:g}, but its header says {stop:g}. Is "
                "it whole?"
            )
    return log


def _unwrapped(text: str) -> str:
    """lasio takes wrapped lines that are all of one length for whole rows."""
    import lasio

    wrap = re.search(r"^\s*WRAP\s*\.\s*YES", text, re.MULTILINE | re.IGNORECASE)
    if not wrap:
        return text
    head, title, data = re.split(r"(?im)^(\s*~A.*\n)", text, maxsplit=1)
    head = head.replace(wrap[0], "WRAP. NO")
    width = len(lasio.read(io.StringIO(head), ignore_data=True, ignore_header_errors=True).curves)
    values = re.sub(r"(?<=\d)-", " -", re.sub(r"#.*", "", data)).split()
    if len(values) % width:
        raise ValueError(f"{len(values)} values do not fill rows of {width}")
    rows = (" ".join(values[start : start + width]) for start in range(0, len(values), width))
    return head + title + "\n".join(rows) + "\n"


def _las_column(path: Path, name: str, unit: str, data: FloatArray) -> Column:
    try:
        values = np.array(data, dtype=float)
    except ValueError as error:
        return Column(
            name,
            unit,
            np.full(len(data), np.nan),
            f"{path}: the curve {name} is not all numbers ({error}).",
        )
    # Files often hold another null than their header declares.
    nulls = LAS_NULLS if name.lower() not in DEPTH_WORDS else MISSING_NUMBERS
    return Column(name, unit, np.where(np.isin(values, nulls), np.nan, values))


def _table(path: Path) -> Log:
    table = read_table(path)
    is_depth = DEPTH_WORDS | TOP_WORDS
    start = next(
        (
            n
            for n, row in enumerate(table.rows)
            if sum(map(bool, row.cells)) > 1
            and any(_starts_with(cell, is_depth) for cell in row.cells)
            and not row.number_count
        ),
        None,
    )
    if start is None:
        raise InputError(
            f"{path} has no heading with a depth column. Name it depth, or give top and base."
        )
    heading, *rows = table.rows[start:]
    names, units = map(list, zip(*map(_name_and_unit, heading.cells), strict=True))
    if rows and not any(looks_like_number(cell) or parse_interval(cell) for cell in rows[0].cells):
        units = [
            cell.strip("()[]") or unit
            for cell, unit in zip([*rows.pop(0).cells, *[""] * len(units)], units, strict=False)
        ]
    for row in rows:
        if any(row.cells[len(names) :]):
            raise InputError(
                f"{path}, line {row.line}: more cells than the heading has. Check the separators."
            )
    while rows and not any(
        looks_like_number(cell) or parse_interval(cell) for cell in rows[-1].cells
    ):
        rows.pop()

    def place(words: set[str]) -> int | None:
        return next((n for n, name in enumerate(names) if _starts_with(name, words)), None)

    at, top_at, base_at = place(DEPTH_WORDS), place(TOP_WORDS), place(BASE_WORDS)
    if top_at is not None and base_at is not None:
        at, top, base = top_at, _depths(table, rows, top_at)[0], _depths(table, rows, base_at)[0]
        base = np.where(np.isnan(base), top, base)
    else:
        at = top_at or 0 if at is None else at
        top, base = _depths(table, rows, at)
    others = [
        n for n, name in enumerate(names) if name and not _starts_with(name, is_depth | BASE_WORDS)
    ]
    columns = [
        column for n in others if (column := _table_column(table, rows, n, names[n], units[n]))
    ]
    unit = _depth_unit(units[at]) or _depth_unit(names[at]) or _unit_of_our_own(path)
    return Log(path, top, base, unit, columns)


def _starts_with(cell: str, words: set[str]) -> bool:
    return bool(words.intersection(plain_words(cell)[:1]))


def _name_and_unit(cell: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|(%))", cell)
    return (match[1], match[2] or match[3] or "") if match else (cell, "")


def _depths(table: Table, rows: list[Row], column: int) -> tuple[FloatArray, FloatArray]:
    cells = (row.cells[column] if column < len(row.cells) else "" for row in rows)
    pairs = [
        parse_interval(cell) or (table.number(row, column),) * 2
        for cell, row in zip(cells, rows, strict=True)
    ]
    top, base = np.reshape(pairs, (-1, 2)).T
    return top, base


def _table_column(
    table: Table, rows: list[Row], column: int, name: str, unit: str
) -> Column | None:
    """None for a column of text."""
    cells = [row.cells[column] for row in rows if column < len(row.cells)]
    filled = [cell for cell in cells if cell.lower() not in MISSING_WORDS]
    if 2 * sum(looks_like_number(cell.removesuffix("%").strip()) for cell in filled) < len(filled):
        return None
    if filled and all(cell.endswith("%") for cell in filled):
        rows, unit = (
            [
                replace(row, cells=tuple(cell.removesuffix("%").strip() for cell in row.cells))
                for row in rows
            ],
            "%",
        )
    try:
        return Column(name, unit, np.array([table.number(row, column) for row in rows]))
    except InputError as error:
        return Column(name, unit, np.full(len(rows), np.nan), str(error))


def _depth_unit(text: str) -> DepthUnit | None:
    return next((DEPTH_UNITS[word] for word in plain_words(text) if word in DEPTH_UNITS), None)


def _unit_of_our_own(path: Path) -> DepthUnit | None:
    """RockCT's tables have their depth unit in the summary beside them."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((path.parent / SUMMARY).read_text(encoding="utf-8"))
        return _depth_unit(summary["depth_unit"] or "") if path.name in summary["files"] else None
    return None
