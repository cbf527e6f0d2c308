"""What every command shares: its options for settings and results, and its warnings."""

import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

from rockct.cli.commands import COMMANDS
from rockct.cli.default_folder import default_folders, holds_another_input
from rockct.cli.progress_bar import ProgressBar
from rockct.io.results import set_aside_warnings
from rockct.io.settings import read_settings
from rockct.jobs.interval import Interval

Settings = TypeVar("Settings")
Command = Callable[[Namespace, ProgressBar], int]


def add_job(commands: Any, name: str, run: Command, description: str) -> ArgumentParser:
    """A job's parser. An option that is left out does not override the settings file."""
    parser: ArgumentParser = commands.add_parser(
        name, help=COMMANDS[name].summary, description=description, argument_default=SUPPRESS
    )
    parser.set_defaults(run=run, job=name)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", default=None, help=f"for the results (INPUT-{name})"
    )
    parser.add_argument(
        "--settings", type=Path, metavar="FILE", default=None, help="TOML file; options override it"
    )
    return parser


def add_scheduler(parser: ArgumentParser) -> None:
    """No setting, so that a settings file can never send work over the network."""
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", default=None, help="of a Dask cluster to work on"
    )


def settings_from(arguments: Namespace, kind: type[Settings]) -> Settings:
    """The settings file, if any, with the options that were given laid over it."""
    settings: Any = read_settings(kind, arguments.settings) if arguments.settings else kind()
    names = {field.name for field in fields(settings)}
    given = {
        name: value
        for name, value in vars(arguments).items()
        if name in names and value not in ([], None)
    }
    merged: Settings = replace(settings, **given)
    return merged


def out_folder(arguments: Namespace, settings: Any) -> Path:
    """`--out`, or else a folder named after the input that holds no other input's results."""
    if arguments.out:
        return Path(arguments.out)
    folders = default_folders(arguments.job, settings, arguments.settings)
    usual = out = next(folders)
    while holds_another_input(out, arguments.job, settings):
        out = next(folders)
    if out != usual:
        _warn(f"{usual} holds the results of another input, so these go to {out}.")
    return out


def pair_of(kind: Callable[[str], Any], example: str) -> Callable[[str], tuple[Any, Any]]:
    """An option's type for two values with a colon between them."""

    def parse(text: str) -> tuple[Any, Any]:
        try:
            first, second = map(kind, text.split(":"))
        except ValueError:
            raise ArgumentTypeError(f"'{text}' is not of the form {example}") from None
        return first, second

    return parse


def depth_interval(text: str) -> Interval:
    return Interval(*pair_of(float, "4553.2:4553.4")(text))


def list_of(kind: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    """An option's type for values with commas between them."""

    def comma_separated_list(text: str) -> tuple[Any, ...]:
        return tuple(kind(item.strip()) for item in text.split(","))

    return comma_separated_list


def print_result(
    progress: ProgressBar, warnings: Iterable[str], lines: Iterable[str], out: Path
) -> None:
    progress.close()
    for warning in (*warnings, *set_aside_warnings(out)):
        _warn(warning)
    for line in lines:
        print(line)
    print(f"Report: {out.resolve() / 'report.html'}")


def _warn(warning: str) -> None:
    print(f"warning: {warning}", file=sys.stderr)
