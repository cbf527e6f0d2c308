"""Rods as watchers of a scanner's drift.

A profile is fitted for wide cylinders, so a thin rod reads a per cent or more differently in the
shadow of each. That is learnt from the standards, and what remains is drift. The rods' real
densities are never needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.static.profile.terms import VOXEL_TERMS
from rockct.volume import FloatArray

LEAST_SCANS = 4
"""Fewer readings of a rod give no scatter to judge a drift by."""
DAMPING = 3e-3
"""As for the profile's own terms."""
DRIFT_SD = 3.0
"""A change within this many standard deviations of the rod's own scatter is no drift."""
LEAST_DRIFT = np.array([0.01, 0.005])
"""Shares of electron density and of attenuation per electron. Less lies within a log's error."""
LEAST_DRIFT_OF_LIGHT_ROD = np.array([0.01, 0.01])
"""A change of spectrum hardly moves a rod that is like water, while streaks do."""
LIGHT_PER_ELECTRON = 1.2
"""As a multiple of water's. Teflon has 1.05, and quartz 1.34."""
UNSEEN_SHADOW = 0.25
"""Scatter makes a rod's shadow far from linear. Beside a core unlike every standard it is missed by
up to this share of its spread, for each step of leverage."""

Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class RodReference:
    """What a rod read beside the standards: electron density, then attenuation per electron.

    The reading is `usual` where its ray terms are `usual_terms`, and follows those by `slopes`.
    """

    material: str
    usual: tuple[float, float]
    scatter: tuple[float, float]
    """Standard deviations about the expected reading, as shares."""
    shadow: tuple[float, float]
    """Likewise about `usual`: how far the standards' shadows moved the rod."""
    usual_terms: tuple[float, ...]
    slopes: Matrix
    leverage: Matrix

    @property
    def is_light(self) -> bool:
        _, per_electron = self.usual
        return per_electron < LIGHT_PER_ELECTRON


@dataclass(frozen=True)
class RodDrift:
    """How a rod reads beside the core against beside the standards, as shares."""

    material: str
    electron_density: float
    per_electron: float
    least_seen: float
    """The least change in attenuation per electron that would count as drift."""
    has_drifted: bool


def rod_reference(material: str, terms: FloatArray, readings: FloatArray) -> RodReference:
    """Learn how a rod reads beside the standards, and how well that can be predicted.

    It takes the rod's terms and its two readings by the profile, both indexed by scan first.
    """
    misses = []
    for others in ~np.eye(len(terms), dtype=bool):
        without = _fitted(material, terms[others], readings[others], scatter=(0, 0))
        change, growth = _changes(without, terms[~others], readings[~others])
        misses.append(change[0] / growth[0])
    return _fitted(material, terms, readings, np.sqrt(np.mean(np.square(misses), axis=0)).tolist())


def rod_drift(reference: RodReference, terms: FloatArray, readings: FloatArray) -> RodDrift:
    """Compare a rod beside a core with its reference. The arrays are indexed by slice first."""
    changes, growth = _changes(reference, terms, readings)
    # A drift moves every slice, so it is judged where the shadow is best known.
    best_known = growth <= np.median(growth)
    change, usual_growth = np.median(changes[best_known], axis=0), np.median(growth[best_known])
    of_scatter = DRIFT_SD * usual_growth * np.array(reference.scatter)
    of_shadow = UNSEEN_SHADOW * (usual_growth - 1) * np.array(reference.shadow)
    least = LEAST_DRIFT_OF_LIGHT_ROD if reference.is_light else LEAST_DRIFT
    limit = np.maximum(np.hypot(of_scatter, of_shadow), least)
    (of_density, of_attenuation), (_, least_seen) = change.tolist(), limit.tolist()
    return RodDrift(
        reference.material,
        electron_density=of_density,
        per_electron=of_attenuation,
        least_seen=least_seen,
        has_drifted=bool((np.abs(change) > limit).any()),
    )


def _fitted(
    material: str, terms: FloatArray, readings: FloatArray, scatter: Sequence[float]
) -> RodReference:
    along_rays = terms[:, len(VOXEL_TERMS) :]
    centred = along_rays - along_rays.mean(axis=0)
    inverse = np.linalg.inv(centred.T @ centred + DAMPING**2 * np.eye(centred.shape[1]))
    electrons, per_electron = readings.mean(axis=0).tolist()
    density_scatter, attenuation_scatter = scatter
    density_shadow, attenuation_shadow = (readings.std(axis=0) / readings.mean(axis=0)).tolist()
    return RodReference(
        material=material,
        usual=(electrons, per_electron),
        scatter=(density_scatter, attenuation_scatter),
        shadow=(density_shadow, attenuation_shadow),
        usual_terms=tuple(along_rays.mean(axis=0).tolist()),
        slopes=as_matrix(inverse @ centred.T @ (readings - readings.mean(axis=0))),
        leverage=as_matrix(inverse),
    )


def _changes(
    reference: RodReference, terms: FloatArray, readings: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The readings as shares off those expected, and how much an unusual shadow widens their
    scatter."""
    centred = terms[:, len(VOXEL_TERMS) :] - reference.usual_terms
    expected = reference.usual + centred @ np.array(reference.slopes)
    growth = np.sqrt(1 + np.vecdot(centred @ np.array(reference.leverage), centred))
    return readings / expected - 1, growth


def as_matrix(values: FloatArray) -> Matrix:
    """An array as nested tuples, which profile.toml can hold."""
    return tuple(map(tuple, values.tolist()))
