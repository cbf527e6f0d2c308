"""A permeability's results as nodes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import slicer

from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Heading, set_chart, set_table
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


def add_convergence(
    results: Results, entries: Sequence[Sequence[Any]], role: str = "convergence"
) -> Node:
    """A chart of the estimated error, from entries of direction, iteration, k and error."""
    counts = Counter(entry[0] for entry in entries)
    # VTK logs a warning whenever it paints a line of one point.
    entries = [entry for entry in entries for _ in range(2 if counts[entry[0]] == 1 else 1)]
    names = list(counts)
    columns = {"iteration": [entry[1] for entry in entries]} | {
        name: [max(100 * entry[3], 1e-6) if entry[0] == name else None for entry in entries]
        for name in names
    }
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


def add_tables(results: Results, summary: Mapping[str, Any], columns: Mapping[str, Any]) -> None:
    headings = {name: heading for name, heading in HEADINGS.items() if name in columns}
    set_table(
        results.node("axes", "vtkMRMLTableNode", _name("Permeability", summary)), columns, headings
    )
    if summary["tensor_md"]:
        directions = np.transpose(summary["principal_directions"]).tolist()
        tensor = {"row": list("xyz"), "principal_md": summary["principal_md"]}
        tensor["principal"] = ["k1", "k2", "k3"]  # as the 3D view names them; not x, y and z
        tensor |= dict(zip("xyz", summary["tensor_md"], strict=True))
        tensor |= {f"direction_{name}": each for name, each in zip("xyz", directions, strict=True)}
        set_table(
            results.node("tensor", "vtkMRMLTableNode", _name("Tensor", summary)),
            tensor,
            TENSOR_HEADINGS,
        )


def add_ellipsoid(
    results: Results, summary: Mapping[str, Any], volume: Node, matrix: FloatArray
) -> None:
    """Semi-axes go as the square root of k. `matrix` maps the solved box's indices to LPS."""
    principal = np.maximum(summary["principal_md"] or [0], 0)
    if not principal.any():
        return
    to_ras, lengths = RAS_TO_LPS @ matrix, np.array(summary["shape"][::-1])
    centre = (to_ras @ (*(lengths - 1) / 2, 1))[:3]
    shortest = lengths[lengths > 1].min(initial=lengths.max())  # a 2D image has no thickness
    radii = 0.4 * shortest * np.maximum(np.sqrt(principal / principal[0]), 0.01)
    semi_axes = radii[:, np.newaxis] * (summary["principal_directions"] @ to_ras[:3, :3].T)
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
    found: Mapping[str, Any],
    speed: OrientedImage,
    volume: Node,
    matrix: FloatArray,
) -> None:
    summary, along, limits = found["summary"], found["shown_axis"], (0, found["fast_um_s"])
    node = results.node(
        "speed", "vtkMRMLScalarVolumeNode", _name(f"Speed, flow along {along}", summary)
    )
    set_image(node, speed, volume)
    colour_map(results, node, "Speed\n(um/s at\n1 kPa/m)", limits, "%.3g")
    paths = [np.array(path) for path in found["streamlines"]]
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


def _name(what: str, summary: Mapping[str, Any]) -> str:
    return what if summary["converged"] else f"{what} (not converged)"
