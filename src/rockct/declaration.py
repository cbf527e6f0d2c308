"""Declare a setting once, on its dataclass field.

The command's option and its help, the tooltip in Slicer and the table of reference are all made
from that declaration, and a test holds the manual's tables to it. The keys of a table such as
`[[rods]]` are declared alike. Some of those classes belong to the science, so this module imports
nothing else of RockCT.
"""

from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

Value = TypeVar("Value")
Hint = object
"""A type hint, such as `float | None`, looked at while the program runs."""
OnCommandLine = Literal["option", "argument", "never"]

FOLDER_OF_THE_FILE = "folder of the file"
"""In a field's metadata, this makes the folder of the settings file the field's default."""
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


def required(help: str, *, unit: str = "") -> dict[str, object]:
    """Declare a key that has no default: `top: float = field(metadata=required("The top."))`.

    It goes inside `field`, since mypy takes any other call for a default, and would then let a
    caller leave the key out.
    """
    return {_DECLARATION: {"help": help, "unit": unit}}


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A declared setting: the arguments of `setting`, with the field's name and type.

    `hint` is the type less any `| None`. The `default` of a required key is `MISSING`.
    """

    name: str
    hint: Hint
    default: object
    help: str
    unit: str
    default_words: str = ""
    group: str = ""
    metavar: str = ""
    flag: str = ""
    command_line: OnCommandLine = "never"

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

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

    def spelt(self, name: str = "") -> str:
        """Its name, or this longer one, in the brackets that a settings file gives a table."""
        name = name or self.name
        if not self.is_table:
            return name
        return f"[[{name}]]" if self.is_list else f"[{name}]"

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
            raise TypeError(f"Declare {kind.__name__}.{each.name} with setting() or required().")
        settings[each.name] = Setting(
            name=each.name,
            hint=less_none(hints[each.name]),
            default=each.default,
            **each.metadata[_DECLARATION],
        )
    return settings


def nested_tables(kind: type) -> dict[str, Setting]:
    """The tables among a class's settings, at any depth, by a name such as `fluids.oil_region`."""
    tables = {}
    for name, each in declared(kind).items():
        if each.is_table:
            tables[name] = each
            for inner_name, inner in nested_tables(each.item_hint).items():
                tables[f"{name}.{inner_name}"] = inner
    return tables


def option_of(name: str) -> str:
    """The command's option that is named after a setting: `--rim-mm` for `rim_mm`."""
    return f"--{name.replace('_', '-')}"


def less_none(hint: Hint) -> Hint:
    """`float` for `float | None`. Any other hint is returned as it is."""
    if get_origin(hint) not in (Union, UnionType):
        return hint
    others = [each for each in get_args(hint) if each is not NoneType]
    return others[0] if len(others) == 1 else hint
