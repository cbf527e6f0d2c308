"""Two energies that were not scanned at quite the same place, or whose tags do not tell them."""

import re
from dataclasses import replace

import numpy as np
import pytest
import simulation
from numpy.testing import assert_allclose
from support.cores import analyse_pair, edited
from support.moving import AIR, LIMESTONE, SANDSTONE, STILL, TIGHT, Pose, Scene
from support.quick import study

from rockct import InputError
from rockct.io.dicom_writer import write_series
from rockct.jobs.static.registration_summary import describe_registration, summarise_registration
from rockct.jobs.static.scans import open_scans, pair_scans
from rockct.progress import no_progress
from rockct.static.flags import Flag

UNIFORM = Scene()
TEXTURED = Scene(texture_hu=150)
BEDDED = Scene(beds=((-np.inf, SANDSTONE), (21.3, TIGHT), (29.0, LIMESTONE), (38.2, SANDSTONE)))


def paired(scans, **options):
    return pair_scans(scans, "test", (), **{"reverse": False, **options})


def described(scans):
    return describe_registration(summarise_registration(scans.registration))


def misfit_hu(scans, scene):
    """The worst slice's root mean square difference from a low energy that never moved."""
    still = scene.scan(1, STILL)
    return max(
        np.sqrt(np.mean((image - still.read(index).astype(float)) ** 2))
        for index in range(len(still))
        if (image := scans.low.read(index)) is not None
    )


@pytest.mark.parametrize("scene", [TEXTURED, study(BEDDED)], ids=["texture", "beds"])
@pytest.mark.parametrize("pose", [Pose(0.4, -0.3, 0.5), Pose(-7.3, 6.6, -18.2), Pose(0, 0, 3.1)])
def test_a_shift_is_found_and_stated(scene, pose):
    scans = paired(scene.scans(pose))
    found = scans.registration
    assert found.core_mm == pytest.approx((pose.x, pose.y), abs=0.05)
    assert found.rods_mm == pytest.approx((pose.x, pose.y), abs=0.05)
    assert found.along_mm == pytest.approx(pose.z, abs=0.15)
    assert found.corrected_along
    assert found.corrected_in_plane == bool(pose.x)
    (warning,) = scans.warnings
    assert ("toward the base" if pose.z > 0 else "toward the top") in warning
    assert described(scans).endswith("mm along the core, corrected.")
    summary = summarise_registration(found)
    assert summary["in_plane_mm"] == pytest.approx(np.hypot(pose.x, pose.y), abs=0.05)
    assert abs(summary["along_mm"] - pose.z) < summary["along_error_mm"] < 0.5


@pytest.mark.parametrize("slide_mm", [0, -6.25])
def test_beds_that_step_otherwise_at_each_energy_are_matched_by_their_pattern(slide_mm):
    """The largest step at one energy looks like another boundary's at the other."""
    beds = ((-np.inf, SANDSTONE), (15, (1400, 2400)), (24, (1750, 2500)), (39, (1720, 1900)))
    found = paired(Scene(beds=beds).scans(Pose(z=slide_mm))).registration
    assert found.along_mm == pytest.approx(slide_mm, abs=0.15)


def test_a_shift_is_undone_and_the_scan_keeps_its_tags():
    scene = replace(TEXTURED, noise_hu=2)
    high, low = scene.scans(Pose(2.4, -1.7, 3.1))
    scans = paired([high, replace(low, kernel="SOFT")])
    assert (scans.low.kv, scans.low.kernel) == (80, "SOFT")
    assert misfit_hu(scans, scene) < 30  # the blur of one interpolation at the edges
    unregistered = paired([high, low], register=False)
    assert misfit_hu(unregistered, scene) > 300
    assert unregistered.registration is None
    assert "seem to have moved" in unregistered.warnings[0]


def test_whole_pixels_and_slices_are_not_interpolated():
    high, low = TEXTURED.scans(Pose(3, -2, 2.5))
    placed = paired([high, low]).low
    assert np.array_equal(placed.read(5)[2:, :-3], low.read(7)[:-2, 3:])
    assert [placed.read(index) is None for index in (45, 46, 47)] == [False, True, True]


def test_reversing_the_log_turns_the_slide_over():
    found = paired(TEXTURED.scans(Pose(z=3.1)), reverse=True).registration
    assert found.along_mm == pytest.approx(-3.1, abs=0.1)


def test_a_shift_is_found_across_different_grids():
    coarse = replace(TEXTURED, pixels=128, step_mm=2.0, slices=30).scan(1, Pose(2, 1, -4.3))
    coarse.frame[:2, 3] = (coarse.pixel_mm - 1) / 2
    found = paired([TEXTURED.scan(0, STILL), coarse]).registration
    assert (*found.core_mm, found.along_mm) == pytest.approx((2, 1, -4.3), abs=0.1)


def test_a_slide_is_found_with_missing_and_uneven_slices():
    high, low = TEXTURED.scans(Pose(z=3.1))
    kept = np.delete(np.arange(len(high)), [7, 20, 33])
    uneven = replace(high, positions_mm=high.positions_mm[kept], read=lambda i: high.read(kept[i]))
    holed = replace(low, read=lambda index: None if index in (14, 24) else low.read(index))
    assert paired([uneven, holed]).registration.along_mm == pytest.approx(3.1, abs=0.1)


LOW_ENERGY_STEPS = ((-np.inf, TIGHT), (15, (1650, 2300)), (20, (1900, 2600)), (40, (1900, 2250)))


@pytest.mark.parametrize(
    "scene",
    [
        UNIFORM,
        TEXTURED,
        BEDDED,
        replace(UNIFORM, noise_hu=250),
        replace(UNIFORM, slices=1),
        replace(BEDDED, has_rods=False),
        Scene(beds=LOW_ENERGY_STEPS),
        Scene(beds=((-np.inf, TIGHT), (15, (1500, 2200)), (20, TIGHT), (31, (1750, 1900)))),
        Scene(beds=((-np.inf, SANDSTONE), (16, (1500, 1770)), (36, (1520, 2220)))),
    ],
    ids=[
        *("uniform", "texture", "beds", "noise", "one slice", "no rods"),
        *("minerals", "opposed", "one step like another"),
    ],
)
@pytest.mark.parametrize("pose", [study(STILL), Pose(0.08, 0.05, 0.1)], ids=["still", "trifle"])
def test_a_scan_that_has_not_moved_is_left_alone(scene, pose):
    high, low = scene.scans(pose)
    scans = paired([high, low])
    assert not scans.warnings
    assert np.array_equal(scans.low.read(0), low.read(0))


def test_a_uniform_core_cannot_show_a_slide():
    scans = paired(UNIFORM.scans(Pose(1.5, 0, 5)))
    assert scans.registration.along_mm is None
    assert "mm in the plane, corrected; unknown along the core" in described(scans)


@pytest.mark.parametrize(("slide_mm", "most_reads"), [(0, 200), (-12.8, 500)])
def test_one_gap_in_a_long_core_is_found_from_few_slices(slide_mm, most_reads):
    beds = ((-np.inf, SANDSTONE), (611.2, AIR), (660, SANDSTONE))
    scene, reads = Scene(beds=beds, slices=1500, step_mm=0.625, pixels=96), []
    counted = [
        edited(scan, lambda image, index, kv: reads.append((index, kv)) or image)
        for scan in scene.scans(Pose(z=slide_mm))
    ]
    assert paired(counted).registration.along_mm == pytest.approx(slide_mm, abs=0.1)
    assert len(reads) < most_reads


def test_a_core_that_moved_without_its_rods_is_moved_back_alone():
    scene = replace(TEXTURED, noise_hu=2)
    scans = paired(scene.scans(Pose(5.4, -3.2, rods_follow=False)))
    assert scans.registration.core_mm == pytest.approx((5.4, -3.2), abs=0.05)
    assert scans.registration.rods_mm == pytest.approx((0, 0), abs=0.05)
    assert misfit_hu(scans, scene) < 30
    assert "moved differently" in scans.warnings[-1]


@pytest.mark.parametrize(
    ("scene", "pose", "words"),
    [
        (TEXTURED, Pose(turn_degrees=40), "turned by about 40 degrees"),
        (TEXTURED, Pose(2, 1, turn_degrees=-120), "turned by about 120 degrees"),
        (UNIFORM, Pose(swing=0.05), "moved unevenly"),
        (replace(TEXTURED, slices=80), Pose(z=40), "texture differs"),
        (replace(BEDDED, slices=80), Pose(z=45), "beds lie at different places"),
    ],
)
def test_movement_that_cannot_be_undone_is_named(scene, pose, words):
    scans = paired(scene.scans(pose))
    assert any(words in warning for warning in scans.warnings)
    assert not scans.registration.corrected_along


@pytest.mark.study
@pytest.mark.parametrize("case", ["shift_xy", "shift_z"])
def test_a_shifted_simulated_scan_gives_the_log_of_the_unshifted_one(case):
    scanner, core = simulation.CASES[case]
    core = replace(core, beds=core.beds[::2])
    shifted, still = (
        analyse_pair(simulation.scans_of(scanner, each)).log
        for each in (core, replace(core, shift_mm=(0, 0, 0)))
    )
    is_missing = shifted.flagged(Flag.MISSING)
    assert np.flatnonzero(is_missing).tolist() == ([0] if case == "shift_z" else [])
    assert_allclose(shifted.ct_low_hu[~is_missing], still.ct_low_hu[~is_missing], atol=5)
    # The rods read 1 HU otherwise at another place, and limestone lies far beyond them.
    assert_allclose(shifted.rhob[~is_missing], still.rhob[~is_missing], rtol=0.012)
    assert_allclose(shifted.pef[~is_missing], still.pef[~is_missing], rtol=0.02)


def tagged(scans, *kvs):
    return [replace(scan, kv=kv) for scan, kv in zip(scans, kvs, strict=True)]


@pytest.mark.parametrize("folders", [("all", "all"), ("one", "other")])
def test_two_energies_with_one_tag_are_ordered_by_their_images(tmp_path, folders):
    high, low = tagged(replace(UNIFORM, slices=4).scans(), 140, 140)
    for number, (folder, scan) in enumerate(zip(folders, (low, high), strict=True), start=2):
        write_series(tmp_path / folder, scan, number=number, patient="C1")
    scans = open_scans(sorted(tmp_path.iterdir()), (), reverse=False, progress=no_progress)
    assert scans.high.name == "series 3 (140 kV)"
    assert "Both scans are tagged 140 kV" in scans.warnings[0]


def test_without_rods_the_texture_shows_two_energies():
    high, low = tagged(replace(TEXTURED, has_rods=False).scans(Pose(2, 0)), 140, 140)
    assert paired([low, high]).high.name == high.name


@pytest.mark.parametrize("kvps", [study((120, 120)), (100, 110)])
def test_a_tin_filter_makes_the_high_energy_whatever_the_voltage(kvps):
    scanner = replace(simulation.CLINICAL, kvps=kvps, tin_mm=0.6)
    core = simulation.Core(beds=simulation.BEDS[:1], slices_per_bed=1)
    tinned, plain = simulation.scans_of(scanner, core)
    scans = paired([plain, replace(tinned, name="tinned")])
    assert scans.high.name == "tinned"
    assert "tin filter" in scans.warnings[0]


def wetted(scan):
    """The pores fill, so that the lightest rock gains most."""
    return edited(scan, lambda image, *_: np.where(image > 300, 0.85 * image + 400, image))


def test_two_passes_at_one_energy_are_refused(tmp_path):
    first = TEXTURED.scan(0, STILL)
    bare = replace(TEXTURED, has_rods=False).scan(0, STILL)
    other_rock = Scene(beds=((-np.inf, LIMESTONE),))
    for one, other in [
        (first, replace(TEXTURED, noise_hu=30).scan(0, Pose(1, 0))),
        (first, other_rock.scan(0, STILL)),
        (bare, replace(other_rock, has_rods=False).scan(0, STILL)),
        (bare, wetted(bare)),
        (first, replace(TEXTURED.scan(1, STILL), kv=140, kernel="BONE")),
    ]:
        with pytest.raises(InputError, match="not two energies"):
            paired([one, other])
    short = replace(UNIFORM, slices=3).scan(0, STILL)
    for number in (2, 3):
        write_series(tmp_path, short, number=number, patient="C1")
    scans = open_scans([tmp_path], (), reverse=False, progress=no_progress)
    assert scans.low is None
    assert re.search(r"read alike.*series 2.*not series 3.*--series", scans.warnings[0])
