import json

import numpy as np
import pytest

from rockct.geometry.circles import Circle
from rockct.io.dicom_writer import write_series
from rockct.volume import scan_from_array


def write_phantom(folder, water_hu_by_kv):
    """Off-centre water in an acrylic wall, with an acrylic plate at one end and air beyond it."""
    whole = (slice(0, 200), slice(0, 200))
    for number, (kv, water_hu) in enumerate(water_hu_by_kv.items(), start=1):
        voxels = np.full((8, 200, 200), -1000.0)
        voxels[1:, Circle(110, 90, 80).mask(whole)] = 120
        voxels[2:, Circle(110, 90, 74).mask(whole)] = water_hu
        voxels += np.random.default_rng(number).normal(0, 6, voxels.shape)
        scan = scan_from_array(voxels, np.eye(4), name="water", kv=kv)
        write_series(folder, scan, number=number, patient="QA")
    return folder


@pytest.mark.parametrize(("low_hu", "status"), [(-3.5, 0), (4.5, 1), (-40, 1)])
def test_each_voltage_must_read_within_four_hu(rockct, tmp_path, low_hu, status):
    scan = write_phantom(tmp_path / "scan", {140: 1.0, 80: low_hu})
    printed = rockct("water-check", scan, "--out", tmp_path / "out", status=status)
    assert ("FAIL" in printed.out) == bool(status)
    scans = json.loads((tmp_path / "out" / "summary.json").read_text())["scans"]
    assert [scan["mean_hu"] for scan in scans] == pytest.approx([1.0, low_hu], abs=0.2)
    assert scans[0]["noise_hu"] == pytest.approx(6, abs=0.2)


def test_a_scan_of_core_is_no_water_phantom(rockct, small_scan, tmp_path):
    assert "No water phantom" in rockct("water-check", small_scan, "--out", tmp_path, status=2).err
