"""The text log of DualCal, which the laboratories' databases import."""

from pathlib import Path

import numpy as np

from rockct.io.results import safe_name
from rockct.static.depth import DepthScale, SectionName
from rockct.static.log import CoreLog

HEADER = ("Depth", "Density", "PEF", "Zeff", "Core", "Tray", "Job", "Preservation")
MISSING = -999.0


def write_dualcal_log(
    folder: Path, log: CoreLog, section: SectionName, scale: DepthScale, company: str, project: str
) -> None:
    """Write a section's log as DualCal did.

    Its Depth is the position in mm; the section's top and base are in the file's name.
    """
    core, tray = f"C{section.core:03d}", f"T{section.tray:03d}"
    interval = f"{round(scale.top, 3):.10g}-{round(scale.base, 3):.10g}"
    name = f"{safe_name(company)}_{safe_name(project)}_{core}_{tray}_{interval}_Log.txt"
    rows = np.column_stack([log.position_mm, log.rhob, log.pef, log.zeff])
    lines = [
        [*(f"{value:.6f}" for value in row), core, tray, "1", "1"]
        for row in np.nan_to_num(rows, nan=MISSING).tolist()
    ]
    text = "".join("\t".join(line) + "\n" for line in [HEADER, *lines])
    (folder / name).write_text(text, encoding="ascii", newline="\r\n")
