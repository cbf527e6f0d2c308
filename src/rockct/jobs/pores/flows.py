"""Plan a sample's independent flow experiments, and run them."""

import math
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from rockct.errors import InputError
from rockct.flow.compiling import compiling_shown
from rockct.flow.experiment import Experiment, Flow, run_experiment
from rockct.flow.tensor import SIX_DIRECTIONS, subvolume_along
from rockct.flow.threads import has_numba, spread, thread_count
from rockct.flow.walls import flat_axes
from rockct.jobs.cluster import open_cluster
from rockct.jobs.pores.memory import require_memory
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.pores.margins import whole_box
from rockct.progress import Progress
from rockct.volume import Box, Image, Mask

AXES = {"x": 2, "y": 1, "z": 0}
"""The array's axis for each name. Arrays are [z, y, x]."""
TENSOR_TOLERANCE = 2e-5
"""Sideways terms have the solution's own error, not its square as k along the flow has."""
BYTES_PER_PORE = {"stokes": 145, "lbm": 340, "without numba": 3000}
"""The memory that a solve takes for each pore voxel."""
BYTES_PER_NARROW_PORE = 110
"""A pore voxel takes this much more, times the share of its faces that are walls, since a multigrid
merges narrow pores slowly."""
PLANES_SEEN = 30
"""How narrow the pores are is judged on at most this many planes, which is enough for an estimate
of memory."""
BYTES_PER_VOXEL, LABELLING_BYTES_PER_VOXEL = 2, 6
"""Every voxel takes the first during a solve, and the second while the clusters are labelled."""
BYTES_PER_KEPT_FIELD = 22
"""Each flow whose fields are kept holds this much for each pore voxel."""
SMOOTHING_BYTES_PER_VOXEL, GRID_BYTES_PER_PORE = 20, 70
"""These are held while smooth walls are placed, which is before the solve takes its own."""

SIDE_BY_SIDE_SHARE = 1 / 4
"""The checks that run at once may take this share of the main solve's memory between them."""
SMALL_VOXELS = 100**3
"""Solves this small may always run at once."""

_ONE_SOLVE = threading.Lock()
"""A solve uses all of a worker's cores, and much of its memory."""

Key = TypeVar("Key", bound=Hashable)
NamedWatch = Callable[[str, int, float, float], None]
"""A `Watch` that is first told the direction of the flow."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One experiment on one image, with the title under which its progress is shown."""

    title: str
    pores: Mask
    experiment: Experiment
    turned_to: Sequence[float] | None = None
    """The direction of a subvolume that was turned."""


def check_memory(pores: Mask, settings: PermeabilitySettings, box: Box | None = None) -> None:
    """Refuse a job that would not fit, before any of it is started.

    `box` is where the pores lie in their file, if they do not fill it.
    """
    per_pore = BYTES_PER_PORE[settings.solver if has_numba() else "without numba"]
    per_pore += round(BYTES_PER_NARROW_PORE * _share_of_walls(pores))
    if settings.fields and not settings.axis:
        per_pore += len(AXES) * BYTES_PER_KEPT_FIELD
    porosity = int(np.count_nonzero(pores)) / pores.size
    per_voxel = max(BYTES_PER_VOXEL + per_pore * porosity, LABELLING_BYTES_PER_VOXEL)
    if settings.walls == "smooth":
        per_voxel = max(per_voxel, SMOOTHING_BYTES_PER_VOXEL + GRID_BYTES_PER_PORE * porosity)
    box = box or whole_box(pores.shape)
    require_memory("This solve", per_voxel * pores.size, box, settings.memory_gb)


def _share_of_walls(pores: Mask) -> float:
    """The share of the pore voxels' faces that are walls, judged on a few planes."""
    step = 1 + len(pores) // PLANES_SEEN
    seen, behind = pores[::step], pores[1::step]
    pairs = (
        (seen[: len(behind)], behind),
        (seen[:, 1:], seen[:, :-1]),
        (seen[..., 1:], seen[..., :-1]),
    )
    open_faces = sum(int(np.count_nonzero(one & other)) for one, other in pairs)
    return 1 - open_faces / max(1, 3 * int(np.count_nonzero(seen)))


def main_trials(pores: Mask, settings: PermeabilitySettings) -> dict[str, Trial]:
    """The flows that give the result, by the name of their direction."""
    experiment = Experiment(
        axis=0,
        boundary=settings.boundary,
        solver=settings.solver,
        tolerance=settings.tolerance,
        most_iterations=settings.max_iterations,
        with_conduction=True,
        with_fields=settings.fields,
        walls=settings.walls,
    )
    if settings.tensor == "subsamples":
        return {
            name: Trial(f"Flow along {name}", sample_along(pores, direction), experiment, direction)
            for name, direction in SIX_DIRECTIONS.items()
        }
    if not settings.axis and settings.solver == "stokes":
        experiment = replace(experiment, tolerance=min(settings.tolerance, TENSOR_TOLERANCE))
    absent = flat_axes(pores.shape) if settings.boundary == "sealed" else []
    return {
        name: Trial(f"Flow along {name}", pores, replace(experiment, axis=axis))
        for name, axis in AXES.items()
        if settings.axis in (None, name) and axis not in absent
    }


def sample_along(pores: Mask, direction: Sequence[float] | None) -> Mask:
    """The image itself, or the subvolume that is turned to a direction."""
    return subvolume_along(pores, direction) if direction else pores


def run_trials(
    trials: Mapping[Key, Trial],
    progress: Progress,
    watch: NamedWatch | None = None,
    scheduler: str | None = None,
) -> dict[Key, Flow]:
    """Solve the trials one after another, or side by side on a Dask cluster.

    On a cluster, `watch` is not called.
    """
    if scheduler:
        return _run_on_cluster(trials, progress, scheduler)

    def report(key: Hashable, trial: Trial, iteration: int, k_voxel2: float, error: float) -> None:
        # The error falls by a like factor in each iteration, so progress goes with its logarithm.
        tolerance = trial.experiment.tolerance
        share_done = math.log(max(error, tolerance)) / math.log(tolerance)
        progress(trial.title, int(np.clip(100 * share_done, 1, 100)), 100)
        if watch:
            watch(str(key), iteration, k_voxel2, error)

    flows = {}
    for key, trial in trials.items():
        progress(trial.title, 0, 100)
        with compiling_shown(progress):
            flows[key] = run_experiment(trial.pores, trial.experiment, partial(report, key, trial))
    return flows


def run_checks(
    trials: Mapping[Key, Trial], sample_voxels: int, progress: Progress, scheduler: str | None
) -> dict[Key, Flow]:
    """Solve the trials of the checks. Small ones run side by side, as none can fill all cores."""
    if scheduler:
        return _run_on_cluster(trials, progress, scheduler)
    most = max(SMALL_VOXELS, SIDE_BY_SIDE_SHARE * sample_voxels / thread_count())
    large = {key: trial for key, trial in trials.items() if trial.pores.size > most}
    flows, caller = run_trials(large, progress), threading.get_ident()

    def report(*_: float) -> None:
        if threading.get_ident() == caller:  # a `Progress` belongs to its own thread
            progress("Checking the result", len(flows), len(trials))

    def solve(key: Key) -> None:
        report()
        flows[key] = run_experiment(trials[key].pores, trials[key].experiment, report)

    with compiling_shown(progress):
        spread(solve, [key for key in trials if key not in large])
    return flows


def _run_on_cluster(
    trials: Mapping[Key, Trial], progress: Progress, scheduler: str
) -> dict[Key, Flow]:
    calls = {
        key: partial(_run_packed, np.packbits(trial.pores), trial.pores.shape, trial.experiment)
        for key, trial in trials.items()
    }
    with open_cluster(scheduler) as cluster:
        found = cluster.run(calls, "Solving on the cluster", progress)
    flows = {}
    for key, flow in found.items():
        if isinstance(flow, BaseException):
            raise InputError(f"{trials[key].title} failed on the cluster: {flow!r}") from flow
        flows[key] = flow
    return flows


def _run_packed(bits: Image, shape: tuple[int, ...], experiment: Experiment) -> Flow:
    pores = np.unpackbits(bits, count=math.prod(shape)).reshape(shape).view(bool)
    with _ONE_SOLVE:
        return run_experiment(pores, experiment)
