"""Compute a core log. Nothing is written here."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.geometry.pairing import on_grid_of
from rockct.io.ct_table import read_ct_table
from rockct.io.volumes import read_volume_scan
from rockct.jobs.static.scans import Scans, is_table, open_scans
from rockct.jobs.static.settings import StaticSettings
from rockct.progress import Progress, no_progress
from rockct.static.calibration import check_materials
from rockct.static.core_regions import CoreRules
from rockct.static.depth import DepthScale, SectionName, depth_scale, parse_section_name
from rockct.static.flags import Flag
from rockct.static.log import CoreLog, RodCalibration, calibrate_on_rods, ct_log, with_properties
from rockct.static.measure import Measurement, measure
from rockct.static.readings import Readings
from rockct.static.regions import Regions, Rod, plan_regions
from rockct.static.review import review_log
from rockct.volume import FloatArray, Scan

ONE_ENERGY = (
    "This scan has one energy, so the log holds CT numbers only. Density and PEF need two: "
    "scan the section again, unmoved, at another voltage."
)


@dataclass(frozen=True, eq=False)
class MeasuredScans:
    scans: Scans
    regions: Regions
    measurement: Measurement


@dataclass(frozen=True, eq=False)
class StaticResult:
    """`calibration` is None with one energy, and `measured` is None for a table."""

    settings: StaticSettings
    name: str
    section: SectionName
    scale: DepthScale
    log: CoreLog
    calibration: RodCalibration | None
    measured: MeasuredScans | None
    warnings: tuple[str, ...]


def analyse_static(settings: StaticSettings, progress: Progress = no_progress) -> StaticResult:
    """Compute the log of the scans or the table in `settings.inputs`."""
    if is_table(settings.inputs):
        return _analyse_table(settings)
    scans = open_scans(
        settings.inputs, settings.series, reverse=settings.reverse, progress=progress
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
    rods = settings.resolved_rods() if scans.low else []
    if scans.low:
        check_materials([rod.material for rod in rods])
    slices = chosen_slices(settings, len(scans.high))
    regions = find_regions(scans, settings, rods, labels)
    measurement = measure(
        scans.high,
        scans.low,
        regions,
        slices,
        statistic=settings.statistic,
        find_breaks_along=settings.exclude_voids,
        progress=progress,
    )
    measured = MeasuredScans(scans, regions, measurement)
    return _interpret(settings, measurement.readings, rods, measured, scans.high.positions_mm)


def find_regions(
    scans: Scans, settings: StaticSettings, rods: list[Rod], labels: Scan | None = None
) -> Regions:
    for circle in settings.core:
        if circle.from_slice >= len(scans.high):
            raise InputError(
                f"A core circle starts at slice {circle.from_slice}, but the last slice is "
                f"{len(scans.high) - 1}."
            )
    return plan_regions(
        scans.high,
        chosen_slices(settings, len(scans.high)),
        rods,
        CoreRules(settings.rim_mm, settings.min_rock_hu, settings.exclude_voids),
        circles={circle.from_slice: circle.circle for circle in settings.core},
        labels=on_grid_of(scans.high, labels, labels=True)[0] if labels else None,
    )


def chosen_slices(settings: StaticSettings, count: int) -> range:
    first, last = settings.slices or (0, count - 1)
    if last >= count:
        raise InputError(f"slices asks for {first} to {last}, but there are 0 to {count - 1}.")
    return range(first, last + 1)


def _analyse_table(settings: StaticSettings) -> StaticResult:
    if settings.core or settings.regions:
        raise InputError("A table has no images to draw regions on. Remove core and regions.")
    rods = settings.resolved_rods()
    check_materials([rod.material for rod in rods])
    columns = [column for column, rod in enumerate(rods) if not rod.constant_hu]
    names = [rods[column].material.name for column in columns]
    spare_rods = 0 if columns else len(rods)
    table = read_ct_table(settings.inputs[0], names, spare_rods=spare_rods)
    if settings.reverse:
        table = table.reversed()
    readings = table.with_rods_at(columns, len(rods))
    # The analyst's circle may lie in a gap.
    readings.flags[readings.high_hu < settings.min_rock_hu] |= Flag.GAP
    rows = chosen_slices(settings, len(readings.slices))
    part = readings.take(np.array(rows))
    return _interpret(settings, part, rods, None, readings.positions_mm)


def _interpret(
    settings: StaticSettings,
    readings: Readings,
    rods: list[Rod],
    measured: MeasuredScans | None,
    all_positions_mm: FloatArray,
) -> StaticResult:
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
    calibration = None
    if rods:
        calibration = calibrate_on_rods(readings, rods, has_core, settings.smoothing_mm)
        log = with_properties(
            log,
            calibration,
            method=settings.method,
            pore_fluid=settings.pore_fluid,
            fluid_density=settings.pore_fluid_density,
            lithologies=settings.lithologies,
        )
    else:
        warnings.insert(0, ONE_ENERGY)
    warnings += review_log(log, calibration, scale.unit)
    return StaticResult(settings, name, section, scale, log, calibration, measured, tuple(warnings))
