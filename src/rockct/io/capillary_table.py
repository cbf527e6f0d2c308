"""Read a laboratory's drainage curve: saturation against capillary pressure."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.cells import Row, counted, lines_of, quoted
from rockct.io.headings import (
    Heading,
    column_headings,
    heads,
    is_units_row,
    possible_headings,
    starts_of_numbers,
)
from rockct.io.lab_units import KPA_PER_UNIT, ML_PER_UNIT, unit_in
from rockct.io.table_rows import rows_of_numbers
from rockct.io.tables import Table, plain_words, read_table
from rockct.pores.fluids import PAIRS
from rockct.volume import FloatArray

PRESSURE = {"pressure", "pressures", "press", "pc", "pcap", "p", "presion", "pression", "druck"}
OTHER_PRESSURE = {"confining", "overburden", "net", "pore", "entry", "threshold", "height", "log"}
WETTING = {"sw", "wetting", "water", "brine", "agua", "mojante"}
INVADING = {"snw", "shg", "so", "sg", "nonwetting", "non", "mercury", "hg", "mercurio"}
SATURATION = {"saturation", "sat", "saturacion", "sw", "snw", "shg", "so", "sg"}
VOLUME = {"intrusion", "intruded", "bv", "bulk"}
"""Such a column grows with the invading fluid, but is no share of the pores."""
SHARE = {"percent", "pct", "fraction", "frac"}
INCREMENT = {"incremental", "increment", "inc", "incr", "delta", "differential", "diff", "log"}
FLUID_NAMES = {
    "mercury": r"\b(mercury|mercurio|hg|shg|micp|hpmi)\b",
    "air-brine": r"\b((air|gas|aire) (brine|water|agua)|(brine|water|agua) (air|gas|aire))\b",
    "oil-brine": r"\b(oil (brine|water)|(brine|water) oil)\b",
}
SCATTER = 0.02
"""Of saturation: how far a measured curve may turn back, or pass 0 and 1."""
FALL_THAT_ENDS_A_RUN = 0.1
"""A porosimeter's pressure dips a little between its two stations."""
LEAST_POINTS = 3
SURELY_PERCENT = 10
"""A saturation that passes 1 but not this may be a mistyped fraction, and is not guessed at."""


@dataclass(frozen=True, eq=False)
class LabCurve:
    """A laboratory's drainage curve by rising pressure, as measured with the pair of `fluids`."""

    pc_kpa: FloatArray
    sw: FloatArray
    fluids: str
    read: InputRead
    warnings: list[str]


@dataclass(frozen=True)
class _Layout:
    """A table's heading, and the columns in it that may be pressures and saturations."""

    heading: list[Row]
    columns: list[Heading]
    pressures: list[int]
    saturations: list[int]

    def text(self, column: int) -> str:
        heading = self.columns[column]
        return f"{heading.name} ({heading.unit})" if heading.unit else heading.name

    def words(self, column: int) -> set[str]:
        return _words(self.columns[column])


def read_lab_curve(path: Path, sheet: str | None = None, fluids: str | None = None) -> LabCurve:
    """Read the first drainage in a table of capillary pressure, in whatever units it has.

    `fluids` names the pair that it was measured with, if the file does not.
    """
    table = read_table(path, sheet=sheet, fits=_find_layout)
    if not (layout := _find_layout(table)):
        raise InputError(
            f"{path} needs a column of pressure and one of saturation, under headings such as "
            "'Pressure (psi)' and 'Sw'."
        )
    rows = rows_of_numbers(table, layout.heading)
    pressure, saturation = _pressure_column(table, layout, fluids), layout.saturations[0]
    fluids = _fluids(table, layout, pressure, fluids)
    pc_kpa = np.array([table.number(row, pressure) for row in rows])
    pc_kpa *= _kpa_per_unit(table, layout, pressure)
    values = _shares(table, rows, saturation)
    usable = np.flatnonzero((pc_kpa > 0) & np.isfinite(values))
    if left := len(rows) - len(usable):
        table.notes.append(f"Left out: {counted(left, 'row')} with no value, or no pressure.")
    if len(np.unique(pc_kpa[usable])) < LEAST_POINTS or np.ptp(values[usable]) == 0:
        raise InputError(f"{path} holds no curve: that needs {LEAST_POINTS} points that differ.")
    kept = usable[_drainage_run(table, [rows[n] for n in usable], pc_kpa[usable], values[usable])]
    sw = _wetting_share(table, layout, saturation, values[kept], [rows[n] for n in kept])
    _note_other_saturations(table, layout, [rows[n] for n in kept], values[kept])
    return LabCurve(pc_kpa[kept], sw, fluids, table.input_read(), table.warnings)


def _words(heading: Heading) -> set[str]:
    apart = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", f"{heading.name} {heading.unit}")
    return set(plain_words(apart.replace("%", " percent ")))


def _is_share_of_pores(words: set[str]) -> bool:
    """Whether a heading is a saturation by another name, such as 'Intrusion (% PV)'.

    Such a column need not end at 1. 'Intrusion (PV)' is one, but 'Hg PV (cc)' is a volume.
    """
    is_in_pore_volumes = "pv" in words and not words & ML_PER_UNIT.keys()
    return is_in_pore_volumes or bool(words & {"pv", "pore"} and words & SHARE)


def _find_layout(table: Table) -> _Layout | None:
    """The first heading that names a pressure and a saturation, just above a row of numbers."""
    for end in starts_of_numbers(table.rows):
        found = None
        for heading in possible_headings(table.rows, end):
            # Once the columns are named, a row above is taken only if it is no title.
            if found and not (is_units_row(heading[1]) or heads(heading[0], heading[1])):
                break
            found = _layout(heading) or found
        if found:
            return found
    return None


def _layout(heading: list[Row]) -> _Layout | None:
    columns = column_headings(heading)
    words = list(enumerate(map(_words, columns)))
    pressures = [
        n
        for n, each in words
        if each & {*PRESSURE, *KPA_PER_UNIT} and not each & (OTHER_PRESSURE | SATURATION)
    ]
    amounts = [(n, each) for n, each in words if n not in pressures and not each & INCREMENT]
    saturations = [n for n, each in amounts if each & SATURATION and not each & VOLUME]
    of_fluid = {*VOLUME, *WETTING, *INVADING, "cumulative", "cum"}
    saturations = (
        saturations
        or [n for n, each in amounts if _is_share_of_pores(each) and each & of_fluid]
        or [n for n, each in amounts if each & VOLUME and "density" not in each]
    )
    return _Layout(heading, columns, pressures, saturations) if pressures and saturations else None


def _pairs_in(text: str) -> set[str]:
    """The pairs of fluids that a text names."""
    words = " ".join(plain_words(text))
    found = {name for name, pattern in FLUID_NAMES.items() if re.search(pattern, words)}
    if found and "reservoir" in words.split() and "mercury" not in found:
        return {f"reservoir-{name.replace('air', 'gas')}" for name in found}
    return found


def _pressure_column(table: Table, layout: _Layout, fluids: str | None) -> int:
    """Choose the pressure as measured, since a report often adds it as converted to others."""
    named = {n: _pairs_in(layout.text(n)) for n in layout.pressures}
    fitting = [n for n in named if fluids in named[n]]
    unconverted = [n for n in named if not named[n]] if fluids else []
    chosen = (fitting or unconverted or layout.pressures)[0]
    if others := [layout.text(n) for n in layout.pressures if n != chosen]:
        table.notes.append(f"Pressures not read: {quoted(others)}.")
    return chosen


def _fluids(table: Table, layout: _Layout, pressure: int, given: str | None) -> str:
    """The pair of fluids: as given, or else as the headings, the title or the file's name say."""
    own = _pairs_in(layout.text(pressure))
    if given and own and given not in own:
        raise InputError(
            f"{table.path}: '{layout.text(pressure)}' is no pressure of {given}. Leave out "
            "--lab-fluids, or correct it."
        )
    titles = [row for row in table.rows if row.line < layout.heading[0].line]
    hints = {
        "the pressure's heading": own,
        "the saturation's heading": _pairs_in(layout.text(layout.saturations[0])),
        "the title": _pairs_in(" ".join(cell for row in titles for cell in row.filled)),
        "the file's name": _pairs_in(table.path.stem),
    }
    source, found = next(((key, each) for key, each in hints.items() if each), ("", set()))
    if given:
        if found and given not in found:
            table.warn(f"It was taken as {given}, although {source} speaks of {min(found)}.")
        table.notes.append(f"The fluids are {given}, as given.")
        return given
    if len(found) != 1:
        raise InputError(
            f"Which fluids was {table.path} measured with? The file does not make that clear. "
            f"Give --lab-fluids, one of {', '.join(PAIRS)}."
        )
    table.notes.append(f"The fluids are {min(found)}, by {source}.")
    return min(found)


def _kpa_per_unit(table: Table, layout: _Layout, column: int) -> float:
    if not (unit := unit_in(layout.words(column), KPA_PER_UNIT)):
        raise InputError(
            f"{table.path}: '{layout.text(column)}' names no unit of pressure that is known. Put "
            "one in the heading: psi, kPa, MPa, Pa, bar, mbar or atm."
        )
    table.notes.append(f"'{layout.text(column)}' is the capillary pressure, in {unit}.")
    return KPA_PER_UNIT[unit]


def _shares(table: Table, rows: list[Row], column: int) -> FloatArray:
    return np.array([table.number(row, column, row.cell(column).rstrip("% ")) for row in rows])


def _turns_back(values: FloatArray) -> bool:
    """Whether the values stray from one direction by more than a measurement's scatter."""
    rising = values if values[-1] >= values[0] else -values
    return bool((np.maximum.accumulate(rising) - rising).max() > SCATTER * np.ptp(values))


def _drainage_run(table: Table, rows: list[Row], pc: FloatArray, values: FloatArray) -> list[int]:
    """The rows of the first drainage, by rising pressure."""
    direction = np.sign(values[pc.argmax()] - values[pc.argmin()])
    order = np.lexsort((direction * values, pc))
    if not _turns_back(values[order]):
        return [int(n) for n in order]
    fallen = pc < (1 - FALL_THAT_ENDS_A_RUN) * np.maximum.accumulate(pc)
    first_fall = int(fallen.argmax()) if fallen.any() else len(pc)
    end = int(pc[:first_fall].argmax()) + 1
    if end < LEAST_POINTS or _turns_back(values[:end]) or values[0] == values[end - 1]:
        raise InputError(
            f"{table.path} is no drainage curve: saturation does not move one way as pressure "
            "rises. Give one sample's cumulative saturation, without its imbibition."
        )
    if end < len(rows):
        table.warn(
            f"Left out: {counted(len(rows) - end, 'row')} from line {rows[end].line}, where the "
            "pressure falls again. That is a withdrawal, or another sample."
        )
    return [int(n) for n in np.argsort(pc[:end], kind="stable")]


def _wetting_share(
    table: Table, layout: _Layout, column: int, values: FloatArray, rows: list[Row]
) -> FloatArray:
    """The wetting fluid's saturation as a fraction, from a column of either fluid.

    Whose saturation it is shows in the way that it moves. Its name must agree.
    """
    name, words, rises = layout.text(column), layout.words(column), values[-1] > values[0]
    is_volume = bool(words & VOLUME)
    is_percent = "%" in name + rows[0].cell(column) or words & {"percent", "pct"}
    if is_volume and not _is_share_of_pores(words):
        shares, scale = values / values.max(), "as a share of its largest value"
    elif values.max() > 1 + SCATTER:
        shares, scale = values / 100, "in per cent"
        if values.max() < SURELY_PERCENT and not is_percent:
            raise InputError(
                f"{table.path}: '{name}' reaches {values.max():g}, which is too much for a "
                "fraction. Correct it, or put % in the heading."
            )
    else:
        shares, scale = values, "as a fraction"
        if is_percent:
            table.warn(f"'{name}' never passes 1, so it was taken as a fraction and not per cent.")
    if (wrong := np.flatnonzero((shares < -SCATTER) | (shares > 1 + SCATTER))).size:
        raise InputError(
            f"{table.path}, {lines_of([rows[n] for n in wrong])}: a saturation of "
            f"{values[wrong[0]]:g} is impossible. Correct it, or leave the cell empty."
        )
    says_invading = is_volume or bool(words & INVADING)
    says_wetting = bool(words & WETTING) and "non" not in words
    if says_invading != says_wetting and says_invading != rises and "1" not in words:
        raise InputError(
            f"{table.path}: '{name}' {'rises' if rises else 'falls'} with pressure, and in "
            "drainage it cannot. Correct the heading, or give the drainage curve."
        )
    fluid = "invading" if rises else "wetting"
    table.notes.append(f"'{name}' is the {fluid} fluid, {scale}, at {len(values)} pressures.")
    sw: FloatArray = np.clip(1 - shares if rises else shares, 0, 1)
    return sw


def _note_other_saturations(
    table: Table, layout: _Layout, rows: list[Row], values: FloatArray
) -> None:
    """Say which saturations were not read, with a warning if one is another sample's."""
    for column in layout.saturations[1:]:
        sentence = f"'{layout.text(column)}' was not read."
        try:
            other = _shares(table, rows, column)
        except InputError:
            other = np.full(len(rows), np.nan)
        one, two = ((each - each[0]) / (np.ptp(each) or 1) for each in (values, other))
        if np.abs(np.abs(one) - np.abs(two)).max() < SCATTER:
            table.notes.append(sentence)
        else:
            table.warn(
                f"{sentence} To use it, put it before '{layout.text(layout.saturations[0])}'."
            )
