"""Put one scan on another's grid, by position in the scanner."""

from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Scan

SAME_PLACE = 0.05
"""Slices or pixels nearer than this share of their spacing need no interpolation."""
WIDEST_SPAN_STEPS = 2.5
"""Slices farther apart lie either side of a hole in the scan, which is not interpolated across."""


def on_grid_of(reference: Scan, scan: Scan, *, labels: bool = False) -> tuple[Scan, bool]:
    """`scan` with the slices and pixels of `reference`, and whether that takes interpolation.

    CT numbers are interpolated linearly and labels take the nearest voxel. Nothing is
    extrapolated: a slice that `scan` does not reach is missing.
    """
    to_scan = np.linalg.solve(scan.frame, reference.frame)
    tilt_mm = np.abs(to_scan[2, :2]) @ reference.shape[::-1]
    if tilt_mm > 0.5 * scan.step_mm:
        raise InputError(
            f"The slices of {scan.name} are not parallel to those of {reference.name}. "
            "Use the scanner's original axial series, or resample one onto the other."
        )
    positions_mm = to_scan[2, 2] * reference.positions_mm + to_scan[2, 3]
    step_mm, known_mm = scan.step_mm, scan.positions_mm.tolist()
    sources = [_sources(known_mm, step_mm, at, labels) for at in positions_mm.tolist()]
    if not any(sources):
        raise InputError(
            f"{scan.name} and {reference.name} do not overlap along the core. They must be "
            "scans of the same stretch, with the table's zero left as it was."
        )
    matrix = to_scan[1::-1, 1::-1]
    offsets = to_scan[1::-1, 3] + np.outer(reference.positions_mm, to_scan[1::-1, 2])
    only_shifted = (
        scan.shape == reference.shape
        and np.abs(matrix - np.eye(2)).max() * max(scan.shape) < SAME_PLACE
    )
    same_pixels = only_shifted and np.abs(offsets).max() < SAME_PLACE
    read_source = lru_cache(maxsize=2)(scan.read)

    def read(index: int) -> Image | None:
        found = [(read_source(source), weight) for source, weight in sources[index]]
        parts = [(image, weight) for image, weight in found if image is not None]
        if not parts or len(parts) < len(found):
            return None
        image, weight = parts[0]
        if len(parts) == 2:
            following, its_weight = parts[1]
            image = image * np.float32(weight) + following * np.float32(its_weight)
        if same_pixels:
            return image
        if only_shifted and not labels:
            return _shifted(image, offsets[index])
        resampled: Image = ndimage.affine_transform(
            image,
            matrix,
            offsets[index],
            reference.shape,
            output=image.dtype if labels else np.float32,
            order=0 if labels else 1,
            mode="grid-constant",
            cval=0 if labels else AIR_HU,
        )
        return resampled

    moved = replace(
        scan,
        shape=reference.shape,
        frame=reference.frame,
        positions_mm=reference.positions_mm,
        read=read,
    )
    return moved, not same_pixels or any(len(pair) == 2 for pair in sources)


def moved_back(scan: Scan, reference: Scan, plane_mm: FloatArray, along_mm: float) -> Scan:
    """`scan` with its place corrected, for a scene that it shows displaced from `reference`.

    The displacement is along the reference's (rows, columns) and its slices. No pixel changes.
    """
    rows, columns = plane_mm / reference.pixel_mm
    frame = scan.frame.copy()
    frame[:3, 3] -= reference.frame[:3, :3] @ (columns, rows, along_mm)
    return replace(scan, frame=frame)


def _shifted(image: Image, offsets_px: FloatArray) -> Image:
    """Each pixel from (rows, columns) farther on: a linear resampling, one axis at a time."""
    margin = int(min(np.abs(offsets_px).max(), max(image.shape))) + 2
    shifted = np.pad(image.astype(np.float32), margin, constant_values=AIR_HU)
    for offset, size in zip(offsets_px.clip(1 - margin, margin - 1), image.shape, strict=True):
        start, share = divmod(round(margin + offset, 4), 1)
        near = shifted[int(start) :][:size]
        if share:
            near = near + np.float32(share) * (shifted[int(start) + 1 :][:size] - near)
        shifted = near.T
    return np.ascontiguousarray(shifted)


def _sources(
    positions_mm: list[float], step_mm: float, at_mm: float, nearest_only: bool
) -> list[tuple[int, float]]:
    """The slices, with their weights, that make up the image at a position."""
    after = bisect_left(positions_mm, at_mm)
    around = [index for index in (after - 1, after) if 0 <= index < len(positions_mm)]
    nearest = min(around, key=lambda index: abs(positions_mm[index] - at_mm))
    if abs(positions_mm[nearest] - at_mm) <= (0.5 if nearest_only else SAME_PLACE) * step_mm:
        return [(nearest, 1.0)]
    if nearest_only or len(around) < 2:
        return []
    span_mm = positions_mm[after] - positions_mm[after - 1]
    weight = (at_mm - positions_mm[after - 1]) / span_mm
    if span_mm > WIDEST_SPAN_STEPS * step_mm:
        return []
    return [(after - 1, 1 - weight), (after, weight)]
