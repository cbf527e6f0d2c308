"""The curves' forms: their parameters, what is believed of those before a fit, and their tables.

With s the saturation scaled to the range where both fluids flow (1 - s for oil),

    Corey      kr = end x s^n
    LET        kr = end x s^L / (s^L + E (1 - s)^T)       (Lomeland, Ebeltoft and Thomas, 2005)
    flexible   the better of those two, with its slope multiplied by exp(a cubic spline)

Capillary pressure has one form in all three. Its slope is a power of the distance from each end,
as in Brooks and Corey's and in Skjaeveland's curves, times exp(a cubic spline).
Bending a slope, and not a value, keeps every curve monotone.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import BSpline

from rockct.relperm.curves import SCALED_SW, CurveTable
from rockct.relperm.experiment import FloodExperiment
from rockct.relperm.result import Direction
from rockct.units import UM2_PER_MILLIDARCY
from rockct.volume import FloatArray

Values = Mapping[str, float]
"""Parameters by name. A name that begins with `log_` holds a natural logarithm."""

KR_BENDS, PC_BENDS = 12, 10
"""The splines' terms. Twelve follow a bump that is a fifth of the saturation's range wide."""
BEND_SD = 0.5
"""The prior's width for a spline's term, which is the logarithm of a factor on the slope. A
measured curve is seldom thrice as steep as a smooth one."""
USUAL_TENSION_N_M, USUAL_LEVERETT_SLOPE = 0.025, 0.3
"""They give the size of Pc that a fit starts from, which it may leave by a hundredfold."""
FULL_SATURATION = 0.98
"""A plug so full of one fluid gives it its whole permeability. A scan may read just under 1."""
FLUIDS = ("w", "o")
"""These letters stand for water and oil in the parameters' names."""


@dataclass(frozen=True)
class Prior:
    """A normal belief about a parameter, within limits. It matters where the data say nothing."""

    mean: float
    sd: float
    least: float = -math.inf
    most: float = math.inf


def _log_prior(value: float, factor: float, least: float, most: float) -> Prior:
    """Make the prior of a logarithm, for a quantity that is within about `factor` of `value`."""
    return Prior(math.log(value), math.log(factor), math.log(least), math.log(most))


COREY = {f"log_n{fluid}": _log_prior(2.5, 1.8, 1, 12) for fluid in FLUIDS}
LET = {
    f"log_{letter}{fluid}": prior
    for fluid in FLUIDS
    for letter, prior in {
        "l": _log_prior(2.5, 1.8, 1, 12),
        "e": _log_prior(1.5, 3.5, 0.01, 300),
        "t": _log_prior(1.3, 1.6, 0.5, 6),
    }.items()
}
KR_SPLINES = {
    f"bend_{fluid}{term}": Prior(0, BEND_SD) for fluid in FLUIDS for term in range(KR_BENDS)
}
PC_SPLINE = {f"bend_pc{term}": Prior(0, BEND_SD) for term in range(PC_BENDS)}
MOBILE_START = {"mobile_share": Prior(0.1, 0.3, 0, 1)}
"""The share of the injected fluid's first saturation that can flow. Without it, none can."""


def common_priors(experiment: FloodExperiment) -> dict[str, Prior]:
    """Give the priors of the end points and the capillary pressure, which every form has."""
    permeability_m2 = experiment.permeability_md * UM2_PER_MILLIDARCY * 1e-12
    leverett_pa = USUAL_TENSION_N_M * math.sqrt(experiment.porosity.value.mean() / permeability_m2)
    pc_kpa = USUAL_LEVERETT_SLOPE * leverett_pa / 1000
    unknown, whole = _log_prior(0.5, 3, 1e-3, 3), _log_prior(1, 1.15, 0.1, 3)
    initial_sw = experiment.initial_sw.value.mean()
    all_water, all_oil = initial_sw > FULL_SATURATION, 1 - initial_sw > FULL_SATURATION
    # Where oil first enters a rock full of water, Pc is an entry pressure and cannot be negative.
    level = {"pc_entry": Prior(0.5, 1.5, 0)} if all_water else {"pc_level": Prior(0.3, 1)}
    return {
        "log_krw_end": whole if all_water else unknown,
        "log_kro_end": whole if all_oil else unknown,
        # Of the displaced fluid that is there at first, the share that can be moved.
        "movable_share": Prior(0.7, 0.2, 0.02, 1),
        # The slope at s = 1/2, in kPa for the whole range. Pc there, or at s = 1, is a share of it.
        "log_pc_slope": _log_prior(pc_kpa, 10, pc_kpa / 1e4, pc_kpa * 1e3),
        **level,
        **{f"pc_power_{fluid}": Prior(0.8, 0.7, -1, 3) for fluid in FLUIDS},
        # How far beyond each end the power has its pole.
        **{f"log_pc_margin_{fluid}": _log_prior(0.02, 3, 1e-3, 0.5) for fluid in FLUIDS},
    }


def curve_table(values: Values, experiment: FloodExperiment, direction: Direction) -> CurveTable:
    """Tabulate the curves of whichever form `values` has the parameters of.

    The range where both fluids flow is measured from the place in the plug that starts with the
    least of the injected fluid.
    """
    movable, mobile = values["movable_share"], values.get("mobile_share", 0.0)
    least, most = experiment.initial_sw.value.min(), experiment.initial_sw.value.max()
    if direction == "imbibition":
        least_sw, most_sw = least * (1 - mobile), least + movable * (1 - least)
    else:
        least_sw, most_sw = most * (1 - movable), most + mobile * (1 - most)
    return CurveTable(
        float(least_sw),
        float(most_sw),
        _relative_permeability(values, "w"),
        _relative_permeability(values, "o")[::-1],
        _capillary_pressure_kpa(values),
    )


def stated_parameters(values: Values, curves: CurveTable) -> dict[str, float]:
    """The parameters that a reader would look for, under their usual names."""
    names = ("log_krw_end", "log_kro_end", *COREY, *LET)
    stated = {name.removeprefix("log_"): math.exp(values[name]) for name in names if name in values}
    return {"swr": curves.least_sw, "sor": 1 - curves.most_sw, **stated}


def _relative_permeability(values: Values, fluid: str) -> FloatArray:
    """Tabulate one fluid's curve against its own scaled saturation."""
    s = SCALED_SW
    if f"log_n{fluid}" in values:
        shape = s ** math.exp(values[f"log_n{fluid}"])
    else:
        low, elevation, top = (math.exp(values[f"log_{letter}{fluid}"]) for letter in "let")
        rising = s**low
        shape = rising / (rising + elevation * (1 - s) ** top)
    if f"bend_{fluid}0" in values:
        shape = np.append(0, np.cumsum(np.diff(shape) * _bend(values, fluid, KR_BENDS)))
    return np.asarray(math.exp(values[f"log_kr{fluid}_end"]) / shape[-1] * shape)


def _capillary_pressure_kpa(values: Values) -> FloatArray:
    """Tabulate Pc against the water's scaled saturation, by summing its slope."""
    between = _between_rows()
    slope = _bend(values, "pc", PC_BENDS)
    for fluid, distance in (("w", between), ("o", 1 - between)):
        margin = math.exp(values[f"log_pc_margin_{fluid}"])
        slope = slope * ((distance + margin) / (0.5 + margin)) ** -values[f"pc_power_{fluid}"]
    fall = np.append(0, np.cumsum(slope)) / len(slope)
    if "pc_entry" in values:
        shape = values["pc_entry"] + fall[-1] - fall
    else:
        shape = values["pc_level"] + fall[len(fall) // 2] - fall
    return np.asarray(math.exp(values["log_pc_slope"]) * shape)


def _bend(values: Values, curve: str, terms: int) -> FloatArray:
    """The factor on a curve's slope between each row and the next."""
    weights = [values.get(f"bend_{curve}{term}", 0.0) for term in range(terms)]
    return np.asarray(np.exp(_splines(terms) @ weights))


@cache
def _between_rows() -> FloatArray:
    return (SCALED_SW[1:] + SCALED_SW[:-1]) / 2


@cache
def _splines(terms: int) -> FloatArray:
    """Even cubic B-splines over the scaled saturation, one in each column."""
    knots = np.arange(-3, terms + 1) / (terms - 3)
    return np.asarray(BSpline.design_matrix(_between_rows(), knots, 3).toarray())
