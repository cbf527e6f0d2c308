"""Put a chart's legend beside its data. Only the view can: a chart node has no such setting."""

from functools import cache

import slicer
import vtk

from rockct.scene.charts import OWN_CHART
from rockct.scene.parameters import Node

VTK_MARGIN_PX, LABEL_MARGIN_PX = 20, 36
"""Beyond the end of an axis: VTK's own, and room for half of a label such as 4553.125."""


@cache
def keep_legends_beside_charts() -> None:
    """Move the legends of RockCT's charts from now on, and leave other modules' alone."""
    if layouts := slicer.app.layoutManager():
        layouts.connect("layoutChanged(int)", _arrange)
        _arrange()


def _arrange(*_: object) -> None:
    layouts = slicer.app.layoutManager()
    for index in range(layouts.plotViewCount):
        widget = layouts.plotWidget(index)
        if node := widget.mrmlPlotViewNode():
            _watch(node)
            shown = node.GetPlotChartNode()
            isOwn = bool(shown and shown.GetAttribute(OWN_CHART))
            chart = widget.plotView().chart()
            chart.GetLegend().SetInline(not isOwn)
            chart.SetHiddenAxisBorder(LABEL_MARGIN_PX if isOwn else VTK_MARGIN_PX)


@cache
def _watch(viewNode: Node) -> None:
    viewNode.AddObserver(vtk.vtkCommand.ModifiedEvent, _arrange)
