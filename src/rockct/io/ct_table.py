"""The laboratory's table of CT numbers: position, then high and low energy for rock and rods."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.tables import Row, Table, plain_words, read_table
from rockct.static.flags import Flag
from rockct.static.materials import BUILT_IN, canonical_name
from rockct.static.readings import Readings
from rockct.units import MM_PER_DEPTH_UNIT
from rockct.volume import FloatArray

SYNONYMS = {
    **dict.fromkeys(("core", "roca", "nucleo", "muestra", "sample"), "rock"),
    **dict.fromkeys(("alta", "alto", "h"), "high"),
    **dict.fromkeys(("baja", "bajo", "l"), "low"),
    **dict.fromkeys(("depth", "profundidad", "posicion", "prof", "z"), "position"),
    **dict.fromkeys(("feet", "pies"), "ft"),
}
MM_PER_UNIT = {"um": 0.001, "mm": 1.0, "cm": 10.0, "m": 1000.0, "ft": MM_PER_DEPTH_UNIT["ft"]}
ENERGIES = ("high", "low")


def read_ct_table(path: Path, rod_names: Sequence[str], *, spare_rods: int = 0) -> Readings:
    """Readings for the named rods, in that order unless headings name every column.

    The table may end with the columns of `spare_rods` more, which are not read.
    """
    table = read_table(path)
    materials = ["rock", *map(canonical_name, rod_names)]
    first = next((n for n, row in enumerate(table.rows) if _is_data(row)), len(table.rows))
    rows = list(table.rows[first:])
    while rows and not rows[-1].number_count:
        rows.pop()
    width = max(map(_width, rows), default=0)
    headings = [row for row in table.rows[:first] if sum(map(bool, row.cells)) > 2]
    titles = _column_titles(headings, width, materials)
    columns = _named_columns(titles, materials)
    if not columns:
        columns = list(range(1 + 2 * len(materials)))
        _check_usual_layout(path, headings, materials, width, spare_rods)
    for row in rows:
        if len(row.cells) <= max(columns):
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} values where the other rows have "
                f"{width}. Write -999 for a missing value."
            )
    values = np.array([[table.number(row, column) for column in columns] for row in rows])
    unit = next((word for word in titles[columns[0]] if word in MM_PER_UNIT), "mm")
    positions_mm = values[:, 0] * MM_PER_UNIT[unit]
    _check_positions(table, rows, positions_mm)
    order = np.argsort(positions_mm)
    pairs = values[order, 1:].reshape(len(rows), -1, 2)

    readings = Readings.blank(np.arange(len(rows)), positions_mm[order], len(rod_names))
    readings.high_hu[:], readings.low_hu[:] = pairs[:, 0].T
    readings.rods.high_hu[:], readings.rods.low_hu[:] = pairs[:, 1:].transpose(2, 0, 1)
    readings.flags[np.isnan(pairs[:, 0]).any(axis=1)] = Flag.MISSING
    return readings


def _is_data(row: Row) -> bool:
    """Mostly numbers will do, so that a mistyped first row is an error and not a heading."""
    return 2 * row.number_count > sum(map(bool, row.cells)) > 1


def _width(row: Row) -> int:
    return max(column for column, cell in enumerate(row.cells, start=1) if cell)


def _words(cell: str) -> list[str]:
    return [SYNONYMS.get(word, canonical_name(word)) for word in plain_words(cell)]


def _column_titles(headings: Sequence[Row], width: int, materials: list[str]) -> list[list[str]]:
    """The words above each column. A material's name may span its two columns."""
    titles: list[list[str]] = [[] for _ in range(width)]
    for row in headings:
        cells = [*map(_words, row.cells), *[[]] * width] if _width(row) <= width else [[]] * width
        for column, title in enumerate(titles):
            title += cells[column] or [word for word in cells[column - 1] if word in materials]
    return titles


def _named_columns(titles: list[list[str]], materials: list[str]) -> list[int]:
    """The position's column, then each material's two; empty unless all are plainly named."""
    matches = [
        [column for column, title in enumerate(titles) if material in title and energy in title]
        for material in materials
        for energy in ENERGIES
    ]
    named = [match[0] for match in matches if len(match) == 1]
    rest = [column for column in range(len(titles)) if column not in named]
    positions = [column for column in rest if "position" in titles[column]] or rest
    return positions + named if len(set(named)) == len(matches) and len(positions) == 1 else []


def _check_usual_layout(
    path: Path, headings: Sequence[Row], materials: list[str], width: int, spare_rods: int
) -> None:
    expected = 1 + 2 * len(materials)
    layout = (
        f"position in mm, then high and low energy for {', '.join(materials)}. For other rods, or "
        "another order, list them with --rods or under [[rods]] in the settings."
    )
    if width not in (expected, expected + 2 * spare_rods):
        raise InputError(
            f"{path} has {width} columns of values, but a table of CT numbers has {expected}: "
            + layout
        )
    for row in headings:
        words = list(dict.fromkeys(word for cell in row.cells for word in _words(cell)))
        named = [word for word in words if word in {*materials, *BUILT_IN}][: len(materials)]
        energies = tuple(word for word in words if word in ENERGIES)
        if named != [name for name in materials if name in named] or energies == ENERGIES[::-1]:
            raise InputError(f"{path}, line {row.line}: the headings do not match {layout}")


def _check_positions(table: Table, rows: Sequence[Row], positions_mm: FloatArray) -> None:
    lines: dict[float, int] = {}
    for row, position_mm in zip(rows, positions_mm.tolist(), strict=True):
        if np.isnan(position_mm):
            raise InputError(f"{table.path}, line {row.line}: the position is missing.")
        if (earlier := lines.setdefault(position_mm, row.line)) != row.line:
            raise InputError(
                f"{table.path}, line {row.line}: its position is on line {earlier} too. "
                "Keep one row for each slice, and one section in a table."
            )
