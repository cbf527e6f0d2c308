"""The laboratory's table of CT numbers: position, then high and low energy for rock and rods."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.tables import Row, Table, plain_words, read_table
from rockct.static.flags import Flag
from rockct.static.materials import canonical_name
from rockct.static.readings import Readings
from rockct.units import MM_PER_DEPTH_UNIT
from rockct.volume import FloatArray

ROCK_WORDS = {"rock", "core", "roca", "nucleo", "muestra", "sample"}
HIGH_WORDS, LOW_WORDS = {"high", "alta", "alto", "h"}, {"low", "baja", "bajo", "l"}
MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0} | dict.fromkeys(
    ("ft", "feet", "pies"), MM_PER_DEPTH_UNIT["ft"]
)


def read_ct_table(path: Path, rod_names: Sequence[str], *, spare_rods: int = 0) -> Readings:
    """Readings for the named rods, in that order unless the headings give another.

    The table may end with the columns of `spare_rods` more, which are not read.
    """
    table = read_table(path)
    layout = ", ".join(["rock", *rod_names])
    expected = 3 + 2 * len(rod_names)
    first = next(
        (n for n, row in enumerate(table.rows) if _is_data(row, min(expected, 5))), len(table.rows)
    )
    headings, rows = table.rows[:first], list(table.rows[first:])
    while rows and not rows[-1].number_count:
        rows.pop()
    width = max((_width(row) for row in rows), default=0)
    if width not in (expected, expected + 2 * spare_rods):
        raise InputError(
            f"{path} has {width} columns of numbers, but a table of CT numbers has {expected}: "
            f"position in mm, then high and low energy for {layout}. "
            "For other rods, list them with --rods or under [[rods]] in the settings."
        )
    for row in rows:
        if len(row.cells) < width:
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} values where the other rows have "
                f"{width}. Write -999 for a missing value."
            )
    values = np.array([[table.number(row, column) for column in range(expected)] for row in rows])
    positions_mm = _positions_mm(table, rows, values[:, 0] * _mm_per_unit(headings))
    order = np.argsort(positions_mm)
    pairs = values[order, 1:].reshape(len(rows), -1, 2)
    pairs = pairs[:, _material_order(headings, rod_names, path)]
    if _low_comes_first(headings):
        pairs = pairs[..., ::-1]

    readings = Readings.blank(np.arange(len(rows)), positions_mm[order], len(rod_names))
    readings.high_hu[:], readings.low_hu[:] = pairs[:, 0].T
    readings.rods.high_hu[:], readings.rods.low_hu[:] = pairs[:, 1:].transpose(2, 0, 1)
    readings.flags[np.isnan(pairs[:, 0]).any(axis=1)] = Flag.MISSING
    return readings


def _is_data(row: Row, least_numbers: int) -> bool:
    """Half numbers will do, so that a mistyped first row is an error and not a heading."""
    filled = sum(bool(cell) for cell in row.cells)
    return row.number_count >= least_numbers - 2 and 2 * row.number_count > filled > 1


def _width(row: Row) -> int:
    return max(column for column, cell in enumerate(row.cells, start=1) if cell)


def _positions_mm(table: Table, rows: Sequence[Row], positions_mm: FloatArray) -> FloatArray:
    lines: dict[float, int] = {}
    for row, position_mm in zip(rows, positions_mm.tolist(), strict=True):
        if np.isnan(position_mm):
            raise InputError(f"{table.path}, line {row.line}: the position is missing.")
        if (earlier := lines.setdefault(position_mm, row.line)) != row.line:
            raise InputError(
                f"{table.path}, line {row.line}: position {row.cells[0]} is on line {earlier} "
                "too. Keep one row for each slice, and one section in a table."
            )
    return positions_mm


def _mm_per_unit(headings: Sequence[Row]) -> float:
    column_headings = (row for row in headings if sum(map(bool, row.cells)) > 2)
    words = [word for row in column_headings for word in plain_words(row.cells[0])]
    return next((MM_PER_UNIT[word] for word in reversed(words) if word in MM_PER_UNIT), 1.0)


def _heading_words(row: Row) -> list[str]:
    return [canonical_name(word) for cell in row.cells for word in plain_words(cell)]


def _material_order(headings: Sequence[Row], rod_names: Sequence[str], path: Path) -> list[int]:
    """For the rock and each rod, which pair of columns is its own."""
    wanted = ["rock", *map(canonical_name, rod_names)]
    for row in reversed(headings):
        words = ["rock" if word in ROCK_WORDS else word for word in _heading_words(row)]
        named = list(dict.fromkeys(word for word in words if word in wanted))
        if len(named) == len(wanted) and sum(map(bool, row.cells)) >= len(wanted):
            mentions = [word for word in words[words.index(named[1]) :] if word in wanted]
            if mentions != sorted(mentions, key=named.index):
                raise InputError(
                    f"{path}, line {row.line}: each material's high and low columns must stand "
                    "side by side."
                )
            return [named.index(name) for name in wanted]
    return list(range(len(wanted)))


def _low_comes_first(headings: Sequence[Row]) -> bool:
    for row in reversed(headings):
        energies = [word for word in _heading_words(row) if word in HIGH_WORDS | LOW_WORDS]
        if len(energies) >= 2 and sum(map(bool, row.cells)) > 2:
            return energies[0] in LOW_WORDS
    return False
