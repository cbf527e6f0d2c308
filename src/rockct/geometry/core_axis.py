"""Find which of a stack's axes runs along the core, and cut slices across it."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.geometry.morphology import without_thin_parts
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, IntArray, Mask, Scan

Axis = Literal["z", "y", "x"]
"""From slice to slice, from row to row, and from column to column."""
AXES: tuple[Axis, ...] = ("z", "y", "x")

GLANCE_SLICES, STUDY_SLICES = 6, 48
COARSE_PIXELS = 128
LIGHTEST_SOLID_HU = -300.0
THINNEST_CORE_MM = 8.0
"""Barrels, trays and the table are thinner."""
WIDEST_CORE_MM = 160.0
LEAST_ROUND_FILL, MOST_ROUND_FILL = 0.68, 0.88
"""A disc fills 0.785 of its box, and a cylinder seen from its side all of it."""
ROUND_ASPECT, LONG_ASPECT = 1.25, 2.5
TILTS_DEGREES = np.arange(-8, 9, 2)
LESS_THAN_ROUND, LESS_THAN_OTHER = 0.5, 0.9
"""Another axis wins if it shows less than this share of the surface that z does: the first if the
core is round along z too, and otherwise the second."""
CUT_AREA = 0.8
"""An end slice with this share of the largest area lies within the body, and not at its side."""
LEAST_DEPTH = 0.3
"""The share of the longest column of solid that the core's has. Gaps leave it shorter than a
rod's."""


@dataclass(frozen=True)
class _Outline:
    """The largest body as seen along an axis: its box's sides down and across, and its share."""

    sides_mm: tuple[float, float]
    fill: float

    @property
    def aspect(self) -> float:
        return max(self.sides_mm) / min(self.sides_mm)

    @property
    def is_round(self) -> bool:
        return self.aspect < ROUND_ASPECT and LEAST_ROUND_FILL < self.fill < MOST_ROUND_FILL

    @property
    def is_lengthwise(self) -> bool:
        """A strip that is longer than any core is wide."""
        is_strip = self.aspect > LONG_ASPECT and self.fill > MOST_ROUND_FILL
        return is_strip and max(self.sides_mm) > WIDEST_CORE_MM


def find_axis(scan: Scan) -> Axis | None:
    """The axis along the core. None if the slices cut it lengthwise, but show only a part of it.

    It is z unless the image plainly says otherwise. A core shows least surface when it is seen from
    its end, and from there it is round, or from the side a long strip.
    """
    solid, sides_mm = _coarse(scan, GLANCE_SLICES)
    faces, seen = _faces_mm2(solid, sides_mm), _outline(solid, sides_mm, 0)
    if seen and seen.is_round and faces[0] <= 2 * faces.min():
        return "z"
    solid, sides_mm = _coarse(scan, STUDY_SLICES)
    faces, seen = _faces_mm2(solid, sides_mm), _outline(solid, sides_mm, 0)
    if not seen:
        return "z"
    least = int(faces.argmin())
    if seen.is_lengthwise:
        along = 1 + int(np.argmax(seen.sides_mm))
        return AXES[along] if least == along and not _is_cut(solid) else None
    from_end = _outline(solid, sides_mm, least) if least else None
    is_less = faces[least] < (LESS_THAN_ROUND if seen.is_round else LESS_THAN_OTHER) * faces[0]
    return AXES[least] if from_end and from_end.is_round and is_less else "z"


def axis_along(scan: Scan, direction: FloatArray) -> Axis:
    """The scan's axis that lies nearest to a direction in the scanner."""
    columns = scan.frame[:3, 2::-1]
    return AXES[int(np.abs(direction @ (columns / np.linalg.norm(columns, axis=0))).argmax())]


def resliced(scan: Scan, axis: Axis, *, labels: bool = False) -> Scan:
    """Slices across `axis`, with square pixels. The whole scan is held in memory.

    The old slices become rows: CT numbers are interpolated between them, and labels are not.
    """
    if axis == "z":
        return scan
    images = {index: image for index in range(len(scan)) if (image := scan.read(index)) is not None}
    known_mm = scan.positions_mm[list(images)]
    voxels = np.stack(list(images.values()), axis=1)
    along, across = scan.frame[:, 1], scan.frame[:, 0]
    if axis == "x":
        voxels, along, across = voxels.transpose(2, 1, 0), across, along
    step_mm, pixel_mm = float(np.linalg.norm(along)), float(np.linalg.norm(across))
    rows_mm = np.arange(known_mm[0], known_mm[-1] + pixel_mm / 100, pixel_mm)
    places = np.interp(rows_mm, known_mm, np.arange(len(known_mm)))
    before = (np.rint(places) if labels else places).astype(int)
    after = np.minimum(before + 1, len(known_mm) - 1)
    share = (places - before).astype(np.float32)[:, np.newaxis]

    def read(index: int) -> Image:
        plane = voxels[index]
        image: Image = (
            plane[before] if labels else (1 - share) * plane[before] + share * plane[after]
        )
        return image

    origin = scan.frame[:, 3] + known_mm[0] * scan.frame[:, 2]
    return replace(
        scan,
        shape=(len(rows_mm), voxels.shape[2]),
        frame=np.column_stack([across, pixel_mm * scan.frame[:, 2], along / step_mm, origin]),
        positions_mm=np.arange(len(voxels)) * step_mm,
        read=read,
    )


def _coarse(scan: Scan, slices: int) -> tuple[Mask, FloatArray]:
    """What is solid in a sample of the voxels, and the sides of the box that each stands for."""
    stride = math.ceil(max(scan.shape) / COARSE_PIXELS)
    images = [image[::stride, ::stride] for image in scan.spread_slices(slices).values()]
    hu = np.array(images) if images else np.full((1, 1, 1), AIR_HU)
    column_mm, row_mm = stride * np.linalg.norm(scan.frame[:3, :2], axis=0)
    solid_hu = hu[hu > LIGHTEST_SOLID_HU]
    level_hu = (np.quantile(solid_hu, 0.75) + AIR_HU) / 2 if solid_hu.size else 0
    length_mm = scan.positions_mm[-1] + scan.step_mm
    return hu > level_hu, np.array([length_mm / len(hu), row_mm, column_mm])


def _faces_mm2(solid: Mask, sides_mm: FloatArray) -> FloatArray:
    """The area of the surfaces that face along each axis."""
    counts = [np.count_nonzero(np.diff(solid, axis=axis)) for axis in range(3)]
    return np.asarray(counts * (sides_mm.prod() / sides_mm))


def _is_cut(solid: Mask) -> bool:
    """Whether the first or the last slice lies well within the body."""
    areas = solid.sum(axis=(1, 2))
    return bool(min(areas[0], areas[-1]) > CUT_AREA * areas.max())


def _outline(solid: Mask, sides_mm: FloatArray, axis: int) -> _Outline | None:
    """The shape of the largest thick body, as seen along an axis."""
    depth = solid.sum(axis=axis)
    down_mm, across_mm = np.delete(sides_mm, axis)
    pixel_mm = max(
        min(down_mm, across_mm),
        max(depth.shape * np.array([down_mm, across_mm])) / 4 / COARSE_PIXELS,
    )
    rows, columns = (
        _nearest(count, float(side_mm / pixel_mm))
        for count, side_mm in zip(depth.shape, (down_mm, across_mm), strict=True)
    )
    if not rows.size or not columns.size:
        return None
    seen = depth[np.ix_(rows, columns)] > LEAST_DEPTH * depth.max()
    labels, count = ndimage.label(without_thin_parts(seen, THINNEST_CORE_MM / 2 / pixel_mm))
    if not count:
        return None
    body = labels == 1 + np.bincount(labels.ravel())[1:].argmax()
    # The rim as complex numbers, turned a little each way to find the tightest box around it.
    points = np.argwhere(body & ~ndimage.binary_erosion(body)) @ (1, 1j)
    turned = np.outer(np.exp(1j * np.radians(TILTS_DEGREES)), points)
    boxes = np.array([np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)]).T + 1
    down, across = boxes[boxes.prod(axis=1).argmin()]
    area = np.count_nonzero(ndimage.binary_fill_holes(body))
    return _Outline((down * pixel_mm, across * pixel_mm), area / (down * across))


def _nearest(count: int, scale: float) -> IntArray:
    """The indices that stretch an axis of `count` pixels by `scale`."""
    return ((np.arange(int(count * scale)) + 0.5) / scale).astype(int)
