"""Split the data lines of a LAS file into rows that are as wide as its curves."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rockct.errors import InputError
from rockct.io.depth_logs.las_sections import Line

LINES_TRIED = 200
"""How many lines the delimiter is judged from."""
_WORD = re.compile(r'"[^"]*"|\S+')
_DATE_AND_TIME = re.compile(r"(\d+[-/.]\w+[-/.]\d+)\s+(?=\d+:\d\d)")
_SIGN_RUN_ON = re.compile(r"(?<=\d)-(?=\d*\.\d|999)")
_CUT_SHORT = "The file is cut short. Copy it again, or delete that row."
_MEND_ROWS = (
    "Export the file again, or give every row one value for each curve, with -999.25 for a "
    "missing one."
)
_NONE_FITS = (
    "No row fits, and nothing shows which is which. Make the ~C section list each column of the "
    "data once, in their order."
)


@dataclass(frozen=True)
class Layout:
    """How the data lines are written: their delimiter, and the commonest number of values."""

    delimiter: str
    width: int

    def split(self, text: str) -> list[str]:
        return _SPLITTERS[self.delimiter](text)


def _by_spaces(text: str) -> list[str]:
    text = re.sub(r"\s#\s.*", "", text) if "#" in text else text
    return _WORD.findall(text) if '"' in text else text.split()


def _by(mark: str) -> Callable[[str], list[str]]:
    def split(text: str) -> list[str]:
        quoted = csv.reader([text], delimiter=mark, skipinitialspace=True)
        return [cell.strip() for cell in (next(quoted) if '"' in text else text.split(mark))]

    return split


_SPLITTERS = {"spaces": _by_spaces, "tabs": _by("\t"), "semicolons": _by(";"), "commas": _by(",")}


def find_layout(lines: list[Line], curves: int) -> Layout:
    """The delimiter that the lines themselves show, since headers often name another."""
    tried = [line.text for line in lines[:: max(1, len(lines) // LINES_TRIED)]]

    def fitness(delimiter: str) -> tuple[bool, int, int]:
        """In order of weight: whether it splits cleanly, the rows that fit, the numbers in one."""
        rows = [_SPLITTERS[delimiter](text) for text in tried]
        # A comma within a number is a decimal mark. At its edge, it is the delimiter.
        marks = r"^[,;]|[,;]$|;" if delimiter == "spaces" else r";|^[-+\d.,]+\s+[-+\d.,]+$"
        is_clean = not any(re.search(marks, cell) for cell in rows[0] if cell[:1] != '"')
        whole = sum(len(_trimmed(row, curves)) == curves for row in rows)
        numbers = sum(bool(re.fullmatch(r"[-+]?\d*[.,]?\d+", cell)) for cell in rows[0])
        if delimiter == "spaces" and numbers > 1:
            numbers += 2  # so that spaces, the standard's delimiter, win a near tie
        return is_clean and whole > 0, whole, numbers

    delimiter = max(_SPLITTERS, key=fitness)
    widths = Counter(len(_trimmed(_SPLITTERS[delimiter](text), curves)) for text in tried)
    return Layout(delimiter, widths.most_common(1)[0][0])


def plain_rows(path: Path, lines: list[Line], layout: Layout, width: int) -> list[list[str]]:
    """One row for each line. Numbers that fill their columns and run together are parted."""
    rows = [_trimmed(layout.split(line.text), width) for line in lines]
    if all(len(row) == width for row in rows):
        return rows
    whole = [line.text for line, row in zip(lines, rows, strict=True) if len(row) == width]
    ends = _column_ends(whole) if layout.delimiter == "spaces" else []
    for index, line in enumerate(lines):
        if len(rows[index]) == width:
            continue
        repairs = (
            _fixed_cells(line.text, ends),
            layout.split(_SIGN_RUN_ON.sub(" -", line.text)),
            layout.split(_DATE_AND_TIME.sub(r"\1T", line.text)),
            _equal_decimals(line.text),
        )
        rows[index] = next((cells for cells in repairs if len(cells) == width), rows[index])
    wrong = [index for index, row in enumerate(rows) if len(row) != width]
    if not wrong:
        return rows
    line, count = lines[wrong[0]], len(rows[wrong[0]])
    if not whole:
        remedy = _NONE_FITS
    elif len(wrong) > 1:
        remedy = f"{len(wrong) - 1} more rows do not fit either. {_MEND_ROWS}"
    else:
        remedy = _CUT_SHORT if line is lines[-1] and count < width else _MEND_ROWS
    raise _wrong_width(path, line, count, width, remedy)


def wrapped_rows(
    path: Path, lines: list[Line], layout: Layout, width: int
) -> tuple[list[list[str]], list[Line]]:
    """Rows that run over several lines, and the line on which each starts."""
    rows: list[list[str]] = []
    starts: list[Line] = []
    is_depth_alone = len(layout.split(lines[0].text.rstrip(",;"))) == 1
    for line in lines:
        cells = layout.split(_SIGN_RUN_ON.sub(" -", line.text).rstrip(",;"))
        remedy = _MEND_ROWS if len(rows) > 1 else _NONE_FITS
        if not rows or len(rows[-1]) == width:
            if rows and is_depth_alone and len(cells) > 1:  # the last row took this one's depth
                raise _wrong_width(path, starts[-1], width - 1, width, _MEND_ROWS)
            rows.append([])
            starts.append(line)
        rows[-1] += cells
        if len(rows[-1]) > width:
            raise InputError(
                f"{path}, line {starts[-1].number}: the wrapped row that starts here does not "
                f"have one value for each of the {width} curves. {remedy}"
            )
    if len(rows[-1]) < width:
        raise _wrong_width(path, starts[-1], len(rows[-1]), width, _CUT_SHORT)
    return rows, starts


def _trimmed(cells: list[str], width: int) -> list[str]:
    """A row without the empty cells that a delimiter at the end of its line leaves."""
    return cells[:width] if len(cells) > width and not any(cells[width:]) else cells


def _column_ends(whole_lines: list[str]) -> list[int]:
    """Where the columns end, if they do so at the same places on every line."""
    ends = {
        tuple(word.end() for word in _WORD.finditer(text)) for text in whole_lines[:LINES_TRIED]
    }
    return list(ends.pop()) if len(ends) == 1 else []


def _fixed_cells(text: str, ends: list[int]) -> list[str]:
    word_ends = {word.end() for word in _WORD.finditer(text)}
    if not ends or len(text) != ends[-1] or not word_ends <= set(ends):
        return []
    return [text[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]


def _equal_decimals(text: str) -> list[str]:
    """Run-on numbers, parted where all numbers on the line have equally many decimals."""
    decimals = {len(digits) for digits in re.findall(r"\.(\d+)(?=\s|$)", text)}
    if len(decimals) != 1:
        return []
    cells = re.findall(rf"-?\d*\.\d{{{decimals.pop()}}}", text)
    return cells if "".join(cells) == "".join(text.split()) else []


def _wrong_width(path: Path, line: Line, count: int, width: int, remedy: str) -> InputError:
    return InputError(
        f"{path}, line {line.number}: the row has {count} values for {width} curves. {remedy}"
    )
