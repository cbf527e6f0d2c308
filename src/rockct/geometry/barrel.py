"""Find the bore of the barrel or liner around a core.

Aluminium reads much like rock and touches the core, so no threshold parts the two. The wall is
told by its shape: a second circular edge, a few millimetres inside the outermost one.
"""

from collections.abc import Mapping

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import Circle, Track, fit_circle, fit_track, inscribed_circle
from rockct.geometry.preview import Preview
from rockct.units import AIR_HU
from rockct.volume import Mask

THINNEST_WALL_MM, THICKEST_WALL_MM = 1.0, 12.0
EDGE_CONTRAST = 0.12
"""The least step, as a share of the rock's contrast with air, that counts as a surface."""
RAYS = 72
ON_TRACK_PX, ON_TRACK_MM = 1.5, 1.0
"""A bore within the larger of these of the cylinder lies on it."""
LEAST_SEEN, LEAST_AGREEING = 0.25, 0.7
"""The shares of all slices, and of those with a bore, whose bore lies on a true barrel."""
LEAST_ROUND = 0.6
"""The share of a barrel's outline that is a circle. A cradle or a rod may touch the rest."""
GAP_QUANTILE = 0.35
"""Below the median, since a core that rests on the wall leaves a gap around only part of it."""


def find_bore(preview: Preview, solid: Mask, core: Circle, rock_hu: float) -> Circle | None:
    """The inside of the wall around `core`, a circle of the preview, in the original's pixels."""
    labels, _ = ndimage.label(_with_holes_filled(solid))
    label = labels[round(core.row), round(core.column)]
    outside = _outer_circle(labels == label) if label else None
    if outside is None:
        return None
    return _inner_surface(preview, preview.to_original(outside), rock_hu)


def barrel_track(bores: Mapping[int, Circle], slices_seen: int, pixel_mm: float) -> Track | None:
    """The barrel, if enough of the bores lie on one straight cylinder."""
    if not bores:
        return None
    track = fit_track(bores)
    agreeing = sum(
        track.at(index).distance_px(bore) + abs(track.start.radius - bore.radius)
        < max(ON_TRACK_PX, ON_TRACK_MM / pixel_mm)
        for index, bore in bores.items()
    )
    needed = max(LEAST_SEEN * slices_seen, LEAST_AGREEING * len(bores))
    return track if agreeing >= needed else None


def _with_holes_filled(solid: Mask) -> Mask:
    spaces, _ = ndimage.label(np.pad(~solid, 1, constant_values=True))
    filled: Mask = (spaces != spaces[0, 0])[1:-1, 1:-1]
    return filled


def _outer_circle(body: Mask) -> Circle | None:
    """The body's outline, if most of it is a circle."""
    guess = inscribed_circle(body)
    radii = guess.radius + np.arange(-2, 3.01, 0.25)
    rows, columns = guess.rays(radii, RAYS)
    inside = ndimage.map_coordinates(body.astype(np.float32), (rows, columns), order=1) > 0.5
    rays = np.flatnonzero(inside[:, 0] & ~inside[:, -1])
    if len(rays) < LEAST_ROUND * RAYS:
        return None
    edge = inside[rays].argmin(axis=1)
    return fit_circle(rows[rays, edge], columns[rays, edge])


def _inner_surface(preview: Preview, outside: Circle, rock_hu: float) -> Circle | None:
    """The first step in CT number that lies a wall's thickness or more inside `outside`."""
    pixel_mm = preview.pixel_mm / preview.binning
    sample_px = 0.25
    deepest_px = min(THICKEST_WALL_MM / pixel_mm, 0.4 * outside.radius)
    depths_px = np.arange(-4 * preview.binning, deepest_px, sample_px)
    rays = ndimage.map_coordinates(
        preview.original, outside.rays(outside.radius - depths_px, RAYS), order=1, mode="nearest"
    )
    profile = np.quantile(rays, GAP_QUANTILE, axis=0)
    reach = round(max(1.0, 0.75 / pixel_mm) / sample_px)
    steps = np.abs(profile[2 * reach :] - profile[: -2 * reach])
    is_surface = (steps > EDGE_CONTRAST * (rock_hu - AIR_HU)) & (
        steps == ndimage.maximum_filter1d(steps, reach | 1)
    )
    surfaces_px = depths_px[reach:-reach][is_surface]
    if not len(surfaces_px):
        return None
    outer_px = surfaces_px[np.abs(surfaces_px).argmin()]
    inner_px = surfaces_px[surfaces_px >= outer_px + max(1.0, THINNEST_WALL_MM / pixel_mm)]
    return outside.grown(-float(inner_px[0])) if len(inner_px) else None
