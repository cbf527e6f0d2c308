"""Circles in a slice, and circles that follow a straight cylinder through a scan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from rockct.declaration import required
from rockct.errors import InputError
from rockct.geometry.morphology import bounding_window
from rockct.volume import FloatArray, IntArray, Mask, Window


@dataclass(frozen=True)
class Circle:
    """A circle in pixels; (0, 0) is the centre of the image's first pixel."""

    column: float = field(metadata=required("The centre's column, from 0.", unit="pixels"))
    row: float = field(metadata=required("The centre's row, from 0.", unit="pixels"))
    radius: float = field(metadata=required("The circle's radius.", unit="pixels"))

    def grown(self, by_px: float) -> "Circle":
        return replace(self, radius=self.radius + by_px)

    def distance_px(self, other: "Circle") -> float:
        """The distance between the two centres."""
        return float(np.hypot(self.column - other.column, self.row - other.row))

    def fits(self, shape: tuple[int, int]) -> bool:
        """Whether the whole circle lies within an image."""
        return all(
            self.radius - 1 <= centre <= size - self.radius
            for centre, size in zip((self.row, self.column), shape, strict=True)
        )

    def window(self, shape: tuple[int, int]) -> Window:
        """The part of an image that holds the circle."""
        rows, columns = (
            slice(max(0, int(centre - self.radius)), min(size, int(centre + self.radius) + 2))
            for centre, size in zip((self.row, self.column), shape, strict=True)
        )
        return rows, columns

    def mask(self, window: Window) -> Mask:
        """The pixels of a window whose centres lie in the circle."""
        rows, columns = np.ogrid[window]
        inside: Mask = (rows - self.row) ** 2 + (columns - self.column) ** 2 <= self.radius**2
        return inside

    def pixels(self, shape: tuple[int, int]) -> IntArray:
        """The circle's pixels, as indices into the flattened image."""
        window = self.window(shape)
        rows, columns = np.nonzero(self.mask(window))
        indices: IntArray = (rows + window[0].start) * shape[1] + columns + window[1].start
        return indices

    def rays(self, radii_px: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
        """Rows and columns, indexed [ray, radius], of points on rays from the centre."""
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)[:, np.newaxis]
        return self.row + np.sin(angles) * radii_px, self.column + np.cos(angles) * radii_px


@dataclass(frozen=True)
class Track:
    """A straight cylinder: its circle in slice 0, and how far that moves with each slice."""

    start: Circle
    columns_per_slice: float = 0.0
    rows_per_slice: float = 0.0

    def at(self, index: int) -> Circle:
        """The circle in a slice, to a quarter pixel so that neighbours can share one mask."""
        return Circle(
            self.start.column + round(4 * index * self.columns_per_slice) / 4,
            self.start.row + round(4 * index * self.rows_per_slice) / 4,
            self.start.radius,
        )


def check_circle(circle: Circle, shape: tuple[int, int], what: str) -> None:
    """Refuse a circle that the user gave for `what`, if it reaches beyond the image."""
    if not circle.fits(shape):
        raise InputError(
            f"The circle of {what} (column {circle.column:g}, row {circle.row:g}, radius "
            f"{circle.radius:g}) reaches beyond the image of {shape[1]} x {shape[0]} pixels. "
            "Circles are in pixels, counted from the top left."
        )


def fit_track(circles: Mapping[int, Circle]) -> Track:
    """The cylinder through circles found in some slices, unmoved by a few bad ones (Theil-Sen)."""
    indices = np.array(list(circles), dtype=float)
    centres = np.array([(circle.column, circle.row) for circle in circles.values()])
    first, second = np.triu_indices(len(indices), k=1)
    slopes = np.zeros(2)
    if len(indices) >= 3:
        spans = (indices[second] - indices[first])[:, np.newaxis]
        slopes = np.median((centres[second] - centres[first]) / spans, axis=0)
    column, row = np.median(centres - np.outer(indices, slopes), axis=0)
    radius = np.median([circle.radius for circle in circles.values()])
    return Track(Circle(float(column), float(row), float(radius)), *map(float, slopes))


def inscribed_circle(mask: Mask) -> Circle:
    """The largest circle inside a mask that is not empty."""
    window = bounding_window(mask)
    distance = ndimage.distance_transform_edt(np.pad(mask[window], 1))
    row, column = np.unravel_index(distance.argmax(), distance.shape)
    # The middle of the summit, so that a mirrored image gives the mirrored circle.
    rows, columns = np.nonzero(distance > distance.max() - 1)
    near = np.hypot(rows - row, columns - column) <= 3
    return Circle(
        float(columns[near].mean() + window[1].start - 1),
        float(rows[near].mean() + window[0].start - 1),
        float(distance.max()),
    )


def fit_circle(rows: FloatArray, columns: FloatArray) -> Circle:
    """The least-squares circle through points."""
    design = np.column_stack([2 * columns, 2 * rows, np.ones(len(rows))])
    column, row, constant = np.linalg.lstsq(design, columns**2 + rows**2)[0]
    return Circle(float(column), float(row), float(np.sqrt(constant + column**2 + row**2)))


def equivalent_circle(rows: IntArray, columns: IntArray) -> Circle:
    """The circle with the centre and the area of a set of pixels."""
    return Circle(float(columns.mean()), float(rows.mean()), float(np.sqrt(len(rows) / np.pi)))
