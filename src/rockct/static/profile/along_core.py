"""Apply a profile along a core: to each slice's region, and to its voxels."""

from dataclasses import dataclass

import numpy as np

from rockct.static.calibration.estimate import Estimate, Property
from rockct.static.calibration.linear import LEAST_ELECTRON_DENSITY
from rockct.static.cross_sections import pef_from_attenuation
from rockct.static.flags import Flag
from rockct.static.profile.model import ScannerProfile
from rockct.static.profile.terms import TERMS, VOXEL_TERMS, RayTerms, voxel_terms
from rockct.static.readings import Readings
from rockct.static.regions.core import CoreSection
from rockct.volume import FloatArray, Image, Window

BATCH_SLICES = 16
"""Projecting several slices at once is quicker, and these few still fit the processor's cache."""
STANDARDS_OWN_ERROR = 0.01
"""Of density. The fit cannot see an error that all its standards share, nor the step from a
uniform cylinder to a rock, nor a day's drift."""
CHAIN_ERROR, LEAST_PEF_ERROR = 0.04, 0.08
"""A share of PEF, and at least this much. Iron, potassium, traces of barium and the carbon of coal
lie off the chain that gives it."""
CLIPPED_DENSITY_ERROR, CLIPPED_PEF_ERROR = 0.3, 1.0
"""A ceiling hides any amount of attenuation; these cover limestone at 80 kV."""


class CoreTerms:
    """Gathers the ray terms of the core's region while the slices are measured."""

    def __init__(self, rays: RayTerms, rows: int) -> None:
        self.rays = rays
        self._means = np.full((rows, len(TERMS) - len(VOXEL_TERMS)), np.nan)
        self._waiting: dict[int, tuple[FloatArray, FloatArray]] = {}

    def add(self, row: int, low: Image, high: Image, core: CoreSection) -> None:
        region = self.rays.grid.shrink_part(core.used, core.window)
        if region.any():
            self._waiting[row] = self.rays.matter(low, high), region
        if len(self._waiting) == BATCH_SLICES:
            self._flush()

    def of(self, readings: Readings) -> FloatArray:
        """All the terms, indexed [row, term]."""
        self._flush()
        return np.hstack([voxel_terms(readings.low_hu, readings.high_hu), self._means])

    def _flush(self) -> None:
        if self._waiting:
            matter, regions = map(np.array, zip(*self._waiting.values(), strict=True))
            self._means[list(self._waiting)] = self.rays.means(matter, regions)
            self._waiting.clear()


@dataclass(frozen=True)
class Doubt:
    """An error that a check found, as shares of electron density and attenuation per electron."""

    electron_density: float = 0.0
    per_electron: float = 0.0


def estimate_by_profile(
    profile: ScannerProfile,
    terms: FloatArray,
    readings: Readings,
    covariance: FloatArray,
    doubts: list[Doubt],
) -> Estimate:
    """Estimate each slice's electron density and PEF, with their errors, from its terms.

    `covariance` is that of each row's two fitted quantities, from noise.
    """
    electrons, per_electron = profile.read(terms)
    electrons = np.where(electrons > LEAST_ELECTRON_DENSITY, electrons, np.nan)
    pef = pef_from_attenuation(per_electron)

    def in_pef(error: FloatArray) -> FloatArray:
        above, below = (pef_from_attenuation(per_electron + sign * error) for sign in (1, -1))
        return np.maximum(above - pef, pef - below)

    slopes = np.c_[-per_electron, np.ones(len(pef))] / electrons[:, np.newaxis]
    per_electron_sd = np.sqrt(np.abs(np.einsum("si,sij,sj->s", slopes, covariance, slopes)))
    of_fit, per_electron_of_fit = profile.errors(terms)
    is_clipped = readings.flags & Flag.CLIPPED != 0
    density_share = _in_quadrature(STANDARDS_OWN_ERROR, *(d.electron_density for d in doubts))
    density_share = np.where(is_clipped, CLIPPED_DENSITY_ERROR, density_share)
    doubted = per_electron * _in_quadrature(0, *(doubt.per_electron for doubt in doubts))
    pef_share = np.where(is_clipped, CLIPPED_PEF_ERROR, CHAIN_ERROR)
    of_chain = np.maximum(pef_share * pef, LEAST_PEF_ERROR)
    pef_bias = np.hypot(in_pef(np.hypot(per_electron_of_fit, doubted)), of_chain)
    return Estimate(
        Property(
            electrons, np.sqrt(covariance[:, 0, 0]), np.hypot(of_fit, density_share * electrons)
        ),
        Property(pef, in_pef(per_electron_sd), pef_bias),
        np.zeros(len(pef), dtype=np.int64),
    )


def voxels_by_profile(
    profile: ScannerProfile, rays: RayTerms, low: Image, high: Image, window: Window
) -> tuple[FloatArray, FloatArray]:
    """Electron density in g/cm3 and PEF of each voxel in a window of a slice."""
    of_voxels, of_rays = np.split(profile.coefficients, [len(VOXEL_TERMS)])
    own = voxel_terms(low[window].astype(np.float32), high[window].astype(np.float32)) @ of_voxels
    along_rays = rays.grid.enlarge(rays.images(rays.matter(low, high), of_rays), window)
    electrons, attenuation = np.moveaxis(own, -1, 0) + along_rays
    matter = np.where(electrons > LEAST_ELECTRON_DENSITY, electrons, np.nan)
    return electrons, pef_from_attenuation(attenuation / matter)


def _in_quadrature(*parts: float) -> FloatArray:
    return np.asarray(np.linalg.norm(parts))
