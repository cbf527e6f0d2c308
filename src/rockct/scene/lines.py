"""Charts of lines that are given as arrays, and bands of error around them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rockct.scene.charts import ChartSeries, Heading, paler, set_chart, set_table
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour


@dataclass(frozen=True)
class Line:
    """One line of a chart. A missing value breaks it in two."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: Colour
    as_points: bool = False
    is_dashed: bool = False
    width: float = 2.0


def band(name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: Colour) -> Line:
    """Both edges of a band as one pale line, since Slicer's charts cannot fill between two."""
    x, low, high = (np.array(each, dtype=float) for each in (x, low, high))
    return Line(name, np.r_[x, x[-1:], x], np.r_[low, np.nan, high], paler(colour), width=1)


def set_line_chart(
    results: Results, role: str, title: str, lines: Sequence[Line], x: Heading, y: Heading
) -> Node:
    """Make the chart `chart.<role>`, with a hidden table for each line that has any values."""
    series: list[ChartSeries] = []
    for line in lines:
        xs, ys = np.array(line.x, dtype=float), np.array(line.y, dtype=float)
        known = np.flatnonzero(np.isfinite(xs + ys))
        if not known.size:
            continue
        # VTK logs a warning whenever it paints a series of one point.
        rows = np.arange(known[0], known[-1] + 1) if known.size > 1 else known.repeat(2)
        table = results.node(
            f"{role}.line.{len(series)}", "vtkMRMLTableNode", f"{title}: {line.name}", hidden=True
        )
        set_table(table, {"x": xs[rows], "y": ys[rows]}, {"x": x, "y": y})
        as_points = line.as_points or known.size == 1
        series.append(
            ChartSeries(
                table, "x", "y", line.name, line.colour, as_points, line.width, line.is_dashed
            )
        )
    return set_chart(results, f"chart.{role}", title, series, x, y)
