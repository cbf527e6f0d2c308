"""The real form and widget, driven as a user would."""

from subprocess import CalledProcessError

import numpy as np
import pytest
import slicer
from desktop.pythonqt import qt
from numpy.testing import assert_allclose
from support.cores import SMALL_CORE, column, read_csv

from rockct import Interval, RodSettings
from rockct.scene import segments


@pytest.fixture
def widget(desktop, small_scan):
    """With the small scan loaded from the DICOM database."""
    desktop.import_dicom(small_scan.iterdir())
    widget = desktop.open_widget("RockStatic")
    widget.ui.source.currentIndex = 1
    assert widget.ui.studyBox.currentText == "C2T03 4553-4553.1"
    desktop.run(widget, widget.ui.loadStudyButton)
    return widget


def curve(widget, name):
    return slicer.util.arrayFromTableColumn(widget.logic.result("log"), name).copy()


def test_detect_edit_compute_export_close(desktop, widget, tmp_path):
    ui = widget.ui
    assert not ui.editButton.enabled
    desktop.run(widget, ui.detectButton)
    desktop.run(widget, ui.computeButton)
    assert_allclose(
        curve(widget, "rhob"), [b.bulk_density for b in SMALL_CORE.bed_of_slice], atol=0.02
    )
    assert "rock in 14 of 16 slices" in ui.summaryLabel.text

    ui.editButton.click()
    regions, high = desktop.editor.chosen
    assert (regions, high) == (ui.segmentation.currentNode(), ui.highVolume.currentNode())
    core = next(iter(segments.segment_names(regions)))
    painted = slicer.util.arrayFromSegmentBinaryLabelmap(regions, core, high)
    painted[0], painted[1, :, 120:] = 0, 0
    slicer.util.updateSegmentBinaryLabelmapFromArray(painted, regions, core, high)
    widget.enter()
    assert "out of date" in ui.summaryLabel.text
    desktop.run(widget, ui.computeButton)
    assert "out of date" not in ui.summaryLabel.text
    assert np.isnan(curve(widget, "rhob")[0])
    expected_hu = slicer.util.arrayFromVolume(high)[1][painted[1] > 0].mean()
    assert curve(widget, "ct_hu")[1] == pytest.approx(expected_hu)

    ui.exportFolder.currentPath = str(tmp_path)
    desktop.run(widget, ui.exportButton)
    assert_allclose(column(read_csv(tmp_path / "log.csv"), "rhob"), curve(widget, "rhob"))
    ui.reportButton.click()
    assert desktop.opened == ["SegmentEditor", str(tmp_path / "report.html")]

    ui.method.currentIndex = 1
    slicer.mrmlScene.Clear()
    assert (ui.highVolume.currentNode(), ui.method.currentText) == (None, "composition")
    assert not ui.summaryLabel.visible
    desktop.run(widget, ui.computeButton)
    assert desktop.errors.pop() == "Choose the scans first."


def test_showing_charts_maps_the_table_and_3d(desktop, widget):
    ui, logic = widget.ui, widget.logic
    desktop.run(widget, ui.computeButton)
    ui.showBox.currentIndex = 2
    ui.showBox.real.activated.emit(2)
    selection = desktop.logic.GetSelectionNode()
    assert selection.GetActivePlotChartID() == logic.result("chart.pef").GetID()
    layers = slicer.mrmlScene.GetFirstNodeByClass("vtkMRMLSliceCompositeNode")
    assert layers.GetForegroundVolumeID() == logic.result("map.pef").GetID()
    ui.tableButton.click()
    assert selection.GetActiveTableID() == logic.result("log").GetID()
    ui.renderButton.click()
    rendering = slicer.modules.volumerendering.logic().GetFirstVolumeRenderingDisplayNode
    assert rendering(logic.result("map.pef")).GetVisibility()


def test_placing_and_clearing_circles(desktop, widget):
    widget.ui.addCircleButton.click()
    line = slicer.mrmlScene.GetNodeByID(desktop.logic.GetSelectionNode().GetActivePlaceNodeID())
    line.AddControlPoint((-10, 20, 6))
    line.AddControlPoint((10, 20, 6))
    assert "from slice 3." in widget.ui.circlesLabel.text
    tubes = widget.logic.parameters.reference("tubes").GetPolyData()
    assert tubes.GetBounds() == pytest.approx((-10, 10, 10, 30, 5, 31), abs=0.01)
    widget.ui.clearCirclesButton.click()
    assert not widget.ui.circlesLabel.visible
    assert not slicer.util.getNodesByClass("vtkMRMLMarkupsLineNode")


def test_the_form_fills_the_settings_and_survives_a_reload(desktop, tmp_path):
    widget = desktop.open_widget("RockStatic")
    ui = widget.ui
    ui.base.text = "1"  # half typed, and for now above the top
    ui.top.text, ui.base.text, ui.slices.text = "1200,5", "1201", "3, 9"
    ui.depth_unit.currentIndex, ui.reverse.checked, ui.smoothing_mm.value = 1, True, 40
    for table, cells in (("rods", ("calcite", "CaCO3", "2.71")), ("exclude", ("1200.6", "1200.7"))):
        getattr(ui, f"{table}Add").click()
        grid = getattr(ui, table)
        for index, text in enumerate(cells):
            grid.setItem(grid.rowCount - 1, index, qt.QTableWidgetItem(text))
    ui.rods.setCurrentCell(1, 0)
    ui.rodsRemove.click()

    desktop.save_and_reload(tmp_path / "scene.mrb")
    settings = widget.logic.parameters.settings
    assert (settings.top, settings.base, settings.depth_unit) == (1200.5, 1201, "m")
    assert (settings.slices, settings.reverse, settings.smoothing_mm) == ((3, 9), True, 40)
    assert settings.rods == (
        RodSettings("quartz"),
        RodSettings("water"),
        RodSettings("calcite", "CaCO3", 2.71),
    )
    assert settings.exclude == (Interval(1200.6, 1200.7),)
    assert (ui.top.text, ui.rods.item(2, 1).text(), ui.reverse.checked) == ("1200.5", "CaCO3", True)


@pytest.mark.parametrize("typed", ["4,553", "12 ft"])
def test_a_doubtful_number_is_refused_by_name(desktop, widget, typed):
    widget.ui.top.text = typed
    desktop.run(widget, widget.ui.computeButton)
    assert f"top must be a number, not '{typed}'" in desktop.errors.pop()


@pytest.mark.parametrize("how", ["cancel", "close"])
def test_stopping_leaves_no_result_and_no_files(desktop, widget, how):
    ui, desktop.has_real_children = widget.ui, True
    ui.computeButton.click()
    desktop.wait(lambda: list(desktop.folder.glob("rockct-*/start.py")))
    assert ui.taskFrame.visible
    assert not ui.detectButton.enabled
    if how == "cancel":
        ui.cancelButton.click()
    else:
        slicer.mrmlScene.Clear()
    assert ui.computeButton.enabled
    assert not ui.taskFrame.visible
    assert not widget.logic.result("log")
    assert not list(desktop.folder.glob("rockct-*"))


def test_nothing_is_installed_unasked_and_nothing_shipped_is_replaced(desktop):
    widget = desktop.open_widget("RockStatic")
    assert not desktop.installs
    desktop.agrees_to_install = False
    desktop.run(widget, widget.ui.sampleButton)
    assert "needs more Python packages" in desktop.errors.pop()
    ((_, constraints),) = desktop.installs
    assert f"numpy=={np.__version__}" in constraints.splitlines()


def test_a_failed_install_is_explained(desktop, monkeypatch):
    def fail(*_, **__):
        raise CalledProcessError(1, "pip install")

    monkeypatch.setattr(slicer.packaging, "pip_ensure", fail)
    widget = desktop.open_widget("RockStatic")
    desktop.run(widget, widget.ui.sampleButton)
    assert "could not be installed" in desktop.errors.pop()


def test_a_deleted_scan_is_not_replaced_by_its_neighbour(widget):
    slicer.mrmlScene.RemoveNode(widget.ui.lowVolume.currentNode())
    assert not widget.logic.parameters.reference("lowVolume")
    assert not widget.ui.lowVolume.currentNode()


def test_importing_a_scene_keeps_the_chosen_scans(widget):
    high, scene = widget.ui.highVolume.currentNode(), slicer.mrmlScene
    scene.StartState(scene.ImportState)
    scene.EndState(scene.ImportState)
    assert widget.logic.parameters.reference("highVolume") is high
    assert widget.ui.highVolume.currentNode() is high


def test_another_scan_starts_without_the_regions_of_the_last(desktop, widget):
    ui, parameters = widget.ui, widget.logic.parameters
    ui.detectButton.click()
    assert not ui.highVolume.enabled  # or the regions would arrive for the wrong scan
    desktop.wait(lambda: not widget.runner.isBusy)
    ui.addCircleButton.click()
    regions = ui.segmentation.currentNode()
    other = slicer.modules.volumes.logic().CloneVolume(ui.highVolume.currentNode(), "other")
    other.SetAttribute("RockCT.section", "C9T01")
    ui.highVolume.setCurrentNode(other)
    assert not ui.segmentation.currentNode()
    assert not parameters.references("circle")
    assert regions.GetScene()
    assert not regions.GetDisplayVisibility()
    desktop.run(widget, ui.computeButton)
    assert "of different sections" in ui.summaryLabel.text


def test_progress_shows_after_an_earlier_section_is_collapsed(widget):
    widget.ui.scansSection.collapsed = True
    widget.ui.computeButton.click()
    assert widget.ui.cancelButton.visible
