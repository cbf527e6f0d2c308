"""Open scans of whatever kind: DICOM, volume files, raw data and stacks of pictures."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rockct.declaration import setting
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
from rockct.words import listed

LEAST_KV, MOST_KV = 20, 600
"""From micro-CT to industrial scanners. A number beyond these is no tube voltage in kV."""
UNTOLD = "for files that do not say: raw data, TIFF"
"""The heading of these settings in a command's help."""
MOST_FILES_NAMED = 6


@dataclass(frozen=True, kw_only=True)
class ScanFormat:
    """Describes scans whose files do not say what they hold, such as raw data and TIFF stacks."""

    shape: tuple[int, int, int] | None = setting(
        None,
        "A raw file's slices, rows and columns, such as 0,512,512. With 0 slices, all are read.",
        metavar="Z,Y,X",
        group=UNTOLD,
    )
    dtype: str | None = setting(
        None,
        "A raw file's type, such as int16, or >u2 for big-endian unsigned numbers.",
        default_words="the one that gives the smoothest image",
        group=UNTOLD,
    )
    spacing_mm: tuple[float, float, float] | None = setting(
        None,
        "The distances between slices, rows and columns, such as 1.25,0.5,0.5.",
        unit="mm",
        default_words="from the files",
        metavar="Z,Y,X",
        group=UNTOLD,
    )
    hu_offset: float | None = setting(
        None,
        "What is added to make CT numbers, such as -1024 where air reads near 0.",
        unit="HU",
        default_words="from the air in raw data and TIFF, or else nothing",
        group=UNTOLD,
    )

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
    """Describes the scans of a core, adding the tube voltages and the way that the core lies."""

    kv: tuple[float, ...] | None = setting(
        None,
        "The tube voltages in any order, such as 140,80.",
        unit="kV",
        default_words="from the files",
        metavar="KV,KV",
        group=UNTOLD,
    )
    axis: Axis | None = setting(
        None,
        "The axis along the core: z across the slices, y down the images or x across them.",
        default_words="found",
        group=UNTOLD,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        voltages = self.kv or ()
        require(
            len(set(voltages)) == len(voltages) <= 2
            and all(LEAST_KV <= each <= MOST_KV for each in voltages),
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
    """Find the DICOM series in some files and folders, and open their scans of other kinds."""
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
        step_mm, row_mm, column_mm = form.spacing_mm
        frame[:3, :2] *= (column_mm, row_mm) / np.linalg.norm(frame[:3, :2], axis=0)
        positions_mm = np.arange(len(scan)) * step_mm
        notes = (*scan.notes, "The spacing is as given.")
        scan = replace(scan, frame=frame, positions_mm=positions_mm, notes=notes)
    return without_fill(with_offset(scan, form.hu_offset or 0))


def _check_spacing(path: Path, form: ScanFormat) -> None:
    """Refuse a spacing that was given as X,Y,Z.

    Scanners make square pixels, so the odd one of three lengths is that between slices.
    """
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
    names = listed((each.relative_to(path).as_posix() for each in files), MOST_FILES_NAMED)
    return (
        f"It holds other files that may be scans ({names}). Give one of those, or the two "
        "energies of one section. For many sections, use rockct well."
    )
