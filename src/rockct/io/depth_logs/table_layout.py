"""Find the heading of a table of depths, and the rows of data under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rockct.errors import InputError
from rockct.io.cells import Row, counted, lines_of, looks_like_number
from rockct.io.depth_logs.depth_units import find_depth_scale
from rockct.io.headings import Heading, column_headings, heads, is_caption, is_unit, is_units_row
from rockct.io.tables import Table, plain_words
from rockct.porosity.names import parse_interval

Role = Literal["depth", "top", "base"]
MOST_HEADING_ROWS = 6
"""The most rows of a heading above the one that names the depth, and from it downward."""
ROWS_SOUGHT_FOR_DEPTH = 30
"""How far under a heading its first depth may stand."""

_DEPTH = re.compile(
    r"\w*depths?(m|ft|md)?|dept|dep|tvd(ss)?|mbsf|prof|profundi\w+|profondeur|profondita|\w*tiefe|"
    r"teufe|\w*diepte|dybde|dyp|kedalaman|глубин\w*|\w*深度\w*|井深\w*"
)
_NO_DEPTH = re.compile(
    r"reference|ref|datum|units?|shift|correction|error|difference|diff|water|offset|investigation"
)
_ENDS: dict[Role, re.Pattern[str]] = {
    "top": re.compile(r"top|tope|techo|topo|from|desde|start|upper|von|от|кровл\w+|顶深|顶界\w*"),
    "base": re.compile(r"base|bottom|bot|btm|to|hasta|end|lower|bis|до|подошв\w+|底深|底界\w*"),
}
_FILLER = re.compile(r"d|z|of|de|del|sample|core|plug|interval|intervalo|muestra|md|интервал\w*")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]+\.?|')")


@dataclass(frozen=True)
class Layout:
    """The parts of a table. `body` is all that follows the heading, with notes and summaries."""

    title: Sequence[Row]
    heading: Sequence[Row]
    columns: list[Heading]
    body: Sequence[Row]


def name_parts(name: str) -> list[str]:
    """The words of a name, those that are run together as in CoreDepth among them."""
    return plain_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))


def depth_role(name: str) -> Role | None:
    """Whether a name is that of a depth, or of an interval's top or base."""
    words = name_parts(name)
    if not words or name.endswith(":") or any(map(_NO_DEPTH.fullmatch, words)):
        return None
    rest = [word for word in words if not (_FILLER.fullmatch(word) or find_depth_scale(word))]
    # After another name, md is millidarcies.
    is_depth = any(map(_DEPTH.fullmatch, words)) or (
        "md" in words and "mD" not in name and set(rest) <= {"rkb", "kb", "rt", "log"}
    )
    for role, pattern in _ENDS.items():
        if any(map(pattern.fullmatch, words)) and (is_depth or len(rest) == 1):
            return role
    return "depth" if is_depth else None


def split_depth(cell: str) -> tuple[str, str]:
    """A cell such as `1387.75 m` as its number or interval, and its unit."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and find_depth_scale(match[2]) else (cell, "")


def holds_depth(cell: str) -> bool:
    text = split_depth(cell)[0]
    return looks_like_number(text) or parse_interval(text) is not None


def find_layout(table: Table) -> Layout | None:
    """The first heading that names a depth and has depths under that name."""
    rows = table.rows
    for n, row in enumerate(rows):
        if not (places := _depth_places(row)):
            continue
        below = range(n + 1, min(n + ROWS_SOUGHT_FOR_DEPTH, len(rows)))
        starts = (m for at in places for m in below if _starts_data(rows[m], at))
        first = next(starts, None)
        if first is not None and not _is_outranked(row, rows[n + 1 : first]):
            return _layout(rows, n, first)
    return None


def is_heading(row: Row) -> bool:
    return len(set(row.filled)) > 1 and bool(_depth_places(row))


def data_rows(table: Table, layout: Layout, depth_at: int) -> list[Row]:
    """The rows with a depth or a number. A second heading must repeat the first."""
    known = {row.cells for row in layout.heading}
    rows, text = [], []
    for row in layout.body:
        is_data = row.number_count or holds_depth(row.cell(depth_at))
        if not holds_depth(row.cell(depth_at)) and row.cells not in known and _heads_more(row):
            later = [each for each in layout.body if each.line > row.line]
            if any(holds_depth(each.cell(at)) for each in later for at in _depth_places(row)):
                raise InputError(
                    f"{table.path}, line {row.line}: a second table starts here, with another "
                    "heading. Keep each table in a file or a sheet of its own."
                )
        if is_data and row.cells not in known:
            rows.append(row)
        elif is_units_row(row) and row.cells not in known and _changes_unit(row, layout, depth_at):
            raise InputError(
                f"{table.where(row, depth_at)} changes the unit of depth within the table. Keep "
                "each part in a file or a sheet of its own."
            )
        else:
            text.append(row)
    if text:
        table.notes.append(f"Left out: {counted(len(text), 'row')} of text ({lines_of(text)}).")
    return rows


def _heads_more(row: Row) -> bool:
    return not row.number_count and is_heading(row)


def _changes_unit(row: Row, layout: Layout, depth_at: int) -> bool:
    return is_unit(row.cell(depth_at)) and row.cell(depth_at) != layout.columns[depth_at].unit


def _depth_places(row: Row) -> list[int]:
    if 2 * row.number_count >= len(row.filled):
        return []
    places = [n for n, cell in enumerate(row.cells) if cell and _names_depth(cell)]
    if sum(map(is_unit, row.filled)) > 1:  # among other units, md is a permeability's
        return [n for n in places if plain_words(row.cells[n]) != ["md"]]
    return places


def _names_depth(cell: str) -> bool:
    return bool(depth_role(cell) or depth_role(re.sub(r"\s*[(\[].*", "", cell)))


def _starts_data(row: Row, depth_at: int) -> bool:
    return holds_depth(row.cell(depth_at)) or row.cell(depth_at).startswith("=")


def _is_outranked(upper: Row, between: Sequence[Row]) -> bool:
    """Whether a row between this one and the data is the likelier heading.

    A title may speak of depth too, and a block of statistics may have the table's heading.
    """
    for n, row in enumerate(between):
        is_fuller = len(set(row.filled)) > len(set(upper.filled))
        if _depth_places(row) and (is_fuller or any(each.number_count for each in between[:n])):
            return True
    return False


def _layout(rows: Sequence[Row], named: int, first: int) -> Layout:
    start, end = named, named + 1
    while start and named - start < MOST_HEADING_ROWS and heads(rows[start - 1], rows[start]):
        start -= 1
    for n in range(named + 1, min(first, named + MOST_HEADING_ROWS)):
        row = rows[n]
        is_label = is_caption(row, rows[named]) or ":" in row.filled[0]
        if not row.number_count and (is_units_row(row) or not is_label):
            end = n + 1
    heading = list(rows[start:end])
    # Some forms number their columns 1, 2, 3 in a row under the heading.
    numbering = [str(n) for n in range(1, len(rows[named].filled) + 1)]
    if len(numbering) > 3 and rows[end].filled[: len(numbering)] == numbering:
        end += 1
    columns = column_headings(heading)
    return Layout(rows[:start], heading, columns, rows[end:])
