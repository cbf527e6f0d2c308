"""Render a report that needs no other file and no network."""

import base64
import math
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from rockct.version import __version__

if TYPE_CHECKING:
    from jinja2 import Environment
    from jinja2.runtime import Context

LARGE_NUMBER = 1000
"""From this size on, a few significant digits would need an exponent."""


def write_page(path: Path, template: str, **values: object) -> None:
    """Fill a template and save it. Text is escaped, and `embedded` inlines a picture beside it."""
    page = _environment().get_template(template)
    text = page.render(version=__version__, page_folder=path.parent, **values)
    path.write_text(text, encoding="utf-8")


@cache
def _environment() -> "Environment":
    """One for all pages, so that each template is compiled only once."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=_number, embedded=jinja2.pass_context(_embedded))
    return environment


def _embedded(context: "Context", name: str) -> str:
    """A picture in the folder of the page that is being written, as a data URL."""
    kind = "jpeg" if name.endswith(".jpg") else "png"
    encoded = base64.b64encode((context["page_folder"] / name).read_bytes()).decode()
    return f"data:image/{kind};base64,{encoded}"


def _number(value: float | None, style: str = ".3f") -> str:
    return "\N{EN DASH}" if value is None or not math.isfinite(value) else _formatted(value, style)


def _formatted(value: float, style: str) -> str:
    """Format a number. A large one keeps its digits, and is not given an exponent."""
    return (
        f"{value:.0f}"
        if style.endswith("g") and abs(value) >= LARGE_NUMBER
        else format(value, style)
    )
