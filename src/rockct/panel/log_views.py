"""Keep the log views and the crossplot in step with the scene.

They read the modules' parameter nodes, and so show a loaded scene before any module is opened.
"""

from typing import Any

import qt
import slicer
import vtk
from slicer.util import VTKObservationMixin

from rockct.jobs.static.settings import StaticSettings
from rockct.panel.canvas import Canvas
from rockct.panel.crossplot_view import CrossplotView
from rockct.scene import sheets, upright
from rockct.scene.parameters import Node, Parameters
from rockct.scene.plots.cross_marks import Cloud
from rockct.scene.plots.cross_plot import CrossPlot
from rockct.scene.plots.log_plot import LogPlot
from rockct.scene.plots.outlines import Row
from rockct.scene.plots.sheet import Sheet
from rockct.scene.results import ROLE_PREFIX
from rockct.scene.stored_log import SHOWN_ATTRIBUTE, StoredLog, numbers
from rockct.static.interpretation.lithotypes import suggest_lithotypes


class LogView(VTKObservationMixin):
    """Shows the table in one role of a module's results. Nothing is read while it is hidden."""

    def __init__(self, module: str, role: str) -> None:
        VTKObservationMixin.__init__(self)
        self._module, self._role = module, role
        self._seen: dict[str, object] = {}
        self.plot = LogPlot(self._onPicked)
        self.canvas = Canvas(self.plot, self.refresh)
        # Results arrive node by node, so they are read once the event loop is reached again.
        self._timer = qt.QTimer()
        self._timer.setSingleShot(True)
        self._timer.connect("timeout()", self._refreshIfInSight)
        scene = slicer.mrmlScene
        for event in (scene.NodeAddedEvent, scene.NodeRemovedEvent, scene.EndBatchProcessEvent):
            self.addObserver(scene, event, self._onChanged)

    def refresh(self) -> None:
        if slicer.mrmlScene.IsBatchProcessing():
            return
        node = slicer.mrmlScene.GetSingletonNode(self._module, "vtkMRMLScriptedModuleNode")
        table = node.GetNodeReference(ROLE_PREFIX + self._role) if node else None
        self.removeObservers(self._onNodeChanged)
        for each in filter(None, (node, table)):
            self.addObserver(each, vtk.vtkCommand.ModifiedEvent, self._onNodeChanged)
        self._read(node, table if table and table.GetNumberOfRows() else None)
        self.canvas.update()

    def _read(self, node: Node, table: Node) -> None:
        if self._differs("table", table and (table, table.GetMTime())):
            self.plot.show(sheets.wireline_sheet(table) if table else None)

    def _differs(self, name: str, state: object) -> bool:
        """Whether `state` differs from what was given under this name the last time."""
        before, self._seen[name] = self._seen.get(name), state
        return bool(before != state)

    def _onPicked(self, row: int) -> None:
        """The user has moved the cursor."""

    def _onChanged(self, *_: object) -> None:
        self._timer.start(0)

    def _onNodeChanged(self, *_: object) -> None:
        self._timer.start(0)

    def _refreshIfInSight(self) -> None:
        if self.canvas.visible:
            self.refresh()


class CoreLogView(LogView):
    """RockStatic's log and crossplot, which share their cursor with the transverse slice."""

    def __init__(self) -> None:
        super().__init__("RockStatic", "log")
        self._log: StoredLog | None = None
        self._sheet: Sheet | None = None
        """Without the lithotypes."""
        self.crossplot = CrossplotView(
            CrossPlot(self._storeLithotypes, self.plot.pick), self.refresh, self._chooseAxis
        )

    def _read(self, node: Node, table: Node) -> None:
        cross = self.crossplot.plot
        summary = node.GetParameter("summary") if table else None
        if isNewLog := self._differs("log", table and (table, table.GetMTime(), summary)):
            self._log = _storedLog(node, table)
            cross.show(_cloud(self._log))
        if not (log := self._log):
            self.plot.show(None)
        else:
            shown, rows = node.GetAttribute(SHOWN_ATTRIBUTE) or "", log.parameters["lithotypes"]
            cross.set_zeff(shown == "crossplot_zeff")
            if isNewSheet := self._differs("shown", shown) or isNewLog:
                self._sheet = sheets.core_sheet(log, shown)
            if self._differs("types", (rows, log.parameters["cluster"])) or isNewSheet:
                self._showLithotypes(log, rows)
        self.removeObservers(self._followSlices)
        self.addObserver(
            upright.transverse_view(), vtk.vtkCommand.ModifiedEvent, self._followSlices
        )
        self._followSlices()
        self.crossplot.refresh()

    def _showLithotypes(self, log: StoredLog, rows: list[Row]) -> None:
        assert self._sheet
        cross, cloud = self.crossplot.plot, self.crossplot.plot.cloud
        isClustered = cloud and log.parameters["cluster"]
        cross.set_lithotypes(
            rows, suggest_lithotypes(cloud.pef, cloud.rhob) if cloud and isClustered else ()
        )
        outlines = cross.outlines if cloud else []
        self.plot.show(sheets.with_lithotypes(self._sheet, log.table, outlines))

    def _storeLithotypes(self, rows: list[Row]) -> None:
        if self._log:
            self._log.parameters.update(lithotypes=rows)
            self.refresh()

    def _chooseAxis(self, isZeff: bool) -> None:
        if self._log:
            self._log.parameters.node.SetAttribute(
                SHOWN_ATTRIBUTE, "crossplot_zeff" if isZeff else "crossplot"
            )
            self.refresh()

    def _onPicked(self, row: int) -> None:
        if self._log:
            self._log.move_slices_to(row)
        self._showCursor()

    def _followSlices(self, *_: object) -> None:
        if slicer.mrmlScene.IsBatchProcessing() or not self.canvas.visible:
            return
        if self._log and self._log.has_slices():
            row = self._log.row_in_slices()
            if row != self.plot.cursor:
                self.plot.place_cursor(row)
        self._showCursor()

    def _showCursor(self) -> None:
        self.crossplot.plot.cursor = self.plot.cursor
        self.canvas.update()
        self.crossplot.canvas.update()


def _storedLog(node: Node, table: Node) -> StoredLog | None:
    if not table:
        return None
    parameters: Parameters[Any] = Parameters(node, StaticSettings, {"summary": None})
    return StoredLog(parameters, table, summary) if (summary := parameters["summary"]) else None


def _cloud(log: StoredLog | None) -> Cloud | None:
    if not log or log.summary["energies"] < 2:
        return None
    return Cloud(
        numbers(log.table, "pef"), numbers(log.table, "rhob"), log.summary["fluid_density"]
    )
