"""The figure of a flood through time: its front, its volumes, and the recovery by each stage."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rockct.flood.steps import Stage
from rockct.report.drawing import AMBER, BLUE, GREEN, INK, MUTED, RED, figure, series_colour
from rockct.volume import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Columns = Mapping[str, FloatArray]


def draw_history(path: Path, series: Columns, stages: Sequence[Stage], displaced: str) -> None:
    """Draw the four panels. `displaced` names the fluid whose saturation is measured."""
    with figure(path, 10, 5.8) as drawing:
        margins = {"left": 0.07, "right": 0.99, "top": 0.98, "bottom": 0.08}
        panels = drawing.subplots(2, 2, gridspec_kw=margins | {"wspace": 0.18, "hspace": 0.26})
        saturation, recovery, front, volumes = panels.ravel()
        minutes = series["minutes"]
        saturation.errorbar(
            minutes, series["mean_so"], series["mean_so_error"], fmt="o-", ms=4, color=GREEN
        )
        saturation.set(ylabel=f"Mean {displaced} saturation", ylim=(-0.02, 1.02))
        _draw_recovery(recovery, series, stages)
        front.plot(minutes, series["front_mm"], "o-", ms=4, color=RED)
        front.set(ylabel="Front (mm)", ylim=(0, None))
        _draw_volumes(volumes, series, displaced)
        for panel in (saturation, front, volumes):
            panel.set_xlabel("Minutes")
            for stage in stages[1:]:
                if stage.start_minutes <= minutes[-1]:
                    panel.axvline(stage.start_minutes, color=MUTED, ls=":", lw=0.8)
        front.set_xlim(saturation.get_xlim())
        if not np.isfinite(series["front_mm"]).any():
            _say(front, "No scan caught a front")
        for panel in panels.ravel():
            panel.grid()


def _draw_recovery(panel: "Axes", series: Columns, stages: Sequence[Stage]) -> None:
    """Each stage in a colour of its own, joined to the scan that it started from."""
    recovery, errors = series["recovery_percent"], series["recovery_percent_error"]
    is_known = np.isfinite(recovery)
    has_rates = is_known.any() and np.isfinite(series["pore_volumes"][is_known]).all()
    along = series["pore_volumes" if has_rates else "minutes"]
    shown = [stage for stage in stages if is_known[stage.scans].any()]
    for number, stage in enumerate(shown):
        scans = stage.later_scans if stage.first is None else [stage.first, *stage.later_scans]
        x, y, error = along[scans], recovery[scans], errors[scans]
        if stage.first == stage.origin and not is_known[scans[0]]:
            x[0] = 0.0 if has_rates else stage.start_minutes
            y[0] = 0.0
        colour = series_colour(number)
        panel.plot(x, y, color=colour, label=stage.name)
        panel.errorbar(x[1:], y[1:], error[1:], fmt="o", ms=4, color=colour)
    panel.set(xlabel="Pore volumes injected" if has_rates else "Minutes", ylabel="Recovery (%)")
    if len(shown) > 1:
        panel.legend(loc="lower right")
    elif not shown:
        _say(panel, "No scan shows a recovery")


def _draw_volumes(panel: "Axes", series: Columns, displaced: str) -> None:
    minutes = series["minutes"]
    if not np.isfinite(series["oil_ml"]).any():
        _say(panel, "No volume is known")
        return
    panel.plot(minutes, series["oil_ml"], "o-", ms=4, color=GREEN, label=displaced)
    panel.plot(minutes, series["water_ml"], "o-", ms=4, color=BLUE, label="water")
    if displaced != "gas" and np.isfinite(series["gas_ml"]).any():
        panel.plot(minutes, series["gas_ml"], "o-", ms=4, color=AMBER, label="gas")
    if np.isfinite(series["produced_ml"]).any():
        panel.plot(minutes, series["displaced_ml"], "-", color=MUTED, label="displaced")
        panel.plot(minutes, series["produced_ml"], "x", color=INK, label="produced")
    panel.set(ylabel="Volume (ml)", ylim=(0, None))
    panel.legend()


def _say(panel: "Axes", text: str) -> None:
    panel.text(0.5, 0.5, text, color=MUTED, ha="center", transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])
