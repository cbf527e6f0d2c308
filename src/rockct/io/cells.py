"""A table's cells as text, whatever file they came from, and what a cell can hold."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from unicodedata import normalize

from rockct.words import MOST_LISTED, listed

COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

_NUMBER = re.compile(r"[+-]?(\d([\d.,' ]*[\d.,])?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_NOT_MEASURED = re.compile(
    r"[-\u2013\u2014*?./_ ]*|x+|n[./]? ?[admr]\.?|s[./]?d\.?|nan|null|none|npp|nmp|"
    r"not (measured|tested|available)|no data|missing|sin datos?|no medid[oa]|"
    r"#[¡¿]?(n/[adv]|[^\W\d]+(/0)?[!?])",
    re.IGNORECASE,
)
_PLAIN_LETTERS = {
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
    ord("\N{MINUS SIGN}"): "-",
    **dict.fromkeys((0xFEFF, 0x200B, 0x200E, 0x200F)),
}


@dataclass(frozen=True)
class Row:
    """A row of cells, with the number of its line in the file, counted from 1."""

    line: int
    cells: tuple[str, ...]

    @cached_property
    def number_count(self) -> int:
        return sum(map(looks_like_number, self.cells))

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or all of a text file. Only text has a `separator`."""

    rows: list[Row]
    name: str = ""
    separator: str = ""
    is_hidden: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def clean(cell: str) -> str:
    """A cell without stray spaces. Letters stay as they are, and a raised digit is no decimal."""
    plain = cell if cell.isascii() else normalize("NFC", cell).translate(_PLAIN_LETTERS)
    return " ".join(plain.split())


def looks_like_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_not_measured(cell: str) -> bool:
    """Whether a cell is empty, a usual mark for a missing value, or a spreadsheet's error."""
    return _NOT_MEASURED.fullmatch(cell) is not None


def counted(count: int, thing: str) -> str:
    """A count with its noun, as in '1 row' and '2 rows'."""
    return f"{count} {thing}{'' if count == 1 else 's'}"


def quoted(names: Iterable[str], most: int = MOST_LISTED) -> str:
    return listed((f"'{name}'" for name in names), most)


def lines_of(rows: Sequence[Row]) -> str:
    """Where some rows are, as in 'line 3' and 'lines 3, 7'."""
    return f"{'lines' if len(rows) > 1 else 'line'} {listed(row.line for row in rows)}"
