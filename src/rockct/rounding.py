"""Write a number in a warning so that rounding does not contradict the warning."""

MOST_DIGITS = 17
"""This many digits tell any two floating-point numbers apart."""


def shown_beyond(value: float, spec: str, *limits: float) -> str:
    """Format a value, with more digits if rounding would put it on or across one of its limits.

    `spec` is a format with a precision, such as ".1f", ".0%" or ".2g". With ".1f" and a limit of 4,
    3.5 is written as 3.5, but 3.97 as 3.97 and not as 4.0.
    """
    flags, precision, kind = *spec[:-1].split("."), spec[-1]
    for digits in range(int(precision), MOST_DIGITS + 1):
        text = format(value, f"{flags}.{digits}{kind}")
        # Dividing by 100 instead would round, and could miss a limit that is met exactly.
        shown = float(text.replace("%", "e-2"))
        if all(_side(shown, limit) == _side(value, limit) for limit in limits):
            break
    return text


def _side(value: float, limit: float) -> int:
    """1 above the limit, -1 below it, and 0 on it or for NaN."""
    if value > limit:
        return 1
    return -1 if value < limit else 0
