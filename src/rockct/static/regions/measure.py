"""Read the core and the rods in every slice, holding one slice in memory at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rockct.geometry.circles import Circle, equivalent_circle
from rockct.geometry.morphology import bounding_window
from rockct.progress import Progress, tracked
from rockct.static.flags import Flag
from rockct.static.readings import Readings, RodReadings
from rockct.static.regions.breaks import find_breaks
from rockct.static.regions.clipping import is_clipped
from rockct.static.regions.core import CoreSection
from rockct.static.regions.plan import Regions
from rockct.static.regions.rods import RodSection
from rockct.static.regions.statistics import Statistic, representative_hu
from rockct.static.regions.texture import Texture
from rockct.volume import FloatArray, Image, Mask, Scan, Window

RECENTRE_SLICES = 16
"""The lengthwise picture finds the core's centre again after this many slices."""
CUT_MARGIN_DIVISOR = 12
"""It shows this part of the core's width beyond each side, so that the surface can be seen."""

SliceObserver = Callable[[int, Image, Image, CoreSection], None]
"""Is shown each row that has rock, with its low- and high-energy images and its core."""
BROKEN_AREA = 0.5
"""Of the usual area. What is left of such a slice may not stand for the core."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """All that one pass through the slices gathers."""

    readings: Readings
    longitudinal_hu: FloatArray
    """Indexed [slice, column]: the row through the core's centre, over the width of the core."""
    core_window: Window
    """Holds the core in every slice; empty if there is none."""
    area_px: FloatArray
    """Of the rock that was measured."""
    texture: Texture
    clipped_rods: Mask
    """Indexed [slice, rod]: where a rod reaches the scanner's ceiling at either energy."""


def measure(
    high: Scan,
    low: Scan | None,
    regions: Regions,
    slices: range,
    *,
    statistic: Statistic,
    find_breaks_along: bool,
    progress: Progress,
    observer: SliceObserver | None = None,
) -> Measurement:
    """Read the core and the rods in each of these slices, and flag the doubtful ones.

    `low` must be on the grid of `high`. Both are measured on the same pixels.
    """
    readings = Readings.blank(np.array(slices), high.positions_mm[slices], len(regions.rods))
    areas_px = np.zeros(len(slices))
    clipped_rods = np.zeros((len(slices), len(regions.rods)), dtype=bool)
    cut = _LongitudinalCut(high.shape, len(slices))
    texture = Texture(len(slices), high.pixel_mm)
    for row, index in enumerate(tracked(slices, "Measuring slices", progress)):
        high_image = high.read(index)
        low_image = low.read(index) if low else None
        if high_image is None or (low and low_image is None):
            readings.flags[row] = Flag.MISSING
            continue
        core = regions.core(index, high_image)
        cut.add(row, high_image, core)
        if core is None:
            readings.flags[row] = Flag.GAP
            continue
        areas_px[row] = _read_core(readings, row, core, high_image, low_image, statistic)
        texture.add(row, high_image, core)
        if observer and low_image is not None:
            observer(row, low_image, high_image, core)
        for column, rod in enumerate(regions.rods):
            if rod and low_image is not None and (section := rod.section(index)):
                _read_rod(readings.rods, (row, column), section, high_image, low_image, statistic)
                clipped_rods[row, column] = any(
                    is_clipped(image.take(section.pixels), image)
                    for image in (low_image, high_image)
                )

    _flag_broken(readings, areas_px, regions)
    if find_breaks_along:
        is_gap = readings.flags & Flag.GAP != 0
        readings.flags[:] |= find_breaks(readings.high_hu, is_gap, high.step_mm)
    return Measurement(readings, cut.image(), cut.window(), areas_px, texture, clipped_rods)


def _read_core(
    readings: Readings,
    row: int,
    core: CoreSection,
    high: Image,
    low: Image | None,
    statistic: Statistic,
) -> int:
    for image, log in ((high, readings.high_hu), (low, readings.low_hu)):
        if image is not None:
            values = image[core.window][core.used]
            log[row] = representative_hu(values, statistic)
            if is_clipped(values, image):
                readings.flags[row] |= Flag.CLIPPED
    area_px = int(np.count_nonzero(core.used))
    readings.excluded_fraction[row] = 1 - area_px / np.count_nonzero(core.outline)
    readings.void_fraction[row] = 1 - area_px / np.count_nonzero(core.interior)
    return area_px


def _read_rod(
    rods: RodReadings,
    at: tuple[int, int],
    section: RodSection,
    high: Image,
    low: Image,
    statistic: Statistic,
) -> None:
    values = high.take(section.pixels)
    rods.high_hu[at] = representative_hu(values, statistic)
    rods.low_hu[at] = representative_hu(low.take(section.pixels), statistic)
    deviations = values - rods.high_hu[at]
    rods.sd_hu[at] = (deviations @ deviations / len(values)) ** 0.5
    # The middle ray ignores a core or a neighbour that lies to one side.
    rays = np.sort(high.take(section.collar).sum(axis=1, dtype=np.float64))
    rods.collar_hu[at] = rays[len(rays) // 2] / section.collar.shape[1]


def _flag_broken(readings: Readings, areas_px: FloatArray, regions: Regions) -> None:
    """Flag the slices with little rock. Each of the user's circles has a usual area of its own."""
    source = np.searchsorted(sorted(regions.cores), readings.slices, side="right")
    for each in np.unique(source[areas_px > 0]):
        rows = (source == each) & (areas_px > 0)
        readings.flags[rows & (areas_px < BROKEN_AREA * np.median(areas_px[rows]))] |= Flag.BROKEN


class _LongitudinalCut:
    """Gathers one row of each slice, following the core as it drifts."""

    def __init__(self, shape: tuple[int, int], slices: int) -> None:
        self._rows = np.full((slices, shape[1]), np.nan, dtype=np.float32)
        self._covered = np.zeros(shape, dtype=bool)
        self._centre: Circle | None = None
        self._centred_at = 0

    def add(self, row: int, image: Image, core: CoreSection | None) -> None:
        if core:
            self._covered[core.window] |= core.outline
            if not self._centre or row - self._centred_at >= RECENTRE_SLICES:
                rows, columns = np.nonzero(core.outline)
                self._centre = equivalent_circle(rows + core.window[0].start, columns)
                self._centred_at = row
        if self._centre:
            self._rows[row] = image[round(self._centre.row)]

    def window(self) -> Window:
        return bounding_window(self._covered) if self._centre else (slice(0, 0), slice(0, 0))

    def image(self) -> FloatArray:
        _, columns = self.window()
        margin = (columns.stop - columns.start) // CUT_MARGIN_DIVISOR
        return self._rows[:, max(0, columns.start - margin) : columns.stop + margin]
