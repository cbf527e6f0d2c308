"""The commands' help and the manual's tables agree with the declarations of the settings."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pytest

import rockct
from rockct.cli.commands import COMMANDS
from rockct.cli.main import build_parser
from rockct.jobs.declaration import declared, markdown_table, setting
from rockct.jobs.interval import Interval

DOCS = Path(__file__).parents[2] / "docs"
CORE_LOG_PAGES = ["settings.md", "core-logs.md", "plugs.md", "rods.md", "lithology.md"]
JOBS = {
    "static": (rockct.StaticSettings, CORE_LOG_PAGES),
    "well": (rockct.WellSettings, ["wells.md", *CORE_LOG_PAGES]),
    "profile": (rockct.ProfileSettings, ["profile.md"]),
    "correction": (rockct.CorrectionSettings, ["settings.md"]),
    "water-check": (rockct.WaterCheckSettings, ["settings.md"]),
    "flood": (rockct.FloodSettings, ["floods.md", "flood-references.md"]),
    "relperm": (rockct.RelpermSettings, ["relperm.md"]),
    "compare-floods": (rockct.CompareFloodsSettings, ["flood-comparison.md"]),
    "segment": (rockct.SegmentSettings, ["segmentation.md"]),
    "permeability": (rockct.PermeabilitySettings, ["permeability.md", "segmentation.md"]),
    "drainage": (rockct.DrainageSettings, ["drainage.md", "segmentation.md"]),
    "thin-section": (rockct.ThinSectionSettings, ["thin-sections.md"]),
    "well-log": (rockct.WellLogSettings, ["well-logs.md"]),
    "compare": (rockct.CompareSettings, ["comparison.md"]),
}
"""By command: its settings, and the pages whose tables list them."""
TABLE = re.compile(r"^\| setting \| default \|.*\n\|.*\n((?:\|.*\n)+)", re.MULTILINE)
VALUE = re.compile(r'true\b|false\b|"[^"]*"|-?\d+(?:\.\d+)?')


def stated_defaults(text):
    """Each name in a page's tables of settings, with the default that stands beside it."""
    for row in "".join(TABLE.findall(text)).splitlines():
        name_cell, default_cell = row.split("|")[1:3]
        names = re.findall(r"`\[*(\w+)\]*`", name_cell)
        cell = default_cell.replace("`", "")
        defaults = cell.split(",")
        if len(defaults) != len(names):  # one default for them all
            defaults = [cell] * len(names)
        yield from zip(names, map(str.strip, defaults), strict=True)


def is_true(stated, each):
    """A value must be stated as TOML writes it. Where there is none, any prose will do."""
    value = VALUE.match(stated)
    if isinstance(each.default, bool):
        return bool(value) and value[0] == str(each.default).lower()
    if isinstance(each.default, int | float):
        return bool(value) and value[0] == f"{each.default:g}"
    if isinstance(each.default, str) and each.default:
        return bool(value) and value[0] == f'"{each.default}"'
    return not value or value[0].strip('"') in each.default_words


def rows_of(page):
    return list(stated_defaults((DOCS / page).read_text(encoding="utf-8")))


def test_every_job_is_checked():
    assert {*JOBS, "demo"} == set(COMMANDS)


@pytest.mark.parametrize("job", JOBS)
def test_the_manual_lists_every_setting_with_its_default(job):
    kind, pages = JOBS[job]
    rows = [row for page in pages for row in rows_of(page)]
    lacking = [
        f"`{each.name}` ({each.default_text})"
        for each in declared(kind).values()
        if not any(name == each.name and is_true(stated, each) for name, stated in rows)
    ]
    assert not lacking, f"Give {', '.join(lacking)} a row with that default in docs/{pages[0]}."


@pytest.mark.parametrize("page", sorted(path.name for path in DOCS.glob("*.md")))
def test_the_manual_lists_no_other_setting_or_default(page):
    kinds = [kind for kind, pages in JOBS.values() if page in pages]
    settings = [
        each
        for kind in kinds or [kind for kind, _ in JOBS.values()]
        for each in declared(kind).values()
    ]
    untrue = [
        (name, stated)
        for name, stated in rows_of(page)
        if not any(name == each.name and is_true(stated, each) for each in settings)
    ]
    assert untrue == []


def test_every_option_has_help_and_a_settings_option_its_declared_words():
    (commands,) = build_parser()._subparsers._group_actions
    for job, (kind, _) in JOBS.items():
        parser, settings = commands.choices[job], declared(kind)
        shown = "".join(parser.format_help().split())
        for action in parser._actions:
            assert action.help, (job, action.dest)
            if action.dest in settings:
                assert "".join(settings[action.dest].description.split()) in shown


@dataclass(frozen=True)
class Example:
    rim_mm: float = setting(3.0, "The rim.", unit="mm")
    maps: bool = setting(False, "Make maps.")
    fluid: Literal["water", "air"] = setting("water", "The fluid.")
    top: float | None = setting(None, "The top.", default_words="found")
    gas: tuple[Interval, ...] = setting((), "Gas.")


def test_a_declared_field_is_an_ordinary_one():
    assert (Example.rim_mm, Example(4.0, True).maps) == (3.0, True)
    assert declared(Example)["rim_mm"].description == "The rim. Unit: mm. Default: 3."
    with pytest.raises(TypeError, match=r"Declare Interval\.top with setting"):
        declared(Interval)


def test_the_table_of_reference():
    assert markdown_table(Example).splitlines()[2:] == [
        "| `rim_mm` | 3 | mm | The rim. |",
        "| `maps` | false |  | Make maps. |",
        '| `fluid` | `"water"` |  | The fluid. The choices are `"water"`, `"air"`. |',
        "| `top` | found |  | The top. |",
        "| `[[gas]]` |  |  | Gas. The keys are `top`, `base`. |",
    ]


@pytest.mark.parametrize(
    ("name", "true", "untrue"),
    [
        ("rim_mm", "3 mm", ["30", "3.5", "", "found"]),
        ("maps", "false", ["true", ""]),
        ("fluid", '"water"', ['"air"', ""]),
        ("top", "from the name", ["0", "false"]),
    ],
)
def test_the_check_tells_a_true_default_from_an_untrue_one(name, true, untrue):
    each = declared(Example)[name]
    assert is_true(true, each)
    assert not any(is_true(stated, each) for stated in untrue)
