"""Keep a module's main button, its progress and its warnings in sight while the form scrolls."""

import qt

from rockct.panel.binding import Widget

FORM_STRETCH, SUMMARY_STRETCH = 3, 2
"""The summary takes the height that its text needs, up to this share of the panel."""
QUIET_PX = 130
"""The most that a summary without warnings takes from the form."""
MAIN_BUTTON_PX = 32
LEAST_WIDTH_PX = 400
"""Room for any form with all its boxes unfolded, and for its scroll bar."""


class Footer:
    """Fills `layout` with the form, and beneath it three widgets that are taken from the form."""

    def __init__(
        self, layout: Widget, form: Widget, button: Widget, task: Widget, summary: Widget
    ) -> None:
        for widget in (button, task, summary):
            # Or the section that it leaves would go on hiding it whenever that is collapsed.
            widget.removeEventFilter(widget.parent())
        self._layout, self._form, self._summary = layout, form, summary
        self._formArea, self._summaryArea = _scrolling(form), _scrolling(summary)
        # Or the panel would widen whenever it had a summary to show.
        self._summaryArea.setSizePolicy(qt.QSizePolicy.Ignored, qt.QSizePolicy.Ignored)
        for section in form.children():
            if section.className() == "ctkCollapsibleButton":
                # Its own policy keeps it as wide as its fields would like, not as they need.
                section.setSizePolicy(qt.QSizePolicy.Preferred, section.sizePolicy.verticalPolicy())
        summary.alignment = qt.Qt.AlignTop
        summary.margin = 3
        button.minimumHeight = MAIN_BUTTON_PX
        button.styleSheet = "QPushButton { font-weight: bold; }"
        layout.addWidget(self._formArea, FORM_STRETCH)
        layout.addWidget(button)
        layout.addWidget(task)
        layout.addWidget(self._summaryArea, SUMMARY_STRETCH)
        self._text = ""

    def keep(self, widget: Widget) -> None:
        """Take one more widget from the form, and put it above the main button."""
        widget.removeEventFilter(widget.parent())
        self._layout.insertWidget(self._layout.indexOf(self._formArea) + 1, widget)

    def fit(self, *, hasWarnings: bool) -> None:
        """Call this when the summary's text or the panel's width may have changed."""
        narrowest = max(self._form.minimumSizeHint.width(), LEAST_WIDTH_PX)
        self._formArea.minimumWidth = narrowest
        text = self._summary.text
        self._summaryArea.visible = bool(text)
        if text:
            needed = self._summary.heightForWidth(narrowest)
            self._summaryArea.maximumHeight = needed if hasWarnings else min(needed, QUIET_PX)
        if text != self._text:
            self._text = text
            self._summaryArea.verticalScrollBar().value = 0


def _scrolling(widget: Widget) -> Widget:
    area = qt.QScrollArea()
    area.widgetResizable = True
    area.setFrameStyle(0)
    # It asks for no height of its own, so that Slicer's panel around it never has to scroll.
    area.setSizePolicy(qt.QSizePolicy.Preferred, qt.QSizePolicy.Ignored)
    area.setWidget(widget)
    return area
