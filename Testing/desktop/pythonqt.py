"""PyQt5 with the manners of PythonQt, which Slicer uses.

Bare PyQt would pass code that fails in Slicer, and ignore `button.enabled = False`. Here a property
shadows its getter, an unknown name raises, and signals connect by their signature.
"""

import inspect
import types
from functools import cache

from PyQt5 import QtCore, QtGui, QtWidgets

slot_errors = []
"""Slicer logs an exception in a slot or an observer and carries on. Tests fail on it."""

SIGNAL_TYPES = {"QString": str, "int": int, "bool": bool, "double": float}


def wrap(value):
    if isinstance(value, list):
        return tuple(map(wrap, value))
    return Proxy(value) if isinstance(value, QtCore.QObject) else value


def unwrap(value):
    return value.real if isinstance(value, Proxy) else value


def _calling(function):
    return lambda *arguments: wrap(function(*map(unwrap, arguments)))


@cache
def _method_names(kind):
    """What PythonQt would offer: Qt's own methods, and a subclass's slots and signals."""
    meta = kind.staticMetaObject
    native = next(each for each in kind.__mro__ if each.__module__.startswith("PyQt5"))
    declared = {bytes(meta.method(n).name()).decode() for n in range(meta.methodCount())}
    return declared | set(dir(native))


class Proxy:
    def __init__(self, real):
        object.__setattr__(self, "real", real)

    def __eq__(self, other):
        return self.real is unwrap(other)

    def __hash__(self):
        return id(self.real)

    def className(self):
        return self.real.metaObject().className()

    def __getattr__(self, name):
        real, meta = self.real, self.real.metaObject()
        if name == "name":
            return real.objectName()
        if meta.indexOfProperty(name) >= 0:
            return wrap(real.property(name))
        if name in _method_names(type(real)):
            return _calling(getattr(real, name))
        raise AttributeError(f"{self.className()} has no attribute named '{name}'")

    def __setattr__(self, name, value):
        meta = self.real.metaObject()
        if meta.indexOfProperty(name) < 0:
            raise AttributeError(f"'{name}' does not exist on {self.className()}")
        if not meta.property(meta.indexOfProperty(name)).write(self.real, unwrap(value)):
            raise AttributeError(f"Property '{name}' of {self.className()} does not take {value!r}")

    def connect(self, signature, function):
        if self.real.metaObject().indexOfSignal(signature) < 0:
            raise AttributeError(f"{self.className()} has no signal {signature}")
        name, _, listed = signature.removesuffix(")").partition("(")
        kinds = tuple(SIGNAL_TYPES[kind] for kind in filter(None, listed.split(",")))
        accepted = inspect.signature(function).parameters.values()
        takes_all = any(each.kind is each.VAR_POSITIONAL for each in accepted)
        count = len(kinds) if takes_all else min(len(kinds), len(accepted))

        def slot(*arguments):
            try:
                function(*arguments[:count])
            except Exception as error:
                slot_errors.append(error)

        signal = getattr(self.real, name)
        (signal[kinds] if kinds else signal).connect(slot)
        return True


class QWidget(Proxy):
    """Python can subclass it: its `...Event` methods are called, and it may have attributes."""

    def __init__(self):
        events = [name for name in dir(type(self)) if name.endswith("Event")]
        forwarded = {name: self._forwarding(name) for name in events}
        super().__init__(type("QWidget", (QtWidgets.QWidget,), forwarded)())

    def _forwarding(self, name):
        def forward(real, event):
            try:
                getattr(self, name)(event)
            except Exception as error:
                slot_errors.append(error)

        return forward

    def __setattr__(self, name, value):
        if type(self) is QWidget or self.real.metaObject().indexOfProperty(name) >= 0:
            super().__setattr__(name, value)
        else:
            object.__setattr__(self, name, value)


class QPainter(QtGui.QPainter):
    def __init__(self, device):
        super().__init__(unwrap(device))


class QTimer(Proxy):
    def __init__(self):
        super().__init__(QtCore.QTimer())

    @staticmethod
    def singleShot(milliseconds, function):
        QtCore.QTimer.singleShot(milliseconds, function)


class _QtModule(types.ModuleType):
    QWidget, QPainter, QTimer = QWidget, QPainter, QTimer
    QStyledItemDelegate = QtWidgets.QStyledItemDelegate

    def __getattr__(self, name):
        for module in (QtCore, QtGui, QtWidgets):
            if isinstance(kind := getattr(module, name, None), type):
                return _calling(kind) if issubclass(kind, QtCore.QObject) else kind
        raise AttributeError(f"module 'qt' has no attribute '{name}'")


qt = _QtModule("qt")
