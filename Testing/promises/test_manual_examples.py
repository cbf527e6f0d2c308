"""The manual's examples are run on the demo's data, and must print what their pages quote."""

from pathlib import Path

import pytest
from support.manual import (
    DEMO,
    EXAMPLES,
    PAGES,
    Example,
    blocks,
    is_current,
    lines_of,
    reads_alike,
    run_example,
)
from support.report_pictures import FIGURES

from rockct.cli.commands import COMMANDS

QUOTING = [example for example in EXAMPLES if example.quoted]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where a reader has run the demo."""
    folder = tmp_path_factory.mktemp("manual")
    last_line = run_example(Example("", DEMO), folder).splitlines()[-1]
    index = Path(last_line.split(": ", 1)[1].removeprefix(".../"))
    assert "simulated" in (folder / index).read_text(encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def printed(folder):
    """What each example prints. They run in order, since some use the results of others."""
    return {example: run_example(example, folder) for example in EXAMPLES}


def test_every_command_has_an_example():
    shown = {example.arguments[0] for example in EXAMPLES if example.is_command}
    assert shown | {"demo"} == set(COMMANDS)


@pytest.mark.study
def test_every_command_ends_with_its_report(printed):
    for example, output in printed.items():
        if example.is_command:
            assert output.splitlines()[-1].startswith("Report: ")


@pytest.mark.study
@pytest.mark.parametrize("example", QUOTING, ids=lambda example: example.page)
def test_an_example_prints_what_its_page_quotes(printed, example):
    assert is_current(example.quoted, printed[example]), f"It now prints:\n{printed[example]}"


@pytest.mark.study
def test_any_other_quoted_line_is_printed_by_some_example(printed):
    outputs = {example.quoted for example in QUOTING}
    excerpts = [block for page in PAGES for block in blocks(page, "text") if block not in outputs]
    every_line = [line for output in printed.values() for line in lines_of(output)]
    for quoted in lines_of("".join(excerpts)):
        assert any(reads_alike(quoted, line) for line in every_line), quoted


@pytest.mark.study
@pytest.mark.usefixtures("printed")
def test_the_examples_write_the_figures_that_the_pictures_are_renewed_from(folder):
    assert [figure for figure in FIGURES.values() if not (folder / figure).is_file()] == []


QUOTED = """\
warning: 8 slices (4553.385 to 4553.422 ft) flagged
    gap.
k along x: 2048 mD
Porosity 0.2793 +/- 0.004; r = +0.93
"""
PRINTED = QUOTED.replace("\n    ", " ")


@pytest.mark.parametrize(
    ("old", "new", "is_accepted"),
    [
        ("2048", "2048", True),
        ("2048", "2065", True),
        ("0.004", "0.006", True),
        ("4553.385", "4553.386", True),
        ("2048", "2075", False),
        ("0.2793", "0.2796", False),
        ("0.004", "0.007", False),
        ("4553.385", "4553.390", False),
        ("8 slices", "9 slices", False),
        ("+0.93", "-0.93", False),
        ("mD", "D", False),
        ("gap.\n", "gap.\nwarning: Another.\n", False),
        ("0.93\n", "0.93\nA further line\n", False),
    ],
)
def test_a_quote_may_differ_by_rounding_and_by_nothing_else(old, new, is_accepted):
    assert old in PRINTED
    assert is_current(QUOTED, PRINTED.replace(old, new)) == is_accepted
