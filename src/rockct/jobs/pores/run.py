"""Compute a permeability and write all its files."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from rockct.flow.fields import Fields
from rockct.io.nrrd import nrrd_writer
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.pores.permeability import PermeabilityResult, analyse_permeability
from rockct.jobs.pores.permeability_summary import PermeabilitySummary, describe_range
from rockct.jobs.pores.pore_space import PoreSpace
from rockct.jobs.pores.segment import write_pore_figures
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.progress import Progress, no_progress, tracked
from rockct.report.permeability import write_permeability_report

PASCAL_PER_UM = 1e-3
"""Fields are for water of 1 mPa s under 1 kPa/m. Then 1 um2 of permeability gives 1 um/s."""


@claims_out("permeability")
def run_permeability(
    settings: PermeabilitySettings,
    out: str | PathLike[str],
    progress: Progress = no_progress,
    *,
    scheduler: str | None = None,
) -> PermeabilityResult:
    """Compute the permeability of `settings.image`, and write it to the folder `out`.

    `scheduler` is the address of a Dask cluster on which to solve.
    """
    result = analyse_permeability(settings, progress, scheduler=scheduler)
    write_permeability(result, Path(out), progress)
    return result


def write_permeability(
    result: PermeabilityResult,
    out: Path,
    progress: Progress = no_progress,
    attach: Iterable[Path] = (),
) -> None:
    """Write a permeability's tables, fields and report. The files in `attach` are copied too."""
    summary = result.summary
    with results_draft(out, "permeability", result.settings, attach) as draft:
        draft.summary = summary
        write_csv(draft.folder / "permeability.csv", direction_columns(summary))
        for name, flow in result.flows.items():
            if flow.fields:
                _write_fields(
                    draft.folder, name, flow.fields, flow.converged, result.space, progress
                )
        write_settings(result.settings, draft.folder, out, "permeability")
        progress("Drawing the report", 0, 1)
        write_pore_figures(draft.folder, result.space, result.sizes)
        write_permeability_report(draft.folder, summary, result.flows, describe_range(summary))


def direction_columns(summary: PermeabilitySummary) -> dict[str, list[float | str | None]]:
    """The columns of permeability.csv, with a row for each direction of flow."""
    names, ranges = list(summary["k_md"]), summary["k_range_md"] or {}
    apertures_um = summary["fracture"]["hydraulic_aperture_um"] if summary["fracture"] else {}
    figures: dict[str, Mapping[str, float | None]] = {
        "k_md": summary["k_md"],
        "k_voxel2": summary["k_voxel2"],
        "estimated_error": summary["estimated_error"],
        "formation_factor": summary["formation_factor"],
        "electrical_tortuosity": summary["electrical_tortuosity"],
        "hydraulic_tortuosity": summary["hydraulic_tortuosity"],
        "kozeny_carman_md": summary["kozeny_carman_md"],
        "k_least_md": {name: least for name, (least, _) in ranges.items()},
        "k_most_md": {name: most for name, (_, most) in ranges.items()},
    }
    if apertures_um:
        figures["hydraulic_aperture_um"] = apertures_um
    return {
        "axis": [*names],
        "converged": ["yes" if each else "NO" for each in summary["converged_by_axis"].values()],
        **{column: [values.get(name) for name in names] for column, values in figures.items()},
    }


def _write_fields(
    folder: Path, name: str, fields: Fields, converged: bool, space: PoreSpace, progress: Progress
) -> None:
    """Write the velocity in um/s and the pressure in Pa as volumes, a slice at a time."""
    voxel_um, shape, frame = space.voxel_um or 1.0, fields.shape, space.ijk_to_lps
    notes = {"conditions": "1 mPa s, 1 kPa/m", "converged": str(converged).lower()}
    with (
        nrrd_writer(
            folder / f"velocity-{name}.nrrd",
            (*shape, 3),
            frame,
            np.float32,
            notes=notes | {"unit": "um/s"},
        ) as add_velocity,
        nrrd_writer(
            folder / f"pressure-{name}.nrrd", shape, frame, np.float32, notes=notes | {"unit": "Pa"}
        ) as add_pressure,
    ):
        for index in tracked(range(shape[0]), f"Writing the fields along {name}", progress):
            velocity, pressure = fields.planes(index)
            add_velocity(velocity * voxel_um**2)
            add_pressure(pressure * (PASCAL_PER_UM * voxel_um))
