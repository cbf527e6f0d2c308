"""The commands' help and the manual's tables agree with the declarations of the settings."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pytest

import rockct
from rockct.cli.commands import COMMANDS
from rockct.cli.main import build_parser
from rockct.declaration import declared, nested_tables, required, setting
from rockct.report.settings_reference import markdown_reference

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
ROW_OF_A_TABLE = re.compile(r"^\| `\[+(\w+)\]+`[^|]*\|(.*)", re.MULTILINE)
"""A row such as that of `[[rods]]`: the table's name, and the cells that name its keys."""
TABLE_OF_KEYS = re.compile(r"^\| key of an? (\w+) \|.*\n\|.*\n((?:\|.*\n)+)", re.MULTILINE)
"""A table headed "key of a standard", which lists the keys of `[[standards]]`."""
DEFAULT_OF_A_KEY = re.compile(r"`(\w+)` \(([^()]+) by default\)")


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
    return not value or value[0].strip('"') in re.findall(r"[\w.-]+", each.default_words)


def rows_of(page):
    return list(stated_defaults((DOCS / page).read_text(encoding="utf-8")))


def listings_of_keys(text):
    """Each table of settings that a page describes, with the words that name its keys."""
    yield from ROW_OF_A_TABLE.findall(text)
    for singular, rows in TABLE_OF_KEYS.findall(text):
        yield f"{singular}s", rows


def names_in(words):
    return set(re.findall(r"`(\w+)`", words))


def untrue_of_keys(words, table_class, kind):
    """What some words say of a table's keys that its declarations do not bear out.

    Besides the keys, they may name those of an inner table, and any choice that the job offers.
    """
    keys = declared(table_class)
    inner = [declared(each.item_hint) for each in nested_tables(table_class).values()]
    choices = [each.choices for each in (*keys.values(), *declared(kind).values())]
    unknown = names_in(words).difference(keys, *inner, *choices)
    wrong_defaults = {
        f"{name} = {stated}"
        for name, stated in DEFAULT_OF_A_KEY.findall(words)
        if name in keys and not is_true(stated, keys[name])
    }
    return unknown | wrong_defaults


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


@pytest.mark.parametrize("job", JOBS)
def test_the_manual_names_every_key_of_a_jobs_tables_and_no_other(job):
    """A key counts as named in the row of any table of its class, or of a table around that."""
    kind, pages = JOBS[job]
    tables = nested_tables(kind)  # which refuses a key that is not declared
    if job == "profile":  # its rods are "listed as for a core"
        pages = [*pages, "settings.md"]
    text = "\n".join((DOCS / page).read_text(encoding="utf-8") for page in pages)
    named = {table.item_hint: set() for table in tables.values()}
    for name, words in listings_of_keys(text):
        if name in tables:
            table_class = tables[name].item_hint
            assert not untrue_of_keys(words, table_class, kind), f"in the row of {name}"
            inner_classes = [each.item_hint for each in nested_tables(table_class).values()]
            for each in (table_class, *inner_classes):
                named[each] |= names_in(words)
    for name, table in tables.items():
        lacking = declared(table.item_hint).keys() - named[table.item_hint]
        assert not lacking, f"Name {sorted(lacking)} in the row of {name} in docs/{pages[0]}."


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
class Bed:
    top: float = field(metadata=required("Its top.", unit="m"))
    shift: float = setting(0.0, "Its shift.")


@dataclass(frozen=True)
class Example:
    rim_mm: float = setting(3.0, "The rim.", unit="mm")
    maps: bool = setting(False, "Make maps.")
    fluid: Literal["water", "air"] = setting("water", "The fluid.")
    top: float | None = setting(None, "The top.", default_words="found")
    gas: tuple[Bed, ...] = setting((), "Gas.")
    seal: Bed | None = setting(None, "The seal.", default_words="0.15 m above")


def test_a_declared_field_is_an_ordinary_one():
    assert (Example.rim_mm, Example(4.0, True).maps) == (3.0, True)
    assert declared(Example)["rim_mm"].description == "The rim. Unit: mm. Default: 3."
    with pytest.raises(TypeError, match="missing 1 required"):
        Bed()


def test_an_undeclared_key_is_refused():
    @dataclass(frozen=True)
    class Coal(Bed):
        rank: str = ""

    @dataclass(frozen=True)
    class Mine:
        seams: tuple[Coal, ...] = setting((), "The seams.")

    with pytest.raises(TypeError, match=r"Declare Coal\.rank with setting"):
        nested_tables(Mine)


def test_the_table_of_reference():
    lines = markdown_reference(Example).splitlines()
    assert [line for line in lines if line and "---" not in line] == [
        "| setting | default | unit | meaning |",
        "| `rim_mm` | 3 | mm | The rim. |",
        "| `maps` | false |  | Make maps. |",
        '| `fluid` | `"water"` |  | The fluid. The choices are `"water"`, `"air"`. |',
        "| `top` | found |  | The top. |",
        "| `[[gas]]` |  |  | Gas. |",
        "| `[seal]` | 0.15 m above |  | The seal. |",
        "### `[[gas]]` and `[seal]`",
        "| key | default | unit | meaning |",
        "| `top` | *required* | m | Its top. |",
        "| `shift` | 0 |  | Its shift. |",
    ]


@pytest.mark.parametrize(
    ("row", "untrue"),
    [
        ("| `[[gas]]` | | `top`, and `shift` (0 by default), even in `air` |", set()),
        ("| `[[gas]]` | | `top` and `base` |", {"base"}),
        ("| `[seal]` | | `top`, and `shift` (1 by default) |", {"shift = 1"}),
    ],
)
def test_the_check_tells_true_keys_from_untrue_ones(row, untrue):
    ((_, words),) = listings_of_keys(row)
    assert untrue_of_keys(words, Bed, Example) == untrue


@pytest.mark.parametrize(
    ("name", "true", "untrue"),
    [
        ("rim_mm", "3 mm", ["30", "3.5", "", "found"]),
        ("maps", "false", ["true", ""]),
        ("fluid", '"water"', ['"air"', ""]),
        ("top", "from the name", ["0", "false"]),
        ("seal", "0.15 m", ["15 m", "0.1 m"]),
    ],
)
def test_the_check_tells_a_true_default_from_an_untrue_one(name, true, untrue):
    each = declared(Example)[name]
    assert is_true(true, each)
    assert not any(is_true(stated, each) for stated in untrue)
