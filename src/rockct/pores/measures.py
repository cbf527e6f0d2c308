"""Sizes and surfaces of a pore space, in voxels. An image one slice deep is treated as 2D."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from rockct.pores.balls import covered_counts, first_to_cross, radius_ladder, squared_clearance
from rockct.volume import Box, FloatArray, Mask

SIZED_VOXELS = 150**3
"""Sizes are measured on a central part of a large image, to cost little beside a solve."""
SIZE_RATIO = 1.04
"""The least ratio of one radius to the next. Below five voxels, the grid's steps are mostly
larger."""


@dataclass(frozen=True, eq=False)
class PoreSizes:
    """The distribution of pore sizes, as measured on a part of this `shape`.

    `share_wider` is the share of the pore volume that lies in balls at least each of `diameters`
    across.
    """

    diameters: FloatArray
    share_wider: FloatArray
    shape: tuple[int, ...]

    @property
    def median_diameter(self) -> float:
        # The shares fall, and are negated because `interp` needs them to rise.
        return float(np.interp(-0.5, -self.share_wider, self.diameters))


def central_box(shape: tuple[int, ...], most_voxels: int) -> Box:
    """A central part that is as near a cube as the shape allows."""
    side = max(shape)
    while math.prod(min(side, length) for length in shape) > most_voxels:
        side -= 1
    z, y, x = (slice(max(0, (n - side) // 2), min(n, (n + side) // 2)) for n in shape)
    return z, y, x


def specific_surface(pores: Mask, sample: Mask | None = None) -> float:
    """Pore wall per bulk volume, in 1 / voxel.

    A line meets a surface half as often, per unit length, as there is area in a unit volume. That
    is averaged over the lattice's 13 directions; counting faces would give 50 % more.
    """
    # The voxels that have a neighbour at this step back along an axis.
    with_neighbour = {1: slice(1, None), 0: slice(None), -1: slice(-1)}
    rates = []
    for step in product((1, 0, -1), repeat=3):
        leaves_a_2d_image = any(s and n == 1 for n, s in zip(pores.shape, step, strict=True))
        if step <= (0, 0, 0) or leaves_a_2d_image:  # of two opposite steps, one is enough
            continue
        one = tuple(with_neighbour[s] for s in step)
        other = tuple(with_neighbour[-s] for s in step)
        crosses = pores[one] != pores[other]
        pairs = crosses.size
        if sample is not None:
            both = sample[one] & sample[other]
            crosses, pairs = crosses & both, int(np.count_nonzero(both))
        rates.append(np.count_nonzero(crosses) / max(pairs, 1) / math.hypot(*step))
    return 2 * float(np.mean(rates))


def pore_sizes(pores: Mask) -> PoreSizes | None:
    """Measure the distribution of pore sizes, or return None if all is pore or all is solid.

    Each pore voxel has the size of the largest ball that covers it and fits in the pores.
    """
    part = pores[central_box(pores.shape, SIZED_VOXELS)]
    if not part.any() or part.all():
        return None
    clearance = squared_clearance(part)
    ladder = radius_ladder(int(clearance.max()), SIZE_RATIO)
    shares = np.array(covered_counts(clearance, ladder)) / np.count_nonzero(part)
    return PoreSizes(_width(np.sqrt(ladder[::-1])), shares[::-1], part.shape)


def throat_width(pores: Mask, axis: int) -> float | None:
    """The diameter of the largest ball that can pass along the axis, which governs the flow."""
    part = pores[central_box(pores.shape, SIZED_VOXELS)]
    if part.all():
        return None
    clearance = squared_clearance(part)
    ladder = radius_ladder(int(clearance.take(0, axis).max()), least_ratio=1)
    widest = first_to_cross(clearance, ladder, axis)
    return None if widest is None else float(_width(np.sqrt(ladder[widest])))


def _width(radius: FloatArray) -> FloatArray:
    """The width of the gap in which a ball just fits.

    A radius runs to the centre of a solid voxel: 3 is a gap of 5 voxels, or of 6.
    """
    return 2 * radius - 0.5
