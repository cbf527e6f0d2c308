"""Write one table of rows as text, .xlsx or .xls."""

from dataclasses import dataclass

import openpyxl
import xlwt


@dataclass(frozen=True)
class Formatted:
    """A spreadsheet's cell with a number format."""

    value: object
    format: str


def write_workbook(path, sheets, *, merged=(), hidden_rows=(), hidden_sheets=()):
    """Write sheets of rows, by name, as the kind of workbook that the path's suffix names.

    `merged` holds (top, bottom, left, right). It and `hidden_rows` count from 0 on the first sheet.
    """
    write = _write_xls if path.suffix == ".xls" else _write_xlsx
    write(path, sheets, merged, hidden_rows, hidden_sheets)
    return path


def _cells(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell not in (None, ""):
                yield row, column, cell if type(cell) is Formatted else Formatted(cell, "General")


def _write_xlsx(path, sheets, merged, hidden_rows, hidden_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden_sheets else "visible"
        for row, column, cell in _cells(rows):
            sheet.cell(row + 1, column + 1, cell.value).number_format = cell.format
    first = book.worksheets[0]
    for top, bottom, left, right in merged:
        first.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for row in hidden_rows:
        first.row_dimensions[row + 1].hidden = True
    book.save(path)


def _write_xls(path, sheets, merged, hidden_rows, hidden_sheets):
    book = xlwt.Workbook(encoding="utf-8", style_compression=2)
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden_sheets)
        for row, column, cell in _cells(rows):
            sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.format))
    for block in merged:
        book.get_sheet(0).merge(*block)
    for row in hidden_rows:
        book.get_sheet(0).row(row).hidden = True
    book.save(path)
