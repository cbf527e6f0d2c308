"""A stack of DICOM slices, and how one that was saved in parts is put together."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np

from rockct.io.dicom_slices import SeriesKey, SliceHeader
from rockct.volume import FloatArray

SAME_POSITION_MM = 1e-4
SAME_COSINE = 1e-3
"""Turns the edge of a 512-pixel slice by a quarter of a pixel. Scanners round less than that."""
SAME_SPACING = 1e-4
"""As a share of a pixel's side, which exports round to four or five digits."""
LEAST_NUMBERED_SLICES = 3
"""With this many series of one slice each, they are taken to be one stack that was split."""
MOST_OVERLAP = 0.25
"""Two passes overlap by less than this share of the shorter. More, and they show one stretch."""
OFF_LINE_PX = 0.25
"""The slices of one stack lie along a straight line to within this."""
MAP_WORDS = re.compile(
    r"\b(z.?eff\w*|eff\w*.z|atomic|rho|density|iodine|vnc|vue|material)\b", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class DicomSeries:
    """The slices of one DICOM series that share a voltage and a pixel grid."""

    key: SeriesKey
    headers: tuple[SliceHeader, ...]
    parts: int = 1
    """The number of series that it was saved as."""

    @property
    def name(self) -> str:
        key = self.key
        number = "" if key.number is None else f" {key.number}"
        if key.kev:
            return f"series{number} ({key.kev:g} keV)"
        return f"series{number} ({key.kv:g} kV)" if key.kv else f"series{number}"

    @property
    def listing(self) -> str:
        """A line that lets the user tell this series from others."""
        about = [f"{len(self.headers)} slices", self.key.patient, self.key.description]
        if self.key.quantity:
            about.append(f"holds {self.key.quantity} and not CT numbers")
        return f"{self.name}: {', '.join(filter(None, about))}"

    @property
    def folder(self) -> Path:
        return self.headers[0].path.parent

    @property
    def seems_a_map(self) -> bool:
        """Whether it is described as a map of Zeff or iodine. Some makers give no other sign."""
        words = self.key.description.replace("_", " ")
        return not (self.key.is_original or self.key.kev) and bool(MAP_WORDS.search(words))

    @property
    def normal(self) -> FloatArray:
        along_row, along_column = np.reshape(self.key.orientation, (2, 3))
        return np.asarray(np.cross(along_row, along_column), dtype=float)

    @property
    def places_mm(self) -> FloatArray:
        """Where each slice lies along their normal."""
        corners_mm = np.array([header.position_mm for header in self.headers])
        return np.asarray(corners_mm @ self.normal, dtype=float)

    @property
    def started(self) -> tuple[str, int]:
        """Sorts series in the order in which they were scanned."""
        return min(header.acquired for header in self.headers), self.key.number or 0

    @property
    def clock_seconds(self) -> float | None:
        """When the scan began, by the scanner's clock; since midnight if there is no date."""
        acquired, _number = self.started
        found = re.fullmatch(
            r"(\d{8})?(\d\d)(\d\d)(\d\d(?:\.\d*)?)?(?:[+-]\d{4})?", acquired.replace(":", "")
        )
        if not found:
            return None
        day, hours, minutes, seconds = found.groups()
        try:
            days = date.fromisoformat(day).toordinal() if day else 0
        except ValueError:  # anonymised, as 00000000
            days = 0
        return 86_400 * days + 3600 * int(hours) + 60 * int(minutes) + float(seconds or 0)


def whole_series(parts: Iterable[DicomSeries]) -> list[DicomSeries]:
    """Undo the splits that exports make: rounding in the grid, and a series for each slice."""
    grids: list[SeriesKey] = []
    by_key: dict[SeriesKey, list[SliceHeader]] = defaultdict(list)
    for part in parts:
        grid = next((each for each in grids if _same_grid(each, part.key)), None)
        if not grid:
            grids.append(grid := part.key)
        key = replace(part.key, orientation=grid.orientation, spacing_mm=grid.spacing_mm)
        by_key[key] += part.headers
    found = [DicomSeries(key, tuple(headers)) for key, headers in by_key.items()]
    found = _joined(found, lambda key: replace(key, uid=""), overlap=0)
    slices = [series for series in found if len(series.headers) == 1]
    if len(slices) < LEAST_NUMBERED_SLICES:
        return found
    stacks = [series for series in found if len(series.headers) > 1]
    return stacks + _joined(slices, lambda key: replace(key, uid="", number=None), overlap=0)


def join_passes(found: Sequence[DicomSeries]) -> list[DicomSeries]:
    """Series that were scanned alike and follow each other along the table become one."""
    return _joined(
        found, lambda key: replace(key, uid="", number=None, description=""), overlap=MOST_OVERLAP
    )


def _same_grid(one: SeriesKey, other: SeriesKey) -> bool:
    cosines = zip(one.orientation, other.orientation, strict=False)
    sides = zip(one.spacing_mm, other.spacing_mm, strict=False)
    return all(abs(own - its) < SAME_COSINE for own, its in cosines) and all(
        abs(own - its) <= SAME_SPACING * own for own, its in sides
    )


def _joined(
    found: Sequence[DicomSeries], shared: Callable[[SeriesKey], SeriesKey], *, overlap: float
) -> list[DicomSeries]:
    """Join those with one `shared` key, unless any two overlap by more than that share."""
    families: dict[SeriesKey, list[DicomSeries]] = defaultdict(list)
    for series in sorted(found, key=lambda series: series.started):
        families[shared(series.key)].append(series)
    joined = []
    for family in families.values():
        whole = _end_to_end(family, overlap) if len(family) > 1 else None
        joined += [whole] if whole else family
    return joined


def _end_to_end(family: Sequence[DicomSeries], overlap: float) -> DicomSeries | None:
    """One series of several that follow each other, or None if they overlap or lie out of line."""
    first = family[0]
    placed = sorted(family, key=lambda series: series.places_mm.min())
    headers = list(placed[0].headers)
    for before, series in pairwise(placed):
        before_mm, places_mm = before.places_mm, series.places_mm
        is_beyond = places_mm > before_mm.max() + SAME_POSITION_MM
        if np.count_nonzero(~is_beyond) > overlap * min(len(before_mm), len(places_mm)):
            return None
        headers += [each for each, beyond in zip(series.headers, is_beyond, strict=True) if beyond]
    # Passes that were reconstructed about different centres share no grid.
    corners_mm = np.array([header.position_mm for header in headers])
    offsets_mm = corners_mm - corners_mm.mean(axis=0)
    _, across_mm2, _along_mm2 = np.linalg.eigvalsh(offsets_mm.T @ offsets_mm)
    off_line_mm = np.sqrt(max(0, across_mm2) / len(headers))
    if off_line_mm > OFF_LINE_PX * min(first.key.spacing_mm):
        return None
    return DicomSeries(first.key, tuple(headers), sum(each.parts for each in family))
