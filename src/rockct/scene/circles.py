"""Core circles, each drawn as a line across its diameter."""

from collections.abc import Sequence

import numpy as np
import slicer
import vtk

from rockct.errors import InputError
from rockct.jobs.static.settings import CoreCircle
from rockct.scene.parameters import Node
from rockct.scene.scans import starts_at_last_slice
from rockct.scene.shapes import set_model
from rockct.scene.volumes import RAS_TO_LPS, ijk_to_lps, reversed_slices, voxels_of, world_to_ijk


def circles_of(lines: Sequence[Node], volume: Node, *, reverse: bool) -> list[CoreCircle]:
    """Turn drawn lines into circles, in the volume's pixels and in slices from the top.

    A later line replaces one on its slice.
    """
    last = len(voxels_of(volume)) - 1
    circles = {}
    for line in lines:
        if line.GetNumberOfDefinedControlPoints() < 2:
            continue
        one, other = (
            world_to_ijk(volume, tuple(line.GetNthControlPointPositionWorld(n))) for n in (0, 1)
        )
        column, row, depth = (one + other) / 2
        if abs(one[2] - other[2]) > 1 or not 0 <= round(depth) <= last:
            raise InputError(
                f"{line.GetName()} does not lie in one slice of {volume.GetName()}. "
                "Draw it in the view that shows the core's round section."
            )
        start = last - round(depth) if starts_at_last_slice(volume) != reverse else round(depth)
        circles[start] = CoreCircle(
            column=round(float(column), 3),
            row=round(float(row), 3),
            radius=round(float(np.hypot(*(one - other)[:2])) / 2, 3),
            from_slice=start,
        )
    return [circles[start] for start in sorted(circles)]


def draw_circles(
    model: Node, circles: Sequence[CoreCircle], volume: Node, *, reverse: bool
) -> None:
    """Show each circle as a tube over the slices in which it holds."""
    count = len(voxels_of(volume))
    matrix = RAS_TO_LPS @ ijk_to_lps(volume)
    if starts_at_last_slice(volume) != reverse:
        matrix = reversed_slices(matrix, count)
    points, strips = vtk.vtkPoints(), vtk.vtkCellArray()
    ends = [circle.from_slice for circle in circles[1:]] + [count]
    for circle, end in zip(circles, ends, strict=False):
        angles = np.linspace(0, 2 * np.pi, 65)
        strips.InsertNextCell(2 * len(angles))
        for angle in angles:
            column = circle.column + circle.radius * np.cos(angle)
            row = circle.row + circle.radius * np.sin(angle)
            for index in (circle.from_slice, end):
                point = matrix @ (column, row, index - 0.5, 1)
                strips.InsertCellPoint(points.InsertNextPoint(*point[:3]))
    tubes = vtk.vtkPolyData()
    tubes.SetPoints(points)
    tubes.SetStrips(strips)
    display = set_model(model, tubes, volume, (1.0, 0.85, 0.1))
    display.SetVisibility2D(True)
    display.SetVisibility3D(False)
    display.SetSliceIntersectionThickness(2)


def start_placing(markup: Node) -> None:
    """Let the next clicks in a view place a markup's points."""
    application = slicer.app.applicationLogic()
    selection = application.GetSelectionNode()
    selection.SetReferenceActivePlaceNodeClassName(markup.GetClassName())
    selection.SetActivePlaceNodeID(markup.GetID())
    interaction = application.GetInteractionNode()
    interaction.SetPlaceModePersistence(0)
    interaction.SetCurrentInteractionMode(interaction.Place)
