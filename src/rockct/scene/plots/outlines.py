"""Lithotypes as the mouse handles them: rows of their table, with corners to find and to move."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.settings import SettingsTable, from_table
from rockct.report.drawing import series_colour
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.volume import FloatArray

Row = SettingsTable
DIGITS = 4
"""Of a corner's PEF and density: finer than either is known, and short enough to read."""


@dataclass(frozen=True)
class Outline:
    """A lithotype as it is drawn. `row` is its place in the table, or None if it is not listed."""

    lithotype: Lithotype
    colour: str
    row: int | None


def outlines_of(rows: Sequence[Row], suggested: Sequence[Lithotype] = ()) -> list[Outline]:
    """Give each lithotype its colour of the report. A row that is half typed is passed over."""
    found: list[tuple[Lithotype, int | None]] = []
    for number, row in enumerate(rows):
        try:
            found.append((from_table(Lithotype, dict(row), Path()), number))
        except InputError:
            continue
    found += [(each, None) for each in suggested]
    return [Outline(each, series_colour(n), row) for n, (each, row) in enumerate(found)]


def new_row(rows: Sequence[Row], corners: FloatArray) -> Row:
    """Make the row of a lithotype with these corners, named by the first free letter."""
    taken = {row.get("name") for row in rows}
    names = (chr(ord("A") + n % 26) + str(n // 26 or "") for n in count())
    return with_corners({"name": next(name for name in names if name not in taken)}, corners)


def with_corners(row: Row, corners: FloatArray) -> Row:
    """Give a row these corners. They replace the ranges that were its outline, and no others."""
    dropped = () if row.get("polygon") else ("rhob", "pef", "zeff")
    kept = {key: value for key, value in row.items() if key not in dropped}
    return kept | {"polygon": corners.round(DIGITS).ravel().tolist()}


def nearest(places: FloatArray, x: float, y: float, within: float) -> int | None:
    distances = np.nan_to_num(np.hypot(*(places - (x, y)).T), nan=np.inf)
    return int(distances.argmin()) if len(places) and distances.min() <= within else None


def simplified(path: FloatArray, tolerance: float) -> FloatArray:
    """The few points of a freehand path that keep it within a tolerance (Douglas and Peucker)."""
    if len(path) < 3:
        return path
    chord, offsets = path[-1] - path[0], path - path[0]
    along = np.clip(offsets @ chord / (chord @ chord or 1), 0, 1)
    distances = np.hypot(*(offsets - along[:, np.newaxis] * chord).T)
    worst = int(distances.argmax())
    if distances[worst] <= tolerance:
        return path[[0, -1]]
    halves = simplified(path[: worst + 1], tolerance), simplified(path[worst:], tolerance)
    return np.vstack([halves[0][:-1], halves[1]])


def breadth(corners: FloatArray) -> float:
    """How far the corners spread across their longest direction: 0 if they lie on a line."""
    centred = corners - corners.mean(axis=0)
    return float(np.ptp(centred @ np.linalg.svd(centred, full_matrices=False)[2][-1]))
