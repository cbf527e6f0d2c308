"""Join the logs of a well's sections by depth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rockct.static.columns import COLUMNS, Joining
from rockct.static.flags import Flag
from rockct.static.log import CoreLog, empty_log
from rockct.volume import IntArray, Mask, usual_step_mm

SEAM_STEPS = 2.5
"""Sections that meet within this many slices have no gap between them."""
SAME_DEPTH_STEPS = 0.25
"""Slices of two sections that lie nearer than this share of a step show the same rock."""


@dataclass(frozen=True)
class Seam:
    """A gap or an overlap between the rock of two sections, which are given by index."""

    kind: str
    top: float
    base: float
    above: int
    below: int


class Span(NamedTuple):
    """A stretch of depth."""

    top: float
    base: float


def join_logs(logs: Sequence[CoreLog], unit_mm: float) -> tuple[CoreLog, IntArray, list[Seam]]:
    """Join sections' logs into one, and give each row's section (or -1) and the seams.

    `logs` are in order of their first rock. In an overlap the deeper section is kept, since depth
    is best known at a section's top. An empty row marks each end of a stretch that was not scanned,
    so that nothing is drawn across it.
    """
    spans = [rock_span(log) for log in logs]
    step = max(usual_step_mm(log.position_mm) for log in logs) / unit_mm
    kept = [_rows_kept(index, logs, spans, step) for index in range(len(logs))]
    depth = np.sort(np.concatenate([log.depth[rows] for log, rows in zip(logs, kept, strict=True)]))
    before = np.flatnonzero(np.diff(depth) > SEAM_STEPS * step)
    marks = empty_log(np.r_[depth[before] + step, depth[before + 1] - step], Flag.MISSING)
    parts = [*zip(logs, kept, strict=True), (marks, np.arange(len(marks.depth)))]
    order = np.argsort(np.concatenate([log.depth[rows] for log, rows in parts]), kind="stable")
    values = {
        column: np.concatenate([log.values(column)[rows] for log, rows in parts])[order]
        for column in COLUMNS.values()
    }
    for column in COLUMNS.values():
        if column.joining is Joining.FROM_DEPTH:
            values[column] = (values[COLUMNS["depth"]] - depth[0]) * unit_mm
    joined = marks.with_values(values)
    sections = np.repeat([*range(len(logs)), -1], [len(rows) for _, rows in parts])
    return joined, sections[order], _seams(spans, step)


def rock_span(log: CoreLog) -> Span:
    """The depths of the first and the last slice with rock."""
    depth = log.depth[np.isfinite(log.ct_hu)]
    return Span(float(depth[0]), float(depth[-1]))


def _rows_kept(index: int, logs: Sequence[CoreLog], spans: list[Span], step: float) -> IntArray:
    """The rows of one section that no other section replaces.

    Its rock gives way to deeper sections' rock. Its empty ends give way to any section's rock, and
    to a deeper section's ends.
    """
    log, own = logs[index], spans[index]
    is_end = (log.depth < own.top) | (log.depth > own.base)
    replaced = np.zeros(len(is_end), dtype=bool)
    for above in spans[:index]:
        replaced |= is_end & _within(log, above, step)
    for deeper, rock in zip(logs[index + 1 :], spans[index + 1 :], strict=True):
        scanned = Span(*deeper.depth[[0, -1]])
        replaced |= _within(log, rock, step) | (is_end & _within(log, scanned, step))
    return np.flatnonzero(~replaced)


def _within(log: CoreLog, span: Span, step: float) -> Mask:
    margin = SAME_DEPTH_STEPS * step
    return np.asarray((log.depth > span.top - margin) & (log.depth < span.base + margin))


def _seams(spans: list[Span], step: float) -> list[Seam]:
    seams, deepest = [], 0
    for index, (top, base) in enumerate(spans[1:], start=1):
        reached = spans[deepest].base
        if top - reached > SEAM_STEPS * step:
            seams.append(Seam("gap", reached, top, deepest, index))
        elif reached - top > step / 2:
            seams.append(Seam("overlap", top, min(base, reached), deepest, index))
        deepest = index if base > reached else deepest
    return seams
