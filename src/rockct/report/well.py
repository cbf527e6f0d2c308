"""The report of a well."""

from collections.abc import Mapping
from pathlib import Path

from rockct.report.anchor import draw_anchor
from rockct.report.crossplot import draw_crossplot
from rockct.report.log_tracks import Overlay, draw_log, plug_points, property_tracks, texture_tracks
from rockct.report.page import write_page
from rockct.report.static import DrawnSummary
from rockct.static.log import CoreLog


def write_well_report(
    folder: Path, summary: DrawnSummary, log: CoreLog, wireline: Mapping[str, Overlay]
) -> None:
    """Draw a well's figures, with any wireline curves over its own, and write report.html."""
    tracks = [*property_tracks(log, wireline, plug_points(summary["anchor"])), *texture_tracks(log)]
    draw_log(folder / "log.png", log, tracks, summary["depth_unit"])
    if summary["energies"] == 2:
        draw_crossplot(folder / "crossplot.png", log, summary["fluid_density"])
    if summary["anchor"]:
        draw_anchor(folder, summary["anchor"])
    write_page(
        folder / "report.html",
        "well.html",
        title=f"Well: {summary['section']}",
        summary=summary,
        has_wireline=bool(wireline),
    )
