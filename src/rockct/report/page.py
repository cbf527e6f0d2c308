"""Render a report that needs no other file and no network."""

import base64
import math
from pathlib import Path
from typing import Any

from rockct.version import __version__


def write_page(path: Path, template: str, **values: Any) -> None:
    """Fill a template. Text is escaped, and `figure` embeds a PNG that lies beside the page."""
    import jinja2

    def embedded(name: str) -> str:
        return (
            f"data:image/{'jpeg' if name.endswith('.jpg') else 'png'};base64,"
            + base64.b64encode((path.parent / name).read_bytes()).decode()
        )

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
    """A large number keeps its digits, and is not given an exponent."""
    return f"{value:.0f}" if style.endswith("g") and abs(value) >= 1000 else format(value, style)
