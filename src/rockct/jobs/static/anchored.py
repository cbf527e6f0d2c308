"""Anchor the density of a log, of one section or of a whole well, to plugs."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.tables import by_column, write_csv
from rockct.jobs.static.plug_depths import Placed, place_plugs
from rockct.jobs.static.plug_table import PlugTable, read_plugs
from rockct.jobs.static.plug_warnings import about_fit, about_log, about_unused
from rockct.jobs.static.settings import StaticSettings
from rockct.static.calibration.anchor import Anchor
from rockct.static.calibration.anchor_checks import LEAST_TO_SEEK_SHIFT, fit_without_outliers
from rockct.static.calibration.anchor_fit import PlugFit
from rockct.static.calibration.anchor_log import anchor_log, stated_sd
from rockct.static.calibration.anchor_summary import (
    AnchorSummary,
    MissSummary,
    PlugStatus,
    PlugSummary,
    TermsSummary,
)
from rockct.static.calibration.properties import Conversion
from rockct.static.log import CoreLog
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import FloatArray, Mask

__all__ = [
    "Anchor",
    "AnchorSummary",
    "Anchored",
    "PlugTable",
    "anchored",
    "describe_anchor",
    "read_plugs",
    "write_anchor_csv",
]


@dataclass(frozen=True, eq=False)
class Anchored:
    """A log that was anchored to plugs, with the account of it.

    `anchor` does to voxels what was done to `log`.
    """

    log: CoreLog
    anchor: Anchor
    summary: AnchorSummary
    warnings: list[str]


def anchored(log: CoreLog, plugs: PlugTable, settings: StaticSettings) -> Anchored:
    """Correct a calibrated log's density and its errors. Interpret the log afterwards."""
    if not np.isfinite(log.rhob).any():
        raise InputError(
            f"The log has no density to anchor to {plugs.path}: that takes a scan at two "
            "energies. Leave out plugs."
        )
    unit, unit_mm = settings.depth_unit, MM_PER_DEPTH_UNIT[settings.depth_unit]
    placed = place_plugs(log, plugs, settings)
    usable = np.isfinite(placed.sites.rhob + plugs.rhob)
    fit, outliers = fit_without_outliers(
        placed.sites.take(usable), plugs.rhob[usable], stated_sd(log)
    )
    used = usable.copy()
    used[usable] = ~outliers
    found = anchor_log(log, fit, Conversion(settings.method, settings.pore_fluid, None), unit_mm)
    summary = _summary(plugs, placed, fit, used, unit)
    warnings = [
        *about_fit(summary),
        *about_log(found, unit),
        *about_unused(summary),
        *placed.warnings,
        *plugs.warnings,
    ]
    return Anchored(found.log, fit.anchor, summary, warnings)


def describe_anchor(summary: AnchorSummary) -> str:
    """What the log was anchored to and how well, in a line."""
    count, shift, left_out = summary["used"], summary["shift"], summary["leave_one_out"]
    plugs = f"{count} {'plugs' if count > 1 else 'plug'} of {Path(summary['file']).name}"
    parts = [f"Anchored to {plugs} (depths in {summary['table_depth_unit']})"]
    if left_out:
        parts.append(
            f"leave-one-out error typically {left_out['typical_share']:.1%}, "
            f"at worst {left_out['worst_share']:.1%}"
        )
    if shift["applied"]:
        parts.append(f"plugs moved by {shift['applied']:+.3f} {summary['depth_unit']}")
    elif shift["status"] == "too few plugs":
        parts.append(f"no depth shift sought with under {LEAST_TO_SEEK_SHIFT} plugs")
    else:
        parts.append("no depth shift")
    outliers = summary["outliers"]
    parts.append(f"{outliers or 'no'} {'outliers' if outliers > 1 else 'outlier'} left out")
    return "; ".join(parts) + "."


def write_anchor_csv(folder: Path, summary: AnchorSummary) -> None:
    """Write anchor.csv, with a row for each plug of the table."""
    write_csv(folder / "anchor.csv", by_column(summary["plugs"]))


def _summary(
    plugs: PlugTable, placed: Placed, fit: PlugFit, used: Mask, unit: DepthUnit
) -> AnchorSummary:
    sites, anchor = placed.sites, fit.anchor
    after = anchor(sites.rhob, sites.pef)
    left_out = after.copy()  # an outlier was left out already
    left_out[used] = fit.left_out if used.sum() > 1 else np.nan
    rows = [
        PlugSummary(
            table_depth=float(plugs.top[row] + plugs.base[row]) / 2,
            depth=float(sites.depth_mm[row]) / MM_PER_DEPTH_UNIT[unit],
            measured=_known(plugs.rhob[row]),
            pef=_known(sites.pef[row]),
            before=_known(sites.rhob[row]),
            after=_known(after[row]),
            left_out=_known(left_out[row]),
            status="used" if used[row] else _why_unused(plugs, placed, row),
        )
        for row in range(len(used))
    ]
    return AnchorSummary(
        file=str(plugs.path),
        columns=plugs.columns,
        reading=plugs.reading,
        table_depth_unit=placed.table_unit,
        depth_unit=unit,
        used=int(used.sum()),
        outliers=sum(row["status"] == "outlier" for row in rows),
        terms=TermsSummary(
            offset=anchor.offset,
            per_rho_pef=anchor.per_rho_pef,
            power=anchor.power,
            per_rho=anchor.per_rho,
            most_by_rock=float(np.abs(anchor.departure(fit.plugs.rhob, fit.plugs.pef)).max()),
        ),
        before=_misses(sites.rhob[used], plugs.rhob[used]),
        leave_one_out=_misses(fit.left_out, plugs.rhob[used]) if used.sum() > 1 else None,
        shift=placed.shift,
        plugs=rows,
    )


def _why_unused(plugs: PlugTable, placed: Placed, row: int) -> PlugStatus:
    if not placed.is_inside[row]:
        return "outside the log"
    if np.isnan(plugs.rhob[row]):
        return "no density"
    return "no log value" if np.isnan(placed.sites.rhob[row]) else "outlier"


def _misses(rhob: FloatArray, measured: FloatArray) -> MissSummary:
    missed = np.abs(rhob - measured)
    return MissSummary(
        typical=float(np.median(missed)),
        worst=float(missed.max()),
        typical_share=float(np.median(missed / measured)),
        worst_share=float(np.max(missed / measured)),
    )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
