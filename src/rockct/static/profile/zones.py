"""A slice's terms in rings of the core and in the rods, for the few slices that are looked into."""

from collections.abc import Sequence

import numpy as np

from rockct.geometry.circles import equivalent_circle
from rockct.static.profile.terms import TERMS, RayTerms, voxel_terms
from rockct.volume import FloatArray, Image, Mask

RING_EDGES = (0.0, 0.5, 0.8, 0.95)
"""As shares of the measured region's radius. Three rings show the shape of a cup."""
CENTRE, RIM, WHOLE = 0, 2, 3
"""Indices into `zones_of`."""
WHOLLY_ON_GRID = 0.99
"""Of a region's area. It is short of 1 only to allow for rounding."""


def zones_of(region: Mask) -> list[Mask]:
    """The rings of a region from its centre out, and then all of it."""
    circle = equivalent_circle(*np.nonzero(region))
    rows, columns = np.ogrid[: region.shape[0], : region.shape[1]]
    ring = np.digitize(
        np.hypot(rows - circle.row, columns - circle.column) / circle.radius, RING_EDGES
    )
    return [*(region & (ring == number) for number in range(1, len(RING_EDGES))), region]


def terms_in(regions: Sequence[Mask], low: Image, high: Image, rays: RayTerms) -> FloatArray:
    """All the terms, indexed [region, term]; NaN for a region that is empty or off the grid."""
    found = np.full((len(regions), len(TERMS)), np.nan)
    shares = np.array([rays.grid.shrink(region) for region in regions])
    on_grid_px = shares.sum(axis=(1, 2)) * rays.grid.scale**2
    usable = [
        index
        for index, each in enumerate(regions)
        if on_grid_px[index] > WHOLLY_ON_GRID * each.sum()
    ]
    if usable:
        low_hu, high_hu = (
            np.array([image[regions[index]].mean() for index in usable]) for image in (low, high)
        )
        along_rays = rays.means(rays.matter(low, high)[np.newaxis], shares[usable])
        found[usable] = np.c_[voxel_terms(low_hu, high_hu), along_rays]
    return found
