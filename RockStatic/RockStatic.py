"""RockStatic: density, Zeff, PEF and porosity logs from dual-energy CT of core."""

import sys
from collections.abc import Sequence
from dataclasses import replace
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
from rockct.io.settings import SettingsTable, to_table
from rockct.jobs.profile.summary import ProfileSummary, describe_profile
from rockct.jobs.static import tasks
from rockct.jobs.static.correction import CorrectionSummary, describe_correction
from rockct.jobs.static.describing import describe_log
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.static.summary import StaticSummary
from rockct.jobs.study import LoadedScans
from rockct.jobs.well.summary import WellSummary
from rockct.panel import packages, views
from rockct.panel.across_sections import AcrossSectionsLogic
from rockct.panel.calibration import CalibrationLogic
from rockct.panel.core_scans import TABLE_TAB, VOLUMES_TAB, WELL_TAB, CoreScansLogic
from rockct.panel.runner import attempt
from rockct.panel.studies import StudyWidget
from rockct.panel.worker import in_child
from rockct.progress import Steps, finish
from rockct.sample.accuracy import LIMITS, misses
from rockct.scene import charts, circles, display, layouts, segments, static, stored_log, volumes
from rockct.scene.layouts import Layout
from rockct.scene.parameters import Node
from rockct.scene.results import renewing_results
from rockct.static.calibration.maps import PROPERTIES
from rockct.volume import FloatArray

SHOWN = (
    "rhob",
    "zeff",
    "pef",
    "porosity",
    "crossplot",
    "crossplot_zeff",
    "ct_hu",
    "fractures_per_m",
    "heterogeneity_hu",
    "surface",
)
"""The items of the form's Show list."""


class RockStatic(ScriptedLoadableModule):
    """Tells Slicer what the module is called and what it needs."""

    def __init__(self, parent: Any) -> None:
        ScriptedLoadableModule.__init__(self, parent)
        parent.title = "RockStatic"
        parent.categories = ["RockCT"]
        parent.dependencies = ["Markups", "Plots", "Segmentations", "Tables", "VolumeRendering"]
        parent.contributors = ["The RockCT contributors"]
        parent.helpText = (
            "Density, Zeff, PEF and porosity logs from a core scanned at two energies, "
            "calibrated on rods, a scanner profile or plugs. Work through the steps from top to "
            "bottom; to try it, load the sample data and press Compute."
        )
        parent.acknowledgementText = (
            "The methods are those of Ortiz Meneses and others (2015), Barajas Solano (2017) and "
            "Garavito Luque (2022)."
        )
        charts.restore_digits_on_load()

    def setup(self) -> None:
        views.install()


class RockStaticLogic(CoreScansLogic, CalibrationLogic, AcrossSectionsLogic):
    """The whole module without its widget. docs/slicer-static.md has an example."""

    settingsClass = StaticSettings
    extras: ClassVar = {
        "source": VOLUMES_TAB,
        "tablePath": "",
        "maps": True,
        **dict.fromkeys(("wellFolder", "depthsPath", "wirelinePath", "schedulerAddress"), ""),
        **dict.fromkeys(("standardsPath", "profileStandardsPath"), ""),
    }
    requirements = (*packages.COMMON, *packages.WELL)

    def setTable(self, path: str | Path) -> None:
        """Log a table of CT numbers instead of scans."""
        self.parameters.update(source=TABLE_TAB, tablePath=str(path))

    def setWell(self, folder: str | Path, out: str | Path) -> None:
        """Log every section in a folder, and write the results to the folder `out`."""
        self.parameters.update(source=WELL_TAB, wellFolder=str(folder), exportFolder=str(out))

    def compute(self) -> StaticSummary | WellSummary:
        """Compute the log of the chosen scans, table or well, and return its summary."""
        return finish(self.computeSteps())

    def computeSteps(self) -> Steps[StaticSummary | WellSummary]:
        """Make or renew the result nodes, and return the summary."""
        if self.parameters["source"] == WELL_TAB:
            return (yield from self._wellSteps(self._exportFolder(None)))
        start, high, maps = self._start(), self.parameters.reference("highVolume"), {}
        warnings = self._pairWarnings()
        with self._working() as folder:
            settings = yield from self._jobSettings(folder)
            found = yield from in_child(folder, tasks.compute, settings=settings)
            for name in (*PROPERTIES, "surface", "cut"):
                if (folder / f"{name}.nrrd").exists():
                    maps[name] = yield from volumes.load_image(folder / f"{name}.nrrd")
        summary = found["summary"]
        summary["warnings"] += warnings
        section, columns = summary["section"], found["columns"]
        with renewing_results(self.parameters, f"RockStatic: {section}") as results:
            static.add_log(results, found)
            static.add_rods(results, summary)
            if "surface" in maps:
                static.add_surface(results, maps.pop("surface"), section)
            if "cut" in maps:
                static.add_cut(results, maps.pop("cut"), section)
            stored_log.note_scan(self.result("log"), high, reverse=settings["reverse"])
            for name, image in maps.items():
                static.add_map(results, name, image, high, section, columns[name])
        self._record(summary, start)
        return summary

    def exportSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        if self.parameters["source"] != WELL_TAB:
            return (yield from self._exportSteps(folder, tasks.export))
        out = self._exportFolder(folder)
        yield from self._wellSteps(out)
        return out

    def show(self, name: str) -> None:
        """Show the log with a curve and its map, or with the crossplot; `name` is in `SHOWN`."""
        self.parameters.node.SetAttribute(stored_log.SHOWN_ATTRIBUTE, name)
        layouts.show(self.suitedLayout())
        if chart := self.result(f"chart.{name}") or self.result("chart.ct_hu"):
            charts.select_chart(chart)
        if name == "surface" and self.result(name):
            display.show_in_slices(self.result(name))
            display.fit_slices()
        else:
            self.showScan(self.result(f"map.{name}"))
        if self.result(f"map.{name}") and (regions := self.parameters.reference("segmentation")):
            regions.SetDisplayVisibility(False)

    @property
    def shown(self) -> str:
        """What `show` was last given, which a saved scene keeps."""
        name = self.parameters.node.GetAttribute(stored_log.SHOWN_ATTRIBUTE)
        return str(name if name in SHOWN else SHOWN[0])

    def suitedLayout(self) -> Layout:
        if not self.result("log"):
            return Layout.CORE
        hasSlices = bool(self.result("surface"))  # a table and a well have none
        if self.shown.startswith("crossplot") and self.result("chart.crossplot"):
            return Layout.CROSSPLOT if hasSlices else Layout.CROSSPLOT_ALONE
        if not hasSlices:
            return Layout.LOG_ALONE
        return Layout.SURFACE if self.shown == "surface" else Layout.LOG

    def render(self, name: str = "rhob") -> Node:
        """Show a property's map in 3D, or the density's if there is none of that name."""
        if not (volume := self.result(f"map.{name}") or self.result("map.rhob")):
            raise InputError("Compute the maps first. They need scans at two energies.")
        return display.render_in_3d(volume, [self.result(f"map.{each}") for each in PROPERTIES])

    def _jobSettings(self, folder: Path) -> Steps[SettingsTable]:
        if self.parameters["source"] == TABLE_TAB:
            if not self.parameters["tablePath"]:
                raise InputError("Choose the table of CT numbers first.")
            table = (Path(self.parameters["tablePath"]),)
            settings = self.parameters.settings
            return to_table(replace(settings, inputs=table, core=(), regions=None, shape=None))
        settings = yield from self._scanSettings(folder)
        return to_table((yield from self._withRegions(settings, folder)))

    def _computedWith(self) -> SettingsTable:
        pathsByTab = {
            TABLE_TAB: ("tablePath",),
            WELL_TAB: ("wellFolder", "depthsPath", "wirelinePath"),
        }
        names = pathsByTab.get(self.parameters["source"], ())
        return super()._computedWith() | {"paths": [self.parameters[name] for name in names]}

    def _state(self) -> Sequence[object]:
        parameters = self.parameters
        regions = parameters.reference("segmentation")
        return (
            self._computedWith(),
            self._calibrationEdits(),
            [parameters.reference(role) for role in ("highVolume", "lowVolume")],
            regions and segments.last_edit(regions),
            [
                slicer.util.arrayFromMarkupsControlPoints(line, world=True).tolist()
                for line in parameters.references("circle")
            ],
        )


class RockStaticWidget(StudyWidget):
    """The module's panel, which connects the form's buttons to the logic."""

    logicClass = RockStaticLogic
    logic: RockStaticLogic
    shownWhenChosen = ("highVolume",)
    tables: ClassVar = {
        "rods": (
            *("material", "formula", "density", "high_hu", "low_hu"),
            *("electron_density", "zeff", "pef"),
            *("column", "row", "radius", "high_sd_hu", "low_sd_hu"),
        ),
        "lithologies": ("name", "max_pef", "grain_density"),
        "lithotypes": ("name", "grain_density", "rhob", "pef", "zeff", "polygon"),
        "exclude": ("top", "base"),
    }

    _fittedProfile: str | None = None
    _shown = SHOWN[0]

    def connectButtons(self) -> None:
        ui, logic = self.ui, self.logic
        self.onClickRun(ui.sampleButton, logic.loadSampleSteps, self._onSampleLoaded)
        self.onClickRun(
            ui.loadStudyButton,
            lambda: logic.loadStudySteps(self.chosenStudy()),
            self._onLoaded,
        )
        self.onClickRun(ui.detectButton, logic.detectSteps, self._showRegions)
        self.onClickRun(ui.computeButton, logic.computeSteps, self._showResult)
        self.onClickRun(ui.fitButton, logic.fitCorrectionSteps, self._onFitted)
        self.onClickRun(ui.fitProfileButton, logic.fitProfileSteps, self._onProfileFitted)
        self.onClick(ui.anchorButton, lambda: charts.show_table(logic.result("anchor")))
        self.onClick(ui.suggestButton, self._suggestLithotypes)
        self.onClick(ui.drawButton, self._drawLithotype)
        self.onClick(ui.plugsButton, lambda: charts.show_table(logic.result("plugs")))
        self.onClick(ui.editButton, self._editRegions)
        self.onClick(ui.addCircleButton, lambda: circles.start_placing(logic.addCircle()))
        self.onClick(ui.clearCirclesButton, logic.clearCircles)
        self.onClick(ui.tableButton, lambda: charts.show_table(logic.result("log")))
        self.onClick(ui.renderButton, self._render)
        ui.showBox.connect("activated(int)", lambda *_: attempt(self._showChosen))
        ui.reverse.connect("toggled(bool)", lambda *_: logic.turnViews())
        ui.source.connect("currentChanged(int)", self.listStudies)

    def suitedLayout(self) -> Layout:
        return self.logic.suitedLayout()

    def showChosen(self, volume: Node) -> None:
        self.logic.showScan()

    def refresh(self) -> None:
        ui, logic = self.ui, self.logic
        if logic.shown != self._shown:
            self._shown = logic.shown
            ui.showBox.currentIndex = SHOWN.index(logic.shown)
        ui.drawButton.enabled = bool(logic.result("chart.crossplot"))
        # A well has no segmentation, but the fields under Detection apply to all its sections.
        ui.regionsFrame.enabled = ui.slices.enabled = logic.hasVolumes
        ui.regionsSection.enabled = logic.parameters["source"] != TABLE_TAB
        ui.plugsButton.enabled = bool(logic.result("plugs"))
        ui.anchorButton.enabled = bool(logic.result("anchor"))
        if logic.parameters["profile"] != self._fittedProfile:
            self.showText(ui.profileLabel, [])  # its figures would pass for the present profile's
        ui.editButton.enabled = bool(logic.parameters.reference("segmentation"))
        ui.showBox.enabled = ui.tableButton.enabled = bool(logic.result("log"))
        ui.renderButton.enabled = bool(logic.result("map.rhob"))
        self.removeObservers(self._onCircleMoved)
        for line in logic.parameters.references("circle"):
            self.addObserver(line, line.PointModifiedEvent, self._onCircleMoved)
        self._onCircleMoved()

    def _onCircleMoved(self, *_: object) -> None:
        try:
            self.logic.drawCircles()
            starts = ", ".join(str(circle.from_slice) for circle in self.logic.coreCircles())
            lines = [f"Circles hold from slice {starts}."] if starts else []
            self.showText(self.ui.circlesLabel, lines)
        except InputError as error:
            self.showText(self.ui.circlesLabel, [], [str(error)])
        self.showSummary(describe_log)

    def _onSampleLoaded(self, sample: tasks.SampleCore) -> None:
        self._onLoaded(sample, sample["lines"])

    def _onLoaded(self, loaded: LoadedScans, lines: Sequence[str] = ()) -> None:
        layouts.show(Layout.CORE)
        self.showText(self.ui.scansLabel, lines, loaded["warnings"])

    def _onFitted(self, summary: CorrectionSummary) -> None:
        self.showText(self.ui.correctionLabel, describe_correction(summary), summary["warnings"])

    def _onProfileFitted(self, summary: ProfileSummary) -> None:
        self.showText(self.ui.profileLabel, describe_profile(summary), summary["warnings"])
        self._fittedProfile = path = self.logic.parameters["profile"]
        self.openReport(Path(path).parent)

    def _showRegions(self, segmentation: Node) -> None:
        segmentation.SetDisplayVisibility(True)

    def _editRegions(self) -> None:
        high, regions = map(self.logic.parameters.reference, ("highVolume", "segmentation"))
        self._showRegions(regions)
        self.editSegments(regions, high)

    def _showResult(self, *_: object) -> None:
        self.logic.show(SHOWN[self.ui.showBox.currentIndex])

    def _showChosen(self) -> None:
        """Show the list's item at the same depth, though the slices may change their volume."""
        log = views.coreLog().plot
        row = log.cursor
        self._showResult()
        if row is not None:
            log.pick(row)

    def _render(self) -> None:
        self.logic.render(SHOWN[self.ui.showBox.currentIndex])
        self.showThreeD(Layout.LOG_3D)

    def _showCrossplot(self) -> None:
        self.logic.show("crossplot_zeff" if self.logic.shown == "crossplot_zeff" else "crossplot")

    def _suggestLithotypes(self) -> None:
        self.logic.suggestLithotypes()
        self._showCrossplot()

    def _drawLithotype(self) -> None:
        self._showCrossplot()
        views.coreLog().refresh()
        views.coreLog().crossplot.setDrawing(True)


class RockStaticTest(ScriptedLoadableModuleTest):
    """The self-test, which Slicer runs on data whose truth is known."""

    def setUp(self) -> None:
        slicer.mrmlScene.Clear()

    def test_sampleCoreComesBackTrue(self) -> None:
        logic = RockStaticLogic()
        logic.ensurePackages(inTestsToo=True)
        sample = logic.loadSample()
        names = segments.segment_names(logic.detect()).values()
        self.assertEqual(list(names), ["core", "excluded", "quartz", "teflon", "water"])
        self.assertEqual(logic.compute()["top"], 4553)
        logic.show("rhob")
        self._assertTrue(logic, sample, "rods")
        rhob = slicer.util.arrayFromVolume(logic.result("map.rhob"))[0]
        np.testing.assert_allclose(
            rhob[rhob > 0].mean(), _trueLog(sample)["rhob"][0], LIMITS["rods"].rhob
        )

        logic.parameters.update(maps=False)
        logic.fitProfile(sample["standards"])
        logic.compute()
        self._assertTrue(logic, sample, "profile")
        logic.setPlugs(sample["plugs"])
        logic.compute()
        self._assertTrue(logic, sample, "plugs")
        self.delayDisplay("RockStatic gives each bed's true density, PEF and porosity.")

    def _assertTrue(self, logic: RockStaticLogic, sample: tasks.SampleCore, basis: str) -> None:
        self.assertEqual(logic.parameters["summary"]["basis"], basis)
        truth = _trueLog(sample)
        column = partial(slicer.util.arrayFromTableColumn, logic.result("log"))
        self.assertEqual(misses(column, truth, basis), [])


def _trueLog(sample: tasks.SampleCore) -> dict[str, FloatArray]:
    return {
        "rhob": np.array(sample["true_rhob"], dtype=float),
        "pef": np.array(sample["true_pef"], dtype=float),
        "porosity": np.array(sample["true_porosity"], dtype=float),
    }
