"""An X-ray tube's beam, and what a scanner that is calibrated on water reads through rock.

Every material is taken as a mixture of water and fused quartz, of which either share may be
negative. K edges in the rock, as of barite, are left out.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from rockct.static.materials import BUILT_IN, Material, built_in
from rockct.volume import FloatArray

ATTENUATION = np.array(
    [
        (15, 1.673, 5.809, 46.65),
        (20, 0.8098, 2.547, 21.46),
        (25, 0.5082, 1.385, 11.74),
        (30, 0.3756, 0.8727, 41.22),
        (40, 0.2683, 0.4653, 19.43),
        (50, 0.2269, 0.3185, 10.70),
        (60, 0.2059, 0.2515, 6.566),
        (80, 0.1837, 0.1935, 3.029),
        (100, 0.1707, 0.1684, 1.677),
        (150, 0.1505, 0.1402, 0.6092),
        (200, 0.137, 0.1255, 0.3261),
        (300, 0.1186, 0.1075, 0.1639),
        (500, 0.09687, 0.08738, 0.09376),
    ]
)
"""keV, then cm2/g of water, silica and tin (Elam, Ravel and Sieber, 2002)."""
(_, WATER_G_CM3), (_, FUSED_QUARTZ_G_CM3) = BUILT_IN["water"], BUILT_IN["quartz"]
TIN_G_CM3 = 7.31
DENSITIES_G_CM3 = np.array([WATER_G_CM3, FUSED_QUARTZ_G_CM3, TIN_G_CM3])
SOFTEST_KEV, ENERGY_BINS = 20.0, 12
"""Little that is softer gets through a filter. The bins are the nodes of a Gaussian quadrature."""
K_EDGE_KEV, LINES_KEV, LINE_SHARES = 69.5, (58.8, 67.6), np.array([0.77, 0.23])
LINE_YIELD, LINE_EXPONENT = 0.37, 1.67
"""Tungsten's lines carry about a tenth of a filtered beam's energy at 140 kV."""
FILTER_LIMITS_MM = (3.0, 80.0)
"""Of quartz, which stands in for the tube's window, its filters and the bow-tie."""
SCATTER_WATER_MM = 200.0
"""Scatter is stated as its ratio to the primary beam behind this much water."""
MOST_GLOW = 8.0
"""Of a ray's primary signal. A ray drowned in more scatter tells nothing of its path."""
ABSORBED_LIMITS = (-30, 60)
"""A ray's attenuation is held within these, so that its exponential fits single precision."""
LEAST_SIGNAL = 1e-300
"""Keeps the logarithm of an opaque ray finite."""
WATER_TABLE_MM = np.arange(-20.0, 1500.0, 2.0)
"""The thicknesses on which a scanner is calibrated. Noise in air gives the negative ones."""

_LOG_PER_MM = PchipInterpolator(
    np.log(ATTENUATION[:, 0]), np.log(ATTENUATION[:, 1:] * DENSITIES_G_CM3 / 10)
)


def as_mixture(materials: Sequence[Material]) -> FloatArray:
    """The shares of water and quartz that have each material's electron density and attenuation."""
    return np.asarray(properties_of(materials) @ np.linalg.inv(basis_properties()))


def basis_properties() -> FloatArray:
    """The `properties_of` water and of quartz, of which every material is taken to be mixed."""
    return properties_of([built_in("water"), built_in("quartz")])


def properties_of(materials: Sequence[Material]) -> FloatArray:
    """Electron density and its product with attenuation, indexed [material, property]."""
    return np.array([each.electron_density * np.array([1, each.attenuation]) for each in materials])


class Rays(NamedTuple):
    """Readings or their errors in mm of water, and their slopes by path, as [ray, material]."""

    mm: FloatArray
    slopes: FloatArray


class Beam:
    """Kramers' spectrum with tungsten's lines, filtered, seen by a detector that sums energy."""

    def __init__(self, kv: float, filter_mm: float, tin_mm: float = 0.0) -> None:
        self.kv, self.filter_mm, self.tin_mm = kv, filter_mm, tin_mm
        nodes, widths = np.polynomial.legendre.leggauss(ENERGY_BINS)
        kev = SOFTEST_KEV + (kv - SOFTEST_KEV) * (nodes + 1) / 2
        continuum = widths * (kv - SOFTEST_KEV) / 2 * (kv - kev)
        lines = LINE_YIELD * max(0.0, kv - K_EDGE_KEV) ** LINE_EXPONENT * LINE_SHARES
        per_mm = np.exp(_LOG_PER_MM(np.log(np.r_[kev, LINES_KEV])))
        self._per_mm = per_mm[:, :2]
        weights = np.r_[continuum, lines] * np.exp(-per_mm[:, 1:] @ [filter_mm, tin_mm])
        self._weights = weights / weights.sum()
        mean_per_mm = self._weights @ self._per_mm
        self.thin = mean_per_mm / mean_per_mm[0]
        """What a thin sheet of water and one of quartz read, as a multiple of water."""
        _, self.thin_quartz = self.thin

    def errors_mm(self, paths_mm: FloatArray, scatter: float) -> tuple[Rays, Rays]:
        """What hardening adds to rays, indexed [ray, material], and what scatter adds to that.

        `scatter` is an even glow on the detector, as a share of what passes `SCATTER_WATER_MM`
        of water.
        """
        absorbed = paths_mm.astype(np.float32) @ self._per_mm.T.astype(np.float32)
        passed = np.exp(-np.clip(absorbed, *ABSORBED_LIMITS))
        weighted = self._weights[:, np.newaxis] * np.c_[np.ones(len(self._weights)), self._per_mm]
        sums = (passed @ weighted.astype(np.float32)).astype(float)
        total, by_path = sums[:, 0], sums[:, 1:]
        hardened = self._read(total, by_path)
        glow = scatter * float(self._weights @ np.exp(-SCATTER_WATER_MM * self._per_mm[:, 0]))
        veiled = hardened
        if scatter:
            # The glow is eased off to `MOST_GLOW`, and `slope` is the derivative of that.
            clear = total / np.hypot(total, glow / MOST_GLOW)
            slope = 1 + MOST_GLOW * (1 - clear**2) ** 1.5
            veiled = self._read(total + glow * clear, by_path * slope[:, np.newaxis])
        return (
            Rays(hardened.mm - paths_mm @ self.thin, hardened.slopes - self.thin),
            Rays(veiled.mm - hardened.mm, veiled.slopes - hardened.slopes),
        )

    def _read(self, signal: FloatArray, by_path: FloatArray) -> Rays:
        """The thickness of water that would give each ray's signal, and its slopes by path."""
        absorbed, water_mm, water_per_mm = self._water
        attenuation = -np.log(np.maximum(signal, LEAST_SIGNAL))
        scale = signal * np.interp(attenuation, absorbed, water_per_mm) + LEAST_SIGNAL
        return Rays(np.interp(attenuation, absorbed, water_mm), by_path / scale[:, np.newaxis])

    @cached_property
    def _water(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The scanner's calibration: attenuation, thickness of water, and the one's slope."""
        passed = np.exp(-np.outer(WATER_TABLE_MM, self._per_mm[:, 0])) * self._weights
        total = passed.sum(axis=1)
        return -np.log(total), WATER_TABLE_MM, passed @ self._per_mm[:, 0] / total
