"""The report of a laboratory correction."""

from collections.abc import Mapping
from pathlib import Path

from rockct.report.drawing import BLUE, MUTED, figure
from rockct.report.page import write_page
from rockct.static.calibration.correction import Line
from rockct.volume import FloatArray

TITLES = {"rhob": "Bulk density (g/cm³)", "pef": "PEF (b/e)"}


def write_correction_report(
    folder: Path,
    summary: Mapping[str, object],
    lines: Mapping[str, Line],
    standards: Mapping[str, tuple[FloatArray, FloatArray]],
) -> None:
    """Write report.html. `standards` has the measured and the CT values of `rhob` and `pef`."""
    with figure(folder / "lines.png", 10, 4.4) as drawing:
        margins = {"left": 0.07, "right": 0.99, "top": 0.93, "bottom": 0.11}
        panels = drawing.subplots(1, 2, gridspec_kw=margins)
        for panel, (name, title) in zip(panels, TITLES.items(), strict=True):
            line, (measured, by_ct) = lines[name], standards[name]
            ends = [line.least, line.most]
            panel.plot(ends, ends, "--", color=MUTED, label="no correction")
            fitted = [line.slope * end + line.intercept for end in ends]
            panel.plot(ends, fitted, color=BLUE, label="correction")
            panel.plot(by_ct, measured, "o", color=BLUE)
            panel.set(title=title, xlabel="By CT", ylabel="Measured")
            panel.grid()
            panel.legend()
    write_page(
        folder / "report.html", "correction.html", title="Laboratory correction", summary=summary
    )
