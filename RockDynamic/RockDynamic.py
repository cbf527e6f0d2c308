"""RockDynamic: porosity, saturation and recovery of core floods, and views inside a core."""

import sys
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import slicer
from slicer.ScriptedLoadableModule import ScriptedLoadableModule, ScriptedLoadableModuleTest

# Installed, rockct lies beside this file. In a checkout it is under src.
for _folder in (Path(__file__).resolve().parent, Path(__file__).resolve().parents[1] / "src"):
    if (_folder / "rockct").is_dir() and str(_folder) not in sys.path:
        sys.path.insert(0, str(_folder))

from rockct.errors import InputError
from rockct.jobs.flood import tasks
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.flood.summary import describe_flood
from rockct.jobs.flood_comparison.summary import describe_flood_comparison
from rockct.jobs.relperm.summary import describe_relperm
from rockct.panel import choices, core_view, views
from rockct.panel.flood import FLOOD, SHOWN
from rockct.panel.flood_comparison import (
    COMPARISON,
    COMPARISON_EXTRAS,
    FloodComparisonControls,
    FloodComparisonLogic,
)
from rockct.panel.flood_inputs import CLEANED, FILLS, FLOOD_EXTRAS, FLUID_NUMBERS, volumeNamed
from rockct.panel.relperm import CURVES, RELPERM_EXTRAS, RelpermControls, RelpermLogic
from rockct.panel.studies import StudyLogic, StudyWidget
from rockct.panel.worker import in_child
from rockct.progress import Steps
from rockct.sample import waterflood
from rockct.scene import charts, circles, segments, volumes
from rockct.scene.layouts import Layout
from rockct.scene.parameters import Node
from rockct.volume import FloatArray

SAMPLE_FRONT_SW = 0.567
"""Behind the sample's front, by Welge's tangent to its true curves."""
STILL_MM = 0.2
"""A scan of the sample that seems to have moved by less than this has not been moved."""


class RockDynamic(ScriptedLoadableModule):
    """Tells Slicer what the module is called and what it needs."""

    def __init__(self, parent: Any) -> None:
        ScriptedLoadableModule.__init__(self, parent)
        parent.title = "RockDynamic"
        parent.categories = ["RockCT"]
        parent.dependencies = [
            "Markups",
            "Plots",
            "Segmentations",
            "Sequences",
            "Tables",
            "VolumeRendering",
        ]
        parent.contributors = ["The RockCT contributors"]
        parent.helpText = (
            "Porosity, saturation, recovery and relative permeability from CT scans of a core "
            "flood. To try it, load the sample data and press Compute, and then Fit curves. The "
            "View section works on any core."
        )
        parent.acknowledgementText = "The methods are those of Barajas Solano (2017), corrected."

    def setup(self) -> None:
        views.install()


class RockDynamicLogic(
    RelpermLogic, FloodComparisonLogic, StudyLogic[tasks.SampleFlood, tasks.TimedScans]
):
    """The whole module without its widget."""

    settingsClass = FloodSettings
    extras: ClassVar = {
        "maps": True,
        "block_px": 2,
        "onShow": FLOOD,
        "fromSample": {},
        **FLOOD_EXTRAS,
        **RELPERM_EXTRAS,
        **COMPARISON_EXTRAS,
        **core_view.EXTRAS,
    }

    def loadSampleSteps(self) -> Steps[tasks.SampleFlood]:
        """Load the simulated flood, and fill in the form for it and for its curves."""
        data = Path(slicer.app.temporaryPath) / "RockCT sample flood"
        loaded, nodes = yield from self._addScansSteps(tasks.sample, data=str(data))
        settings = loaded["settings"]
        byName = {scan["name"]: node for scan, node in zip(loaded["scans"], nodes, strict=True)}
        references = {fill: byName.pop(fill) for fill in settings["references"]}
        self._startAfresh([*byName.values()], [scan["minutes"] for scan in settings["scans"]])
        for fill, node in references.items():
            self.choose(fill, node)
        filled = {name: settings["fluids"].get(name) for name in FLUID_NUMBERS}
        filled |= {name: settings[name] for name in ("name", "drift", "injection")}
        self.parameters.update(**filled, fromSample=filled)
        self.resetFit(
            pressure=loaded["pressure"],
            permeability_md=waterflood.PERMEABILITY_MD,
            water_cp=waterflood.WATER_CP,
            oil_cp=waterflood.OIL_CP,
        )
        return loaded

    def loadStudySteps(self, uid: str) -> Steps[tasks.TimedScans]:
        """Load every series as a timed scan; those chosen as references then leave the list."""
        loaded, nodes = yield from self._addScansSteps(tasks.read_dicom, self._studyFiles(uid))
        self._startAfresh(nodes, loaded["minutes"])
        self._forgetSample()
        self.resetFit()
        return loaded

    def detectSteps(self) -> Steps[Node]:
        base = self._base()
        with self._working() as folder:
            settings = yield from self._jobSettings(folder, referencesOnly=True)
            yield from in_child(folder, tasks.detect, settings=settings)
            plug = yield from volumes.load_image(folder / "plug.nrrd")
        node = self._own("segmentation", "vtkMRMLSegmentationNode", "Plug")
        segments.set_segments(node, plug, [segments.Segment(1, "core", (0.21, 0.77, 0.49))], base)
        node.SetDisplayVisibility(True)
        self.showScan(base)
        return node

    def _forgetSample(self) -> None:
        """Empty the fields that still hold the sample's values, which would pass for the user's."""
        parameters = self.parameters
        left = [name for name, held in parameters["fromSample"].items() if parameters[name] == held]
        emptied = {name: parameters.default(name) for name in (*left, "air_hu")}
        parameters.update(**emptied, fromSample={})


class RockDynamicWidget(StudyWidget):
    """The module's panel, which connects the form's buttons to the logic."""

    logicClass = RockDynamicLogic
    logic: RockDynamicLogic
    shownWhenChosen = (*FILLS, CLEANED, "viewVolume")
    tables: ClassVar = {
        "timed": ("volume", "minutes", "produced_ml"),
        "injection": (
            "name",
            "fluid",
            "rate_ml_min",
            "start_minutes",
            "dead_volume_ml",
            "water_fraction",
        ),
        "floods": ("path", "name"),
        "repeats": ("volume", "fill"),
        "ranges": core_view.RANGE_KEYS,
    }

    def connectButtons(self) -> None:
        ui, logic = self.ui, self.logic
        # These work in the slices. They are connected first, so that the slices are there in time.
        for button in (
            *(ui.sampleButton, ui.loadStudyButton, ui.detectButton, ui.editButton),
            *(ui.markVialButton, ui.markOilButton, ui.markWaterButton),
            *(ui.sectionsButton, ui.rangesButton, ui.ranges3dButton),
        ):
            self.onClick(button, self.bringBackSlices)
        self.view = core_view.CoreView(self)
        self.relperm = RelpermControls(self, self._onExported)
        self.comparison = FloodComparisonControls(self, self._onExported)
        self.onClickRun(ui.sampleButton, logic.loadSampleSteps)
        self.onClickRun(
            ui.loadStudyButton,
            lambda: logic.loadStudySteps(self.chosenStudy()),
            lambda loaded: self.showText(
                ui.scansLabel, ["Now choose the references."], loaded["warnings"]
            ),
        )
        self.onClickRun(ui.detectButton, logic.detectSteps)
        self.onClickRun(ui.computeButton, logic.computeSteps, self._showResult)
        self.onClick(ui.listButton, logic.listVolumes)
        self.onClick(ui.markVialButton, lambda: circles.start_placing(logic.mark("drift")))
        self.onClick(ui.markOilButton, lambda: circles.start_placing(logic.mark("oil_region")))
        self.onClick(ui.markWaterButton, lambda: circles.start_placing(logic.mark("water_region")))
        self.onClick(ui.editButton, self._editPlug)
        self.onClick(ui.repeatButton, self._takeAsRepeat)
        self.onClick(ui.tableButton, self._showTable)
        self.onClick(ui.playButton, self._playOrPause)
        ui.showBox.connect("activated(int)", self._showResult)

    def enter(self) -> None:
        super().enter()
        self._showPlayer()

    def exit(self) -> None:
        super().exit()
        if self.logic.result("browser"):
            slicer.modules.sequences.setToolBarVisible(False)

    def suitedLayout(self) -> Layout:
        if self.logic.parameters["onShow"] != FLOOD:
            return Layout.CHART
        if choices.chosen(self.ui.showBox) == "gravity_tongue":
            return Layout.SECTIONS  # its sagittal slice has the plug's top and bottom
        return Layout.FLOOD if self.logic.result("profiles") else Layout.CORE

    def showChosen(self, volume: Node) -> None:
        self.bringBackSlices()
        self.logic.showScan(volume)

    def bringBackSlices(self) -> None:
        """A chart that has all the views gives way to the flood's layout."""
        if self.logic.parameters["onShow"] != FLOOD:
            self.logic.parameters.update(onShow=FLOOD)
            self.showLayout()

    def refresh(self) -> None:
        ui, logic = self.ui, self.logic
        ui.timed.enabled = not logic.parameters.reference("sequence")
        ui.editButton.enabled = bool(logic.parameters.reference("segmentation"))
        choices.offer(ui.showBox, {key: text for key, text in SHOWN.items() if logic.canShow(key)})
        ui.tableButton.enabled = bool(logic.result("profiles"))
        ui.playButton.enabled = bool(logic.result("browser"))
        if logic.parameters["onShow"] == CURVES:
            self.showSummary(describe_relperm, "relpermSummary")
        elif logic.parameters["onShow"] == COMPARISON:
            self.showSummary(describe_flood_comparison, "comparisonSummary")
        else:
            self.showSummary(describe_flood)
        self.relperm.refresh()
        self.comparison.refresh()
        self.view.refresh()

    def outdatedWarnings(self) -> list[str]:
        if self.logic.parameters["onShow"] == CURVES:
            isOutdated = self.logic.isFitOutdated()
            return ["These curves are out of date. Fit them again."] if isOutdated else []
        if self.logic.parameters["onShow"] == COMPARISON:
            isOutdated = self.logic.isComparisonOutdated()
            return ["This comparison is out of date. Compare again."] if isOutdated else []
        return super().outdatedWarnings()

    def _takeAsRepeat(self) -> None:
        row = self.ui.timed.currentRow()
        if row < 0 or not self.ui.timed.item(row, 0):
            raise InputError("Select a row of the timed scans first.")
        self.logic.addRepeat(volumeNamed(self.ui.timed.item(row, 0).text(), "scan"), "")

    def _showTable(self) -> None:
        self.bringBackSlices()
        key = choices.chosen(self.ui.showBox)
        roles = (key, "series", "profiles")
        charts.show_table(next(filter(None, map(self.logic.result, roles))))

    def _editPlug(self) -> None:
        plug = self.logic.parameters.reference("segmentation")
        plug.SetDisplayVisibility(True)
        self.editSegments(
            plug, next(filter(None, map(self.logic.parameters.reference, FILLS)), None)
        )

    def _showResult(self, *_: object) -> None:
        self.logic.parameters.update(onShow=FLOOD)
        self.showLayout()
        self.logic.show(choices.chosen(self.ui.showBox))
        self._showPlayer()

    def _showPlayer(self) -> None:
        if browser := self.logic.result("browser"):
            slicer.modules.sequences.showSequenceBrowser(browser)

    def _playOrPause(self) -> None:
        browser = self.logic.result("browser")
        self.bringBackSlices()
        self.logic.show("saturation")
        browser.SetPlaybackActive(not browser.GetPlaybackActive())


class RockDynamicTest(ScriptedLoadableModuleTest):
    """The self-test, which Slicer runs on data whose truth is known."""

    def setUp(self) -> None:
        slicer.mrmlScene.Clear()

    def test_sampleFloodComesBackTrue(self) -> None:
        logic = RockDynamicLogic()
        logic.ensurePackages(inTestsToo=True)
        sample = logic.loadSample()
        truth = np.divide(sample["true_oil_ml"], sample["true_pore_ml"])
        logic.detect()
        summary = logic.compute()
        logic.show("saturation")

        oil = slicer.util.arrayFromTableColumn(logic.result("series"), "oil_ml")
        poreMl = summary["pore_ml"] or np.nan
        np.testing.assert_allclose(oil / poreMl, truth, atol=0.01)
        # Beam hardening cancels in saturation but not in porosity, of which this is one point.
        self.assertAlmostEqual(poreMl / sample["true_pore_ml"], 1, delta=0.05)
        self.assertAlmostEqual(summary["residual_oil"], truth[-1], delta=0.01)
        self.assertEqual(sum(scan["moved_mm"] > STILL_MM for scan in summary["scans"]), 1)
        self.assertEqual(logic.result("sequence").GetNumberOfDataNodes(), len(truth))
        self.checkCurves(logic, truth)
        self.delayDisplay("RockDynamic gives the sample's true saturations, pores and curves.")

    def checkCurves(self, logic: RockDynamicLogic, trueSo: FloatArray) -> None:
        """Check that the curves are true where they are called constrained, up to the last scan."""
        logic.ensureFitPackages(inTestsToo=True)
        fit = logic.fitCurves()
        self.assertFalse(fit["is_poor"])
        least, most = fit["constrained_sw"] or (np.nan, np.nan)
        self.assertLess(least, SAMPLE_FRONT_SW)
        self.assertGreater(most, 1 - trueSo[-1])
        table = logic.relpermResult("table")
        sw = slicer.util.arrayFromTableColumn(table, "sw")
        within = (least <= sw) & (sw <= most)
        for name, trueCurve in (("krw", waterflood.true_krw), ("kro", waterflood.true_kro)):
            fitted = slicer.util.arrayFromTableColumn(table, name)
            np.testing.assert_allclose(fitted[within], trueCurve(sw[within]), atol=0.015)
