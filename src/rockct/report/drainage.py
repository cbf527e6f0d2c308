"""The report of a drainage. In every figure, what the image does not resolve is shaded."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from rockct.flow.drainage_summary import CurveSummary, FlowsSummary
from rockct.report.drawing import AMBER, BLUE, GREEN, GRID, INK, MUTED, RED, figure
from rockct.report.page import write_page
from rockct.volume import FloatArray, Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

Columns = Mapping[str, FloatArray]
SIZE_BIN_RATIO = 2**0.25
"""No narrower than the grid's steps of radius, wherever those are resolved."""
FEW_TICKS_RATIO, SOME_TICKS_RATIO = 300, 8
"""A logarithmic axis whose ends are in a larger ratio than these has room for fewer labels."""
FIRST_DRAINED_SW, LAST_DRAINED_SW = 0.99, 0.05
"""A laboratory's curve is shown from where Sw falls below the first until it is within the second
of its end. Its flat tails would squeeze the rest."""
SLIGHT_ROOM, ROOM, UNRESOLVED_ROOM = 1.1, 1.3, 2
"""A logarithmic axis reaches beyond its values by one of these factors. The last leaves room for
the legend in the shade of what is not resolved."""
INDEX_ROOM, INDEX_STARTS_SW = 1.25, (0.01, 0.3)
"""The resistivity index's axis of Sw reaches this factor below the last point, and starts between
these saturations."""
LEAST_INDEX_SHOWN = 3
"""Its other axis reaches at least this far, so that a slight rise looks slight."""


class DrawnSummary(CurveSummary, FlowsSummary):
    """The part of the job's summary that the figures read. The page is given all of it."""

    image: str


class _Shade(TypedDict):
    color: str
    alpha: float
    linewidth: float


_SHADE = _Shade(color=AMBER, alpha=0.15, linewidth=0)


def write_drainage_report(
    folder: Path,
    summary: DrawnSummary,
    curve: Columns,
    sizes: Columns,
    lab: Columns | None,
    section_kpa: FloatArray,
) -> None:
    """Draw the curves and the sizes, and write report.html.

    `section_kpa` is a central section of the pressures at which the pores fill.
    """
    _draw_curve(folder / "capillary-pressure.png", summary, curve, lab, section_kpa)
    _draw_sizes(folder / "sizes.png", summary, sizes, lab)
    if water := summary["water_limit"]:
        _draw_flows(folder / "relative-permeability.png", summary, curve, water["sw"])
    is_new_sw = np.diff(curve["sw"], prepend=np.inf) < 0
    solved = is_new_sw & (curve["solved"] == 1)
    write_page(
        folder / "report.html",
        "drainage.html",
        title=f"Drainage: {summary['image']}",
        summary=summary,
        rows=[{name: curve[name][n] for name in curve} for n in np.flatnonzero(solved)],
    )


def _plain_numbers(*axes: "Axis") -> None:
    """Label logarithmic axes at 1, 2 and 5, without exponents."""
    from matplotlib.ticker import LogLocator, NullFormatter

    for axis in axes:
        low, high = sorted(axis.get_view_interval())
        steps: tuple[float, ...] = (1, 1.5, 2, 3, 5, 7)
        if high > FEW_TICKS_RATIO * low:
            steps = (1,)
        elif high > SOME_TICKS_RATIO * low:
            steps = (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def _draw_curve(
    path: Path,
    summary: DrawnSummary,
    curve: Columns,
    lab: Columns | None,
    section_kpa: FloatArray,
) -> None:
    pc, sw, resolved = curve["pc_kpa"], curve["sw"], curve["resolved"] == 1
    low, high = pc[0] / ROOM, UNRESOLVED_ROOM * pc[-1]
    with figure(path, 10, 4.6) as drawing:
        drawing.set_layout_engine("constrained")
        panel, picture = drawing.subplots(1, 2, width_ratios=(1.25, 1))
        if lab and summary["lab"]:
            has_begun = lab["sw"] < FIRST_DRAINED_SW
            changing = lab["pc_kpa"][has_begun & (lab["sw"] > lab["sw"][-1] + LAST_DRAINED_SW)]
            low, high = changing.min(initial=low), changing.max(initial=high)
            # The fall to the first of those points may hold the entry.
            low = min(low, (summary["lab"]["entry_pc_kpa"] or np.inf) / ROOM)
            panel.plot(lab["sw"], lab["pc_kpa"], "o-", color=RED, ms=3, lw=0.6, label="Laboratory")
        panel.plot(sw, pc, ":", color=BLUE)
        panel.plot(sw[resolved], pc[resolved], ".-", color=BLUE, ms=4, lw=1.5, label="Image")
        if entry := summary["entry"]:
            panel.plot(entry["sw"], entry["pc_kpa"], "D", color=INK, mfc="none", label="Entry")
        panel.axhspan(summary["resolution_limit"]["pc_kpa"], high, label="Not resolved", **_SHADE)
        panel.set(
            xlabel="Wetting saturation",
            ylabel=f"Capillary pressure (kPa), {summary['fluids']['name']}",
            yscale="log",
            xlim=(0, 1.01),
            ylim=(low, high),
        )
        _plain_numbers(panel.yaxis)
        panel.legend(loc="upper right")
        panel.grid()
        _draw_section(drawing, picture, section_kpa, pc, summary["axis"])


def _draw_section(
    drawing: "Figure", panel: "Axes", section_kpa: FloatArray, pc: FloatArray, axis: str
) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    colours = colormaps["viridis"].with_extremes(bad=GRID, under="white")
    shown = panel.imshow(
        np.maximum(section_kpa, pc[0] / 2),
        cmap=colours,
        norm=LogNorm(pc[0], pc[-1]),
        interpolation="nearest",
    )
    panel.set(title=f"Central section, with {axis} downward", xticks=[], yticks=[])
    _plain_numbers(drawing.colorbar(shown, ax=panel, label="Fills at (kPa)", shrink=0.8).ax.yaxis)


def _draw_sizes(path: Path, summary: DrawnSummary, sizes: Columns, lab: Columns | None) -> None:
    radii, limit = sizes["radius_um"], summary["resolution_limit"]["radius_um"]
    lines = {
        "Pores": (radii, sizes["in_wider_pores"], GREEN),
        "Throats": (radii, sizes["behind_wider_throats"], BLUE),
    }
    if lab:
        lines["Throats, laboratory"] = (lab["radius_um"], 1 - lab["sw"], RED)
    low, high = radii[-1] / SLIGHT_ROOM, radii[0] * ROOM
    # One edge is the limit, so that no class is part resolved.
    powers = np.log(np.array([low, high]) / limit) / np.log(SIZE_BIN_RATIO)
    edges = limit * SIZE_BIN_RATIO ** np.arange(np.floor(powers[0]), np.ceil(powers[1]) + 1)
    with figure(path, 10, 3.4) as drawing:
        drawing.set_layout_engine("constrained")
        classes, sums = drawing.subplots(1, 2, sharex=True)
        for name, (radius, wider, colour) in lines.items():
            at_edges = np.interp(-np.log(edges), -np.log(radius), 100 * wider)
            classes.stairs(-np.diff(at_edges), edges, color=colour, linewidth=1.3)
            sums.plot(radius, 100 * wider, color=colour, label=name)
        for panel, label in ((classes, "in each class"), (sums, "at larger radii")):
            panel.axvspan(low, limit, label="Not resolved", **_SHADE)
            panel.set(xlabel="Radius (µm)", ylabel=f"Pore volume {label} (%)", xscale="log")
            panel.set(xlim=(low, high), ylim=(0, None))
            _plain_numbers(panel.xaxis)
            panel.grid()
        sums.legend(loc="upper right")


def _draw_flows(path: Path, summary: DrawnSummary, curve: Columns, water_ends: float) -> None:
    """Draw kr and the resistivity index. Below the Sw of `water_ends`, water is not resolved."""
    sw = curve["sw"]

    def line(panel: "Axes", name: str, where: Mask | bool, style: str, **look: Any) -> None:
        known = np.isfinite(curve[name]) & (curve["solved"] == 1) & where
        panel.plot(sw[known], curve[name][known], style, ms=4, **look)

    with figure(path, 10, 4) as drawing:
        drawing.set_layout_engine("constrained")
        kr, index = drawing.subplots(1, 2)
        line(kr, "krw", curve["water_resolved"] == 1, "o-", color=BLUE, label="Wetting, krw")
        line(kr, "krw", sw == sw[-1], "o", color=BLUE, mfc="white", clip_on=False)
        line(kr, "krnw", True, "o:", color=RED, mfc="white")
        line(kr, "krnw", curve["resolved"] == 1, "o-", color=RED, label="Invading, krnw")
        kr.axvspan(0, water_ends, label="Water not resolved", **_SHADE)
        kr.axvline(summary["resolution_limit"]["sw"], color=AMBER, label="Throats' limit")
        kr.set(xlabel="Wetting saturation", ylabel="Relative permeability")
        kr.set(xlim=(0, 1.01), ylim=(-0.02, 1.02))
        kr.legend(loc="upper center")
        least = float(np.clip(water_ends / INDEX_ROOM, *INDEX_STARTS_SW))
        line(index, "resistivity_index", True, "o", color=BLUE, label="Whole sample")
        for exponent, name, colour, style in (
            (summary["archie_n_if_uniform"], "Their own slope", MUTED, "--"),
            (summary["archie_n"], "Archie's n, layer by layer", INK, "-"),
        ):
            if exponent:
                ends, label = np.array([water_ends, 1]), f"{name}: {exponent:.2f}"
                index.plot(ends, ends**-exponent, style, color=colour, label=label)
        index.axvspan(least, water_ends, **_SHADE)
        index.set(xlabel="Wetting saturation", ylabel="Resistivity index")
        index.set(xscale="log", yscale="log", xlim=(least, 1.01))
        index.set_ylim(0.97, max(LEAST_INDEX_SHOWN, index.get_ylim()[1]))
        _plain_numbers(index.xaxis, index.yaxis)
        index.legend(loc="lower left")
        kr.grid()
        index.grid()
