"""Compare floods and write all the files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path

from rockct.flood.side_by_side import RecoveryPoint
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.flood_comparison.reading import read_floods
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.flood_comparison.summary import (
    DifferenceRow,
    FloodComparisonSummary,
    FloodRow,
    StageRow,
    summarise_comparison,
)
from rockct.jobs.outputs import claims_out
from rockct.progress import Progress, no_progress
from rockct.report.flood_comparison import write_flood_comparison_report

JOB = "compare-floods"


@claims_out(JOB)
def run_compare_floods(
    settings: CompareFloodsSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> FloodComparisonSummary:
    """Set floods side by side in the folder `out`. Returns what summary.json holds."""
    read = read_floods(settings, progress)
    summary = summarise_comparison(read.floods, read.inputs_read, read.warnings)
    points = [{"flood": each.name} | asdict(point) for each in read.floods for point in each.points]
    point_columns = ["flood", *(field.name for field in fields(RecoveryPoint))]
    with results_draft(Path(out), JOB, settings) as draft:
        draft.summary, folder = summary, draft.folder
        _write_rows(folder / "floods.csv", FloodRow.__annotations__, summary["floods"])
        _write_rows(folder / "stages.csv", StageRow.__annotations__, summary["stages"])
        _write_rows(
            folder / "differences.csv", DifferenceRow.__annotations__, summary["differences"]
        )
        _write_rows(folder / "recovery.csv", point_columns, points)
        write_settings(settings, folder, Path(out), JOB)
        progress("Drawing the report", 0, 1)
        write_flood_comparison_report(folder, summary, read.floods)
    return summary


def _write_rows(path: Path, columns: Iterable[str], rows: Sequence[Mapping[str, object]]) -> None:
    """Write a table, with its header even if there is no row."""
    write_csv(path, {name: [row[name] for row in rows] for name in columns})
