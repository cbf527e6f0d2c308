"""Find the greys of the pores and of the main mineral.

A histogram's peaks mislead: fringes beside edges, clipped values and clay make peaks of their own,
and few or narrow pores make none. So a phase's grey is read where the image is flat, or deep within
the phase, and what is darker counts as another phase only if it is not that one's fringe.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.pores.grey import Axes, Greys, Probe, blurred, slope_of
from rockct.volume import Mask

FRINGE_VOXELS = 4
"""How far from an edge its fringes reach."""
CLEAR_NOISES = 4.0
"""Noise alone strays this far in 3 voxels of 100,000."""
LEAST_PORES = 0.0005
"""With a smaller share of clearly dark voxels, the sample shows no pores."""
LEAST_PHASE = 0.005
"""A smaller share of the sample, below a phase that may be the pores, is a streak or a bubble."""
LEAST_GRAINS = 0.04
"""Less than this of something bright is heavy mineral in a rock without pores, and not a foam."""
DISTINCT = 0.2
"""Greys that are closer than this share of the contrast are one phase."""
OTHER_SOLIDS = 0.02
"""With more than this share of the solid in other greys, each wall needs its own threshold."""
WIDEST_EDGES_VOXELS = 15
"""However blurred the image is, a grey region wider than this is no pair of edges."""
NARROWEST_EDGES_VOXELS = 5
"""However sharp the image is, smoothing makes a pair of edges this wide."""
EDGE_REACH = 1 - 2 * DISTINCT
"""The share of an edge's width over which its grey is that of neither phase."""
LEAST_GREY_IN_WINDOW = 0.75
"""Clay is speckled, so only this share of a window in it need be grey."""
SURELY_LEVEL, LEVEL_ENOUGH = 0.6, 0.8
"""Clay changes by less than these shares of the contrast across a window.

Where walls crowd, as in a throat, the change is more. The first shows that an image has clay at
all, and the second how far that reaches.
"""
LEAST_FRINGE = 0.05
"""A layer within a wall is a fringe if it is darker than its phase by this share of the
contrast."""
DEEPEST_SHARE = 0.03
"""A phase's grey is read from this share of it, the part that lies deepest."""
DEPTH_VOXELS = 2.5
"""Depth within a phase is judged by blurring it with a Gaussian this wide."""
FEWEST_VOXELS = 30
"""The grey of a rare phase is still read from this many voxels, so that noise averages out."""
LEAST_EDGE_RISE = 1.5
"""A pore has a grey nearby that is brighter by this many times what noise could give. A slow drift
has none."""
LEAST_PORES_AMONG_DARK, LEAST_DARKER_AMONG_DARK = 0.02, 0.15
"""Some fringes pass for a phase by chance. So this share of all the dark voxels must pass for the
first darker phase to be believed, and the second share for each further one."""
LEAST_TWIN_RISE = 0.4
"""A dip is a fringe if a grey nearby overshoots the grains by this share of its depth."""
EDGE_BAND = 0.25
"""Greys within this share of the contrast from halfway are those of an edge."""
STEEP_QUANTILE = 0.9
"""An edge's width is read from this quantile of the slopes, which is that of a plain wall."""
FULL_WINDOW = 200
"""A window is averaged in one byte a voxel to save memory, and this stands for all of it."""
HEIGHT_AT_ONE_SD = 0.61
"""A Gaussian falls to this share of its height in one standard deviation."""
DARK_QUANTILE = 0.1
"""A first guess at a darker phase's grey is this quantile of it, since blur brightens most of
it."""
CLAY_QUANTILE = 0.25
"""Clay's grey is this quantile of it, so that its darker patches count as solid too."""
THIN_GRAIN_QUANTILE = 0.75
"""Where no grain is thick enough to be flat, this quantile of what is bright stands for the grains'
grey, since blur dims most of it."""
MODE_QUANTILES = (0.001, 0.999)
"""The commonest grey is sought between these quantiles, so that stray voxels do not widen the
bins."""
BINS_PER_NOISE, MOST_BINS = 4, 4096
"""No peak is narrower than the noise, so bins this fine resolve it. A clean image could ask for any
number of them, hence the limit."""
PEAK_SPREADS = 2
"""A peak's grey is the median of the values within this many standard deviations of its top."""


@dataclass(frozen=True)
class Phases:
    """The greys of the pores and of the main mineral, with the pores dark.

    `darkest_solid` is that of clay, say, or else the same as `grain`.
    """

    pore: float
    grain: float
    darkest_solid: float
    is_solid_even: bool
    """Whether nearly all the solid has one grey."""
    wide_voxels: int
    """Two edges back to back, as in a narrow throat, are narrower than this."""
    clipped_share: float
    """Of the voxels deep in the pores: those at the image's lowest value."""

    @property
    def contrast(self) -> float:
        return self.grain - self.pore

    @property
    def halfway(self) -> float:
        return (self.pore + self.grain) / 2


def find_phases(probe: Probe) -> Phases:
    """Find the greys of pore and grain in an image.

    The search steps down from the commonest grey, phase by phase, until nothing is darker.
    """
    if not probe.axes or not probe.inside.any() or not np.ptp(probe.greys[probe.inside]):
        raise InputError("The sample has one grey value throughout, so it has no pores to find.")
    commonest, spread = _mode(probe.smooth[probe.flat], probe.noise)
    clear = CLEAR_NOISES * max(spread, probe.noise)
    brightest_near = ndimage.maximum_filter(probe.smooth, 2 * FRINGE_VOXELS + 1, axes=probe.axes)
    levels, darker = [commonest], _first_darker(probe, commonest, clear, brightest_near)
    while darker is not None:
        cut = (levels[-1] + float(np.quantile(probe.smooth[darker], DARK_QUANTILE))) / 2
        core = _core(probe, probe.smooth < cut)
        level = float(np.median(probe.greys[core]))
        if level > cut:
            break
        levels.append(level)
        darker = _next_darker(probe, level, commonest, clear, brightest_near)
    if len(levels) == 1:
        levels.insert(0, _brighter_level(probe, commonest, clear))
    core = _core(probe, probe.smooth < (levels[-1] + levels[-2]) / 2)
    pore, grain = _middle(probe.greys[core]), levels[0]
    contrast = grain - pore
    solid = probe.smooth[probe.flat & (probe.smooth > pore + DISTINCT * contrast)]
    is_other = np.abs(solid - grain) > max(DISTINCT / 2 * contrast, CLEAR_NOISES * probe.noise)
    wide_voxels = _wide_voxels(probe, pore, grain)
    clay = probe.inside & grey_regions(
        probe.smooth, (pore, grain), wide_voxels, probe.axes, SURELY_LEVEL
    )
    darkest = levels[-2]
    if probe.share(probe.near(clay, 1)) > LEAST_PHASE:
        darkest = min(darkest, float(np.quantile(probe.smooth[clay], CLAY_QUANTILE)))
    is_even = darkest == grain and np.count_nonzero(is_other) <= OTHER_SOLIDS * solid.size
    clipped = float(np.mean(probe.greys[core] == probe.greys[probe.inside].min()))
    return Phases(pore, grain, darkest, bool(is_even), wide_voxels, clipped)


def grey_regions(
    smooth: Greys,
    levels: tuple[float, float],
    wide_voxels: int,
    axes: Axes,
    steepest: float = LEVEL_ENOUGH,
) -> Mask:
    """The insides of wide regions between the two greys: clay, or another dark solid."""
    pore, grain = levels
    margin = DISTINCT * (grain - pore)
    between = (smooth > pore + margin) & (smooth < grain - margin)
    filled = ndimage.uniform_filter(between * np.uint8(FULL_WINDOW), wide_voxels, axes=axes)
    cores: Mask = between & (filled >= FULL_WINDOW * LEAST_GREY_IN_WINDOW)
    if cores.any():
        slope = ndimage.uniform_filter(slope_of(smooth, axes), wide_voxels, axes=axes)
        cores &= slope < steepest * (grain - pore) / wide_voxels
    return cores


def _wide_voxels(probe: Probe, pore: float, grain: float) -> int:
    """The odd number of voxels that two edges take when they lie back to back."""
    on_edge = probe.inside & (
        np.abs(probe.smooth - (pore + grain) / 2) < EDGE_BAND * (grain - pore)
    )
    steep = float(np.quantile(probe.slope[on_edge], STEEP_QUANTILE)) if on_edge.any() else 0
    edge_voxels = (grain - pore) / max(steep, probe.noise)
    width = 2 * round(EDGE_REACH * edge_voxels) + 1
    return min(max(width, NARROWEST_EDGES_VOXELS), WIDEST_EDGES_VOXELS)


def _first_darker(probe: Probe, level: float, clear: float, brightest_near: Greys) -> Mask | None:
    """The voxels of a phase that is darker than the commonest one."""
    dip = level - probe.smooth
    darker = probe.inside & (dip > clear)
    # A slow drift has no edge, and a fringe lies beside a rise that is larger than its dip.
    has_edge = brightest_near - probe.smooth > LEAST_EDGE_RISE * clear
    no_fringe = darker & has_edge & (probe.flat | (brightest_near - level < dip))
    least = max(LEAST_PORES, LEAST_PORES_AMONG_DARK * probe.share(darker & has_edge))
    return no_fringe if probe.share(no_fringe) > least else None


def _next_darker(
    probe: Probe, level: float, commonest: float, clear: float, brightest_near: Greys
) -> Mask | None:
    """The voxels of a phase that is darker still than the one at `level`."""
    dip, step = level - probe.smooth, max(clear, DISTINCT * (commonest - level))
    darker = probe.inside & (dip > step)
    if probe.share(darker) < LEAST_PHASE:
        return None
    if probe.share(darker & probe.flat) > LEAST_PHASE / 2:
        return darker & probe.flat
    if _is_lined(probe, level, commonest, np.abs(dip) < step):
        return None
    # A fringe in a throat has its bright twin across the wall.
    no_fringe = darker & (brightest_near - commonest < LEAST_TWIN_RISE * dip)
    is_phase = probe.share(no_fringe) > LEAST_DARKER_AMONG_DARK * probe.share(darker)
    return no_fringe if is_phase else None


def _is_lined(probe: Probe, level: float, grain: float, at_level: Mask) -> bool:
    """Whether the phase at `level` is darker just within its walls than further in."""
    phase = probe.smooth < (level + grain) / 2
    around = probe.inside & probe.near(~probe.near(~at_level, 1), FRINGE_VOXELS)
    for _ in range(FRINGE_VOXELS - 1):
        layer = phase & probe.near(~phase, 1)
        greys = probe.greys[layer & around]
        if greys.size and np.median(greys) < level - LEAST_FRINGE * (grain - level):
            return True
        phase &= ~layer
    return False


def _brighter_level(probe: Probe, pore: float, clear: float) -> float:
    """The grains' grey in a foam or a loose pack, where the pores are the commonest phase."""
    brighter = probe.inside & (probe.smooth > pore + clear)
    if probe.share(brighter & probe.flat) > LEAST_PHASE:
        level, _ = _mode(probe.smooth[brighter & probe.flat], probe.noise)
        grains = probe.inside & (probe.smooth > (pore + level) / 2)
        # Just beyond the noise lies no phase, but the tail of a drift.
        if level > pore + 2 * clear and probe.share(grains) > LEAST_GRAINS:
            return level
    if brighter.any():
        level = float(np.quantile(probe.smooth[brighter], THIN_GRAIN_QUANTILE))
        grains = probe.inside & (probe.smooth > (pore + level) / 2)
        if probe.share(grains) > LEAST_GRAINS:
            return _middle(probe.greys[_core(probe, grains)])
    raise InputError(
        "The histogram shows no pores: nothing is darker than the grains but for noise. They "
        "may be smaller than a voxel, or bright. Give --thresholds, or --bright-pores."
    )


def _core(probe: Probe, phase: Mask) -> Mask:
    """The voxels that lie deepest in a phase, beyond the reach of blur and fringes."""
    phase = phase & probe.inside
    depth = blurred(phase, DEPTH_VOXELS, probe.axes)
    share = min(1.0, max(DEEPEST_SHARE, FEWEST_VOXELS / np.count_nonzero(phase)))
    core: Mask = phase & (depth >= np.quantile(depth[phase], 1 - share))
    return core


def _middle(values: Greys) -> float:
    """The mean of the middle fifth: a median that does not keep to whole numbers."""
    return float(np.sort(values)[2 * values.size // 5 : 3 * values.size // 5 + 1].mean())


def _mode(values: Greys, noise: float) -> tuple[float, float]:
    """The commonest value, and the standard deviation that its peak's steeper side suggests."""
    low, high = np.quantile(values, MODE_QUANTILES) + CLEAR_NOISES * noise * np.array([-1, 1])
    bins = min(MOST_BINS, int(BINS_PER_NOISE * (high - low) / noise))
    counts, edges = np.histogram(values, bins, (low, high))
    heights = ndimage.gaussian_filter1d(counts.astype(float), BINS_PER_NOISE / 2, mode="constant")
    top, width = int(heights.argmax()), float(edges[1] - edges[0])
    fallen = np.flatnonzero(heights < HEIGHT_AT_ONE_SD * heights[top])
    spread = float(np.abs(fallen - top).min(initial=len(heights))) * width
    near = values[np.abs(values - edges[top] - width / 2) <= PEAK_SPREADS * spread]
    return float(np.median(near)), spread
