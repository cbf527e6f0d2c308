"""One log and one table of plugs, however they are written, give the same numbers or a refusal."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support.tables import Formatted, write_workbook

from rockct import InputError, StaticSettings, WellLogSettings
from rockct.io.logs import read_log
from rockct.jobs.porosity.compare_columns import porosities
from rockct.jobs.porosity.compare_settings import CompareSettings, CompareTable
from rockct.jobs.porosity.well_log import analyse_well_log
from rockct.jobs.static.anchored import read_plugs

DEPTH_M = 1500.25 + 0.5 * np.arange(6)
POROSITY = np.array([0.208, 0.2, np.nan, 0.061, 0.046, 0.125])
GRAIN = np.array([2.65, 2.66, 2.64, 2.71, 2.68, 2.65])
RHOB = np.array([2.305, 2.32, np.nan, 2.55, 2.58, 2.444])
GR = np.array([25.5, 30, 28, 110, 120, 45])

PER_METRE = {"m": 1, "metres": 1, "ft": 1 / 0.3048, "feet": 1 / 0.3048, "cm": 100}
SCALES = {**PER_METRE, "%": 100, "v/v": 1, "frac": 1, "g/cc": 1, "kg/m3": 1000, "API": 1}
LEAST_READ = 0.95
"""Of the ordinary layouts. The test would otherwise pass by refusing them all."""

pytestmark = pytest.mark.parametrize("examples", [45, pytest.param(150, marks=pytest.mark.study)])
seeded = settings(derandomize=True, deadline=None, database=None, phases=[Phase.generate])


@dataclass(frozen=True)
class Layout:
    form: str
    marks: str
    encoding: str
    line_end: str
    units_in: str
    title: bool
    summary: bool
    missing: str
    upward: bool
    turn: int
    damage: str

    @property
    def is_ordinary(self):
        """Spaces alone cannot set off names of several words, nor keep an empty cell."""
        return not self.damage and not (self.form == "csv" and self.marks[0] == " ")


def one_of(*choices):
    return st.sampled_from(choices)


def layouts(*forms):
    return st.builds(
        Layout,
        one_of(*forms),
        one_of(",.", ",,", ";,", ";.", "\t,", "\t.", "|.", " ."),
        one_of("utf-8", "utf-8-sig", "utf-16", "cp1252"),
        one_of("\n", "\r\n", "\r"),
        one_of("{} ({})", "{} [{}]", "{}, {}", "a row", "a row in brackets", "a third row"),
        st.booleans(),
        st.booleans(),
        one_of("", "-999.25", "NMP", "n/a", "-"),
        st.booleans(),
        st.integers(0, 3),
        one_of("", "", "", "", "a cell lost", "a cell gained", "an unknown unit"),
    )


def column(values, names, units):
    return st.tuples(st.just(values), one_of(*names), one_of(*units))


DEPTHS = column(DEPTH_M, ("Depth", "MD", "Sample depth", "Profundidad"), PER_METRE)


def rows_of(columns, layout):
    """The heading and the rows of data, with a name for each row in front."""
    turn = layout.turn % len(columns)
    values, names, units = zip(*columns[turn:], *columns[:turn], strict=True)
    data = np.transpose([each * SCALES[unit] for each, unit in zip(values, units, strict=True)])
    rows = [
        [f"Nº{n}", *(layout.missing if np.isnan(x) else round(float(x), 6) for x in row)]
        for n, row in enumerate(data[:: -1 if layout.upward else 1])
    ]
    if layout.summary:
        rows.append(["Average", *np.nanmean(data, axis=0).round(2).tolist()])
    if layout.damage == "an unknown unit":
        units = ["varas" if unit in PER_METRE else unit for unit in units]
    parts = [name.rpartition(" ") for name in names]
    heading = {
        "a row": [names, units],
        "a row in brackets": [names, [f"({unit})" for unit in units]],
        "a third row": [[part[0] for part in parts], [part[2] for part in parts], units],
    }.get(layout.units_in) or [list(map(layout.units_in.format, names, units))]
    heading = [["Sample" if n == 0 else "", *row] for n, row in enumerate(heading)]
    title = [["Well:", "Añil-1"], ["Depth reference:", "driller"], []] if layout.title else []
    return title + heading, rows


def write(folder, columns, layout):
    if layout.form.startswith("las"):
        return write_las(folder / "table.las", columns, layout)
    heading, rows = rows_of(columns, layout)
    path = folder / f"table.{layout.form}"
    if layout.form != "csv":
        for place, cell in enumerate(heading[-1]):
            for row in rows if "%" in cell and layout.upward else ():
                if isinstance(row[place], float):
                    row[place] = Formatted(row[place] / 100, "0.0%")
        return write_workbook(path, {"Notes": [["Job", 12]], "Data": heading + rows})
    if layout.damage == "a cell lost":
        del rows[1][2]
    elif layout.damage == "a cell gained":
        rows[1].insert(2, 7.0)
    separator, decimal_mark = layout.marks

    def cell_text(cell):
        text = cell if isinstance(cell, str) else f"{cell:.12g}".replace(".", decimal_mark)
        return f'"{text}"' if separator in text and separator != " " else text

    lines = (separator.join(map(cell_text, row)) for row in heading + rows)
    path.write_bytes(layout.line_end.join(lines).encode(layout.encoding))
    return path


def write_las(path, columns, layout):
    is_3 = layout.form == "las 3.0"
    separator = "," if is_3 else " "
    lines = ["~Version", f"VERS. {layout.form[4:]} :", "WRAP. NO :"]
    if is_3:
        lines.append("DLM. COMMA :")
    lines += ["~Well", "NULL. -999.25 :", "WELL. Añil-1 :", "~Log_Definition" if is_3 else "~Curve"]
    for (_, _, unit), name in zip(columns, ("DEPT", "GR", "RHOB"), strict=True):
        is_unknown = layout.damage == "an unknown unit" and name == "DEPT"
        lines.append(f"{name}.{'varas' if is_unknown else unit.upper()} :")
    lines.append("~Log_Data | Log_Definition" if is_3 else "~ASCII")
    data = np.nan_to_num([values * SCALES[unit] for values, _, unit in columns], nan=-999.25).T
    rows = [[f"{x:.6f}" for x in row] for row in data[:: -1 if layout.upward else 1]]
    if layout.damage == "a cell lost":
        del rows[1][1]
    elif layout.damage == "a cell gained":
        rows[1].insert(1, "7.0")
    lines += map(separator.join, rows)
    path.write_bytes(layout.line_end.join(lines).encode(layout.encoding))
    return path


def in_metres(depth, unit):
    return np.asarray(depth) / PER_METRE[unit]


def assert_same_or_refused(folder, columns, forms, check, examples):
    ordinary = Counter()

    @settings(seeded, max_examples=examples)
    @given(st.tuples(*columns), layouts(*forms))
    def write_and_read(columns, layout):
        try:
            check(write(folder, columns, layout))
        except InputError:
            ordinary["refused"] += layout.is_ordinary
        else:
            ordinary["read"] += layout.is_ordinary

    write_and_read()
    assert ordinary["read"] >= max(examples / 3, LEAST_READ * ordinary.total())


def test_a_table_of_plugs(tmp_path, examples):
    def check(path):
        plugs = read_plugs(StaticSettings(plugs=path))
        assert_allclose(in_metres(plugs.top, plugs.depth_unit), DEPTH_M)
        assert_allclose(plugs.rhob, GRAIN + POROSITY * (1 - GRAIN))
        (found,) = porosities(read_log(path), CompareTable(path), CompareSettings())
        assert_allclose(found.fractions, POROSITY)

    columns = (
        DEPTHS,
        column(
            POROSITY, ("Porosity", "Helium porosity", "CPOR", "Porosidad"), ("%", "v/v", "frac")
        ),
        column(GRAIN, ("Grain density", "CGD", "Gr.dens."), ("g/cc", "kg/m3")),
    )
    assert_same_or_refused(tmp_path, columns, ("csv", "csv", "xlsx", "xls"), check, examples)


def test_a_log(tmp_path, examples):
    def check(path):
        log, summary = analyse_well_log(WellLogSettings(file=path, gr_clean=20, gr_shale=120))
        assert_allclose(in_metres(log["depth"], summary["depth_unit"]), DEPTH_M)
        assert_allclose([log["gr"], log["phid"]], [GR, (2.65 - RHOB) / 1.65])

    columns = (
        DEPTHS,
        column(GR, ("GR", "Gamma ray"), ("API",)),
        column(RHOB, ("RHOB", "Bulk density", "Densidad"), ("g/cc", "kg/m3")),
    )
    assert_same_or_refused(
        tmp_path, columns, ("csv", "csv", "xlsx", "las 2.0", "las 3.0"), check, examples
    )
