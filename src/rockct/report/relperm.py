"""The report of a fit of relative permeability. What the data do not constrain is shaded."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, TypedDict

import numpy as np

from rockct.relperm.experiment import RateStage, TimeLog
from rockct.relperm.result import Banded, FittedCurves, Match, RelpermFit
from rockct.report.drawing import AMBER, BLUE, GREEN, GRID, INK, MUTED, RED, figure
from rockct.report.page import write_page
from rockct.volume import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEAST_KR_SHOWN = 1e-4
MOST_SCANS_SHOWN = 10
ROW_STEP = 5
"""The report's table has every fifth row of curves.csv, and both ends of the constrained range."""
PC_ENDS = 3
"""Pc runs off to great values in this many rows at each end, which do not set the axis."""
WIDE_RANGE = 20
"""A pressure drop that varies by more than this factor is drawn on a logarithmic axis."""
CROWDED_POINTS = 40
"""More points than this would overlap, and get smaller markers."""


class ReportedFit(TypedDict):
    """The keys of the job's summary that the figures need. The page shows the rest too."""

    name: str
    fluids: Literal["oil-water", "gas-water", "gas-oil"]
    has_times: bool


class Labels(NamedTuple):
    """What the fit's water and oil are called for one pair of fluids."""

    saturation: str
    wetting_kr: str
    other_kr: str


LABELS = {
    "oil-water": Labels("Water saturation", "krw", "kro"),
    "gas-water": Labels("Water saturation", "krw", "krg"),
    "gas-oil": Labels("Liquid saturation", "krog", "krg"),
}


def write_relperm_report(
    folder: Path, summary: ReportedFit, fit: RelpermFit, stages: Sequence[RateStage]
) -> None:
    """Draw the figures and write report.html."""
    labels, curves = LABELS[summary["fluids"]], fit.curves
    timeline = _Timeline(stages, summary["has_times"])
    _draw_curves(folder / "curves.png", curves, labels)
    _draw_pc(folder / "capillary-pressure.png", curves, labels)
    _draw_history(folder / "match-history.png", fit, timeline, labels)
    if fit.profiles:
        _draw_profiles(folder / "match-profiles.png", fit.profiles, timeline, labels)
    constrained = np.flatnonzero(curves.constrained)
    last = len(curves.sw) - 1
    write_page(
        folder / "report.html",
        "relperm.html",
        title=f"Relative permeability: {summary['name']}",
        summary=summary,
        curves=curves,
        labels=labels,
        rows=sorted({*range(0, last, ROW_STEP), last, *constrained[:1], *constrained[-1:]}),
    )


class _Timeline(NamedTuple):
    """The horizontal axis: minutes, or the steps of a steady flood whose times are not known."""

    stages: Sequence[RateStage]
    has_times: bool

    def place(self, minutes: FloatArray) -> FloatArray:
        if self.has_times:
            return minutes
        return np.searchsorted([stage.end_minutes for stage in self.stages[:-1]], minutes) + 1.0

    def name(self, minutes: float) -> str:
        if self.has_times:
            return f"{minutes:.4g} min"
        step = int(self.place(np.array([minutes]))[0])
        return f"Step {step}, fw {self.stages[step - 1].water_fraction:.3g}"

    def label(self, panel: "Axes") -> None:
        if self.has_times:
            lines = "; a new stage starts at each vertical line" if len(self.stages) > 1 else ""
            panel.set_xlabel(f"Time (min){lines}")
            for stage in self.stages[1:]:
                panel.axvline(stage.start_minutes, color=GRID, zorder=0)
        else:
            fractions = [f"{stage.water_fraction:.3g}" for stage in self.stages]
            panel.set_xticks(range(1, len(fractions) + 1), fractions)
            panel.set_xlabel("Water fraction of each steady step")


def _draw_banded(
    panel: "Axes", curves: FittedCurves, curve: Banded, colour: str, name: str
) -> None:
    """Draw a curve in its band: solid where the data constrain it, and dashed elsewhere."""
    fixed = curves.constrained
    panel.fill_between(curves.sw, curve.low, curve.high, color=colour, alpha=0.2, linewidth=0)
    panel.plot(curves.sw, curve.value, "--", color=colour, label=None if fixed.any() else name)
    if fixed.any():
        panel.plot(curves.sw[fixed], curve.value[fixed], color=colour, linewidth=2, label=name)


def _shade_unconstrained(panel: "Axes", curves: FittedCurves, labels: Labels) -> None:
    fixed = curves.sw[curves.constrained]
    spans = [(0.0, fixed[0]), (fixed[-1], 1.0)] if fixed.size else [(0.0, 1.0)]
    for number, (low, high) in enumerate(spans):
        name = None if number else "Not constrained"
        panel.axvspan(low, high, color=AMBER, alpha=0.13, linewidth=0, label=name, zorder=0)
    panel.set(xlabel=labels.saturation, xlim=(0, 1))
    panel.grid()


def _draw_curves(path: Path, curves: FittedCurves, labels: Labels) -> None:
    top = max(1.0, 1.05 * curves.krw.value.max(), 1.05 * curves.kro.value.max())
    with figure(path, 10, 4.2) as drawing:
        drawing.subplots_adjust(left=0.06, right=0.985, bottom=0.12, top=0.97, wspace=0.19)
        linear, logarithmic = drawing.subplots(1, 2)
        for panel in (linear, logarithmic):
            _draw_banded(panel, curves, curves.krw, BLUE, labels.wetting_kr)
            _draw_banded(panel, curves, curves.kro, RED, labels.other_kr)
            _shade_unconstrained(panel, curves, labels)
            panel.set_ylabel("Relative permeability")
        linear.set_ylim(0, top)
        linear.legend(loc="upper center")
        logarithmic.set(yscale="log", ylim=(LEAST_KR_SHOWN, top))
        logarithmic.yaxis.set_major_formatter("{x:g}")


def _draw_pc(path: Path, curves: FittedCurves, labels: Labels) -> None:
    pc, inner = curves.pc_kpa, slice(PC_ENDS, -PC_ENDS)
    low = min(0.0, pc.value[inner].min(), float(np.quantile(pc.low, 0.25)))
    high = max(0.0, pc.value[inner].max(), float(np.quantile(pc.high, 0.75)))
    margin = 0.1 * (high - low) or 1.0
    with figure(path, 10, 3.2) as drawing:
        drawing.subplots_adjust(left=0.07, right=0.985, bottom=0.15, top=0.97)
        panel = drawing.subplots()
        panel.axhline(0, color=MUTED, linewidth=0.6)
        _draw_banded(panel, curves, pc, GREEN, "Pc")
        _shade_unconstrained(panel, curves, labels)
        panel.set(ylabel="Capillary pressure (kPa)", ylim=(low - margin, high + margin))
        panel.legend(loc="upper right")


def _scan_means(profiles: Match) -> tuple[TimeLog, TimeLog]:
    """The measured and the simulated mean of each scan's points."""
    minutes, scan = np.unique(profiles.minutes, return_inverse=True)
    counts = np.bincount(scan)
    return (
        TimeLog(minutes, np.bincount(scan, profiles.measured) / counts),
        TimeLog(minutes, np.bincount(scan, profiles.simulated) / counts),
    )


def _draw_history(path: Path, fit: RelpermFit, timeline: _Timeline, labels: Labels) -> None:
    def compare(
        panel: "Axes", measured: TimeLog, simulated: FloatArray, name: str, colour: str
    ) -> None:
        places = timeline.place(measured.minutes)
        size = 3 if len(places) > CROWDED_POINTS else 5
        panel.plot(
            places, measured.value, "o", color=colour, markersize=size, alpha=0.6, label=name
        )
        # Chords between a few scans would pass for a second simulation beside the production's.
        is_main = not (name == "Scans" and fit.production)
        style = "-" if timeline.has_times and is_main else "x"
        panel.plot(places, simulated, style, color=INK, label="Simulation" if is_main else None)

    with figure(path, 10, 3.8) as drawing:
        drawing.subplots_adjust(left=0.07, right=0.985, bottom=0.13, top=0.97, wspace=0.19)
        pressure, saturation = drawing.subplots(1, 2)
        dp = fit.pressure
        compare(pressure, TimeLog(dp.minutes, dp.measured), dp.simulated, "Measured", RED)
        if 0 < WIDE_RANGE * dp.measured.min() < dp.measured.max():
            pressure.set_yscale("log")
            pressure.yaxis.set_major_formatter("{x:g}")
        pressure.set_ylabel("Pressure drop (kPa)")
        if fit.profiles:
            measured, simulated = _scan_means(fit.profiles)
            compare(saturation, measured, simulated.value, "Scans", BLUE)
        if produced := fit.production:
            measured = TimeLog(produced.minutes, produced.measured)
            compare(saturation, measured, produced.simulated, "Production", GREEN)
        saturation.set_ylabel(f"Mean {labels.saturation.lower()}")
        for panel in (pressure, saturation):
            timeline.label(panel)
            panel.grid(axis="y")
            panel.legend()


def _draw_profiles(path: Path, profiles: Match, timeline: _Timeline, labels: Labels) -> None:
    from matplotlib import colormaps

    every = np.unique(profiles.minutes)
    shown = every[np.unique(np.linspace(0, len(every) - 1, MOST_SCANS_SHOWN).round().astype(int))]
    position_mm = np.asarray(profiles.position_mm)
    with figure(path, 10, 4.4) as drawing:
        drawing.subplots_adjust(left=0.06, right=0.84, bottom=0.11, top=0.97)
        panel = drawing.subplots()
        colours = colormaps["viridis"](np.linspace(0, 0.9, len(shown)))
        for minutes, colour in zip(shown, colours, strict=True):
            scan = np.flatnonzero(profiles.minutes == minutes)
            scan = scan[np.argsort(position_mm[scan])]
            panel.plot(position_mm[scan], profiles.measured[scan], "o", color=colour, markersize=3)
            name = timeline.name(minutes)
            panel.plot(position_mm[scan], profiles.simulated[scan], color=colour, label=name)
        panel.set(xlabel="Distance from the inlet (mm)", ylabel=labels.saturation)
        panel.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        panel.grid()
