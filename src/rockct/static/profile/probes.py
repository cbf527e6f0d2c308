"""Look into a few slices of a core through a profile: its rings, its rods and its noise."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.morphology import dilate
from rockct.geometry.noise import robust_sd
from rockct.static.log import CoreLog
from rockct.static.profile.model import ScannerProfile
from rockct.static.profile.terms import VOXEL_TERMS, RayTerms, voxel_terms
from rockct.static.profile.zones import terms_in, zones_of
from rockct.static.regions.core import CORE_LABEL, FIRST_ROD_LABEL
from rockct.static.regions.plan import Regions
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, IntArray, Mask, Scan, spread

PROBED_SLICES = 12
NUDGE_HU = 20.0
"""The step over which the gains are taken. Rounding would show in a much smaller one."""
OTHER_ROCK, NODULE_HALO_MM = 0.15, 4.0
"""A share of the contrast with air that no cup reaches, and a little over a coarse pixel."""
HEAVY_PER_ELECTRON, HEAVY_ATTENUATION = 2.8, 2.0
"""A PEF of 10, in what stops the beam as a light rock does. The PVC around a rod stays below."""
OTHER_ROCK_SDS = 4.0
"""In a noisy scan, a pixel must also lie this many standard deviations from its ring."""


@dataclass(frozen=True, eq=False)
class Probes:
    """Arrays whose first index is the slice probed; `rows` has its row in the log."""

    rows: IntArray
    zones: FloatArray
    """Indexed [slice, zone, term], for the zones of `zones_of`."""
    rods: FloatArray
    """Indexed [slice, rod, term]; NaN where a rod has no region."""
    gains: FloatArray
    """The slopes of the two fitted quantities by the core's low and high CT numbers."""
    heavy_mm2: FloatArray
    """The area beside the core whose PEF is far above any common rock's."""

    def covariance(self, log: CoreLog, of_hu: FloatArray) -> FloatArray:
        """Carry each row's noise through the gain of the slice probed that reads most like it."""
        nearest = np.abs(np.nan_to_num(log.ct_hu[:, np.newaxis]) - log.ct_hu[self.rows]).argmin(1)
        gains = self.gains[nearest]
        return np.asarray(gains @ of_hu @ gains.transpose(0, 2, 1))


def probe_slices(
    scans: tuple[Scan, Scan],
    regions: Regions,
    log: CoreLog,
    profile: ScannerProfile,
    rays: RayTerms,
) -> Probes:
    """Measure the rings, the rods and the gain for noise in a few slices along the core.

    `scans` is (low, high). Slices without a flag are preferred.
    """
    _, high_scan = scans
    has_core = np.isfinite(log.ct_hu)
    clean = has_core & (log.flags == 0)
    rows = spread(np.flatnonzero(clean if clean.any() else has_core).tolist(), PROBED_SLICES)
    zones, rods, gains, heavy_mm2 = [], [], [], []
    for index in log.slices[rows].tolist():
        low, high = (scan.read(index) for scan in scans)
        assert low is not None
        assert high is not None
        labels = regions.labels(index, high, regions.core(index, high))
        core = labels == CORE_LABEL
        of_rods = [labels == FIRST_ROD_LABEL + number for number in range(len(regions.rods))]
        even = ~_other_rock(high, core, high_scan.pixel_mm)
        zones.append(terms_in([zone & even for zone in zones_of(core)], low, high, rays))
        whole, *beside = terms_in([core, *of_rods], low, high, rays)
        rods.append(np.reshape(beside, (-1, len(whole))))
        nudge = np.float32(NUDGE_HU) * core
        nudged = [
            terms_in([core], low + nudge, high, rays),
            terms_in([core], low, high + nudge, rays),
        ]
        gains.append(((np.vstack(nudged) - whole) @ profile.coefficients).T / NUDGE_HU)
        heavy_mm2.append(_heavy_area_mm2(profile, rays, low, high, labels))
    return Probes(*map(np.array, (rows, zones, rods, gains, heavy_mm2)))


def _other_rock(high: Image, core: Mask, pixel_mm: float) -> Mask:
    """Nodules and laminae with their surroundings, which would pass for a cup.

    Each pixel is held against its own ring, so that an invaded rim stays in.
    """
    places, values_hu = np.argwhere(core), high[core]
    radii_px = np.hypot(*(places - places.mean(axis=0)).T)
    # The innermost rings are too small to outvote a nodule, and count as one.
    rings = np.maximum(radii_px, radii_px.max() / 2).astype(int)
    usual_hu = np.asarray(ndimage.median(values_hu, rings, np.arange(rings.max() + 1)))[rings]
    limit_hu = max(
        OTHER_ROCK * (np.median(values_hu) - AIR_HU), OTHER_ROCK_SDS * robust_sd(values_hu)
    )
    other = np.zeros_like(core)
    other[core] = np.abs(values_hu - usual_hu) > limit_hu
    return dilate(other, NODULE_HALO_MM / pixel_mm)


def _heavy_area_mm2(
    profile: ScannerProfile, rays: RayTerms, low: Image, high: Image, labels: Image
) -> float:
    """The area of very high PEF beside the core, on the coarse grid, where noise is slight."""
    matter = rays.matter(low, high)
    of_voxels, of_rays = np.split(profile.coefficients, [len(VOXEL_TERMS)])
    own = np.moveaxis(voxel_terms(*(AIR_HU * (1 - matter))) @ of_voxels, -1, 0)
    electrons, attenuation = own + rays.images(matter, of_rays)
    is_heavy = attenuation > np.maximum(HEAVY_PER_ELECTRON * electrons, HEAVY_ATTENUATION)
    return float(
        np.sum(is_heavy & (rays.grid.shrink(labels == CORE_LABEL) == 0)) * rays.pixel_mm**2
    )
