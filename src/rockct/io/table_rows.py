"""Checks on the rows under a heading, which every kind of table shares."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from rockct.errors import InputError
from rockct.io.cells import Row, counted, lines_of, looks_like_number
from rockct.io.tables import Table, plain_words
from rockct.words import listed

_SUMMARY = re.compile(
    r"\b(averages?|avg|mean|median|mediana|promedios?|minimum|maximum|minimo|maximo|subtotal|"
    r"st(an)?d(ard)? ?dev\w*|stdev|desviacion|variance|moyenne|mittelwert|средн[еяи]\w+)\b|平均"
)
_MAYBE_SUMMARY = re.compile(r"media|total(s|es)?|suma?|min|max|count|sd|std|n|ave|range|итого")
"""These may also be a grain size, a company or a lithology."""
_GRADE = re.compile(r"(very )?(good|fair|poor|high|low)|buen[oa]|mal[oa]|regular|fin[oa]|grues[oa]")
"""Among these, average is a grade."""
MOST_LABEL_WORDS = 5
"""A longer cell is a remark, even if it speaks of an average."""


def rows_of_numbers(table: Table, heading: Sequence[Row]) -> list[Row]:
    """The measurements under a heading: its `checked_rows`, of those that hold a number."""
    below = [row for row in table.rows if row.line > heading[-1].line and row.number_count]
    return checked_rows(table, heading, below)


def checked_rows(table: Table, heading: Sequence[Row], rows: Sequence[Row]) -> list[Row]:
    """The rows less any summaries. A row that does not fit under the heading is refused."""
    kept = without_summaries(table, rows)
    _check_widths(table, heading, kept)
    return kept


def without_summaries(table: Table, rows: Sequence[Row]) -> list[Row]:
    """Leave out rows such as Average or Total, with a warning."""
    labels = {
        (n, column): kind
        for n, row in enumerate(rows)
        for column, cell in enumerate(row.cells)
        if (kind := _label_kind(cell))
    }
    labelled = {n for n, _ in labels}
    end = max((n for n in range(len(rows)) if n not in labelled), default=len(rows))

    @cache
    def values(column: int) -> Counter[str]:
        return Counter(row.cell(column) for row in rows if row.cell(column))

    @cache
    def holds_numbers(column: int) -> bool:
        others = [cell for cell in values(column) if not _label_kind(cell)]
        return 2 * sum(map(looks_like_number, others)) > len(others)

    @cache
    def holds_grades(column: int) -> bool:
        return any(_GRADE.fullmatch(cell.casefold()) for cell in values(column))

    def is_summary(n: int, column: int, is_sure: bool) -> bool:
        before, count = rows[n].cells[:column], values(column)[rows[n].cell(column)]
        is_leading = not any(map(looks_like_number, before))
        if holds_numbers(column):
            return is_sure or is_leading
        if holds_grades(column) or count > max(1, len(rows) / 2):
            return False
        is_closing = n > end and count == 1
        if not is_sure:
            return is_closing and not any(before)
        return is_leading or (is_closing and len(values(column)) <= len(rows) - end)

    found = {
        n: rows[n].cell(column)
        for (n, column), kind in labels.items()
        if is_summary(n, column, kind == "sure")
    }
    if found:
        table.warn(
            f"Left out: {counted(len(found), 'summary row')} "
            f"({listed(dict.fromkeys(found.values()))}; {lines_of([rows[n] for n in found])})."
        )
    return [row for n, row in enumerate(rows) if n not in found]


def _label_kind(cell: str) -> str:
    """Whether a cell labels a summary: 'sure', 'maybe', or nothing if it does not."""
    if not cell or looks_like_number(cell):
        return ""
    words = plain_words(cell)
    if len(words) <= MOST_LABEL_WORDS and _SUMMARY.search(" ".join(words)):
        return "sure"
    return "maybe" if _MAYBE_SUMMARY.fullmatch(" ".join(words)) else ""


def _check_widths(table: Table, heading: Sequence[Row], rows: Sequence[Row]) -> None:
    """Refuse a row of text with a cell too many or too few, whose values would be misnamed."""
    if not table.separator:
        return
    width = max(len(row.cells) for row in heading)
    named = max(last_filled(row) for row in heading)
    last_number = 0
    if any(len(row.cells) < named for row in rows):
        last_number = max(
            (n for row in rows for n, cell in enumerate(row.cells, 1) if looks_like_number(cell)),
            default=0,
        )
    for row in rows:
        count = len(row.cells)
        # Remarks at the end of a row are often left off with their separators.
        lacks_remarks = (
            table.separator != " " and count >= last_number and looks_like_number(row.cells[-1])
        )
        if last_filled(row) > width or (1 < count < named and not lacks_remarks):
            raise InputError(
                f"{table.path}, line {row.line}: {counted(count, 'cell')} where the heading has "
                f"{named}, so its values cannot be given their names. "
                + _remedy(table, count > named)
            )


def last_filled(row: Row) -> int:
    """The row's width without the empty cells at its end."""
    return max(column for column, cell in enumerate(row.cells, start=1) if cell)


def _remedy(table: Table, is_wider: bool) -> str:
    if table.separator == " ":
        spaced = (
            "Put tabs or commas between the cells, or use one-word names and -999 for no value."
        )
        return f"Name every column. {spaced}" if is_wider else spaced
    if not is_wider:
        return "Keep the separator of every empty cell."
    return f"Name every column, and put quotes around a cell that holds {table.separator!r}."
