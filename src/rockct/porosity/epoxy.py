"""Find the dyed epoxy that fills the pores of a thin section.

Each dye gives a signal that is 0 for clean grains and rises in proportion to the share of a pixel
that is epoxy. The threshold lies halfway between the photograph's own grains and epoxy, so it
follows the dye's strength and the exposure, and puts a blurred edge in its true place.
"""

import math
from dataclasses import dataclass

import numpy as np

from rockct.geometry.morphology import erode
from rockct.porosity.colours import opponents, white_point
from rockct.porosity.dye import Dye
from rockct.volume import FloatArray, Image, Mask

SAMPLED_PIXELS = 500_000
"""The threshold is chosen on about this many pixels, and then applied to all."""
FAINTEST_EPOXY, FAINTEST_GLOW = 0.12, 0.15
"""Signals below these are colour fringes, JPEG noise or a faint glow."""
LOWEST_THRESHOLD = 0.75
"""The threshold stays above this share of the faintest signal, or it would sink into the noise."""
STRONGEST_GRAIN = 0.25
"""A signal above this is no colour cast on clean grains."""
ROCK_QUANTILES = (0.02, 0.25)
"""The rock's signal is first guessed at the second of these quantiles. Around a small chip even
that is epoxy, and the first is taken."""
LEAST_EPOXY_SHARE = 2e-4
"""A photograph in which the pores' middles cover less of the field has no epoxy."""
DEEPEST_SHADE = 0.4
"""Shaded epoxy is brightened at most as if it had this share of the light, since more would raise
the noise of dark grains to a signal."""
HUE_REACH_DEGREES = 40
"""Pink, green and yellow have minerals for neighbours, so only hues near the epoxy's count."""
LEAST_BLUE_OVER_RED, LEAST_GREEN_OVER_RED = 0.4, -0.1
"""Blue epoxy passes this much more blue, and green, than red, as shares of its signal. Green
minerals fail the first test, and purple stains the second."""
THRESHOLD_ROUNDS = 4
"""The threshold and the levels on its two sides depend on each other, so they are found in turn."""
STRIP_ROWS = 64
"""The full photograph is thresholded in strips, which stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Epoxy:
    """The pixels that are epoxy, and the threshold that found them, which is None if none are."""

    mask: Mask
    threshold: float | None


def find_epoxy(rgb: Image, field: Mask, dye: Dye, threshold: float | None = None) -> Epoxy:
    """Find the pixels of an 8-bit photograph that are filled with this dye.

    A given `threshold` is on the dye's signal, from 0 to 1, and replaces the automatic one.
    """
    sample, seen = _sampled(rgb), _sampled(field)
    if not seen.any():  # a frame that is narrower than the stride
        sample, seen = rgb, field
    glows = dye.name == "fluorescent"
    white = np.full(3, 255, np.float32) if glows else white_point(sample[seen])
    faintest = FAINTEST_GLOW if glows else FAINTEST_EPOXY
    automatic, middles = _halfway(_signal(sample, white, dye), seen, faintest)
    threshold = threshold or automatic
    lit = float(np.median((sample[middles] / white).max(axis=1))) if automatic else 0.0
    mask = np.zeros(field.shape, dtype=bool)
    if threshold is not None:
        for start in range(0, len(rgb), STRIP_ROWS):
            strip = slice(start, start + STRIP_ROWS)
            mask[strip] = _signal(rgb[strip], white, dye, lit) > threshold
    return Epoxy(mask & field, threshold)


def _stride(image: Image) -> int:
    return max(1, int(np.sqrt(image.shape[0] * image.shape[1] / SAMPLED_PIXELS)))


def _sampled(image: Image) -> Image:
    return image[:: _stride(image), :: _stride(image)]


def _signal(rgb: Image, white: FloatArray, dye: Dye, lit: float = 0.0) -> FloatArray:
    """How strongly each pixel shows the dye. `lit` is the brightness of open epoxy, if known."""
    red, green, blue = (rgb[..., channel] * np.float32(1 / white[channel]) for channel in range(3))
    if dye.name == "fluorescent":
        if dye.is_monochrome:
            return np.asarray(green)
        return np.asarray(
            green - np.minimum(red, blue) if dye.glows_green else np.maximum(red, green) - blue
        )
    if dye.name == "blue":
        # The dye absorbs red. Green minerals absorb blue too, and purple stains green.
        signal = (green + blue) / 2 - red
        is_other_hue = blue - red < LEAST_BLUE_OVER_RED * signal
        is_other_hue |= green - red < LEAST_GREEN_OVER_RED * signal
        is_other_hue |= np.maximum(rgb[..., 1], rgb[..., 2]) <= rgb[..., 0]
        brightness = np.maximum(green, blue)
    elif dye.hue is None:
        return np.zeros_like(red)
    else:
        across, up = opponents(red, green, blue)
        cos, sin = math.cos(math.radians(dye.hue)), math.sin(math.radians(dye.hue))
        # The signal falls steadily from the epoxy's own hue, to 0 at the end of its reach.
        along, aside = across * cos + up * sin, np.abs(up * cos - across * sin)
        signal = np.asarray(along - aside / math.tan(math.radians(HUE_REACH_DEGREES)), np.float32)
        is_other_hue = signal < 0
        brightness = np.maximum(red, green)
    if lit:  # in a narrow pore, the grains' edges shade the epoxy without diluting it
        signal /= np.clip(brightness / np.float32(lit), DEEPEST_SHADE, 1)
    return np.asarray(np.where(is_other_hue, np.minimum(signal, 0), signal))


def _halfway(signal: FloatArray, seen: Mask, faintest: float) -> tuple[float | None, Mask]:
    """The threshold, and the middles of the pores, where the epoxy is pure."""
    least, lower = np.quantile(signal[seen], ROCK_QUANTILES)
    rock = float(np.clip(lower if lower < STRONGEST_GRAIN else least, 0, STRONGEST_GRAIN))
    threshold = rock + faintest
    for _ in range(THRESHOLD_ROUNDS):
        dyed = seen & (signal > threshold)
        middles = erode(dyed, 1)
        if middles.sum() <= LEAST_EPOXY_SHARE * seen.sum():
            return None, middles
        if (seen & ~dyed).any():
            rock = max(0.0, float(np.median(signal[seen & ~dyed])))
        halfway = (float(np.median(signal[middles])) + rock) / 2
        threshold = max(halfway, LOWEST_THRESHOLD * faintest)
    return threshold, middles
