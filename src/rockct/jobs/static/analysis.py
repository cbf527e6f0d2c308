"""Compute a core log. Nothing is written here."""

from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.ct_table import CtTable, open_ct_table
from rockct.io.volumes import read_volume_scan
from rockct.jobs.static.anchored import Anchored, PlugTable, anchored, read_plugs
from rockct.jobs.static.calibrated import calibrated
from rockct.jobs.static.interpreted import interpreted
from rockct.jobs.static.measured import MeasuredScans, chosen_slices, measure_scans
from rockct.jobs.static.on_profile import OnProfile, on_profile, profile_for
from rockct.jobs.static.on_rods import OnRods, on_rods
from rockct.jobs.static.scans import Scans, is_table, open_scans
from rockct.jobs.static.settings import StaticSettings
from rockct.progress import Progress, no_progress
from rockct.static.calibration.estimate import VoxelReader
from rockct.static.calibration.linear import check_materials
from rockct.static.calibration.noise import core_noise
from rockct.static.calibration.properties import Conversion
from rockct.static.calibration.rods import RodCalibration
from rockct.static.depth import DepthScale, SectionName, depth_scale, parse_section_name
from rockct.static.flags import Flag
from rockct.static.hardening.along_core import Hardening
from rockct.static.interpretation.review import review_log
from rockct.static.log import CoreLog, ct_log, with_texture
from rockct.static.readings import Readings
from rockct.units import MM_PER_DEPTH_UNIT
from rockct.volume import FloatArray, Scan, usual_step_mm

ONE_ENERGY = (
    "This scan has one energy, so the log holds CT numbers only. Density and PEF need two: "
    "scan the section again, unmoved, at another voltage."
)
SAME_TOP_SLICES = 2
"""A top that is given within this many slices of a table's own differs only by rounding."""


@dataclass(frozen=True, eq=False)
class StaticResult:
    """A core log, and what it was made from.

    `calibration` is that on the rods: None with one energy or a profile. `measured` is None for a
    table, and `conversion` for one energy.
    """

    settings: StaticSettings
    name: str
    section: SectionName
    scale: DepthScale
    log: CoreLog
    calibration: RodCalibration | None
    measured: MeasuredScans | None
    warnings: tuple[str, ...]
    conversion: Conversion | None = None
    hardening: Hardening | None = None
    read_voxels: VoxelReader | None = None
    on_profile: OnProfile | None = None
    anchored: Anchored | None = None
    tin_mm: float = 0.0
    inputs_read: tuple[InputRead, ...] = ()


def analyse_static(settings: StaticSettings, progress: Progress = no_progress) -> StaticResult:
    """Compute a core log from the scans or the table in `settings.inputs`, and write nothing.

    With two energies the log has density, PEF, lithology and porosity; with one it has CT numbers
    alone. Input that cannot be used raises `InputError`.
    """
    if is_table(settings.inputs, settings):
        return _analyse_table(settings)
    scans = open_scans(
        settings.inputs,
        settings.series,
        patient=settings.section,
        reverse=settings.reverse,
        register=settings.register,
        progress=progress,
        form=settings,
        has_circles=settings.has_circles,
    )
    labels = read_volume_scan(settings.regions) if settings.regions else None
    return analyse_scans(scans, settings, labels, progress)


def analyse_scans(
    scans: Scans,
    settings: StaticSettings,
    labels: Scan | None = None,
    progress: Progress = no_progress,
) -> StaticResult:
    """Compute the log of scans that are already open; `labels` may be on any grid."""
    profile, warnings = profile_for(scans, settings)
    plugs = read_plugs(settings) if settings.plugs else None
    if plugs and not scans.low:
        raise InputError(
            f"{scans.name} has one energy, and so no density to anchor. Give both scans, or leave "
            "the plugs out for a log of CT numbers."
        )
    measured = measure_scans(scans, settings, labels, profile, progress)
    readings = measured.measurement.readings
    result = _ct_result(settings, readings, measured, scans.high.positions_mm)
    both = [scan for scan in (scans.low, scans.high) if scan]
    noise = core_noise(both, measured.regions, result.log, measured.measurement.area_px)
    pixel_sd_hu = noise.pixel_sd_hu[:, -1] if noise else np.nan
    log = with_texture(result.log, measured.measurement.texture, pixel_sd_hu)
    result = replace(
        result,
        log=log,
        warnings=(*warnings, *result.warnings),
        inputs_read=measured.scans.inputs_read,
    )
    if not scans.low:
        about_log = review_log(log, settings.depth_unit, settings.smoothing_mm)
        return replace(result, warnings=(ONE_ENERGY, *result.warnings, *about_log))
    if profile:
        return _finished(result, on_profile(profile, log, measured, noise, settings), plugs)
    found = on_rods(log, readings, measured.rods, measured, noise, settings, progress)
    return _finished(result, found, plugs)


def _analyse_table(settings: StaticSettings) -> StaticResult:
    if settings.core or settings.regions:
        raise InputError("A table has no images to draw regions on. Remove core and regions.")
    if settings.profile:
        raise InputError(
            "A profile is applied to the images, and a table has none. Give the scans, or leave "
            "the profile out."
        )
    plugs = read_plugs(settings) if settings.plugs else None
    rods = settings.resolved_rods()
    check_materials([rod.material for rod in rods])
    columns = [column for column, rod in enumerate(rods) if not rod.constant_hu]
    names = [rods[column].material.name for column in columns]
    spare_rods = 0 if columns else len(rods)
    opened = open_ct_table(settings.inputs[0], names, spare_rods=spare_rods, sheet=settings.sheet)
    table = opened.readings.reversed() if settings.reverse else opened.readings
    readings = table.with_rods_at(columns, len(rods))
    # The analyst's circle may lie in a gap.
    readings.flags[readings.high_hu < settings.min_rock_hu] |= Flag.GAP
    rows = chosen_slices(settings, len(readings.slices))
    part = readings.take(np.array(rows))
    hung, about_top = _hung_by_table(settings, opened)
    result = _ct_result(hung, part, None, readings.positions_mm)
    warnings = (*opened.warnings, *about_top, *result.warnings)
    result = replace(result, settings=settings, warnings=warnings, inputs_read=(opened.read,))
    found = on_rods(result.log, part, rods, None, None, settings, no_progress)
    return _finished(result, found, plugs)


def _hung_by_table(settings: StaticSettings, table: CtTable) -> tuple[StaticSettings, list[str]]:
    """A table of depths gives its own top, unless the settings give one."""
    if table.top_mm is None:
        return settings, []
    unit, unit_mm = settings.depth_unit, MM_PER_DEPTH_UNIT[settings.depth_unit]
    own_top = table.top_mm / unit_mm
    if settings.top is None and settings.base is None:
        return replace(settings, top=own_top), []
    positions_mm = table.readings.positions_mm
    top = depth_scale(
        positions_mm, SectionName(), top=settings.top, base=settings.base, unit=unit
    ).top
    if abs(top - own_top) * unit_mm <= SAME_TOP_SLICES * usual_step_mm(positions_mm):
        return settings, []
    return settings, [
        f"The table's depths start at {own_top:.3f} {unit}, but the log starts at {top:.3f} "
        f"{unit}, as was asked. To keep the table's depths, give no top or base."
    ]


def _ct_result(
    settings: StaticSettings,
    readings: Readings,
    measured: MeasuredScans | None,
    all_positions_mm: FloatArray,
) -> StaticResult:
    """The log of CT numbers alone, hung at its depths."""
    name = settings.section or (measured.scans.name if measured else settings.inputs[0].stem)
    section = parse_section_name(name)
    scale = depth_scale(
        all_positions_mm, section, top=settings.top, base=settings.base, unit=settings.depth_unit
    )
    warnings = [*(measured.scans.warnings if measured else ()), *scale.warnings]
    depth = scale.depth(readings.positions_mm)
    left_out = np.zeros(len(depth), dtype=bool)
    for interval in settings.exclude:
        inside = interval.holds(depth)
        left_out |= inside
        if not inside.any():
            warnings.append(
                f"The interval to leave out, {interval.top:g} to {interval.base:g} {scale.unit}, "
                f"holds no slice: the log runs from {depth[0]:.3f} to {depth[-1]:.3f}."
            )
    log = ct_log(readings, depth, left_out)
    has_core = np.isfinite(log.ct_hu)
    if not has_core.any():
        flags = ", ".join(sorted(set(log.flag_names)))
        raise InputError(
            f"No slice of {name} has rock to measure (they are flagged: {flags}). "
            "Check the core's region, the slice range and the intervals left out."
        )
    return StaticResult(settings, name, section, scale, log, None, measured, tuple(warnings))


def _finished(ct: StaticResult, found: OnRods | OnProfile, plugs: PlugTable | None) -> StaticResult:
    """Add the calibration's properties, anchor them to the plugs, and interpret them."""
    settings = ct.settings
    if isinstance(found, OnRods):
        result = replace(
            ct, calibration=found.calibration, hardening=found.hardening, tin_mm=found.tin_mm
        )
    else:
        result = replace(ct, on_profile=found)
    log, conversion, about_correction = calibrated(
        ct.log, found.estimate, settings, result.hardening
    )
    anchor = anchored(log, plugs, settings) if plugs else None
    log, about_rock = interpreted(anchor.log if anchor else log, settings)
    warnings = (
        *ct.warnings,
        *review_log(log, settings.depth_unit, settings.smoothing_mm),
        *found.warnings,
        *about_correction,
        *(anchor.warnings if anchor else ()),
        *about_rock,
    )
    return replace(
        result,
        log=log,
        warnings=warnings,
        conversion=conversion,
        read_voxels=found.read_voxels,
        anchored=anchor,
        inputs_read=(*ct.inputs_read, *(plugs.read if plugs else ())),
    )
