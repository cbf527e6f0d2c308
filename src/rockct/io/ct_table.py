"""The laboratory's table of CT numbers: position, then high and low energy for rock and rods."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import Row, counted, is_not_measured
from rockct.io.ct_positions import read_positions
from rockct.io.headings import Heading, column_headings
from rockct.io.table_rows import last_filled, without_summaries
from rockct.io.tables import Table, plain_words, read_table
from rockct.static.flags import Flag
from rockct.static.materials import BUILT_IN, canonical_name
from rockct.static.readings import Readings

SYNONYMS = {
    **dict.fromkeys(("core", "roca", "nucleo", "muestra", "sample"), "rock"),
    **dict.fromkeys(("alta", "alto", "h"), "high"),
    **dict.fromkeys(("baja", "bajo", "l"), "low"),
    **dict.fromkeys(("depth", "profundidad", "posicion", "pos", "prof", "z"), "position"),
}
ENERGIES = ("high", "low")
TUBE_KV = range(40, 451)
MOST_TITLE_TEXTS, MOST_TITLE_CELLS = 2, 4
"""A title is a label and its value at most. A heading may repeat 'high' and 'low', in more
cells."""
Synonyms = dict[str, str]


@dataclass(frozen=True, eq=False)
class CtTable:
    """A table's readings, and how they were read.

    `top_mm` is the depth of position 0, if the table gives depths in the well.
    """

    readings: Readings
    top_mm: float | None
    read: InputRead
    warnings: list[str]


def open_ct_table(
    path: Path, rod_names: Sequence[str], *, spare_rods: int = 0, sheet: str | None = None
) -> CtTable:
    """Read the CT numbers of the rock and the named rods, in that order unless headings tell.

    The table may end with the columns of `spare_rods` more, which are not read.
    """
    table = read_table(path, sheet=sheet, fits=lambda table: any(map(_is_data, table.rows)))
    materials = ["rock", *map(canonical_name, rod_names)]
    first = next((n for n, row in enumerate(table.rows) if _is_data(row)), len(table.rows))
    above = table.rows[:first]
    rows = without_summaries(table, [row for row in table.rows[first:] if row.number_count])
    if not rows:
        raise InputError(f"{path} has no rows of CT numbers. Check that it is the right file.")
    _check_widths(table, rows)
    width = max(map(last_filled, rows))
    headings = [row for row in above if not _is_title(row)]
    synonyms = SYNONYMS | _voltages(headings)
    titles = _column_titles(headings, width, materials, synonyms)
    columns = _named_columns(titles, materials)
    if columns:
        table.notes.append(f"The headings name both energies of {', '.join(materials)}.")
    else:
        columns = list(range(1 + 2 * len(materials)))
        _check_none_lacking(path, titles, materials)
        _check_usual_layout(path, headings, materials, width, spare_rods, synonyms)
        table.notes.append(
            f"The columns are taken in order: high and low energy for {', '.join(materials)}."
        )
    heading = _position_heading(headings, columns[0], width)
    positions = read_positions(table, rows, columns[0], heading)
    order = np.argsort(positions.mm)
    values = np.array([[table.number(row, column) for column in columns[1:]] for row in rows])
    by_material = values[order].reshape(len(rows), len(materials), len(ENERGIES))
    rock_hu, rods_hu = by_material[:, 0], by_material[:, 1:]

    readings = Readings.blank(np.arange(len(rows)), positions.mm[order], len(rod_names))
    readings.high_hu[:], readings.low_hu[:] = rock_hu.T
    readings.rods.high_hu[:], readings.rods.low_hu[:] = rods_hu.transpose(2, 0, 1)
    is_missing = np.isnan(rock_hu).any(axis=1)
    readings.flags[is_missing] = Flag.MISSING
    lacking = f", {is_missing.sum()} with no value for the rock" if is_missing.any() else ""
    table.notes.append(f"It has {counted(len(rows), 'slice')}{lacking}.")
    return CtTable(readings, positions.top_mm, table.input_read(), table.warnings)


def _is_title(row: Row) -> bool:
    return len(set(row.filled)) <= MOST_TITLE_TEXTS and len(row.filled) <= MOST_TITLE_CELLS


def _is_data(row: Row) -> bool:
    """Whether a row holds CT numbers.

    Mostly numbers will do, so that a mistyped first row is an error and not a heading.
    """
    cells = [cell for cell in row.filled if not is_not_measured(cell) and cell[0] != "="]
    is_voltages = len(cells) > 3 and len(set(cells) - {cells[0]}) <= 2 and all(map(_kv, cells[1:]))
    return 2 * row.number_count > len(cells) and len(row.filled) > 1 and not is_voltages


def _check_widths(table: Table, rows: Sequence[Row]) -> None:
    """Refuse a row with a number too many or too few. A remark may follow a row."""
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    needed = max(last_filled(row) for row in rows if len(row.cells) == usual)
    for row in rows:
        if len(row.cells) < needed or Row(row.line, row.cells[usual:]).number_count:
            raise InputError(
                f"{table.path}, line {row.line}: {counted(len(row.cells), 'value')} where the "
                f"other rows have {usual}. Give each row one value a column, and write -999 for "
                "a missing one."
            )


def _kv(word: str) -> int | None:
    match = re.fullmatch(r"(?:ct|hu)?(\d{2,3})(?:kvp?|kev)?", word)
    return int(match[1]) if match and int(match[1]) in TUBE_KV else None


def _voltages(headings: Sequence[Row]) -> Synonyms:
    """Where the headings give two voltages, those stand for high and low."""
    words = (word for row in headings for cell in row.cells for word in plain_words(cell))
    found = {word: kv for word in words if (kv := _kv(word))}
    if len(set(found.values())) != len(ENERGIES):
        return {}
    return {word: "high" if kv == max(found.values()) else "low" for word, kv in found.items()}


def _words(cell: str, synonyms: Synonyms) -> list[str]:
    return [synonyms.get(word, canonical_name(word)) for word in plain_words(cell)]


def _column_titles(
    headings: Sequence[Row], width: int, materials: list[str], synonyms: Synonyms
) -> list[list[str]]:
    """The words above each column. A material's name may span its two columns."""
    titles: list[list[str]] = [[] for _ in range(width)]
    for row in headings:
        if last_filled(row) <= width:
            cells = [_words(row.cell(column), synonyms) for column in range(width)]
            for column, title in enumerate(titles):
                spanning = [word for word in cells[column - 1] if column and word in materials]
                title += cells[column] or spanning
    return titles


def _position_heading(headings: Sequence[Row], column: int, width: int) -> Heading:
    """The name and the unit above the positions.

    Empty if the rows above the numbers are a title, or leave this column out.
    """
    rows = [row for row in headings if not column or last_filled(row) <= width]
    full = [row for row in rows if last_filled(row) >= width - 1] or rows[-1:]
    return column_headings(full, column + 1)[column]


def _named_columns(titles: list[list[str]], materials: list[str]) -> list[int]:
    """The position's column, then each material's two; empty unless all are plainly named."""
    matches = [
        [column for column, title in enumerate(titles) if material in title and energy in title]
        for material in materials
        for energy in ENERGIES
    ]
    named = [match[0] for match in matches if len(match) == 1]
    rest = [column for column in range(len(titles)) if column not in named]
    # A heading that is one cell short leaves the last column bare, and that is no position.
    positions = [column for column in rest if "position" in titles[column]] or [
        column for column in rest if titles[column] or not column
    ]
    return positions + named if len(set(named)) == len(matches) and len(positions) == 1 else []


def _check_none_lacking(path: Path, titles: list[list[str]], materials: list[str]) -> None:
    """In a table that is too narrow, name the energy that a material lacks."""
    if len(titles) > 2 * len(materials):
        return
    for material in materials:
        found = {word for title in titles if material in title for word in title}
        lacking = [energy for energy in ENERGIES if energy not in found]
        if len(lacking) == 1:
            raise InputError(
                f"{path} has no values for {material} at the {lacking[0]} energy. Add them, in a "
                f"column headed '{material} {lacking[0]}'."
            )


def _check_usual_layout(
    path: Path,
    headings: Sequence[Row],
    materials: list[str],
    width: int,
    spare_rods: int,
    synonyms: Synonyms,
) -> None:
    """Refuse a table whose width or headings contradict the usual order of its columns."""
    expected = 1 + 2 * len(materials)
    layout = (
        f"position in mm, then high and low energy for {', '.join(materials)}. For other rods, or "
        "another order of rods, list them with --rods or under [[rods]] in the settings. For any "
        "other order, head every column like 'position (mm)', 'rock high' and 'rock low'."
    )
    if width not in (expected, expected + 2 * spare_rods):
        raise InputError(
            f"{path} has {width} columns of values, but a table of CT numbers has {expected}: "
            + layout
        )
    for row in headings:
        words = list(dict.fromkeys(word for cell in row.cells for word in _words(cell, synonyms)))
        named = [word for word in words if word in {*materials, *BUILT_IN}][: len(materials)]
        energies = tuple(word for word in words if word in ENERGIES)
        if named != [name for name in materials if name in named] or energies == ENERGIES[::-1]:
            raise InputError(f"{path}, line {row.line}: the headings do not match {layout}")
