"""Settle where the core and each rod are measured, from what the user gave and what is found."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rockct.errors import InputError
from rockct.geometry.circles import Circle, Track, check_circle
from rockct.geometry.cores import CoreSeen, find_cores, nearer_to_others, usual_choice
from rockct.geometry.preview import Preview, make_preview
from rockct.geometry.rods import RoundBody, find_round_bodies
from rockct.geometry.survey import SURVEY_SLICES, Layout, survey_core
from rockct.static.materials import Material
from rockct.static.regions.core import (
    CORE_LABEL,
    EXCLUDED_LABEL,
    FIRST_ROD_LABEL,
    CircleCore,
    CoreRegions,
    CoreRules,
    CoreSection,
    FoundCore,
    LabelledCore,
)
from rockct.static.regions.identify import identify_rods
from rockct.static.regions.rods import LabelledRod, RodRegions, TrackedRod
from rockct.units import AIR_HU
from rockct.volume import Image, Scan

LEAST_AIR_SHARE, BRIGHTEST_AIR_HU = 0.02, -500.0
"""Any scan of a core shows this much air, and in HU that reads nearer to air than to water."""


@dataclass(frozen=True)
class Rod:
    """A calibration material, with its circle or its constant (high, low) HU if either is given."""

    material: Material
    """The values that the method calibrates on."""
    physical: Material
    """The values by which to recognise the rod in a scan."""
    circle: Circle | None = None
    constant_hu: tuple[float, float] | None = None
    constant_sd_hu: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class CoreChoice:
    """The cores that lie side by side in a scan, and the index of the one that is measured."""

    cores: Sequence[CoreSeen]
    chosen: int


@dataclass(frozen=True, eq=False)
class Regions:
    """Where the core and each rod are measured, in every slice.

    `cores` holds each source of the core's region under the slice from which it applies.
    """

    cores: Mapping[int, CoreRegions]
    rods: Sequence[RodRegions | None]
    """None for a rod given as constants."""
    layout: Layout | None
    """What the survey found, if the core was not given."""
    choice: CoreChoice | None = None
    """If the survey found several cores."""

    def core(self, index: int, image: Image) -> CoreSection | None:
        """The core in a slice, or None in a gap."""
        starts = sorted(self.cores)
        return self.cores[starts[bisect_right(starts, index) - 1]].section(index, image)

    def labels(self, index: int, image: Image, core: CoreSection | None) -> NDArray[np.uint8]:
        """A slice of the label map: 1 core, 2 excluded, and the rods in order from 3."""
        labels = np.zeros(image.shape, dtype=np.uint8)
        if core:
            labels[core.window][core.outline] = EXCLUDED_LABEL
            labels[core.window][core.used] = CORE_LABEL
        for label, rod in enumerate(self.rods, start=FIRST_ROD_LABEL):
            if rod and (section := rod.section(index)):
                labels.put(section.pixels, label)
        return labels


def plan_regions(
    scan: Scan,
    slices: range,
    rods: Sequence[Rod],
    rules: CoreRules,
    *,
    circles: Mapping[int, Circle],
    labels: Scan | None,
) -> Regions:
    """Settle where the core and each rod are measured.

    Circles come first, then the label map; whatever neither gives is looked for.
    """
    samples = scan.spread_slices(SURVEY_SLICES, slices)
    if not samples:
        raise InputError("The chosen slices are all missing from the scan. Choose others.")
    needs_core = min(circles, default=len(scan)) > slices.start
    sought = [rod for rod in rods if not rod.circle and not rod.constant_hu]
    cores: dict[int, CoreRegions] = {}
    layout, choice, tracks = None, None, []
    if labels and needs_core:
        cores[0] = LabelledCore(labels, samples, rules)
    elif not labels and (needs_core or sought):
        _check_hounsfield(scan, samples)
        if needs_core:
            try:
                layout, choice = _survey(scan, samples, rules)
            except InputError:
                # A short piece can lie between the slices surveyed.
                samples = _fullest_slices(scan, slices, rules.min_rock_hu)
                layout, choice = _survey(scan, samples, rules)
            cores[0] = FoundCore(scan, layout, samples[layout.soundest.slice_index], rules)
        bodies = layout.beside if layout else find_round_bodies(_previews(scan, samples))
        taken = [*circles.values(), *(rod.circle for rod in rods if rod.circle)]
        free = [body for body in bodies if not _is_taken(body, taken, slices)]
        if sought:
            tracks = identify_rods([rod.physical for rod in sought], free, scan.kv)
    for start, circle in circles.items():
        check_circle(circle, scan.shape, "the core")
        cores[start] = CircleCore(scan, circle, samples, rules)

    rod_regions: list[RodRegions | None] = []
    for label, rod in enumerate(rods, start=FIRST_ROD_LABEL):
        if rod.constant_hu:
            rod_regions.append(None)
        elif rod.circle:
            check_circle(rod.circle, scan.shape, rod.material.name)
            rod_regions.append(TrackedRod(scan, Track(rod.circle)))
        elif labels:
            rod_regions.append(LabelledRod(labels, label))
        else:
            rod_regions.append(TrackedRod(scan, tracks.pop(0)))
    return Regions(cores, rod_regions, layout, choice)


def _previews(scan: Scan, samples: Mapping[int, Image]) -> dict[int, Preview]:
    return {index: make_preview(image, scan.pixel_mm) for index, image in samples.items()}


def _survey(
    scan: Scan, samples: Mapping[int, Image], rules: CoreRules
) -> tuple[Layout, CoreChoice | None]:
    previews = _previews(scan, samples)
    bodies = find_round_bodies(previews)
    cores = find_cores(previews, bodies, rules.min_rock_hu)
    if (rules.core_number or 1) > max(1, len(cores)):
        shown = f"{len(cores)} cores" if cores else "one core"
        raise InputError(
            f"core_number is {rules.core_number}, but {scan.name} shows {shown}. Give a lower "
            "number, or the core's circle with --core."
        )
    if not cores:
        return survey_core(previews, bodies, rules.min_rock_hu), None
    chosen = rules.core_number - 1 if rules.core_number else usual_choice(cores)
    elsewhere = nearer_to_others(cores, chosen)
    alone = {
        index: replace(preview, hu=np.where(elsewhere, np.float32(AIR_HU), preview.hu))
        for index, preview in previews.items()
    }
    layout = survey_core(alone, bodies, rules.min_rock_hu)
    elsewhere = next(iter(previews.values())).enlarged(elsewhere)
    return replace(layout, elsewhere=elsewhere), CoreChoice(cores, chosen)


def _fullest_slices(scan: Scan, slices: range, min_rock_hu: float) -> dict[int, Image]:
    """A spread of the slices that hold most solid. Reads them all."""
    areas_px = {
        index: int(np.count_nonzero(image > min_rock_hu))
        for index in slices
        if (image := scan.read(index)) is not None
    }
    halfway_px = (min(areas_px.values()) + max(areas_px.values())) / 2
    full = [index for index, area_px in areas_px.items() if area_px >= halfway_px]
    chosen = full[:: math.ceil(len(full) / SURVEY_SLICES)]
    return {index: image for index in chosen if (image := scan.read(index)) is not None}


def _is_taken(body: RoundBody, circles: Sequence[Circle], slices: range) -> bool:
    found = body.track.at(slices[len(slices) // 2])
    return any(found.distance_px(circle) < max(found.radius, circle.radius) for circle in circles)


def _check_hounsfield(scan: Scan, samples: Mapping[int, Image]) -> None:
    darkest_hu = min(
        float(np.quantile(image[::4, ::4], LEAST_AIR_SHARE)) for image in samples.values()
    )
    if darkest_hu > BRIGHTEST_AIR_HU:
        raise InputError(
            f"{scan.name} shows no air: its darkest parts read {darkest_hu:.0f}, not about -1000. "
            "If its numbers are Hounsfield units with an offset, give --hu-offset, such as -1024; "
            "if they are other grey values, convert them. If they are HU, give the circles of the "
            "core and the rods."
        )
