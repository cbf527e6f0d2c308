"""Read the sheets of .xlsx and .xls files as the text that their cells show."""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from rockct.errors import InputError
from rockct.io.cells import (
    COULD_BE_THOUSANDS,
    Row,
    Sheet,
    clean,
    counted,
    lines_of,
    looks_like_number,
)
from rockct.io.text import LARGEST_TEXT_BYTES, LARGEST_TEXT_MB, packed

ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Place = tuple[int, int]


@dataclass
class _Grid:
    """A worksheet as either library reads it.

    Rows and columns count from 0. A merged block is its first and its last place.
    """

    name: str
    is_hidden: bool
    cells: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def is_spreadsheet(path: Path) -> bool:
    """Whether a file is a workbook, by its content: instruments write text under the name .xls."""
    return path.is_file() and _mark(path) in (ZIP_MARK, XLS_MARK)


def read_sheets(path: Path) -> list[Sheet]:
    """Read every sheet of a workbook, without its hidden rows and columns."""
    read: Callable[[Path], list[_Grid]] = _xls_grids if _mark(path) == XLS_MARK else _xlsx_grids
    try:
        grids = read(path)
    except (InputError, ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and both readers have their own
        raise InputError(
            f"{path} is no spreadsheet, or is damaged, or has a password. Open it in a "
            "spreadsheet program and save it as .xlsx or CSV, with no password."
        ) from error
    return [_sheet(grid) for grid in grids]


def _mark(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(len(ZIP_MARK))


def _sheet(grid: _Grid) -> Sheet:
    cells = {place: text for place, text in grid.cells.items() if text}
    lines, columns = sorted({row for row, _ in cells}), {column for _, column in cells}
    width = max(columns, default=-1) + 1
    for (top, left), (bottom, right) in grid.merged:
        if text := cells.get((top, left)):
            # A name heads all of its columns, but a number is one measurement.
            across = range(left, left + 1 if looks_like_number(text) else min(right + 1, width))
            down = [row for row in lines if top <= row <= bottom] if bottom > top else [top]
            cells.update({(row, column): text for row in down for column in across})
    cells = {
        (row, column): text
        for (row, column), text in cells.items()
        if column not in grid.hidden_columns
    }
    rows = [
        Row(row + 1, tuple(cells.get((row, column), "") for column in range(width)))
        for row in lines
    ]
    shown = [row for row in rows if row.line - 1 not in grid.hidden_rows]
    sheet = Sheet(shown, grid.name, is_hidden=grid.is_hidden)
    sheet.notes.append(f"It is a spreadsheet, and the sheet '{grid.name}' was read.")
    if hidden := columns & grid.hidden_columns:
        sheet.notes.append(f"Left out: {counted(len(hidden), 'hidden column')}.")
    if unseen := [row for row in rows if row.line - 1 in grid.hidden_rows and row.number_count]:
        sheet.warnings.append(
            f"Left out: {counted(len(unseen), 'hidden or filtered row')} ({lines_of(unseen)}). "
            "To have a row read, show it and save the file."
        )
    return sheet


def _shown(value: object, number_format: str) -> str:
    """A cell's value as text.

    A number keeps all its digits, and takes its scale and its unit from its format.
    """
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else clean(str(value))
    scale, suffix, digits = _format_of(number_format)
    text = f"{value * scale:.15g}".zfill(digits)
    # A fourth decimal shows that the point is no thousands separator.
    return text + ("0" if COULD_BE_THOUSANDS.fullmatch(text) else "") + suffix


@cache
def _format_of(number_format: str) -> tuple[int, str, int]:
    """What a format multiplies by, the unit that it appends, and the digits that it pads to."""
    first = re.sub(r"\[[^\]]*\]|[_*].", "", number_format.split(";")[0])
    literal = r'"[^"]*"|\\.'
    if "%" in re.sub(literal, "", first):
        return 100, "%", 0
    written = re.sub(r'["\\ ]', "", "".join(re.findall(literal, first)))
    suffix = f" {written}" if written in ("%", "m", "cm", "mm", "ft", "'") else ""
    return 1, suffix, len(first) if set(first) == {"0"} else 0


def _xlsx_grids(path: Path) -> list[_Grid]:
    import openpyxl

    with ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_TEXT_BYTES:
            raise InputError(f"{path} unpacks to over {LARGEST_TEXT_MB} MB, too large for a table.")
        names = archive.namelist()
        if "content.xml" in names or "xl/workbook.bin" in names:
            raise InputError(
                f"{path} is in a format that RockCT does not read. Save it as .xlsx or CSV."
            )
        if "[Content_Types].xml" not in names:
            raise packed(path)
        sheets = (archive.read(name) for name in names if name.startswith("xl/worksheets/"))
        has_formulas = any(re.search(rb"[<:]f[ >]", xml) for xml in sheets)
        awaits_computing = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    data = path.read_bytes()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that openpyxl could not save
        book = openpyxl.load_workbook(io.BytesIO(data), data_only=True, keep_links=False)
        grids = [_xlsx_grid(sheet) for sheet in book.worksheets]
        if has_formulas:
            written = openpyxl.load_workbook(io.BytesIO(data), keep_links=False)
            for grid in grids:
                grid.cells |= _uncomputed(book[grid.name], written[grid.name], awaits_computing)
    return grids


def _stored_cells(sheet: Any) -> dict[Place, Any]:
    # iter_rows would create every cell up to a stray one, which may be a million rows down.
    return {(row - 1, column - 1): cell for (row, column), cell in sheet._cells.items()}


def _xlsx_grid(sheet: Any) -> _Grid:
    grid = _Grid(sheet.title, sheet.sheet_state != "visible")
    for place, cell in _stored_cells(sheet).items():
        if cell.value is not None:
            grid.cells[place] = _shown(cell.value, cell.number_format)
    for block in sheet.merged_cells.ranges:
        first, last = (block.min_row - 1, block.min_col - 1), (block.max_row - 1, block.max_col - 1)
        grid.merged.append((first, last))
    grid.hidden_rows = {row - 1 for row, style in sheet.row_dimensions.items() if style.hidden}
    for style in sheet.column_dimensions.values():
        if style.hidden:
            grid.hidden_columns.update(range(style.min - 1, style.max))
    return grid


def _uncomputed(values: Any, written: Any, awaits_computing: bool) -> dict[Place, str]:
    """Formulas that a program wrote and no spreadsheet computed: they hold nothing, or all 0."""
    cells = _stored_cells(values)
    formulas = {
        place: cell.value if isinstance(cell.value, str) else "=..."
        for place, cell in _stored_cells(written).items()
        if cell.data_type == "f"
    }
    if awaits_computing and all(cells[place].value == 0 for place in formulas):
        return formulas
    return {
        place: formula
        for place, formula in formulas.items()
        if cells[place].value is None and cells[place].data_type == "n"
    }


def _xls_grids(path: Path) -> list[_Grid]:
    import xlrd

    # Its log tells of the container's sector sizes, and never of a cell.
    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
            except OverflowError:
                return "#NUM!"
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _shown(cell.value, (style and style.format_str) or "")

    return [
        _Grid(
            sheet.name,
            bool(sheet.visibility),
            {
                (row, column): shown(cell)
                for row in range(sheet.nrows)
                for column, cell in enumerate(sheet.row(row))
                if cell.value != ""
            },
            [((top, left), (end - 1, past - 1)) for top, end, left, past in sheet.merged_cells],
            {row for row, style in sheet.rowinfo_map.items() if style.hidden},
            {column for column, style in sheet.colinfo_map.items() if style.hidden},
        )
        for sheet in book.sheets()
    ]
