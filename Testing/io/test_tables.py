import openpyxl
import pytest
from numpy.testing import assert_allclose

from rockct import InputError, StaticSettings, analyse_static
from rockct.io.ct_table import open_ct_table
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
    readings = open_ct_table(path, RODS).readings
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
        (reordered(range(8)), "no values for water at the low energy"),
        (HEADING, "no rows of CT numbers"),
        ("z rock water teflon quartz\n" + text(" "), "headings do not match"),
        (reordered(range(9)).replace("Cuarzo", "Aluminio"), "headings do not match"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, content, reason):
    (tmp_path / "table.csv").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=reason):
        open_ct_table(tmp_path / "table.csv", RODS)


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


def log_of(folder, heading, positions, columns=None, more="", **settings):
    names = columns or HEADING.split("|")[1:]
    rows = [[heading, *names], *([at, *row[1:]] for at, row in zip(positions, ROWS, strict=True))]
    (folder / "table.csv").write_text(text(",", rows) + more, encoding="utf-8")
    settings = {"top": 100, "depth_unit": "m"} | settings
    return analyse_static(StaticSettings(inputs=[folder / "table.csv"], **settings))


@pytest.mark.parametrize(
    ("heading", "positions", "settings"),
    [
        ("depth (m)", [100, 100.002, 100.004], {}),
        ("Depth in metres", [100, 100.002, 100.004], {"top": None}),
        ("depth (ft)", [depth / 0.3048 for depth in (100, 100.002, 100.004)], {"top": None}),
        ("position (inches)", [0, 2 / 25.4, 4 / 25.4], {}),
        ("z (mm)", [-100, -102, -104], {}),
        ("z (mm)", [-104, -102, -100], {}),
        ("position", ["0 cm", "0.2 cm", "0.4 cm"], {}),
        ("z (mm)", [1400, 1402, 1404], {}),
    ],
)
def test_the_first_row_lies_at_the_top(tmp_path, heading, positions, settings):
    result = log_of(tmp_path, heading, positions, **settings)
    assert_allclose(result.log.depth, [100, 100.002, 100.004], rtol=1e-9)
    assert result.log.ct_hu[0] == ROWS[0][1]
    assert not [
        warning for warning in result.warnings if "table.csv" in warning or "top" in warning
    ]
    assert heading.split(" (")[0] in " ".join(result.inputs_read[0]["notes"])


@pytest.mark.parametrize(
    ("heading", "positions", "cause"),
    [
        ("slice no", [1, 2, 3], "counts the slices"),
        ("position (px)", [0, 2, 4], "'px'"),
        ("depth", [100, 100.002, 100.004], "Give its unit"),
        ("depth", [4553, 4553.1, 4553.2], "Give its unit"),
    ],
)
def test_positions_in_no_known_unit_are_refused(tmp_path, heading, positions, cause):
    with pytest.raises(InputError, match=cause):
        log_of(tmp_path, heading, positions)


@pytest.mark.parametrize(
    ("heading", "positions", "more", "warning"),
    [
        ("depth (m)", [90, 90.002, 90.004], "", "depths start at 90.000 m"),
        ("position", [1, 2, 3], "", "slice numbers"),
        ("z (mm)", [104, 102, 100], "", "--reverse"),
        ("z (mm)", [0, 2, 4], "Mean,1,2,3,4,5,6,7,8", "1 summary row"),
    ],
)
def test_doubts_about_a_table_are_told(tmp_path, heading, positions, more, warning):
    assert warning in " ".join(log_of(tmp_path, heading, positions, more=more).warnings)


@pytest.mark.parametrize("form", ["{} {} kV", "{}_{}kVp"])
def test_voltages_tell_the_energies_apart(tmp_path, form):
    rows = [["z (mm)", *(form.format(name, kv) for name in ["rock", *RODS] for kv in (80, 140))]]
    rows += [[row[column] for column in (0, 2, 1, 4, 3, 6, 5, 8, 7)] for row in ROWS]
    (tmp_path / "table.csv").write_text(text(",", rows))
    assert_is_the_table(tmp_path / "table.csv")


def test_a_row_with_a_number_too_many_is_refused(tmp_path):
    (tmp_path / "table.csv").write_text(reordered(range(9)).replace("1822.5", "1822,5"))
    with pytest.raises(InputError, match="line 3: 10 values"):
        open_ct_table(tmp_path / "table.csv", RODS)
