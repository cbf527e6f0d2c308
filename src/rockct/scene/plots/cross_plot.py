"""The crossplot's behaviour: draw, choose, reshape and remove lithotypes; zoom and pan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from rockct.report.drawing import INK
from rockct.scene.plots import outlines
from rockct.scene.plots.cross_marks import Cloud, CrossPage
from rockct.scene.plots.log_plot import CLICK_PX, ZOOM_PER_NOTCH
from rockct.scene.plots.marks import CURSOR, LINE_PX, PAPER, Box, Clip, Dot, Line, Mark, Plot, Text
from rockct.scene.plots.outlines import Outline, Row
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.volume import FloatArray

HANDLE_PX, FREEHAND_PX = 8, 4
"""How near the mouse must come to a corner, and how closely a polygon follows the hand."""
FEWEST_CORNERS = 3
OPEN_FROM = np.array([1000, 25])
"""The PEF and the density at which a lithotype puts a limit that was not given."""
LEAST_VIEW, MOST_VIEW = 0.01, 10
"""The least and the most that a view spans, as a multiple of the first."""


class CrossPlot(Plot):
    """The crossplot, on which lithotypes are drawn and edited.

    `on_edit` is given the lithotypes' table after each edit, and `on_pick` a clicked row.
    """

    def __init__(
        self,
        on_edit: Callable[[list[Row]], None],
        on_pick: Callable[[int], None] = lambda row: None,
    ) -> None:
        self.cloud: Cloud | None = None
        self.outlines: list[Outline] = []
        self.cursor: int | None = None
        self.chosen: int | None = None
        """A row of the table."""
        self.is_zeff = self.is_drawing = False
        self._on_edit, self._on_pick = on_edit, on_pick
        self._rows: list[Row] = []
        self._suggested: Sequence[Lithotype] = ()
        self._view = np.array([[0.0, 0.0], [1.0, 1.0]])
        self._page: CrossPage | None = None
        self._page_state: object = None
        self._draft: list[FloatArray] = []
        """The corners drawn so far, as (PEF, density)."""
        self._held: FloatArray | None = None
        """The chosen outline's corners while it is dragged."""
        self._gesture: Literal["click", "pan", "move", "corner", "freehand"] | None = None
        self._corner = 0
        self._pressed = self._mouse = np.zeros(2)

    def show(self, cloud: Cloud | None) -> None:
        self.cloud = cloud
        self.set_drawing(False)
        self.show_all()

    def set_lithotypes(self, rows: Sequence[Row], suggested: Sequence[Lithotype] = ()) -> None:
        if len(rows) < len(self._rows):
            self.chosen = None  # the rows have moved up
        self._rows, self._suggested = list(rows), suggested
        self.outlines = outlines.outlines_of(rows, suggested)
        if not self.chosen_outline:
            self.chosen = None

    @property
    def chosen_outline(self) -> Outline | None:
        listed = (each for each in self.outlines if each.row is not None)
        return next((each for each in listed if each.row == self.chosen), None)

    @property
    def follows_mouse(self) -> bool:
        return bool(self._draft)

    def set_zeff(self, is_zeff: bool) -> None:
        if is_zeff != self.is_zeff:
            self.is_zeff = is_zeff
            self.show_all()

    def set_drawing(self, is_drawing: bool) -> None:
        self.is_drawing, self._draft, self._gesture, self._held = is_drawing, [], None, None

    def show_all(self) -> None:
        if self.cloud:
            self._view = self.cloud.extent(is_zeff=self.is_zeff)

    def rename(self, name: str) -> None:
        if self.chosen is not None and name.strip():
            self._replace_chosen({**self._rows[self.chosen], "name": name.strip()})

    def remove(self) -> None:
        if self.chosen is not None:
            self._store([row for number, row in enumerate(self._rows) if number != self.chosen])

    @property
    def page(self) -> CrossPage:
        assert self.cloud
        size = (self.width, self.height, self.pixel_ratio)
        state = (self.cloud, self.is_zeff, tuple(self._view.ravel().tolist()), *size)
        if not self._page or self._page_state != state:
            self._page, self._page_state = CrossPage(*state), state
        return self._page

    def marks(self) -> list[Mark]:
        if not self.cloud:
            return self.notice("The crossplot needs a log of two energies.")
        return [*self.page.marks, Clip(self.page.body), *self._overlay(self.cloud), Clip(None)]

    def press(self, x: float, y: float) -> None:
        if not self.cloud or not self.page.body.holds(x, y):
            return
        self._pressed = self._mouse = np.array([x, y], dtype=float)
        self._gesture = "click"
        if not self.is_drawing and (handle := self._handle_at(x, y)) is not None:
            corners = self._corners()
            self._gesture, self._corner = "corner", handle
            if handle >= len(corners):  # the middle of a side, which becomes a corner
                self._corner = handle - len(corners) + 1
                corners = np.insert(corners, self._corner, self._handles()[handle], axis=0)
            self._held = corners

    def drag(self, x: float, y: float) -> None:
        if not self._gesture:
            return
        page, place = self.page, np.array([x, y], dtype=float)
        if self._gesture in ("click", "corner") and np.array_equal(self._mouse, self._pressed):
            if np.hypot(*(place - self._pressed)) <= CLICK_PX:
                return
            self._begin_drag()
        if self._gesture == "freehand":
            self._draft.append(page.to_points(place))
        elif self._gesture == "pan":
            self._view = self._view + page.to_axes(self._mouse) - page.to_axes(place)
        elif self._gesture == "move":
            self._held = page.to_points(page.to_pixels(self._corners()) + place - self._pressed)
        elif self._held is not None:
            self._held[self._corner] = page.to_points(place)
        self._mouse = place

    def release(self, x: float, y: float) -> None:
        gesture, held, self._gesture, self._held = self._gesture, self._held, None, None
        has_moved = not np.array_equal(self._mouse, self._pressed)
        if gesture == "freehand":
            path = outlines.simplified(self.page.to_pixels(np.array(self._draft)), FREEHAND_PX)
            is_closed = len(path) > 1 and np.hypot(*(path[-1] - path[0])) < 2 * HANDLE_PX
            self._draft = list(self.page.to_points(path[:-1] if is_closed else path))
            if not self._finish():
                self._draft = []
        elif gesture == "click" and self.is_drawing:
            self._add_corner(x, y)
        elif gesture == "click":
            self._choose(x, y)
        elif held is not None and has_moved and self.chosen is not None:
            self._replace_chosen(outlines.with_corners(self._rows[self.chosen], held))

    def hover(self, x: float, y: float) -> Literal["arrow", "cross", "hand"]:
        self._mouse = np.array([x, y], dtype=float)
        if not self.cloud or not self.page.body.holds(x, y):
            return "arrow"
        if self.is_drawing:
            return "cross"
        return "hand" if self._handle_at(x, y) is not None or self._rows_at(x, y) else "arrow"

    def double_click(self, x: float, y: float) -> None:
        if self.is_drawing:
            self._finish()
        elif self.cloud and not self._rows_at(x, y):
            self.show_all()

    def right_click(self, x: float, y: float) -> None:
        """Take back a corner: the last one drawn, or the one under the mouse."""
        if self.is_drawing:
            del self._draft[-1:]
        elif self.chosen is not None and (handle := self._handle_at(x, y)) is not None:
            corners = self._corners()
            if handle < len(corners) and len(corners) > FEWEST_CORNERS:
                fewer = np.delete(corners, handle, axis=0)
                self._replace_chosen(outlines.with_corners(self._rows[self.chosen], fewer))

    def wheel(self, x: float, y: float, notches: float) -> None:
        if self.cloud:
            about = self.page.to_axes(np.array([x, y], dtype=float))
            view = about + (self._view - about) / ZOOM_PER_NOTCH**notches
            if LEAST_VIEW < np.ptp(view[:, 1]) / np.ptp(self.cloud.extent()[:, 1]) < MOST_VIEW:
                self._view = view

    def key(self, name: str) -> None:
        if name == "Escape":
            self.set_drawing(False)
        elif name in ("Return", "Enter"):
            self._finish()
        elif name in ("Delete", "Backspace") and self.is_drawing:
            del self._draft[-1:]
        elif name in ("Delete", "Backspace"):
            self.remove()
        elif name == "Home":
            self.show_all()

    def _begin_drag(self) -> None:
        if self.is_drawing:
            self._gesture = "freehand"
            self._draft.append(self.page.to_points(self._pressed))
        elif self._gesture == "click":
            self._gesture = "move" if self.chosen in self._rows_at(*self._pressed) else "pan"

    def _add_corner(self, x: float, y: float) -> None:
        first = self.page.to_pixels(np.reshape(self._draft[:1], (-1, 2)))
        if outlines.nearest(first, x, y, HANDLE_PX) is None:
            self._draft.append(self.page.to_points(np.array([x, y], dtype=float)))
        else:
            self._finish()

    def _finish(self) -> bool:
        """Make a lithotype of the draft, if that encloses anything."""
        corners = np.array(self._draft)
        if len(corners) < FEWEST_CORNERS:
            return False
        if outlines.breadth(self.page.to_pixels(corners)) <= CLICK_PX:
            return False
        self.set_drawing(False)
        self.chosen = len(self._rows)
        self._store([*self._rows, outlines.new_row(self._rows, corners)])
        return True

    def _choose(self, x: float, y: float) -> None:
        """Choose the lithotype under the mouse, or the next where they overlap, and pick a row."""
        assert self.cloud
        rows = self._rows_at(x, y)
        later = [row for row in rows if self.chosen in rows and row > (self.chosen or 0)]
        self.chosen = next(iter(later + rows), None)
        row = outlines.nearest(self.page.to_pixels(self.cloud.points), x, y, HANDLE_PX)
        if row is not None:
            self._on_pick(row)

    def _replace_chosen(self, changed: Row) -> None:
        self._store([changed if n == self.chosen else row for n, row in enumerate(self._rows)])

    def _store(self, rows: list[Row]) -> None:
        self.set_lithotypes(rows, self._suggested)
        self._on_edit(rows)

    def _rows_at(self, x: float, y: float) -> list[int]:
        pef, rhob = self.page.to_points(np.array([[x, y]], dtype=float)).T
        held = (each.row for each in self.outlines if each.lithotype.holds(pef, rhob)[0])
        return [row for row in held if row is not None]

    def _corners(self, outline: Outline | None = None) -> FloatArray:
        """The corners of an outline, by default the chosen. An open range ends past the points."""
        outline = outline or self.chosen_outline
        assert outline
        corners = outline.lithotype.corners.astype(float)
        if outline.lithotype.polygon:
            return corners
        is_open = (corners <= 0) | (corners >= OPEN_FROM)
        low, high = self.page.cloud.extent()
        inset = 0.03 * (high - low)
        low = np.minimum(low + inset, corners.max(axis=0) - inset)
        high = np.maximum(high - inset, corners.min(axis=0) + inset)
        return np.where(is_open, np.clip(corners, low, high), corners)

    def _handles(self) -> FloatArray:
        """The chosen outline's corners, and then the middles of its sides."""
        corners = self._corners() if self._held is None else self._held
        return np.vstack([corners, (corners + np.roll(corners, -1, axis=0)) / 2])

    def _handle_at(self, x: float, y: float) -> int | None:
        if not self.chosen_outline:
            return None
        places = self.page.to_pixels(self._handles())
        corner = outlines.nearest(places[: len(places) // 2], x, y, HANDLE_PX)
        return outlines.nearest(places, x, y, HANDLE_PX) if corner is None else corner

    def _overlay(self, cloud: Cloud) -> Iterator[Mark]:
        page, chosen = self.page, self.chosen_outline
        for each in self.outlines:
            corners = (
                self._held if each is chosen and self._held is not None else self._corners(each)
            )
            shape = replace(each.lithotype, polygon=tuple(corners.ravel()))
            places = page.to_pixels(shape.outline(np.inf, np.inf))
            width = 2.2 if each is chosen else 1.4
            yield Line(places, each.colour, width, fill=each.colour, fill_opacity=0.1)
            x, y = places[places[:, 1].argmin()]
            label = Box(x - 80, max(y - LINE_PX - 4, page.body.top), 160, LINE_PX)
            yield Text(label, each.lithotype.name, each.colour, bold=True)
        if chosen and not self.is_drawing:
            corners, middles = np.split(page.to_pixels(self._handles()), 2)
            yield from (Dot(x, y, 2.5, PAPER, chosen.colour) for x, y in middles)
            yield from (Dot(x, y, 4.5, chosen.colour) for x, y in corners)
        if self._draft:
            places = page.to_pixels(np.array(self._draft))
            yield Line(np.vstack([places, self._mouse]), INK, 1.4, fill=INK, fill_opacity=0.06)
            if self._gesture != "freehand":
                yield from (Dot(x, y, 4, INK) for x, y in places)
        if self.cursor is not None and np.isfinite(cloud.points[self.cursor]).all():
            x, y = page.to_pixels(cloud.points[self.cursor])
            yield from (
                Dot(x, y, 6, "", PAPER),
                Dot(x, y, 7.5, "", CURSOR),
                Dot(x, y, 8.5, "", CURSOR),
            )
