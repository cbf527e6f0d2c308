"""Make a command's options from the declarations of its settings."""

from argparse import Action, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable, Collection, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypedDict, TypeVar

from rockct.declaration import Hint, Setting, declared, option_of
from rockct.jobs.interval import Interval

Item = TypeVar("Item")

METAVARS: dict[Hint, str] = {Path: "FILE", int: "N"}
"""What stands for a value in the help, by its type, if it has no unit and no metavar."""


class Row(NamedTuple):
    """How one row of a table of settings, such as `[[exclude]]`, is typed as an option.

    Rows are given by repeating the option, unless they are `listed` with commas between them.
    """

    parse: Callable[[str], object]
    listed: bool = False


class _Parsing(TypedDict, total=False):
    """The arguments of `add_argument` that say how an option's words become its value."""

    action: str | type[Action]
    type: Callable[[str], object]
    nargs: str
    choices: tuple[str, ...]
    default: None
    metavar: str


def add_settings(
    parser: ArgumentParser,
    kind: type,
    *,
    rows: Mapping[type, Row] | None = None,
    without: Collection[str] = (),
    one_of: Collection[str] = (),
) -> None:
    """Give a parser an option or an argument for each setting of the class `kind`.

    A table of settings gets one only if it is of intervals, or `rows` says how its rows are typed.
    The settings in `without` are left out, and those in `one_of` exclude one another. The help
    ends by naming the settings that only a file can give.
    """
    rows = {Interval: Row(depth_interval), **(rows or {})}
    groups = {"": parser.add_argument}
    add_exclusive = parser.add_mutually_exclusive_group().add_argument if one_of else None
    only_in_a_file = []
    for each in declared(kind).values():
        if each.name in without:
            continue
        if each.command_line == "never" or (each.is_table and each.item_hint not in rows):
            only_in_a_file.append(each.spelt())
            continue
        if each.group not in groups:
            groups[each.group] = parser.add_argument_group(each.group).add_argument
        add = add_exclusive if add_exclusive and each.name in one_of else groups[each.group]
        parsing = _parsing(each, rows.get(each.item_hint))
        if metavar := _metavar(each):
            parsing["metavar"] = metavar
        help = each.description.replace("%", "%%")  # argparse fills in whatever follows a %
        if parsing.get("action") == "append":
            help += " The option may be repeated."
        if each.command_line == "argument":
            add(each.name, help=help, **parsing)
            # Left to itself, argparse would list every option here, and again with each error.
            parser.usage = f"%(prog)s {_metavar(each)}{'...' if each.is_list else ''} [options]"
        else:
            flag = each.flag or option_of(each.name)
            add(flag, dest=each.name, help=help, **parsing)
    if only_in_a_file:
        parser.epilog = (
            f"These can be given only in the settings file: {', '.join(only_in_a_file)}. "
            "The manual's page 'Every setting' describes them."
        )


def depth_interval(text: str) -> Interval:
    """Read `TOP:BASE`."""
    return Interval(*_pair(text, float, "4553.2:4553.4"))


def _parsing(each: Setting, row: Row | None) -> _Parsing:
    """How the words of a setting's option are read, which follows from its type."""
    parse = row.parse if row else each.item_hint
    if each.command_line == "argument":  # it may be left out, for a settings file to give
        if each.is_list:
            return {"type": parse, "nargs": "*"}
        return {"type": parse, "nargs": "?", "default": None}
    if each.hint is bool:
        return {"action": BooleanOptionalAction}
    if each.choices:
        return {"type": str.lower, "choices": each.choices}
    if row and not row.listed:
        return {"type": parse, "action": "append"}
    if each.hint == tuple[int, int]:
        return {"type": _first_and_last}
    if each.hint == tuple[float, float]:
        return {"type": _list_of(float), "nargs": "+", "action": _Joined}
    return {"type": _list_of(parse) if each.is_list else parse}


def _metavar(each: Setting) -> str | None:
    """What stands for a setting's value in the help. With None, argparse chooses."""
    return each.metavar or each.unit.upper().replace("/", "_") or METAVARS.get(each.hint)


def _first_and_last(text: str) -> tuple[int, int]:
    return _pair(text, int, "0:99")


def _pair(text: str, parse: Callable[[str], Item], example: str) -> tuple[Item, Item]:
    try:
        first, second = map(parse, text.split(":"))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not of the form {example}") from None
    return first, second


def _list_of(parse: Callable[[str], Item]) -> Callable[[str], tuple[Item, ...]]:
    def comma_separated_list(text: str) -> tuple[Item, ...]:  # argparse quotes this name
        return tuple(parse(item.strip()) for item in text.split(","))

    return comma_separated_list


class _Joined(Action):
    """Takes `60,90` and `60 90` alike."""

    def __call__(self, parser: Any, namespace: Namespace, values: Any, option: Any = None) -> None:
        setattr(namespace, self.dest, tuple(chain.from_iterable(values)))
