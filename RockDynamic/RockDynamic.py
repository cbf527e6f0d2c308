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

from rockct.jobs.flood import tasks
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.flood.summary import describe_flood
from rockct.panel import core_view, views
from rockct.panel.flood_inputs import FILLS, FloodInputsLogic
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import in_child
from rockct.progress import Steps, finish
from rockct.scene import charts, circles, flood, scans, segments, volumes
from rockct.scene.layouts import Layout
from rockct.scene.parameters import Node
from rockct.scene.results import replacing_results

SHOWN = ("saturation", "porosity", "recovery", "front", "volumes")
"""The items of the form's Show list."""


class RockDynamic(ScriptedLoadableModule):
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
            "Porosity, saturation, the front and recovery from CT scans of a core flood. To try "
            "it, load the sample data and press Compute. The View section works on any core."
        )
        parent.acknowledgementText = "The methods are those of Barajas Solano (2017), corrected."

    def setup(self) -> None:
        views.install()


class RockDynamicLogic(FloodInputsLogic):
    """The whole module without its widget."""

    settingsClass = FloodSettings
    extras: ClassVar[dict[str, Any]] = {
        "oil_hu": None,
        "water_hu": None,
        "timed": [],
        "maps": True,
        "block_px": 2,
    } | core_view.EXTRAS

    def loadSample(self) -> dict[str, Any]:
        return finish(self.loadSampleSteps())

    def loadStudy(self, uid: str) -> dict[str, Any]:
        return finish(self.loadStudySteps(uid))

    def detect(self) -> Node:
        return finish(self.detectSteps())

    def compute(self) -> dict[str, Any]:
        return finish(self.computeSteps())

    def loadSampleSteps(self) -> Steps[dict[str, Any]]:
        data = Path(slicer.app.temporaryPath) / "RockCT sample flood"
        with self._working() as folder:
            loaded: dict[str, Any] = yield from in_child(folder, tasks.sample, data=str(data))
            nodes = yield from scans.add_scans(folder, loaded["scans"], "simulated")
        settings, timed = loaded["settings"], nodes[len(FILLS) :]
        self._startAfresh(timed, [scan["minutes"] for scan in settings["scans"]])
        for role, node in zip(FILLS, nodes, strict=False):
            self.choose(role, node)
        fluids = {name: settings["fluids"][name] for name in ("oil_hu", "water_hu")}
        self.parameters.update(
            **fluids, **{key: settings[key] for key in ("name", "drift", "injection")}
        )
        return loaded

    def loadStudySteps(self, uid: str) -> Steps[dict[str, Any]]:
        """Load every series as a timed scan; those chosen as references then leave the list."""
        paths = self._studyFiles(uid)
        with self._working() as folder:
            loaded: dict[str, Any] = yield from in_child(folder, tasks.read_dicom, paths=paths)
            nodes = yield from scans.add_scans(folder, loaded["scans"], "")
        self._startAfresh(nodes, loaded["minutes"])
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

    def computeSteps(self) -> Steps[dict[str, Any]]:
        """Make or renew the result nodes, and return the summary."""
        state, base, images = self._state(), self._base(), []
        with self._working() as folder:
            settings = yield from self._jobSettings(folder)
            found = yield from in_child(folder, tasks.compute, settings=settings)
            for path in (*folder.glob("porosity.nrrd"), *sorted(folder.glob("so-*.nrrd"))):
                images.append((yield from volumes.load_image(path)))
        summary: dict[str, Any] = found["summary"]
        with replacing_results(self.parameters, f"RockDynamic: {summary['name']}") as results:
            flood.add_tables(results, found["series"], found["profiles"])
            if images:
                flood.add_porosity_map(results, images[0], base, summary["porosity"])
            if images[1:]:
                flood.add_saturation_sequence(results, images[1:], found["series"]["minutes"], base)
        self._record(summary, state)
        return summary

    def exportSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        return self._exportSteps(folder, tasks.export)

    def show(self, name: str) -> None:
        """Show a chart, and the map that goes with it; `name` is one of `SHOWN`."""
        charts.show_chart(self.result(f"chart.{name}") or self.result("chart.porosity"))
        shown = (
            self.result(f"map.{name}")
            or self.result("map.saturation")
            or self.result("map.porosity")
        )
        self.showScan(self._base(), shown)
        if plug := self.parameters.reference("segmentation"):
            plug.SetDisplayVisibility(False)


class RockDynamicWidget(ModuleWidget):
    logicClass = RockDynamicLogic
    shownWhenChosen = (*FILLS, "viewVolume")
    tables: ClassVar = {
        "timed": ("volume", "minutes", "produced_ml"),
        "injection": ("fluid", "rate_ml_min", "start_minutes", "dead_volume_ml"),
        "ranges": core_view.RANGE_KEYS,
    }

    def connectButtons(self) -> None:
        ui, logic = self.ui, self.logic
        self.view = core_view.CoreView(self)
        self.onClickRun(ui.sampleButton, logic.loadSampleSteps)
        self.onClickRun(
            ui.loadStudyButton,
            lambda: logic.loadStudySteps(ui.studyBox.itemData(ui.studyBox.currentIndex) or ""),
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
        self.onClick(
            ui.tableButton,
            lambda: charts.show_table(logic.result("series") or logic.result("profiles")),
        )
        self.onClick(ui.playButton, self._playOrPause)
        ui.showBox.connect("activated(int)", self._showResult)

    def enter(self) -> None:
        super().enter()
        self.listStudies(self.ui.studyBox)
        self._showPlayer()

    def exit(self) -> None:
        super().exit()
        if self.logic.result("browser"):
            slicer.modules.sequences.setToolBarVisible(False)

    def suitedLayout(self) -> Layout:
        return Layout.FLOOD if self.logic.result("profiles") else Layout.CORE

    def showChosen(self, volume: Node) -> None:
        self.logic.showScan(volume)

    def refresh(self) -> None:
        ui, logic = self.ui, self.logic
        ui.timed.enabled = not logic.parameters.reference("sequence")
        ui.editButton.enabled = bool(logic.parameters.reference("segmentation"))
        ui.showBox.enabled = ui.tableButton.enabled = bool(logic.result("profiles"))
        ui.playButton.enabled = bool(logic.result("browser"))
        self.showSummary(describe_flood)
        self.view.refresh()

    def _editPlug(self) -> None:
        plug = self.logic.parameters.reference("segmentation")
        plug.SetDisplayVisibility(True)
        self.editSegments(
            plug, next(filter(None, map(self.logic.parameters.reference, FILLS)), None)
        )

    def _showResult(self, *_: object) -> None:
        self.showLayout()
        self.logic.show(SHOWN[self.ui.showBox.currentIndex])
        self._showPlayer()

    def _showPlayer(self) -> None:
        if browser := self.logic.result("browser"):
            slicer.modules.sequences.showSequenceBrowser(browser)

    def _playOrPause(self) -> None:
        browser = self.logic.result("browser")
        self.logic.show("saturation")
        browser.SetPlaybackActive(not browser.GetPlaybackActive())


class RockDynamicTest(ScriptedLoadableModuleTest):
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
        np.testing.assert_allclose(oil / summary["pore_ml"], truth, atol=0.01)
        # Beam hardening cancels in saturation but not in porosity, of which this is one point.
        self.assertAlmostEqual(summary["pore_ml"] / sample["true_pore_ml"], 1, delta=0.05)
        self.assertAlmostEqual(summary["residual_oil"], truth[-1], delta=0.01)
        self.assertEqual(sum(scan["moved_mm"] > 0.2 for scan in summary["scans"]), 1)
        self.assertEqual(logic.result("sequence").GetNumberOfDataNodes(), len(truth))
        self.delayDisplay("RockDynamic gives the sample's true saturations and pore volume.")
