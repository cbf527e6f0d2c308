"""The bands of fitted relative permeabilities, over simulated floods of mixed families."""

import time
from dataclasses import dataclass

import numpy as np
from simulation.random_floods import random_flood

from rockct.relperm.fit import fit_curves

NUMBERS = range(200, 220)
"""The fit is developed on other numbers, so that these stay a fair trial."""
LEAST_COVERAGE = 0.9
LEAST_MEDIAN_SPAN = 0.1
MOST_MEDIAN_HALF_WIDTH = 0.05
"""Bands would cover anything if little were called constrained, or if they were very wide."""


@dataclass(frozen=True)
class Verdict:
    """Errors, half-widths and coverage are of krw and kro together, at the constrained rows."""

    sw: np.ndarray
    errors: np.ndarray
    half_widths: np.ndarray
    covered: np.ndarray
    pc_covered: np.ndarray
    residual_covered: bool


def judge(fit, truth):
    rows = fit.curves.constrained
    sw = fit.curves.sw[rows]

    def compare(name):
        band, true = getattr(fit.curves, name), np.interp(sw, truth.sw, getattr(truth, name))
        low, high = band.low[rows], band.high[rows]
        return np.abs(band.value[rows] - true), (high - low) / 2, (low <= true) & (true <= high)

    errors, half_widths, covered = map(
        np.concatenate, zip(compare("krw"), compare("kro"), strict=True)
    )
    _, _, pc_covered = compare("pc_kpa")
    residual = truth.sw[0] if fit.direction == "drainage" else 1 - truth.sw[-1]
    residual_covered = fit.residual.low <= residual <= fit.residual.high
    return Verdict(sw, errors, half_widths, covered, pc_covered, residual_covered)


def row_of(fit, verdict):
    form = f"{fit.form:9}{fit.misfit:6.2f}{'!' if fit.is_poor else ' '}"
    if not verdict.sw.size:
        return f"{form}  {'nothing is constrained':44}"
    return (
        f"{form}  {verdict.sw[0]:.2f}-{verdict.sw[-1]:.2f}{verdict.errors.max():8.4f}"
        f"{np.median(verdict.half_widths):8.4f}{verdict.covered.mean():7.0%}"
        f"{verdict.pc_covered.mean():6.0%}{'in' if verdict.residual_covered else 'OUT':>6}"
    )


def test_the_bands_hold_the_truth_where_the_curves_are_called_constrained():
    print("\nflood form     misfit   Sw range    worst    band  kr in Pc in resid  CPU s")
    verdicts = []
    for number in NUMBERS:
        flood = random_flood(number)
        start = time.process_time()
        fit = fit_curves(flood.experiment, flood.measurements)
        seconds = time.process_time() - start
        verdicts.append(judge(fit, flood.truth))
        print(f"{number:5} {row_of(fit, verdicts[-1])}{seconds:7.1f}  {flood.description}")

    coverage = np.concatenate([each.covered for each in verdicts]).mean()
    pc_coverage = np.concatenate([each.pc_covered for each in verdicts]).mean()
    half_width = np.median(np.concatenate([each.half_widths for each in verdicts]))
    span = np.median([np.ptp(each.sw) if each.sw.size else 0 for each in verdicts])
    worst = [each.errors.max() for each in verdicts if each.sw.size]
    print(
        f"The bands hold kr at {coverage:.1%} of the constrained points, Pc at {pc_coverage:.1%}, "
        f"and the residual in {sum(each.residual_covered for each in verdicts)} floods.\n"
        f"A flood's worst error is typically {np.median(worst):.4f}, at most {max(worst):.4f}.\n"
        f"The median half-width is {half_width:.4f}, and the median constrained span {span:.2f}."
    )
    assert coverage >= LEAST_COVERAGE
    assert span >= LEAST_MEDIAN_SPAN
    assert half_width <= MOST_MEDIAN_HALF_WIDTH
