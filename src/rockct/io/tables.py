"""Read a table as people save it, and write one that every program reads."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from unicodedata import normalize
from zipfile import ZipFile

from rockct.errors import InputError
from rockct.io.text import LARGEST_TEXT_MB, read_text, require_path

MISSING_NUMBERS = (-999.0, -999.25, -9999.0)
MISSING_WORDS = {"", "-", "na", "n/a", "#n/a", "#n/d", "nan", "null", "none"}
SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm")

_NUMBER = re.compile(r"[+-]?(\d[\d.,' ]*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]

    @property
    def number_count(self) -> int:
        return sum(looks_like_number(cell) for cell in self.cells)


@dataclass(frozen=True)
class Table:
    """Every row that is not empty, as text. Columns that are empty throughout are dropped."""

    path: Path
    rows: tuple[Row, ...]

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the numbers themselves point to; 1,234 alone does not say."""
        votes = Counter(
            max(".,", key=cell.rfind)
            for row in self.rows
            for cell in row.cells
            if looks_like_number(cell)
            and ("." in cell or "," in cell)
            and cell.count(max(".,", key=cell.rfind)) == 1
            and not _COULD_BE_THOUSANDS.fullmatch(cell)
        )
        return votes.most_common(1)[0][0] if votes else ""

    def number(self, row: Row, column: int) -> float:
        """A cell's value; NaN for an empty cell and for the usual marks of a missing one."""
        cell = row.cells[column] if column < len(row.cells) else ""
        if cell.lower() in MISSING_WORDS:
            return math.nan
        where = f"{self.path}, line {row.line}, column {column + 1}: '{cell}'"
        if "," in cell and not self.decimal_mark:
            raise InputError(
                f"{where} may hold a decimal comma or a thousands separator. "
                "Save the table with decimal points and no thousands separators."
            )
        mark = self.decimal_mark or "."
        whole, _, rest = cell.partition(mark)
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,' ]\d{3})+", whole):
            whole = re.sub(r"[.,' ]", "", whole)
        try:
            if not looks_like_number(cell):
                raise ValueError(cell)
            value = float(f"{whole}.{rest}" if mark in cell else whole.replace(".", "?"))
        except ValueError:
            raise InputError(
                f"{where} is not a number like the others (decimal mark '{mark}'). "
                "Correct it, or leave the cell empty."
            ) from None
        return math.nan if value in MISSING_NUMBERS else value


def looks_like_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def plain_words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents."""
    letters = normalize("NFKD", text).replace("\N{GREEK SMALL LETTER MU}", "u")
    return re.findall(r"[a-z0-9]+", letters.encode("ascii", "ignore").decode().lower())


def read_table(path: Path) -> Table:
    """Read .xlsx, or text separated by tabs, semicolons, commas, bars or spaces."""
    require_path(path)
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(
            f"{path} is in a format that RockCT does not read. Save it as .xlsx or CSV."
        )
    is_spreadsheet = path.suffix.lower() in SPREADSHEET_SUFFIXES
    rows = _spreadsheet_rows(path) if is_spreadsheet else _text_rows(read_text(path), path)
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise InputError(f"{path} is empty.")
    filled = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    return Table(
        path,
        tuple(
            Row(row.line, tuple(row.cells[column] for column in filled if column < len(row.cells)))
            for row in rows
        ),
    )


def write_csv(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """Numbers keep ten digits, and a missing value is an empty cell."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(zip(*(map(_cell, column) for column in columns.values()), strict=True))


def by_column(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    return {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula.
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "" if value is None or not math.isfinite(value) else f"{value:.10g}"


def _clean(cell: str) -> str:
    return normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").replace("\ufeff", "").strip()


def _text_rows(text: str, path: Path) -> list[Row]:
    def split(delimiter: str, part: str) -> list[Row]:
        if delimiter == " ":
            part = "\n".join(" ".join(line.split()) for line in part.split("\n"))
        reader = csv.reader(io.StringIO(part), delimiter=delimiter, skipinitialspace=True)
        try:
            return [Row(reader.line_num, tuple(map(_clean, cells))) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: not a table ({error}).") from error

    def fitness(delimiter: str) -> float:
        """How much of the text comes apart into rows of several cells, and how cleanly."""
        rows = [row for row in split(delimiter, text[:50_000]) if len(row.cells) > 1]
        cells = [cell for row in rows for cell in row.cells if cell]
        mixed = sum(_holds_several(cell, delimiter) for cell in cells)
        return len(rows) * (1 - mixed / len(cells)) if cells else 0

    scores = {delimiter: fitness(delimiter) for delimiter in "\t;|, "}
    # Commas and spaces also occur within cells, so the others win unless they clearly fail.
    best = next(key for key, score in scores.items() if score >= 0.8 * max(scores.values()))
    return split(best, text)


def _holds_several(cell: str, delimiter: str) -> bool:
    """Whether a cell shows that the line was split at the wrong mark."""
    if re.search(r"[\t;|]", cell):
        return True
    if delimiter == " ":
        return "," in cell and not re.fullmatch(r"[+-]?(\d*,\d+|[\d.]+,\d+|[\d,]+\.\d+)", cell)
    words = cell.split()
    is_grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?", cell)
    return len(words) > 1 and all(map(looks_like_number, words)) and not is_grouped


def _spreadsheet_rows(path: Path) -> list[Row]:
    import openpyxl

    try:
        with ZipFile(path) as archive:
            unpacked_mb = sum(entry.file_size for entry in archive.infolist()) / 1e6
        if unpacked_mb > LARGEST_TEXT_MB:
            raise InputError(f"{path} unpacks to over {LARGEST_TEXT_MB} MB, too large for a table.")
        with closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as workbook:
            sheets = {sheet.title: _sheet_rows(sheet) for sheet in workbook.worksheets}
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise InputError(f"{path} is not a whole .xlsx file. Save it again.") from error
    tables = {
        title: rows for title, rows in sheets.items() if any(row.number_count > 1 for row in rows)
    }
    if len(tables) > 1:
        raise InputError(
            f"{path} has numbers on several sheets ({', '.join(tables)}). "
            "Save the one to be read as a file of its own."
        )
    return next(iter(tables.values() or sheets.values()), [])


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    rows = enumerate(sheet.iter_rows(values_only=True), start=1)
    return [Row(line, tuple(map(_spreadsheet_cell, values))) for line, values in rows if values]


def _spreadsheet_cell(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal shows that the point is no thousands separator.
        return text + "0" if _COULD_BE_THOUSANDS.fullmatch(text) else text
    return "" if value is None else _clean(str(value))
