"""Beam hardening along a whole core: modelled in a few slices, and carried over to their like."""

from dataclasses import dataclass, replace

import numpy as np

from rockct.geometry.morphology import bounding_window
from rockct.geometry.projection import CoarseGrid
from rockct.progress import Progress, tracked
from rockct.static.calibration.rods import RodCalibration
from rockct.static.hardening.beams import GuessedBeams
from rockct.static.hardening.fit import HardeningFit, fit_hardening
from rockct.static.hardening.model import HardeningModel
from rockct.static.hardening.shape import CoarseSlice
from rockct.static.hardening.spectrum import Beam
from rockct.static.log import CoreLog
from rockct.static.readings import Readings
from rockct.static.regions.core import CORE_LABEL, EXCLUDED_LABEL, FIRST_ROD_LABEL
from rockct.static.regions.plan import Regions
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, IntArray, Mask, Scan, spread

FITTED_SLICES = 16
"""The model is fitted to this many slices, spread along the core."""
MOST_KEYS, MOST_CLEAN_KEYS = 28, 21
"""The model is slow, so it is run on a few key slices only. Some are kept for flagged slices."""
MARGIN_MM = 18.0
"""Around the core and the rods, to take in a barrel and a tray."""
NUDGE = 0.01
"""The relative change in the core's attenuation over which the error's slopes are taken."""
SIMILAR_SLICE_STEPS = np.array([0.05, 0.02, 0.05, 300.0])
"""Slices share a model within these: log attenuation, log of its ratio, log area, and mm."""
LEAST_ATTENUATION = 0.1
"""Of water's. It keeps the logarithm finite in a region that is nearly air."""
SAME_SLICE_STEPS = 0.1
"""In those steps. Keys nearer than this to a slice count about alike, and none infinitely."""


@dataclass(frozen=True, eq=False)
class Hardening:
    """The error that beam hardening leaves in each slice's CT numbers, and the fit behind it.

    `error_hu` is indexed [slice, region, energy]: the core, then the rods; low, then high.

    `gain` is the slope of the core's corrected CT numbers by its measured ones, for each slice.
    `unsettled` marks slices that no object would give, whose correction comes from unlike ones.
    """

    fit: HardeningFit
    error_hu: FloatArray
    gain: FloatArray
    unsettled: Mask

    @property
    def strength(self) -> float:
        return self.fit.model.strength

    def removed_from(self, readings: Readings) -> Readings:
        """The readings of the core and the rods, corrected for hardening."""
        low, high = np.moveaxis(self.error_hu, -1, 0)
        rods = readings.rods
        return replace(
            readings,
            low_hu=readings.low_hu - low[:, 0],
            high_hu=readings.high_hu - high[:, 0],
            rods=replace(rods, low_hu=rods.low_hu - low[:, 1:], high_hu=rods.high_hu - high[:, 1:]),
        )


def model_hardening(
    scans: tuple[Scan, Scan],
    regions: Regions,
    log: CoreLog,
    calibration: RodCalibration,
    guess: GuessedBeams,
    area_px: FloatArray,
    progress: Progress,
) -> Hardening:
    """Measure beam hardening from the core's cup, and work out its error in every slice.

    `scans` is (low, high), and `calibration` is on the rods as they were read.
    """
    has_core = np.isfinite(log.ct_hu)
    clean = has_core & (log.flags | calibration.values.flags == 0)
    clean = clean if clean.any() else has_core
    rows = spread(np.flatnonzero(clean).tolist(), FITTED_SLICES)
    reader = _CoarseReader(scans, regions, log.slices, rows, guess.beams)
    own, values = calibration.readings.rods, calibration.values
    # Smoothing would blur the shadow that each bed casts on the rods.
    rod_hu = np.where(
        values.used[..., np.newaxis],
        np.stack([own.low_hu, own.high_hu], axis=-1),
        np.stack([values.low_hu, values.high_hu], axis=-1),
    )
    fit = fit_hardening(
        reader.model,
        [reader.read(row) for row in tracked(rows, "Measuring beam hardening", progress)],
        [rod.physical for rod in calibration.rods],
        rod_hu[rows],
        knows_kv=guess.knows_kv,
    )
    error_hu = np.zeros((len(has_core), 1 + len(regions.rods), 2))
    gain = np.tile(np.eye(2), (len(has_core), 1, 1))
    unsettled = np.zeros(len(has_core), dtype=bool)
    if not fit.model.strength:
        return Hardening(fit, error_hu, gain, unsettled)

    # From here on the arrays hold only the slices with core. The model is run on the keys.
    matter = np.maximum(1 - np.c_[log.ct_low_hu, log.ct_hu][has_core] / AIR_HU, LEAST_ATTENUATION)
    at_low, at_high = matter.T
    logs = np.log(np.c_[at_high, at_low / at_high, area_px[has_core]])
    traits = np.c_[logs, log.position_mm[has_core]] / SIMILAR_SLICE_STEPS
    keys = _key_slices(traits, clean[has_core])
    key_rows = np.flatnonzero(has_core)[keys].tolist()
    modelled = [
        _error_and_slopes(fit.model, reader.read(row))
        for row in tracked(key_rows, "Correcting beam hardening", progress)
    ]
    at_keys, slopes, settled = map(np.array, zip(*modelled, strict=True))
    if not settled.any():
        unmeasured = HardeningFit(replace(fit.model, strength=0, scatter=0), np.inf, "unmeasured")
        return Hardening(unmeasured, error_hu, gain, unsettled)

    # Each key guesses each slice's error from its own slopes, and the nearest keys count most.
    # The indices are s for slice, k for key, r for region, and c and e for energy.
    change = matter[:, np.newaxis] / matter[keys] - 1
    guesses = at_keys + np.einsum("skc,kcre->skre", change, slopes)
    squared_steps = ((traits[:, np.newaxis] - traits[keys]) ** 2).sum(axis=-1)
    nearness = 1 / (SAME_SLICE_STEPS**2 + squared_steps) ** 2
    unsettled[has_core] = ~settled[nearness.argmax(axis=1)]
    nearness[:, ~settled] = 0
    # A clamp's shadow on a rod says nothing of the slices without one.
    trusted = np.isfinite(at_keys[..., 0])
    trusted[~clean[key_rows], 1:] = False
    weights = np.where(trusted, nearness[..., np.newaxis], 0)
    totals = weights.sum(axis=1, keepdims=True)
    weights /= np.where(totals > 0, totals, 1)
    error_hu[has_core] = np.einsum("skr,skre->sre", weights, np.nan_to_num(guesses))
    core_slopes = slopes[:, :, 0] / (-AIR_HU * matter[keys])[..., np.newaxis]
    gain[has_core] -= np.einsum("sk,kce->sec", weights[..., 0], core_slopes)
    return Hardening(fit, error_hu, gain, unsettled)


class _CoarseReader:
    """Reads a log's rows onto a coarse grid, which holds the regions of the `rows` given."""

    def __init__(
        self,
        scans: tuple[Scan, Scan],
        regions: Regions,
        slices: IntArray,
        rows: list[int],
        beams: tuple[Beam, Beam],
    ) -> None:
        self._scans, self._regions, self._slices = scans, regions, slices
        _, high = scans
        anywhere = np.logical_or.reduce([labels > 0 for _, _, labels in map(self._images, rows)])
        margin = round(MARGIN_MM / high.pixel_mm)
        down, across = (slice(p.start - margin, p.stop + margin) for p in bounding_window(anywhere))
        self.model = HardeningModel(
            CoarseGrid((down, across), high.shape), high.pixel_mm, beams, strength=1.0
        )

    def read(self, row: int) -> CoarseSlice:
        low, high, labels = self._images(row)
        shrink = self.model.grid.shrink
        wanted = [CORE_LABEL, *range(FIRST_ROD_LABEL, FIRST_ROD_LABEL + len(self._regions.rods))]
        shares = np.array([shrink(labels == label) for label in wanted])
        outline = shares[0] + shrink(labels == EXCLUDED_LABEL)
        return CoarseSlice(self.model.matter(low, high), shares, outline)

    def _images(self, row: int) -> tuple[Image, Image, Image]:
        index = int(self._slices[row])
        low, high = (scan.read(index) for scan in self._scans)
        assert low is not None
        assert high is not None
        return low, high, self._regions.labels(index, high, self._regions.core(index, high))


def _key_slices(traits: FloatArray, clean: Mask) -> list[int]:
    """Choose the slices to run the model on, until every other is within a step of one.

    Each next key is the slice least like those chosen. Clean slices are served first.
    """
    keys: list[int] = []
    distance = np.full(len(traits), np.inf)
    for among, most in ((clean, MOST_CLEAN_KEYS), (~clean, MOST_KEYS)):
        while len(keys) < most and (far := np.where(among, distance, 0)).max() > 1:
            keys.append(int(far.argmax()))
            distance = np.minimum(distance, np.linalg.norm(traits - traits[keys[-1]], axis=1))
    return keys


def _error_and_slopes(
    model: HardeningModel, coarse: CoarseSlice
) -> tuple[FloatArray, FloatArray, bool]:
    """The errors as [region, energy], their slopes, and whether the model settled on them.

    The slopes are by the core's relative change at each energy in turn.
    """
    error = model.error(coarse.matter)
    nudged = [
        model.error(coarse.matter * (1 + np.multiply.outer(each, coarse.outline)), error)
        for each in NUDGE * np.eye(2)
    ]
    means = np.array([coarse.means(each.total_hu) for each in (error, *nudged)])
    return means[0], (means[1:] - means[0]) / NUDGE, error.is_settled
