"""Read a table of the depths of a well's sections, and find a section in it by name."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import Row, looks_like_number
from rockct.io.depth_logs.depth_units import DepthScale, find_depth_scale
from rockct.io.tables import Table, plain_words, read_table
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit

TOP_WORDS = {"top", "from", "start", "upper", "tope", "topo", "desde"}
BASE_WORDS = {"base", "bottom", "bot", "to", "end", "lower", "hasta"}
NAME_WORDS = (
    "section",
    "seccion",
    "name",
    "folder",
    "file",
    "scan",
    "tray",
    "sample",
    "id",
    "core",
)
"""The likeliest first."""
NOT_A_NAME = {"length", "well", "date", "diameter"}
NO_UNIT = {"depth", "md", "of", "in", "driller", "drillers", "s", "measured", "profundidad"}
"""Other words that a depth's heading may hold."""
_ENERGY = re.compile(r"\d+[ _-]*(?:kvp?|kev)(?![a-z])|(?<![a-z])(?:high|low)(?![a-z])")
_DEPTHS = re.compile(r"(?<=\d)[ _^]+\d{3,}(?:[.,]\d+)? *(?:ft|')? *[-_] *\d{3,}.*")


@dataclass(frozen=True)
class SectionDepth:
    """Where one section lies in the well, in the unit that was asked for."""

    name: str
    top: float
    base: float | None


@dataclass(frozen=True, eq=False)
class SectionDepths:
    """A table's sections, and how it was read."""

    rows: Mapping[tuple[str, ...], SectionDepth]
    account: InputRead
    warnings: tuple[str, ...]

    def of(self, name: str) -> SectionDepth | None:
        """The section of this name, if the table lists it.

        Case, separators, leading zeros, and an energy or depths in the name do not matter.
        """
        return self.rows.get(_key(name)) or self.rows.get(_key(_DEPTHS.sub("", name)))


def read_section_depths(path: Path, unit: DepthUnit) -> SectionDepths:
    """Read the name, the top and any base of each section, with the depths in `unit`.

    Depths whose headings give no unit are taken to be in `unit` already.
    """
    table = read_table(path, fits=_heading)
    heading = _heading(table)
    top = _column(heading, TOP_WORDS) if heading else None
    if not heading or top is None:
        raise InputError(
            f"{path} has no column of top depths. Head its columns 'section', 'top (m)' and "
            "'base (m)', or likewise in ft."
        )
    base = _column(heading, BASE_WORDS)
    depths = [top] if base is None else [top, base]
    names = _name_columns(path, heading, depths)
    body = [row for row in table.rows if row.line > heading.line]
    has_units = body and not any(looks_like_number(body[0].cell(each)) for each in depths)
    units = body.pop(0) if has_units and not body[0].cell(names[0]).strip("-") else None
    stated = [_unit(path, heading, units, column) for column in depths]
    taken = [each or next(filter(None, stated), DepthScale(unit)) for each in stated]
    scales = [each.mm / MM_PER_DEPTH_UNIT[unit] for each in taken]
    rows, lacking = _rows(table, body, names, dict(zip(depths, scales, strict=True)))

    headings = ", ".join(f"'{heading.cells[column]}'" for column in [*names, *depths])
    table.notes.append(f"The depths of {len(rows)} sections, from the columns {headings}.")
    if any(stated):
        table.notes.append(taken[0].note)
    else:
        table.warn(
            f"It gives no unit, so its depths were taken to be in {unit}. If they are not, put the "
            "unit in its headings."
        )
    if lacking:
        table.notes.append(f"Rows with no name or top were left out: lines {', '.join(lacking)}.")
    return SectionDepths(rows, table.input_read(), tuple(table.warnings))


def _heading(table: Table) -> Row | None:
    return next((row for row in table.rows if _column(row, TOP_WORDS) is not None), None)


def _rows(
    table: Table, body: list[Row], names: list[int], scales: Mapping[int, float]
) -> tuple[dict[tuple[str, ...], SectionDepth], list[str]]:
    """The sections by key, and the lines that were left out."""
    rows: dict[tuple[str, ...], SectionDepth] = {}
    lacking = []
    for row in body:
        cells = [row.cell(column) for column in names]
        name = cells[0] if len(cells) == 1 else f"C{cells[0]}T{cells[1]}"
        top, *rest = (round(table.number(row, at) * scale, 6) for at, scale in scales.items())
        if not all(cells) or math.isnan(top):
            lacking.append(str(row.line))
            continue
        base = next((depth for depth in rest if not math.isnan(depth)), None)
        where = f"{table.path}, line {row.line}"
        if base is not None and base <= top:
            raise InputError(f"{where}: the base of {name} is not below its top. Correct it.")
        if _key(name) in rows:
            raise InputError(f"{where}: {name} is listed twice. Give each section one row.")
        rows[_key(name)] = SectionDepth(name, top, base)
    if not rows:
        raise InputError(f"{table.path} lists no section with its top. Give each a row.")
    return rows, lacking


def _column(row: Row, words: set[str]) -> int | None:
    """The first such column, or the first that says 'depth' if several are such."""
    found = [index for index, cell in enumerate(row.cells) if words & set(_words(cell))]
    found.sort(key=lambda index: "depth" not in _words(row.cells[index]))
    # A title is no row of headings.
    return found[0] if found and sum(map(bool, row.cells)) > 1 else None


def _name_columns(path: Path, heading: Row, depths: list[int]) -> list[int]:
    """One column, or those of the core and the tray, which make a name such as C2T03."""
    words = {index: set(_words(cell)) for index, cell in enumerate(heading.cells)}
    free = [index for index in words if index not in depths and not words[index] & NOT_A_NAME]
    by_word = {
        word: index for word in NAME_WORDS for index in reversed(free) if word in words[index]
    }
    if by_word.keys() == {"core", "tray"} and by_word["core"] != by_word["tray"]:
        return [by_word["core"], by_word["tray"]]
    if not free:
        raise InputError(f"{path} has no column of names. Add one, headed 'section'.")
    return [next(iter(by_word.values()), free[0])]


def _unit(path: Path, heading: Row, units: Row | None, column: int) -> DepthScale | None:
    text = f"{heading.cells[column]} {units.cell(column) if units else ''}".strip()
    words = _words(text)
    if known := find_depth_scale(" ".join(words)):
        return known
    if set(words) - TOP_WORDS - BASE_WORDS - NO_UNIT - set(NAME_WORDS):
        raise InputError(
            f"{path}: the unit of '{text}' is not known. Head the column like 'top (m)' or "
            "'base (ft)'."
        )
    return None


def _words(text: str) -> list[str]:
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


def _key(name: str) -> tuple[str, ...]:
    """A section's name as its runs of letters and of digits, without any energy."""
    text = _ENERGY.sub("", normalize("NFKC", name).casefold())
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", text))
