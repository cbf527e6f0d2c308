"""Estimates of noise that outliers do not mislead: of a list of values, and of CT images.

Neighbouring pixels share their noise in a way that depends on the scanner's kernel, so a mean
is never as quiet as its count of pixels suggests. `noise_of_mean` measures that sharing, for core
logs and for floods.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rockct.volume import FloatArray, Image, Mask

SD_PER_MEDIAN_DEVIATION = float(1 / special.ndtri(0.75))
"""For normal noise, about 1.4826. `scipy.stats` has it too, but is slow to import."""
OUTLIER_SD = 4.0
"""Normal noise passes this once in 16,000 values, so what lies beyond is taken to be no noise."""
LOBES = np.arange(1, 5)
"""How many times the weights of `noise_of_mean` alternate around a region."""
PAIRS = 32
"""Each pair of slices gives eight such samples, so this many tell the noise to about 5 %."""
LEAST_SD_HU = 1e-6
"""Stands for the noise of an image that has none, so that it can be divided by."""


def robust_sd(values: Image) -> float:
    """The standard deviation of normal noise, from the values' median absolute deviation."""
    return robust_sd_about_zero(values - np.median(values))


def robust_sd_about_zero(residuals: Image) -> float:
    """The standard deviation of normal noise whose mean is known to be zero, as a fit's misses."""
    return SD_PER_MEDIAN_DEVIATION * float(np.median(np.abs(residuals)))


def robust_covariance(residuals: FloatArray) -> FloatArray:
    """The covariance about zero of residuals [sample, channel], without the outlying samples."""
    # Where most of a channel is exactly zero, nothing tells an outlier from the rest.
    limits = [OUTLIER_SD * robust_sd_about_zero(channel) or np.inf for channel in residuals.T]
    kept = residuals[(np.abs(residuals) <= limits).all(axis=1)]
    return np.asarray(kept.T @ kept / max(1, len(kept)))


def noise_between(first: Image, second: Image) -> FloatArray:
    """The noise alone, as large as one reading's, from two readings of the same thing."""
    return np.asarray((first.astype(float) - second) / np.sqrt(2))


@dataclass(frozen=True, eq=False)
class RegionNoise:
    """The noise of one region in images of several energies."""

    pixel_sd_hu: FloatArray
    """One pixel's, by energy."""
    sums: FloatArray
    """Samples [weighting, energy] of the mean's noise, with a variance of 1 if none is shared."""


def noise_of_mean(residuals: FloatArray, region: Mask) -> RegionNoise:
    """Sample the noise of a whole region's mean, from images [energy, y, x] of noise alone.

    The pixels are summed with weights that alternate around the region. Such a sum is as noisy
    as the plain mean where the noise is blurred, but is blind to bedding across a core and to
    cupping. The noise of back-projection cancels better in the plain mean, and is overstated.
    """
    values = residuals[:, region]
    values -= values.mean(axis=1, keepdims=True)
    variances = [robust_covariance(energy[:, np.newaxis]).item() for energy in values]
    pixel_sd_hu = np.maximum(np.sqrt(variances), LEAST_SD_HU)
    places = np.argwhere(region)
    angles = np.outer(LOBES, np.arctan2(*(places - places.mean(axis=0)).T))
    weights = np.r_[np.cos(angles), np.sin(angles)]
    sums_if_unshared = np.outer(np.linalg.norm(weights, axis=1), pixel_sd_hu)
    return RegionNoise(pixel_sd_hu, weights @ values.T / sums_if_unshared)
