"""Which pixels of each slice are core: found, given as circles, or painted as labels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from rockct.geometry.circles import Circle, Track
from rockct.geometry.morphology import bounding_window, convex_hull, dilate, erode
from rockct.geometry.rock import (
    Noise,
    darker_than,
    find_outline,
    find_voids,
    measure_noise,
    rock_floor_hu,
)
from rockct.geometry.rods import SURFACE_MM
from rockct.geometry.survey import Layout
from rockct.units import AIR_HU
from rockct.volume import Image, Mask, Scan, Window

CORE_LABEL, EXCLUDED_LABEL, FIRST_ROD_LABEL = 1, 2, 3

WANDER_MM = 12.0
"""How far a piece may lie beyond all those that the survey saw."""
NEIGHBOUR_MM = 2.0
"""A dark patch is compared with the slices this far to each side, to tell a void from a bed."""
OUTLINE_SLACK_MM = 1.0
"""An outline that was found in a smoothed slice may lie this far outside the rock's pixels."""
LEAST_ROCK = 0.15
"""A slice with less than this share of the usual area in rock is a gap."""
LEAST_USED = 0.05
"""A slice with no more than this share of its outline left to measure is a gap too."""
WIDEST_RIM = 0.75
"""Of the radius, so that a thin core keeps a middle to measure."""
LEVEL_PIXELS = 1000
"""So many pixels tell the rock's level as well as all of them do."""
GAP_CONTRAST = 0.75
"""Of a chosen region's contrast with air where it is densest. Above this it is never a gap."""
NEARLY_AIR_HU = AIR_HU + 100
"""A region that reads less is always a gap."""


@dataclass(frozen=True)
class CoreRules:
    """The settings that decide which pixels count as core."""

    rim_mm: float
    min_rock_hu: float
    exclude_voids: bool
    core_number: int | None = None
    """Which of several cores to measure, counted from 1 at the left."""


@dataclass(frozen=True, eq=False)
class CoreSection:
    """Masks of one window: the core's whole section, that less its rim, and that less its voids."""

    window: Window
    outline: Mask
    interior: Mask
    used: Mask


class CoreRegions(Protocol):
    def section(self, index: int, image: Image) -> CoreSection | None:
        """The core in a slice, or None in a gap."""


class FoundCore:
    """Follows the core from slice to slice, near where the survey saw it."""

    def __init__(self, scan: Scan, layout: Layout, sample: Image, rules: CoreRules) -> None:
        """`sample` is the slice of the layout's soundest rock."""
        self._scan, self._layout, self._rules = scan, layout, rules
        reach = dilate(layout.footprint, WANDER_MM / scan.pixel_mm)
        if layout.elsewhere is not None:
            reach = reach & ~layout.elsewhere
        self._window = bounding_window(reach)
        self._reach = reach[self._window]
        self._noise = _noise_within(layout.soundest.circle, sample, scan)
        self._usual_area_px = np.pi * layout.radius_px**2
        self._rim_px = min(rules.rim_mm / scan.pixel_mm, WIDEST_RIM * layout.radius_px)
        self._rods = [body.track for body in layout.beside if self._can_intrude(body.track)]
        self._allowed = lru_cache(maxsize=1)(self._free_of)
        self._stride = max(1, int(np.sqrt(self._usual_area_px / LEVEL_PIXELS)))

    def section(self, index: int, image: Image) -> CoreSection | None:
        smooth = self._noise.smooth(image[self._window])
        barrel = self._layout.barrel
        nearest = min(self._layout.holders, key=lambda seen: abs(seen - index), default=None)
        allowed, probe = self._allowed(
            barrel.at(index) if barrel else None,
            tuple(rod.at(index) for rod in self._rods),
            nearest,
        )
        sample = smooth[:: self._stride, :: self._stride][probe]
        rock = sample[sample > max(self._rules.min_rock_hu, self._layout.mud_limit_hu)]
        if rock.size * self._stride**2 < LEAST_ROCK * self._usual_area_px:
            return None
        rock_hu = float(np.sort(rock)[rock.size // 2])
        solid = allowed & ~darker_than(smooth, rock_floor_hu(rock_hu))
        outline = find_outline(solid, self._scan.pixel_mm)
        interior = erode(outline, self._rim_px)
        whole = CoreSection(self._window, outline, interior, interior)
        return _without_voids(whole, smooth, rock_hu, self._noise, self._scan, index, self._rules)

    def _can_intrude(self, rod: Track) -> bool:
        ends = (0, len(self._scan) // 2, len(self._scan) - 1)
        return any((self._surface(rod.at(index)) & self._reach).any() for index in ends)

    def _surface(self, rod: Circle) -> Mask:
        return rod.grown(SURFACE_MM / self._scan.pixel_mm).mask(self._window)

    def _free_of(
        self, bore: Circle | None, rods: tuple[Circle, ...], holder_slice: int | None
    ) -> tuple[Mask, Mask]:
        allowed = self._reach & bore.mask(self._window) if bore else self._reach.copy()
        for rod in rods:
            allowed &= ~self._surface(rod)
        if holder_slice is not None:
            allowed &= ~self._layout.holders[holder_slice][self._window]
        seen = allowed & self._layout.footprint[self._window]
        return allowed, seen[:: self._stride, :: self._stride]


class CircleCore:
    """The user's circle, as drawn: it has no rim to lose, and may hold any material."""

    def __init__(
        self, scan: Scan, circle: Circle, samples: Mapping[int, Image], rules: CoreRules
    ) -> None:
        self._scan, self._rules = scan, rules
        self._window = circle.window(scan.shape)
        self._disc = circle.mask(self._window)
        levels = {
            index: float(np.median(image[self._window][self._disc]))
            for index, image in samples.items()
        }
        densest = max(levels, key=levels.__getitem__)
        self._gap_hu = gap_level_hu(levels[densest], rules)
        self._noise = _noise_within(circle, samples[densest], scan)

    def section(self, index: int, image: Image) -> CoreSection | None:
        smooth = self._noise.smooth(image[self._window])
        inside = smooth[self._disc]
        rock = inside[inside > self._gap_hu]
        if rock.size < LEAST_ROCK * inside.size:
            return None
        whole = CoreSection(self._window, self._disc, self._disc, self._disc)
        rock_hu = float(np.median(rock))
        return _without_voids(whole, smooth, rock_hu, self._noise, self._scan, index, self._rules)


class LabelledCore:
    """The pixels that a label map calls core, exactly, unless they hold no rock."""

    def __init__(self, labels: Scan, samples: Mapping[int, Image], rules: CoreRules) -> None:
        self._labels, self._rim_px = labels, rules.rim_mm / labels.pixel_mm
        painted = (
            image[label_image == CORE_LABEL]
            for index, image in samples.items()
            if (label_image := labels.read(index)) is not None
        )
        levels = [float(np.median(values)) for values in painted if values.size]
        self._gap_hu = gap_level_hu(max(levels, default=AIR_HU), rules)

    def section(self, index: int, image: Image) -> CoreSection | None:
        labels = self._labels.read(index)
        if labels is None or not (core := labels == CORE_LABEL).any():
            return None
        painted = core | (labels == EXCLUDED_LABEL)
        window = bounding_window(painted)
        used = core[window]
        if (rock_hu := float(np.median(image[window][used]))) <= self._gap_hu:
            return None
        is_rock = image[window] >= rock_floor_hu(rock_hu)
        outline = _within_core(painted[window], used, is_rock, self._labels.pixel_mm)
        return CoreSection(window, outline, erode(outline, self._rim_px) | used, used)


def _within_core(painted: Mask, core: Mask, is_rock: Mask, pixel_mm: float) -> Mask:
    """What is painted, less what was excluded beside the core: that is no void in it.

    The section spans the core and the excluded rock that adjoins it.
    """
    from scipy.ndimage import label

    pieces, _ = label(core | (painted & is_rock))
    section = convex_hull(np.isin(pieces, np.unique(pieces[core]))) | core
    strays = painted & ~dilate(section, max(1, OUTLINE_SLACK_MM / pixel_mm))
    return painted & section if strays.any() else painted


def gap_level_hu(densest_hu: float, rules: CoreRules) -> float:
    """The CT number below which a region that the user chose is empty.

    It is lower than rock's if the region is never that dense, as on a light phantom insert.
    """
    light_hu = AIR_HU + GAP_CONTRAST * (densest_hu - AIR_HU)
    return max(min(rules.min_rock_hu, light_hu), NEARLY_AIR_HU)


def _noise_within(circle: Circle, image: Image, scan: Scan) -> Noise:
    window = circle.window(scan.shape)
    return measure_noise(image[window], circle.mask(window))


def _without_voids(
    whole: CoreSection,
    smooth: Image,
    rock_hu: float,
    noise: Noise,
    scan: Scan,
    index: int,
    rules: CoreRules,
) -> CoreSection | None:
    def neighbours() -> Iterator[Image]:
        away = max(1, round(NEIGHBOUR_MM / scan.step_mm))
        for other in (index - away, index + away):
            if 0 <= other < len(scan) and (image := scan.read(other)) is not None:
                yield noise.smooth(image[whole.window])

    used = whole.interior
    if rules.exclude_voids:
        used = used & ~find_voids(
            smooth,
            whole.interior,
            rock_hu=rock_hu,
            noise=noise,
            pixel_mm=scan.pixel_mm,
            neighbours=neighbours,
        )
    if np.count_nonzero(used) <= LEAST_USED * np.count_nonzero(whole.outline):
        return None
    return CoreSection(whole.window, whole.outline, whole.interior, used)
