"""Put a table's plugs on a log: settle the unit of their depths, and their shift."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.jobs.static.plug_table import PlugTable
from rockct.jobs.static.settings import StaticSettings
from rockct.static.calibration.anchor_checks import CLEARLY_BETTER, DepthMatch, match_depths
from rockct.static.calibration.anchor_sites import SiteReader, Sites
from rockct.static.calibration.anchor_summary import ShiftSummary
from rockct.static.log import CoreLog
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import Mask


@dataclass(frozen=True, eq=False)
class Placed:
    """The log at every plug of a table. `is_inside` marks those between the log's ends."""

    sites: Sites
    is_inside: Mask
    table_unit: DepthUnit
    shift: ShiftSummary
    warnings: list[str]


def place_plugs(log: CoreLog, plugs: PlugTable, settings: StaticSettings) -> Placed:
    """Put the plugs on the log, at the unit and the shift of depth that fit it.

    A table of which no plug lies on a density of the log is refused.
    """
    unit, unit_mm = settings.depth_unit, MM_PER_DEPTH_UNIT[settings.depth_unit]
    reader = SiteReader(log, unit_mm, settings.plug_diameter_mm)
    shift_mm = (settings.plug_shift or 0.0) * unit_mm
    inside = {
        name: int(reader.spans(plugs.top * mm + shift_mm, plugs.base * mm + shift_mm).sum())
        for name, mm in MM_PER_DEPTH_UNIT.items()
    }
    table_unit, warnings = _table_unit(plugs, inside, unit)
    top_mm, base_mm = np.array([plugs.top, plugs.base]) * MM_PER_DEPTH_UNIT[table_unit]
    has_density = np.isfinite(plugs.rhob)

    if settings.plug_shift is None:
        match = match_depths(
            reader, top_mm[has_density], base_mm[has_density], plugs.rhob[has_density]
        )
        shift = _shift_found(match, unit_mm)
        warnings += _about_shift(match, unit)
    else:
        shift = _shift_found(None, unit_mm)
        shift["applied"], shift["status"] = settings.plug_shift, "given"
    top_mm, base_mm = np.array([top_mm, base_mm]) + shift["applied"] * unit_mm
    sites = reader.at(top_mm, base_mm)
    if not np.isfinite(sites.rhob[has_density]).any():
        raise InputError(_none_usable(log, plugs, inside, table_unit, settings))
    return Placed(sites, reader.spans(top_mm, base_mm), table_unit, shift, warnings)


def _other(unit: DepthUnit) -> DepthUnit:
    return "m" if unit == "ft" else "ft"


def _table_unit(
    plugs: PlugTable, inside: dict[DepthUnit, int], log_unit: DepthUnit
) -> tuple[DepthUnit, list[str]]:
    if plugs.depth_unit:
        return plugs.depth_unit, []
    other = _other(log_unit)
    unit = other if inside[other] > inside[log_unit] else log_unit
    if unit == log_unit and not inside[other]:
        return unit, []
    return unit, [
        f"{plugs.path.name} gives no unit of depth. It is taken as {unit}, which puts "
        f"{inside[unit]} plugs on the log; {_other(unit)} would put {inside[_other(unit)]}. "
        f"To be sure, head the column 'depth ({unit})' or 'depth ({_other(unit)})'."
    ]


def _shift_found(match: DepthMatch | None, unit_mm: float) -> ShiftSummary:
    if match is None:
        return ShiftSummary(
            applied=0.0, status="too few plugs", best=None, best_misfit=None, unshifted_misfit=None
        )
    return ShiftSummary(
        applied=match.shift_mm / unit_mm if match.is_clear else 0.0,
        status="applied" if match.is_clear else "not clearly better",
        best=match.shift_mm / unit_mm,
        best_misfit=match.misfit,
        unshifted_misfit=match.unshifted_misfit,
    )


def _about_shift(match: DepthMatch | None, unit: DepthUnit) -> list[str]:
    if match is None or match.misfit >= CLEARLY_BETTER * match.unshifted_misfit:
        return []
    shift = match.shift_mm / MM_PER_DEPTH_UNIT[unit]
    fits = (
        f"The plugs fit the log better with {shift:+.3f} {unit} added to their depths: they miss "
        f"it by {match.misfit:.3f} g/cm3 instead of {match.unshifted_misfit:.3f}."
    )
    if match.is_clear:
        return [f"{fits} They were moved; the log's depths were not. plug_shift = 0 prevents this."]
    return [f"{fits} So few could do that by chance, so they were not moved; plug_shift does it."]


def _none_usable(
    log: CoreLog,
    plugs: PlugTable,
    inside: dict[DepthUnit, int],
    table_unit: DepthUnit,
    settings: StaticSettings,
) -> str:
    unit = settings.depth_unit
    if inside[table_unit]:
        remedy = "Those within it lie in gaps, or where it is clipped. Check their depths."
    elif inside[_other(table_unit)]:
        remedy = f"They would fit in {_other(table_unit)}: check the unit in the table's heading."
    else:
        remedy = "Check the table and the log's top, or move the plugs with plug_shift."
    shifted = f", before a shift of {settings.plug_shift:g} {unit}" if settings.plug_shift else ""
    return (
        f"No plug of {plugs.path} lies where the log has a density. The plugs run from "
        f"{plugs.top.min():.10g} to {plugs.base.max():.10g} {plugs.depth_unit or '(no unit)'}"
        f"{shifted}, and the log from {log.depth[0]:.3f} to {log.depth[-1]:.3f} {unit}. {remedy}"
    )
