"""Tell when CT numbers have been cut off at the top of the scanner's scale."""

import numpy as np

from rockct.volume import Image

USUAL_CEILINGS_HU = (3071, 3072, 3095, 4095, 32767)
"""The tops of 12-bit scales that start at -1024, -1023, -1000 and 0, and of a 16-bit one. A pile-up
at one of these needs no other evidence."""
CLIPPED_SHARE = 0.005
"""A region with a smaller share of its pixels at the ceiling is hardly moved by them."""
ROUNDING_HU = 0.01
"""Interpolation between slices leaves the ceiling this far off."""
CHANCE_PIXELS = 10
"""In the thin upper tail of noise, no value outnumbers twice the next lower one by this many."""
LEAST_NOISE_HU = 1.5
"""More than rounding to whole numbers makes."""
STEEPEST_NOISE_HU = 300.0
"""A deeper dip is a crack, such as that between a core and its barrel."""
LEAST_PITS, PIT_SHARE = 5, 0.04
"""In white noise a fifth of the pixels lie below all four neighbours; on a clean edge, none."""


def is_clipped(values: Image, image: Image) -> bool:
    """Whether some of a region's `values` pile up at a ceiling, of whatever height.

    A ceiling is the highest number in the whole `image`, and more pixels hold it than noise allows.
    An image without noise is flat by nature, so a pile-up in it shows nothing.
    """
    peak = float(values.max())
    at_peak = values >= (peak - ROUNDING_HU if values.dtype.kind == "f" else int(peak))
    piled = np.count_nonzero(at_peak)
    if piled <= max(2, CLIPPED_SHARE * values.size):
        return False
    if round(peak) in USUAL_CEILINGS_HU:
        return True
    lower = values[~at_peak]
    next_lower = np.count_nonzero(lower > float(lower.max()) - ROUNDING_HU) if lower.size else 0
    return bool(
        piled > 2 * next_lower + CHANCE_PIXELS
        and image.max() < peak + ROUNDING_HU
        and _is_noisy(image, peak)
    )


def _is_noisy(image: Image, peak: float) -> bool:
    """Judged where neither the ceiling nor the floor of the scale flattens the image."""
    # Neighbours share their noise; every second pixel does so less.
    sample = image[::2, ::2].astype(np.float32)
    centre = sample[1:-1, 1:-1]
    around = np.array([sample[:-2, 1:-1], sample[2:, 1:-1], sample[1:-1, :-2], sample[1:-1, 2:]])
    least, most = around.min(axis=0), around.max(axis=0)
    is_free = np.minimum(centre, least) > sample.min() + ROUNDING_HU
    is_free &= np.maximum(centre, most) < peak - ROUNDING_HU
    is_free &= most - centre < STEEPEST_NOISE_HU
    pits = np.count_nonzero(is_free & (centre < least - LEAST_NOISE_HU))
    return bool(pits >= max(LEAST_PITS, PIT_SHARE * np.count_nonzero(is_free)))
