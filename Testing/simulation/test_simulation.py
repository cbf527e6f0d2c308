"""The simulator against analysis."""

from dataclasses import replace

import numpy as np
import pytest

from rockct.io.dicom import find_series, open_series
from rockct.progress import no_progress
from simulation import (
    BEDS,
    FOV_MM,
    IDEAL,
    PIXEL_MM,
    SIZE,
    WATER,
    Bed,
    Core,
    Shape,
    rock,
    scans_of,
    simulate,
    truth,
    truth_of,
)

Y_MM, X_MM = (np.indices((SIZE, SIZE)) + 0.5) * PIXEL_MM - FOV_MM / 2
FROM_CORE_MM = np.hypot(X_MM, Y_MM + 18)


@pytest.mark.study
def test_water_reads_zero_air_minus_1000_and_rock_is_cupped():
    core = Core(beds=(Bed("water", WATER, 1, ""), BEDS[-1]), slices_per_bed=1)
    for scan in scans_of(IDEAL, core):
        water, limestone = scan.read(0), scan.read(1)
        # The rods beside it harden the beam a little.
        assert water[FROM_CORE_MM < 35].mean() == pytest.approx(0, abs=8)
        assert water[np.hypot(X_MM, Y_MM + 90) < 15].mean() == pytest.approx(-1000, abs=8)
        assert limestone[FROM_CORE_MM < 10].mean() < limestone[abs(FROM_CORE_MM - 38) < 2].mean()


def test_every_view_of_a_shape_holds_its_area():
    chords_mm = Shape(WATER, 10, -5, radius=40, height=20).chords()
    assert chords_mm.sum(axis=0) * PIXEL_MM / 2 == pytest.approx(np.pi * 40 * 20, rel=0.002)


@pytest.mark.parametrize(
    ("mineral", "electron_density", "pef"), [("quartz", 2.65, 1.81), ("calcite", 2.708, 5.08)]
)
def test_minerals_have_the_values_of_logging_charts(mineral, electron_density, pef):
    found = truth(rock(**{mineral: 1}))
    assert (found.electron_density, found.pef) == pytest.approx((electron_density, pef), rel=0.005)


def test_the_true_log_follows_the_beds():
    log = truth_of(Core(beds=BEDS[:2], slices_per_bed=2))
    assert log.bulk_density_g_cm3 == pytest.approx(2.65 - 1.65 * np.repeat([0.22, 0.06], 2))
    assert log.position_mm == pytest.approx([0, 10, 20, 30])


def test_the_files_hold_the_scans(tmp_path):
    scanner, core = replace(IDEAL, kernel="SOFT"), Core(beds=BEDS[:1], slices_per_bed=2)
    simulate(tmp_path, scanner, core)
    found = sorted(find_series(tmp_path / "dicom", no_progress), key=lambda series: -series.key.kv)
    for series, scan in zip(found, scans_of(scanner, core), strict=True):
        opened, _ = open_series(series)
        assert (opened.kv, opened.kernel) == (scan.kv, "SOFT")
        assert opened.frame == pytest.approx(scan.frame, abs=1e-5)
        assert np.array_equal(opened.read(1), scan.read(1))
