"""The report of a wireline log."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypedDict

import numpy as np

from rockct.porosity.sampling import is_gap
from rockct.porosity.sands import Sand
from rockct.report.drawing import AMBER, BLUE, GREEN, INK, MUTED, RED, figure, padded_limits
from rockct.report.page import write_page
from rockct.units import DepthUnit
from rockct.volume import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SANDS_SHOWN = 30
FEW_ROWS = 30
"""A log with fewer rows has a dot at each, since a lone reading draws no line."""
SAND, WASHOUT = "#f2d16b", "#f0b4ae"
LABELS = {"caliper": "caliper", "bit_size": "bit"}
GR_ROOM = 1.4
"""The gamma-ray track reaches this many times the shale's level, so that a spike does not set
it."""
LEAST_HOLE_SPAN_INCHES = 4
"""The caliper's track is at least this wide, so that a good hole looks smooth."""
DENSITY_SCALE, POROSITY_SCALE = (1.95, 2.95), (0.55, -0.1)
"""The scales of density, in g/cm3, and of porosity, which rises to the left as on a printed log."""
DENSITY_QUANTILES, DENSITY_ROOM = (0.01, 0.99), 0.05
"""The scale of density is widened to hold these quantiles of the log, with this much to spare."""


class DrawnSummary(TypedDict):
    """The part of the job's summary that the figure reads. The page is given all of it."""

    well: str
    depth_unit: DepthUnit | None
    gr_unit: str | None
    gr_clean: float | None
    gr_shale: float | None
    sands: list[Sand]


class _Track(NamedTuple):
    """One strip of the log: its title, and the colour of each curve in it."""

    title: str
    colours: dict[str, str]


def write_well_log_report(
    folder: Path, summary: DrawnSummary, curves: Mapping[str, FloatArray]
) -> None:
    """Draw the log and write report.html. No two rows of `curves` have one depth."""
    _draw_log(folder / "log.png", summary, _broken_at_gaps(curves))
    thickest = sorted(summary["sands"], key=lambda sand: -sand["thickness"])[:MOST_SANDS_SHOWN]
    write_page(
        folder / "report.html",
        "well_log.html",
        title=f"Well log: {summary['well']}",
        summary=summary,
        sands=sorted(thickest, key=lambda sand: sand["top"]),
    )


def _broken_at_gaps(curves: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    """Put an empty row in each gap of the log, so that no line is drawn across it."""
    gaps = np.flatnonzero(is_gap(curves["depth"])) + 1
    return {name: np.insert(values, gaps, np.nan) for name, values in curves.items()}


def _draw_log(path: Path, summary: DrawnSummary, log: Mapping[str, FloatArray]) -> None:
    depth, known = log["depth"], {name for name in log if np.isfinite(log[name]).any()}
    tracks = {
        "gr": _Track(f"Gamma ray ({summary['gr_unit']})", {"gr": GREEN}),
        "caliper": _Track("Hole size (in)", {"caliper": INK, "bit_size": MUTED}),
        "vsh": _Track("Shale volume", {"vsh": MUTED}),
        "rhob": _Track("Bulk density (g/cm³)", {"rhob": RED}),
        "phid": _Track("Density, neutron porosity", {"phid": RED, "nphi": BLUE}),
        "phie": _Track("Total, effective porosity", {"phia": MUTED, "phie": BLUE}),
    }
    shown = [key for key, track in tracks.items() if known & track.colours.keys()] or ["gr"]
    marker = "." if len(depth) < FEW_ROWS else ""
    with figure(path, 11, 10) as drawing:
        margins = {"left": 0.07, "right": 0.98, "top": 0.93, "bottom": 0.07, "wspace": 0.18}
        row = drawing.subplots(1, len(shown), sharey=True, squeeze=False, gridspec_kw=margins)[0]
        panels = dict(zip(shown, row, strict=True))
        for key, panel in panels.items():
            title, colours = tracks[key]
            for name, colour in colours.items():
                if name in known:
                    label = LABELS.get(name, name.upper())
                    panel.plot(log[name], depth, label=label, color=colour, lw=0.7, marker=marker)
            panel.xaxis.tick_top()
            panel.set_title(title, pad=20)
            panel.grid()
            _set_scale(key, panel, summary, log)
            _shade(key, panel, summary, log)
            _, labels = panel.get_legend_handles_labels()
            if len(labels) > 1:
                panel.legend(loc="upper center", bbox_to_anchor=(0.5, 0))
        logged = depth[np.isfinite(log["gr"]) | np.isfinite(log["rhob"])]
        row[0].set_ylim(padded_limits(logged if len(logged) else depth, 1)[::-1])
        row[0].set_ylabel(f"Depth ({summary['depth_unit'] or 'unit unknown'})")


def _set_scale(
    key: str, panel: "Axes", summary: DrawnSummary, log: Mapping[str, FloatArray]
) -> None:
    if key == "gr":
        levels = [each for each in (summary["gr_clean"], summary["gr_shale"]) if each is not None]
        for level in levels:
            panel.axvline(level, color=AMBER, linestyle="--")
        panel.set_xlim(0, GR_ROOM * levels[-1] if levels and levels[-1] > 0 else None)
    elif key == "caliper":
        panel.set_xlim(
            padded_limits(np.r_[log["caliper"], log["bit_size"]], LEAST_HOLE_SPAN_INCHES)
        )
    elif key == "rhob":
        low, high = np.nanquantile(log["rhob"], DENSITY_QUANTILES)
        least, most = DENSITY_SCALE
        panel.set_xlim(min(least, low - DENSITY_ROOM), max(most, high + DENSITY_ROOM))
    else:
        panel.set_xlim((0, 1) if key == "vsh" else POROSITY_SCALE)


def _shade(key: str, panel: "Axes", summary: DrawnSummary, log: Mapping[str, FloatArray]) -> None:
    """Shade net sand or bad hole across a track."""
    across = panel.get_yaxis_transform()
    if key == "vsh" and summary["sands"]:
        ends = np.array([[sand["top"], sand["base"], np.nan] for sand in summary["sands"]])
        panel.fill_betweenx(
            ends.ravel(), 0, 1, color=SAND, label="net sand", transform=across, lw=0
        )
    if key in ("caliper", "rhob") and (is_bad := log["bad_hole"] == 1).any():
        panel.fill_betweenx(
            log["depth"],
            0,
            1,
            where=is_bad,
            color=WASHOUT,
            label="bad hole",
            transform=across,
            lw=0,
        )
