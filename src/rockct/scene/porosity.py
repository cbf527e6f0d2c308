"""Thin sections, logs and comparisons as nodes."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from rockct.io.tables import by_column
from rockct.jobs.messages import Columns
from rockct.jobs.porosity.compare_summary import zone_columns
from rockct.jobs.porosity.tasks import ComparedMethods
from rockct.jobs.porosity.well_log_summary import WellLogSummary
from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Column, Heading, set_chart, set_table
from rockct.scene.parameters import Node
from rockct.scene.results import Results

COLOURS = (charts.BLUE, charts.RED, charts.GREEN, charts.AMBER, charts.PURPLE, charts.GREY)
PORE_HEADINGS = {
    "area_px": Heading("Area", "px"),
    "area_um2": Heading("Area", "um2"),
    "kind": Heading("Kind"),
    "length_px": Heading("Length", "px"),
    "width_px": Heading("Width", "px"),
    "circularity": Heading("Circularity"),
    "column": Heading("Column", "px"),
    "row": Heading("Row", "px"),
}
LOG_HEADINGS = {
    "gr": Heading("Gamma ray", "API"),
    "vsh": Heading("Shale volume", "v/v"),
    "phid": Heading("Density porosity", "v/v"),
    "phia": Heading("Total porosity", "v/v"),
    "phie": Heading("Effective porosity", "v/v"),
    "net": Heading("Net sand"),
    "porosity_class": Heading("Class"),
    "flag": Heading("Flag"),
    "rhob": Heading("Bulk density", "g/cm3"),
    "caliper": Heading("Caliper", "in"),
    "bit_size": Heading("Bit size", "in"),
    "bad_hole": Heading("Bad hole"),
}
SAND_HEADINGS = {
    "mean_vsh": LOG_HEADINGS["vsh"],
    "mean_phid": LOG_HEADINGS["phid"],
    "mean_phie": LOG_HEADINGS["phie"],
    "bad_hole_fraction": Heading("Share in bad hole"),
}
LOG_CHARTS = {
    "chart": (Heading("Fraction"), {"phie": charts.BLUE, "phia": charts.RED, "vsh": charts.GREY}),
    "density": (LOG_HEADINGS["rhob"], {"rhob": charts.RED}),
    "hole": (Heading("Hole size", "in"), {"caliper": charts.BLUE, "bit_size": charts.GREY}),
}


def add_pores(results: Results, pores: Columns, name: str) -> None:
    """Make a table of a photograph's pores, and a table and a chart of their sizes."""
    _table(results, "photograph.table", f"{name} pores", pores, PORE_HEADINGS)
    key = "area_px" if None in pores["area_um2"] else "area_um2"
    sizes = np.array(pores[key], dtype=float)
    counts, edges = np.histogram(np.log10(sizes), 20)
    # Specks far outnumber the pores that hold the porosity, so the chart goes by area.
    areas, _ = np.histogram(np.log10(sizes), edges, weights=sizes)
    headings = {
        "area": Heading("Area, log10", PORE_HEADINGS[key].unit),
        "count": Heading("Pores"),
        "share": Heading("Share of the pore space", "%"),
    }
    columns = {
        "area": (edges[1:] + edges[:-1]) / 2,
        "count": counts,
        "share": 100 * areas / (areas.sum() or 1),
    }
    table = _table(results, "photograph.sizes", f"{name} pore sizes", columns, headings)
    chart = set_chart(
        results,
        "photograph.chart",
        "Pore sizes",
        [ChartSeries(table, "area", "share")],
        headings["area"],
        headings["share"],
    )
    bars = chart.GetNthPlotSeriesNode(0)
    bars.SetPlotType(bars.PlotTypeScatterBar)


def add_log(results: Results, summary: WellLogSummary, columns: Columns) -> None:
    """Make the tables of a well log and of its sands, and the charts of its curves."""
    depth = Heading("Depth", summary["depth_unit"] or "")
    well, gr = summary["well"], Heading("Gamma ray", summary["gr_unit"] or "")
    headings = {"depth": depth, **LOG_HEADINGS, "gr": gr}
    table = _table(results, "log.table", f"{well} log", columns, headings)
    for role, (axis, colours) in LOG_CHARTS.items():
        series = [
            ChartSeries(table, "depth", name, LOG_HEADINGS[name].title, colour)
            for name, colour in colours.items()
        ]
        if role == "chart":
            set_chart(results, "log.chart", well, series, depth, axis)
        elif np.isfinite(np.array(columns[next(iter(colours))], dtype=float)).any():
            set_chart(results, f"log.{role}", f"{well} {axis.title.lower()}", series, depth, axis)
    if summary["sands"]:
        ends = {key: Heading(key.capitalize(), depth.unit) for key in ("top", "base", "thickness")}
        sands = by_column(summary["sands"])
        _table(results, "log.sands", f"{well} sand intervals", sands, ends | SAND_HEADINGS)


def add_comparison(results: Results, found: ComparedMethods) -> None:
    """Make the tables of statistics, and charts of the methods and of their differences."""
    summary = found["summary"]
    unit = "%" if summary["unit"] == "percent" else "v/v"
    porosity, depth = Heading("Porosity", unit), Heading("Depth", summary["depth_unit"] or "")
    tables = {"table": ("Pairs", by_column(summary["pairs"]))}
    tables["statistics"] = ("Statistics", by_column(summary["statistics"]))
    for key in ("pairs", "statistics") if summary["zones"] else ():
        tables[f"zone.{key}"] = (f"{key.capitalize()} by zone", zone_columns(summary, key))
    units = dict.fromkeys(("zone", "a", "b", "method", "n", "r", "skewness", "excess_kurtosis"), "")
    units |= dict.fromkeys(("top", "base"), depth.unit)
    for role, (title, columns) in tables.items():
        headings = {
            name: Heading(name.replace("_", " "), units.get(name, unit))
            for name in columns
            if name != "unit"
        }
        _table(results, f"compare.{role}", title, columns, headings)
    lines: list[ChartSeries] = []
    for number, (method, colour) in enumerate(zip(found["methods"], cycle(COLOURS))):
        table = _table(
            results,
            f"compare.method.{number}",
            method["name"],
            {"depth": method["depth"], "values": method["values"]},
            {"depth": depth, "values": porosity},
        )
        lines.append(
            ChartSeries(table, "depth", "values", method["name"], colour, not method["is_log"])
        )
    set_chart(results, "compare.chart", "Porosity by method", lines, depth, porosity)
    points = []
    headings = {"mean": Heading("Mean of the two", unit), "difference": Heading("Difference", unit)}
    for number, (pair, colour) in enumerate(zip(found["pairs"], cycle(COLOURS))):
        a, b = np.array(pair["a"]), np.array(pair["b"])
        table = _table(
            results,
            f"compare.pair.{number}",
            pair["name"],
            {"mean": (a + b) / 2, "difference": a - b},
            headings,
        )
        points.append(
            ChartSeries(table, "mean", "difference", pair["name"], colour, as_points=True)
        )
    title = points[0].name if len(points) == 1 else "Differences"  # one series has no legend
    set_chart(results, "compare.differences", title, points, *headings.values())


def _table(
    results: Results,
    role: str,
    name: str,
    columns: Mapping[str, Column],
    headings: Mapping[str, Heading],
) -> Node:
    return set_table(results.node(role, "vtkMRMLTableNode", name), columns, headings)
