"""Calibrate each slice on the rods beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rockct.static.calibration.linear import LinearCalibration, calibrate
from rockct.static.calibration.rod_quality import RodValues, screen_and_smooth
from rockct.static.readings import Readings
from rockct.static.regions.plan import Rod
from rockct.volume import FloatArray, Mask

NUDGE_HU = 0.1
"""The step over which the calibration's slopes are taken."""


@dataclass(frozen=True, eq=False)
class RodCalibration:
    """The rods, what they read, the values taken from that, and the maps fitted to those."""

    rods: tuple[Rod, ...]
    readings: Readings
    values: RodValues
    maps: LinearCalibration

    @property
    def of_core(self) -> FloatArray:
        """Electron density and PEF, indexed [property, slice]."""
        return np.array(self.maps.of_log(self.readings.low_hu, self.readings.high_hu))

    @property
    def mixture(self) -> FloatArray:
        """The shares of the rods that read as the core does, indexed [slice, rod].

        They say how much each rod's error counts.
        """
        ones = np.ones_like(self.values.low_hu)
        rods = np.nan_to_num(np.stack([self.values.low_hu, self.values.high_hu, ones], axis=1))
        core = np.c_[self.readings.low_hu, self.readings.high_hu, ones[:, 0]]
        return np.asarray(np.einsum("srt,st->sr", np.linalg.pinv(rods), core))

    @property
    def slopes(self) -> FloatArray:
        """How electron density and PEF follow the core's CT numbers, per HU.

        They are indexed [property, slice, energy], with the low energy first.
        """
        low_hu, high_hu, read = self.readings.low_hu, self.readings.high_hu, self.maps.of_log
        nudged = np.array([read(low_hu + NUDGE_HU, high_hu), read(low_hu, high_hu + NUDGE_HU)])
        return np.asarray(np.moveaxis(nudged - self.of_core, 0, -1) / NUDGE_HU)

    @property
    def typical_low_and_high_hu(self) -> tuple[FloatArray, FloatArray]:
        """Each rod's mean CT numbers along the core."""
        return np.nanmean(self.values.low_hu, axis=0), np.nanmean(self.values.high_hu, axis=0)


def calibrate_on_rods(
    readings: Readings,
    rods: Sequence[Rod],
    has_core: Mask,
    smoothing_mm: float,
    *,
    tabulated: bool = False,
) -> RodCalibration:
    """Screen and smooth the rods' readings, and fit each slice's linear maps to them.

    PEF comes from cross-sections if `tabulated`, and else from the power 3.6 of Zeff.
    """
    high_hu, low_hu = readings.rods.high_hu.copy(), readings.rods.low_hu.copy()
    for column, rod in enumerate(rods):
        if rod.constant_hu:
            high_hu[:, column], low_hu[:, column] = rod.constant_hu
    with_constants = replace(readings.rods, high_hu=high_hu, low_hu=low_hu)
    values = screen_and_smooth(
        with_constants, readings.positions_mm, has_core, smoothing_mm, readings.low_hu
    )
    materials = [rod.material for rod in rods]
    maps = calibrate(materials, values.low_hu, values.high_hu, tabulated=tabulated)
    return RodCalibration(tuple(rods), replace(readings, rods=with_constants), values, maps)
