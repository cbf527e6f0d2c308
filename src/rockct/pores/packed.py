"""A mask kept in an eighth of its memory."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rockct.volume import Box, Mask


@dataclass(frozen=True, eq=False)
class PackedMask:
    """A mask [z, y, x] in one bit a voxel.

    Eight slices share each plane of `bits`, so it is cropped without a copy.
    """

    bits: NDArray[np.uint8]
    first: int = 0
    """The slices that a crop has left out before the first."""

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "PackedMask":
        return cls(np.zeros((math.ceil(shape[0] / 8), *shape[1:]), np.uint8))

    def mark(self, index: int, plane: Mask) -> None:
        """Add `plane` to the slice of this index."""
        byte, bit = divmod(self.first + index, 8)
        self.bits[byte] |= plane.view(np.uint8) * np.uint8(1 << bit)

    def plane(self, index: int) -> Mask:
        byte, bit = divmod(self.first + index, 8)
        marked: Mask = self.bits[byte] & np.uint8(1 << bit) != 0
        return marked

    def cropped(self, box: Box) -> "PackedMask":
        return PackedMask(self.bits[:, box[1], box[2]], self.first + box[0].start)
