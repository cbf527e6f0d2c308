"""Find a cylindrical sample in its slices, so that the air around it is not taken for pores."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import inscribed_circle
from rockct.geometry.morphology import convex_hull, dilate, erode, without_thin_parts
from rockct.volume import Image, Mask, Window

SLICES_SEEN = 24
RIM = 0.02
"""Of the radius: the rough surface, where the outline takes in air."""
LEAST_OTHER_PHASE = 0.005
"""A disc with less of the other phase in it is a rod or a pipe, and no sample."""


@dataclass(frozen=True, eq=False)
class Cylinder:
    """The sample's outline in some of its slices. Its axis is z."""

    outlines: dict[int, Mask]

    def outline(self, index: int) -> Mask:
        return self.outlines[min(self.outlines, key=lambda seen: abs(seen - index))]

    def mask(self, slices: int) -> Mask:
        return np.stack([self.outline(index) for index in range(slices)])

    def inner_square(self) -> Window:
        """The largest square that is sample in every slice."""
        common = np.logical_and.reduce(list(self.outlines.values()))
        reach = ndimage.distance_transform_cdt(np.pad(common, 1), "chessboard")[1:-1, 1:-1]
        row, column = (int(at) for at in np.unravel_index(reach.argmax(), reach.shape))
        half = int(reach.max()) - 1
        return slice(row - half, row + half + 1), slice(column - half, column + half + 1)


def slices_to_see(count: int) -> list[int]:
    return sorted({int((n + 0.5) * count / SLICES_SEEN) for n in range(SLICES_SEEN)})


def find_cylinder(phase: dict[int, Mask], *, is_solid: bool) -> Cylinder | None:
    """The round body to which one phase keeps in these slices; None if it fills the image."""
    hulls = {index: convex_hull(_body(mask) if is_solid else mask) for index, mask in phase.items()}
    areas = {index: int(hull.sum()) for index, hull in hulls.items()}
    # The ends of a plug may lie within the scan.
    hulls = {
        index: hull for index, hull in hulls.items() if areas[index] > 0.7 * max(areas.values())
    }
    if len(hulls) < 0.7 * len(phase):
        return None
    union = np.logical_or.reduce(list(hulls.values()))
    radius = inscribed_circle(union).radius
    corners = union[:: max(1, union.shape[0] - 1), :: max(1, union.shape[1] - 1)]
    is_round = union.sum() < 1.15 * np.pi * radius**2 and not corners.any() and radius > 20
    outlines = {
        index: erode(hull if is_solid else union, RIM * radius) for index, hull in hulls.items()
    }
    if not is_round or union.mean() > 0.9:
        return None
    other = np.mean([1 - phase[index][outline].mean() for index, outline in outlines.items()])
    return Cylinder(outlines) if other > LEAST_OTHER_PHASE else None


def otsu_threshold(values: Image) -> float:
    """The split that leaves the least variance within the two classes."""
    low, high = np.quantile(values, [0.001, 0.95])
    counts, edges = np.histogram(np.clip(values, low, high), 256)
    weight, moment = np.cumsum(counts)[:-1], np.cumsum(counts * edges[1:])
    spread = (moment[-1] * weight / counts.sum() - moment[:-1]) ** 2
    between = spread / np.maximum(weight * (counts.sum() - weight), 1)
    return float(edges[1:-1][between >= between.max() * (1 - 1e-9)].mean())


def _body(solid: Mask) -> Mask:
    """The largest group of grains, without specks of noise or a thin sleeve."""
    size = min(solid.shape)
    grains = without_thin_parts(solid, max(1, size / 200))
    labels, count = ndimage.label(dilate(grains, size / 100))
    if not count:
        return grains
    body: Mask = grains & (labels == np.bincount(labels[grains]).argmax())
    return body
