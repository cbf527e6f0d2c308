"""Figures of a pore space."""

from pathlib import Path

import numpy as np

from rockct.pores.measures import PoreSizes
from rockct.pores.segmentation import Segmentation
from rockct.report.drawing import BLUE, INK, RED, tinted
from rockct.report.sheet import WIDTH, Axis, Chart, Frame, Sheet, frames_across, sheet
from rockct.volume import Image, Mask

SHOWN_QUANTILES = (0.001, 0.99)
"""A slice is drawn from black to white between these quantiles, so that a heavy mineral does not
darken the rest."""
PORE_COLOUR, PORE_OPACITY = "#2f9bff", 0.85
OUTSIDE_COLOUR, OUTSIDE_OPACITY = "#ffd9a0", 0.6


def draw_segmentation(
    path: Path, grey: Image, pores: Mask, outline: Mask | None, found: Segmentation | None
) -> None:
    """Draw a slice beside its pores and, for a grey image, the histogram with its thresholds."""
    low, high = np.quantile(grey, SHOWN_QUANTILES).tolist()
    rgb = np.dstack([np.clip((grey - low) / (high - low or 1), 0, 1)] * 3)
    marked = tinted(rgb, pores, PORE_COLOUR, PORE_OPACITY)
    if outline is not None:
        marked = tinted(marked, ~outline, OUTSIDE_COLOUR, OUTSIDE_OPACITY)
    with sheet(path, 910 if found else 660) as drawn:
        left, right = frames_across(2, 32, 650, gap=14, right=WIDTH - 14)
        drawn.picture(left, rgb, "Middle slice")
        drawn.picture(right, marked, "Pores in blue")
        if found:
            _draw_histogram(drawn, (30, 670, WIDTH - 30, 850), found)


def _draw_histogram(drawn: Sheet, frame: Frame, found: Segmentation) -> None:
    greys, counts, levels = found.histogram.values, found.histogram.counts, found.levels or ()
    label = (
        "Filtered grey in the sample, with the thresholds (red) and the greys of pore and grain "
        "(blue)"
    )
    chart = Chart(
        drawn,
        frame,
        Axis.holding(label, [*greys, *found.thresholds, *levels]),
        Axis.holding("", counts, "bare", from_zero=True),
    )
    chart.fill([greys[0], *greys, greys[-1]], [0, *counts, 0], f"{INK}59")
    for threshold in found.thresholds:
        chart.vertical(threshold, RED)
    for level in levels:
        chart.vertical(level, BLUE)


def draw_pore_sizes(path: Path, sizes: PoreSizes, voxel_um: float | None) -> None:
    """Draw the share of the pore volume that is wider than each diameter."""
    diameters, percent = sizes.diameters * (voxel_um or 1), 100 * sizes.share_wider
    with sheet(path, 390) as drawn:
        chart = Chart(
            drawn,
            (80, 12, WIDTH - 20, 330),
            Axis.holding(f"Diameter ({'µm' if voxel_um else 'voxels'})", diameters, from_zero=True),
            Axis.holding("Pore volume wider (%)", percent),
        )
        chart.line(diameters, percent, BLUE)
        chart.marks(diameters, percent, "dot", BLUE)
