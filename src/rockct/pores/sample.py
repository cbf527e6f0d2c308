"""Find a cylindrical sample in its slices, so that the air around it is not taken for pores."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import inscribed_circle
from rockct.geometry.morphology import convex_hull, dilate, erode, without_thin_parts
from rockct.volume import Box, Image, Mask

SLICES_SEEN = 24
"""A guess about a whole image is made from this many slices, spread along it."""
LEAST_RADIUS_VOXELS = 20
"""A round body of a smaller radius is a grain, and no sample."""
RIM = 0.02
"""This share of the radius is left out as the rough surface, where the outline takes in air."""
LEAST_OTHER_PHASE = 0.005
"""A disc with less of the other phase in it is a rod or a pipe, and no sample."""
LEAST_SECTION_AREA, LEAST_FULL_SECTIONS = 0.7, 0.7
"""The ends of a plug may lie within the scan. A section is full if it has the first share of the
largest one's area, and a cylinder has the second share of full ones."""
MOST_AREA_OVER_CIRCLE = 1.15
"""A round outline has at most this many times its inscribed circle's area. A square has 1.27."""
MOST_OF_SECTION = 0.9
"""A body that covers more of the image than this fills it."""
ROUNDING = 1e-9
"""Splits whose variances differ by a smaller share are equally good."""
MOSTLY_SOLID = 0.5
"""Rock reaches the corners if more than this share of them is solid. Noise in the air makes fewer
so."""
OTSU_QUANTILES = (0.001, 0.95)
"""Greys are clipped to these quantiles, or a heavy mineral would be split from all the rest."""
OTSU_BINS = 256
THIN_ONE_IN, GAP_ONE_IN = 200, 100
"""These divide the section's width. A solid of a smaller radius than the first is a speck or a
sleeve, and grains are one body if they meet when grown by the second."""


@dataclass(frozen=True, eq=False)
class Cylinder:
    """The sample's outline in some of the `length` sections across its axis, where 0 is z."""

    outlines: dict[int, Mask]
    axis: int
    length: int

    def outline(self, index: int) -> Mask:
        """What is sample in a slice of the image, whichever way the cylinder lies."""
        sections, nearest = self._sections
        plane: Mask = sections[nearest[index]] if self.axis == 0 else sections[nearest, index]
        return plane.T if self.axis == 2 else plane

    def inner_box(self) -> Box:
        """The largest box of square section that is all sample."""
        common = np.logical_and.reduce(list(self.outlines.values()))
        reach = ndimage.distance_transform_cdt(np.pad(common, 1), "chessboard")[1:-1, 1:-1]
        half = int(reach.max()) - 1
        centre = map(int, np.unravel_index(reach.argmax(), reach.shape))
        sides = [slice(at - half, at + half + 1) for at in centre]
        sides.insert(self.axis, slice(0, self.length))
        return sides[0], sides[1], sides[2]

    @property
    def voxels(self) -> int:
        sections, nearest = self._sections
        return int(np.count_nonzero(sections, axis=(1, 2))[nearest].sum())

    @cached_property
    def _sections(self) -> tuple[Mask, Image]:
        """The outlines, and which of them lies nearest to each section."""
        distances = np.abs(np.subtract.outer(np.arange(self.length), list(self.outlines)))
        return np.stack(list(self.outlines.values())), distances.argmin(axis=1)


def slices_to_see(count: int) -> list[int]:
    """The indices of a few slices that are spread evenly over `count`."""
    return sorted({int((n + 0.5) * count / SLICES_SEEN) for n in range(SLICES_SEEN)})


def find_cylinder(
    voxels: Image, is_phase: Callable[[Image], Mask], *, is_solid: bool
) -> Cylinder | None:
    """The round body, along any axis, to which one phase keeps; None if it fills the image."""
    for axis in range(3):
        sections = np.moveaxis(voxels, axis, 0)
        if min(sections.shape[1:]) <= 2 * LEAST_RADIUS_VOXELS:
            continue
        seen = slices_to_see(len(sections))
        # Most images are filled, which their corners show at no cost. A holder may fill them too.
        corners = is_phase(sections[:, :: sections.shape[1] - 1, :: sections.shape[2] - 1][seen])
        is_filled = corners.mean() > MOSTLY_SOLID if is_solid else corners.any()
        if is_filled and not corners.all():
            continue
        phase = {index: is_phase(sections[index]) for index in seen}
        if outlines := _round_outlines(phase, is_solid=is_solid):
            return Cylinder(outlines, axis, len(sections))
    return None


def _round_outlines(phase: dict[int, Mask], *, is_solid: bool) -> dict[int, Mask] | None:
    """The sample's outline in each section, or None if the phase forms no round body."""
    hulls = {index: convex_hull(_body(mask) if is_solid else mask) for index, mask in phase.items()}
    areas = {index: int(hull.sum()) for index, hull in hulls.items()}
    least_area = LEAST_SECTION_AREA * max(areas.values())
    hulls = {index: hull for index, hull in hulls.items() if areas[index] > least_area}
    if len(hulls) < LEAST_FULL_SECTIONS * len(phase):
        return None
    union = np.logical_or.reduce(list(hulls.values()))
    radius = inscribed_circle(union).radius
    corners = union[:: max(1, union.shape[0] - 1), :: max(1, union.shape[1] - 1)]
    is_round = (
        union.sum() < MOST_AREA_OVER_CIRCLE * np.pi * radius**2 and radius > LEAST_RADIUS_VOXELS
    )
    if not is_round or corners.any() or union.mean() > MOST_OF_SECTION:
        return None
    outlines = {
        index: erode(hull if is_solid else union, RIM * radius) for index, hull in hulls.items()
    }
    other = np.mean([1 - phase[index][outline].mean() for index, outline in outlines.items()])
    return outlines if other > LEAST_OTHER_PHASE else None


def otsu_threshold(values: Image) -> float:
    """The split that leaves the least variance within the two classes."""
    low, high = np.quantile(values, OTSU_QUANTILES)
    counts, edges = np.histogram(np.clip(values, low, high), OTSU_BINS)
    weight, moment = np.cumsum(counts)[:-1], np.cumsum(counts * edges[1:])
    spread = (moment[-1] * weight / counts.sum() - moment[:-1]) ** 2
    between = spread / np.maximum(weight * (counts.sum() - weight), 1)
    return float(edges[1:-1][between >= between.max() * (1 - ROUNDING)].mean())


def _body(solid: Mask) -> Mask:
    """The largest group of grains, without specks of noise or a thin sleeve."""
    size = min(solid.shape)
    grains = without_thin_parts(solid, max(1, size / THIN_ONE_IN))
    labels, count = ndimage.label(dilate(grains, size / GAP_ONE_IN))
    if not count:
        return grains
    body: Mask = grains & (labels == np.bincount(labels[grains]).argmax())
    return body
