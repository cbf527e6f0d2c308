"""Read a TIFF slice or stack, with the voxel size that ImageJ or the scanner noted in it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from rockct.errors import InputError
from rockct.io.memory import available_bytes
from rockct.io.pictures import as_grey
from rockct.units import UM_PER_UNIT
from rockct.volume import Image

CENTIMETRE = 3


def read_tiff(path: Path) -> tuple[Image, tuple[float, ...]]:
    """Grey voxels, mapped from the file if it is not compressed, and what is known of z, y, x."""
    import tifffile

    with _refusing_damage(path), tifffile.TiffFile(path) as file:
        series = file.series[0]
        is_one_series = len(file.series) == 1 or len({page.shape for page in file.pages}) > 1
        if is_one_series and series.dataoffset is not None:
            kind = np.dtype(file.byteorder + series.dtype.char)
            voxels: Image = np.memmap(path, kind, "r", series.dataoffset, series.shape)
        else:
            needed = sum(each.nbytes for each in file.series)
            if needed > available_bytes():
                raise InputError(f"{path} unpacks to {needed / 1e9:.1f} GB, more than is free.")
            voxels = _decode(file, path, is_one_series)
        if series.axes.endswith("S"):
            voxels = as_grey(voxels, path)
        spacing_um = _spacing_um(file.pages[0], file.imagej_metadata or {})
    return voxels, spacing_um if voxels.ndim > 2 else spacing_um[-2:]


def _decode(file: Any, path: Path, is_one_series: bool) -> Image:
    try:
        return np.asarray(file.asarray() if is_one_series else file.asarray(range(len(file.pages))))
    except (ImportError, ValueError) as error:
        if "imagecodecs" not in str(error):
            raise
    # Pillow has the LZW and fax decoders that tifffile leaves to another package.
    from PIL import Image as Pillow
    from PIL import ImageSequence

    with Pillow.open(path) as picture:
        pages = [np.asarray(page) for page in ImageSequence.Iterator(picture)]
    voxels = np.stack(pages) if len(pages) > 1 else pages[0]
    return voxels != 0 if voxels.dtype == bool else voxels


def _spacing_um(page: Any, imagej: dict[str, Any]) -> tuple[float, ...]:
    """Dots per inch are a printer's, and are ignored."""
    unit = str(imagej.get("unit", "cm" if page.resolutionunit == CENTIMETRE else "")).lower()
    if unit not in UM_PER_UNIT or not all(page.resolution):
        return ()
    x, y = (UM_PER_UNIT[unit] / pixels for pixels in page.resolution)
    return (UM_PER_UNIT[unit] * float(imagej["spacing"]), y, x) if "spacing" in imagej else (y, x)


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    """tifffile only logs a broken chain of pages, and returns the slices before the break."""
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
