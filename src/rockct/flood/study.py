"""A plug with its references, which measures each timed scan in turn."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.flood.plug import Plug
from rockct.flood.saturation import (
    Averages,
    Estimate,
    References,
    block_means,
    pair_porosities,
    reference_noise,
    slice_means,
)
from rockct.volume import FloatArray, Image

PICTURE_MM = 2.5
"""Sections, the channel map and heterogeneity are averaged over about this width."""


@dataclass(frozen=True, eq=False)
class Measured:
    """One timed scan, over the plug's slices. Saturations are not clipped."""

    so: Estimate
    outside_fraction: float
    """Of the map's voxels or blocks."""
    section: FloatArray
    """Oil saturation [slice, column] in a slab through the axis."""
    excess: FloatArray
    """[row, column]: how much more oil than its slice each line along the core holds."""
    blocks: FloatArray
    """Oil saturation [slice, row, column] in small blocks; NaN outside the plug."""
    block_pores: FloatArray
    """The weight of each of those blocks, which is in proportion to its pore volume."""


class Study:
    def __init__(
        self,
        scans: Mapping[str, Image],
        fills_hu: Mapping[str, float],
        plug: Plug,
        *,
        pixel_mm: float,
        drift_noise_hu: float,
        block_px: int,
    ) -> None:
        """`scans` are the aligned references, and `fills_hu` the CT number in each one's pores."""
        self.plug, self._block_px = plug, block_px
        self.porosity_by_pair = pair_porosities(scans, fills_hu, plug)
        one, other = next(iter(self.porosity_by_pair))
        self._references = References(
            scans[one],
            scans[other],
            fills_hu[one],
            fills_hu[other],
            fills_hu.get("oil"),
            fills_hu.get("water"),
        )
        self.noise = reference_noise(scans, plug)
        self._picture_px = max(1, round(PICTURE_MM / pixel_mm))
        pixels = np.count_nonzero(plug.used, axis=(1, 2))[plug.slices]
        first, second = (slice_means(scans[name], plug.used)[plug.slices] for name in (one, other))
        self._slices = Averages(first, second, np.hypot(self.noise.of_mean(pixels), drift_noise_hu))
        self._blocks, self._coarse = self._averages(block_px), self._averages(self._picture_px)
        self.porosity = self._references.porosity(self._slices)

    def porosity_map(self) -> Estimate:
        return self._references.porosity(self._blocks)

    def heterogeneity(self) -> float:
        """The coefficient of variation of porosity among small blocks, less the noise's part."""
        porosity = self._references.porosity(self._coarse)
        known = np.isfinite(porosity.value)
        variance = np.var(porosity.value[known]) - np.mean(porosity.sd[known] ** 2)
        return float(np.sqrt(max(0.0, float(variance))) / porosity.value[known].mean())

    def measure(self, voxels: Image) -> tuple[Measured, Estimate]:
        """The scan's figures, and its map of oil saturation."""
        saturation, used, slices = self._references.oil_saturation, self.plug.used, self.plug.slices
        so = saturation(slice_means(voxels, used)[slices], self._slices)
        so_map = saturation(block_means(voxels, used, self._block_px)[0], self._blocks)
        outside = np.count_nonzero((so_map.value < 0) | (so_map.value > 1))

        coarse = saturation(block_means(voxels, used, self._picture_px)[0], self._coarse).value[
            slices
        ]
        pores = self._references.porosity(self._coarse).value[slices]
        # Weighted by pore volume, so that a tight block's noisy saturation counts for little.
        weights = np.where(np.isfinite(coarse), np.maximum(pores, 0), 0)
        middle = round(ndimage.center_of_mass(weights)[1])
        slab = slice(max(0, middle - 1), middle + 2)
        section = _weighted(coarse[:, slab], weights[:, slab], axis=1)
        excess = _weighted(coarse - so.value[:, np.newaxis, np.newaxis], weights, axis=0)
        fraction = outside / max(1, int(np.isfinite(so_map.value).sum()))
        return Measured(so, float(fraction), section, excess, coarse, weights), so_map

    def _averages(self, side: int) -> Averages:
        first, pixels = block_means(self._references.first, self.plug.used, side)
        second, _ = block_means(self._references.second, self.plug.used, side)
        noise_hu = np.where(
            np.isfinite(first), self.noise.of_mean(pixels).astype(np.float32), np.nan
        )
        return Averages(first, second, noise_hu)


def _weighted(values: FloatArray, weights: FloatArray, axis: int) -> FloatArray:
    total = weights.sum(axis=axis)
    return np.asarray(np.nansum(values * weights, axis=axis) / np.where(total > 0, total, np.nan))
