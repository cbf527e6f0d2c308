"""What a calibration rod is made of, and the conversions between density and Zeff scales."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, TypeVar
from unicodedata import normalize

import numpy as np

from rockct.errors import InputError
from rockct.static.cross_sections import attenuation_from_pef, tabulated_attenuation
from rockct.static.minerals import MINERALS
from rockct.units import AIR_HU
from rockct.volume import FloatArray

Method = Literal["composition", "classic"]
PoreFluid = Literal["water", "air"]
Values = TypeVar("Values", float, FloatArray)

ZEFF_EXPONENT = 3.6
DRY_ELECTRONS_PER_GRAM = 0.998
"""2 sum(Z) / sum(A), which is within 0.0012 of this in quartz, calcite and dolomite."""
WET_DENSITY_SLOPE, WET_DENSITY_OFFSET = 1.0704, -0.1883
"""The well-logging relation of bulk density to electron density, fixed by limestone and water."""
CLASSIC_ELECTRONS_SLOPE, CLASSIC_ELECTRONS_OFFSET = 0.9342, 0.1759
"""Its inverse, rounded as the old programs have it."""
USUAL_KV = USUAL_LOW_KV, USUAL_HIGH_KV = 80.0, 140.0
"""The voltages that are assumed where a scan does not give its own."""
NOMINAL_PHOTOELECTRIC, NOMINAL_KV_POWER = 0.146, 1.1
"""The photoelectric share for each unit of PEF at `USUAL_HIGH_KV`, and how it rises below that.
Both are set by quartz, which reads about 1400 HU at 140 kV and 1750 HU at 80 kV."""
FLUID_DENSITY: dict[PoreFluid, float] = {"water": 1.0, "air": 0.0}

BUILT_IN: dict[str, tuple[str, float]] = {
    "quartz": (MINERALS["quartz"].formula, 2.20),  # fused, not the crystal
    "teflon": ("C2F4", 2.16),
    "water": ("H2O", 1.00),
    "aluminium": ("Al", 2.70),
    "magnesium": ("Mg", 1.74),
    "acrylic": ("C5H8O2", 1.19),
    "acetal": ("CH2O", 1.42),
    "sapphire": ("Al2O3", 3.98),
}
"""Formula and density in g/cm3."""

DENSITY_TOLERANCE = {"teflon": 0.015, "acrylic": 0.01, "acetal": 0.01}
"""How far a plastic as it is sold may be from that density, as a share."""
KNOWN_DENSITY_TOLERANCE = 0.003
"""The same for a pure material, and for a rod that was weighed."""

BUILT_IN_ATTENUATION = {
    MINERALS["quartz"].formula: MINERALS["quartz"].attenuation,
    "C2F4": 1.05381,
    "H2O": 1.0,
    "Al": 1.53201,
    "Mg": 1.38706,
    "C5H8O2": 0.96325,
    "CH2O": 0.98067,
    "Al2O3": 1.28980,
}
"""What `tabulated_attenuation` gives for these, so that a usual log need not load the tables."""

DUALCAL_DENSITY_AND_PEF = {"quartz": (2.29, 1.409), "teflon": (2.2, 0.409), "water": (1.0, 0.355)}
"""What the program DualCal takes the rods to be (Garavito Luque, 2022), for `classic`."""

OTHER_NAMES = {
    "cuarzo": "quartz",
    "fused quartz": "quartz",
    "fused silica": "quartz",
    "ptfe": "teflon",
    "agua": "water",
    "aluminum": "aluminium",
    "aluminio": "aluminium",
    "magnesio": "magnesium",
    "pmma": "acrylic",
    "acrilico": "acrylic",
    "delrin": "acetal",
    "pom": "acetal",
}

ConstantSet = Literal["dualcal", "rockstatic"]
CONSTANT_HIGH_AND_LOW_HU: dict[ConstantSet, Mapping[str, tuple[float, float]]] = {
    "dualcal": {"quartz": (1464, 1725), "teflon": (1003, 1061), "water": (-1.16, 4.35)},
    "rockstatic": {"quartz": (1237.9, 1434.2), "teflon": (868.8, 916.1), "water": (15.3, 23.8)},
}
"""The rods' CT numbers that two older programs start with.

DualCal's are printed in Garavito Luque (2022). RockStatic's are rounded from the defaults in that
program's source code, and its thesis (Barajas Solano, 2017) does not give them in its text.
"""


@dataclass(frozen=True)
class Material:
    """What a rod is made of, as a calibration needs it.

    `electron_density` is the index rho 2 sum(Z) / sum(A), in g/cm3: water has 1.11. `pef` is in
    barns per electron.
    """

    name: str
    electron_density: float
    pef: float
    formula: str | None = field(default=None, compare=False)

    @property
    def attenuation(self) -> float:
        """Its attenuation per electron at the reference energy, as a multiple of water's.

        A material without a formula is taken to absorb as a rock of its PEF does.
        """
        if not self.formula:
            return float(attenuation_from_pef(np.array(self.pef)))
        return BUILT_IN_ATTENUATION.get(self.formula) or tabulated_attenuation(self.formula)

    @property
    def zeff(self) -> float:
        return float(zeff_from_pef(self.pef))


def canonical_name(name: str) -> str:
    """A name without case or accents, and a built-in material's own name for any other."""
    plain = normalize("NFKD", name).encode("ascii", "ignore").decode().strip().lower()
    return OTHER_NAMES.get(plain, plain)


def from_formula(name: str, formula: str, density_g_cm3: float) -> Material:
    """A compound's electron density, and its Zeff as a power mean over its electrons."""
    import periodictable
    from pyparsing import ParseBaseException

    try:
        compound = periodictable.formula(formula)
    except (ValueError, ParseBaseException) as error:
        raise InputError(
            f"The formula '{formula}' of {name} cannot be read. Write it like CaMg(CO3)2."
        ) from error
    electrons = [(atom.number, atom.number * count) for atom, count in compound.atoms.items()]
    total = sum(count for _, count in electrons)
    if not total:
        raise InputError(f"The formula of {name} is empty. Write it like CaMg(CO3)2.")
    pef = sum(pef_from_zeff(float(number)) * count for number, count in electrons) / total
    return Material(name, density_g_cm3 * 2 * total / compound.mass, pef, formula)


@cache
def built_in(name: str) -> Material:
    """One of the materials of `BUILT_IN`."""
    return from_formula(name, *BUILT_IN[name])


def pef_from_zeff(zeff: float) -> float:
    """The photoelectric factor, in barns per electron."""
    return float((zeff / 10) ** ZEFF_EXPONENT)


def zeff_from_pef(pef: Values) -> Values:
    """The effective atomic number. A PEF that noise has made negative has none."""
    with np.errstate(invalid="ignore"):
        return 10 * np.power(pef, 1 / ZEFF_EXPONENT)  # type: ignore[no-any-return, unused-ignore]


def classic_electron_density(density_g_cm3: float) -> float:
    """Electron density from bulk density, both in g/cm3, by the well-logging relation.

    The relation is exact only for water-filled limestone.
    """
    return CLASSIC_ELECTRONS_SLOPE * density_g_cm3 + CLASSIC_ELECTRONS_OFFSET


def bulk_density(electron_density: FloatArray, method: Method, pore_fluid: PoreFluid) -> FloatArray:
    """Bulk density in g/cm3 of a sedimentary rock whose pores hold the fluid.

    `classic` always undoes its own relation, whatever the fluid, as the old logs did.
    """
    if method == "composition" and pore_fluid == "air":
        return electron_density / DRY_ELECTRONS_PER_GRAM
    return WET_DENSITY_SLOPE * electron_density + WET_DENSITY_OFFSET


def nominal_hu(material: Material, kv: float) -> float:
    """Roughly what a medical scanner reads; good enough to tell rods apart, not to calibrate.

    Attenuation is Compton scatter plus a photoelectric share that falls with voltage.
    """
    water_electron_density, water_pef = 1.110, 0.358
    per_pef = NOMINAL_PHOTOELECTRIC * math.pow(USUAL_HIGH_KV / kv, NOMINAL_KV_POWER)
    photoelectric = per_pef * (material.pef - water_pef)
    compton_hu = AIR_HU * material.electron_density / water_electron_density
    return AIR_HU - compton_hu * (1 + photoelectric)
