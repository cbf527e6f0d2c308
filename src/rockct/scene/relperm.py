"""A fit of relative permeability as nodes. They are kept apart from the flood's."""

from collections.abc import Mapping

import numpy as np

from rockct.jobs.relperm.summary import RelpermSummary
from rockct.jobs.relperm.tasks import Fitted
from rockct.scene import charts
from rockct.scene.charts import Heading, as_arrays, set_table
from rockct.scene.display import palette_colours
from rockct.scene.lines import Line, band, set_line_chart
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.volume import FloatArray

STEP = "relperm"
KR, PC = Heading("Relative permeability"), Heading("Capillary pressure", "kPa")
DP, POSITION = Heading("Pressure drop", "kPa"), Heading("Distance from the inlet", "mm")
CURVE_NAMES = {
    "oil-water": ("krw", "kro", "Water saturation"),
    "gas-water": ("krw", "krg", "Water saturation"),
    "gas-oil": ("kro", "krg", "Oil saturation"),
}
"""By pair of fluids: what the columns krw, kro and sw stand for."""
LEAST_KR = 1e-4
"""The foot of the log axis. Laboratories seldom resolve less."""
MOST_PROFILES = 8
"""More scans than this would hide one another, so an even choice of them is drawn."""

Arrays = Mapping[str, FloatArray]


def add_fit(results: Results, fitted: Fitted) -> None:
    """The table of curves, their charts, and a chart of each kind of data with its simulation."""
    summary, curves = fitted["summary"], as_arrays(fitted["curves"])
    wetting, other, saturation = CURVE_NAMES[summary["fluids"]]
    sw, doubt = Heading(saturation, "v/v"), " (poor fit)" if summary["is_poor"] else ""
    titles = {"krw": Heading(wetting), "kro": Heading(other), "pc_kpa": Heading("Pc", "kPa")}
    _add_table(results, f"Relative permeability{doubt}", curves, sw, titles)

    def kr_lines(columns: Arrays) -> list[Line]:
        return [
            *_curve(columns, "krw", wetting, charts.BLUE),
            *_curve(columns, "kro", other, charts.RED),
        ]

    set_line_chart(results, "kr", KR.title + doubt, kr_lines(curves), sw, KR)
    on_axis = dict(curves)
    for name in ("krw", "kro"):
        for column in (name, f"{name}_high"):
            on_axis[column] = np.where(curves[column] >= LEAST_KR, curves[column], np.nan)
        on_axis[f"{name}_low"] = np.maximum(curves[f"{name}_low"], LEAST_KR)
    title = f"{KR.title}, log scale{doubt}"
    set_line_chart(results, "kr_log", title, kr_lines(on_axis), sw, KR).SetYAxisLogScale(True)
    lines = _curve(curves, "pc_kpa", "Pc", charts.GREEN)
    set_line_chart(results, "pc", PC.title + doubt, lines, sw, PC)

    _add_log(results, "pressure", DP.title + doubt, as_arrays(fitted["pressure"]), DP, summary)
    if production := fitted["production"]:
        mean = Heading(f"Mean {saturation.lower()}", "v/v")
        _add_log(results, "production", f"Production{doubt}", as_arrays(production), mean, summary)
    if profiles := fitted["profiles"]:
        lines = _profile_lines(as_arrays(profiles), has_times=summary["has_times"])
        set_line_chart(results, "profiles", f"Profiles{doubt}", lines, POSITION, sw)


def _add_table(
    results: Results, name: str, curves: Arrays, sw: Heading, titles: Mapping[str, Heading]
) -> None:
    headings = {"sw": sw, "constrained": Heading("Constrained"), **titles}
    for column, heading in titles.items():
        for edge in ("low", "high"):
            headings[f"{column}_{edge}"] = Heading(f"{heading.title}, {edge}", heading.unit)
    words = ["yes" if each else "no" for each in curves["constrained"]]
    table = results.node("table", "vtkMRMLTableNode", name)
    set_table(table, {**curves, "constrained": words}, headings)


def _curve(curves: Arrays, column: str, name: str, colour: Colour) -> list[Line]:
    """A curve that is solid only where the data constrain it, and its band."""
    sw, values, is_fixed = curves["sw"], curves[column], curves["constrained"] == 1
    # The dashes reach one row into the solid part, so that the two meet.
    is_free = np.convolve(~is_fixed, np.ones(3), "same") > 0
    free = np.where(is_free, values, np.nan)
    return [
        Line(name, sw, np.where(is_fixed, values, np.nan), colour, width=4),
        Line(f"{name}, not constrained", sw, free, colour, is_dashed=True),
        band(f"{name}, 95 % band", sw, curves[f"{column}_low"], curves[f"{column}_high"], colour),
    ]


def _add_log(
    results: Results, role: str, title: str, match: Arrays, y: Heading, summary: RelpermSummary
) -> None:
    x, heading = np.array(match["minutes"]), Heading("Time", "min")
    if not summary["has_times"]:
        x, heading = np.arange(1.0, len(x) + 1), Heading("Step")
    lines = [
        Line("Measured", x, match["measured"], charts.GREY, as_points=True),
        Line("Simulated", x, match["simulated"], charts.RED),
    ]
    set_line_chart(results, role, title, lines, heading, y)


def _profile_lines(profiles: Arrays, *, has_times: bool) -> list[Line]:
    """Each scan as points, and all their simulations as one broken line."""
    times = np.unique(profiles["minutes"])
    drawn = np.unique(np.linspace(0, len(times) - 1, MOST_PROFILES).round().astype(int))
    lines, positions_mm, simulated = [], [], []
    for index, colour in zip(drawn, palette_colours(len(drawn)), strict=True):
        rows = profiles["minutes"] == times[index]
        name = f"{times[index]:g} min" if has_times else f"Step {index + 1}"
        at_mm = profiles["position_mm"][rows]
        lines.append(Line(name, at_mm, profiles["measured"][rows], colour, as_points=True))
        positions_mm += [*at_mm, at_mm[-1]]
        simulated += [*profiles["simulated"][rows], np.nan]
    return [*lines, Line("Simulated", positions_mm, simulated, charts.RED)]
