"""What RockDynamic asks of its child process."""

from pathlib import Path
from typing import Any

import numpy as np

from rockct.errors import InputError
from rockct.flood.saturation import Estimate
from rockct.io.dicom import choose_series, group_series, open_series
from rockct.io.nrrd import write_nrrd
from rockct.io.settings import from_table, relocated, to_table
from rockct.jobs.flood.analysis import analyse_flood, set_up
from rockct.jobs.flood.inputs import clock_minutes
from rockct.jobs.flood.run import write_flood
from rockct.jobs.flood.sample import MINUTES, SAMPLE, true_so, write_pressure, write_sample
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.flood.summary import profile_columns, series_columns, summarise
from rockct.jobs.flood.tables import cleaning_columns
from rockct.jobs.outputs import claimed_for_export
from rockct.jobs.scan_files import save_scan
from rockct.progress import Progress
from rockct.volume import FloatArray, Scan

Table = dict[str, Any]
LEAST_SHOWN = 1e-5
"""In the scene 0 is outside the plug, so a value of 0 inside it is raised to this."""
CHANGE_MAP, OUTSIDE_CHANGE = "porosity-change", -2.0
"""A change in porosity has a sign, so its map marks the outside with a value that none has."""


def sample(folder: Path, progress: Progress, data: str) -> Table:
    """The sample's scans, settings and truth. Its pressure table goes to the folder `data`."""
    scans = []

    def save(name: str, scan: Scan) -> Path:
        scans.append(save_scan(folder / f"{name}.nrrd", scan, progress) | {"name": name})
        return Path(f"{name}.nrrd")

    settings = write_sample(save)
    return {
        "scans": scans,
        "settings": to_table(settings),
        "pressure": str(write_pressure(Path(data))),
        "true_oil_ml": true_so(SAMPLE, MINUTES) @ SAMPLE.pores_ml,
        "true_pore_ml": SAMPLE.pores_ml.sum(),
    }


def read_dicom(folder: Path, progress: Progress, paths: list[str]) -> Table:
    """Every series of a study, with its minutes since the first if the files give times."""
    found = choose_series(group_series([Path(path) for path in paths], progress), ())
    if not found:
        raise InputError("The study has no CT slices. Choose another.")
    seconds = [series.clock_seconds for series in found if series.clock_seconds is not None]
    scans, warnings = [], []
    for number, series in enumerate(found):
        scan, about = open_series(series)
        name = f"{series.key.number or number + 1}: {series.key.description}"
        scans.append(save_scan(folder / f"scan-{number}.nrrd", scan, progress) | {"name": name})
        warnings += about
    minutes = clock_minutes(seconds) if len(seconds) == len(found) else [None] * len(found)
    return {"scans": scans, "minutes": minutes, "warnings": warnings}


def detect(folder: Path, progress: Progress, settings: Table) -> None:
    setup = set_up(from_table(FloodSettings, settings, folder), progress)
    write_nrrd(
        folder / "plug.nrrd",
        setup.plug.whole.view(np.uint8),
        setup.frame.ijk_to_lps,
        compress=False,
    )


def compute(folder: Path, progress: Progress, settings: Table) -> Table:
    """Maps are written to `folder` as porosity.nrrd, porosity-change.nrrd, and so-001.nrrd on."""

    def save(name: str, estimate: Estimate, ijk_to_lps: FloatArray) -> None:
        if name == CHANGE_MAP:
            shown = np.nan_to_num(np.clip(estimate.value, -1, 1), nan=OUTSIDE_CHANGE)
        else:
            shown = np.clip(estimate.value, LEAST_SHOWN, 1)
        write_nrrd(folder / f"{name}.nrrd", shown.astype(np.float32), ijk_to_lps, compress=False)

    chosen = from_table(FloodSettings, settings, folder)
    result = analyse_flood(chosen, progress, save if chosen.maps else None)
    record = {
        "summary": summarise(result),
        "series": series_columns(result),
        "profiles": profile_columns(result),
    }
    cleaning = cleaning_columns(result.positions_mm, result.cleaning) if result.cleaning else None
    return {"record": record, "cleaning": cleaning}


def export(folder: Path, progress: Progress, settings: Table, out: str) -> None:
    chosen = from_table(FloodSettings, settings, folder)
    recorded = relocated(chosen, folder, Path(out))
    with claimed_for_export(out, "flood", chosen, folder):
        write_flood(chosen, recorded, Path(out), progress, set(chosen.input_paths))
