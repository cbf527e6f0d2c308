"""Read what a laboratory logs in a flood: pressure drop, production, and steady steps."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from rockct.errors import InputError, suggestion
from rockct.io.cells import counted, quoted
from rockct.io.lab_table import (
    FLUID_WORDS,
    PERCENT,
    SATURATION,
    SPREAD,
    Fluid,
    LabTable,
    Words,
    fluid_in,
    mean_at_each,
    read_lab_table,
)
from rockct.io.lab_times import FloodClock, read_minutes, time_column
from rockct.io.lab_units import KPA_PER_UNIT, MINUTES_PER_UNIT, ML_PER_UNIT, unit_in
from rockct.io.tables import Table, plain_words
from rockct.relperm.experiment import TimeLog
from rockct.volume import FloatArray

PRESSURE_UNITS = KPA_PER_UNIT | {"psid": KPA_PER_UNIT["psi"]}
PRESSURE_SYMBOLS = {"pa": "Pa", "hpa": "hPa", "kpa": "kPa", "mpa": "MPa"}
DROP = frozenset({"dp", "deltap", "delta", "drop", "diff", "differential", "difference", "psid"})
DROP |= {"diferencial", "caida", "differenzdruck", "pdiff"}
PRESSURE = frozenset({"pressure", "press", "p", "presion", "pression", "druck", *PRESSURE_UNITS})
INLET = frozenset({"inlet", "in", "pin", "upstream", "injection", "inj", "entrada"})
OUTLET = frozenset({"outlet", "out", "pout", "downstream", "back", "backpressure", "bpr", "salida"})
OFF_THE_PLUG = frozenset({"pump", "back", "backpressure", "bpr"})
ABSOLUTE = frozenset({"psia", "bara", "a", "abs", "absolute"})
GAUGE = frozenset({"psig", "barg", "g", "gauge"})
OTHER_PRESSURE = frozenset({"confining", "conf", "overburden", "sleeve", "pc", "capillary", "pore"})
OTHER_PRESSURE |= {"ambient", "atmospheric", "barometric", "net", "gradient", *SPREAD}
PRODUCED = frozenset({"produced", "production", "prod", "recovered", "collected", "effluent"})
PRODUCED |= {"displaced", "cumulative", "cum", "producido", "np", "wp", "gp", "out"}
INJECTED = frozenset({"injected", "injection", "inj", "pumped", "pump", "inyectado"})
RATE = frozenset({"rate", "q", "qw", "qo", "qg", "qt", "caudal"})
INCREMENT = frozenset({"incremental", "increment", "incr"})
POSITION = frozenset({"position", "pos", "distance", "dist", "x", "z", "posicion", "distancia"})


@dataclass(frozen=True)
class PressureChoice:
    """The user's word on a table: the heading of its pressure drop, and a unit that it lacks."""

    column: str | None = None
    unit: str | None = None


@dataclass(frozen=True)
class PressureLog:
    """The pressure drop against minutes, and whether its table has the production too."""

    dp_kpa: TimeLog
    holds_production: bool
    table: Table


@dataclass(frozen=True)
class ProductionLogs:
    """The cumulative volume of each fluid that came out, and any mean saturation of the plug."""

    produced_ml: dict[Fluid, TimeLog]
    mean_saturation: dict[Fluid, TimeLog]
    table: Table


@dataclass(frozen=True)
class SteadySteps:
    """The steps of a steady flood, in the order run.

    `share` is that of `shared_fluid` in the rate.
    """

    shared_fluid: Fluid
    share: FloatArray
    rate_ml_min: FloatArray | None
    dp_kpa: FloatArray
    mean_saturation: dict[Fluid, FloatArray]
    table: Table


def is_pressure_log(lab: LabTable) -> bool:
    """Whether a table has a time and a pressure."""
    return time_column(lab) is not None and bool(lab.columns(_names_pressure))


def is_production_log(lab: LabTable) -> bool:
    """Whether a table has a time, and a volume produced or a mean saturation."""
    amounts = lab.columns(_names_volume) or _mean_saturation_columns(lab)
    return time_column(lab) is not None and bool(amounts)


def names_share(words: Words) -> bool:
    """Whether a heading is that of a fluid's share of the rate, such as 'fw'."""
    is_share = words & {"fw", "fo", "fg", "fraction", "fractional", "cut"}
    return bool(is_share and fluid_in(words) and not words & SATURATION)


def read_pressure_log(path: Path, clock: FloodClock, choice: PressureChoice) -> PressureLog:
    """Read the pressure drop against time, in whatever units the table has them."""
    lab = read_lab_table(path, is_pressure_log)
    dp_kpa = _pressure_drop(lab, choice)
    log = _time_log(lab, read_minutes(lab, clock), dp_kpa, "pressure drop")
    return PressureLog(log, is_production_log(lab), lab.table)


def read_production_logs(path: Path, clock: FloodClock, pore_ml: float) -> ProductionLogs:
    """Read each fluid's cumulative production, and any mean saturation, against time.

    `pore_ml` converts a production that is given in pore volumes.
    """
    lab = read_lab_table(path, is_production_log)
    if not is_production_log(lab) and time_column(lab) is not None:
        raise lab.lacks("production", "'oil_produced_ml', 'Water produced (cc)' or 'mean_sw'")
    minutes = read_minutes(lab, clock)
    produced_ml = {}
    for fluid, column in _by_fluid(lab, lab.columns(_names_volume)).items():
        log = _time_log(lab, minutes, _volumes_ml(lab, column, pore_ml), f"{fluid} produced")
        if lab.words[column] & INCREMENT:
            lab.table.notes.append(f"'{lab.names[column]}' was summed.")
            log = TimeLog(log.minutes, np.cumsum(log.value))
        produced_ml[fluid] = log
    means = {
        fluid: _time_log(lab, minutes, values, "mean saturation")
        for fluid, values in _mean_saturations(lab).items()
    }
    return ProductionLogs(produced_ml, means, lab.table)


def read_steady_steps(path: Path, choice: PressureChoice) -> SteadySteps:
    """Read the fractional flow, the rate and the pressure drop of each steady step, one a row."""
    lab = read_lab_table(path, lambda lab: lab.columns(names_share) or lab.columns(_names_rate))
    rates = {fluid_in(lab.words[n]): _rates_ml_min(lab, n) for n in lab.columns(_names_rate)}
    total = rates.pop(None, None)
    if total is None and len(rates) == 2:
        total = np.sum(list(rates.values()), axis=0)
    fluid: Fluid
    if shares := _by_fluid(lab, lab.columns(names_share)):
        fluid, column = next(iter(shares.items()))
        share = lab.fractions([column])[:, 0]
        lab.table.notes.append(f"'{lab.names[column]}' is the share of {fluid} in the rate.")
    elif rates and total is not None:
        fluid = next(each for each in FLUID_WORDS if each in rates)
        share = rates[fluid] / np.where(total > 0, total, np.nan)
    else:
        raise lab.lacks("fractional flow", "'water_fraction', or give each fluid's rate")
    dp_kpa = _pressure_drop(lab, choice)
    is_whole = (share >= 0) & (share <= 1) & np.isfinite(dp_kpa)
    if total is not None:
        is_whole &= total > 0
    if not is_whole.all():
        raise InputError(
            f"{path}, line {lab.rows[int(np.argmin(is_whole))].line}: a step needs a pressure "
            "drop, a fraction from 0 to 1 and, if the table has rates, a rate above 0."
        )
    return SteadySteps(fluid, share, total, dp_kpa, _mean_saturations(lab), lab.table)


def _names_pressure(words: Words) -> bool:
    is_pressure = words & (PRESSURE | {"dp", "deltap", "pdiff", "pin", "pout"})
    return bool(is_pressure and not words & OTHER_PRESSURE)


def _names_rate(words: Words) -> bool:
    return bool(words & RATE or (words & ML_PER_UNIT.keys() and words & MINUTES_PER_UNIT.keys()))


def _names_volume(words: Words) -> bool:
    is_amount = words & PRODUCED or words & ML_PER_UNIT.keys()
    is_other = words & (INJECTED | SATURATION | SPREAD | PRESSURE) or _names_rate(words)
    return bool(is_amount and fluid_in(words) and not is_other)


def _mean_saturation_columns(lab: LabTable) -> list[int]:
    """The columns of the whole plug's saturation. A table of profiles has none."""
    if lab.columns(lambda words: words & POSITION):
        return []
    return lab.columns(lambda words: words & SATURATION and fluid_in(words) and not words & SPREAD)


def _mean_saturations(lab: LabTable) -> dict[Fluid, FloatArray]:
    columns = _by_fluid(lab, _mean_saturation_columns(lab))
    return {fluid: lab.fractions([column])[:, 0] for fluid, column in columns.items()}


def _by_fluid(lab: LabTable, columns: list[int]) -> dict[Fluid, int]:
    """Each fluid's first column, with a cumulative one in ml before any other."""

    def rank(column: int) -> tuple[bool, bool]:
        words = lab.words[column]
        return bool(words & INCREMENT), not words & ML_PER_UNIT.keys()

    found: dict[Fluid, int] = {}
    for column in sorted(columns, key=rank):
        if fluid := fluid_in(lab.words[column]):
            found.setdefault(fluid, column)
    return found


def _volumes_ml(lab: LabTable, column: int, pore_ml: float) -> FloatArray:
    words, name = lab.words[column], lab.names[column]
    units = ML_PER_UNIT | {"pv": pore_ml / 100 if words & PERCENT else pore_ml}
    if not (unit := unit_in(words, units)):
        raise InputError(
            f"{lab.table.path}: '{name}' names no unit of volume that is known. Give the volume "
            "at the plug's pressure and temperature, in ml, cc, cm3, l, mm3 or PV."
        )
    lab.table.notes.append(f"'{name}' is the {fluid_in(words)} produced, in {unit}.")
    return lab.numbers(column) * units[unit]


def _rates_ml_min(lab: LabTable, column: int) -> FloatArray:
    words = lab.words[column]
    volume, time = unit_in(words, ML_PER_UNIT), unit_in(words, MINUTES_PER_UNIT)
    if not (volume and time):
        raise InputError(
            f"{lab.table.path}: '{lab.names[column]}' names no unit of rate that is known. Put "
            "one in the heading, such as ml/min or cc/h."
        )
    lab.table.notes.append(f"'{lab.names[column]}' is a rate, in {volume}/{time}.")
    return lab.numbers(column) * ML_PER_UNIT[volume] / MINUTES_PER_UNIT[time]


def _pressure_drop(lab: LabTable, choice: PressureChoice) -> FloatArray:
    """The pressure drop in kPa, from a column of its own or else from two gauges."""
    table, pressures = lab.table, lab.columns(_names_pressure)
    drops = [n for n in pressures if lab.words[n] & DROP]
    outlets = [n for n in pressures if lab.words[n] & OUTLET]
    # The words of 'p_in_kpa' lack its 'in', which was taken for the preposition.
    inlets = [
        n
        for n in pressures
        if n not in outlets and INLET & {*plain_words(lab.names[n]), *lab.words[n]}
    ]
    if choice.column:
        dp_kpa = _kpa(lab, _column_named(lab, choice.column), choice, "pressure drop")
    elif not drops and inlets and outlets:
        inlet, outlet = _gauge_at(lab, inlets, "inlet"), _gauge_at(lab, outlets, "outlet")
        dp_kpa = _kpa(lab, inlet, choice, "inlet's pressure")
        dp_kpa -= _kpa(lab, outlet, choice, "outlet's pressure")
        dp_kpa += _zero_kpa(lab, inlet, outlet)
    else:
        # A simulator adds the drop within each fluid, which no gauge measures.
        of_plug = [n for n in drops if not fluid_in(lab.words[n])]
        candidates = of_plug or drops or [n for n in pressures if n not in outlets]
        if not candidates:
            raise lab.lacks("pressure drop", "'dp_kpa' or 'Pressure drop (psi)'")
        name = lab.names[candidates[0]]
        if len(candidates) > 1:
            table.warn(
                f"'{name}' was taken as the pressure drop, and not "
                f"{quoted(lab.names[n] for n in candidates[1:])}. Choose with pressure_column."
            )
        elif not drops:
            table.warn(f"'{name}' was taken as the pressure drop, as if the outlet were at 0.")
        dp_kpa = _kpa(lab, candidates[0], choice, "pressure drop")
    if np.count_nonzero(dp_kpa < 0) > np.count_nonzero(dp_kpa > 0):
        table.warn("The pressure drop is mostly negative, so its sign was changed.")
        return -dp_kpa
    return dp_kpa


def _gauge_at(lab: LabTable, columns: list[int], end: str) -> int:
    """The column of the gauge at one end of the plug.

    A pump's or a regulator's pressure includes the drop in the lines, so it is taken last.
    """
    on_plug = [n for n in columns if not lab.words[n] & OFF_THE_PLUG] or columns
    nearest = [n for n in on_plug if lab.words[n] & (INLET | OUTLET)] or on_plug
    if len(nearest) > 1:
        lab.table.warn(
            f"'{lab.names[nearest[0]]}' was taken as the gauge at the {end}, and not "
            f"{quoted(lab.names[n] for n in nearest[1:])}. Keep only the right one."
        )
    return nearest[0]


def _zero_kpa(lab: LabTable, inlet: int, outlet: int) -> float:
    """What to add to the difference of two gauges, if one reads from vacuum and one from air."""
    for one, other, sign in ((inlet, outlet, -1), (outlet, inlet, 1)):
        if not _is_absolute(lab, one) or _is_absolute(lab, other):
            continue
        if lab.words[other] & GAUGE:
            lab.table.warn(
                f"'{lab.names[one]}' is absolute and '{lab.names[other]}' is not, so 1 atm "
                "was taken off the first. If the air's pressure differed, give the drop itself."
            )
            return sign * KPA_PER_UNIT["atm"]
        lab.table.warn(
            f"'{lab.names[other]}' was taken to be absolute too, like '{lab.names[one]}'. If it "
            "is not, add 'gauge' to its heading."
        )
    return 0.0


def _is_absolute(lab: LabTable, column: int) -> bool:
    """Whether a heading says absolute. A lone 'a' must follow the unit, unlike in 'Pump A'."""
    after_unit = {
        word for before, word in pairwise(plain_words(lab.names[column])) if before in KPA_PER_UNIT
    }
    return bool(ABSOLUTE & (lab.words[column] - {"a"} | after_unit))


def _column_named(lab: LabTable, name: str) -> int:
    """The column that the user names, with or without its unit in brackets."""
    asked = name.strip().casefold()
    for column, heading in enumerate(lab.names):
        if asked in (heading.casefold(), heading.partition(" (")[0].casefold()):
            return column
    raise InputError(f"{lab.table.path} has no column '{name}'. {suggestion(name, lab.names)}")


def _kpa(lab: LabTable, column: int, choice: PressureChoice, what: str) -> FloatArray:
    name, own = lab.names[column], unit_in(lab.words[column], PRESSURE_UNITS)
    if not (unit := choice.unit or own):
        raise InputError(
            f"{lab.table.path}: '{name}' names no unit of pressure that is known. Put one in the "
            "heading, or give pressure_unit: kPa, Pa, MPa, bar, mbar, psi or atm."
        )
    if own and PRESSURE_UNITS[own] != PRESSURE_UNITS[unit]:
        lab.table.warn(f"'{name}' was taken in {unit}, as pressure_unit says, and not in {own}.")
    lab.table.notes.append(f"'{name}' is the {what}, in {PRESSURE_SYMBOLS.get(unit, unit)}.")
    return lab.numbers(column) * PRESSURE_UNITS[unit]


def _time_log(lab: LabTable, minutes: FloatArray, values: FloatArray, what: str) -> TimeLog:
    """A column's values by rising time, with the readings of one moment averaged."""
    known = np.flatnonzero(np.isfinite(minutes) & np.isfinite(values))
    if not known.size:
        raise InputError(f"{lab.table.path} has no row with both a time and the {what}.")
    if left := len(minutes) - len(known):
        lab.table.notes.append(f"Left out: {counted(left, 'row')} with no time or no {what}.")
    steps = np.diff(minutes[known])
    if steps.min(initial=0) < 0 < steps.max(initial=0):
        against = steps < 0 if np.median(steps) >= 0 else steps > 0
        line = lab.rows[known[int(np.argmax(against)) + 1]].line
        raise InputError(
            f"{lab.table.path}, line {line}: the time turns back. If the logger was restarted, "
            "make its times run on; otherwise sort the rows by time."
        )
    return TimeLog(*mean_at_each(minutes[known], values[known]))
