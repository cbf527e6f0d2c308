"""What a well's summary.json holds."""

from typing import TypedDict

from rockct.jobs.static.rod_summary import HardeningSummary
from rockct.jobs.static.summary import LogSummary, Means


class SectionSummary(TypedDict):
    """A section as it was logged on its own, before any anchoring to plugs."""

    name: str
    folder: str
    reused: bool
    top: float
    base: float
    mean: Means
    beam_hardening: HardeningSummary
    warnings: list[str]


class FailedSection(TypedDict):
    """A section that is not in the well's log, and why."""

    name: str
    inputs: list[str]
    error: str


class SeamSummary(TypedDict):
    """A gap or an overlap, between the sections named `above` and `below`."""

    kind: str
    top: float
    base: float
    above: str
    below: str


class WellSummary(LogSummary):
    """A well's summary.json."""

    sections: list[SectionSummary]
    failed: list[FailedSection]
    gaps: list[SeamSummary]
    overlaps: list[SeamSummary]
