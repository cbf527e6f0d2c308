"""What a photograph's file name says, and depths that are written as intervals."""

import re
from dataclasses import dataclass, replace

_NUMBER = r"\d+(?:[.,]\d+)?"
_INTERVAL = re.compile(rf"({_NUMBER})\s*(?:-|\N{{EN DASH}}|a|to)\s*({_NUMBER})")
_NAME = re.compile(
    rf"(?P<well>.+)_(?P<depth>{_NUMBER}(?:-{_NUMBER})?)(?P<light>fr|[pcfn])"
    rf"(?P<objective>{_NUMBER})x(?P<number>.*)",
    re.IGNORECASE,
)
_START, _END = r"(?<![^\W\d_])", r"(?![^\W\d_])"
_POLARS = r"[ _-]?(?:polar[a-z]*|nicol[a-z]*|pol)"
_LIGHTS = {
    "c": (
        rf"xpl|{_START}(?:x-?pol|x-?nicols?|cross(?:ed)?{_POLARS}|crossed|(?:nicoles[ _-])?cruzados"
        r"|gekreuzt|crois[eé]s)",
        r"xp|xn|nx|cpl|lpa|nc",
    ),
    "f": (rf"{_START}(?:epi-?)?(?:fluor?|fluoresc[a-z]+|fluoreszenz)", r"uv|fl|epi"),
    "p": (
        rf"ppl|{_START}(?:(?:plane|parallel){_POLARS}|plane|(?:nicoles[ _-])?paralelos)",
        r"pp|pl|lpna|np",
    ),
}
"""By light: its words, and the short ones that at the start of a name may be a sample's code."""
_OBJECTIVE = re.compile(
    r"(?<![^\W_])(?:(\d{1,3}(?:[.,]\d+)?)x|(?<=.)x(\d{1,3}(?:[.,]\d+)?))(?![^\W_])", re.IGNORECASE
)
_OBJECTIVES = {
    1,
    1.25,
    1.6,
    2,
    2.5,
    3.2,
    4,
    5,
    6.3,
    10,
    16,
    20,
    25,
    32,
    40,
    50,
    60,
    63,
    100,
    200,
    400,
}
"""Only these magnifications are taken for one. Another number before an x may be a size."""
_FIELD = re.compile(rf"(.*?)[ _-]*{_START}(?:field|fov|view|spot|campo)[ _-]*\d+", re.IGNORECASE)
_CAMERA = re.compile(
    rf"(.*?)[ _-]*{_START}(?:img|image|imagen|dsc[nf]?|photo|foto|pic|picture|snap|capture)"
    r"[ _(-]*\d[\d _)-]*",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"(.+?)(?:[ _-](0\d\d+)|[ _-](\d\d?)| ?\((\d+)\))")
_SAMPLE_WORD = rf"{_START}(?:sample|plug|slide|(?:thin)?section|specimen|ts|swc|muestra|l[aá]mina)"


@dataclass(frozen=True)
class PhotographName:
    """What a photograph's file name says about it.

    `light` is p for plane, c for crossed, f for fluorescent, or empty. `view` is the name without
    its light. `sample` is empty if the name only numbers a field.
    """

    sample: str
    well: str = ""
    interval: tuple[float, float] | None = None
    light: str = ""
    objective: str = ""
    view: str = ""
    is_from_camera: bool = False

    def completed_by(self, folder: "PhotographName") -> "PhotographName":
        """Take from a folder's name the light and the objective that this name lacks."""
        return replace(
            self, light=self.light or folder.light, objective=self.objective or folder.objective
        )


def parse_photograph_name(stem: str) -> PhotographName:
    """Read a file name such as pozoA_7240-50f2,5x001 or plug12_field3_XPL_10x."""
    if not (match := _NAME.fullmatch(stem)):
        return _free_name(stem)
    depth = match["depth"]
    interval = parse_interval(depth) or (_number(depth), _number(depth))
    light = match["light"][0].lower().replace("n", "")  # "nicols" does not say how they stood
    sample, objective = f"{match['well']}_{depth}", objective_name(match["objective"])
    view = f"{sample} {objective} {match['number']}"
    return PhotographName(sample, match["well"], interval, light, objective, view)


def _free_name(stem: str) -> PhotographName:
    """Read a name that follows no scheme: take out its light, its objective and its counter."""
    light = objective = ""
    for letter, (words, codes) in _LIGHTS.items():
        pattern = rf"(?:{words}|(?<=[\d _(-])(?:{codes})(?!\d)|^(?:{codes})$){_END}(?:[ _-]light)?"
        if match := re.search(pattern, stem, re.IGNORECASE):
            light, stem = light or letter, _without(match)
    if (match := _OBJECTIVE.search(stem)) and _number(match[1] or match[2]) in _OBJECTIVES:
        objective, stem = objective_name(match[1] or match[2]), _without(match)
    camera = _CAMERA.fullmatch(stem)
    is_from_camera = bool(camera and not camera[1])
    sample = stem if is_from_camera else _without_counter(stem)
    view = f"{stem} {objective}".strip() if stem else ""
    return PhotographName(sample, "", None, light, objective, view.lower(), is_from_camera)


def _without(match: re.Match[str]) -> str:
    """The text without the match and the separator before it."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    if before.endswith("(") and after.startswith(")"):
        before, after = before[:-1], after[1:]
    gap = "_" if after[:1].isalnum() else ""
    return (before.rstrip(" _-") + gap + after).strip(" _-")


def _without_counter(stem: str) -> str:
    """Drop the number of the field from a name, which leaves the sample.

    A last number counts fields only if what is before it already names a sample: TS-8 and TS-9 are
    two samples, and plug12_1 and plug12_2 are one.
    """
    if match := _FIELD.fullmatch(stem) or _CAMERA.fullmatch(stem):
        return match[1]
    if not (match := _COUNTER.fullmatch(stem)):
        return stem
    before, padded, _, bracketed = match.groups()
    if re.search(rf"{_SAMPLE_WORD}[ _#-]*\d+[a-z]?$", before, re.IGNORECASE):
        return before
    wants_number = rf"(?:{_SAMPLE_WORD}|core|well.*|pozo.*)$|^[^\W\d]{{1,3}}$"
    is_sample = not re.search(wants_number, before, re.IGNORECASE)
    return before if is_sample and (padded or bracketed) else stem


def objective_name(text: str) -> str:
    """Spell an objective in one way: 2,5X and 2.5 are both 2.5x."""
    plain = text.strip().lower().replace(",", ".")
    return f"{float(plain.removesuffix('x')):g}x" if re.fullmatch(rf"{_NUMBER}x?", plain) else plain


def parse_interval(text: str) -> tuple[float, float] | None:
    """Read an interval of depth, or return None if the text is none.

    The base may give only its last digits: 7240-50 is 7240 to 7250, and 7295-05 ends at 7305. But
    1000-999.5 is only written upward, which shows in that it is then the shorter interval.
    """
    if not (match := _INTERVAL.fullmatch(text.strip())):
        return None
    top, base = _number(match[1]), _number(match[2])
    digits = len(re.split("[.,]", match[2])[0])
    if digits < len(re.split("[.,]", match[1])[0]):
        completed = base + top // 10**digits * 10**digits
        if completed < top:
            completed += 10**digits
        base = min(completed, base, key=lambda each: abs(each - top))
    return min(top, base), max(top, base)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
