"""The well-log job: interpret a wireline log, and write its files."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from rockct.io import las
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.porosity.well_log_analysis import analyse_well_log
from rockct.jobs.porosity.well_log_settings import WellLogSettings, WellLogSummary
from rockct.porosity.sands import sand_columns
from rockct.report.well_log import write_well_log_report

__all__ = ["WellLogSettings", "analyse_well_log", "describe_well_log", "run_well_log"]

LAS_CURVES = {
    "gr": ("GAPI", "Gamma ray, corrected"),
    "rhob": ("G/C3", "Bulk density"),
    "nphi": ("V/V", "Neutron porosity"),
    "vsh": ("V/V", "Shale volume, the least of four estimates"),
    "phid": ("V/V", "Density porosity"),
    "phia": ("V/V", "Porosity, corrected in gas zones"),
    "phie": ("V/V", "Effective porosity"),
    "net": ("", "1 in net sand"),
}
HOLE_CURVES = {
    "caliper": ("CALI", "IN", "Caliper"),
    "bit_size": ("BS", "IN", "Bit size"),
    "bad_hole": ("BADHOLE", "", "1 where the hole is washed out"),
}


@claims_out("well-log")
def run_well_log(settings: WellLogSettings, out: str | PathLike[str]) -> WellLogSummary:
    """Interpret a log and write it to the folder `out`. Returns what summary.json holds."""
    columns, summary = analyse_well_log(settings)
    with results_draft(Path(out), "well-log", settings) as draft:
        draft.summary = summary
        write_csv(draft.folder / "log.csv", columns)
        if summary["net_thickness"] is not None:
            write_csv(draft.folder / "sands.csv", sand_columns(summary["sands"]))
        summary["las_notes"] = _write_las(draft.folder / "log.las", columns, summary)
        write_settings(settings, draft.folder, Path(out), "well-log")
        write_well_log_report(draft.folder, summary, columns)
    return summary


def describe_well_log(summary: Mapping[str, Any]) -> Iterator[str]:
    """Summaries in older scenes have no sands and no bad hole."""
    unit = f" {summary['depth_unit']}" if summary["depth_unit"] else ""
    yield f"{summary['well']}: {summary['top']:.7g} to {summary['base']:.7g}{unit}"
    yield f"Curves taken: {', '.join(summary['curves'].values())}"
    styles = {
        "mean_phid": "mean density porosity {:.3f}",
        "net_thickness": f"net sand {{:.1f}}{unit}",
        "mean_net_phie": "its effective porosity {:.3f}",
    }
    figures = [
        text.format(summary[key]) for key, text in styles.items() if summary[key] is not None
    ]
    if figures:
        yield ", ".join(figures).capitalize()
    if sands := summary.get("sands"):
        best = max(sands, key=lambda sand: sand["thickness"])
        count = (
            "1 sand interval," if len(sands) == 1 else f"{len(sands)} sand intervals; the thickest"
        )
        yield f"{count} from {best['top']:.2f} to {best['base']:.2f}{unit}"
    if (bad := summary.get("bad_hole_thickness")) is not None:
        yield f"Bad hole {bad:.1f}{unit} (bit size: {summary['bit_size']})"


def _write_las(path: Path, columns: Mapping[str, Any], summary: WellLogSummary) -> list[str]:
    about = {name: (name.upper(), *rest) for name, rest in LAS_CURVES.items()}
    if summary["gr_unit"] not in ("API", None):
        about["gr"] = ("GR", summary["gr_unit"] or "", LAS_CURVES["gr"][1])
    if "caliper" in summary["curves"]:
        about |= HOLE_CURVES
    counted = np.array(["repeat" not in flag for flag in columns["flag"]])
    return las.write_las(
        path,
        columns["depth"][counted],
        summary["depth_unit"],
        [las.LasCurve(*words, columns[name][counted]) for name, words in about.items()],
        well={"WELL": summary["well"]},
        parameters={
            "RHOM": (summary["matrix_density"], "Matrix density, g/cm3"),
            "RHOF": (summary["fluid_density"], "Fluid density, g/cm3"),
        },
        notes=summary["warnings"],
    )
