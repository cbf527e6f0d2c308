"""Colours, legends and volume rendering for maps of a property."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np
import slicer
import vtk

from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.scene.volumes import world_bounds

PALETTE = ((0.16, 0.12, 0.45), (0.13, 0.45, 0.65), (0.25, 0.70, 0.50), (0.99, 0.88, 0.25))
"""From dark to light, so that it reads in order in grey and to the colour-blind."""
COLOUR_STEPS = 256
"""Slicer maps a volume's window onto so many colours."""
BARELY_ABOVE_ZERO = 1e-6
LEGEND_POINTS = 6
AZIMUTH_DEGREES, ELEVATION_DEGREES = 25, 15
CAMERA_MARGIN, NARROWEST_VIEW = 1.05, 0.65
"""The view angle is vertical, and a 3D view of ours may be only so wide for its height."""


def colour_map(
    results: Results, volume: Node, title: str, limits: Sequence[float], label_format: str = "%.2f"
) -> None:
    """Colour a volume between limits, with a legend. Voxels of 0 and below are hidden."""
    display = volume.GetDisplayNode()
    with slicer.util.NodeModify(display):
        display.SetAndObserveColorNodeID(palette(results).GetID())
        display.SetAutoWindowLevel(False)
        display.SetWindowLevelMinMax(*limits)
        display.SetThreshold(BARELY_ABOVE_ZERO, 1e9)
        display.SetApplyThreshold(True)
        display.SetInterpolate(False)  # or the edge would blend with the zeros beyond it
    legend = slicer.vtkSlicerColorLogic.AddDefaultColorLegendDisplayNode(volume)
    _keep_small(legend)
    legend.SetTitleText(title if "\n" in title else title.replace(" (", "\n("))  # to be narrow
    legend.SetLabelFormat(label_format)
    if _rendering_logic().GetFirstVolumeRenderingDisplayNode(volume):
        _match_rendering_to_slices(volume)


def palette(results: Results) -> Node:
    node = results.node("palette", "vtkMRMLColorTableNode", "RockCT colours")
    set_colours(node, palette_colours(COLOUR_STEPS))
    return node


def set_colours(node: Node, colours: Sequence[Colour | None]) -> None:
    """Fill a colour table with `COLOUR_STEPS` colours, of which None is clear."""
    with slicer.util.NodeModify(node):
        node.SetTypeToUser()
        node.SetNumberOfColors(COLOUR_STEPS)
        node.GetLookupTable().SetTableRange(0, COLOUR_STEPS - 1)
        for index, colour in enumerate(colours):
            node.SetColor(index, str(index), *((*colour, 1.0) if colour else (0, 0, 0, 0)))


def show_in_slices(background: Node, overlay: Node = None, opacity: float = 1) -> None:
    """Show a volume in the slice views, with another over it.

    The views keep their place and zoom, unless the background lies elsewhere than the last.
    """
    before = shown_in_slices()[0]
    slicer.util.setSliceViewerLayers(
        background=background, foreground=overlay, foregroundOpacity=opacity
    )
    if background and not (before and np.allclose(world_bounds(before), world_bounds(background))):
        fit_slices()
    _refresh_legends()


def shown_in_slices() -> tuple[Node, Node, float]:
    """The background, the overlay and its opacity."""
    scene = slicer.mrmlScene
    if not (layers := scene.GetSingletonNode("Red", "vtkMRMLSliceCompositeNode")):
        return None, None, 1.0
    return (
        scene.GetNodeByID(layers.GetBackgroundVolumeID() or ""),
        scene.GetNodeByID(layers.GetForegroundVolumeID() or ""),
        layers.GetForegroundOpacity(),
    )


def keep_legends_current() -> None:
    """Let the legends follow the layers when another module, or a script, changes those."""
    for layers in slicer.util.getNodesByClass("vtkMRMLSliceCompositeNode"):
        _watch(layers)


def fit_slices() -> None:
    slicer.app.applicationLogic().FitSliceToBackground()


def reset_clipping() -> None:
    """Let the cameras see all depths. A scene does not keep those, and micro-CT lies near."""
    for camera in slicer.util.getNodesByClass("vtkMRMLCameraNode"):
        camera.ResetClippingRange()


def fit_cameras() -> None:
    """Fill the 3D views with what is on show. Slicer's reset only centres."""
    kinds = (f"vtkMRML{kind}DisplayNode" for kind in ("Model", "VolumeRendering", "MarkupsROI"))
    boxes = [
        np.reshape(world_bounds(node), (3, 2))
        for kind in kinds
        for shown in slicer.util.getNodesByClass(kind)
        if shown.GetVisibility() and shown.GetVisibility3D()
        if (node := shown.GetDisplayableNode()) and not node.GetHideFromEditors()
    ]
    if not (boxes := [box for box in boxes if (box[:, 1] >= box[:, 0]).all()]):
        return
    low, high = np.min(boxes, axis=0)[:, 0], np.max(boxes, axis=0)[:, 1]
    centre = (low + high) / 2
    corners = np.array(list(product(*zip(low, high, strict=True)))) - centre
    for node in slicer.util.getNodesByClass("vtkMRMLCameraNode"):
        camera = node.GetCamera()
        if np.isclose(np.abs(camera.GetDirectionOfProjection()).max(), 1):  # which looks flat
            camera.Azimuth(AZIMUTH_DEGREES)
            camera.Elevation(ELEVATION_DEGREES)
            camera.OrthogonalizeViewUp()
        onward, up = np.array(camera.GetDirectionOfProjection()), np.array(camera.GetViewUp())
        aside = np.abs(corners @ np.cross(onward, up)) / NARROWEST_VIEW
        reach = CAMERA_MARGIN * np.maximum(aside, np.abs(corners @ up))
        distance = max(reach / np.tan(np.radians(camera.GetViewAngle() / 2)) - corners @ onward)
        position = centre - distance * onward
        with slicer.util.NodeModify(node):
            node.SetPosition(*position)
            node.SetFocalPoint(*centre)
            node.SetParallelScale(reach.max())
        node.ResetClippingRange()


def render_in_3d(volume: Node, instead_of: Sequence[Node] = ()) -> Node:
    """Render a map in the colours of its slices, and hide the others' renderings."""
    logic = _rendering_logic()
    for other in filter(None, instead_of):
        if shown := logic.GetFirstVolumeRenderingDisplayNode(other):
            shown.SetVisibility(False)
    rendering = logic.CreateDefaultVolumeRenderingNodes(volume)
    _match_rendering_to_slices(volume)
    rendering.SetVisibility(True)
    return rendering


def _rendering_logic() -> Node:
    return slicer.modules.volumerendering.logic()


def palette_colours(count: int) -> list[Colour]:
    stops, places = np.linspace(0, 1, len(PALETTE)), np.linspace(0, 1, count)
    channels = [np.interp(places, stops, channel) for channel in zip(*PALETTE, strict=True)]
    return [(red, green, blue) for red, green, blue in np.transpose(channels).tolist()]


@cache
def _watch(layers: Node) -> None:
    layers.AddObserver(vtk.vtkCommand.ModifiedEvent, _refresh_legends)


def _refresh_legends(*_: object) -> None:
    """Have Slicer decide again which legends show, as it does only when they are modified."""
    if not slicer.mrmlScene.IsBatchProcessing():
        for legend in slicer.util.getNodesByClass("vtkMRMLColorLegendDisplayNode"):
            legend.Modified()


def _keep_small(legend: Node) -> None:
    """Put a legend in a corner of the transverse view, which a round section leaves free."""
    legend.SetViewNodeIDs(["vtkMRMLSliceNodeRed"])
    legend.SetSize(0.1, 0.5)
    legend.SetPosition(0.98, 0.6)
    for text in (legend.GetTitleTextProperty(), legend.GetLabelTextProperty()):
        text.SetFontFamilyToArial()
        text.SetFontSize(LEGEND_POINTS)
        text.SetBackgroundColor(0, 0, 0)  # or white text is lost on a bright image
        text.SetBackgroundOpacity(0.7)


def _match_rendering_to_slices(volume: Node) -> None:
    display = volume.GetDisplayNode()
    low, high = display.GetWindowLevelMin(), display.GetWindowLevelMax()
    colours, opacity = vtk.vtkColorTransferFunction(), vtk.vtkPiecewiseFunction()
    for value, colour in zip(np.linspace(low, high, len(PALETTE)), PALETTE, strict=True):
        colours.AddRGBPoint(value, *colour)
    # The map turns opaque well below its lowest colour, so that only the zeros outside are clear.
    solid_from = max(0.7 * low, 0.05 * high)
    for value, alpha in ((0, 0), (0.5 * solid_from, 0), (solid_from, 0.9), (high, 0.9)):
        opacity.AddPoint(value, alpha)
    rendering = _rendering_logic().GetFirstVolumeRenderingDisplayNode(volume)
    properties = rendering.GetVolumePropertyNode()
    properties.SetColor(colours)
    properties.SetScalarOpacity(opacity)
    # A surface interpolated against the zeros outside would take the colour of the lowest value.
    properties.GetVolumeProperty().SetInterpolationTypeToNearest()
    properties.GetVolumeProperty().ShadeOff()
