"""What a photograph's file name says, and depths that are written as intervals."""

import re
from dataclasses import dataclass

_NUMBER = r"\d+(?:[.,]\d+)?"
_INTERVAL = re.compile(rf"({_NUMBER})\s*(?:-|\N{{EN DASH}}|a|to)\s*({_NUMBER})")
_NAME = re.compile(
    rf"(?P<well>.+)_(?P<depth>{_NUMBER}(?:-{_NUMBER})?)(?P<light>fr|[pcf])(?P<objective>{_NUMBER})x\d*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class PhotographName:
    """`light` is p for plane, c for crossed, f for fluorescent, or empty."""

    sample: str
    well: str = ""
    interval: tuple[float, float] | None = None
    light: str = ""
    objective: str = ""


def parse_photograph_name(stem: str) -> PhotographName:
    """Such as pozoA_7240-50f2,5x001. Other names are samples of their own, less a counter."""
    if not (match := _NAME.fullmatch(stem)):
        return PhotographName(re.sub(r"(?<=.)([ _-]0\d{1,2}|[ _-]\d| ?\(\d+\))$", "", stem))
    depth = match["depth"]
    interval = parse_interval(depth) or (_number(depth),) * 2
    light, objective = match["light"][0].lower(), objective_name(match["objective"])
    return PhotographName(f"{match['well']}_{depth}", match["well"], interval, light, objective)


def objective_name(text: str) -> str:
    """2,5X and 2.5 are both 2.5x."""
    plain = text.strip().lower().replace(",", ".")
    return f"{float(plain.removesuffix('x')):g}x" if re.fullmatch(rf"{_NUMBER}x?", plain) else plain


def parse_interval(text: str) -> tuple[float, float] | None:
    """The base may give only its last digits: 7240-50 is 7240 to 7250, and 7295-05 ends at 7305."""
    if not (match := _INTERVAL.fullmatch(text.strip())):
        return None
    top, base = _number(match[1]), _number(match[2])
    digits = len(re.split("[.,]", match[2])[0])
    if digits < len(re.split("[.,]", match[1])[0]):
        base += top // 10**digits * 10**digits
        base += 10**digits * (base < top)
    return min(top, base), max(top, base)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
