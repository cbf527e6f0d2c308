"""What a volume in the scene knows about its scan: voltage, kernel, scanner, section, direction."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import slicer

from rockct.io.dicom import runs_backward
from rockct.io.dicom_slices import SliceHeader, read_headers
from rockct.io.nrrd import RawNrrd, ScanTags
from rockct.io.volumes import direction_and_tags, is_volume_file
from rockct.jobs.scan_files import SavedScan
from rockct.progress import Steps
from rockct.scene.parameters import Node
from rockct.scene.volumes import (
    ijk_to_lps,
    load_image,
    name_note,
    save_voxels,
    set_image,
    voxels_of,
)
from rockct.scene.warps import require_regular_grid

SECTION = "RockCT.section"
TAGS = {field.name: f"RockCT.{field.name}" for field in fields(ScanTags)}
"""The attributes that hold a scan's tags, in the text of a file's header."""
DIRECTION = "RockCT.direction"
"""1 if the scan advanced along the normal of its rows and columns, -1 if against it.

Slice order cannot say so: Slicer reverses that of a left-handed volume when it loads one.
"""


@dataclass(frozen=True)
class Study:
    uid: str
    label: str


def add_scans(folder: Path, scans: Sequence[SavedScan], section: str) -> Steps[list[Node]]:
    """Load the scans that a child process described. All arrive, or none."""
    images = []
    for scan in scans:
        images.append((yield from load_image(folder / scan["file"])))
    volumes = []
    for scan, image in zip(scans, images, strict=True):
        name = slicer.mrmlScene.GenerateUniqueName(f"{scan['name']} {section}".strip())
        volume = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLScalarVolumeNode", name)
        set_image(volume, image)
        direction = np.sign(np.linalg.det(RawNrrd.open(folder / scan["file"]).ijk_to_lps))
        _note(volume, direction, ScanTags.from_header(scan["tags"]), section)
        volumes.append(volume)
    return volumes


def save_scan(path: Path, volume: Node, reference: Node = None) -> Steps[None]:
    """Write a volume with the slice that was scanned first at its start."""
    require_regular_grid(volume)
    backward = starts_at_last_slice(volume)
    notes = {key: text for key, name in TAGS.items() if (text := volume.GetAttribute(name))}
    notes |= name_note(volume)
    matrix = ijk_to_lps(volume, reference)
    yield from save_voxels(path, voxels_of(volume), matrix, backward=backward, notes=notes)


def starts_at_last_slice(volume: Node) -> bool:
    """Whether the scanner began at the slice that the volume holds last."""
    _learn(volume)
    return bool(float(volume.GetAttribute(DIRECTION)) * np.linalg.det(ijk_to_lps(volume)) < 0)


def section_of(volume: Node) -> str:
    return named_section(volume) or str(volume.GetName())


def named_section(volume: Node) -> str:
    """The section that a volume's DICOM files named, or an empty string."""
    _learn(volume)
    return str(volume.GetAttribute(SECTION) or "")


def studies() -> list[Study]:
    """The studies in Slicer's DICOM database."""
    if not (database := _database()):
        return []
    found = []
    for patient in database.patients():
        name = database.nameForPatient(patient).replace("^", " ")
        for uid in database.studiesForPatient(patient):
            about = (database.fieldForStudy("StudyDate", uid), database.descriptionForStudy(uid))
            found.append(Study(uid, ", ".join(filter(None, (name, *about)))))
    return sorted(found, key=lambda study: study.label)


def files_of_study(uid: str) -> list[str]:
    """The files of a study in Slicer's DICOM database."""
    database = _database()
    series = database.seriesForStudy(uid) if database else ()
    # An instance that is not on this computer has an empty name, which as a path is this folder.
    return [path for each in series for path in database.filesForSeries(each) if path]


def _database() -> Any:
    database = getattr(slicer, "dicomDatabase", None)
    return database if database and database.isOpen else None


def _note(volume: Node, direction: float, tags: ScanTags, section: str) -> None:
    volume.SetAttribute(DIRECTION, f"{direction:.0f}")
    for key, name in TAGS.items():
        volume.SetAttribute(name, tags.notes.get(key))
    volume.SetAttribute(SECTION, section or None)


def _learn(volume: Node) -> None:
    """Note a volume's scan from the files that it came from, once: a scene outlives them."""
    if volume.GetAttribute(DIRECTION):
        return
    matrix = ijk_to_lps(volume)
    storage = volume.GetStorageNode()
    path = Path(storage.GetFileName() or "") if storage else Path()
    if len(ends := _end_slices(volume)) == 2:
        first, last = ends
        travel_mm = np.subtract(last.position_mm, first.position_mm)
        along = np.cross(matrix[:3, 0], matrix[:3, 1]) @ travel_mm >= 0
        series = first.series
        tags = ScanTags(series.kv, series.kernel, series.scanner, series.kev)
        _note(volume, 1 if along != runs_backward(ends) else -1, tags, series.patient)
    elif is_volume_file(path) and path.is_file():
        _note(volume, *direction_and_tags(path), "")
    else:
        _note(volume, np.sign(np.linalg.det(matrix)), ScanTags(), "")


def _end_slices(volume: Node) -> list[SliceHeader]:
    """The first and the last slice of a volume that Slicer's DICOM module loaded."""
    uids, database = (volume.GetAttribute("DICOM.instanceUIDs") or "").split(), _database()
    if not uids or not database:
        return []
    paths = [Path(database.fileForInstance(uid)) for uid in (uids[0], uids[-1])]
    headers = [header for path in paths if path.is_file() for header in read_headers(path)]
    return [headers[0], headers[-1]] if len(headers) > 1 else []
