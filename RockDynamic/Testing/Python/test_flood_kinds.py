"""RockDynamic with several agents, gas, repeats, a cleaned plug and other floods."""

from dataclasses import replace

import numpy as np
import pytest
import slicer
from desktop.application import CHECKOUT
from desktop.pythonqt import qt
from numpy.testing import assert_allclose
from support.cores import voxels_of

from rockct.flood.synthetic import GRAIN_HU, SyntheticFlood

EARLIER_SCENE = CHECKOUT / "Testing" / "slicer_modules" / "scenes" / "flood-0.2.0.mrb"
"""Saved by release 0.2.0: a simulated flood from an oil saturation of 0.8 to 0.4."""
FLOOD = SyntheticFlood(pixels=72, slices=30, step_mm=2.0)


def add_volume(name, so, flood=FLOOD, added_hu=0):
    voxels = voxels_of(flood.scan(so, seed=sum(name.encode()))) + np.float32(added_hu)
    return slicer.util.addVolumeFromArray(voxels, np.diag([1, 1, 2, 1.0]), name)


def column(table, name):
    return slicer.util.arrayFromTableColumn(table, name).copy()


def offered(box):
    return [box.itemData(index) for index in range(box.count)]


@pytest.mark.study
def test_agents_an_end_effect_and_a_plugged_inlet(desktop, tmp_path):
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    held = 0.3 + 0.25 * np.exp((FLOOD.positions_mm - FLOOD.positions_mm[-1]) / 4)
    for name, so in (("start", 0.8), ("brine", 0.4), ("polymer", held)):
        add_volume(name, so)
    plugging = np.zeros((30, 72, 72))
    is_plug = np.hypot(*(np.indices((72, 72)) - 35.5)) < FLOOD.radius_mm
    plugging[3:9, is_plug] = 0.04 * (GRAIN_HU - FLOOD.water_hu)
    ui.water.setCurrentNode(add_volume("water", 0.0))
    ui.oil.setCurrentNode(add_volume("oil", 1.0))
    ui.cleanedScan.setCurrentNode(add_volume("cleaned", 0.0, added_hu=plugging))
    ui.cleanedFill.setCurrentIndex(ui.cleanedFill.findText("water"))
    ui.listButton.click()
    for row, minutes in enumerate(("0", "60", "120")):
        ui.timed.setItem(row, 1, qt.QTableWidgetItem(minutes))
    for row, cells in enumerate((("brine", "water", "1"), ("polymer", "water", "1", "60"))):
        ui.injectionAdd.click()
        for index, text in enumerate(cells):
            ui.injection.setItem(row, index, qt.QTableWidgetItem(text))
    ui.oil_hu.text, ui.water_hu.text = "-150", "700"
    desktop.run(widget, ui.computeButton)
    desktop.save_and_reload(tmp_path / "scene.mrb")

    extra = 100 * (0.4 - np.average(held, weights=FLOOD.pores_ml)) / 0.8
    stages = logic.result("stages")
    assert stages.GetCellText(1, 0) == "polymer"
    assert_allclose(column(stages, "extra_recovery_percent"), [50, extra], atol=1)
    assert column(stages, "plateau_so")[1] == pytest.approx(0.3, abs=0.01)
    assert (column(logic.result("series"), "recovery_percent_error")[1:] > 0).all()
    assert {"stages", "end_effect", "cleaning"} <= set(offered(ui.showBox))
    assert "gravity_tongue" not in offered(ui.showBox)
    logic.show("end_effect")
    assert logic.result("browser").GetSelectedItemNumber() == 2
    change = slicer.util.arrayFromVolume(logic.result("map.cleaning"))
    shown = change > logic.result("map.cleaning").GetDisplayNode().GetLowerThreshold()
    by_slice = [each[used].mean() for each, used in zip(change, shown, strict=True) if used.any()]
    assert [by_slice[2], by_slice[-5]] == pytest.approx([-0.04, 0], abs=0.004)


def test_gas_with_repeats_and_no_fluid_numbers(desktop):
    gassy = replace(FLOOD, oil_hu=-900.0)
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    scans = {"water 2": 0.0, "start": 0.0, "drained": 0.597, "drained again": 0.603}
    for name, sg in scans.items():
        add_volume(name, sg, gassy)
    logic.choose("water", add_volume("water", 0.0, gassy))
    logic.choose("gas", add_volume("gas", 1.0, gassy))
    rows = [{"volume": name, "minutes": at} for name, at in zip(scans, (0, 0, 9, 9), strict=True)]
    logic.parameters.update(timed=rows)
    ui.timed.setCurrentCell(0, 0)
    ui.repeatButton.click()
    desktop.run(widget, ui.computeButton)
    assert "Say which scan 'water 2' repeats" in desktop.errors.pop()
    ui.repeats.setItem(0, 1, qt.QTableWidgetItem("Water"))
    desktop.run(widget, ui.computeButton)

    assert_allclose(column(logic.result("series"), "mean_so"), [0, 0.6], atol=0.002)
    assert logic.result("map.saturation").GetName().startswith("Gas saturation")
    assert logic.result("sequence").GetNumberOfDataNodes() == 2
    assert "water 2" in str(logic.parameters["summary"]["inputs_read"])
    assert not {"porosity", "volumes"} & set(offered(ui.showBox))


def test_a_scene_of_the_last_release_opens(desktop):
    widget = desktop.open_widget("RockDynamic")
    ui = widget.ui
    desktop.load_scene(EARLIER_SCENE)
    assert "50.0 %" in ui.summaryLabel.text
    assert "out of date" not in ui.summaryLabel.text
    assert offered(ui.showBox) == ["saturation", "porosity", "recovery", "front", "volumes"]


def test_the_scenes_flood_is_compared_with_an_exported_one(desktop, tmp_path):
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    desktop.load_scene(EARLIER_SCENE)
    ui.floodFolder.currentPath = str(logic.export(tmp_path / "other"))
    ui.addFloodButton.click()
    swapped = [{"volume": "oil", "minutes": 0}, {"volume": "swept out", "minutes": 30}]
    logic.parameters.update(timed=swapped)
    desktop.run(widget, ui.compareButton)
    assert_allclose(column(logic.comparisonResult("table"), "recovery_percent"), [60, 50], atol=0.5)
    assert "out of date" not in ui.summaryLabel.text
    ui.rim_mm.value = 3
    assert "Compare again" in ui.summaryLabel.text
