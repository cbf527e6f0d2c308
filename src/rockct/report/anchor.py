"""The figure of a log's anchoring to plugs."""

from pathlib import Path

import numpy as np

from rockct.report.drawing import BLUE, INK, MUTED, RED, figure, padded_limits
from rockct.static.calibration.anchor_summary import AnchorSummary

MANY_PLUGS = 50
"""So many need smaller markers, or they hide one another."""
LEAST_DENSITY_SPAN, LEAST_MISS_SPAN = 0.2, 0.1
"""In g/cm3. Narrower axes would make a plug's own error look large."""


def draw_anchor(folder: Path, summary: AnchorSummary) -> None:
    """Write anchor.png: the log against the plugs, and what is left of its error by depth."""
    plugs = [plug for plug in summary["plugs"] if plug["status"] in ("used", "outlier")]
    depth, measured, before, after, left_out = np.array(
        [
            [plug["depth"], plug["measured"], plug["before"], plug["after"], plug["left_out"]]
            for plug in plugs
        ],
        dtype=float,
    ).T
    used = np.array([plug["status"] == "used" for plug in plugs])
    size = 6 if len(plugs) < MANY_PLUGS else 3
    with figure(folder / "anchor.png", 10, 4.4) as drawing:
        margins = {"left": 0.07, "right": 0.98, "top": 0.93, "bottom": 0.11, "wspace": 0.25}
        against, by_depth = drawing.subplots(1, 2, gridspec_kw=margins)
        ends = padded_limits(np.concatenate([measured, before, after]), LEAST_DENSITY_SPAN)
        against.plot(ends, ends, "--", color=MUTED)
        against.plot(measured, before, "o", color=MUTED, mfc="none", ms=size, label="before")
        against.plot(measured[used], after[used], "o", color=BLUE, ms=size, label="anchored")
        against.set(title="Bulk density (g/cm³)", xlabel="Plug", ylabel="Log", xlim=ends, ylim=ends)

        by_depth.axvline(0, linestyle="--", color=MUTED)
        missed, unseen = after - measured, left_out - measured
        by_depth.plot(missed[used], depth[used], "o", color=BLUE, ms=size, label="anchored")
        if summary["leave_one_out"]:
            by_depth.plot(unseen[used], depth[used], "+", color=INK, ms=size, label="left out")
        if not used.all():
            against.plot(measured[~used], after[~used], "x", color=RED, label="outlier")
            by_depth.plot(missed[~used], depth[~used], "x", color=RED, label="outlier")
        by_depth.set(
            title="What is left, by depth",
            xlabel="Log less plug (g/cm³)",
            ylabel=f"Depth ({summary['depth_unit']})",
            xlim=padded_limits(np.concatenate([missed, unseen, -missed, -unseen]), LEAST_MISS_SPAN),
        )
        by_depth.invert_yaxis()
        for panel in (against, by_depth):
            panel.grid()
            panel.legend()
