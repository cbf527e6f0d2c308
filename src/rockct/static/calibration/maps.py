"""Density, Zeff and PEF for every voxel of the core, a slice at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rockct.geometry.morphology import erode
from rockct.geometry.rock import BLURRED_EDGE_MM
from rockct.progress import Progress, tracked
from rockct.static.calibration.estimate import VoxelReader
from rockct.static.calibration.properties import Conversion
from rockct.static.flags import Flag
from rockct.static.log import CoreLog
from rockct.static.materials import zeff_from_pef
from rockct.static.regions.plan import Regions
from rockct.volume import FloatArray, Image, Scan, Window, is_even

PROPERTIES = ("rhob", "zeff", "pef")


@dataclass(frozen=True, eq=False)
class MapGrid:
    """A regular grid over a window of a scan; `slices` has the scan's slice nearest each plane."""

    window: Window
    slices: list[int | None]
    ijk_to_lps: FloatArray

    @property
    def shape(self) -> tuple[int, int, int]:
        rows, columns = self.window
        return len(self.slices), rows.stop - rows.start, columns.stop - columns.start


def map_grid(scan: Scan, window: Window | None = None) -> MapGrid:
    """The scan's own grid, or as near as a regular one comes if its slices are uneven."""
    window = window or (slice(0, scan.shape[0]), slice(0, scan.shape[1]))
    positions_mm, step_mm = scan.positions_mm, scan.step_mm
    slices: list[int | None] = list(range(len(scan)))
    if not is_even(positions_mm):
        planes_mm = np.arange(round(positions_mm[-1] / step_mm) + 1) * step_mm
        nearest = np.rint(np.interp(planes_mm, positions_mm, range(len(scan)))).astype(int)
        is_near = np.abs(positions_mm[nearest] - planes_mm) <= step_mm
        slices = [
            int(index) if near else None for index, near in zip(nearest, is_near, strict=True)
        ]
    elif len(scan) > 1:
        step_mm = float(positions_mm[-1]) / (len(scan) - 1)
    to_scan = np.diag([1, 1, step_mm, 1])
    to_scan[:2, 3] = window[1].start, window[0].start
    return MapGrid(window, slices, scan.frame @ to_scan)


@dataclass(frozen=True, eq=False)
class VoxelCalibration:
    """What turns a voxel's two CT numbers into properties."""

    low: Scan
    log: CoreLog
    read_voxels: VoxelReader
    conversion: Conversion
    anchor: Callable[[FloatArray, FloatArray], FloatArray] | None
    """From bulk density and PEF to the bulk density that agrees with the plugs."""

    def properties(
        self, row: int, low: Image, high: Image, window: Window
    ) -> tuple[FloatArray, FloatArray]:
        """Bulk density in g/cm3 and PEF in a window of a slice."""
        rhob, pef = self.conversion(*self.read_voxels(row, low, high, window))
        if self.anchor:
            rhob = self.anchor(rhob, pef)
        return rhob, pef


def map_slices(
    high: Scan,
    regions: Regions,
    slices: range,
    grid: MapGrid,
    calibration: VoxelCalibration | None,
    progress: Progress,
) -> Iterator[dict[str, NDArray[Any]]]:
    """Make the maps one whole plane at a time: `regions` and, if calibrated, each of `PROPERTIES`.

    Properties cover the core with its rim and voids, but not its blurred edge, and are NaN
    elsewhere. PEF is not clipped, so that averages over noisy voxels stay unbiased.
    """
    for index in tracked(grid.slices, "Mapping voxels", progress):
        plane: dict[str, NDArray[Any]] = {"regions": np.zeros(high.shape, dtype=np.uint8)}
        if calibration:
            plane |= {name: np.full(high.shape, np.nan, dtype=np.float32) for name in PROPERTIES}
        if index is not None and index in slices and (image := high.read(index)) is not None:
            core = regions.core(index, image)
            plane["regions"] = regions.labels(index, image, core)
            row = index - slices.start
            if (
                calibration
                and core
                and not calibration.log.flags[row] & Flag.EXCLUDED
                and (low := calibration.low.read(index)) is not None
            ):
                inside = erode(core.outline, max(1.0, BLURRED_EDGE_MM / high.pixel_mm)) | core.used
                rhob, pef = calibration.properties(row, low, image, core.window)
                for name, values in zip(PROPERTIES, (rhob, zeff_from_pef(pef), pef), strict=True):
                    plane[name][core.window][inside] = values[inside]
        yield plane
