"""Curves fitted to floods that other simulators made, against the curves that they were given."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
from simulation.random_floods import random_flood
from simulation.scores import read_scores_case
from simulation.two_phase import TrueCurves, simulate_flood
from support.waterflood import read_table

from rockct.errors import InputError
from rockct.relperm.experiment import (
    AlongPlug,
    FloodExperiment,
    Measurements,
    RateStage,
    SaturationProfiles,
    TimeLog,
)
from rockct.relperm.fit import fit_curves

study = pytest.mark.study


def profiles_in(path):
    rows = read_table(path)
    return SaturationProfiles(rows["minutes"], rows["position_mm"], 1 - rows["so"])


def simulated_case(shared, name):
    folder = shared / "data" / "relperm" / name
    case = tomllib.loads((folder / "case.toml").read_text())
    experiment = FloodExperiment(
        area_mm2=np.pi * case.pop("diameter_mm") ** 2 / 4,
        porosity=AlongPlug.uniform(case.pop("porosity")),
        initial_sw=AlongPlug.uniform(case.pop("initial_sw")),
        stages=tuple(RateStage(**stage) for stage in case.pop("stages")),
        **case,
    )
    pressure, truth = read_table(folder / "pressure.csv"), read_table(folder / "truth.csv")
    measurements = Measurements(
        dp_kpa=TimeLog(pressure["minutes"], pressure["dp_kpa"]),
        profiles=profiles_in(folder / "profiles.csv"),
    )
    return experiment, measurements, TrueCurves(*(truth[name] for name in truth.dtype.names))


def worst_error(fit, truth):
    curves, rows = fit.curves, fit.curves.constrained
    return max(
        np.abs(band.value - np.interp(curves.sw, truth.sw, true))[rows].max()
        for band, true in ((curves.krw, truth.krw), (curves.kro, truth.kro))
    )


def check_waterflood(name, fit, experiment, truth, last_mean_sw):
    water, oil = truth.krw / experiment.water_cp, truth.kro / experiment.oil_cp
    chord = (water / (water + oil))[1:] / (truth.sw[1:] - truth.sw[0])
    front_sw = truth.sw[1 + np.argmax(chord)]
    constrained = fit.curves.sw[fit.curves.constrained]
    print(
        f"{name}: {fit.form}, within {worst_error(fit, truth):.4f} from Sw {constrained[0]:.2f} to "
        f"{constrained[-1]:.2f}; front {front_sw:.2f}, last mean {last_mean_sw:.2f}"
    )
    assert worst_error(fit, truth) <= 0.015
    assert constrained[0] <= front_sw < last_mean_sw <= constrained[-1]
    assert fit.residual.low <= 1 - truth.sw[-1] <= fit.residual.high
    assert not fit.is_poor
    assert fit.is_settled
    assert (np.diff(fit.curves.krw.value) >= 0).all()
    assert (np.diff(fit.curves.kro.value) <= 0).all()
    assert (np.diff(fit.curves.pc_kpa.value) <= 0).all()


@study
@pytest.mark.parametrize(
    ("name", "form"),
    [("simulated-let", "let"), ("simulated-bumpy", "flexible")],
)
def test_a_waterflood_gives_its_curves_in_the_simplest_form_that_fits(shared, name, form):
    experiment, measurements, truth = simulated_case(shared, name)
    fit = fit_curves(experiment, measurements)
    scans = measurements.profiles
    check_waterflood(
        name, fit, experiment, truth, scans.sw[scans.minutes == scans.minutes.max()].mean()
    )
    assert fit.form == form
    assert not fit.curves.constrained[fit.curves.sw < 0.4].any(), "the front jumps these"


@study
@pytest.mark.parametrize("number", [1, 3])
def test_the_benchmark_floods_give_their_curves(shared, number):
    case = read_scores_case(shared, number)
    profiles = shared / f"data/relperm/sca2016-benchmark/case{number}/profiles.csv"
    measurements = Measurements(
        dp_kpa=TimeLog(case.minutes, case.dp_kpa),
        mean_sw=TimeLog(case.minutes, case.mean_sw),
        profiles=profiles_in(profiles) if profiles.exists() else None,
    )
    fit = fit_curves(case.experiment, measurements)
    check_waterflood(f"case {number}", fit, case.experiment, case.curves, case.mean_sw[-1])
    assert not fit.residual.is_measured, "the flood ends 0.08 short of it"


@study
@pytest.mark.parametrize("form", ["corey", "let"])
def test_a_form_too_stiff_for_the_flood_is_called_poor(shared, form):
    experiment, measurements, _ = simulated_case(shared, "simulated-bumpy")
    fit = fit_curves(experiment, measurements, form=form)
    assert fit.form == form
    assert fit.is_poor


@study
def test_a_gain_in_saturation_is_found_from_the_balance_of_volumes(shared):
    experiment, measurements, truth = simulated_case(shared, "simulated-let")
    scans = measurements.profiles
    stretched = replace(scans, sw=0.2 + 1.03 * (scans.sw - 0.2))
    fit = fit_curves(experiment, replace(measurements, profiles=stretched))
    assert fit.instruments.saturation_gain == pytest.approx(0.03, abs=0.008)
    assert worst_error(fit, truth) <= 0.015


@study
def test_a_flood_that_starts_with_flowing_water_is_fitted():
    flood = random_flood(0, schedule="several rates")
    truth = flood.truth
    start_sw = np.interp(0.45, [0, 1], truth.sw[[0, -1]])
    experiment = replace(flood.experiment, initial_sw=AlongPlug.uniform(start_sw))
    minutes = flood.measurements.dp_kpa.minutes
    exact = simulate_flood(experiment, truth, minutes)
    measurements = Measurements(
        dp_kpa=TimeLog(minutes, exact.dp_kpa), mean_sw=TimeLog(minutes, exact.mean_sw)
    )
    fit = fit_curves(experiment, measurements)
    assert not fit.is_poor
    assert fit.parameters["swr"] < start_sw - 0.05
    assert worst_error(fit, truth) <= 0.015


@study
def test_a_search_that_runs_out_of_steps_says_so(monkeypatch):
    for steps in ("SCOUTING_STEPS", "ROUGH_STEPS", "FINAL_STEPS"):
        monkeypatch.setattr(f"rockct.relperm.fit.{steps}", 2)
    flood = random_flood(0)
    assert not fit_curves(flood.experiment, flood.measurements).is_settled


@pytest.mark.parametrize(
    ("mean_sw", "cause"), [(None, "alone fixes no curves"), ([0.2, 0.21], "from where it began")]
)
def test_data_that_show_nothing_of_the_curves_are_refused(mean_sw, cause):
    fifth, minutes = AlongPlug.uniform(0.2), np.array([1.0, 2.0])
    experiment = FloodExperiment(
        length_mm=100,
        area_mm2=1000,
        permeability_md=100,
        water_cp=1,
        oil_cp=3,
        porosity=fifth,
        initial_sw=fifth,
        stages=(RateStage(0, 2, 1, 1),),
    )
    measurements = Measurements(
        dp_kpa=TimeLog(minutes, np.array([50.0, 51.0])),
        mean_sw=mean_sw and TimeLog(minutes, np.array(mean_sw)),
    )
    with pytest.raises(InputError, match=cause):
        fit_curves(experiment, measurements)
