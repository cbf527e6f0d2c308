"""Tables with units, and charts of their columns."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray
from vtk.util import numpy_support

from rockct.io.settings import plain
from rockct.jobs.messages import Columns
from rockct.scene import layouts
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.volume import FloatArray

RED, BLUE, GREEN = (0.78, 0.22, 0.18), (0.12, 0.44, 0.70), (0.17, 0.54, 0.37)
AMBER, PURPLE, GREY = (0.88, 0.61, 0.11), (0.48, 0.31, 0.64), (0.40, 0.45, 0.50)
BAND_TINT = 0.5
"""How far the colour of an error's band lies from its curve's towards white."""
OWN_CHART = "RockCT.chart"
"""The attribute that marks RockCT's charts."""
TITLE_POINTS, TEXT_POINTS = 15, 12
EXACT_COLUMNS, EXACT_ATTRIBUTE = ("depth", "table_depth", "top", "base"), "RockCT.exact"
"""The columns of depths, and the table's attribute that keeps all their digits in a saved scene."""
MISSING = "nan"
"""How Slicer writes a missing number, in a saved table and in a view."""

Column = Sequence[object] | NDArray[Any]


@dataclass(frozen=True)
class Heading:
    """The title and the unit of a column or an axis."""

    title: str
    unit: str = ""
    description: str = ""
    """Slicer shows it as the tooltip of a table's cells."""

    def __str__(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class ChartSeries:
    """One line or set of points of a chart. `x` and `y` name columns of `table`."""

    table: Node
    x: str
    y: str
    name: str = ""
    colour: Colour = BLUE
    as_points: bool = False
    width: float = 2.0
    is_dashed: bool = False


def paler(colour: Colour, share: float = BAND_TINT) -> Colour:
    """The colour that lies this share of the way towards white."""
    red, green, blue = (part + share * (1 - part) for part in colour)
    return red, green, blue


def as_arrays(columns: Columns) -> dict[str, FloatArray]:
    """Turn columns of numbers that came from a child process into arrays, with NaN for None."""
    return {name: np.array(column, dtype=float) for name, column in columns.items()}


def set_table(node: Node, columns: Mapping[str, Column], headings: Mapping[str, Heading]) -> Node:
    """Fill a table with those columns that have a heading. None is a missing value."""
    if not node.GetHideFromEditors():
        columns, headings = _with_depths_as_text(columns, headings)
    with slicer.util.NodeModify(node):
        node.RemoveAllColumns()
        for name, heading in headings.items():
            node.AddColumn(_column(name, columns[name]))
            node.SetColumnTitle(name, heading.title)
            node.SetColumnUnitLabel(name, heading.unit)
            if heading.description:
                node.SetColumnDescription(name, heading.description)
            if not any(isinstance(value, str) for value in columns[name]):
                # Without this, a missing value comes back from a saved scene as 0.
                node.SetColumnNullValue(name, MISSING)
        exact = {name: plain(list(columns[name])) for name in headings if name in EXACT_COLUMNS}
        node.SetAttribute(EXACT_ATTRIBUTE, json.dumps(exact) if exact else None)
        node.SetUseColumnTitleAsColumnHeader(True)
        node.SetLocked(True)
    return node


@cache
def restore_digits_on_load() -> None:
    """Give depths back their digits whenever a scene is loaded.

    Slicer saves six digits of a table's numbers, which would merge neighbouring depths.
    """

    def restore(*_: object) -> None:
        for node in slicer.util.getNodesByClass("vtkMRMLTableNode"):
            for name, values in json.loads(node.GetAttribute(EXACT_ATTRIBUTE) or "{}").items():
                column, exact = node.GetTable().GetColumnByName(name), np.array(values, dtype=float)
                if not column or not column.IsNumeric() or column.GetNumberOfValues() != len(exact):
                    continue
                saved = numpy_support.vtk_to_numpy(column)
                # A value that the user has edited is left as it is.
                np.copyto(saved, exact, where=np.isclose(saved, exact, rtol=1e-5, atol=0))
                column.Modified()
                node.Modified()

    slicer.mrmlScene.AddObserver(slicer.mrmlScene.EndImportEvent, restore)


def set_chart(
    results: Results, role: str, title: str, series: Sequence[ChartSeries], x: Heading, y: Heading
) -> Node:
    """Make or renew the chart in a role, with its series and the titles of its axes."""
    chart = results.node(role, "vtkMRMLPlotChartNode", title)
    nodes = [_set_series(results, f"{role}.{n}", each) for n, each in enumerate(series)]
    with slicer.util.NodeModify(chart):
        chart.RemoveAllPlotSeriesNodeIDs()
        for node in nodes:
            chart.AddAndObservePlotSeriesNodeID(node.GetID())
        chart.SetAttribute(OWN_CHART, "1")
        chart.SetTitleFontSize(TITLE_POINTS)
        chart.SetAxisTitleFontSize(TEXT_POINTS)
        chart.SetLegendFontSize(TEXT_POINTS)
        chart.SetTitle(title)
        chart.SetXAxisTitle(str(x))
        chart.SetYAxisTitle(str(y))
        chart.SetLegendVisibility(len(series) > 1)
        chart.SetXAxisRangeAuto(True)
        chart.SetYAxisRangeAuto(True)
        chart.SetEnablePointMoveAlongX(False)
        chart.SetEnablePointMoveAlongY(False)
    return chart


def show_chart(chart: Node) -> None:
    layouts.make_room_for_chart()
    select_chart(chart)


def select_chart(chart: Node) -> None:
    """Put a chart in the plot views, whether or not the layout has one."""
    application = slicer.app.applicationLogic()
    application.GetSelectionNode().SetActivePlotChartID(chart.GetID() if chart else None)
    application.PropagatePlotChartSelection()
    is_movable = chart and chart.GetEnablePointMoveAlongX()
    for view in slicer.util.getNodesByClass("vtkMRMLPlotViewNode"):
        view.SetInteractionMode(
            view.InteractionModeMovePoints if is_movable else view.InteractionModePanView
        )


def show_table(table: Node) -> None:
    layouts.make_room_for_table()
    select_table(table)


def select_table(table: Node) -> None:
    """Put a table in the table views, whether or not the layout has one."""
    application = slicer.app.applicationLogic()
    application.GetSelectionNode().SetActiveTableID(table.GetID() if table else None)
    application.PropagateTableSelection()


def shown_chart() -> Node:
    selection = slicer.app.applicationLogic().GetSelectionNode()
    return slicer.mrmlScene.GetNodeByID(selection.GetActivePlotChartID() or "")


def shown_table() -> Node:
    selection = slicer.app.applicationLogic().GetSelectionNode()
    return slicer.mrmlScene.GetNodeByID(selection.GetActiveTableID() or "")


def _with_depths_as_text(
    columns: Mapping[str, Column], headings: Mapping[str, Heading]
) -> tuple[Mapping[str, Column], Mapping[str, Heading]]:
    """Put text in each depth's place, and last the numbers that charts and scripts use.

    Slicer shows six digits of a number, so neighbouring depths would read alike.
    """
    texts, first, last = {}, {}, {}
    for name, heading in headings.items():
        if name in EXACT_COLUMNS:
            depths = np.array(columns[name], dtype=float)
            texts[f"{name}_text"] = [f"{at:.4f}" if np.isfinite(at) else "" for at in depths]
            first[f"{name}_text"] = heading
            last[name] = Heading(f"{heading.title}, as a number", heading.unit)
        else:
            first[name] = heading
    return {**columns, **texts}, first | last


def _column(name: str, values: Column) -> Any:
    if any(isinstance(value, str) for value in values):
        column = vtk.vtkStringArray()
        for value in values:
            column.InsertNextValue("" if value is None else str(value))
    else:
        column = numpy_support.numpy_to_vtk(np.array(values, dtype=float), deep=True)
    column.SetName(name)
    return column


def _set_series(results: Results, role: str, series: ChartSeries) -> Node:
    node = results.node(role, "vtkMRMLPlotSeriesNode", series.name or series.y)
    node.SetAndObserveTableNodeID(series.table.GetID())
    node.SetXColumnName(series.x)
    node.SetYColumnName(series.y)
    node.SetPlotType(node.PlotTypeScatter)
    style = node.LineStyleDash if series.is_dashed else node.LineStyleSolid
    node.SetLineStyle(node.LineStyleNone if series.as_points else style)
    node.SetMarkerStyle(node.MarkerStyleCircle if series.as_points else node.MarkerStyleNone)
    node.SetLineWidth(series.width)
    node.SetColor(*series.colour)
    return node
