"""Each pore's size and shape, in pixels."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.volume import FloatArray, IntArray, Mask

FRACTURE_ELONGATION, FRACTURE_SLENDERNESS, SHORTEST_FRACTURE_PX = 5.0, 12.0, 20.0
"""A microfracture has at least this length over width, squared length over area, and length. A
shorter sliver may be only the contact of two grains."""
BUBBLE_ELONGATION, BUBBLE_FULLNESS, SMALLEST_BUBBLE_PX = 1.12, 0.985, 30
"""A bubble is a circle: hardly longer than wide, and filling its ellipse. A smaller patch has too
few pixels to show that."""
GRAIN_ELONGATION, GRAIN_FULLNESS, SMALLEST_GRAIN_PX = 3.0, 0.88, 40
"""A grain is stout, and fills more of its ellipse than the hollow-sided pores between grains do."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """The size and shape of each pore, with an entry for each in every array.

    Pore n has the label n + 1. Its length, width and angle are those of the ellipse with its
    moments.
    """

    labels: IntArray
    area: FloatArray
    column: FloatArray
    row: FloatArray
    perimeter: FloatArray
    length: FloatArray
    width: FloatArray
    angle_degrees: FloatArray

    @property
    def circularity(self) -> FloatArray:
        return np.minimum(1, 4 * np.pi * self.area / self.perimeter**2)

    @property
    def is_fracture(self) -> Mask:
        """Which pores are long, nearly straight, and thin all along.

        A pore network is thin but not straight.
        """
        return (
            (self.length >= FRACTURE_ELONGATION * self.width)
            & (self.length**2 >= FRACTURE_SLENDERNESS * self.area)
            & (self.length >= SHORTEST_FRACTURE_PX)
        )

    @property
    def fullness(self) -> FloatArray:
        """Each pore's area over that of its ellipse.

        It is 1 for an ellipse, 0.95 for a square, and 0.83 for a triangle.
        """
        return self.area / (np.pi / 4 * self.length * self.width)

    @property
    def is_round(self) -> Mask:
        is_even = self.length <= BUBBLE_ELONGATION * self.width
        return is_even & (self.fullness >= BUBBLE_FULLNESS) & (self.area >= SMALLEST_BUBBLE_PX)

    def mask_of(self, chosen: Mask) -> Mask:
        return np.append(False, chosen)[self.labels]


def measure_shapes(mask: Mask) -> Shapes:
    """Label the pores of a mask and measure each. Pixels that touch at a corner are one pore."""
    labels, count = ndimage.label(np.pad(mask, 1), np.ones((3, 3)))
    flat, stride = labels.ravel(), labels.shape[1]
    # Sums are taken over each row's runs, which are far fewer than the pixels.
    changes = np.flatnonzero(flat[1:] != flat[:-1]) + 1
    starts, lengths = changes[::2], (changes[1::2] - changes[::2]).astype(float)
    owner = flat[starts] - 1
    y, x = starts // stride - 1.0, starts % stride - 1 + (lengths - 1) / 2

    def total(values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(owner, lengths * values, count), dtype=float)

    area = total(np.ones(len(owner)))
    column, row = total(x) / area, total(y) / area
    x, y = x - column[owner], y - row[owner]
    # A run of length n adds its own variance, n^2 / 12 along it and 1 / 12 across.
    xx, yy, xy = (
        total(x**2 + lengths**2 / 12) / area,
        total(y**2 + 1 / 12) / area,
        total(x * y) / area,
    )
    half_sum, half_gap = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)

    # Crofton: a perimeter is pi / 2 times the crossings by a set of lines, times their spacing.
    # Four sets are averaged: the rows, the columns and the two diagonals.
    crossings = 2.0 * np.bincount(owner, minlength=count)
    inside = flat > 0
    for step, spacing in ((stride, 1.0), (stride + 1, 0.5**0.5), (stride - 1, 0.5**0.5)):
        last = flat[:-step][inside[:-step] & ~inside[step:]]
        crossings += 2 * spacing * np.bincount(last - 1, minlength=count)
    return Shapes(
        labels[1:-1, 1:-1],
        area,
        column,
        row,
        perimeter=np.pi / 8 * crossings,
        length=4 * np.sqrt(half_sum + half_gap),
        width=4 * np.sqrt(half_sum - half_gap),
        angle_degrees=np.degrees(np.arctan2(-2 * xy, xx - yy) / 2),
    )


def share_like_grains(mask: Mask) -> float:
    """The share of a mask that is in plump patches. Pores between grains have hollow sides."""
    shapes = measure_shapes(mask)
    is_plump = (shapes.fullness > GRAIN_FULLNESS) & (
        shapes.length < GRAIN_ELONGATION * shapes.width
    )
    plump_px = shapes.area[is_plump & (shapes.area >= SMALLEST_GRAIN_PX)].sum()
    return float(plump_px / max(1, shapes.area.sum()))


def cleaned(pores: Mask, field: Mask, *, speck_px: int, bubbles: bool) -> Mask:
    """Remove the pores of up to `speck_px` pixels, and fill the holes of that size in the others.

    With `bubbles`, round pores go too, and round holes, which are air in the epoxy, are filled.
    """
    if not speck_px and not bubbles:
        return pores

    def unwanted(patches: Mask) -> Mask:
        shapes = measure_shapes(patches)
        return shapes.mask_of((shapes.area <= speck_px) | (shapes.is_round & bubbles))

    filled = pores | unwanted(field & ~pores)
    return filled & ~unwanted(filled)
