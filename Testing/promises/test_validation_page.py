"""Every command that docs/validation.md names for a figure still exists."""

import re
import shlex
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
PAGE = (CHECKOUT / "docs" / "validation.md").read_text(encoding="utf-8")
COMMANDS = [shlex.split(command) for command in re.findall(r"`((?:pytest|python) [^`]+)`", PAGE)]


def names_of_tests(pattern):
    """Of the tests under the folders that match, less the studies that pytest must be sent to."""
    files = [
        path for path in CHECKOUT.glob(f"{pattern}/**/test_*.py") if "studies" not in path.parts
    ]
    sources = (path.read_text(encoding="utf-8") for path in files)
    return [name for source in sources for name in re.findall(r"^def (test_\w+)", source, re.M)]


def test_the_files_that_commands_name_exist():
    paths = [word for command in COMMANDS for word in command if word.endswith(".py")]
    assert paths
    assert [path for path in paths if not (CHECKOUT / path).is_file()] == []


def test_each_keyword_selects_a_test():
    everywhere, unmatched = names_of_tests("Testing"), []
    selecting = [command for command in COMMANDS if "-k" in command]
    assert selecting
    for *options, keywords in selecting:
        module = next((word for word in options if word.startswith("Rock")), None)
        names = names_of_tests(module) if module else everywhere
        for keyword in keywords.split(" or "):
            if not any(keyword in name for name in names):
                unmatched.append(keyword)
    assert unmatched == []
