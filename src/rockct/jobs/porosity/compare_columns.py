"""Choose the porosities of a table, and settle their unit."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import counted, quoted
from rockct.io.depth_logs.log import Column, Log, name_words
from rockct.io.depth_logs.named import named_column, rejoined
from rockct.io.depth_logs.porosity import (
    has_other_unit,
    is_label,
    is_other_quantity,
    is_porosity,
    is_unusually_porous,
    odd_values,
    stated_unit,
)
from rockct.jobs.porosity.compare_settings import CompareSettings, CompareTable, ValueUnit
from rockct.rounding import shown_beyond
from rockct.volume import FloatArray
from rockct.words import listed

MOST_COLUMNS_OF_METHODS = 5
"""A table with more columns is a laboratory's or a logger's, and not one of methods."""
MOST_RATIO_OF_MEANS = 3.0
"""A column of unknown name is a porosity only if its mean is within this factor of a known one."""
LEAST_POROSITY, MOST_POROSITY = -0.5, 1.0
"""What is possible, as fractions. A log's porosity is negative in heavy minerals."""
HIGHEST_FRACTION = 1.5
"""A column that reaches beyond this is in per cent, whatever its heading says."""
HIGH_QUANTILE = 0.9
"""A column is judged by this quantile and not by its maximum, which one slip could set."""
MOST_NAMES_OFFERED = 30


@dataclass(frozen=True, eq=False)
class Porosity:
    """One column of porosities, as fractions.

    `unit` is the one that it had in its file, and `basis` says how that is known.
    """

    name: str
    fractions: FloatArray
    unit: ValueUnit
    basis: str


def porosities(log: Log, table: CompareTable, settings: CompareSettings) -> list[Porosity]:
    """Choose a table's porosities: the columns that are named, or else those that look like them.

    Doubts are added to the log's warnings.
    """
    if table.columns:
        columns = [
            named_column(log, name) or log.column(name) for name in rejoined(table.columns, [log])
        ]
    else:
        columns = [found for name in settings.columns if (found := named_column(log, name))]
    columns = columns or _recognised(log)
    filled = [column for column in columns if np.isfinite(column.values).any()]
    if not filled:
        raise InputError(_why_none(log, columns))
    return [_porosity(log, column, table, settings) for column in dict.fromkeys(filled)]


def _recognised(log: Log) -> list[Column]:
    """Find the porosities by their names and, in a small table of methods, by their values."""
    known = [log.column(each.name) for each in log.columns if is_porosity(each)]
    rest = [each for each in log.columns if not is_porosity(each) and not is_label(each)]
    unknown = [each for each in rest if not is_other_quantity(each) and _mean(each) > 0]
    is_of_methods = (
        len(log.columns) <= MOST_COLUMNS_OF_METHODS
        and log.path.suffix.lower() not in (".las", ".dlis")
        and not any(name_words(each.name) == ["porosity"] for each in known)
        and not (known and any(map(is_other_quantity, rest)))
    )
    means = [mean for each in known if (mean := _mean(each)) > 0]

    def has_like_mean(column: Column) -> bool:
        ratios = [_mean(column) / mean for mean in means]
        return not means or any(1 / MOST_RATIO_OF_MEANS < r < MOST_RATIO_OF_MEANS for r in ratios)

    guessed = []
    if is_of_methods:
        guessed = [each for each in unknown if _mean(each) < 1 and has_like_mean(each)]
    if guessed:
        log.warnings.append(
            f"{log.path.name}: {listed(each.name for each in guessed)} may be no porosity: the "
            "name does not say, but the values fit. To be sure, choose with --columns."
        )
    return [each for each in log.columns if each in known or each in guessed]


def _high(column: Column) -> float:
    known = column.values[np.isfinite(column.values)]
    return float(np.quantile(known, HIGH_QUANTILE)) if known.size else 0.0


def _mean(column: Column) -> float:
    """A column's mean as a fraction, or 0 if it is empty."""
    known = column.values[np.isfinite(column.values)]
    is_percent = stated_unit(column) == "percent" or _high(column) > 1
    return float(known.mean()) / (100 if is_percent else 1) if known.size else 0.0


def _why_none(log: Log, empty: list[Column]) -> str:
    hidden = "".join(f" {note}" for note in log.notes if "hidden" in note)
    if empty:
        return (
            f"{log.path}: the column '{empty[0].name}' has no values. Fill it in, or choose "
            f"another with --columns.{hidden}"
        )
    names = [
        each.name
        for each in log.columns
        if np.isfinite(each.values).any() and not has_other_unit(each)
    ]
    if not names:
        return f"{log.path} has no column of numbers that could be a porosity. Add one.{hidden}"
    return (
        f"{log.path} has no porosity values under a usual name. If one of these is a porosity, "
        f"choose it with --columns: {quoted(names, MOST_NAMES_OFFERED)}.{hidden}"
    )


def _porosity(log: Log, column: Column, table: CompareTable, settings: CompareSettings) -> Porosity:
    """Bring a column to fractions, and leave out the values that no porosity can have."""
    where = f"{log.path.name}: '{column.name}'"
    if has_other_unit(column) and not table.unit:
        raise InputError(
            f"{where} is in {column.unit}, and so is no porosity. Choose another with --columns."
        )
    unit, basis, doubt = _unit(column)
    if given := table.unit or (settings.porosity_unit if doubt else None):
        unit, basis = given, "as was given"
    elif doubt:
        other = "fraction" if unit == "percent" else "percent"
        log.warnings.append(f"{where} {doubt} If that is wrong, give --porosity-unit {other}.")
    fractions = column.values / (100 if unit == "percent" else 1)
    is_impossible = (fractions < LEAST_POROSITY) | (fractions > MOST_POROSITY)
    if is_impossible.sum() == np.isfinite(fractions).sum():
        raise InputError(
            f"{where} is no porosity in {'per cent' if unit == 'percent' else 'fractions'}. "
            "Check its unit, or choose another with --columns."
        )
    if is_impossible.any():
        log.warnings.append(
            f"{where} has {counted(int(is_impossible.sum()), 'value')} that cannot be porosities, "
            "and are left out."
        )
    fractions = np.where(is_impossible, np.nan, fractions)
    log.warnings.extend(f"{where} {doubt}" for doubt in odd_values(fractions, unit))
    return Porosity(column.name, fractions, unit, basis)


def _unit(column: Column) -> tuple[ValueUnit, str, str]:
    """The unit, how it is known, and any reason to doubt it."""
    stated, high = stated_unit(column), _high(column)
    if stated == "fraction" and high > HIGHEST_FRACTION:
        reach = shown_beyond(high, ".3g", HIGHEST_FRACTION)
        doubt = f"is headed as fractions, but reaches {reach}, and so is taken in per cent."
        return "percent", "by its values, against its heading", doubt
    if stated == "percent" and not is_unusually_porous(column.values) and high < 1:
        doubt = "is taken in per cent, as its heading says, though its values look like fractions."
        return stated, "as the file says", doubt
    if stated:
        return stated, "as the file says", ""
    if high > 1:
        return "percent", "by its values", ""
    if is_unusually_porous(column.values):
        doubt = (
            f"has no unit and is taken as fractions, which makes the rock "
            f"{np.nanmean(column.values):.0%} pores. Tight rock in per cent has such numbers too."
        )
        return "fraction", "by its values", doubt
    return "fraction", "by its values", ""
