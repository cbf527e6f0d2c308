"""The settings of a calibration rod, and the material that they imply."""

from dataclasses import dataclass, field

from rockct.declaration import required, setting
from rockct.errors import InputError, suggestion
from rockct.geometry.circles import Circle
from rockct.jobs.checks import require
from rockct.static.materials import (
    BUILT_IN,
    CONSTANT_HIGH_AND_LOW_HU,
    DUALCAL_DENSITY_AND_PEF,
    ConstantSet,
    Material,
    Method,
    canonical_name,
    classic_electron_density,
    from_formula,
    pef_from_zeff,
)
from rockct.static.regions.plan import Rod

GIVEN_TOGETHER = (("column", "row", "radius"), ("high_hu", "low_hu"), ("high_sd_hu", "low_sd_hu"))
ROD_LIMITS = {
    "density": (0.01, 25),
    "electron_density": (0.01, 25),
    "zeff": (1, 100),
    "pef": (0.001, 4000),
    "radius": (1, 10_000),
    "high_sd_hu": (0, 1000),
    "low_sd_hu": (0, 1000),
}
"""These take in any material and any image, so a value beyond them is in a wrong unit."""


@dataclass(frozen=True)
class RodSettings:
    """Describes a calibration rod: what it is made of, and where it lies or what it reads.

    A built-in material's name is enough. Whatever else is given overrides what the name implies.
    """

    material: str = field(
        metadata=required(
            f"The rod's name. It is enough for {', '.join(BUILT_IN)}. Any other material needs "
            "formula and density, or electron_density and either zeff or pef."
        )
    )
    formula: str | None = setting(
        None, "Its chemical formula, such as CaCO3.", default_words="a built-in material's"
    )
    density: float | None = setting(
        None, "Its measured density.", unit="g/cm3", default_words="a built-in material's usual one"
    )
    electron_density: float | None = setting(
        None,
        "Its electron density index, which is 1.11 for water.",
        unit="g/cm3",
        default_words="from its formula and density",
    )
    zeff: float | None = setting(
        None, "Its effective atomic number.", default_words="from its formula"
    )
    pef: float | None = setting(
        None, "Its PEF, in place of zeff.", unit="b/e", default_words="from its formula"
    )
    column: float | None = setting(
        None,
        "The column of the rod's centre, from 0. Give it with row and radius.",
        unit="pixels",
        default_words="found",
    )
    row: float | None = setting(
        None, "The row of its centre, from 0.", unit="pixels", default_words="found"
    )
    radius: float | None = setting(
        None, "Its circle's radius.", unit="pixels", default_words="found"
    )
    high_hu: float | None = setting(
        None,
        "Its CT number at the higher energy, if it is not in the scan. Give it with low_hu.",
        unit="HU",
        default_words="measured in the scan",
    )
    low_hu: float | None = setting(
        None, "Its CT number at the lower energy.", unit="HU", default_words="measured in the scan"
    )
    high_sd_hu: float | None = setting(
        None, "The standard deviation of the given high_hu. Give it with low_sd_hu.", unit="HU"
    )
    low_sd_hu: float | None = setting(
        None, "The standard deviation of the given low_hu.", unit="HU"
    )

    def __post_init__(self) -> None:
        rod = f"The rod '{self.material}'"
        for group in GIVEN_TOGETHER:
            given = [getattr(self, name) is not None for name in group]
            require(
                all(given) or not any(given), f"{rod} needs all of {', '.join(group)}, or none."
            )
        require(self.zeff is None or self.pef is None, f"{rod} takes zeff or pef, not both.")
        require(
            self.radius is None or self.high_hu is None,
            f"{rod} takes a circle or constants, not both.",
        )
        for name, (least, most) in ROD_LIMITS.items():
            unit = " g/cm3" if name.endswith("density") else ""
            value = getattr(self, name)
            require(
                value is None or least <= value <= most,
                f"{rod} has {name} = {value}, which is outside {least:g} to {most:g}{unit}.",
            )

    def resolve(self, method: Method, constants: ConstantSet | None) -> Rod:
        """The rod as the calibration takes it, with all that was left open filled in."""
        circle, constant_hu = None, None
        if self.column is not None and self.row is not None and self.radius is not None:
            circle = Circle(self.column, self.row, self.radius)
        elif self.high_hu is not None and self.low_hu is not None:
            constant_hu = (self.high_hu, self.low_hu)
        elif constants:
            constant_hu = CONSTANT_HIGH_AND_LOW_HU[constants].get(canonical_name(self.material))
            require(
                constant_hu,
                f"The {constants} constants lack '{self.material}'. Give its high_hu and low_hu.",
            )
        material = self._material(method)
        # DualCal's values are too far from the truth to recognise a rod by.
        has_formula = self.formula or canonical_name(self.material) in BUILT_IN
        physical = self._material("composition") if has_formula else material
        sd_hu = None if self.high_sd_hu is None else (self.high_sd_hu, self.low_sd_hu or 0.0)
        require(
            constant_hu or not sd_hu,
            f"The rod '{self.material}' is measured in the scan, so its noise is too. Remove "
            "high_sd_hu and low_sd_hu.",
        )
        return Rod(material, physical, circle, constant_hu, sd_hu)

    def formula_and_density(self, method: Method) -> tuple[str | None, float | None]:
        """The formula and the density in g/cm3: as given, or else as the name implies."""
        name = canonical_name(self.material)
        formula, density = BUILT_IN.get(name, (None, None))
        if self._is_dualcals(method):
            density, _ = DUALCAL_DENSITY_AND_PEF[name]
        return self.formula or formula, self.density or density

    def _is_dualcals(self, method: Method) -> bool:
        is_listed = canonical_name(self.material) in DUALCAL_DENSITY_AND_PEF
        return method == "classic" and not self.formula and is_listed

    def _material(self, method: Method) -> Material:
        name = canonical_name(self.material)
        formula, density = self.formula_and_density(method)
        electron_density, pef = None, None
        if self._is_dualcals(method):
            _, pef = DUALCAL_DENSITY_AND_PEF[name]
        if formula:
            per_gram = from_formula(self.material, formula, 1.0)
            pef = pef or per_gram.pef
            if density:
                electron_density = density * per_gram.electron_density
        if density and method == "classic":
            electron_density = classic_electron_density(density)
        electron_density = self.electron_density or electron_density
        if self.pef:
            pef = self.pef
        elif self.zeff:
            pef = pef_from_zeff(self.zeff)
        if not electron_density or not pef:
            raise InputError(
                f"The rod '{self.material}' is not built in, so give its formula and density, or "
                f"its electron_density and zeff. {suggestion(name, BUILT_IN)}"
            )
        # A given PEF or Zeff overrides the formula's cross-sections too.
        formula = None if self.pef or self.zeff else formula
        return Material(name if name in BUILT_IN else self.material, electron_density, pef, formula)


DEFAULT_RODS = (RodSettings("quartz"), RodSettings("teflon"), RodSettings("water"))
