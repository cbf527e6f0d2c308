"""Volumes to and from files, a slice at a time.

Geometry is LPS outside the scene and RAS within it. It is taken in the space of a reference
node, so results follow the scan's transform.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray
from vtk.util import numpy_support

from rockct.errors import InputError
from rockct.io.nrrd import NAME_KEY, RawNrrd, nrrd_writer
from rockct.progress import Steps
from rockct.scene.parameters import Node
from rockct.scene.warps import placing_transform, require_regular_grid
from rockct.volume import FloatArray

RAS_TO_LPS = np.diag([-1.0, -1.0, 1.0, 1.0])
OrientedImage = Any
WINDOW_SLICES = 16


def ijk_to_lps(volume: Node, reference: Node = None) -> FloatArray:
    """The matrix from a volume's indices to LPS in mm, in the space of `reference` if given."""
    ijk_to_ras, to_reference = vtk.vtkMatrix4x4(), vtk.vtkMatrix4x4()
    volume.GetIJKToRASMatrix(ijk_to_ras)
    if reference and reference.GetParentTransformNode() != volume.GetParentTransformNode():
        require_regular_grid(volume)
        require_regular_grid(reference)
        slicer.vtkMRMLTransformNode.GetMatrixTransformBetweenNodes(
            placing_transform(volume), placing_transform(reference), to_reference
        )
    as_array = slicer.util.arrayFromVTKMatrix
    matrix: FloatArray = RAS_TO_LPS @ as_array(to_reference) @ as_array(ijk_to_ras)
    return matrix


def world_to_ijk(volume: Node, point_ras: tuple[float, ...]) -> FloatArray:
    local = [0.0, 0.0, 0.0]
    volume.TransformPointFromWorld(point_ras, local)
    return np.linalg.solve(ijk_to_lps(volume), RAS_TO_LPS @ [*local, 1])[:3]


def world_bounds(node: Node) -> list[float]:
    """The least and the most along R, A and S."""
    bounds = [0.0] * 6
    node.GetRASBounds(bounds)
    return bounds


def voxels_of(volume: Node) -> NDArray[Any]:
    """A view of a volume's voxels, [z, y, x]."""
    if not volume.GetImageData() or not volume.GetImageData().GetPointData().GetScalars():
        raise InputError(f"{volume.GetName()} is empty. Choose another volume.")
    return image_array(volume.GetImageData())


def image_array(image: Any) -> NDArray[Any]:
    values: NDArray[Any] = numpy_support.vtk_to_numpy(image.GetPointData().GetScalars())
    return values.reshape(*reversed(image.GetDimensions()), *values.shape[1:])


def reversed_slices(matrix: FloatArray, count: int) -> FloatArray:
    """The matrix of the same voxels, with their slices in the opposite order."""
    flip = np.diag([1.0, 1.0, -1.0, 1.0])
    flip[2, 3] = count - 1
    return matrix @ flip


def save_voxels(
    path: Path,
    voxels: NDArray[Any],
    matrix: FloatArray,
    *,
    backward: bool = False,
    notes: Mapping[str, str] | None = None,
) -> Steps[None]:
    """Write voxels to an uncompressed NRRD file, with the last slice first if `backward`."""
    if voxels.ndim != 3:
        raise InputError("A colour or vector volume was chosen. Choose a grey one.")
    if backward:
        voxels, matrix = voxels[::-1], reversed_slices(matrix, len(voxels))
    with nrrd_writer(
        path, voxels.shape, matrix, voxels.dtype, compress=False, notes=notes
    ) as append:
        for done, image in enumerate(voxels):
            yield "Preparing", done, len(voxels)
            append(image)


def name_note(volume: Node) -> dict[str, str]:
    """A note for a file's header, so that messages about the file name the volume."""
    name = volume.GetName()
    names = [node.GetName() for node in slicer.util.getNodesByClass("vtkMRMLVolumeNode")]
    is_ambiguous = names.count(name) > 1
    return {NAME_KEY: quote(f"{name} ({volume.GetID()})" if is_ambiguous else name, safe=" ()")}


def load_image(path: Path, matrix: FloatArray | None = None) -> Steps[OrientedImage]:
    """The file as a vtkOrientedImageData; NaN becomes 0, since rendering cannot take it.

    `matrix` replaces the file's own geometry.

    It is made right-handed, as Slicer would make it on loading a saved scene.
    """
    file = RawNrrd.open(path)
    count, matrix = file.shape[0], file.ijk_to_lps if matrix is None else matrix
    backward = np.linalg.det(matrix) < 0
    image = oriented_image(
        file.shape, file.dtype, reversed_slices(matrix, count) if backward else matrix
    )
    voxels = image_array(image)[:: -1 if backward else 1]
    for index in range(count):
        yield "Loading", index, count
        voxels[index] = np.nan_to_num(file.read(index), copy=False)
    return image


def oriented_image(shape: tuple[int, ...], dtype: Any, matrix: FloatArray) -> OrientedImage:
    """An image whose voxels are yet to be filled; `matrix` maps its indices to LPS."""
    image = slicer.vtkOrientedImageData()
    image.SetDimensions(*reversed(shape[:3]))
    image.AllocateScalars(numpy_support.get_vtk_array_type(dtype), int(np.prod(shape[3:])))
    image.SetImageToWorldMatrix(slicer.util.vtkMatrixFromArray(RAS_TO_LPS @ matrix))
    return image


def set_image(volume: Node, image: OrientedImage, reference: Node = None) -> None:
    """Give a volume node an image's voxels and geometry."""
    matrix, plain = vtk.vtkMatrix4x4(), vtk.vtkImageData()
    image.GetImageToWorldMatrix(matrix)
    plain.SetDimensions(image.GetDimensions())
    plain.GetPointData().SetScalars(image.GetPointData().GetScalars())
    volume.SetIJKToRASMatrix(matrix)
    if volume.GetClassName() == "vtkMRMLScalarVolumeNode":
        _set_window(volume, image_array(plain))
    volume.SetAndObserveImageData(plain)
    volume.SetAndObserveTransformNodeID(reference.GetTransformNodeID() if reference else None)
    volume.CreateDefaultDisplayNodes()


def _set_window(volume: Node, voxels: NDArray[Any]) -> None:
    """Set a volume's grey window from a sample. Slicer's own reads every voxel, for seconds."""
    volume.CreateDefaultDisplayNodes()
    display = volume.GetDisplayNode()
    if display.GetAutoWindowLevel() and len(voxels) > WINDOW_SLICES:
        low, high = np.percentile(voxels[:: len(voxels) // WINDOW_SLICES, ::2, ::2], (0.1, 99.9))
        if high <= low:
            low, high = voxels.min(), voxels.max()
        display.SetAutoWindowLevel(False)
        display.SetWindowLevelMinMax(float(low), float(high))
