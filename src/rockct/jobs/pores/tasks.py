"""What RockPermeability asks of its child process."""

import importlib.util
import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np

from rockct.io.nrrd import nrrd_writer, write_nrrd
from rockct.io.settings import SettingsTable, from_table, relocated
from rockct.jobs.demo import DEMO_VOXEL_UM, demo_micro_ct
from rockct.jobs.messages import Columns, as_lists
from rockct.jobs.outputs import claimed_for_export
from rockct.jobs.pores.found_pores import NOTABLE_BLANK
from rockct.jobs.pores.permeability import PermeabilityResult, analyse_permeability
from rockct.jobs.pores.permeability_summary import PermeabilitySummary
from rockct.jobs.pores.pore_space import load_pore_space
from rockct.jobs.pores.run import direction_columns, write_permeability
from rockct.jobs.pores.segment import describe_check, threshold_check, write_pores
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.progress import Progress

CONVERGENCE = "convergence.jsonl"
STREAMLINES = 200
FAST_QUANTILE = 0.99
"""The colours of speed end at this quantile, so that a few fast throats do not darken the rest."""


class Segmented(TypedDict):
    """How the pores were found. `box` has the start and the stop of the rock along z, y and x."""

    lines: list[str]
    warnings: list[str]
    box: list[list[int]]


class ConvergenceEntry(NamedTuple):
    """A line of the file `CONVERGENCE`, which the panel draws while the solver runs."""

    direction: str
    iteration: int
    k_voxel2: float
    error: float


class ShownFlow(TypedDict):
    """The flow along one axis. A streamline's rows are z, y, x in voxels, and the speed in um/s."""

    axis: str
    fast_um_s: float
    streamlines: list[list[list[float]]]


class Solved(TypedDict):
    """A permeability. `start` is the [z, y, x] of the first voxel that was solved."""

    summary: PermeabilitySummary
    columns: Columns
    start: list[int]
    flow: ShownFlow | None


def sample(folder: Path, progress: Progress) -> None:
    """Write the demo's simulated micro-CT image to sample.nrrd."""
    frame = np.diag([DEMO_VOXEL_UM / 1e3] * 3 + [1])
    write_nrrd(folder / "sample.nrrd", demo_micro_ct(), frame, compress=False)


def try_numba(folder: Path, progress: Progress) -> None:
    """Fail unless numba runs, and the solver's other compiled libraries load beside its NumPy."""
    progress("Trying numba", 0, 1)
    for name in ("scipy.ndimage", "scipy.sparse.linalg", "SimpleITK"):
        importlib.import_module(name)
    if importlib.util.find_spec("pyamg"):  # RockDynamic asks for numba alone
        importlib.import_module("pyamg")
    importlib.import_module("numba").njit(lambda x: (x + 1).sum())(np.ones(9))


def segment(folder: Path, progress: Progress, settings: SettingsTable) -> Segmented:
    """Find the pores, and write them to pores.nrrd."""
    space = load_pore_space(
        from_table(PermeabilitySettings, settings, folder), progress, needs_voxel_size=False
    )
    # In the scene the pores must lie on the volume, whatever its spacing claims.
    write_pores(folder / "pores.nrrd", replace(space, ijk_to_lps=np.eye(4)), compress=False)
    sample_voxels = space.sample_voxels
    porosity = np.count_nonzero(space.pores) / sample_voxels
    line = f"Porosity {porosity:.4f} ({space.basis})"
    warnings = list(space.warnings)
    with_blank_voxels = space.cylinder.voxels if space.cylinder else space.pores.size
    if 1 - sample_voxels / with_blank_voxels > NOTABLE_BLANK:
        warnings.append(
            "A segmentation cannot mark a blank, so results from this one count it as solid. "
            f"Without the blank the porosity is {porosity:.4f}. Crop the blank away, or solve "
            "with no segmentation."
        )
    return {
        "lines": [line, *describe_check(threshold_check(space))],
        "warnings": warnings,
        "box": [[part.start, part.stop] for part in space.box],
    }


def solve(folder: Path, progress: Progress, settings: SettingsTable, scheduler: str = "") -> Solved:
    """Compute the permeability, and note the solver's progress in the file `CONVERGENCE`."""
    chosen = from_table(PermeabilitySettings, settings, folder)
    with (folder / CONVERGENCE).open("a", buffering=1) as log:
        result = analyse_permeability(
            replace(chosen, fields=chosen.tensor != "subsamples"),
            progress,
            lambda *entry: print(json.dumps(entry), file=log),
            scheduler=scheduler,
        )
    return {
        "summary": result.summary,
        "columns": as_lists(direction_columns(result.summary)),
        "start": [part.start for part in result.space.box],
        "flow": _shown_flow(folder, result, progress),
    }


def export(
    folder: Path, progress: Progress, settings: SettingsTable, out: str, scheduler: str = ""
) -> None:
    """Write what the command does to the folder `out`, with the image that repeats the run."""
    chosen = from_table(PermeabilitySettings, settings, folder)
    (image,) = filter(None, [chosen.image])
    moved = relocated(chosen, folder, Path(out))
    with claimed_for_export(out, "permeability", chosen, folder):
        result = analyse_permeability(chosen, progress, scheduler=scheduler)
        write_permeability(replace(result, settings=moved), Path(out), progress, [image])


def _shown_flow(folder: Path, result: PermeabilityResult, progress: Progress) -> ShownFlow | None:
    """Write speed.nrrd and trace streamlines, for the direction with most flow."""
    name = max(result.flows, key=lambda each: result.flows[each].k_voxel2)
    if not (fields := result.flows[name].fields):
        return None
    progress("Tracing streamlines", 0, 1)
    # For water of 1 cP under 1 kPa/m, a permeability of 1 um2 gives a speed of 1 um/s.
    um_per_second = (result.space.voxel_um or 1.0) ** 2
    with nrrd_writer(
        folder / "speed.nrrd", fields.shape, np.eye(4), np.float32, compress=False
    ) as append:
        for index in range(fields.shape[0]):
            append(um_per_second * np.linalg.norm(fields.planes(index)[0], axis=-1))
    return {
        "axis": name,
        "fast_um_s": um_per_second * float(np.quantile(fields.speed, FAST_QUANTILE)),
        "streamlines": [
            (path[::2] * (1, 1, 1, um_per_second)).round(4).tolist()
            for path in fields.streamlines(STREAMLINES)
        ],
    }
