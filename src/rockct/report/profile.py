"""The report of a scanner profile."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.report.drawing import MUTED, figure, series_colour
from rockct.report.page import write_page
from rockct.static.profile.model import ScannerProfile
from rockct.static.profile.standards import Standard
from rockct.static.profile.terms import VOXEL_TERMS
from rockct.static.profile.zones import CENTRE, RING_EDGES, WHOLE


class LeftOutReading(TypedDict):
    """The keys of a standard's summary that the figure of errors needs."""

    material: str
    diameter_mm: float
    electron_density_error: float
    pef: float
    pef_left_out: float


def write_profile_report(
    folder: Path,
    summary: Mapping[str, object],
    errors: Sequence[LeftOutReading],
    profile: ScannerProfile,
    standards: Sequence[Standard],
) -> None:
    """Draw each standard's error and its cup, and write report.html."""
    materials = dict.fromkeys(standard.make.name for standard in standards)
    colours = {name: series_colour(index) for index, name in enumerate(materials)}
    _draw_errors(folder / "errors.png", errors, colours)
    _draw_cups(folder / "cups.png", profile, standards, colours)
    write_page(
        folder / "report.html",
        "profile.html",
        title="Scanner profile",
        summary=summary,
        reach=profile.reach,
    )


def _draw_errors(path: Path, rows: Sequence[LeftOutReading], colours: Mapping[str, str]) -> None:
    with figure(path, 10, 3.8) as drawing:
        drawing.set_layout_engine("constrained")
        density, pef = drawing.subplots(1, 2)
        for row in rows:
            style = {"color": colours[row["material"]], "label": row["material"]}
            density.plot(row["diameter_mm"], 100 * row["electron_density_error"], "o", **style)
            pef.plot(row["diameter_mm"], row["pef_left_out"] - row["pef"], "o", **style)
        for panel, title in ((density, "Electron density (%)"), (pef, "PEF (b/e)")):
            panel.axhline(0, color=MUTED, linewidth=0.8)
            panel.set(title=title, xlabel="Diameter (mm)", ylabel="Read less known")
            panel.grid()
        keys = {line.get_label(): line for line in pef.lines if line.get_label() in colours}
        drawing.legend(handles=list(keys.values()), loc="outside right upper")


def _draw_cups(
    path: Path, profile: ScannerProfile, standards: Sequence[Standard], colours: Mapping[str, str]
) -> None:
    radii = np.convolve(RING_EDGES, [0.5, 0.5], "valid")
    with figure(path, 10, 3.4) as drawing:
        drawing.set_layout_engine("constrained")
        before, after = drawing.subplots(1, 2, sharey=True)
        for standard in standards:
            rings = standard.zones[:WHOLE]
            electrons, _ = profile.read(rings)
            for panel, values in ((before, rings[:, VOXEL_TERMS.index("H")]), (after, electrons)):
                percent = 100 * (values / values[CENTRE] - 1)
                panel.plot(radii, percent, "o-", color=colours[standard.make.name], markersize=3)
        before.set(title="High energy, as scanned", ylabel="Above the centre (%)")
        after.set(title="Electron density, by the profile")
        for panel in (before, after):
            panel.set_xlabel("Share of the radius")
            panel.grid()
