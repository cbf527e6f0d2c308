"""The wireline curves that RockCT uses: their usual names, their units and their ranges."""

# ruff: noqa: RUF001 - Russian logs spell their units in Cyrillic

import re
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np

from rockct.io.depth_logs.log import name_words
from rockct.volume import FloatArray

NOT_THE_CURVE = frozenset(
    re.findall(
        r"\w+",
        "correction cor corr delta diff differential sd std err error unc quality qc flag "
        "min max minimum maximum clean shale sh index ma matrix grain fl fluid mud water oil gas "
        "por count counts rate ratio gain offset temp temperature time voltage status "
        "k th u potassium thorium uranium",
    )
)
"""Words that mark a curve as only derived from, or about, the one that its name starts with."""
UPPER_QUARTILE = 0.75


@dataclass(frozen=True)
class Unit:
    """A unit in which a curve may be given.

    A value times `factor` is in its kind's first unit. `spellings` are as `unit_key` gives them,
    with spaces between.
    """

    name: str
    factor: float
    spellings: str = ""


@dataclass(frozen=True)
class Kind:
    """A kind of wireline curve, and how to recognise it in a file.

    `description` is a pattern for the words that describe it there. Values outside `possible` are
    dropped. Most of a log lies within `usual`, which is narrow enough to tell the units apart. Both
    ranges are in the first of `units`.
    """

    title: str
    names: tuple[str, ...]
    description: str
    units: tuple[Unit, ...]
    possible: tuple[float, float]
    usual: tuple[float, float]
    is_needed: bool = False
    """A result depends on it, so a fault in it stops the run."""
    is_relative: bool = False
    """Only its changes matter, so any unit will do."""

    def unit_called(self, text: str, *, within: bool = False) -> Unit | None:
        """The unit of this spelling, or `within` a name such as NPHI_PU."""
        keys = set(name_words(text)[1:]) if within else {unit_key(text)}
        return next((unit for unit in self.units if keys & set(unit.spellings.split())), None)

    def could_be_in(self, unit: str) -> bool:
        """Whether a curve of this kind may have this unit. A blank unit fits every kind."""
        is_rate = self.is_relative and re.search(r"api|cps|cpm|r/?h|р/?ч", unit_key(unit))
        return bool(not unit_key(unit) or is_rate or self.unit_called(unit))

    def is_counts(self, unit: Unit) -> bool:
        """Whether it is a tool's own scale, which cannot be converted."""
        return self.is_relative and "api" not in unit.name.lower()

    def is_usual(self, values: FloatArray) -> bool:
        """Whether the values are of the usual size for this kind.

        They are judged by their upper quartile, since closed calipers and dead tools read low.
        """
        live = values[np.isfinite(values) & (values != 0)]
        level = np.quantile(np.abs(live), UPPER_QUARTILE) if len(live) else np.nan
        least, most = self.usual
        return bool(least <= level <= most)


def unit_key(unit: str) -> str:
    """A unit without case or punctuation; empty where the file says that it has none."""
    key = re.sub(r"[\s_.^*()\[\]]", "", normalize("NFKC", unit).casefold())
    return "" if re.fullmatch(r"-*|\?+|none|unitless|unknown|unkn?|n/?a|\d+", key) else key


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(","))


_HOLE_UNITS = (
    Unit("inches", 1.0, 'in inch inches ins " pulg pulgadas'),
    Unit("mm", 1 / 25.4, "mm мм"),
    Unit("cm", 1 / 2.54, "cm см"),
    Unit("m", 1 / 0.0254, "m м"),
    Unit("ft", 12.0, "ft f"),
)
_DENSITY_UNITS = (
    Unit(
        "g/cm3",
        1.0,
        "g/cm3 g/c3 g/cc gm/cc gm/c3 gm/cm3 gr/cc gr/cm3 gr/c3 grm/cc gcc gcm3 gc3 gmcc g/cm g/c "
        "gcm-3 g/ml sg t/m3 mg/m3 kg/l kg/dm3 г/см3 г/смз",
    ),
    Unit("kg/m3", 1e-3, "kg/m3 k/m3 kgm3 kgm-3 kg/m k/m km3 кг/м3"),
    Unit("lb/ft3", 0.0160185, "lb/ft3 lbm/ft3 lb/f3 pcf lb/cuft"),
)
_POROSITY_UNITS = (
    Unit(
        "fraction",
        1.0,
        "v/v vv v/vdecimal vol/vol dec decp decimal frac fract fraction fr cfcf cf/cf m3/m3 "
        "ft3/ft3 f3/f3 cm3/cm3 де д/ед дед",
    ),
    Unit("percent", 0.01, "% pu lpu spu dpu percent percnt perc pct pc porcentaje %ls %ss v/v%"),
)

KINDS = {
    "gr": Kind(
        "gamma ray",
        _names(
            "GR,GRC,SGR,ECGR,GRD,GRGC,HSGR,CGR,GSGR,IDGR,GAMMA,GAMMA RAY,GAMN,GAM,NGAM,GRN,GRR,"
            "GRS,HGR,EHGR,GRDE,NATURAL GAMMA,RAYOS GAMMA,GK,ГК"
        ),
        r"gamma[ -]?ray|natural gamma|^[\d\s]*gamma$",
        (Unit("API", 1.0, "api gapi"),),
        possible=(0.0, 3000.0),
        usual=(0.0, 3000.0),
        is_needed=True,
        is_relative=True,
    ),
    "rhob": Kind(
        "bulk density",
        _names(
            "RHOB,DEN,RHOZ,ZDEN,DENS,DLDN,RHO8,DENSITY,DENSIDAD,BULK DENSITY,ZDNC,DENB,BDEN,ROBB,"
            "SBD2,GGP,GGKP,ГГКП"
        ),
        r"(bulk|formation|compensated) density|^[\d\s]*density$",
        _DENSITY_UNITS,
        possible=(1.0, 4.5),
        usual=(1.0, 4.5),
        is_needed=True,
    ),
    "nphi": Kind(
        "neutron porosity",
        _names("NPHI,TNPH,NEU,NPOR,CNC,NPRL,NCNPL,PHIN,NEUTRON,CNLS,CNPOR,NPSS,NPLS,APLC"),
        r"neutron\b.*\bporosity|^[\d\s]*neutron$",
        _POROSITY_UNITS,
        possible=(-0.15, 1.0),
        usual=(0.007, 1.0),
    ),
    "caliper": Kind(
        "hole size",
        _names("CALI,CAL,HCAL,CALX,CALIPER,DLCL,CALD,CALS,CLDC,LCAL"),
        r"^[\d\s]*(density )?caliper$",
        _HOLE_UNITS,
        possible=(2.0, 50.0),
        usual=(2.0, 30.0),
    ),
    "bit": Kind(
        "bit size",
        _names("BS,BIT,BITSIZE,BIT SIZE"),
        r"^[\d\s]*bit size$",
        _HOLE_UNITS,
        possible=(2.0, 50.0),
        usual=(2.0, 40.0),
    ),
    "pef": Kind(
        "photoelectric factor",
        _names("PEF,PE,PEFZ,PEF8,PDPE"),
        r"photo-?electric (factor|effect)",
        (Unit("b/e", 1.0, "b/e barn barns barn/e barns/e b/el b/elec barns/electron be"),),
        possible=(0.0, 300.0),
        usual=(0.0, 300.0),
    ),
}
