"""Where the injected fluid has got to."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.volume import FloatArray

FrontMethod = Literal["space", "time"]
LEAST_GAIN = 0.03
"""A smaller rise in saturation is no flood, however quiet the scan."""
CLEAR_SD = 4.0
"""A rise of so many times the noise is real, even as the highest of a hundred slices."""
OUTLET_PARTS = 25
"""The outlet is the last of so many parts of the plug."""
BREAKTHROUGH_LEAST, BREAKTHROUGH_MEAN = 0.25, 0.4
"""The front has arrived when every slice of the outlet, and their mean, have gained these shares of
what the swept rock has. They are under a half because the end effect holds the outlet back."""
OUTLET_SD = 2.0
"""The outlet's mean must also have gained so many times the noise."""
SMOOTHING_SHARE, LEAST_SMOOTHING_SLICES = 0.01, 0.5
"""The profile is smoothed over this share of its length, which hardly spreads a front."""
FEWEST_SLICES = 3
"""A front needs a slice behind it, one in it and one ahead."""
UNTOUCHED = 0.6
"""Ahead of a front, the rock has on average gained less than this share."""


@dataclass(frozen=True)
class Front:
    """Where a front is. It has no position before it enters, or after it reaches the outlet."""

    position_mm: float | None = None
    has_arrived: bool = False


def find_front(
    positions_mm: FloatArray,
    gain: FloatArray,
    noise: float,
    earlier_gain: FloatArray | None = None,
) -> Front:
    """Place the front, from each slice's rise in the injected fluid's saturation since the start.

    The front is the steepest fall along the core. Given `earlier_gain`, it is instead the
    middle of where the saturation rose most since then, which lies between the two fronts.
    """
    known = np.isfinite(gain)
    positions_mm, gain = positions_mm[known], gain[known]
    if len(gain) < FEWEST_SLICES:
        return Front()
    sigma = max(LEAST_SMOOTHING_SLICES, SMOOTHING_SHARE * len(gain))
    smooth = ndimage.gaussian_filter1d(gain, sigma, mode="nearest")
    threshold = max(LEAST_GAIN, CLEAR_SD * noise)
    if smooth.max() < threshold:
        return Front()
    swept = float(np.median(smooth[smooth >= threshold]))
    outlet = gain[-max(1, len(gain) // OUTLET_PARTS) :]
    is_reached = outlet.min() > BREAKTHROUGH_LEAST * swept
    if is_reached and outlet.mean() > max(BREAKTHROUGH_MEAN * swept, OUTLET_SD * noise):
        return Front(has_arrived=True)
    if earlier_gain is not None:
        rise = ndimage.gaussian_filter1d(np.nan_to_num(gain - earlier_gain[known]), 2 * sigma)
        return Front(float(positions_mm[rise >= rise.max() - abs(rise.max()) / 2].mean()))
    falls = -np.diff(smooth) / np.diff(positions_mm)
    # The flood may fall as steeply at the inlet, but only the front has untouched rock ahead.
    ahead = np.cumsum(smooth[::-1])[::-1] / np.arange(len(smooth), 0, -1)
    falls = np.where(ahead[1:] < UNTOUCHED * swept, np.maximum(falls, 0), 0)
    steepest = int(falls.argmax())
    near = slice(max(0, steepest - 1), steepest + 2)
    middles = (positions_mm[1:] + positions_mm[:-1]) / 2
    return Front(float(np.average(middles[near], weights=falls[near] + 1e-12)))
