"""The settings of a comparison of porosities."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from rockct.declaration import required, setting
from rockct.io.depth_logs.porosity import PorosityUnit
from rockct.jobs.checks import normalise, require
from rockct.jobs.interval import Interval
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit

ValueUnit = PorosityUnit
TOLERANCE_MM = 150.0
"""The usual step of a wireline log, within which two samples are of one depth."""


@dataclass(frozen=True)
class CompareTable:
    """One table to compare, with what cannot be told from its file."""

    path: Path = field(metadata=required("The table or LAS file."))
    columns: tuple[str, ...] = setting(
        (), "The columns of this file to compare.", default_words="as for all the tables"
    )
    unit: ValueUnit | None = setting(
        None,
        "The unit of all of its porosities.",
        default_words="by the headings, or else by the values",
    )
    depth_unit: DepthUnit | None = setting(
        None,
        "The unit of its depths, if the file states none.",
        default_words="that of the results",
    )
    shift: float = setting(0.0, "What is added to its depths, in their own unit.")
    well: str | None = setting(None, "The well to read, if the file holds several.")
    sheet: str | None = setting(None, "The sheet to read, if the workbook holds several.")

    def __post_init__(self) -> None:
        normalise(self)
        require(math.isfinite(self.shift), "shift must be a number.")


@dataclass(frozen=True)
class Zone(Interval):
    """Depths that are compared by themselves, in the results' unit of depth."""

    name: str = setting("", "The zone's name in the results.", default_words="its depths")

    @property
    def label(self) -> str:
        return self.name or f"{self.top:.10g} to {self.base:.10g}"


@dataclass(frozen=True, kw_only=True)
class CompareSettings:
    """The settings for setting porosities by several methods side by side."""

    columns: tuple[str, ...] = setting(
        (),
        "The columns to compare.",
        default_words="those that look like porosities",
        metavar="A,B",
    )
    unit: ValueUnit | None = setting(
        None, "The unit of the results.", default_words="the first method's"
    )
    porosity_unit: ValueUnit | None = setting(
        None,
        "The unit, percent or fraction, of the columns whose unit a warning doubts.",
        default_words="by the values",
    )
    depth_unit: DepthUnit | None = setting(
        None,
        "The unit of depth of the results, the zones, and tables that give none.",
        default_words="the first table's",
    )
    tolerance: float | None = setting(
        None,
        "Samples this near in depth are paired. It is in the results' unit of depth.",
        default_words=f"{TOLERANCE_MM / MM_PER_DEPTH_UNIT['m']:g} m",
    )
    apply_shift: bool = setting(
        False, "Apply the core-to-log depth shift, which is otherwise only suggested."
    )
    net_sand: bool = setting(
        False, "Compare in net sand only, by the column net of a well-log result among the tables."
    )
    net_log: Path | None = setting(
        None,
        "A well-log result, log.csv or log.las, that is not among the tables. Only its net sand "
        "is compared.",
    )
    tables: tuple[CompareTable, ...] = setting(
        (), "The tables or LAS files to compare.", metavar="TABLE", command_line="argument"
    )
    zones: tuple[Zone, ...] = setting(
        (),
        "Intervals of depth that are also compared by themselves.",
        flag="--zone",
        metavar="[NAME=]TOP:BASE",
    )

    def __post_init__(self) -> None:
        normalise(self)
        require(self.tolerance is None or self.tolerance >= 0, "tolerance cannot be negative.")
        require(math.isfinite(self.tolerance or 0), "tolerance must be a number.")
        labels = [zone.label for zone in self.zones]
        require(len(set(labels)) == len(labels), "Two zones have one name. Give each its own.")
