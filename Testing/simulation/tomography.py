"""The parallel-beam geometry, and the way from images to sinograms and back."""

from functools import cache

import numpy as np
from scipy import fft, ndimage, sparse

SIZE = 256
FOV_MM = 235.0
VIEWS = 240
CHANNELS = 384
THICKNESS_MM = 0.625
PIXEL_MM = FOV_MM / SIZE
THETA = (np.arange(VIEWS) + 0.5) * np.pi / VIEWS
CHANNEL_MM = (np.arange(CHANNELS) - (CHANNELS - 1) / 2) * PIXEL_MM
RAY_MM = (CHANNEL_MM[:, None] + np.array([-0.25, 0.25]) * PIXEL_MM).ravel()
"""Two rays cross each channel, so that an edge inside it averages as intensities do."""


def project(image):
    """Line integrals of an image in mm, indexed [channel, view]."""
    sums = (image.astype("f4").ravel() @ _rays()).reshape(CHANNELS, VIEWS)
    return ndimage.gaussian_filter1d(sums, 0.5, axis=0) * PIXEL_MM


def reconstruct(sinograms, sharp=False):
    """From mm of water, indexed [channel, view, image], to multiples of water, [image, y, x]."""
    padded = 2 * CHANNELS
    lag = np.abs(np.rint(fft.fftfreq(padded) * padded))
    # The ramp filter, sampled in space as Ramachandran and Lakshminarayanan's kernel.
    impulse = np.where(lag % 2, -1 / (np.pi * np.maximum(lag, 1)) ** 2, 0.0)
    impulse[0] = 0.25
    ramp = fft.rfft(impulse).real
    phase = np.pi * fft.rfftfreq(padded)
    if sharp:
        window = (1 + 1.2 * np.sin(2 * phase) ** 2) * np.cos(phase) ** 0.5
    else:
        window = np.cos(phase) ** 2
    gain = (np.nan_to_num(ramp * window) * np.pi / VIEWS / PIXEL_MM).astype("f4")[:, None, None]
    spectra = fft.rfft(sinograms.astype("f4"), padded, axis=0)
    filtered = fft.irfft(spectra * gain, axis=0)[:CHANNELS]
    return (_rays() @ filtered.reshape(CHANNELS * VIEWS, -1)).T.reshape(-1, SIZE, SIZE)


@cache
def _rays():
    """Pixels by rays; each pixel is shared between its two nearest channels in each view."""
    y, x = np.indices((SIZE, SIZE), "f4").reshape(2, -1, 1) - np.float32((SIZE - 1) / 2)
    middle = np.float32((CHANNELS - 1) / 2)
    place = x * np.cos(THETA, dtype="f4") + y * np.sin(THETA, dtype="f4") + middle
    channel = place.astype("i4")
    beyond = place - channel.astype("f4")
    ray = channel * VIEWS + np.arange(VIEWS, dtype="i4")
    weights = np.hstack([1 - beyond, beyond]).ravel()
    rays = np.hstack([ray, ray + VIEWS]).ravel()
    row_starts = 2 * VIEWS * np.arange(SIZE**2 + 1, dtype="i4")
    return sparse.csr_array((weights, rays, row_starts), (SIZE**2, CHANNELS * VIEWS))
