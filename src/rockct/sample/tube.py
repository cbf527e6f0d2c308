"""The beam of a medical X-ray tube, as its detector sees it."""

from functools import cache

import numpy as np

from rockct.sample.substances import ALUMINIUM, Substance
from rockct.volume import FloatArray

TUNGSTEN = Substance("W", 19.3)
ANODE_DEGREES = 7.0
SLOWING_KEV2_PER_MM = 1.4e6
"""The square of an electron's energy falls evenly with depth in the anode (Thomson-Whiddington)."""
TIP_FALL = 0.6
"""How much less an electron radiates at its own energy than at the lowest."""
K_PHOTONS = 0.085
"""Tungsten's K lines over the filtered continuum, at twice the voltage of their edge."""
FILTERS_MM = {ALUMINIUM: 3.0, Substance("Ti", 4.5): 0.9}
SCINTILLATOR, SCINTILLATOR_MM = Substance("Gd2O2S", 7.3), 1.4
LOWEST_KEV, BIN_KEV = 20, 5


@cache
def detected_spectrum(kv: float) -> tuple[FloatArray, FloatArray]:
    """Energies in keV, and the share of the detected photons at each, with nothing in the beam."""
    import xraydb

    kev = np.arange(LOWEST_KEV + 0.5, kv)
    stopped = sum(mm * each.attenuation_per_mm(kev) for each, mm in FILTERS_MM.items())
    photons = _bremsstrahlung(kv, kev) * np.exp(-stopped)
    overvoltage = max(0.0, 1e3 * kv / xraydb.xray_edge("W", "K").energy - 1)
    in_lines = K_PHOTONS * overvoltage * photons.sum()
    for line in xraydb.xray_lines("W", "K").values():
        photons[np.abs(kev - line.energy / 1e3).argmin()] += in_lines * line.intensity
    photons *= -np.expm1(-SCINTILLATOR_MM * SCINTILLATOR.attenuation_per_mm(kev))
    bins = np.arange(len(kev)) // BIN_KEV
    binned = np.bincount(bins, photons)
    return np.bincount(bins, photons * kev) / binned, binned / binned.sum()


def _bremsstrahlung(kv: float, kev: FloatArray) -> FloatArray:
    """Electrons radiate as they slow, and the anode absorbs some of that on its way out."""
    electron_kev = np.arange(kv, LOWEST_KEV, -0.5)[:, np.newaxis]
    depth_mm = (kv**2 - electron_kev**2) / SLOWING_KEV2_PER_MM
    emitted = np.where(kev < electron_kev, (1 - TIP_FALL * kev / electron_kev) / kev, 0)
    way_out_mm = depth_mm / np.tan(np.radians(ANODE_DEGREES))
    return np.asarray(np.sum(emitted * np.exp(-way_out_mm * TUNGSTEN.attenuation_per_mm(kev)), 0))
