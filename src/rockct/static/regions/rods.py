"""Which pixels of each slice belong to a rod: along a track, or painted as a label."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from rockct.geometry.circles import Circle, Track, equivalent_circle
from rockct.volume import IntArray, Scan

COLLAR_MM = np.arange(4.0, 11.0)
"""Distances beyond the measured region at which a clamp would lie."""
COLLAR_RAYS = 24


@dataclass(frozen=True, eq=False)
class RodSection:
    """Indices into the flattened image: the rod's pixels, and [ray, radius] around it."""

    circle: Circle
    pixels: IntArray
    collar: IntArray


class RodRegions(Protocol):
    def section(self, index: int) -> RodSection | None:
        """The rod in a slice, or None where it has no region."""


class TrackedRod:
    """A rod whose circle follows a track through the slices."""

    def __init__(self, scan: Scan, track: Track) -> None:
        self._scan, self._track = scan, track
        self._section_at = lru_cache(maxsize=1)(self._build)

    def section(self, index: int) -> RodSection | None:
        return self._section_at(self._track.at(index))

    def _build(self, circle: Circle) -> RodSection | None:
        if not circle.fits(self._scan.shape):
            return None
        return RodSection(circle, circle.pixels(self._scan.shape), _collar(circle, self._scan))


class LabelledRod:
    """A rod that is painted in a label map."""

    def __init__(self, labels: Scan, label: int) -> None:
        self._labels, self._label = labels, label

    def section(self, index: int) -> RodSection | None:
        labels = self._labels.read(index)
        if labels is None or not len(pixels := np.flatnonzero(labels == self._label)):
            return None
        circle = equivalent_circle(*np.divmod(pixels, self._labels.shape[1]))
        return RodSection(circle, pixels, _collar(circle, self._labels))


def _collar(circle: Circle, scan: Scan) -> IntArray:
    rows, columns = circle.rays(circle.radius + COLLAR_MM / scan.pixel_mm, COLLAR_RAYS)
    nearest = (np.rint(rows).astype(int), np.rint(columns).astype(int))
    return np.ravel_multi_index(nearest, scan.shape, mode="clip")
