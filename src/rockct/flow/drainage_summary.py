"""The parts of a drainage's summary, which the job fills in and the report draws."""

from typing import TypedDict


class FluidsSummary(TypedDict):
    """The pair of fluids that a curve is for."""

    name: str
    tension_mn_m: float
    contact_angle_deg: float


class Point(TypedDict):
    """A point of the image's curve."""

    radius_um: float
    pc_kpa: float
    sw: float
    resolved: bool


class Landmark(TypedDict):
    """Where a share of the pores is invaded. A curve that does not get so far has None."""

    invaded: float
    image: Point | None
    lab_pc_kpa: float | None


class LabSummary(TypedDict):
    """A laboratory's curve, converted to the run's fluids.

    `sw_at_limit` is its saturation at the image's resolution limit. A curve that starts after much
    has drained has no `entry_pc_kpa`.
    """

    file: str
    fluids: FluidsSummary
    entry_pc_kpa: float | None
    sw_at_limit: float | None


class FlowsSummary(TypedDict):
    """What the flows in each fluid gave.

    `water_limit` is the last point at which krw and the resistivity index mean something.
    """

    k_md: float | None
    formation_factor: float | None
    archie_m: float | None
    archie_n: float | None
    archie_n_if_uniform: float | None
    archie_points: int
    water_limit: Point | None
    converged: bool
    solve_seconds: float


class CurveSummary(TypedDict):
    """The landmarks of the image's capillary curve.

    `entry` is where the invading fluid first crosses the sample.

    `entry_range_kpa` spans the step before it, and a grey image's uncertain threshold.
    """

    fluids: FluidsSummary
    axis: str
    inlet: str
    entry: Point | None
    entry_pc_kpa: float | None
    entry_range_kpa: tuple[float, float] | None
    landmarks: list[Landmark]
    resolution_limit: Point
    lab: LabSummary | None
