"""RockDynamic's logic and widget on Slicer's real scene."""

from pathlib import Path

import numpy as np
import pytest
import slicer
from desktop.pythonqt import qt
from numpy.testing import assert_allclose
from support.cores import column, read_csv, voxels_of

from rockct import InputError
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.dicom_writer import write_series
from rockct.jobs.flood.sample import MINUTES
from rockct.scene import scans, segments, volumes

FLOOD = SyntheticFlood(pixels=72, slices=24, step_mm=2.0)


def add_volume(so, name):
    return slicer.util.addVolumeFromArray(
        voxels_of(FLOOD.scan(so, seed=len(name))), np.diag([1, 1, 2, 1.0]), name
    )


def series(logic, name):
    return slicer.util.arrayFromTableColumn(logic.result("series"), name).copy()


def shown_so(logic):
    voxels = slicer.util.arrayFromVolume(logic.result("map.saturation"))
    return voxels[voxels > 0].mean()


def test_the_sample_fills_the_form(desktop):
    widget = desktop.open_widget("RockDynamic")
    desktop.run(widget, widget.ui.sampleButton)
    parameters = widget.logic.parameters
    assert [row["minutes"] for row in parameters["timed"]] == list(MINUTES)
    assert parameters.reference("water")
    assert Path(parameters["pressure"]).is_file()


@pytest.mark.study
def test_self_test(desktop):
    desktop.has_real_children = True
    module = desktop.load_module("RockDynamic")
    module.RockDynamicTest().runTest()
    logic = module.RockDynamicLogic()
    for name, value in (("oil_cp", 6), ("water_hu", 800)):
        assert not logic.isFitOutdated()
        before = logic.parameters[name]
        logic.parameters.update(**{name: value})
        assert logic.isFitOutdated()
        logic.parameters.update(**{name: before})


def test_a_sequence_in_seconds_with_marks(desktop, tmp_path):
    logic = desktop.load_module("RockDynamic").RockDynamicLogic()
    logic.choose("dry", add_volume(None, "dry"))
    logic.choose("water", water := add_volume(0.0, "water"))
    sequence = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLSequenceNode")
    sequence.SetIndexUnit("s")
    for seconds, so in ((0, 0.8), (90, 0.4)):
        sequence.SetDataNodeAtValue(add_volume(so, f"at {seconds}"), str(seconds))
    logic.choose("sequence", sequence)
    logic.parameters.update(oil_hu=FLOOD.oil_hu, water_hu=FLOOD.water_hu)
    line, vial = logic.mark("drift"), FLOOD.vial
    for side in (-3, 3):
        line.AddControlPoint(
            (volumes.RAS_TO_LPS @ volumes.ijk_to_lps(water) @ (vial.column + side, vial.row, 5, 1))[
                :3
            ]
        )
    logic.compute()
    assert_allclose(series(logic, "minutes"), [0, 1.5])
    assert_allclose(series(logic, "drift_hu"), 0, atol=1.5)
    count = slicer.mrmlScene.GetNumberOfNodes()
    logic.compute()
    assert slicer.mrmlScene.GetNumberOfNodes() == count
    sequence.SetIndexUnit("min")
    assert logic.isOutdated()
    sequence.SetIndexUnit("s")

    desktop.save_and_reload(tmp_path / "scene.mrb")
    for item, so in ((1, 0.4), (0, 0.8)):
        logic.result("browser").SetSelectedItemNumber(item)
        assert shown_so(logic) == pytest.approx(so, abs=0.02)
    assert slicer.vtkSlicerColorLogic.GetColorLegendDisplayNode(logic.result("map.saturation"))
    logic.parameters.reference("sequence").SetIndexUnit("frame")
    with pytest.raises(InputError, match="not in time"):
        logic.compute()


def test_study_edit_compute_export(desktop, rockct, tmp_path):
    for number, so in enumerate((0.0, 1.0, 0.8, 0.4), start=1):
        write_series(tmp_path / "dicom", FLOOD.scan(so, seed=number), number=number, patient="plug")
    desktop.import_dicom((tmp_path / "dicom").iterdir())
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    assert len(scans.studies()) == 1
    desktop.run(widget, ui.loadStudyButton)
    ui.water.setCurrentNode(slicer.util.getNode("1: *"))
    ui.oil.setCurrentNode(slicer.util.getNode("2: *"))
    ui.oil_hu.text, ui.water_hu.text = "-150", "700"
    desktop.run(widget, ui.computeButton)
    assert "it has no minutes" in desktop.errors.pop()
    for row, minutes in enumerate(("0", "30")):
        ui.timed.setItem(row, 1, qt.QTableWidgetItem(minutes))
    desktop.run(widget, ui.detectButton)

    ui.editButton.click()
    node, volume = desktop.editor.chosen
    core = slicer.util.arrayFromSegmentBinaryLabelmap(node, segments.named(node, "core"), volume)
    core[12:] = 0
    slicer.util.updateSegmentBinaryLabelmapFromArray(
        core, node, segments.named(node, "core"), volume
    )
    desktop.run(widget, ui.computeButton)
    assert_allclose(
        series(logic, "oil_ml"), np.multiply([0.8, 0.4], FLOOD.pores_ml[:9].sum()), rtol=0.02
    )
    assert "Recovery 50" in ui.summaryLabel.text or "Recovery 49" in ui.summaryLabel.text
    assert ".nrrd" not in str(widget.logic.parameters["summary"]), "it must name the volumes"
    ui.playButton.click()
    assert logic.result("browser").GetPlaybackActive()

    ui.exportFolder.currentPath = str(tmp_path / "a")
    desktop.run(widget, ui.exportButton)
    rockct("flood", tmp_path / "a" / "settings.toml", "--out", tmp_path / "b")
    assert_allclose(
        column(read_csv(tmp_path / "b" / "series.csv"), "oil_ml"),
        series(logic, "oil_ml"),
        rtol=1e-5,
    )


def test_a_mask_of_one_value_can_be_coloured(desktop):
    widget = desktop.open_widget("RockDynamic")
    mask = np.pad(np.full((4, 4, 4), 255, np.uint8), 2)
    widget.ui.viewVolume.setCurrentNode(slicer.util.addVolumeFromArray(mask))
    widget.ui.rangesButton.click()
    shown = widget.logic.result("coloured").GetDisplayNode()
    assert 0 < shown.GetLowerThreshold() < 255 < shown.GetUpperThreshold()


def test_viewing_any_core(desktop):
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    ui.viewVolume.setCurrentNode(volume := add_volume(0.5, "core"))
    ui.sectionsButton.click()
    window, level = volume.GetDisplayNode().GetWindow(), volume.GetDisplayNode().GetLevel()
    ui.contrastSlider.value, ui.brightnessSlider.value = 25, 10
    assert volume.GetDisplayNode().GetWindow() == pytest.approx(window / 2)
    assert volume.GetDisplayNode().GetLevel() < level

    ui.ranges3dButton.click()
    for _ in range(2):
        ui.rangesRemove.click()
    for index, text in enumerate(("1000", "1800", "#ff0000")):
        ui.ranges.setItem(0, index, qt.QTableWidgetItem(text))
    twin = logic.result("coloured")
    assert twin.GetImageData() is volume.GetImageData()
    assert not logic.result("range.1")
    logic.result("range.0").SetCellText(1, 0, "1700")  # as dragging its point does
    assert ui.ranges.item(0, 1).text() == "1700"
    assert twin.GetDisplayNode().GetUpperThreshold() == 1700
    rendering = slicer.modules.volumerendering.logic().GetFirstVolumeRenderingDisplayNode(twin)
    properties = rendering.GetVolumePropertyNode()
    assert [properties.GetScalarOpacity().GetValue(hu) for hu in (900, 1400, 1750)] == [0, 1, 0]
    assert properties.GetColor().GetColor(1400) == (1, 0, 0)
    ui.cutPercent.value = 25
    assert rendering.GetROINode().GetSize() == pytest.approx((72, 54, 48))

    ui.ranges.setItem(0, 2, qt.QTableWidgetItem("reddish"))
    ui.rangesButton.click()
    assert "is not a colour" in desktop.errors.pop()
