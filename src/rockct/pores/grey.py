"""A grey image as segmentation sees it: in slabs, or in a few blocks that stand for the whole."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from rockct.pores.margins import Blank
from rockct.volume import Image, Mask

Greys = NDArray[np.float32]
Axes = tuple[int, ...]

PROBE_VOXELS = 1_500_000
"""A larger image is measured on blocks that hold this many voxels between them."""
PROBE_BLOCKS = 18
SCATTERED_VOXELS = 4000
"""The blocks' centres are picked from this many random voxels."""
DARK_BLOCKS, DARK_ONE_IN = 3, 50
"""This many of the blocks lie on the darkest fiftieth of those voxels, so that a few large pores
are not missed."""
SMOOTH_VOXELS = 1.0
"""The Gaussian through which phases and edges are looked at. It cuts white noise to a sixth."""
GAUSSIAN_REACH = 3
"""A Gaussian is cut off at this many standard deviations, beyond which it has 0.3 % of its
weight."""
GENTLE_QUANTILE = 0.1
"""The noise is read from this quantile of the slopes. The factors below hold for it alone."""
NOISE_PER_GENTLE_SLOPE = {1: 14.0, 2: 3.9, 3: 2.3}
"""The standard deviation of smoothed white noise over the first decile of its slope, by the number
of axes. Edges do not reach that decile, so they do not count as noise."""
LEAST_NOISE = 0.005
"""The noise is at least this share of the range of greys, so that a clean image has flat parts
too."""
RANGE_QUANTILES = (0.001, 0.9)
"""That range runs between these quantiles, which take in a few pores but no heavy minerals."""
FLAT_NOISES = 2.0
"""A voxel is flat if the slope around it is under this many times the noise."""
LEAST_FLAT = 0.05
"""At least this share of the sample counts as flat, so that the finest rock has some to measure."""
LEAST_UNCLIPPED = 0.25
"""The noise is measured away from clipped greys only if that leaves this share of the sample."""
CLIPPING_REACH = 4
"""Smoothing and the slope carry the calm of a clipped region this many voxels beyond it."""


@dataclass(frozen=True, eq=False)
class GreyImage:
    """A grey scan, with what is known about how to read it.

    `sample` gives, for a slice's index, the voxels that belong to the rock.

    Voxels with the value of `blank` belong to nothing either, and are read as its filler.
    """

    voxels: Image
    sample: Callable[[int], Mask] | None = None
    bright_pores: bool = False
    by_slice: bool = False
    blank: Blank | None = None

    @property
    def axes(self) -> Axes:
        """The axes along which filters run, counted from the last."""
        allowed = (-2, -1) if self.by_slice else (-3, -2, -1)
        return tuple(axis for axis in allowed if self.voxels.shape[axis] > 1)

    def greys(self, *box: slice) -> Greys:
        """Read a part of the image, with its sign such that the pores are dark."""
        part = self.voxels[box].astype(np.float32)
        if self.blank:
            part[self.voxels[box] == self.blank.value] = self.blank.filler
        return np.negative(part, out=part) if self.bright_pores else part

    def inside(self, slices: slice, *window: slice) -> Mask:
        """Mark the voxels of a part that belong to the sample."""
        part = self.voxels[slices, *window]
        inside: Mask = part != self.blank.value if self.blank else np.ones(part.shape, dtype=bool)
        if self.sample:
            for plane, index in zip(inside, range(len(self.voxels))[slices], strict=True):
                plane &= self.sample(index)[window]
        return inside

    def probe(self) -> "Probe":
        """Take the blocks on which noise, blur and phases are measured. A small image is one."""
        boxes = self._probe_boxes()
        greys = np.stack([self.greys(*box) for box in boxes])
        return Probe(greys, np.stack([self.inside(*box) for box in boxes]), self.axes)

    def _probe_boxes(self) -> list[tuple[slice, ...]]:
        shape = self.voxels.shape
        if self.voxels.size <= PROBE_VOXELS:
            return [(slice(None),) * 3]
        sides, room = [0, 0, 0], PROBE_VOXELS / PROBE_BLOCKS
        for done, axis in enumerate(np.argsort(shape)):
            sides[axis] = min(shape[axis], round(room ** (1 / (3 - done))))
            room /= sides[axis]
        places = np.random.default_rng(0).integers(0, shape, (SCATTERED_VOXELS, 3))
        if self.sample:
            is_inside = np.zeros(len(places), dtype=bool)
            for index in np.unique(places[:, 0]):
                here = places[:, 0] == index
                is_inside[here] = self.sample(index)[places[here, 1], places[here, 2]]
            places = places[is_inside]
        if self.blank:
            places = places[self.voxels[tuple(places.T)] != self.blank.value]
        by_grey = np.argsort(self.voxels[tuple(places.T)])[:: -1 if self.bright_pores else 1]
        stride = len(places) // (DARK_ONE_IN * DARK_BLOCKS) + 1
        dark = by_grey[: len(places) // DARK_ONE_IN : stride]
        centres = np.vstack([places[dark], places])[:PROBE_BLOCKS]
        starts = np.clip(centres - np.array(sides) // 2, 0, np.subtract(shape, sides))
        return [tuple(map(slice, start, start + sides)) for start in starts]


@dataclass(frozen=True, eq=False)
class Probe:
    """Blocks of an image, as [block, z, y, x], on which it is measured."""

    greys: Greys
    inside: Mask
    axes: Axes

    @cached_property
    def smooth(self) -> Greys:
        return blurred(self.greys, SMOOTH_VOXELS, self.axes)

    @cached_property
    def slope(self) -> Greys:
        return slope_of(self.smooth, self.axes)

    @cached_property
    def noise(self) -> float:
        """The standard deviation of `smooth` within one phase."""
        values = self.greys[self.inside]
        # Where greys were clipped there is no noise. It may be that there is none anywhere.
        is_extreme = (self.greys == values.min()) | (self.greys == values.max())
        is_clipped = ~self.near(~is_extreme, 1)  # a lone extreme voxel is only noise
        noisy = self.inside & ~self.near(is_clipped, CLIPPING_REACH)
        measured = noisy if self.share(noisy) > LEAST_UNCLIPPED else self.inside
        gentle = np.quantile(self.slope[measured], GENTLE_QUANTILE)
        low, high = np.quantile(values, RANGE_QUANTILES)
        least = LEAST_NOISE * (high - low or np.ptp(values))
        return float(max(NOISE_PER_GENTLE_SLOPE[len(self.axes)] * gentle, least))

    @cached_property
    def flat(self) -> Mask:
        """The voxels that lie well within a phase: on no edge, and in no fringe beside one."""
        around = np.sqrt(blurred(self.slope**2, SMOOTH_VOXELS, self.axes))
        flattest = float(np.quantile(around[self.inside], LEAST_FLAT))
        limit = max(FLAT_NOISES * self.noise, flattest)
        flat: Mask = self.inside & (around <= limit)
        return flat

    def share(self, voxels: Mask) -> float:
        """The share of the sample that these voxels make up."""
        return np.count_nonzero(voxels) / np.count_nonzero(self.inside)

    def near(self, voxels: Mask, reach: int) -> Mask:
        """Mark all that lies within `reach` voxels of these, along each axis."""
        near: Mask = ndimage.maximum_filter(voxels, 2 * reach + 1, axes=self.axes)
        return near


def blurred(image: Greys | Mask, sigma_voxels: float, axes: Axes) -> Greys:
    """Apply a Gaussian of this standard deviation along the axes, in float32."""
    smooth: Greys = ndimage.gaussian_filter(
        image, sigma_voxels, output=np.float32, truncate=GAUSSIAN_REACH, axes=axes
    )
    return smooth


def slope_of(image: Greys, axes: Axes) -> Greys:
    """The size of the gradient, in greys a voxel."""
    squares = np.zeros_like(image)
    for axis in axes:
        squares += np.gradient(image, axis=axis) ** 2
    return np.sqrt(squares, out=squares)
