"""The other kinds of rock that would read as each lithology of a log does."""

import numpy as np

from rockct.static.interpretation.candidates import Candidates
from rockct.static.interpretation.mixtures import MIXTURES
from rockct.static.interpretation.points import Points
from rockct.static.interpretation.rock_types import RockModel
from rockct.static.log import CoreLog

LEAST_CHANCE = 0.05
"""A rock that is less likely lies outside the 95 % band."""
SLICES_WEIGHED = 500


def lookalikes(log: CoreLog, model: RockModel) -> dict[str, list[str]]:
    """For each lithology, the other rocks that it could be, with the likeliest first.

    There are none where the user has said what the rock is.
    """
    if model.minerals or not model.chooses_lithologies:
        return {}
    points, candidates, found = Points.of(log, model.scale), Candidates(model.scale), {}
    for index in np.unique(log.lithology[log.lithology >= 0]):
        name, rows = log.lithologies[index].name, np.flatnonzero(log.lithology == index)
        sample = points.take(rows[:: len(rows) // SLICES_WEIGHED + 1])
        chances = candidates.chances(sample).by_mixture.mean(axis=0)
        found[name] = [
            MIXTURES[each].name
            for each in np.argsort(-chances)
            if chances[each] >= LEAST_CHANCE and MIXTURES[each].lithology != name
        ]
    return found
