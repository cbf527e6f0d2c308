"""RockDynamic's floods side by side: the base of its logic, and the controls of its section."""

from collections.abc import Callable
from pathlib import Path

from rockct.errors import InputError
from rockct.jobs.flood import comparison_tasks as tasks
from rockct.jobs.flood_comparison.summary import FloodComparisonSummary
from rockct.panel.flood import FloodLogic
from rockct.panel.logic import differs
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import in_child
from rockct.progress import Steps, finish
from rockct.scene import charts, flood_comparison
from rockct.scene.parameters import Node
from rockct.scene.results import renewing_step_results

COMPARISON = "comparison"
"""The value of the parameter `onShow` while the views and the summary are the comparison's."""
COMPARISON_EXTRAS: dict[str, object] = {
    "floods": [],
    "withThisFlood": True,
    "comparisonSummary": None,
    "comparisonResults": [],
    "comparedWith": {},
}


class FloodComparisonLogic(FloodLogic):
    """Sets the computed flood beside others, whose results are in folders."""

    def addFlood(self, path: str | Path, name: str = "") -> None:
        """List a folder of a flood's results, or an experiment file."""
        row = {"path": str(path)} | ({"name": name} if name else {})
        self.parameters.update(floods=[*self.parameters["floods"], row])

    def compareFloods(self) -> FloodComparisonSummary:
        """Make or renew the comparison's nodes, and return its summary."""
        return finish(self.compareFloodsSteps())

    def exportComparison(self, folder: str | Path | None = None) -> Path:
        """Write what the command does to `compare-floods` in the folder.

        The scene's flood, if it takes part, is exported to the folder itself.
        """
        return finish(self.exportComparisonSteps(folder))

    def comparisonResult(self, role: str) -> Node:
        """The comparison's `table` or `chart.recovery`, or None."""
        return self.result(f"{flood_comparison.STEP}.{role}")

    def isComparisonOutdated(self) -> bool:
        if self.parameters["withThisFlood"] and self.isOutdated():
            return True
        return differs(self.parameters["comparedWith"], self._comparisonState())

    def compareFloodsSteps(self) -> Steps[FloodComparisonSummary]:
        parameters, record = self.parameters, None
        paths, names = self._listedFloods()
        if parameters["withThisFlood"]:
            record = yield from self._currentFloodSteps()
        state = self._comparisonState()
        with self._working() as folder:
            compared = yield from in_child(
                folder, tasks.compare, flood=record, paths=paths, names=names
            )
        title, step = "Floods side by side", flood_comparison.STEP
        with renewing_step_results(parameters, title, step, "comparisonResults") as results:
            flood_comparison.add_comparison(results, compared)
        parameters.update(
            comparisonSummary=compared["summary"],
            comparedWith=state,
            onShow=COMPARISON,
        )
        return compared["summary"]

    def exportComparisonSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        out = self._exportFolder(folder) / "compare-floods"
        paths, names = self._listedFloods()
        if self.parameters["withThisFlood"]:
            paths.insert(0, str((yield from self.exportSteps(folder))))
        with self._working() as work:
            yield from in_child(work, tasks.export, paths=paths, names=names, out=str(out))
        return out

    def _listedFloods(self) -> tuple[list[str], list[str]]:
        """The listed floods' paths, and every flood's name unless none was given one."""
        rows, hasOwn = self.parameters["floods"], self.parameters["withThisFlood"]
        if not rows or not all("path" in row for row in rows):
            raise InputError("Choose the folder of another flood's results, and press Add flood.")
        paths = [Path(row["path"]).expanduser().resolve() for row in rows]
        names = [row.get("name", path.name) for row, path in zip(rows, paths, strict=True)]
        if hasOwn:
            names.insert(0, self.parameters["name"] or tasks.THIS_FLOOD)
        return list(map(str, paths)), names if any("name" in row for row in rows) else []

    def _comparisonState(self) -> dict[str, object]:
        own = self._floodChecksum() if self.parameters["withThisFlood"] else None
        return {"floods": self.parameters["floods"], "own": own}


class FloodComparisonControls:
    """Connects the buttons of the form's section that compares floods."""

    def __init__(self, widget: ModuleWidget, onExported: Callable[[Path], None]) -> None:
        self._widget, self._ui, self._logic = widget, widget.ui, widget.logic
        ui, logic = widget.ui, widget.logic
        widget.onClick(ui.addFloodButton, self._addFlood)
        widget.onClickRun(ui.compareButton, logic.compareFloodsSteps, self.show)
        widget.onClickRun(ui.exportComparisonButton, logic.exportComparisonSteps, onExported)
        widget.onClick(ui.showComparisonButton, self.show)

    def refresh(self) -> None:
        self._ui.showComparisonButton.enabled = bool(self._logic.comparisonResult("table"))

    def show(self, *_: object) -> None:
        self._logic.parameters.update(onShow=COMPARISON)
        self._widget.showLayout()
        charts.select_chart(self._logic.comparisonResult("chart.recovery"))
        charts.show_table(self._logic.comparisonResult("table"))

    def _addFlood(self) -> None:
        if not self._ui.floodFolder.currentPath:
            raise InputError("Choose the folder of a flood's results first.")
        self._logic.addFlood(self._ui.floodFolder.currentPath)
