"""The correction of gamma ray for hole size and mud weight, from the tool's own chart."""

from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.choices import chosen_with
from rockct.io.tables import read_table
from rockct.volume import FloatArray


def chart_factor(path: Path, hole_inches: FloatArray, mud_weight: float | None) -> FloatArray:
    """Look up the factor by which gamma ray is corrected at each hole size, in inches.

    The chart is a table of hole size, mud weight (optional) and factor. Off the chart the factor is
    NaN.
    """
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    with chosen_with(None):
        table = read_table(path)
    rows = [row for row in table.rows if row.number_count > 1]
    width = max((len(row.cells) for row in rows), default=0)
    points = np.array([[table.number(row, column) for column in range(width)] for row in rows])
    if width not in (2, 3) or len(rows) < 2 or not np.isfinite(points).all():
        raise InputError(
            f"{path} must have hole size in inches, mud weight (optional) and factor, in every row."
        )
    holes, factors = points[:, 0], points[:, -1]
    if width == 3:
        if mud_weight is None:
            raise InputError(f"{path} depends on mud weight. Give mud_weight, in the chart's unit.")
        has_this_mud = points[:, 1] == mud_weight
        if has_this_mud.sum() < 2:  # the mud weight lies between the chart's lines
            try:
                surface = LinearNDInterpolator(points[:, :2], factors, rescale=True)
            except QhullError as error:
                raise InputError(f"{path} does not reach a mud weight of {mud_weight}.") from error
            return np.asarray(surface(hole_inches, mud_weight))
        holes, factors = holes[has_this_mud], factors[has_this_mud]
    order = holes.argsort()
    return np.asarray(np.interp(hole_inches, holes[order], factors[order], np.nan, np.nan))
