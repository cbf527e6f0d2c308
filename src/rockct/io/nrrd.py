"""Write NRRD a slice at a time. SimpleITK would need the whole volume in memory."""

import gzip
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rockct.volume import FloatArray

_TYPE_NAMES = {"float32": "float", "float64": "double"}


@contextmanager
def nrrd_writer(
    path: Path,
    shape: tuple[int, ...],
    ijk_to_lps: FloatArray,
    dtype: DTypeLike,
    *,
    compress: bool = True,
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """Give a function that appends the next slice of a volume of `shape`, [z, y, x]."""
    stored = np.dtype(dtype).newbyteorder("<")
    *directions, origin = (
        "(" + ",".join(f"{value:.12g}" for value in column) + ")" for column in ijk_to_lps[:3].T
    )
    header = [
        "NRRD0004",
        f"type: {_TYPE_NAMES.get(stored.name, stored.name)}",
        "dimension: 3",
        "space: left-posterior-superior",
        f"sizes: {' '.join(map(str, reversed(shape)))}",
        f"space directions: {' '.join(directions)}",
        "kinds: domain domain domain",
        "endian: little",
        f"encoding: {'gzip' if compress else 'raw'}",
        f"space origin: {origin}",
    ]
    with ExitStack() as stack:
        file = stack.enter_context(path.open("wb"))
        file.write("\n".join([*header, "", ""]).encode("ascii"))
        stream = stack.enter_context(gzip.GzipFile("", "wb", 1, file, 0)) if compress else file

        def append(image: NDArray[Any]) -> None:
            stream.write(np.ascontiguousarray(image, dtype=stored).data)

        yield append


def write_nrrd(
    path: Path, voxels: NDArray[Any], ijk_to_lps: FloatArray, *, compress: bool = True
) -> None:
    with nrrd_writer(path, voxels.shape, ijk_to_lps, voxels.dtype, compress=compress) as append:
        for image in voxels:
            append(image)
