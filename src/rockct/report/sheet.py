"""Plain charts drawn with Pillow, for the reports of jobs that take only a few seconds.

Importing matplotlib and drawing with it would take much of a small permeability run. The look
is that of `drawing`. Lengths are in pixels of the saved figure.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from rockct.report.drawing import GRID, INK, MUTED
from rockct.volume import FloatArray

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont, ImageFont

WIDTH = 1300
FINE = 2
"""Pillow draws jagged lines, so the sheet is drawn this many times too large and then reduced."""
LABEL_SIZE, TICK_SIZE, TICK_LENGTH = 16, 14, 6
MARGIN = 0.05
"""This share of an axis's span is left free beyond the values."""
LEAST_SPAN = 0.01
"""Values that differ only by rounding get a span of this share of their size, so that its ticks can
be told apart."""
LEAST_DECADES = 1.1
"""A logarithmic axis spans this much, so that it holds a power of ten to label."""

Frame = tuple[float, float, float, float]
"""Left, top, right and bottom."""
Kind = Literal["linear", "whole", "log", "bare"]
Marker = Literal["dot", "disc", "diamond", "cross"]


@dataclass(frozen=True)
class Axis:
    """One axis of a chart: its label, its limits, and how its ticks are placed."""

    label: str
    low: float
    high: float
    kind: Kind = "linear"
    """`whole` has ticks at whole numbers only, and `bare` has none."""
    most_steps: int = 7
    """Between ticks."""

    @classmethod
    def holding(
        cls,
        label: str,
        values: ArrayLike,
        kind: Kind = "linear",
        *,
        from_zero: bool = False,
    ) -> "Axis":
        """An axis with room for all the values."""
        known = np.log10(values) if kind == "log" else np.asarray(values, dtype=float)
        known = known[np.isfinite(known)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        low = min(low, 0) if from_zero else low
        margin = MARGIN * max(high - low, LEAST_SPAN * abs(high)) or 1
        if kind == "log":
            margin = max(margin, (LEAST_DECADES - (high - low)) / 2)
            return cls(label, 10 ** (low - margin), 10 ** (high + margin), kind)
        return cls(label, low if from_zero else low - margin, high + margin, kind)

    def share(self, values: ArrayLike) -> FloatArray:
        """How far along the axis the values lie, from 0 to 1."""
        place, low, high = np.asarray(values), self.low, self.high
        if self.kind == "log":
            place, low, high = np.log10(place), np.log10(low), np.log10(high)
        return np.asarray((place - low) / (high - low))

    def ticks(self) -> list[float]:
        """Round values within the axis."""
        if self.kind == "bare":
            return []
        if self.kind == "log":
            powers = range(math.ceil(math.log10(self.low)), math.floor(math.log10(self.high)) + 1)
            return [10.0**power for power in powers[:: 1 + len(powers) // (self.most_steps + 1)]]
        least = (self.high - self.low) / self.most_steps
        if self.kind == "whole":
            least = max(least, 1)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [number * step for number in range(first, last + 1)]


class Sheet:
    """A white picture to draw on, with its origin at the top left."""

    def __init__(self, height: int) -> None:
        from PIL import Image, ImageDraw

        self.image = Image.new("RGB", (FINE * WIDTH, FINE * height), "white")
        self._pen = ImageDraw.Draw(self.image, "RGBA")

    def text(
        self, x: float, y: float, text: str, anchor: str, size: int = LABEL_SIZE, colour: str = INK
    ) -> None:
        """Write text at a point. `anchor` is Pillow's: `mm` centres it, and `rm` ends it there."""
        self._pen.text((FINE * x, FINE * y), text, colour, _font(size), anchor)

    def upright_text(self, x: float, y: float, text: str) -> None:
        """Write text that is centred on the point, and reads from below."""
        from PIL import Image, ImageDraw

        font = _font(LABEL_SIZE)
        length, height = math.ceil(font.getlength(text)) + 2, 2 * FINE * LABEL_SIZE
        stencil = Image.new("L", (length, height))
        ImageDraw.Draw(stencil).text((length / 2, height / 2), text, 255, font, "mm")
        corner = (round(FINE * x - height / 2), round(FINE * y - length / 2))
        self._pen.bitmap(corner, stencil.rotate(90, expand=True), INK)

    def line(self, points: ArrayLike, colour: str, width: float = 1) -> None:
        self._pen.line(_fine(points), colour, round(FINE * width), "curve")

    def fill(self, points: ArrayLike, colour: str) -> None:
        """Fill a polygon. The colour may end in two digits of opacity."""
        self._pen.polygon(_fine(points), colour)

    def mark(self, x: float, y: float, marker: Marker, colour: str) -> None:
        reach = {"dot": 3.5, "disc": 6, "diamond": 8, "cross": 6}[marker]
        corners = [(x - reach, y - reach), (x + reach, y + reach)]
        if marker == "diamond":
            self.fill([(x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach)], colour)
        elif marker == "cross":
            self.line(corners, colour, 2)
            self.line([(x - reach, y + reach), (x + reach, y - reach)], colour, 2)
        else:
            self._pen.ellipse(_fine(corners), colour)

    def picture(self, frame: Frame, rgb: FloatArray, title: str = "") -> Frame:
        """Fit a picture, 0 to 1, into the middle of a frame. Returns the part that it covers."""
        from PIL import Image

        left, top, right, bottom = frame
        rows, columns = rgb.shape[:2]
        zoom = min((right - left) / columns, (bottom - top) / rows)
        width, height = max(1, round(zoom * columns)), max(1, round(zoom * rows))
        left, top = round((left + right - width) / 2), round((top + bottom - height) / 2)
        resampling = Image.Resampling.NEAREST if FINE * zoom >= 1 else Image.Resampling.BOX
        pixels = Image.fromarray(np.rint(255 * np.nan_to_num(rgb)).astype(np.uint8))
        self.image.paste(
            pixels.resize((FINE * width, FINE * height), resampling), (FINE * left, FINE * top)
        )
        covered = (left, top, left + width, top + height)
        self.outline(covered)
        self.text(left + width / 2, top - 8, title, "ms")
        return covered

    def outline(self, frame: Frame) -> None:
        self._pen.rectangle(_fine(frame), outline=MUTED, width=FINE)


class Chart:
    """Axes on a sheet. Their ticks and labels stand outside the frame, to the left and below."""

    def __init__(self, sheet: Sheet, frame: Frame, x: Axis, y: Axis, title: str = "") -> None:
        self._sheet, self._frame, self._x, self._y = sheet, frame, x, y
        left, top, right, bottom = frame
        for tick in x.ticks():
            at = self._placed(tick, y.low)[0, 0]
            sheet.line([(at, top), (at, bottom)], GRID)
            sheet.line([(at, bottom), (at, bottom + TICK_LENGTH)], INK)
            sheet.text(at, bottom + TICK_LENGTH + 4, _tick_text(tick), "ma", TICK_SIZE)
        widest = 0.0
        for tick in y.ticks():
            at = self._placed(x.low, tick)[0, 1]
            sheet.line([(left, at), (right, at)], GRID)
            sheet.line([(left - TICK_LENGTH, at), (left, at)], INK)
            sheet.text(left - TICK_LENGTH - 4, at, _tick_text(tick), "rm", TICK_SIZE)
            widest = max(widest, _font(TICK_SIZE).getlength(_tick_text(tick)) / FINE)
        sheet.outline(frame)
        sheet.text((left + right) / 2, bottom + 32, x.label, "ma")
        sheet.upright_text(left - widest - 26, (top + bottom) / 2, y.label)
        sheet.text((left + right) / 2, top - 8, title, "ms")

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 2) -> None:
        self._sheet.line(self._placed(x, y), colour, width)

    def fill(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        self._sheet.fill(self._placed(x, y), colour)

    def marks(self, x: ArrayLike, y: ArrayLike, marker: Marker, colour: str) -> None:
        for across, down in self._placed(x, y):
            self._sheet.mark(across, down, marker, colour)

    def horizontal(self, y: float, colour: str) -> None:
        self.line([self._x.low, self._x.high], [y, y], colour, 1)

    def vertical(self, x: float, colour: str) -> None:
        self.line([x, x], [self._y.low, self._y.high], colour)

    def legend(self, labels: Sequence[str], colours: Sequence[str]) -> None:
        """Each label in its series' colour, at the top right."""
        _, top, right, _ = self._frame
        for row, (label, colour) in enumerate(zip(labels, colours, strict=False)):
            self._sheet.text(right - 12, top + 10 + 22 * row, label, "ra", colour=colour)

    def _placed(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Points [n, (x, y)] on the sheet, held within the frame; unknown ones are left out."""
        left, top, right, bottom = self._frame
        shares = np.column_stack([self._x.share(x), self._y.share(y)])
        shares = shares[np.isfinite(shares).all(axis=1)].clip(0, 1)
        placed: FloatArray = shares * (right - left, top - bottom) + (left, bottom)
        return placed


@contextmanager
def sheet(path: Path, height: int) -> Iterator[Sheet]:
    """A sheet that is saved as PNG when the block ends."""
    drawn = Sheet(height)
    yield drawn
    drawn.image.reduce(FINE).save(path, compress_level=3)


def frames_across(
    count: int, top: float, bottom: float, gap: float = 110, right: float = WIDTH - 20
) -> list[Frame]:
    """Frames side by side, each with a gap on its left for an axis's labels."""
    step = right / count
    return [(number * step + gap, top, (number + 1) * step, bottom) for number in range(count)]


def _fine(points: ArrayLike) -> list[float]:
    return [FINE * float(value) for value in np.ravel(points)]


def _tick_text(value: float) -> str:
    return f"{value:.6g}".replace("e+0", "e").replace("e-0", "e-").replace("-", "\N{MINUS SIGN}")


@cache
def _font(size: int) -> "FreeTypeFont | ImageFont":
    """Load matplotlib's own font, so that all reports look alike, without importing matplotlib."""
    from PIL.ImageFont import Layout, load_default, truetype

    found = find_spec("matplotlib")
    if found and found.origin:
        path = Path(found.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
        if path.exists():
            return truetype(path, FINE * size, layout_engine=Layout.BASIC)
    return load_default(FINE * size)
