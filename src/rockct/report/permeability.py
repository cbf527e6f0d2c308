"""The report of a permeability."""

from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Literal

import numpy as np

from rockct.flow.experiment import Flow
from rockct.flow.summary import CheckFigures, DirectionFigures, Subvolume, TensorFigures
from rockct.report.drawing import BLUE, GRID, RED, SERIES_COLOURS, rgb_of
from rockct.report.page import write_page
from rockct.report.sheet import WIDTH, Axis, Chart, Marker, frames_across, sheet
from rockct.volume import FloatArray

SPEED_AXIS = Axis("Speed over the mean", 0.03, 30, "log")
SPEED_COLOURS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
"""Evenly spaced along viridis."""
LEAST_ERROR = 1e-9
"""An error of 0 has no place on a logarithmic axis, and is drawn as this."""
TENSOR_ROOM = 1.1
"""The tensor's axes reach this many times its largest value."""


class DrawnSummary(DirectionFigures, TensorFigures, CheckFigures):
    """The part of the job's summary that the figures read. The page is given all of it."""

    image: str
    porosity: float


def write_permeability_report(
    folder: Path, summary: DrawnSummary, flows: Mapping[str, Flow], range_note: str
) -> None:
    """Draw the flows, their convergence, the tensor and the subvolumes, and write report.html."""
    moving = {name: flow for name, flow in flows.items() if flow.history}
    if moving:
        _draw_flows(folder / "flow.png", moving)
        _draw_convergence(folder / "convergence.png", moving, summary)
    if (largest_md := max(summary["principal_md"] or [0])) > 0:
        _draw_tensor(folder / "tensor.png", summary, largest_md)
    if summary["subvolumes"]:
        _draw_subvolumes(folder / "subvolumes.png", summary)
    title = f"Permeability: {summary['image']}"
    write_page(
        folder / "report.html",
        "permeability.html",
        title=title,
        summary=summary,
        has_flow=bool(moving),
        range_note=range_note,
    )


def _label(name: str, converged: bool) -> str:
    return f"Along {name}{'' if converged else ' (not converged)'}"


def _draw_flows(path: Path, flows: Mapping[str, Flow]) -> None:
    with sheet(path, 470) as drawn:
        frames = frames_across(len(flows), 32, 460, gap=12, right=WIDTH - 130)
        for frame, (name, flow) in zip(frames, flows.items(), strict=True):
            relative = np.asarray(flow.speed_section) * flow.flowing_porosity / abs(flow.k_voxel2)
            shares = SPEED_AXIS.share(np.maximum(relative, SPEED_AXIS.low))
            _, _, right, _ = drawn.picture(frame, _coloured(shares), _label(name, flow.converged))
        top, height, width = 60, 370, 20
        scale = np.linspace(1, 0, height).repeat(width).reshape(height, width)
        drawn.picture((right + 30, top, right + 30 + width, top + height), _coloured(scale))
        for tick in SPEED_AXIS.ticks():
            down = top + height * (1 - float(SPEED_AXIS.share(tick)))
            drawn.text(right + 30 + width, down, f"\N{EN DASH} {tick:g}", "lm")
        drawn.upright_text(right + 110, top + height / 2, SPEED_AXIS.label)


def _coloured(shares: FloatArray) -> FloatArray:
    """Colours for shares of the scale; grey where there is none."""
    stops = np.linspace(0, 1, len(SPEED_COLOURS))
    channels = np.transpose([rgb_of(colour) for colour in SPEED_COLOURS])
    rgb: FloatArray = np.dstack([np.interp(shares, stops, channel) for channel in channels])
    rgb[np.isnan(shares)] = rgb_of(GRID)
    return rgb


def _draw_convergence(path: Path, flows: Mapping[str, Flow], summary: DrawnSummary) -> None:
    iterations, k_md, percent = [], [], []
    for name, flow in flows.items():
        iteration, k_voxel2, error = np.transpose(flow.history)
        iterations.append(iteration)
        k_md.append(k_voxel2 * summary["k_md"][name] / flow.k_voxel2)
        percent.append(100 * np.maximum(error, LEAST_ERROR))
    across = Axis.holding("Iteration", np.concatenate(iterations), "whole")
    axes = (
        Axis.holding("k (mD)", np.concatenate(k_md)),
        Axis.holding("Estimated error (%)", np.concatenate(percent), "log"),
    )
    with sheet(path, 390) as drawn:
        frames = frames_across(2, 12, 330)
        for frame, axis, curves in zip(frames, axes, (k_md, percent), strict=True):
            chart = Chart(drawn, frame, across, axis)
            for colour, x, y in zip(SERIES_COLOURS, iterations, curves, strict=False):
                chart.line(x, y, colour)
                chart.marks(x, y, "dot", colour)
        chart.legend([_label(name, flow.converged) for name, flow in flows.items()], SERIES_COLOURS)


def _draw_tensor(path: Path, summary: DrawnSummary, largest_md: float) -> None:
    """Draw k by direction in each plane of the image."""
    tensor, angles = np.array(summary["tensor_md"]), np.linspace(0, 2 * np.pi, 181)
    directions = np.array([np.cos(angles), np.sin(angles)])
    reach = TENSOR_ROOM * largest_md
    solved = [axis for axis, name in enumerate("xyz") if name in summary["k_md"]]
    planes, side = list(combinations(solved, 2)), 315
    title = "" if summary["converged"] else "not converged"
    with sheet(path, side + 90) as drawn:
        frames = frames_across(len(planes), 30, 30 + side)
        for (left, top, right, bottom), plane in zip(frames, planes, strict=True):
            square = ((left + right - side) / 2, top, (left + right + side) / 2, bottom)
            one, other = (
                Axis(f"{'xyz'[axis]} (mD)", -reach, reach, most_steps=5) for axis in plane
            )
            chart = Chart(drawn, square, one, other, title)
            k_md = np.einsum("ia,ij,ja->a", directions, tensor[np.ix_(plane, plane)], directions)
            x, y = directions * np.maximum(k_md, 0)
            chart.fill(x, y, f"{BLUE}33")
            chart.line(x, y, BLUE)


def _draw_subvolumes(path: Path, summary: DrawnSummary) -> None:
    parts, axis = summary["subvolumes"], summary["checked_axis"]
    whole = Subvolume(
        fraction=1,
        side_voxels=parts[-1]["side_voxels"] / parts[-1]["fraction"],
        porosity=summary["porosity"],
        k_md=summary["k_md"][axis],
        converged=summary["converged_by_axis"][axis],
    )
    labels: dict[Literal["porosity", "k_md"], str] = {
        "porosity": "Porosity",
        "k_md": f"k along {axis} (mD)",
    }
    sides = Axis.holding("Side (voxels)", whole["side_voxels"], from_zero=True)
    with sheet(path, 390) as drawn:
        for frame, (key, label) in zip(frames_across(2, 12, 330), labels.items(), strict=True):
            values = Axis.holding(label, [part[key] for part in [*parts, whole]])
            chart = Chart(drawn, frame, sides, values)
            chart.horizontal(whole[key], RED)
            for part in [*parts, whole]:
                marker: Marker = "diamond" if part is whole else "disc"
                if key == "k_md" and not part["converged"]:
                    marker = "cross"
                colour = RED if part is whole else f"{BLUE}99"
                chart.marks(part["side_voxels"], part[key], marker, colour)
