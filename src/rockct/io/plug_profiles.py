"""Read saturation and porosity along a plug from a laboratory's tables."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import counted, looks_like_number
from rockct.io.flood_logs import POSITION, names_share
from rockct.io.lab_table import (
    SATURATION,
    SPREAD,
    Fluid,
    LabTable,
    Words,
    fluid_in,
    mean_at_each,
    read_lab_table,
    words_of,
)
from rockct.io.lab_times import FloodClock, in_minutes, read_minutes, time_column
from rockct.io.lab_units import MINUTES_PER_UNIT, MM_PER_UNIT, unit_in
from rockct.io.tables import Table
from rockct.relperm.experiment import AlongPlug
from rockct.volume import FloatArray

POROSITY = frozenset({"porosity", "phi", "poro", "por", "porosidad", "\N{GREEK SMALL LETTER PHI}"})
RELATIVE = frozenset({"dimensionless", "normalised", "normalized", "relative", "xd"})
STEP = frozenset({"step", "stage"})
LEAST_WIDE_COLUMNS = 2
LEAST_POSITIONS = 3

ScanLabel = Literal["minutes", "step", "water", "oil", "gas"]
"""What tells scans apart: the time, the steady step from 1, or a fluid's share of the rate."""

_NUMBER_IN_HEADING = re.compile(
    r"(?:(?<![^\W_])-)?(?<![\d.,])(?<!co)(?<!\bn)\d+(?:[.,]\d+)?", re.IGNORECASE
)
"""The 2 of CO2 and N2 is no such number, and the hyphen of 'Sw-30' is no sign."""
_TIME_IN_PARTS = re.compile(
    r"\d *(?:d|days?|h|hrs?|hours?|m|mins?)[ _]*\d|(?<![a-z\d])(?<!scan_)\d+_\d+ *[a-z]+\W*$"
)
"""Neither '1h30min' nor 'Sw_0_5h' has the time as its last number."""


@dataclass(frozen=True)
class ProfileTable:
    """Saturation profiles, with one entry in each array for each point of each scan.

    `fluid` is None if the table does not name it.
    """

    labelled_by: ScanLabel
    label: FloatArray
    position_mm: FloatArray
    saturation: FloatArray
    fluid: Fluid | None
    table: Table


def read_profile_table(path: Path, length_mm: float, clock: FloodClock | None) -> ProfileTable:
    """Read a row for each point, a column for each scan, or a row for each scan.

    Without a `clock` the flood is steady, and its scans are labelled by their steps.
    """
    lab = read_lab_table(path, lambda lab: _is_long(lab) or _is_wide(lab))
    if _is_long(lab):
        found = _read_long(lab, length_mm, clock)
    elif _is_wide(lab):
        found = _read_wide(lab, length_mm, clock)
    elif lab.columns(_names_position):
        raise lab.lacks("saturation with a time", "'minutes', 'position_mm' and 'so'")
    else:
        raise lab.lacks("position", "'position_mm' or 'Distance from inlet (cm)'")
    known = np.isfinite(found.label + found.position_mm + found.saturation)
    if len(np.unique(found.position_mm[known])) < LEAST_POSITIONS:
        raise InputError(f"{path} needs saturations at {LEAST_POSITIONS} positions or more.")
    if left := int(np.count_nonzero(~known)):
        lab.table.notes.append(f"Left out: {counted(left, 'point')} with a value missing.")
    label, position_mm = found.label[known], found.position_mm[known]
    order = np.lexsort((position_mm, label))
    return ProfileTable(
        found.labelled_by,
        label[order],
        position_mm[order],
        found.saturation[known][order],
        found.fluid,
        lab.table,
    )


def read_porosity_table(path: Path, length_mm: float) -> tuple[AlongPlug, Table]:
    """The porosity by rising position, and the table with its notes."""
    lab = read_lab_table(path, lambda lab: lab.columns(_names_porosity))
    if not (columns := lab.columns(_names_porosity)):
        raise lab.lacks("porosity", "'porosity' or 'Porosity (%)'")
    if not lab.columns(_names_position):
        raise lab.lacks("position", "'position_mm' or 'Distance from inlet (cm)'")
    position_mm, porosity = _positions_mm(lab, length_mm), lab.fractions(columns[:1])[:, 0]
    known = np.isfinite(position_mm + porosity)
    if not known.any() or not np.all((porosity[known] > 0) & (porosity[known] < 1)):
        raise InputError(f"{path}: every porosity must be above 0 and below 1, or 100 %.")
    lab.table.notes.append(f"'{lab.names[columns[0]]}' is the porosity.")
    return AlongPlug(*mean_at_each(position_mm[known], porosity[known])), lab.table


def _names_position(words: Words) -> bool:
    is_length = words & {"length", "depth", "location"} or words <= MM_PER_UNIT.keys()
    return bool(words and (words & (POSITION | {"xd"}) or is_length))


def _names_porosity(words: Words) -> bool:
    return bool(words & POROSITY and not words & SPREAD)


def _names_saturation(words: Words) -> bool:
    return bool(words & SATURATION and not words & SPREAD)


def _label_columns(lab: LabTable) -> list[int]:
    return lab.columns(lambda words: words & STEP) or lab.columns(names_share)


def _is_long(lab: LabTable) -> bool:
    """Whether the table has a row for each point of each scan."""
    has_label = time_column(lab) is not None or _label_columns(lab)
    saturations = set(lab.columns(_names_saturation)) - set(_numbered(lab))
    return bool(has_label and set(lab.columns(_names_position)) - saturations and saturations)


def _is_wide(lab: LabTable) -> bool:
    """Whether the table has a column for each scan, or for each position."""
    numbered = _numbered(lab)
    axes = {*lab.columns(_names_position), time_column(lab)} - {None, *numbered}
    return len(numbered) >= LEAST_WIDE_COLUMNS and bool(axes)


def _numbered(lab: LabTable) -> dict[int, str]:
    """The columns that are headed by a time or a position, each with that number."""
    found = {}
    for column, name in enumerate(lab.names):
        numbers = [name] if looks_like_number(name) else _NUMBER_IN_HEADING.findall(name)
        if numbers and not lab.words[column] & (SPREAD | POROSITY):
            found[column] = numbers[-1]
    return found


def _read_long(lab: LabTable, length_mm: float, clock: FloodClock | None) -> ProfileTable:
    saturations = lab.columns(_names_saturation)
    column = next((n for n in saturations if fluid_in(lab.words[n])), saturations[0])
    lab.table.notes.append(f"'{lab.names[column]}' is the saturation.")
    labelled_by: ScanLabel
    if clock and time_column(lab) is not None:
        labelled_by, label = "minutes", read_minutes(lab, clock)
    elif not (labels := _label_columns(lab)):
        raise lab.lacks("steady steps", "'water_fraction' or 'step', or give [[stages]] with times")
    elif names_share(lab.words[labels[0]]) and (fluid := fluid_in(lab.words[labels[0]])):
        labelled_by, label = fluid, lab.fractions(labels[:1])[:, 0]
    else:
        labelled_by, label = "step", lab.numbers(labels[0])
    return ProfileTable(
        labelled_by,
        label,
        _positions_mm(lab, length_mm),
        lab.fractions([column])[:, 0],
        fluid_in(lab.words[column]) or _fluid_elsewhere(lab),
        lab.table,
    )


def _read_wide(lab: LabTable, length_mm: float, clock: FloodClock | None) -> ProfileTable:
    table, numbered = lab.table, _numbered(lab)
    headed = np.array([float(text.replace(",", ".")) for text in numbered.values()])
    headings = [words_of(_NUMBER_IN_HEADING.sub(" ", lab.names[column])) for column in numbered]
    if len({fluid_in(words & SATURATION) for words in headings} - {None}) > 1:
        raise InputError(f"{table.path} has columns of several saturations. Keep one fluid's.")
    words = frozenset().union(*headings)
    saturation = lab.fractions(list(numbered))
    by_position = [n for n in lab.columns(_names_position) if n not in numbered]
    labelled_by: ScanLabel = "minutes"
    if by_position and (time_column(lab) is None or time_column(lab) in (*numbered, *by_position)):
        table.notes.append("Each column is a scan, and each row a position.")
        if words & STEP:
            labelled_by = "step"
        elif not clock or words & {"fw", "fraction"}:
            labelled_by = "water"
            headed = headed / 100 if headed.max() > 1 else headed
        else:
            headed = _headed_minutes(lab, headed, headings, clock)
        label, position_mm = np.meshgrid(headed, _positions_mm(lab, length_mm))
    elif clock:
        table.notes.append("Each row is a scan, and each column a position.")
        headed = _in_mm(table, "in the headings", headed, words, length_mm)
        position_mm, label = np.meshgrid(headed, read_minutes(lab, clock))
    else:
        raise InputError(f"{table.path} has times, so the case needs [[stages]] with times too.")
    fluid = fluid_in(words & SATURATION) or _fluid_elsewhere(lab)
    return ProfileTable(
        labelled_by, label.ravel(), position_mm.ravel(), saturation.ravel(), fluid, table
    )


def _headed_minutes(
    lab: LabTable, times: FloatArray, headings: list[Words], clock: FloodClock
) -> FloatArray:
    """The minutes of the scans that head the columns.

    Each heading may have its own unit, as '30 min' and '2 h' have.
    """
    is_in_parts = any(":" in name or _TIME_IN_PARTS.search(name.lower()) for name in lab.names[1:])
    if is_in_parts or any("pv" in words for words in headings):
        raise InputError(f"{lab.table.path}: head each scan with its time, as in '30 min'.")
    units = [unit_in(words, MINUTES_PER_UNIT) for words in headings]
    named = {MINUTES_PER_UNIT[unit] for unit in units if unit}
    if not named:
        corner = unit_in(lab.words[0], MINUTES_PER_UNIT)
        return in_minutes(lab.table, "in the headings", times, corner, clock)
    bare = [time for time, unit in zip(times, units, strict=True) if time != 0 and not unit]
    if bare and len(named) > 1:
        raise InputError(
            f"{lab.table.path}: the scan at {bare[0]:g} has no unit of time, or two, and the "
            "others differ in theirs. Head each scan with its time, as in '30 min'."
        )
    if bare:
        lab.table.warn(f"The scan at {bare[0]:g} was taken to be in the others' unit of time.")
    lab.table.notes.append("The times and their units are in the headings.")
    factors = [MINUTES_PER_UNIT[unit] if unit else min(named) for unit in units]
    return np.multiply(times, factors, dtype=float)


def _fluid_elsewhere(lab: LabTable) -> Fluid | None:
    """The fluid that the table's corner, its title or its file's name gives the saturation of."""
    for text in (lab.names[0], lab.title, lab.table.path.stem):
        named = re.findall(
            r"\bs[wog]\b|(?:water|brine|oil|gas) saturation", text.lower().replace("_", " ")
        )
        if fluid := fluid_in(words_of(" ".join(named))):
            return fluid
    return None


def _positions_mm(lab: LabTable, length_mm: float) -> FloatArray:
    columns = lab.columns(_names_position)
    column = next((n for n in columns if unit_in(lab.words[n], MM_PER_UNIT)), columns[0])
    words, name = lab.words[column], f"'{lab.names[column]}'"
    position_mm = _in_mm(lab.table, name, lab.numbers(column), words, length_mm)
    if "outlet" in words and "inlet" not in words:
        lab.table.notes.append("It is measured from the outlet, and was turned round.")
        return length_mm - position_mm
    return position_mm


def _in_mm(
    table: Table, name: str, positions: FloatArray, words: Words, length_mm: float
) -> FloatArray:
    """Convert positions to mm.

    Without a unit, that is taken in which the positions best span the plug.
    """
    if unit := unit_in(words, MM_PER_UNIT):
        table.notes.append(f"The position is {name}, in {unit}.")
        return positions * MM_PER_UNIT[unit]
    if words & RELATIVE or {"x", "l"} <= words:
        table.notes.append(f"The position is {name}, in lengths of the plug.")
        return positions * length_mm
    known = positions[np.isfinite(positions)]
    span = float(np.ptp(known)) if known.size else 0.0
    if span == 0:
        return positions
    units = {"mm": 1.0, "cm": 10.0, "inches": 25.4, "m": 1e3, "lengths of the plug": length_mm}
    unit = min(units, key=lambda each: abs(math.log(span * units[each] / length_mm)))
    table.warn(
        f"No unit is given for the position, {name}. It was taken in {unit}, so that it spans "
        f"{span * units[unit]:.4g} mm of a plug of {length_mm:.4g}."
    )
    return positions * units[unit]
