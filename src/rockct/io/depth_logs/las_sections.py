"""Take the text of a LAS file apart into sections and header items.

lasio writes our files but does not read others': it turns a well called 007 into the number 7,
shifts the curves when a row is short, and cannot say which line was at fault.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Item:
    """`MNEMONIC.UNIT VALUE : DESCRIPTION`, each part as it is written."""

    mnemonic: str
    unit: str
    value: str
    description: str


@dataclass(frozen=True)
class Section:
    """`title` is the first word after the tilde, and `rest` what follows it on that line."""

    title: str
    rest: str
    lines: list[Line] = field(default_factory=list)

    @property
    def kind(self) -> str:
        """V, W, P, O, C for the definition of any data, A for any data, or nothing."""
        name = re.sub(r"\[\d+\]$", "", self.title).upper()
        is_named_by_start = name.startswith(("WELL", "PARAM", "CURVE"))
        for ending, kind in (("_DEFINITION", "C"), ("_DATA", "A"), ("_PARAMETER", "P")):
            if re.search(f"{ending}(_|$)", name) and not is_named_by_start:
                return kind
        if "|" in self.rest and re.search(r"\|\s*(\w+_definition|curve)", self.rest, re.I):
            return "A"
        is_other_word = name.startswith(("CO", "AN", "AD", "PE", "WA", "WO"))  # ~Comments, ...
        return "" if is_other_word or name[:1] not in "VWPOCA" else name[:1]

    @property
    def is_log(self) -> bool:
        """Whether it belongs to the log, and not to the cores, tops or tests that LAS 3.0 holds."""
        return self.title.upper().startswith(("A", "LOG", "PAR")) or self.title.upper() == "P"

    def items(self) -> list[Item]:
        return [parse_item(line.text) for line in self.lines]


def split_sections(text: str) -> list[Section]:
    """Take a file's text apart at its tildes, without empty lines and comments."""
    sections: list[Section] = []
    for number, line in enumerate(text.replace("\ufeff", "").split("\n"), start=1):
        start = line.lstrip()[:1]
        if start == "~" and (heading := re.match(r"\s*~\s*(\w+(?:\[\d+\])?)(.*)", line)):
            section = Section(heading[1], heading[2])
            if not _is_stray(section, sections):
                sections.append(section)
        elif sections and start not in ("", "#", "~") and line.strip(" \t-=*_\x1a"):
            sections[-1].lines.append(Line(number, line.rstrip(" \x1a")))
    return sections


def _is_stray(section: Section, before: list[Section]) -> bool:
    """Whether a heading is the ~Well that some programs repeat between ~Curve and its curves."""
    kinds = [each.kind for each in before]
    return section.kind == "W" and kinds[-2:] == ["W", "C"] and not before[-1].lines


def parse_item(line: str) -> Item:
    """Take a line of a header apart, whether or not it has its dot and its colon."""
    # A colon after a space is the delimiter, since times and names may hold others.
    colon = re.search(r"\s:", line) or re.search(r"(?<!\d):|:(?!\d\d)", line)
    head, description = (line[: colon.start()], line[colon.end() :]) if colon else (line, "")
    mnemonic, dot, rest = head.partition(".")
    if not dot:
        mnemonic, rest = re.findall(r"^\s*(\S*)(.*)", head)[0]
    unit, value = re.findall(r"^(\S*)(.*)", rest)[0]
    description = re.sub(r"\s*(\{[^{}]*\})?\s*(\|.*)?$", "", description, count=1)
    return Item(_spaced(mnemonic), unit, _spaced(value), _spaced(description))


def _spaced(text: str) -> str:
    return re.sub(r"\s", " ", text).strip()
