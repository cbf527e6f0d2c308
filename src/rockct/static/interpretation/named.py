"""Solve for one or two named minerals and the pore fluid.

Electron density and attenuation are both linear in volume fractions, and the fractions sum to 1,
so two energies fix three of them. Attenuation stands in for U = PEF x electron density: it is what
CT measures, and the two differ for minerals such as halite. The fluid absorbs as water does.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.static.cross_sections import attenuation_from_pef, pef_from_attenuation
from rockct.static.interpretation.points import DensityScale, Points
from rockct.static.minerals import Mineral
from rockct.volume import FloatArray, Mask

GOOD_PEF_ERROR, MOST_SHARE_ERROR = 0.05, 0.5
"""A pair cannot be told apart if so small an error in PEF moves their shares by so much."""
NATURAL_PEF_ERROR = 0.04
"""As a share: no natural mineral is quite its formula."""
SALT_GAP = 0.1
"""In g/cm3. Only the salts are logged so far from their true density."""
USUAL_POROSITY = 0.1
"""Of the rock in which a pair is tried, to see whether it can be told apart."""
LEAST_SOLID = 1e-6
"""Far outside a pair the solid's volume comes out negative, which must not turn a share's sign."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Each slice as a mixture of the named minerals and the pore fluid.

    `share` is the first mineral's, of the solid. `outside` marks rock that fits no mixture.
    """

    porosity: FloatArray
    porosity_error: FloatArray
    share: FloatArray
    outside: Mask


def check_minerals(minerals: Sequence[Mineral], scale: DensityScale) -> None:
    """Refuse a mineral no denser than the fluid, and a pair that reads alike."""
    for mineral in minerals:
        if min(mineral.density, scale.logged_density(mineral)) <= scale.fluid_density:
            raise InputError(f"fluid_density must be below the density of {mineral.name}.")
    if len(minerals) < 2:
        return
    pair, half = _Pair(minerals, scale.fluid_electrons), np.array([0.5])
    electrons, pef = pair.reading(half, np.array([USUAL_POROSITY]))
    shares = pair.free_share(electrons, pef * (1 + GOOD_PEF_ERROR * np.array([1, -1])))
    if not np.abs(shares - half).max() < MOST_SHARE_ERROR:
        first, second = (each.name for each in minerals)
        raise InputError(
            f"CT cannot tell {first} from {second}: at the same density they have nearly the same "
            "PEF. Name only the commoner one, or give a lithotype the mixture's grain_density "
            "under [[lithotypes]] in the settings."
        )


def solve(points: Points, minerals: Sequence[Mineral], scale: DensityScale) -> Solution:
    """Find each slice's porosity, its error, and the minerals' shares of the solid.

    Rock beyond either mineral is taken to be that mineral, with the porosity of its density.
    """
    plain = _Pair(minerals, scale.fluid_electrons).solve(points)
    if not scale.is_anchored:
        return plain
    anchored = _Pair([scale.anchored(each) for each in minerals], scale.fluid_electrons)
    found = anchored.solve(points)
    if all(abs(each.density - scale.logged_density(each)) < SALT_GAP for each in minerals):
        return found
    # Salt reads its true density only if plugs were cut from it, and it has next to no pores.
    is_plain = np.abs(plain.porosity) < np.abs(found.porosity)
    return Solution(
        *(np.where(is_plain, vars(plain)[name], own) for name, own in vars(found).items())
    )


def mixed(share: FloatArray, values: Sequence[float]) -> FloatArray:
    """A property of the solid, from that of its one mineral or two."""
    return share * values[0] + (1 - share) * values[-1]


class _Pair:
    """One or two minerals with the pore fluid, and the linear system of their mixtures."""

    def __init__(self, minerals: Sequence[Mineral], fluid_electrons: float) -> None:
        self._fluid = fluid_electrons
        # What each mineral adds, where it takes the fluid's place.
        self._electrons = [each.electron_density - fluid_electrons for each in minerals]
        self._attenuation = [
            each.electron_density * each.attenuation - fluid_electrons for each in minerals
        ]
        self._density_errors = [each.density_error for each in minerals]

    def reading(self, share: FloatArray, porosity: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The electron density and PEF of such rock."""
        electrons = self._fluid + (1 - porosity) * mixed(share, self._electrons)
        attenuation = self._fluid + (1 - porosity) * mixed(share, self._attenuation)
        return electrons, pef_from_attenuation(attenuation / electrons)

    def free_share(self, electrons: FloatArray, pef: FloatArray) -> FloatArray:
        """The first mineral's share of the solid, not held between 0 and 1."""
        if len(self._electrons) == 1:
            return np.where(np.isfinite(electrons), 1.0, np.nan)
        added = np.array(np.broadcast_arrays(electrons, electrons * attenuation_from_pef(pef)))
        first, second = np.linalg.solve([self._electrons, self._attenuation], added - self._fluid)
        return np.asarray(first / np.maximum(first + second, LEAST_SOLID))

    def solve(self, points: Points) -> Solution:
        electrons, pef = points.electrons, points.pef
        share, porosity, misfit = self._fit(electrons, pef)
        step = np.hypot(points.electrons_error, mixed(share, self._density_errors))
        pef_step = np.hypot(points.pef_error, NATURAL_PEF_ERROR * pef)
        by_density = [self._fit(electrons + sign * step, pef) for sign in (1, -1)]
        by_pef = [self._fit(electrons, pef + sign * pef_step) for sign in (1, -1)]
        of_density, of_pef = (
            np.max([np.abs(moved - porosity) for _, moved, _ in fits], axis=0)
            for fits in (by_density, by_pef)
        )
        error = np.hypot(of_density, of_pef)
        through_density = np.max([np.abs(moved - misfit) for *_, moved in by_density], axis=0)
        outside = (np.abs(misfit) > np.hypot(pef_step, through_density)) | (porosity < -error)
        return Solution(porosity, error, share, outside)

    def _fit(
        self, electrons: FloatArray, pef: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The share, the porosity, and the PEF that they leave unexplained."""
        share = self.free_share(electrons, pef).clip(0, 1)
        porosity = 1 - (electrons - self._fluid) / mixed(share, self._electrons)
        _, fitted_pef = self.reading(share, porosity)
        return share, porosity, pef - fitted_pef
