"""The simulator that judges the relative permeability fit, against results that are known."""

from dataclasses import replace

import numpy as np
import pytest
from simulation.random_floods import random_flood
from simulation.scores import read_scores_case
from simulation.two_phase import CELLS, M2_PER_MD, TrueCurves, simulate_flood

from rockct.relperm.experiment import AlongPlug, FloodExperiment, RateStage

S = np.linspace(0, 1, 2001)
CUBIC = TrueCurves(0.2 + 0.6 * S, 0.5 * S**3, 0.5 * (1 - S) ** 3, np.zeros_like(S))
PLUG = FloodExperiment(
    length_mm=80,
    area_mm2=1000,
    permeability_md=100,
    water_cp=1,
    oil_cp=1,
    porosity=AlongPlug.uniform(0.25),
    initial_sw=AlongPlug.uniform(0.2),
    stages=(RateStage(0, 100, 2.0, 1.0),),
)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_it_matches_scores_at_the_same_number_of_cells(shared, number):
    case = read_scores_case(shared, number)
    found = simulate_flood(case.experiment, case.curves, case.minutes, cells=100)
    sw_error, dp_error = case.errors_of(found.mean_sw, found.dp_kpa)
    print(f"\ncase {number}: mean Sw within {sw_error:.4f}, median pressure {dp_error:.2%}")
    assert sw_error < 0.006
    assert dp_error < 0.02


def test_it_matches_buckley_and_leverett():
    pore_volumes = np.array([0.2, 0.4, 1, 3, 10])
    # Without capillary pressure the front is a jump, and smearing it over 400 cells adds 2 %.
    found = simulate_flood(PLUG, CUBIC, 10 * pore_volumes, cells=1600)
    fraction = CUBIC.krw / (CUBIC.krw + CUBIC.kro)
    front = np.argmax(fraction[1:] / S[1:]) + 1
    speeds = np.gradient(fraction, CUBIC.sw)[front:]
    along = (np.arange(20_000) + 0.5) / 20_000
    for index, injected in enumerate(pore_volumes):
        sw = np.interp(along, injected * speeds[::-1], CUBIC.sw[front:][::-1], right=0.2)
        resistance = np.mean(1e-3 / np.interp(sw, CUBIC.sw, CUBIC.krw + CUBIC.kro))
        dp_kpa = 2 / 60 / 1000 * 0.08 * resistance / (100 * M2_PER_MD) / 1e3
        assert found.mean_sw[index] == pytest.approx(sw.mean(), abs=0.002)
        assert found.dp_kpa[index] == pytest.approx(dp_kpa, rel=0.01)


def test_a_slow_flood_from_above_ends_with_the_water_hanging_by_its_weight():
    curves = replace(CUBIC, krw=S, kro=1 - S, pc_kpa=1 - S)
    drained = replace(
        PLUG,
        initial_sw=AlongPlug.uniform(0.8),
        stages=(RateStage(0, 1e7, 1e-5, 0.0),),
        buoyancy_kpa_m=10.0,
    )
    found = simulate_flood(drained, curves, [1e7])
    edges_mm = np.linspace(0, 80, 9)
    pc_kpa = 10.0 * (80 - (edges_mm[1:] + edges_mm[:-1]) / 2) / 1e3
    assert found.slices(0, edges_mm) == pytest.approx(0.8 - 0.6 * pc_kpa, abs=0.003)
    assert found.dp_kpa[0] == pytest.approx(0.8, rel=0.01)


def test_an_uneven_plug_holds_all_the_water_before_breakthrough():
    uneven = replace(PLUG, porosity=AlongPlug(np.array([0, 80]), np.array([0.1, 0.3])))
    assert simulate_flood(uneven, CUBIC, [2]).mean_sw[0] == pytest.approx(0.2 + 4 / 16)


@pytest.mark.parametrize("number", range(8))
def test_finer_cells_and_steps_change_less_than_the_noise(number):
    flood = random_flood(number)
    exact = flood.exact
    finer = simulate_flood(
        flood.experiment, flood.truth, exact.minutes, cells=2 * CELLS, step_scale=0.5
    )
    sw_change = np.abs(finer.mean_sw - exact.mean_sw).max()
    dp_change = np.median(np.abs(finer.dp_kpa / exact.dp_kpa - 1))
    print(f"\nflood {number}: mean Sw moves by {sw_change:.4f}, median pressure {dp_change:.2%}")
    assert sw_change < 0.001
    assert dp_change < 0.003
