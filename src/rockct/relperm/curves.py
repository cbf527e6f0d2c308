"""Relative permeability and capillary pressure, as the table that the simulation reads."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rockct.volume import FloatArray

SCALED_SW = np.linspace(0, 1, 401)
"""A table's rows: 0 where water stops flowing, and 1 where oil does."""


@dataclass(frozen=True)
class CurveTable:
    """The curves at `SCALED_SW`, between the saturations `least_sw` and `most_sw`.

    krw rises from 0 and kro falls to 0. Pc, the oil's pressure less the water's, does not rise.
    """

    least_sw: float
    most_sw: float
    krw: FloatArray
    kro: FloatArray
    pc_kpa: FloatArray

    @property
    def sw(self) -> FloatArray:
        return self.least_sw + (self.most_sw - self.least_sw) * SCALED_SW

    @classmethod
    def from_points(
        cls, sw: FloatArray, krw: FloatArray, kro: FloatArray, pc_sw: FloatArray, pc_kpa: FloatArray
    ) -> Self:
        """Straight lines between given points. `sw` rises, and spans the range where both flow."""
        rows = sw[0] + (sw[-1] - sw[0]) * SCALED_SW
        return cls(
            float(sw[0]),
            float(sw[-1]),
            np.interp(rows, sw, krw),
            np.interp(rows, sw, kro),
            np.interp(rows, pc_sw, pc_kpa),
        )
