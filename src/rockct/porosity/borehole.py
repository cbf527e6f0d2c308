"""The size of the hole as it was drilled, against which a caliper shows washouts."""

import numpy as np

from rockct.volume import FloatArray

WASHOUT_INCHES = 1.5
"""A density pad is taken to lose the wall where the hole is this much wider than the bit."""
LONGEST_WASHOUT_M = 50.0
"""A hole that stays wide for longer is taken to have been drilled with a larger bit."""
FLOOR_PERCENTILE = 15.0
"""Not the very least reading, which mud cake and tight spots put below the bit."""


def gauge_inches(depth_m: FloatArray, caliper_inches: FloatArray) -> FloatArray:
    """Estimate the bit size from the caliper alone, as the floor of its readings.

    The floor follows changes of bit. The depths must rise, and washouts longer than
    `LONGEST_WASHOUT_M` are missed.
    """
    from scipy.ndimage import percentile_filter

    known = np.isfinite(caliper_inches)
    gauge, steps = np.full(len(known), np.nan), np.diff(np.unique(depth_m[known]))
    if not len(steps):
        return gauge
    rows = 2 * min(int(LONGEST_WASHOUT_M / np.median(steps) / 2), int(known.sum())) + 1
    floor = percentile_filter(caliper_inches[known], FLOOR_PERCENTILE, rows)
    # The first filter moves each change of bit into the wider hole, and this moves it back.
    gauge[known] = percentile_filter(floor, 100 - FLOOR_PERCENTILE, rows)
    return gauge
