"""Recognise an image that is already segmented, in the ways that programs save one."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.pores.sample import slices_to_see
from rockct.volume import Image, Mask

MOST_LABELS = 16
"""An image with more values than this is grey, unless it is blended or numbered."""
BLOCK_SIDE = 64
"""Whether an image is numbered is judged on a central block of this side."""
VALUES_TRIED = 40
"""At most this many of its numbers are followed, since each needs a labelling."""
MOST_PLAIN_PHASES = 4
"""More values than this, unless they count up by one, may be two phases and their mixtures."""
WIDEST_SEAM, LEAST_SEAM_ON_WALLS = 0.4, 0.6
"""Mixtures cover under the first share of a blended image, and the second share of them lie between
both pure values. A wall that runs along a slice is a wide seam in it, so not all do."""
SEAM_SLICE_STEP = 4
"""Every wall has a seam, so only one in this many of the usual slices is looked at."""
SEAM_WINDOW = (1, 5, 5)
"""A mixture lies between the pure values if this window, within its slice, holds both."""
LEAST_LIKE_NEIGHBOURS = 0.5
"""Numbers come in patches, so at least this share of neighbours are equal. Noisy greys seldom
are."""
MOST_PIECES = 2
"""A number is typically in at most this many pieces, since the block may cut its region."""


@dataclass(frozen=True)
class Labels:
    """How an image marks its phases.

    "plain" has a few `values`. "blended" has two, and mixtures of them along the walls. "numbered"
    has 0 for one phase and a number for each pore or grain of the other; its values are 0 and 1.
    """

    kind: Literal["plain", "blended", "numbered"]
    values: tuple[float, ...]

    def where(self, voxels: Image, value: float) -> Mask:
        """Mark the voxels that belong to the phase with this value."""
        marked: Mask
        if self.kind == "blended":
            halfway = sum(self.values) / 2
            marked = voxels > halfway if value > halfway else voxels <= halfway
        elif self.kind == "numbered":
            marked = voxels != 0 if value else voxels == 0
        else:
            marked = voxels == value
        return marked


def find_labels(voxels: Image) -> Labels | None:
    """Find how a segmented image marks its phases, or return None for a grey image."""
    values = _few_values(voxels)
    if values is None or (len(values) > MOST_PLAIN_PHASES and not np.all(np.diff(values) == 1)):
        seen = voxels[slices_to_see(len(voxels))[::SEAM_SLICE_STEP]]
        if _is_blended(seen):
            return Labels("blended", (seen.min().item(), seen.max().item()))
    if values is not None:
        return Labels("plain", values)
    return Labels("numbered", (0, 1)) if _is_numbered(voxels) else None


def _few_values(voxels: Image) -> tuple[float, ...] | None:
    values: list[float] = []
    for plane in voxels:
        is_new = np.ones(plane.shape, dtype=bool)
        for value in values:
            is_new &= plane != value
        if is_new.any():
            values += np.unique(plane[is_new]).tolist()
        if len(values) > MOST_LABELS:
            return None
    return tuple(sorted(values))


def _is_blended(planes: Image) -> bool:
    """Whether all is 0 or one other value, but for a thin seam between them."""
    is_low, is_high = planes == 0, planes == planes.max()
    between = ~(is_low | is_high)
    if planes.min() != 0 or not 0 < between.mean() < WIDEST_SEAM:
        return False
    low_near, high_near = (ndimage.maximum_filter(each, SEAM_WINDOW) for each in (is_low, is_high))
    return bool((low_near & high_near)[between].mean() > LEAST_SEAM_ON_WALLS)


def _is_numbered(voxels: Image) -> bool:
    """Whether each value but 0 keeps to one place. A grey is scattered all over."""
    starts = [max(0, (length - BLOCK_SIDE) // 2) for length in voxels.shape]
    block = voxels[tuple(slice(start, start + BLOCK_SIDE) for start in starts)]
    pairs = (block[..., 1:] != 0) & (block[..., :-1] != 0)
    if block.min() != 0 or not pairs.any() or (block != np.rint(block)).any():
        return False
    if (block[..., 1:] == block[..., :-1])[pairs].mean() < LEAST_LIKE_NEIGHBOURS:
        return False
    numbers = np.unique(block)[1:]
    tried = numbers[:: math.ceil(len(numbers) / VALUES_TRIED)]
    pieces = [ndimage.label(block == number, np.ones((3, 3, 3)))[1] for number in tried]
    return bool(np.median(pieces) <= MOST_PIECES)
