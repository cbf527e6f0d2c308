"""One CT number to stand for a region."""

from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.geometry.noise import robust_sd
from rockct.volume import Image

Statistic = Literal["mean", "median", "mode"]

BINS_PER_SD, HALF_RANGE_SD, SMOOTHING_SD = 10, 6, 0.5
"""The histogram whose peak is the mode: its bins, its reach and its blur, in deviations."""


def representative_hu(values: Image, statistic: Statistic) -> float:
    """One CT number for a region's pixels: their mean, median or mode."""
    if statistic == "mean":
        return float(values.sum(dtype=np.float64)) / values.size
    return _median(values) if statistic == "median" else _mode(values)


def _median(values: Image) -> float:
    """For whole numbers, interpolated within the middle one: a step of 1 HU would show in PEF."""
    median = float(np.median(values))
    if not np.issubdtype(values.dtype, np.integer) or not median.is_integer():
        return median
    below, equal = np.count_nonzero(values < median), np.count_nonzero(values == median)
    return median - 0.5 + (values.size / 2 - int(below)) / int(equal) if equal else median


def _mode(values: Image) -> float:
    """The peak of the smoothed histogram; the commonest single value would be mostly noise."""
    median, spread = float(np.median(values)), robust_sd(values)
    if spread == 0:
        return median
    counts, edges = np.histogram(
        values,
        bins=2 * BINS_PER_SD * HALF_RANGE_SD,
        range=(median - HALF_RANGE_SD * spread, median + HALF_RANGE_SD * spread),
    )
    density = ndimage.gaussian_filter1d(counts.astype(float), SMOOTHING_SD * BINS_PER_SD)
    peak = int(density[1:-1].argmax()) + 1
    # The top of the parabola through the highest bin and its neighbours.
    before, at, after = density[peak - 1 : peak + 2]
    curvature = before - 2 * at + after
    shift = 0.5 * (before - after) / curvature if curvature else 0.0
    return float(edges[peak] + (0.5 + shift) * spread / BINS_PER_SD)
