"""A flood's maps as nodes, and the record of it that later steps work from."""

import json
from collections.abc import Sequence

import numpy as np
import slicer

from rockct.errors import InputError
from rockct.jobs.flood.record import FloodRecord
from rockct.jobs.flood.tasks import OUTSIDE_CHANGE
from rockct.scene.charts import BLUE, RED, paler
from rockct.scene.display import COLOUR_STEPS, colour_map, set_colours
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.scene.volumes import OrientedImage, image_array, set_image

RECORD = "record"
"""The role of the node that holds the flood's record."""
CHANGE_PERCENTILE, LEAST_CHANGE_SCALE = 99, 0.02
"""The colours span this share of the voxels' changes, but mere noise is not to look like much."""
MINUTES_PER_UNIT = {"min": 1.0, "minutes": 1.0, "s": 1 / 60, "ms": 1 / 60_000, "h": 60.0}


def sequence_items(sequence: Node) -> list[tuple[Node, float]]:
    """A sequence's volumes with their minutes."""
    unit = sequence.GetIndexUnit().strip().lower()
    if unit not in MINUTES_PER_UNIT or sequence.GetIndexType() != sequence.NumericIndex:
        raise InputError(
            f"{sequence.GetName()} is indexed in '{unit}', not in time. In the Sequences module, "
            "give it times in min, s or h."
        )
    items = [
        (sequence.GetNthDataNode(n), float(sequence.GetNthIndexValue(n)) * MINUTES_PER_UNIT[unit])
        for n in range(sequence.GetNumberOfDataNodes())
    ]
    if not all(node.IsA("vtkMRMLScalarVolumeNode") for node, _ in items):
        raise InputError(f"{sequence.GetName()} is not a sequence of volumes.")
    return items


def sequence_index(sequence: Node) -> list[str]:
    """The unit and the values of a sequence's index, whether or not they are times."""
    count = sequence.GetNumberOfDataNodes()
    return [sequence.GetIndexUnit(), *map(sequence.GetNthIndexValue, range(count))]


def keep_record(results: Results, record: FloodRecord) -> None:
    """Keep a flood in the scene, as text, since Slicer saves only six digits of a table."""
    node = results.node(RECORD, "vtkMRMLTextNode", "Flood record", hidden=True)
    node.SetForceCreateStorageNode(node.CreateStorageNodeAlways)
    node.SetText(json.dumps(record))


def read_record(node: Node) -> FloodRecord:
    record: FloodRecord = json.loads(node.GetText())
    return record


def add_change_map(results: Results, image: OrientedImage, scan: Node) -> None:
    """The change in porosity after cleaning: red where pores were lost, blue where gained."""
    volume = results.node("map.cleaning", "vtkMRMLScalarVolumeNode", "Change in porosity")
    set_image(volume, image, scan)
    changes = image_array(image)
    largest = np.percentile(np.abs(changes[changes > OUTSIDE_CHANGE]), CHANGE_PERCENTILE)
    scale = max(float(largest), LEAST_CHANGE_SCALE)
    colour_map(results, volume, "Change in\nporosity", (-scale, scale), "%+.3f")
    colours = results.node("palette.change", "vtkMRMLColorTableNode", "Loss and gain")
    set_colours(colours, [_change_colour(share) for share in np.linspace(-1, 1, COLOUR_STEPS)])
    volume.GetDisplayNode().SetAndObserveColorNodeID(colours.GetID())
    volume.GetDisplayNode().SetThreshold(OUTSIDE_CHANGE / 2, 1)


def _change_colour(share: float) -> Colour:
    """Red at -1, white at 0 and blue at 1."""
    return paler(RED if share < 0 else BLUE, 1 - abs(share))


def select_time(browser: Node, minutes: float) -> None:
    """Stop playing, and show the map that is nearest to this time."""
    times = [at for _, at in sequence_items(browser.GetMasterSequenceNode())]
    browser.SetPlaybackActive(False)
    browser.SetSelectedItemNumber(int(np.argmin(np.abs(np.subtract(times, minutes)))))


def add_porosity_map(results: Results, image: OrientedImage, scan: Node, mean: float) -> None:
    volume = results.node("map.porosity", "vtkMRMLScalarVolumeNode", "Porosity")
    set_image(volume, image, scan)
    colour_map(results, volume, "Porosity", (0.5 * mean, 1.5 * mean))


def add_saturation_sequence(
    results: Results,
    images: Sequence[OrientedImage],
    minutes: Sequence[float],
    scan: Node,
    name: str,
) -> None:
    """A sequence, the browser that plays it, and the volume that shows its present item."""
    sequence = results.node("sequence", "vtkMRMLSequenceNode", f"{name} sequence")
    browser = results.node("browser", "vtkMRMLSequenceBrowserNode", "Flood")
    shown = results.node("map.saturation", "vtkMRMLScalarVolumeNode", name)
    browser.SetPlaybackActive(False)
    with slicer.util.NodeModify(sequence):
        sequence.RemoveAllDataNodes()
        sequence.SetIndexName("time")
        sequence.SetIndexUnit("min")
        for image, at in zip(images, minutes, strict=True):
            set_image(shown, image, scan)
            sequence.SetDataNodeAtValue(shown, np.format_float_positional(at, 3, trim="-"))
    if not browser.GetMasterSequenceNode():
        browser.SetAndObserveMasterSequenceNodeID(sequence.GetID())
    browser.AddProxyNode(shown, sequence, False)
    browser.SetSaveChanges(sequence, False)
    browser.SetPlaybackRateFps(2)
    browser.SetSelectedItemNumber(0)
    slicer.modules.sequences.logic().UpdateProxyNodesFromSequences(browser)
    colour_map(results, shown, name, (0, 1))
