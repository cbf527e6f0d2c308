"""What a laboratory puts around a core: trays, mud, short rods and nearly empty scans."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cores import SMALL_CORE, analyse, assert_true_to
from support.quick import study

from rockct import Flag
from rockct.static.materials import built_in, from_formula, nominal_hu
from rockct.static.synthetic import Bed

PIXEL_MM = SMALL_CORE.field_mm / SMALL_CORE.pixels
AXIS_MM = (np.arange(SMALL_CORE.pixels) + 0.5) * PIXEL_MM - SMALL_CORE.field_mm / 2
X, Y = np.meshgrid(AXIS_MM - SMALL_CORE.core_mm[0], AXIS_MM - SMALL_CORE.core_mm[1])
"""In mm from the core's centre."""
RADIUS = np.hypot(X, Y)
PLAIN = replace(SMALL_CORE, beds=(Bed("sandstone", 16, 0.2),))
BROKEN = replace(PLAIN, beds=(Bed("sandstone", 6, 0.2), Bed(None, 5), Bed("sandstone", 5, 0.2)))
PVC = from_formula("PVC", "C2H3Cl", 1.38)


def painted(where, material):
    def edit(image, index, kv):
        image[where] = nominal_hu(material, kv)
        return image

    return edit


@pytest.mark.parametrize(
    "holder",
    [study((RADIUS > 44) & (RADIUS < 51) & (Y > 0)), (Y > 43.5) & (Y < 52) & (np.abs(X) < 45)],
    ids=["half-pipe", "tray"],
)
def test_an_aluminium_holder_is_not_rock(holder):
    assert_true_to(analyse(SMALL_CORE, painted(holder, built_in("aluminium"))).log, SMALL_CORE)


def test_mud_around_the_core_is_not_rock_in_its_gaps():
    core = replace(BROKEN, barrel_gap_mm=4.0)

    def mud(image, index, kv):
        image[(np.hypot(X, Y + 4) < 48) & (image < 350)] = 350
        return image

    assert_true_to(analyse(core, mud).log, core)


@pytest.mark.study
def test_barite_mud_around_the_core_is_not_rock():
    core = replace(PLAIN, barrel_gap_mm=5.0)
    annulus = (np.hypot(X, Y + 5) < 49) & (RADIUS > 44)

    def mud(image, index, kv):
        image[annulus] = 1850 if kv == 140 else 3000
        return image

    assert_true_to(analyse(core, mud).log, core)


def test_a_plug_is_not_mistaken_for_the_block_it_lies_on():
    core = replace(PLAIN, beds=(Bed("limestone", 4, 0.1),), core_radius_mm=17.0)
    block = (Y > 17) & (Y < 33) & (np.abs(X) < 28)
    assert_true_to(analyse(core, painted(block, PVC)).log, core)


@pytest.mark.study
def test_a_thick_spare_rod_is_not_mistaken_for_a_thin_slab():
    core = replace(PLAIN, core_radius_mm=22.0, slabbed=True)
    spare = np.hypot(X - 70, Y) < 17.5
    assert_true_to(analyse(core, painted(spare, built_in("aluminium"))).log, core)


@pytest.mark.study
def test_a_bed_near_the_limit_for_voids_is_kept_whole():
    def lighter(image, index, kv):
        bed = (X > 15) & (RADIUS < 46)
        image[bed] = (image[bed] + 1000) * 0.885 - 1000
        return image

    assert analyse(PLAIN, lighter).log.void_fraction.max() < 0.01


@pytest.mark.study
def test_a_nodule_at_the_rim_is_part_of_the_core():
    nodule = np.hypot(X - 36, Y) < 7
    result = analyse(PLAIN, painted(nodule, built_in("sapphire")))
    assert len(result.measured.regions.layout.beside) == 3


@pytest.mark.study
def test_a_piece_between_the_surveyed_slices_is_found():
    core = replace(PLAIN, beds=(Bed(None, 31), Bed("dolomite", 3, 0.1), Bed(None, 30)))
    assert_true_to(analyse(core).log, core)


def test_a_rod_may_touch_a_core_that_reads_the_same():
    bed = Bed("sandstone", 4, 0.27)
    core = replace(PLAIN, beds=(bed,), rods=(*PLAIN.rods[:2], ("quartz", (56.7, -20.0))))
    assert_true_to(analyse(core).log, core)


def test_rods_may_lie_beside_a_third_of_the_core():
    def short_rods(image, index, kv):
        image[(RADIUS > 50) & (index >= 5)] = -1000
        return image

    log = analyse(PLAIN, short_rods).log
    assert_true_to(log, PLAIN)
    assert np.flatnonzero(log.flagged(Flag.BAD_ROD)).tolist() == [*range(5, 16)]


@pytest.mark.study
def test_a_narrow_water_rod_is_found():
    core = replace(PLAIN, rods=PLAIN.rods[1:])
    from_rod = np.hypot(X + 58, Y - 68)
    tube, water = painted(from_rod < 6.5, PVC), painted(from_rod < 5, built_in("water"))
    assert_true_to(analyse(core, lambda image, *at: water(tube(image, *at), *at)).log, core)


@pytest.mark.study
def test_noisy_rods_are_reported_with_the_error_they_cause():
    core = replace(PLAIN, beds=(Bed("dolomite", 60, 0.1),), noise_hu=60)
    result = analyse(core, smoothing_mm=0)
    (warning,) = (each for each in result.warnings if "Noise leaves" in each)
    stated = float(warning.split("about ")[1].split()[0])
    assert_allclose(stated, result.log.rhob.std(), rtol=0.35)
    assert not any("Noise leaves" in each for each in analyse(PLAIN).warnings)
