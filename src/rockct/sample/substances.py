"""What the samples are made of, how it stops X-rays, and what a perfect log would read in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rockct.volume import FloatArray


@dataclass(frozen=True)
class Substance:
    """A chemical formula at a density."""

    formula: str
    density_g_cm3: float

    def attenuation_per_mm(self, kev: FloatArray) -> FloatArray:
        """The linear attenuation at each energy, from XrayDB's cross-section of each element."""
        import xraydb

        by_element = [grams * xraydb.mu_elam(z, 1e3 * kev) for z, grams, _ in self._elements]
        return np.asarray(np.sum(by_element, axis=0) / 10)

    def electrons(self, power: float = 0.0) -> float:
        """The electron density index, with each electron weighted by (Z / 10) to this power."""
        return sum(2 * z * moles * (z / 10) ** power for z, _, moles in self._elements)

    @cached_property
    def _elements(self) -> list[tuple[int, float, float]]:
        """Each element's atomic number, and its grams and moles in a cubic centimetre."""
        import periodictable

        shares = periodictable.formula(self.formula).mass_fraction
        grams = {atom: share * self.density_g_cm3 for atom, share in shares.items()}
        return [(atom.number, each, each / atom.mass) for atom, each in grams.items()]


WATER = Substance("H2O", 1.0)
QUARTZ = Substance("SiO2", 2.65)
CALCITE = Substance("CaCO3", 2.71)
DOLOMITE = Substance("CaMg(CO3)2", 2.87)
FUSED_QUARTZ = Substance("SiO2", 2.2)
TEFLON = Substance("C2F4", 2.16)
ALUMINIUM = Substance("Al", 2.7)
PVC = Substance("C2H3Cl", 1.38)
PEF_POWER = 3.6


def true_log(shares: Mapping[Substance, FloatArray]) -> dict[str, FloatArray]:
    """Bulk density in g/cm3, PEF and porosity of water-filled rock, from shares of its volume."""
    pure = [(each.density_g_cm3, each.electrons(), each.electrons(PEF_POWER)) for each in shares]
    rhob, electrons, photoelectric = np.transpose(pure) @ np.array(list(shares.values()))
    return {"rhob": rhob, "pef": photoelectric / electrons, "porosity": shares[WATER]}
