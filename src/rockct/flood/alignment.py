"""Bring every scan of an experiment onto the plug as it lay in the first reference."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.flood.drift import VialLevel, vial_level
from rockct.flood.plug import Plug, plug_slices, plug_track, rough_circle
from rockct.geometry.circles import Circle, Track
from rockct.geometry.morphology import bounding_window
from rockct.geometry.pairing import on_grid_of
from rockct.geometry.registration import Movement, Registration, whole_pixel_shift
from rockct.volume import FloatArray, Image, Mask, Scan, starting_at

MARGIN_MM = 9.0
"""Kept around the plug: its sleeve, and room for the filters and for a tilt."""


@dataclass(frozen=True, eq=False)
class Aligned:
    """A scan within the frame's window, less its drift; NaN where it has no data."""

    voxels: Image
    movement: Movement
    drift_hu: float | None
    drift_noise_hu: float

    def without_blurred_ends(self, plug: Plug) -> Image:
        """Undoing a slide mixes the end pieces into the plug's end slices, so those are dropped."""
        if self.movement.shift_mm[2] and len(plug.slices) > 8:
            for end, inward in ((plug.slices[0], 1), (plug.slices[-1], -1)):
                if 0 < end < len(self.voxels) - 1:
                    self.voxels[[end, end + inward]] = np.nan
        return self.voxels


class Frame:
    """The window around the plug in `base`, a scan with evenly spaced slices."""

    def __init__(self, base: Scan, around: Circle, vial: Circle | None, *, register: bool) -> None:
        self.base, self._vial = base, vial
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
        self._vial_level = self._read_vial(base, vial) if vial else None

    @property
    def ijk_to_lps(self) -> FloatArray:
        matrix = self.base.frame @ np.diag([1, 1, self.base.step_mm, 1])
        return starting_at(matrix, (0, self.window[0].start, self.window[1].start))

    def align(self, scan: Scan) -> Aligned:
        if scan is self.base:
            level = self._vial_level
            return Aligned(
                self.voxels, Movement(), 0.0 if level else None, level.noise_hu if level else 0.0
            )
        scan, _ = on_grid_of(self.base, scan)
        jump = whole_pixel_shift(self._overview, overview(scan)) if self._registration else (0, 0)
        voxels, coverage = self._read(scan, jump)
        if coverage < 0.3:
            raise InputError(
                f"{scan.name} and {self.base.name} overlap in only {coverage:.0%} of their slices. "
                "Scan the same stretch each time, with the table's zero left as it was."
            )
        residual = self._registration.find(voxels) if self._registration else Movement()
        drift_hu, noise_hu = None, 0.0
        if self._vial and self._vial_level:
            # The vial may be fixed to the holder or to the table; the steadier reading tells.
            places = {self._vial, self._moved(self._vial, jump, residual)}
            level = min(
                (self._read_vial(scan, place) for place in places), key=lambda each: each.scatter_hu
            )
            drift = level.hu - self._vial_level.hu
            voxels -= drift[:, np.newaxis, np.newaxis].astype(np.float32)
            drift_hu, noise_hu = float(drift.mean()), level.noise_hu
        if self._registration:
            voxels = self._registration.undo(voxels, residual)
        shift_mm = np.add(residual.shift_mm, np.multiply((jump[1], jump[0], 0), self.base.pixel_mm))
        return Aligned(
            voxels, replace(residual, shift_mm=tuple(shift_mm.tolist())), drift_hu, noise_hu
        )

    def find_plug(self, other: Image, rim_px: float, *, circle_is_given: bool) -> Plug:
        """`other` is the aligned reference that differs most from the base."""
        change = other - self.voxels
        slices = plug_slices(change, self.voxels, self.circle)
        track = Track(self.circle)
        if not circle_is_given:
            track = plug_track(change, self.voxels, self.circle, slices, self.base.pixel_mm)
        return Plug.from_track(track, slices, self.voxels.shape, rim_px)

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


def overview(scan: Scan) -> Image:
    """The mean of some slices from the middle half of a scan."""
    middle = range(len(scan) // 4, len(scan) - len(scan) // 4)
    images = scan.spread_slices(8, middle) or scan.spread_slices(len(scan))
    return np.asarray(np.mean(list(images.values()), axis=0, dtype=np.float32))


def locate_plug(base: Scan, others: Mapping[str, Scan]) -> Circle:
    """Roughly, from the reference that differs most from the base."""
    first, changes = overview(base), []
    for scan in others.values():
        image = overview(on_grid_of(base, scan)[0])
        changes.append(np.roll(image, np.negative(whole_pixel_shift(first, image)), (0, 1)) - first)
    return rough_circle(max(changes, key=lambda change: abs(float(change.mean()))), base.pixel_mm)


def circle_around(mask: Mask) -> Circle:
    """A circle that holds a mask [z, y, x] of the plug."""
    if not mask.any():
        raise InputError("The plug's region is empty, or lies outside the scans.")
    rows, columns = bounding_window(np.asarray(mask.any(axis=0)))
    radius = max(rows.stop - rows.start, columns.stop - columns.start) / 2
    return Circle((columns.start + columns.stop - 1) / 2, (rows.start + rows.stop - 1) / 2, radius)
