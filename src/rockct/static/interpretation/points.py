"""Slices as points of the crossplot, and the scale on which their densities are read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rockct.static.log import CoreLog
from rockct.static.materials import Method, PoreFluid, Values, bulk_density
from rockct.static.minerals import Mineral
from rockct.volume import FloatArray, IntArray

ASSUMED_DENSITY_ERROR, ASSUMED_PEF_ERROR = 0.04, 0.1
"""Shares by which rock is named in a log that states no error of its own."""
POINTS_AT_ONCE = 256
FINEST_READ_PEF = 2.0
"""Matter of a lower PEF is read no more finely than matter of this one."""


@dataclass(frozen=True)
class DensityScale:
    """How a log's bulk density came from electron density, and what its pores hold.

    A log that `is_anchored` to plugs reads true bulk density in rock that is like them.
    """

    method: Method = "composition"
    pore_fluid: PoreFluid = "water"
    fluid_density: float = 1.0
    is_anchored: bool = False

    def electrons(self, rhob: Values) -> Values:
        """The electron density that the log reports as this bulk density, both in g/cm3."""
        at_0, at_1 = bulk_density(np.arange(2.0), self.method, self.pore_fluid).tolist()
        return (rhob - float(at_0)) / float(at_1 - at_0)

    @property
    def fluid_electrons(self) -> float:
        return self.electrons(self.fluid_density)

    def logged_density(self, mineral: Mineral) -> float:
        """What the pure mineral reads without plugs: 2.03 g/cm3 for halite's 2.165."""
        return float(bulk_density(np.array(mineral.electron_density), self.method, self.pore_fluid))

    def anchored(self, mineral: Mineral) -> Mineral:
        """The mineral as it reads once plugs have brought it to its true density."""
        per_gram = self.electrons(mineral.density) / mineral.density
        return replace(mineral, electrons_per_gram=per_gram)


@dataclass(frozen=True, eq=False)
class Points:
    """Electron density in g/cm3 and PEF, with their 95 % half-widths."""

    electrons: FloatArray
    pef: FloatArray
    electrons_error: FloatArray
    pef_error: FloatArray

    @classmethod
    def of(cls, log: CoreLog, scale: DensityScale) -> "Points":
        """A log's slices as points.

        Rock has no PEF where it came out negative, as coal's may; that counts as 0.
        """
        electrons = scale.electrons(log.rhob)
        error = scale.electrons(log.rhob + log.rhob_error) - electrons
        pef = np.where(np.isfinite(electrons), np.nan_to_num(log.pef), np.nan)
        assumed = ASSUMED_PEF_ERROR * np.maximum(pef, FINEST_READ_PEF)
        return cls(
            electrons,
            pef,
            np.where(np.isnan(error), ASSUMED_DENSITY_ERROR * electrons, error),
            np.where(np.isnan(log.pef_error), assumed, log.pef_error),
        )

    def take(self, rows: IntArray | tuple[slice, None]) -> "Points":
        return Points(*(each[rows] for each in vars(self).values()))

    def in_parts(self) -> Iterator[tuple[slice, "Points"]]:
        """Some rows at a time, as columns, so that a well need not be held against every rock."""
        for start in range(0, len(self.pef), POINTS_AT_ONCE):
            rows = slice(start, start + POINTS_AT_ONCE)
            yield rows, self.take((rows, np.newaxis))
