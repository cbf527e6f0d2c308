"""The columns of a core log, each declared once.

log.csv, log.las, the joining of a well's sections and the table in Slicer all follow `COLUMNS`,
and a test holds the manual's table to it. The values themselves are fields of `CoreLog`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

LAS_UNITS = {"g/cm3": "G/C3", "m/m2": "1/M"}
"""How LAS spells these units. It has any other in capitals."""


class Kind(Enum):
    """How a column's values are held and written."""

    NUMBER = auto()
    """A measurement. NaN is a missing value."""
    INDEX = auto()
    """A whole number from 0. -1 is a missing value."""
    ROCK = auto()
    """An index into a list of rocks, written as its name in CSV and as a code from 1 in LAS."""
    FLAGS = auto()
    """A sum of `Flag`, written as names in CSV and as the sum in LAS."""


class Joining(Enum):
    """How a well gets a column from its sections, before it is anchored and interpreted."""

    KEPT = auto()
    """Each row keeps the value in its section's log.csv."""
    FROM_DEPTH = auto()
    """It is the distance in mm from the top of the well."""
    NAMED_AGAIN = auto()
    """It starts empty, since the well names its rocks over all its sections together."""


@dataclass(frozen=True)
class LasName:
    """What a column is called as a curve of log.las."""

    mnemonic: str
    description: str


@dataclass(frozen=True)
class Column:
    """One column of a core log."""

    name: str
    """Its heading in log.csv, and its field of `CoreLog` unless `other_field` is given."""
    title: str
    """Its heading in Slicer."""
    unit: str
    description: str
    """Whole sentences, for the manual and for Slicer's tooltip."""
    las: LasName | None = None
    """None keeps it out of log.las."""
    decimals: int = 3
    """How many are worth showing, in `unit`. Files keep more, so that nothing is lost."""
    kind: Kind = Kind.NUMBER
    joining: Joining = Joining.KEPT
    other_field: str = ""

    @property
    def field(self) -> str:
        """The field of `CoreLog` that holds the values."""
        return self.other_field or self.name


# In the order of log.csv. Users' scripts may count its columns, so a new one goes at the end.
_TABLE = (
    Column(
        "position_mm",
        "Position",
        "mm",
        "The distance from the top of the scan, or of the well.",
        decimals=1,
        joining=Joining.FROM_DEPTH,
    ),
    Column("depth", "Depth", "", "The depth in the well, in the log's unit of depth."),
    Column(
        "rhob",
        "Bulk density",
        "g/cm3",
        "The density of the rock with the fluid in its pores.",
        LasName("RHOB", "Bulk density"),
    ),
    Column(
        "electron_density",
        "Electron density",
        "g/cm3",
        "The electron density index, which is 1.11 for water.",
        LasName("RHOE", "Electron density index"),
    ),
    Column(
        "zeff",
        "Zeff",
        "",
        "The effective atomic number.",
        LasName("ZEFF", "Effective atomic number"),
        decimals=2,
    ),
    Column(
        "pef",
        "PEF",
        "b/e",
        "The photoelectric factor, in barns per electron.",
        LasName("PEF", "Photoelectric factor"),
        decimals=2,
    ),
    Column(
        "rhob_sd",
        "Bulk density, standard deviation",
        "g/cm3",
        "One standard deviation of the bulk density, from noise alone.",
        LasName("RHOB_SD", "Standard deviation of RHOB from noise"),
    ),
    Column(
        "pef_sd",
        "PEF, standard deviation",
        "b/e",
        "One standard deviation of the PEF, from noise alone.",
        LasName("PEF_SD", "Standard deviation of PEF from noise"),
        decimals=2,
    ),
    Column(
        "lithology",
        "Lithology",
        "",
        "The kind of rock that the density and the PEF point to.",
        LasName("LITH", "Lithology code"),
        kind=Kind.ROCK,
        joining=Joining.NAMED_AGAIN,
    ),
    Column(
        "porosity",
        "Porosity",
        "v/v",
        "The density porosity. It is not clipped, so a wrong grain density can make it negative.",
        LasName("PHID", "Density porosity"),
    ),
    Column(
        "excluded_fraction",
        "Left out",
        "v/v",
        "The share of the core's section that was left out, with its rim. It is 1 in a gap.",
        LasName("EXCL", "Share of the section left out"),
    ),
    Column(
        "flag",
        "Flag",
        "",
        "Why the slice has no value, or a doubtful one.",
        LasName("FLAG", "Sum of the flag codes"),
        kind=Kind.FLAGS,
        other_field="flags",
    ),
    Column(
        "void_fraction",
        "Voids",
        "v/v",
        "The share of the area inside the rim that was left out as fractures and vugs.",
        LasName("VOID", "Fractures and vugs within the rim"),
    ),
    Column(
        "ct_hu",
        "CT number",
        "HU",
        "The CT number as measured, at the higher or only energy.",
        LasName("CT", "CT number at the higher or only energy"),
        decimals=0,
    ),
    Column(
        "ct_low_hu",
        "CT number, low energy",
        "HU",
        "The CT number as measured, at the lower energy.",
        LasName("CTLOW", "CT number at the lower energy"),
        decimals=0,
    ),
    Column(
        "slice",
        "Slice",
        "",
        "The number of the slice in its scan, counted from 0 at the top.",
        decimals=0,
        kind=Kind.INDEX,
        other_field="slices",
    ),
    Column(
        "lithotype",
        "Lithotype",
        "",
        "The first of the lithotypes whose region of the crossplot holds the slice.",
        LasName("LTYPE", "Lithotype code"),
        kind=Kind.ROCK,
        joining=Joining.NAMED_AGAIN,
    ),
    Column(
        "fractures_per_m",
        "Fractures",
        "m/m2",
        "The length of the open fractures in the slice, over its area.",
        LasName("FRAC", "Length of fractures over area"),
        decimals=1,
    ),
    Column(
        "heterogeneity_hu",
        "Heterogeneity",
        "HU",
        "The standard deviation within the rock, without its noise and its cupping.",
        LasName("HETER", "Scatter within the rock, less noise"),
        decimals=0,
    ),
    Column(
        "rhob_error",
        "Bulk density, 95 % error",
        "g/cm3",
        "The 95 % half-width of the bulk density, from all causes.",
        LasName("RHOB_ERR", "95 % half-width of RHOB from all causes"),
    ),
    Column(
        "pef_error",
        "PEF, 95 % error",
        "b/e",
        "The 95 % half-width of the PEF, from all causes.",
        LasName("PEF_ERR", "95 % half-width of PEF from all causes"),
        decimals=2,
    ),
    Column(
        "porosity_error",
        "Porosity, 95 % error",
        "v/v",
        "The 95 % half-width of the porosity, from all causes.",
        LasName("PHID_ERR", "95 % half-width of PHID from all causes"),
    ),
    Column(
        "grain_density",
        "Grain density",
        "g/cm3",
        "The grain density that the porosity rests on.",
        LasName("RHOMA", "Grain density that PHID rests on"),
    ),
    Column(
        "mineral_share",
        "First mineral's share",
        "v/v",
        "The share of the solid's volume that is the first of the named minerals.",
        LasName("MINERAL", "Share of the first named mineral in the solid"),
    ),
)
COLUMNS = {column.name: column for column in _TABLE}


_FIRST_IN_LAS = (
    *("rhob", "electron_density", "zeff", "pef", "porosity", "lithology"),
    *("ct_hu", "ct_low_hu", "excluded_fraction", "void_fraction"),
)
_FIRST_IN_SLICER = (
    *("depth", "position_mm", "rhob", "rhob_error", "electron_density", "zeff"),
    *("pef", "pef_error", "rhob_sd", "pef_sd", "lithology", "lithotype"),
    *("porosity", "porosity_error", "grain_density", "mineral_share"),
    *("excluded_fraction", "void_fraction", "fractures_per_m", "heterogeneity_hu"),
)
"""These two lists only bring columns forward. A new column need not be in either."""


def _led_by(names: Sequence[str]) -> list[Column]:
    """The named columns, and then all the others in the order of log.csv."""
    return [COLUMNS[name] for name in dict.fromkeys([*names, *COLUMNS])]


def las_columns() -> list[Column]:
    """The curves of log.las, in its order: the usual ones first, and the flags last."""
    columns = _led_by(_FIRST_IN_LAS)
    curves = [column for column in columns if column.las and column.kind is not Kind.FLAGS]
    return [*curves, COLUMNS["flag"]]


def slicer_columns() -> list[Column]:
    """The columns of the log's table in Slicer, with each error beside its property.

    The slice's number is left out, since the views there follow the position.
    """
    return [column for column in _led_by(_FIRST_IN_SLICER) if column.name != "slice"]
