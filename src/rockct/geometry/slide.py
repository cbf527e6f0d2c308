"""How far a core lies apart along its axis in two scans on one even grid.

What is matched is the change from slice to slice, around the few places where the core changes
most. Texture decides where there is any, since no change of mineral can mimic it; otherwise the
steps in the core's mean do.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from rockct.geometry.core_signature import Signatures
from rockct.geometry.noise import robust_sd
from rockct.volume import FloatArray, spread

SCOUTS, PLACES, AROUND = 24, 4, 6
"""Slices read to find the places; the places; and the slices read on either side of each."""
NEAR_SLICES = 2
MEAN, TEXTURE = slice(0, 1), slice(1, None)
"""The parts of a signature."""
TEXTURE_MATCH, MEAN_MATCH, PLAIN_MATCH = 0.35, 0.75, 0.85
"""Correlations. Hundreds of cells agree by chance far less than a few steps in the mean do."""
CHANCE_SD = 8.0
"""A match of textures must exceed this many times the scatter that independent cells would give."""
LEAST_STEP_HU = 15.0
"""A scanner's own drift, and the shadows of clamps, stay below this."""
CLEAR_STEP_HU, COINCIDENT = 100.0, 0.4
"""Steps of this size are beds. In scans that have not slid, their places correlate above this."""
LEAST_BOUNDARIES = 3
"""Two boundaries fall on two others by chance too often."""
PATTERN_MATCH, PATTERN_LEAD = 0.6, 0.2
"""So do more, unless their places correlate this well, and this much better than elsewhere."""
LEAST_SD_SLICES = 0.04
"""What taking the rock to change linearly between slices costs, even without noise."""
GAINS = (0.5, 4.0)
"""A step at low energy over the same step at high energy: 1 for pores, up to 3 for minerals."""
SHARED_SLICES = 3.0
"""Errors at slices nearer than this are taken to have one cause."""
FEWEST_SLICES = 4
"""A shorter scan has too few changes between slices to match."""
RIVAL_SLACK, RIVAL_SHARE = 0.02, 0.7
"""Another lag rivals the best if its correlation falls short of 1 by at most twice as much, plus
the slack, and is at least this share of the best one."""
FARTHEST_SLICES = 1.5
"""A refinement that leads farther than this from its whole lag contradicts it."""


@dataclass(frozen=True)
class Slide:
    """How far a core has slid: the second scan shows at `n + slices` what the first does at `n`."""

    slices: float | None = None
    sd_slices: float = np.inf
    disagrees: bool = False
    """There are clear beds, and they are neither in the same place nor found elsewhere."""


@dataclass(frozen=True, eq=False)
class _Stretch:
    """The signatures [slice, number] of one place; `other` has `reach` more slices at each end."""

    one: FloatArray
    other: FloatArray
    reach: int

    def other_at(self, lag: int) -> FloatArray:
        return self.other[self.reach + lag : self.reach + lag + len(self.one)]

    def part(self, numbers: slice) -> "_Stretch":
        return _Stretch(self.one[:, numbers], self.other[:, numbers], self.reach)


def find_slide(one: Signatures, other: Signatures, reach: int) -> Slide:
    """The slide within `reach` slices either way. `one` is the scan at the higher energy."""
    if len(one) < FEWEST_SLICES:
        return Slide()
    places = _places_of_change(one)

    def stretches(within: int) -> list[_Stretch]:
        wide = within + 1
        return [
            _Stretch(one.over(at), other.over(range(at.start - wide, at.stop + wide)), wide)
            for at in places
        ]

    # Most cores have not moved, and a plain match in place spares reading any further.
    near = _best_match(stretches(NEAR_SLICES), least=PLAIN_MATCH)
    if near.slices is not None and abs(near.slices) < 0.5:
        return near
    return _best_match(stretches(max(NEAR_SLICES, min(reach, len(one) - 3))), least=0.0)


def _places_of_change(scan: Signatures) -> list[range]:
    """Stretches around the greatest changes, which halving finds between scouting slices."""
    if len(scan) <= SCOUTS + PLACES * 2 * AROUND:
        return [range(len(scan))]

    def change(first: int, last: int) -> float:
        difference = scan.at(last) - scan.at(first)
        return float(np.nan_to_num(np.hypot(difference[0], difference[TEXTURE].std())))

    scouts = [0, *spread(range(1, len(scan) - 1), SCOUTS), len(scan) - 1]
    chosen: set[int] = set()
    for first, last in sorted(pairwise(scouts), key=lambda ends: -change(*ends))[:PLACES]:
        while last - first > 1:
            middle = (first + last) // 2
            if change(first, middle) > change(middle, last):
                last = middle
            else:
                first = middle
        chosen.update(range(max(0, last - AROUND), min(len(scan), last + AROUND)))
    starts = sorted(index for index in chosen if index - 1 not in chosen)
    ends = sorted(index for index in chosen if index + 1 not in chosen)
    return [range(start, end + 1) for start, end in zip(starts, ends, strict=True)]


def _best_match(stretches: list[_Stretch], least: float) -> Slide:
    """The slide by the texture if that correlates by `least`, or else by the steps in the mean."""
    textures = [each.part(TEXTURE) for each in stretches]
    changes = np.concatenate([_changes(each.one) for each in textures])
    by_chance = CHANCE_SD / np.sqrt(1 + np.count_nonzero(changes))
    lag = _whole_lag(textures, max(least, TEXTURE_MATCH, by_chance))
    if lag is not None and (slide := _refined(textures, lag)).slices is not None:
        return slide

    means = [each.part(MEAN) for each in stretches]
    steps = np.concatenate([_changes(each.one) for each in means]).ravel()
    noise_hu = np.median(changes.std(axis=1)) / np.sqrt(changes.shape[1])
    if np.abs(steps).max() < max(LEAST_STEP_HU, 2 * CHANCE_SD * noise_hu):
        return Slide()

    reach = means[0].reach
    by_lag = {
        lag: np.concatenate([_changes(each.other_at(lag)) for each in means]).ravel()
        for lag in range(1 - reach, reach)
    }
    by_pattern = _lag_of_pattern(steps, by_lag)
    lag = _whole_lag(means, max(least, MEAN_MATCH))
    if lag is not None and (lag == 0 or _is_credible(lag, steps, by_lag, by_pattern)):
        return _refined(means, lag)
    if by_pattern is not None and (slide := _refined(means, by_pattern)).slices is not None:
        return slide
    is_clear = np.abs(steps).max() > CLEAR_STEP_HU
    return Slide(disagrees=bool(is_clear and _coincidence(steps, by_lag[0]) < COINCIDENT))


def _is_credible(
    lag: int, steps_hu: FloatArray, by_lag: dict[int, FloatArray], by_pattern: int | None
) -> bool:
    """Whether a match is more than one large step laid on another bed's."""
    least_gain, most_gain = GAINS
    if not least_gain < steps_hu @ by_lag[lag] / (steps_hu @ steps_hu) < most_gain:
        return False
    rivals = [each for each in (0, by_pattern) if each is not None and abs(each - lag) > 1]
    return not any(
        merit(steps_hu, by_lag[rival]) > merit(steps_hu, by_lag[lag])
        for rival in rivals
        for merit in (_coincidence, _shared_boundaries)
    )


def _lag_of_pattern(steps_hu: FloatArray, by_lag: dict[int, FloatArray]) -> int | None:
    """The one lag at which several boundaries fall together, however unlike their steps are."""
    scores = {}
    for lag, other_hu in by_lag.items():
        score = _coincidence(steps_hu, other_hu)
        if _shared_boundaries(steps_hu, other_hu) >= LEAST_BOUNDARIES and np.isfinite(score):
            scores[lag] = score
    if not scores:
        return None
    best = max(scores, key=scores.__getitem__)
    rival = max((score for lag, score in scores.items() if abs(lag - best) > 1), default=0.0)
    return best if scores[best] > max(PATTERN_MATCH, rival + PATTERN_LEAD) else None


def _shared_boundaries(steps_hu: FloatArray, other_steps_hu: FloatArray) -> int:
    both_step = np.minimum(np.abs(steps_hu), np.abs(other_steps_hu)) > LEAST_STEP_HU
    return int(ndimage.label(both_step)[1])


def _changes(signatures: FloatArray) -> FloatArray:
    """The change across two slices, so that half a slice's slide matches; 0 if one is missing."""
    return np.nan_to_num(signatures[2:] - signatures[:-2])


def _coincidence(steps_hu: FloatArray, other_steps_hu: FloatArray) -> float:
    """The correlation of where two scans step, with little regard to how far and none to which way.

    A change of mineral may step up at one energy and down at the other.
    """
    is_shared = (steps_hu != 0) & (other_steps_hu != 0)
    sizes = np.log1p(np.abs([steps_hu, other_steps_hu]) / LEAST_STEP_HU)
    if np.count_nonzero(is_shared) < 2 * AROUND:  # too few slices to tell
        return np.nan
    (one, shared), (_, other) = np.cov(sizes[:, is_shared])
    return float(shared / np.sqrt(one * other + 1e-12))


def _whole_lag(stretches: list[_Stretch], least: float) -> int | None:
    """The lag that correlates best, if by `least` and without a rival. No lag wins a tie."""
    reach = stretches[0].reach
    shared, energy, own = np.zeros(2 * reach + 1), np.zeros(2 * reach + 1), 0.0
    for stretch in stretches:
        one, other = _changes(stretch.one), _changes(stretch.other)
        products = one @ other.T
        shared += [np.trace(products, offset) for offset in range(2 * reach + 1)]
        energy += np.convolve(np.sum(other**2, axis=1), np.ones(len(one)), mode="valid")
        own += float(np.sum(one**2))
    correlations = shared / np.sqrt(own * energy + 1e-12)
    best = correlations.max()
    if best < least:
        return None
    is_close = correlations >= max(1 - 2 * (1 - best) - RIVAL_SLACK, RIVAL_SHARE * best)
    around = np.pad(correlations, 1, constant_values=-1)
    is_peak = (correlations >= around[:-2]) & (correlations > around[2:])
    lags = np.flatnonzero(is_close & is_peak) - reach
    if 0 in lags:
        return 0
    return int(lags[0]) if len(lags) == 1 and abs(lags[0]) < reach else None


def _refined(stretches: list[_Stretch], lag: int) -> Slide:
    """The fraction of a slice at which neither scan's changes lead the other's."""
    here = _leads(stretches, lag)
    direction = 1 if here.sum() > 0 else -1
    beside = _leads(stretches, lag + direction)
    slope = direction * (here.sum() - beside.sum())
    if slope <= 0 or (share := abs(here.sum()) / slope) > FARTHEST_SLICES:
        return Slide()
    # What each place says against the result shows both noise and changes of mineral.
    left = (1 - share) * here + share * beside
    apart = np.subtract.outer(np.arange(len(left)), np.arange(len(left))) / SHARED_SLICES
    variance = max(0.0, left @ np.exp(-0.5 * apart**2) @ left) + _noise_variance(stretches, lag)
    sd_slices = np.hypot(np.sqrt(variance) / slope, LEAST_SD_SLICES)
    return Slide(float(lag + direction * share), float(sd_slices))


def _leads(stretches: list[_Stretch], lag: int) -> FloatArray:
    """At each slice, how far the first scan's changes come before the other's.

    It is 0 wherever the two change together, by whatever factor their contrasts differ.
    """
    leads = []
    for stretch in stretches:
        one, other = np.diff(stretch.one, axis=0), np.diff(stretch.other_at(lag), axis=0)
        leads.append(np.nansum(one[:-1] * other[1:] - one[1:] * other[:-1], axis=1))
    return np.concatenate(leads)


def _noise_variance(stretches: list[_Stretch], lag: int) -> float:
    """The noise in the sum of the leads, which a lone step cannot show by its own scatter."""
    one = np.concatenate([np.diff(each.one, axis=0) for each in stretches])
    other = np.concatenate([np.diff(each.other_at(lag), axis=0) for each in stretches])
    is_known = np.isfinite(one + other).all(axis=1)
    one, other = one[is_known], other[is_known]
    gain = np.sum(one * other) / (np.sum(one**2) + 1e-12)
    noise = robust_sd((other - gain * one).ravel()) / np.sqrt(2)
    weights = np.diff(_changes(np.pad(one, ((2, 2), (0, 0)))), axis=0)
    return float(noise**2 * np.sum(weights**2))
