"""What is told of a log that was anchored to plugs. Densities are in g/cm3."""

from typing import Literal, TypedDict

from rockct.units import DepthUnit

PlugStatus = Literal["used", "outlier", "outside the log", "no log value", "no density"]
ShiftStatus = Literal["given", "applied", "not clearly better", "too few plugs"]


class PlugSummary(TypedDict):
    """One plug of the table, against the log.

    `depth` is on the log: in its unit, and shifted. `measured` is with the log's pore fluid.

    `before` and `after` are the log's density there, and `left_out` is what the other plugs alone
    make of it.
    """

    table_depth: float
    depth: float
    measured: float | None
    pef: float | None
    before: float | None
    after: float | None
    left_out: float | None
    status: PlugStatus


class TermsSummary(TypedDict):
    """The correction that the plugs gave.

    The log gains offset + per_rho_pef x (rho x PEF)^power + per_rho x rho.

    At the plugs, what it gains departs from that trend by up to `most_by_rock`.
    """

    offset: float
    per_rho_pef: float
    power: float
    per_rho: float
    most_by_rock: float


class MissSummary(TypedDict):
    """The median and the largest difference from the plugs used, and both as shares of density."""

    typical: float
    worst: float
    typical_share: float
    worst_share: float


class ShiftSummary(TypedDict):
    """What was added to the plugs' depths, in the log's unit, and what the search found."""

    applied: float
    status: ShiftStatus
    best: float | None
    best_misfit: float | None
    unshifted_misfit: float | None


class AnchorSummary(TypedDict):
    """How a log was anchored to plugs.

    `columns` maps each column that was read to the unit that it was taken in.
    """

    file: str
    columns: dict[str, str]
    reading: str
    table_depth_unit: DepthUnit
    depth_unit: DepthUnit
    used: int
    outliers: int
    terms: TermsSummary
    before: MissSummary
    leave_one_out: MissSummary | None
    shift: ShiftSummary
    plugs: list[PlugSummary]
