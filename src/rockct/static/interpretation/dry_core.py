"""Notice a dry core that was logged as if its pores held water.

Empty pores make porosity read 1.6 times too high, and leave PEF at the grains' own value where
water would lower it.
"""

import numpy as np

from rockct.static.interpretation.candidates import Chances
from rockct.volume import FloatArray, Mask

LEAST_WET_DENSITY = 0.5
"""In g/cm3. A lighter pore fluid is a gas."""
CLEAR_ODDS = 4.0
"""A slice speaks for dry or for wet pores if that explains it this many times better."""
POROUS_DENSITY = 2.25
"""In g/cm3: limestone of 27 % porosity. In denser rock, a little pyrite explains the same PEF."""
LEAST_SHARE, LEAST_SLICES = 0.1, 3
"""Of the rock. Fewer slices than this may be rubble or an odd bed."""
OUTNUMBERING = 2
"""The slices that speak for a dry core must be this many times those that speak against it."""


def dry_slices(rhob: FloatArray, wet: Chances, dry: Chances) -> Mask:
    """The slices that speak for a dry core; none unless they far outnumber those against it."""
    odds = dry.likelihood / wet.likelihood
    for_dry, for_wet = (odds > CLEAR_ODDS) & (rhob < POROUS_DENSITY), odds < 1 / CLEAR_ODDS
    least = max(LEAST_SLICES, LEAST_SHARE * np.isfinite(odds).sum(), OUTNUMBERING * for_wet.sum())
    return np.asarray(for_dry & (for_dry.sum() >= least))
