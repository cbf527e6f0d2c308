"""What RockPorosity asks of its child process."""

from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.io.nrrd import write_nrrd
from rockct.io.settings import SettingsTable, from_table, relocated
from rockct.jobs.messages import Columns, as_lists
from rockct.jobs.outputs import claimed_for_export
from rockct.jobs.porosity.compare import CompareSettings, analyse_comparison, run_compare
from rockct.jobs.porosity.compare_summary import CompareSummary
from rockct.jobs.porosity.photograph import measure_photograph
from rockct.jobs.porosity.sample import sample_photograph, write_sample_well
from rockct.jobs.porosity.thin_section import ThinSectionSettings, write_thin_sections
from rockct.jobs.porosity.thin_section_summary import ImageRow
from rockct.jobs.porosity.well_log import WellLogSettings, analyse_well_log, run_well_log
from rockct.jobs.porosity.well_log_summary import WellLogSummary
from rockct.progress import Progress


class SampleFiles(TypedDict):
    """The paths of the sample well's log and of its table of plugs."""

    log: str
    plugs: str


class MeasuredPhotograph(TypedDict):
    """A photograph's figures, with a row in `pores` for each pore."""

    row: ImageRow
    pores: Columns
    warnings: list[str]
    notes: list[str]


class InterpretedLog(TypedDict):
    summary: WellLogSummary
    columns: Columns


class MethodValues(TypedDict):
    """One method's porosities by depth. Those of a log are drawn as a line."""

    name: str
    depth: list[float | None]
    values: list[float | None]
    is_log: bool


class PairedValues(TypedDict):
    """Two methods' porosities at the depths that they share."""

    name: str
    a: list[float]
    b: list[float]


class ComparedMethods(TypedDict):
    summary: CompareSummary
    methods: list[MethodValues]
    pairs: list[PairedValues]


def sample(folder: Path, progress: Progress, data: str) -> SampleFiles:
    """Make the sample data. The photograph goes to `folder`, and the well's files to `data`."""
    np.save(folder / "photograph.npy", sample_photograph())
    log, plugs = write_sample_well(Path(data))
    return {"log": str(log), "plugs": str(plugs)}


def photograph(folder: Path, progress: Progress, settings: SettingsTable) -> MeasuredPhotograph:
    """Measure a photograph, and write labels.nrrd, in which 1 is pore and 2 is not measured."""
    chosen = from_table(ThinSectionSettings, settings, folder)
    found = measure_photograph(chosen.inputs[0], chosen)
    labels = np.where(found.field, found.pores, 2).astype(np.uint8)
    write_nrrd(folder / "labels.nrrd", labels[np.newaxis], np.eye(4), compress=False)
    return {
        "row": found.row,
        "pores": as_lists(found.pore_columns()),
        "warnings": found.warnings,
        "notes": found.notes,
    }


def well_log(folder: Path, progress: Progress, settings: SettingsTable) -> InterpretedLog:
    """Compute porosity and net sand from a wireline log."""
    columns, summary = analyse_well_log(from_table(WellLogSettings, settings, folder))
    return {"columns": as_lists(columns), "summary": summary}


def compare(folder: Path, progress: Progress, settings: SettingsTable) -> ComparedMethods:
    """Set the methods' porosities side by side."""
    found = analyse_comparison(from_table(CompareSettings, settings, folder))
    return {
        "summary": found.summary,
        "methods": [
            {
                "name": method.name,
                "depth": method.depth.tolist(),
                "values": method.values.tolist(),
                "is_log": bool(method.step),
            }
            for method in found.methods
        ],
        "pairs": [
            {"name": f"{a} - {b}", "a": pair.a.tolist(), "b": pair.b.tolist()}
            for (a, b), pair in found.pairs.items()
        ],
    }


def export_photograph(folder: Path, progress: Progress, settings: SettingsTable, out: str) -> None:
    """Write what `rockct thin-section` does to `out`, with the pictures that repeat the run."""
    chosen = from_table(ThinSectionSettings, settings, folder)
    recorded = relocated(chosen, folder, Path(out))
    attach = [*chosen.inputs, *filter(None, [chosen.pore_mask, chosen.exclusion])]
    with claimed_for_export(out, "thin-section", chosen, folder):
        write_thin_sections(chosen, recorded, Path(out), progress, attach)


def export_well_log(folder: Path, progress: Progress, settings: SettingsTable, out: str) -> None:
    """Write what `rockct well-log` does to the folder `out`."""
    run_well_log(from_table(WellLogSettings, settings, folder), out)


def export_comparison(folder: Path, progress: Progress, settings: SettingsTable, out: str) -> None:
    """Write what `rockct compare` does to the folder `out`."""
    run_compare(from_table(CompareSettings, settings, folder), out)
