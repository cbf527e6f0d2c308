"""Generated cores, and shortcuts for logging them."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.testing import assert_allclose

from rockct import StaticSettings
from rockct.io.dicom_writer import write_series
from rockct.jobs.static.analysis import analyse_scans
from rockct.jobs.static.scans import pair_scans
from rockct.static.synthetic import Bed, SyntheticCore

SMALL_CORE = SyntheticCore(
    beds=(
        Bed("sandstone", 4, 0.2),
        Bed("sandstone", 3, 0.2, fractured=True),
        Bed(None, 2),
        Bed("limestone", 4, 0.15, vuggy=True),
        Bed("dolomite", 3, 0.05),
    ),
    step_mm=2.0,
)
SMALL_SECTION = "C2T03 4553-4553.1"


def write_dicom(folder, core, patient=SMALL_SECTION):
    for number, kv in ((2, 140), (3, 80)):
        write_series(folder, core.scan(kv), number=number, patient=patient)
    return folder


def voxels_of(scan):
    return np.stack([scan.read(index) for index in range(len(scan))])


def edited(scan, edit):
    """The scan with `edit(image, index, kv)` applied to each slice."""
    return replace(scan, read=lambda i: np.ascontiguousarray(edit(scan.read(i).copy(), i, scan.kv)))


def analyse(core, /, edit=None, **settings):
    # A slice is read several times, and painting it is the dearest part.
    scans = [replace(scan, read=cache(scan.read)) for scan in map(core.scan, (140, 80))]
    return analyse_pair([edited(scan, edit) for scan in scans] if edit else scans, **settings)


def analyse_pair(scans, **settings):
    chosen = StaticSettings(**settings)
    return analyse_scans(pair_scans(scans, "test", (), reverse=chosen.reverse), chosen)


def assert_true_to(log, core, density=0.02, pef=0.06):
    """Every slice has its bed's density and PEF, and every gap has none."""
    beds = core.bed_of_slice
    assert_allclose(log.rhob, [bed.bulk_density for bed in beds], atol=density)
    assert_allclose(log.pef, [bed.material.pef if bed.rock else np.nan for bed in beds], atol=pef)


def read_csv(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])
