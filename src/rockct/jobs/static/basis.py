"""What a log rests on, how right that makes it, and what would tighten it."""

from collections.abc import Iterator
from typing import Literal, TypedDict

import numpy as np

from rockct.jobs.static.settings import StaticSettings
from rockct.static.log import CoreLog
from rockct.volume import FloatArray, Mask

Basis = Literal["rods", "profile", "plugs"]

ADD_PROFILE = "A scanner profile, fitted once to standards, would tighten density and PEF."
NAME_MINERALS = "Naming the rock's two minerals would tighten porosity."


class TypicalError(TypedDict):
    """The median 95 % half-width along a log, in each property's own unit."""

    rhob: float | None
    pef: float | None
    porosity: float | None


class BasisSummary(TypedDict):
    """What a log rests on, its typical error, and what would tighten it.

    `basis` is None for one energy, which gives no density.
    """

    basis: Basis | None
    rests_on: str | None
    to_tighten: str | None
    typical_error: TypicalError


def summarise_basis(
    log: CoreLog, counted: Mask, settings: StaticSettings, *, is_anchored: bool, has_images: bool
) -> BasisSummary:
    """Say what a log rests on, and how right its `counted` slices typically are."""
    error = TypicalError(
        rhob=_median(log.rhob_error[counted]),
        pef=_median(log.pef_error[counted]),
        porosity=_median(log.porosity_error[counted]),
    )
    if not np.isfinite(log.rhob).any():
        return BasisSummary(basis=None, rests_on=None, to_tighten=None, typical_error=error)
    basis: Basis = "profile" if settings.profile else "rods"
    rests_on, advice = _calibration(settings), []
    if not settings.profile:
        advice.append(
            ADD_PROFILE if has_images else f"{ADD_PROFILE} It needs the scans themselves."
        )
    if is_anchored:
        basis, rests_on = "plugs", f"plugs for density, and {rests_on} for PEF"
        advice.append("More plugs, in rock unlike the present ones, would tighten density.")
    elif settings.profile:
        advice.append("Four or more plugs that span the rock types would check its density.")
    else:
        advice.append("Four or more plugs that span the rock types would tighten density.")
    if settings.minerals:
        # A third mineral that lies between the two reads as their mixture, and cannot be seen.
        advice.append(
            "The porosity and its error hold only where the rock has no mineral but "
            f"{' and '.join(settings.minerals)}."
        )
    elif settings.method == "composition":
        advice.append(NAME_MINERALS)
    return BasisSummary(
        basis=basis, rests_on=rests_on, to_tighten=" ".join(advice), typical_error=error
    )


def describe_basis(summary: BasisSummary) -> Iterator[str]:
    """What the log rests on and what would tighten it, in two lines.

    There are none for one energy, nor for a summary of format 1, which had no basis.
    """
    if not summary.get("basis"):
        return
    error = summary["typical_error"]
    points = None if error["porosity"] is None else 100 * error["porosity"]
    widths = [
        style.format(value)
        for value, style in (
            (error["rhob"], "density +/-{:.3f} g/cm3"),
            (error["pef"], "PEF +/-{:.2f}"),
            (points, "porosity +/-{:.1f} points"),
        )
        if value is not None
    ]
    yield f"Rests on {summary['rests_on']}. Typical error (95 %): {', '.join(widths)}"
    yield str(summary["to_tighten"])


def _calibration(settings: StaticSettings) -> str:
    if settings.profile:
        return "a scanner profile"
    if any(rod.constant_hu for rod in settings.resolved_rods()):
        rods = "constants for the rods"
    else:
        rods = "the rods" if settings.correction else "the rods alone"
    return f"{rods} and a laboratory correction" if settings.correction else rods


def _median(values: FloatArray) -> float | None:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else None
