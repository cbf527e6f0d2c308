"""How far noise moves the mean of the core and of each rod.

`geometry.noise` does the measuring. This file chooses the slices, and carries the result along
the log. No noise is derived from a count of voxels alone, since neighbours share theirs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.noise import (
    PAIRS,
    RegionNoise,
    noise_between,
    noise_of_mean,
    robust_covariance,
)
from rockct.static.calibration.rods import RodCalibration
from rockct.static.log import CoreLog
from rockct.static.regions.core import CORE_LABEL
from rockct.static.regions.plan import Regions
from rockct.volume import FloatArray, Mask, Scan, spread

APART_SLICES = 3
"""Overlapping and interpolated slices share noise with neighbours nearer than this."""
MEDIAN_PAIRS = 5
"""A median over this many pairs of like CT number passes over two that are not noise alone."""
FEWEST_PIXELS = 12
"""Fewer cannot follow weights that alternate around the core."""
FEWEST_SLICES = 3
"""A shorter series has one difference at most, which shows no scatter."""
FEWEST_SLICES_FOR_LAGS = 30
"""In a shorter series, chance hides whether neighbouring slices share their noise."""
CHANCE_SD = 3
"""A correlation of n values counts when it is this many times its own error, 1 / sqrt(n)."""


@dataclass(frozen=True, eq=False)
class CoreNoise:
    """The noise of one pixel and of the core's mean, by slice and then by energy: low, high."""

    pixel_sd_hu: FloatArray
    mean_covariance: FloatArray


def core_noise(
    scans: list[Scan], regions: Regions, log: CoreLog, area_px: FloatArray
) -> CoreNoise | None:
    """Measure the noise of one pixel, and of the core's mean, at every slice of a log.

    It comes from differences between nearby slices, and is None if no two of them show the core.
    """
    rows, apart = _pairs_of_rows(np.isfinite(log.ct_hu))
    tried = {row: _noise_at(scans, regions, int(log.slices[row]), apart) for row in rows}
    pairs = {row: noise for row, noise in tried.items() if noise is not None}
    if not pairs:
        return None
    pixel_sd = np.array([noise.pixel_sd_hu for noise in pairs.values()])
    # Noise rises with attenuation, and the median passes over pairs that straddle two beds.
    level = log.ct_hu[list(pairs)]
    order = np.argsort(level)
    window = (min(MEDIAN_PAIRS, len(order)), 1)
    usual_sd = ndimage.median_filter(pixel_sd[order], window, mode="mirror")
    every_sd = np.stack([np.interp(log.ct_hu, level[order], sd) for sd in usual_sd.T], -1)
    shape = robust_covariance(np.concatenate([noise.sums for noise in pairs.values()]))
    scale = every_sd / np.sqrt(np.maximum(area_px, 1))[:, np.newaxis]
    return CoreNoise(every_sd, shape * scale[:, :, np.newaxis] * scale[:, np.newaxis, :])


def series_covariance(values: FloatArray, good: Mask) -> tuple[FloatArray, float]:
    """One slice's covariance in a steady series [slice, energy], and how many count as one."""
    kept = values[good]
    if len(kept) < FEWEST_SLICES:
        return np.full((2, 2), np.nan), 1.0
    longest_lag = APART_SLICES if len(kept) >= FEWEST_SLICES_FOR_LAGS else 1
    lags = range(1, longest_lag + 1)
    by_lag = [robust_covariance(noise_between(kept[lag:], kept[:-lag])) for lag in lags]
    shared = [1 - np.trace(each) / max(np.trace(by_lag[-1]), 1e-12) for each in by_lag]
    if shared[0] < CHANCE_SD / np.sqrt(len(kept)):
        return np.mean(by_lag, axis=0), 1.0
    return by_lag[-1], 1 + 2 * float(sum(shared))


def rod_covariances(calibration: RodCalibration) -> FloatArray:
    """The noise of the rods' CT numbers as calibrated on, in HU2: [slice, rod, energy, energy]."""
    read, values = calibration.readings.rods, calibration.values
    found = np.zeros((*values.high_hu.shape, 2, 2))
    for index, rod in enumerate(calibration.rods):
        if rod.constant_hu:
            found[:, index] = np.diag(np.square(rod.constant_sd_hu or (0, 0))[::-1])
            continue
        series = np.c_[read.low_hu[:, index], read.high_hu[:, index]]
        covariance, as_one = series_covariance(series, values.used[:, index])
        share = np.minimum(1, as_one / values.averaged[:, index])
        found[:, index] = np.multiply.outer(share, covariance)
    return found


def _pairs_of_rows(has_core: Mask) -> tuple[list[int], int]:
    """The first rows of pairs that both show the core, and how far on the second rows are."""
    for apart in range(APART_SLICES, 0, -1):
        rows = np.flatnonzero(has_core[apart:] & has_core[:-apart])
        if rows.size:
            return spread(rows.tolist(), PAIRS), apart
    return [], 0


def _noise_at(scans: list[Scan], regions: Regions, index: int, apart: int) -> RegionNoise | None:
    """The core's noise, from the difference between a slice and the one `apart` slices on."""
    images = np.array([[scan.read(at) for scan in scans] for at in (index, index + apart)])
    in_both = np.ones(scans[0].shape, dtype=bool)
    for at, energies in zip((index, index + apart), images, strict=True):
        highest = energies[-1]
        in_both &= regions.labels(at, highest, regions.core(at, highest)) == CORE_LABEL
    if np.count_nonzero(in_both) < FEWEST_PIXELS:
        return None
    return noise_of_mean(noise_between(*images), in_both)
