"""The core's longitudinal image beside its log tracks, depth downward."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rockct.report.drawing import (
    AMBER,
    BLUE,
    GREEN,
    GRID,
    INK,
    MUTED,
    PURPLE,
    RED,
    figure,
    padded_limits,
    series_colour,
)
from rockct.static.calibration.anchor_summary import AnchorSummary
from rockct.static.log import NO_VALUE, CoreLog
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, IntArray, usual_step_mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROCK_COLOURS = {
    "sandstone": "#f2d16b",
    "dolomite": "#b9a0dc",
    "limestone": "#86c5e8",
    "shale": "#8a9a7b",
    "anhydrite": "#e39ac0",
    "halite": "#9fe0c9",
    "coal": "#33363b",
}
NO_VALUE_COLOUR = "#d4d9df"
STRIP_WIDTH = 0.22
"""Of a track's width."""
SHORT_LOG_SLICES = 60
"""A log with no more slices has no detail that needs a whole page."""
PAGE_HEIGHT_IN, SHORT_HEIGHT_IN, HEADING_IN, LEGEND_IN = 10.5, 6.5, 0.75, 0.5
PICTURE_ROWS = 1600
"""More than a page has rows of pixels, so that the picture loses no slice that could be seen."""
LONE_HALF_STEP = 0.001
"""In the unit of depth: half the thickness at which a log of one slice is drawn."""
BLACK_BELOW_ROCK, WHITE_ABOVE_ROCK = 0.25, 0.08
"""Shares of the rock's contrast with air. Voids show black, and beds still differ in grey."""
LEAST_WHITE_QUANTILE = 0.9
"""However noisy a picture is, this share of it stays below white."""
BAND_QUANTILE = 0.9
"""A track is wide enough for this share of its bands. Those of clipped slices run off it."""
ZERO_MARGIN = 0.03
"""Of a track that starts at 0, so that a curve at 0 is not hidden by the frame."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """A curve from another source, at depths of its own."""

    depth: FloatArray
    values: FloatArray

    def covers(self, depth: FloatArray) -> bool:
        return bool(np.isfinite(self.over(depth).values).any())

    def over(self, depth: FloatArray) -> "Overlay":
        """The part along these depths, and one sample more at each end."""
        first, last = np.searchsorted(self.depth, depth[[0, -1]])
        rows = (
            slice(max(0, first - 1), last + 1) if last > 0 and first < len(self.depth) else slice(0)
        )
        return Overlay(self.depth[rows], self.values[rows])


@dataclass(frozen=True, eq=False)
class Track:
    """One curve of a log, with its band and what is drawn over it."""

    title: str
    values: FloatArray
    colour: str
    least_span: float
    """The narrowest scale, in the curve's unit, so that mere noise is not magnified."""
    error: FloatArray | None = None
    """The half-width of its band."""
    overlay: Overlay | None = None
    points: Overlay | None = None


@dataclass(frozen=True, eq=False)
class CoreImage:
    """CT numbers indexed [slice, column], and their width as a multiple of a track's."""

    title: str
    hu: FloatArray
    width: float


class _Strip(NamedTuple):
    """Each slice's index, and the names and colours that it indexes."""

    indices: IntArray
    names: list[str]
    colours: list[str]


def lithology_colours(log: CoreLog) -> list[str]:
    """A colour for each of a log's lithologies; the usual rocks always have the same one."""
    return [
        ROCK_COLOURS.get(each.name.lower(), series_colour(index))
        for index, each in enumerate(log.lithologies)
    ]


def draw_log(
    path: Path,
    log: CoreLog,
    tracks: Sequence[Track],
    unit: str,
    image: CoreImage | None = None,
    plug_depths: Sequence[float] = (),
) -> None:
    """Draw the core's image, its rock, these tracks and its flags side by side, by depth."""
    from matplotlib.patches import Patch

    tracks = [track for track in tracks if np.isfinite(track.values).any()]
    strips = _strips(log)
    widths = [image.width] if image else []
    widths += [STRIP_WIDTH] * len(strips) + [1.0] * len(tracks) + [STRIP_WIDTH]
    edges = slice_edges(log.depth)
    height_in = PAGE_HEIGHT_IN if len(log.depth) > SHORT_LOG_SLICES else SHORT_HEIGHT_IN
    with figure(path, 10, height_in) as drawing:
        margins = {
            "left": 0.085,
            "right": 0.99,
            "top": 1 - HEADING_IN / height_in,
            "bottom": LEGEND_IN / height_in,
        }
        panels = list(drawing.subplots(1, len(widths), width_ratios=widths, gridspec_kw=margins))
        drawing.subplots_adjust(wspace=0.1)
        for panel in panels:
            panel.set_ylim(edges[-1], edges[0])
        panels[0].set_ylabel(f"Depth ({unit})")
        panels[0].locator_params(axis="y", nbins=12, steps=[1, 2, 5, 10])
        depths = [depth for depth in panels[0].get_yticks() if edges[0] <= depth <= edges[-1]]
        for panel in panels[1:]:
            panel.set_yticks([])

        if image:
            panels[0].plot([0.015] * len(plug_depths), plug_depths, ">", color=AMBER, markersize=9)
            _draw_core(panels.pop(0), image, log, edges)
        keys: dict[str, str] = {}
        for title, (indices, names, colours) in strips.items():
            _draw_strip(
                panels.pop(0), title, np.array([*colours, "white"])[indices].tolist(), edges
            )
            keys |= {names[index]: colours[index] for index in np.unique(indices) if index >= 0}
        for track in tracks:
            _draw_track(panels.pop(0), track, log.depth, depths)
        flags = np.where(log.flags & NO_VALUE, NO_VALUE_COLOUR, np.where(log.flags, AMBER, "white"))
        _draw_strip(panels.pop(0), "Flags", flags.tolist(), edges)

        keys |= {"no value": NO_VALUE_COLOUR, "flagged": AMBER}
        handles = [Patch(color=colour, label=label) for label, colour in keys.items()]
        drawing.legend(handles=handles, loc="lower center", ncols=min(9, len(handles)))


def grey_limits(hu: Image, rock_hu: FloatArray) -> tuple[float, float]:
    """A window around the rock's CT numbers, wide enough for its noise."""
    low, high = float(np.nanmin(rock_hu)), float(np.nanmax(rock_hu))
    black_hu = low - BLACK_BELOW_ROCK * (low - AIR_HU)
    least_white_hu = float(np.nanquantile(hu[::2, ::2], LEAST_WHITE_QUANTILE))
    white_hu = max(high + WHITE_ABOVE_ROCK * (high - AIR_HU), least_white_hu)
    return black_hu, white_hu


def _strips(log: CoreLog) -> dict[str, _Strip]:
    colours = [series_colour(index) for index in range(len(log.lithotypes))]
    strips = {
        "Lithology": _Strip(
            log.lithology,
            [each.name for each in log.lithologies],
            lithology_colours(log),
        ),
        "Lithotype": _Strip(log.lithotype, [each.name for each in log.lithotypes], colours),
    }
    return {title: strip for title, strip in strips.items() if strip.names}


def texture_tracks(log: CoreLog) -> list[Track]:
    """The tracks of the fractures and of the heterogeneity."""
    return [
        Track("Fractures\n(m/m²)", log.fractures_per_m, INK, 10),
        Track("Heterogeneity\n(HU)", log.heterogeneity_hu, GREEN, 40),
    ]


def void_track(log: CoreLog) -> Track:
    """The share of each slice that is fractures and vugs."""
    return Track("Voids\n(%)", 100 * log.void_fraction, BLUE, 4)


def plug_points(anchor: AnchorSummary | None) -> Overlay | None:
    """The densities of the plugs that a log is anchored to."""
    if not anchor:
        return None
    used = [
        (plug["depth"], plug["measured"]) for plug in anchor["plugs"] if plug["status"] == "used"
    ]
    return Overlay(*np.array(used).T)


def property_tracks(
    log: CoreLog, overlays: Mapping[str, Overlay], plugs: Overlay | None
) -> list[Track]:
    """The tracks of the CT number and of what follows from it, with their error bands."""
    density = Track("Bulk density\n(g/cm³)", log.rhob, RED, 0.3, log.rhob_error)
    return [
        Track("CT number\n(HU)", log.ct_hu, INK, 200),
        replace(density, overlay=overlays.get("rhob"), points=plugs),
        Track("PEF\n(b/e)", log.pef, PURPLE, 1, log.pef_error, overlays.get("pef")),
        Track("Zeff\n", log.zeff, GREEN, 1),
        Track("Porosity\n(%)", 100 * log.porosity, BLUE, 10, 100 * log.porosity_error),
    ]


def left_out_track(log: CoreLog) -> Track:
    """The share of each slice with rock that was not measured."""
    share = np.where(log.flags & NO_VALUE, np.nan, log.excluded_fraction)
    return Track("Left out\n(% of section)", 100 * share, MUTED, 10)


def slice_edges(depth: FloatArray) -> FloatArray:
    """The depths between the slices, and beyond the first and the last."""
    half = usual_step_mm(depth) / 2 if len(depth) > 1 else LONE_HALF_STEP
    return np.concatenate([[depth[0] - half], (depth[1:] + depth[:-1]) / 2, [depth[-1] + half]])


def _rows_at_even_depths(edges: FloatArray) -> IntArray:
    """For each row of a picture, the slice that it shows."""
    return np.searchsorted(edges[1:-1], np.linspace(edges[0], edges[-1], PICTURE_ROWS))


def _draw_core(panel: "Axes", image: CoreImage, log: CoreLog, edges: FloatArray) -> None:
    hu = image.hu
    low, high = grey_limits(hu, log.ct_hu)
    grey = np.clip(
        (np.nan_to_num(hu[_rows_at_even_depths(edges)], nan=low) - low) / (high - low), 0, 1
    )
    _show(panel, np.dstack([(255 * grey).astype(np.uint8)] * 3), edges)
    panel.set_title(f"{image.title}\n({low:.0f} to {high:.0f} HU)", pad=20)


def _draw_strip(panel: "Axes", title: str, colours: list[str], edges: FloatArray) -> None:
    from matplotlib.colors import to_rgb

    rgb = {colour: to_rgb(colour) for colour in set(colours)}
    column = np.array([rgb[colour] for colour in colours])[_rows_at_even_depths(edges)]
    _show(panel, column[:, np.newaxis], edges)
    panel.set_title(title, rotation=90, fontsize=8)


def _show(panel: "Axes", rgb: Image, edges: FloatArray) -> None:
    panel.imshow(rgb, extent=(0, 1, edges[-1], edges[0]), aspect="auto", interpolation="nearest")
    panel.set_xticks([])


def track_limits(track: Track, depth: FloatArray) -> tuple[float, float]:
    """A scale that holds the curve, its band, and what is drawn over it."""
    shown = track.values
    if track.overlay:
        shown = np.r_[shown, track.overlay.over(depth).values]
    if track.points:
        shown = np.r_[shown, track.points.values]
    widest = shown
    if track.error is not None and np.isfinite(track.error).any():
        usual = np.minimum(track.error, np.nanquantile(track.error, BAND_QUANTILE))
        widest = np.r_[shown, track.values - usual, track.values + usual]
    least, most = padded_limits(widest, track.least_span)
    if least < 0 <= np.nanmin(shown):  # what cannot be negative starts at 0
        return -ZERO_MARGIN * (most - least), max(most, (1 - ZERO_MARGIN) * track.least_span)
    return least, most


def _draw_track(panel: "Axes", track: Track, depth: FloatArray, grid_depths: list[float]) -> None:
    if track.overlay:
        overlay = track.overlay.over(depth)
        panel.plot(overlay.values, overlay.depth, color=INK, linewidth=0.9, zorder=3)
    if track.points:
        panel.plot(track.points.values, track.points.depth, "o", color=INK, markersize=4, zorder=4)
    if track.error is not None and np.isfinite(track.error).any():
        left, right = track.values - track.error, track.values + track.error
        panel.fill_betweenx(depth, left, right, color=track.colour, alpha=0.2, linewidth=0)
    limits = track_limits(track, depth)
    panel.hlines(grid_depths, *limits, colors=GRID, linewidth=0.8, zorder=0)
    # A line does not show a value that has no neighbour.
    known = np.pad(np.isfinite(track.values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    panel.plot(track.values, depth, color=track.colour, marker=".", markevery=alone)
    panel.set_xlim(limits)
    panel.xaxis.tick_top()
    panel.locator_params(axis="x", nbins=3)
    panel.grid(axis="x")
    panel.set_title(track.title, color=track.colour, pad=20)
