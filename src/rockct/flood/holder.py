"""The holder's wall as a witness of the scanner's state.

The mean of a ring in a CT image depends only on the rays that pass at its radius or farther out.
So the wall reads the same whatever fills the plug, and changes only with the scanner. A tube's
voltage changes rock and aluminium by about the same share, and leaves a vial of water as it was.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, stats

from rockct.flood.plug import inner_part
from rockct.geometry.circles import Circle, fit_circle
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Mask

RAYS, SAMPLE_PX = 72, 0.25
"""The holder is read along so many rays from its axis, at steps of this length."""
SOLID_HU = -500.0
"""Half way between air and water."""
BLUR_PX = 2.5
"""An edge has no effect this far from it."""
PLATEAU_PX = 1.5
"""The wall, or the sleeve, reads evenly from this far beyond where it starts."""
BLUR_SHARE = 0.075
"""A blur that lowers a thin wall's peak changes its sum by about this share of that."""
OFF_CENTRE_MM = 8.0
"""How far the holder's axis may lie from the plug's."""
LEAST_WALL_HU = 100.0
"""A wall that reads like water shows no change of voltage."""
LIKE_ROCK_HU = (1000.0, 2950.0)
"""Aluminium and glass. Carbon follows the voltage less, and titanium more, or is clipped."""
WALL_EVENNESS = 0.15
"""The wall ends where the reading departs from the wall's by this share of its attenuation."""
OTHER_FLUID_HU = 100.0
"""Just inside the wall, no drift is as large as this."""
DENSE_HU, LEAST_VOXELS = 500.0, 200
"""A part that is to show the voltage must be this dense and this large."""
END_PIECE_HU = 250.0
"""Slices at the end of a scan that read this much more than the plug are of an end piece."""
STRAY_MISSES, STRAY_FLOOR_PX = 3.0, 0.05
"""A ray that misses the circle by so many medians, and this much more, met something else."""
CENTRINGS, STRAY_ROUNDS = 2, 3
"""The wall's circle is found so many times, each with so many rounds of dropping stray rays."""
TRIMMED = 0.25
"""Of the rays at each extreme, which may pass through the table or a tube."""


@dataclass(frozen=True)
class WallChange:
    """How the holder reads in a scan, against the first reference."""

    offset_hu: float
    """Of the air around it; 0 if a vial has given the offset."""
    gain: float
    """Of the whole wall, as a share of its CT number."""
    peak_gain: float
    """The same of its middle. It differs from `gain` for a wall of another thickness."""
    plug_hu: float
    """What offset and gain add to the plug."""
    plug_sd_hu: float
    confining_hu: float
    """The change of what lies just inside the wall."""
    is_like_rock: bool
    """Whether the gain holds for the plug too."""


@dataclass(frozen=True, eq=False)
class Holder:
    """The outermost ring around the plug, as the first reference shows it.

    `rays` is its CT numbers, [slice, ray, radius].
    """

    outer: Circle
    radii_px: FloatArray
    indices: list[int]
    rays: FloatArray
    inner_px: float
    level_hu: float
    gap_mm: float
    """Between the plug and the wall."""
    pixel_mm: float

    def change(
        self,
        images: Mapping[int, Image],
        shift_px: tuple[float, float],
        vial_hu: FloatArray | None,
        plug_hu: float,
    ) -> WallChange | None:
        """Compare a scan's slices, which have moved by about these rows and columns.

        `vial_hu` is the vial's drift in each slice. None means that no wall is there.
        """
        shared = [index for index in self.indices if index in images]
        if not shared:
            return None
        near = Circle(
            self.outer.column + shift_px[1], self.outer.row + shift_px[0], self.outer.radius
        )
        found = _outer_edge(np.mean([images[n] for n in shared], axis=0), near, self.pixel_mm)
        if abs(found.radius - near.radius) > 1:
            return None
        rays = np.array([_sampled(images[n], found, self.radii_px) for n in shared])
        changes = rays - self.rays[[self.indices.index(n) for n in shared]]
        # Opposite rays cancel what is left of a shift. Trimming drops the table and the tubes.
        pairs = (changes[:, : RAYS // 2] + changes[:, RAYS // 2 :]) / 2
        radii, outer_px = self.radii_px, self.outer.radius
        is_air = radii > outer_px + BLUR_PX
        air_hu = stats.trim_mean(pairs[..., is_air].mean(axis=2), TRIMMED, axis=1)
        offsets_hu = air_hu if vial_hu is None else vial_hu[shared]
        if self.rays[..., is_air].std(axis=0).mean() == 0:  # masked or clipped, so it cannot drift
            air_hu = offsets_hu
        pairs -= air_hu[:, np.newaxis, np.newaxis]

        confining_hu = float(np.median(pairs[..., 0]))
        is_refilled = abs(confining_hu) > OTHER_FLUID_HU
        middle_px = (self.inner_px + outer_px) / 2
        is_read = (radii > self.inner_px + PLATEAU_PX) & (radii < outer_px - BLUR_PX)
        is_thin = not is_read.any()
        if is_thin:  # it is summed with its edges, since blur hardly changes that sum
            is_read = ~is_air & (radii >= (middle_px if is_refilled else 0))
        in_wall = is_read & (radii >= self.inner_px - 1)
        whole_hu = np.maximum(np.median(self.rays, axis=(0, 1))[in_wall], 0).sum()
        gains = stats.trim_mean(pairs[..., is_read].sum(axis=2), TRIMMED, axis=1) / whole_hu
        gains += (air_hu - offsets_hu) / self.level_hu
        peak_hu = np.median(pairs[..., np.abs(radii - middle_px).argmin()])
        if vial_hu is not None:
            offsets_hu = np.zeros(len(shared))
        added_hu = offsets_hu + gains * plug_hu
        noise_hu = added_hu.std() / np.sqrt(max(1, len(shared) - 1))
        blur_hu = BLUR_SHARE * (peak_hu / self.level_hu - gains.mean()) * plug_hu if is_thin else 0
        return WallChange(
            offset_hu=float(offsets_hu.mean()),
            gain=float(gains.mean()),
            peak_gain=float(peak_hu / self.level_hu),
            plug_hu=float(added_hu.mean()),
            plug_sd_hu=float(np.hypot(noise_hu, blur_hu)),
            confining_hu=confining_hu if is_refilled else 0.0,
            is_like_rock=LIKE_ROCK_HU[0] < self.level_hu < LIKE_ROCK_HU[1] and not is_refilled,
        )


def find_holder(images: Mapping[int, Image], plug: Circle, pixel_mm: float) -> Holder | None:
    """The wall in some slices of the first reference, if the air around it is in view."""
    image = np.mean(list(images.values()), axis=0)
    rows, columns = image.shape
    reach_px = min(plug.row, plug.column, rows - 1 - plug.row, columns - 1 - plug.column)
    radii = np.arange(plug.radius, reach_px, SAMPLE_PX)
    is_solid = np.median(_sampled(image, plug, radii), axis=0) > SOLID_HU
    edges = np.flatnonzero(is_solid[:-1] & ~is_solid[1:])
    if not len(edges):
        return None
    outer = _outer_edge(image, Circle(plug.column, plug.row, float(radii[edges[-1]])), pixel_mm)
    start_px = plug.radius + plug.distance_px(outer) + PLATEAU_PX
    if outer.radius < start_px + BLUR_PX:
        return None

    inward = np.arange(outer.radius, start_px, -SAMPLE_PX)
    profile = np.median(_sampled(image, outer, inward), axis=0)
    skin = profile[: round(BLUR_PX / SAMPLE_PX) + 1]
    level_hu, top = float(skin.max()), int(skin.argmax())
    departs = np.abs(profile[top:] - level_hu) > WALL_EVENNESS * (level_hu - AIR_HU)
    inner_px = float(inward[top + departs.argmax()] if departs.any() else inward[-1])
    if level_hu < LEAST_WALL_HU:
        return None
    first_px = max(start_px, inner_px - BLUR_PX - 1)
    radii = np.arange(first_px, outer.radius + BLUR_PX + 2, SAMPLE_PX)
    rays = np.array([_sampled(each, outer, radii) for each in images.values()])
    gap_mm = (inner_px - plug.radius) * pixel_mm
    return Holder(outer, radii, list(images), rays, inner_px, level_hu, gap_mm, pixel_mm)


def solid_parts(voxels: Image, plug: Circle) -> list[Mask]:
    """Dense, even parts [z, y, x] around the plug and at its ends, for want of a wall.

    They can show another voltage, though too roughly to correct a drift.
    """
    window = (slice(0, voxels.shape[1]), slice(0, voxels.shape[2]))
    inner = inner_part(plug).mask(window)
    levels = np.median(voxels[:, inner], axis=1)
    is_metal = levels > np.nanmedian(levels) + END_PIECE_HU
    is_end = np.logical_and.accumulate(is_metal) | np.logical_and.accumulate(is_metal[::-1])[::-1]
    image = np.nan_to_num(voxels[~is_end]).mean(axis=0)
    least, most = ndimage.minimum_filter(image, 3), ndimage.maximum_filter(image, 3)
    is_even = (least > DENSE_HU) & (most < (1 + WALL_EVENNESS) * least)
    around = is_even & ~plug.grown(PLATEAU_PX).mask(window)
    ends = is_end[:, np.newaxis, np.newaxis]
    return [part for part in (ends & inner, ~ends & around) if part.sum() >= LEAST_VOXELS]


def _sampled(image: Image, centre: Circle, radii_px: FloatArray) -> FloatArray:
    at = centre.rays(radii_px, RAYS)
    return np.asarray(ndimage.map_coordinates(image, at, float, order=1, mode="nearest"))


def _outer_edge(image: Image, near: Circle, pixel_mm: float) -> Circle:
    """The circle through the steps from solid to air that lie nearest to a circle.

    Its radius is 0 if most rays meet no such step.
    """
    angles, reach_px = np.linspace(0, 2 * np.pi, RAYS, endpoint=False), OFF_CENTRE_MM / pixel_mm
    for _ in range(CENTRINGS):
        radii = near.radius + np.arange(-reach_px, reach_px, SAMPLE_PX)
        above = _sampled(image, near, radii) - SOLID_HU
        is_step = (above[:, :-1] > 0) & (above[:, 1:] <= 0)
        used = np.flatnonzero(is_step.any(axis=1))
        if len(used) < RAYS // 2:
            return Circle(near.column, near.row, 0.0)
        step = np.where(is_step, np.abs(radii[:-1] - near.radius), np.inf)[used].argmin(axis=1)
        before, after = above[used, step], above[used, step + 1]
        found = radii[step] + SAMPLE_PX * before / (before - after)
        rows = near.row + found * np.sin(angles[used])
        columns = near.column + found * np.cos(angles[used])
        near = fit_circle(rows, columns)
        for _ in range(STRAY_ROUNDS):  # without the rays that met the table or a vial
            misses = np.abs(np.hypot(rows - near.row, columns - near.column) - near.radius)
            is_close = misses <= STRAY_MISSES * np.median(misses) + STRAY_FLOOR_PX
            near = fit_circle(rows[is_close], columns[is_close])
    return near
