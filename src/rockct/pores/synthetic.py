"""Generated pore spaces, for the demo, the self-test and the tests."""

import numpy as np
from scipy import ndimage

from rockct.volume import Image, Mask

GRAIN_AXES = np.array([0.8, 1.0, 1.2])
"""The proportions of a sand grain, shortest first."""
LEAST_SPACING_RADII = 1.6
"""The grains' centres lie at least this far apart, so that neighbours overlap a little."""
PLACES_TRIED = 20_000
"""Grains are dropped at this many random places, and kept where there is room."""
AXIS_SCATTER = 0.14
"""The standard deviation of the logarithm of a grain's axes."""
BUMP_HEIGHT, BUMP_VOXELS = 0.04, 2
"""A grain's roughness: its height as a share of the radius, and its width."""
PORE_GREY, GRAIN_GREY, BLUR_VOXELS = 50.0, 170.0, 0.7
"""The greys of the simulated scan, and the standard deviation of its blur."""


def random_rock(
    side: int, porosity: float, grain_voxels: tuple[float, float, float] = (3, 3, 3), seed: int = 0
) -> Mask:
    """A thresholded random field that tiles. Longer grains along an axis ease flow along it."""
    noise = np.random.default_rng(seed).standard_normal((side,) * 3, dtype=np.float32)
    field = ndimage.gaussian_filter(noise, grain_voxels, mode="wrap")
    pores: Mask = field < np.quantile(field, porosity)
    return pores


def sandstone(side: int, porosity: float, radius_voxels: float, seed: int = 0) -> Image:
    """Each voxel's grain by number, and 0 in the pores.

    The grains are rough ellipsoids that lie flat across z, grown into one another as cement would.
    """
    rng = np.random.default_rng(seed)
    centres = np.empty((0, 3))
    for place in rng.uniform(-radius_voxels, side + radius_voxels, (PLACES_TRIED, 3)):
        distances = np.linalg.norm((centres - place) / GRAIN_AXES, axis=1)
        if not np.any(distances < LEAST_SPACING_RADII * radius_voxels):
            centres = np.vstack([centres, place])
    nearest, grains = np.full((side,) * 3, 2.0, dtype="f4"), np.zeros((side,) * 3, dtype=np.int32)
    for number, centre in enumerate(centres, start=1):
        z_axis, y_axis, x_axis = radius_voxels * GRAIN_AXES * rng.lognormal(0, AXIS_SCATTER, 3)
        ends = np.clip(centre + radius_voxels * np.array([[-2], [2]]), 0, side).astype(int)
        box = tuple(slice(*each) for each in ends.T)
        z, y, x = (axis - at for axis, at in zip(np.ogrid[box], centre, strict=True))
        turned = (x + 1j * y) * np.exp(2j * np.pi * rng.random())
        radii = np.hypot(np.hypot(turned.real / x_axis, turned.imag / y_axis), z / z_axis)
        grains[box][radii < nearest[box]] = number
        nearest[box] = np.minimum(nearest[box], radii)
    roughness = ndimage.gaussian_filter(
        rng.standard_normal(nearest.shape, dtype=np.float32), BUMP_VOXELS
    )
    nearest += BUMP_HEIGHT * roughness / roughness.std()
    return np.where(nearest < np.quantile(nearest, 1 - porosity), grains, 0)


def grey_scan(
    pores: Mask, noise: float = 9.0, seed: int = 0, grain_grey: Image | float = GRAIN_GREY
) -> Image:
    """A simulated 8-bit scan: dark pores and bright grains, blurred and noisy."""
    grey = ndimage.gaussian_filter(
        np.where(pores, PORE_GREY, grain_grey).astype(np.float32), BLUR_VOXELS
    )
    grey += noise * np.random.default_rng(seed).standard_normal(pores.shape, dtype=np.float32)
    scan: Image = np.clip(np.rint(grey), 0, 255).astype(np.uint8)
    return scan


def square_duct(width: int, length: int) -> Mask:
    """A square duct along z, in a wall one voxel thick."""
    return np.pad(np.ones((length, width, width), dtype=bool), [(0, 0), (1, 1), (1, 1)])
