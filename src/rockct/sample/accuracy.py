"""Judge a log of the sample core against its truth."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from rockct.sample.core import BEDS, bed_means
from rockct.volume import FloatArray


class Limits(NamedTuple):
    """How far a bed's mean may be off, as a share of its true value."""

    rhob: float
    pef: float


LIMITS = {"rods": Limits(0.03, 0.06), "profile": Limits(0.015, 0.06), "plugs": Limits(0.015, 0.06)}
"""By what the log rests on. They are those that the project's tests set for other simulated
scanners: for rods on one whose fault is beam hardening, and for a profile's density on any."""
GRAIN_LESS_WATER_G_CM3 = 1.65
"""Quartz's, the least in the sample: it turns the limit on density into one on porosity."""
COVERED_SHARE = 0.95
"""The stated errors are 95 % half-widths."""


def misses(
    column: Callable[[str], FloatArray], truth: Mapping[str, FloatArray], basis: str
) -> list[str]:
    """What is wrong with a log, whose curves and their errors `column` gives by name."""
    rhob_limit = LIMITS[basis].rhob * bed_means(truth["rhob"])
    limits = {
        "rhob": rhob_limit,
        "pef": LIMITS[basis].pef * bed_means(truth["pef"]),
        "porosity": rhob_limit / GRAIN_LESS_WATER_G_CM3,
    }
    found = []
    for name, limit in limits.items():
        off, stated = column(name) - truth[name], column(f"{name}_error")
        by_bed = zip(BEDS, bed_means(off), np.minimum(limit, bed_means(stated)), strict=True)
        found += [
            f"{name} of the {bed.name} is off by {by:+.3f}, and may be by {allowed:.3f}"
            for bed, by, allowed in by_bed
            if not abs(by) <= allowed  # a bed without a value fails too
        ]
        is_rock = np.isfinite(truth[name])
        if (covered := np.mean((np.abs(off) <= stated)[is_rock])) < COVERED_SHARE:
            found.append(f"{name} is within its stated error in only {covered:.0%} of the slices")
        if np.isfinite(column(name)[~is_rock]).any():
            found.append(f"{name} has a value in the gap")
    return found
