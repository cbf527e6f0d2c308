"""Find the small, round, uniform bodies that run along a scan."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import Circle, Track, fit_track, inscribed_circle
from rockct.geometry.morphology import without_thin_parts
from rockct.geometry.preview import Preview
from rockct.units import AIR_HU
from rockct.volume import Mask

LIGHTEST_ROD_HU = -400.0
UNIFORM_RADIUS_MM = (2.0, 16.0)
"""Limits on a rod's uniform middle, which ends some 2 mm inside its surface."""
MARGIN_MM = 1.5
"""Between the uniform middle and the region that is measured."""
SURFACE_MM = 4.5
"""From the region that is measured to just beyond the rod's surface."""
NECK_MM = 8.0
"""The widest join between a rod and a touching core that reads the same."""
LEAST_SEEN, LEAST_SEEN_OF_FEW = 0.25, 0.4
"""A rod shows in the first share of the slices, and in two at least. Of very few slices, the
second share will do."""
FLAT_SLOPE_PER_MM, FLAT_SLOPE_IN_NOISE = 0.05, 5
"""A uniform patch slopes by less than this share of its contrast with air, or this many noises."""
MOST_AREA = 1.5
"""A round patch covers at most this many times the largest circle within it."""
LEAST_MEASURED = 0.6
"""The margin leaves a thin rod this share of its uniform radius."""


@dataclass(frozen=True)
class RoundBody:
    """Something that may be a rod: the region in which to measure it, and what that reads."""

    track: Track
    hu: float


def find_round_bodies(previews: Mapping[int, Preview]) -> list[RoundBody]:
    """Bodies that show, at about the same place, in at least a quarter of these slices."""
    sightings: list[dict[int, tuple[Circle, float]]] = []
    for index, preview in previews.items():
        for circle, hu in _round_patches(preview):
            for seen in sightings:
                latest, _ = seen[max(seen)]
                if latest.distance_px(circle) < max(latest.radius, circle.radius):
                    seen[index] = (circle, hu)
                    break
            else:
                sightings.append({index: (circle, hu)})
    needed = min(LEAST_SEEN_OF_FEW * len(previews), max(2, LEAST_SEEN * len(previews)))
    return [
        RoundBody(
            fit_track({index: circle for index, (circle, _) in seen.items()}),
            float(np.median([hu for _, hu in seen.values()])),
        )
        for seen in sightings
        if len(seen) >= needed
    ]


def _round_patches(preview: Preview) -> list[tuple[Circle, float]]:
    """The round, uniform patches in a slice, each with its CT number.

    Patches are bounded by edges, not by air: a rod may lie in a tube or touch its holder.
    """
    hu = preview.hu
    solid = hu > LIGHTEST_ROD_HU
    if not solid.any():
        return []
    along_rows, along_columns = np.gradient(hu, preview.pixel_mm)
    slope_hu_mm = np.sqrt(along_rows**2 + along_columns**2)
    # Edges fill much of a thin body, so the noise is read from the quietest quarter.
    noise_hu_mm = np.quantile(slope_hu_mm[solid], 0.25)
    flat_hu_mm = np.maximum(FLAT_SLOPE_PER_MM * (hu - AIR_HU), FLAT_SLOPE_IN_NOISE * noise_hu_mm)
    flat = solid & (slope_hu_mm < flat_hu_mm)
    patches = _round_parts(preview, flat)
    for circle, level_hu in _round_parts(
        preview, without_thin_parts(flat, NECK_MM / 2 / preview.pixel_mm)
    ):
        is_new = all(circle.distance_px(other) > other.radius for other, _ in patches)
        if is_new and _stands_in_air(preview, circle):
            patches.append((circle, level_hu))
    return patches


def _stands_in_air(preview: Preview, region: Circle) -> bool:
    """Whether air lies around most of a region, as it does not around rock between vugs."""
    radius_px = region.radius + 1.5 * SURFACE_MM * preview.binning / preview.pixel_mm
    around = ndimage.map_coordinates(
        preview.original, region.rays(np.array([radius_px]), 24), order=0, mode="nearest"
    )
    return bool(np.median(around) < LIGHTEST_ROD_HU)


def _round_parts(preview: Preview, flat: Mask) -> list[tuple[Circle, float]]:
    hu = preview.hu
    labels, _ = ndimage.label(flat)
    smallest_px, largest_px = (radius / preview.pixel_mm for radius in UNIFORM_RADIUS_MM)
    patches = []
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), start=1):
        sides = (rows.stop - rows.start, columns.stop - columns.start)
        if min(sides) < 2 * smallest_px or max(sides) > 2 * largest_px:
            continue
        patch = ndimage.binary_fill_holes(labels[rows, columns] == label)
        inner = inscribed_circle(patch)
        if inner.radius < smallest_px or patch.sum() > MOST_AREA * np.pi * inner.radius**2:
            continue
        radius = max(inner.radius - MARGIN_MM / preview.pixel_mm, LEAST_MEASURED * inner.radius)
        circle = Circle(inner.column + columns.start, inner.row + rows.start, radius)
        level_hu = float(np.median(hu.take(circle.pixels((hu.shape[0], hu.shape[1])))))
        if level_hu > LIGHTEST_ROD_HU:  # an empty tube is round too
            patches.append((preview.to_original(circle), level_hu))
    return patches
