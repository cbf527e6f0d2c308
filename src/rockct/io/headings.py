"""Make one name and one unit for each column from a heading of one or several rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rockct.io.cells import Row, is_not_measured
from rockct.io.depth_logs.depth_units import find_depth_scale
from rockct.io.tables import plain_words

_UNIT = re.compile(
    r"(vol|wt|bv|pv)?[ .-]*%[ .]*(vol|wt|bv|pv|of \w+)?\.?|‰|ppm|p\.?u\.?|per ?cent|pct|porcentaje|"
    r"frac(tion|ción|cion)?\.?|dec(imal)?\.?|v/v\w*|unitless|д\. ?ед\.?|доли( ед\.?)?|"
    r"m?d|millidarc\w+|мд|[uμµ]m[2²]?|psi[ag]?|[mk]pa|bar|g?api|ohm\W?m|b/e|deg ?[cf]|°[cf]|"
    r"g|gr|kg|cc|ml|cm[3³]|(g|gm|gr|gms|kg|mg|lbs?|us|c?m[3³]|ft[3³]|cc|к?\u0433) ?/ ?\w+\^?3?|"
    r"k?g[ .]c?m-3",
    re.IGNORECASE,
)
_QUALIFIER = re.compile(
    r"from|to|top|base|bottom|desde|hasta|tope|от|до|ambient|nob|ncs|overburden|stress(ed)?|psig?|"
    r"\d+(psi)?|mpa|bar|at|hor|horiz|horizontal|vert|vertical|h|v|helium|he|air|klinkenberg|"
    r"grain|bulk|dry|wet|saturated|total|effective|oil|water|measured|ct|tc|lab"
)
"""Words that name no quantity by themselves, and so belong under the name to their left."""
_QUANTITY = re.compile(r"poros|permea|densi|satura|depth|profund|порист|глубин|孔隙", re.IGNORECASE)
_TITLE = re.compile(
    r"(well|pozo|company|client|operator|field|campo|date|fecha|project|location|table|tabla|"
    r"report|file|job|formation|country|laboratory|analyst|method|source|notes?)\b",
    re.IGNORECASE,
)
_FACT = re.compile(r":|\d\s*-\s*\d|depths? (units?|ref|datum|shift|in\b)", re.IGNORECASE)
"""What a title says of the whole table."""
MOST_WORDS_IN_GROUP = 5
"""A longer cell above the heading is a title."""
MOST_HEADING_ROWS = 4
"""A group, a name, a condition and a unit. Text above those is a title."""


@dataclass(frozen=True)
class Heading:
    """What stands above one column: its name, and its unit if one is given."""

    name: str
    unit: str


def is_unit(text: str) -> bool:
    """Whether the text, in brackets or not, is one of the units usual in core analysis."""
    bare = text.strip("()[] ")
    if bare in ("GR", "MD"):
        return False
    words = plain_words(bare)
    is_length = len(words) <= 2 and "(" not in bare and find_depth_scale("".join(words[:1]) or bare)
    return bool(_UNIT.fullmatch(bare) or (is_length and not _QUANTITY.search(bare)))


def is_units_row(row: Row) -> bool:
    """Whether half of a row's cells or more are units, or stand in brackets."""
    cells = [cell for cell in row.filled if not is_not_measured(cell)]
    units = [cell for cell in cells if is_unit(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)]
    return 2 * len(units) >= len(cells)


def heads(above: Row, heading: Row) -> bool:
    """Whether the row above a heading is more of it, and no title."""
    cells = above.filled
    is_title = (
        above.number_count
        or any(_FACT.search(cell) or len(cell.split()) > MOST_WORDS_IN_GROUP for cell in cells)
        or (_TITLE.match(cells[0]) and len(cells) < len(heading.filled))
    )
    if is_title or above.line != heading.line - 1:
        return False
    if any(map(_only_qualifies, cells)):
        return True
    if is_caption(above, heading):
        return False
    is_full = len(set(cells)) > 2 and 2 * len(cells) > len(heading.filled)
    fills_in = any(cell and not heading.cell(n) for n, cell in enumerate(above.cells))
    return is_full or (fills_in and len(cells) > 1) or any(map(_QUANTITY.search, cells))


def is_caption(row: Row, heading: Row) -> bool:
    """Whether a row holds one text, from the heading's first column."""
    return len(set(row.filled)) == 1 and bool(row.cell(heading.cells.index(heading.filled[0])))


def possible_headings(rows: Sequence[Row], end: int) -> Iterator[list[Row]]:
    """The rows that may make a heading which stops before `end`, the fewest first."""
    for count in range(1, min(end, MOST_HEADING_ROWS) + 1):
        yield list(rows[end - count : end])


def starts_of_numbers(rows: Sequence[Row]) -> list[int]:
    """The indices of the rows that hold numbers, and lie just under a row that holds none."""
    return [n for n in range(1, len(rows)) if rows[n].number_count and not rows[n - 1].number_count]


def column_headings(rows: Sequence[Row], width: int | None = None) -> list[Heading]:
    """A name and a unit for each of `width` columns, or for as many as the widest row has.

    Names are joined downward. Brackets are a unit, unless they tell two names apart.
    """
    if width is None:
        width = max(len(row.cells) for row in rows)
    grid = [[row.cell(column) for column in range(width)] for row in rows]
    for upper, lower in pairwise(grid):
        for column in range(1, width):
            if not upper[column] and lower[column - 1] and _only_qualifies(lower[column]):
                upper[column] = upper[column - 1]
    in_units_row = [n > 0 and is_units_row(row) for n, row in enumerate(rows)]
    headings = [
        _heading([cells[column] for cells in grid], in_units_row) for column in range(width)
    ]
    names = Counter(each.name for each in headings)
    units = Counter(headings)
    return [
        Heading(f"{each.name} ({each.unit})", each.unit)
        if each.name and each.unit and names[each.name] > units[each]
        else each
        for each in headings
    ]


def _only_qualifies(cell: str) -> bool:
    words = plain_words(_split_unit(cell)[0])
    return bool(words) and all(_QUALIFIER.fullmatch(word) for word in words)


def _heading(cells: list[str], in_units_row: list[bool]) -> Heading:
    parts: list[str] = []
    unit = ""
    for n, cell in enumerate(cells):
        is_placeholder = n > 0 and is_not_measured(cell.strip("()[]"))
        if not cell or is_placeholder or cell in cells[:n]:
            continue
        if parts and (in_units_row[n] or is_unit(cell)) and not _split_unit(cell)[1]:
            name, found = "", cell.strip("()[] ")
        else:
            name, found = _split_unit(cell)
        if unit and found and is_unit(unit) and not is_unit(found):
            name, found = cell, ""
        elif unit and found and unit != found:
            parts.append(f"({unit})")
        if name:
            parts.append(name)
        unit = found or unit
    return Heading(" ".join(parts), unit)


def _split_unit(cell: str) -> tuple[str, str]:
    if match := re.fullmatch(r"(.+?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])", cell):
        return match[1], (match[2] or match[3] or "").strip()
    if match := re.fullmatch(r"(.+?)[\s,_/]*%", cell):
        return match[1], "%"
    name, comma, unit = cell.rpartition(",")
    return (name.strip(), unit.strip()) if comma and name and is_unit(unit) else (cell, "")
