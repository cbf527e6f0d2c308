"""What a flood's summary.json holds. A key that ends in `_error` is a 95 % half-width."""

from typing import TypedDict

from rockct.flood.series import Fluid
from rockct.io.account import InputRead


class StageSummary(TypedDict):
    """One `[[injection]]`, with what it did. The rate is of both fluids together."""

    name: str
    fluid: Fluid
    rate_ml_min: float | None
    water_fraction: float
    start_minutes: float
    end_minutes: float | None
    """The next stage's start, or for the last stage its last scan."""
    dead_volume_ml: float
    scan_count: int
    start_so: float | None
    end_so: float | None
    is_settled: bool
    has_broken_through: bool
    breakthrough_minutes: float | None
    breakthrough_pore_volumes: float | None


class ScanSummary(TypedDict):
    """How far one scan had to be moved and levelled to match the first reference."""

    name: str
    shift_mm: tuple[float, ...]
    turn_degrees: tuple[float, ...]
    moved_mm: float
    turned_degrees: float
    drift_hu: float | None


class FloodSummary(TypedDict):
    """The figures of a whole flood. One that the scans cannot give is None."""

    name: str
    displaced_fluid: str
    porosity: float | None
    porosity_by_references: dict[str, float]
    bulk_ml: float
    pore_ml: float | None
    length_mm: float
    diameter_mm: float
    slice_mm: float
    """The inlet face lies half of this before the first slice's position, which is 0."""
    fluids_hu: dict[str, float]
    noise_hu: float
    slice_so_noise: float | None
    heterogeneity: float | None
    channelling: float | None
    irreducible_water: float | None
    residual_oil: float | None
    recovery_percent: float | None
    breakthrough_minutes: float | None
    stages: list[StageSummary]
    scans: list[ScanSummary]
    inputs_read: list[InputRead]
    warnings: list[str]
