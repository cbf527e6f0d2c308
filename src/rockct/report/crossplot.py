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
FromPef = Callable[[FloatArray], FloatArray]
ACROSS: dict[str, FromPef] = {"PEF (b/e)": np.asarray, "Zeff": zeff_from_pef}
BESIDE_DOLOMITE = ("feldspar", "illite")
"""Their names would run into its line."""
ALWAYS_SHOWN_PEF, ALWAYS_SHOWN_RHOB = (1.2, 5.6), (1.9, 3.0)


def draw_crossplot(path: Path, log: CoreLog, fluid_density: float) -> None:
    """Draw density against PEF and against Zeff, with the minerals and the lithotypes."""
    known = np.isfinite(log.pef + log.rhob)
    pef, rhob = log.pef[known], log.rhob[known]
    thickness = crowding(pef, rhob)
    shown = np.argsort(thickness)[:: len(pef) // MOST_POINTS + 1]  # the thickest on top
    with figure(path, 10, 5.4) as drawing:
        for left, (label, across) in zip((0.065, 0.495), ACROSS.items(), strict=True):
            panel = drawing.add_axes((left, 0.09, 0.415, 0.84 if log.lithotypes else 0.89))
            panel.set_xlim(padded_limits(across(np.r_[pef, ALWAYS_SHOWN_PEF]), 2))
            panel.set_ylim(padded_limits(np.r_[rhob, ALWAYS_SHOWN_RHOB], 0.5)[::-1])
            _draw_minerals(panel, across, fluid_density)
            _draw_lithotypes(panel, across, log, 2 * pef.max(initial=5))
            points = panel.scatter(
                across(pef[shown]), rhob[shown], 14, thickness[shown], cmap="turbo", zorder=3
            )
            points.set(clim=(-0.1, 1.1), linewidth=0)  # the map's ends are nearly black
            panel.set_xlabel(label)
            panel.grid()
        first, second = drawing.axes
        first.set_ylabel("Bulk density (g/cm³)")
        second.tick_params(labelleft=False)
        bar = drawing.colorbar(points, drawing.add_axes((0.922, 0.09, 0.015, 0.84)))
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
        for step in (2, 4):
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
