"""From CT numbers along a core to its log."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rockct.static.columns import Column
from rockct.static.flags import Flag
from rockct.static.interpretation.lithology import Lithology, classify
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.static.readings import Readings
from rockct.static.regions.texture import Texture
from rockct.volume import FloatArray, IntArray, Mask

NO_VALUE = Flag.GAP | Flag.MISSING | Flag.EXCLUDED | Flag.FRACTURE
NOTICEABLE_VOIDS = 0.005
"""A share of the area. A slice with fewer voids than this to add is not worth a second picture."""


def _not_given() -> FloatArray:
    """Stands for a column that is missing in every row."""
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class CoreLog:
    """A core's log: arrays with one entry for each slice, from the top down.

    NaN is a missing value, and `flags` says why it is missing. `rockct.static.columns` gives the
    unit and the meaning of each array. Densities are in g/cm3 and PEF in barns per electron.

    `lithology` indexes `lithologies`, and `lithotype` indexes `lithotypes`, with -1 for none. A
    name that ends in `_sd` is the standard deviation from noise, and one that ends in `_error` is
    the 95 % half-width from all causes.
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
    rhob_sd: FloatArray
    pef_sd: FloatArray
    lithotype: IntArray
    lithotypes: tuple[Lithotype, ...]
    fractures_per_m: FloatArray
    heterogeneity_hu: FloatArray
    rhob_error: FloatArray = field(default_factory=_not_given)
    pef_error: FloatArray = field(default_factory=_not_given)
    porosity_error: FloatArray = field(default_factory=_not_given)
    grain_density: FloatArray = field(default_factory=_not_given)
    mineral_share: FloatArray = field(default_factory=_not_given)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and not value.size and len(self.depth):
                object.__setattr__(self, name, np.full(len(self.depth), np.nan))

    def values(self, column: Column) -> FloatArray:
        """The array that holds a column. It has whole numbers unless the column is a `NUMBER`."""
        return np.asarray(getattr(self, column.field))

    def words(self, column: Column) -> list[str]:
        """A column of rocks or of flags, as the names in each row."""
        return list(getattr(self, f"{column.name}_names"))

    def with_values(self, values: Mapping[Column, FloatArray | IntArray]) -> "CoreLog":
        """A copy with other arrays in these columns."""
        changes: Any = {column.field: array for column, array in values.items()}
        return replace(self, **changes)

    @property
    def lithotype_names(self) -> list[str]:
        """Each slice's lithotype, or empty text."""
        return [self.lithotypes[index].name if index >= 0 else "" for index in self.lithotype]

    @property
    def lithology_names(self) -> list[str]:
        """Each slice's lithology, or empty text."""
        return [self.lithologies[index].name if index >= 0 else "" for index in self.lithology]

    @property
    def flag_names(self) -> list[str]:
        """Each slice's flags, as in `broken+clamp`."""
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
        is_distinct = voids.max() > voids[self.slices == self.typical_slice][0] + NOTICEABLE_VOIDS
        return int(self.slices[voids.argmax()]) if is_distinct else self.typical_slice

    def flagged(self, flag: Flag) -> Mask:
        """Which slices have this flag, or any of these flags."""
        mask: Mask = self.flags & flag != 0
        return mask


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
        rhob_sd=nothing,
        pef_sd=nothing,
        lithotype=classify(nothing, ()),
        lithotypes=(),
        fractures_per_m=nothing,
        heterogeneity_hu=nothing,
    )


def with_texture(log: CoreLog, texture: Texture, noise_hu: FloatArray | float) -> CoreLog:
    """Add the fractures and the heterogeneity, from which one pixel's `noise_hu` is taken out."""
    has_rock = np.isfinite(log.ct_hu)
    heterogeneity_hu = np.sqrt(np.maximum(texture.scatter_hu**2 - noise_hu**2, 0))
    return replace(
        log,
        fractures_per_m=np.where(has_rock, texture.fractures_per_m, np.nan),
        heterogeneity_hu=np.where(has_rock, heterogeneity_hu, np.nan),
    )


def empty_log(depth: FloatArray, flag: Flag) -> CoreLog:
    """Rows that belong to no slice."""
    readings = Readings.blank(np.full(len(depth), -1), np.full(len(depth), np.nan), 0)
    readings.flags[:] = flag
    return ct_log(readings, depth, np.zeros(len(depth), dtype=bool))
