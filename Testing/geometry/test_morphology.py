import numpy as np
import pytest
from scipy import ndimage

from rockct.geometry.circles import Circle, fit_track
from rockct.geometry.morphology import dilate, erode, fill_between


@pytest.mark.parametrize("radius", range(1, 14))
def test_dilation_of_a_point_is_nearly_a_disc(radius):
    point = np.zeros((41, 41), dtype=bool)
    point[20, 20] = True
    distance = ndimage.distance_transform_edt(~point)
    grown = dilate(point, radius)
    assert grown[distance <= radius - 0.6].all()
    assert distance[grown].max() <= 1.1 * radius + 0.9
    assert np.array_equal(grown, np.rot90(grown))


@pytest.mark.parametrize("radius", [1, 2, 3, 7])
def test_erosion_and_dilation_match_scipy_up_to_the_border(radius):
    mask = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(60, 83)), 6) > -0.02
    point = np.pad([[True]], radius)
    octagon = dilate(point, radius)
    assert np.array_equal(erode(mask, radius), ndimage.binary_erosion(mask, octagon))
    assert np.array_equal(dilate(mask, radius), ndimage.binary_dilation(mask, octagon))


def test_filling_restores_a_disc_split_in_two():
    disc = Circle(30, 30, 25).mask((slice(0, 60), slice(0, 60)))
    split = disc.copy()
    split[28:32] = False
    filled = fill_between(split)
    assert not (filled & ~disc).any()
    assert filled.sum() >= disc.sum() - 4


def test_a_track_ignores_one_wild_circle():
    circles = {index: Circle(10 + 0.5 * index, 20, 5) for index in range(0, 80, 10)}
    circles[30] = Circle(90, 90, 9)
    assert fit_track(circles).at(100) == Circle(60, 20, 5)
