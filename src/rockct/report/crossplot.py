"""Bulk density against PEF and against Zeff, coloured by how thickly the slices lie."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rockct.report.drawing import INK, MUTED, figure, padded_limits, series_colour
from rockct.static.interpretation.crossplot import (
    POROSITIES,
    crowding,
    mineral_points,
    porosity_lines,
)
from rockct.static.log import CoreLog
from rockct.static.materials import zeff_from_pef
from rockct.volume import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS = 20_000
"""More points only cover one another, and are slow to draw."""
FromPef = Callable[[FloatArray], FloatArray]
ACROSS: dict[str, FromPef] = {"PEF (b/e)": np.asarray, "Zeff": zeff_from_pef}
BESIDE_DOLOMITE = ("feldspar", "illite")
"""Their names would run into its line."""
ALWAYS_SHOWN_PEF, ALWAYS_SHOWN_RHOB = (1.2, 5.6), (1.9, 3.0)
"""The axes always hold quartz, dolomite and calcite, so that a cloud can be placed among them."""
LABELLED_POROSITIES = (2, 4)
"""Indices into `POROSITIES`. To label every mark would crowd the lines."""
PANEL_LEFTS, PANEL_WIDTH, BAR_LEFT, BAR_WIDTH = (0.065, 0.495), 0.415, 0.922, 0.015
BOTTOM, FULL_HEIGHT, HEIGHT_UNDER_LEGEND = 0.09, 0.89, 0.84
"""The layout, as shares of the figure."""


def draw_crossplot(path: Path, log: CoreLog, fluid_density: float) -> None:
    """Draw density against PEF and against Zeff, with the minerals and the lithotypes."""
    known = np.isfinite(log.pef + log.rhob)
    pef, rhob = log.pef[known], log.rhob[known]
    thickness = crowding(pef, rhob)
    shown = np.argsort(thickness)[:: len(pef) // MOST_POINTS + 1]  # the thickest on top
    height = HEIGHT_UNDER_LEGEND if log.lithotypes else FULL_HEIGHT
    beyond_axes_pef = 2 * pef.max(initial=max(ALWAYS_SHOWN_PEF))
    with figure(path, 10, 5.4) as drawing:
        for left, (label, across) in zip(PANEL_LEFTS, ACROSS.items(), strict=True):
            panel = drawing.add_axes((left, BOTTOM, PANEL_WIDTH, height))
            panel.set_xlim(padded_limits(across(np.r_[pef, ALWAYS_SHOWN_PEF]), least_span=2))
            panel.set_ylim(padded_limits(np.r_[rhob, ALWAYS_SHOWN_RHOB], least_span=0.5)[::-1])
            _draw_minerals(panel, across, fluid_density)
            _draw_lithotypes(panel, across, log, beyond_axes_pef)
            points = panel.scatter(
                across(pef[shown]), rhob[shown], s=14, c=thickness[shown], cmap="turbo", zorder=3
            )
            points.set(clim=(-0.1, 1.1), linewidth=0)  # the map's ends are nearly black
            panel.set_xlabel(label)
            panel.grid()
        first, second = drawing.axes
        first.set_ylabel("Bulk density (g/cm³)")
        second.tick_params(labelleft=False)
        beside = drawing.add_axes((BAR_LEFT, BOTTOM, BAR_WIDTH, HEIGHT_UNDER_LEGEND))
        bar = drawing.colorbar(points, beside)
        bar.set_ticks([0, 1], labels=["sparse", "thickest"])
        bar.set_label("How thickly the slices lie", labelpad=-28)
        bar.ax.set_ylim(0, 1)
        if log.lithotypes:
            drawing.legend(*first.get_legend_handles_labels(), loc="upper center", ncols=8)


def _draw_minerals(panel: "Axes", across: FromPef, fluid_density: float) -> None:
    def name(text: str, x: float, y: float, offset: tuple[int, int], colour: str) -> None:
        rightward, _ = offset
        side = {-1: "right", 0: "center", 1: "left"}[int(np.sign(rightward))]
        panel.annotate(
            text, (x, y), offset, textcoords="offset points", ha=side, color=colour, fontsize=8
        )

    for mineral, (pef, rhob) in porosity_lines(fluid_density).items():
        x = across(pef)
        panel.plot(x, rhob, "_-", color=MUTED, linewidth=0.8, zorder=1)
        panel.plot(x[0], rhob[0], "D", color=INK, markersize=4)
        name(mineral, x[0], rhob[0], (0, -12), INK)
        for step in LABELLED_POROSITIES:
            name(f"{POROSITIES[step]:.0%}", x[step], rhob[step], (-5, -3), MUTED)
    for mineral, (own_pef, own_rhob) in mineral_points(fluid_density).items():
        place = float(across(np.array(own_pef)))
        panel.plot(place, own_rhob, "D", color=MUTED, markersize=4)
        name(mineral, place, own_rhob, (6, -3) if mineral in BESIDE_DOLOMITE else (0, 5), MUTED)


def _draw_lithotypes(panel: "Axes", across: FromPef, log: CoreLog, most_pef: float) -> None:
    for index, each in enumerate(log.lithotypes):
        colour = series_colour(index)
        pef, rhob = each.outline(most_pef, np.inf).T
        panel.fill(across(pef), rhob, facecolor=f"{colour}30", edgecolor=colour, label=each.name)
