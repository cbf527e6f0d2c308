"""Generated scenes, whose every slice has a known density and PEF."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage
from simulation import CASES, scans_of
from support.cores import SMALL_CORE, analyse, analyse_pair, assert_true_to, edited
from support.quick import small_result, study

from rockct import CoreCircle, Flag, InputError, Interval, RodSettings
from rockct.geometry.circles import Circle
from rockct.static.synthetic import Bed

WHOLE = (slice(0, 256), slice(0, 256))
PLAIN = replace(SMALL_CORE, beds=(Bed("sandstone", 24, 0.2),), step_mm=0.625)
CENTRE = Circle(127.5, 105.7, 48)

SCENES = {
    "bare": {},
    "loose barrel": {"barrel_gap_mm": 4.0},
    "snug barrel": {"barrel_gap_mm": 0.8},
    "tight barrel": {"barrel_gap_mm": 0.0},
    "off-centre": {"core_mm": (-45.0, -42.0)},
    "slabbed": {"slabbed": True},
    "slabbed in a barrel": {"slabbed": True, "barrel_gap_mm": 2.0},
    "drifting": {"drift_mm": (25.0, -12.0)},
    "drifting barrel": {"drift_mm": (12.0, -6.0), "barrel_gap_mm": 2.0},
    "touching a rod": {"core_mm": (0.0, 7.3)},
    "1.5 inch plug": {"core_radius_mm": 19.0},
    "fine pixels": {"pixels": 512, "barrel_gap_mm": 1.0},
    "coarse pixels": {"pixels": 160},
}
QUICK_SCENES = ("slabbed in a barrel", "drifting", "touching a rod", "coarse pixels")


@pytest.mark.parametrize(
    "scene", [name if name in QUICK_SCENES else study(name) for name in SCENES]
)
def test_core_and_rods_are_found(scene):
    core = replace(SMALL_CORE, **SCENES[scene])
    result = analyse(core)
    assert_true_to(result.log, core)
    assert set(result.log.flag_names) <= {"", "gap"}
    assert (result.measured.regions.layout.barrel is not None) == ("barrel_gap_mm" in SCENES[scene])


def test_rods_are_known_by_what_they_read_and_not_by_their_place():
    names, places = zip(*SMALL_CORE.rods, strict=True)
    rods = tuple(zip(names[::-1], places, strict=True))
    core = replace(SMALL_CORE, beds=SMALL_CORE.beds[:1], rods=rods)
    assert_true_to(analyse(core).log, core)


@pytest.mark.study
@pytest.mark.parametrize("order", [*permutations(["quartz", "teflon", "water"])], ids="-".join)
def test_rods_may_lie_in_any_order(order):
    places = [place for _, place in SMALL_CORE.rods]
    core = replace(SMALL_CORE, rods=tuple(zip(order, places, strict=True)))
    assert_true_to(analyse(core).log, core)


@pytest.mark.study
def test_rods_and_core_may_rest_in_a_plastic_cradle():
    def cradle(image, index, kv):
        image[140:225][image[140:225] < -900] += 1120
        return image

    assert_true_to(analyse(SMALL_CORE, cradle).log, SMALL_CORE)


def test_a_fourth_rod_joins_the_fit_and_an_unlisted_one_is_ignored():
    core = replace(SMALL_CORE, rods=(*SMALL_CORE.rods, ("aluminium", (-80.0, -10.0))))
    rods = [RodSettings(name) for name, _ in core.rods]
    assert_true_to(analyse(core, rods=rods).log, core)
    assert_true_to(analyse(core).log, core)


def test_a_rod_of_another_material_is_not_taken_for_the_listed_one():
    core = replace(SMALL_CORE, rods=(("acetal", (-58.0, 48.0)), *SMALL_CORE.rods[1:]))
    with pytest.raises(InputError, match=r"rods were not found.*water \(about 0 HU\)"):
        analyse(core)


def test_constants_stand_in_for_absent_rods():
    low_hu, high_hu = small_result().calibration.typical_low_and_high_hu
    names = ("quartz", "teflon", "water")
    rods = [
        RodSettings(n, high_hu=h, low_hu=lo)
        for n, h, lo in zip(names, high_hu, low_hu, strict=True)
    ]
    bare = replace(SMALL_CORE, rods=())
    result = analyse(bare, rods=rods)
    assert_true_to(result.log, bare)
    assert any("Constants stand in" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="--constants"):
        analyse(bare)


def test_a_scan_of_rods_alone_has_no_core():
    with pytest.raises(InputError, match="No core was found"):
        analyse(replace(SMALL_CORE, beds=(Bed(None, 4),)))


@pytest.mark.study
def test_a_short_core_in_a_long_scan():
    beds = (Bed(None, 30), Bed("dolomite", 6, 0.1), Bed(None, 20))
    core = replace(SMALL_CORE, beds=beds, barrel_gap_mm=2.0)
    assert_true_to(analyse(core).log, core)


def test_a_gap_full_of_water_is_still_a_gap():
    def flooded(image, index, kv):
        if index in (7, 8):
            image[CENTRE.mask(WHOLE)] = 20
        return image

    assert_true_to(analyse(SMALL_CORE, flooded).log, SMALL_CORE)


def test_voids_matter_when_they_are_kept():
    kept, left_out = analyse(SMALL_CORE, exclude_voids=False).log, small_result().log
    assert kept.rhob[5] < left_out.rhob[5] - 0.03
    assert left_out.void_fraction[5] > 0.02
    assert left_out.void_fraction[1] == 0
    assert left_out.excluded_fraction[1] == pytest.approx(1 - (41 / 44) ** 2, abs=0.02)


def thinned(shares):
    """An edit that leaves a share of the rock in some slices, as partial volume does."""

    def edit(image, index, kv):
        core = CENTRE.grown(4).mask(WHOLE)
        image[core] = (image[core] + 1000) * shares.get(index, 1) - 1000
        return image

    return edit


def test_the_blurred_ends_of_a_gap_have_no_value():
    log = analyse(PLAIN, thinned({8: 0.93, 9: 0.6, 10: 0, 11: 0, 12: 0.7})).log
    assert np.flatnonzero(log.flagged(Flag.GAP)).tolist() == [8, 9, 10, 11, 12]
    assert np.nanmin(log.rhob) == pytest.approx(2.32, abs=0.02)


def test_a_transverse_fracture_has_no_value_but_a_lamina_has():
    log = analyse(PLAIN, thinned({5: 0.95, 6: 0.7, 7: 0.9, 15: 0.92, 16: 0.92})).log
    assert np.flatnonzero(np.isnan(log.rhob)).tolist() == [5, 6, 7]
    assert log.flag_names[6] == "fracture"


@pytest.mark.study
def test_a_lighter_bed_is_rock_but_a_low_angle_fracture_is_not():
    def band(top_of):
        def edit(image, index, kv):
            rows = slice(top_of(index), top_of(index) + 18)
            image[rows, 70:185] = (image[rows, 70:185] + 1000) * 0.8 - 1000
            return image

        return edit

    assert analyse(PLAIN, band(lambda index: 110)).log.void_fraction.max() < 0.01
    log = analyse(PLAIN, band(lambda index: 8 * (index % 18))).log
    assert log.void_fraction[12] > 0.15
    assert log.rhob[12] == pytest.approx(2.32, abs=0.02)


def test_clamped_slices_are_flagged_and_bridged():
    core = replace(PLAIN, clamped_slices=(9, 10, 11, 12))
    log = analyse(core).log
    assert np.flatnonzero(log.flagged(Flag.CLAMP)).tolist() == [9, 10, 11, 12]
    assert_true_to(log, core)
    unsmoothed = analyse(core, smoothing_mm=0).log
    assert np.flatnonzero(np.isnan(unsmoothed.rhob)).tolist() == [9, 10, 11, 12]


def test_a_bubble_in_the_water_rod_is_flagged_and_bridged():
    def bubble(image, index, kv):
        image[Circle(64, 177, 3).mask(WHOLE) & (index in (4, 5))] = -1000
        return image

    log = analyse(PLAIN, bubble).log
    assert np.flatnonzero(log.flagged(Flag.BAD_ROD)).tolist() == [4, 5]
    assert_true_to(log, PLAIN)


@pytest.mark.study
def test_smoothing_the_rods_steadies_the_log():
    noisy = replace(PLAIN, noise_hu=40)
    assert analyse(noisy).log.rhob.std() < analyse(noisy, smoothing_mm=0).log.rhob.std() / 3


def test_numbers_at_the_ceiling_are_flagged():
    result = analyse(SMALL_CORE, lambda image, *_: np.minimum(image, 3071))
    assert result.log.flagged(Flag.CLIPPED)[9:].all()
    assert not result.log.flagged(Flag.CLIPPED)[:9].any()


def test_movement_between_the_energies_is_reported():
    def moved(image, index, kv):
        return ndimage.shift(image, (0, 4), order=0, cval=-1000) if kv == 80 else image

    assert any("moved" in warning for warning in analyse(SMALL_CORE, moved).warnings)
    assert not any("moved" in warning for warning in small_result().warnings)


def test_circles_hold_from_their_slice_onward():
    def lighter_left(image, index, kv):
        image[80:130, 90:125] -= 100
        return image

    circles = [
        CoreCircle(column=108, row=105, radius=12, from_slice=6),
        CoreCircle(column=150, row=105, radius=12, from_slice=12),
    ]
    found, ct_hu = (
        analyse(PLAIN, lighter_left, beam_hardening=False).log.ct_hu,
        analyse(PLAIN, lighter_left, core=circles, beam_hardening=False).log.ct_hu,
    )
    rock_hu = analyse(PLAIN, beam_hardening=False).log.ct_hu.mean()
    assert_allclose(ct_hu[:6], found[:6])
    assert_allclose(ct_hu[6:12], rock_hu - 100, atol=3)
    assert_allclose(ct_hu[12:], rock_hu, atol=3)


def test_a_given_circle_still_knows_gaps_and_voids():
    log = analyse(SMALL_CORE, core=[CoreCircle(column=127, row=105, radius=35)]).log
    assert_true_to(log, SMALL_CORE)


def test_a_circle_beyond_the_image_is_refused():
    with pytest.raises(InputError, match="beyond the image"):
        analyse(SMALL_CORE, core=[CoreCircle(column=250, row=105, radius=35)])


def test_slice_range_and_intervals_keep_their_depths():
    log = analyse(
        PLAIN, top=100, depth_unit="m", slices=(4, 15), exclude=[Interval(100.005, 100.007)]
    ).log
    assert_allclose(log.depth, 100 + np.arange(4, 16) * 0.000625)
    assert log.slices[np.isnan(log.rhob)].tolist() == [8, 9, 10, 11]
    assert log.flag_names[4] == "excluded"


def test_reversing_turns_the_log_over():
    log = analyse(SMALL_CORE, reverse=True).log
    assert log.position_mm[0] == 0
    assert_true_to(log, replace(SMALL_CORE, beds=SMALL_CORE.beds[::-1]))


def test_numbers_that_are_not_hounsfield_units_are_refused():
    with pytest.raises(InputError, match="Hounsfield"):
        analyse(SMALL_CORE, lambda image, *_: image + 1024)


@pytest.mark.study
def test_energies_are_told_apart_without_their_voltages():
    high, low = (replace(SMALL_CORE.scan(kv), kv=None) for kv in (140, 80))
    assert_true_to(analyse_pair([low, high]).log, SMALL_CORE)
    with pytest.raises(InputError, match="not two energies"):
        analyse_pair([high, edited(high, lambda image, *_: image + 1)])


@pytest.mark.study
@pytest.mark.parametrize("case", ["laminae", "rubble"])
def test_porous_laminae_and_rounded_pieces_are_rock(case):
    """The laminae could pass for fractures, and the pieces for rods."""
    scanner, core = CASES[case]
    result = analyse_pair(scans_of(scanner, replace(core, beds=core.beds[2:3])))
    assert np.isfinite(result.log.rhob).all()
    if case == "laminae":  # they cover a third of the section
        assert result.log.void_fraction.max() < 0.05
