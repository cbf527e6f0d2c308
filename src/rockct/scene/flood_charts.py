"""A flood's tables, and the charts of its profiles, its history and its stages."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from rockct.jobs.flood.record import Columns, FloodRecord
from rockct.jobs.flood.summary_types import FloodSummary
from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Heading, set_chart, set_table
from rockct.scene.display import palette_colours
from rockct.scene.lines import Line, band, set_line_chart
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.volume import FloatArray

TIME, PORE_VOLUMES = Heading("Time", "min"), Heading("Pore volumes injected")
POSITION, POROSITY = Heading("Distance from the inlet", "mm"), Heading("Porosity", "v/v")
RECOVERY, FRONT = Heading("Recovery", "%"), Heading("Front", "mm")
EXTRA_OIL = Heading("Extra recovery", "points")
COLOURS = (charts.BLUE, charts.GREEN, charts.AMBER, charts.PURPLE, charts.RED, charts.GREY)
ERROR = "95 % error"


def saturation_name(summary: FloodSummary) -> str:
    """Of the fluid other than water whose saturation the scans give."""
    return f"{summary['displaced_fluid'].capitalize()} saturation"


def add_flood(results: Results, record: FloodRecord) -> None:
    """Make every table and chart for which the flood has figures."""
    saturation = Heading(saturation_name(record["summary"]), "v/v")
    _add_profiles(results, record, saturation)
    if record["series"]["minutes"]:
        _add_series(results, record, saturation)
        _add_recovery(results, record["series"])
        _add_stages(results, record["summary"], saturation)
        _add_end_effect(results, record, saturation)


def add_cleaning(results: Results, cleaning: Columns) -> None:
    """The change in porosity along the plug, with its error."""
    change = Heading("Change in porosity", "v/v")
    headings = {
        "position_mm": POSITION,
        "porosity_change": change,
        "porosity_change_error": Heading(f"Its {ERROR}", "v/v"),
    }
    set_table(results.node("cleaning", "vtkMRMLTableNode", "After cleaning"), cleaning, headings)
    at_mm, value, error = (_numbers(cleaning, name) for name in headings)
    lines = [
        *_with_error("Change", at_mm, value, error, charts.BLUE),
        Line("No change", at_mm, np.zeros_like(at_mm), charts.GREY, is_dashed=True),
    ]
    set_line_chart(results, "cleaning", "After cleaning", lines, POSITION, change)


def _add_profiles(results: Results, record: FloodRecord, saturation: Heading) -> None:
    minutes, profiles = _numbers(record["series"], "minutes"), record["profiles"]
    at_mm, porosity = (_by_scan(record, name)[0] for name in ("position_mm", "porosity"))
    columns = {"position_mm": at_mm, "porosity": porosity}
    headings = {"position_mm": POSITION, "porosity": POROSITY}
    symbol, lines = "Sg" if record["summary"]["displaced_fluid"] == "gas" else "So", []
    table = results.node("profiles", "vtkMRMLTableNode", "Flood profiles")
    scans = zip(minutes, _by_scan(record, "so"), palette_colours(len(minutes)), strict=False)
    for number, (at, so, colour) in enumerate(scans, start=1):
        columns[f"so_{number}"] = so
        headings[f"so_{number}"] = Heading(f"{symbol} at {at:g} min", "v/v")
        if np.isfinite(so).any():
            lines.append(ChartSeries(table, "position_mm", f"so_{number}", f"{at:g} min", colour))
    set_table(table, columns, headings)
    if lines:
        set_chart(results, "chart.saturation", "Saturation", lines, POSITION, saturation)
    if np.isfinite(porosity).any():
        error = _numbers(profiles, "porosity_error")[: len(at_mm)]
        with_error = _with_error("Porosity", at_mm, porosity, error, charts.BLUE)
        set_line_chart(results, "porosity", "Porosity", with_error, POSITION, POROSITY)


def _add_series(results: Results, record: FloodRecord, saturation: Heading) -> None:
    series, fluid = record["series"], record["summary"]["displaced_fluid"].capitalize()
    headings = {
        "minutes": TIME,
        "stage_name": Heading("Stage"),
        "pore_volumes": PORE_VOLUMES,
        "mean_so": saturation,
        "mean_so_error": Heading(f"Its {ERROR}", "v/v"),
        "oil_ml": Heading(fluid, "ml"),
        "water_ml": Heading("Water", "ml"),
        "recovery_percent": RECOVERY,
        "recovery_percent_error": Heading(f"Its {ERROR}", "points"),
        "stage_recovery_percent": Heading("The stage's recovery", "%"),
        "front_mm": FRONT,
        "front_speed_mm_min": Heading("Front speed", "mm/min"),
        "balance_percent": Heading("Displaced less injected", "%"),
        "moved_mm": Heading("Plug moved", "mm"),
        "drift_hu": Heading("Drift", "HU"),
    }
    volumes = {"oil_ml": (fluid, charts.GREEN), "water_ml": ("Water", charts.BLUE)}
    if fluid == "Oil" and np.isfinite(_numbers(series, "gas_ml")).any():
        headings["gas_ml"], volumes["gas_ml"] = Heading("Gas", "ml"), ("Gas", charts.RED)
    set_table(results.node("series", "vtkMRMLTableNode", "Flood series"), series, headings)

    minutes = _numbers(series, "minutes")
    so, error = _numbers(series, "mean_so"), _numbers(series, "mean_so_error")
    lines = _with_error("Mean", minutes, so, error, charts.GREEN)
    _chart_if_any(results, "mean", "Mean saturation", lines, TIME, saturation)
    lines = [Line("Front", minutes, _numbers(series, "front_mm"), charts.BLUE, as_points=True)]
    _chart_if_any(results, "front", "Front", lines, TIME, FRONT)
    lines = [
        Line(name, minutes, _numbers(series, column), colour)
        for column, (name, colour) in volumes.items()
    ]
    _chart_if_any(results, "volumes", "Volumes", lines, TIME, Heading("Volume", "ml"))


def _add_recovery(results: Results, series: Columns) -> None:
    """Each stage has a colour, and its line starts where the one before ended."""
    recovery, stages = _numbers(series, "recovery_percent"), _numbers(series, "stage")
    error, counts = _numbers(series, "recovery_percent_error"), np.isfinite(recovery)
    x, heading = _numbers(series, "pore_volumes"), PORE_VOLUMES
    if not np.isfinite(x[counts]).all():
        x, heading = _numbers(series, "minutes"), TIME
    lines = [band(ERROR, x, recovery - error, recovery + error, charts.GREY)]
    for stage, colour in zip(np.unique(stages[counts & (stages > 0)]), cycle(COLOURS)):
        own = np.flatnonzero(stages == stage)
        rows = slice(max(own[0] - 1, 0), own[-1] + 1)
        name = str(series["stage_name"][own[0]])
        lines.append(Line(name, x[rows], recovery[rows], colour, width=3))
    _chart_if_any(results, "recovery", "Recovery", lines, heading, RECOVERY)


def _add_stages(results: Results, summary: FloodSummary, saturation: Heading) -> None:
    headings = {
        "name": Heading("Stage"),
        "extra_recovery_percent": EXTRA_OIL,
        "extra_recovery_percent_error": Heading(f"Its {ERROR}", "points"),
        "oil_won_ml": Heading("Won", "ml"),
        "stage_recovery_percent": Heading("The stage's recovery", "%"),
        "pore_volumes": PORE_VOLUMES,
        "end_so": Heading(f"{saturation.title} at its end", "v/v"),
        "end_so_error": Heading(f"Its {ERROR}", "v/v"),
        "plateau_so": Heading("On the plateau", "v/v"),
    }
    rows: Sequence[Mapping[str, object]] = summary["stages"]
    columns = {name: [row[name] for row in rows] for name in headings}
    set_table(results.node("stages", "vtkMRMLTableNode", "Flood stages"), columns, headings)
    lines, numbers, lows_and_highs = [], [], []
    for (number, stage), colour in zip(enumerate(summary["stages"], start=1), cycle(COLOURS)):
        if (extra := stage["extra_recovery_percent"]) is not None:
            sides = [number + side for side in (-0.3, -0.3, 0.3, 0.3)]
            name = f"Stage {number}: {stage['name']}"
            lines.append(Line(name, sides, [0, extra, extra, 0], colour, width=4))
            error = stage["extra_recovery_percent_error"] or np.nan
            numbers += [number] * 3
            lows_and_highs += [extra - error, extra + error, np.nan]
    lines.append(Line(ERROR, numbers, lows_and_highs, charts.GREY))
    _chart_if_any(results, "stages", "What each stage won", lines, Heading("Stage"), EXTRA_OIL)


def _add_end_effect(results: Results, record: FloodRecord, saturation: Heading) -> None:
    if not (effect := record["summary"]["end_effect"]):
        return
    scan = np.argmin(np.abs(_numbers(record["series"], "minutes") - effect["minutes"]))
    at_mm, so, error = (_by_scan(record, name)[scan] for name in ("position_mm", "so", "so_error"))
    lines = _with_error(f"{effect['minutes']:g} min", at_mm, so, error, charts.BLUE)
    for name, level, colour in (
        ("Mean", effect["mean_so"], charts.RED),
        ("Plateau", effect["plateau_so"], charts.GREEN),
    ):
        lines.append(Line(f"{name}, {level:.3f}", at_mm, np.full_like(at_mm, level), colour))
    set_line_chart(results, "end_effect", "Capillary end effect", lines, POSITION, saturation)


def _with_error(
    name: str, x: FloatArray, y: FloatArray, error: FloatArray, colour: Colour
) -> list[Line]:
    return [Line(name, x, y, colour), band(ERROR, x, y - error, y + error, colour)]


def _chart_if_any(
    results: Results, role: str, title: str, lines: Sequence[Line], x: Heading, y: Heading
) -> None:
    if any(np.isfinite(np.array(line.y, dtype=float)).any() for line in lines):
        set_line_chart(results, role, title, lines, x, y)


def _by_scan(record: FloodRecord, name: str) -> FloatArray:
    """A column of the profiles as [scan, slice]. With no timed scans it has one row."""
    scans = max(1, len(record["series"]["minutes"]))
    return _numbers(record["profiles"], name).reshape(scans, -1)


def _numbers(columns: Columns, name: str) -> FloatArray:
    return np.array(columns[name], dtype=float)
