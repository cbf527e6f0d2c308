"""A waterflood of a plug whose relative permeability and capillary pressure are known.

It is a one-dimensional, horizontal and incompressible flow, stepped explicitly on even cells.
Capillary pressure is zero outside the plug, and neither fluid flows back in. It shares no code
with the fit of relative permeability, which it judges.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.volume import FloatArray

PERMEABILITY_MD, WATER_CP, OIL_CP = 80.0, 1.05, 5.0
IRREDUCIBLE_SW, RESIDUAL_SO = 0.2, 0.22
KRW_END, KRO_END, WATER_EXPONENT, OIL_EXPONENT = 0.35, 0.85, 2.6, 2.2
SPONTANEOUS_KPA, FORCED_KPA = 3.0, 6.0
"""The rock is of mixed wettability: Pc falls from the first to minus the second."""
DARCY_MM_MIN = 0.05921538
"""The flow of 1 cP through 1 mD under 1 kPa/mm, in mm/min."""
CELLS = 81
COURANT = 0.8
"""The share of the longest stable time step that is taken."""
TABLE_ROWS = 2001


@dataclass(frozen=True)
class PumpRate:
    """Water goes in at this rate until the next one starts."""

    start_minutes: float
    ml_min: float


@dataclass(frozen=True)
class Waterflood:
    """What the flood does. `sw` is [time, cell], and positions are from the inlet's face."""

    minutes: FloatArray
    position_mm: FloatArray
    sw: FloatArray
    dp_kpa: FloatArray


def true_krw(sw: FloatArray) -> FloatArray:
    """The water's relative permeability, a Corey curve."""
    return np.asarray(KRW_END * _mobile_share(sw) ** WATER_EXPONENT)


def true_kro(sw: FloatArray) -> FloatArray:
    """The oil's relative permeability, a Corey curve."""
    return np.asarray(KRO_END * (1 - _mobile_share(sw)) ** OIL_EXPONENT)


def true_pc_kpa(sw: FloatArray) -> FloatArray:
    """The capillary pressure, which is the oil's pressure less the water's."""
    share = _mobile_share(sw)
    return np.asarray(SPONTANEOUS_KPA * (1 - share) ** 2 - FORCED_KPA * share**3)


def run_waterflood(
    slice_pores_ml: FloatArray,
    length_mm: float,
    area_mm2: float,
    rates: Sequence[PumpRate],
    minutes: FloatArray,
    *,
    water_cp: float = WATER_CP,
    cells: int = CELLS,
) -> Waterflood:
    """Flood a plug from irreducible water, and give its state at each of the rising `minutes`.

    `slice_pores_ml` are the pore volumes of equal slices from the inlet on. A time at which the
    rate changes belongs to the rate that ends then.
    """
    pores_so_far_mm = np.append(0, np.cumsum(slice_pores_ml)) * 1000 / area_mm2
    faces = np.linspace(0, len(slice_pores_ml), cells + 1)
    cell_pores_mm = np.diff(np.interp(faces, np.arange(len(pores_so_far_mm)), pores_so_far_mm))
    plug = _Cells(cell_pores_mm, length_mm / cells, water_cp)
    starts = [rate.start_minutes for rate in rates]
    now, profiles, drops_kpa = starts[0], [], []
    for until in np.union1d(minutes, [at for at in starts if at < minutes[-1]]):
        rate = rates[max(0, int(np.searchsorted(starts, until)) - 1)]
        speed_mm_min = rate.ml_min * 1000 / area_mm2
        plug.advance(speed_mm_min, until - now)
        now = until
        if until in minutes:
            profiles.append(plug.sw.copy())
            drops_kpa.append(plug.pressure_drop_kpa(speed_mm_min))
    position_mm = (np.arange(cells) + 0.5) * length_mm / cells
    return Waterflood(minutes, position_mm, np.array(profiles), np.array(drops_kpa))


def _mobile_share(sw: FloatArray) -> FloatArray:
    return np.asarray(np.clip((sw - IRREDUCIBLE_SW) / (1 - IRREDUCIBLE_SW - RESIDUAL_SO), 0, 1))


def _mobilities(sw: FloatArray, water_cp: float) -> tuple[FloatArray, FloatArray]:
    """Water's and oil's, as the speed in mm/min under 1 kPa/mm."""
    rock = DARCY_MM_MIN * PERMEABILITY_MD
    return rock * true_krw(sw) / water_cp, rock * true_kro(sw) / OIL_CP


class _Cells:
    """The plug's saturations. `pores_mm` is each cell's pore volume over the plug's area."""

    def __init__(self, pores_mm: FloatArray, cell_mm: float, water_cp: float) -> None:
        self.sw = np.full(len(pores_mm), IRREDUCIBLE_SW)
        self._pores_mm, self._cell_mm, self._water_cp = pores_mm, cell_mm, water_cp
        self._table_sw = np.linspace(IRREDUCIBLE_SW, 1 - RESIDUAL_SO, TABLE_ROWS)
        water, oil = _mobilities(self._table_sw, water_cp)
        pc_kpa = true_pc_kpa(self._table_sw)
        self._water_fraction = water / (water + oil)
        self._wave_speed = np.gradient(self._water_fraction, self._table_sw)
        in_series = oil * self._water_fraction
        self._diffusion = -in_series * np.gradient(pc_kpa, self._table_sw)
        # Kirchhoff's potential, whose difference between two cells is the capillary flow.
        self._potential = np.cumsum(self._diffusion) * np.gradient(self._table_sw) / cell_mm
        self._held_at_outlet = in_series * pc_kpa / (cell_mm / 2)

    def advance(self, speed_mm_min: float, minutes: float) -> None:
        """Inject water for this long, in equal steps that are short enough to be stable."""
        present = self._table_sw >= self.sw.min()
        # The limited slopes can double a wave's speed from one cell to the next.
        fastest = 2 * speed_mm_min * self._wave_speed + 2 * self._diffusion / self._cell_mm
        longest_minutes = COURANT * self._pores_mm.min() / fastest[present].max()
        steps = int(np.ceil(minutes / longest_minutes))
        for _ in range(steps):
            self.sw -= np.diff(self._water_flow(speed_mm_min)) * (minutes / steps) / self._pores_mm

    def pressure_drop_kpa(self, speed_mm_min: float) -> float:
        """The drop over the plug, between the higher of the two fluids' pressures at each end."""
        water, oil = _mobilities(self.sw, self._water_cp)
        pc_kpa, total = true_pc_kpa(self.sw), water + oil
        oil_fraction = oil / total
        viscous_kpa = speed_mm_min * self._cell_mm / total
        between = (oil_fraction[1:] + oil_fraction[:-1]) / 2
        water_kpa = viscous_kpa[:-1].sum() + viscous_kpa[-1] / 2 + between @ np.diff(pc_kpa)
        # Over the last half cell, by the pressure of a fluid that flows out.
        if self._water_flow(speed_mm_min)[-1] > 0:
            water_kpa += viscous_kpa[-1] / 2 - oil_fraction[-1] * pc_kpa[-1]
        else:
            water_kpa += speed_mm_min * self._cell_mm / 2 / oil[-1] - pc_kpa[-1]
        return float(water_kpa + max(pc_kpa[0], 0))

    def _water_flow(self, speed_mm_min: float) -> FloatArray:
        """The water's flow through each face, in mm/min. Van Leer's slopes keep a front sharp."""
        sw, table_sw = self.sw, self._table_sw
        rises = sw[1:] - sw[:-1]
        products = np.maximum(rises[1:] * rises[:-1], 0)
        leaving_sw = sw.copy()
        leaving_sw[1:-1] += products / np.where(products > 0, rises[1:] + rises[:-1], 1)
        flow = np.full(len(sw) + 1, speed_mm_min)
        flow[1:] *= np.interp(leaving_sw, table_sw, self._water_fraction)
        potential = np.interp(sw, table_sw, self._potential)
        flow[1:-1] -= potential[1:] - potential[:-1]
        held = np.interp(sw[-1], table_sw, self._held_at_outlet)
        flow[-1] = min(max(flow[-1] - held, 0), speed_mm_min)
        return flow
