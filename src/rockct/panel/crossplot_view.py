"""The crossplot with its buttons."""

from collections.abc import Callable
from typing import Any

import qt

from rockct.panel.canvas import Canvas
from rockct.scene.plots.cross_plot import CrossPlot

HINTS = {
    "none": "Click a point to go to its depth. Scroll to zoom.",
    "drawing": "Drag around points, or click corners. Esc cancels.",
    "chosen": "Drag a corner to reshape. A right click removes it.",
}


class CrossplotView:
    """The crossplot beneath its bar of buttons. `onAxis` hears whether Zeff was chosen."""

    def __init__(
        self, plot: CrossPlot, onShown: Callable[[], None], onAxis: Callable[[bool], None]
    ) -> None:
        self.plot, self.canvas = plot, Canvas(plot, onShown, self.refresh)
        self.drawButton = qt.QPushButton("Draw lithotype")
        self.drawButton.checkable = True
        self.drawButton.toolTip = "Outline a rock type with the mouse. It colours the log at once."
        self.nameEdit = qt.QLineEdit()
        self.nameEdit.placeholderText = "Name"
        self.nameEdit.toolTip = "The name of the lithotype that is chosen on the plot."
        self.removeButton = qt.QPushButton("Remove")
        self.removeButton.toolTip = "Remove the lithotype that is chosen on the plot."
        self.axisBox = qt.QComboBox()
        self.axisBox.addItems(["PEF", "Zeff"])
        self.axisBox.toolTip = "What density is plotted against."
        self.hintLabel = qt.QLabel()
        self.hintLabel.setSizePolicy(qt.QSizePolicy.Ignored, qt.QSizePolicy.Fixed)
        self.widget = self._arranged()
        self._named: object = None
        self.drawButton.connect("clicked()", lambda: self.setDrawing(self.drawButton.checked))
        self.removeButton.connect("clicked()", self._remove)
        self.nameEdit.connect("textEdited(QString)", self._rename)
        self.nameEdit.connect("editingFinished()", self._showName)
        self.axisBox.connect("activated(int)", lambda index: onAxis(index == 1))
        self.refresh()

    def refresh(self) -> None:
        plot, chosen = self.plot, self.plot.chosen_outline
        self.drawButton.enabled = self.axisBox.enabled = plot.cloud is not None
        self.drawButton.checked = plot.is_drawing
        self.nameEdit.enabled = self.removeButton.enabled = chosen is not None
        self.axisBox.currentIndex = int(plot.is_zeff)
        hint = HINTS["chosen" if chosen else "none"]
        if plot.is_drawing:
            hint = HINTS["drawing"]
        self.hintLabel.text = self.hintLabel.toolTip = hint
        name = chosen.lithotype.name if chosen else ""
        if (plot.chosen, name) != self._named and name != self.nameEdit.text.strip():
            self._showName()  # and only then, or a space that was just typed would be lost
        self._named = (plot.chosen, name)
        self.canvas.update()

    def setDrawing(self, isDrawing: bool) -> None:
        self.plot.set_drawing(isDrawing)
        self.canvas.setFocus()
        self.refresh()

    def _arranged(self) -> Any:
        widget, bar = qt.QWidget(), qt.QHBoxLayout()
        for each in (self.drawButton, self.nameEdit, self.removeButton, self.axisBox):
            bar.addWidget(each)
        column = qt.QVBoxLayout(widget)
        column.setContentsMargins(2, 2, 2, 0)
        column.setSpacing(3)
        column.addLayout(bar)
        column.addWidget(self.hintLabel)
        column.addWidget(self.canvas)
        return widget

    def _showName(self) -> None:
        chosen = self.plot.chosen_outline
        self.nameEdit.text = chosen.lithotype.name if chosen else ""

    def _rename(self, name: str) -> None:
        self.plot.rename(name)
        self.canvas.update()

    def _remove(self) -> None:
        self.plot.remove()
        self.refresh()
