"""Find a standard in its scan: the widest uniform disc, whatever it is made of or lies in."""

from collections.abc import Mapping

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.geometry.circles import Circle, inscribed_circle
from rockct.geometry.morphology import without_thin_parts
from rockct.geometry.preview import make_preview
from rockct.geometry.rods import LIGHTEST_ROD_HU
from rockct.units import AIR_HU
from rockct.volume import Image

SMALLEST_RADIUS_MM = 15.0
"""Of the uniform middle. Anything narrower may be a rod."""
EDGE_SLOPE = 0.04
"""Of the contrast with air, for each mm. Cupping is gentler, and a plastic wall steeper."""
THICKEST_WALL_MM = 12.0
"""A hollow shape that is thinner than this is a barrel or a bottle, and no standard."""
MARGIN_MM = 1.0
"""Between the uniform middle and the region that is measured."""
SURFACE_MM = 3.5
"""From the region that is measured to the cylinder's surface."""
FULL_RADIUS, SAME_LEVEL = 0.95, 0.02
"""A slice through the cylinder's end, or through a cap, is narrower or reads otherwise."""
FLAT_QUANTILE, EDGE_OVER_NOISE = 0.25, 5.0
"""The flattest quarter of the solid shows noise alone, and an edge is this many times steeper."""


def find_cylinder(images: Mapping[int, Image], pixel_mm: float) -> dict[int, Circle]:
    """The region to measure in each of these slices that crosses the whole cylinder."""
    discs = {index: _widest_disc(image, pixel_mm) for index, image in images.items()}
    wide = {
        index: disc.grown(-MARGIN_MM / pixel_mm)
        for index, disc in discs.items()
        if disc.radius * pixel_mm >= SMALLEST_RADIUS_MM
    }
    if not wide:
        raise InputError(
            f"no uniform cylinder over {2 * (SMALLEST_RADIUS_MM + SURFACE_MM):g} mm wide was "
            "found. Check the scan, or give the standard's column, row and radius in pixels."
        )
    # The level comes first, since a bottle's cap is wider than the water in it.
    usual = of_usual_level(images, wide)
    widest_px = max(disc.radius for disc in usual.values())
    return {index: disc for index, disc in usual.items() if disc.radius > FULL_RADIUS * widest_px}


def of_usual_level(images: Mapping[int, Image], circles: Mapping[int, Circle]) -> dict[int, Circle]:
    """The circles that hold matter and read as most of those do."""
    contrasts_hu = {
        index: float(images[index].take(circle.pixels(images[index].shape)).mean()) - AIR_HU
        for index, circle in circles.items()
    }
    solid_hu = sorted(each for each in contrasts_hu.values() if each > LIGHTEST_ROD_HU - AIR_HU)
    if not solid_hu:
        raise InputError("its circle holds only air. Check column, row and radius.")
    usual_hu = solid_hu[len(solid_hu) // 2]
    return {
        index: circle
        for index, circle in circles.items()
        if abs(contrasts_hu[index] / usual_hu - 1) <= SAME_LEVEL
    }


def _widest_disc(image: Image, pixel_mm: float) -> Circle:
    preview = make_preview(image, pixel_mm)
    solid = preview.hu > LIGHTEST_ROD_HU
    widest = Circle(0, 0, 0)
    if not solid.any():
        return widest
    slope_hu_mm = np.hypot(*np.gradient(preview.hu, preview.pixel_mm))
    noise_hu_mm = np.quantile(slope_hu_mm[solid], FLAT_QUANTILE)
    flat = solid & (
        slope_hu_mm < np.maximum(EDGE_SLOPE * (preview.hu - AIR_HU), EDGE_OVER_NOISE * noise_hu_mm)
    )
    labels, _ = ndimage.label(flat)
    for label, window in enumerate(ndimage.find_objects(labels), start=1):
        patch = labels[window] == label
        # The middle of a barrel's wall is flat too, and would be filled like a vuggy rock.
        filled = ndimage.binary_fill_holes(patch)
        if patch.sum() < filled.sum() / 2:
            filled = without_thin_parts(patch, THICKEST_WALL_MM / 2 / preview.pixel_mm)
        if filled.any() and (disc := inscribed_circle(filled)).radius > widest.radius:
            widest = Circle(disc.column + window[1].start, disc.row + window[0].start, disc.radius)
    return preview.to_original(widest)
