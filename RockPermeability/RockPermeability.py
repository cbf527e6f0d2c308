"""RockPermeability: pore space, permeability tensor and drainage from micro-CT."""

import json
import sys
from dataclasses import replace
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
from rockct.flow.tensor import PATENT_NOTICE
from rockct.io.settings import SettingsTable, to_table
from rockct.jobs.demo import DEMO_POROSITY
from rockct.jobs.drainage.summary import describe_drainage
from rockct.jobs.pores import tasks
from rockct.jobs.pores.permeability_summary import PermeabilitySummary, describe_permeability
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.panel import own_numba, packages, views
from rockct.panel.drainage import DRAINAGE_EXTRAS, DrainageControls, DrainageLogic
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import in_child, in_child_with
from rockct.pores.margins import box_within, crop_text
from rockct.pores.synthetic import square_duct
from rockct.progress import Steps, finish
from rockct.scene import charts, display, permeability, segments, shapes, volumes
from rockct.scene.layouts import Layout
from rockct.scene.parameters import Node
from rockct.scene.results import Results, remove_results, renewing_results
from rockct.scene.warps import require_regular_grid
from rockct.volume import Box, FloatArray, starting_at

SEGMENTED_CROP = "RockCT.crop"
"""On the segmentation: the box of the volume that was segmented."""
ROCK_CROP = "RockCT.rock"
"""What is left of the segmented box without frames and empty layers."""
HAD_VOLUME = "RockCT.hadVolume"
"""On the parameter node, once any volume has been chosen. That may since have been deleted."""


class RockPermeability(ScriptedLoadableModule):
    """Tells Slicer what the module is called and what it needs."""

    def __init__(self, parent: Any) -> None:
        ScriptedLoadableModule.__init__(self, parent)
        parent.title = "RockPermeability"
        parent.categories = ["RockCT"]
        parent.dependencies = ["Markups", "Plots", "Segmentations", "Tables", "VolumeRendering"]
        parent.contributors = ["The RockCT contributors"]
        parent.helpText = (
            "The pore space, permeability tensor and drainage curves of a micro-CT image. "
            "To try it, load the sample data and press Solve. The first solve also compiles "
            "the solver, which takes a few seconds."
        )
        parent.acknowledgementText = PATENT_NOTICE

    def setup(self) -> None:
        views.install()


class RockPermeabilityLogic(DrainageLogic):
    """The whole module without its widget."""

    settingsClass = PermeabilitySettings
    extras: ClassVar = {"schedulerAddress": "", **DRAINAGE_EXTRAS}
    requirements = packages.COMMON + packages.MICRO_CT
    detectionSettings = ("thresholds", "filter", "pore_value", "bright_pores", "by_slice")

    def choose(self, role: str, node: Node) -> None:
        """Take a node. Another volume starts without the last one's box, pores and voxel size."""
        parameters = self.parameters
        if role == "volume" and (last := parameters.reference(role)) != node:
            if last or parameters.node.GetAttribute(HAD_VOLUME):
                self._drop("roi", "segmentation")
            if last:
                parameters.update(voxel_um=None, pore_value=None)
            parameters.node.SetAttribute(HAD_VOLUME, "1")
        super().choose(role, node)

    def loadSample(self) -> Node:
        """Load a simulated micro-CT image, and return its volume."""
        return finish(self.loadSampleSteps())

    def segment(self) -> tasks.Segmented:
        """Find the pores within the box, as a segmentation that can be edited."""
        return finish(self.segmentSteps())

    def solve(self) -> PermeabilitySummary:
        """Compute the permeability within the box, and return its summary."""
        return finish(self.solveSteps())

    def addBox(self) -> Node:
        """Put a box in the middle of the volume, which the user drags to choose a part."""
        volume = self._required("volume", "a volume")
        roi = self._own("roi", "vtkMRMLMarkupsROINode", "Crop box")
        shapes.fit_box(roi, volume, share=2 / 3)
        return roi

    def loadSampleSteps(self) -> Steps[Node]:
        with self._working() as folder:
            yield from in_child(folder, tasks.sample)
            image = yield from volumes.load_image(folder / "sample.nrrd")
        name = slicer.mrmlScene.GenerateUniqueName("Simulated micro-CT")
        volume = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLScalarVolumeNode", name)
        volumes.set_image(volume, image)
        self.choose("volume", volume)
        display.show_in_slices(volume)
        display.fit_slices()
        return volume

    def segmentSteps(self) -> Steps[tasks.Segmented]:
        """Make a segmentation with one segment, the pores within the box."""
        volume, box, matrix = self._placedBox()
        detectedWith = self._detection()
        with self._working() as folder:
            settings = yield from self._jobSettings(folder, usePores=False)
            found = yield from in_child(folder, tasks.segment, settings=settings)
            z, y, x = (slice(start, stop) for start, stop in found["box"])
            matrix = starting_at(matrix, [z.start, y.start, x.start])
            pores = yield from volumes.load_image(folder / "pores.nrrd", matrix)
        node = self._own("segmentation", "vtkMRMLSegmentationNode", f"{volume.GetName()} pores")
        segments.set_segments(node, pores, [segments.Segment(1, "pores", (0.2, 0.6, 1.0))], volume)
        node.SetAttribute(SEGMENTED_CROP, crop_text(box))
        node.SetAttribute(ROCK_CROP, crop_text(box_within(box, (z, y, x))))
        self._noteDetection(node, detectedWith, found["warnings"])
        return found

    def solveSteps(self) -> Steps[PermeabilitySummary]:
        """Make or renew the result nodes, and return the summary."""
        start, speed = self._start(), None
        volume, _, matrix = self._placedBox()
        title = f"RockPermeability: {volume.GetName()}"
        with self._working() as folder:
            settings = yield from self._jobSettings(folder)
            scheduler = yield from self._prepareSolver()
            solving = in_child_with(own_numba.installed(), folder, tasks.solve, settings, scheduler)
            found = yield from self._withLiveChart(solving, folder / tasks.CONVERGENCE, title)
            entries = _entries(folder / tasks.CONVERGENCE)
            matrix = starting_at(matrix, found["start"])
            if (folder / "speed.nrrd").exists():
                speed = yield from volumes.load_image(folder / "speed.nrrd", matrix)
        summary = found["summary"]
        summary["warnings"] = self._withDetectionWarnings(summary["warnings"])
        with renewing_results(self.parameters, title) as results:
            if entries:
                permeability.add_convergence(results, entries)
            permeability.add_tables(results, summary, found["columns"])
            permeability.add_ellipsoid(results, summary, volume, matrix)
            if speed and found["flow"]:
                permeability.add_flow(results, summary, found["flow"], speed, volume, matrix)
        self._record(summary, start)
        self.parameters.update(showsDrainage=False)
        return summary

    def exportSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        out = self._exportFolder(folder)
        scheduler = yield from self._prepareSolver()
        with self._working() as work:
            settings = yield from self._jobSettings(work)
            numba = own_numba.installed()
            yield from in_child_with(numba, work, tasks.export, settings, str(out), scheduler)
        return out

    def installFastSolverSteps(self) -> Steps[None]:
        """On a Mac, ask about numba although it was refused or failed before."""
        self.ensurePackages()
        yield from own_numba.offer_steps(again=True)

    def _prepareSolver(self) -> Steps[str]:
        """Ask for Dask if a cluster is named, or else for a Mac's numba. Returns the address."""
        self.ensurePackages()
        address: str = self.parameters["schedulerAddress"].strip()
        if address:
            packages.ensure(packages.WELL, self.moduleName)
        else:
            yield from own_numba.offer_steps()
        return address

    def _placedBox(self) -> tuple[Node, Box, FloatArray]:
        volume = self._required("volume", "a volume")
        require_regular_grid(volume)
        box = shapes.box_of(self.parameters.reference("roi"), volume)
        return volume, box, starting_at(volumes.ijk_to_lps(volume), [part.start for part in box])

    def _jobSettings(self, folder: Path, *, usePores: bool = True) -> Steps[SettingsTable]:
        """The settings, with the box of the pores, or else of the volume, saved as their image."""
        volume, box, matrix = self._placedBox()
        settings = replace(self.parameters.settings, image=folder / "image.nrrd", crop=None)
        voxels = volumes.voxels_of(volume)
        if usePores and (node := self.parameters.reference("segmentation")):
            segmented = _notedBox(node, SEGMENTED_CROP, voxels.shape[:3])
            sides = zip(box, segmented, strict=True)
            if any(part.start < kept.start or part.stop > kept.stop for part, kept in sides):
                raise InputError("The box reaches beyond what was segmented. Segment again.")
            voxels = yield from segments.mask_steps(node, "pores", volume)
            rock = _notedBox(node, ROCK_CROP, voxels.shape)
            settings = replace(settings, pore_value=1, thresholds=None, crop=_cropTo(rock, box))
        notes = volumes.name_note(volume)
        yield from volumes.save_voxels(folder / "image.nrrd", voxels[box], matrix, notes=notes)
        return to_table(settings)

    def _withLiveChart(
        self, solving: Steps[tasks.Solved], log: Path, title: str
    ) -> Steps[tasks.Solved]:
        """Chart the solver's progress while it runs.

        The chart is one of its own, so that a solve that is cancelled leaves the last one's.
        """
        live, before, drawnBytes = Results(self.parameters, title), charts.shown_chart(), 0
        try:
            while True:
                try:
                    status = next(solving)
                except StopIteration as end:
                    solved: tasks.Solved = end.value
                    return solved
                if log.exists() and log.stat().st_size > drawnBytes:
                    isFirst, drawnBytes = not drawnBytes, log.stat().st_size
                    chart = permeability.add_convergence(live, _entries(log), "live")
                    if isFirst:
                        charts.show_chart(chart)
                yield status
        finally:
            solving.close()
            if drawnBytes and charts.shown_chart() is self.result("chart.live"):
                charts.select_chart(before)
            remove_results(self.parameters, live.used_roles)

    def _state(self) -> object:
        return self.parameters.table(), self._sceneState()

    def _sceneState(self) -> object:
        volume, roi, pores = map(self.parameters.reference, ("volume", "roi", "segmentation"))
        box = roi and (
            roi.GetSize(),
            slicer.util.arrayFromVTKMatrix(roi.GetObjectToWorldMatrix()).tolist(),
        )
        return volume, box, pores and segments.last_edit(pores)


def _notedBox(segmentation: Node, attribute: str, shape: tuple[int, ...]) -> Box:
    """The box that is noted on a segmentation. One made elsewhere covers the whole volume."""
    return PermeabilitySettings(crop=segmentation.GetAttribute(attribute)).box(shape)


def _cropTo(rock: Box, box: Box) -> str | None:
    """The crop of `box` that leaves only rock; None if it is all rock."""
    z, y, x = (
        slice(max(part.start, kept.start) - part.start, min(part.stop, kept.stop) - part.start)
        for part, kept in zip(box, rock, strict=True)
    )
    if any(part.start >= part.stop for part in (z, y, x)):
        raise InputError("The box holds no rock. Move it onto the sample.")
    return None if box_within(box, (z, y, x)) == box else crop_text((z, y, x))


def _entries(log: Path) -> list[tasks.ConvergenceEntry]:
    """The solver's progress so far. Its last line may be half written."""
    *whole, _ = log.read_text().split("\n")
    return [tasks.ConvergenceEntry(*json.loads(line)) for line in whole]


class RockPermeabilityWidget(ModuleWidget):
    """The module's panel, which connects the form's buttons to the logic."""

    logicClass = RockPermeabilityLogic
    logic: RockPermeabilityLogic
    shownWhenChosen = ("volume",)
    mainButton, detectionButton = "solveButton", "segmentButton"

    def connectButtons(self) -> None:
        ui, logic = self.ui, self.logic
        self.onClickRun(ui.sampleButton, logic.loadSampleSteps)
        self.onClickRun(ui.segmentButton, logic.segmentSteps, self._onSegmented)
        self.onClickRun(ui.solveButton, logic.solveSteps, self._onSolved)
        self.onClickRun(ui.fastSolverButton, logic.installFastSolverSteps)
        self.onClick(ui.boxButton, logic.addBox)
        self.onClick(
            ui.editButton,
            lambda: self.editSegments(*map(logic.parameters.reference, ("segmentation", "volume"))),
        )
        self.onClick(ui.tableButton, self._showTable)
        self.onClick(ui.ellipsoidButton, lambda: self._showModels(streamlines=False))
        self.onClick(ui.streamlinesButton, lambda: self._showModels(streamlines=True))
        self.drainage = DrainageControls(self, self._onExported)

    def enter(self) -> None:
        super().enter()
        self.drainage.showPlayer()

    def exit(self) -> None:
        super().exit()
        self.drainage.hidePlayer()

    def suitedLayout(self) -> Layout:
        hasResults = self.logic.result("axes") or self.logic.drainageResult("table")
        return Layout.SOLID if hasResults else Layout.SLICES

    def refresh(self) -> None:
        ui, logic = self.ui, self.logic
        ui.editButton.enabled = bool(logic.parameters.reference("segmentation"))
        ui.fastSolverButton.visible = own_numba.is_lacking()
        ui.tableButton.enabled = bool(logic.result("axes"))
        ui.ellipsoidButton.enabled = bool(logic.result("ellipsoid"))
        ui.streamlinesButton.enabled = bool(logic.result("streamlines"))
        notices = [PATENT_NOTICE] if logic.parameters["tensor"] == "subsamples" else []
        self.showText(ui.patentLabel, [], notices)
        self.drainage.refresh()
        if logic.parameters["showsDrainage"]:
            self.showSummary(describe_drainage, "drainageSummary")
        else:
            self.showSummary(describe_permeability)

    def outdatedWarnings(self) -> list[str]:
        if self.logic.parameters["showsDrainage"]:
            isOutdated = self.logic.isDrainageOutdated()
            return ["These results are out of date. Drain again."] if isOutdated else []
        return super().outdatedWarnings()

    def _onSegmented(self, found: tasks.Segmented) -> None:
        display.show_in_slices(self.logic.parameters.reference("volume"))
        self.logic.parameters.reference("segmentation").SetDisplayVisibility(True)
        self.showText(self.ui.poresLabel, found["lines"], found["warnings"])

    def _onSolved(self, summary: PermeabilitySummary) -> None:
        self._showFlow()
        self._showModels(streamlines=not self.logic.result("ellipsoid"))

    def _showTable(self) -> None:
        if self.logic.parameters["showsDrainage"]:
            self._showModels(streamlines=not self.logic.result("ellipsoid"))
        charts.show_table(self.logic.result("tensor") or self.logic.result("axes"))

    def _showFlow(self) -> None:
        self.drainage.hide()
        display.show_in_slices(
            self.logic.parameters.reference("volume"), self.logic.result("speed")
        )
        if pores := self.logic.parameters.reference("segmentation"):
            pores.SetDisplayVisibility(False)
        charts.select_chart(self.logic.result("chart.convergence"))

    def _showModels(self, *, streamlines: bool) -> None:
        if self.logic.parameters["showsDrainage"]:
            self._showFlow()
        for role in ("streamlines", "ellipsoid", "axis.1", "axis.2", "axis.3"):
            if model := self.logic.result(role):
                model.SetDisplayVisibility(streamlines == (role == "streamlines"))
        self.showThreeD()


class RockPermeabilityTest(ScriptedLoadableModuleTest):
    """The self-test, which Slicer runs on data whose truth is known."""

    def setUp(self) -> None:
        slicer.mrmlScene.Clear()

    def test_theSampleHasItsTruePorosity(self) -> None:
        logic = RockPermeabilityLogic()
        logic.ensurePackages(inTestsToo=True)
        volume = logic.loadSample()
        logic.segment()
        node = logic.parameters.reference("segmentation")
        pores = finish(segments.mask_steps(node, "pores", volume))
        # The limit that holds for a real grey sandstone. Blur closes the narrowest gaps.
        self.assertAlmostEqual(float(pores.mean()), DEMO_POROSITY, delta=0.02)
        self.delayDisplay("RockPermeability finds the sample's true porosity.")

    def test_aSquareDuctHasItsExactPermeability(self) -> None:
        logic = RockPermeabilityLogic()
        logic.ensurePackages(inTestsToo=True)
        duct = square_duct(20, 24)
        twoMicrons = np.diag([0.002, 0.002, 0.002, 1])
        logic.choose("volume", slicer.util.addVolumeFromArray(duct.astype(np.uint8), twoMicrons))
        logic.parameters.update(pore_value=1, checks=False)
        logic.segment()
        summary = logic.solve()

        ductShapeFactor, sideM, m2PerMd = 0.0351443, 40e-6, 9.869233e-16
        exactMd = ductShapeFactor * sideM**2 * duct.mean() / m2PerMd
        principal = slicer.util.arrayFromTableColumn(logic.result("tensor"), "principal_md")
        np.testing.assert_allclose(principal, [exactMd, 0, 0], atol=0.02 * exactMd)
        self.assertAlmostEqual(np.array(summary["principal_directions"])[0, 2], 1, places=3)
        self.delayDisplay("RockPermeability gives a duct's exact permeability.")
