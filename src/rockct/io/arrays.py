"""Read an image from NumPy's and MATLAB's archives, and the bytes of a raw file."""

import bz2
import gzip
import lzma
import math
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rockct.errors import InputError
from rockct.io.memory import available_bytes, require_room_to_unpack
from rockct.volume import Image

UNPACKERS: dict[str, Callable[[Path], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
CHUNK_BYTES = 1 << 24
DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
MOST_TIMES_SMALLER = 10
"""An array that is smaller still than the largest is a note on the image, and no second image."""


def read_bytes(path: Path) -> NDArray[np.uint8]:
    """A file's bytes: mapped, or unpacked if it is compressed."""
    if not (unpacker := UNPACKERS.get(path.suffix.lower())):
        return np.memmap(path, np.uint8, "r") if path.stat().st_size else np.empty(0, np.uint8)
    data, most = bytearray(), available_bytes() / 2
    try:
        with unpacker(path) as file:
            while chunk := file.read(CHUNK_BYTES):
                data += chunk
                if len(data) > most:
                    break
    except DAMAGE as error:
        raise InputError(f"{path} is damaged or cut short ({error}).") from error
    if len(data) > most:
        raise InputError(f"{path} unpacks to more memory than is free. Unpack it, and give --crop.")
    return np.frombuffer(data, np.uint8)


def read_npz(path: Path) -> tuple[str, Image]:
    """The one image in the archive, and its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            needed = sum(member.file_size for member in archive.infolist())
        require_room_to_unpack(path, needed)
        with np.load(path, allow_pickle=False) as file:
            arrays = {name: np.asarray(file[name]) for name in file.files}
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"{path} holds no plain arrays, or is cut short ({error}).") from error
    name = _only_image(path, {name: array.shape for name, array in arrays.items()})
    return name, arrays[name]


def read_mat(path: Path) -> tuple[str, Image]:
    """The one image among a MATLAB file's variables, and its name."""
    from scipy.io import matlab

    with path.open("rb") as file:
        if file.read(10) == b"MATLAB 7.3":
            raise InputError(
                f"{path} is of MATLAB's version 7.3, which RockCT does not read. Save it with "
                "save(..., '-v7'), or as a TIFF stack."
            )
    try:
        shapes = {name: shape for name, shape, _ in matlab.whosmat(path)}
        name = _only_image(path, shapes)
        return name, np.asarray(matlab.loadmat(path, variable_names=[name])[name])
    except InputError:
        raise
    except (*DAMAGE, matlab.MatReadError, IndexError, TypeError) as error:
        raise InputError(f"{path} is no MATLAB file, or is cut short ({error}).") from error


def _only_image(path: Path, shapes: Mapping[str, tuple[int, ...]]) -> str:
    """The name of the one image among some arrays.

    Small arrays beside the image, such as its spacing, are passed over.
    """
    sizes = {name: math.prod(shape) for name, shape in shapes.items() if len(shape) > 1}
    images = [
        name for name, size in sizes.items() if MOST_TIMES_SMALLER * size > max(sizes.values())
    ]
    if len(images) != 1:
        held = f"several images: {', '.join(images)}" if images else "no image"
        raise InputError(f"{path} holds {held}. Save the one to use in a file of its own.")
    return images[0]
