"""The parts of a sample on which to ask whether it is large enough, and how well k is known.

`uncut` names an axis that is never divided: the one across a fracture or a 2D image.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from rockct.pores.clusters import flowing_pores
from rockct.volume import Box, Mask

SMALLEST_SIDE = 12
"""A part with a shorter side is mostly its own sealed walls, and is not solved."""
SMALLEST_CROP_VOXELS = 80**3
"""A crop that stands for the whole has at least this many voxels."""
CROP_SHARE = 1 / 27
"""The crop of a large image has this share of its voxels, which is a third of each side."""
CROPS_TRIED = 4
"""If this many crops let no fluid through, a larger size is tried."""
CROP_GROWTH = 3
"""Each larger size has this many times the voxels, so that few sizes need trying."""


def octant_boxes(shape: tuple[int, ...], divisor: int, uncut: int | None = None) -> list[Box]:
    """Boxes with 1 / divisor of each side, one in the middle of each octant (or quadrant)."""
    parts = []
    for axis, length in enumerate(shape):
        side = length // divisor
        if axis == uncut:
            parts.append([slice(0, length)])
        elif side < SMALLEST_SIDE:
            return []
        else:
            margin = (length // 2 - side) // 2
            parts.append([slice(start, start + side) for start in (margin, length // 2 + margin)])
    return [(z, y, x) for z, y, x in product(*parts)]


def size_uncertainty(k_of_halves: Sequence[float]) -> float | None:
    """The relative scatter of k among samples of the whole's size.

    The halves tile the sample, so it is their mean and has their standard error.
    """
    if not any(k_of_halves):
        return None
    return float(np.std(k_of_halves, ddof=1) / np.mean(k_of_halves) / math.sqrt(len(k_of_halves)))


def averaging_out(pores: Mask, uncut: int | None = None) -> float:
    """How much less halves scatter than quarters, judged by porosity, which costs no solve.

    A uniform rock's scatter falls as the root of the volume; a layered one's hardly falls.
    """
    halves, quarters = (
        [_porosity(pores[box]) for box in octant_boxes(pores.shape, divisor, uncut)]
        for divisor in (2, 4)
    )
    ratio = np.std(halves) / np.std(quarters) if np.std(quarters) else 1.0
    return float(np.clip(ratio, 1 / math.sqrt(len(halves)), 1))


def representative_box(pores: Mask, axis: int, uncut: int | None = None) -> Box | None:
    """A crop with nearly the whole's porosity that lets fluid through; None if none is worth it.

    A crop needs one more solve than the whole does, so it must be under half of it.
    """
    voxels = max(SMALLEST_CROP_VOXELS, CROP_SHARE * pores.size)
    porosity = _porosity(pores)
    while 2 * voxels < pores.size:
        boxes = _boxes_of(voxels, pores.shape, uncut)
        boxes.sort(key=lambda box: abs(_porosity(pores[box]) - porosity))
        for box in boxes[:CROPS_TRIED]:
            if flowing_pores(pores[box], axis, periodic=False).any():
                return box
        voxels *= CROP_GROWTH
    return None


def _boxes_of(voxels: float, shape: tuple[int, ...], uncut: int | None) -> list[Box]:
    """Boxes of about this many voxels, as near cubes as may be, at the middle and the ends."""

    def sides(most: int) -> list[int]:
        return [length if axis == uncut else min(most, length) for axis, length in enumerate(shape)]

    most = max(shape)
    while math.prod(sides(most)) > voxels and most > SMALLEST_SIDE:
        most -= 1
    parts = [
        [slice(start, start + side) for start in dict.fromkeys([spare // 2, 0, spare])]
        for side, spare in zip(sides(most), np.subtract(shape, sides(most)).tolist(), strict=True)
    ]
    return [(z, y, x) for z, y, x in product(*parts)]


def _porosity(pores: Mask) -> float:
    return int(np.count_nonzero(pores)) / pores.size
