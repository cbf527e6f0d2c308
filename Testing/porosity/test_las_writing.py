"""What RockCT writes passes lascheck, and each value stays at its own depth."""

import lascheck
import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rockct.io.las import LasCurve, write_las
from rockct.io.logs import read_log

ROUNDING_M = 5e-5
STEPS = np.arange(40)
UNEVEN = 1500 + np.cumsum(np.random.default_rng(0).uniform(0.1, 0.2, 40))
ON_A_GRID = {
    "even": 1500 + 0.5 * STEPS,
    "falling": 1500 - 0.5 * STEPS,
    "one row": np.array([1500.37]),
    "a gap": np.r_[1500 + 0.5 * STEPS, 1800 + 0.5 * STEPS],
    "slices of core": 1387.8 + 0.0007 * STEPS,
    "above the datum": -4.35 + 0.05 * STEPS,
}
OFF_A_GRID = {
    "half a foot from a round depth": 1500 + 0.1524 * STEPS,
    "whole metres": 1501.0 + 10 * STEPS,
    "uneven": UNEVEN,
    "uneven and falling": UNEVEN[::-1],
}


def written(path, depth, unit="m", **more):
    """The curve SAME is the depth itself, so that a value that was moved shows it."""
    curves = [
        LasCurve("SAME", "M", "", depth),
        LasCurve("CODE", "", "", 4.0 * (depth > depth.mean())),
    ]
    notes = write_las(path, depth, unit, curves, **{"well": {}, "parameters": {}} | more)
    return lasio.read(path), notes


def objections(path):
    return lascheck.read(str(path)).get_non_conformities()


@pytest.mark.parametrize("name", ON_A_GRID | OFF_A_GRID)
def test_a_log_conforms_and_keeps_its_depths(tmp_path, name):
    depth = (ON_A_GRID | OFF_A_GRID)[name]
    las, notes = written(tmp_path / "log.las", depth)
    assert objections(tmp_path / "log.las") == []
    held = np.isfinite(las["SAME"])
    assert_allclose(las["SAME"][held], las.index[held], rtol=0, atol=ROUNDING_M)
    assert_allclose(np.diff(las.index), las.well["STEP"].value, rtol=1e-6)
    assert (las.index[0], las.index[-1]) == (las.well["STRT"].value, las.well["STOP"].value)
    assert set(las["CODE"][held]) <= {0, 4}
    assert ("interpolated" in "".join(notes)) == (name in OFF_A_GRID)
    if name in ON_A_GRID:
        assert_allclose(las["SAME"][held], depth)
    else:
        assert held.sum() >= 0.9 * len(depth)


def test_any_top_and_step_conform(tmp_path):
    rng = np.random.default_rng(1)
    for step in [0.1524, 0.1, 0.05, 0.625 / 304.8, 0.00025, 0.33 / 304.8] * 10:
        top = round(rng.uniform(0, 10 ** rng.uniform(0, 4.3)), 2)
        las, _ = written(tmp_path / "log.las", top + step * STEPS[:8])
        assert objections(tmp_path / "log.las") == []
        assert np.nanmax(np.abs(las["SAME"] - las.index)) < 1.2 * ROUNDING_M  # SAME is rounded


def test_nothing_is_interpolated_across_a_gap(tmp_path):
    las, _ = written(tmp_path / "log.las", np.r_[UNEVEN, UNEVEN + 50])
    assert np.isnan(las["SAME"][(las.index > UNEVEN[-1]) & (las.index < UNEVEN[0] + 50)]).all()


def test_rows_that_are_kept_have_a_regular_file_beside_them(tmp_path):
    las, _ = written(tmp_path / "log.las", UNEVEN, keep_rows=True)
    assert_allclose(las.index, UNEVEN, rtol=0, atol=1e-7)
    assert las.well["STEP"].value == 0
    assert objections(tmp_path / "log-regular.las") == []


def test_an_unknown_unit_is_not_made_up(tmp_path):
    written(tmp_path / "log.las", ON_A_GRID["even"], unit=None)
    log = read_log(tmp_path / "log.las")
    assert (objections(tmp_path / "log.las"), log.depth_unit, log.top[0]) == ([], None, 1500)


def test_a_name_in_another_script_is_spelled_out_and_comes_back(tmp_path):
    las, notes = written(tmp_path / "log.las", ON_A_GRID["even"], well={"WELL": "Самотлор 1"})
    assert las.well["WELL"].value == "Samotlor 1"
    assert "only ASCII" in notes[0]
    assert read_log(tmp_path / "log.las").well == "Самотлор 1"
