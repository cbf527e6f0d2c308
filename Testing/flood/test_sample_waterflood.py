"""The sample's own two-phase simulation, against what analysis says of it."""

import numpy as np
import pytest

from rockct.jobs.flood.sample import MINUTES, SAMPLE, true_so
from rockct.sample import waterflood as flood
from rockct.sample.waterflood import PumpRate, run_waterflood

LENGTH_MM, AREA_MM2, PORE_ML = 80.0, 1000.0, 16.0
PORES_ML = np.full(40, PORE_ML / 40)
SW = np.linspace(flood.IRREDUCIBLE_SW, 1 - flood.RESIDUAL_SO, 4001)
WATER, OIL = flood.true_krw(SW) / flood.WATER_CP, flood.true_kro(SW) / flood.OIL_CP


def run(ml_min, pore_volumes):
    minutes = np.multiply(pore_volumes, PORE_ML / ml_min)
    return run_waterflood(PORES_ML, LENGTH_MM, AREA_MM2, [PumpRate(0, ml_min)], minutes)


def test_a_fast_flood_is_buckley_and_leveretts():
    injected, ml_min = 0.3, 200.0
    found = run(ml_min, [injected])
    fraction = WATER / (WATER + OIL)
    front = 1 + np.argmax(fraction[1:] / (SW[1:] - SW[0]))
    reached_mm = injected * LENGTH_MM * np.gradient(fraction, SW)[front:]
    exact = np.interp(found.position_mm, reached_mm[::-1], SW[front:][::-1], right=SW[0])
    assert np.abs(found.sw[0] - exact).mean() < 0.004
    speed_m_s, k_m2 = ml_min / 60 / AREA_MM2, flood.PERMEABILITY_MD * 9.869e-16
    resistance_pa_s = np.mean(1e-3 / np.interp(exact, SW, WATER + OIL))
    darcy_kpa = speed_m_s * resistance_pa_s * LENGTH_MM / 1e3 / k_m2 / 1e3
    assert found.dp_kpa[0] == pytest.approx(darcy_kpa, rel=0.01)


def test_no_water_leaves_before_the_outlets_capillary_pressure_is_zero():
    found = run(0.3, [0.1, 0.3, 2.0])
    assert found.sw[:2].mean(axis=1) == pytest.approx([0.3, 0.5])
    at_zero = SW[np.argmin(np.abs(flood.true_pc_kpa(SW)))]
    assert at_zero < found.sw[2, -1] < found.sw[2, 40] - 0.08


def test_the_laminae_keep_each_slices_oil():
    so = true_so(SAMPLE, MINUTES)[3]
    voxels = SAMPLE.in_laminae(so)
    assert voxels[5].std() > 0.02
    assert SAMPLE.volume_ml(voxels) == pytest.approx(so @ SAMPLE.pores_ml, rel=1e-5)
