"""What RockDynamic asks of its child process."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

import numpy as np

from rockct.flood.saturation import Estimate
from rockct.io.dicom import choose_series, open_series
from rockct.io.nrrd import write_nrrd
from rockct.io.settings import SettingsTable, from_table, relocated, to_table
from rockct.jobs.flood.analysis import analyse_flood, set_up
from rockct.jobs.flood.inputs import clock_minutes
from rockct.jobs.flood.record import FloodRecord
from rockct.jobs.flood.run import write_flood
from rockct.jobs.flood.sample import MINUTES, SAMPLE, true_so, write_pressure, write_sample
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.flood.summary import profile_columns, series_columns, summarise
from rockct.jobs.flood.tables import cleaning_columns
from rockct.jobs.messages import Columns, as_lists
from rockct.jobs.outputs import claimed_for_export
from rockct.jobs.scan_files import save_scan
from rockct.jobs.study import LoadedScans, save_scans, series_of_study
from rockct.progress import Progress
from rockct.volume import FloatArray, Scan

LEAST_SHOWN = 1e-5
"""In the scene 0 is outside the plug, so a value of 0 inside it is raised to this."""
CHANGE_MAP, OUTSIDE_CHANGE = "porosity-change", -2.0
"""A change in porosity has a sign, so its map marks the outside with a value that none has."""


class SampleFlood(LoadedScans):
    """The sample's scans, settings and truth, with the path of its `pressure` table."""

    settings: SettingsTable
    pressure: str
    true_oil_ml: list[float]
    true_pore_ml: float


class TimedScans(LoadedScans):
    """A study's scans, with each one's minutes since the first if the files give times."""

    minutes: Sequence[float | None]


class ComputedFlood(TypedDict):
    """A flood, and the columns of its change in porosity if it was scanned after cleaning."""

    record: FloodRecord
    cleaning: Columns | None


def sample(folder: Path, progress: Progress, data: str) -> SampleFlood:
    """Make the simulated flood. Its pressure table goes to the folder `data`."""
    scans = []

    def save(name: str, scan: Scan) -> Path:
        scans.append(save_scan(folder / f"{name}.nrrd", scan, progress) | {"name": name})
        return Path(f"{name}.nrrd")

    settings = write_sample(save)
    return {
        "scans": scans,
        "section": "simulated",
        "warnings": [],
        "settings": to_table(settings),
        "pressure": str(write_pressure(Path(data))),
        "true_oil_ml": (true_so(SAMPLE, MINUTES) @ SAMPLE.pores_ml).tolist(),
        "true_pore_ml": float(SAMPLE.pores_ml.sum()),
    }


def read_dicom(folder: Path, progress: Progress, paths: list[str]) -> TimedScans:
    """Read every series of a study, each named by its number and its description."""
    found = choose_series(series_of_study(paths, progress), ())
    opened = [open_series(series) for series in found]
    scans = save_scans(folder, [scan for scan, _ in opened], progress)
    for number, (saved, series) in enumerate(zip(scans, found, strict=True), start=1):
        saved["name"] = f"{series.key.number or number}: {series.key.description}"
    seconds = [series.clock_seconds for series in found if series.clock_seconds is not None]
    return {
        "scans": scans,
        "section": "",
        "warnings": [warning for _, warnings in opened for warning in warnings],
        "minutes": clock_minutes(seconds) if len(seconds) == len(found) else [None for _ in found],
    }


def detect(folder: Path, progress: Progress, settings: SettingsTable) -> None:
    """Find the plug in the references, and write it to plug.nrrd."""
    setup = set_up(from_table(FloodSettings, settings, folder), progress)
    write_nrrd(
        folder / "plug.nrrd",
        setup.plug.whole.view(np.uint8),
        setup.frame.ijk_to_lps,
        compress=False,
    )


def compute(folder: Path, progress: Progress, settings: SettingsTable) -> ComputedFlood:
    """Compute a flood. Its maps go to porosity.nrrd, porosity-change.nrrd, and so-001.nrrd on."""

    def save(name: str, estimate: Estimate, ijk_to_lps: FloatArray) -> None:
        if name == CHANGE_MAP:
            shown = np.nan_to_num(np.clip(estimate.value, -1, 1), nan=OUTSIDE_CHANGE)
        else:
            shown = np.clip(estimate.value, LEAST_SHOWN, 1)
        write_nrrd(folder / f"{name}.nrrd", shown.astype(np.float32), ijk_to_lps, compress=False)

    chosen = from_table(FloodSettings, settings, folder)
    result = analyse_flood(chosen, progress, save if chosen.maps else None)
    record: FloodRecord = {
        "summary": summarise(result),
        "series": as_lists(series_columns(result)),
        "profiles": as_lists(profile_columns(result)),
    }
    cleaning = cleaning_columns(result.positions_mm, result.cleaning) if result.cleaning else None
    return {"record": record, "cleaning": as_lists(cleaning) if cleaning else None}


def export(folder: Path, progress: Progress, settings: SettingsTable, out: str) -> None:
    """Write what the command does to the folder `out`, with the scans that repeat the run."""
    chosen = from_table(FloodSettings, settings, folder)
    recorded = relocated(chosen, folder, Path(out))
    with claimed_for_export(out, "flood", chosen, folder):
        write_flood(chosen, recorded, Path(out), progress, set(chosen.input_paths))
