"""A slice of a core reduced to a few hundred numbers, by which to know it in another scan."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.outline_shift import SlicePair
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Mask, Scan

CELLS_ACROSS = 32
"""About 3 mm each in a whole core: vugs and laminae remain, and most of the noise goes."""
MARGIN_MM = 4.0
"""Cells keep this far inside the core's surface, whose edge would outweigh any texture."""
FEWEST_PIXELS = 50
"""A core with fewer pixels in a preview has too few cells to be known by."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A square grid over the core, in the scan's pixels. `inside` is indexed [row, column]."""

    rows: FloatArray
    columns: FloatArray
    width_px: float
    inside: Mask


def cells_over(pairs: list[SlicePair]) -> Cells | None:
    """The cells that lie in the core in most of the slices; None if there are too few."""
    if not pairs:
        return None
    depth_mm = np.median([pair.depth_mm for pair in pairs], axis=0)
    core = depth_mm > min(MARGIN_MM, depth_mm.max() / 3)
    if np.count_nonzero(core) < FEWEST_PIXELS:
        return None
    places = np.argwhere(core)
    first, last = places.min(axis=0), places.max(axis=0)
    width = max(2, round((last - first).max() / CELLS_ACROSS))
    rows, columns = (np.arange(a, b + 1, width) for a, b in zip(first, last, strict=True))
    binning = pairs[0].one.binning
    offset = (binning - 1) / 2
    inside = core[np.ix_(rows, columns)]
    return Cells(rows * binning + offset, columns * binning + offset, width * binning, inside)


class Signatures:
    """Reads each slice of a scan once, on cells moved by (rows, columns) to follow the core."""

    def __init__(self, scan: Scan, cells: Cells, shift_px: FloatArray) -> None:
        self._scan, self._inside = scan, cells.inside
        (self._rows, self._down), (self._columns, self._across) = (
            _weights(centres + shift, cells.width_px, size)
            for centres, shift, size in zip(
                (cells.rows, cells.columns), shift_px, scan.shape, strict=True
            )
        )
        self._known: dict[int, FloatArray] = {}

    def __len__(self) -> int:
        return len(self._scan)

    def at(self, index: int) -> FloatArray:
        """The core's mean in HU, then each cell less those around it; NaN without a slice."""
        if index not in self._known:
            self._known[index] = self._read(index)
        return self._known[index]

    def over(self, indices: range) -> FloatArray:
        """Indexed [slice, number]."""
        return np.array([self.at(index) for index in indices])

    def _read(self, index: int) -> FloatArray:
        image = self._scan.read(index) if 0 <= index < len(self) else None
        if image is None:
            return np.full(1 + np.count_nonzero(self._inside), np.nan)
        window = np.fmax(image[self._rows, self._columns].astype(np.float32), AIR_HU)
        cells = self._down @ window @ self._across.T
        # The cup is smooth, and differs between the energies: it is no part of the texture.
        around = ndimage.uniform_filter(np.array([cells * self._inside, self._inside]), (1, 5, 5))
        summed, share = around[:, self._inside]
        values = cells[self._inside]
        return np.concatenate([[values.mean()], values - summed / share]).astype(float)


def _weights(centres: FloatArray, width_px: float, size: int) -> tuple[slice, FloatArray]:
    """The pixels that cells draw on along one axis, and the weights [cell, pixel]."""
    start = int(np.clip(centres.min() - 2 * width_px, 0, size - 1))
    stop = int(np.clip(centres.max() + 2 * width_px + 1, start + 1, size))
    distance = np.abs(np.arange(start, stop) - centres[:, np.newaxis]) / width_px
    weights = np.maximum(1 - distance, 0)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    return slice(start, stop), weights.astype(np.float32)
