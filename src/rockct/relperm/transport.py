"""Darcy's law for two fluids, reduced to the tables that `kernel.march` reads.

Both fluids are incompressible, the flow is one-dimensional, and the plug's permeability and curves
are the same throughout. With mobilities m = kr / viscosity, the water's share f = mw / (mw + mo)
and h = f mo, the water flows at

    q f + C h (dPc/dx + buoyancy),        C = permeability x area.

The capillary part is the slope of the potential, -C times the integral of h dPc. Written so, it
stays exact across a cell however steep Pc is, as it is at the outlet.
"""

import numpy as np

from rockct.relperm import kernel
from rockct.relperm.curves import SCALED_SW, CurveTable
from rockct.relperm.experiment import FloodExperiment
from rockct.volume import FloatArray

TINY = 1e-30
"""Keeps 0 / 0 out of the rows where nothing flows."""


def transport_tables(
    experiment: FloodExperiment, curves: CurveTable, rate_ml_min: FloatArray, widest_cell_mm: float
) -> FloatArray:
    """Tabulate the flow's terms against saturation, as [rate, row, column].

    The columns, with their units, are named in `kernel`.
    """
    darcy, buoyancy_kpa_mm = experiment.conductance, experiment.buoyancy_kpa_m / 1000
    water, oil = curves.krw / experiment.water_cp, curves.kro / experiment.oil_cp
    total = np.maximum(water + oil, TINY)
    share = water / total
    rates = rate_ml_min[:, None]
    exchange = darcy * share * oil  # C h in the formula above
    carried = rates * share + exchange * buoyancy_kpa_mm

    potential = _integral(exchange, -curves.pc_kpa)

    tables = np.empty((len(rate_ml_min), len(SCALED_SW), 5))
    from_right = _share_of_downstream_cell(carried, potential / widest_cell_mm)
    tables[..., kernel.FROM_LEFT] = carried - from_right
    tables[..., kernel.FROM_RIGHT] = from_right
    tables[..., kernel.POTENTIAL] = potential
    tables[..., kernel.GRADIENT] = rates / (darcy * total) + (1 - share) * buoyancy_kpa_mm
    tables[..., kernel.END_PRESSURE] = _end_pressure_kpa(share, curves.pc_kpa)
    return tables


def outlet_saturation(curves: CurveTable) -> float:
    """The scaled saturation at which Pc is 0, or the end of the table that is nearest to it."""
    return float(np.interp(0, -curves.pc_kpa, SCALED_SW))


def _share_of_downstream_cell(carried: FloatArray, capillary: FloatArray) -> FloatArray:
    """The part of the carried flow across a face that is taken from the cell after it.

    Taking the flow from the side that its waves come from is stable, but smears a front. Taking
    half from each side smears nothing, but is stable only where capillarity spreads the front
    over a cell. So each step of saturation comes as near to halves as its capillary flow allows.
    """
    step = carried[:, 1:] - carried[:, :-1]
    half, allowed = np.abs(step) / 2, capillary[1:] - capillary[:-1]
    shifted = half * allowed / np.sqrt(half * half + allowed * allowed + TINY)
    share = np.zeros_like(carried)
    np.cumsum(np.minimum(step, 0) + shifted, axis=1, out=share[:, 1:])
    return share


def _end_pressure_kpa(share: FloatArray, pc_kpa: FloatArray) -> FloatArray:
    """The pressure outside an end, less that which drives the total flow just inside it.

    Outside, the two fluids have one pressure, which is that of the fluid whose pressure inside is
    the higher. This is 0 where Pc is.
    """
    positive, negative = np.maximum(pc_kpa, 0), np.minimum(pc_kpa, 0)
    of_oil = _integral(share, positive)
    of_water = _integral(1 - share, -negative)
    return np.asarray(of_oil - of_oil[-1] + positive[-1] + of_water - negative[0])


def _integral(values: FloatArray, over: FloatArray) -> FloatArray:
    """From the first row to each, by trapezoids. SciPy's takes longer to check its arguments."""
    return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * (over[1:] - over[:-1])))
