"""Measure one scan of a standard."""

from collections.abc import Mapping, Sequence

import numpy as np

from rockct.errors import InputError
from rockct.geometry.circles import Circle, check_circle
from rockct.geometry.preview import make_preview
from rockct.geometry.rods import find_round_bodies
from rockct.static.materials import Material
from rockct.static.profile.cylinder import SURFACE_MM, find_cylinder, of_usual_level
from rockct.static.profile.standards import Make, StandardScan
from rockct.static.profile.terms import RayTerms
from rockct.static.profile.zones import terms_in, zones_of
from rockct.static.regions.clipping import is_clipped
from rockct.static.regions.identify import identify_rods
from rockct.volume import Image, Scan

MOST_SLICES = 24
"""Their mean has a fifth of one slice's noise, which is less than a standard's own error."""


class ClippedError(InputError):
    """The standard reaches the scanner's ceiling, so that its reading means nothing."""


def measure_standard(
    high: Scan,
    low: Scan,
    make: Make,
    *,
    source: str,
    field_mm: float,
    rods: Sequence[Material],
    circle: Circle | None = None,
    slices: range | None = None,
) -> StandardScan:
    """Measure a standard's rings and the rods beside it, as means over its slices.

    `low` must be on the grid of `high`. The cylinder is found unless its `circle` is given.
    """
    highs = high.spread_slices(MOST_SLICES, slices)
    lows = {index: image for index in highs if (image := low.read(index)) is not None}
    highs = {index: highs[index] for index in lows}
    if circle:
        check_circle(circle, high.shape, make.name)
        circles = of_usual_level(highs, dict.fromkeys(highs, circle))
    else:
        circles = find_cylinder(highs, high.pixel_mm)
    typical = list(circles.values())[len(circles) // 2]
    rays = RayTerms(high.shape, high.pixel_mm, field_mm, typical.window(high.shape))
    rod_circles = _rod_circles(high, {index: highs[index] for index in circles}, typical, rods)
    image_window = (slice(0, high.shape[0]), slice(0, high.shape[1]))
    found, matter = [], []
    for index, each in circles.items():
        region = each.mask(image_window)
        if any(is_clipped(images[index][region], images[index]) for images in (lows, highs)):
            raise ClippedError(
                "its CT numbers reach the scanner's ceiling. Scan it with the extended CT scale."
            )
        beside = [by_slice[index].mask(image_window) for by_slice in rod_circles.values()]
        found.append(terms_in([*zones_of(region), *beside], lows[index], highs[index], rays))
        _, at_high = rays.matter(lows[index], highs[index])
        matter.append(at_high.sum())
    zones, of_rods = np.split(np.mean(found, axis=0), [len(found[0]) - len(rod_circles)])
    if not np.isfinite(zones).all():
        raise InputError(f"it is too small, or wider than the profile's field of {field_mm:g} mm.")
    return StandardScan(
        make,
        source,
        diameter_mm=2 * (typical.radius * high.pixel_mm + SURFACE_MM),
        matter_mm2=float(np.mean(matter)) * rays.pixel_mm**2,
        zones=zones,
        rods={
            name: terms
            for name, terms in zip(rod_circles, of_rods, strict=True)
            if np.isfinite(terms).all()
        },
    )


def _rod_circles(
    scan: Scan, images: Mapping[int, Image], standard: Circle, rods: Sequence[Material]
) -> dict[str, dict[int, Circle]]:
    """Each rod's region by slice; nothing if the rods are not there, since they are optional."""
    previews = {index: make_preview(image, scan.pixel_mm) for index, image in images.items()}
    bodies = [
        body
        for body in find_round_bodies(previews)
        if body.track.at(min(images)).distance_px(standard) > standard.radius
    ]
    try:
        tracks = identify_rods(rods, bodies, scan.kv) if rods else []
    except InputError:
        return {}
    return {
        rod.name: {index: track.at(index) for index in images}
        for rod, track in zip(rods, tracks, strict=True)
    }
