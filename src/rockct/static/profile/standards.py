"""A standard: what it is known to be, and what its scans read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from rockct.static.cross_sections import attenuation_from_pef, tabulated_attenuation
from rockct.static.materials import from_formula
from rockct.volume import FloatArray

SAME_DIAMETER, SAME_SURROUNDINGS = 0.03, 0.1
"""Scans of one material repeat one another within these shares. A barrel adds far more matter."""
SAME_DENSITY, SAME_PER_ELECTRON = 0.03, 0.01
"""Pieces of one material agree within these shares, though each was weighed."""


@dataclass(frozen=True)
class Make:
    """What a standard is. `electron_density` is in g/cm3, and PEF in barns per electron."""

    name: str = field(compare=False)
    electron_density: float
    pef: float
    per_electron: float
    """Attenuation per electron, as a multiple of water's."""

    @property
    def known(self) -> FloatArray:
        """The two quantities that a profile is fitted to."""
        return np.array([self.electron_density, self.electron_density * self.per_electron])

    def is_like(self, other: "Make") -> bool:
        """Whether the two are one material. Under one name they are, whatever their densities."""
        is_as_dense = abs(self.electron_density / other.electron_density - 1) < SAME_DENSITY
        absorbs_alike = abs(self.per_electron / other.per_electron - 1) < SAME_PER_ELECTRON
        return absorbs_alike and (is_as_dense or self.name == other.name)


@dataclass(frozen=True, eq=False)
class StandardScan:
    """One scan of a standard, averaged over its slices."""

    make: Make
    source: str
    diameter_mm: float
    matter_mm2: float
    """All that the slice holds, as an area of water."""
    zones: FloatArray
    """Indexed [zone, term], for the zones of `zones_of`."""
    rods: Mapping[str, FloatArray]
    """The terms of each rod that lay beside it."""


@dataclass(frozen=True, eq=False)
class Standard:
    """One cylinder in one setting, with each time that it was scanned."""

    scans: tuple[StandardScan, ...]

    @property
    def make(self) -> Make:
        return self.scans[0].make

    @property
    def diameter_mm(self) -> float:
        return float(np.mean([scan.diameter_mm for scan in self.scans]))

    @property
    def zones(self) -> FloatArray:
        return np.asarray(np.mean([scan.zones for scan in self.scans], axis=0))

    @property
    def name(self) -> str:
        return f"{self.make.name} in {self.scans[0].source}"


def compound(name: str, mass_shares: Mapping[str, float], density_g_cm3: float) -> Make:
    """A material of known composition, given as formulas with their shares of its mass."""
    parts = [from_formula(name, formula, share) for formula, share in mass_shares.items()]
    electrons = np.array([part.electron_density for part in parts])
    per_electron = [tabulated_attenuation(formula) for formula in mass_shares]
    return Make(
        name,
        float(density_g_cm3 * electrons.sum() / sum(mass_shares.values())),
        float(np.average([part.pef for part in parts], weights=electrons)),
        float(np.average(per_electron, weights=electrons)),
    )


def measured_rock(name: str, electron_density: float, pef: float) -> Make:
    """A rock whose attenuation is taken to be that of the usual minerals with its PEF."""
    return Make(name, electron_density, pef, float(attenuation_from_pef(np.array(pef))))


def group_repeats(scans: Sequence[StandardScan]) -> list[Standard]:
    """Bring together the scans of one material at one size and in like surroundings."""
    groups: list[list[StandardScan]] = []
    for scan in scans:
        if group := next((each for each in groups if _repeats(scan, each[0])), None):
            group.append(scan)
        else:
            groups.append([scan])
    return [Standard(tuple(group)) for group in groups]


def _repeats(scan: StandardScan, other: StandardScan) -> bool:
    return (
        scan.make == other.make
        and abs(scan.diameter_mm / other.diameter_mm - 1) < SAME_DIAMETER
        and abs(scan.matter_mm2 / other.matter_mm2 - 1) < SAME_SURROUNDINGS
    )
