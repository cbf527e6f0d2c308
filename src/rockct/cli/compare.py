"""`rockct compare`."""

from argparse import BooleanOptionalAction, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import (
    add_job,
    depth_interval,
    list_of,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.jobs.porosity.compare import (
    CompareSettings,
    CompareTable,
    ValueUnit,
    Zone,
    describe_comparison,
    run_compare,
)
from rockct.units import DepthUnit


def add_compare(commands: Any) -> None:
    parser = add_job(
        commands, "compare", _compare, "Set porosities by several methods, side by side."
    )
    add = parser.add_argument
    add(
        "tables",
        nargs="*",
        type=lambda text: CompareTable(Path(text)),
        metavar="TABLE",
        help="or LAS",
    )
    add("--columns", type=list_of(str), metavar="A,B", help="(those that look like porosities)")
    add("--unit", choices=get_args(ValueUnit), help="of the results (the first method's)")
    add("--depth-unit", choices=get_args(DepthUnit), help="of the results, and of tables with none")
    add("--tolerance", type=float, help="samples this near in depth are paired (0.15 m)")
    add("--apply-shift", action=BooleanOptionalAction, help="apply the suggested depth shift")
    add(
        "--zone",
        dest="zones",
        type=zone,
        action="append",
        metavar="[NAME=]TOP:BASE",
        help="also compare within these depths; may be repeated",
    )
    add("--net-sand", action=BooleanOptionalAction, help="only where a table's column net is 1")
    add("--net-log", type=Path, metavar="FILE", help="the same, by a well-log result not compared")

    add = parser.add_argument_group(
        "for one table or for all", "TABLE is its name, or its place among them from 1."
    ).add_argument
    for name in ("well", "sheet"):
        add(f"--{name}", action="append", metavar="[TABLE=]NAME", help="if a file holds several")
    add(
        "--porosity-unit",
        dest="units",
        action="append",
        metavar="[TABLE=]UNIT",
        help="percent or fraction; without TABLE, for the columns whose unit is in doubt",
    )


def zone(text: str) -> Zone:
    name, _, depths = text.rpartition("=")
    interval = depth_interval(depths)
    return Zone(interval.top, interval.base, name.strip())


def _compare(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, CompareSettings)
    for key, option in (("well", "well"), ("sheet", "sheet"), ("unit", "units")):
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
        in_doubt: dict[str, Any] = {"porosity_unit": value}
        return replace(settings, **in_doubt)

    def is_meant(place: int, path: Path) -> bool:
        if not target:  # a LAS file is of one well, under whatever name the logger gave it
            return path.suffix.lower() != ".las"
        return target in (str(place), path.name) or Path(target) == path

    meant = [is_meant(n, table.path) for n, table in enumerate(settings.tables, start=1)]
    if target and not any(meant):
        names = ", ".join(table.path.name for table in settings.tables)
        raise InputError(f"'{target}' in '{text}' is none of the tables. Choose from: {names}.")
    change: dict[str, Any] = {key: value}
    tables = zip(settings.tables, meant, strict=True)
    return replace(
        settings, tables=tuple(replace(each, **change) if is_it else each for each, is_it in tables)
    )
