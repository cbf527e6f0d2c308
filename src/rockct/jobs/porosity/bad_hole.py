"""Where a log's caliper shows the hole to be washed out."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.io.depth_logs.log import Log
from rockct.jobs.porosity.curve_kinds import KINDS
from rockct.jobs.porosity.curves import find_curve, usual_unit
from rockct.porosity.borehole import gauge_inches
from rockct.units import MM_PER_DEPTH_UNIT
from rockct.volume import FloatArray

LEAST_SHARE_NEAR_HEADER = 0.9
HEADER_MISS_INCHES = 2.5
"""A header gives one bit size, and a log may span several. It is used if the caliper's floor is
this near it along that share of the log; the next size of bit is farther off."""


@dataclass(frozen=True, eq=False)
class Hole:
    """The state of the hole at each row of a log.

    `is_bad` is 1 where it is washed out, 0 where it is not, and NaN where that cannot be known.
    `source` says where the bit size came from.
    """

    bit_inches: FloatArray
    is_bad: FloatArray
    source: str | None


def judge_hole(
    log: Log, caliper_inches: FloatArray, bit_inches: float | None, washout_inches: float
) -> Hole:
    """Mark the rows at which the caliper exceeds the bit size by more than `washout_inches`."""
    bit, source = _bit_size(log, caliper_inches, bit_inches)
    excess = caliper_inches - bit
    is_bad = np.where(np.isfinite(excess), excess > washout_inches, np.nan)
    return Hole(bit, is_bad, source if np.isfinite(is_bad).any() else None)


def _bit_size(log: Log, caliper: FloatArray, given: float | None) -> tuple[FloatArray, str]:
    """The bit size in inches at each row, and a phrase that says where it came from.

    A given size comes first, then a curve, then the header, and last the caliper's own floor.
    """
    if given:
        return np.full(len(caliper), given), f"{given:g} inches, as given"
    if np.isnan(caliper).all():
        return np.full(len(caliper), np.nan), "not needed without a caliper"
    if curve := find_curve(log, "bit", None):
        return curve.values, f"the curve {curve.taken}"
    metres = MM_PER_DEPTH_UNIT[log.depth_unit or "m"] / 1000
    gauge = gauge_inches((log.top + log.base) / 2 * metres, caliper)
    known_gauge = gauge[np.isfinite(gauge)]
    for name in KINDS["bit"].names:
        if (stated := log.parameters.get(name)) and len(known_gauge):
            with suppress(InputError):
                unit, _ = usual_unit(KINDS["bit"], name, stated.unit, np.array([stated.value]))
                inches = stated.value * unit.factor
                is_near = np.abs(known_gauge - inches) < HEADER_MISS_INCHES
                if is_near.mean() >= LEAST_SHARE_NEAR_HEADER:
                    return np.full(len(caliper), inches), f"{inches:.4g} inches, from the header"
    return gauge, "estimated from the caliper, so only the plainest washouts are found"
