"""Take the manual's pictures. They are saved only if ROCKCT_PICTURES names a folder."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import qt
import slicer
from PIL import Image, ImageDraw

from in_slicer import shown

WINDOW_SIZE = (1520, 920)
"""Small enough that the window's text can be read at the width of a page."""
MARK_COLOUR, MARK_WIDTH_PX = "#e8590c", 3
GREY_LEVELS = 52
"""The palette keeps this many greys, since with fewer a scan shows false contours."""


def take(window, name, *, marked=(), part=None):
    """Picture the window, or only the widget `part`, with a frame around each `marked` widget."""
    main = slicer.util.mainWindow()
    window.step(name)
    shown.assert_no_sideways_scrolling()
    for widget in marked:
        assert shown.is_in_sight(widget), f"{name} would not show {widget.name}"
    grabbed = window.folder / f"{name}.png"
    with _paths_shortened(window):
        assert main.grab().save(str(grabbed))
    picture = Image.open(grabbed).convert("RGB").resize((main.width, main.height))
    for widget in marked:
        ImageDraw.Draw(picture).rectangle(_box(widget), outline=MARK_COLOUR, width=MARK_WIDTH_PX)
    if part:
        picture = picture.crop(_box(part))
    if folder := os.environ.get("ROCKCT_PICTURES"):
        _with_palette(picture).save(Path(folder) / f"{name}.png", optimize=True)


def data_probe():
    """The foldable box at the foot of Slicer's panel."""
    return slicer.util.findChild(slicer.util.mainWindow(), "DataProbeCollapsibleWidget")


def open_only(ui, *sections):
    """Unfold these steps of a module's form, and fold the others."""
    names = [section.name for section in sections]
    for name, widget in vars(ui).items():
        if name.endswith("Section"):
            widget.collapsed = name not in names


@contextmanager
def _paths_shortened(window):
    """Show "..." for the temporary folders of this run, which would mean nothing to a reader."""
    folders = (slicer.app.temporaryPath, str(window.folder), window.folder.as_posix())
    main, originals = slicer.util.mainWindow(), []
    try:
        for widget in (*main.findChildren(qt.QLineEdit), *main.findChildren(qt.QLabel)):
            text = widget.text
            for folder in folders:
                text = text.replace(folder, "...")
            if text != widget.text:
                originals.append((widget, widget.text))
                _set_text_quietly(widget, text)
            assert not (widget.visible and tempfile.gettempdir() in text), f"a path shows: {text}"
        window.settle()
        yield
    finally:
        for widget, text in originals:
            _set_text_quietly(widget, text)


def _set_text_quietly(widget, text):
    """Change what a widget shows, and not the parameter that it is bound to."""
    was_blocked = widget.blockSignals(True)
    widget.text = text
    widget.blockSignals(was_blocked)


def _with_palette(picture):
    """The picture in 256 colours, which takes half the space."""
    colours = 256 - GREY_LEVELS
    # Of Pillow's methods, this one keeps the colours of thin curves.
    quantized = picture.quantize(colours, method=Image.Quantize.MAXCOVERAGE, kmeans=3)
    rgb = np.asarray(picture)
    is_grey = np.ptp(rgb, axis=2) == 0
    grey_index = colours + np.round(rgb[..., 0] / 255 * (GREY_LEVELS - 1))
    result = Image.fromarray(np.where(is_grey, grey_index, quantized).astype(np.uint8))
    greys = np.linspace(0, 255, GREY_LEVELS).round().astype(int).repeat(3)
    palette = quantized.getpalette()[: 3 * colours]
    result.putpalette([*palette, *[0] * (3 * colours - len(palette)), *greys.tolist()])
    return result


def _box(widget):
    corner = widget.mapTo(slicer.util.mainWindow(), qt.QPoint(0, 0))
    return corner.x(), corner.y(), corner.x() + widget.width, corner.y() + widget.height
