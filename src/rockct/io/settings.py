"""Fill a settings dataclass from TOML, and write one back. The type hints are the schema."""

import dataclasses
import math
import os
import re
import tomllib
import types
from collections.abc import Callable, Mapping
from dataclasses import MISSING
from itertools import repeat
from pathlib import Path
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from rockct.declaration import FOLDER_OF_THE_FILE, Hint
from rockct.errors import InputError, suggestion
from rockct.io.text import read_text

FORMAT = 1
SETTINGS_FILE = "settings.toml"
Settings = TypeVar("Settings")
SettingsTable = dict[str, Any]
"""Settings as TOML or JSON holds them. The keys are the fields of whichever class they are for."""

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f]")
"""What TOML makes of a backslash in a Windows path between double quotes."""
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


def read_settings(kind: type[Settings], path: str | os.PathLike[str]) -> Settings:
    """Read the settings of the class `kind` from a TOML file. Paths in it are relative to it."""
    path = Path(path)
    text = read_text(path)
    try:
        return parse_settings(kind, text, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_settings(kind: type[Settings], text: str, folder: Path) -> Settings:
    """The settings that some TOML describes. Paths in it lead from `folder`."""
    try:
        try:
            table = tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text pasted from a web page has such spaces
            table = tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"not valid TOML: {error}. Put text in straight quotes, write decimals with a point, "
            "and write paths with / or in 'single quotes'."
        ) from None
    return from_table(kind, _own_folder(kind) | table, folder)


def _own_folder(kind: Any) -> dict[str, str]:
    """The entries for the settings whose default is the folder of the settings file."""
    fields = dataclasses.fields(kind)
    return {each.name: os.curdir for each in fields if each.metadata.get(FOLDER_OF_THE_FILE)}


def from_table(kind: type[Settings], table: Mapping[str, object], folder: Path) -> Settings:
    """The settings that a TOML or JSON table describes."""
    entries = dict(table)
    if (found := entries.pop("format", FORMAT)) != FORMAT:
        raise InputError(
            f"these settings are of format {found}, and this RockCT reads {FORMAT}. Update RockCT."
        )
    settings: Settings = _convert(kind, entries, "", folder)
    return settings


def to_table(settings: Any, folder: Path | None = None) -> SettingsTable:
    """The settings as plain values, less those that are None.

    Paths lead from `folder` where they can.
    """
    return {"format": FORMAT, **plain(settings, folder)}


def relocated(settings: Settings, folder: Path, out: Path) -> Settings:
    """The settings as they will be once their files in `folder` have moved to `out`."""

    def moved(path: Path) -> Path:
        whole, root = path.resolve(), folder.resolve()
        return whole.relative_to(root) if whole.is_relative_to(root) else whole

    return from_table(type(settings), _plain(settings, moved), out)


def paths_in(value: Any) -> list[Path]:
    """Every file and folder that some settings name, at any depth."""
    found: list[Path] = []

    def note(path: Path) -> Path:
        found.append(path)
        return path

    _plain(value, note)
    return found


def write_settings(settings: Any, draft: Path, out: Path, command: str) -> None:
    """Write settings.toml into the folder `draft`, whose files will be moved to `out`."""
    comment = f"To repeat this run: rockct {command} --settings {SETTINGS_FILE}"
    write_toml(draft / SETTINGS_FILE, settings, comment, out)


def write_toml(path: Path, settings: Any, comment: str, folder: Path | None = None) -> None:
    """Write a dataclass as TOML, under a line of comment."""
    import tomlkit

    path.write_text(f"# {comment}\n{tomlkit.dumps(to_table(settings, folder))}", encoding="utf-8")


def hint_for(value: object, hint: Hint) -> Hint:
    """The member of a union that a value is meant as: its tuple for a list, or else its first."""
    if get_origin(hint) not in (Union, types.UnionType):
        return hint
    members = get_args(hint)
    tuples = [each for each in members if get_origin(each) is tuple]
    return tuples[0] if tuples and isinstance(value, list | tuple) else members[0]


def _convert(kind: Any, value: Any, name: str, folder: Path) -> Any:
    """A value from a file as the type `kind`. `name` is what a message calls it."""
    if value is None and types.NoneType in get_args(kind):
        return None
    kind = hint_for(value, kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if dataclasses.is_dataclass(kind):
        return _convert_table(kind, value, name, folder)
    if origin is tuple:
        return _convert_list(arguments, value, name, folder)
    if origin is Mapping:
        if not isinstance(value, Mapping):
            raise InputError(f"{name} must be a table, such as {{ a = 1, b = 2 }}, not {value!r}.")
        _, item_kind = arguments
        return {k: _convert(item_kind, item, f"{name}.{k}", folder) for k, item in value.items()}
    if origin is Literal:
        if str(value).strip().lower() not in arguments:
            raise InputError(f"{name} cannot be '{value}'. {suggestion(str(value), arguments)}")
        return str(value).strip().lower()
    if kind is Path:
        text = _convert(str, value, name, folder)
        if _CONTROL_CHARACTER.search(text):
            raise InputError(
                f"{name} has a backslash escape. Write paths with / or in 'single quotes'."
            )
        return _joined(folder, _with_home(Path(text.replace("\\", "/"))))
    is_number = type(value) in (int, float) and math.isfinite(value)
    if (kind is float and is_number) or (kind is int and is_number and value == int(value)):
        return kind(value)
    if kind in (bool, str) and type(value) is kind:
        return value
    is_tables = isinstance(value, list) and any(isinstance(item, Mapping) for item in value)
    found = "a list of tables" if is_tables else repr(value)
    raise InputError(f"{name} must be {_EXPECTED[kind]}, not {found}.")


def _convert_list(items: tuple[Hint, ...], value: Any, name: str, folder: Path) -> tuple[Any, ...]:
    values = value if isinstance(value, list) else [value]
    kinds = tuple(repeat(items[0], len(values))) if Ellipsis in items else items
    if len(values) != len(kinds):
        raise InputError(f"{name} must be a list of {len(kinds)} values, not {value!r}.")
    return tuple(
        _convert(kind, item, f"{name}[{number}]" if len(values) > 1 else name, folder)
        for number, (kind, item) in enumerate(zip(kinds, values, strict=True), start=1)
    )


def _convert_table(kind: Any, value: Any, name: str, folder: Path) -> Any:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a table of settings, not {value!r}.")
    hints, prefix = get_type_hints(kind), f"{name}." if name else ""
    entries = {}
    for key, item in value.items():
        field = key.strip().lower().replace("-", "_")
        if field not in hints:
            order = " Settings of the whole run go above the first [table]." if name else ""
            raise InputError(f"'{prefix}{key}' is not a setting. {suggestion(key, hints)}{order}")
        if field in entries:
            raise InputError(f"{prefix}{field} is given twice.")
        entries[field] = _convert(hints[field], item, prefix + field, folder)
    for each in dataclasses.fields(kind):
        is_required = each.default is MISSING and each.default_factory is MISSING
        if is_required and each.name not in entries:
            raise InputError(f"{prefix}{each.name} is missing.")
    return kind(**entries)


def plain(value: Any, folder: Path | None = None) -> Any:
    """A setting as JSON and TOML can hold it. Without `folder`, its paths are absolute."""
    return _plain(value, lambda path: _seen_from(folder, path) if folder else path.resolve())


def _plain(value: Any, place: Callable[[Path], Path]) -> Any:
    """A setting as lists, tables and numbers, with each path as `place` spells it."""
    if dataclasses.is_dataclass(value):
        entries = ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {name: _plain(item, place) for name, item in entries if item is not None}
    if isinstance(value, Mapping):
        return {key: _plain(item, place) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item, place) for item in value]
    if isinstance(value, Path):
        return place(value).as_posix()
    return value.item() if hasattr(value, "item") else value  # a NumPy number as Python's own


def _seen_from(folder: Path, path: Path) -> Path:
    """The path from `folder` that climbs least, through links or not.

    Such a path moves with the project. It is absolute if it would climb off the folder's drive,
    or up to the root.
    """
    start, path = folder.resolve(), path.absolute()
    # The path may be spelt with its links followed as far as any one of its folders.
    spellings = [part.resolve() / path.relative_to(part) for part in (*path.parents[::-1], path)]
    for climbs, shared in enumerate((start, *start.parents)):
        if climbs and shared == shared.parent:
            break
        for spelling in spellings:
            if spelling.is_relative_to(shared) and os.pardir not in spelling.parts:
                return Path(*repeat(os.pardir, climbs), spelling.relative_to(shared))
        if os.path.ismount(shared):
            break
    return path.resolve()


def _with_home(path: Path) -> Path:
    """Put the home folder in place of `~`. A name such as `~old.csv` is left as it is."""
    try:
        return path.expanduser()
    except RuntimeError:
        return path


def _joined(folder: Path, path: Path) -> Path:
    """Join two paths with no `..` between them, since a folder's name may give its depths."""
    while path.parts[:1] == (os.pardir,):
        folder, path = folder.resolve().parent, Path(*path.parts[1:])
    return folder / path
