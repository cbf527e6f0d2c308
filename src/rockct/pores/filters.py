"""Filter a grey image so that halfway between two greys lies on the pores' walls."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.geometry.noise import robust_sd
from rockct.pores.grey import GAUSSIAN_REACH, SMOOTH_VOXELS, Axes, Greys, Probe, blurred, slope_of
from rockct.pores.phases import DISTINCT, Phases, grey_regions
from rockct.volume import Mask

Filter = Literal["auto", "median", "gaussian", "none"]

GAUSSIAN_VOXELS = 0.8
"""The standard deviation of the filter "gaussian"."""
SMOOTHINGS_VOXELS = (0.0, 0.5, 0.6, 0.7, 0.8, 1.0, 1.2, 1.5, 2.0, 2.5)
"""The standard deviations that the filter "auto" chooses from."""
DETAIL_PER_VOXEL = 0.12
"""One voxel more of smoothing is worth its blur if it removes noise of this share of the
contrast."""
WALL_SLOPE = 0.1
"""Where clay changes by more than this share of the contrast in a voxel, it is on a wall and does
not show its own grey."""
MOST_BLUR_VOXELS = 2.5
"""No more blur than this is undone, since the sharpening grows with its square."""
MOST_GAIN = 3.0
"""A dark solid's contrast with the pores is magnified at most this many times, as its noise is
too."""
SOLID_REACH_VOXELS = 2.0
"""A wall is taken to belong to the solid that lies about this near to it."""
WALL_VOXELS = 2
"""A solid shows its own grey from this depth behind its wall."""
LEVELLING_REACH = math.ceil(GAUSSIAN_REACH * SOLID_REACH_VOXELS) + WALL_VOXELS
"""A grey can change `levelling_gain` this many voxels away."""
MOST_CLIPPED_FOR_NOISE = 0.1
"""With more of the pores' voxels clipped than this, the noise is measured in the grains alone."""
HALFWAY_BAND, OPEN_SOLIDITY = 0.1, 0.25
"""A voxel is on a wall if it is this near to half solid, and lies beside one that is as open as
this."""
DRIFT_VOXELS = 4
"""What a Gaussian this wide leaves of a flat part is drift, such as cupping, and no noise."""
PLAIN_WALL_QUANTILE = 0.75
"""The blur is read from this quantile of the walls' slopes, since narrow pores and clay have
gentler edges than a plain wall."""
TRACE_OF_SOLID = 1e-3
"""Where less than this share of the surroundings is thick solid, the main mineral is assumed."""


@dataclass(frozen=True)
class Filtering:
    """A filter with its strength, to be called on greys.

    `noise` and `noise_left` are standard deviations in greys, before and after it.
    """

    kind: Filter
    smoothing_voxels: float = 0.0
    blur_voxels: float = 0.0
    noise: float | None = None
    noise_left: float | None = None

    @property
    def reach(self) -> int:
        """How many voxels away a grey can change the filtered one."""
        return math.ceil(GAUSSIAN_REACH * max(self.smoothing_voxels, GAUSSIAN_VOXELS)) + 1

    def __call__(self, greys: Greys, axes: Axes) -> Greys:
        if self.kind == "auto":
            return _restored(greys, self.smoothing_voxels, self.blur_voxels, axes)
        if self.kind == "gaussian":
            return blurred(greys, GAUSSIAN_VOXELS, axes)
        return _median(greys, axes) if self.kind == "median" else greys


def choose_filtering(kind: Filter, probe: Probe, phases: Phases) -> Filtering:
    """Measure the noise and the blur of an image, and set the strength of its filter.

    "auto" takes the smoothing that best trades detail for the noise measured after it.
    """
    # Noise is what a filtered image varies by within a phase, less any slow drift.
    levels = [phases.grain]
    if phases.clipped_share <= MOST_CLIPPED_FOR_NOISE:
        levels.append(phases.pore)
    flats = [
        probe.flat & (np.abs(probe.smooth - level) < DISTINCT * phases.contrast) for level in levels
    ]
    flat = max(flats, key=np.count_nonzero)
    flat = flat if flat.any() else probe.flat
    block = int(np.argmax(np.count_nonzero(flat, axis=(1, 2, 3))))
    greys, flat = probe.greys[block], flat[block]
    drift = blurred(greys * flat, DRIFT_VOXELS, probe.axes)[flat]
    drift /= blurred(flat, DRIFT_VOXELS, probe.axes)[flat]

    def noise_after(filtering: Filtering) -> float:
        return robust_sd(filtering(greys, probe.axes)[flat] - drift)

    noise, blur = noise_after(Filtering("none")), _blur_voxels(probe, phases)
    tried = SMOOTHINGS_VOXELS if kind == "auto" else (0.0,)
    best, least_cost = Filtering(kind), math.inf
    for smoothing in tried:
        # An image that is blurred already has less detail to lose.
        detail = DETAIL_PER_VOXEL * smoothing / max(1, blur) * phases.contrast
        if detail > least_cost:
            break
        left = noise_after(Filtering(kind, smoothing, blur))
        if left + detail < least_cost:
            best, least_cost = Filtering(kind, smoothing, blur, noise, left), left + detail
    return best


def _blur_voxels(probe: Probe, phases: Phases) -> float:
    """The standard deviation of the Gaussian that would blur a step as much as the walls are."""
    gain: Greys | float = 1.0
    if not phases.is_solid_even:
        is_solid, _ = solid_insides(probe.smooth, probe.smooth, phases, probe.axes)
        gain = levelling_gain(probe.smooth, is_solid, phases, probe.axes)
    solidity = (probe.smooth - phases.pore) * gain / phases.contrast
    is_halfway = np.abs(solidity - 0.5) < HALFWAY_BAND
    on_wall = probe.inside & is_halfway & probe.near(solidity < OPEN_SOLIDITY, WALL_VOXELS)
    if not on_wall.any():
        return 0.0
    steep = float(np.quantile((probe.slope * gain)[on_wall], PLAIN_WALL_QUANTILE))
    variance = phases.contrast**2 / (2 * math.pi * max(steep, probe.noise) ** 2)
    # A central difference adds the variance of a box two voxels wide.
    return min(MOST_BLUR_VOXELS, math.sqrt(max(0.0, variance - SMOOTH_VOXELS**2 - 1 / 3)))


def _restored(greys: Greys, smoothing_voxels: float, blur_voxels: float, axes: Axes) -> Greys:
    """Smooth, and undo to first order what this and the scanner's blur do to curved walls.

    A Gaussian of variance v moves a wall towards its centre of curvature by v times its mean
    curvature, which shuts throats. Taking away v times the Laplacian moves it back.
    """
    # Greys go on beyond the image as they were going. A mirror would move the walls near its faces.
    margin = math.ceil(GAUSSIAN_REACH * smoothing_voxels) + 1
    margins = [margin if axis in axes else 0 for axis in range(-greys.ndim, 0)]
    padded = np.pad(greys, [(each, each) for each in margins], "reflect", reflect_type="odd")
    smooth = blurred(padded, smoothing_voxels, axes)
    del padded
    curvature = np.zeros_like(smooth)
    for axis in axes:
        curvature += ndimage.correlate1d(smooth, [1, -2, 1], axis)
    curvature *= smoothing_voxels**2 + blur_voxels**2
    smooth -= curvature
    return smooth[tuple(slice(each, -each or None) for each in margins)]


def _median(greys: Greys, axes: Axes) -> Greys:
    import SimpleITK as sitk  # its median runs in threads

    radii = [int(axis in axes) for axis in (-1, -2, -3)]
    blocks = [
        sitk.GetArrayFromImage(sitk.Median(sitk.GetImageFromArray(block), radii))
        for block in greys.reshape(-1, *greys.shape[-3:])
    ]
    return np.reshape(blocks, greys.shape)


def solid_insides(filtered: Greys, smooth: Greys, phases: Phases, axes: Axes) -> tuple[Mask, Mask]:
    """The voxels that lie behind the walls in any solid, and those of them in grey regions."""
    is_solid = filtered > (phases.pore + phases.darkest_solid) / 2
    grey = np.zeros_like(is_solid)
    if phases.darkest_solid < phases.grain:
        grey = grey_regions(smooth, (phases.pore, phases.grain), phases.wide_voxels, axes)
    is_solid = ndimage.minimum_filter(is_solid, 2 * WALL_VOXELS + 1, axes=axes)
    if grey.any():
        is_solid |= grey & (slope_of(smooth, axes) < WALL_SLOPE * phases.contrast)
    return is_solid, grey


def levelling_gain(smooth: Greys, is_solid: Mask, phases: Phases, axes: Axes) -> Greys:
    """What the contrast with the pores must be multiplied by, for every solid to have one grey.

    A wall lies halfway between the pores' grey and that of its own mineral, which is read from
    `smooth` where it `is_solid`.
    """
    gain = phases.contrast / np.maximum(smooth - phases.pore, phases.contrast / MOST_GAIN)
    excess = blurred((gain - 1) * is_solid, SOLID_REACH_VOXELS, axes)
    solid_nearby = blurred(is_solid, SOLID_REACH_VOXELS, axes)
    levelled: Greys = 1 + excess / (solid_nearby + np.float32(TRACE_OF_SOLID))
    return np.where(is_solid, gain, levelled)
