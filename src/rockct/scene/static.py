"""A core log's regions and results as nodes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rockct.errors import InputError
from rockct.io.tables import by_column
from rockct.jobs.messages import Cells
from rockct.jobs.static.settings import RodSettings
from rockct.jobs.static.summary import StaticSummary
from rockct.jobs.static.tasks import ComputedSection, ComputedWell
from rockct.progress import Steps
from rockct.scene import charts
from rockct.scene.charts import ChartSeries, Column, Heading, set_chart, set_table
from rockct.scene.crossplot import add_crossplot
from rockct.scene.display import colour_map
from rockct.scene.error_series import error_band, plug_points
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Segment, label_steps, segment_names
from rockct.scene.volumes import OrientedImage, set_image
from rockct.static.columns import COLUMNS, slicer_columns
from rockct.static.interpretation.lithotypes import Lithotype
from rockct.static.materials import canonical_name
from rockct.static.regions.core import CORE_LABEL, EXCLUDED_LABEL, FIRST_ROD_LABEL

HEADINGS = {
    column.name: Heading(column.title, column.unit, column.description)
    for column in slicer_columns()
    if column.name != "depth"  # whose unit is the log's own
}
ROD_HEADINGS = {
    "material": Heading("Rod"),
    **{name: HEADINGS[name] for name in ("electron_density", "zeff", "pef")},
    "high_hu": Heading("High energy", "HU"),
    "low_hu": Heading("Low energy", "HU"),
}
PLUG_HEADINGS = {
    **{name: HEADINGS[name] for name in ("lithology", "lithotype", "rhob", "porosity")},
    "variation": Heading("Variation"),
}
ANCHOR_HEADINGS = {
    "status": Heading("Status"),
    "measured": Heading("Plug", "g/cm3"),
    "before": Heading("Log before", "g/cm3"),
    "after": Heading("Log after", "g/cm3"),
    "left_out": Heading("Log without this plug", "g/cm3"),
    "pef": HEADINGS["pef"],
}
CURVE_COLOURS = {
    "rhob": charts.RED,
    "zeff": charts.GREEN,
    "pef": charts.PURPLE,
    "porosity": charts.BLUE,
    "ct_hu": charts.GREY,
    "fractures_per_m": charts.GREY,
    "heterogeneity_hu": charts.GREEN,
}
ROD_COLOURS = ((0.25, 0.65, 1.0), (0.72, 0.55, 1.0), (0.3, 0.9, 0.9), (1.0, 0.6, 0.85))


def region_segments(rod_names: Sequence[str | None]) -> list[Segment]:
    """The segments of a label map; a rod given as constants has no name and no segment."""
    return [
        Segment(CORE_LABEL, "core", (0.21, 0.77, 0.49)),
        Segment(EXCLUDED_LABEL, "excluded", (1.0, 0.35, 0.28)),
        *(
            Segment(FIRST_ROD_LABEL + index, name, ROD_COLOURS[index % len(ROD_COLOURS)])
            for index, name in enumerate(rod_names)
            if name
        ),
    ]


def region_label_steps(
    node: Node, volume: Node, rods: Sequence[RodSettings], *, needs_rods: bool
) -> Steps[NDArray[Any]]:
    """Turn a segmentation into the job's label map.

    Segments are known by name, so that the rods may be listed again in any order.
    """
    unused = {key: canonical_name(name) for key, name in segment_names(node).items()}

    def take(name: str, *, required: bool, most: int | None = None) -> list[str]:
        keys = [key for key, found in unused.items() if found == canonical_name(name)][:most]
        if required and not keys:
            raise InputError(
                f"{node.GetName()} has no segment named '{name}'. Detect the regions again, or "
                "add that segment in the Segment Editor."
            )
        for key in keys:
            del unused[key]
        return keys

    labels = [(key, CORE_LABEL) for key in take("core", required=True)]
    labels += [(key, EXCLUDED_LABEL) for key in take("excluded", required=False)]
    for label, rod in enumerate(rods, start=FIRST_ROD_LABEL):
        is_painted = needs_rods and rod.radius is None and rod.high_hu is None
        # Two rods may be of one material, and then each has a segment of its own.
        labels += [(key, label) for key in take(rod.material, required=is_painted, most=1)]
    return label_steps(node, labels, volume)


def add_log(results: Results, found: ComputedSection | ComputedWell) -> None:
    """Make a log's tables, a chart of each curve against depth, and the crossplot."""
    summary, columns = found["summary"], found["columns"]
    section = summary["section"]
    depth = Heading("Depth", summary["depth_unit"], COLUMNS["depth"].description)

    def table(role: str, values: Mapping[str, Column], headings: Mapping[str, Heading]) -> Node:
        node = results.node(role, "vtkMRMLTableNode", f"{section} {role}")
        return set_table(node, values, headings)

    anchor = summary["anchor"]
    sections = {"section": Heading("Section")} if "section" in columns else {}
    log = table("log", columns, {"depth": depth, **HEADINGS, **sections})
    for name, colour in CURVE_COLOURS.items():
        if any(value is not None for value in columns[name]):
            heading = HEADINGS[name]
            series = [ChartSeries(log, "depth", name, heading.title, colour)]
            series += error_band(results, name, columns, colour)
            if curve := found["wireline"].get(name):
                wireline = table(f"wireline {name}", curve, {"depth": depth, "values": heading})
                series.append(ChartSeries(wireline, "depth", "values", "Wireline", charts.GREY))
            if name == "rhob" and anchor:
                series += plug_points(results, anchor["plugs"])
            title = f"{section}: {heading.title}"
            set_chart(results, f"chart.{name}", title, series, depth, heading)
    if summary["energies"] == 2:
        lithotypes = [Lithotype(**each) for each in found["lithotypes"]]
        add_crossplot(results, summary, columns, lithotypes)
    if anchor:
        depths = {"depth": depth, "table_depth": Heading("As listed", anchor["table_depth_unit"])}
        table("anchor", by_column(anchor["plugs"]), depths | ANCHOR_HEADINGS)
    if plugs := summary["plugs"]:
        table("plugs", by_column(plugs), {"depth": depth, **PLUG_HEADINGS})


def add_rods(results: Results, summary: StaticSummary) -> None:
    """Make a table of the rods that a section was calibrated on, if there were any."""
    if summary["rods"]:
        node = results.node("rods", "vtkMRMLTableNode", f"{summary['section']} rods")
        set_table(node, by_column(summary["rods"]), ROD_HEADINGS)


def add_surface(results: Results, image: OrientedImage, section: str) -> None:
    """Make a volume of the core's unwrapped surface."""
    volume = results.node("surface", "vtkMRMLScalarVolumeNode", f"{section} unwrapped surface")
    set_image(volume, image)


def add_cut(results: Results, image: OrientedImage, section: str) -> None:
    """Keep the section along the core's axis, which only the log view shows."""
    set_image(results.node("cut", "vtkMRMLScalarVolumeNode", f"{section} cut", hidden=True), image)


def add_map(
    results: Results, name: str, image: OrientedImage, scan: Node, section: str, log: Cells
) -> None:
    """A volume of one property, coloured over the range of its log and a little more."""
    heading = HEADINGS[name]
    volume = results.node(f"map.{name}", "vtkMRMLScalarVolumeNode", f"{section} {heading.title}")
    set_image(volume, image, scan)
    values = [float(value) for value in log if value is not None] or [1.0]
    colour_map(results, volume, str(heading), (0.9 * np.min(values), 1.1 * np.max(values)))
