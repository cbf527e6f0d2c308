"""Choose a table's depth column, or its top and base, and read them in their unit."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import COULD_BE_THOUSANDS, Row, quoted
from rockct.io.depth_logs.depth_units import DepthScale, find_depth_scale, stated_depth_scale
from rockct.io.depth_logs.table_layout import (
    Layout,
    Role,
    depth_role,
    holds_depth,
    name_parts,
    split_depth,
)
from rockct.io.results import SUMMARY
from rockct.io.tables import Table
from rockct.porosity.names import parse_interval
from rockct.volume import FloatArray

_OTHER_UNITS = {"yd", "yds", "yards", "fathom", "fathoms", "ms", "sec", "px", "pixels"}
_ENDS = re.compile(r"[\d.,]+")
_VERTICAL = {"tvd", "tvdss", "ss", "subsea", "vertical"}


@dataclass(frozen=True)
class DepthColumns:
    """A table's columns of depth.

    `top` and `base` are one column unless the table has intervals. `others` are not used.
    """

    top: int
    base: int
    others: list[int]


def choose_depth_columns(layout: Layout) -> DepthColumns | None:
    """Choose the depth, or the top and the base, among a table's columns.

    A measured depth comes before a vertical one, and the plainest name before the others.
    """
    found: dict[Role, list[int]] = {"depth": [], "top": [], "base": []}
    for n, column in enumerate(layout.columns):
        role = depth_role(f"{column.name} {column.unit}") if column.name else None
        if role not in ("top", "base"):
            role = depth_role(column.name)
        if role and any(holds_depth(cell := row.cell(n)) or cell[:1] == "=" for row in layout.body):
            found[role].append(n)
    points = sorted(found["depth"], key=lambda n: _rank(layout.columns[n].name))

    def distinct(n: int) -> int:
        return len({row.cell(n) for row in layout.body if holds_depth(row.cell(n))})

    # Beside the plugs' own depths, a top and a base that repeat are those of the core.
    if (
        found["top"]
        and found["base"]
        and not (points and distinct(points[0]) > distinct(found["top"][0]))
    ):
        top, base = found["top"][0], found["base"][0]
    elif single := points or found["top"]:
        top = base = single[0]
    else:
        return None
    others = sorted({n for each in found.values() for n in each} - {top, base})
    return DepthColumns(top, base, others)


def tell_depth_columns(table: Table, layout: Layout, chosen: DepthColumns) -> None:
    """Note which columns were taken as depths, with a warning if another was as likely."""
    top, base = (layout.columns[n].name for n in (chosen.top, chosen.base))
    if chosen.top != chosen.base:
        table.notes.append(f"Each row is an interval, from '{top}' to '{base}'.")
    else:
        table.notes.append(f"The depth is '{top}'.")
    others = [layout.columns[n].name for n in chosen.others]
    rivals = [name for name in others if depth_role(name) == "depth" and _rank(name) == _rank(top)]
    if (
        chosen.top == chosen.base
        and _rank(top) == _Rank(is_vertical=False, is_qualified=True)
        and rivals
    ):
        table.warn(
            f"'{top}' is taken as the depth, and not {quoted(rivals)}. To use another, name it "
            "just 'Depth', with its unit."
        )
    elif others:
        table.notes.append(f"Depths not used: {quoted(others)}.")


def read_depths(
    table: Table, layout: Layout, rows: Sequence[Row], chosen: DepthColumns
) -> tuple[FloatArray, FloatArray, DepthScale | None]:
    """Each row's top and base in the file's own numbers, and their unit if anything states it."""
    top_scale, base_scale = (_scale(table, layout, rows, n) for n in (chosen.top, chosen.base))
    top, base = _numbers(table, rows, chosen.top)
    if chosen.base != chosen.top:
        _, base = _numbers(table, rows, chosen.base)
        if top_scale and base_scale:
            base = base * base_scale.mm / top_scale.mm
        base = np.where(np.isnan(base), top, base)
    scale = top_scale or base_scale or _unit_in_title(layout) or _unit_of_our_own(table.path)
    return np.minimum(top, base), np.maximum(top, base), scale


class _Rank(NamedTuple):
    """Sorts the names of depths, with the one to prefer first."""

    is_vertical: bool
    is_qualified: bool


def _rank(name: str) -> _Rank:
    words = [word for word in name_parts(name) if not find_depth_scale(word)]
    return _Rank(bool(_VERTICAL.intersection(words)), len(words) > 1)


def _scale(table: Table, layout: Layout, rows: Sequence[Row], column: int) -> DepthScale | None:
    """The unit in the heading and in the cells, which must agree."""
    heading = layout.columns[column]
    words = name_parts(heading.name)
    unknown = " ".join(_OTHER_UNITS.intersection(words)) or heading.name.partition(",")[2]
    in_name = find_depth_scale(heading.name) or find_depth_scale(" ".join(words))
    scale = stated_depth_scale(heading.unit or unknown, table.path) or in_name
    if scale and in_name and f"({in_name.written})" in heading.name and scale.mm != in_name.mm:
        raise InputError(
            f"{table.path}: the heading of the depths gives both {in_name.written} and "
            f"{scale.written} as their unit. Remove the wrong one."
        )
    for row in rows:
        unit = split_depth(row.cell(column))[1]
        if unit and (own := find_depth_scale(unit)):
            scale = scale or own
            if own.mm != scale.mm:
                raise InputError(
                    f"{table.where(row, column)} is in {unit}, but the column is in "
                    f"{scale.written}. Give all its depths, and its heading, one unit."
                )
    return scale


def _numbers(table: Table, rows: Sequence[Row], column: int) -> tuple[FloatArray, FloatArray]:
    """The two ends of each cell in a column, which are equal unless it holds an interval."""

    def ends(row: Row) -> tuple[float, float]:
        text = split_depth(row.cell(column))[0]
        if not re.search(r"\d|^=", text):
            return np.nan, np.nan
        if parse_interval(text) and COULD_BE_THOUSANDS.fullmatch(_ENDS.findall(text)[0]):
            # The mark may group thousands, which only the whole table can tell.
            parts = (table.number(row, column, part) for part in _ENDS.findall(text))
            text = "-".join(f"{part:.15g}" for part in parts)
        return parse_interval(text) or (table.number(row, column, text),) * 2

    top, base = np.reshape([ends(row) for row in rows], (-1, 2)).T
    return top, base


def _unit_in_title(layout: Layout) -> DepthScale | None:
    for row in layout.title:
        said = re.search(
            r"\bdepths?\W+(?:units?|(?:are )?in)\W+(\w+)", " ".join(row.filled), re.IGNORECASE
        )
        if said and (scale := find_depth_scale(said[1])):
            return scale
    return None


def _unit_of_our_own(path: Path) -> DepthScale | None:
    """The unit of a table that RockCT wrote, from the summary beside it."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((path.parent / SUMMARY).read_text(encoding="utf-8"))
        if path.name in summary["files"]:
            return find_depth_scale(summary["depth_unit"] or "")
    return None
