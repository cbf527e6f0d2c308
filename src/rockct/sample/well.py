"""Beds of sand and shale whose minerals are known, and what wireline tools read beside them."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from rockct.sample.substances import CALCITE, QUARTZ, Substance
from rockct.volume import FloatArray

TOP_M, FINE_STEP_M, BIT_INCHES = 1498.0, 0.02, 8.5
FELDSPAR = Substance("KAlSi3O8", 2.56)
ILLITE = Substance("K0.65Al2.65Si3.35O12H2", 2.77)
BRINE = Substance("(H2O)61NaCl", 1.035)
MUD = Substance("(H2O)12SiO2", 1.16)
GAMMA_API = {QUARTZ: 8, FELDSPAR: 200, CALCITE: 5, ILLITE: 190, BRINE: 0}
HYDROGEN_INDEX = {QUARTZ: 0, FELDSPAR: 0, CALCITE: 0.02, ILLITE: 0.3, BRINE: 0.98}
"""As a neutron tool on a sandstone scale reads each, clay's hydroxyl included."""
SHALE = {ILLITE: 0.58, QUARTZ: 0.32, BRINE: 0.1}
FELDSPAR_OF_GRAINS = 0.07
WIDTH_AT_HALF_HEIGHT_SD = 2.355
"""A tool's resolution is the width of its Gaussian at half its height, which is so many sd."""
SURELY_SHALE = 0.7
"""A bed with this much shale throughout is net sand by no one's cut-off."""


class Bed(NamedTuple):
    """Laminae of shale, whose share changes from top to base, in a sand that may be cemented."""

    thickness_m: float
    shale_at_top: float
    shale_at_base: float
    sand_porosity: float
    cement: float = 0.0
    washout_inches: float = 0.0


BEDS = (
    Bed(7.0, 1.0, 0.9, 0.12),
    Bed(4.5, 0.8, 0.1, 0.19),
    Bed(8.0, 0.0, 0.0, 0.24),
    Bed(1.5, 0.0, 0.0, 0.07, cement=0.2),
    Bed(3.0, 0.0, 0.0, 0.21),
    Bed(5.0, 1.0, 1.0, 0.12, washout_inches=3.0),
    Bed(7.0, 0.0, 0.0, 0.19, cement=0.04),
    Bed(6.0, 0.1, 0.7, 0.17),
    Bed(3.0, 1.0, 0.9, 0.12),
    Bed(8.0, 0.0, 0.0, 0.15, cement=0.07),
    Bed(11.0, 0.7, 1.0, 0.12),
)
BASES_M = TOP_M + np.cumsum([bed.thickness_m for bed in BEDS])
FINE_M = np.arange(TOP_M, BASES_M[-1], FINE_STEP_M)

SHOULDER_M = 0.5
"""So near a bed's edge the tools read its neighbour too, and the bed is not judged."""
POROSITY_LIMIT = 0.02
"""What grains 0.03 g/cm3 from the assumed matrix, or a brine taken for water, may cost."""


def true_porosity(depth_m: FloatArray) -> FloatArray:
    """The porosity at these depths. It includes the shale's water, as a dried plug's does."""
    return np.interp(depth_m, FINE_M, _volumes()[BRINE])


def plug_depths_m(count: int, rng: np.random.Generator) -> FloatArray:
    """Random depths for plugs, which a laboratory cuts where there is more sand than shale."""
    is_sandy = _volumes()[ILLITE] < SHALE[ILLITE] / 2
    return np.sort(rng.choice(FINE_M[is_sandy], count, replace=False))


def wireline(depth_m: FloatArray) -> dict[str, FloatArray]:
    """GR in API units, RHOB in g/cm3, NPHI as a fraction and CALI in inches.

    Each tool averages over its own length and counts with noise. The density tool senses
    electrons, on a scale that is true for water-filled limestone, and sees mud in a washout.
    """
    volumes, rng = _volumes(), np.random.default_rng(0)
    cave = ndimage.gaussian_filter1d(_by_bed("washout_inches"), 0.1 / FINE_STEP_M)
    cave *= 1 + 0.2 * _wander(0.3, rng)
    mud = 0.05 * cave

    def mixed(of: Callable[[Substance], float]) -> FloatArray:
        return np.asarray(sum(of(substance) * share for substance, share in volumes.items()))

    def read(values: FloatArray, *, resolution_m: float, noise: float) -> FloatArray:
        sd_steps = resolution_m / WIDTH_AT_HALF_HEIGHT_SD / FINE_STEP_M
        seen = ndimage.gaussian_filter1d(values, sd_steps)
        return np.asarray(np.interp(depth_m, FINE_M, seen) + rng.normal(0, noise, len(depth_m)))

    electrons = (1 - mud) * mixed(Substance.electrons) + mud * MUD.electrons()
    gamma = mixed(lambda each: GAMMA_API[each] * each.density_g_cm3)
    hydrogen = (1 - mud) * mixed(lambda each: HYDROGEN_INDEX[each]) + mud
    return {
        "GR": read(gamma / mixed(lambda each: each.density_g_cm3), resolution_m=0.5, noise=2.5),
        "RHOB": read(1.0704 * electrons - 0.1883, resolution_m=0.4, noise=0.012),
        "NPHI": read(hydrogen, resolution_m=0.6, noise=0.01),
        "CALI": read(BIT_INCHES + 0.15 + cave, resolution_m=0.1, noise=0.03),
    }


def misses(column: Callable[[str], FloatArray]) -> list[str]:
    """What is wrong with an interpretation, whose curves `column` gives by name."""
    depth_m, found = column("depth"), []
    for bed, base_m in zip(BEDS, BASES_M, strict=True):
        rows = (depth_m > base_m - bed.thickness_m + SHOULDER_M) & (depth_m < base_m - SHOULDER_M)
        name, net = f"the bed above {base_m:g} m", column("net")[rows]
        if max(bed.shale_at_top, bed.shale_at_base) == 0:
            off = np.mean(column("phie")[rows] - true_porosity(depth_m[rows]))
            if not abs(off) <= POROSITY_LIMIT:
                found.append(f"the porosity of {name} is off by {off:+.3f}")
            if not (net == 1).all():
                found.append(f"{name} is clean sand, and not all net")
        elif min(bed.shale_at_top, bed.shale_at_base) >= SURELY_SHALE and not (net == 0).all():
            found.append(f"{name} is shale, and partly net")
        if not (column("bad_hole")[rows] == bool(bed.washout_inches)).all():
            found.append(f"the hole is misjudged in {name}")
    return found


def _by_bed(name: str) -> FloatArray:
    """The beds' field of this name, at each of `FINE_M`."""
    values = np.array([getattr(bed, name) for bed in BEDS])
    return np.asarray(values[np.searchsorted(BASES_M, FINE_M)])


def _wander(length_m: float, rng: np.random.Generator) -> FloatArray:
    """Smooth noise at each of `FINE_M`, with a standard deviation of 1."""
    smooth = ndimage.gaussian_filter1d(rng.standard_normal(len(FINE_M)), length_m / FINE_STEP_M)
    return np.asarray(smooth / smooth.std())


@cache
def _volumes() -> dict[Substance, FloatArray]:
    """Each substance's share of the rock's volume, at each of `FINE_M`."""
    rng = np.random.default_rng(4)
    to_base = (BASES_M[np.searchsorted(BASES_M, FINE_M)] - FINE_M) / _by_bed("thickness_m")
    shale = to_base * _by_bed("shale_at_top") + (1 - to_base) * _by_bed("shale_at_base")
    shale = np.clip(shale + 0.4 * shale * (1 - shale) * _wander(0.15, rng), 0, 1)
    pores, cement = _by_bed("sand_porosity") * (1 + 0.12 * _wander(0.4, rng)), _by_bed("cement")
    grains = 1 - pores - cement
    sand = {BRINE: pores, CALCITE: cement, FELDSPAR: FELDSPAR_OF_GRAINS * grains}
    sand[QUARTZ] = grains - sand[FELDSPAR]
    return {
        each: (1 - shale) * sand.get(each, 0) + shale * SHALE.get(each, 0) for each in GAMMA_API
    }
