"""Tell pores from grains in a grey image, and measure how sure that is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.pores.cross_checks import edge_grey, rim_fraction, stray_fraction
from rockct.pores.filters import (
    GAUSSIAN_VOXELS,
    LEVELLING_REACH,
    Filter,
    Filtering,
    choose_filtering,
    levelling_gain,
    solid_insides,
)
from rockct.pores.grey import SMOOTH_VOXELS, Axes, GreyImage, Greys, Probe, blurred
from rockct.pores.growing import OUTSIDE, Regions, seeded
from rockct.pores.packed import PackedMask
from rockct.pores.phases import DISTINCT, Phases, find_phases
from rockct.progress import Progress, no_progress, tracked
from rockct.volume import FloatArray, Mask

SLAB_VOXELS = 16_000_000
"""The image is filtered in slabs of this size, which bounds the memory."""
LEAST_SLAB_MARGINS = 3
"""A slab is at least this many margins thick, since its margins are filtered twice."""
USUAL_SLAB_SLICES, BYTES_PER_SLAB_VOXEL, BYTES_PER_VOXEL = 90, 40, 2.3
"""These estimate the memory: a slab of wide slices with its margins, and the whole result."""
SURELY_SOLID, SPECK, NO_SEED = 0.6, 0.4, 0.26
"""These are shares of the way from the pores' grey to the nearby solid's.

Clay above the first is solid. A voxel that smooths to above the second is at most a speck, and is
raised to the third, which is just too bright to seed a pore.
"""
BRIGHTEST_CONTRASTS = 2.0
"""A grey is read as at most this many contrasts above that of the pores."""
LEAST_DOUBT, UNEVEN_DOUBT, CLIPPED_DOUBT = 0.025, 0.06, 0.15
"""A wall's grey may be off by these shares of the contrast, as found on simulated scans.

The first is for a good scan of one mineral, the second for one with fringes or several minerals,
and the third for one in which the pores' own grey is lost.
"""
MOSTLY_CLIPPED = 0.75
"""With this share of their deepest voxels at the lowest value, the pores' own grey is lost."""
TRIAL_SHIFT = 0.1
"""The threshold is moved by this share of the contrast, to see what hangs on it."""
PEAK_REACH = 1 / 8
"""The height of the histogram at a grey is summed over this share of the contrast on each side."""
HISTOGRAM_BINS, HISTOGRAM_QUANTILES = 256, (0.0002, 0.9998)
"""The histogram spans these quantiles of the greys, which leaves out stray voxels."""
BULK_QUANTILE, MOST_BULKS = 0.9, 4
"""It is at most this many times as wide as the greys up to that quantile, so that a few very bright
grains do not squeeze the rest into a few bins."""
LEAST_SPAN = 1e-6
"""An image of one grey still gets a histogram, as wide as this share of that grey."""


@dataclass(frozen=True, eq=False)
class Histogram:
    """How many of the filtered voxels have each grey."""

    values: FloatArray
    counts: FloatArray


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The pores of a grey image, with the measures of how sure they are.

    Greys are the image's own, and shares are of the sample.
    """

    pores: Mask
    thresholds: tuple[float, float]
    histogram: Histogram
    filtering: Filtering
    levels: tuple[float, float] | None
    """The greys of the pores and of the main mineral, if they could be found."""
    sample_voxels: int
    porosity: float
    porosity_range: tuple[float, float]
    """With none of the `doubtful` voxels, and with all of them."""
    doubtful: PackedMask
    """The voxels that change class within the threshold's uncertainty."""
    porosity_by_edges: float | None
    """With the threshold at the grey where the walls are steepest."""
    sensitivity: float
    """The change of porosity when the threshold moves by TRIAL_SHIFT."""
    between_fraction: float
    """Between the thresholds: edges, clay, and pores below resolution."""
    grey_phase_fraction: float
    """In wide regions that are neither pore nor main mineral, but between. They count as solid."""
    stray_fraction: float
    """Of the voxels deep in the pores: those far from the pores' grey."""
    rim_fraction: float
    """Of the pores: those beside a heavy mineral, whose dark fringe and streaks look alike."""
    are_pores_clipped: bool

    @property
    def has_pore_peak(self) -> bool:
        """Whether the pores' grey is commoner than that of a wall, halfway to the grains'."""
        if not self.levels:
            return False
        (pore, grain), values, counts = self.levels, self.histogram.values, self.histogram.counts
        at_pore, at_wall = (
            counts[np.abs(values - grey) <= PEAK_REACH * abs(grain - pore)].sum()
            for grey in (pore, (pore + grain) / 2)
        )
        return bool(at_pore > at_wall)


@dataclass(frozen=True)
class _Plan:
    """How every part of the image is treated. The pores are dark."""

    thresholds: tuple[float, float]
    contrast: float
    filtering: Filtering
    axes: Axes
    phases: Phases | None = None
    """None if the thresholds were given: they are then applied as they are."""

    @property
    def halfway(self) -> float:
        return sum(self.thresholds) / 2

    @property
    def are_pores_clipped(self) -> bool:
        """In an image without any noise, the pores have the lowest value by right."""
        return bool(
            self.phases and self.phases.clipped_share > MOSTLY_CLIPPED and self.filtering.noise
        )

    @property
    def reach(self) -> int:
        """How many voxels away a grey can change a voxel's seed."""
        if not self.phases or self.phases.is_solid_even:
            return self.filtering.reach
        return self.filtering.reach + self.phases.wide_voxels + LEVELLING_REACH

    def prepared(self, greys: Greys) -> tuple[Greys, Greys, Mask]:
        """The image filtered; that with all solids brought to one grey; and its grey regions."""
        if phases := self.phases:
            # A heavy mineral, sharpened, would have a rim as dark as a pore.
            greys = np.minimum(greys, phases.pore + BRIGHTEST_CONTRASTS * phases.contrast)
        image = self.filtering(greys, self.axes)
        if not phases or phases.is_solid_even:
            return image, image, np.zeros(image.shape, dtype=bool)
        smooth = blurred(greys, SMOOTH_VOXELS, self.axes)
        is_solid, grey = solid_insides(image, smooth, phases, self.axes)
        gain = levelling_gain(smooth, is_solid, phases, self.axes)
        # Specks in clay are no pores, but its walls are found like any other.
        grey = ndimage.maximum_filter(grey, phases.wide_voxels, axes=self.axes)
        solidity = (smooth - phases.pore) * gain / phases.contrast
        grey &= solidity > SURELY_SOLID
        levelled = np.where(is_solid | grey, phases.contrast, (image - phases.pore) * gain)
        # A speck that smoothing wipes out may join a pore, but seeds none.
        np.maximum(levelled, NO_SEED * phases.contrast, out=levelled, where=solidity > SPECK)
        grey &= smooth < phases.grain - DISTINCT * phases.contrast
        return image, (levelled + phases.pore).astype(np.float32, copy=False), grey


def segment(
    image: GreyImage,
    *,
    thresholds: tuple[float, float] | None = None,
    smoothing: Filter = "auto",
    progress: Progress = no_progress,
) -> Segmentation:
    """Tell the pores of a grey image from its grains, by growing both from seeds.

    Voxels at or below the first threshold seed the pores, and at or above the second the grains.

    Automatic thresholds lie a quarter of the way in from the greys of pore and grain, so that the
    classes meet halfway up an edge. Then a grey region wider than any edge is clay or microporous
    rock, and is seeded as grain too: no water flows through it at this scale.
    """
    progress("Measuring noise and blur", 0, 1)
    sign, probe = -1 if image.bright_pores else 1, image.probe()
    plan, phases = _plan(probe, _signed(thresholds, sign) if thresholds else None, smoothing)
    filtered, levelled, _ = plan.prepared(probe.greys)
    edge_level = edge_grey(probe, levelled, plan.halfway, plan.contrast)
    doubt = _doubt(plan, edge_level)
    histogram = _histogram(filtered[probe.inside], sign)
    stray = stray_fraction(probe, levelled < plan.halfway, plan.phases) if plan.phases else 0.0
    rim = rim_fraction(probe, levelled < plan.halfway, plan.phases) if plan.phases else 0.0
    del probe, filtered, levelled

    regions = Regions(image.voxels.shape, in_plane=-3 not in image.axes)
    doubtful, (low, high) = PackedMask.empty(image.voxels.shape), plan.thresholds
    shift = TRIAL_SHIFT * plan.contrast
    trials = (plan.halfway - shift, plan.halfway, plan.halfway + shift, edge_level or 0.0)
    # `below` counts the voxels under each trial threshold. The last counts only with an edge level.
    below, total, between, grey_phase = np.zeros(len(trials)), 0, 0, 0
    for slices, kept in tracked(list(_slabs(image, plan.reach)), "Filtering", progress):
        filtered, levelled, grey = plan.prepared(image.greys(slices))
        inside, classes = image.inside(slices), seeded(levelled, low, high)
        grey_phase += int(np.count_nonzero(grey[kept] & inside[kept]))
        classes[~inside] = OUTSIDE
        regions.classes[slices][kept] = classes[kept]
        for index in range(len(classes))[kept]:
            plane, within = levelled[index], inside[index]
            doubtful.mark(slices.start + index, within & (np.abs(plane - plan.halfway) < doubt))
            below += [np.count_nonzero(within & (plane < trial)) for trial in trials]
            total += int(np.count_nonzero(inside[index]))
            is_between = (filtered[index] > low) & (filtered[index] < high)
            between += int(np.count_nonzero(inside[index] & is_between))
    pores = regions.grow(progress)
    porosity = int(np.count_nonzero(pores)) / total
    tighter, halfway, wider, by_edges = (below / total).tolist()
    losable, gainable = _doubtful_counts(pores, doubtful)
    return Segmentation(
        pores=pores,
        thresholds=_signed(plan.thresholds, sign),
        histogram=histogram,
        filtering=plan.filtering,
        levels=(sign * phases.pore, sign * phases.grain) if phases else None,
        sample_voxels=total,
        porosity=porosity,
        porosity_range=(porosity - losable / total, porosity + gainable / total),
        doubtful=doubtful,
        porosity_by_edges=None if edge_level is None else max(0, porosity + by_edges - halfway),
        sensitivity=(wider - tighter) / 2,
        between_fraction=between / total,
        grey_phase_fraction=grey_phase / total,
        stray_fraction=stray,
        rim_fraction=rim,
        are_pores_clipped=plan.are_pores_clipped,
    )


def working_bytes(shape: tuple[int, ...]) -> float:
    """The memory that `segment` takes, at most, beside the image itself."""
    slab_voxels = max(SLAB_VOXELS, USUAL_SLAB_SLICES * shape[1] * shape[2])
    voxels = math.prod(shape)
    return BYTES_PER_VOXEL * voxels + BYTES_PER_SLAB_VOXEL * min(slab_voxels, voxels)


def _signed(thresholds: tuple[float, float], sign: int) -> tuple[float, float]:
    """Convert thresholds between the greys of the image and those in which the pores are dark."""
    return thresholds if sign > 0 else (-thresholds[1], -thresholds[0])


def _plan(
    probe: Probe, given: tuple[float, float] | None, smoothing: Filter
) -> tuple[_Plan, Phases | None]:
    """Choose the thresholds and the filter. Given thresholds need no phases to be found."""
    try:
        phases = find_phases(probe)
    except InputError:
        if not given:
            raise
        # Automatic thresholds lie half of the contrast apart, so given ones are taken to as well.
        contrast = max(2 * (given[1] - given[0]), float(probe.greys.std()))
        return _Plan(given, contrast, Filtering(smoothing, GAUSSIAN_VOXELS), probe.axes), None
    filtering = choose_filtering(smoothing, probe, phases)
    if given:
        return _Plan(given, phases.contrast, filtering, probe.axes), phases
    thresholds = (phases.pore + phases.contrast / 4, phases.grain - phases.contrast / 4)
    return _Plan(thresholds, phases.contrast, filtering, probe.axes, phases), phases


def _doubt(plan: _Plan, edge_level: float | None) -> float:
    """How far off the threshold may be, in greys."""
    # Fringes make an edge steeper than any blur would leave it.
    is_plain = plan.filtering.blur_voxels > 0 and (not plan.phases or plan.phases.is_solid_even)
    share = LEAST_DOUBT if is_plain else UNEVEN_DOUBT
    least = (CLIPPED_DOUBT if plan.are_pores_clipped else share) * plan.contrast
    # The second method has errors of its own, so only half of a disagreement is laid on the first.
    return least if edge_level is None else max(least, abs(edge_level - plan.halfway) / 2)


def _slabs(image: GreyImage, reach: int) -> Iterator[tuple[slice, slice]]:
    """Runs of slices with a margin for the filters, and the part of each that is not margin."""
    count, margin = len(image.voxels), reach if -3 in image.axes else 0
    step = max(1, LEAST_SLAB_MARGINS * margin, SLAB_VOXELS // image.voxels[0].size)
    for start in range(0, count, step):
        first = max(0, start - margin)
        yield slice(first, start + step + margin), slice(start - first, start + step - first)


def _doubtful_counts(pores: Mask, doubtful: PackedMask) -> tuple[int, int]:
    """How many doubtful voxels are pore, and how many are not."""
    among_pores = total = 0
    for index, plane in enumerate(pores):
        marked = doubtful.plane(index)
        among_pores += int(np.count_nonzero(marked & plane))
        total += int(np.count_nonzero(marked))
    return among_pores, total - among_pores


def _histogram(values: Greys, sign: int) -> Histogram:
    """Count the greys for the report's figure. `sign` brings them back to the image's own."""
    low, high = np.quantile(values, HISTOGRAM_QUANTILES).astype(float)
    bulk = float(np.quantile(values, BULK_QUANTILE)) - low
    high = max(min(high, low + MOST_BULKS * bulk), low + LEAST_SPAN * abs(low))
    bins = HISTOGRAM_BINS
    # Whole greys need as many of them in each bin, or the histogram is a comb.
    if np.mean(values == np.rint(values)) > 0.5:
        width = np.ceil((high - low + 1) / bins)
        bins, low = int((high - low) // width) + 1, np.floor(low) - 0.5
        high = low + bins * width
    counts, edges = np.histogram(values.astype(float), bins, (low, high))
    return Histogram(sign * (edges[1:] + edges[:-1]) / 2, counts.astype(float))
