import json

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cores import column, read_csv

from rockct import InputError, WellLogSettings
from rockct.io.logs import read_log
from rockct.jobs.porosity.well_log import analyse_well_log
from rockct.porosity.well_log import gas_porosity, porosity_class, shale_volumes

LAS = """~V
VERS. 2.0 :
WRAP. {wrap} :
~W
STRT.FT 100 :
STOP.FT 101 :
STEP.FT 0.5 :
NULL. -999.25 :
~C
DEPT.FT :
GR.GAPI :
RHOB.G/C3 :
~A
"""
FORMS = {
    "plain": LAS.format(wrap="NO") + "100 30 2.32\n100.5 -999.25 2.4\n101 90 2.5\n",
    "wrapped": LAS.format(wrap="YES") + "100\n30 2.32\n100.5\n-999.25 2.4\n101\n90 2.5\n",
    "upward": LAS.format(wrap="NO") + "101 90 2.5\n100.5 -999.25 2.4\n100 30 2.32\n",
    "another null": LAS.format(wrap="NO") + "100 30 2.32\n100.5 -9999 2.4\n101 90 2.5\n",
    "csv": "Depth (ft),GR,DEN\n100,30,2.32\n100.5,,2.4\n101,90,2.5\n",
    "spanish": "Pozo "
    "7\n\nProfundidad;gr;Densidad\npies;API;kg/m3\n100;30;2320\n100,5;-999;2400\n101;90;2500\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_log_as_people_save_it(tmp_path, form):
    (tmp_path / "log").write_text(FORMS[form], encoding="utf-16")
    columns, summary = analyse_well_log(
        WellLogSettings(file=tmp_path / "log", gr_clean=30, gr_shale=90)
    )
    assert_allclose(
        [columns["depth"], columns["vsh"]], [[100, 100.5, 101], [0, np.nan, 1]], atol=1e-9
    )
    assert columns["phid"][0] == pytest.approx(0.2)
    assert summary["depth_unit"] == "ft"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (LAS.format(wrap="NO"), "has no data"),
        (LAS.format(wrap="NO").replace("~A\n", ""), "has no data"),
        (FORMS["plain"][:-5], "cut short"),
        ("a,b\n1,2\n", "no heading with a depth"),
        ("depth,RHOB\n1,2.3\n2,2.4\n3,2.S\n", "line 4, column 2"),
        ("depth,ILD\n1,2\n", "no density or gamma-ray"),
    ],
)
def test_refusals(tmp_path, text, reason):
    (tmp_path / "log").write_text(text)
    with pytest.raises(InputError, match=reason):
        analyse_well_log(WellLogSettings(file=tmp_path / "log"))


def test_the_worked_example(rockct, tmp_path):
    (tmp_path / "log.csv").write_text(
        "DEPTH,GR,RHOB,NPHI\n7000,19.5301,2.3873,0.0724\n7001,19.5301,0.2,0.07\n"
    )
    options = "--gr-factor 1.42 --gr-clean 20 --gr-shale 120 --gas 6990:7000.5"
    rockct("well-log", tmp_path / "log.csv", *options.split(), "--out", tmp_path / "out")
    row, impossible = read_csv(tmp_path / "out" / "log.csv")
    published = {
        "vsh_linear": 0.077328,
        "vsh_curved": 0.01556,
        "vsh_clavier": 0.033938,
        "vsh_stieber": 0.027177,
    }
    published |= {"vsh": 0.01556, "phid": 0.1592, "phia": 0.12366, "phie": 0.12174, "net": 1}
    assert {name: float(row[name]) for name in published} == pytest.approx(published, abs=2e-5)
    assert row["porosity_class"] == "fair"
    assert (impossible["phid"], impossible["flag"]) == ("", "bad_rhob")


def test_the_curved_estimate_is_continuous():
    curved = shale_volumes(np.linspace(0, 100, 1001), clean=0, shale=100)["curved"]
    assert np.abs(np.diff(curved)).max() < 0.004
    assert porosity_class(np.array([-0.01, 0.05, 0.15, 0.4, np.nan])) == [
        "negligible",
        "poor",
        "good",
        "very good",
        "",
    ]


def test_a_gr_chart_by_hole_size_and_mud_weight(tmp_path):
    (tmp_path / "log.csv").write_text("DEPTH,GR,CALI\n1,100,203.2\n2,100,254\n3,100,500\n")
    (tmp_path / "chart.csv").write_text("hole,mud,factor\n8,8,1.0\n12,8,1.2\n8,12,1.1\n12,12,1.3\n")
    settings = WellLogSettings(
        file=tmp_path / "log.csv", gr_chart=tmp_path / "chart.csv", mud_weight=10
    )
    assert_allclose(analyse_well_log(settings)[0]["gr"], [105, 115, np.nan])


@pytest.mark.study
def test_density_porosity_matches_the_logging_companys(shared, rockct, tmp_path):
    path = shared / "data" / "logs" / "42303347740000.las"
    printed = rockct("well-log", path, "--matrix-density", 2.71, "--out", tmp_path)
    assert "RHOB (g/cm3), NPHI (fraction)" in printed.out
    theirs, ours = lasio.read(path), lasio.read(tmp_path / "log.las")
    assert_allclose(ours["PHID"], theirs["DPHI"], atol=0.001)
    assert (ours.well["STEP"].value, ours.index_unit) == (0.5, "FT")


def test_other_names_and_percent(shared):
    columns, summary = analyse_well_log(
        WellLogSettings(file=shared / "data" / "logs" / "15-9-19_SR_COMP.LAS")
    )
    assert (summary["curves"]["rhob"], summary["curves"]["nphi"]) == (
        "DEN (g/cm3)",
        "NEU (percent)",
    )
    assert 0.1 < np.nanmedian(columns["nphi"]) < 0.4


@pytest.mark.study
def test_volve_density_porosity_follows_its_plugs(shared, rockct, tmp_path):
    logs = shared / "data" / "logs"
    rockct("well-log", logs / "15_9-19.csv", "--out", tmp_path / "log")
    tables = (logs / "15_9-19A-CORE.csv", tmp_path / "log" / "log.csv")
    rockct("compare", *tables, "--columns", "CPOR,phid", "--out", tmp_path / "out")
    pairs = read_csv(tmp_path / "out" / "pairs.csv")
    assert column(pairs, "n") == [593]
    assert column(pairs, "r")[0] >= 0.75


@pytest.mark.study
def test_every_odd_file_opens(shared, rockct, tmp_path):
    paths = sorted((shared / "data" / "logs" / "odd").iterdir())
    assert len(paths) == 9
    for path in paths:
        rockct("well-log", path, "--out", tmp_path)
        assert len(read_csv(tmp_path / "log.csv")) == len(read_log(path).top) >= 3
        mean = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["mean_phid"]
        assert path.name.startswith("1001") or -0.05 < mean < 0.07  # they hold 2550 to 2713 kg/m3


def test_a_gas_zone_tells_of_rows_without_neutron_and_without_gas(rockct, tmp_path):
    rows = "100,30,2.2,0.05\n101,30,2.2,\n102,30,2.649,0.2\n103,30,2.649,0.2\n"
    (tmp_path / "log.csv").write_text("DEPTH (ft),GR,RHOB,NPHI\n" + rows)
    rockct("well-log", tmp_path / "log.csv", "--gas", "100:102.5", "--out", tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "no neutron porosity in 1 row," in report
    assert "raises the porosity in 1 row, by up to 0.14" in report  # 0.2 over the root of 2
    assert "Corrected for gas</dt><dd>100 to 102.5 ft" in report


def test_a_dense_streak_in_a_gas_zone_gets_no_porosity_from_its_square():
    gas_sand, anhydrite, strong_gas = gas_porosity(
        np.array([0.28, -0.18, 0.3]), np.array([0.04, 0.0, -0.04])
    )
    assert (gas_sand, anhydrite, strong_gas) == pytest.approx((0.2, -0.18, 0.3 / 2**0.5))
