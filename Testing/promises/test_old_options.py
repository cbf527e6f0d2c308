"""Every option of release 0.1.0 still parses, to the same value.

options-0.1.json has each of that release's options and choices, with what its parser made of them.
"""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path

from rockct.cli.main import build_parser

RECORDED = json.loads(Path(__file__).with_name("options-0.1.json").read_text(encoding="utf-8"))


def as_recorded(value):
    """A table's keys that are set. One added since keeps its default, and is left out."""
    if is_dataclass(value):
        given = {each.name for each in fields(value) if getattr(value, each.name) != each.default}
        return {name: item for name, item in vars(value).items() if item and name in given}
    return str(value)


def test_every_option_of_the_first_release_means_what_it_did():
    parser = build_parser()
    for line, expected in RECORDED.items():
        arguments = vars(parser.parse_args(line.split()))
        found = {name: arguments[name] for name in expected}
        assert json.loads(json.dumps(found, default=as_recorded)) == expected, line
