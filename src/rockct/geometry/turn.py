"""Whether a core shows the same texture in two scans on one grid, or has turned about its axis."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from rockct.geometry.outline_shift import SlicePair
from rockct.volume import FloatArray

ANGLES, RINGS = 180, 12
OUTERMOST_RING = 0.85
"""Of the core's radius, which keeps its edge out of the rings."""


@dataclass(frozen=True)
class TextureMatch:
    """How alike a core's texture is in two scans, as it lies and at the best turn.

    `contrast_hu` is the texture's standard deviation in the first scan, with its noise.
    """

    contrast_hu: float
    gain: float
    """The other scan's contrast over that."""
    correlation: float
    best_turn_degrees: float
    """Clockwise in the image."""
    turned_correlation: float


def match_texture(pairs: list[SlicePair]) -> TextureMatch:
    """Compare rings around the core's centre, each less its mean, and so without the cup."""
    one, other = np.concatenate([_rings(pair) for pair in pairs], axis=1)
    spectrum = np.sum(fft.rfft(other) * fft.rfft(one).conj(), axis=0)
    own, others = np.sum(one**2) + 1e-9, np.sum(other**2) + 1e-9
    correlations = fft.irfft(spectrum, ANGLES) / np.sqrt(own * others)
    best = int(correlations.argmax())
    return TextureMatch(
        contrast_hu=float(one.std()),
        gain=float(np.sqrt(others / own)),
        correlation=float(correlations[0]),
        best_turn_degrees=(best * 360 / ANGLES + 180) % 360 - 180,
        turned_correlation=float(correlations[best]),
    )


def _rings(pair: SlicePair) -> FloatArray:
    """Indexed [scan, ring, angle]."""
    row, column = np.argwhere(pair.core).mean(axis=0)
    outside = np.argwhere(np.pad(~pair.core, 1, constant_values=True)) - 1
    radius = np.hypot(*(outside - (row, column)).T).min()
    radii = radius * np.linspace(0.2, OUTERMOST_RING, RINGS)[:, np.newaxis]
    angles = np.arange(ANGLES) * 2 * np.pi / ANGLES
    points = [row + radii * np.sin(angles), column + radii * np.cos(angles)]
    rings = np.array(
        [ndimage.map_coordinates(each.hu, points, order=1) for each in (pair.one, pair.other)],
        dtype=float,
    )
    return np.asarray(rings - rings.mean(axis=-1, keepdims=True))
