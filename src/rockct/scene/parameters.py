"""A module's settings and nodes, kept in the scene so that they are saved with it."""

import json
from copy import deepcopy
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import slicer

from rockct.errors import InputError, suggestion
from rockct.io.settings import FORMAT, SettingsTable, from_table, plain, to_table

Settings = TypeVar("Settings")
Node = Any


@cache
def _setting_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind))


@cache
def _job_defaults(kind: Any) -> SettingsTable:
    """Every setting's default. A form asks at each change, and making settings checks them all."""
    return dict.fromkeys(_setting_names(kind)) | to_table(kind())


class Parameters(Generic[Settings]):
    """A view of a scripted-module node: each value is JSON under its own name.

    Values are checked only when `settings` is read, since a form is often half filled in.
    `extras` has the defaults of values that are no settings, or that differ from the job's.
    """

    def __init__(self, node: Node, kind: type[Settings], extras: SettingsTable) -> None:
        self.node, self.kind = node, kind
        self._names = _setting_names(cast(type, kind))
        self._defaults = _job_defaults(cast(type, kind)) | extras

    def __contains__(self, name: str) -> bool:
        return name in self._defaults

    def __getitem__(self, name: str) -> Any:
        text = self.node.GetParameter(name)
        return json.loads(text) if text else deepcopy(self._defaults[name])

    def default(self, name: str) -> Any:
        return deepcopy(self._defaults[name])

    def update(self, **values: Any) -> None:
        if unknown := values.keys() - self._defaults.keys():
            name = min(unknown)
            raise InputError(f"'{name}' is not a setting. {suggestion(name, self._defaults)}")
        with slicer.util.NodeModify(self.node):
            for name, value in {"format": self["format"], **values}.items():
                self.node.SetParameter(name, json.dumps(plain(value)))

    def table(self) -> SettingsTable:
        """The settings as they stand, unchecked."""
        return {name: self[name] for name in ("format", *self._names)}

    @property
    def settings(self) -> Settings:
        return from_table(self.kind, self.table(), Path())

    @settings.setter
    def settings(self, settings: Settings) -> None:
        self.update(format=FORMAT, **{name: getattr(settings, name) for name in self._names})

    def reference(self, role: str) -> Node:
        return self.node.GetNodeReference(role)

    def references(self, role: str) -> list[Node]:
        count = self.node.GetNumberOfNodeReferences(role)
        nodes = (self.node.GetNthNodeReference(role, index) for index in range(count))
        return [node for node in nodes if node]

    def refer(self, role: str, node: Node) -> None:
        self.node.SetNodeReferenceID(role, node.GetID() if node else None)
