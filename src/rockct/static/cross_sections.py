"""PEF from tabulated cross-sections.

What CT measures is linear in attenuation, but attenuation is not linear in Z to the power 3.6: that
power overstates calcium, so a straight line through light materials reads calcite's PEF a tenth
low. A physical calibration therefore fits attenuation at one energy, and converts it to PEF along
the compounds that make up rock.
"""

import numpy as np

from rockct.static.minerals import MINERALS, Mineral
from rockct.volume import FloatArray

REFERENCE_KEV = 61.0
"""Near the mean energy of a medical scanner's lower voltage."""

ROCK_CHAIN = {
    "CH2": (0.11930, 0.93395),
    "H2O": (0.35832, 1.00000),
    **{
        MINERALS[name].formula: (MINERALS[name].pef, MINERALS[name].attenuation)
        for name in ("quartz", "dolomite", "calcite", "siderite")
    },
}
"""PEF, and attenuation per electron as a multiple of water's (Elam, Ravel and Sieber, 2002).

Both are linear in a mixture of two neighbours, so interpolation is exact for wet sandstone, and
for mixtures of dolomite with quartz or calcite.
"""
_PEF, _PER_ELECTRON = np.array(list(ROCK_CHAIN.values())).T


def pef_from_attenuation(per_electron: FloatArray) -> FloatArray:
    """PEF in barns per electron, from attenuation per electron as a multiple of water's.

    Not clipped at the chain's ends, so that averages over noisy voxels stay unbiased.
    """
    return _along(per_electron, _PER_ELECTRON, _PEF)


def pef_as_read(mineral: Mineral) -> float:
    """The PEF that CT reads in a pure mineral. For halite it is 6 % above the logging charts'."""
    return float(pef_from_attenuation(np.array(mineral.attenuation)))


def attenuation_from_pef(pef: FloatArray) -> FloatArray:
    """Attenuation per electron as a multiple of water's, for a rock whose PEF alone is known."""
    return _along(pef, _PEF, _PER_ELECTRON)


def tabulated_attenuation(formula: str) -> float:
    """A compound's attenuation per electron at `REFERENCE_KEV`, as a multiple of water's."""
    return _cross_section_per_electron(formula) / _cross_section_per_electron("H2O")


def _cross_section_per_electron(formula: str) -> float:
    import periodictable
    import xraydb

    atoms = periodictable.formula(formula).atoms.items()
    cross_section = sum(
        count * atom.mass * xraydb.mu_elam(atom.number, 1000 * REFERENCE_KEV)
        for atom, count in atoms
    )
    return float(cross_section / sum(count * atom.number for atom, count in atoms))


def _along(values: FloatArray, known: FloatArray, wanted: FloatArray) -> FloatArray:
    """Linear interpolation that runs straight on beyond both ends."""
    first_slope, *_, last_slope = np.diff(wanted) / np.diff(known)
    below, above = np.minimum(values - known[0], 0), np.maximum(values - known[-1], 0)
    return np.asarray(np.interp(values, known, wanted) + first_slope * below + last_slope * above)
