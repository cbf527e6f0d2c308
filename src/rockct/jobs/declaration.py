"""Declare a setting once, on its dataclass field.

The command's option and its help, the tooltip in Slicer and the table of reference are all made
from that declaration, and a test holds the manual's tables to it.
"""

from dataclasses import dataclass, field, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from rockct.io.settings import FOLDER_OF_THE_FILE, Hint

Value = TypeVar("Value")
OnCommandLine = Literal["option", "argument", "never"]

_DECLARATION = "declaration"


def setting(
    default: Value,
    help: str,
    *,
    unit: str = "",
    default_words: str = "",
    group: str = "",
    metavar: str = "",
    flag: str = "",
    command_line: OnCommandLine = "option",
    is_folder_of_the_file: bool = False,
) -> Value:
    """Declare a field of a settings class: `rim_mm: float = setting(3.0, "The rim.", unit="mm")`.

    Args:
        default: The field's default.
        help: What the setting is, in sentences that suit the command, the panel and the manual.
            It repeats neither the unit nor the default.
        unit: Such as "mm".
        default_words: The default in words, such as "found", where its value is None or a table.
        group: The heading under which `--help` lists the option.
        metavar: What `--help` shows for the value, where the unit or the type would not do.
        flag: The option, where it is not the field's name with hyphens.
        command_line: Whether the setting is an option, the command's argument, or never given
            there. A table such as `[[lithotypes]]` gets no option in any case.
        is_folder_of_the_file: In a settings file, the default is that file's own folder.
    """
    declaration = {
        "help": help,
        "unit": unit,
        "default_words": default_words,
        "group": group,
        "metavar": metavar,
        "flag": flag,
        "command_line": command_line,
    }
    metadata = {_DECLARATION: declaration, FOLDER_OF_THE_FILE: is_folder_of_the_file}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A declared setting: the arguments of `setting`, with the field's name and type.

    `hint` is the type less any `| None`.
    """

    name: str
    hint: Hint
    default: object
    help: str
    unit: str
    default_words: str
    group: str
    metavar: str
    flag: str
    command_line: OnCommandLine

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.hint) if get_origin(self.hint) is Literal else ()

    @property
    def is_list(self) -> bool:
        return get_origin(self.hint) is tuple

    @property
    def item_hint(self) -> Any:
        """The type of each value of a list, or else of the one value."""
        return get_args(self.hint)[0] if self.is_list else self.hint

    @property
    def is_table(self) -> bool:
        """Whether a settings file gives it as `[name]` or `[[name]]`."""
        return is_dataclass(self.item_hint)

    @property
    def default_text(self) -> str:
        """The default as a person reads it. It is empty where there is none to speak of."""
        if self.default_words:
            return self.default_words
        if isinstance(self.default, bool):
            return "on" if self.default else "off"
        if isinstance(self.default, int | float):
            return f"{self.default:g}"
        return self.default if isinstance(self.default, str) else ""

    @property
    def description(self) -> str:
        """The help with the unit and the default, as `--help` and a tooltip show it."""
        sentences = [self.help]
        if self.unit:
            sentences.append(f"Unit: {self.unit}.")
        if self.default_text:
            sentences.append(f"Default: {self.default_text}.")
        return " ".join(sentences)


def declared(kind: type) -> dict[str, Setting]:
    """The settings of a class by name, in the order of its fields."""
    hints = get_type_hints(kind)
    settings = {}
    for each in fields(kind):
        if _DECLARATION not in each.metadata:
            raise TypeError(f"Declare {kind.__name__}.{each.name} with setting().")
        settings[each.name] = Setting(
            name=each.name,
            hint=less_none(hints[each.name]),
            default=each.default,
            **each.metadata[_DECLARATION],
        )
    return settings


def markdown_table(kind: type) -> str:
    """A job's settings as a table of reference, spelt as a settings file spells them."""
    lines = ["| setting | default | unit | meaning |", "| --- | --- | --- | --- |"]
    for each in declared(kind).values():
        cells = [_name_cell(each), _default_cell(each), each.unit, _meaning_cell(each)]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def less_none(hint: Hint) -> Hint:
    """`float` for `float | None`. Any other hint is returned as it is."""
    if get_origin(hint) not in (Union, UnionType):
        return hint
    others = [each for each in get_args(hint) if each is not NoneType]
    return others[0] if len(others) == 1 else hint


def _name_cell(each: Setting) -> str:
    if not each.is_table:
        return f"`{each.name}`"
    return f"`[[{each.name}]]`" if each.is_list else f"`[{each.name}]`"


def _default_cell(each: Setting) -> str:
    if isinstance(each.default, bool):
        return "true" if each.default else "false"
    if isinstance(each.default, str) and each.default:
        return f'`"{each.default}"`'
    return each.default_text


def _meaning_cell(each: Setting) -> str:
    if each.choices:
        choices = ", ".join(f'`"{choice}"`' for choice in each.choices)
        return f"{each.help} The choices are {choices}."
    if each.is_table:
        keys = ", ".join(f"`{key.name}`" for key in fields(each.item_hint))
        return f"{each.help} The keys are {keys}."
    return each.help
