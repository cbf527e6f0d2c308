"""RockPorosity: porosity from thin sections and well logs, and every method side by side."""

import sys
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from functools import partial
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
from rockct.io.photographs import read_photograph
from rockct.io.pictures import write_picture
from rockct.io.results import safe_name
from rockct.io.settings import SettingsTable
from rockct.jobs.porosity import sample, tasks
from rockct.jobs.porosity.compare import CompareSettings
from rockct.jobs.porosity.thin_section import ThinSectionSettings
from rockct.jobs.porosity.well_log import WellLogSettings
from rockct.panel import views
from rockct.panel.logic import differs
from rockct.panel.photograph_scale import PhotographScaleLogic
from rockct.panel.porosity_parts import (
    COMPARE_TAB,
    LOG_TAB,
    PARTS,
    PHOTOGRAPH_TAB,
    ComparePart,
    LogPart,
    PartSummary,
    PhotographPart,
    describe_part,
)
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import in_child
from rockct.progress import Steps, finish
from rockct.sample import thin_section, well
from rockct.scene import charts, circles, display, porosity, segments, shapes, volumes
from rockct.scene.layouts import Layout
from rockct.scene.parameters import Node
from rockct.scene.results import Results, renewing_results
from rockct.volume import Image

PORES = segments.Segment(1, "pores", (1.0, 0.16, 0.63))
EXCLUDED = segments.Segment(2, "excluded", (1.0, 0.67, 0.16))
SETTINGS_BY_TAB = (ThinSectionSettings, WellLogSettings, CompareSettings)


class RockPorosity(ScriptedLoadableModule):
    """Tells Slicer what the module is called and what it needs."""

    def __init__(self, parent: Any) -> None:
        ScriptedLoadableModule.__init__(self, parent)
        parent.title = "RockPorosity"
        parent.categories = ["RockCT"]
        parent.dependencies = ["Markups", "Plots", "Segmentations", "Tables"]
        parent.contributors = ["The RockCT contributors"]
        parent.helpText = (
            "Porosity from photographs of thin sections and from wireline logs, and a comparison "
            "of any methods. To try it, load the sample data and press Compute on each tab."
        )
        parent.acknowledgementText = "The methods are those of Tarazona Mercado (2005), corrected."
        charts.restore_digits_on_load()

    def setup(self) -> None:
        views.install()


@dataclass(frozen=True, kw_only=True)
class FormSettings(ThinSectionSettings, WellLogSettings, CompareSettings):
    """The three jobs' settings, which share one form and one parameter node."""


class RockPorosityLogic(PhotographScaleLogic):
    """The whole module without its widget. The parameter `part` says which job runs."""

    settingsClass = FormSettings
    extras: ClassVar[SettingsTable] = {
        "part": PHOTOGRAPH_TAB,
        "barUm": None,
        "partsComputedWith": {},
    }
    detectionSettings = ("dye", "threshold", "speck_px", "bubbles", "keep_margins")

    def choose(self, role: str, node: Node) -> None:
        """Take a node. Another photograph starts without the last one's regions and scale."""
        if role == "photograph" and node != self.parameters.reference(role):
            self._drop("segmentation", "frameBox", "bar")
            self._changeScale(self.parameters.reference(role), node)
        super().choose(role, node)

    def loadSample(self) -> None:
        """Load a simulated photograph, and choose a simulated well's log and plugs."""
        finish(self.loadSampleSteps())

    def detect(self) -> Node:
        """Find the pores, and return them as a segmentation that can be edited."""
        return finish(self.detectSteps())

    def compute(self) -> PartSummary:
        """Run the job of the present part, and return its summary."""
        return finish(self.computeSteps())

    def isOutdated(self) -> bool:
        """Whether the last run is out of date, or the earlier one that the present part shows."""
        stored = self.parameters["partsComputedWith"].get(PARTS[self.parameters["part"]], {})
        return super().isOutdated() or differs(stored, self.parameters.table())

    def loadPhotograph(self, path: str | Path) -> Node:
        """Open a photograph of a thin section, choose it, and return its volume."""
        return self._addPhotograph(read_photograph(Path(path)), Path(path).stem)

    def addFrame(self) -> Node:
        """Put a box on the photograph, outside which nothing is measured."""
        photograph = self._required("photograph", "a photograph")
        frame = self._own("frameBox", "vtkMRMLMarkupsROINode", "Frame")
        shapes.fit_box(frame, photograph, share=0.8)
        return frame

    def loadSampleSteps(self) -> Steps[None]:
        data = Path(slicer.app.temporaryPath) / "RockCT sample well"
        with self._working() as folder:
            files = yield from in_child(folder, tasks.sample, data=str(data))
            self._addPhotograph(np.load(folder / "photograph.npy"), "Simulated thin section")
        tables = [{"path": files["plugs"]}, {"path": files["log"], "columns": ["NPHI"]}]
        self.parameters.update(file=files["log"], tables=tables, pixel_um=sample.PIXEL_UM)

    def detectSteps(self) -> Steps[Node]:
        """Make a segmentation of the pores, and of what is not measured."""
        photograph, detectedWith = self._required("photograph", "a photograph"), self._detection()
        with self._working() as folder:
            settings = yield from self._photographSettings(folder, isEdited=False)
            settings["frame"] = None  # the user may yet move it
            found = yield from in_child(folder, tasks.photograph, settings=settings)
            labels = yield from volumes.load_image(
                folder / "labels.nrrd", volumes.ijk_to_lps(photograph)
            )
        node = self._own("segmentation", "vtkMRMLSegmentationNode", f"{photograph.GetName()} pores")
        segments.set_segments(node, labels, (PORES, EXCLUDED), photograph)
        self._noteDetection(node, detectedWith, found["warnings"])
        return node

    def computeSteps(self) -> Steps[PartSummary]:
        """Make or renew the result nodes of the present part, and return its summary."""
        part, start = self.parameters["part"], self._start()
        computedWith = {PARTS[part]: self._settingsOf(SETTINGS_BY_TAB[part])}
        with self._working() as folder:
            settings = yield from self._jobSettings(folder)
            summary: PartSummary
            if part == PHOTOGRAPH_TAB:
                summary = yield from self._photographSteps(folder, settings)
            elif part == LOG_TAB:
                summary = yield from self._logSteps(folder, settings)
            else:
                summary = yield from self._compareSteps(folder, settings)
        with slicer.util.NodeModify(self.parameters.node):
            self._record(summary, start)
            earlier = self.parameters["partsComputedWith"]
            self.parameters.update(partsComputedWith=earlier | computedWith)
        return summary

    def exportSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        exports = (tasks.export_photograph, tasks.export_well_log, tasks.export_comparison)
        return self._exportSteps(folder, exports[self.parameters["part"]])

    def _photographSteps(self, folder: Path, settings: SettingsTable) -> Steps[PhotographPart]:
        found = yield from in_child(folder, tasks.photograph, settings=settings)
        with self._renewing(PHOTOGRAPH_TAB) as results:
            porosity.add_pores(results, found["pores"], Path(found["row"]["image"]).stem)
        warnings, notes = self._withDetectionWarnings(found["warnings"]), found["notes"]
        return {**found["row"], "warnings": warnings, "notes": notes, "part": PHOTOGRAPH_TAB}

    def _logSteps(self, folder: Path, settings: SettingsTable) -> Steps[LogPart]:
        found = yield from in_child(folder, tasks.well_log, settings=settings)
        with self._renewing(LOG_TAB) as results:
            porosity.add_log(results, found["summary"], found["columns"])
        return {**found["summary"], "part": LOG_TAB}

    def _compareSteps(self, folder: Path, settings: SettingsTable) -> Steps[ComparePart]:
        found = yield from in_child(folder, tasks.compare, settings=settings)
        with self._renewing(COMPARE_TAB) as results:
            porosity.add_comparison(results, found)
        return {**found["summary"], "part": COMPARE_TAB}

    def _renewing(self, part: int) -> AbstractContextManager[Results]:
        """Renew one part's results, and leave the other parts' as they are."""
        return renewing_results(self.parameters, "RockPorosity", f"{PARTS[part]}.")

    def _addPhotograph(self, rgb: Image, name: str) -> Node:
        image = volumes.oriented_image((1, *rgb.shape), np.uint8, np.eye(4))
        volumes.image_array(image)[0] = rgb
        node = slicer.mrmlScene.AddNewNodeByClass(
            "vtkMRMLVectorVolumeNode", slicer.mrmlScene.GenerateUniqueName(name)
        )
        node.SetVoxelVectorType(node.VoxelVectorTypeColorRGB)
        volumes.set_image(node, image)
        node.GetDisplayNode().SetAutoWindowLevel(False)
        node.GetDisplayNode().SetWindowLevelMinMax(0, 255)
        self.choose("photograph", node)
        display.show_in_slices(node)
        display.fit_slices()
        return node

    def _settingsOf(self, kind: Any) -> SettingsTable:
        return {field.name: self.parameters[field.name] for field in fields(kind)}

    def _jobSettings(self, folder: Path) -> Steps[SettingsTable]:
        part = self.parameters["part"]
        if part == PHOTOGRAPH_TAB:
            return (yield from self._photographSettings(folder, isEdited=True))
        return self._settingsOf(SETTINGS_BY_TAB[part])

    def _photographSettings(self, folder: Path, *, isEdited: bool) -> Steps[SettingsTable]:
        photograph = self._required("photograph", "a photograph")
        voxels = volumes.voxels_of(photograph)
        channels = photograph.GetImageData().GetNumberOfScalarComponents()
        if channels < len("RGB") or len(voxels) != 1 or voxels.dtype != np.uint8:
            raise InputError(f"{photograph.GetName()} is not a photograph in 8-bit colour.")
        # The name may say the light and the objective, with a decimal comma.
        name = f"{safe_name(photograph.GetName().replace(',', '.'))}.tif"
        write_picture(folder / name, voxels[0, ..., :3])
        settings: SettingsTable = self._settingsOf(ThinSectionSettings) | {
            "inputs": [name],
            "frame": None,
        }
        if frame := self.parameters.reference("frameBox"):
            _, rows, columns = shapes.box_of(frame, photograph)
            settings["frame"] = [columns.start, rows.start, columns.stop, rows.stop]
        if isEdited and (node := self.parameters.reference("segmentation")):
            excluded = segments.all_named(node, EXCLUDED.name)
            pores = [key for key in segments.chosen_as(node, PORES.name) if key not in excluded]
            wanted = [(key, PORES.label) for key in pores]
            wanted += [(key, EXCLUDED.label) for key in excluded]
            labels = yield from segments.label_steps(node, wanted, photograph)
            for key, label in (("pore_mask", PORES.label), ("exclusion", EXCLUDED.label)):
                settings[key] = f"edited-{key.replace('_', '-')}.png"
                write_picture(folder / settings[key], labels[0] == label)
        return settings

    def _state(self) -> object:
        photograph, frame, pores = map(
            self.parameters.reference, ("photograph", "frameBox", "segmentation")
        )
        box = frame and (frame.GetSize(), tuple(frame.GetCenter()))
        return self.parameters.table(), photograph, box, pores and segments.last_edit(pores)


class RockPorosityWidget(ModuleWidget):
    """The module's panel, which connects the form's buttons to the logic."""

    logicClass = RockPorosityLogic
    logic: RockPorosityLogic
    shownWhenChosen = ("photograph",)
    tables: ClassVar = {
        "calibrations": ("objective", "pixel_um"),
        "gas": ("top", "base"),
        "tables": ("path", "columns", "unit", "depth_unit", "shift", "well", "sheet"),
        "zones": ("top", "base", "name"),
    }

    def connectButtons(self) -> None:
        ui, logic = self.ui, self.logic
        self.onClickRun(ui.sampleButton, logic.loadSampleSteps)
        self.onClickRun(ui.detectButton, logic.detectSteps)
        self.onClickRun(ui.computeButton, logic.computeSteps, self._showPart)
        ui.part.connect("currentChanged(int)", self._showPart)
        self.onClick(
            ui.openButton, lambda: logic.loadPhotograph(self._chosenFile(ui.photographFile))
        )
        self.onClick(ui.addTableButton, self._addTable)
        self.onClick(ui.barButton, lambda: circles.start_placing(logic.markBar()))
        self.onClick(ui.calibrateButton, logic.calibrate)
        self.onClick(ui.frameButton, logic.addFrame)
        self.onClick(
            ui.editButton,
            lambda: self.editSegments(
                *map(logic.parameters.reference, ("segmentation", "photograph"))
            ),
        )
        self.onClick(ui.chartButton, lambda: charts.show_chart(self._result("chart")))
        self.onClick(ui.tableButton, lambda: charts.show_table(self._result("table")))
        self.onClick(ui.differencesButton, lambda: charts.show_chart(self._result("differences")))
        self.onClick(ui.densityButton, lambda: charts.show_chart(self._result("density")))
        self.onClick(ui.holeButton, lambda: charts.show_chart(self._result("hole")))
        self.onClick(ui.sandsButton, lambda: charts.show_table(self._result("sands")))

    def suitedLayout(self) -> Layout:
        byTab = {
            PHOTOGRAPH_TAB: Layout.PHOTOGRAPH,
            LOG_TAB: Layout.WIRELINE,
            COMPARE_TAB: Layout.CHART,
        }
        return byTab[self.logic.parameters["part"]]

    def refresh(self) -> None:
        ui = self.ui
        ui.editButton.enabled = bool(self.logic.parameters.reference("segmentation"))
        ui.chartButton.enabled = ui.tableButton.enabled = bool(self._result("table"))
        ui.differencesButton.enabled = bool(self._result("differences"))
        buttons = {"density": ui.densityButton, "hole": ui.holeButton, "sands": ui.sandsButton}
        for role, button in buttons.items():
            button.visible = self.logic.parameters["part"] == LOG_TAB
            button.enabled = bool(self._result(role))
        self.showSummary(describe_part)

    def detectionWarnings(self) -> list[str]:
        isPhotograph = self.logic.parameters["part"] == PHOTOGRAPH_TAB
        return super().detectionWarnings() if isPhotograph else []

    def _showPart(self, *_: object) -> None:
        if not slicer.mrmlScene.IsBatchProcessing() and self.parent.visible:
            self.showLayout()
            charts.select_chart(self._result("chart"))

    def _result(self, role: str) -> Node:
        return self.logic.result(f"{PARTS[self.logic.parameters['part']]}.{role}")

    def _chosenFile(self, pathEdit: Any) -> str:
        if not pathEdit.currentPath:
            raise InputError("Choose the file first.")
        return str(pathEdit.currentPath)

    def _addTable(self) -> None:
        rows = [*self.logic.parameters["tables"], {"path": self._chosenFile(self.ui.tableFile)}]
        self.logic.parameters.update(tables=rows)


class RockPorosityTest(ScriptedLoadableModuleTest):
    """The self-test, which Slicer runs on data whose truth is known."""

    def setUp(self) -> None:
        slicer.mrmlScene.Clear()

    def test_sampleWellComesBackTrue(self) -> None:
        logic = RockPorosityLogic()
        logic.ensurePackages(inTestsToo=True)
        logic.loadSample()
        logic.detect()
        summary = logic.compute()
        assert summary["part"] == PHOTOGRAPH_TAB
        found, limit = summary["porosity"], thin_section.POROSITY_LIMIT
        self.assertAlmostEqual(found, sample.PHOTOGRAPH_POROSITY, delta=limit)

        logic.parameters.update(part=LOG_TAB)
        logic.compute()
        column = partial(slicer.util.arrayFromTableColumn, logic.result("log.table"))
        self.assertEqual(well.misses(column), [])
        self.delayDisplay("RockPorosity gives the sample's true porosities.")
