"""Label maps to and from segmentations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray

from rockct.errors import InputError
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


def labels_of(node: Node, labels: Sequence[tuple[str, int]], volume: Node) -> NDArray[Any]:
    """Segments, as (identifier, label), on a volume's grid. Where they overlap, the later wins."""
    identifiers, values = vtk.vtkStringArray(), vtk.vtkIntArray()
    for identifier, label in labels:
        identifiers.InsertNextValue(identifier)
        values.InsertNextValue(label)
    if not node.CreateBinaryLabelmapRepresentation():
        raise InputError(f"{node.GetName()} cannot be turned into a label map.")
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
