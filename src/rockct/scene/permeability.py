"""A permeability's results as nodes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import slicer

from rockct.jobs.messages import Columns
from rockct.jobs.pores.permeability_summary import PermeabilitySummary
from rockct.jobs.pores.tasks import ConvergenceEntry, ShownFlow
from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Column, Heading, set_chart, set_table
from rockct.scene.display import colour_map, palette
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.shapes import ellipsoid, polylines, set_model
from rockct.scene.volumes import RAS_TO_LPS, OrientedImage, set_image
from rockct.volume import FloatArray

HEADINGS = {
    "axis": Heading("Along"),
    "k_md": Heading("Permeability", "mD"),
    "k_least_md": Heading("Range, from", "mD"),
    "k_most_md": Heading("Range, to", "mD"),
    "hydraulic_aperture_um": Heading("Hydraulic aperture", "um"),
    "converged": Heading("Converged"),
    "estimated_error": Heading("Solver's relative error"),
    "formation_factor": Heading("Formation factor"),
    "electrical_tortuosity": Heading("Electrical tortuosity"),
    "hydraulic_tortuosity": Heading("Hydraulic tortuosity"),
    "kozeny_carman_md": Heading("Kozeny-Carman", "mD"),
}
TENSOR_HEADINGS = {
    "row": Heading("Row"),
    **{name: Heading(name, "mD") for name in "xyz"},
    "principal": Heading("Principal axis"),
    "principal_md": Heading("Its value", "mD"),
    **{f"direction_{name}": Heading(f"Its direction, {name}") for name in "xyz"},
}
COLOURS = (charts.RED, charts.GREEN, charts.BLUE, charts.AMBER, charts.PURPLE, charts.GREY)
LEAST_ERROR_PERCENT = 1e-6
"""The foot of the chart of convergence, whose log axis cannot show 0."""
LONGEST_RADIUS = 0.4
"""Of the ellipsoid, as a share of the box's shortest side, so that it lies within the box."""
FLATTEST = 0.01
"""The least ratio of its radii. An ellipsoid with no thickness could not be drawn."""
LEGEND_DIGITS = 3
"""Of the highest speed in the legend. Slicer saves the middle and the width of a range with six
digits each, so a range with more comes back from a saved scene starting just beside 0."""


def add_convergence(
    results: Results, entries: Sequence[ConvergenceEntry], role: str = "convergence"
) -> Node:
    """Make a chart of the solver's estimated error, with a line for each direction."""
    counts = Counter(entry.direction for entry in entries)
    # VTK logs a warning whenever it paints a line of one point.
    entries = [entry for entry in entries for _ in range(2 if counts[entry.direction] == 1 else 1)]
    names = list(counts)
    columns: Columns = {"iteration": [entry.iteration for entry in entries]}
    for name in names:
        columns[name] = [
            max(100 * entry.error, LEAST_ERROR_PERCENT) if entry.direction == name else None
            for entry in entries
        ]
    headings = {"iteration": Heading("Iteration")} | {
        n: Heading(f"Error along {n}", "%") for n in names
    }
    # A series of the last solve must not be painted once its column has gone.
    results.node(
        f"chart.{role}", "vtkMRMLPlotChartNode", "Convergence"
    ).RemoveAllPlotSeriesNodeIDs()
    table = set_table(results.node(role, "vtkMRMLTableNode", "Convergence"), columns, headings)
    series = [
        ChartSeries(table, "iteration", name, f"Along {name}", colour)
        for name, colour in zip(names, COLOURS, strict=False)
    ]
    error = Heading("Estimated error of k", "%")
    chart = set_chart(results, f"chart.{role}", "Convergence", series, headings["iteration"], error)
    chart.SetYAxisLogScale(True)
    return chart


def add_tables(results: Results, summary: PermeabilitySummary, columns: Columns) -> None:
    """Make a table with a row for each direction, and one of the tensor if there is one."""
    headings = {name: heading for name, heading in HEADINGS.items() if name in columns}
    set_table(
        results.node("axes", "vtkMRMLTableNode", _name("Permeability", summary)), columns, headings
    )
    if summary["tensor_md"] and summary["principal_md"] and summary["principal_directions"]:
        directions = np.transpose(summary["principal_directions"]).tolist()
        tensor: dict[str, Column] = {"row": list("xyz"), "principal_md": summary["principal_md"]}
        tensor["principal"] = ["k1", "k2", "k3"]  # as the 3D view names them; not x, y and z
        tensor |= dict(zip("xyz", summary["tensor_md"], strict=True))
        tensor |= {f"direction_{name}": each for name, each in zip("xyz", directions, strict=True)}
        set_table(
            results.node("tensor", "vtkMRMLTableNode", _name("Tensor", summary)),
            tensor,
            TENSOR_HEADINGS,
        )


def add_ellipsoid(
    results: Results, summary: PermeabilitySummary, volume: Node, matrix: FloatArray
) -> None:
    """Draw the tensor as an ellipsoid whose semi-axes go as the square root of k.

    `matrix` maps the solved box's indices to LPS.
    """
    principal = np.maximum(summary["principal_md"] or [0], 0)
    if not principal.any():
        return
    to_ras, lengths = RAS_TO_LPS @ matrix, np.array(summary["shape"][::-1])
    centre = (to_ras @ (*(lengths - 1) / 2, 1))[:3]
    shortest = lengths[lengths > 1].min(initial=lengths.max())  # a 2D image has no thickness
    radii = LONGEST_RADIUS * shortest * np.maximum(np.sqrt(principal / principal[0]), FLATTEST)
    semi_axes = radii[:, np.newaxis] * (
        np.array(summary["principal_directions"]) @ to_ras[:3, :3].T
    )
    model = results.node("ellipsoid", "vtkMRMLModelNode", _name("Permeability ellipsoid", summary))
    set_model(model, ellipsoid(centre, semi_axes), volume, (0.95, 0.85, 0.55), opacity=0.55)
    for number, (axis, k_md, colour) in enumerate(
        zip(semi_axes, principal, COLOURS, strict=False), start=1
    ):
        model = results.node(
            f"axis.{number}", "vtkMRMLModelNode", _name(f"k{number} = {k_md:.4g} mD", summary)
        )
        ends = np.array([[*(centre + reach * axis), k_md] for reach in (-1.3, 1.3)])
        set_model(model, polylines([ends]), volume, colour, line_px=5)


def add_flow(
    results: Results,
    summary: PermeabilitySummary,
    flow: ShownFlow,
    speed: OrientedImage,
    volume: Node,
    matrix: FloatArray,
) -> None:
    """Make a volume of the speed and a model of the streamlines, in the same colours."""
    along, limits = flow["axis"], (0, float(f"{flow['fast_um_s']:.{LEGEND_DIGITS}g}"))
    node = results.node(
        "speed", "vtkMRMLScalarVolumeNode", _name(f"Speed, flow along {along}", summary)
    )
    set_image(node, speed, volume)
    colour_map(results, node, "Speed\n(um/s at\n1 kPa/m)", limits, "%.3g")
    paths = [np.array(path) for path in flow["streamlines"]]
    for path in paths:
        path[:, :3] = np.c_[path[:, 2::-1], np.ones(len(path))] @ (RAS_TO_LPS @ matrix)[:3].T
    model = results.node(
        "streamlines", "vtkMRMLModelNode", _name(f"Streamlines along {along}", summary)
    )
    display = set_model(model, polylines(paths, "speed"), volume, charts.BLUE, line_px=2)
    display.SetAndObserveColorNodeID(palette(results).GetID())
    display.SetActiveScalarName("speed")
    display.SetScalarRangeFlag(slicer.vtkMRMLDisplayNode.UseManualScalarRange)
    display.SetScalarRange(*limits)
    display.SetScalarVisibility(True)


def _name(what: str, summary: PermeabilitySummary) -> str:
    return what if summary["converged"] else f"{what} (not converged)"
