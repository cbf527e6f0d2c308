"""The depths at which a LAS file can hold a log.

LAS 2.0 wants the first and last depths to be whole multiples of a constant step.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from rockct.volume import FloatArray, IntArray

ROUNDING_MM = 0.05
MOST_ROUNDING_STEPS = 0.05
"""A row lies on the grid if it is within ROUNDING_MM of it, or is plainly rounded from it, and in
either case is within this share of a step."""
MOST_DIGITS = 15
"""As many as a reader's floating-point numbers keep."""
MOST_EMPTY_ROWS = 100_000
MOST_ROWS_PER_ROW = 5
"""Filling the gaps may add so many rows, or lengthen the file so many times, if that is more."""
MOST_PADDING = 12
"""The most rows that are added at an end, and the most steps that are tried, to suit checkers."""
SAME_DEPTH = 1e-9
"""Depths nearer than this differ only by the arithmetic that made them."""
SAME_STEP = 0.2
"""Steps within this share of the median are one step, rounded. Others are gaps or insertions."""
MOST_DECIMALS = 8
"""Depths with more were computed, and never rounded."""


@dataclass(frozen=True)
class Grid:
    """The multiples of a step from `first` to `last`. The step is `ticks` / 10 ** `decimals`."""

    ticks: int
    decimals: int
    first: int
    last: int

    @property
    def step(self) -> float:
        return float(self.ticks / 10**self.decimals)

    def __len__(self) -> int:
        return self.last - self.first + 1

    def depths(self) -> FloatArray:
        return np.asarray(np.arange(self.first, self.last + 1) * self.ticks / 10.0**self.decimals)

    def rows(self, depth: FloatArray) -> IntArray:
        return np.asarray(np.rint(depth / self.step).astype(int) - self.first)


def own_grid(depth: FloatArray, unit_mm: float) -> Grid | None:
    """The grid on which distinct, rising depths already lie, but for rounding and gaps.

    Each depth is given its whole number of steps from 0, and a step is fitted to those. The
    roundest step that gives the depths back is taken, or else a near one that `_divides` them.
    """
    written = _decimals(depth)
    steps = np.diff(depth) if len(depth) > 1 else np.array([10.0**-written])
    usual = _usual_step(steps)
    counts = np.rint(steps / usual)
    if counts.min() < 1 or _is_too_long(counts.sum() + 1, len(depth)):
        return None
    mean_step = steps.sum() / counts.sum()
    places = np.r_[0, np.cumsum(counts)][: len(depth)] + np.rint(depth[0] / mean_step)
    fitted = float(places @ depth / (places @ places)) if places.any() else usual
    most = MOST_ROUNDING_STEPS * usual
    tolerance = min(ROUNDING_MM / unit_mm, most)
    # Steps of 0.152 and 0.153 show that the depths were rounded from a step between them.
    is_rounded = np.ptp(steps[counts == 1]) > SAME_DEPTH
    rounding = min(0.51 * 10.0**-written, most) if is_rounded else SAME_DEPTH
    first, last = int(places[0]), int(places[-1])
    finest = max(1, MOST_DIGITS - len(str(int(np.abs(depth).max()))))

    def miss(ticks: int, decimals: int) -> float:
        return float(np.abs(places * (ticks / 10**decimals) - depth).max()) if ticks > 0 else np.inf

    for decimals in range(1, min(finest, 6) + 1):  # a round step is kept round
        ticks = round(fitted * 10**decimals)
        if miss(ticks, decimals) <= rounding and (grid := _padded(ticks, decimals, first, last)):
            return grid
    near = [
        (round(fitted * 10**decimals) + change, decimals)
        for decimals in (finest, max(1, finest - 1))
        for change in range(-9, 10)
    ]
    for ticks, decimals in sorted(near, key=lambda step: miss(*step)):
        if miss(ticks, decimals) <= tolerance and _divides(ticks, decimals, first, last):
            return Grid(ticks, decimals, first, last)
    return None


def new_grid(depth: FloatArray) -> Grid | None:
    """A grid at about the usual step of distinct, rising depths, to interpolate them to."""
    usual = _usual_step(np.diff(depth)) if len(depth) > 1 else 0.0
    if usual < SAME_DEPTH or _is_too_long(float(np.ptp(depth)) / usual, len(depth)):
        return None
    decimals = max(1, 3 - int(np.floor(np.log10(usual))))  # four digits, as in 0.1524
    for ticks in islice(count(round(usual * 10**decimals), -1), MOST_PADDING):
        step = ticks / 10**decimals
        first, last = int(np.ceil(depth[0] / step - 1e-6)), int(np.floor(depth[-1] / step + 1e-6))
        if first <= last and (grid := _padded(ticks, decimals, first, last)):
            return grid
    return None


def _usual_step(steps: FloatArray) -> float:
    middle = np.quantile(steps, 0.5, method="lower")
    return float(steps[np.abs(steps - middle) <= SAME_STEP * middle].mean())


def _decimals(depth: FloatArray) -> int:
    """How many decimals the depths were written with."""
    for decimals in range(MOST_DECIMALS):
        if np.abs(depth.round(decimals) - depth).max() < SAME_DEPTH:
            return decimals
    return MOST_DECIMALS


def _is_too_long(rows: float, own_rows: int) -> bool:
    return rows > max(own_rows + MOST_EMPTY_ROWS, MOST_ROWS_PER_ROW * own_rows)


def _divides(ticks: int, decimals: int, *places: int) -> bool:
    """Whether the step divides these depths in floating point too, which is how checkers test.

    They shift the decimal point by multiplying, and 4.35 times 100 is not quite 435.
    """
    while ticks % 10 == 0 and decimals > 1:
        ticks, decimals = ticks // 10, decimals - 1
    scale = 10**decimals
    return all(n * ticks / scale * scale == n * ticks for n in (1, *places))


def _padded(ticks: int, decimals: int, first: int, last: int) -> Grid | None:
    """A grid with as few empty rows added at each end as make the step divide both."""

    def ends(start: int, direction: int) -> Iterator[int]:
        places = range(start, start + direction * MOST_PADDING, direction)
        return (place for place in places if _divides(ticks, decimals, place))

    top, base = next(ends(first, -1), None), next(ends(last, 1), None)
    return None if top is None or base is None else Grid(ticks, decimals, top, base)
