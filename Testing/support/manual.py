"""The manual's pages and examples, and how an example's output is held to what its page quotes."""

import io
import re
import runpy
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from rockct.cli.main import main

CHECKOUT = Path(__file__).parents[2]
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
}
DEMO = "rockct demo"

NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?)(?!\w)")
IN_LAST_DIGIT = 2
"""Another processor rounds differently, so a figure may differ by this much in its last digit."""
SHARE_OF_PERMEABILITY = 0.01
"""A solve may also end a step sooner there, and the roughest solves stop within this share of k."""
LARGEST_COUNT = 10
"""A whole number up to this counts sections, plugs or the like, and may not differ."""


def blocks(page, language):
    """The contents of a page's fenced blocks in this language."""
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


@dataclass(frozen=True)
class Example:
    """A command or a Python program, and the output that its page quotes, if any."""

    page: str
    code: str
    quoted: str | None = None

    @property
    def is_command(self):
        return self.code.startswith("rockct ")

    @property
    def arguments(self):
        return shlex.split(self.code, comments=True)[1:]


def examples_on(page):
    """A page's examples. A block of text that directly follows one is its output."""
    pattern = r"```(sh|python)\n([^`]*)```(?:\s*```text\n([^`]*)```)?"
    found = []
    for language, code, quoted in re.findall(pattern, PAGES[page]):
        if language == "sh":
            runnable = [line for line in code.splitlines() if line.startswith("rockct ")]
        else:
            runnable = [code] if page == "python.md" else []  # the others need Slicer
        found += [Example(page, each) for each in runnable[:-1] if each != DEMO]
        if runnable:
            found.append(Example(page, runnable[-1], quoted or None))
    return found


EXAMPLES = [example for page in PAGES for example in examples_on(page)]
"""All but the demo itself, which makes their data and so must run first."""


def run_example(example, folder):
    """Run it in the folder, and return its warnings and results as the manual would quote them.

    The notes on progress are left out, since they depend on what has been compiled before.
    """
    out, err = io.StringIO(), io.StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        if example.is_command:
            status = main(example.arguments)
            assert status == 0, f"{example.code}\n{err.getvalue()}"
        else:
            Path("example.py").write_text(example.code, encoding="utf-8")
            runpy.run_path("example.py")
    warnings = [line for line in err.getvalue().splitlines(True) if line.startswith("warning: ")]
    printed = "".join([*warnings, out.getvalue()])
    return printed.replace(str(folder.resolve()), "...").replace("\\", "/")


def lines_of(output):
    """The lines of an output. The manual continues a long one after an indent of four spaces."""
    return [line.strip() for line in output.replace("\n    ", " ").splitlines()]


def reads_alike(quoted, printed):
    """Whether two lines have the same words, and the same numbers within the tolerance."""
    # Splitting gives words and numbers in turn.
    quoted_parts, printed_parts = NUMBER.split(quoted), NUMBER.split(printed)
    if quoted_parts[::2] != printed_parts[::2]:
        return False
    share = SHARE_OF_PERMEABILITY if " mD" in quoted else 0
    return all(
        abs(float(number) - float(found)) <= _allowance(number, share)
        for number, found in zip(quoted_parts[1::2], printed_parts[1::2], strict=True)
    )


def _allowance(number, share):
    """How far a quoted number may be off: in its last digit, or by this share of itself."""
    size, decimals = abs(float(number)), len(number.partition(".")[2])
    if decimals == 0 and size <= LARGEST_COUNT:
        return 0
    # The half keeps the limit clear of the rounding of the subtraction.
    return max((IN_LAST_DIGIT + 0.5) / 10**decimals, share * size)


def is_current(quoted, printed):
    """Whether a quoted output is what was printed, line for line."""
    quoted_lines, printed_lines = lines_of(quoted), lines_of(printed)
    return len(quoted_lines) == len(printed_lines) and all(
        map(reads_alike, quoted_lines, printed_lines)
    )
