"""Read a micro-CT image, however it is stored, or just a part of it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from rockct.errors import InputError
from rockct.io.amira import read_amira
from rockct.io.arrays import read_bytes, read_mat, read_npz
from rockct.io.memory import available_bytes
from rockct.io.nrrd import shown_name
from rockct.io.pictures import PICTURE_SUFFIXES, TIFF_SUFFIXES, as_grey, pictures_in, read_picture
from rockct.io.raw_layout import check_cubic_order, describe_type, smoothest_type
from rockct.io.text import require_path
from rockct.io.tiff import read_tiff
from rockct.io.volume_headers import is_size_only, stated_units_um
from rockct.io.volumes import is_volume_file, read_volume
from rockct.progress import Progress, no_progress, tracked
from rockct.volume import Box, FloatArray, Image, is_even

LONGEST_SIDE = 60_000
PORE_VALUE_KEY = "rockct_pore_value"
RAW_TYPES = {1: ("u1",), 2: ("<u2", ">u2", "<i2", ">i2"), 4: ("<f4", ">f4"), 8: ("<f8", ">f8")}
"""The types that raw data may have, by the bytes in a voxel and likeliest first."""
MICRON_MM = 0.001
"""Rounding to this moves a slice, and the grid between the end slices, by half of it each."""


@dataclass(frozen=True, eq=False)
class Stack:
    """An image [z, y, x] that has not been read yet.

    `spacing_um` is z, y, x as far as it is known. `frame` maps (x, y, z, 1) indices to LPS mm.
    """

    name: str
    shape: tuple[int, ...]
    plane: Callable[[int], Image]
    spacing_um: tuple[float, ...] = ()
    frame: FloatArray | None = None
    pore_value: float | None = None
    warnings: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    """How the file was read."""
    is_unit_stated: bool = True
    """If not, the spacing was taken to be in millimetres."""
    unit_doubt: str = ""
    """Says so, if another unit was guessed."""

    def plane_like(self, index: int, dtype: np.dtype[Any]) -> Image:
        """A slice, which must have the stack's size and this type."""
        plane = self.plane(index)
        if plane.shape != self.shape[1:] or plane.dtype != dtype:
            raise InputError(
                f"Slice {index} of {self.name} differs from the first in size or bit depth. "
                "Move previews and other pictures out of the folder."
            )
        return plane

    def read(self, box: Box, progress: Progress = no_progress) -> Image:
        """Read a part of the image into memory, unless there is too little free."""
        first = self.plane(box[0].start)[box[1:]]
        indices = range(box[0].start, box[0].stop)
        if (needed := len(indices) * first.nbytes) > available_bytes():
            raise InputError(
                f"{self.name} takes {needed / 1e9:.1f} GB, more than is free. Give --crop."
            )
        voxels = np.empty((len(indices), *first.shape), first.dtype.newbyteorder("="))
        for index in tracked(indices, "Reading slices", progress):
            voxels[index - indices.start] = self.plane_like(index, first.dtype)[box[1:]]
        if voxels.dtype.kind == "f" and not np.isfinite(voxels.sum(dtype=float)):
            raise InputError(f"{self.name} has voxels that are not numbers. Crop or replace them.")
        return voxels.view(np.uint8) if voxels.dtype == bool else voxels


def open_stack(
    path: Path,
    *,
    shape: tuple[int, int, int] | None = None,
    dtype: str | None = None,
    has_cubic_voxels: bool = True,
) -> Stack:
    """Open an image file or a folder of slices, of any format that RockCT reads.

    `shape`, as z, y, x, and `dtype` describe a raw file. With cubic voxels they are checked.
    """
    require_path(path)
    suffix = path.suffix.lower()
    if path.is_dir():
        files = pictures_in(path)
        stack = _folder(path, files) if len(files) > 1 else _dicom(path)
    elif suffix in TIFF_SUFFIXES:
        tiff = read_tiff(path)
        stack = replace(_array(path, tiff.voxels), spacing_um=tiff.spacing_um, notes=tiff.notes)
    elif suffix in PICTURE_SUFFIXES:
        stack = _array(path, as_grey(read_picture(path), path))
    elif suffix == ".npy":
        stack = _npy(path)
    elif suffix in (".npz", ".mat"):
        name, voxels = (read_npz if suffix == ".npz" else read_mat)(path)
        note = f"Its array '{name}' was read, with its indices as z, y, x."
        stack = replace(_array(path, voxels), notes=(note,))
    elif suffix == ".am":
        stack = _amira(path)
    elif is_volume_file(path):
        stack = _volume(path)
    elif not shape and _is_dicom(path):
        stack = _dicom(path)
    else:
        stack = _raw(path, shape, dtype, has_cubic_voxels)
    if not 0 < min(stack.shape) <= max(stack.shape) <= LONGEST_SIDE:
        raise InputError(f"{path} has the shape {stack.shape}; a side may be 1 to {LONGEST_SIDE}.")
    return stack


def _array(path: Path, voxels: Image) -> Stack:
    voxels = voxels[np.newaxis] if voxels.ndim == 2 else voxels
    if voxels.ndim != 3 or voxels.dtype.kind not in "buif":
        raise InputError(f"{path} holds {voxels.dtype} of shape {voxels.shape}, not a grey image.")
    return Stack(shown_name(path), voxels.shape, voxels.__getitem__)


def _npy(path: Path) -> Stack:
    try:
        return _array(path, np.load(path, mmap_mode="r", allow_pickle=False))
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is no plain array, or is cut short ({error}).") from error


def _raw(
    path: Path, shape: tuple[int, int, int] | None, dtype: str | None, has_cubic_voxels: bool
) -> Stack:
    data = read_bytes(path)
    size = data.size
    if not shape:
        raise InputError(
            f"{path} is of no known format. If it is raw data ({size} bytes), give --shape Z,Y,X."
        )
    fitting = RAW_TYPES.get(size // math.prod(shape), RAW_TYPES[1])
    try:
        kind = np.dtype(dtype or fitting[0])
    except TypeError as error:
        raise InputError(
            f"dtype cannot be '{dtype}'. Use uint8, uint16, >u2 or the like."
        ) from error
    if size != (needed := math.prod(shape) * kind.itemsize) or kind.kind not in "buif":
        raise InputError(
            f"{path} has {size} bytes, but {' x '.join(map(str, shape))} voxels of {kind} take "
            f"{needed}. Check --shape and --dtype, and that the file is whole and has no header."
        )
    warnings = []
    if not dtype and kind.itemsize > 1:
        kind = np.dtype(smoothest_type(data, fitting))
        warnings.append(
            f"The raw file was read as {describe_type(kind.str)}. If not, give --dtype."
        )
    voxels = data.view(kind).reshape(shape)
    if has_cubic_voxels:
        warnings += check_cubic_order(path, voxels)
    note = "Raw data, in the shape given, with x changing fastest."
    return replace(_array(path, voxels), warnings=warnings, notes=(note,))


def _volume(path: Path) -> Stack:
    voxels, frame, header = read_volume(path)
    is_ours, is_stated = header.get(PORE_VALUE_KEY) == "1", stated_units_um(path) is not None
    numbers_mm = np.linalg.norm(frame[:3, :3], axis=0)
    unit_doubt = ""
    # Imperial College's images give ElementSize in micrometres. Nothing scans pores at over 1 mm.
    if is_size_only(path) and numbers_mm.min() > 1:
        frame[:3] /= 1e3
        unit_doubt = f"The ElementSize in {path.name} was taken to be in micrometres."
    note = "Its header names the unit of its spacing."
    if not is_stated:
        note = unit_doubt or "Its spacing was read as millimetres, as is usual in this format."
    return replace(
        _array(path, voxels),
        spacing_um=_spacing_um(frame, len(voxels)),
        frame=frame,
        pore_value=1.0 if is_ours else None,
        notes=(note,),
        is_unit_stated=is_stated or is_ours,
        unit_doubt=unit_doubt,
    )


def _amira(path: Path) -> Stack:
    lattice = read_amira(path)
    unit = "the unit that it names" if lattice.unit_um else "millimetres, since it names no unit"
    return replace(
        _array(path, lattice.voxels),
        spacing_um=tuple(side * (lattice.unit_um or 1e3) for side in lattice.spacing),
        notes=(f"An Amira lattice, whose bounding box was read in {unit}.",),
        is_unit_stated=bool(lattice.unit_um),
    )


def _is_dicom(path: Path) -> bool:
    from rockct.io.dicom import is_dicom_file  # pydicom is slow to import, and seldom needed

    return is_dicom_file(path)


def _dicom(path: Path) -> Stack:
    from rockct.io.dicom import choose_series, find_series, listing, open_slices

    found = choose_series(find_series(path), ())
    if len(found) > 1:
        raise InputError(
            f"{path} holds several series. Give one a folder of its own.{listing(found)}"
        )
    scan, warnings = open_slices(found[0])
    if len(scan) != len(found[0].headers) or not _is_even_to_a_micron(scan.positions_mm):
        cause = warnings[0] if warnings else "Its slices are unevenly spaced."
        raise InputError(f"{path}: {cause} A pore space needs every slice, evenly spaced.")
    # Rounded positions make each step a little wrong, and their median too, but not their mean.
    step_mm = scan.positions_mm[-1] / (len(scan) - 1) if len(scan) > 1 else scan.step_mm
    frame = scan.frame @ np.diag([1, 1, step_mm, 1])

    def plane(index: int) -> Image:
        return np.asarray(scan.read(index), dtype=np.float32)

    spacing_um = _spacing_um(frame, len(scan))
    return Stack(path.name, (len(scan), *scan.shape), plane, spacing_um, frame, warnings=warnings)


def _is_even_to_a_micron(positions_mm: FloatArray) -> bool:
    """Whether slices are evenly spaced, in a file that may give their positions to 0.001 mm."""
    grid_mm = np.linspace(positions_mm[0], positions_mm[-1], len(positions_mm))
    return is_even(positions_mm) or bool(np.abs(positions_mm - grid_mm).max() <= MICRON_MM)


def _spacing_um(frame: FloatArray, slices: int) -> tuple[float, ...]:
    """A voxel's sides as z, y, x. A single slice has no z."""
    sides_um = tuple((1e3 * np.linalg.norm(frame[:3, :3], axis=0))[::-1].tolist())
    return sides_um if slices > 1 else sides_um[1:]


def _slice_numbers(slices: list[Path]) -> list[int]:
    """Each slice's number: the last one in its name that changes, as the 16 of '16bit' does not."""
    by_file = [[int(digits) for digits in re.findall(r"\d+", file.stem)] for file in slices]
    changing = [numbers for numbers in zip(*by_file, strict=True) if len(set(numbers)) > 1]
    return list(changing[-1]) if changing else [0] * len(slices)


def _folder(folder: Path, files: list[Path]) -> Stack:
    """A folder's slices: the largest family of names that differ only in their numbers."""
    families: dict[str, list[Path]] = {}
    for file in files:
        families.setdefault(re.sub(r"\d+", "#", file.name.lower()), []).append(file)
    slices, *others = sorted(families.values(), key=len, reverse=True)
    if others and 2 * len(others[0]) > len(slices):
        raise InputError(
            f"{folder} holds more than one set of pictures, such as {slices[0].name} and "
            f"{others[0][0].name}. Give the slices a folder of their own."
        )
    first = open_stack(slices[0])
    if first.shape[0] > 1:
        raise InputError(f"{slices[0]} is a stack, not a slice. Give that file, not its folder.")
    warnings = [f"Not used: {family[0].name} and its like." for family in others]
    if (steps := set(np.diff(_slice_numbers(slices)).tolist())) - {1}:
        warnings.append(
            f"The slices' numbers rise by up to {max(steps)}, so some may be missing. "
            "They were taken as neighbours."
        )
    return Stack(
        folder.resolve().name,
        (len(slices), *first.shape[1:]),
        lambda index: open_stack(slices[index]).plane(0),
        first.spacing_um,
        warnings=warnings,
        notes=(f"The slices are {slices[0].name} to {slices[-1].name}.", *first.notes),
    )
