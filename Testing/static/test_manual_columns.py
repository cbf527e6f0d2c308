"""The manual's table of a core log's columns says what the columns declare."""

from itertools import takewhile
from pathlib import Path

from rockct.static.columns import COLUMNS

PAGE = Path(__file__).parents[2] / "docs" / "core-logs.md"
HEADER = "| column | unit | LAS curve | meaning |"


def start_of_row(column):
    """The manual may say more after the description."""
    curve = f"`{column.las.mnemonic}`" if column.las else ""
    return " ".join(f"| `{column.name}` | {column.unit} | {curve} | {column.description}".split())


def test_the_manual_lists_every_column_as_it_is_declared():
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    _, _, *rows = takewhile(bool, lines[lines.index(HEADER) :])
    expected = [start_of_row(column) for column in COLUMNS.values()]
    for row, start in zip([*rows, ""], expected, strict=False):
        assert row.startswith(start), f"{PAGE.name} needs the row: {start} |"
    assert len(rows) == len(expected)
