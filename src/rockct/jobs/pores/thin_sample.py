"""Say when a sample is so thin that its faces, and not the rock, decide what flows."""

from collections.abc import Collection, Iterator

import numpy as np

from rockct.jobs.pores.segment_summary import SegmentSummary
from rockct.rounding import shown_beyond
from rockct.volume import Mask

FEWEST_PORES = 4
"""A side should be this many hydraulic diameters long. In a simulated rock, slabs of 3 had 2.5
times the k of the whole across them, and 0.6 times along them."""


def thin_sample_warnings(
    summary: SegmentSummary, pores: Mask, flowing: Collection[str]
) -> Iterator[str]:
    """Warn if a sample with sealed sides is only a few pores thick.

    `flowing` names the axes along which fluid crosses it.
    """
    if not (flowing and summary["surface_per_voxel"]):
        return
    diameter = 4 * summary["porosity"] / summary["surface_per_voxel"]
    thin = [
        name
        for axis, name in enumerate("zyx")
        if pores.shape[axis] < FEWEST_PORES * diameter and _cuts_rock(np.moveaxis(pores, axis, 0))
    ]
    if not thin:
        return
    effect = "So short a path has few throats, which raises k"
    if len(thin) > 1 or len(flowing) > 1:
        effect = "Its faces then matter more than its rock, and k may be far too high or too low"
    elif thin[0] not in flowing:
        effect = "Sealed sides so close together cut the paths, which lowers k"
    lengths = {name: pores.shape["zyx".index(name)] for name in thin}
    sides = ", ".join(f"{length} along {name}" for name, length in lengths.items())
    width = shown_beyond(diameter, ".0f", max(lengths.values()) / FEWEST_PORES)
    yield (
        f"The sample is only a few pores thick: they are about {width} voxels wide, and it "
        f"has {sides}. {effect}. For a rock's figures, use a larger volume."
    )


def _cuts_rock(layers: Mask) -> bool:
    """Whether more would lie beyond both faces. Not so with walls, tubes or a 2D image."""
    is_open = bool(layers[0].any() and layers[-1].any())
    return is_open and any((layer != layers[0]).any() for layer in layers[1:])
