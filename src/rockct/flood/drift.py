"""The scanner's drift, from a sealed vial that is in every scan."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.geometry.noise import robust_sd
from rockct.volume import FloatArray, Image

ABSENT_HU = 100.0
"""A slice that reads this far from the rest is beyond the vial's end."""
BUBBLE_SD, ROUNDING_HU = 3.5, 0.5
"""A pixel farther from the rest than so many deviations, and rounding, is a bubble or a wall."""


@dataclass(frozen=True, eq=False)
class VialLevel:
    """The vial's CT number in each slice, the noise left in that, and its pixels' scatter."""

    hu: FloatArray
    noise_hu: float
    scatter_hu: float


def vial_level(pixels: Image) -> VialLevel:
    """The vial's CT number along the scan.

    `pixels` is [slice, pixel], in order of rows, with NaN for a missing slice. A slice's level is
    the mean of the pixels around the commonest value, which passes over a bubble as the mode does,
    with less noise. Differences between slices are kept as far as they exceed the noise, or a
    small vial would add more error than it removes.
    """
    pixels = pixels.astype(float)
    is_known = np.isfinite(pixels).all(axis=1)
    centres = np.median(np.nan_to_num(pixels), axis=1)
    if is_known.any():
        is_known &= np.abs(centres - np.median(centres[is_known])) < ABSENT_HU
    if not is_known.any():
        raise InputError("The drift vial is not in one of the scans. Check its circle.")
    deviations = (pixels - centres[:, np.newaxis])[is_known]
    scatter = robust_sd(deviations)
    deviations[np.abs(deviations) > BUBBLE_SD * scatter + ROUNDING_HU] = 0
    levels = centres[is_known] + deviations.mean(axis=1)
    upper, lower = (half.mean(axis=1) for half in np.array_split(deviations, 2, axis=1))
    noise, spread = float(np.var(upper - lower)) / 4, float(np.var(levels))
    kept = max(0.0, 1 - noise / spread) if spread else 0.0
    levels = levels.mean() + kept * (levels - levels.mean())
    hu = np.interp(np.arange(len(pixels)), np.flatnonzero(is_known), levels)
    left = np.sqrt(noise * (kept**2 + (1 - kept**2) / len(levels)))
    return VialLevel(hu, float(left), float(pixels[is_known].std()))
