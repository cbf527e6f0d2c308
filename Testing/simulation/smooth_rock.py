"""A smooth, rock-like medium that is the same at every resolution, and a simulated scan of it.

The pores are where a band-limited Gaussian random field on the unit cube is high. It tiles.
Arrays are [z, y, x]. At a side of 56 voxels the throats are about 4 voxels wide.
"""

from itertools import product

import numpy as np

WAVES = (1.5, 3.5)
"""The band, in waves per side."""
LEVEL = 0.8416
"""In standard deviations: a fifth of a Gaussian lies above it."""
PORE_GREY, GRAIN_GREY = 50.0, 170.0
TRUE_K_SIDE2 = {9: 1.523e-5, 11: 0.970e-5}
"""By seed: k along z between sealed sides, over the side squared, on fine grids; within 1 %."""


def level_set(seed, z, y, x, level=LEVEL):
    """Positive in the pores, on the grid spanned by three lists of coordinates."""
    fewest, most = WAVES
    waves = np.arange(-int(most), int(most) + 1)
    length = np.sqrt(sum(each**2 for each in np.ix_(waves, waves, waves)))
    # RandomState, since NumPy promises never to change its stream.
    real, imaginary = np.random.RandomState(seed).standard_normal((2, *length.shape))
    field = np.where((fewest < length) & (length < most), real + 1j * imaginary, 0)
    field += field[::-1, ::-1, ::-1].conj()
    field /= np.linalg.norm(field)
    for along in (z, y, x):
        field = np.tensordot(field, np.exp(2j * np.pi * np.outer(waves, along)), (0, 0))
    return field.real - level


def true_pores(side, seed, level=LEVEL):
    """True where a voxel's centre is in a pore."""
    centres = (np.arange(side) + 0.5) / side
    return level_set(seed, centres, centres, centres, level) > 0


def pore_share(side, seed, blur=0.8, level=LEVEL):
    """The share of 27 points in each voxel that is pore, after a Gaussian `blur` in voxels."""
    centres = (np.arange(side) + 0.5) / side
    points = [centres + shift / side for shift in (-1 / 3, 0, 1 / 3)]
    share = sum(level_set(seed, *each, level) > 0 for each in product(points, repeat=3)) / 27
    frequency2 = sum(each**2 for each in np.ix_(*[np.fft.fftfreq(side)] * 3))
    return np.fft.ifftn(np.fft.fftn(share) * np.exp(-2 * (np.pi * blur) ** 2 * frequency2)).real


def smooth_rock(side, seed, blur=0.8, noise=6.0, level=LEVEL):
    """The true pores, and an 8-bit scan of them with white `noise` in grey levels."""
    grey = GRAIN_GREY + (PORE_GREY - GRAIN_GREY) * pore_share(side, seed, blur, level)
    grey += noise * np.random.RandomState(seed + 1000).standard_normal(grey.shape)
    return true_pores(side, seed, level), np.rint(grey).clip(0, 255).astype(np.uint8)
