"""A laboratory's table of a flood: its headings as words, and its columns as numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import Row, is_not_measured, lines_of, looks_like_number, quoted
from rockct.io.choices import chosen_with
from rockct.io.headings import MOST_HEADING_ROWS, column_headings, heads
from rockct.io.lab_units import KPA_PER_UNIT, MINUTES_PER_UNIT, ML_PER_UNIT, MM_PER_UNIT
from rockct.io.table_rows import checked_rows
from rockct.io.tables import Table, plain_words, read_table
from rockct.volume import FloatArray

Fluid = Literal["water", "oil", "gas"]
Words = frozenset[str]

PERCENT = frozenset({"percent", "pct", "pu"})
UNIT_WORDS = frozenset(
    {*MINUTES_PER_UNIT, *MM_PER_UNIT, *ML_PER_UNIT, *KPA_PER_UNIT, *PERCENT}
    | {"psid", "fraction", "frac", "pv", "v", "hh", "ss", "c", "g"}
)
FLUID_WORDS: dict[Fluid, set[str]] = {
    "water": {"water", "brine", "agua", "sw", "vw", "wp", "qw", "fw"},
    "oil": {"oil", "decane", "aceite", "petroleo", "so", "vo", "np", "qo", "fo"},
    "gas": {"gas", "co2", "n2", "nitrogen", "air", "sg", "sco2", "vg", "gp", "qg", "fg"},
}
SATURATION = frozenset({"sw", "so", "sg", "sco2", "saturation", "saturations", "sat", "saturacion"})
SPREAD = frozenset({"sd", "std", "stdev", "error", "err", "uncertainty", "sigma", "noise"})
"""Such a column is the error of another."""
AXIS_WORDS = frozenset({"position", "distance", "x", "z", "time", "minutes", "hours", "mm", "cm"})
MOST_BLOCKS = 8
"""A logger's remarks split its rows into many blocks, and the heading is above an early one."""
LARGEST_FRACTION = 1.5
"""Noise takes a fraction a little past 1. A column that goes further is in percent."""

_TIME_STAMP = re.compile(r"(\d+ days?, |\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4},?[ T])?\d+:\d\d")


@dataclass(frozen=True)
class LabTable:
    """The rows of readings under a heading. Columns count from 0."""

    table: Table
    heading: list[Row]
    names: list[str]
    words: list[Words]
    rows: list[Row]

    @property
    def title(self) -> str:
        """All that stands above the heading."""
        above = (row for row in self.table.rows if row.line < self.heading[0].line)
        return " ".join(cell for row in above for cell in row.filled)

    def columns(self, fits: Callable[[Words], object]) -> list[int]:
        """The columns whose headings fit, less those that were left empty."""
        return [
            column
            for column, words in enumerate(self.words)
            if fits(words) and any(not is_not_measured(row.cell(column)) for row in self.rows)
        ]

    def numbers(self, column: int) -> FloatArray:
        """A column's values, with NaN where nothing was measured.

        A cell may repeat the unit of its heading.
        """

        def number(row: Row) -> float:
            cell = row.cell(column).rstrip("% ")
            value, _, unit = cell.rpartition(" ")
            has_unit = value and unit.lower() in self.words[column] & UNIT_WORDS
            return self.table.number(row, column, value if has_unit else cell)

        return np.array([number(row) for row in self.rows])

    def fractions(self, columns: Sequence[int]) -> FloatArray:
        """The columns as fractions, by row and column, whether or not they are in percent."""
        values = np.column_stack([self.numbers(column) for column in columns])
        known, name = values[np.isfinite(values)], self.names[columns[0]]
        if not known.size:
            raise InputError(f"{self.table.path}: there are no values under '{name}'.")
        is_large = np.quantile(known, 0.9) > LARGEST_FRACTION
        is_marked = any(row.cell(column).endswith("%") for row in self.rows for column in columns)
        if not is_large and not is_marked:
            if self.words[columns[0]] & PERCENT:
                self.table.warn(f"'{name}' says percent, but its values were taken as fractions.")
            return values
        if np.median(known) > 100 * LARGEST_FRACTION:
            raise InputError(
                f"{self.table.path}: '{name}' holds values such as {np.median(known):g}, which "
                "are neither fractions nor percentages."
            )
        self.table.notes.append(f"'{name}' is in percent.")
        return values / 100

    def lacks(self, what: str, examples: str) -> InputError:
        """The error to raise for a column that was not found, with headings that would do."""
        return InputError(
            f"{self.table.path} has no values of {what} under its headings "
            f"{quoted(filter(None, self.names))}. Head them as in {examples}."
        )


def words_of(text: str) -> Words:
    """The words of a heading, with '%' and the Greek delta spelled out."""
    spelled = re.sub("[\N{GREEK CAPITAL LETTER DELTA}\N{INCREMENT}]", " delta ", text)
    # Names such as TimeMin come apart, but not kPa, dP or mBar.
    apart = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", spelled.replace("%", " percent "))
    # In 'Time in s' the second word is no inch.
    return frozenset(plain_words(re.sub(r"(?i)[ _]in[ _](?=\w)", " ", apart)))


def fluid_in(words: Words) -> Fluid | None:
    """The fluid that a heading names, unless it names none or several."""
    named = [fluid for fluid, names in FLUID_WORDS.items() if words & names]
    return named[0] if len(named) == 1 else None


def mean_at_each(places: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The distinct times or positions in rising order, and the mean of the values at each."""
    distinct, place = np.unique(places, return_inverse=True)
    return distinct, np.bincount(place, values) / np.bincount(place)


def is_time_stamp(cell: str) -> bool:
    return _TIME_STAMP.match(cell) is not None


def read_lab_table(path: Path, fits: Callable[[LabTable], object]) -> LabTable:
    """Read the block of rows, and the sheet of a workbook, that `fits`; or else the first."""

    def has_fitting_block(table: Table) -> bool:
        return any(map(fits, _blocks(table)))

    with chosen_with(None):
        table = read_table(path, fits=has_fitting_block)
    blocks = _blocks(table)
    if not blocks:
        raise InputError(
            f"{path} needs a heading that names each column and its unit, with rows of numbers "
            "under it."
        )
    block = next(filter(fits, blocks), blocks[0])
    lines = {row.line for row in block.rows}
    below = (row for row in table.rows if row.line > block.heading[-1].line)
    if remarks := [row for row in below if row.line not in lines]:
        table.notes.append(f"Left out, as text: {lines_of(remarks)}.")
    rows = checked_rows(table, block.heading, block.rows)
    return LabTable(table, block.heading, block.names, block.words, rows)


def _blocks(table: Table) -> list[LabTable]:
    """Each way to read the table: under a row of names, or under a row of times or positions."""
    rows = [row for row in table.rows if not all(map(is_not_measured, row.cells))]
    is_readings = [_is_readings(row) for row in rows]
    blocks = []
    for end in range(1, len(rows)):
        above = rows[end - 1]
        starts_block = is_readings[end] and not is_readings[end - 1] and len(above.filled) > 1
        if starts_block:
            start = end - 1
            while start > max(0, end - MOST_HEADING_ROWS) and _continues(rows, start):
                start -= 1
            readings = [
                row for row, flag in zip(rows[end:], is_readings[end:], strict=True) if flag
            ]
            blocks.append(_block(table, list(rows[start:end]), readings))
        if len(blocks) == MOST_BLOCKS:
            break
    return blocks


def _is_readings(row: Row) -> bool:
    """Whether a row holds readings.

    A fact such as 'Length, 50' has one number, and a wide table's heading names an axis.
    """
    first = row.cell(0)
    values = row.number_count + sum(is_time_stamp(cell) for cell in row.cells if ":" in cell)
    if all(cell[0].isdigit() for cell in row.filled):
        return True
    if first[:1].isdigit() or looks_like_number(first) or is_not_measured(first):
        return values > 0
    return values > 1 and not words_of(first) & AXIS_WORDS


def _continues(rows: Sequence[Row], start: int) -> bool:
    """Whether the row above `start` is more of the heading."""
    above, row = rows[start - 1], rows[start]
    if above.number_count:
        return False
    units = [cell for cell in row.filled if words_of(cell) <= UNIT_WORDS]
    is_units = 2 * len(units) > len(row.filled) and len(above.filled) >= len(row.filled)
    return is_units or heads(above, row)


def _block(table: Table, heading: list[Row], rows: list[Row]) -> LabTable:
    headings = column_headings(heading)
    names = [
        f"{each.name} ({each.unit})" if each.unit and each.unit not in each.name else each.name
        for each in headings
    ]
    words = [words_of(f"{each.name} ({each.unit})") for each in headings]
    return LabTable(table, heading, names, words, rows)
