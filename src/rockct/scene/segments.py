"""Label maps to and from segmentations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray

from rockct.errors import InputError
from rockct.progress import Steps
from rockct.scene.parameters import Node
from rockct.scene.volumes import OrientedImage, image_array, voxels_of

Colour = tuple[float, float, float]


@dataclass(frozen=True)
class Segment:
    label: int
    name: str
    colour: Colour


def set_segments(
    node: Node, labels: OrientedImage, segments: Sequence[Segment], volume: Node
) -> None:
    """Replace a segmentation's content. Its segments share the one image, which is not copied."""
    with slicer.util.NodeModify(node):
        segmentation = node.GetSegmentation()
        segmentation.RemoveAllSegments()
        segmentation.SetSourceRepresentationName(_labelmap_name())
        node.SetAndObserveTransformNodeID(volume.GetTransformNodeID())
        node.SetReferenceImageGeometryParameterFromVolumeNode(volume)
        for each in segments:
            segment = slicer.vtkSegment()
            segment.SetName(each.name)
            segment.SetColor(*each.colour)
            segment.SetLabelValue(each.label)
            segment.AddRepresentation(_labelmap_name(), labels)
            segmentation.AddSegment(segment, f"Segment_{each.label}")
    node.CreateDefaultDisplayNodes()
    node.GetDisplayNode().SetOpacity2DFill(0.35)


def segment_names(node: Node) -> dict[str, str]:
    """Each segment's name by its identifier, in the order of the list."""
    segmentation = node.GetSegmentation()
    return {key: segmentation.GetSegment(key).GetName() for key in segmentation.GetSegmentIDs()}


def all_named(node: Node, name: str) -> list[str]:
    """The identifiers of the segments with this name, in any case. Slicer lets names repeat."""
    return [key for key, found in segment_names(node).items() if found.strip().lower() == name]


def chosen_as(node: Node, name: str) -> list[str]:
    """The identifiers of the segments with this name, or else that of the only segment."""
    if keys := all_named(node, name):
        return keys
    if len(names := segment_names(node)) != 1:
        raise InputError(f"{node.GetName()} has no segment named '{name}'. Rename the one to use.")
    return list(names)


def named(node: Node, name: str) -> str:
    """The identifier of the first segment with this name, or of the only one."""
    return chosen_as(node, name)[0]


def mask_steps(node: Node, name: str, volume: Node) -> Steps[NDArray[Any]]:
    """Make an array on a volume's grid that is 1 in the segments that are `chosen_as` this name."""
    return label_steps(node, [(key, 1) for key in chosen_as(node, name)], volume)


def label_steps(node: Node, labels: Sequence[tuple[str, int]], volume: Node) -> Steps[NDArray[Any]]:
    """Make a label map on a volume's grid from segments, each given as (identifier, label).

    Where they overlap, the later wins. This goes by slices where it can, since Slicer's own
    merging holds the window for seconds.
    """
    if not node.CreateBinaryLabelmapRepresentation():
        raise InputError(f"{node.GetName()} cannot be turned into a label map.")
    merged = np.zeros(voxels_of(volume).shape[:3], dtype=np.uint8)
    parts = []
    for identifier, label in labels:
        segment = node.GetSegmentation().GetSegment(identifier)
        image = segment.GetRepresentation(_labelmap_name())
        if not image or image.IsEmpty() or not image.GetPointData().GetScalars():
            continue
        if (corner := _corner_on_grid(node, image, volume)) is None:
            return _resampled_labels(node, labels, volume)
        source = image_array(image)
        start = np.clip(corner, 0, merged.shape)
        stop = np.clip(corner + source.shape, 0, merged.shape)
        if (stop > start).all():
            source = source[tuple(map(slice, start - corner, stop - corner))]
            target = merged[tuple(map(slice, start, stop))]
            parts.append((source, segment.GetLabelValue(), target, label))
    for done, (source, value, target, label) in enumerate(parts):
        for painted, plane in zip(source, target, strict=True):
            yield "Reading the segments", done, len(parts)
            plane[painted == value] = label
    return merged


def _corner_on_grid(node: Node, image: OrientedImage, volume: Node) -> NDArray[Any] | None:
    """The volume's [z, y, x] of an image's first voxel, or None if their grids differ."""
    if node.GetParentTransformNode() != volume.GetParentTransformNode():
        return None
    to_ras, to_ijk = vtk.vtkMatrix4x4(), vtk.vtkMatrix4x4()
    image.GetImageToWorldMatrix(to_ras)
    volume.GetRASToIJKMatrix(to_ijk)
    matrix = slicer.util.arrayFromVTKMatrix(to_ijk) @ slicer.util.arrayFromVTKMatrix(to_ras)
    corner = (matrix @ (*image.GetExtent()[::2], 1))[2::-1]
    is_parallel = np.allclose(matrix[:3, :3], np.eye(3), rtol=0, atol=1e-5)
    if not is_parallel or not np.allclose(corner, corner.round(), rtol=0, atol=0.01):
        return None
    return np.array(corner.round(), dtype=int)


def _resampled_labels(node: Node, labels: Sequence[tuple[str, int]], volume: Node) -> NDArray[Any]:
    identifiers, values = vtk.vtkStringArray(), vtk.vtkIntArray()
    for identifier, label in labels:
        identifiers.InsertNextValue(identifier)
        values.InsertNextValue(label)
    merged = slicer.vtkOrientedImageData()
    slicer.vtkSlicerSegmentationsModuleLogic.GenerateMergedLabelmapInReferenceGeometry(
        node, volume, identifiers, slicer.vtkSegmentation.EXTENT_REFERENCE_GEOMETRY, merged, values
    )
    shape = voxels_of(volume).shape[:3]
    if merged.IsEmpty() or not merged.GetPointData().GetScalars():
        return np.zeros(shape, dtype=np.uint8)
    if merged.GetExtent() != volume.GetImageData().GetExtent():
        raise InputError(f"{node.GetName()} cannot be put on the grid of {volume.GetName()}.")
    return image_array(merged).astype(np.uint8, copy=False)


def last_edit(node: Node) -> tuple[object, ...]:
    """Something that differs after any edit of a segmentation."""
    segmentation = node.GetSegmentation()
    source = segmentation.GetSourceRepresentationName()
    images = (segmentation.GetSegment(key).GetRepresentation(source) for key in segment_names(node))
    return (*segment_names(node).items(), *(image.GetMTime() for image in images if image))


def _labelmap_name() -> str:
    return str(slicer.vtkSegmentationConverter.GetBinaryLabelmapRepresentationName())
