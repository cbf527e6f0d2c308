"""What is rock in an image, and what is pore, in the ways that people save them."""

import numpy as np
import pytest
from scipy import ndimage
from support.cases import every_combination

from rockct.pores.margins import crop_text
from rockct.pores.synthetic import grey_scan, random_rock, sandstone, square_duct

ROCK = random_rock(64, 0.3, (2, 2, 2))[:32, :40, :48]
FINE = random_rock(72, 0.21, (1.5,) * 3)[:24]
RADIUS = np.hypot(*(np.indices((72, 72)) - 35.5))


def porosity(space):
    return space.pores.sum() / space.sample_voxels


def with_ends(voxels, value):
    return np.pad(voxels, [(5, 3), (0, 0), (0, 0)], constant_values=value)


@pytest.mark.parametrize(
    "image",
    [
        with_ends(ROCK, True),
        np.pad(ROCK, 1),
        np.pad(with_ends(ROCK, True), [(0, 0), (2, 2), (2, 2)]),
        with_ends(np.pad(ROCK, [(0, 0), (2, 2), (2, 2)]), True),
        np.pad(ROCK.astype(np.uint8), 3, constant_values=9),
    ],
)
def test_empty_ends_and_frames_are_left_out(load, image):
    space = load(image)
    assert np.array_equal(space.pores, ROCK)
    assert np.array_equal(image[space.box], ROCK)
    assert f"only {crop_text(space.box)}" in space.warnings[0]
    assert any("the rest was left out" in note for note in space.notes)
    assert load(image, sample="whole", pore_value=1).pores.shape == image.shape


def test_noisy_air_beyond_the_ends_of_a_grey_image(load):
    space = load(grey_scan(with_ends(ROCK, True)))
    assert 5 <= space.box[0].start < space.box[0].stop <= 37
    assert porosity(space) == pytest.approx(ROCK.mean(), abs=0.01)


def test_the_walls_of_a_model_stay(load):
    z, y, x = np.indices((24, 24, 24))
    fracture = np.abs(z - 12 - 2 * np.sin(x / 3) * np.sin(y / 3)) < 3
    bundle = np.pad(np.tile(square_duct(4, 12), (1, 3, 3)), 2)[2:-2]
    ball = (z - 11.5) ** 2 + (y - 11.5) ** 2 + (x - 11.5) ** 2 > 64
    for pores in (square_duct(10, 12), fracture, bundle, ball):
        assert load(pores, pore_value=1).pores.shape == pores.shape


@every_combination(axis=[0, 1, 2], is_grey=[False, True])
def test_a_cylinder_along_any_axis_in_more_air_than_rock(load, axis, is_grey):
    pores = np.moveaxis(FINE | (RADIUS > 27), 0, axis)
    space = load(grey_scan(pores) if is_grey else np.where(pores, 0, 255).astype(np.uint8))
    assert space.cylinder.axis == axis
    assert porosity(space) == pytest.approx(FINE[:, RADIUS < 26].mean(), abs=0.02)
    box = space.inside_cylinder()
    assert np.mean(box.pores != pores[box.box]) < (0.06 if is_grey else 1e-9)
    assert sorted(box.pores.shape)[:2] == [24, pytest.approx(36, abs=3)]
    if is_grey:
        assert np.array_equal(box.threshold_bounds()[0], space.threshold_bounds()[0][box.box])


@pytest.mark.parametrize("blank", [0, 60000])
def test_a_cylinder_in_air_in_a_round_field_of_view(load, blank):
    grey = 20000 + 50 * grey_scan(FINE | (RADIUS > 27)).astype(np.uint16)
    space = load(np.where(RADIUS > 36, blank, grey))
    assert porosity(space) == pytest.approx(FINE[:, RADIUS < 26].mean(), abs=0.02)


def test_a_blanked_corner_is_neither_pore_nor_the_pores_grey(load):
    is_blank = np.add(*np.indices(ROCK.shape[1:])) < 20
    space = load(np.where(is_blank, 0, grey_scan(ROCK)))
    assert porosity(space) == pytest.approx(ROCK[:, ~is_blank].mean(), abs=0.01)
    assert "painted in" in space.warnings[0]


def test_lost_slices_are_left_out(load):
    grey = grey_scan(ROCK)
    grey[10:12] = 0
    space = load(grey)
    assert porosity(space) == pytest.approx(ROCK.mean(), abs=0.01)
    assert "painted in" in space.warnings[0]


def test_pores_that_were_painted_black_are_pores(load):
    grains = np.random.default_rng(0).normal(170, 8, ROCK.shape)
    assert np.mean(load(np.where(ROCK, 0, grains)).pores != ROCK) < 0.01


def test_walls_that_were_blended_by_resampling(load):
    blended = np.rint(255 * ndimage.uniform_filter(ROCK * 1.0, (1, 2, 2))).astype(np.uint8)
    assert np.array_equal(load(blended, pore_value=255).pores, blended > 127)
    assert np.array_equal(load(blended, pore_value=0).pores, blended < 128)


def test_numbered_pores_and_numbered_grains(load):
    cells = np.tensordot([1, 4, 16], np.indices(ROCK.shape) // 12, 1) + 2
    space = load(cells * ROCK)
    assert np.array_equal(space.pores, ROCK)
    assert "the numbered ones, were taken as pore" in space.warnings[0]
    grains = sandstone(32, 0.2, 6)
    assert np.array_equal(load(grains).pores, grains == 0)
    assert np.array_equal(load(grains, pore_value=1).pores, grains != 0)
