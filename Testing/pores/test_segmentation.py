"""Grey images with the faults of real scans, and what segmentation says when it is unsure."""

import json

import numpy as np
import pytest
import tifffile
from scipy import ndimage
from simulation.micro_ct import faulty_scan
from simulation.smooth_rock import smooth_rock
from support.cases import study

from rockct import SegmentSettings, read_settings
from rockct.jobs.pores.doubts import doubts_about
from rockct.pores import grey as grey_module
from rockct.pores import segmentation
from rockct.pores.grey import GreyImage
from rockct.pores.growing import Regions, seeded
from rockct.pores.segmentation import segment
from rockct.progress import no_progress


def doubts(found):
    return " ".join(doubts_about(found))


@pytest.mark.parametrize(
    "faults",
    [
        study({"porosity": 0.03}),
        study({"porosity": 0.9}),
        {"noise": 0},
        {"noise": 30},
        study({"noise": 10, "noise_voxels": 0.8}),
        study({"blur": 1.3}),
        {"fringe": 2},
        study({"fringe": 3, "black": 10}),
        study({"fringe": 2, "porosity": 0.9}),
        study({"black": 45}),
        {"cupping": 0.25},
        {"minerals": [(600, 0.03)]},
        study({"minerals": [(230, 0.3)]}),
    ],
    ids=str,
)
def test_faults_leave_the_porosity_right_and_unwarned(faults):
    truth, grey = faulty_scan(56, 5, **faults)
    found = segment(GreyImage(grey))
    assert found.porosity == pytest.approx(truth.mean(), abs=0.006, rel=0.01)
    assert np.mean(found.pores != truth) < 0.02
    assert not doubts(found)


@pytest.mark.parametrize(
    "minerals", [[(110, 0.3)], study([(260, 0.6)]), study([(95, 0.15), (600, 0.03)])]
)
def test_a_darker_solid_is_no_pore_and_is_told_of(minerals):
    truth, grey = faulty_scan(56, 5, minerals=minerals)
    found = segment(GreyImage(grey))
    assert found.porosity == pytest.approx(truth.mean(), abs=0.012)
    assert "was taken as solid" in doubts(found)


def test_a_fringe_on_the_dark_side_alone():
    truth, grey = faulty_scan(56, 5, porosity=0.3, blur=0.5)
    rim = ndimage.gaussian_filter(
        1.0 * (truth & ~ndimage.binary_erosion(truth, border_value=1)), 0.5
    )
    found = segment(GreyImage(grey - 70 * rim))
    assert found.levels[0] == pytest.approx(50, abs=4)
    assert np.mean(found.pores != truth) < 0.04


def test_throats_stay_open_and_the_range_holds_the_truth():
    truth, grey = smooth_rock(56, 9)
    auto, median = (segment(GreyImage(grey), smoothing=kind) for kind in ("auto", "median"))
    least, most = auto.porosity_range
    assert least < truth.mean() < most < least + 0.01
    narrow = truth & ~ndimage.binary_opening(truth, iterations=2)
    assert np.sum(narrow & ~auto.pores) < np.sum(narrow & ~median.pores) / 2
    assert (auto.filtering.noise, auto.filtering.blur_voxels) == pytest.approx((6, 0.84), rel=0.1)


def test_more_noise_gets_more_smoothing():
    smoothings = [
        segment(GreyImage(faulty_scan(40, noise=noise)[1])).filtering.smoothing_voxels
        for noise in (0.5, 8, 35)
    ]
    assert 0 == smoothings[0] < smoothings[1] < smoothings[2]


@pytest.mark.parametrize(
    ("faults", "options", "cause"),
    [
        ({"side": 24, "blur": 1.5, "porosity": 0.1}, {}, "near the voxel size"),
        ({"black": 80}, {}, "clipped to one value"),
        ({"noise": 40}, {"smoothing": "none"}, "much noise is left"),
        ({}, {"thresholds": (140, 150)}, "a second method"),
        ({}, {"thresholds": (900, 950)}, "whole sample came out as pore"),
        ({"fringe": 2, "minerals": [(600, 0.25)]}, {}, "beside a heavy mineral"),
    ],
)
def test_what_makes_it_unsure(faults, options, cause):
    assert cause in doubts(segment(GreyImage(faulty_scan(**{"side": 40} | faults)[1]), **options))


def test_doubt_reaches_the_command_the_summary_and_the_report(rockct, tmp_path):
    np.save(tmp_path / "grey.npy", faulty_scan(32, black=80)[1])
    printed = rockct("segment", tmp_path / "grey.npy", "--out", tmp_path / "out")
    assert "UNSURE" in printed.out
    assert "The segmentation is unsure" in printed.err
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["threshold_check"]["is_sure"] is False
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "UNSURE" in report
    assert "The noise is" in report.split("How the input was read")[1]


def test_settings_that_name_the_median_keep_it(tmp_path):
    (tmp_path / "old.toml").write_text('format = 1\nfilter = "median"\n')
    assert read_settings(SegmentSettings, tmp_path / "old.toml").filter == "median"
    assert SegmentSettings().filter == "auto"


@pytest.mark.parametrize("minerals", [study(()), [(110, 0.3)]])
def test_slabs_give_what_the_whole_image_gives(monkeypatch, minerals):
    image = GreyImage(np.tile(faulty_scan(40, minerals=minerals)[1], (3, 1, 1)))
    whole = segment(image)
    monkeypatch.setattr(segmentation, "SLAB_VOXELS", 1)
    assert np.array_equal(segment(image).pores, whole.pores)


def test_blocks_stand_for_a_large_image_with_few_pores(monkeypatch):
    truth, grey = faulty_scan(56, 5, porosity=0.1)
    solid = np.random.default_rng(0).normal(170, 6, (112, 56, 56)).astype(grey.dtype)
    monkeypatch.setattr(grey_module, "PROBE_VOXELS", 150_000)
    found = segment(GreyImage(np.concatenate([grey, solid])))
    assert found.pores.sum() == pytest.approx(truth.sum(), rel=0.04)


def test_regions_grow_as_far_as_they_are_joined():
    image = np.random.default_rng(0).choice([0, 30, 100], (9, 30, 30), p=[0.001, 0.1, 0.899])
    regions = Regions(image.shape, in_plane=False)
    regions.classes[:] = seeded(image, 25, 75)
    joined = ndimage.binary_propagation(image == 0, np.ones((3, 3, 3)), image < 50)
    assert (image == 0).sum() * 10 < joined.sum() < (image < 50).sum()
    assert np.array_equal(regions.grow(no_progress), joined)


@pytest.mark.parametrize("name", ["HR-1", "HR-7"])
@pytest.mark.study
def test_real_fringes_against_the_publishers_threshold(shared, name):
    """The middle of the thresholds that Jackson and others (2021) try is 117."""
    grey = tifffile.imread(shared / "data" / "micro-ct" / "bentheimer" / f"{name}.tif")
    found = segment(GreyImage(grey))
    assert found.porosity == pytest.approx(np.mean(grey <= 117), abs=0.005)
    assert not doubts(found)


@pytest.mark.parametrize(("grain", "porosity", "has_peak"), [(4, 0.3, True), (1.5, 0.08, False)])
def test_only_wide_pores_have_a_peak_of_their_own(grain, porosity, has_peak):
    random = np.random.default_rng(0)
    field = ndimage.gaussian_filter(random.normal(size=(40, 40, 40)), grain)
    grey = ndimage.gaussian_filter(1.0 * (field > np.quantile(field, porosity)), 1)
    grey += random.normal(0, 0.03, grey.shape)
    assert segment(GreyImage(grey)).has_pore_peak is has_peak
