"""A drainage's results as nodes. They are kept apart from a permeability's, and outlive those."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import slicer
import vtk

from rockct.jobs.drainage.tasks import Drained
from rockct.scene import charts, display
from rockct.scene.charts import Heading, as_arrays, set_table
from rockct.scene.lines import Line, set_line_chart
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.scene.shapes import polylines, set_model
from rockct.scene.volumes import RAS_TO_LPS, OrientedImage, image_array, set_image
from rockct.volume import FloatArray

STEP = "drainage"
RADIUS, PC = Heading("Radius", "um"), Heading("Capillary pressure", "kPa")
SW, INDEX = Heading("Wetting saturation", "v/v"), Heading("Resistivity index")
HEADINGS = {
    "radius_um": Heading("Throat radius", "um"),
    "pc_kpa": PC,
    "sw": SW,
    "krw": Heading("krw"),
    "krnw": Heading("krnw"),
    "resistivity_index": INDEX,
    "resolved": Heading("Throats resolved"),
    "water_resolved": Heading("Water resolved"),
    "solved": Heading("Solved"),
}
MARKS = ("resolved", "water_resolved", "solved")
LAB_BEYOND_IMAGE = 5
"""A ratio of pressures. A mercury curve goes on a hundred times further, and would fill a chart."""

Arrays = Mapping[str, FloatArray]


def add_curves(results: Results, found: Drained) -> None:
    """The table, and a chart for each figure. What is not resolved is a series of its own."""
    curve, sizes, lab = map(as_arrays, (found["curve"], found["sizes"], found["lab"] or {}))
    words = {name: [{1: "yes", 0: "no"}.get(each, "") for each in curve[name]] for name in MARKS}
    doubt = "" if found["summary"]["converged"] else " (not converged)"
    table = results.node("table", "vtkMRMLTableNode", f"Drainage{doubt}")
    set_table(table, {**curve, **words}, HEADINGS)
    if lab:
        near = lab["pc_kpa"] < LAB_BEYOND_IMAGE * curve["pc_kpa"][-1]
        near &= lab["pc_kpa"] > curve["pc_kpa"][0] / LAB_BEYOND_IMAGE
        lab = {name: column[near] for name, column in lab.items()}

    lines = _split(curve, "sw", "pc_kpa", "Image", charts.BLUE)
    if lab:
        lines.append(Line("Laboratory", lab["sw"], lab["pc_kpa"], charts.RED))
    title = f"Capillary pressure, {found['summary']['fluids']['name']}"
    set_line_chart(results, "pressure", title, lines, SW, PC).SetYAxisLogScale(True)

    lines = _split(sizes, "radius_um", "behind_wider_throats", "Throats", charts.BLUE)
    lines += _split(sizes, "radius_um", "in_wider_pores", "Pores", charts.GREEN)
    if lab:
        lines.append(Line("Laboratory", lab["radius_um"], 1 - lab["sw"], charts.RED))
    set_line_chart(
        results, "sizes", "Sizes", lines, RADIUS, Heading("Pore volume at larger radii", "v/v")
    )
    if not found["summary"]["water_limit"]:
        return
    water = {name: column[curve["water_resolved"] == 1] for name, column in curve.items()}
    lines = [Line("krw", water["sw"], water["krw"], charts.BLUE)]
    lines += _split(curve, "sw", "krnw", "krnw", charts.RED)
    set_line_chart(results, "kr", f"Relative permeability{doubt}", lines, SW, Heading("kr"))
    lines = [Line("Whole sample", water["sw"], water["resistivity_index"], charts.BLUE)]
    if exponent := found["summary"]["archie_n"]:
        lines.append(
            Line(f"n = {exponent:.2f}", water["sw"], water["sw"] ** -exponent, charts.GREY)
        )
    set_line_chart(results, "resistivity", f"Resistivity index{doubt}", lines, SW, INDEX)


def add_invasion(
    results: Results, found: Drained, first_frames: OrientedImage, volume: Node
) -> None:
    """Make a sequence by pressure, in which a voxel holds the per cent invaded when it filled."""
    curve, stride = as_arrays(found["curve"]), found["stride"]
    name = "Invading fluid" + (f", one voxel in {stride} each way" if stride > 1 else "")
    sequence = results.node("sequence", "vtkMRMLSequenceNode", "Invading fluid sequence")
    browser = results.node("browser", "vtkMRMLSequenceBrowserNode", "Drainage")
    shown = results.node("fluid", "vtkMRMLScalarVolumeNode", name)
    percents = np.ceil(100 * (1 - curve["sw"][found["frames"]])).astype(np.uint8)
    image = slicer.vtkOrientedImageData()
    image.DeepCopy(first_frames)
    browser.SetPlaybackActive(False)
    with slicer.util.NodeModify(sequence):
        sequence.RemoveAllDataNodes()
        sequence.SetIndexName("pressure")
        sequence.SetIndexUnit("kPa")
        sequence.SetNumericIndexValueTolerance(1e-4 * curve["pc_kpa"][0])
        for frame, row in enumerate(found["frames"]):
            so_far = np.where(np.arange(len(percents)) <= frame, percents, 0)
            image_array(image)[:] = so_far[image_array(first_frames)]
            set_image(shown, image, volume)
            kpa = np.format_float_positional(curve["pc_kpa"][row], 4, fractional=False, trim="-")
            sequence.SetDataNodeAtValue(shown, kpa)
    if not browser.GetMasterSequenceNode():
        browser.SetAndObserveMasterSequenceNodeID(sequence.GetID())
    browser.AddProxyNode(shown, sequence, False)
    browser.SetSaveChanges(sequence, False)
    browser.SetPlaybackRateFps(2)
    browser.SetPlaybackItemSkippingEnabled(False)
    entry_kpa = found["summary"]["entry_pc_kpa"] or curve["pc_kpa"][found["frames"][-1]]
    browser.SetSelectedItemNumber(int(np.searchsorted(curve["pc_kpa"][found["frames"]], entry_kpa)))
    slicer.modules.sequences.logic().UpdateProxyNodesFromSequences(browser)
    display.colour_map(results, shown, "Invaded (%)\nwhen filled", (0, 100), "%.0f")
    shown.GetDisplayNode().SetThreshold(1, 100)  # the usual limit would be rounded down to 0


def add_outline(results: Results, shape: Sequence[int], volume: Node, matrix: FloatArray) -> None:
    """Draw the sample's edges, since the first frames show little. `matrix` is to LPS."""
    corners = np.array(list(product(*((-0.5, length - 0.5) for length in shape[::-1]))))
    places = np.c_[corners, np.ones(8)] @ (RAS_TO_LPS @ matrix).T
    # A corner's number has a bit for each axis, so an edge joins two that differ in one bit.
    edges = [places[[n, n | bit]] for n in range(8) for bit in (1, 2, 4) if not n & bit]
    model = results.node("outline", "vtkMRMLModelNode", "Drained box")
    set_model(model, polylines(edges), volume, (1, 1, 1)).SetLighting(False)


def render(fluid: Node) -> None:
    """Show the fluid in 3D, opaque and lit: the shapes of pores do not show otherwise."""
    logic = slicer.modules.volumerendering.logic()
    if not logic.GetFirstVolumeRenderingDisplayNode(fluid):
        # Slicer would take 8 bits for ultrasound, and crashes if it lacks the preset for that.
        rendering = logic.CreateVolumeRenderingDisplayNode()
        rendering.UnRegister(None)
        fluid.AddAndObserveDisplayNodeID(slicer.mrmlScene.AddNode(rendering).GetID())
        logic.UpdateDisplayNodeFromVolumeNode(rendering, fluid)
    properties = display.render_in_3d(fluid).GetVolumePropertyNode()
    opacity = vtk.vtkPiecewiseFunction()
    for percent, alpha in ((0, 0), (0.5, 0), (1, 1), (100, 1)):
        opacity.AddPoint(percent, alpha)
    properties.SetScalarOpacity(opacity)
    lighting = properties.GetVolumeProperty()
    lighting.ShadeOn()
    lighting.SetAmbient(0.45)
    lighting.SetDiffuse(0.7)
    lighting.SetSpecular(0.1)


def hide_rendering(fluid: Node) -> None:
    if shown := slicer.modules.volumerendering.logic().GetFirstVolumeRenderingDisplayNode(fluid):
        shown.SetVisibility(False)


def _split(columns: Arrays, x: str, y: str, name: str, colour: Colour) -> list[Line]:
    """Split a curve into the line that the image resolves and the line that it does not."""
    count = int(columns["resolved"].sum())
    within, beyond = slice(count), slice(max(count - 1, 0), None)
    return [
        Line(name, columns[x][within], columns[y][within], colour),
        Line(f"{name}, not resolved", columns[x][beyond], columns[y][beyond], charts.AMBER),
    ]
