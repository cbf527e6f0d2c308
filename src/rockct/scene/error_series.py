"""What a chart shows of how right a curve is: its error band, and the plugs it is anchored to."""

from collections.abc import Iterator, Sequence

import numpy as np

from rockct.jobs.messages import Columns
from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Column, Heading, set_table
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.static.calibration.anchor_summary import PlugSummary

PLUG_POINTS = {"used": ("Plugs", (0.1, 0.1, 0.1)), "outlier": ("Plugs left out", charts.AMBER)}
"""By a plug's status. The others have no density, or no log to stand beside."""


def error_band(
    results: Results, name: str, columns: Columns, colour: Colour
) -> Iterator[ChartSeries]:
    """Both edges of a curve's band, if it has one. Slicer's charts cannot fill between lines."""
    if f"{name}_error" not in columns:
        return
    depth, values, error = (
        np.array(columns[key], dtype=float) for key in ("depth", name, f"{name}_error")
    )
    if np.isfinite(values + error).any():
        # As one series, which a missing value breaks in two, they take one line of the legend.
        edges = np.r_[values - error, np.nan, values + error]
        table = _table(results, f"band.{name}", np.r_[depth, depth[-1], depth], edges)
        yield ChartSeries(table, "depth", "values", "95 % error", charts.paler(colour), width=1)


def plug_points(results: Results, plugs: Sequence[PlugSummary]) -> Iterator[ChartSeries]:
    """The plugs' measured densities, at their depths on the log."""
    for status, (name, colour) in PLUG_POINTS.items():
        if rows := [plug for plug in plugs if plug["status"] == status]:
            if len(rows) == 1:
                rows *= 2  # VTK logs a warning whenever it paints a series of one point
            depth, rhob = [plug["depth"] for plug in rows], [plug["measured"] for plug in rows]
            table = _table(results, f"anchor.{status}", depth, rhob)
            yield ChartSeries(table, "depth", "values", name, colour, as_points=True)


def _table(results: Results, role: str, depth: Column, values: Column) -> Node:
    node = results.node(role, "vtkMRMLTableNode", role, hidden=True)
    headings = {"depth": Heading("Depth"), "values": Heading("Value")}
    return set_table(node, {"depth": depth, "values": values}, headings)
