"""How far bulk density is off in minerals that its conversion from electron density does not suit.

The conversion is that of limestone and water, so halite reads 2.03 g/cm3 for a true 2.165. The log
keeps that reading, as a wireline log and the maps do, and its error is widened to hold the truth.
"""

import numpy as np

from rockct.static.interpretation.named import mixed
from rockct.static.interpretation.rock_types import RockModel
from rockct.static.log import CoreLog
from rockct.static.minerals import MINERALS
from rockct.volume import FloatArray

ORDINARY_GAP = 0.02
"""In g/cm3. Quartz, the carbonates, anhydrite and the clays lie within it, and are left alone."""


def density_gap(log: CoreLog, model: RockModel) -> FloatArray:
    """What to add to each slice's error of density, in g/cm3; 0 in ordinary rock.

    It needs only the columns of an interpreted log's log.csv, so that a well can take it out again.
    """
    scale = model.scale
    minerals = model.minerals or (MINERALS["halite"], MINERALS["coal"])
    gaps = [each.density - scale.logged_density(each) for each in minerals]
    gaps = [gap if abs(gap) > ORDINARY_GAP else 0.0 for gap in gaps]
    if model.minerals:
        of_solid = mixed(log.mineral_share, gaps)
    else:
        is_chosen = (log.porosity == 0) & model.chooses_lithologies
        rows = [is_chosen & np.isclose(log.grain_density, each.density) for each in minerals]
        of_solid = np.select(rows, gaps)
    gap = np.abs((1 - log.porosity) * of_solid)
    if scale.is_anchored:  # plugs from this rock have closed the gap already
        true = log.grain_density + log.porosity * (scale.fluid_density - log.grain_density)
        gap = np.minimum(gap, np.abs(true - log.rhob))
    return np.asarray(np.nan_to_num(gap))
