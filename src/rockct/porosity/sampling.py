"""How a log samples its depths: its gaps, and the thickness that each row stands for."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rockct.volume import FloatArray, Mask

GAP_STEPS = 3.5
"""A step this many times the usual one is a gap. One or two lost rows are bridged."""
NEIGHBOURS = 5
"""The usual step is judged from this many on each side, as runs differ in their sampling."""
SAME_DEPTH = 1e-6
"""Converting a depth between feet and metres may change it by this much."""


def is_gap(depths: FloatArray) -> Mask:
    """For each step between distinct, rising depths, whether the log breaks off there."""
    steps = np.diff(depths)
    if len(steps) < 2:
        return np.zeros(len(steps), dtype=bool)
    padded = np.pad(steps, NEIGHBOURS, constant_values=_lower_median(steps))
    medians = np.median(sliding_window_view(padded, NEIGHBOURS), axis=1)
    above, below = medians[: len(steps)], medians[NEIGHBOURS + 1 :]
    return np.asarray(steps > GAP_STEPS * np.maximum(above, below))


def row_limits(depths: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The top and base that each of the distinct, rising depths stands for.

    A row reaches halfway to its neighbours. At a gap or an end it reaches as far as it does on
    its other side.
    """
    steps = np.diff(depths)
    if not len(steps):
        return depths, depths
    reach = np.where(is_gap(depths), np.nan, steps / 2)
    up, down = np.r_[np.nan, reach], np.r_[reach, np.nan]
    up, down = np.where(np.isnan(up), down, up), np.where(np.isnan(down), up, down)
    alone = _lower_median(steps) / 2
    return depths - np.nan_to_num(up, nan=alone), depths + np.nan_to_num(down, nan=alone)


def _lower_median(steps: FloatArray) -> float:
    return float(np.quantile(steps, 0.5, method="lower"))


def resampled(
    depths: FloatArray, values: FloatArray, at: FloatArray, *, nearest: bool = False
) -> FloatArray:
    """Values at other depths, linear between distinct, rising ones; NaN in gaps and beyond."""
    below = np.clip(np.searchsorted(depths, at), 0, len(depths) - 1)
    above = np.maximum(below - 1, 0)
    closest = np.where(at - depths[above] < depths[below] - at, above, below)
    is_on_row = np.abs(depths[closest] - at) < SAME_DEPTH
    is_between = (at > depths[0]) & (at < depths[-1]) & ~np.r_[False, is_gap(depths)][below]
    between = values[closest] if nearest else np.interp(at, depths, values)
    return np.where(is_on_row, values[closest], np.where(is_between, between, np.nan))
