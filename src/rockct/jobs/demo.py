"""Every job, run on data that is generated on the spot."""

from os import PathLike
from pathlib import Path

from rockct.io.dicom_writer import write_series
from rockct.jobs.static.run import run_static
from rockct.jobs.static.settings import StaticSettings
from rockct.progress import Progress, no_progress
from rockct.report.page import write_page
from rockct.static.synthetic import SyntheticCore

DEMO_CORE = SyntheticCore(
    barrel_gap_mm=2.0, drift_mm=(3.0, 0.0), clamped_slices=tuple(range(120, 126))
)
DEMO_SECTION = "C1T01 4553-4554 simulated"


def run_demo(out: str | PathLike[str], progress: Progress = no_progress) -> dict[str, Path]:
    """Return each job's report by title, and the page that links them under `Index`."""
    folder = Path(out)
    reports = {"Core log": _static(folder, progress)}
    links = {title: path.relative_to(folder).as_posix() for title, path in reports.items()}
    write_page(folder / "index.html", "index.html", title="RockCT demo", links=links)
    return {"Index": folder / "index.html", **reports}


def _static(folder: Path, progress: Progress) -> Path:
    scan = folder / "data" / "core-scan"
    for number, kv in ((2, 140), (3, 80)):
        write_series(
            scan, DEMO_CORE.scan(kv), number=number, patient=DEMO_SECTION, progress=progress
        )
    run_static(StaticSettings(inputs=(scan,)), folder / "static", progress)
    return folder / "static" / "report.html"
