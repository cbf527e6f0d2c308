"""Plain photographs whose pores are known pixel by pixel, for the tests and the benchmark."""

import numpy as np
from scipy import ndimage

from rockct.volume import Image, Mask

Colour = tuple[int, int, int]
BLUE_EPOXY, GLOWING_EPOXY = (45, 125, 205), (250, 190, 30)
MINERAL_SHARES = (0.5, 0.35, 0.12, 0.03)
"""The shares of the grains that are clear, nearly clear, brown and opaque."""
BLUR_PX, NOISE_LEVELS = 0.7, 2.5
"""The standard deviations of the camera's blur and noise."""
ROUNDNESS = 20
"""A grain's corners are rounded over its width divided by this."""


def grain_pack(
    shape: tuple[int, int], porosity: float, grain_px: float = 45, seed: int = 0
) -> tuple[Mask, Image]:
    """The pores between rounded grains, and a number for each grain."""
    rng = np.random.default_rng(seed)
    from scipy.spatial import KDTree

    centres = rng.uniform(0, shape, (round(shape[0] * shape[1] / grain_px**2), 2))
    distances, grains = KDTree(centres).query(np.indices(shape).reshape(2, -1).T, k=3)
    nearness = (distances[:, 1] + distances[:, 2] - 2 * distances[:, 0]).reshape(shape)
    nearness = ndimage.gaussian_filter(nearness, grain_px / ROUNDNESS)
    return nearness < np.quantile(nearness, porosity), grains[:, 0].reshape(shape)


def photograph(
    pores: Mask,
    grains: Image,
    epoxy: Colour = BLUE_EPOXY,
    *,
    on_black: bool = False,
    cast: tuple[float, ...] = (1, 1, 1),
) -> Image:
    """Paint a blurred and noisy photograph of mostly clear grains, some brown and some opaque."""
    rng = np.random.default_rng(1)
    minerals = np.array(
        [(236, 234, 228), (222, 220, 216), (170, 150, 120), (30, 28, 26)], dtype=np.float32
    )
    if on_black:
        minerals = np.array([(22, 20, 14), (14, 12, 10), (40, 32, 14), (8, 8, 8)], dtype=np.float32)
    rgb = minerals[rng.choice(4, grains.max() + 1, p=MINERAL_SHARES)][grains]
    rgb[pores] = epoxy
    rgb = ndimage.gaussian_filter(rgb, BLUR_PX, axes=(0, 1)) * np.array(cast, dtype=np.float32)
    rgb += NOISE_LEVELS * rng.standard_normal(rgb.shape, dtype=np.float32)
    return np.asarray(np.clip(np.rint(rgb), 0, 255), dtype=np.uint8)


def crossed_polars(pores: Mask, grains: Image, *, coloured: bool = False) -> Image:
    """Paint the same field between crossed polars.

    The epoxy is black, and each grain has the grey, or the interference colour, of the way that it
    lies.
    """
    rng = np.random.default_rng(2)
    count = grains.max() + 1
    tints = np.array([(225, 232, 245), (240, 190, 60), (170, 60, 220), (40, 140, 240)])
    shades = np.sin(rng.uniform(0, np.pi, (count, 1))) ** 2 * rng.uniform(0.6, 1, (count, 1))
    rgb = (10 + shades * tints[rng.choice(4 if coloured else 1, count)])[grains]
    rgb[pores] = (8, 10, 16)
    rgb = ndimage.gaussian_filter(rgb, BLUR_PX, axes=(0, 1))
    rgb += NOISE_LEVELS * rng.standard_normal(rgb.shape)
    return np.asarray(np.clip(np.rint(rgb), 0, 255), dtype=np.uint8)
