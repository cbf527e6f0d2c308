"""Measure a core's cup in a slice, though its rock is not all one."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.noise import robust_sd_about_zero
from rockct.geometry.projection import project, reconstruct
from rockct.volume import FloatArray, Mask

LEAST_PIXELS = 20
"""Of the coarse grid. Fewer cannot tell a cup from a slope and from noise."""
MAJORITY, TRIMS, KEPT_SD = 0.5, 5, 4.0
"""The commonest rock is sought in this share of the pixels, in this many rounds, and then takes in
all that lie within this many standard deviations."""
LOBES = np.arange(2, 5)
"""How often each control's sign goes round the core. Once would be a slope, which is fitted."""
HALO_PX = 2
"""In coarse pixels: how far the blur of a nodule or a bed reaches."""
LEAST_CLEAR_SHARE = 0.25
"""In finely layered rock the halos leave too little to measure on, and are kept."""
WHOLLY_INSIDE, MOSTLY_USED = 0.95, 0.9
"""Shares of a coarse pixel. One that holds more air or void than this would pass for a cup."""
ROUNDING = 1e-6
"""Keeps the pixels of an image without noise, whose misses have no scatter."""


@dataclass(frozen=True, eq=False)
class CupGauge:
    """Weights on the coarse grid that measure a cup. They ignore a level and a slope."""

    depth: FloatArray
    """Sums an image to the depth of its cup."""
    controls: FloatArray
    """The same with alternating signs around the core. They show what layering alone gives."""


def cup_gauge(image: FloatArray, used: FloatArray, outline: FloatArray) -> CupGauge | None:
    """Build the gauge of a slice's cup, on its commonest rock; None if that is too small.

    `used` and `outline` hold each coarse pixel's share in the measured region and in the core.
    """
    inside = ndimage.binary_erosion(outline > WHOLLY_INSIDE) & (used > MOSTLY_USED)
    if np.count_nonzero(inside) < LEAST_PIXELS:
        return None
    # To first order, hardening takes from each ray in proportion to its path squared.
    cup = -reconstruct(project(outline[np.newaxis]) ** 2)[0, inside]
    places = np.argwhere(inside) - np.argwhere(inside).mean(axis=0)
    terms = np.c_[cup / np.ptp(cup), places, np.ones(len(cup))]
    other_rock = np.zeros_like(inside)
    other_rock[inside] = ~_commonest(image[inside], terms)
    # The blur around a nodule is too faint to be rejected, yet bright enough to fill the cup.
    kept = ~ndimage.binary_dilation(other_rock, iterations=HALO_PX)[inside]
    if np.count_nonzero(kept) < max(LEAST_PIXELS, LEAST_CLEAR_SHARE * len(kept)):
        kept = ~other_rock[inside]
    inside[inside] = kept
    angles = np.outer(LOBES, np.arctan2(*places[kept].T))
    inverse = np.linalg.pinv(terms[kept])
    of_depth = inverse[0]
    controls = np.sqrt(2) * of_depth * np.r_[np.cos(angles), np.sin(angles)]
    weights = np.zeros((1 + len(controls), *inside.shape))
    weights[:, inside] = np.vstack([of_depth, controls - controls @ terms[kept] @ inverse])
    return CupGauge(weights[0], weights[1:])


def _commonest(values: FloatArray, terms: FloatArray) -> Mask:
    """The pixels that follow the best fit to a half of them, as beds and nodules do not."""
    ordered, half = np.sort(values), int(MAJORITY * len(values))
    start = int(np.argmin(ordered[half:] - ordered[:-half]))
    kept: Mask = (values >= ordered[start]) & (values <= ordered[start + half])
    for step in range(2 * TRIMS):
        misses = np.abs(values - terms @ np.linalg.lstsq(terms[kept], values[kept])[0])
        if step < TRIMS:
            kept = misses <= np.quantile(misses, MAJORITY)
        else:
            kept = misses <= KEPT_SD * robust_sd_about_zero(misses[kept]) + ROUNDING
    return kept
