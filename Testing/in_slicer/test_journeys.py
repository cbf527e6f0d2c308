"""Each module from its sample to its export, and scenes that were saved."""

import shutil
from pathlib import Path

import numpy as np
import slicer

from in_slicer import cores, shown

FORMAT_1_SCENE = Path(__file__).parents[1] / "promises" / "format-1" / "scene.mrb"


def column(widget, table, name):
    return slicer.util.arrayFromTableColumn(widget.logic.result(table), name).copy()


def test_static_from_sample_to_export(window):
    widget = window.open("RockStatic")
    ui, logic = widget.ui, widget.logic
    window.press(ui.sampleButton)
    shown.assert_in_view(logic.parameters.reference("highVolume"))
    window.press(ui.detectButton)
    window.press(ui.computeButton)
    shown.assert_in_view(logic.parameters.reference("highVolume"))
    shown.assert_warnings_in_sight(widget)
    window.press(ui.tableButton)
    assert len(shown.tables()) == 1
    window.press(ui.renderButton)
    shown.assert_3d_is_seen_as_the_green_slice()
    assert (window.export() / "log.las").exists()


def test_dynamic_from_sample_to_export(window):
    widget = window.open("RockDynamic")
    ui, logic = widget.ui, widget.logic
    window.press(ui.sampleButton)
    shown.assert_in_view(logic.parameters.reference("viewVolume"))
    assert shown.rise_on_screen(logic.parameters.reference("viewVolume"))[:2] == [False] * 2
    window.press(ui.detectButton)
    window.press(ui.computeButton)
    shown.assert_legend("Oil saturation")
    shown.assert_in_view(logic.result("map.saturation"))
    shown.assert_warnings_in_sight(widget)
    assert ".nrrd" not in ui.summaryLabel.text
    at_first = slicer.util.arrayFromVolume(logic.result("map.saturation")).sum()
    logic.result("browser").SetSelectedItemNumber(3)
    window.step("flooding")
    assert slicer.util.arrayFromVolume(logic.result("map.saturation")).sum() < 0.8 * at_first
    shown.assert_legend_clear_of_map()
    names = ("saturation", "porosity", "recovery", "front", "volumes", "mean", "stages")
    for index, name in enumerate(names):
        window.choose(ui.showBox, ui.showBox.itemText(index))
        assert logic.result(f"chart.{name}") in shown.charts()
        shown.assert_legend("Porosity" if name == "porosity" else "Oil saturation")
    window.press(ui.tableButton)
    assert shown.tables() == [logic.result("stages")]
    window.choose(ui.showBox, "Recovery")
    window.press(ui.tableButton)
    assert shown.tables() == [logic.result("series")]
    assert (window.export() / "series.csv").exists()
    for button in (ui.sectionsButton, ui.rangesButton, ui.ranges3dButton):
        window.press(button)
        shown.assert_legend(None)
    shown.assert_3d_is_seen_as_the_green_slice()


def test_permeability_from_sample_to_export(window):
    widget = window.open("RockPermeability")
    ui, logic = widget.ui, widget.logic
    window.press(ui.sampleButton)
    shown.assert_in_view(logic.parameters.reference("volume"))
    window.press(ui.boxButton)
    window.press(ui.segmentButton)
    window.press(ui.solveButton)
    shown.assert_legend("Speed")
    shown.assert_legend_clear_of_map()
    shown.assert_whole_in_3d(logic.parameters.reference("roi"))
    shown.assert_warnings_in_sight(widget)
    assert "image.nrrd" not in ui.summaryLabel.text + ui.poresLabel.text
    window.press(ui.streamlinesButton)
    window.press(ui.tableButton)
    assert shown.tables() == [logic.result("tensor")]
    window.choose(ui.axis, "z")
    assert (window.export() / "summary.json").exists()


def test_porosity_from_sample_to_export(window):
    widget = window.open("RockPorosity")
    ui, logic = widget.ui, widget.logic
    window.press(ui.sampleButton)
    shown.assert_in_view(logic.parameters.reference("photograph"))
    window.press(ui.frameButton)
    window.press(ui.detectButton)
    for tab, part in enumerate(("photograph", "log", "compare")):
        ui.part.currentIndex = tab
        window.press(ui.computeButton)
        shown.assert_warnings_in_sight(widget)
        window.press(ui.chartButton)
        assert shown.charts()
        window.press(ui.tableButton)
        assert len(shown.tables()) == 1
        window.export()
        assert logic.result(f"{part}.table")
    assert 'is "Apply the suggested depth shift"' in ui.summaryLabel.text.replace("&quot;", '"')
    window.press(ui.differencesButton)
    assert logic.result("compare.differences") in shown.charts()


def test_a_dicom_study_is_logged_and_its_scene_reloads(window):
    widget = cores.load_study(window)
    window.press(widget.ui.computeButton)
    depth, rhob = column(widget, "log", "depth"), column(widget, "log", "rhob")
    truth = [bed.bulk_density for bed in cores.CORE.bed_of_slice]
    np.testing.assert_allclose(rhob, truth, atol=0.02)
    assert abs(depth[0] - 4553) < 0.01

    window.save_and_reload()
    np.testing.assert_array_equal(column(widget, "log", "depth"), depth)
    shown.assert_in_view(widget.ui.highVolume.currentNode())
    shown.assert_warnings_in_sight(widget)
    window.press(widget.ui.computeButton)
    np.testing.assert_allclose(column(widget, "log", "rhob"), rhob, atol=1e-6)


def test_the_format_1_scene_opens_whole(window):
    widget = window.open("RockStatic")
    window.load_scene(shutil.copy(FORMAT_1_SCENE, window.folder))
    assert widget.ui.statistic.currentText == "median"
    assert widget.ui.lithotypes.item(0, 0).text() == "pay"
    assert abs(np.mean(column(widget, "log", "rhob")) - (0.78 * 2.65 + 0.22)) < 0.01
    assert "4553.000" in widget.ui.summaryLabel.text
    shown.assert_warnings_in_sight(widget)
    window.press(widget.ui.tableButton)
    assert len(shown.tables()) == 1
