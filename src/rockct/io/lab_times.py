"""Read the times of a laboratory's table as minutes of the flood, from numbers or from a clock."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from rockct.errors import InputError
from rockct.io.cells import is_not_measured
from rockct.io.lab_table import LabTable, Words, is_time_stamp
from rockct.io.lab_units import MINUTES_PER_UNIT, unit_in
from rockct.io.tables import Table
from rockct.volume import FloatArray

TIME = frozenset({"time", "times", "elapsed", "duration", "tiempo", "zeit", "temps", "runtime"})
ELAPSED = frozenset({"elapsed", "duration", "runtime", "since"})
DAY_MINUTES = 1440.0
EARLIEST_MINUTES = -360.0
"""Without dates, a table is taken to begin between 6 hours before the flood and 18 hours after."""
FIRST_HOUR_MINUTES = 60.0
"""Times without a date that begin in the hour after 0:00 are a stopwatch's, not a clock's."""
MIDNIGHT_FALL_MINUTES = 720.0
"""A clock that falls by more than half a day has passed midnight."""
SPREADSHEET_DAY_ZERO = date(1899, 12, 31).toordinal()
"""A spreadsheet shows a duration of over a day as a date in 1900."""
LONGEST_DURATION_DAYS = 365
"""A date later than this after the spreadsheet's day zero is a real one."""

_DATE = r"(?P<date>\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4})"
_STAMP = re.compile(
    rf"(?:(?P<days>\d+) days?, |{_DATE},?[ T])?(?P<hours>\d+):(?P<minutes>\d\d)"
    r"(?::(?P<seconds>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap])?(?:\.? ?m\.?)?(?:z| ?[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_DATE_FORMATS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%b-%Y", "%d-%m-%y", "%m-%d-%y", "%d-%b-%y")


@dataclass
class FloodClock:
    """What the tables of one flood share, so that their times can be compared.

    `zero` is the clock's reading at `zero_minutes` of the flood, in minutes from midnight or, if
    `has_date`, from the calendar's start. Unless it is given, the first clock that is read sets
    it, to the flood's `start_minutes`.
    """

    start_minutes: float
    end_minutes: float
    zero: float | None = None
    zero_minutes: float = 0.0
    has_date: bool = False

    def set_zero(self, text: str) -> None:
        """Take a time such as '09:30' or '2024-03-01 09:30' as minute 0 of the flood."""
        stamp = _STAMP.fullmatch(text.strip())
        day = _day_number(stamp["date"], "%Y-%m-%d") if stamp and stamp["date"] else 0
        if not stamp or day is None:
            raise InputError(f"clock_start is '{text}'. Write it as 09:30 or 2024-03-01 09:30.")
        self.zero, self.has_date = day * DAY_MINUTES + _minutes_of_day(stamp), day > 0


def names_time(words: Words) -> bool:
    """Whether a heading is a time's, as 'Time (s)' and 't_min' are, and 'ml/min' is not."""
    return bool(words & TIME) or (bool(words) and words - {"t"} <= MINUTES_PER_UNIT.keys())


def time_column(lab: LabTable) -> int | None:
    """The column of times, if there is one.

    Elapsed time is preferred to a clock, and a time with a unit to one without.
    """
    stamped = [column for column in range(len(lab.names)) if _holds_stamps(lab, column)]
    numeric = [column for column in lab.columns(names_time) if column not in stamped]
    with_unit = [column for column in numeric if unit_in(lab.words[column], MINUTES_PER_UNIT)]
    return next(iter(with_unit or stamped[::-1] or numeric), None)


def read_minutes(lab: LabTable, clock: FloodClock) -> FloatArray:
    """Each row's time on the flood's clock, or NaN."""
    column = time_column(lab)
    if column is None:
        raise lab.lacks("time", "'minutes' or 'Time (s)'")
    if _holds_stamps(lab, column):
        return _read_stamps(lab, column, clock)
    unit = unit_in(lab.words[column], MINUTES_PER_UNIT)
    return in_minutes(lab.table, f"'{lab.names[column]}'", lab.numbers(column), unit, clock)


def in_minutes(
    table: Table, name: str, times: FloatArray, unit: str | None, clock: FloodClock
) -> FloatArray:
    """Convert times. Without a unit, that is taken in which they end nearest the flood's end."""
    if unit:
        table.notes.append(f"The time is {name}, in {unit}.")
        return times * MINUTES_PER_UNIT[unit]
    last = float(np.max(times, where=np.isfinite(times), initial=0))
    unit = "minutes"
    if last > 0 and clock.end_minutes > 0:
        unit = min(
            ("seconds", "minutes", "hours"),
            key=lambda each: abs(math.log(last * MINUTES_PER_UNIT[each] / clock.end_minutes)),
        )
    table.warn(
        f"No unit is given for the time, {name}. It was taken in {unit}, so that it ends at "
        f"{last * MINUTES_PER_UNIT[unit]:.4g} minutes of a flood of {clock.end_minutes:.4g}."
    )
    return times * MINUTES_PER_UNIT[unit]


def _holds_stamps(lab: LabTable, column: int) -> bool:
    """Whether a column holds a clock's readings, by its first filled cell from the middle on."""
    cells = (row.cell(column) for row in lab.rows[len(lab.rows) // 2 :])
    return is_time_stamp(next((cell for cell in cells if not is_not_measured(cell)), ""))


def _read_stamps(lab: LabTable, column: int, clock: FloodClock) -> FloatArray:
    """Each row's minute of the flood, from a column of a clock's or a stopwatch's readings."""
    table, name, words = lab.table, lab.names[column], lab.words[column]
    filled = [n for n, row in enumerate(lab.rows) if not is_not_measured(row.cell(column))]
    stamps = [_stamp(lab, n, column) for n in filled]
    readings = np.array([_minutes_of_day(stamp) for stamp in stamps])
    if {"mm", "ss"} <= words and not words & {"hh", "h"} and not stamps[0]["seconds"]:
        readings /= 60
    dates = [stamp["date"] or _date_beside(lab, n) for n, stamp in zip(filled, stamps, strict=True)]
    has_date = all(dates)
    if any(dates):
        readings += DAY_MINUTES * _day_numbers(lab, dates, clock)
    if not has_date:
        readings[1:] += DAY_MINUTES * np.cumsum(np.diff(readings) < -MIDNIGHT_FALL_MINUTES)
    starts_early = readings[0] == 0 or (readings[0] < FIRST_HOUR_MINUTES and clock.zero is None)
    minutes = np.full(len(lab.rows), np.nan)
    if not has_date and (starts_early or words & ELAPSED):
        table.notes.append(f"The time is '{name}', taken as the time since minute 0.")
        minutes[filled] = readings
        return minutes
    first = int(np.argmin(readings))
    shown = lab.rows[filled[first]].cell(column)
    if clock.zero is None:
        clock.zero, clock.has_date = float(readings[first]), has_date
        clock.zero_minutes = clock.start_minutes
        table.warn(
            f"'{name}' is a clock. Its first reading, {shown}, was taken as the start of the "
            "flood. If the pump started at another time, give clock_start."
        )
    offset = readings[first] - clock.zero
    if not (has_date and clock.has_date):
        offset = (offset - EARLIEST_MINUTES) % DAY_MINUTES + EARLIEST_MINUTES
    offset += clock.zero_minutes
    table.notes.append(f"The time is the clock '{name}', on which {shown} is minute {offset:.5g}.")
    minutes[filled] = readings - readings[first] + offset
    return minutes


def _stamp(lab: LabTable, row: int, column: int) -> re.Match[str]:
    cell = lab.rows[row].cell(column)
    # Some programs write midnight as its date alone.
    if stamp := _STAMP.fullmatch(cell) or _STAMP.fullmatch(f"{cell} 0:00"):
        return stamp
    raise InputError(
        f"{lab.table.where(lab.rows[row], column)} is not a time like the others. Correct it, or "
        "leave the cell empty."
    )


def _minutes_of_day(stamp: re.Match[str]) -> float:
    hours = int(stamp["hours"])
    if stamp["half"]:
        hours = hours % 12 + (12 if stamp["half"].lower() == "p" else 0)
    seconds = float((stamp["seconds"] or "0").replace(",", "."))
    return int(stamp["days"] or 0) * DAY_MINUTES + 60 * hours + int(stamp["minutes"]) + seconds / 60


def _date_beside(lab: LabTable, row: int) -> str:
    """The date that a logger keeps in a column of its own, or nothing."""
    for column in lab.columns(lambda words: words & {"date", "fecha", "datum"}):
        if found := re.match(_DATE, lab.rows[row].cell(column)):
            return found["date"]
    return ""


def _day_number(text: str, style: str) -> int | None:
    try:
        return datetime.strptime(re.sub("[/.]", "-", text), style).toordinal()
    except ValueError:
        return None


def _day_numbers(lab: LabTable, dates: list[str], clock: FloodClock) -> FloatArray:
    """Each date as a count of days.

    Where 01/02 may be either day, the order is taken that keeps the flood's days together.
    """
    distinct = set(dates) - {""}
    anchor = [clock.zero // DAY_MINUTES] if clock.zero and clock.has_date else []
    readings = []
    for style in _DATE_FORMATS:
        days = {text: day for text in distinct if (day := _day_number(text, style))}
        if len(days) == len(distinct):
            readings.append(days)
    if not readings:
        raise InputError(
            f"{lab.table.path}: dates such as '{min(distinct)}' cannot be read. Write them as "
            "2024-03-01."
        )
    days = min(readings, key=lambda each: float(np.ptp([*each.values(), *anchor])))
    if all(dates):
        return np.array([days[text] for text in dates], dtype=float)
    if max(days.values()) - SPREADSHEET_DAY_ZERO > LONGEST_DURATION_DAYS:
        raise InputError(f"{lab.table.path}: some times have a date and some have none.")
    return np.array([days[text] - SPREADSHEET_DAY_ZERO if text else 0.0 for text in dates])
