import openpyxl
import pytest
from numpy.testing import assert_allclose

from rockct import InputError, StaticSettings, analyse_static
from rockct.io.ct_table import read_ct_table
from rockct.io.tables import write_csv

RODS = ["quartz", "teflon", "water"]
ROWS = [
    [0.0, 1720.5, 2019.25, 1373.5, 1536.5, 939.5, 970.5, -14.5, -15.5],
    [0.625, 1822.5, 2161.25, 1372.5, 1538.5, 938.5, 968.5, -11.5, -18.5],
    [1.25, -999, -999.25, 1374.5, 1541.5, 939.5, 969.5, -5.5, -18.5],
]
HEADING = "Posición (mm)" + "".join(
    f"|{name} alta|{name} baja" for name in ("Roca", "Cuarzo", "Teflón", "Agua")
)


def text(delimiter, rows=ROWS, end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in rows)


def reordered(columns):
    return text(",", [[row[column] for column in columns] for row in [HEADING.split("|"), *ROWS]])


FORMS = {
    "tabs": text("\t", end="\r\n").encode(),
    "commas with a mark": text(",").encode("utf-8-sig"),
    "aligned spaces": text("    ").encode(),
    "decimal commas": text(";").replace(".", ",").encode(),
    "spaces and decimal commas": text(" ").replace(".", ",").encode(),
    "quoted decimal commas": text(
        ",", [[f'"{v}"'.replace(".", ",") for v in row] for row in ROWS]
    ).encode(),
    "utf-16": text("\t").encode("utf-16"),
    "headings": f"Pozo 7, 2021\n\n{HEADING.replace('|', ';')}\n{text(';')};;\n".encode("cp1252"),
    "thousands": text(";", [[f"{value:,}" for value in row] for row in ROWS]).encode(),
    "empty cells": text(",").replace("-999.25", "").replace("-999", "").encode(),
    "base first": text(",", ROWS[::-1]).encode(),
    "rods in another order": reordered([0, 1, 2, 7, 8, 3, 4, 5, 6]).encode(),
    "grouped by energy, position last": reordered([1, 3, 5, 7, 2, 4, 6, 8, 0]).encode(),
    "an extra column": reordered(range(9)).replace("\n", ",note\n").encode(),
    "micrometres": reordered(range(9))
    .replace("(mm)", "(µm)")
    .replace("\n0.625", "\n625")
    .replace("\n1.25", "\n1250")
    .encode("cp1252"),
    "low energy first": reordered([0, 2, 1, 4, 3, 6, 5, 8, 7]).encode(),
}


def assert_is_the_table(path):
    readings = read_ct_table(path, RODS)
    assert_allclose(readings.positions_mm, [0, 0.625, 1.25])
    assert_allclose(readings.high_hu, [1720.5, 1822.5, float("nan")])
    assert_allclose(readings.rods.low_hu[0], [1536.5, 970.5, -15.5])


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it(tmp_path, form):
    (tmp_path / "table.txt").write_bytes(FORMS[form])
    assert_is_the_table(tmp_path / "table.txt")


def test_a_spreadsheet(tmp_path):
    workbook = openpyxl.Workbook()
    for row in [["Well 7"], HEADING.split("|"), *ROWS]:
        workbook.active.append([None, *row])
    workbook.save(tmp_path / "table.xlsx")
    assert_is_the_table(tmp_path / "table.xlsx")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "is empty"),
        ("\0\1\2\3 and more that is not text", "not a text file"),
        (text(",", [row[:7] for row in ROWS]), "7 columns"),
        (text(",").replace("1720.5", "172O.5"), "line 1, column 2: '172O.5'"),
        (text(";").replace("1822.5", "1822,5"), "line 2, column 2"),
        (text(",", [ROWS[0], ROWS[1][:5]]), "line 2: 5 values"),
        (text(",", [*ROWS, ROWS[0]]), "on line 1 too"),
        ("z rock water teflon quartz\n" + text(" "), "headings do not match"),
        (reordered(range(9)).replace("Cuarzo", "Aluminio"), "headings do not match"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, content, reason):
    (tmp_path / "table.csv").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=reason):
        read_ct_table(tmp_path / "table.csv", RODS)


@pytest.mark.parametrize("rod_columns", ["", ",1,2,3,4,5,6"])
def test_constants_need_only_the_rock(tmp_path, rod_columns):
    (tmp_path / "table.csv").write_text(f"0,1464,1725{rod_columns}\n1,1003,1061{rod_columns}\n")
    settings = StaticSettings(
        inputs=[tmp_path / "table.csv"], method="classic", constants="dualcal"
    )
    log = analyse_static(settings).log
    assert_allclose([log.rhob, log.pef], [[2.29, 2.2], [1.409, 0.409]], atol=2e-4)


def test_text_never_becomes_a_formula(tmp_path):
    write_csv(tmp_path / "out.csv", {"name": ["=1+1"], "value": [-1.5], "none": [float("nan")]})
    assert (tmp_path / "out.csv").read_text() == "name,value,none\n'=1+1,-1.5,\n"
