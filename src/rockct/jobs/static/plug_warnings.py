"""What deserves a second look in a log that was anchored to plugs."""

from pathlib import Path

import numpy as np

from rockct.rounding import shown_beyond
from rockct.static.calibration.anchor_checks import LEAST_TO_REMAIN
from rockct.static.calibration.anchor_log import AnchoredLog
from rockct.static.calibration.anchor_summary import AnchorSummary, PlugStatus, PlugSummary
from rockct.static.interpretation.review import where
from rockct.units import DepthUnit
from rockct.words import listed

POOR_FIT = 0.04
"""In g/cm3: four times a plug's own error, and 2.5 points of porosity."""
NOTABLE_WITH_DEPTH = 0.025
"""In g/cm3: an error with depth that is worth 1.5 points of porosity."""
MOST_PLUGS_NAMED = 6
WHY_UNUSED: dict[PlugStatus, str] = {
    "outside the log": "outside the log",
    "no log value": "where the log has a gap or is clipped",
    "no density": "without a density",
}


def about_fit(summary: AnchorSummary) -> list[str]:
    """Outliers, too few plugs, and plugs that the anchored log still misses."""
    warnings, count = [], summary["used"]
    if outliers := _with_status(summary, "outlier"):
        warnings.append(
            f"Left out as outliers: {_against_log(outliers, summary)}. Check each one's depth and "
            "density. If a plug is right, the log is wrong there by more than rhob_error."
        )
    if count < LEAST_TO_REMAIN:
        warnings.append(
            f"With only {count} {'plugs' if count > 1 else 'plug'}, the correction cannot be "
            "checked, and a wrong plug would go unseen. Measure at least four, of the lightest "
            "and the densest rock of each lithology."
        )
    missed = [plug for plug in _with_status(summary, "used") if _miss(plug) > POOR_FIT]
    if missed:
        too_few = " Too few agree to tell which is wrong, so all are used."
        warnings.append(
            f"The anchored log still misses {len(missed)} of {count} plugs by over {POOR_FIT:g} "
            f"g/cm3: {_against_log(missed, summary)}.{too_few if count <= LEAST_TO_REMAIN else ''} "
            "Check their depths and densities, and that the core was as wet as pore_fluid says."
        )
    return warnings


def about_log(found: AnchoredLog, unit: DepthUnit) -> list[str]:
    """Stretches that the plugs do not speak for, or that they show to differ from the rest."""
    log, warnings = found.log, []
    if found.unlike.any():
        errors = log.rhob_error[found.unlike & np.isfinite(log.rhob_error)]
        wider = f", up to {errors.max():.2f} g/cm3" if errors.size else ""
        warnings.append(
            f"{where(log.depth, found.unlike, unit)} of rock unlike any plug in density or PEF. "
            f"The correction is untested there, and rhob_error is wider{wider}. A plug from "
            "there would tighten it."
        )
    for sign, reads in ((1, "lighter"), (-1, "denser")):
        if (rows := sign * found.with_depth > NOTABLE_WITH_DEPTH).any():
            most = shown_beyond(np.abs(found.with_depth[rows]).max(), ".2f", NOTABLE_WITH_DEPTH)
            warnings.append(
                f"The log's error changes with depth: {where(log.depth, rows, unit)} still read "
                f"{reads} than the plugs near them, by up to "
                f"{most} g/cm3, which rhob_error includes. If "
                "these sections were scanned or kept differently, anchor them by themselves."
            )
    return warnings


def about_unused(summary: AnchorSummary) -> list[str]:
    """The plugs that could not be compared with the log."""
    warnings, unit = [], summary["table_depth_unit"]
    for status, why in WHY_UNUSED.items():
        if plugs := _with_status(summary, status):
            depths = listed(
                (f"{plug['table_depth']:.10g} {unit}" for plug in plugs), MOST_PLUGS_NAMED
            )
            warnings.append(
                f"{Path(summary['file']).name}: {len(plugs)} of {len(summary['plugs'])} plugs not "
                f"used, {why} ({depths})."
            )
    return warnings


def _with_status(summary: AnchorSummary, status: PlugStatus) -> list[PlugSummary]:
    return [plug for plug in summary["plugs"] if plug["status"] == status]


def _miss(plug: PlugSummary) -> float:
    return abs((plug["after"] or 0.0) - (plug["measured"] or 0.0))


def _against_log(plugs: list[PlugSummary], summary: AnchorSummary) -> str:
    return listed(
        [
            f"{plug['table_depth']:.10g} {summary['table_depth_unit']} "
            f"(plug {plug['measured']:.3f}, log {plug['after']:.3f})"
            for plug in sorted(plugs, key=_miss, reverse=True)
        ],
        MOST_PLUGS_NAMED,
    )
