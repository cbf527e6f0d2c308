"""Write and read NRRD a slice at a time. SimpleITK would need the whole volume in memory."""

import gzip
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rockct.volume import FloatArray

_TYPE_NAMES = {"float32": "float", "float64": "double"}
NAME_KEY = "volume name"
"""In a header: the percent-encoded name of the volume in Slicer that the file was saved from."""
HEADER_BYTES = 4096
VECTOR_DIMENSIONS = 4
"""Slices, rows, columns, and the vector in each voxel."""


@dataclass(frozen=True)
class ScanTags:
    """How a scan was made, as far as a volume file's header says. A profile is checked by it."""

    kv: float | None = None
    kernel: str = ""
    scanner: str = ""
    kev: float | None = None

    @classmethod
    def from_header(cls, header: Mapping[str, str]) -> "ScanTags":
        kv, kev = (
            float(text) if text.replace(".", "", 1).isdigit() else None
            for text in (header.get("kv", ""), header.get("kev", ""))
        )
        return cls(kv, unquote(header.get("kernel", "")), unquote(header.get("scanner", "")), kev)

    @property
    def notes(self) -> dict[str, str]:
        """The tags as `nrrd_writer` takes them: percent-encoded, since a header is ASCII."""
        known = {"kv": self.kv and f"{self.kv:g}", "kernel": self.kernel, "scanner": self.scanner}
        known["kev"] = self.kev and f"{self.kev:g}"
        return {key: quote(text, safe=" /,+()") for key, text in known.items() if text}


def shown_name(path: Path) -> str:
    """What messages call a file: the volume that it was saved from, or else its own name."""
    if path.suffix != ".nrrd" or not path.is_file():
        return path.name
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES).partition(b"\n\n")[0].decode("ascii", errors="replace")
    found = re.search(rf"^{NAME_KEY}:=(.+)$", header, re.MULTILINE)
    return unquote(found[1]) if found else path.name


@contextmanager
def nrrd_writer(
    path: Path,
    shape: tuple[int, ...],
    ijk_to_lps: FloatArray,
    dtype: DTypeLike,
    *,
    compress: bool = True,
    notes: Mapping[str, object] | None = None,
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """Give a function that appends the next slice of a volume of `shape`, [z, y, x].

    A fourth length is that of a vector in each voxel. `notes` go into the header.
    """
    stored = np.dtype(dtype).newbyteorder("<")
    *directions, origin = (
        "(" + ",".join(f"{value:.12g}" for value in column) + ")" for column in ijk_to_lps[:3].T
    )
    kinds = ["domain", "domain", "domain"]
    if len(shape) == VECTOR_DIMENSIONS:
        directions.insert(0, "none")
        kinds.insert(0, "vector")
    header = [
        "NRRD0004",
        f"type: {_TYPE_NAMES.get(stored.name, stored.name)}",
        f"dimension: {len(shape)}",
        "space: left-posterior-superior",
        f"sizes: {' '.join(map(str, reversed(shape)))}",
        f"space directions: {' '.join(directions)}",
        f"kinds: {' '.join(kinds)}",
        "endian: little",
        f"encoding: {'gzip' if compress else 'raw'}",
        f"space origin: {origin}",
        *(f"{key}:={value}" for key, value in (notes or {}).items()),
    ]
    with ExitStack() as stack:
        file = stack.enter_context(path.open("wb"))
        file.write("\n".join([*header, "", ""]).encode("ascii"))
        stream = stack.enter_context(gzip.GzipFile("", "wb", 1, file, 0)) if compress else file

        def append(image: NDArray[Any]) -> None:
            stream.write(np.ascontiguousarray(image, dtype=stored).data)

        yield append


@dataclass(frozen=True, eq=False)
class RawNrrd:
    """An uncompressed file from `nrrd_writer`, opened so that it can be read a slice at a time."""

    path: Path
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    ijk_to_lps: FloatArray

    @classmethod
    def open(cls, path: Path) -> "RawNrrd":
        with path.open("rb") as file:
            lines = [line.decode().strip() for line in iter(file.readline, b"\n")]
        header = dict(line.split(": ") for line in lines if ": " in line)
        vectors = re.findall(r"\((.*?)\)", header["space directions"] + header["space origin"])
        ijk_to_lps = np.eye(4)
        ijk_to_lps[:3] = np.array([vector.split(",") for vector in vectors], dtype=float).T
        names = {nrrd: name for name, nrrd in _TYPE_NAMES.items()}
        dtype = np.dtype(names.get(header["type"], header["type"]))
        return cls(path, tuple(map(int, header["sizes"].split()))[::-1], dtype, ijk_to_lps)

    def read(self, index: int) -> NDArray[Any]:
        count = self.shape[1] * self.shape[2]
        from_end = (self.shape[0] - index) * count * self.dtype.itemsize
        image = np.fromfile(
            self.path, self.dtype, count, offset=self.path.stat().st_size - from_end
        )
        return image.reshape(self.shape[1:])


def write_nrrd(
    path: Path, voxels: NDArray[Any], ijk_to_lps: FloatArray, *, compress: bool = True
) -> None:
    """Write a whole volume [z, y, x] that is already in memory."""
    with nrrd_writer(path, voxels.shape, ijk_to_lps, voxels.dtype, compress=compress) as append:
        for image in voxels:
            append(image)
