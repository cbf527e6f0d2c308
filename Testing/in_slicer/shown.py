"""What the window really shows, read from its widgets and render windows, not from the scene."""

from itertools import product

import numpy as np
import qt
import slicer
import vtk
from vtk.util import numpy_support


def slice_widgets():
    layouts = slicer.app.layoutManager()
    return [w for w in map(layouts.sliceWidget, layouts.sliceViewNames()) if w.visible]


def plot_widgets():
    layouts = slicer.app.layoutManager()
    widgets = map(layouts.plotWidget, range(layouts.plotViewCount))
    return [widget for widget in widgets if widget.visible]


def table_views():
    layouts = slicer.app.layoutManager()
    widgets = map(layouts.tableWidget, range(layouts.tableViewCount))
    return [widget.tableView() for widget in widgets if widget.visible]


def charts():
    nodes = (widget.mrmlPlotViewNode().GetPlotChartNode() for widget in plot_widgets())
    return [node for node in nodes if node]


def tables():
    return [node for view in table_views() if (node := view.mrmlTableNode())]


def legends(widget):
    """The titles of the colour legends that a slice widget draws."""
    return [
        prop.GetTitle()
        for renderer in widget.sliceView().renderWindow().GetRenderers()
        for prop in renderer.GetViewProps()
        if prop.IsA("vtkScalarBarActor") and prop.GetVisibility()
    ]


def assert_legend(title):
    """Each view of a map has one legend, whose title starts so. With None there is none."""
    found = [legends(widget) for widget in slice_widgets()]
    if title is None:
        assert not any(found), found
    else:
        assert any(found), "no legend is shown"
        assert all(len(each) == 1 and each[0].startswith(title) for each in found if each), found


def assert_in_view(volume):
    """The slice views that show this volume cut it, and it is more than a speck in each."""
    logics = [widget.sliceLogic() for widget in slice_widgets()]
    logics = [
        logic
        for logic in logics
        if volume in (logic.GetBackgroundLayer().GetVolumeNode(), _overlay(logic))
    ]
    assert logics, f"no slice view shows {volume.GetName()}"
    shares = [_share_of_view(logic, volume) for logic in logics]
    is_flat = 1 in volume.GetImageData().GetDimensions()
    assert (max if is_flat else min)(shares) > 0.3, f"{volume.GetName()} spans {shares} of views"


def rise_on_screen(volume):
    """For each longitudinal view and the camera, whether the volume's later slices lie higher."""
    onward = [0.0] * 3
    volume.GetKToRASDirection(onward)
    nodes = (slicer.app.layoutManager().sliceWidget(n).mrmlSliceNode() for n in ("Green", "Yellow"))
    ups = [slicer.util.arrayFromVTKMatrix(node.GetXYToRAS())[:3, 1] for node in nodes]
    ups.append(slicer.app.layoutManager().threeDWidget(0).threeDView().cameraNode().GetViewUp())
    return [bool(np.dot(up, onward) > 0) for up in ups]


def assert_3d_is_seen_as_the_green_slice():
    """From the same side, so that beds dip the same way in both."""
    layouts = slicer.app.layoutManager()
    to_ras = slicer.util.arrayFromVTKMatrix(
        layouts.sliceWidget("Green").mrmlSliceNode().GetSliceToRAS()
    )
    camera = layouts.threeDWidget(0).threeDView().cameraNode().GetCamera()
    rightward = np.cross(camera.GetDirectionOfProjection(), camera.GetViewUp())
    assert rightward @ to_ras[:3, 0] > 0.5


def assert_whole_in_3d(node):
    renderer = (
        slicer.app.layoutManager()
        .threeDWidget(0)
        .threeDView()
        .renderWindow()
        .GetRenderers()
        .GetFirstRenderer()
    )
    bounds = [0.0] * 6
    node.GetRASBounds(bounds)
    for corner in product(*np.reshape(bounds, (3, 2))):
        renderer.SetWorldPoint(*corner, 1)
        renderer.WorldToView()
        assert np.abs(renderer.GetViewPoint()[:2]).max() < 1, f"{node.GetName()} is cut off"


def assert_legend_clear_of_map():
    """Hiding the legend changes no pixel of the transverse view in which the map is drawn."""
    widget = slicer.app.layoutManager().sliceWidget("Red")
    legend = slicer.vtkSlicerColorLogic.GetColorLegendDisplayNode(_overlay(widget.sliceLogic()))
    pictures = []
    for is_visible in (False, True):
        legend.SetVisibility(is_visible)
        widget.sliceView().forceRender()
        grabber = vtk.vtkWindowToImageFilter()
        grabber.SetInput(widget.sliceView().renderWindow())
        grabber.Update()
        pictures.append(_pixels(grabber.GetOutput()))
    covered = (pictures[0] != pictures[1]).any(axis=2)
    mapped = _pixels(widget.sliceLogic().GetForegroundLayer().GetReslice().GetOutput())[..., 0] > 0
    assert covered.any()
    assert mapped.any()
    assert not (covered & mapped).any(), "the legend covers the map"


def is_in_sight(widget):
    """Whether all of a widget can be seen, without scrolling."""
    seen = widget.visibleRegion().boundingRect()
    return bool(widget.visible and seen.height() >= widget.height and seen.width() >= widget.width)


def is_cell_blank(view, row, column):
    """Whether a table view paints a cell in one colour, and so with no text."""
    index = view.model().index(row, column)
    view.scrollTo(index)
    within_grid = view.visualRect(index).adjusted(2, 2, -2, -2)
    assert view.viewport().rect.contains(within_grid), "the cell is out of sight"
    image = view.viewport().grab(within_grid).toImage()
    places = product(range(image.width()), range(image.height()))
    return len({image.pixel(x, y) for x, y in places}) == 1


def assert_panel_beside_views():
    window = slicer.util.mainWindow()
    panel = slicer.util.findChild(window, "PanelDockWidget")
    assert panel.geometry.right() < window.centralWidget().geometry.left()


def assert_no_sideways_scrolling():
    panel = slicer.util.findChild(slicer.util.mainWindow(), "PanelDockWidget")
    areas = [area for area in panel.findChildren(qt.QScrollArea) if area.visible]
    assert areas
    assert not any(area.horizontalScrollBar().maximum for area in areas)


def assert_text_fits(label):
    assert label.height >= label.heightForWidth(label.width), f"{label.name} is clipped"


def assert_warnings_in_sight(widget):
    """The last run's warnings are all listed, whole, and the first needs no scrolling."""
    label, warnings = widget.ui.summaryLabel, widget.logic.parameters["summary"]["warnings"]
    document = qt.QTextDocument()
    document.setHtml(label.text)
    for warning in warnings:
        assert " ".join(warning.split()) in document.toPlainText()
    assert_text_fits(label)
    seen = label.visibleRegion().boundingRect()
    assert seen.top() == 0, "the summary is scrolled away"
    assert seen.height() >= min(label.height, 60), "the summary is out of sight"
    if warnings:
        assert document.toPlainText().startswith("Warning")


def _pixels(image):
    width, height, _ = image.GetDimensions()
    values = numpy_support.vtk_to_numpy(image.GetPointData().GetScalars())
    return values.reshape(height, width, -1).copy()


def _overlay(logic):
    return logic.GetForegroundLayer().GetVolumeNode()


def _share_of_view(logic, volume):
    """The larger of the shares of the view's width and height in which it cuts the volume."""
    background = logic.GetBackgroundLayer()
    layer = background if background.GetVolumeNode() is volume else logic.GetForegroundLayer()
    layer.GetImageDataConnection().GetProducer().Update()
    filled = (_pixels(layer.GetReslice().GetOutput()) != 0).any(axis=2)
    return max(np.mean(filled.any(axis=0)), np.mean(filled.any(axis=1)))
