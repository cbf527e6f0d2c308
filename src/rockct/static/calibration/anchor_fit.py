"""Fit a log's density error to plugs, and say how well it is then known.

The error is a Gaussian process: a line in absorption and density, and departures from it with the
kind of rock, with depth and from plug to plug. The line and the first are applied, and the others
only widen the error. The size of each part is unknown, so the fit is averaged over many sizes, each
weighted by how well it explains the plugs. A log that is already good therefore moves little.
"""

from dataclasses import astuple, dataclass, replace
from itertools import product

import numpy as np
from scipy import linalg, special

from rockct.static.calibration.anchor import LOG_PEF_NODES, RHOB_NODES, Anchor, absorption
from rockct.static.calibration.anchor_sites import Sites
from rockct.volume import FloatArray

PLUG_SD = 0.01
"""Of a laboratory's bulk density, in g/cm3."""

# Calibrations are best near quartz, and fail towards calcite.
QUARTZ_RHO_PEF, LIMESTONE_RHO_PEF, USUAL_RHOB = 4.0, 11.0, 2.4
AT_QUARTZ_SD, PER_RHO_SD = 0.5, 0.15
"""Of the line's terms, for an error that grows by 1 from quartz to limestone."""

ERROR_SIZES = 0.005 * 2.0 ** np.arange(8)
"""Of the log's error, in g/cm3: from a good profile's to a full bone correction's."""
UNKNOWN_SIZE, UNKNOWN_SIZE_FACTOR = 0.08, 3.0
"""The error expected of a log that states none, in g/cm3, and the factor that it may be off by."""
STATED_SIZE_FACTOR = 1.7
"""The factor by which the error may differ from what the log states, as one deviation."""
STATED_IS_WRONG = 0.05
"""The chance that the log's own error says nothing, so that plugs can overrule it."""

# Each maps a standard deviation to its chance.
ROCK_SHARES = {0.04: 0.5, 0.1: 0.4, 0.3: 0.1}
"""Of the size: the departure from the line with the kind of rock."""
DEPTH_SHARES = {0.03: 0.5, 0.2: 0.35, 1.0: 0.15}
"""Of the size: the departure with depth, as between sections."""
SCATTERS = {0.0: 0.8, 0.015: 0.16, 0.04: 0.035, 0.1: 0.004, 0.25: 0.001}
"""In g/cm3: from plug to plug, beyond the noise of plug and log."""
CONTRAST_SHARES = {0.0: 0.8, 1.0: 0.2}
"""Of the contrast around each plug: 1 if the depths are in doubt."""

LEAST_ROCK_SD = 0.008
"""In g/cm3: one relation of electron density to bulk density does not suit every mineral."""
SIMILAR_RHOB, SIMILAR_LOG_PEF = 0.18, 0.27
"""Rocks this far apart share much of their error: 11 points of porosity, or a third of PEF."""
SECTION_MM = 1000.0
"""About one section's length, over which an error with depth is shared."""
NEGLIGIBLE_LOG_WEIGHT = 25.0
"""Sizes that are this much less likely than the best add nothing to the average."""
FARTHEST_BELL = 10.0
"""A bell is held at its value this far out, since arithmetic on numbers that underflow is slow."""
ROWS_AT_ONCE = 4096
"""A well is compared with its plugs in parts, to bound the memory that it takes."""


@dataclass(frozen=True)
class Variances:
    """The variance of each part of the error, in (g/cm3)^2. `contrast` is a plain factor."""

    line: float
    rock: float
    depth: float
    scatter: float
    contrast: float


@dataclass(frozen=True, eq=False)
class Forecast:
    """The log's error at some sites, in g/cm3, by all that the plugs show.

    `unexplained` is the share of the standard deviation that the plugs leave.
    """

    error: FloatArray
    with_depth: FloatArray
    sd: FloatArray
    unexplained: FloatArray


@dataclass(frozen=True, eq=False)
class PlugFit:
    """A log's error as fitted to plugs.

    `left_out` is the log's density at each plug, anchored to the others alone.
    """

    anchor: Anchor
    left_out: FloatArray
    plugs: Sites
    errors: FloatArray
    variances: Variances

    def forecast(self, sites: Sites) -> Forecast:
        """Predict the log's error at other sites, with what is left uncertain."""
        parts, power = self.variances, self.anchor.power
        among = _Likeness.between(self.plugs, self.plugs, power)
        root = linalg.cholesky(
            among.covariance(parts) + np.diag(own_variance(self.plugs, parts)), lower=True
        )
        pulls = linalg.cho_solve((root, True), self.errors)
        error, with_depth, explained = np.empty((3, len(sites.rhob)))
        for start in range(0, len(error), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            likeness = _Likeness.between(sites.take(rows), self.plugs, power)
            shared = likeness.covariance(parts)
            error[rows], with_depth[rows] = shared @ pulls, parts.depth * likeness.depth @ pulls
            explained[rows] = np.sum(linalg.solve_triangular(root, shared.T, lower=True) ** 2, 0)
        with_depth -= parts.depth * np.mean(among.depth @ pulls)
        of_line = parts.line * np.sum(line_terms(sites, power) ** 2, axis=1)
        before = of_line + parts.rock + parts.depth
        after = np.maximum(before - explained, 0)
        return Forecast(error, with_depth, np.sqrt(after + parts.scatter), np.sqrt(after / before))


def fit_plugs(plugs: Sites, measured: FloatArray, stated_sd: float, power: float) -> PlugFit:
    """Fit the log's error to the plugs' `measured` densities, in g/cm3.

    `stated_sd` is the log's own idea of its error, or NaN.
    """
    errors, terms = measured - plugs.rhob, line_terms(plugs, power)
    likeness = _Likeness.between(plugs, plugs, power)

    def root_of(parts: Variances) -> FloatArray:
        covariance = likeness.covariance(parts) + np.diag(own_variance(plugs, parts))
        return np.asarray(linalg.cholesky(covariance, lower=True, check_finite=False))

    candidates = _candidates(stated_sd)
    for parts in candidates:
        root = root_of(parts)
        whitened = linalg.solve_triangular(root, errors, lower=True, check_finite=False)
        candidates[parts] -= whitened @ whitened / 2 + np.log(root.diagonal()).sum()
    least = max(candidates.values()) - NEGLIGIBLE_LOG_WEIGHT
    likely = {parts: weight for parts, weight in candidates.items() if weight > least}

    # The part with depth is applied only as its mean over the plugs.
    mean_with_depth = likeness.depth.mean(axis=0)
    lines, offsets, rock_pulls, left_out, log_weights_without = [], [], [], [], []
    for parts, log_weight in likely.items():
        inverse = linalg.cho_solve((root_of(parts), True), np.eye(len(errors)), check_finite=False)
        pulls, precision = inverse @ errors, inverse.diagonal()
        lines.append(parts.line * terms.T @ pulls)
        offsets.append(parts.depth * mean_with_depth @ pulls)
        rock_pulls.append(parts.rock * pulls)
        # Leaving a plug out has a closed form, for the fit and for the candidate's weight.
        applied = replace(likeness, depth=mean_with_depth).covariance(parts)
        left_out.append(applied @ pulls - np.sum(applied * inverse, axis=1) * pulls / precision)
        log_weights_without.append(log_weight + (pulls**2 / precision - np.log(precision)) / 2)
    weights = special.softmax(list(likely.values()))
    return PlugFit(
        _anchor(plugs, power, weights @ lines, float(weights @ offsets), weights @ rock_pulls),
        plugs.rhob + np.sum(special.softmax(log_weights_without, axis=0) * left_out, axis=0),
        plugs,
        errors,
        Variances(*(weights @ [astuple(parts) for parts in likely]).tolist()),
    )


def _anchor(
    plugs: Sites, power: float, line: FloatArray, offset: float, rock_pulls: FloatArray
) -> Anchor:
    at_quartz, per_rho_pef, per_rho = (line * _term_sd(power)).tolist()
    offset += at_quartz - per_rho_pef * QUARTZ_RHO_PEF**power - per_rho * USUAL_RHOB
    in_rhob = _bell(np.subtract.outer(RHOB_NODES, plugs.rhob) / SIMILAR_RHOB)
    in_pef = _bell(np.subtract.outer(LOG_PEF_NODES, np.log(plugs.pef)) / SIMILAR_LOG_PEF)
    by_rock = in_rhob * rock_pulls @ in_pef.T
    return Anchor(offset, per_rho_pef, power, per_rho, by_rock, float(np.median(plugs.pef)))


def line_terms(sites: Sites, power: float) -> FloatArray:
    """The line's three terms at each site, scaled so that their coefficients are alike in size."""
    photo = absorption(sites.rhob, sites.pef, power) - QUARTZ_RHO_PEF**power
    return np.asarray(np.c_[np.ones(len(photo)), photo, sites.rhob - USUAL_RHOB] * _term_sd(power))


def _term_sd(power: float) -> FloatArray:
    span = LIMESTONE_RHO_PEF**power - QUARTZ_RHO_PEF**power
    return np.array([AT_QUARTZ_SD, 1 / span, PER_RHO_SD])


def own_variance(plugs: Sites, parts: Variances) -> FloatArray:
    """The variance of each plug's error that it shares with no other, in (g/cm3)^2."""
    by_depth = parts.contrast * plugs.contrast**2
    return np.asarray(PLUG_SD**2 + plugs.noise_sd**2 + parts.scatter + by_depth)


def rock_distance(sites: Sites, others: Sites) -> FloatArray:
    """How unlike each site's rock is to each other's, in steps of the `SIMILAR_` limits."""
    in_rhob = np.subtract.outer(sites.rhob, others.rhob) / SIMILAR_RHOB
    in_pef = np.subtract.outer(np.log(sites.pef), np.log(others.pef)) / SIMILAR_LOG_PEF
    return np.asarray(np.hypot(in_rhob, in_pef))


@dataclass(frozen=True, eq=False)
class _Likeness:
    """How far each part of the error is shared between two sets of sites."""

    line: FloatArray
    rock: FloatArray
    depth: FloatArray

    @staticmethod
    def between(sites: Sites, others: Sites, power: float) -> "_Likeness":
        apart = np.subtract.outer(sites.depth_mm, others.depth_mm) / SECTION_MM
        return _Likeness(
            line_terms(sites, power) @ line_terms(others, power).T,
            _bell(rock_distance(sites, others)),
            _bell(apart),
        )

    def covariance(self, parts: Variances) -> FloatArray:
        of_rock = parts.line * self.line + parts.rock * self.rock
        return np.asarray(of_rock + parts.depth * self.depth)


def _bell(distance: FloatArray) -> FloatArray:
    return np.exp(-np.minimum(distance**2, FARTHEST_BELL**2) / 2)


def _candidates(stated_sd: float) -> dict[Variances, float]:
    """Every set of sizes, with the logarithm of its chance before any plug is seen."""
    chances = _chances_around(UNKNOWN_SIZE, UNKNOWN_SIZE_FACTOR)
    if stated_sd > 0:
        stated = _chances_around(stated_sd, STATED_SIZE_FACTOR)
        chances = STATED_IS_WRONG * chances + (1 - STATED_IS_WRONG) * stated
    sizes = dict(zip(ERROR_SIZES.tolist(), chances.tolist(), strict=True))
    candidates = {}
    for size, rock, depth, scatter, contrast in product(
        sizes, ROCK_SHARES, DEPTH_SHARES, SCATTERS, CONTRAST_SHARES
    ):
        with_rock = (size * rock) ** 2 + LEAST_ROCK_SD**2
        parts = Variances(size**2, with_rock, (size * depth) ** 2, scatter**2, contrast**2)
        chance = sizes[size] * ROCK_SHARES[rock] * DEPTH_SHARES[depth]
        candidates[parts] = float(np.log(chance * SCATTERS[scatter] * CONTRAST_SHARES[contrast]))
    return candidates


def _chances_around(size: float, factor: float) -> FloatArray:
    return np.asarray(special.softmax(-((np.log(ERROR_SIZES / size) / np.log(factor)) ** 2) / 2))
