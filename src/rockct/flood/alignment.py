"""Bring every scan of an experiment onto the plug as it lay in the first reference."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.flood.drift import VialLevel, vial_level
from rockct.flood.mounting import Placed, overview, overview_slices, plug_shift
from rockct.flood.plug import PlugRegion, changed_plug, densest_body, plug_slices, plug_track
from rockct.geometry.circles import Circle, Track
from rockct.geometry.morphology import bounding_window
from rockct.geometry.registration import Movement, Registration
from rockct.rounding import shown_beyond
from rockct.volume import FloatArray, Image, Mask, Scan, starting_at

MARGIN_MM = 9.0
"""Kept around the plug: its sleeve, and room for the filters and for a tilt."""
LEAST_OVERLAP = 0.3
"""Scans that share fewer of their slices than this were not meant to be compared."""
MOST_DRIFT_HU = 200.0
"""A vial that changes by more is not the same vial."""
GOOD_MATCH, CLEARLY_BETTER = 0.15, 0.6
"""A texture with more mismatch is tried end for end, which must lower that to this share."""
FEWEST_TO_TRIM = 8
"""A plug of no more slices than this cannot spare two at each end."""
FEWEST_TO_TURN = 8
"""Voxels along each axis. A smaller scan has too little texture to show which way it lay."""


@dataclass(frozen=True, eq=False)
class Aligned:
    """A scan within the frame's window, less the vial's drift; NaN where it has no data."""

    name: str
    voxels: Image
    movement: Movement
    vial_hu: FloatArray | None
    """The vial's drift in each slice."""
    drift_noise_hu: float
    images: dict[int, Image]
    """Some whole slices as they were scanned, in which the holder is read."""
    is_turned_round: bool = False
    """Whether the plug lay end for end."""

    @property
    def has_slid(self) -> bool:
        """Whether the plug had moved along its axis."""
        *_, along_mm = self.movement.shift_mm
        return bool(along_mm)

    def without_blurred_ends(self, plug: PlugRegion) -> Image:
        """The voxels, less the plug's end slices if undoing a slide mixed the end pieces in."""
        if self.has_slid and len(plug.slices) > FEWEST_TO_TRIM:
            for end, inward in ((plug.slices[0], 1), (plug.slices[-1], -1)):
                if 0 < end < len(self.voxels) - 1:
                    self.voxels[[end, end + inward]] = np.nan
        return self.voxels


class Frame:
    """The window around the plug in the first reference, whose slices are evenly spaced."""

    def __init__(
        self, first: Placed, around: Circle, vial: Circle | None, *, register: bool
    ) -> None:
        self.first, self.base, self._vial = first, first.straight, vial
        base, self._around = self.base, around
        self.window = around.grown(MARGIN_MM / base.pixel_mm).window(base.shape)
        self.circle = Circle(
            around.column - self.window[1].start, around.row - self.window[0].start, around.radius
        )
        self._overview = overview(base)
        self.voxels, _ = self._read(base, (0, 0))
        self._registration = (
            Registration(self.voxels, self.circle, base.pixel_mm, base.step_mm)
            if register
            else None
        )
        self._vial_level = self._steadiest_vial(first, vial, vial) if vial else None

    @property
    def is_registered(self) -> bool:
        return self._registration is not None

    @property
    def ijk_to_lps(self) -> FloatArray:
        matrix = self.base.frame @ np.diag([1, 1, self.base.step_mm, 1])
        return starting_at(matrix, (0, self.window[0].start, self.window[1].start))

    def align(self, placed: Placed, *, may_be_turned_round: bool = False) -> Aligned:
        """Undo a scan's movement, and the drift that the vial shows."""
        scan, level = placed.straight, self._vial_level
        images = overview_slices(scan)
        if placed is self.first:
            vial_hu, noise_hu = (np.zeros(len(scan)), level.noise_hu) if level else (None, 0.0)
            return Aligned(scan.name, self.voxels, Movement(), vial_hu, noise_hu, images)
        jump = (0, 0)
        if self._registration:
            jump = plug_shift(self._overview, overview(scan), self._around, scan.pixel_mm)
        voxels, coverage = self._read(scan, jump)
        if coverage < LEAST_OVERLAP:
            share = shown_beyond(coverage, ".0%", LEAST_OVERLAP)
            raise InputError(
                f"{scan.name} and {self.base.name} overlap in only {share} of their slices. "
                "Scan the same stretch each time, with the table's zero left as it was."
            )
        residual = self._registration.find(voxels) if self._registration else Movement()
        vial_hu, noise_hu = None, 0.0
        if self._vial and level:
            now = self._steadiest_vial(placed, self._vial, self._moved(self._vial, jump, residual))
            vial_hu, noise_hu = now.hu - level.hu, now.noise_hu
            if abs(vial_hu.mean()) > MOST_DRIFT_HU:
                raise InputError(
                    f"The drift vial reads {now.hu.mean():.0f} HU in {scan.name} and "
                    f"{level.hu.mean():.0f} HU in {self.base.name}. It has moved, or the scans are "
                    "at different voltages. Check its circle, or leave [drift] out."
                )
            voxels -= vial_hu[:, np.newaxis, np.newaxis].astype(np.float32)
        turned = self._turned_round(voxels, residual) if may_be_turned_round else None
        if turned:
            voxels, residual = turned
        if self._registration:
            voxels = self._registration.undo(voxels, residual)
        lean_rows, lean_columns = np.degrees(
            np.arctan((placed.lean - self.first.lean) * scan.pixel_mm)
        )
        movement = Movement(
            tuple(np.add(residual.shift_mm, np.multiply((*jump[::-1], 0), scan.pixel_mm)).tolist()),
            tuple(np.add(residual.turn_degrees, (-lean_rows, lean_columns, 0)).tolist()),
        )
        return Aligned(scan.name, voxels, movement, vial_hu, noise_hu, images, bool(turned))

    def find_plug(
        self, others: Sequence[Aligned], rim_px: float, *, circle_is_given: bool
    ) -> PlugRegion:
        """Find the plug by the aligned reference that differs most from the first."""
        rows, columns = self.voxels.shape[1:]
        inside = self.circle.mask((slice(0, rows), slice(0, columns)))
        other = max(
            others, key=lambda each: abs(np.nanmedian((each.voxels - self.voxels)[:, inside]))
        )
        change, has_slid = other.voxels - self.voxels, other.has_slid
        slices = plug_slices(change, self.voxels, self.circle, has_slid=has_slid)
        track = Track(self.circle)
        if not circle_is_given:
            track = plug_track(change, self.voxels, self.circle, slices, self.base.pixel_mm)
        return PlugRegion.from_track(track, slices, self.voxels.shape, rim_px)

    def _turned_round(self, voxels: Image, found: Movement) -> tuple[Image, Movement] | None:
        """The scan end for end and the movement left in it, if its texture then matches."""
        registration = self._registration
        if not registration or min(voxels.shape) < FEWEST_TO_TURN:
            return None
        if (mismatch := registration.mismatch(voxels, found)) < GOOD_MATCH:
            return None
        columns = np.arange(voxels.shape[2])
        mirrored = np.clip(round(2 * self.circle.column) - columns, 0, columns[-1])
        turned = np.ascontiguousarray(voxels[::-1, :, mirrored])
        movement = registration.find(turned)
        is_better = registration.mismatch(turned, movement) < CLEARLY_BETTER * mismatch
        return (turned, movement) if is_better else None

    def _steadiest_vial(self, placed: Placed, fixed: Circle, moved: Circle) -> VialLevel:
        """Read the vial where it is steadier, since it may be fixed to the table or the holder."""
        levels = [self._read_vial(placed.as_scanned, fixed)]
        if moved != fixed or placed.lean.any():
            levels.append(self._read_vial(placed.straight, moved))
        if self.first is not placed and self._vial_level:  # air is as steady as a vial
            usual_hu = self._vial_level.hu.mean()
            levels = [n for n in levels if abs(n.hu.mean() - usual_hu) <= MOST_DRIFT_HU] or levels
        return min(levels, key=lambda each: each.scatter_hu)

    def _read(self, scan: Scan, jump: tuple[int, int]) -> tuple[Image, float]:
        rows, columns = (
            np.clip(np.arange(part.start, part.stop) + by, 0, size - 1)
            for part, by, size in zip(self.window, jump, scan.shape, strict=True)
        )
        voxels, seen = np.full((len(scan), len(rows), len(columns)), np.nan, dtype=np.float32), 0
        for index, plane in enumerate(voxels):
            if (image := scan.read(index)) is not None:
                plane[:], seen = image.take(rows, axis=0).take(columns, axis=1), seen + 1
        return voxels, seen / len(scan)

    def _moved(self, circle: Circle, jump: tuple[int, int], residual: Movement) -> Circle:
        if not self._registration:
            return circle
        corner = np.array([self.window[1].start, self.window[0].start])
        point_mm = np.append(
            ((circle.column, circle.row) - corner) * self.base.pixel_mm,
            self._registration.centre_mm[2],
        )
        moved = self._registration.moved_point(point_mm, residual)[:2] / self.base.pixel_mm + corner
        column, row = np.rint(moved + jump[::-1] - (circle.column, circle.row)).tolist()
        shifted = Circle(circle.column + column, circle.row + row, circle.radius)
        return shifted if shifted.fits(self.base.shape) else circle

    def _read_vial(self, scan: Scan, circle: Circle) -> VialLevel:
        indices = circle.pixels(scan.shape)
        images = map(scan.read, range(len(scan)))
        blank = np.full(len(indices), np.nan)
        return vial_level(
            np.array([blank if image is None else image.take(indices) for image in images])
        )


def locate_plug(base: Scan, others: Sequence[Scan]) -> Circle:
    """Find the plug roughly, from the reference that differs most from the base."""
    first, changes = overview(base), []
    body = densest_body(first, base.pixel_mm)
    for scan in others:
        image = overview(scan)
        shift = plug_shift(first, image, body, base.pixel_mm)
        changes.append(np.roll(image, np.negative(shift), (0, 1)) - first)
    # The median is the drift, since most of an image is not plug.
    change = max(changes, key=lambda each: abs(float(each.mean() - np.median(each))))
    return changed_plug(change, first, body, base.pixel_mm)


def circle_around(mask: Mask) -> Circle:
    """A circle that holds a mask [z, y, x] of the plug."""
    if not mask.any():
        raise InputError("The plug's region is empty, or lies outside the scans.")
    rows, columns = bounding_window(np.asarray(mask.any(axis=0)))
    radius = max(rows.stop - rows.start, columns.stop - columns.start) / 2
    return Circle((columns.start + columns.stop - 1) / 2, (rows.start + rows.stop - 1) / 2, radius)
