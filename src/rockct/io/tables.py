"""Read a table as people save it, and write one that every program reads."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import COULD_BE_THOUSANDS, Row, Sheet, is_not_measured, looks_like_number
from rockct.io.choices import choose
from rockct.io.delimited import read_delimited
from rockct.io.depth_logs.log import name_words
from rockct.io.nulls import is_null
from rockct.io.spreadsheets import is_spreadsheet, read_sheets
from rockct.io.text import require_path
from rockct.words import listed


@dataclass(frozen=True)
class Table:
    """Every row and column that is not empty, as text. `separator` is empty for a spreadsheet.

    `places` has each column's number in the file. Whoever reads the table adds to `notes` and
    `warnings`, which tell the user how it was read.
    """

    path: Path
    rows: tuple[Row, ...]
    places: tuple[int, ...]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the numbers themselves point to; 1,234 alone does not say."""
        numbers = (cell.rstrip("%mft' ") for row in self.rows for cell in row.cells)
        votes = Counter(
            max(".,", key=cell.rfind)
            for cell in numbers
            if ("." in cell or "," in cell)
            and looks_like_number(cell)
            and cell.count(max(".,", key=cell.rfind)) == 1
            and not COULD_BE_THOUSANDS.fullmatch(cell)
            and not _is_null_with_point(cell)
        )
        return votes.most_common(1)[0][0] if votes else ""

    def number(self, row: Row, column: int, text: str | None = None) -> float:
        """A cell's value, or that of the `text` in it; NaN where nothing was measured."""
        value = self.written_number(row, column, text)
        return math.nan if is_null(value) else value

    def written_number(self, row: Row, column: int, text: str | None = None) -> float:
        """As `number`, but a null such as -999.25 is given as it stands."""
        cell = row.cell(column) if text is None else text
        if not looks_like_number(cell):
            if is_not_measured(cell):
                return math.nan
            raise self._no_number(row, column)
        if _is_null_with_point(cell):
            return float(cell)
        if "," in cell and not self.decimal_mark:
            raise InputError(
                f"{self.where(row, column)} may hold a decimal comma or a thousands separator. "
                "Save the table with decimal points and no thousands separators."
            )
        mark = self.decimal_mark or "."
        whole, _, rest = cell.partition(mark)
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,' ]\d{3})+", whole):
            whole = re.sub(r"[.,' ]", "", whole)
        if "." in whole:  # a decimal point among decimal commas
            raise self._no_number(row, column)
        try:
            return float(f"{whole}.{rest}" if mark in cell else whole)
        except ValueError:
            raise self._no_number(row, column) from None

    def where(self, row: Row, column: int) -> str:
        """A cell's place and text, with which to begin an error."""
        return f"{self.path}, line {row.line}, column {self.places[column]}: '{row.cell(column)}'"

    def warn(self, sentence: str) -> None:
        """Tell the user something both in the report's notes and as a warning."""
        self.notes.append(sentence)
        self.warnings.append(f"{self.path.name}: {sentence}")

    def input_read(self) -> InputRead:
        return {"file": self.path.name, "notes": list(self.notes)}

    def _no_number(self, row: Row, column: int) -> InputError:
        if row.cell(column).startswith("="):
            fault = (
                "is a formula that was never computed. Open the file in a spreadsheet program "
                "and save it there."
            )
        elif re.fullmatch(r"(\d{4}-\d\d-\d\d )?\d\d:\d\d:[\d.]+", row.cell(column)):
            fault = "is a date or a time. Format the cell as a number, and type its value again."
        else:
            fault = (
                f"is not a number like the others (decimal mark '{self.decimal_mark or '.'}'). "
                "Correct it, or leave the cell empty."
            )
        return InputError(f"{self.where(row, column)} {fault}")


def _is_null_with_point(cell: str) -> bool:
    """Whether a cell is a null such as -999.25, which is often copied so among decimal commas."""
    return bool(re.fullmatch(r"-999\d*\.\d+", cell)) and is_null(float(cell))


def plain_words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents; micro is u."""
    return [word.replace("\N{GREEK SMALL LETTER MU}", "u") for word in name_words(text)]


def _has_numbers(table: Table) -> bool:
    return any(row.number_count > 1 for row in table.rows)


def read_table(
    path: Path, *, sheet: str | None = None, fits: Callable[[Table], object] = _has_numbers
) -> Table:
    """Read a spreadsheet, or text separated by tabs, semicolons, commas, bars or spaces.

    Unless `sheet` is named, it must be the only visible one that `fits`.
    """
    require_path(path)
    sheets = read_sheets(path) if is_spreadsheet(path) else [read_delimited(path)]
    tables = {each.name: _table(path, each) for each in sheets if any(r.filled for r in each.rows)}
    if not tables:
        raise InputError(f"{path} is empty.")
    if "" in tables:
        return tables[""]
    names = list(tables)
    if not sheet:
        names = [
            each.name for each in sheets if each.name in tables and not each.is_hidden
        ] or names
        fitting = [name for name in names if fits(tables[name])]
        names = fitting or [max(names, key=lambda name: len(tables[name].rows))]
    table = tables.pop(choose(path, "sheet", names, sheet))
    if tables:
        table.notes.append(f"Sheets not read: {listed(tables)}.")
    return table


def _table(path: Path, sheet: Sheet) -> Table:
    filled = sorted({n for row in sheet.rows for n, cell in enumerate(row.cells) if cell})
    rows = tuple(
        Row(row.line, tuple(row.cells[n] for n in filled if n < len(row.cells)))
        for row in sheet.rows
        if any(row.cells)
    )
    table = Table(path, rows, tuple(n + 1 for n in filled), sheet.separator, list(sheet.notes))
    for sentence in sheet.warnings:
        table.warn(sentence)
    return table


def write_csv(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """Write named columns as CSV. Numbers keep ten digits, and a missing value is an empty cell."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(zip(*(map(_cell, column) for column in columns.values()), strict=True))


def by_column(rows: Sequence[Mapping[str, object]]) -> dict[str, list[Any]]:
    """Turn rows that share their keys into named columns."""
    return {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula.
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "" if value is None or not math.isfinite(value) else f"{value:.10g}"
