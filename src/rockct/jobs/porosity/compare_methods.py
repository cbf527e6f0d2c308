"""Read the tables of a comparison as methods, in one unit of porosity and one of depth."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import counted, quoted
from rockct.io.choices import chosen_with
from rockct.io.depth_logs.log import Log, name_words
from rockct.io.depth_logs.named import named_column, rejoined
from rockct.io.logs import read_log
from rockct.jobs.checks import require
from rockct.jobs.porosity.compare_columns import (
    MOST_NAMES_OFFERED,
    Porosity,
    porosities,
)
from rockct.jobs.porosity.compare_settings import CompareSettings, CompareTable, ValueUnit
from rockct.porosity.comparison import Method
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import FloatArray
from rockct.words import listed

UNIT_SLIP_RATIO = 20.0
"""Methods do not differ by this factor, but per cent and fractions do."""
NO_TABLE = -1
"""The index of a log that only marks the net sand, and is not among the tables compared."""


@dataclass(frozen=True, eq=False)
class Methods:
    """All that was read for a comparison, in one unit of porosity and one of depth.

    `read_as` has each method's unit in its file. `net` is 1 in net sand, if only that is compared.
    """

    methods: list[Method]
    unit: ValueUnit
    depth_unit: DepthUnit | None
    read_as: dict[str, ValueUnit]
    net: Method | None
    inputs_read: list[InputRead]
    warnings: list[str]


def read_methods(settings: CompareSettings) -> Methods:
    """Read each porosity column of each table as a method.

    The units are those of the first method and the first table, unless the settings name others.
    """
    require(settings.tables, "Give the tables or LAS files to compare.")
    logs = [_read(table) for table in settings.tables]
    settings = replace(settings, columns=rejoined(settings.columns, logs))
    _check_named(logs, settings.columns)
    chosen = [
        porosities(log, table, settings) for log, table in zip(logs, settings.tables, strict=True)
    ]
    depth_unit = settings.depth_unit or next(filter(None, (log.depth_unit for log in logs)), None)
    unit = settings.unit or chosen[0][0].unit
    uses = Counter(tuple(name_words(each.name)) for found in chosen for each in found)
    methods, read_as = [], dict[str, ValueUnit]()
    for index, (log, found) in enumerate(zip(logs, chosen, strict=True)):
        for each in found:
            is_vague = uses[tuple(name_words(each.name))] > 1
            name = f"{_source(settings.tables, index)} {each.name}" if is_vague else each.name
            require(name not in read_as, f"{log.path} is given twice. Give it once.")
            read_as[name] = each.unit
            values = each.fractions * (100 if unit == "percent" else 1)
            methods.append(_method(name, index, log, values, settings, depth_unit))
    accounts = [_account(log, found) for log, found in zip(logs, chosen, strict=True)]
    net = None
    if settings.net_sand or settings.net_log:
        index, log, flags = _net_flags(logs, settings)
        net = _method(log.path.name, index, log, flags, settings, depth_unit)
        if index == NO_TABLE:
            logs.append(log)
            accounts.append(log.input_read())
        accounts[index]["notes"].append("Its column 'net' marks the net sand.")
    warnings = [warning for log in logs for warning in log.warnings]
    warnings += [
        f"{log.path.name} gives no unit of depth, and was taken to be in {depth_unit}."
        for log in logs
        if depth_unit and not log.depth_unit and len(logs) > 1
    ]
    warnings += _about_units(logs, chosen, settings)
    return Methods(methods, unit, depth_unit, read_as, net, accounts, warnings)


def _read(table: CompareTable) -> Log:
    # The hint is a format string, so any braces in the file's name must be doubled.
    name = table.path.name.replace("{", "{{").replace("}", "}}")
    with chosen_with(f"--{{}} '{name}=NAME'"):
        log = read_log(table.path, well=table.well, sheet=table.sheet)
    if not log.depth_unit:
        return replace(log, depth_unit=table.depth_unit)
    if table.depth_unit not in (None, log.depth_unit):
        log.warnings.append(
            f"{log.path.name} says that its depths are in {log.depth_unit}, so its depth_unit of "
            f"{table.depth_unit} is not used. If the file is wrong, correct it there."
        )
    return log


def _check_named(logs: list[Log], names: tuple[str, ...]) -> None:
    for name in names:
        if not any(named_column(log, name) for log in logs):
            known = dict.fromkeys(each.name for log in logs for each in log.columns)
            raise InputError(
                f"No table has a column '{name}'. Choose from: {quoted(known, MOST_NAMES_OFFERED)}."
            )


def _source(tables: tuple[CompareTable, ...], index: int) -> str:
    """The shortest name that tells this table from the others."""
    table = tables[index]
    namesakes = [each for each in tables if each.path.stem == table.path.stem]
    if len(namesakes) == 1:
        return table.path.stem
    if all(each.path == table.path for each in namesakes):
        return " ".join(filter(None, [table.sheet, table.well])) or table.path.stem
    return f"{table.path.resolve().parent.name}/{table.path.name}"


def _method(
    name: str,
    index: int,
    log: Log,
    values: FloatArray,
    settings: CompareSettings,
    unit: DepthUnit | None,
) -> Method:
    shift = 0.0 if index == NO_TABLE else settings.tables[index].shift
    scale = MM_PER_DEPTH_UNIT[log.depth_unit or unit or "m"] / MM_PER_DEPTH_UNIT[unit or "m"]
    return Method(name, index, (log.top + shift) * scale, (log.base + shift) * scale, values)


def _account(log: Log, found: list[Porosity]) -> InputRead:
    notes = [
        f"'{each.name}' has {counted(int(np.isfinite(each.fractions).sum()), 'value')} in "
        f"{'per cent' if each.unit == 'percent' else 'fractions'}, {each.basis}."
        for each in found
    ]
    if rest := [each.name for each in log.columns if each.name not in {p.name for p in found}]:
        notes.append(f"Columns not compared: {quoted(rest)}.")
    return log.input_read(*notes)


def _net_flags(logs: list[Log], settings: CompareSettings) -> tuple[int, Log, FloatArray]:
    """The log that marks net sand, with its place among the tables, and its marks."""
    paths = [table.path.resolve() for table in settings.tables]
    if not settings.net_log:
        sources = [(n, log) for n, log in enumerate(logs) if log.find("net")]
    elif (path := settings.net_log.resolve()) in paths:
        sources = [(paths.index(path), logs[paths.index(path)])]
    else:
        with chosen_with(None):
            sources = [(NO_TABLE, read_log(settings.net_log))]
    if len(sources) > 1:
        names = listed(log.path for _, log in sources)
        raise InputError(f"Several tables mark net sand ({names}). Choose one with --net-log.")
    index, log = sources[0] if sources else (NO_TABLE, None)
    if not log or not (column := log.find("net")):
        lack = f"{settings.net_log} has no" if settings.net_log else "No table has a"
        raise InputError(
            f"{lack} column 'net' to mark the net sand. Run rockct well-log, and give its log.csv "
            "with --net-log."
        )
    flags = column.values[np.isfinite(column.values)]
    if not np.isin(flags, (0, 1)).all():
        raise InputError(f"{log.path}: 'net' must be 1 in net sand and 0 elsewhere. Correct it.")
    if not flags.any():
        raise InputError(
            f"{log.path} marks no depth as net sand. Check the gamma-ray limits with which it "
            "was made, or compare at all depths."
        )
    return index, log, column.values


def _about_units(
    logs: list[Log], chosen: list[list[Porosity]], settings: CompareSettings
) -> list[str]:
    """Warn of a unit that was guessed and looks wrong, and of a given unit that was not used.

    Tight rock in per cent can pass for fractions until it is set beside another method.
    """
    found = [(log, each) for log, some in zip(logs, chosen, strict=False) for each in some]
    means = {each: abs(float(np.nanmean(each.fractions))) for _, each in found}
    warnings = []
    for log, each in found:
        others = [means[p] for at, p in found if at is not log and p.basis != "as was given"]
        is_guessed = each.unit == "fraction" and each.basis == "by its values"
        if is_guessed and others and means[each] > UNIT_SLIP_RATIO * max(others):
            warnings.append(
                f"{log.path.name}: '{each.name}' has no unit and is taken as fractions, but is "
                f"then over {UNIT_SLIP_RATIO:g} times the other methods. If it is in per cent, "
                f"give --porosity-unit '{log.path.name}=percent'."
            )
    if settings.porosity_unit and not any(each.basis == "as was given" for _, each in found):
        warnings.append(
            "porosity_unit was not used, since no column's unit is in doubt. To set that of one "
            f"file, give --porosity-unit FILE={settings.porosity_unit}."
        )
    return warnings
