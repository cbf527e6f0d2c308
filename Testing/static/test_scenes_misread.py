"""Scenes that would give a plausible wrong log: clipped, cut lengthwise, or of several cores."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage
from support.cores import SMALL_CORE, analyse, analyse_pair, edited, voxels_of

from rockct import InputError, RodSettings, StaticSettings, analyse_static
from rockct.geometry.core_axis import find_axis
from rockct.io.nrrd import write_nrrd
from rockct.jobs.profile.settings import StandardSettings
from rockct.jobs.static.describing import describe_log
from rockct.jobs.static.settings import CoreCircle
from rockct.jobs.static.summary import summarise
from rockct.static.flags import Flag
from rockct.static.profile.measure import ClippedError, measure_standard
from rockct.static.regions.clipping import is_clipped
from rockct.static.synthetic import Bed, SyntheticCore
from rockct.volume import scan_from_array

ROWS, COLUMNS = np.ogrid[:128, :192]


def disc(column, radius, row=64):
    return np.hypot(ROWS - row, COLUMNS - column) < radius


def noisy(hu, sd_hu=10, seed=0):
    return np.rint(hu + np.random.default_rng(seed).normal(0, sd_hu, hu.shape)).astype(np.int16)


def scan_of(voxels, spacing_mm=(1, 1, 1)):
    return scan_from_array(voxels, np.diag([*spacing_mm[::-1], 1.0]), name="scan")


@pytest.mark.parametrize("ceiling_hu", [1200, 1990, 2000, 2040])
@pytest.mark.parametrize("floor_hu", [-2000, -1000])
def test_a_pile_up_at_any_height_is_clipping(ceiling_hu, floor_hu):
    image = noisy(np.where(disc(96, 40), 2000, -1000), 20).clip(floor_hu, ceiling_hu)
    assert is_clipped(image[disc(96, 37)], image)


@pytest.mark.parametrize("sd_hu", [0, 0.2, 0.5, 1, 3, 20])
@pytest.mark.parametrize("radius", [4, 37])
def test_even_or_quiet_rock_is_not_clipped(sd_hu, radius):
    for seed in range(40):
        image = noisy(np.where(disc(96, 40), 2000 + seed / 40, -1000), sd_hu, seed)
        assert not is_clipped(image[disc(96, radius)], image)


def test_a_noise_free_core_with_fractures_vugs_and_a_barrel_is_not_clipped():
    core = replace(SMALL_CORE, noise_hu=0, barrel_gap_mm=2)
    assert not analyse_pair([core.scan(80)]).log.flagged(Flag.CLIPPED).any()


def test_a_log_is_flagged_whatever_the_ceiling():
    log = analyse(SMALL_CORE, lambda image, *_: np.minimum(image, 2976), beam_hardening=False).log
    assert log.flagged(Flag.CLIPPED).tolist() == [False] * 9 + [True] * 7


def test_a_clipped_rod_is_named_and_flags_the_rock_that_it_calibrates():
    """Aluminium reads about 2750 HU at 80 kV, and the sandstone lies far below the ceiling."""
    rods = (("aluminium", (58.0, 48.0)), *SMALL_CORE.rods[:2])
    core = replace(SMALL_CORE, beds=SMALL_CORE.beds[:1], rods=rods)
    settings = {"rods": [RodSettings(name) for name, _ in rods], "beam_hardening": False}
    assert not analyse(core, **settings).log.flags.any()
    result = analyse(core, lambda image, *_: np.minimum(image, 2500), **settings)
    assert result.log.flagged(Flag.CLIPPED).all()
    assert any("aluminium rod reaches the scanner's ceiling" in each for each in result.warnings)


def test_a_standard_is_refused_whatever_the_ceiling():
    core = SyntheticCore(beds=(Bed("limestone", 2, 0.0),), pixels=128)
    scans = [edited(core.scan(kv), lambda hu, *_: np.minimum(hu, 3500)) for kv in (140, 80)]
    make = StandardSettings(scan="marble", material="marble").make()
    with pytest.raises(ClippedError):
        measure_standard(*scans, make, source="marble", field_mm=235, rods=())


def bedded_core(length=200, *, slabbed=False):
    """[z, y, x] in 1 mm voxels, 50 mm wide, with 10 mm of air at each end."""
    section = disc(32, 25, row=32)[:64, :64] & ((ROWS[:64] > 30) | (not slabbed))
    beds_hu = np.repeat([-1000, 900, 1500, -1000], [10, length // 2, length // 2, 10])
    return noisy(np.where(section, beds_hu[:, np.newaxis, np.newaxis], -1000))


def log_of(tmp_path, voxels, spacing_mm=(1, 1, 1), **settings):
    write_nrrd(tmp_path / "a.nrrd", voxels, np.diag([*spacing_mm[::-1], 1.0]), compress=False)
    return analyse_static(StaticSettings(inputs=[tmp_path / "a.nrrd"], **settings))


@pytest.mark.parametrize(
    ("order", "length", "slabbed"),
    [((1, 0, 2), 200, False), ((2, 1, 0), 60, False), ((2, 0, 1), 200, True)],
)
def test_slices_along_the_core_are_cut_anew(tmp_path, order, length, slabbed):
    voxels = bedded_core(length, slabbed=slabbed).transpose(order)[::2]
    result = log_of(tmp_path, voxels, (2, 1, 1))
    assert any("cut anew" in warning for warning in result.warnings)
    assert_allclose(result.log.ct_hu[10:-10], np.repeat([900, 1500], length // 2), atol=3)


def test_a_volumes_name_keeps_the_decimals_of_its_depths(tmp_path):
    path = tmp_path / "C1T01 1500.5-1500.54 m.nrrd"
    write_nrrd(path, bedded_core(20), np.eye(4), compress=False)
    result = analyse_static(StaticSettings(inputs=[path], depth_unit="m"))
    assert (result.name, result.log.depth[0]) == ("C1T01 1500.5-1500.54 m", 1500.5)


def test_a_few_lengthwise_slices_are_refused_until_the_axis_is_given(tmp_path):
    voxels = bedded_core().transpose(1, 0, 2)[22:42]
    with pytest.raises(InputError, match="--axis y if the core runs down"):
        log_of(tmp_path, voxels)
    assert_allclose(log_of(tmp_path, voxels, axis="y").log.ct_hu[[50, 150]], [900, 1500], atol=3)


def test_circles_are_not_moved_to_other_slices_unasked(tmp_path):
    circle = CoreCircle(column=32, row=32, radius=15)
    with pytest.raises(InputError, match="pixels of the new slices"):
        log_of(tmp_path, bedded_core(60).transpose(1, 0, 2), core=[circle])


def test_slices_across_odd_shapes_are_left_alone():
    slab = np.full((40, 64, 128), -1000)
    slab[5:35, 20:40, 14:114] = 1500
    touching = np.where(disc(34, 31) | disc(96, 31) | disc(158, 31), 1500, -1000)
    for voxels in (
        bedded_core(10),
        bedded_core(50),
        bedded_core(20, slabbed=True),
        slab,
        np.array([touching] * 4),
        voxels_of(replace(SMALL_CORE, slabbed=True, pixels=128).scan(140)),
    ):
        assert find_axis(scan_of(voxels)) == "z"


def scene(*bodies):
    hu = np.full((128, 192), -1000.0)
    for mask, level_hu in bodies:
        hu[mask] = level_hu
    return scan_of(noisy(np.array([ndimage.gaussian_filter(hu, 0.6)] * 3)))


@pytest.mark.parametrize(
    ("left", "right", "right_hu"),
    [
        (disc(50, 33), disc(135, 34), 2100),
        (disc(60, 33), disc(126, 33), 2100),
        (disc(50, 40), disc(135, 20), 450),
        (disc(50, 36) & (ROWS > 60), disc(135, 36) & (ROWS > 60), 1550),
    ],
    ids=["apart", "touching", "small and light", "slabbed"],
)
def test_either_of_two_cores_can_be_logged(left, right, right_hu):
    scans = [scene((left, 1500), (right, right_hu))]
    first, second = analyse_pair(scans), analyse_pair(scans, core_number=2)
    assert any("holds 2 cores" in each and "--core-number" in each for each in first.warnings)
    assert not any("2 cores" in each for each in second.warnings)
    assert_allclose([first.log.ct_hu, second.log.ct_hu], [[1500] * 3, [right_hu] * 3], atol=3)
    with pytest.raises(InputError, match="shows 2 cores"):
        analyse_pair(scans, core_number=3)


def test_a_split_core_a_slab_and_a_cradle_are_one_core():
    cradle = (ROWS > 100) & (abs(COLUMNS - 96) < 60)
    for bodies in (
        [(disc(96, 50) & (abs(COLUMNS - 96) > 1), 1500)],
        [((abs(ROWS - 64) < 20) & (abs(COLUMNS - 96) < 40), 1500)],
        [(disc(96, 30, row=50), 1500), (cradle, 300)],
    ):
        assert analyse_pair([scene(*bodies)]).measured.regions.choice is None


def test_clipped_slices_stay_out_of_the_means_and_get_no_false_advice():
    result = analyse(SMALL_CORE, lambda image, *_: np.minimum(image, 2976), beam_hardening=False)
    summary = summarise(result)
    assert summary["mean"]["rhob"] == pytest.approx(np.nanmean(result.log.rhob[:9]))
    assert (
        sum(each["slices"] for each in summary["lithologies"])
        == np.isfinite(result.log.rhob[:9]).sum()
    )
    assert "without 7 clipped slices" in " ".join(describe_log(summary))
    assert not any("with a porosity" in warning for warning in result.warnings)
