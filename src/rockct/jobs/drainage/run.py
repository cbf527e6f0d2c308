"""Drain an image and write all its files."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np

from rockct.io.nrrd import nrrd_writer
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.drainage.analysis import DrainageResult, analyse_drainage
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.outputs import claims_out
from rockct.jobs.pores.flows import AXES
from rockct.jobs.pores.segment import write_pore_figures
from rockct.progress import Progress, no_progress, tracked
from rockct.report.drainage import write_drainage_report
from rockct.volume import FloatArray, Image


@claims_out("drainage")
def run_drainage(
    settings: DrainageSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> DrainageResult:
    """Simulate the primary drainage of `settings.image`, and write it to the folder `out`."""
    result = analyse_drainage(settings, progress)
    write_drainage(result, Path(out), progress)
    return result


def write_drainage(
    result: DrainageResult, out: Path, progress: Progress = no_progress, attach: Iterable[Path] = ()
) -> None:
    """Write a drainage's tables, map and report. The files in `attach` are copied too."""
    with results_draft(out, "drainage", result.settings, attach) as draft:
        draft.summary = result.summary
        write_csv(draft.folder / "drainage.csv", result.curve)
        write_csv(draft.folder / "sizes.csv", result.sizes)
        if result.lab:
            write_csv(draft.folder / "laboratory.csv", result.lab)
        if result.settings.maps:
            _write_map(draft.folder / "filling-pressure.nrrd", result, progress)
        write_settings(result.settings, draft.folder, out, "drainage")
        progress("Drawing the report", 0, 1)
        write_pore_figures(draft.folder, result.space, None)
        write_drainage_report(
            draft.folder, result.summary, result.curve, result.sizes, result.lab, _section(result)
        )


def _pressure_by_steps_full(result: DrainageResult) -> FloatArray:
    """The pressure at which a voxel fills, by its `steps_full`. It is 0 for one that never does."""
    return np.append(0, result.curve["pc_kpa"][::-1])


def _section(result: DrainageResult) -> FloatArray:
    """Filling pressures in a central plane, with the axis downward. Solid is NaN."""
    axis = AXES[result.summary["axis"]]

    def central_plane(image: Image) -> Image:
        along = np.moveaxis(image, axis, 0)
        return along[:, along.shape[1] // 2]

    pores, steps_full = central_plane(result.space.pores), central_plane(result.invasion.steps_full)
    return np.where(pores, _pressure_by_steps_full(result)[steps_full], np.nan)


def _write_map(path: Path, result: DrainageResult, progress: Progress) -> None:
    steps_full, pressures = result.invasion.steps_full, _pressure_by_steps_full(result)
    notes = {"unit": "kPa", "fluids": result.summary["fluids"]["name"]}
    with nrrd_writer(
        path, steps_full.shape, result.space.ijk_to_lps, np.float32, notes=notes
    ) as append:
        for index in tracked(range(len(steps_full)), "Writing the map", progress):
            append(pressures[steps_full[index]])
