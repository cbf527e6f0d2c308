"""Find the plug in its sleeve and holder: it is what changes when its pores are filled."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.geometry.circles import (
    Circle,
    Track,
    equivalent_circle,
    fit_circle,
    fit_track,
    inscribed_circle,
)
from rockct.geometry.morphology import erode, without_thin_parts
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, IntArray, Mask

SMALLEST_RADIUS_MM = 4.0
"""Of any plug. What changes over less is a tube, or an edge that did not line up."""
THICKEST_WALL_MM = 15.0
"""Of any holder, which is how a dense wall is told from a dense plug."""
LEAST_PLUG_CHANGE_HU = 15.0
"""A solid rod changes by less between two references, whatever their drift."""
CLEAR_EDGE_HU = 150.0
"""A sleeve that differs from the rock by more shows the plug's surface sharply."""
LIKE_ROCK = 0.25
"""Rock reads within this share of the plug's attenuation; sleeves and fluids mostly do not."""
LIKE_PORES = 0.6
"""A part of the plug changes within this share of what its middle does."""
RING_SHARE = 0.35
"""A ring of which less than this is like the plug's middle is no part of the plug."""
MOST_OF_CIRCLE = 0.8
"""A dense body with less than this share of the changed radius may be a nodule in the plug."""
MIXED_SLICES = 2
"""Undoing a slide can move the apparent end of the plug by this many slices."""
LAYER_HU = 50.0
"""One more layer of the plug may read this far beyond the range of the others."""
SEGMENTS, RAYS, SAMPLE_PX = 6, 48, 0.1
"""The surface is found in so many stretches, along so many rays that are read this finely."""
NO_DIFFERENCE = (
    "The references do not differ anywhere, so no plug was found. Check that they are scans of "
    "the plug with different fluids in it. A dry plug and one full of gas read alike."
)
RIM_SHARE = 0.3
"""Of the radius. Within so wide a rim, a rough circle holds nothing but plug."""
LEAST_CHANGE_HU = 2.0
"""References that differ nowhere by more than this hold the same fluid."""
EDGE_SHARE = 0.4
"""The plug ends where the change has fallen to this share. Under half, so tight rims are kept."""
TIGHT_LAYER = 0.3
"""A slice that changes by this share of the usual is still plug. Metal does not change at all."""
BLUR_PX, THINNEST_RING_PX = 1.5, 3.5
"""An edge's blur, and the least ring that has a pixel clear of the blur on both its sides."""
FAR_BEYOND = 2.0
"""No part of the plug changes this many times as much as its middle, but a bare fluid does."""
SMOOTHING_PX = 0.7
"""Takes off the noise of single pixels, and leaves an edge nearly as sharp."""
AROUND_BODY_PX = 6
"""The densest body's circle is rough, so the plug is looked for this far around it."""
MIDDLE_SHARE = 0.3
"""Of a rough circle's radius. So small a middle is plug, even if the circle takes in the bore."""
LOST_EDGE_PX = 0.3
"""The pixels that are like the plug's middle stop about this far short of its surface."""
CLEAR_SLICES = 0.8
"""This quantile of the slices' changes is the plug's, even in a scan that is mostly end pieces."""
ROUGH_SHARE = 0.2
"""A rough circle's radius may be off by this share."""
NEAR_MM, NEAR_PX = 1.0, 1.5
"""An edge is refined within the larger of these distances."""
SLEEVE_MM, SLEEVE_PX = 0.8, 1.2
"""The sleeve's edge is sought within the larger of these, which keeps clear of its outer side."""
RING_PX, RING_QUANTILE = 3, 0.75
"""A ring is sought this far beyond a rough circle's error, and must go a quarter round."""


@dataclass(frozen=True, eq=False)
class PlugRegion:
    """Where the plug is: masks [z, y, x] of all of it and of what is averaged, and its areas."""

    whole: Mask
    used: Mask
    area_px: FloatArray

    @classmethod
    def from_mask(
        cls, whole: Mask, rim_px: float, area_px: FloatArray | None = None
    ) -> "PlugRegion":
        used = np.stack([erode(plane, rim_px) for plane in whole])
        if not used.any():
            raise InputError("Nothing of the plug is left inside its rim. Lower rim_mm.")
        counted = np.count_nonzero(whole, axis=(1, 2)).astype(float)
        return cls(
            whole, used, np.where(used.any(axis=(1, 2)), counted if area_px is None else area_px, 0)
        )

    @classmethod
    def from_track(
        cls, track: Track, slices: range, shape: tuple[int, ...], rim_px: float
    ) -> "PlugRegion":
        whole, window = np.zeros(shape, dtype=bool), (slice(0, shape[1]), slice(0, shape[2]))
        for index in slices:
            whole[index] = track.at(index).mask(window)
        return cls.from_mask(whole, rim_px, np.full(shape[0], np.pi * track.start.radius**2))

    @property
    def slices(self) -> IntArray:
        return np.flatnonzero(self.area_px)


def inner_part(plug: Circle) -> Circle:
    """The part of a plug's section that is clear of its sleeve, even if the circle is rough."""
    return plug.grown(-RIM_SHARE * plug.radius)


def rough_circle(change: Image, pixel_mm: float) -> Circle:
    """The plug in a mean image of the difference between two references."""
    smooth = ndimage.gaussian_filter(change, max(1.0, 1 / pixel_mm))
    drift_in_air_hu = np.median(smooth[[0, -1]])
    smooth = np.abs(smooth - drift_in_air_hu)
    size = 2 * round(SMALLEST_RADIUS_MM / pixel_mm) + 1
    # Edges that did not quite line up are thin, and vanish from this.
    level = float(ndimage.minimum_filter(smooth, size).max())
    if level < LEAST_CHANGE_HU:
        raise InputError(NO_DIFFERENCE)
    body = without_thin_parts(smooth > EDGE_SHARE * level, SMALLEST_RADIUS_MM / pixel_mm)
    return inscribed_circle(ndimage.binary_fill_holes(body))


def densest_body(image: Image, pixel_mm: float) -> Circle:
    """The densest thing in an image that is thicker than a holder's wall: mostly the plug."""
    smooth = ndimage.gaussian_filter(image, max(1.0, 1 / pixel_mm))
    level = float(ndimage.minimum_filter(smooth, round(THICKEST_WALL_MM / pixel_mm) | 1).max())
    return inscribed_circle(smooth >= level - LIKE_ROCK * abs(level - AIR_HU))


def changed_plug(change: Image, reference: Image, body: Circle, pixel_mm: float) -> Circle:
    """The plug, apart from any confining fluid that changed too. `body` is the densest body."""
    outer = rough_circle(change, pixel_mm)
    middle = body.grown(-body.radius / 2).pixels((change.shape[0], change.shape[1]))
    is_porous = abs(np.median(change.take(middle)) - np.median(change)) > LEAST_PLUG_CHANGE_HU
    if is_porous and (outer.distance_px(body) > 1 or outer.radius < body.radius - 1):
        # A crescent of confining fluid has spoilt the circle, or has been taken for the plug.
        inner = _within_confining_fluid(change, reference, body.grown(AROUND_BODY_PX), pixel_mm)
        if outer.distance_px(body) > outer.radius:
            return inner or body
        if inner and inner.radius > MOST_OF_CIRCLE * outer.radius:
            return inner
    return _within_confining_fluid(change, reference, outer, pixel_mm) or outer


def _within_confining_fluid(
    change: Image, reference: Image, outer: Circle, pixel_mm: float
) -> Circle | None:
    """The plug inside `outer`, if that is a ring of confining fluid which changed too."""
    window = (slice(0, change.shape[0]), slice(0, change.shape[1]))
    middle_px = max(SMALLEST_RADIUS_MM / pixel_mm, MIDDLE_SHARE * outer.radius)
    middle = Circle(outer.column, outer.row, middle_px).mask(window)
    change, reference = (
        ndimage.gaussian_filter(each, SMOOTHING_PX) for each in (change, reference)
    )
    usual_change, usual_level = np.median(change[middle]), np.median(reference[middle])
    is_like = (np.abs(change - usual_change) < LIKE_PORES * abs(usual_change)) & (
        np.abs(reference - usual_level) < LIKE_ROCK * (usual_level - AIR_HU)
    )
    parts, count = ndimage.label(without_thin_parts(is_like & outer.mask(window), BLUR_PX))
    overlaps = np.bincount(parts[middle], minlength=count + 1)[1:]
    if not overlaps.any():
        return None
    body = ndimage.binary_fill_holes(parts == overlaps.argmax() + 1)
    inner = equivalent_circle(*np.nonzero(body))
    # Between the two circles lies more than the blurred edge of the plug.
    ring = outer.grown(-BLUR_PX).mask(window) & ~inner.grown(BLUR_PX).mask(window)
    if inner.radius > outer.radius - THINNEST_RING_PX or is_like[ring].mean() > RING_SHARE:
        return None
    return inner.grown(LOST_EDGE_PX)


def plug_slices(change: Image, reference: Image, circle: Circle, *, has_slid: bool) -> range:
    """The plug's slices: from the first to the last that changes, and reads, like the rest."""
    inner = inner_part(circle).mask((slice(0, change.shape[1]), slice(0, change.shape[2])))
    changes, levels = (
        np.nan_to_num(np.median(each[:, inner], axis=1)) for each in (change, reference)
    )
    changes *= np.sign(changes.sum())
    is_changed = changes > TIGHT_LAYER * np.quantile(changes, CLEAR_SLICES)
    if not is_changed.any():
        raise InputError(NO_DIFFERENCE)
    usual_change, usual_level = np.median(changes[is_changed]), np.median(levels[is_changed])
    # Fluid in an end piece changes much more than rock, and metal not at all.
    is_plug = (changes > TIGHT_LAYER * usual_change) & (
        np.abs(levels - usual_level) < LIKE_ROCK * (usual_level - AIR_HU)
    )
    first, last = np.flatnonzero(is_plug)[[0, -1]].tolist()
    departures = np.abs(levels - usual_level)
    is_unseen = np.asarray(np.isnan(change[:, inner]).any(axis=1))
    interior = departures[first + MIXED_SLICES : last + 1 - MIXED_SLICES]
    if not interior.size:
        return range(first, last + 1)
    rock_hu = float(interior.max()) + LAYER_HU
    first, last = (
        _plug_end(end, outward, departures, is_unseen, rock_hu, has_slid=has_slid)
        for end, outward in ((first, -1), (last, 1))
    )
    return range(first, last + 1)


def _plug_end(
    end: int,
    outward: int,
    departures: FloatArray,
    is_unseen: Mask,
    rock_hu: float,
    *,
    has_slid: bool,
) -> int:
    """Correct the plug's end where the other reference cannot show it.

    That one may have slid out of its scan, and undoing a slide mixes the end piece into the rock.
    `departures` are how far the first reference's slices read from the plug, and rock reads
    within `rock_hu`.
    """
    indices = range(len(departures))
    end_piece_hu = departures[np.clip(end + MIXED_SLICES * outward, 0, indices[-1])]
    if has_slid and end_piece_hu > 2 * rock_hu:
        end -= MIXED_SLICES * outward
        while end + outward in indices and departures[end + outward] < end_piece_hu / 2:
            end += outward
        return end
    while end + outward in indices and is_unseen[end + outward]:
        if departures[end + outward] > rock_hu:
            break
        end += outward
    return end


def plug_track(
    change: Image, reference: Image, rough: Circle, slices: range, pixel_mm: float
) -> Track:
    """The plug's surface, to a fraction of a pixel, along its length."""
    seen = [index for index in slices if np.isfinite(change[index]).mean() > 0.5]
    circles, near_px = {}, max(NEAR_PX, NEAR_MM / pixel_mm)
    for part in np.array_split(np.array(seen), min(SEGMENTS, len(seen))):
        difference, image = (np.nan_to_num(each[part]).mean(axis=0) for each in (change, reference))
        inner_radii_px = np.arange((1 - RIM_SHARE) * rough.radius)
        inside = ndimage.map_coordinates(difference, rough.rays(inner_radii_px, RAYS))
        share, circle = difference / (np.median(inside) or 1), rough
        if _is_ringed(share, rough):
            # Only the first fall counts. A rise far beyond the plug's own change is one too.
            likeness = share.clip(0, 1) - (share - FAR_BEYOND).clip(0, 1)
            for _ in range(2):
                circle, _step = _edge(likeness, circle, near_px, first_fall=True)
        else:
            smooth = ndimage.gaussian_filter(difference, SMOOTHING_PX)
            for reach_px in (ROUGH_SHARE * rough.radius, near_px):
                circle, _step = _edge(smooth, circle, reach_px)
        # The sleeve gives a sharper edge than the fluids do, unless it reads like the rock.
        sharper, step_hu = _edge(image, circle, max(SLEEVE_PX, SLEEVE_MM / pixel_mm))
        circles[int(part[len(part) // 2])] = sharper if step_hu > CLEAR_EDGE_HU else circle
    return fit_track(circles)


def _is_ringed(share: Image, plug: Circle) -> bool:
    """Whether something close around the plug changed too; `share` is of the plug's change."""
    radii = plug.radius + np.arange(0, ROUGH_SHARE * plug.radius + RING_PX, 0.5)
    around = ndimage.map_coordinates(share, plug.rays(radii, RAYS), order=1, mode="nearest")
    shares = np.quantile(np.abs(around), RING_QUANTILE, axis=0)
    has_ended = np.logical_or.accumulate(shares < LIKE_PORES)
    return bool(
        not has_ended.any() or shares[has_ended].max() > LIKE_PORES or shares.max() > FAR_BEYOND
    )


def _edge(
    image: Image, near: Circle, reach_px: float, *, first_fall: bool = False
) -> tuple[Circle, float]:
    """The circle through the middle of the step that lies near a circle, and the step's height."""
    radii = near.radius + np.arange(-reach_px, reach_px + SAMPLE_PX / 2, SAMPLE_PX)
    rays = ndimage.map_coordinates(image, near.rays(radii, RAYS), order=1, mode="nearest")
    if first_fall:
        rays = np.minimum.accumulate(rays, axis=1)
    direction = np.sign(np.median(rays[:, -1] - rays[:, 0])) or 1
    slopes = np.maximum(direction * np.diff(rays, axis=1), 0) ** 2 + 1e-12
    found = slopes @ ((radii[1:] + radii[:-1]) / 2) / slopes.sum(axis=1)
    angles = np.linspace(0, 2 * np.pi, RAYS, endpoint=False)
    circle = fit_circle(near.row + found * np.sin(angles), near.column + found * np.cos(angles))
    return circle, float(np.median(np.abs(rays[:, -1] - rays[:, 0])))
