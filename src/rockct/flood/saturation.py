"""Porosity and saturation from reference scans.

A voxel's CT number is linear in that of its pore fluid, so any two references and the fluids' CT
numbers give the scan for any other fluid. Gas may stand for oil throughout.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.flood.plug import PlugRegion
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Mask, spread

CUPPING_SLICES = 12
"""Cupping is measured in so many slices, spread along the plug."""
CUPPED = 0.003
"""A plug whose middle reads this share less than its outer part has hardened the beam."""
MORE_POROUS = 0.02
"""Unless its middle also takes up this share more of the fluid."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values and their noise, as a standard deviation; NaN where there is none."""

    value: FloatArray
    sd: FloatArray


@dataclass(frozen=True, eq=False)
class Averages:
    """Means of each reference over some regions, and the noise of one scan in each."""

    means: Mapping[str, FloatArray]
    noise_hu: FloatArray
    repeats: Mapping[str, int]
    """How many scans each reference is the mean of."""

    def difference(self, pair: tuple[str, str], scale: float) -> Estimate:
        """The first reference less the second, times a scale."""
        one, other = pair
        share = np.sqrt(1 / self.repeats[one] + 1 / self.repeats[other])
        return Estimate(
            scale * (self.means[one] - self.means[other]), float(abs(scale) * share) * self.noise_hu
        )


@dataclass(frozen=True)
class SaturationScale:
    """The plug full of water and full of oil, as mixtures of two references.

    Each weight is the first reference's share in one of those mixtures.
    """

    pair: tuple[str, str]
    water_weight: float
    oil_weight: float

    @classmethod
    def of(cls, pair: tuple[str, str], fills_hu: Mapping[str, float]) -> "SaturationScale":
        """The scale that a pair of references gives. Oil and water need no fluid's CT number."""
        if pair == ("oil", "water"):
            return cls(pair, 0.0, 1.0)
        first, second = (fills_hu[name] for name in pair)
        water, oil = ((fills_hu[name] - second) / (first - second) for name in ("water", "oil"))
        return cls(pair, water, oil)

    def span_hu(self, averages: Averages) -> FloatArray:
        """The plug full of oil less the plug full of water, Ro - Rw."""
        return averages.difference(self.pair, self.oil_weight - self.water_weight).value

    def oil_saturation(self, ct_hu: FloatArray, averages: Averages, repeats: int = 1) -> Estimate:
        """Oil's share of the pores, (CT - Rw) / (Ro - Rw), in the mean of some repeated scans.

        It is not clipped, so that noise does not bias a mean near 0 or 1.
        """
        first, second = (averages.means[name] for name in self.pair)
        span = self.span_hu(averages)
        span = np.where(span == 0, np.nan, span)
        saturation = (ct_hu - second - self.water_weight * (first - second)) / span
        share = self.water_weight + saturation.clip(0, 1) * (self.oil_weight - self.water_weight)
        firsts, seconds = (averages.repeats[name] for name in self.pair)
        variance = 1 / repeats + share**2 / firsts + (1 - share) ** 2 / seconds
        return Estimate(saturation, averages.noise_hu / np.abs(span) * np.sqrt(variance))


def weighted_mean(
    values: FloatArray, weights: FloatArray, axis: int | tuple[int, ...]
) -> FloatArray:
    """The mean along some axes, or NaN where nothing has weight. A NaN value must weigh nothing."""
    total = weights.sum(axis=axis)
    return np.asarray(np.nansum(values * weights, axis=axis) / np.where(total > 0, total, np.nan))


def slice_means(volume: Image, used: Mask) -> FloatArray:
    """Each slice's mean over its used pixels, or NaN if it has none."""
    counts = np.count_nonzero(used, axis=(1, 2))
    sums = np.array(
        [plane[mask].sum(dtype=float) for plane, mask in zip(volume, used, strict=True)]
    )
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def block_means(volume: Image, used: Mask, side: int) -> tuple[FloatArray, FloatArray]:
    """Means over squares of pixels, NaN where under half of one is used; and the pixels in each."""
    if side == 1:
        return np.where(used, volume, np.float32(np.nan)), np.ones(1)
    slices, rows, columns = len(used), used.shape[1] // side, used.shape[2] // side

    def summed(values: Image) -> Image:
        whole = values[:, : rows * side, : columns * side]
        by_row = whole.reshape(slices, rows, side, columns * side).sum(axis=2, dtype=np.float32)
        return np.asarray(by_row.reshape(slices, rows, columns, side).sum(axis=3))

    counts = summed(used)
    is_half_used = 2 * counts >= side**2
    return summed(np.where(used, volume, 0)) / np.where(is_half_used, counts, np.nan), counts


def is_cupped(scan: Image, plug: PlugRegion, other: Image) -> bool:
    """Whether the plug shows beam hardening: its middle reads less than its outer part.

    `scan` has the denser fluid. A more porous middle reads less too, but there the difference
    from `other` is larger, where hardening makes it smaller.
    """
    chosen = spread(plug.slices.tolist(), CUPPING_SLICES)
    used = plug.used[chosen] & np.isfinite(scan[chosen] + other[chosen])
    depth = np.array([ndimage.distance_transform_edt(plane) for plane in used])
    middle = used & (depth > depth.max() / 2)
    outer = used & ~middle
    if not middle.any() or not outer.any():
        return False
    dense, change = scan[chosen] - AIR_HU, scan[chosen] - other[chosen]
    return bool(
        dense[middle].mean() < (1 - CUPPED) * dense[outer].mean()
        and change[middle].mean() < (1 + MORE_POROUS) * change[outer].mean()
    )
