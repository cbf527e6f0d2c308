"""Seeded property tests of the parsers, and of what the physics must keep."""

import contextlib
import csv
import io

import lasio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rockct import InputError, StaticSettings, read_settings
from rockct.io.las import LasCurve, write_las
from rockct.io.logs import read_log
from rockct.io.results import safe_name
from rockct.io.settings import write_settings
from rockct.io.tables import read_table, write_csv
from rockct.porosity.names import parse_interval, parse_photograph_name
from rockct.static.calibration.linear import calibrate
from rockct.static.depth import parse_section_name
from rockct.static.flags import Flag
from rockct.static.hardening.spectrum import Beam
from rockct.static.joining import join_logs
from rockct.static.log import empty_log
from rockct.static.materials import built_in, nominal_hu

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
numbers = st.integers(0, 10**6).map(lambda hundredths: hundredths / 100)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("año 1")


@seeded
@given(
    st.lists(st.tuples(numbers, numbers, numbers), min_size=2, max_size=8),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["Depth/PHIE/Núcleo", "PROFUNDIDAD/phie/núcleo"]),
)
def test_a_table_reads_the_same_however_it_is_saved(folder, rows, marks, encoding, end, heading):
    lines = [
        heading.split("/"),
        *([f"{x:.2f}".replace(".", marks[1]) for x in row] for row in rows),
    ]
    (folder / "t.csv").write_bytes(end.join(map(marks[0].join, lines)).encode(encoding))
    log = read_log(folder / "t.csv")
    found = np.c_[log.top, log.column("phie").values, log.column("nucleo").values]
    assert_allclose(found, sorted(rows, key=lambda row: row[0]))


@seeded
@given(st.binary(max_size=80) | st.text('0123456789.,;-e\t\n "~ADepth=[]').map(str.encode))
def test_any_bytes_are_read_or_refused(folder, data):
    for name in ("t.txt", "t.xlsx"):
        (folder / name).write_bytes(data)
        for read in (read_table, read_log, lambda path: read_settings(StaticSettings, path)):
            with contextlib.suppress(InputError):
                assert read(folder / name) is not None


@seeded
@given(st.text(max_size=30) | st.text("CT0123456789-_., fx", max_size=30))
def test_any_name_is_understood_and_stays_text(folder, name):
    for interval in (parse_section_name(name).interval_mm, parse_interval(name)):
        assert not interval or interval[0] <= interval[1]
    assert parse_photograph_name(name) is not None
    assert (folder / safe_name(name)).resolve().parent == folder.resolve()
    write_csv(folder / "t.csv", {"name": [name], "n": [1]})
    ((cell, _),) = list(
        csv.reader(io.StringIO((folder / "t.csv").read_bytes().decode(), newline=""))
    )[1:]
    assert cell.endswith(name)
    assert not cell.startswith(("=", "+", "-", "@"))
    write_settings(StaticSettings(company=name), folder, folder, "static")
    assert read_settings(StaticSettings, folder / "settings.toml").company == name


@seeded
@given(
    numbers,
    st.sampled_from([0.1524, -0.5, 0.625 / 304.8]),
    st.lists(numbers | st.just(np.nan), min_size=2),
    st.text(max_size=20),
)
def test_las_reads_back_in_lasio(folder, top, step, values, name):
    depth = step * (round(top / step) + np.arange(len(values)))
    curves = [LasCurve("PHI", "V/V", name, np.array(values))]
    write_las(
        folder / "t.las", depth, "ft", curves, well={"WELL": name}, parameters={}, notes=[name]
    )
    las = lasio.read(folder / "t.las")
    rows = [np.abs(las.index - each).argmin() for each in depth]  # the ends may be padded
    assert_allclose(las.index[rows], depth, atol=0.05 / 304.8)
    assert_allclose(las["PHI"][rows], values, atol=1e-6)
    assert las.well["STEP"].value == pytest.approx(step)


@pytest.mark.parametrize(
    ("wrap", "data"),
    [
        ("NO", "10 2.1\n11 -999.25\n12 2.3"),
        ("YES", "10\n2.1\n11\n-999.25\n12\n2.3"),
        ("NO", "12 2.3\n11 -999\n10 2.1"),
        ("NO", "# a remark\n10 2.1\n\n11 -9999\n12 2.3"),
    ],
)
def test_las_as_people_have_it(folder, wrap, data):
    header = f"~V\nVERS. 2.0 :\nWRAP. {wrap} :\n~W\nNULL. -999.25 :\n~C\nDEPT.M :\nRHOB.G/C3 :\n"
    (folder / "t.las").write_text(f"{header}~A\n{data}\n")
    log = read_log(folder / "t.las")
    assert_allclose([log.top, log.column("rhob").values], [[10, 11, 12], [2.1, np.nan, 2.3]])
    (folder / "t.las").write_text(header)
    with pytest.raises(InputError, match="no data"):
        read_log(folder / "t.las")


@seeded
@given(st.floats(0, 1), st.floats(0.8, 1.2), st.floats(-50, 50))
def test_a_mixture_of_rods_calibrates_to_itself_whatever_the_drift(share, gain, offset_hu):
    rods = [built_in(name) for name in ("quartz", "teflon", "water")]
    low, high = (np.array([[nominal_hu(rod, kv) for rod in rods]]) for kv in (80, 140))
    low, mixture = gain * low + offset_hu, np.array([share, 0, 1 - share])
    density, _ = calibrate(rods, low, high).of_log(low @ mixture, high @ mixture)
    assert density == pytest.approx(mixture @ [rod.electron_density for rod in rods])


@seeded
@given(st.floats(70, 160), st.floats(3, 80), st.floats(1, 200))
def test_water_never_hardens_and_rock_always_does(kv, filter_mm, path_mm):
    hardening, _ = Beam(kv, filter_mm).errors_mm(path_mm * np.eye(2), scatter=0)
    water, quartz = hardening.mm
    assert water == pytest.approx(0, abs=0.02)
    assert quartz < 0


@seeded
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(2, 15)), min_size=1, max_size=5))
def test_a_joined_log_holds_each_depth_once(sections):
    logs = [
        empty_log(np.arange(top, top + length, 1.0), Flag(0)) for top, length in sorted(sections)
    ]
    for log in logs:
        log.ct_hu[:], log.position_mm[:] = 1500, log.depth
    joined, _, _ = join_logs(logs, 1.0)
    assert joined.depth[np.isfinite(joined.ct_hu)].tolist() == sorted(
        {d for log in logs for d in log.depth}
    )
    assert (np.diff(joined.depth) > 0).all()
