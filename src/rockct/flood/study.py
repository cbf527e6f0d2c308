"""A plug with its references, which measures each timed scan in turn."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.flood.noise import reference_noise
from rockct.flood.pairs import Pair, pair_references
from rockct.flood.plug import PlugRegion
from rockct.flood.saturation import (
    Averages,
    Estimate,
    SaturationScale,
    block_means,
    is_cupped,
    slice_means,
    weighted_mean,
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
    """The plug's porosity, and the scale on which its timed scans are read.

    Without the fluids' CT numbers or a laboratory's porosity, porosities are NaN.
    """

    def __init__(
        self,
        scans: Mapping[str, Image],
        fills_hu: Mapping[str, float],
        plug: PlugRegion,
        *,
        repeats: Mapping[str, int],
        pixel_mm: float,
        drift_noise_hu: float,
        block_px: int,
        lab_porosity: float | None = None,
    ) -> None:
        """Pair the aligned references `scans`, given the CT number in each one's pores."""
        self.plug, self.block_px, self.repeats = plug, block_px, repeats
        self.picture_px = max(1, round(PICTURE_MM / pixel_mm))
        self._scans = scans
        means = {name: slice_means(scan, plug.used)[plug.slices] for name, scan in scans.items()}
        is_shared = np.isfinite(list(means.values())).all(axis=0)
        if not is_shared.any():
            raise InputError("The references share no slice of the plug. Check their positions.")
        areas = plug.area_px[plug.slices][is_shared]
        self.means_hu = {
            name: float(np.average(each[is_shared], weights=areas)) for name, each in means.items()
        }
        lightest, *_, densest = sorted(scans, key=lambda name: self.means_hu[name])
        self.is_cupped = is_cupped(scans[densest], plug, scans[lightest])
        self.pairing = pair_references(
            self.means_hu, fills_hu, is_cupped=self.is_cupped, lab_porosity=lab_porosity
        )
        self.porosity_by_pair = self.pairing.porosity_by_pair
        self.noise = reference_noise(scans, repeats, plug)
        pixels = np.count_nonzero(plug.used, axis=(1, 2))[plug.slices]
        noise_hu = np.hypot(self.noise.of_slices(pixels), drift_noise_hu)
        self.slices = Averages(means, noise_hu, repeats)
        self._blocks, self._coarse = self.in_blocks(block_px), self.in_blocks(self.picture_px)
        if not np.isfinite(self._blocks.noise_hu).any():
            raise InputError(f"No block of {block_px} pixels a side fits the plug. Lower block_px.")

        self.pore_pair: Pair = self.pairing.porosity or (densest, lightest)
        """The references whose difference shows where the pores are."""
        self.mean_porosity = lab_porosity or self.porosity_by_pair.get(self.pore_pair, np.nan)
        self.porosity = self.porosity_in(self.slices)
        self.relative_porosity = self._relative(self.slices).value
        self._block_pores = np.maximum(self._relative(self._coarse).value[plug.slices], 0)

    def difference_hu(self, pair: Pair) -> float:
        """The plug's mean in the first of two references, less that in the second."""
        first, second = pair
        return self.means_hu[first] - self.means_hu[second]

    @property
    def scale(self) -> SaturationScale:
        if not self.pairing.saturation:
            raise InputError(
                "Saturation needs an oil or gas reference and a water one. With a dry reference in "
                "place of either, give the CT numbers of both fluids under [fluids]."
            )
        return SaturationScale.of(self.pairing.saturation, self.pairing.fills_hu)

    @property
    def span_hu(self) -> float:
        """How much the plug's mean CT number differs between full of oil and full of water."""
        return abs(float(np.nanmean(self.scale.span_hu(self.slices))))

    def porosity_in(self, averages: Averages) -> Estimate:
        scale = self.mean_porosity / self.difference_hu(self.pore_pair)
        return averages.difference(self.pore_pair, scale)

    def porosity_map(self) -> Estimate:
        return self.porosity_in(self._blocks)

    def heterogeneity(self) -> float:
        """The coefficient of variation of porosity among small blocks, less the noise's part."""
        porosity = self._relative(self._coarse)
        known = np.isfinite(porosity.value)
        variance = np.var(porosity.value[known]) - np.mean(porosity.sd[known] ** 2)
        return float(np.sqrt(max(0.0, float(variance))) / porosity.value[known].mean())

    def measure(self, voxels: Image, repeats: int = 1) -> tuple[Measured, Estimate]:
        """The figures of a scan, or of the mean of some repeats, and its map of oil saturation."""
        saturation, used, slices = self.scale.oil_saturation, self.plug.used, self.plug.slices
        so = saturation(slice_means(voxels, used)[slices], self.slices, repeats)
        blocks_hu, _ = block_means(voxels, used, self.block_px)
        so_map = saturation(blocks_hu, self._blocks, repeats)
        outside = np.count_nonzero((so_map.value < 0) | (so_map.value > 1))
        fraction = outside / max(1, int(np.isfinite(so_map.value).sum()))

        coarse_hu, _ = block_means(voxels, used, self.picture_px)
        coarse = saturation(coarse_hu, self._coarse).value[slices].astype(np.float32)
        # Weighted by pore volume, so that a tight block's noisy saturation counts for little.
        weights = np.where(np.isfinite(coarse), np.nan_to_num(self._block_pores), 0)
        section = axial_section(coarse, weights)
        excess = weighted_mean(coarse - so.value[:, np.newaxis, np.newaxis], weights, axis=0)
        return Measured(so, float(fraction), section, excess, coarse, weights), so_map

    def in_blocks(self, side: int) -> Averages:
        """The references' means over squares of this many pixels a side."""
        means = {}
        for name, scan in self._scans.items():
            means[name], pixels = block_means(scan, self.plug.used, side)
        noise_hu = self.noise.of_blocks(side, pixels).astype(np.float32)
        is_known = np.isfinite(next(iter(means.values())))
        return Averages(means, np.where(is_known, noise_hu, np.nan), self.repeats)

    def _relative(self, averages: Averages) -> Estimate:
        """Porosity over its mean, which needs no fluid's CT number."""
        return averages.difference(self.pore_pair, 1 / self.difference_hu(self.pore_pair))


def axial_section(blocks: FloatArray, weights: FloatArray) -> FloatArray:
    """[slice, column]: the weighted mean of blocks [slice, row, column] near the plug's axis."""
    middle = round(ndimage.center_of_mass(weights)[1]) if weights.any() else 0
    slab = slice(max(0, middle - 1), middle + 2)
    return weighted_mean(blocks[:, slab], weights[:, slab], axis=1)
