"""RockPorosity's three parts, and the summary that each gives. `part` tells them apart."""

from typing import Final, Literal

from rockct.jobs.porosity.compare import describe_comparison
from rockct.jobs.porosity.compare_summary import CompareSummary
from rockct.jobs.porosity.thin_section_summary import ImageRow
from rockct.jobs.porosity.well_log import describe_well_log
from rockct.jobs.porosity.well_log_summary import WellLogSummary

PHOTOGRAPH_TAB: Final = 0
LOG_TAB: Final = 1
COMPARE_TAB: Final = 2
PARTS = ("photograph", "log", "compare")
"""By tab: the start of each part's result roles."""


class PhotographPart(ImageRow):
    """One photograph's figures. `notes` say how it was read."""

    part: Literal[0]
    warnings: list[str]
    notes: list[str]


class LogPart(WellLogSummary):
    part: Literal[1]


class ComparePart(CompareSummary):
    part: Literal[2]


PartSummary = PhotographPart | LogPart | ComparePart


def describe_part(summary: PartSummary) -> list[str]:
    """Tell a part's result in a few lines. A photograph's summary in an old scene has no notes."""
    if summary["part"] == LOG_TAB:
        return list(describe_well_log(summary))
    if summary["part"] == COMPARE_TAB:
        return list(describe_comparison(summary))
    return [
        f"Porosity {summary['porosity']:.4f} in {summary['pores']} pores, "
        f"{summary['microfractures']} of them microfractures",
        *summary.get("notes", []),
    ]
