"""The log view's behaviour: which depths are in sight, and where its cursor stands."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from rockct.scene.plots.log_marks import LogPage
from rockct.scene.plots.marks import Mark, Plot
from rockct.scene.plots.sheet import Sheet

ZOOM_PER_NOTCH, FEWEST_ROWS = 1.3, 6
CLICK_PX = 4
"""A press that moves no further is a click, and one this near the cursor takes hold of it."""


class LogPlot(Plot):
    """The log view. `on_pick` hears of each row that the user moves the cursor to."""

    def __init__(self, on_pick: Callable[[int], None] = lambda row: None) -> None:
        self.sheet: Sheet | None = None
        self.cursor: int | None = None
        self.top, self.base = 0.0, 1.0
        self._on_pick = on_pick
        self._page: LogPage | None = None
        self._page_state: object = None
        self._gesture: Literal["click", "pan", "cursor", "bar"] | None = None
        self._held = (0.0, 0.0)
        """Where the press was, and the top depth at that time."""

    def show(self, sheet: Sheet | None) -> None:
        """Show a sheet. One of the same depths as the last keeps the zoom and the cursor."""
        is_same = bool(sheet and self.sheet and np.array_equal(sheet.depth, self.sheet.depth))
        self.sheet = sheet
        if not is_same:
            self.cursor, self._gesture = None, None
            self.show_all()

    @property
    def page(self) -> LogPage:
        assert self.sheet
        state = (self.sheet, self.top, self.base, self.width, self.height, self.pixel_ratio)
        if not self._page or self._page_state != state:
            self._page, self._page_state = LogPage(*state), state
        return self._page

    def marks(self) -> list[Mark]:
        if not self.sheet:
            return self.notice("Press Compute to see the log here.")
        return [*self.page.marks, *self.page.cursor_marks(self.cursor)]

    def show_all(self) -> None:
        self.show_depths(-np.inf, np.inf)

    def show_depths(self, top: float, span: float) -> None:
        """Show the depths that are as near to these as lies within the log."""
        if self.sheet:
            first, last = map(float, self.sheet.edges[[0, -1]])
            last = max(last, first + self.sheet.step)
            span = min(span, last - first)
            self.top = max(first, min(top, last - span))
            self.base = self.top + span

    def place_cursor(self, row: int | None) -> None:
        """Put the cursor on a row, and follow it if that is out of sight."""
        self.cursor = row
        if self.sheet and row is not None and not self.top <= self.sheet.depth[row] <= self.base:
            self.show_depths(self.sheet.depth[row] - self._span / 2, self._span)

    def pick(self, row: int) -> None:
        if self.sheet:
            row = min(max(row, 0), len(self.sheet.depth) - 1)
            self.place_cursor(row)
            self._on_pick(row)

    def press(self, x: float, y: float) -> None:
        if not self.sheet:
            return
        self._held = (y, self.top)
        if self.page.bar.holds(x, y):
            self._gesture = "bar"
            self.drag(x, y)
        elif self.page.body.holds(x, y):
            self._gesture = "cursor" if self._is_on_cursor(y) else "click"

    def drag(self, x: float, y: float) -> None:
        if not self.sheet:
            return
        body, (start_y, start_top) = self.page.body, self._held
        if self._gesture == "click" and abs(y - start_y) > CLICK_PX:
            # With the whole log in sight there is nothing to pan.
            self._gesture = "pan" if self.page.is_zoomed else "cursor"
        if self._gesture == "pan":
            self.show_depths(start_top - (y - start_y) / body.height * self._span, self._span)
        elif self._gesture == "cursor":
            self._pick_at(min(max(y, body.top), body.bottom))
        elif self._gesture == "bar":
            middle = np.interp(y, (body.top, body.bottom), self.sheet.edges[[0, -1]])
            self.show_depths(float(middle) - self._span / 2, self._span)

    def release(self, x: float, y: float) -> None:
        if self._gesture in ("click", "cursor"):
            self._gesture = "cursor"
            self.drag(x, y)
        self._gesture = None

    def hover(self, x: float, y: float) -> Literal["arrow", "cross", "upDown"]:
        if not self.sheet or not self.page.body.holds(x, y):
            return "arrow"
        return "upDown" if self._is_on_cursor(y) else "cross"

    def double_click(self, x: float, y: float) -> None:
        self.show_all()

    def wheel(self, x: float, y: float, notches: float) -> None:
        if self.sheet:
            self._zoom(float(np.clip(self.page.depth_at(y), self.top, self.base)), notches)

    def key(self, name: str) -> None:
        if not self.sheet:
            return
        middle = (self.top + self.base) / 2
        row = self.sheet.row_at(middle) if self.cursor is None else self.cursor
        if name in ("Up", "Down"):
            self.pick(row + (1 if name == "Down" else -1))
        elif name in ("PageUp", "PageDown"):
            self.show_depths(
                self.top + self._span * (0.9 if name == "PageDown" else -0.9), self._span
            )
        elif name in ("Plus", "Equal", "Minus"):
            about = float(np.clip(self.sheet.depth[row], self.top, self.base))
            self._zoom(about, -2 if name == "Minus" else 2)
        elif name == "Home":
            self.show_all()

    @property
    def _span(self) -> float:
        return self.base - self.top

    def _zoom(self, about: float, notches: float) -> None:
        assert self.sheet
        span = max(self._span / ZOOM_PER_NOTCH**notches, FEWEST_ROWS * self.sheet.step)
        self.show_depths(about - (about - self.top) * span / self._span, span)

    def _is_on_cursor(self, y: float) -> bool:
        if not self.sheet or self.cursor is None:
            return False
        return abs(self.page.y_of(self.sheet.depth[self.cursor]) - y) <= CLICK_PX

    def _pick_at(self, y: float) -> None:
        assert self.sheet
        self.cursor = self.sheet.row_at(self.page.depth_at(y))
        self._on_pick(self.cursor)
