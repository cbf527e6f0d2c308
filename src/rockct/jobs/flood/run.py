"""Compute a flood and write all its files."""

from collections.abc import Iterable
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from rockct.flood.saturation import Estimate
from rockct.io.nrrd import write_nrrd
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.flood.analysis import FloodResult, analyse_flood
from rockct.jobs.flood.settings import FloodSettings
from rockct.jobs.flood.shapes import find_shapes
from rockct.jobs.flood.summary import channel_map, summarise
from rockct.jobs.flood.summary_types import FloodSummary
from rockct.jobs.flood.tables import (
    cleaning_columns,
    profile_columns,
    rest_is_water,
    series_columns,
)
from rockct.jobs.outputs import claims_out
from rockct.progress import Progress, no_progress
from rockct.report.flood import FloodPictures, write_flood_report
from rockct.volume import FloatArray


@claims_out("flood")
def run_flood(
    settings: FloodSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> FloodSummary:
    """Compute a flood and write it to the folder `out`. Returns what summary.json holds."""
    return write_flood(settings, settings, Path(out), progress)


def write_flood(
    settings: FloodSettings,
    recorded: FloodSettings,
    out: Path,
    progress: Progress,
    attach: Iterable[Path] = (),
) -> FloodSummary:
    """Compute a flood and write its folder, with copies of the files in `attach`.

    `recorded` goes into settings.toml; it names the files in `attach` where they will lie.
    """
    with results_draft(out, "flood", recorded, attach) as draft:
        result = analyse_flood(
            settings, progress, partial(_write_maps, draft.folder) if settings.maps else None
        )
        shapes = find_shapes(result)
        summary, series = summarise(result, shapes), series_columns(result)
        draft.summary = summary
        write_csv(draft.folder / "series.csv", series)
        write_csv(draft.folder / "profiles.csv", profile_columns(result))
        if result.cleaning:
            change = cleaning_columns(result.positions_mm, result.cleaning)
            write_csv(draft.folder / "cleaning.csv", change)
        _drop_false_water_maps(draft.folder, result)
        write_settings(recorded, draft.folder, out, "flood")
        progress("Drawing the report", 0, 1)
        frame, plug = result.setup.frame, result.setup.plug
        pictures = FloodPictures(
            reference_hu=frame.voxels,
            plug=plug,
            pixel_mm=frame.base.pixel_mm,
            step_mm=frame.base.step_mm,
            positions_mm=result.positions_mm,
            porosity=result.study.porosity,
            measured=result.measured,
            channels=channel_map(result),
            displaced_fluid=summary["displaced_fluid"],
            fill_names=settings.fill_names,
            stages=result.stages,
            end_effects=shapes.end_effects,
            tongue=shapes.tongue,
            cleaning=result.cleaning,
        )
        write_flood_report(draft.folder, summary, series, pictures)
    return summary


def _drop_false_water_maps(folder: Path, result: FloodResult) -> None:
    """Remove the water maps of scans that hold gas, where water is not 1 less the oil."""
    for number, step in enumerate(result.steps, start=1):
        if not rest_is_water(result, step):
            (folder / f"sw-{number:03d}.nrrd").unlink(missing_ok=True)


def _write_maps(folder: Path, name: str, estimate: Estimate, ijk_to_lps: FloatArray) -> None:
    maps = {name: estimate.value, f"{name}-sd": estimate.sd}
    if name.startswith("so-"):
        maps[name] = np.clip(estimate.value, 0, 1)
        maps[name.replace("so-", "sw-")] = 1 - maps[name]
    for key, values in maps.items():
        write_nrrd(folder / f"{key}.nrrd", values.astype(np.float32), ijk_to_lps)
