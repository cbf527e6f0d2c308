"""Paint a log's rows into rows of pixels, so that a well costs little more than a section."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rockct.volume import FloatArray, IntArray

Colours = NDArray[np.float32]
"""Red, green and blue from 0 to 255, along the last axis."""


def rgb(colour: str) -> Colours:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=np.float32)


@dataclass(frozen=True, eq=False)
class PixelRows:
    """Maps a log's rows, at `depth` between `edges`, to rows of pixels between `bounds`."""

    depth: FloatArray
    edges: FloatArray
    bounds: FloatArray

    @cached_property
    def _first(self) -> IntArray:
        """The row of the log in which each bound lies."""
        return np.searchsorted(self.edges[1:-1], self.bounds)

    @cached_property
    def _is_within(self) -> NDArray[np.bool_]:
        return np.asarray((self.bounds[1:] > self.edges[0]) & (self.bounds[:-1] < self.edges[-1]))

    def mean(self, colours: Colours) -> Colours:
        """Each pixel's colour, from the rows' own; white beyond the log."""
        first = self._first
        sums = np.add.reduceat(colours[: first[-1] + 1], first, axis=0)[:-1]
        counts = np.maximum(np.diff(first), 1).astype(np.float32)
        means = (sums / np.expand_dims(counts, tuple(range(1, colours.ndim)))).astype(np.float32)
        means[~self._is_within] = 255
        return means

    def any(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether a pixel touches a chosen row, however thin that is."""
        before = np.r_[0, np.cumsum(chosen)]
        is_touched = before[self._first[1:] + 1] > before[self._first[:-1]]
        return np.asarray(is_touched & self._is_within)

    def span(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The least and the most that a curve takes in each pixel, so that no spike is lost."""
        at_bounds = np.interp(self.bounds, self.depth, values)
        # Beside a missing value, a row's own holds up to its edge.
        at_bounds = np.where(np.isnan(at_bounds), values[self._first], at_bounds)
        at_bounds[(self.bounds < self.edges[0]) | (self.bounds > self.edges[-1])] = np.nan
        starts = np.searchsorted(self.depth, self.bounds)
        rows = np.r_[values[: starts[-1]], np.nan]
        least, most = (
            pick(
                pick(at_bounds[:-1], at_bounds[1:]),
                np.where(np.diff(starts) > 0, pick.reduceat(rows, starts)[:-1], np.nan),
            )
            for pick in (np.fmin, np.fmax)
        )
        return least, most


def fill_between(
    picture: Colours, left: FloatArray, right: FloatArray, colour: str, opacity: float = 1
) -> None:
    """Tint each row of a picture between two columns, with soft edges. NaN leaves a row alone."""
    columns = np.arange(picture.shape[1], dtype=np.float32)
    start, stop = (
        np.nan_to_num(each, nan=-1).astype(np.float32)[:, None] for each in (left, right)
    )
    cover = np.minimum(columns + 1, stop) - np.maximum(columns, start)
    touched = np.nonzero(cover > 0)
    picture[touched] += (opacity * cover[touched])[:, None] * (rgb(colour) - picture[touched])


def stroke(
    picture: Colours, left: FloatArray, right: FloatArray, colour: str, width: float
) -> None:
    """Draw a curve that spans these columns in each row, with a round pen."""
    reach = max(1, round(width / 2))
    padded = [np.pad(each, reach, constant_values=np.nan) for each in (left, right)]
    # Where a curve runs flat, its neighbours' rows give it its thickness.
    near_left, near_right = (sliding_window_view(each, 2 * reach + 1) for each in padded)
    least, most = np.fmin.reduce(near_left, axis=1), np.fmax.reduce(near_right, axis=1)
    least[np.isnan(left)] = most[np.isnan(left)] = np.nan
    fill_between(picture, least, most, colour, opacity=0.35)
    fill_between(picture, left - width / 2, right + width / 2, colour)


def stamp(picture: Colours, places: FloatArray, colours: Colours, radius: float) -> None:
    """Draw discs at (x, y), the later over the earlier."""
    height, width = picture.shape[:2]
    seen = np.flatnonzero(
        ((places > -radius) & (places < (width + radius, height + radius))).all(1)
    )
    columns, rows = np.floor(places[seen]).astype(int).T
    reach = int(np.ceil(radius))
    # Which disc lies on top in each pixel, with a border for those that reach over the edge.
    owner = np.full((height + 4 * reach + 1, width + 4 * reach + 1), -1)
    cover = np.zeros(owner.shape, dtype=np.float32)
    for down, across in np.ndindex(2 * reach + 1, 2 * reach + 1):
        share = min(1.0, radius + 0.5 - float(np.hypot(down - reach, across - reach)))
        if share > 0:
            at = rows + down + reach, columns + across + reach
            owner[at], cover[at] = np.maximum(owner[at], seen), np.maximum(cover[at], share)
    inner = np.s_[2 * reach : 2 * reach + height, 2 * reach : 2 * reach + width]
    hit = np.nonzero(owner[inner] >= 0)
    picture[hit] += cover[inner][hit][:, None] * (colours[owner[inner][hit]] - picture[hit])
