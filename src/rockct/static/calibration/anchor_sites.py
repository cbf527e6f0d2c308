"""What a log reads where plugs were cut."""

from dataclasses import dataclass, replace

import numpy as np

from rockct.static.flags import Flag
from rockct.static.log import CoreLog
from rockct.volume import FloatArray, IntArray, Mask

DEPTH_DOUBT_MM = 15.0
"""Plug depths are often written to a tenth of a foot, and so are off by up to this."""
UNEVEN_HU = 10.0
"""About 0.01 g/cm3: slices that vary by less are one rock."""
OWN_BED_EVENNESS = 3.0
"""A stretch this many times more even than the one centred on a plug is the plug's own bed."""


@dataclass(frozen=True, eq=False)
class Sites:
    """The log at some depths. Densities are in g/cm3, and NaN where the log has no value.

    `contrast` is how much the density differs, as a root mean square, in the slices that a small
    error of depth would bring in.
    """

    depth_mm: FloatArray
    rhob: FloatArray
    pef: FloatArray
    noise_sd: FloatArray
    contrast: FloatArray

    def take(self, chosen: Mask | IntArray | slice) -> "Sites":
        return replace(self, **{name: values[chosen] for name, values in vars(self).items()})


class SiteReader:
    """Averages a log over plugs. Clipped slices are not used, since no line corrects them."""

    def __init__(self, log: CoreLog, unit_mm: float, plug_diameter_mm: float) -> None:
        self._depth_mm = log.depth * unit_mm
        self._radius_mm = plug_diameter_mm / 2
        steps_mm = np.diff(self._depth_mm)
        self._reach_mm = max(self._radius_mm, float(np.median(steps_mm)) if steps_mm.size else 0)
        self._has_value = np.isfinite(log.rhob * log.pef) & ~log.flagged(Flag.CLIPPED)
        self._counts = self._running(np.ones(len(log.depth)))
        self._rhob, self._rhob_squared = self._running(log.rhob), self._running(log.rhob**2)
        self._hu, self._hu_squared = self._running(log.ct_hu), self._running(log.ct_hu**2)
        self._photo, self._noise = self._running(log.rhob * log.pef), self._running(log.rhob_sd)

    def spans(self, top_mm: FloatArray, base_mm: FloatArray) -> Mask:
        """Whether the middle of each plug lies between the log's ends."""
        middle, ends = (top_mm + base_mm) / 2, self._depth_mm[[0, -1]]
        return np.asarray(np.abs(middle - ends.mean()) <= np.ptp(ends) / 2 + self._reach_mm)

    def at(self, top_mm: FloatArray, base_mm: FloatArray) -> Sites:
        """The mean over each interval, or over a plug's width where that is more."""
        middle = (top_mm + base_mm) / 2
        half = np.maximum((base_mm - top_mm) / 2, self._radius_mm)
        nearest = self._nearest(middle)
        start, stop = self._rows(middle, half)
        start, stop = np.minimum(start, nearest), np.maximum(stop, nearest + 1)
        is_near = np.abs(self._depth_mm[nearest] - middle) <= np.maximum(half, self._reach_mm)
        is_filled = 2 * (self._counts[stop] - self._counts[start]) > stop - start
        is_plug = half <= self._radius_mm
        is_known = is_near & (is_filled | (is_plug & self._has_value[nearest]))
        moved = np.where(is_plug, self._into_bed(start, stop, nearest), 0)
        start, stop = start + moved, stop + moved

        rhob = np.where(is_known, self._mean(self._rhob, start, stop), np.nan)
        around = self._rows(middle, np.where(is_plug, half + DEPTH_DOUBT_MM, half))
        mean_around = self._mean(self._rhob, *around)
        mean_square = self._mean(self._rhob_squared, *around) - 2 * rhob * mean_around + rhob**2
        return Sites(
            depth_mm=middle,
            rhob=rhob,
            pef=self._mean(self._photo, start, stop) / rhob,
            # Neighbouring slices share their rods' smoothed values, so their noise does not cancel.
            noise_sd=self._mean(self._noise, start, stop),
            contrast=np.sqrt(np.fmax(mean_square, 0)),
        )

    def _into_bed(self, start: IntArray, stop: IntArray, nearest: IntArray) -> IntArray:
        """Rows by which to move each window off a bed's boundary: plugs are cut within one bed."""
        moves = np.array([np.zeros_like(start), nearest - start, nearest + 1 - stop])
        moves = np.clip(moves, -start, len(self._depth_mm) - stop)
        starts, stops = start + moves, stop + moves
        mean = self._mean(self._hu, starts, stops)
        spread = np.sqrt(np.fmax(self._mean(self._hu_squared, starts, stops) - mean**2, 0))
        counts = self._counts[stops] - self._counts[starts]
        spread = np.where(counts >= counts[0], spread, np.inf)
        is_boundary = spread[0] > np.maximum(OWN_BED_EVENNESS * spread.min(axis=0), UNEVEN_HU)
        return np.where(is_boundary, np.choose(spread.argmin(axis=0), moves), 0)

    def _nearest(self, depth_mm: FloatArray) -> IntArray:
        return np.searchsorted((self._depth_mm[1:] + self._depth_mm[:-1]) / 2, depth_mm)

    def _rows(self, middle_mm: FloatArray, half_mm: FloatArray) -> tuple[IntArray, IntArray]:
        start = np.searchsorted(self._depth_mm, middle_mm - half_mm)
        return start, np.searchsorted(self._depth_mm, middle_mm + half_mm, side="right")

    def _running(self, values: FloatArray) -> FloatArray:
        return np.append(0.0, np.cumsum(np.where(self._has_value, np.nan_to_num(values), 0)))

    def _mean(self, running: FloatArray, start: IntArray, stop: IntArray) -> FloatArray:
        count = self._counts[stop] - self._counts[start]
        return np.asarray((running[stop] - running[start]) / np.where(count, count, np.nan))
