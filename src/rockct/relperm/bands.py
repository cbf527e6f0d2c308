"""How well the data fix the curves.

The bands always come from the flexible form, whichever form is reported: a simple form's own
errors know nothing of the shapes that it cannot take. They are linearised about the best fit.
"""

from dataclasses import dataclass

import numpy as np

from rockct.relperm.curves import CurveTable
from rockct.relperm.experiment import InstrumentErrors
from rockct.relperm.matching import INSTRUMENT_PARAMETERS, SD_PER_HALF_WIDTH, FormSolution, Matcher
from rockct.relperm.result import Banded, FittedCurves, Residual
from rockct.volume import FloatArray, Mask

ROW_STEP = 4
"""Every fourth row of the simulation's table is reported, which makes 101."""
CONSTRAINED_KR = 0.015
"""Where the data alone fix both relative permeabilities within this, they count as constrained."""
STRAYING_KR = CONSTRAINED_KR / 2
"""Constrained curves are known to about this standard deviation, so more is no chance."""
VISITED_SHARE = 0.1
"""A saturation counts as visited if this share of the pores reached it."""
MEASURED_RESIDUAL = 0.02
"""A residual saturation is measured if it is known, and was approached, within this."""
UNSEEN_TAIL = 2.0
"""A curve may trail on, too low to show, for so many times the distance it was extrapolated."""
FEWEST_ROWS = 3
"""A shorter run is where two uncertain curves happen to cross, and is no range."""
DERIVATIVE_STEP = 1e-3
"""A curve's derivative by a parameter is taken over this share of its prior's width."""


@dataclass(frozen=True)
class Linearised:
    """The flexible form about its best fit. Parameters are in units of their priors' widths."""

    solution: FormSolution
    nudged: list[CurveTable]
    """The curves with each parameter in turn larger by `DERIVATIVE_STEP`."""
    covariance: FloatArray
    covariance_if_calibrated: FloatArray
    """What it would be if the instruments' fitted gains and offsets were certain."""


def linearised(matcher: Matcher, flexible: FormSolution) -> Linearised:
    """Find how well the data and the priors together fix the flexible form's parameters."""
    values, priors = flexible.values, flexible.priors
    derivatives = matcher.derivatives(flexible.simulated, values, priors)
    information = derivatives.T @ derivatives + np.eye(len(priors))
    of_curves = np.flatnonzero([name not in INSTRUMENT_PARAMETERS for name in priors])
    block = np.ix_(of_curves, of_curves)
    if_calibrated = np.zeros_like(information)
    if_calibrated[block] = np.linalg.inv(information[block])
    nudged = [
        matcher.curves({**values, name: values[name] + DERIVATIVE_STEP * prior.sd})
        for name, prior in priors.items()
    ]
    return Linearised(flexible, nudged, np.linalg.inv(information), if_calibrated)


def banded_curves(
    chosen: FormSolution, flexible: Linearised, errors: InstrumentErrors
) -> FittedCurves:
    """The chosen form's curves, with bands that hold them and the flexible form's."""
    sw = chosen.simulated.curves.sw[::ROW_STEP]
    value, centre = _at(chosen.simulated.curves, sw), _at(flexible.solution.simulated.curves, sw)
    by_parameter = (
        np.stack([_at(curves, sw) - centre for curves in flexible.nudged]) / DERIVATIVE_STEP
    )

    def half_width(covariance: FloatArray) -> FloatArray:
        # a and b are parameters, c is the curve and r the row.
        variance = np.einsum(
            "acr,ab,bcr->cr", by_parameter, covariance, by_parameter, optimize=True
        )
        return np.asarray(np.sqrt(np.maximum(variance, 0)) / SD_PER_HALF_WIDTH)

    # No data show these two: a gauge's gain scales the curves, and an error in the first
    # saturation slides them.
    scaled = errors.pressure_gain * centre
    slid = errors.saturation_offset * np.gradient(centre, sw, axis=1)
    whole = np.sqrt(half_width(flexible.covariance) ** 2 + scaled**2 + slid**2)
    low, high = np.minimum(centre - whole, value), np.maximum(centre + whole, value)
    krw, kro, pc_kpa = (Banded(*rows) for rows in zip(value, low, high, strict=True))

    krw_doubt, kro_doubt, _ = np.hypot(
        half_width(flexible.covariance_if_calibrated), value - centre
    )
    kr_doubt = np.maximum(krw_doubt, kro_doubt)
    least_sw, most_sw = _visited_sw(flexible.solution)
    is_fixed = (kr_doubt <= CONSTRAINED_KR) & (sw >= least_sw) & (sw <= most_sw)
    return FittedCurves(
        sw=sw,
        krw=_rising(krw),
        kro=_reversed(_rising(_reversed(kro))),
        pc_kpa=pc_kpa,
        constrained=_longest_run(is_fixed),
    )


def strays_from(fitted: FittedCurves, other: CurveTable) -> bool:
    """Whether other curves lie clearly off these, somewhere that these are constrained."""
    rows = fitted.constrained
    krw, kro, _ = _at(other, fitted.sw[rows])
    apart = np.abs([krw - fitted.krw.value[rows], kro - fitted.kro.value[rows]])
    return bool((apart > STRAYING_KR).any())


def residual_of(
    matcher: Matcher, chosen: FormSolution, flexible: Linearised, errors: InstrumentErrors
) -> Residual:
    """What is left of the displaced fluid, and whether the flood came near enough to measure it."""
    is_imbibition = matcher.direction == "imbibition"

    def left(curves: CurveTable) -> float:
        return 1 - curves.most_sw if is_imbibition else curves.least_sw

    value, centre = left(chosen.simulated.curves), left(flexible.solution.simulated.curves)
    by_parameter = np.array([left(each) - centre for each in flexible.nudged]) / DERIVATIVE_STEP
    half_width = (
        float(np.sqrt(by_parameter @ flexible.covariance @ by_parameter)) / SD_PER_HALF_WIDTH
    )
    half_width = float(np.hypot(half_width, errors.saturation_offset))
    mean_sw, (least_sw, most_sw) = chosen.simulated.mean_sw, _visited_sw(flexible.solution)
    reached = float(1 - mean_sw.max() if is_imbibition else mean_sw.min())
    approached = 1 - most_sw if is_imbibition else least_sw
    is_measured = max(half_width, reached - value) <= MEASURED_RESIDUAL
    # Unless it is measured, the fluid may as well stop just beyond where the flood left it.
    high = centre + half_width if is_measured else approached + errors.saturation_offset
    low = min(centre - half_width, value - UNSEEN_TAIL * (reached - value))
    means = matcher.targets.get("scan_means") or matcher.targets["production"]
    last_sw = float(means.value[-1])
    return Residual(
        value=value,
        low=max(0.0, min(value, low)),
        high=max(value, high),
        reached=1 - last_sw if is_imbibition else last_sw,
        is_measured=is_measured,
    )


def _at(curves: CurveTable, sw: FloatArray) -> FloatArray:
    """krw, kro and Pc, as three rows."""
    rows = (curves.krw, curves.kro, curves.pc_kpa)
    return np.stack([np.interp(sw, curves.sw, row) for row in rows])


def _visited_sw(solution: FormSolution) -> tuple[float, float]:
    """The least and the most saturation that `VISITED_SHARE` of the pores ever reached."""
    simulated = solution.simulated
    sw, pores_ml = simulated.sw, simulated.mesh.pores_ml

    def quantile(by_cell: FloatArray, share: float) -> float:
        return float(np.quantile(by_cell, share, weights=pores_ml, method="inverted_cdf"))

    return quantile(sw.min(axis=0), VISITED_SHARE), quantile(sw.max(axis=0), 1 - VISITED_SHARE)


def _rising(curve: Banded) -> Banded:
    """Tighten the band of a relative permeability that rises along its rows.

    It is not negative and does not fall. So its upper limit at one saturation also binds it at
    those below, and its lower limit at those above.
    """
    low = np.maximum.accumulate(np.maximum(curve.low, 0))
    return Banded(curve.value, low, np.minimum.accumulate(curve.high[::-1])[::-1])


def _reversed(curve: Banded) -> Banded:
    return Banded(curve.value[::-1], curve.low[::-1], curve.high[::-1])


def _longest_run(flags: Mask) -> Mask:
    """Keep only the longest unbroken run of flags, and none if it is under `FEWEST_ROWS`."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    run = np.zeros_like(flags)
    if len(edges):
        starts, ends = edges[::2], edges[1::2]
        longest = np.argmax(ends - starts)
        if ends[longest] - starts[longest] >= FEWEST_ROWS:
            run[starts[longest] : ends[longest]] = True
    return run
