"""The View section of a form: sections, contrast, and coloured ranges of any core volume."""

from contextlib import suppress
from typing import NamedTuple

import vtk

from rockct.errors import InputError
from rockct.io.settings import SettingsTable
from rockct.panel.runner import attempt
from rockct.panel.widget import ModuleWidget
from rockct.scene import charts, display, ranges, upright
from rockct.scene.parameters import Node
from rockct.scene.results import Results, remove_node

EXTRAS: dict[str, object] = {"ranges": [], "cutPercent": 50}
RANGE_KEYS = ("low_hu", "high_hu", "colour", "opacity")
WINDOW_OVER_SOLID = 1.5
"""The grey window starts wider than the solid's CT numbers, so that neither end is burnt out."""
HALVING = 25
"""So many steps of the contrast slider halve the window."""


class _ViewState(NamedTuple):
    """What the drawing depends on. Loading a scene replaces the `coloured` volume."""

    coloured: Node
    volume: Node
    rows: list[SettingsTable]
    cutPercent: float | None


class CoreView:
    """Connects the View section's controls, and keeps what they drew in step with the form."""

    def __init__(self, widget: ModuleWidget) -> None:
        self._widget, self._ui, self._logic = widget, widget.ui, widget.logic
        self._drawn = _ViewState(None, None, [], None)
        self._isDrawing = False
        widget.onClick(self._ui.sectionsButton, self.showSections)
        widget.onClick(self._ui.rangesButton, self.showRanges)
        widget.onClick(self._ui.ranges3dButton, self.render)
        for slider in (self._ui.brightnessSlider, self._ui.contrastSlider):
            slider.connect("valueChanged(int)", lambda *_: attempt(self._setWindow))

    def showSections(self) -> None:
        ranges.show_sections(self._volume())
        self._setWindow()
        charts.show_chart(self._drawHistogram())

    def showRanges(self) -> None:
        if not self._logic.parameters["ranges"]:
            self._logic.parameters.update(ranges=ranges.suggested_ranges(self._volume()))
        charts.show_chart(self._drawHistogram())
        display.show_in_slices(self._volume(), self._colour(), opacity=0.6)
        upright.stand_upright(self._volume())
        self._drawn = self._state()

    def render(self) -> None:
        self.showRanges()
        self._render().SetVisibility(True)
        self._widget.showThreeD()

    def refresh(self) -> None:
        """Keep what was drawn in step with the table, but put nothing on show that is not."""
        parameters = self._logic.parameters
        volume = parameters.reference("viewVolume")
        for button in (self._ui.sectionsButton, self._ui.rangesButton, self._ui.ranges3dButton):
            button.enabled = bool(volume)
        if (state := self._state()) == self._drawn or self._isDrawing:
            return
        wasLoaded = state.coloured is not self._drawn.coloured
        self._drawn = state
        if wasLoaded:
            self._watchHandles()
        elif volume and parameters["ranges"] and self._logic.result("coloured"):
            with suppress(InputError):  # a row that is half typed waits
                self._drawHistogram()
                self._colour()
                if self._logic.result("cutaway"):
                    self._render()

    def _state(self) -> _ViewState:
        parameters = self._logic.parameters
        return _ViewState(
            self._logic.result("coloured"),
            parameters.reference("viewVolume"),
            parameters["ranges"],
            parameters["cutPercent"],
        )

    def _volume(self) -> Node:
        if not (volume := self._logic.parameters.reference("viewVolume")):
            raise InputError("Choose the volume to view first.")
        return volume

    def _ranges(self) -> list[ranges.Range]:
        return ranges.parse_ranges(self._logic.parameters["ranges"])

    def _results(self) -> Results:
        return Results(self._logic.parameters, "RockDynamic: view", folder="view")

    def _setWindow(self) -> None:
        """Set the grey window from the sliders. With both at 0 it is centred on the solid."""
        if not (volume := self._logic.parameters.reference("viewVolume")):
            return
        solid = ranges.suggested_ranges(volume)
        low, high = solid[0]["low_hu"], solid[-1]["high_hu"]
        width = WINDOW_OVER_SOLID * (high - low) / 2 ** (self._ui.contrastSlider.value / HALVING)
        level = (low + high) / 2 - (high - low) * self._ui.brightnessSlider.value / 100
        volume.CreateDefaultDisplayNodes()
        volume.GetDisplayNode().SetAutoWindowLevel(False)
        volume.GetDisplayNode().SetWindowLevel(width, level)

    def _colour(self) -> Node:
        return ranges.colour_ranges(self._results(), self._volume(), self._ranges())

    def _render(self) -> Node:
        twin, cut = self._logic.result("coloured"), self._logic.parameters["cutPercent"]
        return ranges.render_ranges(self._results(), twin, self._ranges(), cut)

    def _drawHistogram(self) -> Node:
        listed = self._ranges()
        self._widget.removeObservers(self._onDragged)
        self._isDrawing = True
        try:
            chart = ranges.draw_histogram(self._results(), self._volume(), listed)
            spare = len(listed)
            while table := self._logic.result(f"range.{spare}"):
                remove_node(table)
                spare += 1
        finally:
            self._isDrawing = False
        self._watchHandles()
        return chart

    def _watchHandles(self) -> None:
        self._widget.removeObservers(self._onDragged)
        for number in range(len(self._logic.parameters["ranges"])):
            if table := self._logic.result(f"range.{number}"):
                self._widget.addObserver(table, vtk.vtkCommand.ModifiedEvent, self._onDragged)

    def _onDragged(self, *_: object) -> None:
        """Take a dragged range into the form. The chart is not redrawn under the user's hand."""
        parameters = self._logic.parameters
        rows = parameters["ranges"]
        for number, row in enumerate(rows):
            if table := self._logic.result(f"range.{number}"):
                row["low_hu"], row["high_hu"] = ranges.dragged_limits(table)
        self._drawn = self._state()._replace(rows=rows)
        parameters.update(ranges=rows)
        with suppress(InputError):
            self._colour()
