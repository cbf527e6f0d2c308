"""CT noise, which neighbouring pixels share: a mean is noisier than its pixel count suggests."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.volume import FloatArray, Image, Mask

REACH_PX = 3
"""Pixels farther apart than this are taken to share no noise."""


@dataclass(frozen=True)
class CorrelatedNoise:
    """`sd_hu` is one pixel's, and `shared_px` the number of pixels that count as one in a mean."""

    sd_hu: float
    shared_px: float = 1.0

    def of_mean(self, pixels: FloatArray | float) -> FloatArray:
        return np.asarray(
            self.sd_hu * np.sqrt(np.minimum(1, self.shared_px / np.maximum(pixels, 1)))
        )


def noise_of(residual: Image, region: Mask) -> CorrelatedNoise:
    """From an image [..., y, x] that holds noise alone, within a region."""
    values = np.where(region, residual, 0).astype(np.float32)
    variance = float(np.sum(values**2, dtype=float)) / max(1, int(np.count_nonzero(region)))
    if not variance:
        return CorrelatedNoise(0.0)
    # The sum of the autocovariance over a square of lags.
    side = 2 * REACH_PX + 1
    around = ndimage.uniform_filter(values, side, mode="constant", axes=(-2, -1)) * side**2
    summed = float(np.sum(values * around, dtype=float)) / int(np.count_nonzero(region))
    return CorrelatedNoise(variance**0.5, max(0.25, summed / variance))
