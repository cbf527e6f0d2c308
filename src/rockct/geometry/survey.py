"""Learn a scan's layout from a few slices, so that each of the rest needs little work."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.geometry.barrel import barrel_track, find_bore
from rockct.geometry.circles import Circle, Track, equivalent_circle, inscribed_circle
from rockct.geometry.morphology import dilate, fill_between, without_thin_parts
from rockct.geometry.preview import Preview
from rockct.geometry.rock import THINNEST_ROCK_MM, rock_floor_hu
from rockct.geometry.rods import SURFACE_MM, RoundBody
from rockct.volume import Mask

SURVEY_SLICES = 16
SMALLEST_CORE_RADIUS_MM = 6.0
WIDEST_BREAK_MM = 6.0
"""Pieces of one section may lie this far apart."""
REMEDY = "Give the core's circle under [core] in the settings"


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the core lies. `footprint` holds every pixel that it was seen to cover."""

    footprint: Mask
    sections: dict[int, Circle]
    """For the slices surveyed, the circle with the centre and the area of the core."""
    heart: tuple[int, Circle]
    """The slice with the largest circle of unbroken rock, and that circle."""
    barrel: Track | None
    beside: list[RoundBody]
    """The round bodies outside the core."""

    @property
    def radius_px(self) -> float:
        return float(np.median([section.radius for section in self.sections.values()]))


def survey_core(
    previews: Mapping[int, Preview], bodies: Sequence[RoundBody], min_rock_hu: float
) -> Layout:
    """The core is the thickest body of rock that is not one of the round `bodies`."""
    seeds = _seeds(previews, bodies, min_rock_hu)
    if not seeds:
        bodies = _all_but_the_plug(bodies, min_rock_hu)
        seeds = _seeds(previews, bodies, min_rock_hu)
    if not seeds:
        raise InputError(
            f"No core was found: nothing of a core's size reads above {min_rock_hu:g} HU. "
            f"{REMEDY}, or lower min_rock_hu."
        )
    solids, bores = {}, {}
    for index, seed in seeds.items():
        preview = previews[index]
        rock_hu = float(np.median(preview.hu[preview.mask_of(preview.to_original(seed))]))
        solids[index] = (preview.hu > rock_floor_hu(rock_hu)) & ~_covered(preview, bodies, index)
        if bore := find_bore(preview, solids[index], seed, rock_hu):
            bores[index] = bore
    best = max(seeds, key=lambda index: seeds[index].radius)
    sample = previews[best]
    barrel = barrel_track(bores, len(seeds), sample.pixel_mm / sample.binning)

    footprint = np.zeros_like(solids[best])
    sections = {}
    for index, solid in solids.items():
        inside = solid & sample.mask_of(barrel.at(index)) if barrel else solid
        outline = _pieces_around(inside, seeds[index], sample.pixel_mm)
        if outline.any():
            footprint |= outline
            sections[index] = sample.to_original(equivalent_circle(*np.nonzero(outline)))
    if not sections:
        raise InputError(f"The core is too broken for its outline to be found. {REMEDY}.")
    beside = [body for body in bodies if not _is_within(body, best, sample, footprint)]
    heart = (best, sample.to_original(seeds[best]))
    return Layout(sample.enlarged(footprint), sections, heart, barrel, beside)


def _covered(preview: Preview, bodies: Sequence[RoundBody], index: int) -> Mask:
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
        solid = (preview.hu > min_rock_hu) & ~_covered(preview, bodies, index)
        thick = without_thin_parts(solid, smallest_px)
        if thick.any():
            # A plastic cradle can be thicker than a small core, but not as dense.
            dense_hu = float(np.quantile(preview.hu[thick], 0.9))
            dense = thick & (preview.hu > rock_floor_hu(dense_hu))
            seeds[index] = inscribed_circle(dense)
    if not seeds:
        return {}
    # In a gap, the thickest thing left is a tray or a wall.
    best = max(seeds.values(), key=lambda seed: seed.radius)
    return {
        index: seed
        for index, seed in seeds.items()
        if seed.radius > 0.3 * best.radius and seed.distance_px(best) < 1.5 * best.radius
    }


def _all_but_the_plug(bodies: Sequence[RoundBody], min_rock_hu: float) -> list[RoundBody]:
    """When all the rock is in round bodies, the core is the one that is plainly the largest."""
    dense = [body for body in bodies if body.hu > min_rock_hu]
    dense.sort(key=lambda body: body.track.start.radius, reverse=True)
    if len(dense) > 1 and dense[0].track.start.radius < 1.2 * dense[1].track.start.radius:
        raise InputError(f"No core was found: nothing is wider than the rods. {REMEDY}.")
    return [body for body in bodies if not dense or body is not dense[0]]


def _pieces_around(solid: Mask, seed: Circle, pixel_mm: float) -> Mask:
    thick = without_thin_parts(solid, THINNEST_ROCK_MM / 2 / pixel_mm)
    labels, _ = ndimage.label(dilate(thick, WIDEST_BREAK_MM / 2 / pixel_mm))
    return fill_between(thick & (labels == labels[round(seed.row), round(seed.column)]))


def _is_within(body: RoundBody, index: int, preview: Preview, footprint: Mask) -> bool:
    return bool(footprint[preview.mask_of(body.track.at(index))].mean() > 0.5)
