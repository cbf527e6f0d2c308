"""The report of a permeability."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rockct.flow.experiment import Flow
from rockct.report.drawing import BLUE, GRID, RED, SERIES_COLOURS, figure
from rockct.report.page import write_page


def write_permeability_report(
    folder: Path, summary: Mapping[str, Any], flows: Mapping[str, Flow]
) -> None:
    moving = {name: flow for name, flow in flows.items() if flow.history}
    if moving:
        _draw_flows(folder / "flow.png", moving)
        _draw_convergence(folder / "convergence.png", moving, summary)
    if moving and summary["tensor_md"]:
        _draw_tensor(folder / "tensor.png", summary)
    if summary["subvolumes"]:
        _draw_subvolumes(folder / "subvolumes.png", summary)
    title = f"Permeability: {summary['image']}"
    write_page(
        folder / "report.html",
        "permeability.html",
        title=title,
        summary=summary,
        has_flow=bool(moving),
    )


def _label(name: str, converged: bool) -> str:
    return f"Along {name}{'' if converged else ' (not converged)'}"


def _draw_flows(path: Path, flows: Mapping[str, Flow]) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    with figure(path, 10, 3.6) as drawing:
        drawing.set_layout_engine("constrained")
        panels = drawing.subplots(1, len(flows), squeeze=False)[0]
        for panel, (name, flow) in zip(panels, flows.items(), strict=True):
            relative = np.asarray(flow.speed_section) * flow.flowing_porosity / abs(flow.k_voxel2)
            colours = colormaps["viridis"].with_extremes(bad=GRID)
            shown = panel.imshow(np.maximum(relative, 0.01), cmap=colours, norm=LogNorm(0.03, 30))
            panel.set(title=_label(name, flow.converged), xticks=[], yticks=[])
        drawing.colorbar(shown, ax=panels, label="Speed over the mean", format="{x:g}", shrink=0.8)


def _draw_convergence(path: Path, flows: Mapping[str, Flow], summary: Mapping[str, Any]) -> None:
    with figure(path, 10, 3) as drawing:
        drawing.set_layout_engine("constrained")
        values, errors = drawing.subplots(1, 2)
        for colour, (name, flow) in zip(SERIES_COLOURS, flows.items(), strict=False):
            iteration, k_voxel2, error = np.transpose(flow.history)
            k_md = k_voxel2 * summary["k_md"][name] / flow.k_voxel2
            values.plot(iteration, k_md, ".-", color=colour, label=_label(name, flow.converged))
            errors.semilogy(iteration, 100 * np.maximum(error, 1e-9), ".-", color=colour)
        values.set(xlabel="Iteration", ylabel="k (mD)")
        errors.set(xlabel="Iteration", ylabel="Estimated error (%)")
        errors.yaxis.set_major_formatter("{x:g}")
        errors.minorticks_off()
        values.legend()
        values.grid()
        errors.grid()


def _draw_tensor(path: Path, summary: Mapping[str, Any]) -> None:
    tensor, angles = np.array(summary["tensor_md"]), np.linspace(0, 2 * np.pi, 181)
    reach = 1.1 * summary["principal_md"][0]
    with figure(path, 10, 3.5) as drawing:
        drawing.set_layout_engine("constrained")
        for panel, plane in zip(drawing.subplots(1, 3), ([0, 1], [0, 2], [1, 2]), strict=True):
            directions = np.array([np.cos(angles), np.sin(angles)])
            k_md = np.einsum("ia,ij,ja->a", directions, tensor[np.ix_(plane, plane)], directions)
            panel.fill(*(directions * np.maximum(k_md, 0)), fc=f"{BLUE}33", ec=BLUE)
            one, other = ("xyz"[axis] for axis in plane)
            panel.set(
                xlim=(-reach, reach),
                ylim=(-reach, reach),
                aspect=1,
                xlabel=f"{one} (mD)",
                ylabel=f"{other} (mD)",
            )
            panel.set_title("" if summary["converged"] else "not converged")
            panel.locator_params(nbins=5)
            panel.grid()


def _draw_subvolumes(path: Path, summary: Mapping[str, Any]) -> None:
    parts, axis = summary["subvolumes"], summary["checked_axis"]
    whole = {"porosity": summary["porosity"], "k_md": summary["k_md"][axis]}
    labels = {"porosity": "Porosity", "k_md": f"k along {axis} (mD)"}
    with figure(path, 10, 3) as drawing:
        drawing.set_layout_engine("constrained")
        for panel, (key, label) in zip(drawing.subplots(1, 2), labels.items(), strict=True):
            for part in parts:
                marker = "o" if part["converged"] or key == "porosity" else "x"
                panel.plot(part["side_voxels"], part[key], marker, color=BLUE, alpha=0.6)
            marker = "D" if summary["converged_by_axis"][axis] or key == "porosity" else "x"
            panel.plot(np.prod(summary["shape"]) ** (1 / 3), whole[key], marker, color=RED)
            panel.axhline(whole[key], color=RED, linewidth=0.6)
            panel.set(xlabel="Side (voxels)", ylabel=label, xlim=(0, None))
            panel.grid()
