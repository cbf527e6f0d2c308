"""Load a DICOM study in a child process, and hand its scans over to the scene."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

from rockct.errors import InputError
from rockct.io.dicom import find_series, group_series
from rockct.io.dicom_series import DicomSeries
from rockct.jobs.scan_files import SavedScan, save_scan
from rockct.progress import Progress
from rockct.volume import Scan


class LoadedScans(TypedDict):
    """Scans that wait as files for the scene. `section` goes after each one's name there."""

    scans: list[SavedScan]
    section: str
    warnings: list[str]


def series_of_study(paths: Sequence[str], progress: Progress) -> list[DicomSeries]:
    """Find the series in some DICOM files or folders, and refuse a study that has none."""
    given = [Path(path) for path in paths]
    found = group_series([path for path in given if not path.is_dir()], progress)
    for folder in filter(Path.is_dir, given):
        found += find_series(folder, progress)
    if not found:
        raise InputError("The study has no CT slices. Choose another.")
    return found


def save_scans(folder: Path, scans: Sequence[Scan], progress: Progress) -> list[SavedScan]:
    """Write scans to `folder` in their order, and describe each."""
    return [
        save_scan(folder / f"scan-{number}.nrrd", scan, progress)
        for number, scan in enumerate(scans)
    ]
