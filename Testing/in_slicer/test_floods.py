"""RockDynamic from simulated scans to curves, floods side by side, and a gravity tongue."""

import numpy as np
import slicer

from in_slicer import shown
from rockct.flood.synthetic import SyntheticFlood


def test_scans_to_curves(window):
    widget = window.open("RockDynamic")
    ui, logic = widget.ui, widget.logic
    window.press(ui.sampleButton)
    ui.scansSection.collapsed = ui.fluidsSection.collapsed = ui.plugSection.collapsed = True
    ui.fitButton.click()
    window.wait(lambda: logic.result("series") or not widget.runner.isBusy)
    window.press(ui.cancelButton)
    assert not logic.relpermResult("table")

    window.press(ui.fitButton)
    assert "The data constrain the curves from" in ui.summaryLabel.text
    shown.assert_text_fits(ui.summaryLabel)
    shown.assert_panel_beside_views()
    for index, name in enumerate(("kr", "kr_log", "pc", "pressure", "profiles")):
        window.choose(ui.relpermChart, ui.relpermChart.itemText(index))
        assert shown.charts() == [logic.relpermResult(f"chart.{name}")]
    window.press(ui.curvesTableButton)
    assert shown.tables() == [logic.relpermResult("table")]

    window.save_and_reload()
    assert "out of date" not in ui.summaryLabel.text
    window.choose(ui.showBox, "Saturation")
    shown.assert_legend("Oil saturation")
    window.choose(ui.relpermChart, "Curves")
    ui.oil_cp.text = "5.1"
    assert "Fit them again" in ui.summaryLabel.text
    ui.exportFolder.currentPath = str(window.folder / "out")
    window.press(ui.exportCurvesButton)
    assert (window.folder / "out" / "relperm" / "report.html").exists()


def test_floods_side_by_side(window):
    widget = window.open("RockDynamic")
    ui, logic = widget.ui, widget.logic
    window.press(ui.sampleButton)
    ui.scansSection.collapsed = ui.fluidsSection.collapsed = ui.plugSection.collapsed = True
    ui.relpermSection.collapsed, ui.comparisonSection.collapsed = True, False
    logic.parameters.update(maps=False)
    ui.floodFolder.currentPath = str(window.export())
    window.press(ui.addFloodButton)
    logic.parameters.update(name="the first hour", timed=logic.parameters["timed"][:7])
    window.press(ui.compareButton)
    assert shown.charts() == [logic.comparisonResult("chart.recovery")]
    assert shown.tables() == [logic.comparisonResult("table")]
    assert "simulated plug less the first hour" in ui.summaryLabel.text
    ui.exportFolder.currentPath = str(window.folder / "out")
    window.press(ui.exportComparisonButton)
    assert (window.folder / "out" / "compare-floods" / "report.html").exists()


def test_a_gravity_tongue_is_shown_from_the_side(window):
    widget = window.open("RockDynamic")
    ui, logic = widget.ui, widget.logic
    flood = SyntheticFlood(pixels=72, slices=36, step_mm=2.0)

    def voxels(so, seed):
        scan = flood.scan(so, seed=seed)
        return np.array([scan.read(index) for index in range(flood.slices)])

    tongue = voxels(0.8, 3)
    tongue[:28, :34] = voxels(0.4, 4)[:28, :34]  # the first rows are posterior, which is down
    scans = {"water": voxels(0, 0), "oil": voxels(1, 1), "start": voxels(0.8, 2), "tongue": tongue}
    for name, each in scans.items():
        volume = slicer.util.addVolumeFromArray(each, np.diag([1, 1, 2, 1.0]), name)
        if name in ("water", "oil"):
            logic.choose(name, volume)
    timed = [{"volume": "start", "minutes": 0}, {"volume": "tongue", "minutes": 2}]
    logic.parameters.update(timed=timed)
    window.press(ui.computeButton)
    window.choose(ui.showBox, "Gravity tongue")
    assert logic.result("browser").GetSelectedItemNumber() == 1
    assert len(shown.slice_widgets()) == 3
