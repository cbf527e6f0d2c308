"""A CT scan that is read one slice at a time, and the array types used everywhere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Image = NDArray[Any]
"""CT numbers in HU, indexed [y, x]; integers where the file holds them so."""

Window = tuple[slice, slice]
"""The rows and columns of a part of an image."""
Box = tuple[slice, slice, slice]
"""A part of a volume, [z, y, x]."""

POSITION_ROUNDING = 0.05
"""Files give positions to a few digits, which moves them by less than this share of a step."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Parallel slices in the order in which they were scanned.

    `frame` maps (column, row, position in mm, 1) to the scanner's LPS coordinates in mm.
    `positions_mm` starts at 0 and rises. `read` returns None for a slice that is missing.
    """

    name: str
    shape: tuple[int, int]
    frame: FloatArray
    positions_mm: FloatArray
    read: Callable[[int], Image | None]
    kv: float | None = None
    kernel: str = ""
    """The reconstruction kernel's name, if the file gives it."""
    scanner: str = ""
    """The scanner's maker and model, likewise."""
    kev: float | None = None
    """The energy of a virtual monoenergetic image, which has no `kv`."""
    source: str = ""
    """The folder that it was read from, if its name is not a file's."""
    notes: tuple[str, ...] = ()
    """How it was read, in short sentences."""

    def __len__(self) -> int:
        return len(self.positions_mm)

    @property
    def pixel_mm(self) -> float:
        """The distance between neighbouring columns."""
        return float(np.linalg.norm(self.frame[:3, 0]))

    @property
    def step_mm(self) -> float:
        """The usual distance between slices."""
        return usual_step_mm(self.positions_mm)

    def reversed(self) -> "Scan":
        """The same scan, counted from its other end."""
        length_mm = self.positions_mm[-1]
        frame = self.frame.copy()
        frame[:3, 3] += length_mm * frame[:3, 2]
        frame[:3, 2] *= -1
        return replace(
            self,
            frame=frame,
            positions_mm=length_mm - self.positions_mm[::-1],
            read=lambda index: self.read(len(self) - 1 - index),
        )

    def spread_slices(self, count: int, within: range | None = None) -> dict[int, Image]:
        """Up to `count` slices spread evenly along the scan, by index."""
        chosen = spread(range(len(self)) if within is None else within, count)
        images = {index: self.read(index) for index in chosen}
        return {index: image for index, image in images.items() if image is not None}


def scan_from_array(
    voxels: Image, ijk_to_lps: FloatArray, *, name: str, kv: float | None = None
) -> Scan:
    """View an array [z, y, x] as a scan; `ijk_to_lps` maps (x, y, z, 1) indices to mm."""
    frame = np.array(ijk_to_lps, dtype=float)
    step_mm = float(np.linalg.norm(frame[:3, 2]))
    frame[:3, 2] /= step_mm
    slices, rows, columns = voxels.shape
    return Scan(name, (rows, columns), frame, np.arange(slices) * step_mm, voxels.__getitem__, kv)


def known_mean(values: FloatArray) -> float | None:
    """The mean of the values that are not missing, or None if all are."""
    return float(np.nanmean(values)) if np.isfinite(values).any() else None


def spread(indices: Sequence[int], count: int) -> list[int]:
    """Up to `count` of the indices, evenly apart: the middle one of each of as many equal parts."""
    if not indices:
        return []
    middles = {int((part + 0.5) * len(indices) / count) for part in range(count)}
    return [indices[place] for place in sorted(middles)]


def usual_step_mm(positions_mm: FloatArray) -> float:
    """The median distance between neighbours; 1 mm for a single position."""
    return float(np.median(np.diff(positions_mm))) if len(positions_mm) > 1 else 1.0


def is_even(positions: FloatArray) -> bool:
    """Whether positions lie on a regular grid, but for rounding in the file they came from."""
    if len(positions) < 3:
        return True
    grid, step = np.linspace(positions[0], positions[-1], len(positions), retstep=True)
    return bool(np.abs(positions - grid).max() <= POSITION_ROUNDING * abs(step))


def starting_at(ijk_to_lps: FloatArray, start_zyx: Sequence[int]) -> FloatArray:
    """The matrix of the part of a volume whose first voxel is this one."""
    moved = ijk_to_lps.copy()
    moved[:3, 3] += ijk_to_lps[:3, :3] @ np.array(start_zyx[::-1])
    return moved
