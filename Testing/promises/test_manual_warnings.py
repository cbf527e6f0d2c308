"""Each warning that the manual explains is one that the source still gives.

In the manual's tables of warnings, the words in bold are the warning's own, and "…" stands for a
name or a number. A reader can so find a warning by its words, and so can these tests.
"""

import ast
import re

import pytest
from support.manual import CHECKOUT, PAGES

TABLE = re.compile(r"^\| the warning says \|.*\n.*\n((?:\|.*\n)+)", re.MULTILINE)


def plain(text):
    return text.replace("`", "").lower()


def messages_in(node):
    """The strings under a node of Python's syntax, less its docstrings."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "…" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from messages_in(child)


def unknown_warnings(page, messages):
    """The rows of a page's tables of warnings that quote no words, or words of no message."""
    rows = [row.split(" | ")[0] for table in TABLE.findall(page) for row in table.splitlines()]
    return [row for row in rows if not _is_quoted_from(messages, row)]


def _is_quoted_from(messages, row):
    quotes = re.findall(r"\*\*(.+?)\*\*", plain(row))
    patterns = [".+".join(map(re.escape, quote.split("…"))) for quote in quotes]
    return bool(patterns) and all(re.search(pattern, messages) for pattern in patterns)


@pytest.fixture(scope="module")
def messages():
    """Every string of the package, each on a line of its own."""
    paths = (CHECKOUT / "src" / "rockct").rglob("*.py")
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in paths)
    return plain("\n".join(message for tree in trees for message in messages_in(tree)))


@pytest.mark.parametrize("page", [page for page in PAGES if TABLE.search(PAGES[page])])
def test_the_words_of_each_warning_are_in_the_source(messages, page):
    assert unknown_warnings(PAGES[page], messages) == []


def test_no_table_of_warnings_escapes_by_another_heading():
    explaining = {page for page in PAGES if "## What to do about each warning" in PAGES[page]}
    assert explaining == {page for page in PAGES if TABLE.search(PAGES[page])} != set()


@pytest.mark.parametrize(
    ("row", "is_known"),
    [
        ("**The core moved by … mm** or more.", True),
        ("**The core turned by … mm**.", False),
        ("**The core moved**, or **it is domed**.", False),
        ("The core moved.", False),
    ],
)
def test_a_warning_that_is_gone_or_reworded_is_noticed(row, is_known):
    source = '"""It is domed."""\nwarn(f"The core " f"moved by {shift} mm.")'
    messages = plain("\n".join(messages_in(ast.parse(source))))
    page = f"| the warning says | what to do |\n| --- | --- |\n| {row} | Nothing. |\n"
    assert (unknown_warnings(page, messages) == []) == is_known
