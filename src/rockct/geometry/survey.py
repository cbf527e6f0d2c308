"""Learn a scan's layout from a few slices, so that each of the rest needs little work."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.geometry.barrel import barrel_track, find_bore
from rockct.geometry.circles import Circle, Track, equivalent_circle, inscribed_circle
from rockct.geometry.holder import find_holder
from rockct.geometry.morphology import dilate, erode, fill_between, without_thin_parts
from rockct.geometry.preview import Preview
from rockct.geometry.rock import BLURRED_EDGE_MM, CERTAINLY_ROCK_HU, THINNEST_ROCK_MM, rock_floor_hu
from rockct.geometry.rods import SURFACE_MM, RoundBody
from rockct.units import AIR_HU
from rockct.volume import Mask

SURVEY_SLICES = 16
SMALLEST_CORE_RADIUS_MM = 6.0
WIDEST_BREAK_MM = 6.0
"""Pieces of one section may lie this far apart."""
MUD_MARGIN = 0.15
"""Rock reads this much above the mud around it, as a share of the mud's contrast with air."""
LEAST_PIECES, SAME_ROCK = 4, 0.08
"""No set of rods has this many that read within this share of their contrast with air."""
REMEDY = "Give the core's circle under [core] in the settings"
DENSE_QUANTILE = 0.9
"""Among all that is thick, this reads as the rock does, even beside a larger cradle."""
LEAST_WITH_HOLDER = 0.25
"""A holder runs along the core. An odd shape in a smaller share of the slices is the rock's own."""
LEAST_ANNULUS = 0.005
"""With less than this share of the core's area, the space in a barrel is all blurred edge."""
LEAST_SEED, FARTHEST_SEED = 0.3, 1.5
"""In radii of the best seed. What is smaller or farther is a tray or a wall, left in a gap."""
PLAINLY_LARGER = 1.2
"""A plug is this many times as wide as any rod, since the rods of a set are alike."""


class SoundestRock(NamedTuple):
    """The largest circle of unbroken rock that the survey saw, and the slice that it is in."""

    slice_index: int
    circle: Circle


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the core lies. `footprint` holds every pixel that it was seen to cover."""

    footprint: Mask
    sections: dict[int, Circle]
    """For the slices surveyed, the circle with the centre and the area of the core."""
    soundest: SoundestRock
    barrel: Track | None
    beside: list[RoundBody]
    """The round bodies outside the core."""
    holders: dict[int, Mask] = field(default_factory=dict)
    """For the slices surveyed, what touches the core and would pass for rock."""
    mud_limit_hu: float = -np.inf
    """Below this is the mud that fills the barrel."""
    elsewhere: Mask | None = None
    """The pixels that lie nearer to another core, if the scan holds several."""

    @property
    def radius_px(self) -> float:
        return float(np.median([section.radius for section in self.sections.values()]))


def survey_core(
    previews: Mapping[int, Preview], bodies: Sequence[RoundBody], min_rock_hu: float
) -> Layout:
    """Find the core, and any barrel, holder and mud around it, from previews by slice index.

    The core is the thickest body of rock that is not one of the round `bodies`.
    """
    bodies = _without_rubble(bodies, previews)
    seeds = _seeds(previews, bodies, min_rock_hu)
    plug = _plug(bodies, min_rock_hu)
    if plug and _is_held(plug, seeds, previews, min_rock_hu):
        bodies = [body for body in bodies if body is not plug]
        seeds = _seeds(previews, bodies, min_rock_hu)
    if not seeds and any(body.hu > min_rock_hu for body in bodies):
        raise InputError(f"No core was found: nothing is wider than the rods. {REMEDY}.")
    if not seeds:
        raise InputError(
            f"No core was found: nothing of a core's size reads above {min_rock_hu:g} HU. "
            f"{REMEDY}, or lower min_rock_hu (--min-rock-hu)."
        )
    solids, bores, levels_hu = {}, {}, {}
    for index, seed in seeds.items():
        preview = previews[index]
        rock_hu = levels_hu[index] = _level_hu(preview, seed)
        solids[index] = (preview.hu > rock_floor_hu(rock_hu)) & ~covered_by(preview, bodies, index)
        if bore := find_bore(preview, solids[index], seed, rock_hu):
            bores[index] = bore
    best = max(seeds, key=lambda index: seeds[index].radius)
    sample = previews[best]
    barrel = barrel_track(bores, len(seeds), sample.pixel_mm / sample.binning)

    outlines, holders = {}, {}
    for index, solid in solids.items():
        bore = barrel.at(index) if barrel else None
        inside = solid & sample.mask_of(bore) if bore else solid
        outline = _pieces_around(inside, seeds[index], sample.pixel_mm)
        if outline.any():
            outlines[index] = outline
            if (holder := find_holder(previews[index], outline, bore, levels_hu[index])).any():
                holders[index] = holder
    if not outlines:
        raise InputError(f"The core is too broken for its outline to be found. {REMEDY}.")
    mud_hu = _mud_hu(previews, outlines, levels_hu, barrel) if barrel else AIR_HU
    mud_limit_hu = _above_mud_hu(mud_hu)
    # Water, and mud well below min_rock_hu, need no limit of their own.
    if _above_mud_hu(mud_hu, MUD_MARGIN / 3) > min_rock_hu:
        with_rock = {index: previews[index] for index in seeds if levels_hu[index] > mud_limit_hu}
        return replace(survey_core(with_rock, bodies, mud_limit_hu), mud_limit_hu=mud_limit_hu)

    if len(holders) < LEAST_WITH_HOLDER * len(outlines):
        holders = {}
    for index, holder in holders.items():
        outlines[index] &= ~holder
    footprint = np.logical_or.reduce(list(outlines.values()))
    sections = {
        index: sample.to_original(equivalent_circle(*np.nonzero(outline)))
        for index, outline in outlines.items()
    }
    beside = [body for body in bodies if not _is_within(body, best, sample, footprint)]
    soundest = SoundestRock(best, sample.to_original(seeds[best]))
    # Widened to take in the holder's blurred edge.
    holders = {index: sample.enlarged(dilate(holder, 1)) for index, holder in holders.items()}
    return Layout(sample.enlarged(footprint), sections, soundest, barrel, beside, holders)


def _without_rubble(
    bodies: Sequence[RoundBody], previews: Mapping[int, Preview]
) -> list[RoundBody]:
    """The round bodies less pieces of the core: several of rock that read alike, in a heap."""
    index, preview = next(iter(previews.items()))
    apart_px = (2 * SURFACE_MM + WIDEST_BREAK_MM) * preview.binning / preview.pixel_mm

    def neighbours(body: RoundBody) -> list[RoundBody]:
        own = body.track.at(index)
        alike = [each for each in bodies if abs(each.hu - body.hu) < SAME_ROCK * (body.hu - AIR_HU)]
        return [each for each in alike if _apart_px(own, each.track.at(index)) < apart_px]

    heaps = [neighbours(body) for body in bodies if body.hu > CERTAINLY_ROCK_HU]
    pieces = [body for heap in heaps if len(heap) >= LEAST_PIECES for body in heap]
    return [body for body in bodies if body not in pieces]


def _apart_px(one: Circle, other: Circle) -> float:
    return one.distance_px(other) - one.radius - other.radius


def _above_mud_hu(mud_hu: float, margin: float = MUD_MARGIN) -> float:
    """The CT number that lies above the mud's by a share of its contrast with air."""
    return mud_hu + margin * (mud_hu - AIR_HU)


def _mud_hu(
    previews: Mapping[int, Preview],
    outlines: Mapping[int, Mask],
    levels_hu: Mapping[int, float],
    barrel: Track,
) -> float:
    """What lies between the core and its barrel; air if too little of that shows."""
    fills_hu = []
    for index, outline in outlines.items():
        preview = previews[index]
        blur_px = max(1.0, BLURRED_EDGE_MM / preview.pixel_mm)
        annulus = erode(preview.mask_of(barrel.at(index)) & ~outline, blur_px)
        if annulus.sum() > LEAST_ANNULUS * outline.sum():
            fills_hu.append(float(np.median(preview.original[preview.enlarged(annulus)])))
    mud_hu = float(np.median(fills_hu)) if fills_hu else AIR_HU
    with_rock = sum(levels_hu[index] > _above_mud_hu(mud_hu) for index in outlines)
    # Mud lies around most of the core, unlike a dipping bed of coal.
    return mud_hu if mud_hu < CERTAINLY_ROCK_HU and 0 < with_rock <= 2 * len(fills_hu) else AIR_HU


def covered_by(preview: Preview, bodies: Sequence[RoundBody], index: int) -> Mask:
    """The pixels of a preview that the round bodies cover."""
    surface_px = SURFACE_MM * preview.binning / preview.pixel_mm
    covered = np.zeros(preview.hu.shape, dtype=bool)
    for body in bodies:
        covered |= preview.mask_of(body.track.at(index).grown(surface_px))
    return covered


def _seeds(
    previews: Mapping[int, Preview], bodies: Sequence[RoundBody], min_rock_hu: float
) -> dict[int, Circle]:
    """The largest circle of rock in each slice that holds core, in the preview's pixels."""
    seeds = {}
    for index, preview in previews.items():
        smallest_px = SMALLEST_CORE_RADIUS_MM / preview.pixel_mm
        solid = (preview.hu > min_rock_hu) & ~covered_by(preview, bodies, index)
        thick = without_thin_parts(solid, smallest_px)
        if thick.any():
            # A plastic cradle can be thicker than a small core, but not as dense.
            dense_hu = float(np.quantile(preview.hu[thick], DENSE_QUANTILE))
            dense = thick & (preview.hu > rock_floor_hu(dense_hu))
            seeds[index] = inscribed_circle(dense)
    if not seeds:
        return {}
    best = max(seeds.values(), key=lambda seed: seed.radius)
    return {
        index: seed
        for index, seed in seeds.items()
        if seed.radius > LEAST_SEED * best.radius
        and seed.distance_px(best) < FARTHEST_SEED * best.radius
    }


def _plug(bodies: Sequence[RoundBody], min_rock_hu: float) -> RoundBody | None:
    """The round body that may be a narrow core: the one that is plainly the largest."""
    dense = [body for body in bodies if body.hu > min_rock_hu]
    dense.sort(key=lambda body: body.track.start.radius, reverse=True)
    radii = [body.track.start.radius for body in dense]
    if len(dense) > 1 and radii[0] < PLAINLY_LARGER * radii[1]:
        return None
    return dense[0] if dense else None


def _is_held(
    plug: RoundBody,
    seeds: Mapping[int, Circle],
    previews: Mapping[int, Preview],
    min_rock_hu: float,
) -> bool:
    """Whether all else is only its cradle or mud: touching it, and thinner and lighter."""
    for index, seed in seeds.items():
        preview = previews[index]
        if seed.radius * preview.pixel_mm < SMALLEST_CORE_RADIUS_MM:
            continue
        radius_px = plug.track.start.radius / preview.binning + SURFACE_MM / preview.pixel_mm
        labels, _ = ndimage.label(preview.hu > min_rock_hu)
        joined = labels == labels[round(seed.row), round(seed.column)]
        touches = (joined & _around(plug, index, preview)).any()
        if not touches or seed.radius > radius_px or _level_hu(preview, seed) > plug.hu:
            return False
    return True


def _level_hu(preview: Preview, seed: Circle) -> float:
    return float(np.median(preview.hu[preview.mask_of(preview.to_original(seed))]))


def _pieces_around(solid: Mask, seed: Circle, pixel_mm: float) -> Mask:
    thick = without_thin_parts(solid, THINNEST_ROCK_MM / 2 / pixel_mm)
    labels, _ = ndimage.label(dilate(thick, WIDEST_BREAK_MM / 2 / pixel_mm))
    return fill_between(thick & (labels == labels[round(seed.row), round(seed.column)]))


def _around(body: RoundBody, index: int, preview: Preview) -> Mask:
    px_per_mm = preview.binning / preview.pixel_mm
    surface = body.track.at(index).grown(SURFACE_MM * px_per_mm)
    return preview.mask_of(surface.grown(2 * px_per_mm)) & ~preview.mask_of(surface)


def _is_within(body: RoundBody, index: int, preview: Preview, footprint: Mask) -> bool:
    """Whether a round body lies inside the core.

    It is judged by its surroundings, since a nodule at the rim leaves a bite in the footprint.
    """
    around = _around(body, index, preview)
    return bool((footprint & around).sum() > around.sum() / 3)
