"""What summary.json holds for a comparison. A figure that cannot be computed is NaN, or null."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from rockct.io.account import InputRead
from rockct.io.tables import by_column
from rockct.jobs.porosity.compare_settings import ValueUnit
from rockct.porosity.comparison import Agreement, MethodRow
from rockct.units import DepthUnit


class PairRow(Agreement):
    """A row of pairs.csv: how far the method `a` agrees with the method `b`."""

    a: str
    b: str
    unit: ValueUnit


class ShiftSummary(TypedDict):
    """A shift that, added to the depths of one table, raises its r with the log `against`."""

    table: int
    file: str
    against: str
    shift: float
    r_before: float
    r_after: float


class ZoneSummary(TypedDict):
    """The comparison within one zone of depth."""

    zone: str
    top: float
    base: float
    statistics: list[MethodRow]
    pairs: list[PairRow]


class NetSandSummary(TypedDict):
    """What comparing in net sand alone has left out.

    `left_out` counts each method's values that lie outside the net sand of `file`.
    """

    file: str
    left_out: dict[str, int]


class CompareSummary(TypedDict):
    """What a comparison found. `read_as` has the unit that each method had in its own file."""

    unit: ValueUnit
    depth_unit: DepthUnit | None
    read_as: dict[str, ValueUnit]
    statistics: list[MethodRow]
    pairs: list[PairRow]
    zones: list[ZoneSummary]
    net_sand: NetSandSummary | None
    suggested_shifts: list[ShiftSummary]
    shift_applied: bool
    inputs_read: list[InputRead]
    warnings: list[str]


def zone_columns(
    summary: CompareSummary, key: Literal["statistics", "pairs"]
) -> dict[str, list[Any]]:
    """Join the zones' `statistics` or `pairs` into one table, as columns by their headings."""
    rows: list[Mapping[str, object]] = []
    for zone in summary["zones"]:
        where = {"zone": zone["zone"], "top": zone["top"], "base": zone["base"]}
        for row in zone[key]:
            rows.append({**where, **row, "unit": summary["unit"]})
    return by_column(rows)
