"""What a flood reports of its agents, its gas and its shapes, on generated scans."""

import json
from dataclasses import replace

import numpy as np
import pydicom
import pytest
from numpy.testing import assert_allclose
from support.cores import column, read_csv, voxels_of

from rockct import (
    FloodSettings,
    Fluids,
    Injection,
    InputError,
    ReferenceScans,
    TimedScan,
    run_flood,
)
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.dicom_writer import write_series
from rockct.io.nrrd import write_nrrd
from rockct.io.settings import write_toml
from rockct.jobs.flood.analysis import analyse_flood
from rockct.jobs.flood.summary import describe_flood, profile_columns, series_columns, summarise
from rockct.volume import scan_from_array

FLOOD = SyntheticFlood(pixels=56, slices=26, step_mm=3.0, noise_hu=5)
PORE_ML = FLOOD.pores_ml.sum()
GAS_HU = -1000.0
UPRIGHT_IMAGE = np.eye(3)
ROWS = np.indices((26, 56, 56))[1]


@pytest.fixture
def experiment(tmp_path):
    """Makes settings from readings on the scale from water to oil, or voxels, by minute."""

    def make(timed, injection, flood=FLOOD, axes=UPRIGHT_IMAGE, **settings):
        matrix = np.eye(4)
        matrix[:3, :3] = axes @ np.diag([flood.pixel_mm, flood.pixel_mm, flood.step_mm])

        def save(name, so, seed):
            voxels = so if np.ndim(so) == 3 else voxels_of(flood.scan(so, seed=seed))
            write_nrrd(tmp_path / f"{name}.nrrd", voxels, matrix, compress=False)
            return tmp_path / f"{name}.nrrd"

        usual = {
            "references": ReferenceScans(oil=save("oil", 1.0, 1), water=save("water", 0.0, 2)),
            "fluids": Fluids(oil_hu=flood.oil_hu, water_hu=flood.water_hu),
            "scans": [TimedScan(save(f"t{at}", so, 3 + at), at) for at, so in timed.items()],
            "register": False,
        }
        return FloodSettings(**usual | settings, injection=injection)

    return make


def stage(fluid, start, name=""):
    return Injection(fluid=fluid, start_minutes=start, rate_ml_min=1.0, name=name)


def with_gas(so, sg, flood=FLOOD, gas_hu=GAS_HU):
    """What a plug with three fluids reads on the scale from water to oil."""
    return so + sg * (gas_hu - flood.water_hu) / (flood.oil_hu - flood.water_hu)


def three_fluids(gas_hu=GAS_HU):
    return Fluids(oil_hu=FLOOD.oil_hu, water_hu=FLOOD.water_hu, gas_hu=gas_hu)


def said(summary, words):
    return any(words in warning for warning in summary["warnings"])


def test_the_extra_oil_of_each_agent_is_printed_written_and_reported(experiment, rockct, tmp_path):
    agents = [stage("water", 0, "brine"), stage("water", 40, "soap"), stage("water", 50, "polymer")]
    settings = experiment({0: 0.8, 40: 0.4, 90: 0.3}, agents)
    write_toml(tmp_path / "experiment.toml", settings, "Two agents", tmp_path)
    printed = rockct("flood", tmp_path / "experiment.toml", "--out", tmp_path / "out")
    assert "Recovery 62." in printed.out
    assert "polymer: won 1." in printed.out
    assert "soap: not measured" in printed.out
    assert "injection of soap has no scan of its own" in printed.err
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    brine, soap, polymer = summary["stages"]
    assert abs(summary["recovery_percent"] - 62.5) < summary["recovery_percent_error"] < 5
    assert (brine["oil_won_ml"], polymer["oil_won_ml"]) == pytest.approx(
        (0.4 * PORE_ML, 0.1 * PORE_ML), rel=0.02
    )
    assert polymer["extra_recovery_percent"] == pytest.approx(12.5, abs=0.3)
    assert soap["oil_won_ml"] is None
    assert (summary["end_effect"], summary["gravity_tongue"]) == (None, None)
    series = read_csv(tmp_path / "out" / "series.csv")
    assert [row["stage_name"] for row in series] == ["brine", "brine", "polymer"]
    assert_allclose(column(series, "stage_recovery_percent"), [0, 50, 25], atol=0.4)
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "polymer" in report.split("The oil that each agent won")[1].split("</table>")[0]


def test_gas_displaces_oil_from_a_plug_without_water(experiment, tmp_path):
    flood = replace(FLOOD, oil_hu=0, water_hu=GAS_HU)
    settings = experiment(
        {0: 1.0, 40: 0.45},
        [stage("gas", 0, "nitrogen")],
        flood,
        fluids=Fluids(oil_hu=0, gas_hu=GAS_HU),
        references=ReferenceScans(oil=tmp_path / "oil.nrrd", gas=tmp_path / "water.nrrd"),
    )
    summary = summarise(result := analyse_flood(settings))
    assert summary["recovery_percent"] == pytest.approx(55, abs=0.5)
    assert (summary["phases"], summary["irreducible_water"]) == (["oil", "gas"], None)
    assert result.steps[-1].gas_ml == pytest.approx(0.55 * PORE_ML, rel=0.02)
    assert not profile_columns(result)["sw"].any()
    run_flood(settings, tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "From oil and gas (used)" in report
    assert "gas -1000 HU" in report
    with pytest.raises(InputError, match="Water is injected"):
        analyse_flood(replace(settings, injection=[stage("water", 0)]))


def test_gas_displaces_oil_past_irreducible_water(experiment):
    timed = {0: 0.8, 40: with_gas(0.35, 0.45)}
    maps = {}
    result = analyse_flood(
        experiment(timed, [stage("gas", 0, "CO2")], fluids=three_fluids()),
        maps=lambda name, found, _: maps.update({name: found.value}),
    )
    summary, last = summarise(result), result.steps[-1]
    assert summary["recovery_percent"] == pytest.approx(100 * 0.45 / 0.8, abs=0.7)
    assert (last.water_ml, last.gas_ml) == pytest.approx((0.2 * PORE_ML, 0.45 * PORE_ML), rel=0.03)
    assert np.nanmedian(maps["so-002"]) == pytest.approx(0.35, abs=0.01)
    assert abs(last.mean_so - 0.35) < summary["residual_oil_error"] < 0.05
    assert said(summary, "water was taken to stay")


@pytest.mark.parametrize("gas_hu", [GAS_HU, None])
def test_gas_after_a_water_flood_is_not_guessed_at(experiment, gas_hu):
    timed = {0: 0.8, 40: 0.4, 80: with_gas(0.3, 0.3)}
    agents = [stage("water", 0), stage("gas", 40, "CO2")]
    settings = experiment(timed, agents, fluids=three_fluids(gas_hu))
    summary = summarise(result := analyse_flood(settings))
    assert said(summary, "cannot tell three phases apart")
    assert series_columns(result)["mean_so"][-1] is None
    assert (summary["residual_oil"], summary["stages"][1]["oil_won_ml"]) == (None, None)
    assert "by 40 min and not known after" in " ".join(describe_flood(summary))


def test_collected_oil_stands_in_where_three_phases_cannot_be_told_apart(experiment, tmp_path):
    agents = [stage("water", 0), stage("gas", 40)]
    settings = experiment({0: 0.8, 40: 0.4, 80: with_gas(0.3, 0.3)}, agents, fluids=three_fluids())
    scans = [*settings.scans[:2], replace(settings.scans[2], produced_ml=0.1 * PORE_ML)]
    summary = run_flood(replace(settings, scans=scans, maps=True), tmp_path / "out")
    assert summary["recovery_percent"] == pytest.approx(62.5, abs=0.5)
    assert summary["recovery_percent_error"] is None
    assert [path.name for path in sorted((tmp_path / "out").glob("sw-*"))][-1] == "sw-002.nrrd"


def test_water_alternates_with_a_gas_that_reads_like_it(experiment):
    agents = [stage(fluid, 20 * n) for n, fluid in enumerate(["water", "gas", "water"])]
    timed = {0: 0.8, 20: 0.4, 40: 0.3, 60: 0.2}
    summary = summarise(analyse_flood(experiment(timed, agents, fluids=three_fluids(700))))
    assert [each["name"] for each in summary["stages"]] == ["water 1", "gas", "water 2"]
    extra = [each["extra_recovery_percent"] for each in summary["stages"]]
    assert extra == pytest.approx([50, 12.5, 12.5], abs=0.4)


def test_an_end_effect_gives_the_plateau_beside_the_mean(experiment):
    held = 0.3 + 0.45 * np.exp((FLOOD.positions_mm - FLOOD.positions_mm[-1]) / 7)
    summary = summarise(analyse_flood(experiment({0: 0.8, 90: held}, [stage("water", 0)])))
    assert summary["plateau_residual_oil"] == pytest.approx(0.3, abs=0.006)
    assert summary["residual_oil"] == pytest.approx(held @ FLOOD.pores_ml / PORE_ML, abs=0.003)
    assert said(summary, "end effect holds oil")
    assert "on the plateau" in " ".join(describe_flood(summary))
    # The same profile, when all that was pumped is still in the plug, is a front on its way out.
    early = experiment({0: 0.8, 6: held}, [stage("water", 0)])
    assert summarise(analyse_flood(early))["end_effect"] is None


def tongue(is_swept):
    """Voxels of a plug whose first half is swept, and the rest only where `is_swept`."""
    behind, ahead = FLOOD.scan(0.3, seed=7), FLOOD.scan(FLOOD.swept(3, 0.8, 0.3), seed=8)
    return np.where(is_swept, voxels_of(behind), voxels_of(ahead))


@pytest.mark.parametrize(
    ("axes", "is_swept", "along"),
    [
        (UPRIGHT_IMAGE, ROWS >= 28, "bottom"),
        (np.diag([-1, -1, 1]), ROWS < 28, "bottom"),
        (np.diag([-1, -1, 1]), ROWS >= 28, None),
        (np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), ROWS >= 28, None),
        (np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]), ROWS >= 28, None),
    ],
    ids=["under", "image upside down", "water on top", "to one side", "plug upright"],
)
def test_a_tongue_is_looked_for_along_the_real_vertical(experiment, axes, is_swept, along):
    settings = experiment({0: 0.8, 5: tongue(is_swept)}, [stage("water", 0)], axes=axes)
    summary = summarise(analyse_flood(settings))
    found = summary["gravity_tongue"]
    assert (found and found["along"]) == along
    assert said(summary, "gravity tongue") == bool(along)


def test_the_position_on_the_table_turns_the_vertical(experiment, tmp_path):
    settings = experiment({0: 0.8, 5: tongue(ROWS < 28)}, [stage("water", 0)])
    matrix = np.diag([FLOOD.pixel_mm, FLOOD.pixel_mm, FLOOD.step_mm, 1])
    water = scan_from_array(voxels_of(FLOOD.scan(0.0, seed=2)), matrix, name="water", kv=120)
    for path in write_series(tmp_path / "prone", water, number=1, patient="plug"):
        dataset = pydicom.dcmread(path)
        dataset.PatientPosition = "HFP"
        dataset.save_as(path)
    references = replace(settings.references, water=tmp_path / "prone")
    summary = summarise(analyse_flood(replace(settings, references=references)))
    assert summary["gravity_tongue"]["along"] == "bottom"


@pytest.mark.study
def test_the_tongue_and_the_end_effect_in_an_aluminium_holder(shared, rockct, tmp_path):
    folder = shared / "cases" / "floods" / "aluminium-holder"
    rockct("flood", folder / "tongue_end_effect.toml", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["gravity_tongue"]["minutes"], summary["end_effect"]["minutes"]) == (6.53, 120)
    assert (summary["residual_oil"], summary["plateau_residual_oil"]) == pytest.approx(
        (0.3625, 0.3), abs=0.012
    )
    rockct("flood", folder / "oil_water.toml", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["gravity_tongue"], summary["end_effect"]) == (None, None)


def test_without_the_fluids_numbers_a_flood_gives_recovery_and_no_volume(experiment, tmp_path):
    settings = experiment({0: 0.8, 90: 0.3}, [stage("water", 0)], fluids=Fluids())
    summary = run_flood(settings, tmp_path / "out")
    assert summary["recovery_percent"] == pytest.approx(62.5, abs=0.4)
    assert (summary["porosity"], summary["stages"][0]["oil_won_ml"]) == (None, None)
    assert next(describe_flood(summary)).startswith("Porosity is not known")
    assert {row["oil_ml"] for row in read_csv(tmp_path / "out" / "series.csv")} == {""}


def test_slices_that_a_reference_lacks_are_not_blamed_on_the_scans(experiment, tmp_path):
    settings = experiment({0: 0.8, 90: 0.3}, [stage("water", 0)], fluids=Fluids())
    matrix = np.diag([FLOOD.pixel_mm, FLOOD.pixel_mm, FLOOD.step_mm, 1])
    write_nrrd(tmp_path / "oil.nrrd", voxels_of(FLOOD.scan(1.0, seed=1))[:-6], matrix)
    summary = summarise(analyse_flood(settings))
    assert said(summary, "A reference lacks 3 of")
    assert not said(summary, "the scan lacks")


def test_repeats_and_the_scan_after_cleaning_are_presented(experiment, rockct, tmp_path):
    dry, solid = voxels_of(FLOOD.scan(None, seed=20)), voxels_of(FLOOD.scan(0.0, seed=21))
    # A tenth of the way from air to this brine reads as a loss of 6 % of the pores.
    plugged = np.where(np.arange(26)[:, None, None] < 9, 0.9 * dry + 0.1 * solid, dry)
    settings = experiment({1: 0.0, 2: voxels_of(FLOOD.scan(None, seed=22)), 3: plugged}, [])
    again, before, after = (scan.path for scan in settings.scans)
    references = ReferenceScans(dry=before, water=[settings.references.water, again])
    settings = replace(settings, references=references, scans=[], lab_pore_ml=10.0)
    write_toml(tmp_path / "experiment.toml", settings, "Plugged at the inlet", tmp_path)
    options = ["--cleaned-dry", after, "--lab-porosity", "0.21", "--out", tmp_path / "out"]
    printed = rockct("flood", tmp_path / "experiment.toml", *options).out
    assert "Porosity 0.2100" in printed
    assert "2 repeated scans were averaged into 1" in printed
    assert "After cleaning: plugging" in printed
    change = column(read_csv(tmp_path / "out" / "cleaning.csv"), "porosity_change")
    assert change[:6].mean() == pytest.approx(-0.22 * 0.1 * 1700 / 2850, abs=0.002)
    assert change[6:].mean() == pytest.approx(0, abs=0.001)
    assert "After cleaning: plugging" in (tmp_path / "out" / "report.html").read_text("utf-8")
