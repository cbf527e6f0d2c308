"""Floods whose truth is known: the simulated reference experiment, and generated ones."""

import json
from dataclasses import replace

import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose
from scipy import ndimage
from support.cases import study
from support.cores import column, read_csv, voxels_of
from support.floods import write_scan

import rockct as api
from rockct import (
    Circle,
    FloodSettings,
    FluidRegion,
    Fluids,
    Injection,
    InputError,
    ReferenceScans,
    TimedScan,
    run_flood,
)
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.dicom_writer import write_series
from rockct.jobs.flood.analysis import analyse_flood
from rockct.jobs.flood.summary import channel_map, summarise
from rockct.volume import scan_from_array

FLOOD = SyntheticFlood(pixels=72, slices=40, step_mm=2.0)
QUIET = replace(FLOOD, noise_hu=0)
PORE_ML = FLOOD.pores_ml.sum()
FLUIDS = Fluids(oil_hu=FLOOD.oil_hu, water_hu=FLOOD.water_hu)


@pytest.fixture
def experiment(tmp_path):
    """Makes settings from oil saturations or scans by minute."""

    def save(name, scan):
        return write_scan(tmp_path / f"{name}.nrrd", scan)

    def make(timed, flood=FLOOD, references=("oil", "water"), seed=0, **settings):
        fills = {"oil": 1.0, "water": 0.0, "dry": None}
        noises = {"oil": 3, "water": 5, "dry": 4}  # shared noise would cancel in a difference
        paths = {n: save(n, flood.scan(fills[n], seed=[seed, noises[n]])) for n in references}
        scans = [
            TimedScan(
                save(f"t{at}", so if hasattr(so, "read") else flood.scan(so, seed=[seed, 9, n])), at
            )
            for n, (at, so) in enumerate(timed.items())
        ]
        fluids = Fluids(oil_hu=flood.oil_hu, water_hu=flood.water_hu)
        return FloodSettings(
            **{"references": ReferenceScans(**paths), "scans": scans, "fluids": fluids, **settings}
        )

    return make


def water_flood(minutes, flood=FLOOD):
    return {at: flood.swept(0.4 * at, 0.8, 0.3) for at in minutes}


def edited(scan, edit):
    return scan_from_array(
        edit(voxels_of(scan)), scan.frame @ np.diag([1, 1, scan.step_mm, 1]), name="edited"
    )


@pytest.mark.parametrize("left_out", [None, *(study(each) for each in ("dry", "oil", "water"))])
def test_the_reference_experiment(shared, rockct, tmp_path, left_out):
    folder = shared / "data" / "flood"
    if left_out:
        settings = api.read_settings(FloodSettings, folder / "experiment.toml")
        api.run_flood(
            replace(settings, references=replace(settings.references, **{left_out: None})), tmp_path
        )
    else:
        assert "moved" in rockct("flood", folder / "experiment.toml", "--out", tmp_path).err
    truth, series = read_csv(folder / "truth.csv"), read_csv(tmp_path / "series.csv")
    pore_ml = column(truth, "oil_ml")[0] + column(truth, "water_ml")[0]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["porosity"] == pytest.approx(column(truth, "porosity")[0], abs=0.005)
    for name, limit in (("oil_ml", 0.02 * pore_ml), ("recovery_percent", 1.5), ("front_mm", 4)):
        assert_allclose(column(series, name), column(truth, name), atol=limit)
    assert 20 < summary["breakthrough_minutes"] < 25
    assert np.nanmax(np.abs(column(series, "balance_percent"))) < 8


@pytest.mark.parametrize("references", [("oil", "water"), ("dry", "water"), ("dry", "oil")])
@pytest.mark.parametrize("doped", ["water", study("oil")])
def test_noise_free_data_comes_back_exactly(experiment, references, doped):
    flood = QUIET if doped == "water" else replace(QUIET, oil_hu=900, water_hu=0)
    timed = water_flood([0, 5, 10])
    result = analyse_flood(experiment(timed, flood, references, rim_mm=2.5))
    assert_allclose(result.pores_ml / result.bulk_ml, result.study.porosity.value)
    assert_allclose(
        result.study.porosity.value, flood.pores_ml / (np.pi * 19**2 * 2 / 1000), atol=1e-5
    )
    assert_allclose([each.so.value for each in result.measured], list(timed.values()), atol=1e-4)
    assert result.pores_ml.sum() == pytest.approx(PORE_ML, rel=0.003)  # the radius is measured


@pytest.mark.parametrize(
    ("references", "blur_px"), [(("oil", "water"), 0), (("dry", "water"), 0.9)]
)
def test_predicted_noise_matches_repeated_trials(experiment, references, blur_px):
    flood, slices, voxels = replace(FLOOD, noise_blur_px=blur_px), [], []
    for seed in range(12):
        settings = experiment(
            {0: 0.7}, flood, references, seed, core=Circle(35.5, 35.5, 19), register=False
        )
        result = analyse_flood(settings, maps=lambda name, found, _: voxels.append(found))
        slices += [result.study.porosity, result.measured[0].so]
    for trials in (slices[::2], slices[1::2], voxels[::2], voxels[1::2]):
        known = np.isfinite(trials[0].value)
        scatter = np.sqrt(np.var([each.value[known] for each in trials], axis=0, ddof=1).mean())
        predicted = np.sqrt(np.mean([each.sd[known] ** 2 for each in trials]))
        assert predicted == pytest.approx(scatter, rel=0.2)


@pytest.mark.study
def test_drainage_then_a_water_flood(experiment):
    timed = {at: FLOOD.swept(0.5 * at, 0.0, 0.75) for at in (5, 15, 60, 80)}
    timed |= {100 + at: FLOOD.swept(0.4 * at, 0.75, 0.3) for at in (5, 12, 50, 70)}
    stages = [
        Injection(fluid="oil", rate_ml_min=0.5),
        Injection(fluid="water", rate_ml_min=0.4, start_minutes=100),
    ]
    result = analyse_flood(experiment(timed, injection=stages))
    summary = summarise(result)
    assert [step.stage for step in result.steps] == [1] * 4 + [2] * 4
    assert (summary["irreducible_water"], summary["residual_oil"]) == pytest.approx(
        (0.25, 0.3), abs=0.005
    )
    assert summary["recovery_percent"] == pytest.approx(60, abs=0.7)
    breakthroughs = [stage.breakthrough_minutes for stage in result.stages]
    assert breakthroughs == pytest.approx(
        [0.75 * PORE_ML / 0.5, 100 + 0.45 * PORE_ML / 0.4], abs=1.5
    )
    assert [step.front_mm is not None for step in result.steps] == [True, True, False, False] * 2
    assert summary["warnings"] == [
        "No drift vial is given, so the scanner's drift is not corrected."
    ]
    inferred = summarise(analyse_flood(experiment(timed)))
    assert inferred["recovery_percent"] == pytest.approx(60, abs=0.7)


@pytest.mark.parametrize(
    ("move", "shift_mm", "twist"),
    [
        (lambda v: ndimage.shift(v, (0, -4.3, 2.6), order=3, mode="nearest"), (2.6, -4.3, 0), 0),
        (lambda v: ndimage.shift(v, (1.5, 0.5, 0), order=3, mode="nearest"), (0, 0.5, 3), 0),
        (lambda v: ndimage.rotate(v, 20, (1, 2), reshape=False, mode="nearest"), (0, 0, 0), -20),
    ],
    ids=["across", "along", "twisted"],
)
def test_movement_is_found_and_undone(experiment, move, shift_mm, twist):
    so = FLOOD.swept(3, 0.8, 0.3)
    result = analyse_flood(experiment({0: edited(FLOOD.scan(so), move)}))
    assert result.records[-1].movement.shift_mm == pytest.approx(shift_mm, abs=0.3)
    assert result.records[-1].movement.turn_degrees == pytest.approx((0, 0, twist), abs=0.7)
    assert result.steps[0].oil_ml == pytest.approx(so @ FLOOD.pores_ml, abs=0.01 * PORE_ML)


@pytest.mark.parametrize(
    "flood",
    [
        FLOOD,
        study(SyntheticFlood(noise_hu=30)),
        study(SyntheticFlood(end_slices=0)),
    ],
)
def test_a_front_is_not_taken_for_movement_wherever_it_is(experiment, flood):
    arrival = 0.5 * flood.pores_ml.sum() / 0.4
    timed = water_flood(np.round(arrival * np.array([0.03, 0.1, 0.5, 0.8, 0.9, 0.96]), 1), flood)
    for record in analyse_flood(experiment(timed, flood, ("dry", "oil", "water"))).records:
        assert record.movement.distance_mm < 0.1
        assert record.movement.angle_degrees < 0.1


def test_drift_that_changes_along_the_scan(experiment):
    ramp = np.linspace(-20, 25, FLOOD.slices, dtype="f4")[:, None, None]
    settings = experiment(
        {0: edited(FLOOD.scan(0.5), lambda voxels: voxels + ramp)}, drift=FLOOD.vial
    )
    assert_allclose(analyse_flood(settings).measured[0].so.value, 0.5, atol=0.04)
    assert np.ptp(analyse_flood(replace(settings, drift=None)).measured[0].so.value) > 0.15


def test_gas_stands_for_oil_and_a_fluid_may_be_measured(experiment):
    flood = replace(FLOOD, oil_hu=-1000, water_hu=0)
    vial = FluidRegion(column=flood.vial.column, row=flood.vial.row, radius=3)
    settings = experiment(
        {0: 0.4}, flood, ("dry", "water"), fluids=Fluids(gas_hu=-1000, water_region=vial)
    )
    summary = summarise(result := analyse_flood(settings))
    assert summary["displaced_fluid"] == "gas"
    assert summary["porosity"] == pytest.approx(PORE_ML / result.bulk_ml.sum(), abs=0.002)
    assert result.steps[0].mean_so == pytest.approx(0.4, abs=0.005)


def test_a_dry_and_a_saturated_scan_alone_give_porosity(experiment, tmp_path):
    summary = api.run_flood(
        experiment({}, references=("dry", "water"), fluids=Fluids(water_hu=700)), tmp_path / "out"
    )
    assert summary["pore_ml"] == pytest.approx(PORE_ML, rel=0.005)
    assert (summary["diameter_mm"], summary["length_mm"]) == pytest.approx((38, 68), abs=0.1)
    assert len(read_csv(tmp_path / "out" / "profiles.csv")) == 34


@pytest.mark.study
def test_averaging_comes_before_clipping(experiment, tmp_path):
    api.run_flood(experiment({0: 0.02}, maps=True), tmp_path / "out")
    (row,) = read_csv(tmp_path / "out" / "series.csv")
    assert float(row["mean_so"]) == pytest.approx(0.02, abs=0.003)
    assert 0.3 < float(row["voxels_outside"]) < 0.5
    so, sw = (sitk.ReadImage(tmp_path / "out" / f"{name}-001.nrrd") for name in ("so", "sw"))
    centre = so.TransformPhysicalPointToIndex((35.5, 35.5, 40))
    assert so[centre] + sw[centre] == pytest.approx(1)


def test_a_channel_shows_on_the_map(experiment):
    fast = np.hypot(*(np.indices((72, 72)) - [[[28]], [[40]]])) < 6
    swept = voxels_of(FLOOD.scan(0.3, seed=5))
    channelled = edited(FLOOD.scan(0.8), lambda voxels: np.where(fast, swept, voxels))
    channels = channel_map(analyse_flood(experiment({0: 0.8, 5: channelled})))
    assert np.nanmax(channels) == pytest.approx(0.5 * (1 - 6**2 / 17**2), abs=0.05)
    assert abs(np.nanmedian(channels)) < 0.08


@pytest.mark.study
def test_reversing_the_inlet(experiment):
    timed = {at: so[::-1] for at, so in water_flood([0, 5, 10]).items()}
    assert any(
        "set reverse" in each for each in summarise(analyse_flood(experiment(timed)))["warnings"]
    )
    for method in ("space", "time"):
        steps = analyse_flood(experiment(timed, reverse=True, front=method)).steps
        assert 0 < steps[1].front_mm < 21 < steps[2].front_mm < 38


def test_the_report_says_how_the_scans_were_read(experiment, tmp_path):
    run_flood(experiment(water_flood([0, 20]), register=False), tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    account = report.split("How the input was read")[1]
    assert "40 slices of 72 x 72 pixels" in account
    assert "2 were read, from 0 to 20 minutes, as listed" in account


def test_warnings_of_low_contrast_and_of_imbalance(experiment):
    faint = experiment({0: 0.5}, replace(FLOOD, oil_hu=-20, water_hu=0), ("dry", "water"))
    assert any(
        "contrast is too low" in each for each in summarise(analyse_flood(faint))["warnings"]
    )
    settings = experiment(
        water_flood([0, 8]), injection=[Injection(fluid="water", rate_ml_min=0.6)]
    )
    settings = replace(
        settings, scans=[settings.scans[0], replace(settings.scans[1], produced_ml=2.0)]
    )
    warnings = " ".join(summarise(analyse_flood(settings))["warnings"])
    assert "4.80 ml was injected" in warnings
    assert "2.00 ml was produced" in warnings


def test_times_come_from_the_scanners_clock(experiment, tmp_path):
    scans = []
    for name, clock in (("late", "20260102000730"), ("early", "20260101235500")):
        for path in write_series(tmp_path / name, FLOOD.scan(0.5), number=1, patient="plug"):
            dataset = pydicom.dcmread(path)
            dataset.AcquisitionDate, dataset.AcquisitionTime = clock[:8], clock[8:]
            dataset.save_as(path)
        scans.append(TimedScan(tmp_path / name))
    assert [step.minutes for step in analyse_flood(experiment({}, scans=scans)).steps] == [0, 12.5]


def test_mistakes_are_named(experiment):
    far = FLOOD.scan(0.5)
    far.frame[2, 3] = 500
    with pytest.raises(InputError, match=r"t5\.nrrd and water\.nrrd do not overlap"):
        analyse_flood(experiment({5: far}))
    settings = experiment({0: 0.5, 5: 0.4}, references=("dry", "oil", "water"))
    paths = settings.references
    for swapped in (
        replace(paths, oil=paths.water, water=paths.oil),
        replace(paths, oil=paths.dry, dry=paths.oil),
        ReferenceScans(dry=paths.water, water=paths.dry),
    ):
        with pytest.raises(InputError, match="swapped"):
            analyse_flood(replace(settings, references=swapped))
    with pytest.raises(InputError, match="both at 0 minutes"):
        analyse_flood(
            replace(settings, scans=[replace(scan, minutes=0) for scan in settings.scans])
        )
    with pytest.raises(InputError, match="do not differ"):
        analyse_flood(replace(settings, references=ReferenceScans(oil=paths.oil, water=paths.oil)))
    with pytest.raises(InputError, match="Lower block_px"):
        analyse_flood(replace(settings, block_px=64, register=False))
    with pytest.raises(InputError, match="no acquisition time"):
        analyse_flood(replace(settings, scans=[TimedScan(paths.oil)]))


@pytest.mark.parametrize("gas_hu", [-1000, -950])
def test_a_pair_of_references_with_no_contrast_is_passed_over(experiment, gas_hu):
    flood = replace(FLOOD, oil_hu=gas_hu, water_hu=0)
    result = analyse_flood(experiment({0: 0.4}, flood, ("dry", "oil", "water")))
    assert ("dry", "oil") not in result.study.porosity_by_pair
    assert result.pores_ml.sum() == pytest.approx(PORE_ML, rel=0.01)
    assert result.steps[0].mean_so == pytest.approx(0.4, abs=0.005)


def test_a_dry_and_a_gas_reference_alone_are_refused(experiment):
    circle = Circle(column=36, row=36, radius=10)
    settings = experiment({}, replace(FLOOD, oil_hu=-1000), ("dry", "oil"), core=circle)
    with pytest.raises(InputError, match="fluids of one CT number"):
        analyse_flood(settings)


def test_references_whose_fluids_have_one_number_are_refused(experiment):
    with pytest.raises(InputError, match="fluids of one CT number"):
        analyse_flood(experiment({}, references=("dry", "oil"), fluids=Fluids(gas_hu=-1000)))
