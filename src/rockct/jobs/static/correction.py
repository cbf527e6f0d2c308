"""Fit a laboratory's correction on a table of standard rocks, and save it."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NotRequired, TypedDict, cast

import numpy as np

from rockct.declaration import setting
from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.results import results_draft
from rockct.io.settings import plain, write_settings, write_toml
from rockct.io.standard_rocks import read_standards
from rockct.io.tables import by_column, write_csv
from rockct.jobs.checks import normalise
from rockct.jobs.outputs import claims_out
from rockct.report.correction import write_correction_report
from rockct.static.calibration.correction import LabCorrection, fit_line
from rockct.static.materials import Method

CORRECTION_FILE = "correction.toml"


@dataclass(frozen=True, kw_only=True)
class CorrectionSettings:
    """The settings for fitting a laboratory's correction to its standard rocks."""

    standards: Path | None = setting(
        None, "The table of standard rocks.", metavar="TABLE", command_line="argument"
    )
    sheet: str | None = setting(
        None, "The sheet to read, if the workbook holds several.", metavar="NAME"
    )
    method: Method | None = setting(
        None, "The method with which the standards were logged.", default_words="not known"
    )
    beam_hardening: bool | None = setting(
        None,
        "Whether beam hardening was corrected in the standards' logs.",
        default_words="not known",
    )

    def __post_init__(self) -> None:
        normalise(self)


class LineSummary(TypedDict):
    """The fields of a `Line`."""

    slope: float
    intercept: float
    least: float
    most: float
    error_before: float
    leave_one_out_error: float


class StandardRockSummary(TypedDict):
    """A rock as it was measured, as CT read it, and as the line through the others corrects it."""

    rock: str
    rhob_measured: float
    rhob_ct: float
    rhob_left_out: float
    pef_measured: float
    pef_ct: float
    pef_left_out: float


class FittedLines(TypedDict):
    """The fields of a `LabCorrection`, as a summary holds them."""

    method: NotRequired[Method | None]
    beam_hardening: NotRequired[bool | None]
    standards: int
    rhob: LineSummary
    pef: LineSummary


class CorrectionSummary(FittedLines):
    """A laboratory correction's summary.json."""

    rocks: list[StandardRockSummary]
    inputs_read: list[InputRead]
    warnings: list[str]


@claims_out("correction")
def run_correction(settings: CorrectionSettings, out: str | PathLike[str]) -> CorrectionSummary:
    """Fit a laboratory's correction of density and PEF to its standard rocks.

    It writes correction.toml and its report to the folder `out`, and returns the summary.
    """
    if not settings.standards:
        raise InputError("Give the table of standard rocks.")
    standards = read_standards(settings.standards, settings.sheet)
    names, values = standards.names, standards.values
    lines, left_out = {}, {}
    for quantity, (true, ct) in values.items():
        known, predicted = np.isfinite(true + ct), np.full(len(names), np.nan)
        lines[quantity], predicted[known] = fit_line(ct[known], true[known], quantity)
        left_out[quantity] = predicted
    (rhob_measured, rhob_ct), (pef_measured, pef_ct) = values["rhob"], values["pef"]
    rocks = [
        StandardRockSummary(
            rock=name,
            rhob_measured=rhob_measured[row],
            rhob_ct=rhob_ct[row],
            rhob_left_out=left_out["rhob"][row],
            pef_measured=pef_measured[row],
            pef_ct=pef_ct[row],
            pef_left_out=left_out["pef"][row],
        )
        for row, name in enumerate(names)
    ]
    correction = LabCorrection(
        method=settings.method,
        beam_hardening=False if settings.method == "classic" else settings.beam_hardening,
        standards=len(names),
        **lines,
    )
    warnings = standards.warnings + [
        f"The line does not improve {name}: standards left out fit no better than uncorrected."
        for name, line in lines.items()
        if line.leave_one_out_error >= line.error_before
    ]
    summary = cast(CorrectionSummary, plain(correction))
    summary["rocks"] = rocks
    summary["inputs_read"] = [standards.read]
    summary["warnings"] = warnings
    with results_draft(Path(out), "correction", settings) as draft:
        draft.summary = summary
        write_toml(draft.folder / CORRECTION_FILE, correction, "For rockct static --correction")
        write_csv(draft.folder / "rocks.csv", by_column(rocks))
        write_settings(settings, draft.folder, Path(out), "correction")
        write_correction_report(draft.folder, summary, lines, values)
    return summary


def describe_correction(summary: CorrectionSummary) -> Iterator[str]:
    """The two lines and their errors, in words."""
    for title, line in (("Density", summary["rhob"]), ("PEF", summary["pef"])):
        yield (
            f"{title} = {line['slope']:.4f} x CT {line['intercept']:+.4f}; mean error "
            f"{line['error_before']:.1%} before, {line['leave_one_out_error']:.1%} leave-one-out"
        )
