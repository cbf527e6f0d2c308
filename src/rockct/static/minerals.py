"""The one table of minerals. Nothing else in the product types a mineral's formula or density.

`rockct.sample` and the tests' simulator keep tables of their own, since they judge the product.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Mineral:
    """A rock-forming mineral.

    `electrons_per_gram`, `attenuation` and `pef` follow from the formula, and a test holds them to
    it. They are listed so that a log need not load the tables of cross-sections.
    """

    name: str
    rock: str
    """The name of a rock that is mostly this mineral."""
    formula: str
    density: float
    """In g/cm3."""
    electrons_per_gram: float
    """2 sum(Z) / sum(A)."""
    attenuation: float
    """Per electron, as a multiple of water's: what `tabulated_attenuation` gives."""
    density_error: float = 0.01
    """The 95 % half-width among natural specimens, in g/cm3."""
    pef: float = math.nan
    """In barns per electron. Only the minerals that fix the scale of PEF, in `ROCK_CHAIN`, have
    one. `pef_as_read` gives any mineral's on that scale."""

    @property
    def electron_density(self) -> float:
        """The electron density index, in g/cm3."""
        return self.density * self.electrons_per_gram


_TABLE = (
    Mineral("quartz", "sandstone", "SiO2", 2.65, 0.99862, 1.34327, pef=1.80584),
    Mineral("dolomite", "dolomite", "CaMg(CO3)2", 2.87, 0.99784, 1.59063, 0.02, pef=3.14187),
    Mineral("calcite", "limestone", "CaCO3", 2.71, 0.99914, 1.98690, pef=5.08433),
    Mineral("anhydrite", "anhydrite", "CaSO4", 2.96, 0.99902, 2.00187, 0.02),
    Mineral("gypsum", "gypsum", "CaSO4(H2O)2", 2.32, 1.02228, 1.77417),
    Mineral("halite", "halite", "NaCl", 2.165, 0.95825, 1.96108),
    Mineral("sylvite", "sylvite", "KCl", 1.99, 0.96582, 2.75455),
    Mineral("feldspar", "arkose", "KAlSi3O8", 2.56, 0.99164, 1.56114, 0.03),
    Mineral("albite", "albite", "NaAlSi3O8", 2.62, 0.99154, 1.31679, 0.03),
    Mineral("illite", "shale", "K0.7Al2.4Fe0.2Mg0.2Si3.3O12H2", 2.75, 0.99433, 1.55904, 0.1),
    Mineral("kaolinite", "kaolin", "Al2Si2O5(OH)4", 2.60, 1.00714, 1.26989, 0.04),
    Mineral("chlorite", "chlorite", "Mg2.5Fe2.5Al2Si3O10(OH)8", 2.95, 0.99269, 2.36821, 0.2),
    Mineral("muscovite", "mica", "KAl3Si3O10(OH)2", 2.82, 0.99422, 1.46428, 0.05),
    Mineral("siderite", "ironstone", "FeCO3", 3.94, 0.96674, 3.66976, 0.1, pef=14.68633),
    Mineral("pyrite", "pyrite", "FeS2", 5.01, 0.96695, 4.20113, 0.05),
    Mineral("coal", "coal", "C100H75O8N1.5S0.6", 1.30, 1.05070, 0.96491, 0.12),
)
MINERALS = {mineral.name: mineral for mineral in _TABLE}
