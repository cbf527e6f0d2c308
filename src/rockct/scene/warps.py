"""Volumes under a transform that is not linear.

Slicer's DICOM module loads a series with missing, uneven or tilted slices on a regular grid, and
puts the slices in their places with such an "acquisition transform". The grid alone is then wrong.
"""

from itertools import product

import numpy as np
import vtk

from rockct.errors import InputError
from rockct.scene.parameters import Node

NEGLIGIBLE_VOXELS = 0.25
"""Slicer adds the transform for as little as the rounding of positions in the files."""


def placing_transform(volume: Node) -> Node:
    """The transform that a volume is under, or None if it is a warp that moves nothing."""
    return None if _is_warped(volume) and not _is_moved(volume) else volume.GetParentTransformNode()


def require_regular_grid(volume: Node) -> None:
    """Refuse a volume whose slices a transform moves from where its grid puts them."""
    if _is_warped(volume) and _is_moved(volume):
        raise InputError(
            f"{volume.GetName()} is under {volume.GetParentTransformNode().GetName()}, which is "
            "not linear, so its slices would be measured in the wrong places. Slicer adds one to "
            "DICOM with missing, uneven or tilted slices: use Load study in RockStatic or "
            "RockDynamic, which reads their true positions. Otherwise harden the transform."
        )


def _is_warped(volume: Node) -> bool:
    parent = volume.GetParentTransformNode()
    return bool(parent and not parent.IsTransformToWorldLinear())


def _is_moved(volume: Node) -> bool:
    """Whether the transform moves a corner of any slice."""
    if not volume.GetImageData():
        return False
    columns, rows, slices = volume.GetImageData().GetDimensions()
    to_ras, to_ijk, warp = vtk.vtkMatrix4x4(), vtk.vtkMatrix4x4(), vtk.vtkGeneralTransform()
    volume.GetIJKToRASMatrix(to_ras)
    volume.GetRASToIJKMatrix(to_ijk)
    volume.GetParentTransformNode().GetTransformToWorld(warp)
    for corner in product((0, columns - 1), (0, rows - 1), range(slices)):
        moved = warp.TransformPoint(to_ras.MultiplyPoint((*corner, 1))[:3])
        shift = np.subtract(to_ijk.MultiplyPoint((*moved, 1))[:3], corner)
        if np.abs(shift).max() > NEGLIGIBLE_VOXELS:
            return True
    return False
