"""The units of pressure, time, length and volume, as a laboratory's headings spell them."""

from collections.abc import Mapping, Set

KPA_PER_UNIT = {
    **dict.fromkeys(("psi", "psia", "psig"), 6.894757),
    **dict.fromkeys(("bar", "bara", "barg", "bars"), 100.0),
    **{"pa": 1e-3, "hpa": 0.1, "kpa": 1.0, "mpa": 1e3, "mbar": 0.1, "atm": 101.325},
}
MINUTES_PER_UNIT = {
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1 / 60_000),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "seg", "segundos"), 1 / 60),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minutos", "minuten"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "horas"), 60.0),
    **dict.fromkeys(("d", "day", "days"), 1440.0),
}
MM_PER_UNIT = {"um": 1e-3, "mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "inch": 25.4}
MM_PER_UNIT |= {"inches": 25.4, "ft": 304.8}
ML_PER_UNIT = {"ml": 1.0, "cc": 1.0, "cm3": 1.0, "l": 1e3, "mm3": 1e-3, "ul": 1e-3, "m3": 1e6}


def unit_in(words: Set[str], units: Mapping[str, float]) -> str | None:
    """The unit that a heading names, unless it names none or several that differ."""
    named = sorted(words & units.keys())
    return named[0] if len({units[unit] for unit in named}) == 1 else None
