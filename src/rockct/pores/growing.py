"""Two-class region growing, in one byte a voxel."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from rockct.pores.grey import Greys
from rockct.progress import Progress
from rockct.volume import Mask

PORE, GRAIN, OUTSIDE = 0, 5, 6
BANDS = (1, 2, 3, 4)
"""Quarters of the way between the thresholds: the voxels that no class has yet."""
BANDS_OPENED = (2, 3, 4)
"""How many bands a class may take in each round. It starts with those on its own side of
halfway."""
CHUNK_VOXELS = 1 << 22
"""Free voxels are listed this many at a time, since their indices take eight bytes each."""


class Regions:
    """Each voxel's class or band. A margin around them spares neighbours a check of bounds."""

    def __init__(self, shape: tuple[int, ...], *, in_plane: bool) -> None:
        padded = np.full(np.add(shape, 2), OUTSIDE, np.uint8)
        self._flat, self.classes = padded.ravel(), padded[1:-1, 1:-1, 1:-1]
        steps = product((0,) if in_plane else (-1, 0, 1), (-1, 0, 1), (-1, 0, 1))
        self._offsets = [int(np.dot(step, padded.strides)) for step in steps if any(step)]

    def grow(self, progress: Progress) -> Mask:
        """Let pore and grain take their neighbours in turn, and return the pores."""
        for done, widest in enumerate(BANDS_OPENED):
            progress("Growing regions", done, len(BANDS_OPENED))
            self._spread(PORE, BANDS[:widest])
            self._spread(GRAIN, BANDS[-widest:])
        pores: Mask = self.classes <= BANDS[1]  # with the darker half of what no seed reached
        return pores

    def _spread(self, taker: int, bands: tuple[int, ...]) -> None:
        """Give to the class `taker` every voxel in these bands that is joined to it."""

        def is_free(classes: NDArray[np.uint8]) -> Mask:
            free: Mask = classes - np.uint8(bands[0]) < len(bands)  # lower ones wrap around
            return free

        # Nearly all free voxels touch a seed. Only the rest need following, step by step.
        for follows in (False, True):
            for start in range(0, self._flat.size, CHUNK_VOXELS):
                free = start + np.flatnonzero(is_free(self._flat[start : start + CHUNK_VOXELS]))
                front = self._take_touching(free, taker)
                while follows and front.size:
                    reached = []
                    for offset in self._offsets:
                        taken = front[is_free(self._flat[front + offset])] + offset
                        self._flat[taken] = taker
                        reached.append(taken)
                    front = np.concatenate(reached)

    def _take_touching(self, free: NDArray[np.intp], taker: int) -> NDArray[np.intp]:
        reached = []
        for offset in self._offsets:
            touches = self._flat[free + offset] == taker
            reached.append(free[touches])
            self._flat[reached[-1]] = taker
            free = free[~touches]
        return np.concatenate(reached)


def seeded(image: Greys, low: float, high: float) -> NDArray[np.uint8]:
    """Sort voxels into PORE at or below `low`, GRAIN at or above `high`, and the BANDS between."""
    classes = np.ones(image.shape, np.uint8)
    for limit in np.linspace(low, high, len(BANDS) + 1)[1:].tolist():
        classes += image >= limit
    classes *= image > low
    return classes
