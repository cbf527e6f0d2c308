"""RockDynamic's step of relative permeability on Slicer's real scene."""

import json

import numpy as np
import pytest
import slicer
from numpy.testing import assert_allclose

from rockct.io.tables import write_csv
from rockct.sample import waterflood
from rockct.sample.waterflood import PumpRate, run_waterflood

CASE = """
length_mm = 80
diameter_mm = 38
porosity = 0.2
permeability_md = 80
water_cp = 1.05
oil_cp = 5
initial_sw = 0.2
stages = [{ start_minutes = 0, end_minutes = 40, rate_ml_min = 1.0, water_fraction = 1 }]
"""


@pytest.fixture
def case(tmp_path):
    """Plain tables of the sample's rock, at one rate."""
    area_mm2, minutes, rng = np.pi * 19**2, np.arange(1.0, 41), np.random.default_rng(0)
    flood = run_waterflood(np.array([0.016 * area_mm2]), 80, area_mm2, [PumpRate(0, 1)], minutes)
    folder, scans = tmp_path / "case", [1, 3, 5, 14, 39]
    folder.mkdir()
    write_csv(
        folder / "pressure.csv", {"minutes": minutes, "dp_kpa": rng.normal(flood.dp_kpa, 0.4)}
    )
    profiles = {
        "minutes": minutes[scans].repeat(len(flood.position_mm)),
        "position_mm": np.tile(flood.position_mm, len(scans)),
        "sw": rng.normal(flood.sw[scans].ravel(), 0.005),
    }
    write_csv(folder / "profiles.csv", profiles)
    (folder / "case.toml").write_text(CASE)
    return folder / "case.toml"


def lines_of(chart):
    series = map(chart.GetNthPlotSeriesNode, range(chart.GetNumberOfPlotSeriesNodes()))
    return {
        each.GetName(): [slicer.util.arrayFromTableColumn(each.GetTableNode(), xy) for xy in "xy"]
        for each in series
    }


def test_a_case_file_is_fitted_and_drawn(desktop, case):
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    logic.setCase(case)
    logic.parameters.update(form="corey")
    desktop.run(widget, ui.fitButton)
    assert logic.parameters["relpermSummary"]["form"] == "corey"
    assert list(lines_of(logic.relpermResult("chart.pressure"))) == ["Measured", "Simulated"]
    assert not logic.isFitOutdated()
    ui.form.setCurrentIndex(ui.form.findText("let"))
    assert "Fit them again" in ui.summaryLabel.text


@pytest.mark.study
def test_a_case_file_is_fitted_kept_and_goes_out_of_date(desktop, case, tmp_path):
    widget = desktop.open_widget("RockDynamic")
    ui, logic = widget.ui, widget.logic
    ui.permeability_md.text = "5000"
    desktop.run(widget, ui.fitButton)
    assert "give a pressure table and both fluids' viscosities" in desktop.errors.pop()
    ui.caseFile.currentPath = str(case)
    assert not ui.floodFitFrame.enabled
    desktop.run(widget, ui.fitButton)
    assert any("numba" in each for each in desktop.installs[-2][0])

    desktop.save_and_reload(tmp_path / "scene.mrb")
    assert "The data constrain the curves from" in ui.summaryLabel.text
    assert "out of date" not in ui.summaryLabel.text
    lines = lines_of(logic.relpermResult("chart.kr"))
    for name, truth in (("krw", waterflood.true_krw), ("kro", waterflood.true_kro)):
        sw, kr = lines[name]
        assert [sw[0], sw[-1]] == pytest.approx(
            logic.parameters["relpermSummary"]["constrained_sw"], abs=1e-5
        )
        assert_allclose(kr, truth(sw), atol=0.015)
        assert np.nanmin(lines[f"{name}, not constrained"][0]) < sw[0]
    on_log_axis = lines_of(logic.relpermResult("chart.kr_log")).values()
    assert min(np.nanmin(kr) for _, kr in on_log_axis) > 0
    assert ui.relpermChart.findData("profiles") > 0 > ui.relpermChart.findData("production")

    ui.form.setCurrentIndex(ui.form.findText("let"))
    assert "Fit them again" in ui.summaryLabel.text
    ui.form.setCurrentIndex(0)
    ui.water_cp.text = "3"  # a case file has its own
    assert not logic.isFitOutdated()
    with (case.parent / "pressure.csv").open("a") as file:
        file.write("41,60\n")
    assert logic.isFitOutdated()
    (case.parent / "pressure.csv").unlink()
    assert not logic.isFitOutdated()


@pytest.mark.study
def test_the_floods_curves_follow_it_and_their_export_repeats(desktop, rockct, tmp_path):
    logic = desktop.load_module("RockDynamic").RockDynamicLogic()
    logic.loadSample()
    summary = logic.fitCurves()
    desktop.save_and_reload(tmp_path / "scene.mrb")
    assert not logic.isFitOutdated()

    out = logic.exportCurves(tmp_path / "a").rename(tmp_path / "moved")
    assert any("SWOF" in path.read_text() for path in out.glob("*.inc"))
    rockct("relperm", "--settings", out / "settings.toml", "--out", tmp_path / "b")
    repeated = json.loads((tmp_path / "b" / "summary.json").read_text())
    assert repeated["parameters"] == pytest.approx(summary["parameters"])

    logic.parameters.update(water_hu=logic.parameters["water_hu"] + 30)
    assert logic.isFitOutdated()
    logic.compute()
    assert logic.isFitOutdated()


@pytest.mark.study
def test_a_steady_flood_without_times_is_drawn_by_step(desktop, shared):
    logic = desktop.load_module("RockDynamic").RockDynamicLogic()
    logic.setCase(shared / "data" / "relperm" / "imperial-steady" / "case.toml")
    logic.parameters.update(form="let")
    assert logic.fitCurves()["form"] == "let"
    assert logic.relpermResult("chart.pressure").GetXAxisTitle() == "Step"
    assert "Step 1" in lines_of(logic.relpermResult("chart.profiles"))
