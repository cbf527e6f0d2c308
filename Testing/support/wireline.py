"""A small wireline log whose answers are known, and LAS text to hold it."""

import numpy as np

from rockct import WellLogSettings
from rockct.jobs.porosity.well_log import analyse_well_log

DEPTH = 2000 + 0.25 * np.arange(12)
GR = np.array([20.0, 20, 20, 120, 120, 20, 20, 120, 120, 120, 20, 120])
RHOB = np.where(GR == 20, 2.32, 2.485)
"""Porosity is 0.2 in the sand and 0.1 in the shale. Six rows of sand make 1.5 m."""
CURVES = {"DEPT.M": DEPTH, "GR.GAPI": GR, "RHOB.G/C3": RHOB}


def las_text(curves=CURVES, *, mark=" ", style="{:.4f}", version="2.0", well="", title="~A"):
    """A LAS file's text. `curves` is a dict, or pairs if a name repeats.

    With three curves, the data start on line 13.
    """
    pairs = list(curves.items() if isinstance(curves, dict) else curves)
    rows = zip(*(values for _, values in pairs), strict=True)
    return "\n".join(
        [
            *("~Version", f"VERS. {version} :", "WRAP. NO :", "~Well", "NULL. -999.25 :"),
            *("COMP. : COMPANY", well or "WELL. : WELL", "~Curve"),
            *(name if ":" in name else f"{name} :" for name, _ in pairs),
            title,
            *(mark.join(_cell(value, style) for value in row) for row in rows),
            "",
        ]
    )


def _cell(value, style):
    return value if isinstance(value, str) else style.format(np.nan_to_num(value, nan=-999.25))


def analysed(path, text=None, **settings):
    """The columns and the summary, with clean sand at 20 API and shale at 120."""
    if text is not None:
        path.write_text(text, encoding="utf-8")
    levels = {"gr_clean": 20, "gr_shale": 120}
    return analyse_well_log(WellLogSettings(file=path, **(levels | settings)))
