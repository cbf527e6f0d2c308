"""The report of a wireline log."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rockct.report.drawing import AMBER, BLUE, GREEN, MUTED, RED, figure, padded_limits
from rockct.report.page import write_page


def write_well_log_report(
    folder: Path, summary: Mapping[str, Any], columns: Mapping[str, Any]
) -> None:
    _draw_log(folder / "log.png", summary, columns)
    write_page(
        folder / "report.html",
        "well_log.html",
        title=f"Well log: {summary['well']}",
        summary=summary,
    )


def _draw_log(path: Path, summary: Mapping[str, Any], columns: Mapping[str, Any]) -> None:
    depth = columns["depth"]
    logged = depth[
        np.isfinite(columns["phid"] if np.isfinite(columns["phid"]).any() else columns["gr"])
    ]
    tracks = {
        "Gamma ray (API)": {"gr": GREEN},
        "Shale volume": {"vsh": MUTED},
        "Density and neutron porosity": {"phid": RED, "nphi": BLUE},
        "Total and effective porosity": {"phia": MUTED, "phie": BLUE},
    }
    with figure(path, 10, 10) as drawing:
        margins = {"left": 0.08, "right": 0.98, "top": 0.93, "bottom": 0.04, "wspace": 0.14}
        panels = drawing.subplots(1, len(tracks), sharey=True, gridspec_kw=margins)
        for panel, (title, curves) in zip(panels, tracks.items(), strict=True):
            for name, colour in curves.items():
                panel.plot(
                    columns[name],
                    depth,
                    color=colour,
                    linewidth=0.7,
                    label=name.upper(),
                    marker="." * (len(depth) < 30),
                )
            panel.xaxis.tick_top()
            panel.set_title(title, pad=20)
            panel.grid()
        for level in (summary["gr_clean"], summary["gr_shale"]):
            if np.isfinite(level):
                panels[0].axvline(level, color=AMBER, linestyle="--")
        panels[0].set_xlim(
            0, 1.4 * summary["gr_shale"] if np.isfinite(summary["gr_shale"]) else None
        )
        panels[1].fill_betweenx(
            depth, 0, 1, where=columns["net"] == 1, color="#f2d16b", linewidth=0, label="net sand"
        )
        panels[1].set_xlim(0, 1)
        for panel in panels[2:]:
            panel.set_xlim(0.55, -0.1)
        for panel in panels[1:]:
            panel.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2)
        panels[0].set_ylim(padded_limits(logged if len(logged) else depth, 1)[::-1])
        panels[0].set_ylabel(f"Depth ({summary['depth_unit'] or 'unit unknown'})")
