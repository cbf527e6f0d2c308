"""Oil, water and gas in one plug, seen at one energy.

A scan gives one number for each voxel, and so one saturation. With gas beside oil and water there
are two to find. The oil's is then known only if the water stays where it is, or if the gas reads
like the water. Otherwise it is withheld.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rockct.flood.saturation import Estimate
from rockct.flood.schedule import Injection
from rockct.flood.study import Measured

Basis = Literal[
    "two fluids", "gas reads as water", "gas taken as water", "water at rest", "unknown"
]
"""What a scan's oil saturation rests on. Gas is "taken" as water for want of its CT number."""

LIKE_WATER = 0.03
"""Gas this near to water on the scale from water to oil moves a saturation by under 0.02."""
LIKE_OIL = 0.15
"""Gas this near to oil on that scale would magnify every error sevenfold."""
LEAST_OIL = 0.05
"""A plug with less holds no oil for a gas to displace."""
LEAST_OIL_AT_IRREDUCIBLE_WATER = 0.5
"""With less oil than this, much of the water is free to flow."""
CLEAR_RISE = 0.01
"""No oil enters with a gas, so a rise of this much in the oil's saturation is the gas itself."""


@dataclass(frozen=True, eq=False)
class Resolved:
    """A scan's figures and map of oil saturation, once any gas has been allowed for."""

    figures: Measured
    so_map: Estimate
    basis: Basis = "two fluids"
    error_scale: float = 1.0
    """By how much the errors of the scale from water to oil are magnified."""


class GasReader:
    """Turns readings on the scale from water to oil into oil saturations, scan by scan in time.

    `gas_reading` is what a plug full of the gas would read on that scale, if that is known.
    `has_two_fluids` says that the gas stands in the place of the oil or of the water.
    """

    def __init__(
        self, injections: Sequence[Injection], gas_reading: float | None, *, has_two_fluids: bool
    ) -> None:
        self._injections, self._gas_reading = injections, gas_reading
        gases = [each for each in injections if each.brings_gas]
        self._first_gas = gases[0] if gases and not has_two_fluids else None
        self._before: Resolved | None = None
        self._before_minutes = 0.0
        self._is_lost = False

    def resolve(self, minutes: float, figures: Measured, so_map: Estimate) -> Resolved:
        """The oil's saturation in the next scan, with what it rests on."""
        read = Resolved(figures, so_map)
        if not self._first_gas:
            return read
        if minutes <= self._first_gas.entry_minutes:
            self._before, self._before_minutes = read, minutes
            return read
        if self._gas_reading is None:
            return self._without_gas_reading(read)
        if abs(self._gas_reading) < LIKE_WATER:
            return replace(read, basis="gas reads as water")
        if self._before and abs(self._gas_reading - 1) > LIKE_OIL and self._water_rests(minutes):
            return _with_water_at_rest(read, self._before, self._gas_reading)
        return _withheld(read)

    def _without_gas_reading(self, read: Resolved) -> Resolved:
        had_oil = self._before is not None and _mean(self._before) > LEAST_OIL
        if not had_oil or self._before is None:
            return read  # Gas enters a plug full of water, and the settings call it oil.
        self._is_lost |= _mean(read) > _mean(self._before) + CLEAR_RISE
        return _withheld(read) if self._is_lost else replace(read, basis="gas taken as water")

    def _water_rests(self, minutes: float) -> bool:
        """Whether gas alone has entered a plug that was at irreducible water in its last scan."""
        if not self._first_gas or not self._before:
            return False
        flowing = [e for e in self._injections if not e.is_pause and e.entry_minutes < minutes]
        first_gas = flowing.index(self._first_gas)
        earlier, since = flowing[:first_gas], flowing[first_gas:]
        is_drained = not earlier or (
            earlier[-1].water_share == 0 and earlier[-1].start_minutes < self._before_minutes
        )
        return (
            is_drained
            and all(each.brings_gas and each.water_share == 0 for each in since)
            and _mean(self._before) >= LEAST_OIL_AT_IRREDUCIBLE_WATER
        )


def _mean(scan: Resolved) -> float:
    return float(np.nanmean(scan.figures.so.value))


def _with_water_at_rest(read: Resolved, before: Resolved, gas_reading: float) -> Resolved:
    """The oil's saturation if no water has moved since the scan `before`.

    Each volume of gas then replaces as much oil, so it moves the reading by `gas_reading` - 1.
    """
    scale = 1 / (1 - gas_reading)

    def estimate(now: Estimate, start: Estimate) -> Estimate:
        value = start.value + scale * (now.value - start.value)
        return Estimate(value, np.hypot(scale * now.sd, (1 - scale) * start.sd))

    now, start = read.figures, before.figures
    so_map = estimate(read.so_map, before.so_map)
    known = so_map.value[np.isfinite(so_map.value)]
    figures = replace(
        now,
        so=estimate(now.so, start.so),
        outside_fraction=float(np.mean((known < 0) | (known > 1))),
        section=start.section + scale * (now.section - start.section),
        excess=start.excess + scale * (now.excess - start.excess),
        blocks=start.blocks + scale * (now.blocks - start.blocks),
    )
    return Resolved(figures, so_map, "water at rest", max(1.0, abs(scale)))


def _withheld(read: Resolved) -> Resolved:
    def blank(estimate: Estimate) -> Estimate:
        return Estimate(np.full_like(estimate.value, np.nan), np.full_like(estimate.sd, np.nan))

    now = read.figures
    figures = replace(
        now,
        so=blank(now.so),
        outside_fraction=np.nan,
        section=np.full_like(now.section, np.nan),
        excess=np.full_like(now.excess, np.nan),
        blocks=np.full_like(now.blocks, np.nan),
    )
    return Resolved(figures, blank(read.so_map), "unknown")
