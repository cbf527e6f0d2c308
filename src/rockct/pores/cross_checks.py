"""Measures by which a segmentation checks itself."""

import numpy as np

from rockct.pores.filters import WALL_VOXELS
from rockct.pores.grey import Greys, Probe, slope_of
from rockct.pores.phases import CLEAR_NOISES, FRINGE_VOXELS, LEAST_PHASE, Phases
from rockct.volume import Mask

STRAY_CONTRAST = 0.15
"""Cupping usually moves the pores' grey by less than this share of the contrast."""
HEAVY_CONTRASTS = 2.5
"""A mineral this many contrasts above the pores' grey may have a fringe as dark as a pore."""
STEEPEST_COUNTED = 0.9
"""Slopes are cut off at this quantile, so that a heavy mineral's few walls do not outweigh the
rest."""
SLOPE_POWER = 4
"""A grey is weighted by this power of its slope, so that a wall's middle counts and its flanks
hardly do."""


def edge_grey(probe: Probe, image: Greys, halfway: float, contrast: float) -> float | None:
    """The grey at which the pores' walls are steepest. It needs no exact grey of either phase."""
    pores = image < halfway
    image = np.clip(image, halfway - contrast, halfway + contrast)
    walls = probe.near(pores, WALL_VOXELS) & probe.near(~pores, WALL_VOXELS)
    walls &= ~probe.near(~probe.inside, WALL_VOXELS)
    if not walls.any():
        return None
    slope = slope_of(image, probe.axes)[walls].astype(float)
    weights = np.minimum(slope, np.quantile(slope, STEEPEST_COUNTED)) ** SLOPE_POWER
    return float(np.average(image[walls], weights=weights)) if weights.any() else None


def stray_fraction(probe: Probe, pores: Mask, phases: Phases) -> float:
    """The share of the pores' insides that is far from their grey, as a mineral would be."""
    deep = probe.inside & ~probe.near(~pores, FRINGE_VOXELS - 1)
    if probe.share(deep) < LEAST_PHASE:
        return 0.0
    limit = max(CLEAR_NOISES * probe.noise, STRAY_CONTRAST * phases.contrast)
    return float(np.mean(np.abs(probe.smooth[deep] - phases.pore) > limit))


def rim_fraction(probe: Probe, pores: Mask, phases: Phases) -> float:
    """The share of the pores that lies beside a heavy mineral."""
    heavy = probe.smooth > phases.pore + HEAVY_CONTRASTS * phases.contrast
    if not heavy.any() or not (pores := pores & probe.inside).any():
        return 0.0
    return float(probe.near(heavy, FRINGE_VOXELS)[pores].mean())
