"""Real scans and tables against their reference values, and simulated scans against their truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage
from support.cores import analyse_pair, column, edited, read_csv
from support.quick import study

from rockct import CoreCircle, Flag, StaticSettings, analyse_static, read_settings
from rockct.jobs.static.summary import summarise

SIMULATED = [study("simulated-dry"), "simulated-barrel"]


@pytest.fixture(scope="module", params=SIMULATED)
def simulated(request, dual_energy):
    folder = dual_energy / request.param
    return analyse_static(StaticSettings(inputs=[folder / "dicom"])), read_csv(folder / "truth.csv")


def test_real_phantom_inserts(dual_energy):
    folder = dual_energy / "phantom"
    settings = read_settings(StaticSettings, folder / "settings.toml")
    calibrating = {rod.material for rod in settings.rods}
    inserts = [row for row in read_csv(folder / "inserts.csv") if row["insert"] not in calibrating]
    assert len(inserts) == 7
    for insert in inserts:
        core = CoreCircle(column=float(insert["column"]), row=float(insert["row"]), radius=9)
        log = analyse_static(replace(settings, inputs=[folder / "dicom"], core=[core])).log
        assert log.electron_density.mean() == pytest.approx(
            float(insert["electron_density"]), abs=0.03
        )
        if insert["insert"] != "LN-350":  # the lung insert misses this; see docs/validation.md
            assert log.zeff.mean() == pytest.approx(float(insert["zeff"]), abs=0.3)


@pytest.mark.parametrize(
    ("name", "classic", "composition"),
    [
        ("section-a", (2.4888, 2.5364), (2.423, 3.167)),
        ("section-b", (1.7397, 4.5290), (1.870, 5.223)),
    ],
)
def test_real_tables_give_the_values_computed_apart(dual_energy, name, classic, composition):
    """The thesis prints no output for its tables. These were computed from its equations."""
    settings = StaticSettings(inputs=[dual_energy / "tables" / f"{name}.txt"], smoothing_mm=0)
    log = analyse_static(replace(settings, method="classic")).log
    assert (log.rhob[-1], log.pef[-1]) == pytest.approx(classic, abs=1e-4)
    log = analyse_static(settings).log
    assert (log.electron_density[-1], log.pef[-1]) == pytest.approx(composition, abs=1e-3)


@pytest.mark.parametrize("smoothing_mm", [0, 25])
def test_the_missing_row_of_a_real_table_stays_missing(dual_energy, smoothing_mm):
    path = dual_energy / "tables" / "section-b.txt"
    log = analyse_static(StaticSettings(inputs=[path], smoothing_mm=smoothing_mm)).log
    assert log.flag_names[0] == "missing"
    assert np.isnan([log.rhob[0], log.pef[0], log.porosity[0]]).all()
    assert np.isfinite(log.rhob[1:]).all()


def test_the_mask_of_a_real_slab_is_the_rock(dual_energy):
    result = analyse_static(StaticSettings(inputs=[dual_energy / "slab"]))
    scan = result.measured.scans.high
    images = [scan.read(index) for index in range(len(scan))]
    # Averaged, the rock reads near 2800 HU and the tube near 200 HU.
    rock = ndimage.gaussian_filter(np.mean(images, axis=0), 2) > 1200
    for index, image in enumerate(images):
        regions = result.measured.regions
        labels = regions.labels(index, image, regions.core(index, image))
        assert not ((labels == 1) & ~rock).any()
        assert (labels == 1).sum() > 0.8 * rock.sum()
        assert ((labels > 0) ^ rock).sum() < 0.03 * rock.sum()
    assert np.isnan(result.log.rhob).all()
    assert "need two" in result.warnings[0]


def test_simulated_rods_are_named(simulated):
    result, _ = simulated
    high_hu = [rod["high_hu"] for rod in summarise(result)["rods"]]
    assert [rod.material.name for rod in result.calibration.rods] == ["quartz", "teflon", "water"]
    assert_allclose(high_hu, [1350, 930, 0], atol=120)  # between the two sets of constants


def test_simulated_gap_is_empty_and_nothing_else_is_flagged(simulated):
    result, truth = simulated
    is_gap = np.array([row["bed"] == "gap" for row in truth])
    assert_allclose(result.log.position_mm, column(truth, "position_mm"))
    assert np.array_equal(result.log.flags, is_gap * Flag.GAP)
    assert np.array_equal(np.isnan(result.log.rhob), is_gap)


def test_simulated_fractured_beds_read_like_whole_ones(simulated):
    result, truth = simulated
    beds = np.array([row["bed"] for row in truth])
    (fractured,) = {bed for bed in beds if bed.endswith(", fractured")}
    broken, whole = beds == fractured, beds == fractured.removesuffix(", fractured")
    for values in (result.log.rhob, result.log.pef):
        assert_allclose(values[broken], values[whole].mean(), rtol=0.01)
    assert (
        result.log.excluded_fraction[broken].min()
        > result.log.excluded_fraction[whole].max() + 0.02
    )


def test_simulated_beds_come_back_true(simulated):
    result, truth = simulated
    assert_allclose(result.log.electron_density, column(truth, "electron_density"), rtol=0.03)
    assert_allclose(result.log.pef, column(truth, "pef"), rtol=0.06)
    fluid = "air" if "dry" in result.settings.inputs[0].parent.name else "water"
    log = analyse_static(replace(result.settings, pore_fluid=fluid)).log
    assert_allclose(log.rhob, column(truth, "bulk_density_g_cm3"), rtol=0.03)
    assert {
        name for name, row in zip(log.lithology_names, truth, strict=True) if "lime" in row["bed"]
    } == {"limestone"}


@pytest.mark.study
@pytest.mark.parametrize(
    ("move", "tolerance"),
    [
        (lambda image: np.roll(image, (17, -23), axis=(0, 1)), 0.001),
        (np.fliplr, 0.001),
        (np.rot90, 0.001),
        (lambda image: ndimage.rotate(image, 37, reshape=False, cval=-1000), 0.005),
    ],
    ids=["shifted", "mirrored", "quarter turn", "37 degrees"],
)
def test_simulated_scene_may_be_moved(simulated, move, tolerance):
    result, _ = simulated
    scans = result.measured.scans
    log = analyse_pair(
        [edited(scan, lambda image, *_: move(image)) for scan in (scans.high, scans.low)]
    ).log
    assert_allclose(log.rhob, result.log.rhob, rtol=tolerance)
    assert_allclose(log.pef, result.log.pef, rtol=tolerance)
