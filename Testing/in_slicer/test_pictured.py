"""Follow the tutorial and each panel's worked example. `make pictures` keeps their pictures."""

from contextlib import contextmanager
from pathlib import Path

import lasio
import numpy as np
import slicer

from in_slicer import mouse, pictures, shown
from rockct.jobs.static.sample import write_scans
from rockct.panel import views
from rockct.sample import core
from rockct.sample.accuracy import LIMITS

TOP_M = 1387.8
LIMESTONE_FT = 4553.5


@contextmanager
def opened(window, name):
    """A module in a window of the pictures' size. Its steps are left folded as they were found."""
    window.resize(*pictures.WINDOW_SIZE)
    widget = window.open(name)
    sections = [each for key, each in vars(widget.ui).items() if key.endswith("Section")]
    unfolded = [section for section in sections if not section.collapsed]
    pictures.data_probe().collapsed = True
    pictures.data_probe().text = "Data Probe"  # or it would name a scene that another test saved
    try:
        yield widget
    finally:
        pictures.data_probe().collapsed = False
        pictures.open_only(widget.ui, *unfolded)


def click_depth(depth):
    view = views.coreLog()
    mouse.click(view.canvas, (300, view.plot.page.y_of(depth)))


def test_tutorial_on_the_sample(window):
    with opened(window, "RockStatic") as widget:
        ui, parameters = widget.ui, widget.logic.parameters
        window.press(ui.sampleButton)
        modules = slicer.util.findChildren(className="qSlicerModuleSelectorToolBar")[0]
        module_list = slicer.util.findChildren(modules, className="ctkMenuComboBox")[0]
        pictures.take(window, "tutorial-sample", marked=(module_list, ui.sampleButton))

        window.press(ui.detectButton)
        pictures.open_only(ui, ui.regionsSection)
        pictures.take(window, "tutorial-regions", marked=(ui.detectButton, ui.computeButton))

        window.press(ui.computeButton)
        click_depth(LIMESTONE_FT)
        assert parameters["summary"]["basis"] == "rods"
        assert "flagged gap" in ui.summaryLabel.text
        assert "flagged clamp" in ui.summaryLabel.text
        shown.assert_warnings_in_sight(widget)
        pictures.take(window, "tutorial-log")

        pictures.open_only(ui, ui.calibrationSection)
        ui.fitProfileBox.collapsed = False
        reports = []
        widget.openReport = reports.append  # or a browser would open
        try:
            window.press(ui.fitProfileButton)
        finally:
            del widget.openReport
        assert (reports[0] / "report.html").exists()
        ui.fitProfileBox.collapsed = True
        standards = Path(ui.profileStandardsPath.currentPath)
        ui.plugs.currentPath = str(standards.with_name("core-plugs.csv"))
        assert "out of date" in ui.summaryLabel.text
        window.press(ui.computeButton)
        click_depth(LIMESTONE_FT)
        assert parameters["summary"]["basis"] == "plugs"
        pictures.take(window, "slicer-static")

        window.choose(ui.showBox, "PEF crossplot")
        pictures.take(window, "slicer-crossplot", part=slicer.util.mainWindow().centralWidget())

        slicer.mrmlScene.Clear()
        window.step("scene closed")
        assert not ui.profile.currentPath
        assert not ui.plugs.currentPath


def test_tutorial_on_a_folder_of_dicom_files(window):
    """The folder holds the sample's scans, under a name that gives no depths."""
    scanned = core.scan_core()
    write_scans(window.folder / "scans", scanned.scans, "Simulated core")
    (window.folder / "empty").mkdir()
    window.import_dicom(window.folder / "empty")  # which gives this test a database of its own
    window.resize(*pictures.WINDOW_SIZE)
    window.open("DICOM")
    slicer.modules.DICOMInstance.browserWidget.importDirectories([str(window.folder / "scans")])
    window.wait(slicer.dicomDatabase.patients)
    import_button = slicer.util.getModuleWidget("DICOM").ui.importButton
    window.settle(3)
    pictures.take(window, "tutorial-dicom", marked=(import_button,))

    with opened(window, "RockStatic") as widget:
        ui = widget.ui
        ui.source.currentIndex = 1
        pictures.open_only(ui, ui.scansSection, ui.rodsSection)
        window.choose(ui.studyBox, "Simulated core")
        window.press(ui.loadStudyButton)
        assert "140 kV" in ui.highVolume.currentNode().GetName()
        mouse.type_over(ui.top, str(TOP_M))
        ui.top.editingFinished()
        window.choose(ui.depth_unit, "m")
        (tabs,) = slicer.util.findChildren(ui.source, className="QTabBar")
        pictures.take(window, "tutorial-study", marked=(tabs, ui.top, ui.depth_unit))

        window.press(ui.detectButton)
        window.press(ui.computeButton)
        pictures.open_only(ui, ui.exportSection)
        out = window.export("Simulated core log")
        pictures.take(window, "tutorial-export", marked=(ui.exportButton, ui.reportButton))

    las = lasio.read(out / "log.las")
    assert las.curves[0].unit == "M"
    # LAS wants its depths at multiples of the step, so they lie between the slices.
    step_m = core.STEP_MM / 1000
    assert abs(las.index[0] - TOP_M) < step_m
    rhob = np.interp(TOP_M + step_m * np.arange(core.SLICES), las.index, las["RHOB"])
    true_rhob = core.bed_means(scanned.truth["rhob"])
    np.testing.assert_allclose(core.bed_means(rhob), true_rhob, rtol=LIMITS["rods"].rhob)
    assert {"PEF", "PHID", "RHOB_ERR", "PEF_ERR", "PHID_ERR"} <= set(las.keys())
    for name in ("log.csv", "settings.toml", "summary.json"):
        assert (out / name).exists()


def test_example_of_rockdynamic(window):
    with opened(window, "RockDynamic") as widget:
        ui = widget.ui
        window.press(ui.sampleButton)
        window.press(ui.computeButton)
        widget.logic.result("browser").SetSelectedItemNumber(3)
        pictures.take(window, "slicer-dynamic")
        shown.assert_legend("Oil saturation")

        pictures.open_only(ui, ui.relpermSection)
        window.press(ui.fitButton)
        assert "The data constrain the curves from" in ui.summaryLabel.text
        pictures.take(window, "slicer-relperm")


def test_example_of_rockpermeability(window):
    with opened(window, "RockPermeability") as widget:
        ui = widget.ui
        window.press(ui.sampleButton)
        window.press(ui.solveButton)
        window.press(ui.streamlinesButton)
        assert "k along z" in ui.summaryLabel.text
        pictures.take(window, "slicer-permeability")


def test_example_of_rockporosity(window):
    with opened(window, "RockPorosity") as widget:
        ui = widget.ui
        window.press(ui.sampleButton)
        window.press(ui.detectButton)
        window.press(ui.computeButton)
        window.press(ui.chartButton)
        assert shown.charts()
        pictures.take(window, "slicer-porosity")
