"""`rockct compare`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from rockct.cli.console import (
    Commands,
    add_job,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.options import Row, add_settings, depth_interval
from rockct.cli.progress_bar import ProgressBar
from rockct.declaration import declared
from rockct.errors import InputError
from rockct.io.settings import SettingsTable
from rockct.jobs.porosity.compare import (
    CompareSettings,
    CompareTable,
    Zone,
    describe_comparison,
    run_compare,
)


def add_compare(commands: Commands) -> None:
    """Add the command `compare`."""
    parser = add_job(
        commands,
        "compare",
        _compare,
        "Set the porosities from several methods side by side, and say how well they agree.",
    )
    rows: dict[type, Row] = {CompareTable: Row(table), Zone: Row(zone)}
    add_settings(parser, CompareSettings, rows=rows, without=["porosity_unit"])
    add = parser.add_argument_group(
        "for one table or for all", "TABLE is a file's name, or its place among the tables, from 1."
    ).add_argument
    for name in ("well", "sheet"):
        add(
            f"--{name}",
            action="append",
            metavar="[TABLE=]NAME",
            help=f"The {name} to read, if a file holds several.",
        )
    in_doubt = declared(CompareSettings)["porosity_unit"]
    add(
        "--porosity-unit",
        dest="units",
        action="append",
        metavar="[TABLE=]UNIT",
        help=f"{in_doubt.description} With TABLE, it is the unit of all that table's columns.",
    )


def table(text: str) -> CompareTable:
    """Read a table's path."""
    return CompareTable(Path(text))


def zone(text: str) -> Zone:
    """Read `[NAME=]TOP:BASE`."""
    name, _, depths = text.rpartition("=")
    interval = depth_interval(depths)
    return Zone(interval.top, interval.base, name.strip())


def _compare(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, CompareSettings)
    for key, option in (("well", "well"), ("sheet", "sheet"), ("unit", "units")):
        # What is said of all tables comes first, for what is said of one to override.
        for text in sorted(vars(arguments).get(option) or (), key=lambda text: "=" in text):
            settings = _with_choice(settings, key, text)
    out = out_folder(arguments, settings)
    summary = run_compare(settings, out)
    print_result(progress, summary["warnings"], describe_comparison(summary), out)
    return 0


def _with_choice(settings: CompareSettings, key: str, text: str) -> CompareSettings:
    """Set a table's well, sheet or unit from `[TABLE=]VALUE`."""
    target, _, value = text.partition("=") if "=" in text else ("", "", text)
    if key == "unit" and not target:
        in_doubt: SettingsTable = {"porosity_unit": value}
        return replace(settings, **in_doubt)

    def is_meant(place: int, path: Path) -> bool:
        if not target:  # a LAS file is of one well, under whatever name the logger gave it
            return path.suffix.lower() != ".las"
        return target in (str(place), path.name) or Path(target) == path

    meant = [is_meant(n, table.path) for n, table in enumerate(settings.tables, start=1)]
    if target and not any(meant):
        names = ", ".join(table.path.name for table in settings.tables)
        raise InputError(f"'{target}' in '{text}' is none of the tables. Choose from: {names}.")
    change: SettingsTable = {key: value}
    tables = zip(settings.tables, meant, strict=True)
    return replace(
        settings, tables=tuple(replace(each, **change) if is_it else each for each, is_it in tables)
    )
