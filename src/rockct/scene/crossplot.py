"""The crossplots as charts: how thickly the slices lie, the minerals' lines, and lithotypes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rockct.jobs.messages import Columns
from rockct.jobs.static.summary import LogSummary
from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Heading, set_chart, set_table
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.static.interpretation.crossplot import crowding, porosity_lines
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.static.materials import zeff_from_pef
from rockct.volume import FloatArray

AXES = {
    "pef": Heading("PEF", "b/e"),
    "zeff": Heading("Zeff"),
    "rhob": Heading("Bulk density", "g/cm3"),
}
CHARTS = {
    "chart.crossplot": ("pef", "Crossplot"),
    "chart.crossplot_zeff": ("zeff", "Zeff crossplot"),
}
CROWDING_COLOURS = {
    "sparsest": (0.25, 0.35, 0.85),
    "sparse": (0.15, 0.75, 0.85),
    "middling": (0.45, 0.8, 0.25),
    "thick": (0.98, 0.65, 0.15),
    "thickest": (0.8, 0.15, 0.05),
}
"""A series has one colour, so the slices are coloured in bands."""
OUTLINE_COLOURS = (charts.BLUE, charts.RED, charts.GREEN, charts.AMBER, charts.PURPLE)


def add_crossplot(
    results: Results,
    summary: LogSummary,
    columns: Columns,
    lithotypes: Sequence[Lithotype],
) -> None:
    """Two charts of the same tables: density against PEF, and against Zeff."""
    series: list[ChartSeries] = []

    def add(
        name: str, pef: FloatArray, rhob: FloatArray, colour: Colour, *, as_points: bool = False
    ) -> None:
        table = results.node(f"crossplot.{len(series)}", "vtkMRMLTableNode", name, hidden=True)
        set_table(table, {"pef": pef, "zeff": zeff_from_pef(pef), "rhob": rhob}, AXES)
        series.append(ChartSeries(table, "pef", "rhob", name, colour, as_points))

    pef, rhob = (np.array(columns[name], dtype=float) for name in ("pef", "rhob"))
    known = np.isfinite(pef + rhob)
    pef, rhob = pef[known], rhob[known]
    bands = np.ceil(crowding(pef, rhob) * len(CROWDING_COLOURS))
    for band, (name, colour) in enumerate(CROWDING_COLOURS.items(), start=1):
        if (rows := bands == band).any():
            add(name, pef[rows], rhob[rows], colour, as_points=True)
    for mineral, (line_pef, line_rhob) in porosity_lines(summary["fluid_density"]).items():
        add(f"{mineral}, 0 to 40 %", line_pef, line_rhob, charts.GREY)
    for index, each in enumerate(lithotypes):
        line_pef, line_rhob = each.outline(pef.max(initial=5) + 0.2, rhob.max(initial=3) + 0.2).T
        add(each.name, line_pef, line_rhob, OUTLINE_COLOURS[index % len(OUTLINE_COLOURS)])
    for role, (across, title) in CHARTS.items():
        shown = [replace(each, x=across) for each in series]
        set_chart(
            results, role, f"{summary['section']}: {title}", shown, AXES[across], AXES["rhob"]
        )
