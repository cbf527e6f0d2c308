"""Find the dyed epoxy that fills the pores of a thin section.

Each dye gives a signal that is 0 for clean grains and rises in proportion to the share of a pixel
that is epoxy. The threshold lies halfway between the photograph's own grains and epoxy, so it
follows the dye's strength and the exposure, and puts a blurred edge in its true place.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rockct.geometry.morphology import erode
from rockct.volume import FloatArray, Image, Mask

Dye = Literal["blue", "fluorescent"]

SAMPLED_PIXELS = 500_000
FAINTEST_EPOXY = {"blue": 0.12, "fluorescent": 0.15}
"""Signals below these are colour fringes, JPEG noise or a faint glow."""
LEAST_EPOXY_SHARE = 2e-4
DEEPEST_SHADE = 0.4
STRONGEST_CAST = 0.7
"""The least that a white grain's weakest channel may be of its strongest."""


@dataclass(frozen=True, eq=False)
class Epoxy:
    """`threshold` is None if the photograph has no epoxy."""

    mask: Mask
    threshold: float | None


def guess_dye(rgb: Image) -> Dye:
    """Fluorescence is a dark field in which nothing bright is white, grey or blue."""
    pixels = _sampled(rgb).reshape(-1, 3).astype(np.float32)
    brightest = pixels.max(axis=1)
    bright = pixels[brightest > 110]
    is_warm = bright[:, 2] < 0.5 * bright[:, 0]
    is_dark = np.mean(brightest < 70) > 0.45
    return "fluorescent" if is_dark and (not len(bright) or is_warm.mean() > 0.7) else "blue"


def find_epoxy(rgb: Image, field: Mask, dye: Dye, threshold: float | None = None) -> Epoxy:
    """`rgb` is 8-bit. A given `threshold` is on the dye's signal, from 0 to 1."""
    sample, seen = _sampled(rgb), _sampled(field)
    white = _white_point(sample[seen]) if dye == "blue" else np.full(3, 255, np.float32)
    automatic, hearts = _halfway(_signal(sample, white, dye), seen, FAINTEST_EPOXY[dye])
    threshold = threshold or automatic
    lit = float(np.median((sample[hearts] / white).max(axis=1))) if automatic else 0.0
    mask = np.zeros(field.shape, dtype=bool)
    if threshold is not None:
        for start in range(0, len(rgb), 64):  # in strips, which stay in the cache
            mask[start : start + 64] = _signal(rgb[start : start + 64], white, dye, lit) > threshold
    return Epoxy(mask & field, threshold)


def _stride(image: Image) -> int:
    return max(1, int(np.sqrt(image.shape[0] * image.shape[1] / SAMPLED_PIXELS)))


def _sampled(image: Image) -> Image:
    return image[:: _stride(image), :: _stride(image)]


def _white_point(pixels: Image) -> FloatArray:
    """The colour of the palest grains, which is that of the lamp and the camera."""
    pixels = pixels.astype(np.float32)
    grains = pixels[pixels[:, 0] > STRONGEST_CAST * pixels.max(axis=1)]
    if len(grains) < 0.01 * len(pixels):
        return np.full(3, 255, np.float32)
    paleness = grains.min(axis=1)
    white = np.median(grains[paleness >= np.quantile(paleness, 0.9)], axis=0)
    # A dark rock has no white grains: its brightness and brown are its own, not the lamp's.
    white = np.maximum(white, STRONGEST_CAST * white.max())
    return np.asarray(
        white * max(1.0, np.quantile(pixels.max(axis=1), 0.98) / white.max()), dtype=np.float32
    )


def _signal(rgb: Image, white: FloatArray, dye: Dye, lit: float = 0.0) -> FloatArray:
    """`lit` is the brightness of open epoxy, if known."""
    red, green, blue = (rgb[..., channel] * np.float32(1 / white[channel]) for channel in range(3))
    if dye == "fluorescent":
        return np.asarray(np.maximum(red, green) - blue)
    # The dye absorbs red. Green minerals absorb blue too, and purple stains green.
    signal = (green + blue) / 2 - red
    is_other_hue = (blue - red < 0.4 * signal) | (green - red < -0.1 * signal)
    is_other_hue |= np.maximum(rgb[..., 1], rgb[..., 2]) <= rgb[..., 0]
    if lit:  # in a narrow pore, the grains' edges shade the epoxy without diluting it
        signal /= np.clip(np.maximum(green, blue) / np.float32(lit), DEEPEST_SHADE, 1)
    return np.asarray(np.where(is_other_hue, np.minimum(signal, 0), signal))


def _halfway(signal: FloatArray, seen: Mask, faintest: float) -> tuple[float | None, Mask]:
    """The threshold, and the middles of the pores, where the epoxy is pure."""
    threshold = max(0.0, float(np.quantile(signal[seen], 0.25))) + faintest
    for _ in range(4):
        dyed = seen & (signal > threshold)
        hearts = erode(dyed, 1)
        if hearts.sum() < LEAST_EPOXY_SHARE * seen.sum():
            return None, hearts
        rock = max(0.0, float(np.median(signal[seen & ~dyed])))
        threshold = max((float(np.median(signal[hearts])) + rock) / 2, 0.75 * faintest)
    return threshold, hearts
