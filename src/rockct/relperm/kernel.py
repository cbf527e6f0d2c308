"""The simulation's inner loop, which numba compiles if it is installed.

It solves one equation for the scaled water saturation s of each cell,

    storage x ds/dt = water entering the cell - water leaving it,

fully implicitly, by Newton's method. `transport.py` puts all the physics into `tables`, which is
[stage, row, column]: rows are even steps of s from 0 to 1, and the columns are named below.
`history` is [time, cell], with the inlet first.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from rockct.volume import FloatArray, IntArray

try:
    import numba
except ImportError:
    IS_COMPILED = False
else:
    IS_COMPILED = True

Function = TypeVar("Function", bound=Callable[..., Any])

FROM_LEFT, FROM_RIGHT, POTENTIAL, GRADIENT, END_PRESSURE = range(5)
"""The parts of the water's flow across a face that the cells on its two sides set, in ml/min; the
potential whose slope is its capillary flow, in ml mm/min; the pressure's gradient in kPa/mm; and
what capillarity adds to the pressure outside an end of the plug, in kPa."""
LARGEST_CHANGE = 0.1
"""Of s in one iteration. Longer moves can cycle around the bend of the fractional flow."""
FREE_ITERATIONS, LIMIT_GROWTH = 6, 1.5
"""After so many, a cell that turns back may go only half way, which breaks a cycle."""
TOLERANCE = 1e-5
"""Of the last change in s. Newton's method leaves about its square."""
SPARE_ITERATIONS = 40
"""Beyond two for each cell, which water needs to spread into rock where it cannot yet flow."""
NO_FLOW_ML_MIN = 1e-9
"""Less than this is rounding."""
CONVERGED = -1


def _compiled(function: Function) -> Function:
    if not IS_COMPILED:
        return function
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz", "arcp"}}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder at all can be written to
        return cast(Function, numba.njit(**options)(function))


def _inlined(function: Function) -> Function:
    if not IS_COMPILED:
        return function
    return cast(Function, numba.njit(error_model="numpy", forceinline=True)(function))


@_inlined
def _look_up(tables: FloatArray, stage: int, column: int, s: float) -> tuple[float, float]:
    """A column's value at s, and its slope. Beyond the table it is level."""
    intervals = tables.shape[1] - 1
    place = min(max(s, 0.0), 1.0) * intervals
    row = min(int(place), intervals - 1)
    rise = tables[stage, row + 1, column] - tables[stage, row, column]
    slope = rise * intervals if 0.0 <= s <= 1.0 else 0.0
    return tables[stage, row, column] + (place - row) * rise, slope


@_compiled
def march(
    tables: FloatArray,
    rate_ml_min: FloatArray,
    water_ml_min: FloatArray,
    outlet_s: float,
    storage_ml: FloatArray,
    width_mm: FloatArray,
    stage_of_step: IntArray,
    time_weights: FloatArray,
    is_near: bool,
    history: FloatArray,
    dp_kpa: FloatArray,
) -> int:
    """Fill `history` and `dp_kpa` from history[0] on. Returns CONVERGED, or the step that failed.

    If `is_near`, `history` already holds the solution for almost the same tables. Each step then
    takes one iteration from there, which gives the first-order response to the difference.
    """
    cells = len(storage_ml)
    s = np.empty(cells + 1)  # the last stands for the outlet, where Pc is 0
    # Water across each cell's downstream face, and its derivatives by s on the two sides.
    flow, by_left, by_right = np.empty(cells), np.empty(cells), np.empty(cells)
    factor, change = np.empty(cells), np.empty(cells)
    moved, limit = np.empty(cells), np.empty(cells)
    s[cells] = outlet_s
    per_mm = np.empty(cells)  # one over the distance to the next cell's centre, or to the outlet
    for cell in range(cells):
        per_mm[cell] = 2 / (width_mm[cell] + (width_mm[cell + 1] if cell + 1 < cells else 0.0))

    for step in range(len(stage_of_step)):
        stage = stage_of_step[step]
        weight_now, weight_before = time_weights[step, 0], time_weights[step, 1]
        for cell in range(cells):
            s[cell] = history[step + 1 if is_near else step, cell]

        largest, held = 1.0, 0.0
        for iteration in range(1 if is_near else SPARE_ITERATIONS + 2 * cells):
            potential, d_potential = _look_up(tables, stage, POTENTIAL, s[0])
            for cell in range(cells):
                of_left, d_of_left = _look_up(tables, stage, FROM_LEFT, s[cell])
                of_right, d_of_right = _look_up(tables, stage, FROM_RIGHT, s[cell + 1])
                next_potential, d_next_potential = _look_up(tables, stage, POTENTIAL, s[cell + 1])
                capillary = (potential - next_potential) * per_mm[cell]
                flow[cell] = of_left + of_right + capillary
                by_left[cell] = d_of_left + d_potential * per_mm[cell]
                by_right[cell] = d_of_right - d_next_potential * per_mm[cell]
                potential, d_potential = next_potential, d_next_potential

            # Neither fluid enters by the outlet. `held` is the share of the capillary flow there
            # that this forbids: 0 when both fluids leave, and 1 long before one of them arrives.
            leaving = min(max(flow[cells - 1], 0.0), rate_ml_min[stage])
            held = 0.0
            if abs(capillary) > NO_FLOW_ML_MIN:
                held = min(1.0, abs((leaving - flow[cells - 1]) / capillary))
            if leaving != flow[cells - 1]:
                flow[cells - 1], by_left[cells - 1] = leaving, 0.0

            # The equations are tridiagonal: eliminate toward the outlet, then substitute back.
            entering, from_left, from_self = water_ml_min[stage], 0.0, 0.0
            last_factor, last_change = 0.0, 0.0
            for cell in range(cells):
                before = history[step, cell]
                rate = weight_now * (s[cell] - before)
                rate += weight_before * (before - history[max(step - 1, 0), cell])
                excess = storage_ml[cell] * rate + flow[cell] - entering
                diagonal = storage_ml[cell] * weight_now + by_left[cell] - from_self
                per_pivot = 1 / (diagonal + from_left * last_factor)
                last_factor = by_right[cell] * per_pivot
                last_change = (from_left * last_change - excess) * per_pivot
                factor[cell], change[cell] = last_factor, last_change
                entering, from_left, from_self = flow[cell], by_left[cell], by_right[cell]
            largest, last_change = 0.0, 0.0
            for cell in range(cells - 1, -1, -1):
                last_change = change[cell] - factor[cell] * last_change
                largest = max(largest, abs(last_change))
                if iteration >= FREE_ITERATIONS and last_change * moved[cell] < 0:
                    limit[cell] = abs(moved[cell]) / 2
                elif iteration >= FREE_ITERATIONS:
                    limit[cell] = min(LIMIT_GROWTH * limit[cell] + TOLERANCE, LARGEST_CHANGE)
                else:
                    limit[cell] = LARGEST_CHANGE
                moved[cell] = min(max(last_change, -limit[cell]), limit[cell])
                s[cell] += moved[cell]
            if largest < TOLERANCE:
                break
        if not (is_near or (largest < TOLERANCE and np.isfinite(s[0]))):
            return step

        drop = _look_up(tables, stage, END_PRESSURE, s[0])[0]
        drop -= held * _look_up(tables, stage, END_PRESSURE, s[cells - 1])[0]
        for cell in range(cells):
            history[step + 1, cell] = s[cell]
            drop += width_mm[cell] * _look_up(tables, stage, GRADIENT, s[cell])[0]
        dp_kpa[step + 1] = drop
    dp_kpa[0] = dp_kpa[1]
    return CONVERGED
