"""The settings of a scanner profile, and of each of its standards."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError, suggestion
from rockct.geometry.circles import Circle
from rockct.jobs.checks import normalise, require
from rockct.jobs.declaration import setting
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
    with its measured `density` and `pef`. Densities are in g/cm3.
    """

    scan: tuple[Path, ...]
    material: str = ""
    formula: str | None = None
    composition: Mapping[str, float] | None = None
    density: float | None = None
    pef: float | None = None
    zeff: float | None = None
    pore_fluid: PoreFluid | None = None
    series: tuple[int, ...] = ()
    section: str | None = None
    slices: tuple[int, int] | None = None
    column: float | None = None
    row: float | None = None
    radius: float | None = None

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
        composition, density = STANDARD_MATERIALS.get(canonical_name(self.material), (None, None))
        if self.formula or self.composition or self.is_rock:
            composition, density = self.composition or {self.formula or "": 1.0}, None
        density = self.density or density
        if composition is None:
            raise InputError(
                f"The standard '{self.name}' is not built in, so give its density with its "
                f"formula, its composition or its pef. {suggestion(self.name, STANDARD_MATERIALS)}"
            )
        if density is None:
            raise InputError(f"The standard '{self.name}' needs its density, in g/cm3.")
        if not self.is_rock:
            return compound(self.name, composition, density)
        conversion = Conversion("composition", self.pore_fluid or "water", None)
        electrons = float(conversion.electron_density(np.array(density)))
        return measured_rock(self.name, electrons, self.pef or pef_from_zeff(self.zeff or 0))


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
