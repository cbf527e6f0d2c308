"""A slice made small and smooth, on which to look for whole objects."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import Circle
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Mask

PIXEL_MM = 0.9
"""Fine enough to show a rod, and coarse enough to be quick."""
BLUR_MM = 0.9
FEWEST_PIXELS = 64
"""An image is not binned to fewer than this across."""


@dataclass(frozen=True, eq=False)
class Preview:
    """A slice made small and smooth.

    `hu` has one pixel, `pixel_mm` wide, for each square of `binning` pixels of `original`.
    """

    original: Image
    hu: FloatArray
    binning: int
    pixel_mm: float

    def to_original(self, circle: Circle) -> Circle:
        offset = (self.binning - 1) / 2
        return Circle(
            circle.column * self.binning + offset,
            circle.row * self.binning + offset,
            circle.radius * self.binning,
        )

    def from_original(self, original: Circle) -> Circle:
        offset = (self.binning - 1) / 2
        return Circle(
            (original.column - offset) / self.binning,
            (original.row - offset) / self.binning,
            original.radius / self.binning,
        )

    def mask_of(self, original: Circle) -> Mask:
        """The preview's pixels inside a circle of the original image."""
        whole = (slice(0, self.hu.shape[0]), slice(0, self.hu.shape[1]))
        return self.from_original(original).mask(whole)

    def enlarged(self, mask: Mask) -> Mask:
        """A mask of the preview, on the original's pixels."""
        large = np.zeros(self.original.shape, dtype=bool)
        repeated = mask.repeat(self.binning, axis=0).repeat(self.binning, axis=1)
        large[: repeated.shape[0], : repeated.shape[1]] = repeated
        return large


def make_preview(image: Image, pixel_mm: float) -> Preview:
    """Bin a slice to pixels of about `PIXEL_MM`, and smooth it."""
    binning = max(1, min(round(PIXEL_MM / pixel_mm), min(image.shape) // FEWEST_PIXELS))
    rows, columns = (size // binning for size in image.shape)
    whole = image[: rows * binning, : columns * binning].astype(np.float32)
    by_row = whole.reshape(rows, binning, -1).sum(axis=1)
    binned = sum(by_row[:, start::binning] for start in range(binning)) / binning**2
    blur_px = np.clip(BLUR_MM / (pixel_mm * binning), 0.7, 2.0)
    # Scanners pad the corners with values far below air, whose edge is no object's.
    smooth = np.maximum(ndimage.gaussian_filter(binned, blur_px), AIR_HU)
    return Preview(image, smooth, binning, pixel_mm * binning)
