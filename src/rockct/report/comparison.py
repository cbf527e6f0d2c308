"""The report of a comparison of methods."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np

from rockct.porosity.comparison import Method, MethodRow, Pairs
from rockct.report.drawing import BLUE, INK, MUTED, RED, SERIES_COLOURS, figure, padded_limits
from rockct.report.page import write_page
from rockct.units import SD_IN_95_PERCENT, DepthUnit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PAIRS_DRAWN = 10
FEWEST_POINTS = 3
"""Two points always lie on a line, so a crossplot needs more."""
HISTOGRAM_BINS = 20
LEAST_POROSITY_SPAN = 1e-3
"""Porosities that are all equal still get an axis this wide."""
BAR_INCHES, AXIS_INCHES, TALLEST_INCHES = 0.22, 1.2, 12
"""The zones' figure grows with its bars, until it would no longer fit a screen."""


class DrawnSummary(TypedDict):
    """The part of the job's summary that the figures read. The page is given all of it."""

    unit: Literal["fraction", "percent"]
    depth_unit: DepthUnit | None


class DrawnZone(TypedDict):
    """The part of a zone's summary that the figures read."""

    zone: str
    top: float
    base: float
    statistics: list[MethodRow]


def write_comparison_report(
    folder: Path,
    summary: DrawnSummary,
    zones: Sequence[DrawnZone],
    methods: Sequence[Method],
    pairs: Mapping[tuple[str, str], Pairs],
) -> None:
    """Draw the methods by depth, by zone and pair by pair, and write report.html."""
    label = f"Porosity ({'%' if summary['unit'] == 'percent' else 'fraction'})"
    _draw_depths(folder / "depths.png", methods, zones, label, summary["depth_unit"])
    if zones:
        _draw_zones(folder / "zones.png", zones, label)
    _draw_distributions(folder / "distributions.png", methods, label)
    # Pairs across tables first: those of one log's curves say less.
    tables = {method.name: method.table for method in methods}
    drawable = [(a, b) for (a, b), pair in pairs.items() if len(pair.a) >= FEWEST_POINTS]
    across = [(a, b) for a, b in drawable if tables[a] != tables[b]]
    within = [(a, b) for a, b in drawable if tables[a] == tables[b]]
    figures = []
    for number, (a, b) in enumerate([*across, *within][:MOST_PAIRS_DRAWN], start=1):
        name = f"pair-{number}.png"
        _draw_pair(folder / name, a, b, pairs[a, b])
        figures.append((name, (a, b)))
    write_page(
        folder / "report.html",
        "comparison.html",
        title="Porosity by method",
        summary=summary,
        figures=figures,
    )


def _draw_depths(
    path: Path, methods: Sequence[Method], zones: Sequence[DrawnZone], label: str, unit: str | None
) -> None:
    with figure(path, 10, 7) as drawing:
        panel = drawing.add_axes((0.08, 0.07, 0.68, 0.91))
        for method, colour in zip(methods, cycle(SERIES_COLOURS)):
            if method.step:
                panel.plot(
                    method.values, method.depth, color=colour, linewidth=0.7, label=method.name
                )
            else:
                reach = (method.base - method.top) / 2
                panel.errorbar(
                    method.values,
                    method.depth,
                    reach,
                    fmt="o",
                    ms=3.5,
                    color=colour,
                    label=method.name,
                )
        spans = [method.depth[np.isfinite(method.values)] for method in methods]
        samples = [span for span, method in zip(spans, methods, strict=True) if not method.step]
        panel.set_ylim(padded_limits(np.concatenate(samples or [min(spans, key=np.ptp)]), 1)[::-1])
        _shade_zones(panel, zones)
        panel.set(xlabel=label, ylabel=f"Depth ({unit})" if unit else "Depth")
        panel.grid()
        drawing.legend(loc="upper left", bbox_to_anchor=(0.77, 0.98))


def _shade_zones(panel: "Axes", zones: Sequence[DrawnZone]) -> None:
    deepest, shallowest = panel.get_ylim()
    for zone, alpha in zip(sorted(zones, key=lambda zone: zone["top"]), cycle((0.07, 0.15))):
        top, base = max(zone["top"], shallowest), min(zone["base"], deepest)
        if top < base:
            panel.axhspan(top, base, color=MUTED, alpha=alpha, linewidth=0)
            panel.annotate(
                zone["zone"],
                (1, top),
                (-4, -4),
                xycoords=panel.get_yaxis_transform(),
                textcoords="offset points",
                ha="right",
                va="top",
            )


def _draw_zones(path: Path, zones: Sequence[DrawnZone], label: str) -> None:
    count = len(zones[0]["statistics"])
    bars = (count + 1) * len(zones)  # with an empty one between zones
    with figure(path, 10, min(TALLEST_INCHES, AXIS_INCHES + BAR_INCHES * bars)) as drawing:
        drawing.set_layout_engine("constrained")
        panel = drawing.subplots()
        for n, colour in zip(range(count), cycle(SERIES_COLOURS)):
            rows = [zone["statistics"][n] for zone in zones]
            at = np.arange(len(zones)) + (n - (count - 1) / 2) / (count + 1)
            least, most = [row["min"] for row in rows], [row["max"] for row in rows]
            panel.hlines(at, least, most, colors=colour, lw=0.8)
            lower, upper = [row["q1"] for row in rows], [row["q3"] for row in rows]
            panel.hlines(at, lower, upper, colors=colour, lw=5)
            means = [row["mean"] for row in rows]
            panel.plot(means, at, "o", color=colour, mec="white", ms=8, label=rows[0]["method"])
        panel.set_yticks(range(len(zones)), [zone["zone"] for zone in zones])
        panel.set(xlabel=label, ylim=(len(zones) - 0.5, -0.5))
        drawing.legend(loc="outside right upper")


def _draw_distributions(path: Path, methods: Sequence[Method], label: str) -> None:
    values = [method.values[np.isfinite(method.values)] for method in methods]
    edges = np.histogram_bin_edges(np.concatenate(values), HISTOGRAM_BINS)
    with figure(path, 10, max(3.2, 0.3 * len(methods))) as drawing:
        drawing.set_layout_engine("constrained")
        histograms, boxes = drawing.subplots(1, 2)
        for each, colour in zip(values, cycle(SERIES_COLOURS)):
            histograms.stairs(
                100 * np.histogram(each, edges)[0] / len(each), edges, color=colour, linewidth=1.3
            )
        histograms.set(xlabel=label, ylabel="Share of values (%)")
        names = [method.name for method in methods]
        parts = boxes.boxplot(
            values,
            orientation="horizontal",
            tick_labels=names,
            patch_artist=True,
            medianprops={"color": INK},
            flierprops={"ms": 3},
        )
        for box, colour in zip(parts["boxes"], cycle(SERIES_COLOURS)):
            box.set_facecolor(f"{colour}99")
        boxes.invert_yaxis()
        boxes.set_xlabel(label)


def _draw_pair(path: Path, a: str, b: str, pair: Pairs) -> None:
    """Plot one method against the other, and their difference against their mean."""
    figures = pair.statistics()
    with figure(path, 10, 3.2) as drawing:
        margins = {"left": 0.08, "right": 0.99, "top": 0.97, "bottom": 0.15}
        cross, difference = drawing.subplots(1, 2, width_ratios=(1, 1.7), gridspec_kw=margins)
        limits = padded_limits(np.concatenate([pair.a, pair.b]), LEAST_POROSITY_SPAN)
        cross.plot(pair.b, pair.a, ".", color=BLUE, alpha=0.6)
        cross.plot(limits, limits, color=MUTED, linewidth=0.7)
        cross.set(xlabel=b, ylabel=a, xlim=limits, ylim=limits)
        difference.plot((pair.a + pair.b) / 2, pair.a - pair.b, ".", color=BLUE, alpha=0.6)
        difference.axhspan(figures["ci_low"], figures["ci_high"], color=RED, alpha=0.2, linewidth=0)
        difference.axhline(0, color=MUTED, linewidth=0.7)
        for side, style in ((0, "-"), (-SD_IN_95_PERCENT, "--"), (SD_IN_95_PERCENT, "--")):
            difference.axhline(
                figures["mean_difference"] + side * figures["sd"],
                color=RED,
                linestyle=style,
                linewidth=0.8,
            )
        difference.set(xlabel="Mean of the two", ylabel="Difference")
