"""The part of a photograph that shows rock: not its frame, and not its scale bar."""

import numpy as np
from scipy import ndimage

from rockct.geometry.morphology import convex_hull, erode, without_thin_parts
from rockct.volume import Image, Mask

WORKING_PIXELS = 1_000_000
"""A larger photograph is thinned to about this size, at which a scale bar still shows."""
BLACK, WHITE = 28, 250
"""Levels beyond these, out of 255, are those of a frame or of ink, with room for the noise of
JPEG."""
DARK_ROCK_QUANTILE, FRAME_OF_DARK_ROCK = 0.1, 0.5
"""In fluorescence only what is blacker than the rock can be a frame: it has under the second share
of the level at the first quantile of the photograph's middle."""
BLANK, LETTERED = 0.995, 0.75
"""The white shares of a margin's row, without and with text."""
SHORTEST_BAR = 0.035
"""A scale bar is at least this share of the photograph's width."""
SHORTEST_BAR_PX = 8
"""In a small photograph it is still this long, or any dark grain would pass for one."""
THINNEST_BAR_PX = 2
"""A single row of ink may be the edge of a grain."""
LABEL_HEIGHT = 0.045
"""This share of the photograph's height is left out above and below a bare bar, for its text."""
OUTER_BAND = 0.25
"""A bar lies within this share of the height from the photograph's top or bottom."""
LEAST_BOX_ASPECT, LEAST_BARE_ASPECT = 1.5, 6
"""These are lengths over heights. A box that holds its own text is stout, and a bare bar is
slender."""
LEAST_STRAIGHTNESS, MOST_SPILL = 0.9, 0.15
"""A drawn bar fills this share of its top and bottom rows, and has little ink just outside them."""
BLUR_PX = 2
"""The edge of a frame or a bar is blurred over this many pixels, which are left out with it."""


def field_of_view(rgb: Image, *, on_black: bool) -> Mask:
    """Mark the pixels that show the slide, and not a frame, a margin or a scale bar.

    `on_black` is for fluorescence, where the rock itself is dark.
    """
    stride = max(1, int(np.sqrt(rgb.size / 3 / WORKING_PIXELS)))
    small = rgb[::stride, ::stride]
    brightest = np.maximum.reduce([small[..., channel] for channel in range(3)])
    darkest = np.minimum.reduce([small[..., channel] for channel in range(3)])
    black = BLACK
    if on_black:
        darkest_rock = np.quantile(brightest[_middle(brightest)], DARK_ROCK_QUANTILE)
        black = min(BLACK, int(FRAME_OF_DARK_ROCK * darkest_rock) - 1)
    field = _inside_margins(darkest >= WHITE) & convex_hull(
        without_thin_parts(brightest > black, 1)
    )
    if not field.all():
        padded = np.pad(field, BLUR_PX, mode="edge")  # the photograph's own edge is not blurred
        field = erode(padded, BLUR_PX)[BLUR_PX:-BLUR_PX, BLUR_PX:-BLUR_PX]
    for ink in [(brightest <= black) & field, (darkest >= WHITE) & field]:
        _remove_bars(field, ndimage.binary_fill_holes(ink))  # a box has its bar and text inside it
    return field.repeat(stride, axis=0).repeat(stride, axis=1)[: rgb.shape[0], : rgb.shape[1]]


def _middle(image: Image) -> tuple[slice, slice]:
    rows, columns = (slice(size // 4, size - size // 4) for size in image.shape)
    return rows, columns


def _inside_margins(blank: Mask) -> Mask:
    """Mark what lies within a photograph's white margins.

    A margin's rows and columns are blank throughout. In a figure that is blank all round, they may
    hold some lettering too.
    """
    is_figure = (
        min(side.mean() for side in (blank[0], blank[-1], blank[:, 0], blank[:, -1])) > BLANK
    )
    rows, columns = (blank.mean(axis=axis) < (LETTERED if is_figure else BLANK) for axis in (1, 0))
    spans = (
        np.logical_or.accumulate(line) & np.logical_or.accumulate(line[::-1])[::-1]
        for line in (rows, columns)
    )
    inside: Mask = np.logical_and.outer(*spans)
    return inside


def _remove_bars(field: Mask, ink: Mask) -> None:
    """Take scale bars out of `field`, in place.

    A bar, or the box around one, is a level rectangle of pure black or white near an edge.
    """
    height, width = field.shape
    run = max(SHORTEST_BAR_PX, round(SHORTEST_BAR * width))
    level = ndimage.maximum_filter1d(ndimage.minimum_filter1d(ink, run, axis=1), run, axis=1)
    labels, _ = ndimage.label(level)
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), start=1):
        tall, long = rows.stop - rows.start, columns.stop - columns.start
        is_outer = rows.stop < OUTER_BAND * height or rows.start > (1 - OUTER_BAND) * height
        if not is_outer or tall < THINNEST_BAR_PX or long < LEAST_BOX_ASPECT * tall:
            continue
        shape = labels[rows, columns] == label
        # A sliver of an overexposed grain has more of its like just outside it.
        beside = ink[max(0, rows.start - BLUR_PX) : rows.stop + BLUR_PX, columns]
        spill = (beside.sum() - ink[rows, columns].sum()) / (2 * BLUR_PX * long)
        if min(shape[0].mean(), shape[-1].mean()) > LEAST_STRAIGHTNESS and spill < MOST_SPILL:
            margin = round(LABEL_HEIGHT * height) if long > LEAST_BARE_ASPECT * tall else BLUR_PX
            field[
                max(0, rows.start - margin) : rows.stop + margin,
                max(0, columns.start - BLUR_PX) : columns.stop + BLUR_PX,
            ] = False
