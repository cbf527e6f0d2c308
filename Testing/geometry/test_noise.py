"""The estimates of noise, on noise whose size and sharing are known."""

import numpy as np
import pytest
from scipy import ndimage, stats

from rockct.geometry.noise import (
    noise_between,
    noise_of_mean,
    robust_covariance,
    robust_sd,
    robust_sd_about_zero,
)


def test_the_robust_deviation_is_scipys_and_passes_over_outliers():
    values = np.random.default_rng(0).normal(100, 3, 20_000)
    values[:100] = 1e6
    assert robust_sd(values) == pytest.approx(stats.median_abs_deviation(values, scale="normal"))
    assert robust_sd(values) == pytest.approx(3, rel=0.03)
    assert robust_sd_about_zero(values - 100) == pytest.approx(3, rel=0.03)


def test_the_robust_covariance_passes_over_outliers():
    truth = np.array([[4.0, 3.0], [3.0, 9.0]])
    residuals = np.random.default_rng(0).multivariate_normal([0, 0], truth, 20_000)
    residuals[:100, 0] = 1e3
    assert robust_covariance(residuals) == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("box_px", [1, 2])
def test_the_noise_of_a_mean_finds_how_many_pixels_count_as_one(box_px):
    # A box filter divides the noise by its side, and makes its pixels count as one.
    white = np.random.default_rng(0).normal(0, 10, (2, 100, 64, 64))
    first, second = 1500 + ndimage.uniform_filter(white, box_px, axes=(-2, -1))
    residuals = noise_between(first, second)
    disc = np.hypot(*(np.indices((64, 64)) - 31.5)) < 30

    whole = [noise_of_mean(residual[np.newaxis], disc) for residual in residuals]
    assert np.mean([each.pixel_sd_hu for each in whole]) == pytest.approx(10 / box_px, rel=0.02)
    assert np.var([each.sums for each in whole]) == pytest.approx(box_px**2, rel=0.15)
