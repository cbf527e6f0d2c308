"""Fit a profile to standards, and learn its error by leaving each of them out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rockct.static.profile.model import Protocol, Reach, ScannerProfile
from rockct.static.profile.rods import LEAST_SCANS, RodReference, as_matrix, rod_reference
from rockct.static.profile.standards import Standard
from rockct.static.profile.terms import TERMS, VOXEL_TERMS
from rockct.static.profile.zones import WHOLE
from rockct.volume import FloatArray

ZONE_WEIGHTS = np.array([0.3, 0.3, 0.3, 1.0])[:, np.newaxis]
"""The rings teach the fit to flatten a cup, but a log reads the whole region."""
DAMPING = 3e-3
"""Holds at 0 what the standards leave open. It is about their misfit in g/cm3, for terms near 1."""
VOXEL_DAMPING_SHARE = 1e-3
"""Any accepted set of standards fixes the voxel terms, so they are hardly damped."""
LIGHTEST_SOLID = 1.5
"""In g/cm3. The cup left in water is a large share of its small values, and unlike rock's."""


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The coefficients of a profile's terms, with the inverse of their normal matrix."""

    coefficients: FloatArray
    """Indexed [term, quantity]."""
    leverage: FloatArray

    def miss(self, standard: Standard) -> FloatArray:
        """The error in each quantity of a standard's whole region, in g/cm3."""
        return np.asarray(standard.zones[WHOLE] @ self.coefficients - standard.make.known)

    def density_miss(self, standard: Standard) -> float:
        """The error in a standard's electron density, as a share of it."""
        electrons, _ = self.miss(standard)
        return float(electrons / standard.make.electron_density)

    def scaled_miss(self, standard: Standard) -> FloatArray:
        """The errors in electron density and, apart from that, in attenuation, less what leverage
        explains. The standard must not be among those fitted."""
        terms, (electrons, attenuation) = standard.zones[WHOLE], self.miss(standard)
        apart = attenuation - standard.make.per_electron * electrons
        return np.asarray([electrons, apart] / np.sqrt(1 + terms @ self.leverage @ terms))


def fit_terms(standards: Sequence[Standard]) -> LinearFit:
    """Fit the terms' coefficients to the standards, by damped least squares."""
    design = np.vstack([ZONE_WEIGHTS * standard.zones for standard in standards])
    known = np.vstack([ZONE_WEIGHTS * standard.make.known for standard in standards])
    damping = DAMPING * np.where(np.isin(TERMS, VOXEL_TERMS), VOXEL_DAMPING_SHARE, 1)
    inverse = np.linalg.inv(design.T @ design + np.diag(damping**2))
    return LinearFit(inverse @ design.T @ known, inverse)


def fit_without(standards: Sequence[Standard], left_out: Sequence[Standard]) -> LinearFit:
    """The fit to all the standards but those `left_out`."""
    return fit_terms([standard for standard in standards if standard not in left_out])


def by_material(standards: Sequence[Standard]) -> list[list[Standard]]:
    """The standards in groups of one material."""
    groups: list[list[Standard]] = []
    for standard in standards:
        if group := next((each for each in groups if standard.make.is_like(each[0].make)), None):
            group.append(standard)
        else:
            groups.append([standard])
    return groups


def fit_profile(standards: Sequence[Standard], protocol: Protocol) -> ScannerProfile:
    """Fit a scanner profile to standards, which must have passed `check_variety`."""
    fit = fit_terms(standards)
    electron_density, attenuation = fit.coefficients.T.tolist()
    density_error, attenuation_error = _half_widths(standards).tolist()
    profile = ScannerProfile(
        standards=len(standards),
        terms=TERMS,
        electron_density=tuple(electron_density),
        attenuation=tuple(attenuation),
        electron_density_error=density_error,
        attenuation_error=attenuation_error,
        cup_left=0.0,
        leverage=as_matrix(fit.leverage),
        protocol=protocol,
        reach=Reach(
            electron_density=_span([each.make.electron_density for each in standards]),
            pef=_span([each.make.pef for each in standards]),
            diameter_mm=_span([each.diameter_mm for each in standards]),
        ),
    )
    solids = [each for each in standards if each.make.electron_density >= LIGHTEST_SOLID]
    cups = profile.rim_over_centre(np.array([each.zones for each in solids or standards]))
    return replace(
        profile, cup_left=float(np.abs(cups).max()), rods=_rod_references(standards, profile)
    )


def _half_widths(standards: Sequence[Standard]) -> FloatArray:
    """The 95 % half-widths of the two fitted quantities, from standards that are left out.

    A core is a new size and a new material, so they are left out both singly and by material.
    """
    widths = []
    for groups in ([[standard] for standard in standards], by_material(standards)):
        misses = [
            fit_without(standards, group).scaled_miss(standard)
            for group in groups
            for standard in group
        ]
        student = special.stdtrit(len(groups), 0.975)
        widths.append(student * np.sqrt(np.mean(np.square(misses), axis=0)))
    return np.asarray(np.max(widths, axis=0))


def _rod_references(
    standards: Sequence[Standard], profile: ScannerProfile
) -> tuple[RodReference, ...]:
    terms: dict[str, list[FloatArray]] = defaultdict(list)
    for scan in (scan for standard in standards for scan in standard.scans):
        for material, of_rod in scan.rods.items():
            terms[material].append(of_rod)
    return tuple(
        rod_reference(material, np.array(rows), np.transpose(profile.read(np.array(rows))))
        for material, rows in terms.items()
        if len(rows) >= LEAST_SCANS
    )


def _span(values: Sequence[float]) -> tuple[float, float]:
    return min(values), max(values)
