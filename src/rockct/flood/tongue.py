"""The gravity tongue: injected fluid that runs ahead along the top or the bottom of the plug."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.flood.saturation import weighted_mean
from rockct.volume import FloatArray

Side = Literal["top", "bottom"]
LEAST_CONTRAST = 0.1
"""In saturation, between the upper and the lower half, over a stretch one diameter long."""
LEAST_EXPLAINED = 0.7
"""Height must explain this share of the cross-section's variance, as it does not for a channel."""
LAYERS = 6
"""The cross-section is judged in so many layers, from its bottom to its top."""
MOST_REVERSAL = 0.25
"""From layer to layer the gain may step back by this share of its range; more is bedding."""
OTHER_ROCK = 0.05
"""A swept half that is more porous by this share is better rock, which explains its lead."""
LEAST_LEVEL = 0.5
"""The share of the vertical that must lie in the slices' plane. An upright plug has no tongue."""


@dataclass(frozen=True, eq=False)
class Tongue:
    """Where the injected fluid leads, and the oil saturation of each half along that stretch."""

    along: Side
    top_so: float
    bottom_so: float
    from_mm: float
    to_mm: float
    side_view: FloatArray
    """Oil saturation [layer, slice], from the top down and averaged from side to side."""

    @property
    def contrast(self) -> float:
        return abs(self.top_so - self.bottom_so)


def heights(pores: FloatArray, ijk_to_lps: FloatArray, up_lps: FloatArray) -> FloatArray | None:
    """Each block's height above its slice's middle, in blocks; None if the plug stands upright.

    `pores` is [slice, row, column], and 0 outside the plug.
    """
    along_row, along_column = (ijk_to_lps[:3, :2] / np.linalg.norm(ijk_to_lps[:3, :2], axis=0)).T
    up = np.array([along_column @ up_lps, along_row @ up_lps])
    if np.linalg.norm(up) < LEAST_LEVEL:
        return None
    height = np.tensordot(up / np.linalg.norm(up), np.indices(pores.shape[1:]), 1)
    inside = pores > 0
    middles = (height * inside).sum(axis=(1, 2)) / np.maximum(inside.sum(axis=(1, 2)), 1)
    return np.asarray(height - middles[:, np.newaxis, np.newaxis])


def find_tongue(
    so: FloatArray,
    gain: FloatArray,
    pores: FloatArray,
    height: FloatArray,
    positions_mm: FloatArray,
    diameter_mm: float,
    along: Side,
) -> Tongue | None:
    """The tongue in one scan, on the side to which gravity would take the injected fluid, or None.

    Arrays are of blocks, [slice, row, column]. `gain` is the rise in the injected fluid's
    saturation since its front entered, so whatever the rock held before cancels.
    """
    weights = np.where(np.isfinite(gain), pores, 0)
    toward = height if along == "top" else -height
    leading, lagging = weights * (toward > 0), weights * (toward < 0)
    lead = np.nan_to_num(
        weighted_mean(gain, leading, (1, 2)) - weighted_mean(gain, lagging, (1, 2))
    )
    count = max(1, int(np.count_nonzero(positions_mm < diameter_mm)))
    start = int(np.convolve(lead, np.ones(count), "valid").argmax())
    stretch = slice(start, start + count)
    if lead[stretch].mean() < LEAST_CONTRAST:
        return None
    leading_pores, lagging_pores = (
        half[stretch][half[stretch] > 0].mean() for half in (leading, lagging)
    )
    if leading_pores > (1 + OTHER_ROCK) * lagging_pores:
        return None
    # Less each slice's mean, so that the front's place along the plug does not count.
    level = weighted_mean(gain, weights, (1, 2))[:, np.newaxis, np.newaxis]
    across = weighted_mean((gain - level)[stretch], weights[stretch], (0,))
    if not _is_stratified(across, weights[stretch].sum(axis=0), toward[stretch].mean(axis=0)):
        return None
    top_so, bottom_so = (
        float(np.clip(weighted_mean(so[stretch], (weights * half)[stretch], (0, 1, 2)), 0, 1))
        for half in (height > 0, height < 0)
    )
    reach_mm = positions_mm[stretch]
    view = _side_view(so, weights, height)
    return Tongue(along, top_so, bottom_so, float(reach_mm[0]), float(reach_mm[-1]), view)


def _side_view(so: FloatArray, weights: FloatArray, height: FloatArray) -> FloatArray:
    layer = np.floor(height + 0.5)
    present = np.unique(layer[weights > 0])[::-1]
    return np.array([weighted_mean(so, weights * (layer == each), (1, 2)) for each in present])


def _is_stratified(across: FloatArray, weights: FloatArray, toward: FloatArray) -> bool:
    """Whether a cross-section's gain depends on height alone, and rises one way with it."""
    inside = weights > 0
    across, weights, toward = across[inside], weights[inside], toward[inside]
    layer = np.digitize(toward, np.linspace(toward.min(), toward.max(), LAYERS + 1)[1:-1])
    present, layer = np.unique(layer, return_inverse=True)
    labels = np.arange(len(present))
    means = ndimage.sum(across * weights, layer, labels) / ndimage.sum(weights, layer, labels)
    mean = np.average(across, weights=weights)
    explained = weights @ (means[layer] - mean) ** 2 / (weights @ (across - mean) ** 2)
    reversal = (np.maximum.accumulate(means) - means).max()
    return bool(explained >= LEAST_EXPLAINED and reversal <= MOST_REVERSAL * np.ptp(means))
