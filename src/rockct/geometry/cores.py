"""Notice when several cores lie side by side in one scan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import Circle, equivalent_circle, inscribed_circle
from rockct.geometry.morphology import dilate, fill_between, without_thin_parts
from rockct.geometry.preview import Preview
from rockct.geometry.rock import rock_floor_hu
from rockct.geometry.rods import RoundBody
from rockct.geometry.survey import (
    DENSE_QUANTILE,
    SMALLEST_CORE_RADIUS_MM,
    WIDEST_BREAK_MM,
    covered_by,
)
from rockct.volume import Mask

LEAST_WIDTH = 0.6
"""A body this wide, as a share of the widest, is another core."""
SURELY_CORE_RADIUS_MM = 18.0
"""So is one wider than any rod."""
SAME_WIDTH = 0.9
"""Cores within this share of the widest count as equally wide."""
LEAST_DISC_RADIUS_MM, DISC_SHARE = 12.0, 0.85
"""A body is several cores that touch if discs this large cover this much of it."""
MOST_CONTACT = 0.35
"""Of the ring around such a disc, the share that is solid. In a slab it is over half."""
RING_WIDTH = 0.15
"""The width of that ring, as a share of the disc's radius."""
LEAST_DISC_AREA = 0.1
"""A disc with less than this share of the largest one's area is a corner of it, and no core."""


@dataclass(frozen=True, eq=False)
class CoreSeen:
    """One of several cores in a scan.

    `circle` has the core's centre and area in the image's pixels, and `mask` is on previews.
    """

    circle: Circle
    hu: float
    mask: Mask


def find_cores(
    previews: Mapping[int, Preview], bodies: Sequence[RoundBody], min_rock_hu: float
) -> list[CoreSeen]:
    """The cores from left to right and then downward, if there are several; otherwise none."""
    index, sample = list(previews.items())[len(previews) // 2]
    hu = np.maximum.reduce([preview.hu for preview in previews.values()])
    free = ~covered_by(sample, bodies, index)
    thick = _thick(free & (hu > min_rock_hu), sample)
    if not thick.any():
        return []
    floor_hu = max(min_rock_hu, rock_floor_hu(float(np.quantile(hu[thick], DENSE_QUANTILE))))
    dense = _thick(thick & (hu > floor_hu), sample)
    masks = _bodies(dense, sample)
    # What is lighter than the rock is a cradle, unless it is round and stands apart.
    light = _bodies(thick & ~dilate(dense, WIDEST_BREAK_MM / sample.pixel_mm), sample)
    masks += [mask for mask in light if _is_disc(mask)]
    if len(masks) < 2:
        return []
    radii_mm = [inscribed_circle(mask).radius * sample.pixel_mm for mask in masks]
    least_mm = min(LEAST_WIDTH * max(radii_mm), SURELY_CORE_RADIUS_MM)
    cores = [
        CoreSeen(
            sample.to_original(equivalent_circle(*np.nonzero(mask))),
            max(float(np.median(each.hu[mask])) for each in previews.values()),
            mask,
        )
        for mask, radius_mm in zip(masks, radii_mm, strict=True)
        if radius_mm >= least_mm
    ]
    return _in_order(cores) if len(cores) > 1 else []


def usual_choice(cores: Sequence[CoreSeen]) -> int:
    """The core to log unless the user names one.

    It is the first of the widest, so that equal cores are chosen alike in every section.
    """
    floor_hu = rock_floor_hu(max(core.hu for core in cores))
    radii = [core.circle.radius if core.hu > floor_hu else 0.0 for core in cores]
    return next(index for index, radius in enumerate(radii) if radius >= SAME_WIDTH * max(radii))


def nearer_to_others(cores: Sequence[CoreSeen], chosen: int) -> Mask:
    """The pixels of the previews that lie nearer to another core than to the chosen one."""
    distances = [ndimage.distance_transform_edt(~core.mask) for core in cores]
    elsewhere: Mask = np.argmin(distances, axis=0) != chosen
    return elsewhere


def _thick(solid: Mask, sample: Preview) -> Mask:
    return without_thin_parts(solid, SMALLEST_CORE_RADIUS_MM / sample.pixel_mm)


def _bodies(solid: Mask, sample: Preview) -> list[Mask]:
    """The separate bodies in a mask.

    Pieces that lie together are one body, unless they are whole discs.
    """
    if not solid.any():
        return []
    labels, count = ndimage.label(dilate(solid, WIDEST_BREAK_MM / 2 / sample.pixel_mm))
    pieces = [solid & (labels == label) for label in range(1, count + 1)]
    return [body for piece in pieces for body in _discs(piece, sample) or [fill_between(piece)]]


def _discs(body: Mask, sample: Preview) -> list[Mask]:
    """The round cores that a body consists of; none unless they are several."""
    whole = (slice(0, body.shape[0]), slice(0, body.shape[1]))
    filled = ndimage.binary_fill_holes(body)
    left, discs = filled, []
    while np.count_nonzero(left) > (1 - DISC_SHARE) * np.count_nonzero(filled):
        circle = inscribed_circle(left)
        around = circle.grown(RING_WIDTH * circle.radius).mask(whole) & ~circle.mask(whole)
        if (
            circle.radius * sample.pixel_mm < LEAST_DISC_RADIUS_MM
            or filled[around].mean() > MOST_CONTACT
        ):
            return []
        discs.append(circle.grown(1).mask(whole) & left)
        left = left & ~discs[-1]
    areas = [np.count_nonzero(disc) for disc in discs]
    return discs if len(discs) > 1 and min(areas) > LEAST_DISC_AREA * max(areas) else []


def _is_disc(mask: Mask) -> bool:
    return bool(np.pi * inscribed_circle(mask).radius ** 2 > DISC_SHARE * np.count_nonzero(mask))


def _in_order(cores: list[CoreSeen]) -> list[CoreSeen]:
    """Sort cores from left to right, and downward where their centres share a column."""

    def place(core: CoreSeen) -> tuple[float, float]:
        own = core.circle
        columns = (each.circle.column for each in cores)
        return min(each for each in columns if abs(each - own.column) < own.radius), own.row

    return sorted(cores, key=place)
