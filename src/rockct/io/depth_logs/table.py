"""Read a table that has a depth column."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import Row, counted, is_not_measured, lines_of, looks_like_number
from rockct.io.depth_logs.log import Column, Log
from rockct.io.depth_logs.table_depths import (
    DepthColumns,
    choose_depth_columns,
    read_depths,
    tell_depth_columns,
)
from rockct.io.depth_logs.table_layout import Layout, data_rows, find_layout, holds_depth
from rockct.io.depth_logs.table_wells import rows_of_well, well_columns, well_label
from rockct.io.headings import Heading, is_unit
from rockct.io.nulls import CURVE_NULLS, is_null, without_nulls
from rockct.io.table_rows import checked_rows
from rockct.io.tables import Table, read_table
from rockct.words import listed

OWN_DEPTHS_SHARE = 0.9
"""A second depth column that shares fewer of its rows with the first starts another table."""


def read_log_table(path: Path, *, well: str | None = None, sheet: str | None = None) -> Log:
    """Read one well's rows from a table with a column of depths, or of tops and bases."""
    table = read_table(path, sheet=sheet, fits=find_layout)
    layout = find_layout(table)
    depths = layout and choose_depth_columns(layout)
    if not layout or not depths or len(table.places) == 1:
        raise InputError(_why_no_depths(table))
    table.notes.append(f"The heading is on {lines_of(layout.heading)}.")
    tell_depth_columns(table, layout, depths)
    rows = data_rows(table, layout, depths.top)
    if not well_columns(layout):
        rows = [row for row in rows if not well_label(row)]
    rows = checked_rows(table, layout.heading, rows)
    name, rows = rows_of_well(table, layout, rows, well)
    top, base, scale = read_depths(table, layout, rows, depths)
    columns = _columns(table, layout, rows, depths)
    return Log(path, top, base, None, columns, name, table.warnings, table.notes).scaled(scale)


def _why_no_depths(table: Table) -> str:
    hidden = "".join(f" {note}" for note in table.notes if "hidden" in note)
    if not any(holds_depth(cell) for row in table.rows for cell in row.cells):
        return f"{table.path} has no rows of data with a depth.{hidden}"
    if len(table.places) == 1:
        return (
            f"{table.path} has one column only. It needs a column named depth and one of values, "
            "with commas, semicolons or tabs between them."
        )
    fullest = max(table.rows[:50], key=lambda row: len(set(row.filled)) - row.number_count)
    return (
        f"{table.path} has no heading with a depth column that holds depths (line {fullest.line} "
        f"has: {listed(fullest.filled)}). Name it depth, or give top and base.{hidden}"
    )


def _columns(table: Table, layout: Layout, rows: list[Row], depths: DepthColumns) -> list[Column]:
    """The named columns of numbers. A name that recurs is numbered."""
    no_values = {depths.top, depths.base, *depths.others, *well_columns(layout)}
    beside = _table_beside(layout, rows, depths)
    columns, marks, seen = [], [], Counter[str]()
    for n, heading in enumerate(layout.columns):
        if n in no_values or not heading.name or not _holds_values(rows, n):
            continue
        seen[heading.name] += 1
        name = heading.name if seen[heading.name] == 1 else f"{heading.name} ({seen[heading.name]})"
        try:
            if n > beside:
                raise InputError(
                    f"{table.path}: '{name}' belongs to a second table, with its own depths in "
                    f"column {table.places[beside]}. Keep each in a file or a sheet of its own."
                )
            column, found = _column(table, rows, n, Heading(name, heading.unit))
        except InputError as error:
            column, found = Column(name, heading.unit, np.full(len(rows), np.nan), str(error)), []
        columns.append(column)
        if found:
            marks.append(
                f"{counted(len(found), 'cell')} of '{name}' ({listed(dict.fromkeys(found), 3)})"
            )
    if marks:
        table.notes.append(f"Taken as not measured: {listed(marks)}.")
    return columns


def _table_beside(layout: Layout, rows: list[Row], depths: DepthColumns) -> int:
    """The column at which another table starts, or else the table's width."""
    last = max(depths.top, depths.base)
    for n in depths.others:
        if set(range(last + 1, n)) - set(depths.others):
            pairs = [(row.cell(depths.top), row.cell(n)) for row in rows]
            shared = np.mean([bool(a) == bool(b) for a, b in pairs]) if pairs else 1
            is_namesake = layout.columns[n] == layout.columns[depths.top]
            if shared < OWN_DEPTHS_SHARE or (is_namesake and any(a != b for a, b in pairs)):
                return n
    return len(layout.columns)


def _holds_values(rows: Sequence[Row], column: int) -> bool:
    """Whether a column holds numbers, and not names or remarks.

    An empty column counts, so that it can be called empty.
    """
    cells = [cell for row in rows if not is_not_measured(cell := row.cell(column))]
    numbers = sum(bool(re.match(r"[<>=~+-]?\s*[.,]?\d|=", cell)) for cell in cells)
    with_digits = sum(bool(re.search(r"\d", cell)) for cell in cells)
    return not cells or (numbers > 0 and 2 * numbers >= with_digits)


def _column(
    table: Table, rows: Sequence[Row], column: int, heading: Heading
) -> tuple[Column, list[str]]:
    """The column, and the words and limits such as NPP and <0.01 that stand for no value."""
    values, marks = np.full(len(rows), np.nan), []
    units: dict[str, Row] = {}
    for n, row in enumerate(rows):
        text, unit = _split_value(cell := row.cell(column))
        if not re.search(r"\d|^=", cell) or cell[0] in "<>≤≥#":
            if cell:
                marks.append(cell)
            continue
        value = values[n] = table.written_number(row, column, text)
        # Zeros and nulls are often typed without the unit that the other cells have.
        if np.isfinite(value) and not is_null(value, CURVE_NULLS) and (unit or value):
            units.setdefault(unit, row)
    if len(units) > 1:
        first, second, *_ = units.values()
        raise InputError(
            f"{table.where(second, column)} is not written in the same unit as "
            f"'{first.cell(column)}' on line {first.line}. Give the whole column one format."
        )
    known, nulls = without_nulls(values, CURVE_NULLS)
    return Column(heading.name, next(iter(units), "") or heading.unit, known, nulls=nulls), marks


def _split_value(cell: str) -> tuple[str, str]:
    """A number without the unit or the footnote's mark that follows it, and that unit."""
    if not looks_like_number(cell):
        match = re.fullmatch(r"([-+\d.,' ]*\d)\s*(\D.*)", cell)
        if match and re.fullmatch(r"[*†‡¹²³]+", match[2]):
            return match[1], ""
        if match and is_unit(match[2]):
            return match[1], match[2]
    return cell, ""
