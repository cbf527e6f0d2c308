"""Weigh the rocks that would read as a slice does, to name it and to bound its porosity.

Each solid of `MIXTURES` needs one porosity to give the slice's density, and then has one PEF. It
counts by how common it is, how usual that porosity is, and how near that PEF lies to the slice's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from rockct.static.cross_sections import pef_from_attenuation
from rockct.static.interpretation.mixtures import MIXTURES, POROSITY_LIMITS, TIGHT_POROSITY, Mixture
from rockct.static.interpretation.points import DensityScale, Points
from rockct.static.minerals import MINERALS, Mineral
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray

SOLIDS_IN_A_MIXTURE = 5
NATURAL_PEF_SD = 0.02
"""As a share: no natural mineral is quite its formula."""
POROSITY_EDGE_SD = 0.015
"""Softens the ends of each rock's range of porosity."""
UNUSUAL_SHARE = 0.06
"""Of each rock: the part that may be more porous than is usual."""
NEGLIGIBLE_CHANCE = 1e-5
UNKNOWN_LIKELIHOOD = 0.01 / (2 * 10)
"""One rock in a hundred is none of these, and lies anywhere in 2 g/cm3 and 10 of PEF."""
UNKNOWN_POROSITY_SD = 0.1
COVERED, WIDEST_BAND, HALVINGS = 0.95, 1.0, 11
"""The band holds this share of the rocks. It is found by halving the widest one this often."""
LEAST_CONTRAST = 0.05
"""In g/cm3, between a solid and the fluid. Coal floats in heavy brine, and would have none."""


@dataclass(frozen=True, eq=False)
class Chances:
    """How likely each slice is to be each of `MIXTURES`.

    `by_mixture` is indexed [slice, mixture]; what it lacks of 1 is the chance of another rock.

    `likelihood` is how well all the rocks together explain each slice.
    """

    by_mixture: FloatArray
    likelihood: FloatArray

    def of(self, lithology: str) -> FloatArray:
        """Each slice's chance of being any mixture of this lithology."""
        columns = [each.lithology == lithology for each in MIXTURES]
        return np.asarray(self.by_mixture[:, columns].sum(axis=1))


@dataclass(frozen=True, eq=False)
class _Fits:
    """Each is indexed [slice, solid]."""

    likelihood: FloatArray
    porosity: FloatArray
    porosity_sd: FloatArray


class Candidates:
    """The solids of all the mixtures, with pores that hold a fluid of this electron density."""

    def __init__(self, scale: DensityScale, fluid_electrons: float | None = None) -> None:
        self._fluid = scale.fluid_electrons if fluid_electrons is None else fluid_electrons
        tables = [MINERALS]
        if scale.is_anchored:  # the plugs may or may not have been cut from this rock
            tables.append({name: scale.anchored(each) for name, each in MINERALS.items()})
        parts = [np.vstack([_solids(each, table) for table in tables]) for each in MIXTURES]
        self._electrons, self._attenuation, self._density_sd, self._pef_sd = np.vstack(parts).T
        counts = np.array([len(part) for part in parts])
        self._starts = np.cumsum(counts) - counts
        self._weights = np.repeat([each.weight for each in MIXTURES] / counts, counts)
        rocks = np.repeat([each.lithology for each in MIXTURES], counts).tolist()
        self._is_tight = np.array([rock in TIGHT_POROSITY for rock in rocks])
        self._usual, self._most = np.array(
            [POROSITY_LIMITS.get(rock) or (TIGHT_POROSITY[rock],) * 2 for rock in rocks]
        ).T

    def chances(self, points: Points) -> Chances:
        """Weigh every mixture against each slice's electron density and PEF."""
        by_mixture = np.empty((len(points.pef), len(MIXTURES)))
        for rows, part in points.in_parts():
            by_mixture[rows] = np.add.reduceat(self._fit(part).likelihood, self._starts, axis=1)
        likelihood = by_mixture.sum(axis=1) + UNKNOWN_LIKELIHOOD
        return Chances(by_mixture / likelihood[:, np.newaxis], likelihood)

    def porosity_error(self, points: Points, porosity: FloatArray) -> FloatArray:
        """The half-width about `porosity` that holds 95 % of the rocks that would read so."""
        found = np.empty(len(porosity))
        for rows, part in points.in_parts():
            fits = self._fit(part)
            total = fits.likelihood.sum(axis=1, keepdims=True) + UNKNOWN_LIKELIHOOD
            counts = (fits.likelihood > NEGLIGIBLE_CHANCE * total).any(axis=0)
            # The last column stands for a rock that is none of these.
            unknown_sd = np.hypot(UNKNOWN_POROSITY_SD, fits.porosity_sd[:, 0])
            chance = np.c_[fits.likelihood[:, counts] / total, UNKNOWN_LIKELIHOOD / total]
            off = np.c_[fits.porosity[:, counts] - porosity[rows, np.newaxis], np.zeros(len(total))]
            sd = np.c_[fits.porosity_sd[:, counts], unknown_sd]
            width = np.full(len(off), WIDEST_BAND)
            for halving in range(1, HALVINGS + 1):
                trial = width - WIDEST_BAND / 2**halving
                held = (chance * _within(trial[:, np.newaxis], off, sd)).sum(axis=1)
                width = np.where(held >= COVERED, trial, width)
            found[rows] = width
        return np.where(np.isfinite(porosity), found, np.nan)

    def _fit(self, points: Points) -> _Fits:
        contrast = np.maximum(self._electrons - self._fluid, LEAST_CONTRAST)
        porosity = (self._electrons - points.electrons) / contrast
        sd = np.hypot(points.electrons_error / SD_IN_95_PERCENT, self._density_sd) / contrast
        edge_sd = np.hypot(sd, np.where(self._is_tight, 0, POROSITY_EDGE_SD))
        usual, unusual = (
            _evenly_up_to(most, porosity, edge_sd) for most in (self._usual, self._most)
        )
        by_density = (1 - UNUSUAL_SHARE) * usual + UNUSUAL_SHARE * unusual

        pores = porosity.clip(0, self._most)
        solid, fluid = 1 - pores, pores * self._fluid
        pef = pef_from_attenuation(
            (solid * self._attenuation + fluid) / (solid * self._electrons + fluid)
        )
        pef_sd = np.hypot(points.pef_error / SD_IN_95_PERCENT, self._pef_sd)
        by_pef = np.exp(-0.5 * ((points.pef - pef) / pef_sd) ** 2) / (np.sqrt(2 * np.pi) * pef_sd)
        return _Fits(
            self._weights * by_density / contrast * by_pef,
            np.where(self._is_tight, 0, porosity),
            np.where(self._is_tight, self._most / SD_IN_95_PERCENT, sd),
        )


def _solids(mixture: Mixture, table: dict[str, Mineral]) -> FloatArray:
    """A row for each solid: electron density, that times attenuation, and two deviations.

    Those are of density and of PEF, and the latter fills the step from one solid to the next.
    """

    def mixed(shares: dict[str, float]) -> FloatArray:
        minerals = [table[name] for name in shares]
        each = [
            (m.electron_density, m.electron_density * m.attenuation, m.density_error)
            for m in minerals
        ]
        return np.asarray(np.array(list(shares.values())) @ each)

    first, last = mixed(dict(mixture.first)), mixed(dict(mixture.last))
    count = 1 if mixture.first == mixture.last else SOLIDS_IN_A_MIXTURE
    along = (np.arange(count)[:, np.newaxis] + 0.5) / count
    electrons, attenuation, density_error = (first + along * (last - first)).T
    pef = pef_from_attenuation(attenuation / electrons)
    step = np.ptp(pef) / max(count - 1, 1)
    pef_sd = np.hypot(NATURAL_PEF_SD * pef, step / 2)
    return np.column_stack([electrons, attenuation, density_error / SD_IN_95_PERCENT, pef_sd])


def _within(width: FloatArray, off: FloatArray, sd: FloatArray) -> FloatArray:
    """The chance that a normal value, centred `off` from 0, lies within `width` of 0."""
    return np.asarray(ndtr((width - off) / sd) - ndtr((-width - off) / sd))


def _evenly_up_to(most: FloatArray, read: FloatArray, sd: FloatArray) -> FloatArray:
    """The probability density of a reading, if the truth lies anywhere from 0 to `most`."""
    return _within(most / 2, read - most / 2, sd) / most
