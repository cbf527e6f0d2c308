"""A one-dimensional flood of two incompressible fluids, to judge the relative permeability fit.

It shares no numerics with `rockct`. Each fluid flows down its own pressure with the mobility of
the cell that it leaves, on a fine grid and in short implicit steps. The rates are imposed at the
inlet. Outside the plug both fluids are at one pressure, and nothing flows back in at the outlet.
"""

from dataclasses import dataclass

import numba
import numpy as np

CELLS = 400
END_REFINEMENT = 0.9
"""The cells at both ends are a tenth of the mean width, to resolve the capillary end effect."""
MOST_CELL_CHANGE = 0.02
MOST_MEAN_CHANGE = 0.0005
MOST_SHARE_OF_ELAPSED = 0.01
"""A step is kept to these changes of saturation, and to this share of its stage's time so far."""
FIRST_STEP_PORE_VOLUMES = 1e-4
NEWTON_TOLERANCE = 1e-9
NEWTON_MOST_CHANGE = 0.05
NEWTON_ITERATIONS = 25
SHORTEST_STEP_S = 1e-9
M2_PER_MD = 9.869233e-16


@dataclass(frozen=True)
class TrueCurves:
    """A table by rising `sw`: linear between its rows, and level beyond them."""

    sw: np.ndarray
    krw: np.ndarray
    kro: np.ndarray
    pc_kpa: np.ndarray


@dataclass(frozen=True)
class SimulatedFlood:
    """The state at each time asked for. `sw` is by time and cell."""

    minutes: np.ndarray
    edges_mm: np.ndarray
    sw: np.ndarray
    mean_sw: np.ndarray
    dp_kpa: np.ndarray

    def slices(self, index, edges_mm):
        """The mean water saturation between these edges, as a scanner's slices would see it."""
        summed = np.r_[0, np.cumsum(self.sw[index] * np.diff(self.edges_mm))]
        return np.diff(np.interp(edges_mm, self.edges_mm, summed)) / np.diff(edges_mm)


def simulate_flood(experiment, curves, minutes, *, cells=CELLS, step_scale=1.0):
    """Run a `rockct.relperm.experiment.FloodExperiment` whose stages have no gaps between them.

    The pressure drop is between points outside the plug, less the water's head. The fluid in the
    inlet stands at the higher of the two pressures just inside, or that fluid would flow out.
    """
    minutes = np.asarray(minutes, dtype=float)
    even = np.linspace(0, 1, cells + 1)
    graded = even - END_REFINEMENT * np.sin(2 * np.pi * even) / (2 * np.pi)
    edges_mm = experiment.length_mm * graded
    centres_mm = (edges_mm[1:] + edges_mm[:-1]) / 2

    def along(profile):
        return np.interp(centres_mm, profile.position_mm, profile.value)

    pores_m = along(experiment.porosity) * np.diff(edges_mm) * 1e-3
    gaps_m = np.diff(np.r_[centres_mm, experiment.length_mm]) * 1e-3
    k_m2 = experiment.permeability_md * M2_PER_MD
    table = np.array(
        [
            curves.sw,
            k_m2 * curves.krw / (experiment.water_cp * 1e-3),
            k_m2 * curves.kro / (experiment.oil_cp * 1e-3),
            curves.pc_kpa * 1e3,
        ]
    )
    sw = along(experiment.initial_sw)
    found_sw, found_pa = np.full((len(minutes), cells), np.nan), np.full(len(minutes), np.nan)
    for stage in experiment.stages:
        due = np.isnan(found_pa) & (minutes <= stage.end_minutes)
        stops_s = 60 * (np.r_[minutes[due], stage.end_minutes] - stage.start_minutes)
        speed_m_s = stage.rate_ml_min / 60 / experiment.area_mm2
        drive = (speed_m_s, float(stage.water_fraction), experiment.buoyancy_kpa_m * 1e3)
        states, drops_pa = _run_stage(sw, table, pores_m, gaps_m, drive, stops_s, step_scale)
        found_sw[due], found_pa[due], sw = states[:-1], drops_pa[:-1], states[-1]
    mean_sw = found_sw @ pores_m / pores_m.sum()
    return SimulatedFlood(minutes, edges_mm, found_sw, mean_sw, found_pa / 1e3)


@numba.njit(cache=True)
def _look_up(table, sw):
    """Rows of water mobility, oil mobility and Pc in each cell, and rows of their slopes."""
    values, slopes = np.empty((3, len(sw))), np.zeros((3, len(sw)))
    knots, row = table[0], 0
    for cell in range(len(sw)):
        held = min(max(sw[cell], knots[0]), knots[-1])
        while held < knots[row]:
            row -= 1
        while held > knots[row + 1]:
            row += 1
        for kind in range(3):
            slope = (table[kind + 1, row + 1] - table[kind + 1, row]) / (
                knots[row + 1] - knots[row]
            )
            values[kind, cell] = table[kind + 1, row] + slope * (held - knots[row])
            if held == sw[cell]:
                slopes[kind, cell] = slope
    return values, slopes


@numba.njit(cache=True)
def _flows(table, sw, gaps_m, drive):
    """The water's flow out of each cell, its slopes by that cell's and the next one's saturation,
    and the pressure drop over the plug.

    Water flows at mobility x gradient, and oil at mobility x (gradient - pull). The two add up to
    the pumps' rate, which fixes the gradient of the water's pressure and which way each flows.
    """
    speed, _, buoyancy = drive
    values, slopes = _look_up(table, sw)
    water, oil, pc = values[0], values[1], values[2]
    last = len(sw) - 1
    flow, by_own, by_next = np.zeros(last + 1), np.zeros(last + 1), np.zeros(last + 1)
    drop = max(pc[0], 0.0)
    for cell in range(last + 1):
        gap, at_outlet = gaps_m[cell], cell == last
        pull = ((0.0 if at_outlet else pc[cell + 1]) - pc[cell]) / gap + buoyancy
        water_returns = speed + oil[cell] * pull < 0
        oil_returns = speed - water[cell] * pull < 0
        if at_outlet and water_returns:
            drop += gap * (speed / oil[cell] + pull)
            continue
        if at_outlet and oil_returns:
            flow[cell] = speed
            drop += gap * speed / water[cell]
            continue
        water_from, oil_from = cell + int(water_returns), cell + int(oil_returns)
        total = water[water_from] + oil[oil_from]
        gradient = (speed + oil[oil_from] * pull) / total
        drop += gap * gradient
        flow[cell] = water[water_from] * gradient
        by_water = gradient * oil[oil_from] / total * slopes[0, water_from]
        by_oil = (pull - gradient) * water[water_from] / total * slopes[1, oil_from]
        by_pc = water[water_from] * oil[oil_from] / total / gap
        by_own[cell] = -by_pc * slopes[2, cell]
        if not at_outlet:
            by_next[cell] = by_pc * slopes[2, cell + 1]
        (by_next if water_returns else by_own)[cell] += by_water
        (by_next if oil_returns else by_own)[cell] += by_oil
    return flow, by_own, by_next, drop


@numba.njit(cache=True)
def _step(before, table, pores_m, gaps_m, drive, step_s):
    """One backward Euler step by Newton's method, and whether it converged."""
    speed, water_fraction, _ = drive
    sw, count = before.copy(), len(before)
    diagonal, right = np.empty(count), np.empty(count)
    for _ in range(NEWTON_ITERATIONS):
        flow, by_own, by_next, _ = _flows(table, sw, gaps_m, drive)
        for cell in range(count):
            storage = pores_m[cell] / step_s
            inflow = flow[cell - 1] if cell else speed * water_fraction
            right[cell] = inflow - flow[cell] - storage * (sw[cell] - before[cell])
            diagonal[cell] = storage + by_own[cell]
            if cell:  # the tridiagonal system is eliminated as it is built
                factor = -by_own[cell - 1] / diagonal[cell - 1]
                diagonal[cell] -= by_next[cell - 1] * (1 + factor)
                right[cell] -= factor * right[cell - 1]
        change, largest = 0.0, 0.0
        for cell in range(count - 1, -1, -1):
            change = (right[cell] - by_next[cell] * change) / diagonal[cell]
            largest = max(largest, abs(change))
            moved = sw[cell] + min(max(change, -NEWTON_MOST_CHANGE), NEWTON_MOST_CHANGE)
            sw[cell] = min(max(moved, table[0, 0]), table[0, -1])
        if largest < NEWTON_TOLERANCE:
            return sw, True
    return sw, False


@numba.njit(cache=True)
def _run_stage(sw, table, pores_m, gaps_m, drive, stops_s, step_scale):
    """The saturations and the pressure drop at each of these rising times since the stage began."""
    states, drops_pa = np.empty((len(stops_s), len(sw))), np.empty(len(stops_s))
    speed, _, _ = drive
    first_s = step_scale * FIRST_STEP_PORE_VOLUMES * pores_m.sum() / speed
    elapsed_s, wanted_s = 0.0, first_s
    for index, stop_s in enumerate(stops_s):
        while elapsed_s < stop_s:
            step_s = min(wanted_s, stop_s - elapsed_s)
            after, converged = _step(sw, table, pores_m, gaps_m, drive, step_s)
            if not converged:
                wanted_s = step_s / 3
                if wanted_s < SHORTEST_STEP_S:
                    raise ArithmeticError("The flood's time step has collapsed.")
                continue
            change = np.abs(after - sw)
            mean_change = (change * pores_m).sum() / pores_m.sum()
            used = max(change.max() / MOST_CELL_CHANGE, mean_change / MOST_MEAN_CHANGE, 1e-12)
            sw, elapsed_s = after, min(elapsed_s + step_s, stop_s)
            longest_s = first_s + step_scale * MOST_SHARE_OF_ELAPSED * elapsed_s
            wanted_s = min(1.5 * wanted_s, step_scale * step_s / used, longest_s)
        states[index] = sw
        _, _, _, drops_pa[index] = _flows(table, sw, gaps_m, drive)
    return states, drops_pa
