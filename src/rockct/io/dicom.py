"""Sort a folder of DICOM files into series, and each series into a scan. Names mean nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.dicom_pixels import read_pixels
from rockct.io.dicom_series import SAME_POSITION_MM, DicomSeries, whole_series
from rockct.io.dicom_slices import SeriesKey, SliceHeader, read_headers
from rockct.io.fill import without_fill
from rockct.io.text import require_path
from rockct.progress import Progress, no_progress, tracked
from rockct.rounding import shown_beyond
from rockct.volume import FloatArray, Image, Scan, usual_step_mm

MOST_SLICES = 200_000
"""A stray position far from the rest must not make millions of missing slices."""
OFF_GRID_STEPS = 0.1
"""Rounded positions lie this near to whole steps. Farther off, the spacing is uneven."""
LEAST_TILT_DEGREES = 0.5
"""A smaller tilt comes from the rounding of positions and orientations."""


def is_dicom_file(path: Path) -> bool:
    return path.is_file() and bool(read_headers(path))


def files_under(source: Path) -> list[Path]:
    return [source] if source.is_file() else sorted(filter(Path.is_file, source.rglob("*")))


def find_series(source: Path, progress: Progress = no_progress) -> list[DicomSeries]:
    """The series in a file or under a folder, earliest first."""
    require_path(source)
    found = group_series(files_under(source), progress)
    if not found:
        raise InputError(f"{source} holds no CT slices in DICOM format. Check the path.")
    return found


def group_series(paths: Sequence[Path], progress: Progress = no_progress) -> list[DicomSeries]:
    """The series among some files, earliest first. A copy of a slice counts once."""
    groups: dict[SeriesKey, dict[tuple[str, tuple[float, ...]], SliceHeader]] = defaultdict(dict)
    for path in tracked(paths, "Reading headers", progress):
        for header in read_headers(path):
            groups[header.series].setdefault((header.uid, header.position_mm), header)
    found = whole_series(DicomSeries(key, tuple(each.values())) for key, each in groups.items())
    return sorted(found, key=lambda series: series.started)


def choose_series(found: Sequence[DicomSeries], numbers: Sequence[int]) -> list[DicomSeries]:
    """The series with the given numbers, or else the scanner's own stacks of CT numbers."""
    if missing := set(numbers) - {series.key.number for series in found}:
        raise InputError(f"There is no series {min(missing)}. Choose from:{listing(found)}")
    if numbers:
        found = [series for series in found if series.key.number in numbers]
    found = [series for series in found if not series.key.quantity] or found
    if numbers:
        return list(found)
    stacks = [series for series in found if len(series.headers) > 1] or list(found)
    stacks = [series for series in stacks if not series.seems_a_map] or stacks
    return [series for series in stacks if not series.key.is_derived] or stacks


def listing(found: Iterable[DicomSeries]) -> str:
    """One indented line for each series, from which the user can choose."""
    return "".join(f"\n  {series.listing}" for series in found)


def open_series(series: DicomSeries) -> tuple[Scan, list[str]]:
    """A scan in HU, from the slice that was taken first, and warnings about it."""
    if quantity := series.key.quantity:
        raise InputError(
            f"{series.name} in {series.folder} holds {quantity}, by its tags, and "
            "not CT numbers. Use a series in HU: the scan at each voltage, or monoenergetic images."
        )
    scan, warnings = open_slices(series)
    scan, about_fill = without_fill(scan)
    return scan, warnings + about_fill


def open_slices(series: DicomSeries) -> tuple[Scan, list[str]]:
    """The slices as they are, whatever they hold, and warnings."""
    along_row, along_column = np.reshape(series.key.orientation, (2, 3))
    normal = series.normal
    headers = sorted(series.headers, key=lambda header: float(normal @ header.position_mm))
    if runs_backward(headers):
        headers.reverse()
    corners_mm = np.array([header.position_mm for header in headers])
    travel_mm = corners_mm[-1] - corners_mm[0]
    axis = travel_mm / np.linalg.norm(travel_mm) if travel_mm @ normal else normal
    positions_mm = np.round((corners_mm - corners_mm[0]) @ axis, 6)
    _refuse_repeats(series, headers, positions_mm)

    frame = np.eye(4)
    row_mm, column_mm = series.key.spacing_mm
    frame[:3] = np.column_stack([along_row * column_mm, along_column * row_mm, axis, corners_mm[0]])
    slots, positions_mm, warnings = _with_missing_slices(series, headers, positions_mm)
    if (tilt := np.degrees(np.arccos(min(1.0, abs(axis @ normal))))) > LEAST_TILT_DEGREES:
        degrees = shown_beyond(float(tilt), ".1f", LEAST_TILT_DEGREES)
        warnings.append(
            f"The gantry was tilted by {degrees} degrees in {series.name}. Positions follow the "
            "table, and each slice cuts the core obliquely."
        )

    if any(header.encoding.is_lossy for header in headers):
        warnings.append(
            f"The slices of {series.name} were compressed with loss, which changes CT numbers, "
            "most of all at edges. Export them uncompressed or lossless."
        )

    def read(index: int) -> Image | None:
        header = slots[index]
        return read_pixels(header) if header else None

    key = series.key
    scan = Scan(series.name, key.shape, frame, positions_mm, read, key.kv, key.kernel, key.scanner)
    is_one_file = len({header.path for header in headers}) == 1
    source = headers[0].path if is_one_file else series.folder.resolve()
    return replace(scan, kev=key.kev, source=source.name, notes=_notes(series)), warnings


def _notes(series: DicomSeries) -> tuple[str, ...]:
    notes = ["DICOM."]
    if series.key.description:
        notes.append(f"It is described as '{series.key.description}'.")
    if series.parts > 1:
        notes.append(f"It was saved as {series.parts} series, which were joined by position.")
    return tuple(notes)


def runs_backward(headers: Sequence[SliceHeader]) -> bool:
    """Whether the last of these slices was scanned first.

    The clock decides where it tells the ends apart. Helical scans often give all slices one time,
    and then their numbers do.
    """
    first, last = headers[0], headers[-1]
    if first.acquired and last.acquired and first.acquired != last.acquired:
        return last.acquired < first.acquired
    return last.instance < first.instance


def _refuse_repeats(
    series: DicomSeries, headers: Sequence[SliceHeader], positions_mm: FloatArray
) -> None:
    repeats = np.flatnonzero(np.diff(positions_mm) < SAME_POSITION_MM)
    if repeats.size:
        index = repeats[0]
        raise InputError(
            f"{headers[index].path} and {headers[index + 1].path} are different slices at one "
            f"position in {series.name}. Keep one pass of the scanner in a series."
        )


def _with_missing_slices(
    series: DicomSeries, headers: Sequence[SliceHeader], positions_mm: FloatArray
) -> tuple[list[SliceHeader | None], FloatArray, list[str]]:
    """Give each slice that an even scan lacks its place, so that the log shows the hole."""
    steps = np.diff(positions_mm) / usual_step_mm(positions_mm)
    whole = np.rint(steps).astype(int)
    if (
        np.any(np.abs(steps - whole) > OFF_GRID_STEPS)
        or np.any(whole < 1)
        or whole.sum() > MOST_SLICES
    ):
        spacing_mm = np.diff(positions_mm)
        uneven = (
            f"The slices of {series.name} are unevenly spaced, {spacing_mm.min():.3g} to "
            f"{spacing_mm.max():.3g} mm apart. Each keeps its own position."
        )
        return list(headers), positions_mm, [uneven]
    places = np.concatenate([[0], np.cumsum(whole)])
    slots: list[SliceHeader | None] = [None] * (int(places[-1]) + 1)
    for place, header in zip(places, headers, strict=True):
        slots[place] = header
    warnings = []
    if lacking := len(slots) - len(headers):
        warnings.append(f"{lacking} of the {len(slots)} slices of {series.name} are missing.")
    return slots, np.interp(np.arange(len(slots)), places, positions_mm), warnings
