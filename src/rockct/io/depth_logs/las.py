"""Read LAS 1.2, 2.0 and 3.0."""

import csv
import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.depth_logs.depth_units import DepthScale, find_depth_scale, stated_depth_scale
from rockct.io.depth_logs.las_rows import find_layout, plain_rows, wrapped_rows
from rockct.io.depth_logs.las_sections import Item, Line, Section, split_sections
from rockct.io.depth_logs.log import Column, Log, Parameter, name_words
from rockct.io.depth_logs.parts import INDEX_WORDS, Part, depth_index, numbered
from rockct.io.las import AS_WRITTEN
from rockct.io.nulls import CURVE_NULLS, NULLS, is_null, without_nulls
from rockct.volume import FloatArray

_MISSING = re.compile(r"|[-*?.]+|#?n/?a|\(?null\)?|none|-?nan(\(\w*\))?|-?1\.#\w+", re.IGNORECASE)
_WELL_LABEL = re.compile(r"(well|well ?name|name of (the )?well)?", re.IGNORECASE)


@dataclass
class _Header:
    """The items of ~V and ~W, and the parameters, by mnemonic in upper case."""

    items: dict[str, Item] = field(default_factory=dict)
    parameters: dict[str, Item] = field(default_factory=dict)
    others: list[str] = field(default_factory=list)

    def word(self, mnemonic: str) -> str:
        """The value's first word. It may touch the dot, where the unit belongs."""
        item = self.items.get(mnemonic)
        return next(iter(item.value.split()), item.unit) if item else ""

    @property
    def well(self) -> str:
        for text in self.others:
            if text.startswith(prefix := f"WELL {AS_WRITTEN} "):
                with suppress(ValueError):
                    return str(json.loads(text.removeprefix(prefix)))
        items = ((self.parameters | self.items).get(key) for key in ("WELL", "WELL_NAME", "WN"))
        return next(filter(None, (self._name(item) for item in items if item)), "")

    def _name(self, item: Item) -> str:
        # LAS 1.2 has the name after the colon, but files of each version are found either way.
        before = f"{item.unit} {item.value}".strip()
        if not item.description:  # with no colon, the label follows the name
            before = re.sub(r"\s{2,}WELL( NAME)?$", "", before)
        if self.word("VERS").startswith("1"):
            names = [item.description, before]
        else:
            names = [before, item.description] if before else []
        return next((name for name in names if not _WELL_LABEL.fullmatch(name)), "")


def las_parts(path: Path, text: str) -> list[Part]:
    """Each section of data, with the header and the definition that belong to it."""
    header, group = _Header(), 0
    parts: list[Part] = []
    definitions: list[Section] = []
    for section in split_sections(text):
        if section.kind in ("V", "W"):
            items = {item.mnemonic.upper(): item for item in reversed(section.items())}
            if parts and items.keys() & header.items.keys():  # files joined end to end
                header, group = _Header(), group + 1
            header.items |= items
        elif section.kind == "P" and section.is_log:
            header.parameters |= {item.mnemonic.upper(): item for item in section.items()}
        elif section.kind == "O":
            header.others += [line.text.strip() for line in section.lines]
        elif section.kind == "C":
            definitions.append(section)
        elif section.kind == "A" and section.lines:
            read = partial(_read_section, path, header, _definition(section, definitions), section)
            parts.append(Part(section.title, header.well, read, group, spare=not section.is_log))
    if not parts:
        raise InputError(
            f"{path} has no data: its ~A section is missing or empty. Copy or export it again."
        )
    return parts


def _definition(data: Section, definitions: list[Section]) -> list[Item]:
    """The curves that a section of data has: those that it names, or else the last defined."""
    named = re.search(r"\|\s*(\S+)", data.rest)
    wanted = named[1] if named else re.sub(r"(?i)_data", "_definition", data.title)
    chosen = [each for each in definitions if each.title.upper() == wanted.upper()]
    if not chosen and data.is_log:
        chosen = [each for each in definitions if re.match(r"(?i)c(u|$)|log", each.title)]
    chosen = chosen or definitions
    return [_with_unit(item) for item in chosen[-1].items()] if chosen else []


def _with_unit(curve: Item) -> Item:
    """A curve with its whole unit, which may stand apart from its dot or hold a space."""
    word = next(iter(curve.value.split()), "")
    if re.fullmatch(r"[\d.]*", curve.unit) and re.match(r"[^\W\d]|%", word):
        is_unit = curve.unit or word == curve.value
        return replace(curve, unit=f"{curve.unit} {word}".strip()) if is_unit else curve
    return replace(curve, unit=re.sub(r"^[(\[](.*)[)\]]$", r"\1", curve.unit))


def _read_section(path: Path, header: _Header, curves: list[Item], data: Section) -> Log:
    if not curves:
        raise InputError(f"{path} has no ~C section to name its curves. Export it again.")
    log = Log(path, np.empty(0), np.empty(0), None, [], header.well)
    try:
        curves, rows, lines = _rows(log, header, curves, data)
    except csv.Error as error:
        raise InputError(f"{path} is damaged ({error}). Copy or export it again.") from error
    names = numbered([item.mnemonic or f"curve {n}" for n, item in enumerate(curves, start=1)])
    at = depth_index(path, [(item.mnemonic, item.unit) for item in curves])
    null = _number(header.word("NULL"))
    declared = [] if null is None else [null]
    depth_nulls = [*NULLS, *(each for each in declared if each < 0)]
    columns = []
    for index, (name, item, cells) in enumerate(
        zip(names, curves, zip(*rows, strict=True), strict=True)
    ):
        values, fault = _values(path, name, cells, lines)
        nulls = depth_nulls if index == at else [*CURVE_NULLS, *declared]
        values, found = without_nulls(values, nulls)
        columns.append(Column(name, item.unit, values, fault, item.description, nulls=found))
    depth = columns.pop(at)
    if depth.fault:
        raise InputError(depth.fault)
    log.notes.append(f"The depth is the curve {depth.name}.")
    scale = _scale(log, depth, header.items.get("STRT") if at == 0 else None)
    if at == 0 and data.is_log:
        _check_ends(log, header, depth.values, scale)
    if not scale and not INDEX_WORDS.intersection(name_words(depth.name)):
        log.warnings.append(
            f"{path.name}: its first curve, {depth.name}, was taken for the depth, though neither "
            "its name nor a unit says so."
        )
    parameters = {
        name: Parameter(value, item.unit)
        for name, item in (header.items | header.parameters).items()
        if (value := _number(item.value)) is not None and not is_null(value, [*NULLS, *declared])
    }
    log = replace(log, top=depth.values, base=depth.values, columns=columns, parameters=parameters)
    return log.scaled(scale)


def _rows(
    log: Log, header: _Header, curves: list[Item], data: Section
) -> tuple[list[Item], list[list[str]], list[Line]]:
    """The curves in the order of the columns, the rows, and the line of each row."""
    numeric = [
        n for n, line in enumerate(data.lines) if re.search(r"(^|[\s,;])[-+.]*\d", line.text)
    ]
    if not numeric:
        raise InputError(f"{log.path} has no data: its ~A section holds no numbers.")
    lines = data.lines[numeric[0] : numeric[-1] + 1]
    if count := len(data.lines) - len(lines):
        log.notes.append(f"{count} lines of text before or after the data are left out.")
    layout = find_layout(lines, len(curves))
    first_width, *next_width = (len(layout.split(line.text)) for line in lines[:2])
    is_depth_alone = first_width == 1 and any(width > 1 for width in next_width)
    says_wrapped = header.word("WRAP").upper().startswith("Y")
    is_wrapped = layout.width != len(curves) and (says_wrapped or is_depth_alone)
    version = f"LAS {header.word('VERS')}".strip()
    form = f"{version}, wrapped" if is_wrapped else version
    log.notes.append(f"{form}, separated by {layout.delimiter}.")
    if is_wrapped:
        return curves, *wrapped_rows(log.path, lines, layout, len(curves))
    labels = re.findall(r"[^\s,;]+", data.lines[0].text if numeric[0] else data.rest)
    labelled = _labelled(curves, labels) if len(labels) == layout.width else None
    if labelled and labelled != curves:
        curves = labelled
        log.warnings.append(
            f"{log.path.name}: the columns differ from the curves of the ~C section. They were "
            f"read as the ~A line names them: {', '.join(labels)}."
        )
    return curves, plain_rows(log.path, lines, layout, len(curves)), lines


def _labelled(curves: list[Item], labels: list[str]) -> list[Item] | None:
    """The curves as the ~A line lists them, if it lists some of them or all and more."""
    by_name = {item.mnemonic.upper(): item for item in curves}
    wanted = {label.upper() for label in labels}
    if len(by_name) < len(curves) or len(wanted) < len(labels):
        return None
    if not (wanted <= by_name.keys() or wanted >= by_name.keys()):
        return None
    return [by_name.get(label.upper(), Item(label, "", "", "")) for label in labels]


def _number(cell: str) -> float | None:
    """A cell's number, if it is one.

    A comma is a decimal mark, unless it groups the digits before a point.
    """
    text = cell.strip('"').replace("\N{MINUS SIGN}", "-")
    is_grouped = re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+\.\d*", text)
    text = text.replace(",", "" if is_grouped else ".")
    try:
        return float(re.sub(r"(?<=\d)[dD](?=[-+]\d)", "e", text))  # Fortran's exponent is a D
    except ValueError:
        return None


def _values(
    path: Path, name: str, cells: tuple[str, ...], lines: list[Line]
) -> tuple[FloatArray, str]:
    """A curve's numbers, or else why it has none."""
    with suppress(ValueError):
        return np.array(cells, dtype=float), ""
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if (value := _number(cell)) is not None:
            values[row] = value
        elif not _MISSING.fullmatch(cell):
            return np.full(len(cells), np.nan), (
                f"{path}, line {lines[row].number}: '{cell[:40]}' in the curve {name} is not a "
                "number. Correct it, or write -999.25 for a missing value."
            )
    return values, ""


def _scale(log: Log, depth: Column, start: Item | None) -> DepthScale | None:
    """The unit of the depths: that of their curve, or else that of STRT."""
    own = stated_depth_scale(depth.unit, log.path) or find_depth_scale(depth.name)
    if not start or not start.value:
        return own
    if not own:
        return stated_depth_scale(start.unit, log.path)
    other = find_depth_scale(start.unit)
    if other and other.unit != own.unit:
        log.warnings.append(
            f"{log.path.name} gives {depth.name} in {own.written} but STRT in {other.written}. "
            f"The depths were taken to be in {own.written}; if they are not, correct the unit "
            f"of {depth.name} in the file."
        )
    return own


def _check_ends(log: Log, header: _Header, depth: FloatArray, scale: DepthScale | None) -> None:
    """Warn if the data does not reach the STOP in the header, as in a file that was cut short."""
    stop, known = _number(header.word("STOP")), depth[np.isfinite(depth)]
    if stop is None or stop == 0 or is_null(stop) or len(known) < 2:
        return
    step = max(abs(_number(header.word("STEP")) or 0), np.abs(np.diff(known[-6:])).max())
    own = find_depth_scale(header.items["STOP"].unit)
    readings = [stop, stop * own.mm / scale.mm] if own and scale else [stop]
    if not any(known.min() - 2 * step <= each <= known.max() + 2 * step for each in readings):
        log.warnings.append(
            f"{log.path.name} ends at {known[-1]:.10g}, but its header says {stop:.10g}. Is it "
            "whole?"
        )
