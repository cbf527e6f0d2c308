"""Check plugs against a log: are their depths shifted, and is any of them wrong?"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.static.calibration.anchor import BONE_POWER, POWER, Anchor
from rockct.static.calibration.anchor_fit import (
    LIMESTONE_RHO_PEF,
    PLUG_SD,
    QUARTZ_RHO_PEF,
    SECTION_MM,
    USUAL_RHOB,
    PlugFit,
    fit_plugs,
    line_terms,
    own_variance,
)
from rockct.static.calibration.anchor_sites import SiteReader, Sites
from rockct.volume import FloatArray, Mask

LEAST_TO_SEEK_SHIFT = 8
"""With fewer plugs, some shift among the hundreds tried fits by chance."""
MOST_SHIFT_MM, SHIFT_STEP_MM = 1000.0, 2.5
LEAST_SHARE_KEPT = 0.75
"""Of the plugs: a shift may not win by pushing them off the log."""
CLEARLY_BETTER = 0.6
"""Of the misfit without a shift."""
LEAST_SHIFT_EVIDENCE = 8.0
"""A log likelihood ratio: odds of 30 to 1 for the best of a hundred independent shifts."""
EQUALLY_GOOD_MISFIT = 1.05
"""A multiple of the least misfit. The plugs cannot choose among shifts that fit this well."""

LEAST_TO_REMAIN = 4
"""Three plugs fix the line, so it takes a fourth to show that they agree."""
MOST_OUTLYING_SHARE = 0.25
"""If more of the plugs than this disagree with the log, the fault is hardly theirs."""
OUTLIER_SDS = 3.5
"""One good plug in 2,000 lies further out."""
ALIKE_MISS_SDS = OUTLIER_SDS / 2
"""Two neighbours whose misses differ by less than this miss the log alike."""
LOOSE_RIDGE = 0.01
"""Noise over error, squared: it only keeps a line through like plugs from being singular."""

LEAST_BONE_RISE = 0.15
"""In g/cm3, from quartz to limestone. In a smaller error the shape matters little."""
MOST_BONE_AT_QUARTZ = 0.08
"""Of that rise. Simulated off-focal radiation leaves twice this, and a bone correction none."""
FITTED_UNKNOWNS = 3
"""The shift and the line's two terms, each of which uses up a plug's evidence."""
REWEIGHTINGS = 4
"""Rounds of weighted least squares, which approach the line of least absolute error."""


@dataclass(frozen=True)
class DepthMatch:
    """The best shift of the plugs, and their mean misfit in g/cm3 with it and without."""

    shift_mm: float
    misfit: float
    unshifted_misfit: float
    is_clear: bool


def match_depths(
    reader: SiteReader, top_mm: FloatArray, base_mm: FloatArray, measured: FloatArray
) -> DepthMatch | None:
    """Seek what to add to the plugs' depths. None if too few lie on the log to tell."""
    steps = round(MOST_SHIFT_MM / SHIFT_STEP_MM)
    shifts = np.arange(-steps, steps + 1) * SHIFT_STEP_MM
    if len(measured) < LEAST_TO_SEEK_SHIFT:
        return None
    counts, misfits = np.zeros(len(shifts)), np.full(len(shifts), np.inf)
    for index, shift in enumerate(shifts):
        sites = reader.at(top_mm + shift, base_mm + shift)
        found = np.isfinite(sites.rhob)
        counts[index] = found.sum()
        if counts[index] >= LEAST_TO_SEEK_SHIFT or (shift == 0 and counts[index] > LEAST_TO_REMAIN):
            misfits[index] = _misfit(sites.take(found), measured[found])
    unshifted = float(misfits[steps])
    misfits[counts < max(LEAST_SHARE_KEPT * counts.max(), LEAST_TO_SEEK_SHIFT)] = np.inf
    if not np.isfinite(misfits.min() + unshifted):
        return None
    # Within thick beds many shifts fit alike: take the middle of the run that is nearest to none.
    is_good = misfits <= EQUALLY_GOOD_MISFIT * misfits.min()
    runs = ndimage.label(is_good)[0]
    run = np.flatnonzero(runs == runs[np.where(is_good, np.abs(shifts), np.inf).argmin()])
    best = steps if is_good[steps] else run[len(run) // 2]
    ratio = misfits[best] / unshifted
    evidence = -(counts[best] - FITTED_UNKNOWNS) * np.log(ratio)
    is_clear = bool(ratio < CLEARLY_BETTER and evidence > LEAST_SHIFT_EVIDENCE)
    return DepthMatch(float(shifts[best]), float(misfits[best]), unshifted, is_clear)


def fit_without_outliers(
    plugs: Sites, measured: FloatArray, stated_sd: float
) -> tuple[PlugFit, Mask]:
    """Fit the log's error to plugs in order of depth, and mark those left out as wrong."""
    fit, outliers = _fit_at_power(plugs, measured, stated_sd, POWER)
    if _shows_bone_correction(fit.anchor):
        return _fit_at_power(plugs, measured, stated_sd, BONE_POWER)
    return fit, outliers


def _shows_bone_correction(anchor: Anchor) -> bool:
    """Whether limestone reads far too light although quartz does not.

    Stray radiation lightens every rock, but a correction for bone overshoots in sandstone.
    """
    rhob = np.full(2, USUAL_RHOB)
    at_quartz, at_limestone = anchor(rhob, (QUARTZ_RHO_PEF, LIMESTONE_RHO_PEF) / rhob) - rhob
    rise = at_limestone - at_quartz
    return bool(rise > LEAST_BONE_RISE and at_quartz < MOST_BONE_AT_QUARTZ * rise)


def _fit_at_power(
    plugs: Sites, measured: FloatArray, stated_sd: float, power: float
) -> tuple[PlugFit, Mask]:
    """Fit with one power of absorption, and find the outliers.

    The worst plugs are all set aside first, so that one cannot hide another. Each comes back unless
    the rest show it to be wrong.
    """
    aside = _worst(plugs, measured, power)
    while True:
        fit = fit_plugs(plugs.take(~aside), measured[~aside], stated_sd, power)
        forecast = fit.forecast(plugs)
        missed = measured - plugs.rhob - forecast.error
        sd = np.sqrt(forecast.sd**2 + own_variance(plugs, fit.variances) - fit.variances.scatter)
        is_far = aside & (np.abs(missed) > OUTLIER_SDS * sd)
        outliers = is_far & ~_borne_out(plugs, np.where(is_far, missed, np.nan), sd)
        if np.array_equal(outliers, aside):
            return fit, outliers
        aside = outliers


def _borne_out(plugs: Sites, missed: FloatArray, sd: FloatArray) -> Mask:
    """Neighbours that miss the log alike show a fault of the log, and not of the plugs."""
    miss_alike = np.abs(np.diff(missed)) < ALIKE_MISS_SDS * np.hypot(sd[1:], sd[:-1])
    pairs = miss_alike & (np.diff(plugs.depth_mm) < SECTION_MM)
    return np.asarray(np.append(pairs, False) | np.append(False, pairs))


def _worst(plugs: Sites, measured: FloatArray, power: float) -> Mask:
    """As many plugs as can be spared, each in turn the furthest from the line of the rest."""
    count = len(measured)
    terms, errors = line_terms(plugs, power), measured - plugs.rhob
    aside = np.zeros(count, dtype=bool)
    for _ in range(min(int(MOST_OUTLYING_SHARE * count), count - LEAST_TO_REMAIN)):
        rows = np.flatnonzero(~aside)
        solver = _line_solver(terms[rows], np.ones(len(rows)))
        leverage = np.sum(terms[rows] * solver.T, axis=1)
        missed = errors[rows] - terms[rows] @ solver @ errors[rows]
        aside[rows[np.argmax(missed**2 / (1 - leverage))]] = True
    return aside


def _misfit(sites: Sites, measured: FloatArray) -> float:
    """The mean distance from a line of least absolute error; no misfit counts as below noise."""
    # Without the term in density, which could cancel the log and so fit at any depth.
    terms, errors = line_terms(sites, POWER)[:, :2], measured - sites.rhob
    missed = np.full(len(errors), PLUG_SD)
    for _ in range(REWEIGHTINGS):
        line = _line_solver(terms, PLUG_SD / missed) @ errors
        missed = np.hypot(errors - terms @ line, PLUG_SD)
    return float(missed.mean())


def _line_solver(terms: FloatArray, weights: FloatArray) -> FloatArray:
    weighted = terms.T * weights / weights.mean()
    ridge = LOOSE_RIDGE * np.eye(terms.shape[1])
    return np.asarray(np.linalg.solve(weighted @ terms + ridge, weighted))
