"""The well-log job: interpret a wireline log, and write its files."""

from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple, cast

from rockct.io import las
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.porosity.well_log_analysis import analyse_well_log
from rockct.jobs.porosity.well_log_settings import WellLogSettings
from rockct.jobs.porosity.well_log_summary import WellLogSummary
from rockct.porosity.sands import sand_columns
from rockct.porosity.well_log import LogColumns, counted_curves
from rockct.report.well_log import write_well_log_report

__all__ = ["WellLogSettings", "analyse_well_log", "describe_well_log", "run_well_log"]


class _Heading(NamedTuple):
    """How a column of log.csv is headed in log.las."""

    mnemonic: str
    unit: str
    description: str


LAS_CURVES = {
    "gr": _Heading("GR", "GAPI", "Gamma ray, corrected"),
    "rhob": _Heading("RHOB", "G/C3", "Bulk density"),
    "nphi": _Heading("NPHI", "V/V", "Neutron porosity"),
    "vsh": _Heading("VSH", "V/V", "Shale volume, the least of four estimates"),
    "phid": _Heading("PHID", "V/V", "Density porosity"),
    "phia": _Heading("PHIA", "V/V", "Porosity, corrected in gas zones"),
    "phie": _Heading("PHIE", "V/V", "Effective porosity"),
    "net": _Heading("NET", "", "1 in net sand"),
}
HOLE_CURVES = {
    "caliper": _Heading("CALI", "IN", "Caliper"),
    "bit_size": _Heading("BS", "IN", "Bit size"),
    "bad_hole": _Heading("BADHOLE", "", "1 where the hole is washed out"),
}


@claims_out("well-log")
def run_well_log(settings: WellLogSettings, out: str | PathLike[str]) -> WellLogSummary:
    """Find shale volume, porosity and net sand in a wireline log, into the folder `out`.

    It returns what summary.json holds.
    """
    columns, summary = analyse_well_log(settings)
    with results_draft(Path(out), "well-log", settings) as draft:
        draft.summary = summary
        write_csv(draft.folder / "log.csv", cast(Mapping[str, Iterable[object]], columns))
        if summary["net_thickness"] is not None:
            write_csv(draft.folder / "sands.csv", sand_columns(summary["sands"]))
        summary["las_notes"] = _write_las(draft.folder / "log.las", columns, summary)
        write_settings(settings, draft.folder, Path(out), "well-log")
        write_well_log_report(draft.folder, summary, counted_curves(columns))
    return summary


def describe_well_log(summary: WellLogSummary) -> Iterator[str]:
    """Tell the result in a few lines. A summary in an old scene has no sands and no bad hole."""
    unit = f" {summary['depth_unit']}" if summary["depth_unit"] else ""
    yield f"{summary['well']}: {summary['top']:.7g} to {summary['base']:.7g}{unit}"
    yield f"Curves taken: {', '.join(summary['curves'].values())}"
    figures = []
    if summary["mean_phid"] is not None:
        figures.append(f"mean density porosity {summary['mean_phid']:.3f}")
    if summary["net_thickness"] is not None:
        figures.append(f"net sand {summary['net_thickness']:.1f}{unit}")
    if summary["mean_net_phie"] is not None:
        figures.append(f"its effective porosity {summary['mean_net_phie']:.3f}")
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


def _write_las(path: Path, columns: LogColumns, summary: WellLogSummary) -> list[str]:
    """Write log.las, and return the notes on how it differs from log.csv."""
    headings = dict(LAS_CURVES)
    if (gr_unit := summary["gr_unit"]) not in ("API", None):
        headings["gr"] = headings["gr"]._replace(unit=gr_unit or "")
    if "caliper" in summary["curves"]:
        headings |= HOLE_CURVES
    curves = counted_curves(columns)
    return las.write_las(
        path,
        curves["depth"],
        summary["depth_unit"],
        [las.LasCurve(*heading, curves[name]) for name, heading in headings.items()],
        well={"WELL": summary["well"]},
        parameters={
            "RHOM": (summary["matrix_density"], "Matrix density, g/cm3"),
            "RHOF": (summary["fluid_density"], "Fluid density, g/cm3"),
        },
        notes=summary["warnings"],
    )
