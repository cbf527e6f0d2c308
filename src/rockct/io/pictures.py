"""Read one picture file, and find the pictures in a folder."""

import re
import warnings
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.ownership import without_results
from rockct.io.text import require_path
from rockct.volume import Image, Mask

TIFF_SUFFIXES = (".tif", ".tiff")
PICTURE_SUFFIXES = (*TIFF_SUFFIXES, ".png", ".jpg", ".jpeg", ".bmp")
MOST_PIXELS = 170_000_000
GREY_WITHIN = 2
"""Compression leaves the channels of a grey picture this many levels apart."""


def natural_order(path: Path) -> list[tuple[str, int]]:
    """A key that sorts slice2 before slice10."""
    parts = re.findall(r"(\D*)(\d*)", path.as_posix().lower())
    return [(text, int(digits or -1)) for text, digits in parts]


def pictures_in(folder: Path, *, recursive: bool = False) -> list[Path]:
    """The pictures in a folder, in natural order.

    RockCT's results and hidden files, such as macOS's `._` companions, are passed over.
    """
    paths = folder.rglob("*") if recursive else folder.iterdir()
    found = (
        path
        for path in paths
        if path.suffix.lower() in PICTURE_SUFFIXES
        and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
    return sorted(without_results(found), key=natural_order)


def read_picture(path: Path) -> Image:
    """Read a picture as it is stored, [y, x] or [y, x, RGB].

    A palette is looked up, and transparency is dropped.
    """
    from PIL import Image as Pillow

    try:
        with warnings.catch_warnings(action="ignore"), Pillow.open(path) as picture:
            if picture.width * picture.height > MOST_PIXELS:
                raise Pillow.DecompressionBombError
            mode = picture.mode
            is_plain = mode in ("1", "L", "I", "F", "RGB") or mode.startswith("I;16")
            pixels = np.asarray(picture if is_plain else picture.convert("RGB"))
    except Pillow.DecompressionBombError as error:
        raise InputError(f"{path} has over {MOST_PIXELS / 1e6:g} megapixels. Split it.") from error
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(
            f"{path} is no picture, or is damaged or cut short ({error}). "
            "Save it again as JPEG, PNG or TIFF."
        ) from error
    return (pixels != 0).astype(np.uint8) if pixels.dtype == bool else pixels


def write_picture(path: Path, pixels: Image) -> None:
    from PIL import Image as Pillow

    Pillow.fromarray(pixels).save(path, compress_level=1)


def read_mask(path: Path, shape: tuple[int, ...]) -> Mask:
    """Read a mask drawn on a photograph: all that is over half as bright as its brightest."""
    require_path(path)
    pixels = read_picture(path)
    if pixels.shape[:2] != shape[:2]:
        raise InputError(
            f"The mask {path} is {pixels.shape[1]} x {pixels.shape[0]} pixels, and the photograph "
            f"{shape[1]} x {shape[0]}. Draw the mask on the photograph at its full size."
        )
    level = pixels if pixels.ndim == 2 else pixels.max(axis=-1)
    mask: Mask = level > level.max() / 2
    return mask


def as_grey(pixels: Image, path: Path) -> Image:
    """The one channel of a picture that is grey, even if saved in colour. Colour is refused."""
    if pixels.ndim == 2:
        return pixels
    colours = pixels[..., :3] if pixels.shape[-1] > 2 else pixels[..., :1]
    if np.ptp(colours, axis=-1).max() > GREY_WITHIN:
        raise InputError(f"{path} is in colour. Export the scan in grey, without overlays.")
    return pixels[..., 0]
