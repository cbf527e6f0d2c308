"""End effects and tongues are found where they are, and not in what only resembles them."""

import numpy as np
import pytest
from scipy import ndimage

from rockct import Injection
from rockct.flood.end_effect import find_end_effect, front_has_gone
from rockct.flood.saturation import Estimate
from rockct.flood.series import Moment, flood_history
from rockct.flood.tongue import find_tongue, heights

X_MM = np.linspace(0, 100, 50)
EVEN = np.full(50, 1 / 50)
HELD = 0.4 * np.exp((X_MM - 100) / 8)
SLICE, ROW, COLUMN = np.indices((50, 16, 16)) - np.reshape([0, 7.5, 7.5], (3, 1, 1, 1))
PORES = 0.2 * (np.hypot(ROW, COLUMN) < 7.2)
HEIGHT = heights(PORES, np.eye(4), np.array([0, -1, 0]))
FRONT = 0.5 * (SLICE < 20)


def texture(seed, shape, sigma):
    """Smooth random values with a standard deviation of 1."""
    field = np.random.default_rng(seed).standard_normal([2 * size for size in shape])
    field = ndimage.gaussian_filter(field, sigma, mode="wrap")
    return (field / field.std())[tuple(map(slice, shape))]


def tongue_in(gain, pores=PORES):
    return find_tongue(0.8 - gain, gain, pores, HEIGHT, X_MM, 38.0, "bottom")


@pytest.mark.parametrize(("plateau", "sign", "start"), [(0.3, 1, 0.8), (0.7, -1, 0.0)])
def test_the_plateau_of_a_flood_and_of_a_drainage(plateau, sign, start):
    so = plateau + sign * HELD + 0.01 * texture(1, (50,), 0)
    found = find_end_effect(X_MM, so, EVEN, sign, start)
    assert found.plateau_so == pytest.approx(plateau, abs=0.008)
    assert 12 < found.length_mm < 26  # it falls to a tenth in 18 mm


def test_an_end_effect_through_the_whole_plug_has_no_plateau():
    assert find_end_effect(X_MM, 0.5 * np.sqrt(1 - X_MM / 100), EVEN, -1, 0.0).plateau_so is None


@pytest.mark.parametrize(
    ("so", "shares"),
    [
        (0.25 + 0.2 * np.sqrt(X_MM / 100), EVEN),
        (np.where(X_MM > 80, 0.5, 0.3), EVEN),
        (np.where(X_MM > 99, 0.7, 0.3), EVEN),
        (0.3 + HELD, EVEN * (1 - HELD)),
        (0.3 + 0.08 * np.sin(X_MM / 7), EVEN),
    ],
    ids=["viscous slope", "level layer", "one slice", "tighter rock", "beds"],
)
def test_what_is_no_end_effect(so, shares):
    assert find_end_effect(X_MM, so, shares, 1, 0.8) is None


@pytest.mark.parametrize(("sd", "sigma"), [(0.03, 0), (0.02, 2.5), (0.04, 2.5), (0.04, 5)])
def test_how_often_uneven_rock_mimics_or_hides_an_end_effect(sd, sigma):
    profiles = [0.3 + sd * texture(seed, (50,), sigma) for seed in range(300)]
    false, found = (
        np.mean([bool(find_end_effect(X_MM, so + held, EVEN, 1, 0.8)) for so in profiles])
        for held in (0, HELD)
    )
    print(f"sd {sd} over {2 * sigma} mm: {false:.1%} false, {found:.1%} found")
    assert false <= 0.03
    assert found >= 0.9


@pytest.mark.parametrize(
    ("rate", "means", "has_gone"),
    [
        (None, {0: 0.8, 6: 0.5, 9: 0.35}, False),
        (None, {0: 0.8, 60: 0.36, 90: 0.35}, True),
        (None, {0: 0.8, 90: 0.35}, False),
        (1.0, {0: 0.8, 90: 0.35}, True),
        (1.0, {0: 0.8, 60: 0.5, 90: 0.35}, False),
    ],
    ids=["moving", "stalled", "cannot tell", "flushed", "slow bank"],
)
def test_a_moving_front_is_told_by_its_pace(rate, means, has_gone):
    moments = [Moment(at, Estimate(np.full(50, so), EVEN / 10)) for at, so in means.items()]
    injections = [Injection(fluid="water", rate_ml_min=rate)]
    steps, stages = flood_history(moments, injections, X_MM, EVEN, 20.0)
    assert front_has_gone(stages, steps, 20.0) == has_gone


@pytest.mark.parametrize(
    "is_swept", [SLICE < 25 + 2 * ROW, (SLICE < 10) | (ROW > 3)], ids=["tilted", "thin"]
)
def test_a_tongue_along_the_bottom(is_swept):
    found = tongue_in(0.5 * is_swept + 0.05 * texture(2, PORES.shape, 0))
    assert found.top_so > found.bottom_so + 0.1


@pytest.mark.parametrize(
    ("gain", "pores"),
    [
        (FRONT + 0.3 * texture(3, PORES.shape, 0), PORES),
        (np.maximum(FRONT, 0.5 * (np.hypot(ROW - 4, COLUMN) < 3)), PORES),
        (np.maximum(FRONT, 0.5 * (np.abs(ROW - 2) < 2)), PORES),
        (np.maximum(FRONT, 0.5 * (ROW > 0)), PORES * np.where(ROW > 0, 1.15, 1)),
        (0.5 * (SLICE < 25 + 2 * COLUMN), PORES),
    ],
    ids=["noisy front", "low channel", "middle bed", "more porous bed", "front askew"],
)
def test_what_is_no_tongue(gain, pores):
    assert tongue_in(gain, pores) is None


@pytest.mark.study
@pytest.mark.parametrize("sigma", [(2, 2, 2), (10, 2, 2)], ids=["patches", "streaks"])
def test_how_often_uneven_rock_mimics_or_hides_a_tongue(sigma):
    unevenness = [0.1 * texture(seed, PORES.shape, sigma) for seed in range(200)]
    false, found = (
        np.mean([bool(tongue_in(swept + each)) for each in unevenness])
        for swept in (FRONT, 0.5 * (SLICE < 25 + 2 * ROW))
    )
    print(f"sd 0.1 in {sigma} blocks: {false:.1%} false, {found:.1%} found")
    assert false <= 0.03
    assert found >= 0.8
