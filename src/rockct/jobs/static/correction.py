"""Fit a laboratory's correction on a table of standard rocks, and save it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from rockct.errors import InputError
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
    """`method` and `beam_hardening` say how the standards were logged, if that is known."""

    standards: Path | None = None
    sheet: str | None = None
    method: Method | None = None
    beam_hardening: bool | None = None

    def __post_init__(self) -> None:
        normalise(self)


@claims_out("correction")
def run_correction(settings: CorrectionSettings, out: str | PathLike[str]) -> dict[str, Any]:
    """Write correction.toml and its report to the folder `out`, and return the summary."""
    if not settings.standards:
        raise InputError("Give the table of standard rocks.")
    standards = read_standards(settings.standards, settings.sheet)
    names, values = standards.names, standards.values
    rocks: list[dict[str, Any]] = [{"rock": name} for name in names]
    lines = {}
    for quantity, (true, ct) in values.items():
        known, predicted = np.isfinite(true + ct), np.full(len(names), np.nan)
        lines[quantity], predicted[known] = fit_line(ct[known], true[known], quantity)
        for rock, *numbers in zip(rocks, true, ct, predicted, strict=True):
            keys = (f"{quantity}_{kind}" for kind in ("measured", "ct", "left_out"))
            rock.update(zip(keys, numbers, strict=True))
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
    summary = {
        **plain(correction),
        "rocks": rocks,
        "inputs_read": [standards.read],
        "warnings": warnings,
    }
    with results_draft(Path(out), "correction", settings) as draft:
        draft.summary = summary
        write_toml(draft.folder / CORRECTION_FILE, correction, "For rockct static --correction")
        write_csv(draft.folder / "rocks.csv", by_column(rocks))
        write_settings(settings, draft.folder, Path(out), "correction")
        write_correction_report(draft.folder, draft.summary)
    return summary


def describe_correction(summary: Mapping[str, Any]) -> Iterator[str]:
    for name, title in (("rhob", "Density"), ("pef", "PEF")):
        line = summary[name]
        yield (
            f"{title} = {line['slope']:.4f} x CT {line['intercept']:+.4f}; mean error "
            f"{line['error_before']:.1%} before, {line['leave_one_out_error']:.1%} leave-one-out"
        )
