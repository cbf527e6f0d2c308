"""RockPermeability's drainage step: the base of its logic, and the controls of its section."""

from collections.abc import Callable
from pathlib import Path
from typing import Concatenate

import numpy as np
import slicer

from rockct.declaration import declared
from rockct.io.settings import SettingsTable
from rockct.jobs.drainage import tasks
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.drainage.summary import DrainageSummary
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.panel import own_numba
from rockct.panel.logic import ModuleLogic, differs
from rockct.panel.step_fields import StepFields
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import Arguments, Reply, Task, in_child_with
from rockct.progress import Steps, finish
from rockct.scene import charts, display, drainage, volumes
from rockct.scene.parameters import Node
from rockct.scene.results import renewing_step_results
from rockct.volume import Box, FloatArray, starting_at

FIELDS = StepFields(DrainageSettings, beside=PermeabilitySettings, left_open="automatic")
"""The settings that a permeability lacks. The rest are shared with it."""
DRAINAGE_EXTRAS: SettingsTable = FIELDS.defaults | {
    "drainageSummary": None,
    "drainageResults": [],
    "drainedWith": {},
    "showsDrainage": False,
}
CHARTS = ("pressure", "sizes", "kr", "resistivity")
"""The items of the form's Show list."""
SETTING_NAMES = {"format", *declared(DrainageSettings)}


class DrainageLogic(ModuleLogic):
    """The part of RockPermeability's logic that drains the pores. Its results are its own."""

    _drained: tuple[Node, object] = (None, None)

    def drain(self) -> DrainageSummary:
        """Drain the pores within the box, and return the summary."""
        return finish(self.drainSteps())

    def exportDrainage(self, folder: str | Path | None = None) -> Path:
        """Drain afresh, and write what the command does to `drainage` in the folder."""
        return finish(self.exportDrainageSteps(folder))

    def drainageResult(self, role: str) -> Node:
        """The drainage's `table`, `fluid`, `browser`, or `chart.` and one of `CHARTS`; or None."""
        return self.result(f"{drainage.STEP}.{role}")

    def isDrainageOutdated(self) -> bool:
        """Whether anything is known to have changed since the pores were drained."""
        node, state = self._drained
        if not (table := self.drainageResult("table")):
            return False
        if node == table:
            return state != self._drainState()
        return differs(self.parameters["drainedWith"], self._formSettings())

    def drainSteps(self) -> Steps[DrainageSummary]:
        """Make or renew the drainage's nodes, and return its summary."""
        state, drainedWith = self._drainState(), self._formSettings()
        volume, _, matrix = self._placedBox()
        with self._working() as folder:
            found = yield from self._inChild(folder, tasks.drain)
            matrix = starting_at(matrix, found["start"])
            coarse = matrix @ np.diag([found["stride"]] * 3 + [1])
            frames = yield from volumes.load_image(folder / tasks.FRAMES, coarse)
        summary = found["summary"]
        summary["warnings"] = self._withDetectionWarnings(summary["warnings"])
        parameters = self.parameters
        title = f"Drainage: {volume.GetName()}"
        with renewing_step_results(parameters, title, drainage.STEP, "drainageResults") as results:
            drainage.add_curves(results, found)
            drainage.add_invasion(results, found, frames, volume)
            drainage.add_outline(results, summary["shape"], volume, matrix)
        self._drained = (self.drainageResult("table"), state)
        parameters.update(
            drainageSummary=summary,
            drainedWith=drainedWith,
            showsDrainage=True,
        )
        return summary

    def exportDrainageSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        out = self._exportFolder(folder) / "drainage"
        with self._working() as work:
            yield from self._inChild(work, tasks.export, out=str(out))
        return out

    def _placedBox(self) -> tuple[Node, Box, FloatArray]:
        """The volume, the part of it to work on, and that part's matrix to LPS."""
        raise NotImplementedError

    def _sceneState(self) -> object:
        """Something that differs whenever the pores would, for the same settings."""
        raise NotImplementedError

    def _inChild(
        self,
        folder: Path,
        task: Task[Concatenate[SettingsTable, Arguments], Reply],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Steps[Reply]:
        """Run a task that takes the drainage's settings first."""
        if self.parameters["flows"]:
            yield from own_numba.offer_steps()
        settings = self._drainageSettings((yield from self._jobSettings(folder)))
        packages = own_numba.installed()
        return (yield from in_child_with(packages, folder, task, settings, *args, **kwargs))

    def _drainageSettings(self, shared: SettingsTable) -> SettingsTable:
        """The drainage's own fields, and what it takes from the permeability's settings."""
        form = {name: self.parameters[name] for name in FIELDS.defaults}
        if not form["lab_curve"]:  # the job would refuse what describes a curve that is not there
            form |= {"lab_sheet": None, "lab_fluids": None}
        given = FIELDS.given(form)
        return {name: value for name, value in shared.items() if name in SETTING_NAMES} | given

    def _drainState(self) -> object:
        return self._formSettings(), self._sceneState()

    def _formSettings(self) -> SettingsTable:
        """The settings on which the curves depend, as the form holds them."""
        names = (name for name in SETTING_NAMES - {"maps"} if name in self.parameters)
        return {name: self.parameters[name] for name in names}


class DrainageControls:
    """Connects the drainage's buttons. The views show either it or the permeability."""

    def __init__(self, widget: ModuleWidget, onExported: Callable[[Path], None]) -> None:
        self._widget, self._ui, self._logic = widget, widget.ui, widget.logic
        ui, logic = widget.ui, widget.logic
        widget.onClickRun(ui.drainButton, logic.drainSteps, self.show)
        widget.onClickRun(ui.exportDrainageButton, logic.exportDrainageSteps, onExported)
        widget.onClick(ui.playButton, self._playOrPause)
        widget.onClick(ui.drainageTableButton, self._showTable)
        ui.drainageChart.connect("activated(int)", self._showChart)

    def refresh(self) -> None:
        ui, hasResults = self._ui, bool(self._logic.drainageResult("table"))
        ui.drainageChart.enabled = ui.drainageTableButton.enabled = hasResults
        ui.playButton.enabled = bool(self._logic.drainageResult("browser"))

    def show(self, *_: object) -> None:
        logic, result = self._logic, self._logic.drainageResult
        pores = logic.parameters.reference("segmentation")
        for node in (*map(logic.result, logic.parameters["results"]), pores):
            if node and not node.IsA("vtkMRMLVolumeNode") and node.IsA("vtkMRMLDisplayableNode"):
                node.SetDisplayVisibility(False)
        logic.parameters.update(showsDrainage=True)
        if fluid := result("fluid"):
            display.show_in_slices(logic.parameters.reference("volume"), fluid)
            drainage.render(fluid)
        if outline := result("outline"):
            outline.SetDisplayVisibility(True)
        self._widget.showThreeD()
        self._selectChart()
        self.showPlayer()

    def hide(self) -> None:
        result = self._logic.drainageResult
        self._logic.parameters.update(showsDrainage=False)
        if browser := result("browser"):
            browser.SetPlaybackActive(False)
        if fluid := result("fluid"):
            drainage.hide_rendering(fluid)
        if outline := result("outline"):
            outline.SetDisplayVisibility(False)
        self.hidePlayer()

    def showPlayer(self) -> None:
        browser = self._logic.drainageResult("browser")
        if browser and self._logic.parameters["showsDrainage"]:
            slicer.modules.sequences.showSequenceBrowser(browser)

    def hidePlayer(self) -> None:
        if self._logic.drainageResult("browser"):
            slicer.modules.sequences.setToolBarVisible(False)

    def _bringBack(self) -> None:
        """Show the drainage, unless it is on show: then the user's camera is left alone."""
        if not self._logic.parameters["showsDrainage"]:
            self.show()

    def _selectChart(self) -> None:
        result = self._logic.drainageResult
        box = self._ui.drainageChart
        if not result(f"chart.{CHARTS[box.currentIndex]}"):  # no flows were solved
            box.setCurrentIndex(0)
        charts.select_chart(result(f"chart.{CHARTS[box.currentIndex]}"))

    def _showChart(self, *_: object) -> None:
        self._bringBack()
        self._selectChart()

    def _playOrPause(self) -> None:
        self._bringBack()
        browser = self._logic.drainageResult("browser")
        browser.SetPlaybackActive(not browser.GetPlaybackActive())

    def _showTable(self) -> None:
        self._bringBack()
        charts.show_table(self._logic.drainageResult("table"))
