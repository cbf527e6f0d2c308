"""Know crossed polars by their look, and two photographs of one field by their pores."""

import numpy as np
from scipy import fft, ndimage

from rockct.porosity.colours import Colours, colours_of, white_point
from rockct.porosity.dye import DARKEST_EPOXY, HUES, patches
from rockct.volume import FloatArray, Image, Mask

DARK, DIM, PALE = 0.3, 0.65, 0.75
"""These are the limits of dark, dim and pale pixels, as shares of the brightest grains."""
BRIGHTEST_QUANTILE = 0.99
"""The brightest grains are read at this quantile, which leaves out glints."""
GREY_CHROMA, MOST_UNEVENNESS = 0.18, 0.12
"""First-order grey has less tint than the first, and one extinct grain varies by less than the
second. Both are shares of the brightest grains."""
GRAIN_WINDOW_PX = 5
"""A grain's unevenness is its range of brightness within a window this wide."""
ONE_GRAIN, A_FEW_GRAINS, MANY_GRAINS = 0.002, 0.01, 0.08
"""These are the shares of the field that so many grains of a sandstone cover."""
LEAST_EXTINCT, LEAST_GREY, MOST_PALE = 0.12, 0.33, 0.42
"""Between crossed polars, at least the first share of the field is extinct and the second grey, and
at most the third is pale. Each lies between those of real sandstones in the two lights."""
SKETCH_PX, GREATEST_SHIFT_PX = 64, 8
"""A sketch has this many pixels a side, and the stage may have moved by an eighth of that."""
LIGHTING_PX = SKETCH_PX // 3
"""What is wider than this in a sketch is the lamp's unevenness, and no pore."""
LEAST_SKETCH_NORM = 1e-3
"""A sketch of an even field is not scaled up, since it holds only rounding."""
SAME_FIELD_CORRELATION = 0.55
"""The sketches of different fields of one rock do not correlate so well by chance."""
INTERFERENCE_HUES = ((20, 75), (250, 325), (165, 230))
"""These are the yellow, violet and blue that follow each other in Newton's scale."""
BROWN_HUES, FAINTEST_BROWN = (340, 75), 0.03
"""What is dark but has even this much brown is clay, oil or a stain, and is not extinct."""
MOST_COLD_RED = 5
"""A cold grey has at most this many more levels of red than of blue. In plane light, dim is
brown."""
NEUTRAL_CHROMA = 0.06
"""A pixel with less chroma against the lamp's own colour is grey."""
CLEAR_EPOXY_CHROMA, FAINT_DYE_CHROMA = 0.4, 0.2
"""Blue epoxy in plane light has the first chroma where it is open, and the second where it is
thin."""


def sign_of_crossed_polars(rgb: Image, field: Mask) -> str:
    """Say what shows that the polars were crossed, or return an empty string if nothing does."""
    levels = np.maximum.reduce(list(rgb[field].T))
    colours = colours_of(rgb, max(1.0, float(np.quantile(levels, BRIGHTEST_QUANTILE))))
    if _has_interference_colours(colours, field):
        return "its grains have interference colours"
    if _has_extinct_grains(rgb, colours, field):
        return "its grains are in all greys, with no clear epoxy between them"
    return ""


def sketch(values: Image, field: Mask) -> FloatArray:
    """A small picture of where `values` are high, without the slow changes of the lighting."""
    level = np.where(field, values, values[field].mean()).astype(np.float32)
    scale = SKETCH_PX / np.array(level.shape)
    small = ndimage.zoom(ndimage.uniform_filter(level, np.ceil(1 / scale)), scale, order=1)
    small -= ndimage.uniform_filter(small, LIGHTING_PX)
    return np.asarray(small / max(float(np.linalg.norm(small)), LEAST_SKETCH_NORM))


def show_one_field(first: FloatArray, second: FloatArray) -> bool:
    """Whether two sketches match, if the stage moved a little between them."""
    match = fft.irfft2(fft.rfft2(first) * fft.rfft2(second).conj())
    near = np.arange(-GREATEST_SHIFT_PX, GREATEST_SHIFT_PX + 1)
    return bool(match[np.ix_(near, near)].max() > SAME_FIELD_CORRELATION)


def _has_interference_colours(colours: Colours, field: Mask) -> bool:
    """Whether there are grains in all three interference colours, and some that are extinct.

    A stained carbonate may have the colours, but is brown where it is dark.
    """
    yellow, violet, blue = (
        patches(colours.vivid(hues, GREY_CHROMA), field)[field].mean() for hues in INTERFERENCE_HUES
    )
    is_extinct = (colours.brightness < DARK) & ~colours.vivid(BROWN_HUES, FAINTEST_BROWN)
    return bool(min(yellow, blue, is_extinct[field].mean()) > A_FEW_GRAINS and violet > ONE_GRAIN)


def _has_extinct_grains(rgb: Image, colours: Colours, field: Mask) -> bool:
    """Whether the grains have the greys of quartz between crossed polars.

    In plane light most grains are pale, and what is dim is brown. Between crossed polars a grain
    has any grey from white to black, as it happens to lie.
    """
    brightness = colours.brightness[field]
    pale = np.mean(brightness > PALE)
    clear_epoxy = colours.vivid(HUES["blue"], CLEAR_EPOXY_CHROMA)
    clear_epoxy &= colours.brightness > DARKEST_EPOXY
    if pale > MOST_PALE or patches(clear_epoxy, field)[field].mean() > A_FEW_GRAINS:
        return False
    pixels = rgb[field].astype(np.float32)
    red, _, blue = pixels.T
    is_cold = red <= blue + MOST_COLD_RED
    dark = brightness < DARK
    dim = ~dark & (brightness < DIM)
    detail = ndimage.morphological_gradient(colours.brightness, GRAIN_WINDOW_PX)[field]
    if (
        np.mean(dark & is_cold & (detail < MOST_UNEVENNESS)) > LEAST_EXTINCT
        and np.mean(dim & is_cold) > MANY_GRAINS
    ):
        return True
    # With no broad black grains and few pale ones it is a mudstone, which is dark in any light.
    if pale < MANY_GRAINS:
        return False
    cold_grey = np.mean(dim & is_cold & (colours.chroma[field] < GREY_CHROMA))
    extinct = np.mean(dark & is_cold)
    # Calcite and dolomite are seldom quite extinct, and a muddy sand is grey in plane light too.
    has_dye = (
        patches(colours.vivid(HUES["blue"], FAINT_DYE_CHROMA), field)[field].mean() > ONE_GRAIN / 2
    )
    if (
        cold_grey > MANY_GRAINS
        and cold_grey + extinct > LEAST_GREY
        and (extinct > LEAST_EXTINCT or not has_dye)
    ):
        return True
    # Under a yellow lamp the greys have the tint of the palest grains.
    is_grey = colours_of(pixels, white_point(pixels)).chroma < NEUTRAL_CHROMA
    return bool(min(np.mean(dark & is_grey), np.mean(dim & is_grey)) > LEAST_GREY / 2)
