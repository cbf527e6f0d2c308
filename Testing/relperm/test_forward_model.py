"""The simulated flood, against analysis, a published benchmark and a second simulator."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from simulation.scores import read_scores_case
from simulation.two_phase import TrueCurves, simulate_flood

from rockct.relperm.curves import SCALED_SW, CurveTable
from rockct.relperm.experiment import AlongPlug, FloodExperiment, RateStage
from rockct.relperm.simulation import simulate, simulate_near

PORE_ML = 20.0
PLUG = FloodExperiment(
    length_mm=100,
    area_mm2=1000,
    permeability_md=100,
    water_cp=1,
    oil_cp=3,
    porosity=AlongPlug.uniform(0.2),
    initial_sw=AlongPlug.uniform(0.2),
    stages=(RateStage(0, 40, 1, 1),),
)
WATER_KPA = 1e-6 / 60 * 1e-3 * 0.1 / (100 * 9.869233e-16 * 1e-3) / 1000
"""Darcy's law for 1 ml/min of water through `PLUG`."""
NO_PC = CurveTable(0.2, 0.8, SCALED_SW**2, (1 - SCALED_SW) ** 2, 0 * SCALED_SW)
MIXED_WET = replace(NO_PC, pc_kpa=20 * (0.6 - SCALED_SW))


def water_share(s):
    return s**2 / (s**2 + (1 - s) ** 2 / 3)


def test_a_flood_without_capillarity_follows_buckley_and_leverett():
    flood = simulate(PLUG, NO_PC, cells=1000)
    # With squares, the tangent from the origin touches at 1 / sqrt(1 + viscosity ratio).
    s = np.linspace(1, 0.5, 2001)
    speed = np.gradient(water_share(s), s) / 0.6
    step = np.searchsorted(flood.minutes, 5)
    reached_mm = speed * flood.minutes[step] / PORE_ML * 100
    exact = np.interp(flood.position_mm, reached_mm, 0.2 + 0.6 * s, right=0.2)
    assert np.average(np.abs(flood.sw[step] - exact), weights=flood.mesh.width_mm) < 0.003
    front_mm = np.interp(-0.35, -flood.sw[step], flood.position_mm)
    assert front_mm == pytest.approx(reached_mm[-1], abs=0.6)

    # Welge's mean saturation after breakthrough, here at two pore volumes.
    outlet = np.interp(1 / 2, speed, s)
    welge = 0.2 + 0.6 * outlet + 2 * (1 - water_share(outlet))
    assert flood.mean_sw[-1] == pytest.approx(welge, abs=0.001)
    behind = np.interp(flood.position_mm, speed * 200, s)
    resistance = np.average(1 / (behind**2 + (1 - behind) ** 2 / 3), weights=flood.mesh.width_mm)
    assert flood.dp_kpa[-1] == pytest.approx(WATER_KPA * resistance, rel=0.003)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_benchmark_floods_match_scores(shared, number):
    case = read_scores_case(shared, number)
    true = case.curves
    curves = CurveTable.from_points(true.sw, true.krw, true.kro, true.sw, true.pc_kpa)
    flood = simulate(case.experiment, curves)
    sw_error, dp_error = case.errors_of(
        np.interp(case.minutes, flood.minutes, flood.mean_sw),
        np.interp(case.minutes, flood.minutes, flood.dp_kpa),
    )
    print(f"case {number}: mean Sw within {sw_error:.4f}, median dp {dp_error:.2%}")
    assert sw_error <= 0.006
    assert dp_error <= 0.02


def test_the_end_effect_settles_where_capillarity_balances_the_flow():
    """With oil at rest, the water's gradient is Pc's: x = -(k / speed) x integral of krw dPc."""
    flood = simulate(replace(PLUG, stages=(RateStage(0, 1e6, 0.2, 1),)), MIXED_WET)

    def from_outlet_mm(s):
        return 100 * quad(lambda each: each**2 * 20, 0.6, s)[0] / (0.2 * WATER_KPA)

    exact_mm = [from_outlet_mm(s) for s in flood.scaled_sw[-1]]
    assert exact_mm == pytest.approx(100 - flood.position_mm, abs=0.3)
    inlet_pc_kpa = 20 * (0.6 - flood.scaled_sw[-1, 0])
    assert flood.dp_kpa[-1] == pytest.approx(-inlet_pc_kpa, rel=0.005)


@pytest.mark.parametrize("rate_ml_min", [0.1, 0.7943, 1 / 3, 1.1])
def test_oil_needs_its_entry_pressure_until_it_reaches_the_outlet(rate_ml_min):
    full = replace(PLUG, initial_sw=AlongPlug.uniform(1), stages=(RateStage(0, 1, rate_ml_min, 0),))
    water_wet = replace(NO_PC, most_sw=1, krw=0.93 * SCALED_SW**2, pc_kpa=31 - SCALED_SW)
    flood = simulate(full, water_wet)
    assert flood.dp_kpa[0] == pytest.approx(30 + rate_ml_min * WATER_KPA / 0.93, rel=1e-3)
    assert flood.dp_kpa.min() >= flood.dp_kpa[0]


def test_water_is_kept_through_a_pause_and_in_uneven_rock():
    uneven = AlongPlug(np.array([0, 100]), np.array([0.1, 0.3]))
    stages = (RateStage(0, 2, 1, 1), RateStage(30, 31, 2, 0.5))
    flood = simulate(replace(PLUG, porosity=uneven, stages=stages), MIXED_WET)
    gained_ml = PORE_ML * (np.interp([2, 30, 31], flood.minutes, flood.mean_sw) - 0.2)
    assert gained_ml == pytest.approx([2, 2, 3], abs=1e-3)


@pytest.mark.study
@pytest.mark.parametrize("buoyancy_kpa_m", [-8, 8])
def test_a_vertical_flood_matches_a_simulator_that_shares_no_code(buoyancy_kpa_m):
    slow = replace(PLUG, permeability_md=1000, stages=(RateStage(0, 200, 0.1, 1),))
    vertical = replace(slow, buoyancy_kpa_m=buoyancy_kpa_m)
    curves = replace(MIXED_WET, pc_kpa=MIXED_WET.pc_kpa / 100)
    minutes = [30, 100, 200]
    other = simulate_flood(
        vertical, TrueCurves(curves.sw, curves.krw, curves.kro, curves.pc_kpa), minutes
    )
    flood, level = simulate(vertical, curves), simulate(slow, curves)
    assert np.interp(minutes, flood.minutes, flood.mean_sw) == pytest.approx(
        other.mean_sw, abs=0.003
    )
    assert np.interp(minutes, flood.minutes, flood.dp_kpa) == pytest.approx(other.dp_kpa, abs=0.015)
    assert abs(level.mean_sw[-1] - other.mean_sw[-1]) > 0.02


def test_one_iteration_from_a_near_flood_gives_the_response_to_a_small_change():
    known = simulate(PLUG, MIXED_WET)
    changed = replace(MIXED_WET, krw=MIXED_WET.krw * 1.001, most_sw=0.8001)
    whole, near = simulate(PLUG, changed), simulate_near(known, PLUG, changed)
    response = whole.dp_kpa - known.dp_kpa
    assert np.median(np.abs(near.dp_kpa - whole.dp_kpa)) < 0.01 * np.median(np.abs(response))


def test_the_simulation_runs_without_numba():
    script = """
import sys
sys.modules["numba"] = None
from rockct.relperm.curves import SCALED_SW as s, CurveTable
from rockct.relperm.experiment import AlongPlug, FloodExperiment, RateStage
from rockct.relperm.simulation import simulate
fifth = AlongPlug.uniform(0.2)
plug = FloodExperiment(length_mm=100, area_mm2=1000, permeability_md=100, water_cp=1, oil_cp=3,
    porosity=fifth, initial_sw=fifth, stages=(RateStage(0, 2, 1, 1),))
print(simulate(plug, CurveTable(0.2, 0.8, s**2, (1 - s) ** 2, 1 - s), cells=20).mean_sw[-1])
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert float(printed.stdout) == pytest.approx(0.2 + 2 / PORE_ML)
