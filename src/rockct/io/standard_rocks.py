"""Read a table of standard rocks, with their density and PEF as measured and as CT gave them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import Row, counted, lines_of
from rockct.io.headings import Heading, column_headings, possible_headings, starts_of_numbers
from rockct.io.table_rows import rows_of_numbers
from rockct.io.tables import Table, plain_words, read_table
from rockct.volume import FloatArray

QUANTITIES = {
    "rhob": {"rhob", "density", "densidad", "rho", "\N{GREEK SMALL LETTER RHO}"},
    "pef": {"pef", "pe"},
}
CT_WORDS = {"ct", "tc", "tac", "rockct", "dualcal"}
OTHER_WORDS = {"grain", "grano", "electron", "error", "sd", "difference"}
POSSIBLE = {"rhob": (0.5, 8.0), "pef": (0.05, 300.0)}
"""The least and the most of any rock or ore. Beyond them, the unit or the column is wrong."""


@dataclass(frozen=True, eq=False)
class Standards:
    """The standard rocks of one table.

    `values` has each quantity as measured and as CT gave it, with densities in g/cm3.
    """

    names: list[str]
    values: dict[str, tuple[FloatArray, FloatArray]]
    read: InputRead
    warnings: list[str]


@dataclass(frozen=True)
class _Layout:
    """A table's heading, with the two columns of each quantity: as measured, and from CT."""

    heading: list[Row]
    columns: list[Heading]
    places: dict[str, tuple[int, int]]


def read_standards(path: Path, sheet: str | None = None) -> Standards:
    """Read the rocks' names, and their density and PEF as measured and as CT gave them."""
    table = read_table(path, sheet=sheet, fits=_find_layout)
    if not (layout := _find_layout(table)):
        raise InputError(
            f"{path} needs one column each named rhob_measured, rhob_ct, pef_measured and pef_ct."
        )
    names, rows = _named_rows(table, layout, rows_of_numbers(table, layout.heading))
    values = {}
    for quantity, places in layout.places.items():
        measured, ct = (_values(table, rows, n, layout.columns[n], quantity) for n in places)
        values[quantity] = measured, ct
        first, second = (layout.columns[n].name for n in places)
        table.notes.append(
            f"'{first}' is the measured {quantity} and '{second}' that from CT, with both for "
            f"{counted(int(np.isfinite(measured + ct).sum()), 'rock')}."
        )
    return Standards(names, values, table.input_read(), table.warnings)


def _find_layout(table: Table) -> _Layout | None:
    """The first heading above a row of numbers, with as few rows as name all four columns."""
    ends = starts_of_numbers(table.rows)
    if not table.rows[-1].number_count:  # a heading with no rocks under it is still a heading
        ends.append(len(table.rows))
    for end in ends:
        for heading in possible_headings(table.rows, end):
            columns = column_headings(heading)
            if places := _places(columns):
                return _Layout(heading, columns, places)
    return None


def _places(columns: list[Heading]) -> dict[str, tuple[int, int]]:
    """The two columns of each quantity, or nothing unless each is there exactly once."""
    words = [set(plain_words(f"{column.name} {column.unit}")) for column in columns]
    places = {}
    for quantity, names in QUANTITIES.items():
        found = [n for n, each in enumerate(words) if each & names and not each & OTHER_WORDS]
        found.sort(key=lambda n: bool(words[n] & CT_WORDS))
        if [bool(words[n] & CT_WORDS) for n in found] != [False, True]:
            return {}
        places[quantity] = found[0], found[1]
    return places


def _named_rows(table: Table, layout: _Layout, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The rocks' names and their rows.

    Where every other rock has a name, a last row without one sums them up.
    """
    if any(0 in places for places in layout.places.values()):
        return [f"line {row.line}" for row in rows], rows
    if len(rows) > 1 and not rows[-1].cell(0) and all(row.cell(0) for row in rows[:-1]):
        table.warn(
            f"Left out: {lines_of(rows[-1:])}, which has no name and may be a summary. If it is "
            "a rock, name it."
        )
        rows = rows[:-1]
    return [row.cell(0) or f"line {row.line}" for row in rows], rows


def _values(
    table: Table, rows: list[Row], column: int, heading: Heading, quantity: str
) -> FloatArray:
    values = np.array([table.number(row, column) for row in rows])
    if quantity == "rhob" and "kg" in plain_words(f"{heading.name} {heading.unit}"):
        table.notes.append(f"'{heading.name}' is in kg/m3, and was converted.")
        values /= 1000
    least, most = POSSIBLE[quantity]
    wrong = np.flatnonzero((values < least) | (values > most))
    if wrong.size:
        raise InputError(
            f"{table.path}, line {rows[wrong[0]].line}: {quantity} is {values[wrong[0]]:g}, "
            f"outside {least:g} to {most:g}. Give density in g/cm3 and PEF in barns per electron, "
            "and let the headings say so."
        )
    return values
