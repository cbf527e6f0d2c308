"""The report of several floods side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rockct.flood.side_by_side import FloodOutcome, Quantity
from rockct.report.drawing import INK, figure, padded_limits, series_colour
from rockct.report.page import write_page

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STAGE_MARKERS = "osD^vP"
LEAST_SPAN = 0.02
"""An axis of fractions or pore volumes spans this much, so that it does not magnify a trifle."""


def write_flood_comparison_report(
    folder: Path, summary: Mapping[str, object], floods: Sequence[FloodOutcome]
) -> None:
    """Draw the figures into the folder, and write report.html."""
    fluid = " or ".join(dict.fromkeys(flood.displaced_fluid for flood in floods))
    has_recovery = any(flood.points for flood in floods)
    _draw_figures(folder / "figures.png", floods, fluid)
    if has_recovery:
        _draw_recovery(folder / "recovery.png", floods, fluid)
        _draw_agents(folder / "agents.png", floods, fluid)
    write_page(
        folder / "report.html",
        "flood_comparison.html",
        title="Floods side by side",
        summary=summary,
        fluid=fluid,
        has_recovery=has_recovery,
    )


def _draw_recovery(path: Path, floods: Sequence[FloodOutcome], fluid: str) -> None:
    """Draw recovery against pore volumes, and against time too if a flood has no rate."""
    has_volumes = [point.pore_volumes is not None for flood in floods for point in flood.points]
    labels = {}
    if any(has_volumes):
        labels["pore_volumes"] = "Pore volumes injected"
    if not all(has_volumes):
        labels["minutes"] = "Minutes since the displacement began"
    with figure(path, 10, 4.6) as drawing:
        drawing.set_layout_engine("constrained")
        panels = drawing.subplots(1, len(labels), sharey=True, squeeze=False)[0]
        for panel, (across, label) in zip(panels, labels.items(), strict=True):
            for index, flood in enumerate(floods):
                _draw_history(panel, flood, across, series_colour(index))
            panel.set(xlabel=label)
            panel.set_xlim(left=0)
            panel.grid()
        panels[0].set(ylabel=f"Recovery (% of the {fluid} first in place)")
        drawing.legend(*panels[-1].get_legend_handles_labels(), loc="outside right upper")


def _draw_history(panel: "Axes", flood: FloodOutcome, across: str, colour: str) -> None:
    x = np.array([getattr(point, across) for point in flood.points], dtype=float)
    y = np.array([point.recovery_percent for point in flood.points])
    errors = np.array([point.recovery_percent_error or 0.0 for point in flood.points])
    panel.plot(np.r_[0, x], np.r_[0, y], color=colour)
    panel.errorbar(x, y, errors, fmt="none", ecolor=colour, elinewidth=0.7)
    for index, stage in enumerate(flood.stages):
        rows = np.array([point.stage == stage.number for point in flood.points])
        marker = STAGE_MARKERS[index % len(STAGE_MARKERS)]
        label = f"{flood.name}: {stage.name}"
        if rows.any():
            panel.plot(x[rows], y[rows], marker, ms=5, color=colour, label=label)


def _draw_figures(path: Path, floods: Sequence[FloodOutcome], fluid: str) -> None:
    quantities = {
        "Porosity": [flood.porosity for flood in floods],
        f"Initial {fluid}": [flood.initial_oil for flood in floods],
        f"Residual {fluid}": [flood.residual_oil for flood in floods],
        "Breakthrough (pore volumes)": [flood.breakthrough for flood in floods],
    }
    known = {
        label: values
        for label, values in quantities.items()
        if any(each.value is not None for each in values)
    }
    with figure(path, 10, 0.9 + 0.35 * len(floods)) as drawing:
        drawing.set_layout_engine("constrained")
        panels = drawing.subplots(1, max(1, len(known)), sharey=True, squeeze=False)[0]
        for panel, (label, values) in zip(panels, known.items(), strict=False):
            _draw_dots(panel, values)
            panel.set(xlabel=label)
        _label_rows(panels[0], [flood.name for flood in floods])


def _draw_dots(panel: "Axes", quantities: Sequence[Quantity]) -> None:
    values = np.array([each.value for each in quantities], dtype=float)
    errors = np.array([each.error or 0.0 for each in quantities])
    for row, (value, error) in enumerate(zip(values, errors, strict=True)):
        panel.errorbar(value, row, xerr=error, fmt="o", ms=5, color=series_colour(row))
    panel.set_xlim(padded_limits(np.concatenate([values - errors, values + errors]), LEAST_SPAN))
    panel.locator_params(axis="x", nbins=4)
    panel.grid(axis="x")


def _draw_agents(path: Path, floods: Sequence[FloodOutcome], fluid: str) -> None:
    bars = [
        (f"{flood.name}: {stage.name}", stage.extra_recovery_percent, series_colour(index))
        for index, flood in enumerate(floods)
        for stage in flood.stages
    ]
    with figure(path, 10, 0.9 + 0.28 * len(bars)) as drawing:
        drawing.set_layout_engine("constrained")
        panel = drawing.add_subplot()
        for row, (_, extra, colour) in enumerate(bars):
            if extra.value is not None:
                panel.barh(row, extra.value, 0.65, xerr=extra.error, color=colour, ecolor=INK)
        _label_rows(panel, [label for label, _, _ in bars])
        panel.set(xlabel=f"Won by the stage (% of the {fluid} first in place)")
        panel.grid(axis="x")


def _label_rows(panel: "Axes", labels: Sequence[str]) -> None:
    panel.set_yticks(range(len(labels)), labels)
    panel.set_ylim(max(1, len(labels)) - 0.5, -0.5)
