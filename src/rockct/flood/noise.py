"""How far noise moves a flood's voxels, its blocks and its slices' means.

`geometry.noise` does the measuring. This file makes images of noise alone from the references.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rockct.flood.plug import PlugRegion
from rockct.flood.saturation import block_means, slice_means
from rockct.geometry.noise import PAIRS, noise_between, noise_of_mean, robust_covariance
from rockct.volume import FloatArray, Image, Mask, spread

APART_SLICES = 2
"""Neighbouring slices may share their noise, so a slice is compared with the next but one."""


@dataclass(frozen=True, eq=False)
class ScanNoise:
    """The noise of one scan. Every figure is a standard deviation in HU."""

    images: Image
    """[slice, row, column], which hold noise alone within `region`."""
    region: Mask
    sd_hu: float
    """Of one voxel."""
    shared_px: float
    """The number of pixels that count as one in a whole slice's mean."""

    def of_slices(self, pixels: FloatArray | float) -> FloatArray:
        """The noise of slices' means, each over this many pixels."""
        return np.asarray(self.sd_hu * np.sqrt(self.shared_px / np.maximum(pixels, 1)))

    def of_blocks(self, side: int, pixels: FloatArray | float) -> FloatArray:
        """The noise of means over squares of this side, of which so many pixels are used.

        It is the scatter of such squares' means. A slice's figure would not do, since a sharp
        kernel's noise cancels in a wide mean far more than in a narrow one.
        """
        means, counts = block_means(self.images, self.region, side)
        as_if_one_pixel = (means * np.sqrt(counts))[np.isfinite(means)]
        if not as_if_one_pixel.size:  # the squares are about as wide as the plug
            return self.of_slices(pixels)
        variance = robust_covariance(as_if_one_pixel[:, np.newaxis].astype(float)).item()
        return np.asarray(np.sqrt(variance / np.maximum(pixels, 1)))


def reference_noise(
    scans: Mapping[str, Image], repeats: Mapping[str, int], plug: PlugRegion
) -> ScanNoise:
    """Measure the noise of one scan, from references that are each the mean of some repeats."""
    images, region = _noise_alone(scans, repeats, plug)
    by_slice = [
        noise_of_mean(image[np.newaxis], mask)
        for image, mask in zip(images, region, strict=True)
        if mask.any()
    ]
    sd_hu = np.sqrt(np.mean([each.pixel_sd_hu**2 for each in by_slice]))
    shared_px = robust_covariance(np.concatenate([each.sums for each in by_slice])).item()
    return ScanNoise(images, region, float(sd_hu), shared_px)


def _noise_alone(
    scans: Mapping[str, Image], repeats: Mapping[str, int], plug: PlugRegion
) -> tuple[Image, Mask]:
    """Some slices that hold one scan's noise and no rock, and where in them that is so.

    Between two slices, cupping and the fluids' levels cancel. The rock's texture does not, but it
    is common to the references, so their quietest mixture is free of it. That mixture leans to
    the reference with the lighter fill, which is quieter than the other by up to a tenth.
    """
    whole = [
        index
        for index in plug.slices
        if all(np.isfinite(scan[index][plug.used[index]]).all() for scan in scans.values())
    ]
    lag = min(APART_SLICES, len(whole) - 1)
    places = np.array(spread(range(len(whole) - lag), PAIRS))
    chosen, later = np.take(whole, places), np.take(whole, places + lag)
    region = plug.used[chosen] & plug.used[later]
    details = []
    for name, scan in scans.items():
        detail = noise_between(scan[chosen], scan[later]) if lag else scan[chosen]
        levels = np.nan_to_num(slice_means(detail, region))[:, np.newaxis, np.newaxis]
        details.append(((detail - levels) * np.sqrt(repeats[name])).astype(np.float32))
    covariance = np.cov([detail[region] for detail in details])
    quietest = np.linalg.eigh(covariance).eigenvectors[:, 0].astype(np.float32)
    return np.tensordot(quietest, details, 1), region
