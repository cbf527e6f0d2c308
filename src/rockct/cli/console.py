"""What every command shares: its options for settings and results, and its warnings."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

from rockct.cli.commands import COMMANDS
from rockct.cli.default_folder import default_folders, holds_another_input
from rockct.cli.progress_bar import ProgressBar
from rockct.io.results import set_aside_warnings
from rockct.io.settings import read_settings

Settings = TypeVar("Settings")
Commands = Any
"""What `add_subparsers` returns. Its class is private to argparse."""
Command = Callable[[Namespace, ProgressBar], int]


def add_job(commands: Commands, name: str, run: Command, description: str) -> ArgumentParser:
    """Add a job's parser, with the options that every job takes.

    An option that is left out does not override the settings file.
    """
    parser: ArgumentParser = commands.add_parser(
        name, help=COMMANDS[name].summary, description=description, argument_default=SUPPRESS
    )
    parser.set_defaults(run=run, job=name)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        default=None,
        help=f"The folder for the results. Default: the input's name followed by -{name}, in the "
        "current folder.",
    )
    parser.add_argument(
        "--settings",
        type=Path,
        metavar="FILE",
        default=None,
        help="A TOML file of settings, which the options override.",
    )
    return parser


def add_file_argument(parser: ArgumentParser, name: str, metavar: str, help: str) -> None:
    """Let a command take its settings file as its argument, as well as with `--settings`."""
    parser.usage = f"%(prog)s {metavar} [options]"
    parser.add_argument(name, nargs="?", type=Path, metavar=metavar, default=None, help=help)


def name_after(settings_file: Path) -> str:
    """A title for a run that has none. Such files are often named alike, so it has their folder."""
    return f"{settings_file.resolve().parent.name}/{settings_file.stem}"


def add_scheduler(parser: ArgumentParser) -> None:
    """Add `--scheduler`. It is no setting, so that no file can send work over the network."""
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        default=None,
        help="The address of a Dask scheduler, whose cluster then does the work. "
        "Default: this computer.",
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
    """The folder for the results: `--out`, or else one named after the input.

    A folder that holds another input's results is passed over.
    """
    if arguments.out:
        return Path(arguments.out)
    folders = default_folders(arguments.job, settings, arguments.settings)
    usual = out = next(folders)
    while holds_another_input(out, arguments.job, settings):
        out = next(folders)
    if out != usual:
        _warn(f"{usual} holds the results of another input, so these go to {out}.")
    return out


def print_result(
    progress: ProgressBar, warnings: Iterable[str], lines: Iterable[str], out: Path
) -> None:
    """End a command: warnings on standard error, then its result and its report's path."""
    progress.close()
    for warning in (*warnings, *set_aside_warnings(out)):
        _warn(warning)
    for line in lines:
        print(line)
    print(f"Report: {out.resolve() / 'report.html'}")


def _warn(warning: str) -> None:
    print(f"warning: {warning}", file=sys.stderr)
