"""Read a TIFF slice or stack, with the voxel size that ImageJ or the scanner noted in it."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from rockct.errors import InputError
from rockct.io.memory import require_room_to_unpack
from rockct.io.pictures import as_grey
from rockct.units import UM_PER_UNIT
from rockct.volume import Image

CENTIMETRE = 3
WHITE_IS_ZERO = 0
PRINTERS_DPI = (72, 96, 120, 144, 150, 200, 300, 600, 1200)
"""Picture editors write these, at times as dots per centimetre."""


@dataclass(frozen=True, eq=False)
class Tiff:
    """A TIFF file's image, with its `spacing_um` as z, y, x as far as that is known."""

    voxels: Image
    spacing_um: tuple[float, ...]
    notes: tuple[str, ...]


def read_tiff(path: Path) -> Tiff:
    """Read a TIFF's numbers as they are stored, mapped from the file if it is not compressed."""
    import tifffile

    with _refusing_damage(path), tifffile.TiffFile(path) as file:
        series = file.series[0]
        is_one_series = len(file.series) == 1 or len({page.shape for page in file.pages}) > 1
        if is_one_series and series.dataoffset is not None:
            kind = np.dtype(file.byteorder + series.dtype.char)
            voxels: Image = np.memmap(path, kind, "r", series.dataoffset, series.shape)
        else:
            require_room_to_unpack(path, sum(each.nbytes for each in file.series))
            voxels = _decode(file, path, is_one_series)
        if series.axes.endswith("S"):
            voxels = as_grey(voxels, path)
        spacing_um, notes = _spacing_um(file)
        if file.pages[0].photometric == WHITE_IS_ZERO:
            notes.append("Viewers show its 0 as white. Its numbers were taken as they are stored.")
    return Tiff(voxels, spacing_um if voxels.ndim > 2 else spacing_um[-2:], tuple(notes))


def _decode(file: Any, path: Path, is_one_series: bool) -> Image:
    try:
        return np.asarray(file.asarray() if is_one_series else file.asarray(range(len(file.pages))))
    except (ImportError, ValueError) as error:
        if isinstance(error, ValueError) and "imagecodecs" not in str(error):
            raise
    # Pillow has the LZW, zstd and fax decoders that tifffile leaves to another package.
    from PIL import Image as Pillow
    from PIL import ImageSequence

    first = file.pages[0]
    try:
        with Pillow.open(path) as picture:
            pages = [np.asarray(page) for page in ImageSequence.Iterator(picture)]
            is_inverted = first.photometric == WHITE_IS_ZERO and picture.mode in ("1", "L")
    except OSError as error:
        method = getattr(first.compression, "name", first.compression)
        raise InputError(
            f"{path} is damaged or cut short, or its compression, {method}, cannot be unpacked "
            f"here ({error}). Save it again without compression."
        ) from error
    voxels = np.stack(pages) if len(pages) > 1 else pages[0]
    voxels = voxels != 0 if voxels.dtype == bool else voxels
    return ~voxels if is_inverted else voxels  # Pillow gives what is shown


def _spacing_um(file: Any) -> tuple[tuple[float, ...], list[str]]:
    """What is known of z, y, x, and notes. Dots per inch are a printer's, and are ignored."""
    if file.is_ome and (sides_um := _ome_spacing_um(file.ome_metadata)):
        return sides_um, ["Its spacing is that in its OME description."]
    page, imagej = file.pages[0], file.imagej_metadata or {}
    unit = str(imagej.get("unit", "cm" if page.resolutionunit == CENTIMETRE else "")).lower()
    if unit not in UM_PER_UNIT or not all(page.resolution):
        return (), []
    across, down = page.resolution
    dpi = 2.54 * across
    if unit == "cm" and any(math.isclose(dpi, each, rel_tol=2e-3) for each in PRINTERS_DPI):
        return (), [f"Its resolution of {dpi:.0f} dpi is a printer's, and no voxel size."]
    z_um, y_um = (UM_PER_UNIT.get(str(imagej.get(f"{axis}unit", unit)).lower()) for axis in "zy")
    if not y_um:
        return (), []
    in_plane = (y_um / down, UM_PER_UNIT[unit] / across)
    if "spacing" in imagej and z_um:
        return (z_um * float(imagej["spacing"]), *in_plane), []
    return in_plane, []


def _ome_spacing_um(description: str) -> tuple[float, ...]:
    try:
        pixels = ElementTree.fromstring(description).find(".//{*}Pixels")
    except ElementTree.ParseError:
        return ()
    entries, sides_um = {} if pixels is None else pixels.attrib, []
    for axis in "XYZ":
        unit_um = UM_PER_UNIT.get(entries.get(f"PhysicalSize{axis}Unit", "um").lower())
        if not (unit_um and (size := entries.get(f"PhysicalSize{axis}"))):
            break
        sides_um.append(unit_um * float(size))
    return tuple(sides_um[::-1]) if len(sides_um) > 1 else ()


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    """Turn what tifffile raises or logs into an error that names the file.

    tifffile only logs a broken chain of pages, and returns the slices before the break.
    """
    complaints: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            complaints.append(record.getMessage())
        return False

    logging.getLogger("tifffile").addFilter(note)
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each codec has its own
        complaints.append(str(error))
    finally:
        logging.getLogger("tifffile").removeFilter(note)
    if complaints:
        raise InputError(f"{path} is no TIFF, or is damaged or cut short ({complaints[0]}).")
