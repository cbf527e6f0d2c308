"""Read a uniform lattice as Amira, Avizo and PerGeos save it."""

import math
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.arrays import read_bytes
from rockct.io.memory import require_room_to_unpack
from rockct.units import UM_PER_UNIT
from rockct.volume import Image

HEADER_BYTES = 1 << 20
TYPES = {"byte": "u1", "sbyte": "i1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
TYPES |= {"float": "f4", "double": "f8"}
_FIELD = r"Lattice\s*\{\s*(\w+)\s+\w+\s*\}\s*=?\s*@1(?:\(\s*(\w+)\s*,\s*\d+\s*\))?"


@dataclass(frozen=True, eq=False)
class Lattice:
    """An Amira file's image.

    `spacing` is z, y, x as far as it is known, in a unit of `unit_um` if the file names one.
    """

    voxels: Image
    spacing: tuple[float, ...]
    unit_um: float | None


def read_amira(path: Path) -> Lattice:
    """Read a file's one lattice, whether it is text, plain bytes or compressed."""
    data = read_bytes(path)
    start = re.search(rb"\n@1[ \t]*\r?\n", data[:HEADER_BYTES].tobytes())
    head = data[: start.start() if start else 0].tobytes()
    header = head.decode(errors="ignore") if b"\xc2\xb5" in head else head.decode("latin-1")
    lengths = re.search(r"define\s+Lattice\s+(\d+)\s+(\d+)\s+(\d+)", header)
    field = re.search(_FIELD, header)
    is_uneven = re.search(r'CoordType\s+"(?!uniform)', header)
    if not (start and lengths and field and field[1] in TYPES) or is_uneven:
        raise InputError(
            f"{path} is no Amira file of a uniform lattice with one value in each voxel, or is cut "
            "short. Export the image as a TIFF stack."
        )
    shape = tuple(map(int, lengths.groups()))[::-1]
    type_name, compression = field.groups()
    form = header.partition("\n")[0]
    kind = np.dtype(("<" if "LITTLE-ENDIAN" in form else ">") + TYPES[type_name])
    needed, body = math.prod(shape) * kind.itemsize, data[start.end() :]
    if compression:
        require_room_to_unpack(path, needed)
    try:
        if "ASCII" in form:
            values = np.array(body.tobytes().split()[: math.prod(shape)], float).astype(kind)
        else:
            values = _unpacked(body, compression, needed)[:needed].view(kind)
        voxels = values.reshape(shape)
        spacing = _spacing(header, shape)
    except (ValueError, zlib.error) as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Export it again.") from error
    unit = re.search(r'Coordinates\s+"([^"\s]+)', header)
    return Lattice(voxels, spacing, UM_PER_UNIT.get(unit[1].lower()) if unit else None)


def _spacing(header: str, shape: tuple[int, ...]) -> tuple[float, ...]:
    """The voxel's sides, from a box that runs from the first voxel's centre to the last one's."""
    box = re.search(r"\bBoundingBox((?:\s+[-+.\deE]+){6})", header)
    if not box:
        return ()
    ends = np.array(box[1].split(), float).reshape(3, 2)[::-1].tolist()
    return tuple(
        (last - first) / (n - 1) for (first, last), n in zip(ends, shape, strict=True) if n > 1
    )


def _unpacked(body: Image, method: str | None, needed: int) -> Image:
    if method is None:
        return body
    if method == "HxZip":
        return np.frombuffer(zlib.decompressobj().decompress(body.data, needed), np.uint8)
    if method != "HxByteRLE":
        raise ValueError(f"its compression, {method}, is unknown")
    # A count is followed by one byte to repeat or, if its top bit is set, by that many to copy.
    packed, unpacked, at = body.tobytes(), bytearray(), 0
    while at < len(packed) and len(unpacked) < needed:
        is_copied, count = divmod(packed[at], 128)
        if is_copied:
            unpacked += packed[at + 1 : at + 1 + count]
            at += 1 + count
        else:
            unpacked += packed[at + 1 : at + 2] * count
            at += 2
    return np.frombuffer(unpacked, np.uint8)
