"""The one declaration of a core log's columns, and what is derived from it."""

from dataclasses import fields, replace

import lasio
import numpy as np
from numpy.testing import assert_allclose

from rockct import CoreLog, Flag, Lithology, StaticSettings
from rockct.io.tables import write_csv
from rockct.jobs.static.files import log_columns, read_log_csv, write_log_las
from rockct.static.columns import COLUMNS, Joining, Kind, las_columns, slicer_columns
from rockct.static.joining import join_logs
from rockct.static.log import empty_log

MEASURED = [
    column
    for column in COLUMNS.values()
    if column.kind is Kind.NUMBER and column.joining is Joining.KEPT and column.name != "depth"
]
RELEASED_CSV = (
    "position_mm depth rhob electron_density zeff pef rhob_sd pef_sd lithology porosity "
    "excluded_fraction flag void_fraction ct_hu ct_low_hu slice lithotype fractures_per_m "
    "heterogeneity_hu rhob_error pef_error porosity_error grain_density mineral_share"
)
RELEASED_LAS = (
    "RHOB RHOE ZEFF PEF PHID LITH CT CTLOW EXCL VOID RHOB_SD PEF_SD LTYPE FRAC HETER RHOB_ERR "
    "PEF_ERR PHID_ERR RHOMA MINERAL"
)


def section(top_m):
    """Three slices, 10 mm apart, with other numbers in every column."""
    rows = np.arange(3)
    log = replace(
        empty_log(top_m + 0.01 * rows, Flag.BROKEN | Flag.CLAMP),
        slices=rows,
        position_mm=10.0 * rows,
        lithologies=(Lithology("sandstone", 2.5, 2.65),),
        lithology=np.array([0, -1, 0]),
    )
    return log.with_values({each: top_m + n + rows / 8 for n, each in enumerate(MEASURED)})


def test_every_array_of_a_log_is_a_declared_column():
    arrays = {field.name for field in fields(CoreLog)} - {"lithologies", "lithotypes"}
    assert sorted(column.field for column in COLUMNS.values()) == sorted(arrays)
    assert {column.name for column in slicer_columns()} == COLUMNS.keys() - {"slice"}


def test_new_columns_come_after_the_released_ones():
    *mnemonics, last = (column.las.mnemonic for column in las_columns())
    assert " ".join(COLUMNS).startswith(RELEASED_CSV)
    assert " ".join(mnemonics).startswith(RELEASED_LAS)
    assert last == "FLAG"
    assert len(set(mnemonics)) == len(mnemonics)


def test_every_column_passes_through_the_sections_files_into_a_well(tmp_path):
    sections, read = [section(100.0), section(100.03)], []
    for log in sections:
        write_csv(tmp_path / "log.csv", log_columns(log))
        read.append(read_log_csv(tmp_path / "log.csv"))
    well, _, _ = join_logs(read, 1000)
    for column in MEASURED:
        assert_allclose(well.values(column), np.ravel([log.values(column) for log in sections]))
    assert_allclose(well.position_mm, [0, 10, 20, 30, 40, 50], atol=1e-6)
    assert well.slices.tolist() == [0, 1, 2, 0, 1, 2]
    assert set(well.flag_names) == {"broken+clamp"}
    assert set(well.lithology_names) == {""}


def test_every_curve_reaches_the_las_file(tmp_path):
    log, summary = section(100.0), {"section": "A", "method": None, "warnings": []}
    write_log_las(tmp_path / "log.las", log, StaticSettings(depth_unit="m"), summary)
    las = lasio.read(tmp_path / "log.las")
    for column in MEASURED:
        if column.las:
            assert_allclose(las[column.las.mnemonic], log.values(column))
    assert_allclose(las["LITH"], [1, np.nan, 1])
    assert_allclose(las["FLAG"], 16 + 32)
    units = [las.curves[name].unit for name in ("RHOB", "PEF", "PHID", "CT", "FRAC", "ZEFF")]
    assert units == ["G/C3", "B/E", "V/V", "HU", "1/M", ""]
    assert "LTYPE" not in las.curvesdict  # it has no value
