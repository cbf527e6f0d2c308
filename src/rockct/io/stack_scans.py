"""Read raw data, a TIFF stack or a folder of slices as a CT scan, in HU."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.fill import corner_value, has_sharp_edge, without_fill
from rockct.io.pictures import TIFF_SUFFIXES
from rockct.io.raw_layout import Shape, describe_type, raw_layout
from rockct.io.stacks import Stack, open_stack
from rockct.units import AIR_HU
from rockct.volume import Image, Scan

RAW_SUFFIXES = (".raw", ".bin", ".vol")
STACK_SUFFIXES = (*RAW_SUFFIXES, *TIFF_SUFFIXES, ".npy")
USUAL_OFFSETS_HU = (0, -1000, -1024, -32768, -32768 - 1024)
"""What programs leave to be added: nothing, or what they took to make CT numbers unsigned."""
AIR_WITHIN_HU = 100.0
"""Noise and a scanner's calibration leave air this near to its true value."""
ABOVE_AIR_HU = 800.0
"""What reads this far above air is solid, or at least as dense as oil."""
LEAST_AIR, LEAST_SOLID = 0.05, 0.005
"""The shares of a slice that air, and what reads well above it, cover if air can be recognised."""
MOST_ROCK_HU = 10_000.0
"""No rock reads more, so larger numbers are not HU."""
LEAST_PIXEL_MM, MOST_PIXEL_MM = 0.001, 5.0
"""A pixel beyond these is no scanner's, but a default that some program wrote."""


def is_stack_file(path: Path) -> bool:
    return path.suffix.lower() in STACK_SUFFIXES and path.is_file()


def open_stack_scan(
    path: Path,
    *,
    shape: Shape | None,
    dtype: str | None,
    spacing_mm: tuple[float, float, float] | None,
    hu_offset: float | None,
) -> tuple[Scan, list[str]]:
    """Open a stack as a scan in HU, with warnings. `shape` and `spacing_mm` are as z, y, x."""
    notes = []
    if path.is_file() and path.suffix.lower() not in (*TIFF_SUFFIXES, ".npy"):
        if not shape:
            raise InputError(
                f"{path} is raw data, which does not say what it holds. Give --shape and "
                "--spacing-mm, each as Z,Y,X: slices, rows, columns."
            )
        why = "as given" if dtype else "which gives the smoothest image"
        shape, dtype = raw_layout(path, shape, dtype)
        stack = open_stack(path, shape=shape, dtype=dtype, has_cubic_voxels=False)
        notes.append(f"Raw data, read as {describe_type(dtype)}, {why}.")
    else:
        stack = open_stack(path)
        notes.append("A folder of slices." if path.is_dir() else "A stack of slices in one file.")
    notes.append(f"The spacing is {'as given' if spacing_mm else 'that in the file'}.")
    step_mm, row_mm, column_mm = spacing_mm or _own_spacing_mm(path, stack)
    slices, rows, columns = stack.shape
    if (stored := stack.plane(0).dtype).itemsize == 1:
        raise InputError(f"{path} has 8 bits, too few for CT numbers. Export it with 16, in HU.")

    def read(index: int) -> Image:
        image = stack.plane_like(index, stored)
        return np.array(image, np.int16 if stored.name == "int16" else np.float32)

    frame, positions_mm = np.diag([column_mm, row_mm, 1, 1]), np.arange(slices) * step_mm
    scan = Scan(stack.name, (rows, columns), frame, positions_mm, read, notes=tuple(notes))
    warnings = list(stack.warnings)
    if hu_offset is None:
        hu_offset, about_offset = _guess_offset_hu(path, scan)
        warnings += about_offset
    scan, about_fill = without_fill(with_offset(scan, hu_offset))
    return scan, warnings + about_fill


def with_offset(scan: Scan, offset_hu: float) -> Scan:
    """The scan with a number added to every voxel."""
    if not offset_hu:
        return replace(scan, notes=(*scan.notes, "Its numbers were taken as HU."))

    def read(index: int) -> Image | None:
        image = scan.read(index)
        return None if image is None else image.astype(np.float32) + np.float32(offset_hu)

    note = f"{offset_hu:+g} was added to its numbers to make them HU."
    return replace(scan, read=read, notes=(*scan.notes, note))


def _own_spacing_mm(path: Path, stack: Stack) -> tuple[float, ...]:
    spacing_mm = tuple(side_um / 1e3 for side_um in stack.spacing_um)
    if len(spacing_mm) < 3 or not LEAST_PIXEL_MM <= spacing_mm[2] <= MOST_PIXEL_MM:
        raise InputError(
            f"{path} does not say how large its voxels are. Give --spacing-mm Z,Y,X: the distance "
            "between slices, and then between rows and between columns."
        )
    return spacing_mm


def _guess_offset_hu(path: Path, scan: Scan) -> tuple[float, list[str]]:
    """The usual offset that brings the air in the image to -1000, and warnings."""
    # The slice with most contrast is not in a gap.
    image = max(scan.spread_slices(5).values(), key=lambda each: np.nan_to_num(each).std())
    air = _air_level(image)
    if air is None:
        is_masked = not np.isfinite(image).all() or corner_value(image) is not None
        if is_masked and np.nanmedian(image[image != image[0, 0]]) < MOST_ROCK_HU:
            return 0, [
                f"{scan.name} shows no air by which to check its numbers, and they were taken as "
                "HU. If they are not, give --hu-offset, such as -1024."
            ]
    else:
        offset_hu = min(USUAL_OFFSETS_HU, key=lambda each: abs(air + each - AIR_HU))
        if abs(air + offset_hu - AIR_HU) <= AIR_WITHIN_HU:
            guessed = (
                f"Air reads {air:.0f} in {scan.name}, so {offset_hu:+g} was added to make its "
                "numbers HU. If the export used another offset, give it with --hu-offset."
            )
            return offset_hu, [guessed] if offset_hu else []
    raise InputError(
        f"{path} does not seem to be in HU: its darkest parts read "
        f"{np.nanquantile(image, LEAST_AIR) if air is None else air:.0f}, and not -1000 as air "
        "does. If it holds CT numbers, give with --hu-offset what must be added to them, which "
        "may be 0. Other grey values must be scaled so that air is -1000 and water 0."
    )


def _air_level(image: Image) -> float | None:
    """What the darkest even part of a slice reads, apart from its padding or fill."""
    values = image[np.isfinite(image)]
    if (corner := corner_value(image)) is not None:
        near = np.abs(values - corner) < AIR_WITHIN_HU / 2
        # Air without noise is all of the corners' value; padding is not air's.
        if has_sharp_edge(image, corner) or np.mean(near & (values != corner)) > LEAST_AIR:
            values = values[values != corner]
    darkest = np.quantile(values, LEAST_AIR / 4) if values.size else 0
    air = values[values < darkest + 2 * AIR_WITHIN_HU]
    # A masked core has a darkest part too, but nothing that is far brighter.
    solid = values[values > darkest + ABOVE_AIR_HU]
    is_air = air.size > LEAST_AIR * values.size and solid.size > LEAST_SOLID * values.size
    return float(np.median(air)) if is_air else None
