"""Render a report that needs no other file and no network."""

import base64
import math
from pathlib import Path

from rockct.version import __version__

LARGE_NUMBER = 1000
"""From this size on, a few significant digits would need an exponent."""


def write_page(path: Path, template: str, **values: object) -> None:
    """Fill a template and save it. Text is escaped, and `embedded` inlines a picture beside it."""
    import jinja2

    def embedded(name: str) -> str:
        kind = "jpeg" if name.endswith(".jpg") else "png"
        encoded = base64.b64encode((path.parent / name).read_bytes()).decode()
        return f"data:image/{kind};base64,{encoded}"

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=_number, embedded=embedded)
    page = environment.get_template(template).render(version=__version__, **values)
    path.write_text(page, encoding="utf-8")


def _number(value: float | None, style: str = ".3f") -> str:
    return "\N{EN DASH}" if value is None or not math.isfinite(value) else _formatted(value, style)


def _formatted(value: float, style: str) -> str:
    """Format a number. A large one keeps its digits, and is not given an exponent."""
    return (
        f"{value:.0f}"
        if style.endswith("g") and abs(value) >= LARGE_NUMBER
        else format(value, style)
    )
