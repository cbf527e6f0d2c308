"""LAS, DLIS and tables agree on the numbers that mean no value, and say which they found."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.tables import write_workbook
from support.wireline import las_text

from rockct.io.logs import read_log

MARKS = [-999, -999.25, -999.99, -9999, -9999.25, -9999.99, -32767, -32768, -99999]
MARKS += [999.25, 9999, 9999.25, 1e30, -1.70141e38]
GR = np.array([20.5, -998, 999, -32768, *MARKS])
DEPTH = 9990.0 + np.arange(len(GR))  # passes 9999, which is no null as a depth


def as_las(path, gr):
    path.write_text(las_text({"DEPT.FT": DEPTH, "GR.GAPI": gr}, style="{:.9g}"))


def as_csv(path, gr):
    np.savetxt(path, np.c_[DEPTH, gr], "%.9g", ",", header="Depth (ft),GR", comments="")


def as_xlsx(path, gr):
    write_workbook(path, {"Log": [["Depth (ft)", "GR"], *np.c_[DEPTH, gr].tolist()]})


def as_dlis(path, gr, **parameters):
    from dliswriter import DLISFile

    writer = DLISFile()
    logical = writer.add_logical_file()
    logical.add_origin("ORIGIN")
    for name, value in parameters.items():
        logical.add_parameter(name, values={"value": [value], "units": "in"})
    depth = logical.add_channel("TDEP", data=DEPTH, units="ft")
    channels = [depth, logical.add_channel("GR", data=gr)]
    logical.add_frame("MAIN", channels=channels, index_type="BOREHOLE-DEPTH")
    writer.write(path, output_chunk_size=2**16)


WRITERS = {"las": as_las, "csv": as_csv, "xlsx": as_xlsx, "dlis": as_dlis}


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_has_the_same_nulls_and_names_them(tmp_path, suffix, dtype):
    WRITERS[suffix](tmp_path / f"log.{suffix}", GR.astype(dtype))
    log = read_log(tmp_path / f"log.{suffix}")
    assert_allclose(log.top, DEPTH)
    assert_allclose(log.column("GR").values, [20.5, -998, 999, np.nan, *[np.nan] * len(MARKS)])
    assert "-32768 was taken to mean no value, 2 times in 'GR'." in log.notes
    assert sum("to mean no value" in note for note in log.notes) == len(MARKS)


def test_a_null_in_a_dlis_header_is_no_parameter(tmp_path):
    as_dlis(tmp_path / "log.dlis", GR, BS=-999.25, CSIZ=9.625)
    assert list(read_log(tmp_path / "log.dlis").parameters) == ["CSIZ"]


@pytest.mark.parametrize("null", ["-999.25", "-999.250", "-999.2500", "-9999.0", "-999,25"])
def test_nulls_with_a_point_among_decimal_commas(tmp_path, null):
    rows = ["Depth (m);RHOB;PEF", "1500;2,345;1,8", f"1501;{null};{null}", f"1502;2,456;{null}"]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    assert_allclose(read_log(tmp_path / "log.csv").column("RHOB").values, [2.345, np.nan, 2.456])
