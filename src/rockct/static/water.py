"""The daily check that water reads as water."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.geometry.circles import Circle, inscribed_circle
from rockct.geometry.preview import make_preview
from rockct.volume import FloatArray, Image, Scan

WATER_LIKE_HU = 150.0
"""Far beyond any tolerance, so that a scanner that has drifted fails and is not refused."""
SMALLEST_PHANTOM_RADIUS_MM = 20.0
"""Anything narrower may be the water rod beside a core."""
MOST_SLICES = 32
FULL_RADIUS = 0.9
"""Of the widest circle of water. A slice with a narrower one cuts the phantom's end."""
SAME_WATER_HU = 20.0
"""The phantom's plastic end plates are as wide as its water, but read further off than this."""
CENTRE_RADIUS, EDGE_RADIUS, EDGE_DISTANCE = 0.4, 0.1, 0.7
"""The regions' radii, and how far out those near the edge lie, in the phantom's radius."""


@dataclass(frozen=True, eq=False)
class WaterReading:
    """What a water phantom reads, in HU, as means over the slices that cross it fully."""

    name: str
    kv: float | None
    centre_hu: float
    edges_hu: tuple[float, ...]
    noise_hu: float
    positions_mm: FloatArray
    centre_by_slice_hu: FloatArray
    image: Image
    circles: tuple[Circle, ...]
    """The central region, then the four near the edge."""

    @property
    def uniformity_hu(self) -> float:
        """The largest difference between an edge region and the centre."""
        return max(abs(edge - self.centre_hu) for edge in self.edges_hu)

    def passes(self, tolerance_hu: float) -> bool:
        """Whether the centre reads within the tolerance of 0 HU."""
        return abs(self.centre_hu) <= tolerance_hu


def read_water(scan: Scan, phantom: Circle | None = None) -> WaterReading:
    """Measure a central circle 40 % as wide as the phantom, and four small ones around it."""
    images = scan.spread_slices(MOST_SLICES)
    found = {index: phantom or _find_water(image, scan.pixel_mm) for index, image in images.items()}
    widest_px = max(circle.radius for circle in found.values())
    if not phantom and widest_px * scan.pixel_mm < SMALLEST_PHANTOM_RADIUS_MM:
        raise InputError(
            f"No water phantom was found in {scan.name}: nothing "
            f"{2 * SMALLEST_PHANTOM_RADIUS_MM:g} mm wide reads near 0 HU. Check that this is "
            "the phantom's scan, or give its circle under [phantom] in the settings."
        )
    regions = {
        index: _regions(circle)
        for index, circle in found.items()
        if circle.radius > FULL_RADIUS * widest_px
    }
    values = {
        index: [images[index].take(circle.pixels(scan.shape)) for circle in circles]
        for index, circles in regions.items()
    }
    means = np.array([[region.mean() for region in each] for each in values.values()])
    indices = np.array(list(values))
    centres_hu = means[:, 0]
    in_water = np.abs(centres_hu - np.sort(centres_hu)[len(means) // 2]) < SAME_WATER_HU
    indices, means = indices[in_water], means[in_water]
    middle = int(indices[len(indices) // 2])
    return WaterReading(
        name=scan.name,
        kv=scan.kv,
        centre_hu=float(means[:, 0].mean()),
        edges_hu=tuple(float(mean) for mean in means[:, 1:].mean(axis=0)),
        noise_hu=float(np.mean([values[index][0].std() for index in indices])),
        positions_mm=scan.positions_mm[indices],
        centre_by_slice_hu=means[:, 0],
        image=images[middle],
        circles=regions[middle],
    )


def _find_water(image: Image, pixel_mm: float) -> Circle:
    preview = make_preview(image, pixel_mm)
    water = np.abs(preview.hu) < WATER_LIKE_HU
    return preview.to_original(inscribed_circle(water)) if water.any() else Circle(0, 0, 0)


def _regions(phantom: Circle) -> tuple[Circle, ...]:
    rows, columns = phantom.rays(np.array([EDGE_DISTANCE * phantom.radius]), 4)
    edges = (
        Circle(float(column), float(row), max(1.0, EDGE_RADIUS * phantom.radius))
        for row, column in zip(rows.ravel(), columns.ravel(), strict=True)
    )
    return (Circle(phantom.column, phantom.row, max(1.0, CENTRE_RADIUS * phantom.radius)), *edges)
