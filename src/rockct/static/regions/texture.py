"""What a slice shows besides its mean: its surface, its fractures, and how varied its rock is."""

import numpy as np
from scipy import ndimage

from rockct.geometry.morphology import bounding_window
from rockct.static.regions.core import CoreSection
from rockct.volume import Image, IntArray, Mask

SURFACE_RAYS = 240
RAY_START = 0.7
"""Of the region's width. Rays start this far from its middle, so as to be outside even a slab."""
SAMPLED_PIXELS = 1500
"""About this many pixels give a slice's scatter, to save time."""
LEAST_ELONGATION = 5.0
"""Length over width. A rounder void is a vug, and not a fracture."""
RETRACE_SHARE = 0.01
"""The surface is traced again only when this share of the region has changed, to save time."""
LEAST_PIXELS = 12
"""Fewer leave too little scatter to measure once the cup's three terms are fitted."""


class Texture:
    """Gathers each slice's row of the unwrapped surface, its scatter and its fractures."""

    def __init__(self, slices: int, pixel_mm: float) -> None:
        self._pixel_mm = pixel_mm
        self.surface_hu = np.full((slices, SURFACE_RAYS), np.nan, dtype=np.float32)
        """Just under the rim, clockwise from the top of the image."""
        self.scatter_hu = np.full(slices, np.nan)
        """The standard deviation within the rock, with its noise but without its cupping."""
        self.fractures_per_m = np.full(slices, np.nan)
        """The length of open fractures in the slice, over its area."""
        self._traced: Mask | None = None
        self._surface: tuple[IntArray, IntArray]

    def add(self, row: int, image: Image, core: CoreSection) -> None:
        hu, area_px = image[core.window], np.count_nonzero(core.interior)
        traced = self._traced
        if (
            traced is None
            or traced.shape != hu.shape
            or np.count_nonzero(traced ^ core.interior) > RETRACE_SHARE * area_px
        ):
            self._traced, self._surface = core.interior, _outermost(core.interior)
        self.surface_hu[row] = hu[self._surface]
        self.scatter_hu[row] = _scatter_hu(hu, core.used)
        length_px = _fracture_length_px(core.interior & ~core.used)
        self.fractures_per_m[row] = 1000 * length_px / area_px / self._pixel_mm


def _outermost(region: Mask) -> tuple[IntArray, IntArray]:
    """The last pixel of the region along each ray from its middle."""
    profiles = (region.sum(axis=axis) for axis in (1, 0))
    centre = np.array([np.average(np.arange(len(each)), weights=each) for each in profiles])
    angles = np.linspace(0, 2 * np.pi, SURFACE_RAYS, endpoint=False)
    width_px = max(part.stop - part.start for part in bounding_window(region))
    inward = np.arange(RAY_START * width_px, 0, -1)
    rows, columns = (
        np.clip(np.rint(start + np.outer(heading, inward)), 0, size - 1).astype(int)
        for start, heading, size in zip(
            centre, (-np.cos(angles), np.sin(angles)), region.shape, strict=True
        )
    )
    last = np.arange(SURFACE_RAYS), region[rows, columns].argmax(axis=1)
    return rows[last], columns[last]


def _scatter_hu(hu: Image, used: Mask) -> float:
    window = bounding_window(used)
    hu, used = hu[window], used[window]
    stride = max(1, int(np.sqrt(np.count_nonzero(used) / SAMPLED_PIXELS)))
    sampled = used[::stride, ::stride]
    rows, columns = np.nonzero(sampled)
    if len(rows) < LEAST_PIXELS:
        return np.nan
    squared = (rows - rows.mean()) ** 2 + (columns - columns.mean()) ** 2
    cup = np.vander(squared / squared.max(), 3)
    values = hu[::stride, ::stride][sampled].astype(float)
    return float(np.std(values - cup @ np.linalg.lstsq(cup.T @ cup, values @ cup)[0], ddof=3))


def _fracture_length_px(voids: Mask) -> float:
    if not voids.any():
        return 0.0
    voids = np.pad(voids[bounding_window(voids)], 1)
    labels, count = ndimage.label(voids, np.ones((3, 3)))
    areas = np.bincount(labels[voids], minlength=count + 1)[1:]
    steps = sum(
        np.bincount(np.maximum(one, other)[one != other], minlength=count + 1)[1:]
        for one, other in ((labels[1:], labels[:-1]), (labels[:, 1:], labels[:, :-1]))
    )
    # Steps between pixels overstate an outline by 4 / pi on average. Half an outline is a
    # length and a width, whose product is the area.
    half = np.asarray(steps) * np.pi / 8
    lengths = half / 2 + np.sqrt(np.maximum(half**2 / 4 - areas, 0))
    return float(lengths[lengths**2 > LEAST_ELONGATION * areas].sum())
