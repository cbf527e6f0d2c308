"""Look inside any core volume: grey sections, and ranges of CT number in colour, in 2D and 3D."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import slicer
import vtk

from rockct.errors import InputError
from rockct.io.settings import SettingsTable
from rockct.scene import charts, layouts, upright
from rockct.scene.charts import ChartSeries, Heading, set_chart, set_table
from rockct.scene.display import COLOUR_STEPS, set_colours
from rockct.scene.parameters import Node
from rockct.scene.results import Results
from rockct.scene.segments import Colour
from rockct.scene.shapes import fit_box
from rockct.scene.volumes import voxels_of

CT, COUNT = Heading("CT number", "HU"), Heading("Voxels sampled", "log10")
SAMPLED_VOXELS, BINS, TABLE_SIZE = 2_000_000, 200, 1024
DEFAULT_COLOURS = ("dodgerblue", "gold", "crimson", "seagreen", "orchid", "darkorange")
SOLID_HU = 150
"""Water and its noise read below this, and any rock above."""


class RangeRow(TypedDict):
    """A complete row of the form's table of ranges."""

    low_hu: float
    high_hu: float
    colour: str
    opacity: float


@dataclass(frozen=True)
class Range:
    low_hu: float
    high_hu: float
    colour: Colour
    opacity: float


def default_colour(number: int) -> str:
    return DEFAULT_COLOURS[number % len(DEFAULT_COLOURS)]


def parse_ranges(rows: Sequence[SettingsTable]) -> list[Range]:
    """Read the ranges from the form's rows. A colour is a name from HTML, or #rrggbb."""
    ranges, names = [], vtk.vtkNamedColors()
    for number, row in enumerate(rows):
        low, high, opacity = row.get("low_hu", ""), row.get("high_hu", ""), row.get("opacity", 1)
        if not all(isinstance(each, int | float) for each in (low, high, opacity)) or low >= high:
            raise InputError(f"Range {number + 1} needs a From that is below its To.")
        text = str(row.get("colour") or default_colour(number)).strip()
        *rgb, alpha = names.HTMLColorToRGBA(text)
        if not alpha:
            raise InputError(f"'{text}' is not a colour. Use a name such as gold, or #rrggbb.")
        red, green, blue = (channel / 255 for channel in rgb)
        ranges.append(Range(low, high, (red, green, blue), min(1, max(0, opacity))))
    return ranges


def sampled_hu(volume: Node) -> Any:
    voxels = voxels_of(volume)
    stride = max(1, round((voxels.size / SAMPLED_VOXELS) ** (1 / 3)))
    return voxels[::stride, ::stride, ::stride].ravel()


def suggested_ranges(volume: Node) -> list[RangeRow]:
    """Suggest ranges to start from: thirds of what is denser than water."""
    values = sampled_hu(volume)
    solid = values[values > SOLID_HU] if (values > SOLID_HU).any() else values
    limits = np.unique(np.quantile(solid, [0.01, 0.33, 0.67, 1]).round()).tolist()
    if len(limits) == 1:  # as in a mask
        limits = [limits[0] - 1, limits[0] + 1]
    return [
        {"low_hu": low, "high_hu": high, "colour": colour, "opacity": 1.0}
        for low, high, colour in zip(limits, limits[1:], DEFAULT_COLOURS, strict=False)
    ]


def show_sections(volume: Node) -> None:
    """The transverse and both longitudinal sections, on the volume's own axes."""
    layouts.show(layouts.Layout.SECTIONS)
    slicer.util.setSliceViewerLayers(background=volume, foreground=None)
    upright.stand_upright(volume)


def draw_histogram(results: Results, volume: Node, ranges: Sequence[Range]) -> Node:
    """Chart a volume's CT numbers, with each range as two points that can be dragged."""
    counts, edges = np.histogram(sampled_hu(volume), BINS)
    heights = np.log10(np.maximum(counts, 1))
    headings = {"hu": CT, "count": COUNT}
    columns = {"hu": (edges[1:] + edges[:-1]) / 2, "count": heights}
    table = set_table(results.node("histogram", "vtkMRMLTableNode", "Histogram"), columns, headings)
    series = [ChartSeries(table, "hu", "count", "Histogram", charts.GREY)]
    for number, each in enumerate(ranges):
        ends = {
            "hu": [each.low_hu, each.high_hu],
            "count": [heights.max() * (1.05 + 0.05 * number)] * 2,
        }
        table = set_table(
            results.node(f"range.{number}", "vtkMRMLTableNode", f"Range {number + 1}"),
            ends,
            headings,
        )
        series.append(
            ChartSeries(table, "hu", "count", f"Range {number + 1}", each.colour, as_points=True)
        )
    chart = set_chart(results, "chart.histogram", volume.GetName(), series, CT, COUNT)
    bars, *handles = map(chart.GetNthPlotSeriesNode, range(len(series)))
    bars.SetPlotType(bars.PlotTypeScatterBar)  # bars cannot be dragged
    for handle in handles:
        handle.SetLineStyle(handle.LineStyleSolid)
        handle.SetLineWidth(4)
        handle.SetMarkerSize(14)
    chart.SetEnablePointMoveAlongX(True)
    return chart


def dragged_limits(table: Node) -> list[float]:
    return sorted(round(float(hu), 1) for hu in slicer.util.arrayFromTableColumn(table, "hu"))


def colour_ranges(results: Results, volume: Node, ranges: Sequence[Range]) -> Node:
    """A twin of the volume, which shares its voxels, in the ranges' colours and clear elsewhere."""
    twin = results.node("coloured", "vtkMRMLScalarVolumeNode", f"{volume.GetName()} ranges")
    if twin.GetImageData() is not volume.GetImageData():
        twin.CreateDefaultDisplayNodes()
        twin.GetDisplayNode().SetAutoWindowLevel(False)
        twin.SetAndObserveImageData(volume.GetImageData())
    twin.CopyOrientation(volume)
    twin.SetAndObserveTransformNodeID(volume.GetTransformNodeID())
    low, high = min(each.low_hu for each in ranges), max(each.high_hu for each in ranges)
    table = results.node("range.colours", "vtkMRMLColorTableNode", "CT ranges")
    held = (_range_at(ranges, hu) for hu in np.linspace(low, high, COLOUR_STEPS))
    set_colours(table, [each.colour if each else None for each in held])
    display = twin.GetDisplayNode()
    with slicer.util.NodeModify(display):
        display.SetAndObserveColorNodeID(table.GetID())
        display.SetWindowLevelMinMax(low, high)
        display.SetThreshold(low, high)
        display.SetApplyThreshold(True)
        display.SetInterpolate(False)
    if rendering := slicer.modules.volumerendering.logic().GetFirstVolumeRenderingDisplayNode(twin):
        _set_transfer_functions(rendering, ranges)
    return twin


def render_ranges(
    results: Results, twin: Node, ranges: Sequence[Range], cut_percent: float
) -> Node:
    """Render the ranges, with this share of the volume's rows cut away, on the viewer's side."""
    rendering = slicer.modules.volumerendering.logic().CreateDefaultVolumeRenderingNodes(twin)
    _set_transfer_functions(rendering, ranges)
    kept = results.node("cutaway", "vtkMRMLMarkupsROINode", "Cut-away")
    fit_box(kept, twin)
    size, placement = (
        np.array(kept.GetSize()),
        slicer.util.arrayFromVTKMatrix(kept.GetObjectToNodeMatrix()),
    )
    cut_mm = size[1] * cut_percent / 100
    front = upright.toward_viewer()
    away = -1 if front is not None and front @ placement[:3, 1] > 0 else 1
    placement[:3, 3] += away * placement[:3, 1] * cut_mm / 2
    kept.SetAndObserveObjectToNodeMatrix(slicer.util.vtkMatrixFromArray(placement))
    kept.SetSize(size[0], size[1] - cut_mm, size[2])
    kept.SetDisplayVisibility(False)
    rendering.SetAndObserveROINodeID(kept.GetID())
    rendering.SetCroppingEnabled(cut_percent > 0)
    return rendering


def _range_at(ranges: Sequence[Range], hu: float) -> Range | None:
    """Where ranges overlap, the later wins."""
    return next((each for each in reversed(ranges) if each.low_hu <= hu <= each.high_hu), None)


def _set_transfer_functions(rendering: Node, ranges: Sequence[Range]) -> None:
    colours, opacity = vtk.vtkColorTransferFunction(), vtk.vtkPiecewiseFunction()
    limits = sorted({hu for each in ranges for hu in (each.low_hu, each.high_hu)})
    # A point just to each side of a limit makes the step there sharp.
    sliver = (limits[-1] - limits[0]) / TABLE_SIZE
    for hu in (limit + side * sliver for limit in limits for side in (-1, 1)):
        found = _range_at(ranges, hu)
        opacity.AddPoint(hu, found.opacity if found else 0)
        if found:
            colours.AddRGBPoint(hu, *found.colour)
    properties = rendering.GetVolumePropertyNode()
    properties.SetColor(colours)
    properties.SetScalarOpacity(opacity)
    properties.GetVolumeProperty().SetInterpolationTypeToNearest()
