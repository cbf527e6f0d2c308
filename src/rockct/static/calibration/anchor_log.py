"""Apply a fit to plugs to a whole log, and state the error that is left."""

from dataclasses import dataclass, replace

import numpy as np

from rockct.static.calibration.anchor_fit import ROWS_AT_ONCE, PlugFit, rock_distance
from rockct.static.calibration.anchor_sites import Sites
from rockct.static.calibration.properties import Conversion
from rockct.static.flags import Flag
from rockct.static.log import CoreLog
from rockct.static.minerals import MINERALS
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray, IntArray, Mask

UNLIKE_ROCK_DISTANCE = 1.7
"""In `rock_distance`: rocks further apart share under a quarter of their own error."""
EXTRAPOLATED_DOUBT = 0.5
"""The share of a correction's change that is in doubt, from the nearest plug to unlike rock."""
HARDER_ROCK_QUANTILE = 0.75
"""Of the log's errors. They are least near quartz, and the fit's sizes are those in limestone."""
QUARTZ_AND_CALCITE_PEF = np.round([[MINERALS["quartz"].pef], [MINERALS["calcite"].pef]], 1)
"""A slice that has no PEF is likely to lie between these."""


@dataclass(frozen=True, eq=False)
class AnchoredLog:
    """A log that was anchored to plugs, and where the plugs do not speak for it.

    `unlike` marks rock that is unlike every plug. `with_depth` is what the plugs near each slice
    would still add to it, in g/cm3.
    """

    log: CoreLog
    unlike: Mask
    with_depth: FloatArray


def stated_sd(log: CoreLog) -> float:
    """The size of the density error that the log expects in its harder rock; NaN if unknown."""
    known = log.rhob_error[np.isfinite(log.rhob_error) & ~log.flagged(Flag.CLIPPED)]
    if not known.size:
        return np.nan
    return float(np.quantile(known, HARDER_ROCK_QUANTILE)) / SD_IN_95_PERCENT


def anchor_log(log: CoreLog, fit: PlugFit, conversion: Conversion, unit_mm: float) -> AnchoredLog:
    """Anchor a log's density, with its noise and its whole error. Plugs say nothing of PEF."""
    anchor, rows, has_pef = fit.anchor, np.isfinite(log.rhob), log.pef > 0
    rhob = anchor(log.rhob, log.pef)
    rhob_sd = anchor.noise_sd(log.rhob, log.pef, log.rhob_sd, log.pef_sd)
    pef = np.where(has_pef, log.pef, anchor.typical_pef)
    sites = Sites(log.depth * unit_mm, log.rhob, pef, log.rhob_sd, np.zeros(len(pef))).take(rows)
    forecast = fit.forecast(sites)

    applied, stated = (rhob - log.rhob)[rows], log.rhob_error[rows]
    error = SD_IN_95_PERCENT * np.hypot(forecast.sd, np.nan_to_num(rhob_sd[rows]))
    # Where the log knows itself to be poor, the plugs remove only the share that they explain.
    error = np.fmax(error, stated * forecast.unexplained)
    # Scattered plugs cannot make the log worse than it was by more than they moved it.
    error = np.fmin(error, stated + np.abs(applied))
    by_pef = np.abs(anchor(log.rhob, QUARTZ_AND_CALCITE_PEF) - rhob).max(axis=0)
    without_pef = np.where(has_pef, 0, by_pef)[rows]
    not_applied = SD_IN_95_PERCENT * (forecast.error - applied)
    distance, most_similar = _most_similar_plugs(sites, fit.plugs)
    beyond = applied - (anchor(fit.plugs.rhob, fit.plugs.pef) - fit.plugs.rhob)[most_similar]
    extrapolated = EXTRAPOLATED_DOUBT * beyond * np.minimum(distance / UNLIKE_ROCK_DISTANCE, 1)
    error = np.sqrt(error**2 + not_applied**2 + without_pef**2 + extrapolated**2)
    # No plug is taken from clipped slices, so their error is the log's own, or unknown.
    error = np.where(log.flagged(Flag.CLIPPED)[rows], np.maximum(error, stated), error)

    rhob_error, with_depth = np.full((2, len(rhob)), np.nan)
    rhob_error[rows], with_depth[rows] = error, forecast.with_depth
    unlike = np.zeros(len(rhob), dtype=bool)
    unlike[rows] = distance > UNLIKE_ROCK_DISTANCE
    anchored = replace(
        log,
        rhob=rhob,
        electron_density=conversion.electron_density(rhob),
        rhob_sd=rhob_sd,
        rhob_error=rhob_error,
    )
    return AnchoredLog(anchored, unlike, with_depth)


def _most_similar_plugs(sites: Sites, plugs: Sites) -> tuple[FloatArray, IntArray]:
    """For each site, the least `rock_distance` to a plug, and that plug's index."""
    distance, most_similar = np.empty(len(sites.rhob)), np.empty(len(sites.rhob), dtype=int)
    for start in range(0, len(distance), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        to_each = rock_distance(sites.take(rows), plugs)
        distance[rows], most_similar[rows] = to_each.min(axis=1), to_each.argmin(axis=1)
    return distance, most_similar
