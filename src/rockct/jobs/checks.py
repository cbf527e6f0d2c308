"""Checks that settings classes share."""

from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from rockct.declaration import Hint
from rockct.errors import InputError, suggestion
from rockct.io.settings import hint_for

DENSEST_GRAINS = 10
"""In g/cm3. No rock's grains are denser, so a larger figure is in kg/m3."""


def require(condition: object, message: str) -> None:
    """Refuse the input with this message, unless the condition holds."""
    if not condition:
        raise InputError(message)


def normalise(settings: Any) -> None:
    """Let Python callers give lists for tuples and text for paths, and check each choice."""
    hints = get_type_hints(type(settings))
    for field in fields(settings):
        value = getattr(settings, field.name)
        if value is not None:
            hint = hint_for(value, hints[field.name])
            object.__setattr__(settings, field.name, _normalised(field.name, value, hint))


def _normalised(name: str, value: Any, hint: Hint) -> object:
    if get_origin(hint) is Literal:
        choices = get_args(hint)
        if value not in choices:
            raise InputError(f"{name} cannot be '{value}'. {suggestion(str(value), choices)}")
    if get_origin(hint) is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        item_hints = get_args(hint)
        require(
            Ellipsis in item_hints or len(items) == len(item_hints),
            f"{name} must have {len(item_hints)} values, not {len(items)}.",
        )
        return tuple(map(Path, items) if Path in item_hints else items)
    return Path(value) if hint is Path else value
