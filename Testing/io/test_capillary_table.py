"""Laboratories' capillary curves, as they are delivered."""

import numpy as np
import pytest

from rockct.errors import InputError
from rockct.io.capillary_table import read_lab_curve
from rockct.pores.invasion import steepest_pressure

PSI, SW = np.array([2, 10, 50, 400]), [1, 0.8, 0.25, 0]
FORMS = {
    "plain": "wetting_saturation,pressure_psi\n1,2\n.8,10\n.25,50\n0,400",
    "falling": "Sw,Pc (psia)\n0,400\n.25,50\n.8,10\n1,2",
    "per cent": "Pressure [psi];Hg saturation\n0;0%\n2;0%\n10;20,0%\n50;75,0%\n400;100%",
    "rows of heading": "Well: A-1\nInjection,Mercury\npressure,saturation\npsia,%\n"
    "2,0\n10,20\n50,75\n400,100",
    "bar": "Presión (bar)\tSaturación\n0.1378951\t100\n0.6894757\t80\n3.447379\t25\n27.57903\t0",
    "porosimeter": "Pressure (psia),Pore diameter (nm),Incremental Intrusion (mL/g),"
    "Cumulative Intrusion (mL/g)\n2,9e4,0,0\n10,2e4,.02,.02\n50,4e3,.055,.075\n400,450,.025,.1",
    "converted too": "Hg sat,Sw,Mercury Pc (psi),Air-brine Pc (psi)\n"
    "0,1,2,.4\n.2,.8,10,2\n.75,.25,50,10\n1,0,400,80",
}


def read(folder, text, name="MICP 7.csv", **given):
    (folder / name).write_text(text, encoding="utf-8")
    return read_lab_curve(folder / name, **given)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_curve(tmp_path, form):
    curve = read(tmp_path, FORMS[form])
    assert curve.pc_kpa == pytest.approx(6.894757 * PSI, rel=1e-5)
    assert curve.sw == pytest.approx(SW)
    assert (curve.fluids, curve.warnings) == ("mercury", [])


def test_a_withdrawal_is_left_out(tmp_path):
    curve = read(tmp_path, FORMS["plain"] + "\n.05,100\n.3,8\n.5,3")
    assert curve.sw == pytest.approx(SW)
    assert "3 rows from line 6" in curve.warnings[0]


def test_a_second_sample_is_pointed_out(tmp_path):
    curve = read(tmp_path, "Pc (kPa),Sw plug 1,Sw plug 2\n1,1,1\n5,.5,.9\n20,.2,.3")
    assert "'Sw plug 2' was not read" in curve.warnings[0]


def test_the_fluids_come_from_the_nearest_words_or_from_the_user(tmp_path):
    titled = read(tmp_path, "Porous plate: air/brine\n\n" + FORMS["plain"])
    assert titled.fluids == "air-brine"
    assert read(tmp_path, FORMS["plain"], "a.csv", fluids="oil-brine").fluids == "oil-brine"
    converted = read(tmp_path, FORMS["converted too"], fluids="air-brine")
    assert converted.pc_kpa[-1] == pytest.approx(80 * 6.894757)


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        (FORMS["plain"], {"name": "a.csv"}, "--lab-fluids"),
        (FORMS["converted too"], {"fluids": "oil-brine"}, "no pressure of oil-brine"),
        ("Sw,Pc\n1,2\n.5,4\n.1,9", {}, "no unit"),
        ("Sw,Pc (mm Hg)\n1,2\n.5,4\n.1,9", {}, "no unit"),
        ("Sw,Pc (kPa)\n.1,2\n.5,4\n1,9", {}, "rises with pressure"),
        ("Sw,Pc (kPa)\n1,2\n.2,4\n.9,9\n.1,20", {}, "no drainage curve"),
        ("Sw,Pc (kPa)\n100,2\n50,4\n-20,9", {}, "line 4.*impossible"),
        ("Sw,Pc (kPa)\n1.4,2\n.5,4\n.2,9", {}, "too much for a fraction"),
        ("Sw,Pc (kPa)\n1,2\n.5,4", {}, "holds no curve"),
        ("1,2\n.5,4\n.2,9", {}, "needs a column"),
    ],
)
def test_what_is_not_understood_is_refused(tmp_path, text, given, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **given)


def test_the_entry_pressure_is_the_mode_of_a_log_logistic_curve():
    pc = np.geomspace(1, 3000, 150)
    sw = 1 / (1 + (pc / 40) ** 5)
    assert steepest_pressure(pc, sw) == pytest.approx(40, rel=0.02)


@pytest.mark.parametrize(
    "heading",
    [
        "Cumulative intrusion (% PV)",
        "Mercury (%PV)",
        "Hg intruded (% pore volume)",
        "Intrusion (PV)",
    ],
)
def test_a_share_of_the_pore_volume_is_not_stretched_to_end_at_one(tmp_path, heading):
    curve = read(tmp_path, f"Pressure (psia),{heading}\n2,0\n10,20\n50,45\n400,60")
    assert curve.sw == pytest.approx([1, 0.8, 0.55, 0.4])
