"""What the summary of a fit of relative permeability holds, and how it reads in a few lines."""

from collections.abc import Iterator
from typing import TypedDict

from rockct.io.account import InputRead
from rockct.jobs.relperm.settings import FlowDirection, FluidPairName
from rockct.relperm.result import Direction, Form
from rockct.words import listed

FORM_NAMES: dict[Form, str] = {"corey": "Corey", "let": "LET", "flexible": "Flexible"}


class ResidualSummary(TypedDict):
    """The saturation at which the displaced `fluid` stops flowing, with its 95 % band.

    Unless `is_measured` it is an extrapolation, and the flood got no lower than `reached`.
    """

    fluid: str
    value: float
    low: float
    high: float
    reached: float
    is_measured: bool


class MatchSummary(TypedDict):
    """How well one kind of data is matched. `misfit` is the differences over the noise."""

    points: int
    rms: float
    misfit: float


class TrialSummary(TypedDict):
    """A form of the curves that was tried, and how well it fitted."""

    form: Form
    parameter_count: int
    misfit: float


class CalibrationSummary(TypedDict):
    """A gain or an offset as it was fitted, beside its stated error (a 95 % half-width)."""

    name: str
    fitted: float
    stated_error: float


class StageSummary(TypedDict):
    """One stage of the pumps. In a steady flood its times may be unknown, and its rate too."""

    start_minutes: float | None
    end_minutes: float | None
    rate_ml_min: float | None
    darcy_speed_m_s: float
    water_fraction: float


class RelpermSummary(TypedDict):
    """What summary.json holds.

    `constrained_sw` is the least and the most saturation at which the data fix the curves, or
    None if they do so nowhere. `pressure` is in kPa; `profiles` and `production` in saturation.
    """

    name: str
    fluids: FluidPairName
    flow: FlowDirection
    direction: Direction
    form: Form
    parameters: dict[str, float]
    constrained_sw: tuple[float, float] | None
    residual: ResidualSummary
    misfit: float
    is_poor: bool
    is_settled: bool
    pressure: MatchSummary
    profiles: MatchSummary | None
    production: MatchSummary | None
    trials: list[TrialSummary]
    calibrations: list[CalibrationSummary]
    stated_errors: dict[str, float]
    length_mm: float
    diameter_mm: float | None
    porosity: float | None
    permeability_md: float
    viscosity_cp: dict[str, float]
    initial_sw: float
    has_times: bool
    stages: list[StageSummary]
    flood_stages: list[int]
    inputs_read: list[InputRead]
    warnings: list[str]


def describe_relperm(summary: RelpermSummary) -> Iterator[str]:
    """The result in a few lines."""
    verdict = "  POOR FIT" if summary["is_poor"] else ""
    yield (
        f"{FORM_NAMES[summary['form']]} curves for {summary['fluids']} {summary['direction']}; "
        f"misfit {summary['misfit']:.2f} times the noise{verdict}"
    )
    if summary["flood_stages"]:
        yield f"Stages of the flood that were fitted: {listed(summary['flood_stages'])}"
    differences = [f"pressure drop {summary['pressure']['rms']:.3g} kPa"]
    for name, match in (("profiles", summary["profiles"]), ("production", summary["production"])):
        if match:
            differences.append(f"{name} {match['rms']:.4f} in saturation")
    yield f"RMS differences: {', '.join(differences)}"
    if constrained := summary["constrained_sw"]:
        yield f"The data constrain the curves from Sw {constrained[0]:.3f} to {constrained[1]:.3f}"
    else:
        yield "The data constrain the curves at no saturation"
    residual = summary["residual"]
    line = (
        f"Residual {residual['fluid']} {residual['value']:.3f} "
        f"({residual['low']:.3f} to {residual['high']:.3f})"
    )
    if not residual["is_measured"]:
        line += f"  EXTRAPOLATED: the flood reached {residual['reached']:.3f}"
    yield line
