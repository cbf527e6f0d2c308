"""Find the regions in a section's scans, and measure them."""

from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.geometry.morphology import bounding_window, dilate
from rockct.geometry.pairing import on_grid_of
from rockct.geometry.survey import SURVEY_SLICES, Layout
from rockct.io.account import InputRead
from rockct.jobs.static.scans import Scans
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.static.turning import labels_like
from rockct.progress import Progress
from rockct.static.calibration.linear import check_materials
from rockct.static.flags import Flag
from rockct.static.profile.along_core import CoreTerms
from rockct.static.profile.model import ScannerProfile
from rockct.static.profile.terms import RayTerms
from rockct.static.readings import Readings
from rockct.static.regions.core import CoreRules
from rockct.static.regions.measure import Measurement, measure
from rockct.static.regions.plan import CoreChoice, Regions, Rod, plan_regions
from rockct.volume import Scan, Window, spread

BARREL_MM = 15.0
"""From the core's surface to beyond its barrel."""
LIGHTEST_SEDIMENT_HU = 20.0
"""Water and wax read less."""
GAPS_CHECKED = 5
SEDIMENT_MARGIN_HU = 300.0
"""The limit that is suggested lies this far below the sediment, to keep its lighter parts."""


@dataclass(frozen=True, eq=False)
class MeasuredScans:
    """A section's scans, with the regions found in them and what those read."""

    scans: Scans
    regions: Regions
    measurement: Measurement
    rods: list[Rod]
    """Those that were used. With a profile, rods that are not in the scan are dropped."""
    core_terms: CoreTerms | None


def measure_scans(
    scans: Scans,
    settings: StaticSettings,
    labels: Scan | None,
    profile: ScannerProfile | None,
    progress: Progress,
) -> MeasuredScans:
    """Find the core and the rods, and read them in every chosen slice."""
    regions, rods = find_regions(scans, settings, labels)
    slices = chosen_slices(settings, len(scans.high))
    terms = None
    if profile:
        window = _core_window(scans.high, regions, slices)
        rays = RayTerms(scans.high.shape, scans.high.pixel_mm, profile.protocol.grid_mm, window)
        terms = CoreTerms(rays, len(slices))
    measurement = measure(
        scans.high,
        scans.low,
        regions,
        slices,
        statistic=settings.statistic,
        find_breaks_along=settings.exclude_voids,
        progress=progress,
        observer=terms.add if terms else None,
    )
    # With a profile the rods only watch for drift, and no value rests on them.
    if not profile and measurement.clipped_rods.any():
        measurement.readings.flags[measurement.clipped_rods.any(axis=1)] |= Flag.CLIPPED
        scans = replace(scans, warnings=(*scans.warnings, *_clipped_rods(rods, measurement)))
    if regions.choice:
        scans = _with_choice(scans, regions.choice, is_asked=settings.core_number is not None)
    if regions.layout:
        soft = _soft_gaps(scans.high, regions.layout, measurement.readings, settings.min_rock_hu)
        scans = replace(scans, warnings=(*scans.warnings, *soft))
    return MeasuredScans(scans, regions, measurement, rods, terms)


def _clipped_rods(rods: list[Rod], measurement: Measurement) -> list[str]:
    """A warning for each rod that reaches the scanner's ceiling."""
    return [
        f"The {rod.material.name} rod reaches the scanner's ceiling, so the calibration is wrong "
        "in every rock, perhaps by more than the error bands. Scan again with the extended CT "
        "scale, or name only lighter rods with --rods."
        for rod, is_clipped in zip(rods, measurement.clipped_rods.T, strict=True)
        if is_clipped.any()
    ]


def _with_choice(scans: Scans, choice: CoreChoice, *, is_asked: bool) -> Scans:
    """Note which of several cores is logged, and warn unless it was asked for."""
    cores = "; ".join(
        f"{number} at column {core.circle.column:.0f}, row {core.circle.row:.0f}, "
        f"{2 * core.circle.radius * scans.high.pixel_mm:.0f} mm wide"
        for number, core in enumerate(choice.cores, start=1)
    )
    note = (
        f"The scan holds {len(choice.cores)} cores ({cores}), and only core {choice.chosen + 1} is "
        "logged."
    )
    warnings = () if is_asked else (f"{note} Choose another with --core-number.",)
    return replace(
        scans,
        inputs_read=(*scans.inputs_read, InputRead(file="The cores", notes=[note])),
        warnings=(*scans.warnings, *warnings),
        left_out=(*scans.left_out, *warnings),
    )


def _soft_gaps(scan: Scan, layout: Layout, readings: Readings, min_rock_hu: float) -> list[str]:
    """A warning if the gaps are full of something light, which no barrel holds there."""
    gaps = readings.slices[readings.flags & Flag.GAP != 0].tolist()
    if layout.barrel and len(gaps) < len(readings.slices) / 2:
        return []
    pixels = layout.soundest.circle.pixels(scan.shape)
    images = (scan.read(index) for index in spread(gaps, GAPS_CHECKED))
    levels_hu = [np.median(image.take(pixels)) for image in images if image is not None]
    if not levels_hu or not LIGHTEST_SEDIMENT_HU < (level_hu := np.median(levels_hu)) < min_rock_hu:
        return []
    suggested_hu = round(level_hu - SEDIMENT_MARGIN_HU, -2)
    return [
        f"The slices flagged as gaps are not empty, but read about {level_hu:.0f} HU. If that is "
        f"soft sediment, peat or coal, log it with --min-rock-hu {suggested_hu:.0f}."
    ]


def find_regions(
    scans: Scans, settings: StaticSettings, labels: Scan | None = None
) -> tuple[Regions, list[Rod]]:
    """Where the core and the rods lie, and which rods those are."""
    if not scans.low:
        return _plan(scans, settings, [], labels), []
    rods = settings.resolved_rods()
    if not settings.profile:
        check_materials([rod.material for rod in rods])
        return _plan(scans, settings, rods, labels), rods
    rods = [rod for rod in rods if not rod.constant_hu]
    try:
        return _plan(scans, settings, rods, labels), rods
    except InputError:
        if any(rod.circle for rod in rods):
            raise
        # If the fault lay with the core and not with the rods, this raises it again.
        return _plan(scans, settings, [], labels), []


def _core_window(scan: Scan, regions: Regions, slices: range) -> Window:
    """Holds the core and its barrel in the slices surveyed; the whole image if they show none."""
    covered = np.zeros(scan.shape, dtype=bool)
    for index, image in scan.spread_slices(SURVEY_SLICES, slices).items():
        if core := regions.core(index, image):
            covered[core.window] |= core.outline
    return bounding_window(
        dilate(covered, BARREL_MM / scan.pixel_mm) if covered.any() else ~covered
    )


def _plan(scans: Scans, settings: StaticSettings, rods: list[Rod], labels: Scan | None) -> Regions:
    for circle in settings.core:
        if circle.from_slice >= len(scans.high):
            raise InputError(
                f"A core circle starts at slice {circle.from_slice}, but the last slice is "
                f"{len(scans.high) - 1}."
            )
    labels = labels_like(labels, scans.high) if labels else None
    return plan_regions(
        scans.high,
        chosen_slices(settings, len(scans.high)),
        rods,
        CoreRules(
            settings.rim_mm, settings.min_rock_hu, settings.exclude_voids, settings.core_number
        ),
        circles={circle.from_slice: circle.circle for circle in settings.core},
        labels=on_grid_of(scans.high, labels, labels=True)[0] if labels else None,
    )


def chosen_slices(settings: StaticSettings, count: int) -> range:
    """The slices that the settings ask for, of a scan with `count` of them."""
    first, last = settings.slices or (0, count - 1)
    if last >= count:
        raise InputError(f"slices asks for {first} to {last}, but there are 0 to {count - 1}.")
    return range(first, last + 1)
