"""Show a missing number as an empty cell. Only the view can: the table must hold NaN for charts."""

from functools import cache

import qt
import slicer

from rockct.panel.binding import Widget
from rockct.scene.charts import MISSING


class _BlankIfMissing(qt.QStyledItemDelegate):
    """Draws the cells of one view. Tables that declare no missing value are left as they are."""

    def __init__(self, view: Widget) -> None:
        qt.QStyledItemDelegate.__init__(self, view)
        self._view = view

    def displayText(self, value: object, locale: object) -> str:
        text = str(value)
        return "" if text == MISSING and self._declaresMissing() else text

    def _declaresMissing(self) -> bool:
        table = self._view.mrmlTableNode()
        names = map(table.GetColumnName, range(table.GetNumberOfColumns())) if table else ()
        return any(table.GetColumnNullValue(name) == MISSING for name in names)


_delegates: list[_BlankIfMissing] = []
"""Python would otherwise delete them."""


@cache
def blank_missing_cells() -> None:
    """Leave missing numbers blank in every table view, including those that come later."""
    slicer.app.layoutManager().connect("layoutChanged(int)", _equipViews)
    _equipViews()


def _equipViews(*_: object) -> None:
    layouts = slicer.app.layoutManager()
    for index in range(layouts.tableViewCount):
        view = layouts.tableWidget(index).tableView()
        if not isinstance(view.itemDelegate(), _BlankIfMissing):
            _delegates.append(delegate := _BlankIfMissing(view))
            view.setItemDelegate(delegate)
