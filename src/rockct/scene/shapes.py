"""Boxes that the user drags, and models that show a result in 3D."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import slicer
import vtk
from vtk.util import numpy_support

from rockct.errors import InputError
from rockct.scene.parameters import Node
from rockct.scene.segments import Colour
from rockct.scene.volumes import RAS_TO_LPS, ijk_to_lps, voxels_of, world_to_ijk
from rockct.volume import Box, FloatArray


def fit_box(roi: Node, volume: Node, share: float = 1.0) -> None:
    """Lay a markups ROI on a volume's own axes, over a central share of each side."""
    matrix = RAS_TO_LPS @ ijk_to_lps(volume)
    lengths, spacing = (
        np.array(voxels_of(volume).shape[2::-1]),
        np.linalg.norm(matrix[:3, :3], axis=0),
    )
    placement = np.eye(4)
    placement[:3, :3], placement[:, 3] = matrix[:3, :3] / spacing, matrix @ (*(lengths - 1) / 2, 1)
    roi.SetAndObserveTransformNodeID(volume.GetTransformNodeID())
    roi.SetAndObserveObjectToNodeMatrix(slicer.util.vtkMatrixFromArray(placement))
    roi.SetSize(*(np.maximum(share, 1 / lengths) * lengths * spacing))
    roi.CreateDefaultDisplayNodes()
    roi.GetDisplayNode().SetFillVisibility(False)
    roi.GetDisplayNode().SetPropertiesLabelVisibility(False)


def box_of(roi: Node, volume: Node) -> Box:
    """The voxels whose centres lie within the bounds of an ROI; all of them without one."""
    shape = np.array(voxels_of(volume).shape[:3])
    first, beyond = np.zeros(3, dtype=int), shape
    if roi:
        to_world = slicer.util.arrayFromVTKMatrix(roi.GetObjectToWorldMatrix())
        halves = ((-side / 2, side / 2) for side in roi.GetSize())
        corners = [
            world_to_ijk(volume, tuple((to_world @ (*at, 1))[:3])) for at in product(*halves)
        ]
        first = np.clip(np.ceil(np.min(corners, axis=0)[::-1] - 1e-3), 0, shape).astype(int)
        beyond = np.clip(np.floor(np.max(corners, axis=0)[::-1] + 1e-3) + 1, 0, shape).astype(int)
        if (beyond <= first).any():
            raise InputError(f"{roi.GetName()} lies outside {volume.GetName()}. Move or remove it.")
    z, y, x = map(slice, first.tolist(), beyond.tolist())
    return z, y, x


def ellipsoid(centre: FloatArray, semi_axes: FloatArray) -> Node:
    """Make the surface of an ellipsoid. `semi_axes` has a vector in each row."""
    sphere = vtk.vtkSphereSource(radius=1, theta_resolution=48, phi_resolution=49)
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = semi_axes.T, centre
    matrix[:3, 2] *= np.sign(np.linalg.det(matrix))  # or it would be inside out
    transform = vtk.vtkTransform()
    transform.SetMatrix(matrix.ravel().tolist())
    moved = vtk.vtkTransformPolyDataFilter()
    moved.SetTransform(transform)
    moved.SetInputConnection(sphere.GetOutputPort())
    moved.Update()
    return moved.GetOutput()


def polylines(paths: Sequence[FloatArray], name: str = "value") -> Node:
    """Make lines from paths, each of which has rows of x, y, z and a value."""
    rows = np.concatenate(paths)
    points, lines, data = vtk.vtkPoints(), vtk.vtkCellArray(), vtk.vtkPolyData()
    points.SetData(numpy_support.numpy_to_vtk(np.ascontiguousarray(rows[:, :3]), deep=True))
    offsets = np.cumsum([0, *map(len, paths)])
    lines.SetData(
        *(
            numpy_support.numpy_to_vtkIdTypeArray(each.astype(np.int64), deep=True)
            for each in (offsets, np.arange(len(rows)))
        )
    )
    values = numpy_support.numpy_to_vtk(np.ascontiguousarray(rows[:, 3]), deep=True)
    values.SetName(name)
    data.SetPoints(points)
    data.SetLines(lines)
    data.GetPointData().SetScalars(values)
    return data


def set_model(
    model: Node,
    surface: Node,
    volume: Node,
    colour: Colour,
    *,
    opacity: float = 1,
    line_px: int = 1,
) -> Node:
    """Give a model its shape, in a volume's space. Returns its display node."""
    model.SetAndObservePolyData(surface)
    model.SetAndObserveTransformNodeID(volume.GetTransformNodeID())
    model.CreateDefaultDisplayNodes()
    display = model.GetDisplayNode()
    display.SetColor(*colour)
    display.SetScalarVisibility(False)
    display.SetOpacity(opacity)
    display.SetLineWidth(line_px)
    return display
