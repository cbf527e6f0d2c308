"""A laboratory's straight-line correction, fitted on standard rocks."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.static.materials import Method
from rockct.volume import FloatArray

LEAST_STANDARDS = 4
"""With one left out, three remain: the fewest that can disagree with a line."""
LEAST_RANGE = 0.05
"""A share of the mean. Over a narrower range, the rocks' own errors would set the slope."""
MOST_SLOPE = 2.0
"""No calibration is out by this factor, but a column in the wrong unit is."""


@dataclass(frozen=True, kw_only=True)
class Line:
    """True value = slope x CT's value + intercept. Errors are mean shares of the true value."""

    slope: float
    intercept: float
    least: float
    most: float
    """The range of the CT values that it was fitted on."""
    error_before: float
    leave_one_out_error: float

    def __call__(self, values: FloatArray) -> FloatArray:
        return self.slope * values + self.intercept


@dataclass(frozen=True, kw_only=True)
class LabCorrection:
    """A laboratory's lines for density and for PEF, as correction.toml stores them.

    They hold only for logs made as the standards' were, which the first two fields record.
    """

    method: Method | None = None
    beam_hardening: bool | None = None
    standards: int
    rhob: Line
    pef: Line


def fit_line(ct: FloatArray, true: FloatArray, name: str) -> tuple[Line, FloatArray]:
    """The least-squares line, and each standard as predicted by the line through the others."""
    if len(ct) < LEAST_STANDARDS:
        raise InputError(f"A correction needs {LEAST_STANDARDS} rocks with {name}, not {len(ct)}.")
    others = ~np.eye(len(ct), dtype=bool)
    if min(np.ptp(ct[rows]) for rows in others) < LEAST_RANGE * np.mean(ct):
        raise InputError(f"The standards are too alike in {name} to fit a line. Add other rocks.")
    slope, intercept = map(float, np.polyfit(ct, true, 1))
    if not 1 / MOST_SLOPE < slope < MOST_SLOPE:
        raise InputError(
            f"The standards give {name} a slope of {slope:.3g}, far from 1. Check the columns' "
            "units, and that each row holds one rock."
        )
    predicted = np.array(
        [
            np.polyval(np.polyfit(ct[rows], true[rows], 1), x)
            for rows, x in zip(others, ct, strict=True)
        ]
    )
    before, after = (float(np.mean(np.abs(each / true - 1))) for each in (ct, predicted))
    line = Line(
        slope=slope,
        intercept=intercept,
        least=float(ct.min()),
        most=float(ct.max()),
        error_before=before,
        leave_one_out_error=after,
    )
    return line, predicted
