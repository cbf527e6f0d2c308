"""What a flood's summary.json holds.

A key that ends in `_error` is a 95 % half-width, and a figure that the scans cannot give is None.
"Oil" is the displaced fluid, which may be a gas.
"""

from typing import TypedDict

from rockct.flood.cleaning import Verdict
from rockct.flood.schedule import Fluid
from rockct.flood.tongue import Side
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
    """Not counting the scan that it starts from. With none, `end_so` repeats `start_so`."""
    displaces: bool
    """Whether it drives oil out."""
    pore_volumes: float | None
    start_so: float | None
    end_so: float | None
    end_so_error: float | None
    plateau_so: float | None
    has_end_effect: bool
    oil_won_ml: float | None
    extra_recovery_percent: float | None
    """The oil won, in percent of the oil first in place."""
    extra_recovery_percent_error: float | None
    stage_recovery_percent: float | None
    """The oil won, in percent of the oil that the stage found."""
    recovery_percent: float | None
    """Of all stages up to this one."""
    is_settled: bool
    has_broken_through: bool
    breakthrough_minutes: float | None
    breakthrough_pore_volumes: float | None


class ScanSummary(TypedDict):
    """How far one scan had to be moved and levelled to match the first reference."""

    name: str
    repeats: int
    """The number of scans that were averaged."""
    shift_mm: tuple[float, ...]
    turn_degrees: tuple[float, ...]
    moved_mm: float
    turned_degrees: float
    drift_hu: float | None


class EndEffectSummary(TypedDict):
    """The last capillary end effect that was seen."""

    stage: str
    minutes: float
    mean_so: float
    plateau_so: float | None
    outlet_so: float
    length_mm: float


class TongueSummary(TypedDict):
    """The strongest gravity tongue, with each half's oil saturation along its stretch."""

    minutes: float
    along: Side
    top_so: float
    bottom_so: float
    from_mm: float
    to_mm: float


class ZoneSummary(TypedDict):
    """A stretch of the plug whose porosity has changed."""

    verdict: Verdict
    from_mm: float
    to_mm: float
    porosity_change: float
    porosity_change_error: float


class CleaningSummary(TypedDict):
    """Porosity after cleaning less that at the start."""

    verdict: Verdict
    porosity_change: float
    porosity_change_error: float
    references: str
    zones: list[ZoneSummary]


class PlugFigures(TypedDict):
    """The plug's size and its pores."""

    porosity: float | None
    porosity_error: float | None
    porosity_from: str | None
    porosity_by_references: dict[str, float]
    bulk_ml: float
    pore_ml: float | None
    pore_ml_error: float | None
    length_mm: float
    diameter_mm: float
    slice_mm: float
    """The inlet face lies half of this before the first slice's position, which is 0."""
    fluids_hu: dict[str, float]
    noise_hu: float
    heterogeneity: float | None


class EndPoints(TypedDict):
    """The saturations at the two ends of the flood."""

    irreducible_water: float | None
    irreducible_water_error: float | None
    residual_oil: float | None
    residual_oil_error: float | None
    plateau_residual_oil: float | None
    """Upstream of a capillary end effect, if the flood ended with one."""


class RecoveryFigures(TypedDict):
    """The oil won by all stages together."""

    initial_oil: float | None
    oil_in_place_ml: float | None
    recovery_percent: float | None
    recovery_percent_error: float | None
    recovery_known_until_minutes: float | None
    """Given if the later scans held three fluids that could not be told apart."""
    pore_volumes: float | None


class FloodSummary(PlugFigures, EndPoints, RecoveryFigures):
    """The figures of a whole flood."""

    name: str
    displaced_fluid: str
    phases: list[str]
    saturation_from: str | None
    saturation_gain_error: float | None
    """Common to all scans, as a share of a change in saturation."""
    saturation_offset_error: float | None
    slice_so_noise: float | None
    channelling: float | None
    last_so: float | None
    last_so_error: float | None
    breakthrough_minutes: float | None
    end_effect: EndEffectSummary | None
    gravity_tongue: TongueSummary | None
    cleaning: CleaningSummary | None
    stages: list[StageSummary]
    scans: list[ScanSummary]
    inputs_read: list[InputRead]
    warnings: list[str]
