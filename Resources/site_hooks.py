"""MkDocs hooks: fill in the reference pages from the code, and check links written as HTML.

A reference page is an ordinary file with a comment where the generated part goes. So it can be
linked to and read where the Markdown is shown without being built, as on GitHub.
"""

import logging
import re
from collections.abc import Callable
from pathlib import Path

from mkdocs.structure.pages import Page

import rockct
from rockct.cli.commands import COMMANDS
from rockct.declaration import nested_tables
from rockct.report.settings_reference import markdown_reference, markdown_table

log = logging.getLogger("mkdocs.hooks.rockct")

HTML_LINK = re.compile(r'<(?:img|a)\s[^>]*\b(?:src|href)="([^"]*)"')
COMMAND_OF_SETTINGS = {
    f"{command.title().replace('-', '')}Settings": command
    for command in COMMANDS
    if command != "demo"
}
"""A job's settings class is named after its command, as `WellLogSettings` is after `well-log`."""
CLASSES_OF_TABLES = {
    table.item_hint
    for name in COMMAND_OF_SETTINGS
    for table in nested_tables(getattr(rockct, name)).values()
}
"""The classes of tables such as `[[rods]]`."""


def api_reference() -> str:
    """Return an instruction to mkdocstrings for each name of `rockct.__all__`, under headings."""
    sections: dict[str, list[str]] = {
        "Functions": [],
        "Settings": [],
        "Results": [],
        "Other classes": [],
    }
    for name in rockct.__all__:
        if name != "__version__":
            sections[_section_of(name)].append(_api_entry(name))
    return "\n\n".join(
        "\n\n".join([f"## {title}", *entries]) for title, entries in sections.items()
    )


def _api_entry(name: str) -> str:
    # mkdocstrings reads source without running it, so it cannot follow the lazy imports.
    instruction = f"::: rockct.public.{name}"
    # Declared fields are calls of `setting`, which read better as the table that is made of them.
    without_fields = f"{instruction}\n    options:\n      members: false"
    if (kind := getattr(rockct, name)) in CLASSES_OF_TABLES:
        return f"{without_fields}\n\n{markdown_table(kind, 'argument')}"
    if name not in COMMAND_OF_SETTINGS:
        return instruction
    command = COMMAND_OF_SETTINGS[name]
    return (
        f"{without_fields}\n\nIts keywords are the settings of [rockct {command}]"
        f"(settings-reference.md#rockct-{command})."
    )


def _section_of(name: str) -> str:
    if not isinstance(getattr(rockct, name), type):
        return "Functions"
    if name.endswith("Settings"):
        return "Settings"
    if name.endswith("Result") or name in ("CoreLog", "Flag"):
        return "Results"
    return "Other classes"


def settings_reference() -> str:
    """Return the tables of settings and keys for each command that has a settings class."""
    parts = []
    for name, command in COMMAND_OF_SETTINGS.items():
        parts += [
            f"## rockct {command}",
            f"This job gives {COMMANDS[command].summary}. "
            f"In Python, its settings are `rockct.{name}`.",
            markdown_reference(getattr(rockct, name)),
        ]
    return "\n\n".join(parts)


GENERATED: dict[str, Callable[[], str]] = {
    "<!-- The API reference goes here. -->": api_reference,
    "<!-- The settings reference goes here. -->": settings_reference,
}


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Put the generated text in place of its comment. MkDocs calls this for every page."""
    for target in HTML_LINK.findall(markdown):
        _check_html_link(target, page)
    for comment, generate in GENERATED.items():
        if comment in markdown:
            markdown = markdown.replace(comment, generate())
    return markdown


def _check_html_link(target: str, page: Page) -> None:
    """Warn of a link in HTML that the site cannot serve. MkDocs checks only Markdown's links."""
    if "://" in target:
        return
    path = Path(page.file.abs_src_path or "").parent / target
    if path.suffix == ".md" or not path.is_file():
        log.warning(
            "%s links in HTML to '%s', which the site will not hold. Write the link in Markdown.",
            page.file.src_uri,
            target,
        )
