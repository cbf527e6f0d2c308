"""A first guess at the two beams, from the scans' voltages and from what the rods read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.static.hardening.spectrum import FILTER_LIMITS_MM, Beam, as_mixture
from rockct.static.materials import USUAL_KV, Material
from rockct.units import AIR_HU
from rockct.volume import FloatArray

USUAL_FILTER_MM = 20.0
"""Of quartz. The fit starts from this filter."""
KV_LIMITS = (40.0, 500.0)
"""The model's table of attenuation serves these voltages. Any other counts as unknown."""
TIN_LIMITS_MM = (0.05, 1.5)
"""The thicknesses of tin among which a fit may choose."""
LEAST_TIN_MM = 0.22
"""Scanners use 0.4 to 0.6 mm. Real rods without tin have passed for up to 0.18."""
TRIALS = 12
"""Thicknesses of a filter that are tried, between which its own is interpolated."""


@dataclass(frozen=True, eq=False)
class GuessedBeams:
    """The two beams that a fit starts from, as (low, high).

    Without both voltages they are the usual ones, and have no tin.
    """

    beams: tuple[Beam, Beam]
    knows_kv: bool


def guess_beams(
    low_kv: float | None, high_kv: float | None, rods: Sequence[Material], rod_hu: FloatArray | None
) -> GuessedBeams:
    """Guess the two beams from their voltages, and see whether the higher has a tin filter.

    `rod_hu` is what the rods read in the scan, indexed [rod, energy], if they are in it.
    """
    # Two energies under one tag say nothing of either voltage.
    least_kv, most_kv = KV_LIMITS
    if not (low_kv and high_kv and least_kv <= low_kv < high_kv <= most_kv):
        low, high = (Beam(kv, USUAL_FILTER_MM) for kv in USUAL_KV)
        return GuessedBeams((low, high), knows_kv=False)
    tin_mm = 0.0 if rod_hu is None else _tin_mm(as_mixture(rods), rod_hu, low_kv, high_kv)
    beams = (Beam(low_kv, USUAL_FILTER_MM), Beam(high_kv, USUAL_FILTER_MM, tin_mm))
    return GuessedBeams(beams, knows_kv=True)


def _tin_mm(mixtures: FloatArray, rod_hu: FloatArray, low_kv: float, high_kv: float) -> float:
    """Roughly how much tin the higher voltage has beyond the lower one's filter, or 0.

    The harder a beam, the nearer quartz reads to what its electrons alone would give.
    """
    water, quartz = np.linalg.lstsq(mixtures, rod_hu - AIR_HU)[0]
    low_reading, high_reading = quartz / water
    # From the thickest filter down, so that the readings rise as `interp` needs.
    filters_mm = np.geomspace(*FILTER_LIMITS_MM[::-1], TRIALS)
    readings = [Beam(low_kv, mm).thin_quartz for mm in filters_mm]
    filter_mm = np.interp(low_reading, readings, filters_mm)
    tins_mm = np.r_[np.geomspace(*TIN_LIMITS_MM[::-1], TRIALS), 0]
    readings = [Beam(high_kv, filter_mm, mm).thin_quartz for mm in tins_mm]
    tin_mm = float(np.interp(high_reading, readings, tins_mm))
    return tin_mm if tin_mm >= LEAST_TIN_MM else 0.0
