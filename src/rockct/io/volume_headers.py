"""What SimpleITK leaves out of NRRD and MetaImage headers, or reads wrongly in them."""

import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.amira import read_amira
from rockct.io.arrays import UNPACKERS, read_bytes
from rockct.io.pictures import TIFF_SUFFIXES
from rockct.io.text import read_text
from rockct.io.tiff import read_tiff
from rockct.units import UM_PER_UNIT
from rockct.volume import Image

HEADER_BYTES = 1 << 16
META_TYPES = {"UCHAR": "u1", "CHAR": "i1", "USHORT": "u2", "SHORT": "i2", "UINT": "u4"}
META_TYPES |= {"INT": "i4", "FLOAT": "f4", "DOUBLE": "f8"}


def stated_units_um(path: Path) -> tuple[float, ...] | None:
    """The unit of length along x, y and z, if a NRRD header names one."""
    fields = _fields(path) if path.suffix.lower() in (".nrrd", ".nhdr") else {}
    # "sample units" are meant for the values, but some programs put the spacing's there.
    for key in ("space units", "units", "sample units"):
        names = fields.get(key, "").replace('"', " ").lower().split()
        if names and all(name in UM_PER_UNIT for name in names):
            # The last unit that is named holds for the axes after it.
            return tuple(UM_PER_UNIT[name] for name in [*names, names[-1], names[-1]][:3])
    return None


def is_size_only(path: Path) -> bool:
    """Whether a MetaImage header has ElementSize, and not the usual ElementSpacing."""
    fields = _fields(path) if path.suffix.lower() in (".mhd", ".mha") else {}
    return "elementsize" in fields and "elementspacing" not in fields


@contextmanager
def readable_header(path: Path) -> Iterator[Path]:
    """The file, or a copy of a detached header without what SimpleITK would stumble on."""
    suffix = path.suffix.lower()
    lines = _lines(path) if suffix in (".nhdr", ".mhd") else []
    fields = _fields(path) if lines else {}
    name = fields.get("data file") or fields.get("datafile") or fields.get("elementdatafile")
    if not name or not _is_one_file(name):
        yield path
        return
    dropped = ["data file", "datafile", "elementdatafile"]
    if "spacings" in fields and "space directions" not in fields:
        dropped += ["space", "space origin", "space dimension", "space units"]
    kept = [line for line in lines if _entry(line)[0] not in dropped]
    with tempfile.TemporaryDirectory() as folder:
        key = "data file:" if suffix == ".nhdr" else "ElementDataFile ="
        copy = Path(folder) / f"header{suffix}"
        last = f"{key} {_data_file(path, name).absolute()}"
        copy.write_bytes(os.fsencode("\n".join([*kept, last, ""])))
        yield copy


def detached_voxels(path: Path) -> Image | None:
    """What a .mhd header points to, if that is not the plain data that SimpleITK takes it for."""
    fields = _fields(path) if path.suffix.lower() == ".mhd" else {}
    name = fields.get("elementdatafile", "LOCAL")
    is_packed = fields.get("compresseddata", "").lower() == "true"
    if is_packed or not _is_one_file(name):
        return None
    file, shape = _data_file(path, name), tuple(map(int, fields["dimsize"].split()))[::-1]
    suffix = file.suffix.lower()
    if suffix in (*TIFF_SUFFIXES, ".am"):
        voxels = read_amira(file).voxels if suffix == ".am" else read_tiff(file).voxels
        if np.squeeze(voxels).shape != tuple(length for length in shape if length > 1):
            raise InputError(f"{file} is {voxels.shape[::-1]}, and {path.name} says {shape[::-1]}.")
        voxels = voxels.reshape(shape)
        return voxels.astype(np.uint8 if voxels.dtype == bool else voxels.dtype.newbyteorder("="))
    code = META_TYPES.get(fields["elementtype"].removeprefix("MET_"))
    if not code or fields.get("binarydata", "").lower() == "false":
        return None
    order = fields.get("elementbyteordermsb") or fields.get("binarydatabyteordermsb", "")
    kind = np.dtype((">" if order.lower() == "true" else "<") + code)
    data, needed = read_bytes(file), math.prod(shape) * kind.itemsize
    skipped = int(fields.get("headersize", 0))
    if data.size < needed or (skipped >= 0 and data.size > skipped + needed + 2):  # a line end
        raise InputError(
            f"{file} has {data.size} bytes, and {path.name} describes {needed}. Check its DimSize "
            "and ElementType, give any HeaderSize, and see that the file is not cut short."
        )
    if suffix not in UNPACKERS:
        return None
    body = data[-needed:] if skipped < 0 else data[skipped : skipped + needed]
    if body.size < needed:
        raise InputError(f"{file} is cut short, or the HeaderSize in {path.name} is too large.")
    return body.view(kind).reshape(shape).astype(kind.newbyteorder("="), copy=False)


def _is_one_file(name: str) -> bool:
    return not re.match(r"(LOCAL|LIST)\b|.*%\d*d|$", name, re.IGNORECASE)


def _data_file(header: Path, name: str) -> Path:
    """The file that a header points to: where it says, or compressed since, or beside it."""
    written = header.parent / name.replace("\\", "/")
    for file in (written, Path(f"{written}.gz"), header.parent / written.name):
        if file.is_file():
            return file
    raise InputError(f"{header} points to {name}, which is not there. Keep the two together.")


def _lines(path: Path) -> list[str]:
    if path.suffix.lower() in (".nhdr", ".mhd") and path.stat().st_size < HEADER_BYTES:
        with path.open("rb") as file:
            is_detached = b"LOCAL" not in file.read()
        if is_detached:
            return [line.strip() for line in read_text(path).splitlines() if line.strip()]
    with path.open("rb") as file:
        head = re.split(rb"\r?\n\r?\n|(?<=LOCAL)\r?\n", file.read(HEADER_BYTES), maxsplit=1)[0]
    return head.decode(errors="replace").splitlines()


def _fields(path: Path) -> dict[str, str]:
    return dict(map(_entry, _lines(path)))


def _entry(line: str) -> tuple[str, str]:
    key, *value = re.split(r"[:=]", line, maxsplit=1)
    return key.strip().lower(), "".join(value).strip()
