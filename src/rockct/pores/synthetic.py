"""Generated pore spaces, for the demo, the self-test and the tests."""

import numpy as np
from scipy import ndimage

from rockct.volume import Image, Mask


def random_rock(
    side: int, porosity: float, grain_voxels: tuple[float, float, float] = (3, 3, 3), seed: int = 0
) -> Mask:
    """A thresholded random field that tiles. Longer grains along an axis ease flow along it."""
    noise = np.random.default_rng(seed).standard_normal((side,) * 3, dtype=np.float32)
    field = ndimage.gaussian_filter(noise, grain_voxels, mode="wrap")
    pores: Mask = field < np.quantile(field, porosity)
    return pores


def grey_scan(pores: Mask, noise: float = 9.0, seed: int = 0) -> Image:
    """A simulated 8-bit scan: pores 50 and grains 170, blurred and noisy."""
    grey = ndimage.gaussian_filter(np.where(pores, 50.0, 170.0).astype(np.float32), 0.7)
    grey += noise * np.random.default_rng(seed).standard_normal(pores.shape, dtype=np.float32)
    scan: Image = np.clip(np.rint(grey), 0, 255).astype(np.uint8)
    return scan


def square_duct(width: int, length: int) -> Mask:
    """Along z, in a wall one voxel thick."""
    return np.pad(np.ones((length, width, width), dtype=bool), [(0, 0), (1, 1), (1, 1)])
