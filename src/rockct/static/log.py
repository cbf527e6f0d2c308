"""From CT numbers along a core to its log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rockct.porosity.well_log import density_porosity
from rockct.static.calibration import Calibration, calibrate
from rockct.static.flags import Flag
from rockct.static.lithology import Lithology, classify
from rockct.static.materials import Method, PoreFluid, bulk_density, zeff_from_pef
from rockct.static.readings import Readings
from rockct.static.regions import Rod
from rockct.static.rod_quality import RodValues, screen_and_smooth
from rockct.volume import FloatArray, IntArray, Mask

NO_VALUE = Flag.GAP | Flag.MISSING | Flag.EXCLUDED | Flag.FRACTURE


@dataclass(frozen=True, eq=False)
class CoreLog:
    """One entry for each slice, from the top down. NaN is a missing value; `flags` says why.

    Densities are in g/cm3 and PEF in barns per electron. `lithology` indexes `lithologies`,
    with -1 for none. `ct_hu` is at the higher or only energy.
    """

    slices: IntArray
    position_mm: FloatArray
    depth: FloatArray
    ct_hu: FloatArray
    ct_low_hu: FloatArray
    electron_density: FloatArray
    rhob: FloatArray
    pef: FloatArray
    zeff: FloatArray
    porosity: FloatArray
    lithology: IntArray
    lithologies: tuple[Lithology, ...]
    excluded_fraction: FloatArray
    void_fraction: FloatArray
    flags: IntArray

    @property
    def lithology_names(self) -> list[str]:
        return [self.lithologies[index].name if index >= 0 else "" for index in self.lithology]

    @property
    def flag_names(self) -> list[str]:
        names = {value: Flag(value).text for value in set(self.flags.tolist())}
        return [names[value] for value in self.flags.tolist()]

    @property
    def typical_slice(self) -> int:
        """The middle one of the slices with rock and no flag, or else of all with rock."""
        has_rock = np.isfinite(self.ct_hu)
        clean = has_rock & (self.flags == 0)
        candidates = self.slices[clean if clean.any() else has_rock]
        return int(candidates[len(candidates) // 2])

    @property
    def most_voided_slice(self) -> int:
        """The slice with most fractures and vugs; the typical one if it has as many."""
        voids = np.nan_to_num(self.void_fraction)
        is_distinct = voids.max() > voids[self.slices == self.typical_slice][0] + 0.005
        return int(self.slices[voids.argmax()]) if is_distinct else self.typical_slice

    def flagged(self, flag: Flag) -> Mask:
        mask: Mask = self.flags & flag != 0
        return mask


@dataclass(frozen=True, eq=False)
class RodCalibration:
    """The rods, what they read, the values taken from that, and the maps fitted to those."""

    rods: tuple[Rod, ...]
    readings: Readings
    values: RodValues
    maps: Calibration

    @property
    def typical_low_and_high_hu(self) -> tuple[FloatArray, FloatArray]:
        """Each rod's mean CT numbers along the core."""
        return np.nanmean(self.values.low_hu, axis=0), np.nanmean(self.values.high_hu, axis=0)


def ct_log(readings: Readings, depth: FloatArray, left_out: Mask) -> CoreLog:
    """The log of CT numbers alone, which is all that one energy gives."""
    flags = readings.flags | np.where(left_out, Flag.EXCLUDED, 0)
    empty = flags & NO_VALUE != 0
    nothing = np.full(len(flags), np.nan)
    all_excluded = np.where(flags & Flag.MISSING != 0, np.nan, 1.0)
    return CoreLog(
        slices=readings.slices,
        position_mm=readings.positions_mm,
        depth=depth,
        ct_hu=np.where(empty, np.nan, readings.high_hu),
        ct_low_hu=np.where(empty, np.nan, readings.low_hu),
        electron_density=nothing,
        rhob=nothing,
        pef=nothing,
        zeff=nothing,
        porosity=nothing,
        lithology=classify(nothing, ()),
        lithologies=(),
        excluded_fraction=np.where(empty, all_excluded, readings.excluded_fraction),
        void_fraction=np.where(empty, np.nan, readings.void_fraction),
        flags=flags,
    )


def calibrate_on_rods(
    readings: Readings, rods: Sequence[Rod], has_core: Mask, smoothing_mm: float
) -> RodCalibration:
    high_hu, low_hu = readings.rods.high_hu.copy(), readings.rods.low_hu.copy()
    for column, rod in enumerate(rods):
        if rod.constant_hu:
            high_hu[:, column], low_hu[:, column] = rod.constant_hu
    with_constants = replace(readings.rods, high_hu=high_hu, low_hu=low_hu)
    values = screen_and_smooth(with_constants, readings.positions_mm, has_core, smoothing_mm)
    maps = calibrate([rod.material for rod in rods], values.low_hu, values.high_hu)
    return RodCalibration(tuple(rods), replace(readings, rods=with_constants), values, maps)


def with_properties(
    log: CoreLog,
    calibration: RodCalibration,
    *,
    method: Method,
    pore_fluid: PoreFluid,
    fluid_density: float,
    lithologies: Sequence[Lithology],
) -> CoreLog:
    """Add density, PEF, Zeff, lithology and porosity to a log of CT numbers."""
    electron_density, pef = calibration.maps.of_log(log.ct_low_hu, log.ct_hu)
    flags = log.flags | calibration.values.flags
    uncalibrated = np.isfinite(log.ct_hu) & np.isnan(electron_density)
    flags[uncalibrated & (flags & Flag.CLAMP == 0)] |= Flag.BAD_ROD
    flags[np.isfinite(electron_density) & ~(pef > 0)] |= Flag.OUT_OF_RANGE
    pef = np.where(pef > 0, pef, np.nan)
    rhob = bulk_density(electron_density, method, pore_fluid)
    lithology = classify(pef, lithologies)
    grain_density = np.array([*(each.grain_density for each in lithologies), np.nan])[lithology]
    return replace(
        log,
        electron_density=electron_density,
        rhob=rhob,
        pef=pef,
        zeff=zeff_from_pef(pef),
        porosity=density_porosity(rhob, grain_density=grain_density, fluid_density=fluid_density),
        lithology=lithology,
        lithologies=tuple(lithologies),
        flags=flags,
    )
