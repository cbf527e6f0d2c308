"""Recognise a pore space that is one fracture, and turn its k into an aperture. In voxels."""

import math
from dataclasses import dataclass

import numpy as np

from rockct.volume import Mask

COLUMNS_A_SIDE = 64
"""The image is judged on about this many lines across it, along each side."""
LEAST_IN_SHEET = 0.9
"""The sheet holds at least this share of the pore volume. The rest may be specks in the rock."""
LEAST_OPEN = 0.5
"""At least this share of the plane is open. With more contact, the openings hardly join."""
LEAST_ENCLOSED = 0.8
"""This share of the open part has rock on both sides, which a thin slab of porous rock has not."""
LEAST_REACH = 0.9
"""The sheet reaches across this share of each side of the plane. A tube reaches across only one."""
WIDEST, WAVIEST = 0.5, 0.1
"""The mean aperture and the sheet's rms departure from a plane, over its shorter side."""
EDGE_DRAG = 0.630
"""A flat duct carries 1 - 0.630 aperture / width of the flow that it would without edges."""


@dataclass(frozen=True)
class Fracture:
    """A single fracture through an image.

    `normal` is a unit vector of z, y, x, and `across` is the image's axis that is nearest to it.
    """

    across: int
    normal: tuple[float, ...]
    mean_aperture: float
    shape: tuple[int, ...]
    """Of the image."""

    def edge_loss(self, axis: int) -> float:
        """The share of the flow along `axis` that sealed sides take away, as in a flat duct."""
        (sideways,) = {0, 1, 2} - {axis, self.across}
        return EDGE_DRAG * self.mean_aperture / self.shape[sideways]

    def hydraulic_aperture(self, k_voxel2: float, axis: int, *, sealed: bool) -> float:
        """The gap h between smooth plates that would carry the same flow, h^3 / 12 per width.

        The plates are tilted as the fracture is, and have no edges.
        """
        carried = k_voxel2 * self.shape[self.across]
        if sealed:
            carried /= 1 - self.edge_loss(axis)
        tilt = (1 - self.normal[axis] ** 2) / self.normal[self.across]
        return math.cbrt(12 * carried / tilt)


def find_fracture(pores: Mask) -> Fracture | None:
    """The one thin sheet that holds nearly all the pores, if there is one."""
    sheets = filter(None, (_sheet_across(pores, axis) for axis in range(3)))
    return max(sheets, key=lambda sheet: sheet.normal[sheet.across], default=None)


def _sheet_across(pores: Mask, across: int) -> Fracture | None:
    """The fracture that lies across this axis, or None if the pores form no such sheet."""
    turned = np.moveaxis(pores, across, 0)
    depth, *sides = turned.shape
    steps = [math.ceil(side / COLUMNS_A_SIDE) for side in sides]
    columns = turned[:, :: steps[0], :: steps[1]]
    # The length of the run of pore that ends at each voxel, and then each column's longest.
    counts = np.cumsum(columns, axis=0, dtype=np.int32)
    runs = counts - np.maximum.accumulate(np.where(columns, 0, counts), axis=0)
    gaps, ends = runs.max(axis=0), runs.argmax(axis=0)
    is_open = gaps > 0
    if (
        is_open.mean() < LEAST_OPEN
        or gaps.sum() < LEAST_IN_SHEET * counts[-1].sum()
        or gaps.mean() > WIDEST * min(sides)
        or min(is_open.any(axis=each).mean() for each in (0, 1)) < LEAST_REACH
        or ((ends >= gaps) & (ends < depth - 1))[is_open].mean() < LEAST_ENCLOSED
    ):
        return None
    places = np.c_[np.argwhere(is_open) * steps, np.ones(np.count_nonzero(is_open))]
    middles = (ends - gaps / 2)[is_open]
    plane = np.linalg.lstsq(places, middles)[0]
    if np.std(middles - places @ plane) > WAVIEST * min(sides):
        return None
    normal = np.insert(-plane[:2], across, 1.0)
    normal /= np.linalg.norm(normal)
    aperture = float(gaps.mean() * normal[across])
    return Fracture(across, tuple(normal.tolist()), aperture, pores.shape)
