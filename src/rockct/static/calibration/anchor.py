"""The correction that ties a log's density to plugs."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.volume import FloatArray

POWER = 1.25
"""Of rho PEF. Scatter and off-focal radiation, the usual faults, grow faster than attenuation."""
BONE_POWER = 0.5
"""A scanner's correction for bone levels off in dense rock instead."""
LEAST_ROOTED_RHO_PEF = 2.0
"""Lighter than any sandstone. Below it the root would plunge, in coal and in noisy voxels."""
MOST_RHO_PEF = 30.0
"""Twice calcite's. Only nodules and mud lie beyond it, where no plug speaks for the trend."""
NOISE_CORRELATION = -0.9
"""Of noise in density and in PEF, which share two CT numbers: -0.8 to -1 on simulated scans."""

RHOB_NODES = np.linspace(0.0, 5.0, 126)
LOG_PEF_NODES = np.linspace(-3.0, 4.0, 117)


@dataclass(frozen=True, eq=False)
class Anchor:
    """The correction of a bulk density in g/cm3, by the density itself and by PEF.

    It adds the trend `offset + per_rho_pef (rho PEF)^power + per_rho rho`. It also adds `by_rock`,
    the smaller departure from that trend that the plugs show. That is tabulated at `RHOB_NODES` by
    `LOG_PEF_NODES`, so that the number of plugs costs a map no time. `typical_pef` stands in where
    there is no PEF.
    """

    offset: float
    per_rho_pef: float
    power: float
    per_rho: float
    by_rock: FloatArray
    typical_pef: float

    def __call__(self, rhob: FloatArray, pef: FloatArray) -> FloatArray:
        rhob, pef = np.broadcast_arrays(rhob, np.where(np.isfinite(pef), pef, self.typical_pef))
        photo = absorption(rhob, pef, self.power)
        trend = self.offset + self.per_rho_pef * photo + self.per_rho * rhob
        return np.asarray(rhob + trend + self.departure(rhob, pef))

    def noise_sd(
        self, rhob: FloatArray, pef: FloatArray, rhob_sd: FloatArray, pef_sd: FloatArray
    ) -> FloatArray:
        """The standard deviation of the anchored density, from those of density and PEF."""
        centre = self(rhob, pef)
        from_rhob = self(rhob + rhob_sd, pef) - centre
        from_pef = self(rhob, pef + np.nan_to_num(pef_sd)) - centre
        return np.sqrt(from_rhob**2 + from_pef**2 + 2 * NOISE_CORRELATION * from_rhob * from_pef)

    def departure(self, rhob: FloatArray, pef: FloatArray) -> FloatArray:
        """What the kind of rock adds to the trend, in g/cm3."""
        log_pef = np.log(np.maximum(pef, np.exp(LOG_PEF_NODES[0])))
        places = [
            np.interp(values.ravel(), nodes, np.arange(len(nodes)))
            for values, nodes in ((np.nan_to_num(rhob), RHOB_NODES), (log_pef, LOG_PEF_NODES))
        ]
        return np.reshape(ndimage.map_coordinates(self.by_rock, places, order=1), rhob.shape)


def absorption(rhob: FloatArray, pef: FloatArray, power: float) -> FloatArray:
    """The term in which a log's error is linear: density in g/cm3 times PEF, to a power.

    With a power above 1 it keeps the sign that noise may give it, so that means stay true.
    """
    least = LEAST_ROOTED_RHO_PEF if power < 1 else -MOST_RHO_PEF
    photo = np.clip(rhob * pef, least, MOST_RHO_PEF)
    return np.asarray(np.sign(photo) * np.abs(photo) ** power)
