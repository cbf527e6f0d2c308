"""Read a photograph as 8-bit colour, whatever depth the camera saved."""

import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.pictures import MOST_PIXELS, TIFF_SUFFIXES, read_picture
from rockct.volume import Image, Mask

SENSOR_BITS = (8, 10, 12, 14, 16)
PNG_DEPTH_AND_COLOUR = slice(24, 26)
"""In a PNG's header. Colour types 2 and 6 are RGB and RGBA."""
LEAST_ERASED = 0.02
"""A smaller transparent share of a picture is the rim of a screenshot."""
WHITE_QUANTILE = 0.9999
"""The brightest value is judged from this, since a hot pixel may have any."""


def read_photograph(path: Path) -> Image:
    """Read a photograph as [y, x, RGB] in 8 bits."""
    return read_photograph_and_notes(path)[0]


def read_photograph_and_notes(path: Path) -> tuple[Image, list[str]]:
    """Read a photograph, with notes that say what was done to its stored values."""
    pixels, notes = _deep_colour(path), []
    if pixels is None:
        pixels = read_picture(path)
    if pixels.dtype != np.uint8:
        pixels, note = _in_eight_bits(pixels)
        notes.append(note)
    if pixels.ndim == 2:
        pixels = np.dstack([pixels] * 3)
    if (is_erased := _transparent(path)) is not None:
        # What was erased keeps its colour in the file. As black it is a frame, and not measured.
        pixels = pixels * ~is_erased[..., np.newaxis]
        notes.append("Transparent parts are read as black.")
    if _has_more_pages(path):
        notes.append("Only the first page of the file is read.")
    return pixels, notes


def _has_more_pages(path: Path) -> bool:
    """Whether a TIFF holds other pictures, apart from thumbnails and one picture's colours."""
    if path.suffix.lower() not in TIFF_SUFFIXES:
        return False
    import tifffile

    with suppress(Exception), tifffile.TiffFile(path) as file:  # Pillow could read it
        first = file.series[0]
        is_repeated = any(other.shape == first.shape for other in file.series[1:])
        return is_repeated or bool(set(first.axes) - set("YXSC"))
    return False


def _deep_colour(path: Path) -> Image | None:
    """Colour of more than 8 bits, of which Pillow would keep only the upper byte."""
    if path.suffix.lower() in TIFF_SUFFIXES:
        return _deep_tiff(path)
    with suppress(OSError), path.open("rb") as file:
        header = file.read(PNG_DEPTH_AND_COLOUR.stop)
        if header[1:4] == b"PNG" and header[PNG_DEPTH_AND_COLOUR] in (b"\x10\x02", b"\x10\x06"):
            return _read_with_itk(path)
    return None


def _deep_tiff(path: Path) -> Image | None:
    import tifffile

    try:
        with tifffile.TiffFile(path) as file:
            series = file.series[0]
            sizes = dict(zip(series.axes, series.shape, strict=True))
            channels = "S" if "S" in sizes else "C"
            is_colour = sizes.get(channels) in (3, 4) and series.dtype.kind in "uif"
            is_plain = series.dtype == np.uint8 and channels == "S"
            if not is_colour or is_plain or sizes["X"] * sizes["Y"] > MOST_PIXELS:
                return None
            if series.keyframe.compression in tifffile.TIFF.DECOMPRESSORS:
                planes = [series.axes.index(axis) for axis in ("Y", "X", channels)]
                pages: Image = np.moveaxis(series.asarray(), planes, (-3, -2, -1))
                first_page = pages.reshape(-1, *pages.shape[-3:])[0]
                return np.asarray(first_page[..., :3])
    except MemoryError:
        raise
    except Exception:  # each codec has its own, and read_picture words the refusal
        return None
    return _read_with_itk(path)  # LZW, which tifffile leaves to another package


def _read_with_itk(path: Path) -> Image:
    import SimpleITK

    read_picture(path)  # which refuses a file that is damaged or too large
    try:
        pixels: Image = SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(str(path)))
    except RuntimeError as error:
        raise InputError(f"{path} cannot be decoded. Save it again in 8-bit colour.") from error
    return pixels[..., :3] if pixels.ndim == 3 else pixels


def _in_eight_bits(pixels: Image) -> tuple[Image, str]:
    """Scale a picture to 8 bits, and say how.

    Cameras put 10, 12 or 14 bits in a 16-bit file without stretching them.
    """
    values = np.nan_to_num(pixels[::3, ::3], posinf=0, neginf=0).ravel()
    # A scale bar may be drawn in the file's own white.
    values = values[values != 2**16 - 1]
    highest = float(np.quantile(values, WHITE_QUANTILE)) if len(values) else 2**16 - 1
    if pixels.dtype.kind == "f" and highest < 2:
        white, note = 1.0, "Values from 0 to 1."
    else:
        bits = next((bits for bits in SENSOR_BITS if highest < 2**bits), None)
        white = 2.0**bits - 1 if bits else highest
        note = f"{bits or 8 * pixels.itemsize}-bit values in a {8 * pixels.itemsize}-bit file."
    scaled = np.nan_to_num(np.multiply(pixels, 255 / white, dtype=np.float32), copy=False)
    return np.clip(np.rint(scaled, out=scaled), 0, 255, out=scaled).astype(np.uint8), note


def _transparent(path: Path) -> Mask | None:
    """What is erased, if that is more than the rim of a screenshot."""
    from PIL import Image as Pillow

    with (
        suppress(OSError, SyntaxError, ValueError),
        warnings.catch_warnings(action="ignore"),
        Pillow.open(path) as picture,
    ):
        if picture.has_transparency_data:
            is_erased: Mask = np.asarray(picture.convert("RGBA").getchannel("A")) == 0
            if LEAST_ERASED < is_erased.mean() < 1:
                return is_erased
    return None
