"""The settings of a scanner profile, and of each of its standards."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rockct.declaration import required, setting
from rockct.errors import InputError, suggestion
from rockct.geometry.circles import Circle
from rockct.jobs.checks import normalise, require
from rockct.jobs.scan_inputs import CoreScanFormat
from rockct.jobs.static.settings import DEFAULT_RODS, RodSettings
from rockct.static.calibration.properties import Conversion
from rockct.static.materials import BUILT_IN, PoreFluid, canonical_name, pef_from_zeff
from rockct.static.minerals import MINERALS
from rockct.static.profile.standards import Make, compound, measured_rock

MACOR = {"SiO2": 0.46, "MgO": 0.17, "Al2O3": 0.16, "K2O": 0.10, "B2O3": 0.07, "F2": 0.04}
"""Corning's nominal composition, by mass."""
STANDARD_MATERIALS: dict[str, tuple[Mapping[str, float], float]] = {
    **{name: ({formula: 1.0}, density) for name, (formula, density) in BUILT_IN.items()},
    "marble": ({MINERALS["calcite"].formula: 1.0}, 2.70),
    "macor": (MACOR, 2.52),
}
"""Composition, and usual density in g/cm3."""
SUM_TOLERANCE = 0.03
"""An analysis seldom adds up exactly, but a larger gap is a forgotten part."""
STANDARD_LIMITS = {"density": (0.5, 8), "pef": (0.05, 30), "zeff": (4, 26)}
"""From light plastics to iron. A value beyond these is probably in another unit."""


@dataclass(frozen=True, kw_only=True)
class StandardSettings(CoreScanFormat):
    """Describes one standard of a scanner profile: the scan of a cylinder, and what it is made of.

    That is a built-in `material`, a `formula` or a `composition` with its `density`, or a rock
    with its measured `density` and `pef`.
    """

    scan: tuple[Path, ...] = field(
        metadata=required("A DICOM folder with both energies, or two folders or volume files.")
    )
    material: str = setting(
        "",
        f"The standard's name. It is enough for {', '.join(STANDARD_MATERIALS)}. Any other "
        "material needs its density, and one of formula, composition, pef and zeff.",
    )
    formula: str | None = setting(None, "Its chemical formula, such as CaCO3.")
    composition: Mapping[str, float] | None = setting(
        None,
        "Each formula's share of its mass, such as { SiO2 = 0.8, CaCO3 = 0.2 }. The shares add up "
        "to 1 or to 100.",
    )
    density: float | None = setting(
        None, "Its measured density.", unit="g/cm3", default_words="a built-in material's usual one"
    )
    pef: float | None = setting(None, "A rock's measured PEF.", unit="b/e")
    zeff: float | None = setting(None, "A rock's effective atomic number, in place of its PEF.")
    pore_fluid: PoreFluid | None = setting(
        None,
        "What fills the pores of a rock that is given by pef or zeff.",
        default_words="water, with a warning",
    )
    series: tuple[int, ...] = setting(
        (),
        "The numbers of the two DICOM series, if there are more than two.",
        default_words="paired by kV",
    )
    section: str | None = setting(
        None, "The patient name of its scans, if the folder holds several."
    )
    slices: tuple[int, int] | None = setting(
        None,
        "Its first and last slice, counted from 0, if several cylinders lie end to end.",
        default_words="all",
    )
    column: float | None = setting(
        None,
        "The column of the cylinder's centre, from 0. Give it with row and radius.",
        unit="pixels",
        default_words="found",
    )
    row: float | None = setting(
        None, "The row of its centre, from 0.", unit="pixels", default_words="found"
    )
    radius: float | None = setting(
        None, "Its circle's radius.", unit="pixels", default_words="found"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.scan, "Each standard needs its scan: a DICOM folder, or two volume files.")
        standard = f"The standard '{self.name}'"
        given = [self.formula, self.composition, self.pef, self.zeff]
        require(
            sum(each is not None for each in given) <= 1,
            f"{standard} takes only one of formula, composition, pef and zeff.",
        )
        place = [each is not None for each in (self.column, self.row, self.radius)]
        require(all(place) or not any(place), f"{standard} needs column, row and radius, or none.")
        for name, (least, most) in STANDARD_LIMITS.items():
            value = getattr(self, name)
            require(
                value is None or least <= value <= most,
                f"{standard} has {name} = {value}, which is outside {least:g} to {most:g}. "
                "Give density in g/cm3 and PEF in barns per electron.",
            )
        if self.composition is not None:
            shares = self.composition.values()
            require(
                min(shares, default=0) > 0
                and min(abs(sum(shares) / whole - 1) for whole in (1, 100)) <= SUM_TOLERANCE,
                f"The composition of '{self.name}' adds up to {sum(shares):g}. Give each "
                "formula's share of the mass, above 0 and together 1 or 100.",
            )

    @property
    def name(self) -> str:
        return self.material or self.formula or self.scan[0].name

    @property
    def circle(self) -> Circle | None:
        if self.column is None or self.row is None or self.radius is None:
            return None
        return Circle(self.column, self.row, self.radius)

    @property
    def is_rock(self) -> bool:
        """Whether it is known by measurement, and not by composition."""
        return self.pef is not None or self.zeff is not None

    def make(self) -> Make:
        """What the standard is made of. What is given overrides what a built-in name implies."""
        if self.is_rock:
            conversion = Conversion("composition", self.pore_fluid or "water", None)
            electrons = float(conversion.electron_density(np.array(self._given_density())))
            return measured_rock(self.name, electrons, self.pef or pef_from_zeff(self.zeff or 0))
        if self.composition:
            return compound(self.name, self.composition, self._given_density())
        if self.formula:
            return compound(self.name, {self.formula: 1.0}, self._given_density())
        if (name := canonical_name(self.material)) not in STANDARD_MATERIALS:
            raise InputError(
                f"The standard '{self.name}' is not built in, so give its density with its "
                f"formula, its composition or its pef. {suggestion(self.name, STANDARD_MATERIALS)}"
            )
        composition, usual_density = STANDARD_MATERIALS[name]
        return compound(self.name, composition, self.density or usual_density)

    def _given_density(self) -> float:
        if self.density is None:
            raise InputError(f"The standard '{self.name}' needs its density, in g/cm3.")
        return self.density


@dataclass(frozen=True, kw_only=True)
class ProfileSettings:
    """The settings for fitting a scanner profile to scans of standards."""

    standards: tuple[StandardSettings, ...] = setting((), "The scans of cylinders of known make.")
    rods: tuple[RodSettings, ...] = setting(
        DEFAULT_RODS,
        "The rods that lie beside the standards, if there are any.",
        default_words=", ".join(rod.material for rod in DEFAULT_RODS),
        command_line="never",
    )

    def __post_init__(self) -> None:
        normalise(self)
