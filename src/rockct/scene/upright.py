"""Show a core with its top at the top, and move along it. Only the views turn, never the data."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np
import slicer
import vtk

from rockct.scene.parameters import Node
from rockct.scene.scans import starts_at_last_slice
from rockct.scene.volumes import voxels_of, world_bounds
from rockct.volume import FloatArray

TURNED_FOR = "RockCT.upright"
"""An attribute of the transverse view: the bounds of the volume that the views are turned for."""
TRANSVERSE, LONGITUDINAL = "Red", ("Green", "Yellow")
ORIENTATION, SAME_PLACE_MM = "Core", 0.01
SAMPLED_SLICES, ROCK_HU = 8, 500
"""Rock reads above this, and the table and the fluids below."""
UPRIGHT_COSINE = 0.1
"""A camera whose up agrees less than this with the core's sees it on its side or upside down."""
ACROSS_COSINE = 0.5
"""A view tilted by more than 60 degrees from the core's section shows no single depth."""


@dataclass(frozen=True, eq=False)
class CoreAxis:
    """In world coordinates: the middle of the top slice, and unit vectors.

    `across` runs along a slice's rows, and `below` down its columns.
    """

    top: FloatArray
    downward: FloatArray
    across: FloatArray
    below: FloatArray

    @classmethod
    def of(cls, volume: Node, *, reverse: bool) -> "CoreAxis":
        count, rows, columns = voxels_of(volume).shape[:3]
        first, onward = (count - 1, -1) if starts_at_last_slice(volume) != reverse else (0, 1)
        middle = np.array([(columns - 1) / 2, (rows - 1) / 2, first])
        top = _to_world(volume, middle)
        across, below, along = (_to_world(volume, middle + step) - top for step in np.eye(3))
        # The slices of a tilted gantry are not stacked along their normal.
        normal = np.cross(across, below)
        downward = normal * np.sign(normal @ along) * onward
        return cls(top, *(each / np.linalg.norm(each) for each in (downward, across, below)))


def stand_upright(volume: Node, *, reverse: bool = False) -> None:
    """Turn the views to a core's axes. They turn back when a volume on another grid is shown."""
    if not _view(TRANSVERSE) or not volume.GetImageData():
        return
    axis = CoreAxis.of(volume, reverse=reverse)
    up, across, below = -axis.downward, axis.across, axis.below
    turns = {
        TRANSVERSE: (across, -below, np.cross(across, below)),
        "Green": (across, up, -below),
        "Yellow": (below, up, across),
    }
    bounds = json.dumps(world_bounds(volume))
    is_new = _view(TRANSVERSE).GetAttribute(TURNED_FOR) != bounds
    for name, directions in turns.items():
        _turn(_view(name), np.transpose(directions))
    _view(TRANSVERSE).SetAttribute(TURNED_FOR, bounds)
    turn_cameras()
    _mark_transverse_slice(True)
    if is_new:
        for logic in slicer.app.applicationLogic().GetSliceLogics():
            logic.FitSliceToBackground()  # the application's own would turn them back
        middle = _middle_of_rock(volume)
        for name in LONGITUDINAL:
            _view(name).JumpSliceByOffsetting(*middle)
    watch_views()


def turn_cameras() -> None:
    """Look at an upright core as the first longitudinal view does. Slicer's reset undoes this."""
    if (front := toward_viewer()) is not None:
        to_world = slicer.util.arrayFromVTKMatrix(_view(LONGITUDINAL[0]).GetSliceToRAS())
        _turn_cameras(to_world[:3, 1], front)


def toward_viewer() -> FloatArray | None:
    """The side from which beds dip as in the first longitudinal view, if a core is upright."""
    if not (_view(TRANSVERSE) and _view(TRANSVERSE).GetAttribute(TURNED_FOR)):
        return None
    to_world = slicer.util.arrayFromVTKMatrix(_view(LONGITUDINAL[0]).GetSliceToRAS())
    return np.cross(to_world[:3, 0], to_world[:3, 1])


def watch_views() -> None:
    """Be ready to turn the views back, also those of a scene that was saved with them turned."""
    if layers := _layers():
        _watch(layers)


def transverse_view() -> Node:
    return _view(TRANSVERSE)


def shows_grid_of(volume: Node) -> bool:
    """Whether the transverse view shows this volume, or another that fills the same space."""
    shown = _background()
    return bool(
        shown
        and volume
        and np.allclose(world_bounds(shown), world_bounds(volume), atol=SAME_PLACE_MM)
    )


def position_shown_mm(axis: CoreAxis) -> float | None:
    """How far below the top the transverse view cuts the axis; None if it lies along it."""
    matrix = slicer.util.arrayFromVTKMatrix(_view(TRANSVERSE).GetSliceToRAS())
    normal, origin = matrix[:3, 2], matrix[:3, 3]
    if abs(normal @ axis.downward) < ACROSS_COSINE:
        return None
    return float(normal @ (origin - axis.top) / (normal @ axis.downward))


def move_to(axis: CoreAxis, position_mm: float) -> None:
    """Cut the core there, and slide the longitudinal views along if that is out of their sight."""
    point = axis.top + position_mm * axis.downward
    _view(TRANSVERSE).JumpSliceByOffsetting(*point)
    for view in map(_view, LONGITUDINAL):
        width, height, _ = view.GetDimensions()
        to_world = slicer.util.arrayFromVTKMatrix(view.GetXYToRAS())
        middle = (to_world @ (width / 2, height / 2, 0, 1))[:3]
        away_mm = (point - middle) @ axis.downward
        if abs(away_mm) > view.GetFieldOfView()[1] / 2:
            view.JumpSliceByCentering(*(middle + away_mm * axis.downward))


def _view(name: str) -> Node:
    return slicer.mrmlScene.GetSingletonNode(name, "vtkMRMLSliceNode")


def _layers() -> Node:
    return slicer.mrmlScene.GetSingletonNode(TRANSVERSE, "vtkMRMLSliceCompositeNode")


def _background() -> Node:
    return _layers() and slicer.mrmlScene.GetNodeByID(_layers().GetBackgroundVolumeID() or "")


def _mark_transverse_slice(is_marked: bool) -> None:
    """Show or hide the transverse slice as a line across the longitudinal views."""
    logic = slicer.app.applicationLogic().GetSliceLogic(_view(TRANSVERSE))
    if logic and (display := logic.GetSliceDisplayNode()):
        display.SetIntersectingSlicesVisibility(is_marked)


def _to_world(volume: Node, ijk: FloatArray) -> FloatArray:
    matrix, world = vtk.vtkMatrix4x4(), [0.0, 0.0, 0.0]
    volume.GetIJKToRASMatrix(matrix)
    volume.TransformPointToWorld(matrix.MultiplyPoint([*ijk, 1])[:3], world)
    return np.array(world)


def _middle_of_rock(volume: Node) -> FloatArray:
    """Find where the core lies in its images. It outweighs its barrel and the rods."""
    voxels = voxels_of(volume)
    sample = voxels[:: len(voxels) // SAMPLED_SLICES + 1]
    _, rows, columns = np.nonzero(sample > ROCK_HU)
    if not len(rows):
        return _to_world(volume, (np.array(voxels.shape[2::-1]) - 1) / 2)
    return _to_world(volume, np.array([np.median(columns), np.median(rows), 0]).round())


def _turn_cameras(up: FloatArray, front: FloatArray) -> None:
    """Turn the 3D cameras, except one that already looks at the core right way up."""
    for camera in slicer.util.getNodesByClass("vtkMRMLCameraNode"):
        direction = np.array(camera.GetCamera().GetDirectionOfProjection())
        if np.dot(camera.GetViewUp(), up) < UPRIGHT_COSINE or np.isclose(direction @ front, 1):
            distance = camera.GetCamera().GetDistance()
            camera.SetPosition(*(np.array(camera.GetFocalPoint()) + distance * front))
            camera.SetViewUp(*up)
            camera.ResetClippingRange()


def _turn(view: Node, directions: FloatArray) -> None:
    """Turn a view by a named orientation: Slicer logs an error on loading one that has none."""
    matrix = slicer.util.vtkMatrixFromArray(directions)
    if not (name := view.GetSliceOrientationPresetName(matrix)):
        view.AddSliceOrientationPreset(name := ORIENTATION, matrix)
    if view.GetOrientation() != name:
        view.SetOrientation(name)


@cache
def _watch(layers: Node) -> None:
    layers.AddObserver(vtk.vtkCommand.ModifiedEvent, _on_layers_changed)
    slicer.mrmlScene.AddObserver(slicer.mrmlScene.StartCloseEvent, _turn_back)


def _on_layers_changed(*_: object) -> None:
    view, shown = _view(TRANSVERSE), _background()
    bounds = view and view.GetAttribute(TURNED_FOR)
    if slicer.mrmlScene.IsBatchProcessing() or not (bounds and shown):
        return
    if not np.allclose(world_bounds(shown), json.loads(bounds), atol=SAME_PLACE_MM):
        _turn_back()


def _turn_back(*_: object) -> None:
    if not _view(TRANSVERSE) or not _view(TRANSVERSE).GetAttribute(TURNED_FOR):
        return
    _view(TRANSVERSE).SetAttribute(TURNED_FOR, None)
    _mark_transverse_slice(False)
    for view in map(_view, (TRANSVERSE, *LONGITUDINAL)):
        view.SetOrientationToDefault()
        if view.HasSliceOrientationPreset(ORIENTATION):
            view.RemoveSliceOrientationPreset(ORIENTATION)
    _turn_cameras(np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 0.0]))
