"""Hand scans from a child process to the scene, as uncompressed files."""

from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.io.nrrd import ScanTags, nrrd_writer
from rockct.io.volumes import MISSING_HU
from rockct.progress import Progress, tracked
from rockct.static.calibration.maps import map_grid
from rockct.volume import Scan


class SavedScan(TypedDict):
    """Tells the scene of a scan that was saved for it: its file, its name and its `ScanTags`."""

    file: str
    name: str
    tags: dict[str, str]


def save_scan(path: Path, scan: Scan, progress: Progress) -> SavedScan:
    """Write a scan on a regular grid, and describe it."""
    grid = map_grid(scan)
    is_16_bit = all(image.dtype == np.int16 for image in scan.spread_slices(3).values())
    dtype = np.int16 if is_16_bit else np.float32
    with nrrd_writer(path, grid.shape, grid.ijk_to_lps, dtype, compress=False) as append:
        for index in tracked(grid.slices, f"Reading {scan.name}", progress):
            image = None if index is None else scan.read(index)
            if image is None:
                image = np.full(scan.shape, MISSING_HU)
            append(image.clip(-(2**15), 2**15 - 1) if image.dtype != dtype and is_16_bit else image)
    tags = ScanTags(scan.kv, scan.kernel, scan.scanner, scan.kev)
    return {"file": path.name, "name": scan.name, "tags": tags.notes}
