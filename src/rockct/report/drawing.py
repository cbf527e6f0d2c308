"""The look that all figures share. matplotlib is imported only when one is drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rockct.volume import FloatArray, Mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, MUTED, GRID = "#1f2933", "#66727f", "#e1e5ea"
RED, BLUE, GREEN, AMBER, PURPLE = "#c8372d", "#1f6fb2", "#2b8a5e", "#e09c1b", "#7b4fa3"
SERIES_COLOURS = (BLUE, RED, GREEN, AMBER, PURPLE, "#17a2b8", "#8c564b", MUTED)
DOTS_PER_INCH = 130
PADDING = 0.06
"""Of the values' range, at each end of an axis, so that no point lies on the frame."""

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # names come from users, and may hold a dollar sign
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # spares a costly search for the title's place
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


@contextmanager
def figure(path: Path, width_in: float, height_in: float) -> Iterator["Figure"]:
    """A figure that is saved as PNG when the block ends. No window system is involved."""
    import matplotlib
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    with matplotlib.rc_context(_STYLE):
        drawing = Figure(figsize=(width_in, height_in), dpi=DOTS_PER_INCH)
        canvas: Any = FigureCanvasAgg(drawing)
        yield drawing
        canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(path, compress_level=3)


def series_colour(index: int) -> str:
    """The colour of the n-th series of a chart. The colours repeat when they run out."""
    return SERIES_COLOURS[index % len(SERIES_COLOURS)]


def padded_limits(values: FloatArray, least_span: float) -> tuple[float, float]:
    """Axis limits that hold all the values, and are wide enough not to magnify mere noise."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    half = max((0.5 + PADDING) * (high - low), least_span / 2)
    return (low + high) / 2 - half, (low + high) / 2 + half


def tinted(rgb: FloatArray, region: Mask, colour: str, opacity: float) -> FloatArray:
    """A copy of a picture, 0 to 1, with a colour laid over a region."""
    mixed = rgb.copy()
    mixed[region] = (1 - opacity) * rgb[region] + opacity * rgb_of(colour)
    return mixed


def rgb_of(colour: str) -> FloatArray:
    """The red, green and blue of `#rrggbb`, from 0 to 1."""
    rgb: FloatArray = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return rgb
