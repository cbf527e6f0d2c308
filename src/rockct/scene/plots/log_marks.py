"""Lay a log out on a page of a given size, between two depths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rockct.report.drawing import AMBER, INK, MUTED
from rockct.report.log_tracks import slice_edges
from rockct.scene.plots import raster
from rockct.scene.plots.marks import (
    CURSOR,
    LETTER_PX,
    LINE_PX,
    PAPER,
    SHADE,
    Box,
    Clip,
    Dot,
    Line,
    Mark,
    Picture,
    Text,
    frame,
    patch,
    ticks,
)
from rockct.scene.plots.raster import Colours, PixelRows
from rockct.scene.plots.sheet import Sheet, Strip, TrackCurve
from rockct.volume import FloatArray

TITLE_PX, HEAD_PX = 24, 4 * LINE_PX + 8
AXIS_PX, STRIP_PX, BAR_PX, GAP_PX = 74, 20, 14, 5
DEPTH_TICK_PX, VALUE_TICK_PX = 55, 28
"""The least room for a label."""
BAND_OPACITY, TINT_OPACITY, GRID_OPACITY = 0.24, 0.1, 0.2
LEGEND_LEFT_PX = 8.0
WHOLE_LOG_SHARE = 0.999
"""A view of this much of the log is the whole of it, less rounding."""


class TrackBoxes(NamedTuple):
    """The places of a page's tracks, from left to right."""

    picture: Box
    curves: list[Box]
    strips: list[Box]


@dataclass(frozen=True, eq=False)
class LogPage:
    """A sheet between two depths, laid out on a page whose size is in pixels."""

    sheet: Sheet
    top: float
    base: float
    width: int
    height: int
    pixel_ratio: float

    @cached_property
    def body(self) -> Box:
        """The depth axis and all tracks, without their headings."""
        foot_px = max((box.bottom for box, _, _ in self._keys), default=0) + 10
        top = TITLE_PX + HEAD_PX
        return Box(0, top, self.width - BAR_PX, max(self.height - top - foot_px, 10))

    @property
    def bar(self) -> Box:
        """Stands for the whole log, and shows which part is in sight."""
        return Box(self.body.right, self.body.top, BAR_PX, self.body.height)

    @property
    def is_zoomed(self) -> bool:
        return bool(self.base - self.top < WHOLE_LOG_SHARE * np.ptp(self.sheet.edges))

    def y_of(self, depth: float) -> float:
        return float(self.body.top + (depth - self.top) / (self.base - self.top) * self.body.height)

    def depth_at(self, y: float) -> float:
        return self.top + (y - self.body.top) / self.body.height * (self.base - self.top)

    @cached_property
    def tracks(self) -> TrackBoxes:
        sheet, body = self.sheet, self.body
        shares = [sheet.picture.width if sheet.picture else 0, *[1] * len(sheet.curves)]
        strips_px = len(sheet.strips) * (STRIP_PX + GAP_PX)
        free_px = body.width - AXIS_PX - strips_px - GAP_PX * (len(shares) - 1)
        widths = [max(int(share * free_px / (sum(shares) or 1)), 1) for share in shares]
        widths += [STRIP_PX] * len(sheet.strips)
        lefts = AXIS_PX + np.cumsum([0, *widths[:-1]]) + GAP_PX * np.arange(len(widths))
        boxes = [Box(int(x), body.top, w, body.height) for x, w in zip(lefts, widths, strict=True)]
        return TrackBoxes(boxes[0], boxes[1 : len(shares)], boxes[len(shares) :])

    @cached_property
    def marks(self) -> list[Mark]:
        """All but the cursor, which moves more often."""
        sheet, (picture, curves, strips) = self.sheet, self.tracks
        marks: list[Mark] = [patch(Box(0, 0, self.width, TITLE_PX), SHADE)]
        marks += [*self._axis(), *self._picture(picture), *self._legend(), *self._bar()]
        for curve, limits, box in zip(sheet.curves, sheet.limits, curves, strict=True):
            marks += self._curve(curve, limits, box)
        for strip, box in zip(sheet.strips, strips, strict=True):
            marks += self._strip(strip, box)
        return marks

    def cursor_marks(self, row: int | None) -> Iterator[Mark]:
        """The title and the depths, and with a cursor its line and what the log reads there."""
        sheet, body = self.sheet, self.body
        y = np.inf if row is None else self.y_of(sheet.depth[row])
        for tick_y, text in self._depth_ticks:
            if abs(tick_y - y) >= LINE_PX:  # or the cursor's tag would cut it
                yield Text(Box(0, tick_y - LINE_PX / 2, AXIS_PX - 8, LINE_PX), text, align="right")
        title_px = min(len(sheet.title) * (LETTER_PX + 1.2), self.width / 2)
        yield Text(Box(8, 0, title_px, TITLE_PX), sheet.title, align="left", bold=True)
        remarks = Box(title_px + 16, 0, self.width - title_px - 24, TITLE_PX)
        if row is None:
            yield Text(remarks, "Click a depth; scroll to zoom", MUTED, "right")
            return
        read = [f"{sheet.depth_text(row)} {sheet.unit}", *(each[row] for each in sheet.notes)]
        yield Text(remarks, "  \N{MIDDLE DOT}  ".join(filter(None, read)), align="right")
        for curve, box in zip(sheet.curves, self.tracks.curves, strict=True):
            yield Text(self._heading(box, 2), _reading(curve, row))
        if body.top <= y <= body.bottom:
            tag = Box(3, y - LINE_PX / 2, AXIS_PX - 5, LINE_PX)
            yield Line([(tag.right, y), (body.right, y)], CURSOR, 1.5)
            yield patch(tag, CURSOR)
            yield Text(tag, sheet.depth_text(row), PAPER)

    @cached_property
    def _rows(self) -> PixelRows:
        count = round(self.body.height * self.pixel_ratio)
        bounds = np.linspace(self.top, self.base, count + 1)
        return PixelRows(self.sheet.depth, self.sheet.edges, bounds)

    @cached_property
    def _depth_ticks(self) -> list[tuple[float, str]]:
        found = ticks(self.top, self.base, self.body.height / DEPTH_TICK_PX)
        return [(round(self.y_of(depth)), text) for depth, text in found]

    @cached_property
    def _paper(self) -> Colours:
        """The colour behind the curves, in each row of pixels."""
        paper = np.full((len(self._rows.bounds) - 1, 3), 255, dtype=np.float32)
        for strip in self.sheet.strips:
            if strip.tints_curves:
                paper += TINT_OPACITY * (self._rows.mean(strip.row_colours) - paper)
        return paper

    @cached_property
    def _keys(self) -> list[tuple[Box, str, Line | Dot]]:
        """The legend's entries in lines, from its own upper edge, each with a sample at (0, 0)."""
        square, dash, curves = Box(-6, -6, 12, 12), [(-7, 0), (7, 0)], self.sheet.curves
        samples: list[tuple[str, Line | Dot]] = [
            (name, patch(square, colour))
            for each in self.sheet.strips
            for name, colour in each.keys
        ]
        if any(each.track.error is not None for each in curves):
            samples.append(("95 % error", patch(square, curves[0].track.colour, BAND_OPACITY)))
        if any(each.track.points for each in curves):
            samples.append(("plug", Dot(0, 0, 4, INK)))
        if any(each.rejected for each in curves):
            samples.append(("plug left out", Dot(0, 0, 4, AMBER)))
        overlays = {each.overlay_name for each in curves if each.track.overlay}
        samples += [(name, Line(dash, INK)) for name in sorted(overlays)]
        keys, x, y = [], LEGEND_LEFT_PX, 0.0
        for name, sample in samples:
            width = 26 + LETTER_PX * len(name)
            if x > LEGEND_LEFT_PX and x + width > self.width:
                x, y = LEGEND_LEFT_PX, y + LINE_PX + 2
            keys.append((Box(x, y, width, LINE_PX + 2), name, sample))
            x += width
        return keys

    def _heading(self, box: Box, line: int) -> Box:
        return Box(box.left - 2, TITLE_PX + 5 + line * LINE_PX, box.width + 4, LINE_PX)

    def _axis(self) -> Iterator[Mark]:
        axis = Box(0, 0, AXIS_PX, 0)
        yield Text(self._heading(axis, 0), "Depth", bold=True)
        yield Text(self._heading(axis, 1), self.sheet.unit, MUTED)
        for y, _ in self._depth_ticks:
            yield Line([(AXIS_PX - 5, y), (AXIS_PX, y)])

    def _picture(self, box: Box) -> Iterator[Mark]:
        if picture := self.sheet.picture:
            yield Text(self._heading(box, 0), picture.title, bold=True)
            yield Text(self._heading(box, 1), picture.subtitle, MUTED)
            yield Picture(box, np.dstack([self._rows.mean(picture.grey).astype(np.uint8)] * 3))
            yield frame(box)

    def _curve(self, curve: TrackCurve, limits: tuple[float, float], box: Box) -> Iterator[Mark]:
        track, (low, high) = curve.track, limits
        name, _, unit = track.title.partition("\n")
        yield Text(self._heading(box, 0), name, track.colour, bold=True)
        yield Text(self._heading(box, 1), unit, MUTED)
        yield Picture(box, self._painted(curve, limits, box).astype(np.uint8))
        for y, _ in self._depth_ticks:
            yield Line([(box.left, y), (box.right, y)], opacity=GRID_OPACITY)
        labels = []
        for value, text in ticks(low, high, max(box.width / VALUE_TICK_PX, 2.5)):
            x = round(box.left + (value - low) / (high - low) * box.width)
            yield Line([(x, box.top), (x, box.bottom)], opacity=GRID_OPACITY)
            half = LETTER_PX * len(text) / 2 + 2
            label = Box(min(max(x, box.left + half), box.right - half) - half, 0, 2 * half, 0)
            labels.append((label, text))
        for label, text in _evenly_thinned(labels):
            yield Text(self._heading(label, 3), text, MUTED)
        yield frame(box)
        yield Clip(box)
        for plugs, colour in ((track.points, INK), (curve.rejected, AMBER)):
            for depth, value in zip(plugs.depth, plugs.values, strict=True) if plugs else ():
                if self.top <= depth <= self.base:
                    # One that lies off the scale stays in sight at its edge.
                    share = min(max((value - low) / (high - low), 0), 1)
                    yield Dot(box.left + share * box.width, self.y_of(depth), 4, colour)
        yield Clip(None)

    def _painted(self, curve: TrackCurve, limits: tuple[float, float], box: Box) -> Colours:
        track, rows, (low, high) = curve.track, self._rows, limits
        width = max(1, round(box.width * self.pixel_ratio))
        picture = np.repeat(self._paper[:, np.newaxis], width, axis=1)

        def columns(values: FloatArray) -> FloatArray:
            return np.asarray(np.clip((values - low) / (high - low) * width, 0, width))

        if track.error is not None:
            left, _ = rows.span(track.values - track.error)
            _, right = rows.span(track.values + track.error)
            raster.fill_between(picture, columns(left), columns(right), track.colour, BAND_OPACITY)
        left, right = map(columns, rows.span(track.values))
        raster.stroke(picture, left, right, track.colour, 1.5 * self.pixel_ratio)
        if other := track.overlay:
            own_rows = PixelRows(other.depth, slice_edges(other.depth), rows.bounds)
            left, right = map(columns, own_rows.span(other.values))
            raster.stroke(picture, left, right, INK, 0.9 * self.pixel_ratio)
        return picture

    def _strip(self, strip: Strip, box: Box) -> Iterator[Mark]:
        colours = self._rows.mean(strip.row_colours)
        if (kept := strip.never_lost) is not None:
            colours[self._rows.any(strip.index == kept)] = raster.rgb(strip.colours[kept])
        heading = Box(box.left, TITLE_PX + 1, box.width, HEAD_PX - 4)
        yield Text(heading, strip.title, align="left", upward=True)
        yield Picture(box, colours[:, np.newaxis].astype(np.uint8))
        yield frame(box)

    def _legend(self) -> Iterator[Mark]:
        for box, name, sample in self._keys:
            top = self.body.bottom + 6 + box.top
            x, y = box.left + 7, top + box.height / 2
            if isinstance(sample, Dot):
                yield replace(sample, x=x, y=y)
            else:
                yield replace(sample, points=np.add(sample.points, (x, y)))
            yield Text(Box(x + 10, top, box.width - 17, box.height), name, align="left")

    def _bar(self) -> Iterator[Mark]:
        if self.is_zoomed:
            bar = Box(self.bar.left + 4, self.bar.top, BAR_PX - 8, self.bar.height)
            top, base = np.interp((self.top, self.base), self.sheet.edges[[0, -1]], (0, bar.height))
            yield patch(bar, MUTED, 0.15)
            yield patch(Box(bar.left, bar.top + top - 2, bar.width, base - top + 4), MUTED)


def _evenly_thinned(labels: list[tuple[Box, str]]) -> list[tuple[Box, str]]:
    """Every label, or every second or third, so that none touch and the scale still looks even."""
    for step in range(1, len(labels)):
        if all(right.left >= left.right - 2 for (left, _), (right, _) in pairwise(labels[::step])):
            return labels[::step]
    return labels[:1]


def _reading(curve: TrackCurve, row: int) -> str:
    value, error = curve.track.values[row], curve.track.error
    if np.isnan(value):
        return "\N{EN DASH}"
    text = f"{value:.{curve.digits}f}"
    if error is None or np.isnan(error[row]):
        return text
    return f"{text} \N{PLUS-MINUS SIGN}{error[row]:.{curve.digits}f}"
