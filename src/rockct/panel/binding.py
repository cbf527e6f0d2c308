"""Keep a form's widgets and a module's parameters equal.

A widget that is named after a parameter shows that parameter, and takes its tooltip from the
setting's declaration. A node selector holds the node reference of its own name.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

import qt
import slicer

from rockct.declaration import Hint, less_none
from rockct.panel.table_defaults import TableRow, row_defaults
from rockct.panel.tooltips import explain, form_settings
from rockct.scene.parameters import Node, Parameters

Widget = Any


class Control(NamedTuple):
    """The property in which a class of widget holds its value, and the signals of a change."""

    property: str
    signals: tuple[str, ...]


CONTROLS = {
    "QCheckBox": Control("checked", ("toggled(bool)",)),
    "QComboBox": Control("currentText", ("currentTextChanged(QString)",)),
    "QDoubleSpinBox": Control("value", ("valueChanged(double)",)),
    "QSlider": Control("value", ("valueChanged(int)",)),
    "QSpinBox": Control("value", ("valueChanged(int)",)),
    "QLineEdit": Control("text", ("textChanged(QString)",)),
    "QTabWidget": Control("currentIndex", ("currentChanged(int)",)),
    # When it is emptied, a path field sends only the second signal.
    "ctkPathLineEdit": Control(
        "currentPath", ("currentPathChanged(QString)", "validInputChanged(bool)")
    ),
}
NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?\s*")
COULD_BE_THOUSANDS = re.compile(r"\s*[1-9]\d{0,2},\d{3}\s*")
"""In 4,553 the comma may mark thousands or decimals, so it is not guessed at."""
TEXT_KEYS = ("volume", "colour", "fill", "path", "name")
"""The columns of text in tables that are no settings."""
DEFAULT_ROLE = 257
"""Where a table's cell keeps the default that it shows, to tell it from what was typed."""


@dataclass(frozen=True)
class Field:
    """How one parameter is read from its widget and shown in it."""

    read: Callable[[], Any]
    show: Callable[[Any], None]


class Binding:
    """Keeps a form's widgets and a module's parameters equal, and explains each setting's field.

    `tables` gives each table's keys by column. A table is a list of rows of such keys, and
    buttons named `<table>Add` and `<table>Remove` change its length. `choose` stores the node
    that the user picks for a role.
    """

    def __init__(
        self,
        widgets: Mapping[str, Widget],
        parameters: Callable[[], Parameters[Any]],
        tables: Mapping[str, Sequence[str]],
        choose: Callable[[str, Node], None] | None = None,
    ) -> None:
        self._parameters, self._is_showing, self._pauses = parameters, False, 0
        self._choose = choose or (lambda role, node: parameters().refer(role, node))
        self._fields: dict[str, Field] = {}
        self._selectors = {}
        self._tables: dict[str, _Table] = {}
        hints = get_type_hints(parameters().kind)
        for name, widget in widgets.items():
            kind = widget.className()
            if kind == "qMRMLNodeComboBox":
                self._selectors[name] = widget
                widget.setMRMLScene(slicer.mrmlScene)
                widget.connect("currentNodeIDChanged(QString)", self._slot(self._storeNode, name))
            elif name in tables:
                row_hints = get_type_hints(get_args(hints[name])[0]) if name in hints else {}
                cells = self._tables[name] = _Table(widget, tables[name], row_hints)
                self._fields[name] = Field(cells.read, cells.show)
                widget.connect("cellChanged(int,int)", self._slot(self._store, name))
                self._connectRowButtons(name, widgets)
            elif name in parameters() and kind in CONTROLS:
                # Of the values that are no settings, those that may be left open are numbers.
                default = parameters().default(name)
                kind_of_extra = float if default is None else str
                self._fields[name] = _plain_field(widget, hints.get(name, kind_of_extra), default)
                for signal in CONTROLS[kind].signals:
                    widget.connect(signal, self._slot(self._store, name))
        for name, setting in form_settings(parameters()).items():
            if name in self._fields:
                explain(widgets[name], setting)

    def show(self) -> None:
        """Update the widgets that differ, so that one being typed in is left alone."""
        parameters = self._parameters()
        self._is_showing = True
        try:
            for name, field in self._fields.items():
                if field.read() != parameters[name]:
                    field.show(parameters[name])
            for name, table in self._tables.items():
                table.showDefaults(partial(row_defaults, name, parameters=parameters))
            for role, selector in self._selectors.items():
                selector.setCurrentNode(parameters.reference(role))
        finally:
            self._is_showing = False

    def pause(self, *_: object) -> None:
        """Store nothing until `resume`; the calls may nest."""
        self._pauses += 1

    def resume(self, *_: object) -> None:
        self._pauses = max(0, self._pauses - 1)

    def enableSelectors(self, enabled: bool) -> None:
        for selector in self._selectors.values():
            selector.enabled = enabled

    def _slot(self, store: Callable[[str], None], name: str) -> Callable[..., None]:
        def slot(*_: object) -> None:
            if not (self._is_showing or self._pauses or slicer.mrmlScene.IsBatchProcessing()):
                store(name)

        return slot

    def _store(self, name: str) -> None:
        self._parameters().update(**{name: self._fields[name].read()})

    def _storeNode(self, role: str) -> None:
        self._choose(role, self._selectors[role].currentNode())

    def _connectRowButtons(self, name: str, widgets: Mapping[str, Widget]) -> None:
        table = widgets[name]

        def add(_: str) -> None:
            table.insertRow(table.rowCount)
            table.setCurrentCell(table.rowCount - 1, 0)

        def remove(_: str) -> None:
            table.removeRow(table.currentRow() if table.currentRow() >= 0 else table.rowCount - 1)
            self._store(name)

        widgets[f"{name}Add"].connect("clicked()", self._slot(add, name))
        widgets[f"{name}Remove"].connect("clicked()", self._slot(remove, name))


def from_text(text: str, kind: Hint) -> Any:
    """What was typed, as a value. A mistake stays text, to be refused by name when it is used."""
    if kind is str:
        return text
    if not text.strip():
        return [] if get_origin(kind) is tuple else None
    kind = less_none(kind)
    if get_origin(kind) is tuple:
        if str in get_args(kind):
            return [word.strip() for word in text.split(",") if word.strip()]
        return [from_text(word, float) for word in re.split(r"[\s,;:]+", text.strip())]
    if kind in (str, Path) or get_origin(kind) is Literal:
        return text
    number = text if COULD_BE_THOUSANDS.fullmatch(text) else text.replace(",", ".")
    return float(number) if NUMBER.fullmatch(number) else text


def to_text(value: Any) -> str:
    """A value as a field shows it."""
    if value is None:
        return ""
    if isinstance(value, list):
        return ", ".join(map(to_text, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _plain_field(widget: Widget, kind: Hint, default: object) -> Field:
    name = CONTROLS[widget.className()].property
    read, show = partial(getattr, widget, name), partial(setattr, widget, name)
    if name == "text":
        # A number that is emptied goes back to its default, as its placeholder says.
        empty = to_text(default) if kind in (int, float) else ""
        return Field(lambda: from_text(read() or empty, kind), lambda value: show(to_text(value)))
    if name == "currentText":
        # A choice that may be left open has its first item for that.
        unset = widget.itemText(0) if type(None) in get_args(kind) else None
        return Field(
            lambda: None if read() == unset else read(),
            lambda value: widget.setCurrentIndex(max(0, widget.findText(value or ""))),
        )
    if name == "currentPath" and kind is not str:
        return Field(lambda: read() or None, lambda value: show(value or ""))
    return Field(read, show)


class _Table:
    """A table's rows as values. A cell in which nothing was typed shows its default, in grey."""

    def __init__(self, widget: Widget, keys: Sequence[str], hints: Mapping[str, Hint]) -> None:
        self._widget, self._keys, self._hints = widget, keys, hints
        if "path" in keys:  # paths differ at their ends
            widget.wordWrap = False
            widget.textElideMode = qt.Qt.ElideLeft

    def read(self) -> list[TableRow]:
        return [row for row in map(self._row, range(self._widget.rowCount)) if row]

    def show(self, rows: Sequence[TableRow]) -> None:
        self._widget.rowCount = len(rows)
        for row, values in enumerate(rows):
            for column, key in enumerate(self._keys):
                self._widget.setItem(row, column, qt.QTableWidgetItem(to_text(values.get(key))))

    def showDefaults(self, defaults: Callable[[int, TableRow], TableRow]) -> None:
        for row in range(self._widget.rowCount):
            typed = self._row(row)
            inForce = defaults(row, typed) if typed else {}
            for column, key in enumerate(self._keys):
                if not self._widget.item(row, column):
                    self._widget.setItem(row, column, qt.QTableWidgetItem(""))
                item = self._widget.item(row, column)
                default = "" if key in typed else to_text(inForce.get(key))
                if key not in typed:
                    item.setText(default)
                item.setData(DEFAULT_ROLE, default)
                item.setData(qt.Qt.ForegroundRole, qt.QColor("gray") if default else None)
                item.setToolTip("The default. Type to replace it." if default else item.text())

    def _row(self, row: int) -> TableRow:
        """What was typed in a row, less the defaults that it shows."""
        typed = {}
        for column, key in enumerate(self._keys):
            item = self._widget.item(row, column)
            if item and item.text().strip() and item.text() != item.data(DEFAULT_ROLE):
                kind = self._hints.get(key, str if key in TEXT_KEYS else float)
                typed[key] = from_text(item.text(), kind)
        return typed
