"""Fit a flood's curves and write all its files."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np

from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.simulator_tables import UNIT_SYSTEMS, SimulatorCurves, write_sgof, write_swof
from rockct.io.tables import write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.relperm.analysis import RelpermResult, analyse_relperm
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.relperm.summary import describe_relperm
from rockct.progress import Progress, no_progress
from rockct.relperm.result import Match
from rockct.report.relperm import write_relperm_report
from rockct.version import __version__
from rockct.volume import FloatArray


@claims_out("relperm")
def run_relperm(
    settings: RelpermSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> RelpermResult:
    """Fit relative permeability and capillary pressure, and write them to the folder `out`."""
    result = analyse_relperm(settings, progress)
    write_relperm(result, Path(out), progress)
    return result


def write_relperm(
    result: RelpermResult, out: Path, progress: Progress = no_progress, attach: Iterable[Path] = ()
) -> None:
    """Write a fit's tables and report. The files in `attach` are copied into the results."""
    fit = result.fit
    with results_draft(out, "relperm", result.settings, attach) as draft:
        draft.summary = result.summary
        write_csv(draft.folder / "curves.csv", result.curves)
        for name, match, quantity in (
            ("pressure", fit.pressure, "dp_kpa"),
            ("profiles", fit.profiles, "sw"),
            ("production", fit.production, "mean_sw"),
        ):
            if match:
                write_csv(draft.folder / f"match-{name}.csv", _columns(result, match, quantity))
        _write_includes(draft.folder, result)
        write_settings(result.settings, draft.folder, out, "relperm")
        progress("Drawing the report", 0, 1)
        write_relperm_report(draft.folder, result.summary, fit, result.case.experiment.stages)


def _columns(result: RelpermResult, match: Match, quantity: str) -> dict[str, FloatArray]:
    """The table of data against simulation. Steps whose times are not known have no minutes."""
    stages = result.case.experiment.stages
    stage = np.searchsorted([each.end_minutes for each in stages[:-1]], match.minutes)
    columns = {
        "minutes": match.minutes if result.case.has_times else np.full(len(stage), np.nan),
        "stage": stage + 1.0,
        "water_fraction": np.array([each.water_fraction for each in stages])[stage],
    }
    if match.position_mm is not None:
        columns["position_mm"] = match.position_mm
    return columns | {
        quantity: match.measured,
        f"simulated_{quantity}": match.simulated,
        f"{quantity}_noise": match.noise,
    }


def _write_includes(folder: Path, result: RelpermResult) -> None:
    summary, fitted = result.summary, result.fit.curves
    remarks = [
        f"{summary['name']}: fitted with RockCT {__version__}",
        *describe_relperm(summary),
        f"The curves are relative to a permeability of {summary['permeability_md']:g} mD.",
        *(f"Warning: {warning}" for warning in summary["warnings"]),
    ]
    curves = SimulatorCurves(
        fitted.sw, fitted.krw.value, fitted.kro.value, fitted.pc_kpa.value, fitted.constrained
    )
    in_place_of_oil = {"swof": "Gas", "sgof": "Water"} if summary["fluids"] == "gas-water" else {}
    for keyword, write, pairs in (
        ("swof", write_swof, ("oil-water", "gas-water")),
        ("sgof", write_sgof, ("gas-water", "gas-oil")),
    ):
        if summary["fluids"] not in pairs:
            continue
        lines = list(remarks)
        if keyword in in_place_of_oil:
            lines.append(f"{in_place_of_oil[keyword]} stands in the place of oil.")
        for units in UNIT_SYSTEMS:
            write(folder / f"{keyword}-{units}.inc", curves, units, lines)
