"""The slide around the rock: bare glass, or the epoxy in which a chip or a plug is set.

A margin lies outside the rock's convex outline. A pore that the frame cuts lies inside it or, at a
corner, is hollow towards the rock and little wider than the other pores.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.morphology import (
    bounding_window,
    convex_hull,
    dilate,
    erode,
    without_thin_parts,
)
from rockct.volume import FloatArray, Image, Mask

SMALLEST_MARGIN, SMALLEST_PIECE = 0.025, 0.004
"""A margin must cover the first share of the field to show that the slide is in view. Any further
piece of it must cover the second."""
WIDER_THAN_PORES = 2.5
"""A gap is no pore if its radius is this many times that of the rock's wider pores."""
DEEPEST_BAYS = 0.35
"""The rock's hollows have at most this share of a margin's area. A round pore at a corner has
0.57."""
LONG_EDGE, ALL_ROUND = 0.35, 0.75
"""A margin that takes the first share of the field's edge is no pore. With the second, it surrounds
the rock."""
WIDEST_PORE, WIDEST_GRAIN, NOOK_DEPTH = 0.08, 0.2, 0.05
"""Epoxy, or glass, that opens on a margin belongs to it if its radius is above the first, or the
second, share of the field's width. A dent in the rock's edge is no deeper than the third."""
BROKEN_EDGE = 2
"""An edge was broken, and not cut, if it is this many times as porous as the rest of the rock."""
CLEAN_GRAINS = 0.05
"""This share of the rock must look like glass to cast doubt on a blank corner."""
GLASS_LEVELS = 7
"""Bare glass varies by less than this, of 255, from one pixel to those around it, and
from one patch to another."""
CALMING_PX, DETAIL_PX = 2, 3
"""Detail is the range of levels within the second width, after a mean over the first against
noise."""
NOISE_QUANTILE, GLASS_NOISES = 0.1, 2
"""In a noisy photograph glass may vary by more: by this many times the detail at that quantile,
which is the camera's noise alone."""
GLASS_BRIGHTNESS, GLASS_WHITENESS = 0.75, 0.7
"""Glass is bright and colourless. Its weakest channel has the first share of the palest pixels',
and the second share of its own strongest channel."""
PALEST_QUANTILE = 0.99
"""The palest pixels are read at this quantile, which leaves out glints."""
ROCK_GAP, SMALLEST_CHIP = 0.012, 0.05
"""Grains are one piece of rock if they meet when grown by the first share of the field's width. A
piece with under the second share of the largest one's area is dust."""
NARROWEST_BAY = 0.015
"""A gap whose radius is under this share of the field's width is always a pore."""
EDGE_PX = 3
"""A patch is on the field's edge if it comes this near, since finding it has worn its rim away."""
MOST_VUGS = 2
"""Up to this many open patches on the field's edge may be vugs. More are the slide."""
OPENING_PX = 2
"""A patch of epoxy opens on the margin if it comes this near to it."""
MIDDLE_WINDOW_PX, WIDER_PORES_QUANTILE = 7, 0.9
"""A pore's middle is the deepest point in a window this wide. The rock's wider pores are at this
quantile of the middles' depths."""


@dataclass(frozen=True, eq=False)
class Margin:
    """The slide beside the rock.

    It `is_certain` unless a vug or a clear grain could look the same. The mask of one in doubt is
    empty if the rock has other pores nearly as wide.
    """

    mask: Mask
    is_certain: bool = True


def glass_margin(rgb: Image, field: Mask) -> Margin:
    """Find the bare glass around the rock, or the blank ground of a figure."""
    glass = _bare_glass(rgb, field)
    margin = _margin(glass, field, WIDEST_GRAIN)
    rock = field & ~margin.mask
    # Among clean grains a blank corner is one more, and even a whole blank side may be.
    is_among_clean_grains = (glass & rock).sum() > CLEAN_GRAINS * rock.sum()
    if not is_among_clean_grains:
        return margin
    if bounding_window(rock) == bounding_window(field):
        return Margin(np.zeros_like(field))
    return Margin(margin.mask, is_certain=False)


def epoxy_margin(epoxy: Mask, field: Mask) -> Margin:
    """Find the epoxy in which the rock is set, with the dents in the rock's broken edge."""
    margin = _margin(epoxy, field, WIDEST_PORE)
    if not margin.mask.any():
        return margin
    nooks = _nooks(epoxy, field & ~margin.mask, margin.mask)
    return Margin((margin.mask | dilate(nooks, 1)) & field, margin.is_certain)


def _bare_glass(rgb: Image, field: Mask) -> Mask:
    """Mark the pale patches without detail that may be glass. Clean quartz may be among them.

    They have the colour of the patch that has most of the field's edge.
    """
    brightest, darkest = (pick.reduce(list(rgb.T)).T for pick in (np.maximum, np.minimum))
    level = ndimage.uniform_filter(darkest.astype(np.float32), CALMING_PX)
    detail = ndimage.morphological_gradient(level, DETAIL_PX)
    noise = float(np.quantile(detail[field], NOISE_QUANTILE))
    is_even = detail < max(GLASS_LEVELS, GLASS_NOISES * noise)
    is_pale = darkest > GLASS_BRIGHTNESS * np.quantile(darkest[field], PALEST_QUANTILE)
    is_pale &= darkest > GLASS_WHITENESS * brightest
    labels, count = ndimage.label(without_thin_parts(is_even & is_pale & field, 1))
    edge_px = np.bincount(labels[field & ~erode(field, EDGE_PX)], minlength=count + 1)[1:]
    if not edge_px.any():
        return np.zeros_like(field)
    patches = np.arange(1, count + 1)
    colours = np.column_stack([ndimage.mean(rgb[..., n], labels, patches) for n in range(3)])
    is_alike = np.abs(colours - colours[edge_px.argmax()]).max(axis=1) < GLASS_LEVELS
    glass: Mask = dilate(np.append(False, is_alike)[labels], 1) & is_pale
    return glass


def _margin(empty: Mask, field: Mask, widest_gap: float) -> Margin:
    """The part of `empty` that lies around the rock."""
    size = float(np.sqrt(field.sum()))
    rock = _rock(field & ~empty, size)
    outline = convex_hull(rock)
    outside = field & ~outline
    margin = np.zeros_like(field)
    if not outline.any() or outside.sum() < SMALLEST_MARGIN * field.sum():
        return Margin(margin)

    depth = ndimage.distance_transform_edt(~rock)
    usual_px, widest_px = _pore_radii(depth, outline & field)
    bay_px = float(np.clip(WIDER_THAN_PORES * usual_px, NARROWEST_BAY * size, widest_gap * size))
    is_open = depth >= bay_px
    bays = field & (ndimage.distance_transform_edt(~is_open) <= bay_px) & is_open.any()
    labels, count = ndimage.label(outside | bays)
    edge = ndimage.binary_fill_holes(field)
    edge &= ~erode(edge, 1)
    is_enclosed = (outside & edge).sum() > ALL_ROUND * edge.sum()
    areas = np.bincount(labels[outside], minlength=count + 1)
    pieces, shows_slide = 0, False
    for label in np.flatnonzero(areas > SMALLEST_PIECE * field.sum()):
        piece = labels == label
        if is_enclosed or depth[piece & outside].max() > WIDER_THAN_PORES * usual_px:
            margin |= piece
            pieces += 1
            is_convex = (piece & outline).sum() < DEEPEST_BAYS * areas[label]
            is_long = (piece & outside & edge).sum() > LONG_EDGE * edge.sum()
            is_large = areas[label] > SMALLEST_MARGIN * field.sum()
            shows_slide |= is_large and (is_enclosed or is_convex or is_long)
    if not shows_slide:
        return Margin(np.zeros_like(field))
    is_certain = bool(pieces > MOST_VUGS or (margin & edge).sum() > LONG_EDGE * edge.sum())
    if not is_certain and depth[margin].max() < WIDER_THAN_PORES * widest_px:
        return Margin(np.zeros_like(field), is_certain=False)
    return Margin(dilate(margin, 1) & field, is_certain)


def _nooks(epoxy: Mask, rock: Mask, margin: Mask) -> Mask:
    """The dents in a broken edge: patches of epoxy that open on the margin and lead nowhere.

    An edge that is little more porous than the rest was cut through real pores, and has none.
    """
    rim = dilate(margin, NOOK_DEPTH * (rock | margin).sum() ** 0.5)
    interior = rock & ~rim
    if not interior.any() or epoxy[rock & rim].mean() <= BROKEN_EDGE * epoxy[interior].mean():
        return np.zeros_like(rock)
    labels, count = ndimage.label(without_thin_parts(epoxy | margin, 1) & rock)
    is_nook = np.zeros(count + 1, dtype=bool)
    is_nook[labels[dilate(margin, OPENING_PX)]] = True
    is_nook[labels[interior]] = is_nook[0] = False
    return np.asarray(is_nook[labels])


def _rock(solid: Mask, size: float) -> Mask:
    """The solid, without the dust, bubbles and lettering that lie apart from the rock."""
    solid = solid & dilate(without_thin_parts(solid, 1), 1)
    labels, _ = ndimage.label(dilate(solid, ROCK_GAP * size))
    areas = np.bincount(labels[solid], minlength=labels.max() + 1)
    rock: Mask = solid & (areas > SMALLEST_CHIP * areas.max())[labels]
    return rock


def _pore_radii(depth: FloatArray, inside: Mask) -> tuple[float, float]:
    """The radius of the rock's wider pores, and that of its widest, in pixels."""
    middles = inside & (depth > 1) & (depth == ndimage.maximum_filter(depth, MIDDLE_WINDOW_PX))
    if not middles.any():
        return 1.0, 1.0
    usual, widest = np.quantile(depth[middles], [WIDER_PORES_QUANTILE, 1])
    return float(usual), float(widest)
