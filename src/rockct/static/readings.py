"""CT numbers along a core: what a scan or a table yields, and all that the log is made from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rockct.volume import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class RodReadings:
    """Arrays indexed [slice, rod], NaN where there is no reading."""

    high_hu: FloatArray
    low_hu: FloatArray
    sd_hu: FloatArray
    """The scatter within the rod at high energy."""
    collar_hu: FloatArray
    """What surrounds the rod."""

    @classmethod
    def blank(cls, slices: int, rods: int) -> "RodReadings":
        return cls(*(np.full((slices, rods), np.nan) for _ in range(4)))


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry for each slice, NaN where there is no reading.

    With one energy, `high_hu` holds it and `low_hu` is all NaN.
    """

    slices: IntArray
    positions_mm: FloatArray
    high_hu: FloatArray
    low_hu: FloatArray
    excluded_fraction: FloatArray
    void_fraction: FloatArray
    flags: IntArray
    rods: RodReadings

    @classmethod
    def blank(cls, slices: IntArray, positions_mm: FloatArray, rods: int) -> "Readings":
        count = len(slices)
        return cls(
            slices,
            positions_mm,
            high_hu=np.full(count, np.nan),
            low_hu=np.full(count, np.nan),
            excluded_fraction=np.full(count, np.nan),
            void_fraction=np.full(count, np.nan),
            flags=np.zeros(count, dtype=np.int64),
            rods=RodReadings.blank(count, rods),
        )

    def take(self, rows: IntArray) -> "Readings":
        columns = {name: value[rows] for name, value in vars(self).items() if name != "rods"}
        rods = RodReadings(*(values[rows] for values in vars(self.rods).values()))
        return Readings(**columns, rods=rods)

    def reversed(self) -> "Readings":
        """The same readings, counted from the other end."""
        turned = self.take(np.arange(len(self.slices))[::-1])
        return replace(
            turned, slices=self.slices, positions_mm=self.positions_mm[-1] - turned.positions_mm
        )

    def with_rods_at(self, columns: Sequence[int], rods: int) -> "Readings":
        """These rods' readings placed among those of a larger set."""
        wider = RodReadings.blank(len(self.slices), rods)
        for name, values in vars(self.rods).items():
            getattr(wider, name)[:, columns] = values
        return replace(self, rods=wider)
