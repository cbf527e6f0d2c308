"""The report of a core log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.geometry.morphology import bounding_window, dilate
from rockct.report.anchor import draw_anchor
from rockct.report.crossplot import draw_crossplot
from rockct.report.drawing import figure, series_colour, tinted
from rockct.report.log_tracks import (
    CoreImage,
    draw_log,
    left_out_track,
    plug_points,
    property_tracks,
    texture_tracks,
    void_track,
)
from rockct.report.page import write_page
from rockct.static.calibration.anchor_summary import AnchorSummary
from rockct.static.calibration.rods import RodCalibration
from rockct.static.log import CoreLog
from rockct.static.regions.core import CORE_LABEL, EXCLUDED_LABEL, FIRST_ROD_LABEL
from rockct.units import AIR_HU, DepthUnit
from rockct.volume import FloatArray, Image

CORE_COLOUR, EXCLUDED_COLOUR, ROD_COLOUR = "#35c47c", "#ff5a47", "#3fa7ff"
REGION_OPACITY = 0.4
AROUND_REGIONS_MM, LABEL_GAP_MM = 15, 7
"""The picture of the regions shows this much around them, which holds a barrel and the names."""
WHITE_QUANTILE, WHITE_MARGIN_HU = 0.99, 200
"""White lies a little above nearly all of a slice, so that one nodule does not darken the rest."""
LEAST_ROD_REACH_HU, ROD_REACH_FACTOR = 15, 1.5
"""The rods' axes reach this far beyond the smoothed values, to show the readings around them."""
ROD_FRAME_FACTOR = 1.05
"""Readings beyond that reach are drawn at it, just inside the frame."""


class DrawnSummary(TypedDict):
    """The keys of a log's summary that its figures need. The page's template reads the rest."""

    section: str
    depth_unit: DepthUnit
    energies: int
    fluid_density: float
    anchor: AnchorSummary | None


@dataclass(frozen=True, eq=False)
class CorePictures:
    """What the report shows of the scan itself. A table has none."""

    longitudinal_hu: FloatArray
    surface_hu: FloatArray
    slices: Mapping[int, tuple[Image, Image]]
    """CT numbers and region labels, by slice."""
    pixel_mm: float
    rod_names: Sequence[str]
    plug_depths: Sequence[float]
    """Where plugs are suggested."""


def write_static_report(
    folder: Path,
    summary: DrawnSummary,
    log: CoreLog,
    calibration: RodCalibration | None,
    pictures: CorePictures | None,
    *,
    facts: Mapping[str, str],
) -> None:
    """Draw a section's figures, and write report.html. `facts` say how the log was made."""
    unit = summary["depth_unit"]
    cut = (
        CoreImage("Longitudinal section", pictures.longitudinal_hu, width=1.5) if pictures else None
    )
    tracks = [*property_tracks(log, {}, plug_points(summary["anchor"])), left_out_track(log)]
    draw_log(folder / "log.png", log, tracks, unit, cut)
    if pictures:
        surface = CoreImage("Unwrapped surface, 0 to 360°", pictures.surface_hu, width=3.5)
        tracks = [*texture_tracks(log), void_track(log)]
        draw_log(folder / "surface.png", log, tracks, unit, surface, pictures.plug_depths)
        _draw_regions(folder / "regions.png", pictures, log, pictures.rod_names, unit)
    if summary["energies"] == 2:
        draw_crossplot(folder / "crossplot.png", log, summary["fluid_density"])
    if summary["anchor"]:
        draw_anchor(folder, summary["anchor"])
    if calibration:
        _draw_rods(folder / "rods.png", log, calibration, unit)
    write_page(
        folder / "report.html",
        "static.html",
        title=f"Core log: {summary['section']}",
        summary=summary,
        facts=facts,
        has_pictures=pictures is not None,
    )


def _draw_regions(
    path: Path, pictures: CorePictures, log: CoreLog, rod_names: Sequence[str], unit: str
) -> None:
    from matplotlib.patches import Patch

    anywhere = np.logical_or.reduce([labels > 0 for _, labels in pictures.slices.values()])
    window = bounding_window(dilate(anywhere, AROUND_REGIONS_MM / pictures.pixel_mm))
    colours = {"measured": CORE_COLOUR, "left out": EXCLUDED_COLOUR}
    colours |= {"rods": ROD_COLOUR} if rod_names else {}
    with figure(path, 10, 5) as drawing:
        margins = {"left": 0.01, "right": 0.99, "top": 0.94, "bottom": 0.08, "wspace": 0.03}
        panels = drawing.subplots(1, len(pictures.slices), squeeze=False, gridspec_kw=margins)[0]
        for panel, (index, (hu, labels)) in zip(panels, pictures.slices.items(), strict=True):
            hu, labels = hu[window], labels[window]
            white_hu = max(float(np.quantile(hu[::2, ::2], WHITE_QUANTILE)), 0) + WHITE_MARGIN_HU
            rgb: FloatArray = np.dstack([np.clip((hu - AIR_HU) / (white_hu - AIR_HU), 0, 1)] * 3)
            regions = (labels == CORE_LABEL, labels == EXCLUDED_LABEL, labels >= FIRST_ROD_LABEL)
            for region, colour in zip(regions, colours.values(), strict=False):
                rgb = tinted(rgb, region, colour, REGION_OPACITY)
            panel.imshow((255 * rgb).astype(np.uint8), interpolation="nearest")
            for label, name in enumerate(rod_names, start=FIRST_ROD_LABEL):
                rows, columns = np.nonzero(labels == label)
                if len(rows):
                    below = rows.max() + LABEL_GAP_MM / pictures.pixel_mm
                    panel.text(columns.mean(), below, name, color="white", ha="center", va="top")
            panel.set_title(f"Slice {index}, at {log.depth[log.slices == index][0]:.3f} {unit}")
            panel.set_axis_off()
        handles = [Patch(color=colour, label=label) for label, colour in colours.items()]
        drawing.legend(handles=handles, loc="lower center", ncols=len(handles))


def _draw_rods(path: Path, log: CoreLog, calibration: RodCalibration, unit: str) -> None:
    read, used = calibration.readings.rods, calibration.values
    low_hu, high_hu = calibration.typical_low_and_high_hu
    energies = (
        ("High energy", read.high_hu - high_hu, used.high_hu - high_hu),
        ("Low energy", read.low_hu - low_hu, used.low_hu - low_hu),
    )
    farthest_hu = max(float(np.nanmax(np.abs(smooth))) for _, _, smooth in energies)
    reach_hu = LEAST_ROD_REACH_HU + ROD_REACH_FACTOR * farthest_hu
    frame_hu = ROD_FRAME_FACTOR * reach_hu
    with figure(path, 10, 3) as drawing:
        margins = {"left": 0.07, "right": 0.83, "top": 0.91, "bottom": 0.16, "wspace": 0.12}
        panels = drawing.subplots(1, 2, gridspec_kw=margins)
        for panel, (title, raw, smooth) in zip(panels, energies, strict=True):
            for index, rod in enumerate(calibration.rods):
                colour = series_colour(index)
                shown = np.clip(raw[:, index], -reach_hu, reach_hu)
                panel.plot(log.depth, shown, ".", color=colour, markersize=2.5, alpha=0.5)
                panel.plot(log.depth, smooth[:, index], color=colour, label=rod.material.name)
            panel.set(title=title, xlabel=f"Depth ({unit})", ylim=(-frame_hu, frame_hu))
            panel.locator_params(nbins=4)
            panel.grid()
        panels[0].set_ylabel("Departure from mean (HU)")
        drawing.legend(*panels[0].get_legend_handles_labels(), loc="upper right")
