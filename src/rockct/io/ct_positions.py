"""Understand the first column of a table of CT numbers: a position, or a depth in the well."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import Row
from rockct.io.depth_logs.depth_units import find_depth_scale
from rockct.io.depth_logs.table_layout import depth_role, name_parts, split_depth
from rockct.io.headings import Heading
from rockct.io.tables import Table
from rockct.units import MM_PER_DEPTH_UNIT
from rockct.volume import FloatArray

LONGEST_SECTION_MM = 1100.0
"""Positions that start beyond this are not counted from the top of a section."""
FINEST_STEP_MM = 0.02
"""No scanner of whole core cuts thinner slices, so smaller steps are in another unit."""

_MICRONS = re.compile(r"um|microns?|micromet\w+|micras")
_COUNTS = re.compile(r"slices?|images?|imagen|cortes?|index|frame|n|no|nr|num\w*")
_LENGTHS = re.compile(r"pos\w*|location|distanc\w+|z|length|offset")


@dataclass(frozen=True, eq=False)
class Positions:
    """Where each row lies, in `mm` down from the top; and the top's depth, if the table has it."""

    mm: FloatArray
    top_mm: float | None = None


def read_positions(table: Table, rows: Sequence[Row], column: int, heading: Heading) -> Positions:
    """Read a column as distances from the section's top, noting how it was understood."""
    cells = [split_depth(row.cell(column)) for row in rows]
    units = {unit for _, unit in cells if unit}
    stated = {*units, heading.unit} - {""}
    if units and len({_unit(table, Heading("position", each))[1] for each in stated}) > 1:
        raise InputError(f"{table.path} has its positions in several units. Give them all in one.")
    unit, unit_mm = _unit(table, Heading(heading.name, min(units, default=heading.unit)))
    pairs = zip(rows, cells, strict=True)
    written = np.array([table.number(row, column, text) for row, (text, _) in pairs])
    _check_each_once(table, rows, written)
    mm, is_depth = written * unit_mm, depth_role(heading.name) is not None
    called = f"'{heading.name}'" if heading.name else "the first column"
    if not unit:
        _check_millimetres(table, mm, called, is_depth)
    table.notes.append(f"Positions are from {called}, in {unit or 'mm, since no unit is given'}.")

    is_falling = len(mm) > 1 and bool(np.all(np.diff(mm) < 0))
    if is_falling and mm.min() < 0:
        table.notes.append("They fall below 0, and are counted from the first row as the top.")
        return Positions(mm[0] - mm)
    start = float(mm.min())
    is_on_wells_scale = unit_mm >= MM_PER_DEPTH_UNIT["ft"] or start > LONGEST_SECTION_MM
    if is_depth and start > 0 and is_on_wells_scale:
        table.notes.append(f"They are depths in the well, from {written.min():.10g} {unit}.")
        return Positions(mm - start, start)
    if is_falling and start > 0:
        table.warn("The positions fall, so the last row is the top. If not, use --reverse.")
    if not 0 <= start <= LONGEST_SECTION_MM:
        table.notes.append("They are the scanner's own, and are counted from the least as the top.")
        return Positions(mm - start)
    if len(mm) > 1 and start > 2 * np.median(np.diff(np.sort(mm))):
        table.warn(
            f"The positions start at {start:.10g} mm, so the log starts that far below the top. "
            "If the table starts at the top, count its positions from 0."
        )
    return Positions(mm)


def _unit(table: Table, heading: Heading) -> tuple[str, float]:
    """The unit as written, if any is, and its length in mm."""
    words = name_parts(f"{heading.name} {heading.unit}")
    if any(map(_MICRONS.fullmatch, words)):
        return "\N{MICRO SIGN}m", 0.001
    if scale := find_depth_scale(heading.unit or heading.name):
        return scale.written, scale.mm
    is_length = depth_role(heading.name) or any(map(_LENGTHS.fullmatch, words))
    if not is_length and any(map(_COUNTS.fullmatch, words)):
        raise InputError(
            f"{table.path}: '{heading.name}' counts the slices, and does not say where they lie. "
            "Replace each number by the slice's distance from the top, and head the column "
            "'position (mm)'."
        )
    if heading.unit:
        raise InputError(
            f"{table.path} gives its positions in '{heading.unit}', which is no unit of length "
            "that RockCT knows. Convert them to mm, and head the column 'position (mm)'."
        )
    return "", 1.0


def _check_millimetres(table: Table, mm: FloatArray, called: str, is_depth: bool) -> None:
    """Refuse positions without a unit that cannot be mm, and warn of slice numbers."""
    steps = np.diff(np.sort(mm))
    if (len(steps) and np.median(steps) < FINEST_STEP_MM) or (
        is_depth and mm.min() > LONGEST_SECTION_MM
    ):
        raise InputError(
            f"{table.path}: {called} runs from {mm.min():.10g} to {mm.max():.10g} with no unit, "
            "and does not look like mm along a section. Give its unit in a heading, such as "
            "'depth (m)' or 'depth (ft)'."
        )
    if len(steps) > 1 and np.all(steps == 1) and mm[0] == round(mm[0]):
        table.warn(
            "The positions step by 1 with no unit, and are taken as mm. If they are slice "
            "numbers, the depths are wrong: replace them by distances from the top."
        )


def _check_each_once(table: Table, rows: Sequence[Row], positions: FloatArray) -> None:
    lines: dict[float, int] = {}
    for row, position in zip(rows, positions.tolist(), strict=True):
        if np.isnan(position):
            raise InputError(
                f"{table.path}, line {row.line}: the position is missing. Fill it in, or delete "
                "the row."
            )
        if (earlier := lines.setdefault(position, row.line)) != row.line:
            raise InputError(
                f"{table.path}, line {row.line}: its position is on line {earlier} too. "
                "Keep one row for each slice, and one section in a table."
            )
