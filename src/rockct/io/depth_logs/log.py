"""Values against depth, whatever file they came from."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from unicodedata import normalize

from rockct.errors import InputError, suggestion
from rockct.io.account import InputRead
from rockct.io.depth_logs.depth_units import DepthScale
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.volume import FloatArray, IntArray

DEPTH_WORDS = {"depth", "dept", "md", "profundidad", "prof"}


@dataclass(frozen=True, eq=False)
class Column:
    """One quantity of a log, with NaN where it has no value."""

    name: str
    unit: str
    values: FloatArray
    fault: str = ""
    """Why it cannot be used, if some of its cells are not numbers."""
    description: str = ""
    remark: str = ""
    """A sentence on how its values were made, if they are not simply the file's."""
    nulls: dict[str, int] = field(default_factory=dict)
    """The numbers in the file that were taken to mean no value, and how often each stood there."""


@dataclass(frozen=True)
class Parameter:
    """A number in a file's header, with its unit."""

    value: float
    unit: str


@dataclass(frozen=True, eq=False)
class Log:
    """Rows in order of depth. A row at one depth has its top and base equal."""

    path: Path
    top: FloatArray
    base: FloatArray
    depth_unit: DepthUnit | None
    columns: list[Column]
    well: str = ""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """How the file was read, for the report."""
    parameters: dict[str, Parameter] = field(default_factory=dict)
    """The numbers in the file's header, by mnemonic in upper case."""

    def find(self, name: str) -> Column | None:
        """The column of this name: as written, or else but for case, accents and punctuation."""
        words = name_words(name)
        matches = [each for each in self.columns if each.name == name] or [
            each for each in self.columns if words and name_words(each.name) == words
        ]
        if matches and matches[0].fault:
            raise InputError(matches[0].fault)
        return matches[0] if matches else None

    def column(self, name: str) -> Column:
        """The column that `find` finds, or else an error that suggests a name."""
        if not (column := self.find(name)):
            names = [each.name.lower() for each in self.columns]
            raise InputError(f"{self.path} has no column '{name}'. {suggestion(name, names)}")
        return column

    def take(self, rows: IntArray) -> "Log":
        """These rows, in this order."""
        columns = [replace(each, values=each.values[rows]) for each in self.columns]
        return replace(self, top=self.top[rows], base=self.base[rows], columns=columns)

    def scaled(self, scale: DepthScale | None) -> "Log":
        """A log read with the file's own numbers for depths, in feet or metres and with a note."""
        if not scale:
            return replace(self, notes=[*self.notes, "The file gives no unit of depth."])
        return self._times(scale.factor, scale.unit, scale.note)

    def in_unit(self, unit: DepthUnit | None) -> "Log":
        """The log converted to this unit, or taken to be in it if the file gave none."""
        if not unit or unit == self.depth_unit:
            return self
        if not self.depth_unit:
            return self._times(1, unit, f"Depths were taken to be in {unit}, as given.")
        factor = MM_PER_DEPTH_UNIT[self.depth_unit] / MM_PER_DEPTH_UNIT[unit]
        return self._times(factor, unit, f"Depths were converted to {unit}, as asked.")

    def _times(self, factor: float, unit: DepthUnit, note: str) -> "Log":
        top, base = (
            ends if factor == 1 else (ends * factor).round(9) for ends in (self.top, self.base)
        )
        return replace(self, top=top, base=base, depth_unit=unit, notes=[*self.notes, note])

    def input_read(self, *taken: str) -> InputRead:
        """The account for a summary. `taken` are the job's own sentences on what it used."""
        extent = f"{self.top.min():.10g} to {self.base.max():.10g} {self.depth_unit or ''}".strip()
        rows = "1 row was" if len(self.top) == 1 else f"{len(self.top)} rows were"
        notes = [*self.notes, f"{rows} read, from {extent}.", *taken]
        return {"file": self.path.name, "notes": notes}


def name_words(name: str) -> list[str]:
    """The words of a name in its own script, without case or the accents of Latin letters."""
    letters = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", normalize("NFKD", name).casefold())
    return re.findall(r"(?:[^\W_]|[\u0300-\u036f])+", normalize("NFC", letters))
