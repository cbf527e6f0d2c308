"""Checks that settings classes share."""

from dataclasses import fields
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from rockct.errors import InputError, suggestion


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def normalise(settings: Any) -> None:
    """Let Python callers give lists for tuples and text for paths, and check each choice."""
    hints = get_type_hints(type(settings))
    for field in fields(settings):
        kind, value = hints[field.name], getattr(settings, field.name)
        if value is None:
            continue
        if get_origin(kind) in (Union, UnionType):
            lists = [each for each in get_args(kind) if get_origin(each) is tuple]
            kind = lists[0] if lists and isinstance(value, list | tuple) else get_args(kind)[0]
        if get_origin(kind) is Literal and value not in get_args(kind):
            raise InputError(
                f"{field.name} cannot be '{value}'. {suggestion(str(value), get_args(kind))}"
            )
        if get_origin(kind) is tuple:
            items = value if isinstance(value, list | tuple) else [value]
            length = len(items) if Ellipsis in get_args(kind) else len(get_args(kind))
            require(
                len(items) == length, f"{field.name} must have {length} values, not {len(items)}."
            )
            value = tuple(map(Path, items) if get_args(kind)[0] is Path else items)
        object.__setattr__(settings, field.name, Path(value) if kind is Path else value)
