"""What a plot is drawn from. Places are in pixels from the upper left; colours are #rrggbb."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rockct.report.drawing import INK, MUTED
from rockct.volume import FloatArray

PAPER, SHADE, CURSOR = "#ffffff", "#f3f5f7", "#f34a33"
"""The cursor has the colour of the transverse slice view."""
FONT_PX, LINE_PX, LETTER_PX = 12, 16, 7.2
"""A letter's width is a generous mean, so that room can be planned without asking a font."""


@dataclass(frozen=True)
class Box:
    """A rectangle on the page."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def corners(self) -> list[tuple[float, float]]:
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom


@dataclass(frozen=True, eq=False)
class Picture:
    box: Box
    rgb: NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Line:
    """A line through points. With a `fill` it is closed, and a `width` of 0 leaves only that."""

    points: Sequence[tuple[float, float]] | FloatArray
    colour: str = MUTED
    width: float = 1
    opacity: float = 1
    fill: str = ""
    fill_opacity: float = 1


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    radius: float
    fill: str
    rim: str = PAPER


@dataclass(frozen=True)
class Text:
    """One line, shortened to fit its box. `upward` text reads from the box's foot."""

    box: Box
    text: str
    colour: str = INK
    align: Literal["left", "centre", "right"] = "centre"
    bold: bool = False
    upward: bool = False


@dataclass(frozen=True)
class Clip:
    """Confines the marks that follow to a box, or frees them."""

    box: Box | None


Mark = Picture | Line | Dot | Text | Clip


def patch(box: Box, colour: str, opacity: float = 1) -> Line:
    return Line(box.corners, width=0, fill=colour, fill_opacity=opacity)


def frame(box: Box) -> Line:
    return Line([*box.corners, box.corners[0]], opacity=0.7)


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """Choose the round values of a scale, with at most `most` steps, and write their labels."""
    least_step = (high - low) / max(most, 1)
    power = 10.0 ** np.floor(np.log10(least_step))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= least_step)
    digits = max(0, -int(np.floor(np.log10(step) + 1e-9)))
    values = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0  # never -0
    if len(values) < 2:  # one value is no scale
        return ticks(low, high, 1.3 * max(most, 1))
    return [(float(value), f"{value:.{digits}f}") for value in values]


class Plot:
    """What a canvas shows. It passes on the mouse and the keys, and then asks for the marks."""

    width, height, pixel_ratio = 600, 600, 1.0

    @property
    def follows_mouse(self) -> bool:
        """Whether the marks change as the mouse hovers."""
        return False

    def resize(self, width: int, height: int, pixel_ratio: float = 1.0) -> None:
        """`pixel_ratio` is the number of the screen's pixels to one of ours."""
        self.width, self.height, self.pixel_ratio = width, height, pixel_ratio

    def marks(self) -> list[Mark]:
        raise NotImplementedError

    def notice(self, text: str) -> list[Mark]:
        return [Text(Box(0, 0, self.width, self.height), text, MUTED)]

    def press(self, x: float, y: float) -> None:
        """The left button goes down."""

    def drag(self, x: float, y: float) -> None:
        """The mouse moves with it held."""

    def release(self, x: float, y: float) -> None:
        """It comes up."""

    def hover(self, x: float, y: float) -> Literal["arrow", "cross", "hand", "upDown"]:
        """The mouse moves with no button held. Returns the pointer that suits the place."""
        return "arrow"

    def double_click(self, x: float, y: float) -> None:
        """It comes in place of the second press."""

    def right_click(self, x: float, y: float) -> None:
        """The right button goes down."""

    def wheel(self, x: float, y: float, notches: float) -> None:
        """Positive notches are away from the user."""

    def key(self, name: str) -> None:
        """`name` is Qt's, less its `Key_`."""
