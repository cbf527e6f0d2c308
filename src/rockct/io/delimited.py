"""Split text into cells, at whichever separator it uses."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from rockct.errors import InputError
from rockct.io.cells import Row, Sheet, clean, looks_like_number
from rockct.io.text import read_text_and_encoding

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLED_LETTERS = 50_000
CLEARLY_WORSE = 0.8
"""Commas and spaces also occur within cells, so the other separators win unless they fit worse."""

_WORD = re.compile(r'"[^"]*"|\S+')
Span = tuple[int, int]


def read_delimited(path: Path) -> Sheet:
    """Read a text file as a table, split at the separator that parts it most cleanly."""
    text, encoding = read_text_and_encoding(path)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError(
            f"{path} is a web page or XML, and no plain table. Open it in a spreadsheet program "
            "and save it as .xlsx or CSV."
        )
    fitness = {mark: _fitness(text[:SAMPLED_LETTERS], mark, path) for mark in SEPARATORS}
    best = max(fitness.values())
    separator = next(mark for mark, fit in fitness.items() if fit >= CLEARLY_WORSE * best)
    form = f"with {SEPARATORS[separator]} between its cells" if best else "in one column"
    rows = _split_at_spaces(text) if separator == " " else _split(text, separator, path)
    return Sheet(rows, separator=separator, notes=[f"It is {encoding} text {form}."])


def _split(text: str, separator: str, path: Path) -> list[Row]:
    if separator == " ":
        return [_row(n, _WORD.findall(line)) for n, line in enumerate(text.split("\n"), start=1)]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return [Row(reader.line_num, tuple(map(clean, cells))) for cells in reader]
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: not a table ({error}). Look for a quotation mark "
            "that is never closed."
        ) from error


def _row(line: int, words: list[str]) -> Row:
    return Row(line, tuple(clean(word.strip('"')) for word in words))


def _fitness(text: str, separator: str, path: Path) -> float:
    """How much of the text comes apart into rows of several cells, and how cleanly."""
    rows = [row for row in _split(text, separator, path) if len(row.cells) > 1]
    if separator == " ":  # titles, notes and the heading of a lone column have spaces too
        rows = [row for row in rows if row.number_count > 1]
    cells = [cell for row in rows for cell in row.filled]
    mixed = sum(_holds_several(cell, separator) for cell in cells)
    return len(rows) * (1 - mixed / len(cells)) if cells else 0


def _holds_several(cell: str, separator: str) -> bool:
    """Whether a cell shows that the line was split at the wrong mark."""
    if re.search(r"[;|]", cell):
        return True
    if separator == " ":
        return "," in cell and not re.fullmatch(r"[+-]?(\d*,\d+|[\d.]+,\d+|[\d,]+\.\d+)%?", cell)
    words = cell.split()
    is_grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?", cell)
    return len(words) > 1 and all(map(looks_like_number, words)) and not is_grouped


def _split_at_spaces(text: str) -> list[Row]:
    """Split a table that has only spaces between its cells.

    Names may hold spaces, and cells may be empty if the columns are aligned.
    """
    lines = dict(enumerate(text.expandtabs().split("\n"), start=1))
    rows = {n: _row(n, _WORD.findall(line)) for n, line in lines.items()}
    data = [n for n, row in rows.items() if 2 * row.number_count >= len(row.cells) > 1]
    widths = Counter(len(rows[n].cells) for n in data)
    if not widths:
        return list(rows.values())
    width = widths.most_common(1)[0][0]
    spans = _aligned_columns([lines[n] for n in data]) if len(widths) > 1 else []
    if spans:
        for n in data:
            rows[n] = _row(n, [lines[n][start:end] for start, end in spans])
    for n in lines.keys() - data:
        rows[n] = _row(n, _names(lines[n], len(spans) or width))
    return list(rows.values())


def _aligned_columns(lines: list[str]) -> list[Span]:
    """Where each column stands; none unless a gap within a row shows that blanks are kept."""
    words = [[word.span() for word in _WORD.finditer(line)] for line in lines]
    spans: list[Span] = []
    for start, end in sorted({span for row in words for span in row}):
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
    places = [[sum(start <= at for start, _ in spans) for at, _ in row] for row in words]
    is_aligned = len(spans) == max(map(len, words)) and all(len({*r}) == len(r) for r in places)
    return spans if is_aligned and any(row[-1] > len(row) for row in places) else []


def _names(line: str, width: int) -> list[str]:
    """A line of text, split in the way that gives a name for each column, if one does."""
    line = line.strip().lstrip("#").strip()
    words = _WORD.findall(line)
    at_wide_gaps = re.split(r"\s{2,}", line)
    with_units = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))+|\S+', line)
    is_units = 2 * sum(word[0] in "([" for word in words) > len(words)
    ways = [at_wide_gaps, words if is_units else with_units]
    return next((way for way in ways if len(way) == width), ways[-1])
