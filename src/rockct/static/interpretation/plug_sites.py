"""Suggest where to cut plugs: whole, even rock, of every kind that the core has."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rockct.static.flags import Flag
from rockct.static.log import CoreLog
from rockct.units import AIR_HU
from rockct.volume import usual_step_mm

CLEARANCE_MM = 3.0
"""Rock that must also be sound on each side of the plug."""
MOST_VOIDS = 0.05
"""A share of the slice. A plug with more vugs would not stand for the rock around it."""


@dataclass(frozen=True)
class PlugSite:
    """A place to cut a plug.

    `row` is the log's, at the plug's middle. `variation` is a share of the attenuation.
    """

    row: int
    rows: slice
    variation: float


def suggest_plugs(log: CoreLog, diameter_mm: float, spacing_mm: float) -> list[PlugSite]:
    """Suggest where to cut plugs of this diameter.

    The evenest place in each kind of rock comes first, and then the evenest that are left at
    `spacing_mm` from all.
    """
    half = int(np.ceil((diameter_mm / 2 + CLEARANCE_MM) / usual_step_mm(log.position_mm)))
    if 2 * half + 1 > len(log.depth):
        return []
    kind = np.where(log.lithotype >= 0, len(log.lithologies) + log.lithotype, log.lithology)
    is_sound = np.isfinite(log.ct_hu) & ~log.flagged(~(Flag.CLAMP | Flag.BAD_ROD))
    is_sound &= ~(log.fractures_per_m > 0) & ~(log.void_fraction > MOST_VOIDS)
    sound, kinds, hu, within_hu, voids = (
        sliding_window_view(np.nan_to_num(each), 2 * half + 1)
        for each in (is_sound, kind, log.ct_hu, log.heterogeneity_hu, log.void_fraction)
    )
    variation = np.sqrt(hu.var(axis=1) + (within_hu**2).mean(axis=1)) / (hu.mean(axis=1) - AIR_HU)
    variation += voids.mean(axis=1)
    starts = np.flatnonzero(sound.all(axis=1) & (np.ptp(kinds, axis=1) == 0))
    starts = starts[np.argsort(variation[starts], kind="stable")]
    _, firsts = np.unique(kinds[starts, 0], return_index=True)
    chosen: list[int] = starts[firsts].tolist()
    for start in starts.tolist():
        apart_mm = np.abs(log.position_mm[chosen] - log.position_mm[start])
        if apart_mm.min() >= max(spacing_mm, diameter_mm + 2 * CLEARANCE_MM):
            chosen.append(start)
    return [
        PlugSite(start + half, slice(start, start + 2 * half + 1), float(variation[start]))
        for start in sorted(chosen)
    ]
