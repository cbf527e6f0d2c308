"""Open scans of whatever kind: DICOM, volume files, raw data and stacks of pictures."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.geometry.core_axis import Axis
from rockct.io.dicom import files_under, group_series, is_dicom_file
from rockct.io.dicom_series import DicomSeries
from rockct.io.fill import without_fill
from rockct.io.pictures import TIFF_SUFFIXES, pictures_in
from rockct.io.stack_scans import is_stack_file, open_stack_scan, with_offset
from rockct.io.text import require_path
from rockct.io.volumes import is_volume_file, read_volume_scan
from rockct.jobs.checks import normalise, require
from rockct.progress import Progress
from rockct.volume import Scan

KV_LIMITS = (20, 600)
MOST_FILES_NAMED = 6


@dataclass(frozen=True, kw_only=True)
class ScanFormat:
    """What a scan's files may not say of themselves. `shape` and `spacing_mm` are as z, y, x."""

    shape: tuple[int, int, int] | None = None
    dtype: str | None = None
    spacing_mm: tuple[float, float, float] | None = None
    hu_offset: float | None = None

    def __post_init__(self) -> None:
        normalise(self)
        require(
            not self.shape or (self.shape[0] >= 0 and min(self.shape[1:]) > 0),
            "shape must be the numbers of slices, rows and columns; 0 slices takes all there are.",
        )
        require(np.isfinite(self.hu_offset or 0), "hu_offset must be a number.")
        require(
            all(0 < side < np.inf for side in self.spacing_mm or ()), "spacing_mm must be above 0."
        )


@dataclass(frozen=True, kw_only=True)
class CoreScanFormat(ScanFormat):
    """Adds the tube voltages, in any order, and the axis that runs along the core."""

    kv: tuple[float, ...] | None = None
    axis: Axis | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        voltages = self.kv or ()
        require(
            len(set(voltages)) == len(voltages) <= 2
            and all(KV_LIMITS[0] <= each <= KV_LIMITS[1] for each in voltages),
            "kv must be the voltage of each scan in kV, such as 140,80.",
        )


@dataclass(frozen=True, eq=False)
class FoundScans:
    """DICOM series, of which some are yet to be chosen, and the scans in other files."""

    series: list[DicomSeries] = field(default_factory=list)
    scans: list[Scan] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_scan(path: Path, form: ScanFormat | None = None) -> bool:
    """Whether a path is to be read as images. With a `shape`, any file is."""
    if path.is_dir() or is_volume_file(path) or is_stack_file(path):
        return True
    return bool(form and form.shape) or is_dicom_file(path)


def find_scans(inputs: Sequence[Path], form: ScanFormat, progress: Progress) -> FoundScans:
    found = FoundScans()
    for path in inputs:
        require_path(path)
        if is_volume_file(path):
            scan, warnings = _open_volume(path, form)
        elif not is_stack_file(path) and (series := group_series(files_under(path), progress)):
            found.series.extend(series)
            continue
        elif holds_slices(path) or (path.is_file() and is_scan(path, form)):
            _check_spacing(path, form)
            scan, warnings = open_stack_scan(
                path,
                shape=form.shape,
                dtype=form.dtype,
                spacing_mm=form.spacing_mm,
                hu_offset=form.hu_offset,
            )
        else:
            raise InputError(f"{path} holds no CT slices in DICOM format. {_remedy(path)}")
        found.scans.append(scan)
        found.warnings.extend(warnings)
    if not found.scans and (form.shape or form.spacing_mm or form.hu_offset):
        found.warnings.append("shape, spacing_mm and hu_offset were not used: DICOM has its own.")
    return found


def holds_slices(folder: Path) -> bool:
    """Whether a folder holds a stack as TIFF files. Two are the stacks of two energies."""
    pictures = pictures_in(folder) if folder.is_dir() else []
    return sum(path.suffix.lower() in TIFF_SUFFIXES for path in pictures) > 2


def _open_volume(path: Path, form: ScanFormat) -> tuple[Scan, list[str]]:
    scan = replace(read_volume_scan(path), notes=("A volume file.",))
    if form.spacing_mm:
        _check_spacing(path, form)
        frame = scan.frame.copy()
        frame[:3, :2] *= form.spacing_mm[:0:-1] / np.linalg.norm(frame[:3, :2], axis=0)
        positions_mm = np.arange(len(scan)) * form.spacing_mm[0]
        notes = (*scan.notes, "The spacing is as given.")
        scan = replace(scan, frame=frame, positions_mm=positions_mm, notes=notes)
    return without_fill(with_offset(scan, form.hu_offset or 0))


def _check_spacing(path: Path, form: ScanFormat) -> None:
    """Scanners make square pixels, so the odd one of three lengths is that between slices."""
    if form.spacing_mm and not (isinstance(form, CoreScanFormat) and form.axis):
        z, y, x = form.spacing_mm
        require(
            not z == y != x,
            f"The spacing of {path} is read as Z,Y,X, with the distance between slices first. "
            f"Give --spacing-mm {x:g},{y:g},{z:g}.",
        )


def _remedy(path: Path) -> str:
    files = [each for each in files_under(path) if is_volume_file(each) or is_stack_file(each)]
    if not files:
        return "Check the path."
    names = ", ".join(each.relative_to(path).as_posix() for each in files[:MOST_FILES_NAMED])
    return (
        f"It holds other files that may be scans ({names}). Give one of those, or the two "
        "energies of one section. For many sections, use rockct well."
    )
