"""SWOF and SGOF obey the rules of Eclipse and OPM Flow."""

from dataclasses import replace

import numpy as np
import pytest

from rockct.io.simulator_tables import SimulatorCurves, write_sgof, write_swof

CURVES = SimulatorCurves(
    sw=np.array([0.2, 0.4, 0.6, 0.8]),
    krw=np.array([1e-9, 0.1, 0.09999, 0.5]),
    kro=np.array([0.9, 0.3, 0.1, 1e-9]),
    pc_kpa=np.array([100.0, 10, 0, -50]),
    constrained=np.array([False, True, True, False]),
)


def written(write, path, curves=CURVES, units="metric"):
    write(path, curves, units, ["Núcleo 'A'\n/ " + "long " * 60])
    lines = path.read_text(encoding="ascii").splitlines()
    assert max(map(len, lines)) <= 132
    keyword, *rows, end = (line for line in lines if not line.startswith("--"))
    assert end == "/"
    return keyword, np.loadtxt(rows, comments="--"), ["unconstrained" in row for row in rows]


def test_swof(tmp_path):
    keyword, rows, marked = written(write_swof, tmp_path / "a.inc")
    assert keyword == "SWOF"
    assert rows.tolist() == [
        [0.2, 0, 0.9, 1],
        [0.4, 0.1, 0.3, 0.1],
        [0.6, 0.1, 0.1, 0],
        [0.8, 0.5, 0, -0.5],
        [1, 0.5, 0, -0.5],
    ]
    assert marked == [True, False, False, True, True]


def test_sgof_rises_from_no_gas_in_field_units(tmp_path):
    keyword, rows, _ = written(write_sgof, tmp_path / "a.inc", units="field")
    assert keyword == "SGOF"
    assert rows[:, :3].tolist() == [
        [0, 0, 0.5],
        [0.2, 0, 0.5],
        [0.4, 0.1, 0.1],
        [0.6, 0.3, 0.1],
        [0.8, 0.9, 0],
    ]
    assert rows[:, 3] == pytest.approx([-7.25189, -7.25189, 0, 1.45038, 14.5038], rel=1e-5)


def test_curves_above_one_are_scaled_together(tmp_path):
    path = tmp_path / "a.inc"
    _, rows, _ = written(write_swof, path, replace(CURVES, kro=np.array([1.25, 0.3, 0.1, 0])))
    assert (rows[0, 2], rows[-1, 1]) == (1, 0.4)
    assert "divided by 1.25" in path.read_text()
