"""`rockct relperm` from end to end, on a waterflood whose curves are known."""

import contextlib
import io
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from support import waterflood as truth
from support.waterflood import read_table

from rockct import RelpermSettings, read_settings
from rockct.cli.default_folder import holds_another_input
from rockct.cli.main import main
from rockct.jobs.relperm.doubts import fit_warnings
from rockct.relperm.result import Banded, FittedCurves


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("relperm")
    case = truth.write_case(folder / "plug 7")
    production = ("minutes,oil_produced_ml", truth.LOG_MINUTES, truth.OIL_ML)
    truth.write_table(case.with_name("production.csv"), *production)
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["relperm", "plug 7/case.toml", "--form", "corey"]) == 0
    out = folder / "plug-7-relperm"
    return SimpleNamespace(
        out=out,
        printed=printed.getvalue(),
        summary=json.loads((out / "summary.json").read_text(encoding="utf-8")),
        curves=read_table(out / "curves.csv"),
    )


def test_the_curves_are_the_true_ones_where_they_are_constrained(run):
    assert run.curves.dtype.names[:4] == ("sw", "krw", "kro", "pc_kpa")
    assert np.all(np.diff(run.curves["sw"]) > 0)
    fixed = run.curves[run.curves["constrained"] == 1]
    assert fixed["sw"][[0, -1]] == pytest.approx(run.summary["constrained_sw"])
    assert 0.4 < fixed["sw"][0] < 0.58 < truth.true_sw(60).mean() < fixed["sw"][-1]
    for name, true in zip(("krw", "kro"), truth.true_kr(fixed["sw"]), strict=True):
        assert fixed[name] == pytest.approx(true, abs=0.015)
        assert np.mean((fixed[f"{name}_low"] <= true) & (true <= fixed[f"{name}_high"])) > 0.9


def test_the_residual_oil_of_a_short_flood_is_called_extrapolated(run):
    assert "EXTRAPOLATED" in run.printed
    page = (run.out / "report.html").read_text(encoding="utf-8")
    assert "Residual oil, extrapolated" in page
    assert page.count("<img") == 4


def test_data_and_simulation_are_written_side_by_side(run):
    for name, column, close in (
        ("pressure", "dp_kpa", 1),
        ("profiles", "sw", 0.02),
        ("production", "mean_sw", 0.005),
    ):
        rows = read_table(run.out / f"match-{name}.csv")
        rms = np.sqrt(np.mean((rows[column] - rows[f"simulated_{column}"]) ** 2))
        assert rms == pytest.approx(run.summary[name]["rms"])
        assert rms < close


def test_oil_and_water_get_swof_with_its_warnings_and_no_sgof(run):
    assert {path.name for path in run.out.glob("*.inc")} == {"swof-metric.inc", "swof-field.inc"}
    text = (run.out / "swof-metric.inc").read_text()
    assert "is extrapolated" in text
    assert text.count("-- unconstrained") == np.count_nonzero(run.curves["constrained"] == 0) + 1


def test_what_is_doubtful_in_a_fit_is_warned_of(run):
    line = Banded(*[np.array([0.0, 0.8])] * 3)
    curves = FittedCurves(sw=line.value, krw=line, kro=line, pc_kpa=line, constrained=line.low > 0)
    sound = run.summary | {"is_poor": False, "residual": {"is_measured": True}, "calibrations": []}
    moved = [{"name": "saturation gain", "fitted": -0.08, "stated_error": 0.05}]
    assert list(fit_warnings(sound, curves)) == []
    for change, expected in (
        ({"is_poor": True}, "The fit is poor"),
        ({"is_settled": False}, "ran out of steps"),
        ({"constrained_sw": None}, "at no saturation"),
        ({"calibrations": moved}, "move the saturation gain to -0.08"),
    ):
        (warning,) = fit_warnings(sound | change, curves)
        assert expected in warning
    unusual, scaled = fit_warnings(sound, replace(curves, kro=Banded(*[np.array([6.2, 0])] * 3)))
    assert "unit of pressure" in unusual
    assert "divide both curves by 6.2" in scaled


def test_a_second_run_of_a_case_goes_to_the_same_folder(run):
    settings = read_settings(RelpermSettings, run.out.parent / "plug 7" / "case.toml")
    assert not holds_another_input(run.out, "relperm", settings)
    assert holds_another_input(run.out, "relperm", replace(settings, folder=run.out.parent))


def test_the_command_refuses_bad_input(rockct, tmp_path):
    assert "Give a case file" in rockct("relperm", status=2).err
    case = truth.write_case(tmp_path / "case", permeability_md=None)
    assert "--permeability-md" in rockct("relperm", case, "--out", tmp_path / "out", status=2).err
    assert "such as 0.22" in rockct("relperm", case, "--porosity", 22, status=2).err


@pytest.mark.study
@pytest.mark.parametrize(
    ("name", "keywords"), [("leoben-drainage/co2", {"swof", "sgof"}), ("imperial-steady", {"swof"})]
)
def test_the_measured_floods_are_reported(rockct, shared, tmp_path, name, keywords):
    rockct("relperm", shared / "data" / "relperm" / name / "case.toml", "--out", tmp_path)
    assert {path.name[:4] for path in tmp_path.glob("*.inc")} == keywords
    minutes = read_table(tmp_path / "match-pressure.csv")["minutes"]
    assert np.isnan(minutes).all() == ("steady" in name)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["is_poor"], "both plugs are uneven, which the model is not"
    print(f"\n{name}: {summary['pressure']}, {summary['profiles']}, {summary['constrained_sw']}")
    if "steady" in name:
        steps = read_table(shared / "data" / "relperm" / name / "steps.csv")
        curves = read_table(tmp_path / "curves.csv")
        for fluid in ("krw", "kro"):
            fitted, low, high = (
                np.interp(steps["mean_sw"], curves["sw"], curves[fluid + end])
                for end in ("", "_low", "_high")
            )
            theirs = steps[f"{fluid}_uniform"]
            print(fluid, "fitted", fitted.round(3), low.round(3), high.round(3), "authors", theirs)
            if fluid == "krw":
                # Theirs leave out the end effect, which takes the inlet's Pc off the water's drop.
                corrected = theirs * steps["dp_kpa"] / (steps["dp_kpa"] - steps["inlet_pc_kpa"])
                theirs = np.where(np.isin(steps["water_fraction"], (0, 1)), theirs, corrected)
                print("authors, with their inlet Pc", theirs.round(3))
            rounding = 0.0005
            assert ((low - rounding <= theirs) & (theirs <= high + rounding)).all()
