"""Read a core's log back from the scene, whichever version of RockCT put it there."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from vtk.util import numpy_support

from rockct.jobs.static.summary import LogSummary
from rockct.report.log_tracks import Overlay
from rockct.scene import upright
from rockct.scene.parameters import Node, Parameters
from rockct.scene.results import result_node
from rockct.scene.upright import CoreAxis
from rockct.scene.volumes import ijk_to_lps, voxels_of
from rockct.units import MM_PER_DEPTH_UNIT
from rockct.volume import FloatArray, Image

SCAN_ROLE, REVERSE = "scan", "RockCT.reverse"
"""On the log's table: the volume that was logged, and whether its base was scanned first."""
SHOWN_ATTRIBUTE = "RockCT.shown"
"""On RockStatic's parameter node: the item of its Show list."""
SAVED_PRECISION = 1e-5
"""Slicer saves six digits of a table's numbers."""


def note_scan(table: Node, scan: Node, *, reverse: bool) -> None:
    """Note on a log's table which scan it was made of, and from which end.

    The form may come to name another scan, or the other direction.
    """
    table.SetNodeReferenceID(SCAN_ROLE, scan.GetID() if scan else None)
    table.SetAttribute(REVERSE, str(reverse))


def numbers(table: Node, name: str) -> FloatArray:
    """A copy of a column; all missing if the table has none of that name."""
    column = table.GetTable().GetColumnByName(name)
    if not column or not column.IsNumeric():
        return np.full(table.GetNumberOfRows(), np.nan)
    return np.array(numpy_support.vtk_to_numpy(column), dtype=float)


def words(table: Node, name: str) -> list[str]:
    """A column of text; all empty if the table has none of that name."""
    column = table.GetTable().GetColumnByName(name)
    if not column or not column.IsA("vtkStringArray"):
        return [""] * int(table.GetNumberOfRows())
    return list(map(column.GetValue, range(column.GetNumberOfValues())))


def rising(depth: FloatArray) -> FloatArray:
    """Make depths rise strictly.

    Depths that a saved scene has rounded until they repeat are spread out again.
    """
    values, first, counts = np.unique(
        np.maximum.accumulate(depth), return_index=True, return_counts=True
    )
    if len(values) == len(depth) or len(values) < 2:
        return np.maximum.accumulate(depth)
    middles, rows = first + (counts - 1) / 2, np.arange(len(depth))
    usual_step = np.median(np.diff(values) / np.diff(middles))
    beyond = rows - np.clip(rows, middles[0], middles[-1])
    return np.asarray(np.interp(rows, middles, values) + usual_step * beyond)


@dataclass(frozen=True, eq=False)
class StoredLog:
    """RockStatic's results, as they were when each was first asked for."""

    parameters: Parameters[Any]
    table: Node
    summary: LogSummary

    @cached_property
    def position_mm(self) -> FloatArray:
        return numbers(self.table, "position_mm")

    @cached_property
    def depth(self) -> FloatArray:
        saved = numbers(self.table, "depth")
        if np.all(np.diff(saved) > 0):
            return saved
        unit_mm = MM_PER_DEPTH_UNIT[self.summary["depth_unit"]]
        exact = self.summary["top"] + self.position_mm / unit_mm
        return exact if np.allclose(exact, saved, rtol=SAVED_PRECISION, atol=0) else rising(saved)

    def wireline(self, name: str) -> Overlay | None:
        if not (table := result_node(self.parameters, f"wireline {name}")):
            return None
        return Overlay(rising(numbers(table, "depth")), numbers(table, "values"))

    def picture_hu(self, role: str) -> Image | None:
        """A result volume of one plane, indexed [row of the log, column]."""
        volume = result_node(self.parameters, role)
        if not volume or not volume.GetImageData():
            return None
        plane = voxels_of(volume)[:: -1 if ijk_to_lps(volume)[2, 2] > 0 else 1, 0]
        return plane if len(plane) == len(self.depth) else None

    def move_slices_to(self, row: int) -> None:
        if axis := self._axis():
            upright.move_to(axis, float(self.position_mm[row]))

    def has_slices(self) -> bool:
        return self._axis() is not None

    def row_in_slices(self) -> int | None:
        """The row that the transverse view shows, if it shows one."""
        axis = self._axis()
        if not axis or (shown_mm := upright.position_shown_mm(axis)) is None:
            return None
        row = int(np.abs(self.position_mm - shown_mm).argmin())
        reach_mm = np.diff(self.position_mm).max(initial=0) / 2 + 0.01
        return row if abs(self.position_mm[row] - shown_mm) <= reach_mm else None

    def _axis(self) -> CoreAxis | None:
        """Of what the slices show: the scan that was logged, or its unwrapped surface."""
        surface = result_node(self.parameters, "surface")
        if not surface:  # a table or a well
            return None
        if upright.shows_grid_of(surface):
            # It hangs from the origin, and starts with the log's first row.
            across, below, upward = np.eye(3)
            return CoreAxis(upward * self.position_mm[0], -upward, across, below)
        scan, reverse = self.parameters.reference("highVolume"), self.parameters["reverse"]
        if noted := self.table.GetAttribute(REVERSE):
            scan, reverse = self.table.GetNodeReference(SCAN_ROLE), noted == "True"
        return CoreAxis.of(scan, reverse=reverse) if upright.shows_grid_of(scan) else None
