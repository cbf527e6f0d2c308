"""Binary morphology, quick enough to run several times on every slice.

scipy.ndimage takes milliseconds for a disc of this size, which is more than a slice costs to
read. Here the disc is an octagon, the sum of four line segments, and each segment is a few shifts
of the flattened image.
"""

import numpy as np

from rockct.volume import Mask, Window

LEVEL_SLOPE = 1e-9
"""A side of a hull that slopes less runs along a row, and limits no column."""
ROUNDING_PX = 1e-6
"""A pixel this near to a side of a hull lies on it."""


def erode(mask: Mask, radius_px: float) -> Mask:
    """Remove a layer of this thickness. What lies beyond the image counts as empty."""
    return _sweep(mask, radius_px, np.logical_and)


def dilate(mask: Mask, radius_px: float) -> Mask:
    """Add a layer of this thickness."""
    return _sweep(mask, radius_px, np.logical_or)


def without_thin_parts(mask: Mask, radius_px: float) -> Mask:
    """Keep what a disc of this radius can reach from inside (an opening)."""
    return dilate(erode(mask, radius_px), radius_px)


def fill_between(mask: Mask) -> Mask:
    """Add every pixel that has the mask on both sides, along its row or its column.

    A core's section is convex, so this closes its fractures and vugs and leaves its outline.
    """
    return _spans(mask, axis=0) | _spans(mask, axis=1)


def convex_hull(mask: Mask) -> Mask:
    """The smallest convex shape that holds a mask; empty if the mask is empty or a line."""
    from scipy.spatial import ConvexHull, QhullError

    rows = np.flatnonzero(mask.any(axis=1))
    first, last = mask[rows].argmax(axis=1), mask.shape[1] - 1 - mask[rows, ::-1].argmax(axis=1)
    try:
        sides = ConvexHull(np.column_stack([np.r_[rows, rows], np.r_[first, last]])).equations
    except (QhullError, ValueError):  # nothing, or a line
        return np.zeros_like(mask)
    left, right = np.full(len(mask), -np.inf), np.full(len(mask), np.inf)
    for along_rows, along_columns, offset in sides[np.abs(sides[:, 1]) > LEVEL_SLOPE]:
        column = -(along_rows * np.arange(len(mask)) + offset) / along_columns
        if along_columns > 0:
            right = np.minimum(right, column)
        else:
            left = np.maximum(left, column)
    columns = np.arange(mask.shape[1])
    hull: Mask = (columns >= left[:, None] - ROUNDING_PX) & (
        columns <= right[:, None] + ROUNDING_PX
    )
    hull[: rows[0]] = hull[rows[-1] + 1 :] = False
    return hull


def bounding_window(mask: Mask) -> Window:
    """The smallest window that holds a mask that is not empty."""
    rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)


def _spans(mask: Mask, axis: int) -> Mask:
    """The pixels from the mask's first to its last, on each line along an axis."""
    length = mask.shape[axis]
    index = np.expand_dims(np.arange(1, length + 1, dtype=np.int16), 1 - axis)
    last = (mask * index).max(axis=axis, keepdims=True)
    first = length + 1 - (mask * np.flip(index).copy()).max(axis=axis, keepdims=True)
    spans: Mask = (index >= first) & (index <= last)
    return spans


def _sweep(mask: Mask, radius_px: float, combine: np.ufunc) -> Mask:
    """Combine each pixel with all those in an octagon around it."""
    radius = round(radius_px)
    if radius < 1:
        return mask
    # A regular octagon's diagonal sides; one straight step must remain to fill their lattice.
    diagonal = min(round(0.293 * radius), (radius - 1) // 2)
    straight = radius - 2 * diagonal
    rows, columns = mask.shape
    width = columns + 2 * radius
    padded = np.zeros((rows + 2 * radius + 1, width), dtype=bool)
    padded[radius : radius + rows, radius : radius + columns] = mask
    flat, shift = padded.ravel(), 0
    for stride, reach in zip(
        (1, width, width + 1, width - 1), (straight, straight, diagonal, diagonal), strict=True
    ):
        covered = 1
        while covered <= 2 * reach:
            jump = min(covered, 2 * reach + 1 - covered)
            flat = combine(flat[: -jump * stride], flat[jump * stride :])
            covered += jump
        shift += reach * stride
    start = radius * width + radius - shift
    return flat[start : start + rows * width].reshape(rows, width)[:, :columns]
