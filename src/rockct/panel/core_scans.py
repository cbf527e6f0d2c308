"""The part of RockStatic's logic that brings scans into the scene and marks their regions."""

from dataclasses import replace
from pathlib import Path

import slicer

from rockct.errors import InputError
from rockct.io.settings import to_table
from rockct.jobs.static import tasks
from rockct.jobs.static.settings import CoreCircle, StaticSettings
from rockct.jobs.study import LoadedScans
from rockct.panel.studies import Loaded, StudyLogic
from rockct.panel.worker import Arguments, Task, in_child
from rockct.progress import Steps
from rockct.scene import circles, display, scans, segments, static, upright, volumes
from rockct.scene.parameters import Node
from rockct.scene.results import remove_node

VOLUMES_TAB, DICOM_TAB, TABLE_TAB, WELL_TAB = range(4)
"""The values of the parameter `source`."""


class CoreScansLogic(StudyLogic[tasks.SampleCore, LoadedScans]):
    """A section's two volumes, its segmentation and its circles."""

    detectionSettings = ("rim_mm", "min_rock_hu", "slices", "core_number", "exclude_voids")

    @property
    def hasVolumes(self) -> bool:
        """Whether the log is to be of volumes in the scene, and not of a table or a well."""
        return self.parameters["source"] in (VOLUMES_TAB, DICOM_TAB)

    def changedSinceDetection(self) -> list[str]:
        return super().changedSinceDetection() if self.hasVolumes else []

    def choose(self, role: str, node: Node) -> None:
        """Take a node. Another scan starts without the last one's regions and circles."""
        isAnotherScan = role == "highVolume" and node != self.parameters.reference(role)
        super().choose(role, node)
        if isAnotherScan:
            self._drop("segmentation")
            self.clearCircles()

    def setScans(self, high: Node, low: Node = None) -> None:
        """Choose the volumes to log. With `high` alone the log is of one energy."""
        self.choose("highVolume", high)
        self.choose("lowVolume", low)
        self.parameters.update(source=VOLUMES_TAB)

    def loadSampleSteps(self) -> Steps[tasks.SampleCore]:
        data = Path(slicer.app.temporaryPath) / "RockCT sample core"
        loaded = yield from self.loadSteps(tasks.sample, data=str(data))
        if not self.parameters["profileStandardsPath"]:
            self.parameters.update(profileStandardsPath=loaded["standards"])
        return loaded

    def loadStudySteps(self, uid: str) -> Steps[LoadedScans]:
        series = self.parameters.settings.series
        return self.loadSteps(tasks.read_dicom, paths=self._studyFiles(uid), series=series)

    def loadSteps(
        self, task: Task[Arguments, Loaded], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Steps[Loaded]:
        """Run a task that reads or makes a section's scans, and choose and show those."""
        loaded, nodes = yield from self._addScansSteps(task, *args, **kwargs)
        self.setScans(*nodes)
        self.showScan()
        return loaded

    def detectSteps(self) -> Steps[Node]:
        high, detectedWith = self._required("highVolume", "the scans"), self._detection()
        with self._working() as folder:
            settings = yield from self._scanSettings(folder)
            found = yield from in_child(folder, tasks.detect, settings=to_table(settings))
            labels = yield from volumes.load_image(folder / "regions.nrrd")
        node = self._own("segmentation", "vtkMRMLSegmentationNode", f"{settings.section} regions")
        segments.set_segments(node, labels, static.region_segments(found["rods"]), high)
        self._noteDetection(node, detectedWith)
        self.showScan()
        return node

    def showScan(self, overlay: Node = None) -> None:
        """Show the high-energy volume with the core's top at the top, and a map over it."""
        if high := self.parameters.reference("highVolume"):
            display.show_in_slices(high, overlay)
            self.turnViews()

    def turnViews(self) -> None:
        """Put the top at the top, if the views show the scan."""
        if upright.shows_grid_of(high := self.parameters.reference("highVolume")):
            upright.stand_upright(high, reverse=self.parameters["reverse"])

    def addCircle(self) -> Node:
        """Add a line, whose two points are to be put on opposite sides of the core."""
        self._required("highVolume", "the scans")
        name = slicer.mrmlScene.GenerateUniqueName("Circle")
        line = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLMarkupsLineNode", name)
        line.CreateDefaultDisplayNodes()
        self.parameters.node.AddNodeReferenceID("circle", line.GetID())
        return line

    def clearCircles(self) -> None:
        for node in (*self.parameters.references("circle"), self.parameters.reference("tubes")):
            remove_node(node)

    def coreCircles(self) -> list[CoreCircle]:
        """The circles that the user has drawn, from the top of the core down."""
        lines, high = self.parameters.references("circle"), self.parameters.reference("highVolume")
        reverse = self.parameters["reverse"]
        return circles.circles_of(lines, high, reverse=reverse) if lines and high else []

    def drawCircles(self) -> None:
        """Show each circle over the slices in which it holds."""
        if found := self.coreCircles():
            model = self._own("tubes", "vtkMRMLModelNode", "Core circles")
            high = self.parameters.reference("highVolume")
            circles.draw_circles(model, found, high, reverse=self.parameters["reverse"])
        else:
            remove_node(self.parameters.reference("tubes"))

    def _pairWarnings(self) -> list[str]:
        """Warn of scans of different sections. They share a grid, so only their names tell."""
        high, low = map(self.parameters.reference, ("highVolume", "lowVolume"))
        if not (self.hasVolumes and high and low):
            return []
        one, other = scans.named_section(high), scans.named_section(low)
        if one and other and one != other:
            return [f"The scans are of different sections, {one} and {other}. Check both volumes."]
        return []

    def _scanSettings(self, folder: Path) -> Steps[StaticSettings]:
        """The settings, with the chosen volumes saved as their inputs."""
        high = self._required("highVolume", "the scans")
        low = self.parameters.reference("lowVolume")
        if high == low:
            raise InputError("One volume is chosen for both energies. Choose two.")
        settings: StaticSettings = self.parameters.settings
        files = {folder / "high-energy.nrrd": high}
        if low:
            files[folder / "low-energy.nrrd"] = low
        settings = replace(
            settings,
            inputs=tuple(files),
            series=(),
            shape=None,
            spacing_mm=None,
            regions=None,
            section=settings.section or scans.section_of(high),
            core=tuple(self.coreCircles()) or settings.core,
        )
        for path, volume in files.items():
            yield from scans.save_scan(path, volume, high)
        return settings

    def _withRegions(self, settings: StaticSettings, folder: Path) -> Steps[StaticSettings]:
        """The settings, with the chosen segmentation saved as their regions."""
        high, regions = map(self.parameters.reference, ("highVolume", "segmentation"))
        if not regions:
            return settings
        rods = list(settings.rods)
        if settings.profile:
            # The job then drops the rods that are constants, before it numbers the others.
            pairs = zip(rods, settings.resolved_rods(), strict=True)
            rods = [rod for rod, resolved in pairs if not resolved.constant_hu]
        needsRods = len(settings.inputs) == 2 and not (settings.constants or settings.profile)
        labels = yield from static.region_label_steps(regions, high, rods, needs_rods=needsRods)
        path = folder / "edited-regions.nrrd"
        yield from volumes.save_voxels(path, labels, volumes.ijk_to_lps(high))
        return replace(settings, regions=path)
