"""RockDynamic's step of relative permeability: the base of its logic, and its controls."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from rockct.errors import InputError
from rockct.io.ownership import checksum
from rockct.io.settings import SettingsTable
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.relperm import tasks
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.relperm.summary import RelpermSummary
from rockct.panel import choices, own_numba, packages
from rockct.panel.flood import FloodLogic
from rockct.panel.logic import differs
from rockct.panel.step_fields import StepFields, absolute_path
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import Arguments, Reply, Task, in_child_with
from rockct.progress import Steps, finish
from rockct.scene import charts, relperm
from rockct.scene.parameters import Node
from rockct.scene.results import renewing_step_results

CURVES = "curves"
"""The value of the parameter `onShow` while the views and the summary are the fit's."""
FIELDS = StepFields(RelpermSettings, beside=FloodSettings, left_open="auto")
ALSO_FOR_A_CASE = ("form", "fit_to")
"""The fields that apply to a case file too. It holds the others for itself."""
FLOOD_FIELDS = {name: held for name, held in FIELDS.defaults.items() if name not in ALSO_FOR_A_CASE}
NEEDED = {"pressure": "a pressure table", "permeability_md": "the permeability"}
VISCOSITIES = {"water_cp", "oil_cp", "gas_cp"}
RELPERM_EXTRAS: dict[str, object] = {
    **FIELDS.defaults,
    "caseFile": "",
    "relpermSummary": None,
    "relpermResults": [],
    "fittedWith": {},
    "fittedFiles": {},
    "fittedFlood": "",
}
CHARTS = {
    "kr": "Curves",
    "kr_log": "Curves, log scale",
    "pc": "Capillary pressure",
    "pressure": "Pressure match",
    "profiles": "Profile match",
    "production": "Production match",
}


class RelpermLogic(FloodLogic):
    """Fits curves to the computed flood, or to the case file if one is named."""

    def setCase(self, path: str | Path | None) -> None:
        """Fit a case file with its plain tables from now on, or the flood again for None."""
        self.parameters.update(caseFile=str(path or ""))

    def resetFit(self, **fields: object) -> None:
        """Set these fields of the fit and empty the rest, which belonged to another flood."""
        self.parameters.update(**(FLOOD_FIELDS | fields), caseFile="")

    def fitCurves(self) -> RelpermSummary:
        """Make or renew the fit's nodes, and return its summary."""
        return finish(self.fitCurvesSteps())

    def exportCurves(self, folder: str | Path | None = None) -> Path:
        """Fit afresh, and write what the command does to `relperm` in the folder."""
        return finish(self.exportCurvesSteps(folder))

    def relpermResult(self, role: str) -> Node:
        """The fit's `table`, or `chart.` and a key of `CHARTS`; None if there is none."""
        return self.result(f"{relperm.STEP}.{role}")

    def isFitOutdated(self) -> bool:
        """Whether the form, a file that was read or the flood has changed since the fit."""
        parameters = self.parameters
        if not self.relpermResult("table"):
            return False
        if differs(parameters["fittedWith"], self._fitForm()):
            return True
        # A scene may be opened where its files are not, which does not make its curves wrong.
        files = parameters["fittedFiles"].items()
        if any(_fileChecksum(path) not in (None, known) for path, known in files):
            return True
        if parameters["caseFile"]:
            return False
        return self.isOutdated() or parameters["fittedFlood"] != self._floodChecksum()

    def fitCurvesSteps(self) -> Steps[RelpermSummary]:
        form = self._fitForm()
        request = yield from self._fitRequestSteps()
        fitted = yield from self._inChild(tasks.fit, request=request)
        parameters, summary = self.parameters, fitted["summary"]
        title = f"Curves: {summary['name']}"
        with renewing_step_results(parameters, title, relperm.STEP, "relpermResults") as results:
            relperm.add_fit(results, fitted)
        files = filter(None, [request["case"], *fitted["files"]])
        parameters.update(
            relpermSummary=summary,
            fittedWith=form,
            fittedFiles={path: known for path in files if (known := _fileChecksum(path))},
            fittedFlood=self._floodChecksum(),
            onShow=CURVES,
        )
        return summary

    def exportCurvesSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        out = self._exportFolder(folder) / "relperm"
        request = yield from self._fitRequestSteps()
        yield from self._inChild(tasks.export, request=request, out=str(out))
        return out

    def installFastSolverSteps(self) -> Steps[None]:
        """On a Mac, ask about numba although it was refused or failed before."""
        self.ensurePackages()
        yield from own_numba.offer_steps(self.moduleName, again=True)

    def ensureFitPackages(self, *, inTestsToo: bool = False) -> None:
        """Ask for numba, which a flood alone does not need."""
        needed = self.requirements + packages.NUMBA
        packages.ensure(needed, self.moduleName, in_tests_too=inTestsToo)

    def _inChild(
        self, task: Task[Arguments, Reply], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Steps[Reply]:
        """Run a task with numba, which the user is first asked for if it is lacking."""
        self.ensureFitPackages()
        yield from own_numba.offer_steps(self.moduleName)
        with self._working() as folder:
            numba = own_numba.installed()
            return (yield from in_child_with(numba, folder, task, *args, **kwargs))

    def _fitForm(self) -> SettingsTable:
        """The fields on which the curves depend."""
        names = ["caseFile", *ALSO_FOR_A_CASE]
        if not self.parameters["caseFile"]:
            names += FLOOD_FIELDS
        return {name: self.parameters[name] for name in names}

    def _fitRequestSteps(self) -> Steps[tasks.FitRequest]:
        """What the child is to fit. A flood is computed first if need be."""
        given = FIELDS.given(self._fitForm())
        if case := self.parameters["caseFile"]:
            return {"settings": given, "flood": None, "case": absolute_path(case)}
        lacking = [what for name, what in NEEDED.items() if name not in given]
        if len(VISCOSITIES & given.keys()) < 2:
            lacking.append("both fluids' viscosities")
        if lacking:
            raise InputError(
                f"To fit curves to the flood, give {' and '.join(lacking)}. Or choose a case file."
            )
        record = yield from self._currentFloodSteps()
        return {"settings": given, "flood": record, "case": None}


class RelpermControls:
    """Connects the fit's buttons. The views and the summary show the flood or its curves."""

    def __init__(self, widget: ModuleWidget, onExported: Callable[[Path], None]) -> None:
        self._widget, self._ui, self._logic = widget, widget.ui, widget.logic
        ui, logic = widget.ui, widget.logic
        widget.onClickRun(ui.fitButton, logic.fitCurvesSteps, self.show)
        widget.onClickRun(ui.exportCurvesButton, logic.exportCurvesSteps, onExported)
        widget.onClickRun(ui.fastFitButton, logic.installFastSolverSteps)
        widget.onClick(ui.curvesTableButton, self._showTable)
        ui.relpermChart.connect("activated(int)", self.show)

    def refresh(self) -> None:
        ui, result = self._ui, self._logic.relpermResult
        choices.offer(
            ui.relpermChart, {key: title for key, title in CHARTS.items() if result(f"chart.{key}")}
        )
        ui.curvesTableButton.enabled = bool(result("table"))
        ui.floodFitFrame.enabled = not self._logic.parameters["caseFile"]
        ui.fastFitButton.visible = own_numba.is_lacking()

    def show(self, *_: object) -> None:
        self._logic.parameters.update(onShow=CURVES)
        self._widget.showLayout()
        key = choices.chosen(self._ui.relpermChart)
        charts.select_chart(self._logic.relpermResult(f"chart.{key}"))

    def _showTable(self) -> None:
        self.show()
        charts.show_table(self._logic.relpermResult("table"))


def _fileChecksum(path: str) -> str | None:
    """A file's checksum, or None if it cannot be read.

    The form asks at every keystroke, so the file is read only when it has changed.
    """
    try:
        status = Path(path).stat()
        return _checksumAt(path, status.st_mtime_ns, status.st_size)
    except OSError:
        return None


@lru_cache
def _checksumAt(path: str, modifiedNs: int, size: int) -> str:
    return checksum(Path(path))
