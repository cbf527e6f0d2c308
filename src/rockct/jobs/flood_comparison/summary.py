"""What summary.json holds for a comparison of floods. An `_error` is a 95 % half-width."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypedDict

from rockct.flood.side_by_side import FloodOutcome, Verdict, differences
from rockct.io.account import InputRead
from rockct.jobs.flood.describe import with_error


class FloodRow(TypedDict):
    """One flood's figures, as a row of the table that sets them side by side."""

    name: str
    displaced_fluid: str
    porosity: float | None
    porosity_error: float | None
    initial_oil: float | None
    initial_oil_error: float | None
    residual_oil: float | None
    residual_oil_error: float | None
    plateau_residual_oil: float | None
    recovery_percent: float | None
    recovery_percent_error: float | None
    pore_volumes: float | None
    breakthrough_pore_volumes: float | None
    breakthrough_pore_volumes_error: float | None


class StageRow(TypedDict):
    """What one stage of one flood won."""

    flood: str
    stage: int
    name: str
    pore_volumes: float | None
    oil_won_ml: float | None
    extra_recovery_percent: float | None
    extra_recovery_percent_error: float | None


class DifferenceRow(TypedDict):
    """One figure compared between two floods. `difference` is the second's less the first's."""

    first: str
    second: str
    quantity: str
    agent: str
    at_pore_volumes: float | None
    difference: float
    difference_error: float | None
    verdict: Verdict


class FloodComparisonSummary(TypedDict):
    """The figures of several floods, and the differences within each pair of them."""

    floods: list[FloodRow]
    stages: list[StageRow]
    differences: list[DifferenceRow]
    inputs_read: list[InputRead]
    warnings: list[str]


def summarise_comparison(
    floods: Sequence[FloodOutcome], inputs_read: list[InputRead], warnings: list[str]
) -> FloodComparisonSummary:
    """The floods, their stages, and the differences within every pair of them."""
    return {
        "floods": [_flood_row(flood) for flood in floods],
        "stages": [
            {
                "flood": flood.name,
                "stage": stage.number,
                "name": stage.name,
                "pore_volumes": stage.pore_volumes,
                "oil_won_ml": stage.oil_won_ml,
                "extra_recovery_percent": stage.extra_recovery_percent.value,
                "extra_recovery_percent_error": stage.extra_recovery_percent.error,
            }
            for flood in floods
            for stage in flood.stages
        ],
        "differences": [
            {
                "first": first.name,
                "second": second.name,
                "quantity": difference.quantity,
                "agent": difference.agent,
                "at_pore_volumes": difference.at_pore_volumes,
                "difference": difference.value,
                "difference_error": difference.error,
                "verdict": difference.verdict,
            }
            for first, second in combinations(floods, 2)
            for difference in differences(first, second)
        ],
        "inputs_read": inputs_read,
        "warnings": warnings,
    }


def _flood_row(flood: FloodOutcome) -> FloodRow:
    return {
        "name": flood.name,
        "displaced_fluid": flood.displaced_fluid,
        "porosity": flood.porosity.value,
        "porosity_error": flood.porosity.error,
        "initial_oil": flood.initial_oil.value,
        "initial_oil_error": flood.initial_oil.error,
        "residual_oil": flood.residual_oil.value,
        "residual_oil_error": flood.residual_oil.error,
        "plateau_residual_oil": flood.plateau_residual_oil,
        "recovery_percent": flood.recovery_percent.value,
        "recovery_percent_error": flood.recovery_percent.error,
        "pore_volumes": flood.pore_volumes,
        "breakthrough_pore_volumes": flood.breakthrough.value,
        "breakthrough_pore_volumes_error": flood.breakthrough.error,
    }


VERDICT_WORDS: dict[Verdict, str] = {
    "differs": "which exceeds the errors",
    "within errors": "which is within the errors",
    "errors unknown": "with unknown errors",
}


def describe_flood_comparison(summary: FloodComparisonSummary) -> Iterator[str]:
    """A line for each flood, and how each one's recovery differs from the first's."""
    for row in summary["floods"]:
        parts = []
        if row["porosity"] is not None:
            parts.append(f"porosity {with_error(row['porosity'], row['porosity_error'], 3)}")
        if row["residual_oil"] is not None:
            residual = with_error(row["residual_oil"], row["residual_oil_error"], 3)
            parts.append(f"residual {row['displaced_fluid']} {residual}")
        if row["recovery_percent"] is not None:
            recovery = with_error(row["recovery_percent"], row["recovery_percent_error"], 1)
            after = f" after {row['pore_volumes']:.2f} pore volumes" if row["pore_volumes"] else ""
            parts.append(f"recovery {recovery} %{after}")
        yield f"{row['name']}: {', '.join(parts)}"
    for each in summary["differences"]:
        is_recovery = each["quantity"].startswith("recovery_percent")
        if is_recovery and each["first"] == summary["floods"][0]["name"]:
            at = each["at_pore_volumes"]
            when = "at the end" if at is None else f"at {at:.2f} pore volumes"
            points = with_error(each["difference"], each["difference_error"], 1, is_signed=True)
            yield (
                f"{each['second']} less {each['first']}, {when}: {points} points of recovery, "
                f"{VERDICT_WORDS[each['verdict']]}"
            )
