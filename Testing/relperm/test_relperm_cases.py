"""What the job makes of a case before it fits: the tables it finds, and its checks of them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import waterflood as truth
from support.waterflood import STAGE, write_case, write_profiles, write_table

from rockct import InputError, RelpermSettings, read_settings
from rockct.jobs.relperm.analysis import prepare_case
from rockct.jobs.relperm.case import mean_porosity
from rockct.jobs.relperm.flood_stages import agent_words
from rockct.jobs.relperm.screening import outliers_among


def prepared(path, **changes):
    """The case as it would be fitted, its warnings and its notes."""
    settings = replace(read_settings(RelpermSettings, path), **changes)
    _, case, account = prepare_case(settings)
    notes = [note for each in account.inputs_read() for note in each["notes"]]
    return case, " ".join(account.all_warnings()), " ".join(notes)


@pytest.fixture
def case_file(tmp_path):
    return write_case(tmp_path / "flood")


def write_production(case_file, oil_ml=truth.OIL_ML, minutes=truth.LOG_MINUTES):
    write_table(case_file.with_name("production.csv"), "minutes,oil_produced_ml", minutes, oil_ml)


def test_a_sound_case_has_no_warning(case_file):
    write_production(case_file)
    case, warnings, _ = prepared(case_file)
    assert warnings == ""
    assert case.profiles.sw == pytest.approx(truth.SW.ravel())
    assert case.production.value[-1] == pytest.approx(truth.true_sw(60).mean(), abs=0.003)
    assert prepared(case_file, fit_to="production")[0].profiles is None
    assert prepared(case_file, fit_to="profiles")[0].production is None


def test_the_water_produced_gives_the_same_saturation(case_file):
    water_ml = truth.RATE_ML_MIN * truth.LOG_MINUTES - truth.OIL_ML
    write_table(case_file.with_name("w.csv"), "minutes,Brine out (ml)", truth.LOG_MINUTES, water_ml)
    case, _, _ = prepared(case_file, production=case_file.with_name("w.csv"))
    assert case.production.value == pytest.approx(truth.SWI + truth.OIL_ML / truth.PORE_ML)


def test_the_only_log_beside_a_case_gives_pressure_and_production(case_file):
    case_file.with_name("pressure.csv").unlink()
    case_file.with_name("notes.txt").write_text("Nothing leaked.")
    columns = ("minutes,dp_kpa,oil_produced_ml", truth.LOG_MINUTES, truth.DP_KPA, truth.OIL_ML)
    write_table(case_file.with_name("rig.csv"), *columns)
    case, _, notes = prepared(case_file)
    assert "rig.csv is the only table" in notes
    assert len(case.dp_kpa.value) == len(case.production.value) == 60
    write_table(case_file.with_name("rig 2.csv"), *columns)
    with pytest.raises(InputError, match="Name one with --pressure"):
        prepared(case_file)


def test_an_unusable_production_beside_the_pressure_stops_nothing(case_file):
    heading, path = "minutes,dp_kpa,Oil produced (g)", case_file.with_name("pressure.csv")
    write_table(path, heading, truth.LOG_MINUTES, truth.DP_KPA, truth.OIL_ML)
    case, warnings, _ = prepared(case_file)
    assert case.production is None
    assert "no unit of volume" in warnings


@pytest.mark.parametrize(
    ("missing", "reason"), [("pressure.csv", "only the ratio"), ("profiles.csv", "alone fixes no")]
)
def test_too_little_data_is_refused_with_the_reason(case_file, missing, reason):
    case_file.with_name(missing).unlink()
    with pytest.raises(InputError, match=reason):
        prepared(case_file)


@pytest.mark.parametrize(("length_mm", "is_taken"), [(100, True), (50, False), (150, False)])
def test_the_porosity_above_is_taken_if_it_fits_the_plug(case_file, length_mm, is_taken):
    path = case_file.parents[1] / "porosity.csv"
    write_table(path, "position_mm,porosity", [0, length_mm], [0.185, 0.225])
    case, _, notes = prepared(case_file)
    assert ("was taken as this plug's" in notes) == is_taken
    assert (np.ptp(case.experiment.porosity.value) > 0.03) == is_taken
    assert mean_porosity(case.experiment) == pytest.approx(truth.POROSITY)


@pytest.mark.parametrize("rate_ml_min", [0.7, 1.4])
@pytest.mark.parametrize("kept", ["profiles.csv", "production.csv"])
def test_a_wrong_rate_does_not_balance(tmp_path, rate_ml_min, kept):
    path = write_case(tmp_path, stages=[STAGE | {"rate_ml_min": rate_ml_min}])
    if kept == "production.csv":
        write_production(path)
        path.with_name("profiles.csv").unlink()
    assert "volumes do not balance" in prepared(path)[1]


def test_production_that_disagrees_with_the_scans(case_file):
    write_production(case_file, 0.8 * truth.OIL_ML)
    assert "production and the profiles differ" in prepared(case_file)[1]


def test_production_computed_from_the_scans_is_not_counted_twice(case_file):
    oil_ml = (truth.SW.mean(axis=1) - truth.SW[0].mean()) * truth.PORE_ML
    write_production(case_file, oil_ml, truth.SCAN_MINUTES)
    case, warnings, _ = prepared(case_file)
    assert "repeats the profiles" in warnings
    assert case.production is None


def test_profiles_from_the_outlet_are_turned_round(case_file):
    write_profiles(case_file.with_name("profiles.csv"), truth.SW[:, ::-1])
    for reverse in (None, True):
        case, warnings, _ = prepared(case_file, reverse=reverse)
        early = case.profiles.minutes == 2
        assert case.profiles.position_mm[early][np.argmax(case.profiles.sw[early])] < 10
        assert ("were turned round" in warnings) == (reverse is None)
    assert "set reverse to true" in prepared(case_file, reverse=False)[1]


@pytest.mark.parametrize("unit", ["pa", "mpa"])
def test_a_wrong_unit_of_pressure_is_implausible(case_file, unit):
    path = case_file.with_name("pressure.csv")
    write_table(path, f"minutes,dp_{unit}", truth.LOG_MINUTES, truth.DP_KPA)
    assert "implausible" in prepared(case_file)[1]


def test_an_outlying_scan_is_left_out(case_file):
    sw = truth.SW.copy()
    sw[6] -= 0.08
    write_profiles(case_file.with_name("profiles.csv"), sw)
    case, warnings, _ = prepared(case_file)
    assert "scan at 20 minutes is an outlier" in warnings
    assert set(truth.SCAN_MINUTES) - set(case.profiles.minutes) == {20}
    assert 20 in prepared(case_file, keep_outliers=True)[0].profiles.minutes


@pytest.mark.parametrize(
    ("gains", "outliers"),
    [
        ([0, 0.1, 0.3, 0.31, 0.31, 0.4, 0.4], []),
        ([0, 0.1, 0.3, 0.4, 0.31, 0.32, 0.33], [3]),
        ([0, 0.1, 0.3, 0.31, 0.32, 0.33, 0.2], [6]),
    ],
)
def test_a_jump_at_a_new_rate_is_no_outlier(gains, outliers):
    assert np.flatnonzero(outliers_among(np.array(gains))).tolist() == outliers


def test_the_wrong_fluids_saturation_is_refused(case_file):
    write_profiles(case_file.with_name("profiles.csv"), heading="minutes,position_mm,so")
    with pytest.raises(InputError, match="only water is injected"):
        prepared(case_file, initial_sw=None)
    with pytest.raises(InputError, match="whose saturation"):
        prepared(case_file)


def test_a_first_scan_that_contradicts_the_initial_saturation(case_file):
    assert "initial_sw is 0.1, but the scan" in prepared(case_file, initial_sw=0.1)[1]


def test_an_unnamed_saturation_is_told_by_its_trend(case_file):
    path = case_file.with_name("profiles.csv")
    write_profiles(path, 1 - truth.SW, heading="minutes,position_mm,saturation")
    case, warnings, _ = prepared(case_file)
    assert "taken to be the oil's" in warnings
    assert case.profiles.sw == pytest.approx(truth.SW.ravel())


def test_drainage_and_imbibition_are_not_fitted_together(tmp_path):
    drainage = {"start_minutes": -60, "end_minutes": 0, "rate_ml_min": 1, "water_fraction": 0}
    with pytest.raises(InputError, match="one direction"):
        prepared(write_case(tmp_path, stages=[drainage, STAGE], initial_sw=1))


def test_a_pressure_log_on_another_clock(case_file):
    path = case_file.with_name("pressure.csv")
    write_table(path, "minutes,dp_kpa", truth.LOG_MINUTES + 40, truth.DP_KPA)
    assert "pressure_start_minutes" in prepared(case_file)[1]
    case, warnings, _ = prepared(case_file, pressure_start_minutes=-40)
    assert (case.dp_kpa.minutes.tolist(), warnings) == (truth.LOG_MINUTES.tolist(), "")


def test_gas_and_gravity(case_file):
    gas = {"oil_cp": None, "gas_cp": 0.02, "water_kg_m3": 1000}
    with pytest.raises(InputError, match="gas_kg_m3"):
        prepared(case_file, flow="upward", **gas)
    case, _, _ = prepared(case_file, flow="upward", gas_kg_m3=200, **gas)
    assert (case.fluids.name, case.experiment.oil_cp) == ("gas-water", 0.02)
    assert case.experiment.buoyancy_kpa_m == pytest.approx(-7.845, abs=1e-3)


def test_gas_that_displaces_oil_counts_connate_water_as_liquid(tmp_path):
    changes = {"water_cp": None, "gas_cp": 0.02, "connate_sw": 0.2, "initial_sw": 1}
    path = write_case(tmp_path, stages=[STAGE | {"water_fraction": 0}], **changes)
    write_profiles(path.with_name("profiles.csv"), 1 - truth.SW, heading="minutes,position_mm,so")
    case, _, _ = prepared(path)
    assert (case.fluids.name, case.experiment.water_cp) == ("gas-oil", truth.OIL_CP)
    assert case.profiles.sw == pytest.approx(1.2 - truth.SW.ravel())


@pytest.fixture
def flood_case(tmp_path):
    """The results of a flood: oil until minute 100, brine behind 2 ml of line, then polymer."""
    path = write_case(tmp_path, stages=[], flood="results", length_mm=None, initial_sw=None)
    write_table(path.with_name("pressure.csv"), "minutes,dp_kpa", range(100, 201), [30] * 101)
    (results := tmp_path / "results").mkdir()
    minutes = [*(truth.SCAN_MINUTES + 102), 200]
    times, places = np.meshgrid(minutes, truth.POSITIONS_MM - 2.5, indexing="ij")
    so = np.append(1 - truth.SW, np.full(20, 0.2))
    columns = (times.ravel(), places.ravel(), 0.19 + places.ravel() / 4750, so)
    write_table(results / "profiles.csv", "minutes,position_mm,porosity,so", *columns)
    keys = ("name", "fluid", "start_minutes", "dead_volume_ml", "start_so", "end_so")
    stages = [
        ("oil", "oil", 0, 2, 0, 0.8),
        ("brine 1", "water", 100, 2, 0.8, 0.4),
        ("brine 2", "water", 130, 2, 0.4, 0.3),
        ("polymer", "water", 162, 2, 0.3, 0.2),
    ]
    summary = {
        "name": "plug 7",
        "displaced_fluid": "oil",
        "length_mm": 100,
        "diameter_mm": 38,
        "saturation_gain_error": 0.012,
        "gravity_tongue": {"minutes": 110},
        "warnings": [],
        "stages": [dict(zip(keys, stage, strict=True), rate_ml_min=1) for stage in stages],
    }
    (results / "summary.json").write_text(json.dumps(summary))
    return path


def test_a_floods_first_agent_is_taken(flood_case):
    case, warnings, _ = prepared(flood_case, porosity=None)
    experiment = case.experiment
    assert case.flood_stages == (2, 3)
    assert "it took 2 (brine 1), 3 (brine 2)" in warnings
    assert "balance" not in warnings
    assert "gravity tongue" in warnings
    assert [(each.start_minutes, each.end_minutes) for each in experiment.stages] == [
        (102, 130),
        (130, 162),
    ]
    assert experiment.porosity.position_mm == pytest.approx(truth.POSITIONS_MM)
    assert experiment.porosity.value[[0, -1]] == pytest.approx([0.19, 0.21])
    assert experiment.initial_sw.value == pytest.approx(truth.SWI, abs=0.015)
    assert case.profiles.sw == pytest.approx(truth.SW[1:].ravel())
    assert case.errors.saturation_gain == 0.012


def test_a_floods_collected_volumes_run_on_through_its_stages(flood_case):
    results = flood_case.with_name("results")
    summary = json.loads((results / "summary.json").read_text())
    (results / "summary.json").write_text(json.dumps(summary | {"pore_ml": 20}))
    columns = ([110, 130, 162, 200], [2, 2, 3, 4], [8, 9, 1, 2])
    write_table(results / "series.csv", "minutes,stage,produced_ml", *columns)
    case, _, _ = prepared(flood_case)
    assert case.production.value == pytest.approx([0.6, 0.65, 0.7], abs=0.003)


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("water 1", "water 2", True),
        ("water at 0.4 ml/min", "Water, 72 cc/h", True),
        ("brine at low rate", "brine bump", True),
        ("polymer 500 ppm", "polymer 1000 ppm", False),
        ("high salinity", "low salinity", False),
    ],
)
def test_a_new_rate_is_no_new_agent(one, other, is_same):
    assert (agent_words(one) == agent_words(other)) == is_same


def test_other_stages_of_a_flood_can_be_chosen(flood_case):
    case, warnings, _ = prepared(flood_case, flood_stages=(4,))
    assert "gravity tongue" not in warnings
    assert case.experiment.initial_sw.value.mean() == pytest.approx(truth.SW[-1].mean())
    assert "one viscosity" in prepared(flood_case, flood_stages=(2, 3, 4))[1]
    with pytest.raises(InputError, match=r"4 \(polymer\)"):
        prepared(flood_case, flood_stages=(5,))
    with pytest.raises(InputError, match="holds no results"):
        prepared(flood_case, flood=flood_case.parent)


@pytest.mark.parametrize(
    ("name", "warned"),
    [
        ("simulated-let", []),
        ("simulated-bumpy", []),
        *((f"sca2016-benchmark/case{number}", []) for number in (1, 2, 3, 4)),
        ("imperial-steady", ["repeats"]),
        ("leoben-drainage/co2", ["repeats"]),
        ("leoben-drainage/decane", ["repeats", "do not balance", "548 minutes is an outlier"]),
    ],
)
def test_the_reference_cases_are_read_unchanged(shared, name, warned):
    _, warnings, _ = prepared(shared / "data" / "relperm" / name / "case.toml")
    assert [each for each in warned if each not in warnings] == []
    assert ("balance" in warnings) == ("decane" in name)
    assert bool(warnings) == bool(warned)


def test_steady_steps_need_no_times_porosity_or_diameter(tmp_path):
    (tmp_path / "case.toml").write_text(
        "length_mm = 50\npermeability_md = 1000\ndarcy_speed_m_s = 1e-5\nwater_cp = 1\noil_cp = 3"
    )
    heading = "water_fraction,dp_kpa,mean_sw"
    write_table(tmp_path / "steps.csv", heading, [0, 0.5, 1], [2, 9, 5], [0.2, 0.5, 0.7])
    case, warnings, _ = prepared(tmp_path / "case.toml")
    experiment = case.experiment
    assert (warnings, case.has_times, experiment.initial_sw.value[0]) == ("", False, 0.2)
    speed_m_s = experiment.stages[0].rate_ml_min * 1e-6 / 60 / (experiment.area_mm2 * 1e-6)
    assert speed_m_s == pytest.approx(1e-5)
    assert case.dp_kpa.minutes.tolist() == [stage.end_minutes for stage in experiment.stages]
