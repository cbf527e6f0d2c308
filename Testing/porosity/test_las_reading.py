"""LAS files as they are found give the right numbers, or a refusal that names the cause."""

import contextlib
import gzip
import random
from zipfile import ZipFile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.wireline import CURVES, DEPTH, GR, RHOB, analysed, las_text

from rockct import InputError
from rockct.io.depth_logs.depth_units import stated_depth_scale
from rockct.io.depth_logs.log import name_words
from rockct.io.logs import read_log

PLAIN = las_text()
LOGS = {"GR.GAPI": GR, "RHOB.G/C3": RHOB}
FIRST_RUN = DEPTH < 2001
CORES = "~Core_Definition\nCORT.M : top\nPOR.% : {F}\n~Core_Data | Core_Definition\n1,12\n2,14\n"
LAS3 = (
    las_text(mark=", ", version="3.0", title="~Log_Data[1] | Log_Definition")
    .replace("~Curve", CORES + "~Log_Definition")
    .replace("GR.GAPI :", "GR.GAPI : Gamma {F10.4} | Run[1]")
)


def beside(name, cells):
    return {"DEPT.M": DEPTH, name: cells, **LOGS}


def wrapped(text):
    head, data = text.split("~A\n")
    rows = (row.replace(" ", "\n", 1) for row in data.splitlines())
    return head.replace("WRAP. NO", "WRAP. YES") + "~A\n" + "\n".join(rows)


FORMS = {
    "commas": las_text(mark=","),
    "commas and spaces": las_text(mark=" , "),
    "a comma at each end": las_text(CURVES | {"X.": [""] * 12}, mark=",").replace("X. :\n", ""),
    "tabs with empty cells": las_text(beside("SP.MV", [""] * 12), mark="\t"),
    "decimal commas": las_text(
        {k: [f"{x}".replace(".", ",") for x in v] for k, v in CURVES.items()}
    ),
    "LAS 3.0": LAS3,
    "quoted text": las_text(beside("LITH.", ['"fine, grey sand"'] * 12), mark=","),
    "dates": las_text(beside("DATE.", ["04.03.2021"] * 12)),
    "dates and times": las_text(beside("DATE.", ["2021-03-04 10:15:00"] * 12)),
    "a blank mnemonic": las_text(beside(" .V/V", GR)),
    "a header with tabs and no colon": PLAIN.replace("VERS. 2.0 :", "VERS.\t2.0\tCWLS\tLOG"),
    "a stray heading": PLAIN.replace("~Curve", "~Curve\n~Well"),
    "run-on numbers": las_text(beside("ILD.", np.r_[1, 1e5, GR[2:]]), mark="", style="{:10.3f}"),
    "run-on signs": las_text(beside("SP.MV", -GR)).replace(" -20.0", "-20.0"),
    "wrapped, and not said": wrapped(PLAIN).replace("YES", "NO"),
    "a time index": las_text({"TIME.S": 10 * np.arange(12), **CURVES}),
    "centimetres": las_text({"DEPT.CM": 100 * DEPTH, **LOGS}),
    "a unit apart from its dot": las_text({"DEPTH . mm": 1000 * DEPTH, **LOGS}),
    "kg/m3": las_text({"DEPT.M": DEPTH, "GR.": GR, "DEN.K/M3": 1000 * RHOB}),
    "lb/ft3": las_text({"DEPT.M": DEPTH, "GR.": GR, "DEN.LB/FT3": 62.428 * RHOB}),
    "a line of text at the end": PLAIN + "END OF DATA\n",
    "two runs": las_text(
        [
            ("DEPT.M", DEPTH),
            ("GR.GAPI", np.where(FIRST_RUN, GR, np.nan)),
            ("GR.GAPI", np.where(FIRST_RUN, 999, GR)),
            ("RHOB_1.K/M3", np.where(FIRST_RUN, 1000 * RHOB, np.nan)),
            ("RHOB_2.G/C3", np.where(FIRST_RUN, np.nan, RHOB)),
        ]
    ),
    **{
        name: las_text({"DEPT.M": DEPTH, "GR_MAX.API": 0 * GR + 9, name: GR, "RHOZ.": RHOB})
        for name in ("GR_EDTC.GAPI", "GAMN.GAPI", "GAM(NAT).API", "GR API.", "X1.API : Gamma Ray")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_log_without_a_warning(tmp_path, form):
    columns, summary = analysed(tmp_path / "in.las", FORMS[form])
    assert_allclose([columns["depth"], columns["gr"]], [DEPTH, GR])
    assert_allclose(columns["rhob"], RHOB, atol=1e-5)
    assert (summary["depth_unit"], summary["net_thickness"], summary["warnings"]) == ("m", 1.5, [])


@pytest.mark.parametrize(
    ("line", "instead"),
    [("DEPT.M :", "DEPT.M :\nSP.MV :"), ("GR.GAPI :\n", "")],
    ids=["one too many", "one too few"],
)
def test_the_line_of_names_is_followed_where_the_curves_differ(tmp_path, line, instead):
    text = las_text(title="~A DEPT GR RHOB").replace(line, instead)
    columns, summary = analysed(tmp_path / "in.las", text)
    assert_allclose([columns["gr"], columns["rhob"]], [GR, RHOB])
    assert "as the ~A line names them" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (PLAIN.replace("2000.5000 20.0000", "2000.5000"), "line 15: the row has 2 values for 3"),
        (PLAIN.replace("2000.5000", "2000.5000 7"), "line 15: the row has 4 values for 3"),
        (PLAIN.replace("DEPT.M :", "DEPT.M :\nSP.MV :"), "nothing shows which is which"),
        (PLAIN.replace("GR.GAPI :\n", ""), "nothing shows which is which"),
        (wrapped(PLAIN).replace("2000.5000\n20.0000", "2000.5000\n"), "line 17: the row has 2"),
        (PLAIN.replace("2000.5000 20.0000", "2000.5000 2O.0"), "line 15: '2O.0' in the curve GR"),
        (PLAIN.replace("DEPT.M", "DEPT.FATHOM"), "'FATHOM', which is no unit of length"),
        (PLAIN.replace("DEPT.M", "TIME.S"), "indexed by time"),
        (las_text({"DEPT.M": DEPTH, "DEN.CPS": RHOB}), "'CPS', is not one of bulk density"),
        ("LASF\0\0\0", "lidar"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, reason):
    with pytest.raises(InputError, match=reason):
        analysed(tmp_path / "in.las", text)


@pytest.mark.parametrize(
    ("version", "line", "name"),
    [
        *(("2.0", f"WELL. {name} : WELL", name) for name in ("007", "15_9", "12.10", "Скв. 5")),
        ("1.2", "WELL. WELL : 007", "007"),
        ("1.2", "WELL. A-1 : WELL NAME", "A-1"),
        ("2.0", "WELL. : Name of this well", "in.las"),
    ],
)
def test_a_wells_name_is_as_written(tmp_path, version, line, name):
    assert analysed(tmp_path / "in.las", las_text(version=version, well=line))[1]["well"] == name


def test_one_of_several_wells_is_chosen(tmp_path):
    other = las_text(CURVES | {"RHOB.G/C3": RHOB - 0.165}, well="WELL. B-2 : WELL")
    with pytest.raises(InputError, match=r"'A-1', 'B-2'\. Choose one with --well"):
        analysed(tmp_path / "in.las", las_text(well="WELL. A-1 : WELL") + other)
    assert analysed(tmp_path / "in.las", well="B-2")[1]["mean_phid"] == pytest.approx(0.25)


def test_one_of_the_wells_in_a_table_is_chosen(rockct, tmp_path):
    rows = [
        f"{well},{depth},20,{rhob}" for depth in DEPTH for well, rhob in (("A", 2.32), ("B", 2.65))
    ]
    (tmp_path / "in.csv").write_text("\n".join(["WELL,DEPTH,GR,RHOB", *rows]))
    refusal = rockct("well-log", tmp_path / "in.csv", "--out", tmp_path / "out", status=2).err
    assert "--well" in refusal
    summary = analysed(tmp_path / "in.csv", well="A")[1]
    assert (summary["well"], summary["mean_phid"]) == ("A", pytest.approx(0.2))


def test_the_cores_of_las_3_are_read_when_named(tmp_path):
    (tmp_path / "in.las").write_text(LAS3)
    assert list(read_log(tmp_path / "in.las", sheet="core_data").column("por").values) == [12, 14]
    with pytest.raises(InputError, match=r"'Core_Data', 'Log_Data\[1\]'"):
        read_log(tmp_path / "in.las", sheet="tops")


@pytest.mark.parametrize(
    ("unit", "mm"),
    [("0.1 in", 2.54), (".1IN", 2.54), ("in", 25.4), ("mRKB", 1000), ("Feet", 304.8), ("м", 1000)],
)
def test_units_of_depth(unit, mm):
    assert stated_depth_scale(unit, "a file").mm == pytest.approx(mm)


def test_names_keep_their_script():
    assert name_words("Φ") == name_words("φ") != name_words("\N{GREEK SMALL LETTER RHO}")
    assert name_words("Núcleo_1") == ["nucleo", "1"]


def test_the_unit_asked_for_converts_and_does_not_relabel(tmp_path):
    columns, summary = analysed(tmp_path / "in.las", PLAIN.replace(".M", ".FT"), depth_unit="m")
    assert_allclose(columns["depth"], 0.3048 * DEPTH)
    assert summary["net_thickness"] == pytest.approx(0.3048 * 1.5)
    columns, summary = analysed(tmp_path / "in.las", PLAIN.replace(".M", "."), depth_unit="ft")
    assert (columns["depth"][0], summary["depth_unit"]) == (2000, "ft")


@pytest.mark.parametrize(
    ("curve", "value", "column", "expected", "warning"),
    [
        ("NPHI_SAN.%", 25, "nphi", 0.25, ""),
        ("NPHI.PU", 0.9, "nphi", 0.009, ""),
        ("NPHI.V/V", 25, "nphi", 0.25, "its values fit percent"),
        ("NPHI.PU", 0.25, "nphi", 0.25, "its values fit fraction"),
        ("NEU.CPS", 25, "nphi", np.nan, "'CPS', is not one of neutron porosity"),
        ("CALI.MM", 254, "caliper", 10, ""),
        ("CALI.CM", 25.4, "caliper", 10, ""),
        ("CALI.M", 0.254, "caliper", 10, ""),
    ],
)
def test_units_of_curves(tmp_path, curve, value, column, expected, warning):
    columns, summary = analysed(tmp_path / "in.las", las_text(CURVES | {curve: 0 * GR + value}))
    assert_allclose(columns[column], expected)
    assert len(summary["warnings"]) == bool(warning)
    assert warning in "".join(summary["warnings"])


def test_curves_of_other_names_are_spliced_as_the_warning_advises(tmp_path):
    runs = {"GR.": np.where(FIRST_RUN, GR, np.nan), "ECGR.": np.where(FIRST_RUN, np.nan, GR)}
    text = las_text({"DEPT.M": DEPTH, **runs, "RHOB.": RHOB})
    assert '--gr-curve "GR,ECGR"' in analysed(tmp_path / "in.las", text)[1]["warnings"][0]
    columns, summary = analysed(tmp_path / "in.las", gr_curve="GR,ECGR")
    assert (list(columns["gr"]), summary["warnings"]) == (list(GR), [])


def test_a_file_with_a_slip_in_it_is_read_or_refused(tmp_path):
    rng, outcomes = random.Random(0), []
    for _ in range(400):
        text = rng.choice(list(FORMS.values()))
        at = rng.randrange(len(text))
        slip = rng.choice(["", "\n", " ", ",", ".", ":", "~", '"', "-", "e9", "~A\n", "~C\n"])
        with contextlib.suppress(InputError):
            damaged = text[:at] + slip + text[at + rng.choice([0, 1, 9, 999]) :]
            outcomes.append(analysed(tmp_path / "in.las", damaged))
    assert 50 < len(outcomes) < 350


@pytest.mark.parametrize(
    ("name", "net"), [("GRMA.GAPI", 1.5), ("DGRC.API", 1.5), ("NEUT.API", None), ("GRAD.C", None)]
)
def test_a_makers_own_gamma_ray_is_known_by_its_unit(tmp_path, name, net):
    text = las_text({"DEPT.M": DEPTH, name: GR, "RHOB.G/C3": RHOB})
    assert analysed(tmp_path / "in.las", text)[1]["net_thickness"] == net


def test_an_archive_is_named_as_one(tmp_path):
    (tmp_path / "in.las.gz").write_bytes(gzip.compress(PLAIN.encode()))
    with ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("in.las", PLAIN)
    for name in ("in.las.gz", "in.zip"):
        with pytest.raises(InputError, match="Unpack it"):
            analysed(tmp_path / name)


@pytest.mark.parametrize("heading", ["GR2.", "SGR1.", "GR.-", "GR.NONE"])
def test_a_numbered_gamma_ray_and_a_mark_for_no_unit(tmp_path, heading):
    text = las_text({"DEPT.M": DEPTH, heading: GR, "RHOB.G/C3": RHOB})
    summary = analysed(tmp_path / "in.las", text)[1]
    assert (summary["net_thickness"], summary["gr_unit"], summary["warnings"]) == (1.5, "API", [])
