"""Compute a sample's permeability, and how far it can be trusted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from rockct.errors import InputError
from rockct.flow.experiment import Flow, kozeny_carman_voxel2
from rockct.flow.fracture import Fracture, find_fracture
from rockct.flow.summary import DirectionFigures, FractureFigures, TensorFigures
from rockct.flow.tensor import Tensor, from_six_directions, from_three_flows
from rockct.flow.threads import has_numba
from rockct.flow.walls import flat_axes
from rockct.jobs.pores.flow_checks import check_flows, unchecked
from rockct.jobs.pores.flow_warnings import flow_warnings
from rockct.jobs.pores.flows import (
    AXES,
    NamedWatch,
    check_memory,
    main_trials,
    run_checks,
    run_trials,
)
from rockct.jobs.pores.permeability_summary import PermeabilitySummary
from rockct.jobs.pores.pore_space import PoreSpace, cylinder_warning, load_pore_space
from rockct.jobs.pores.segment import measure_pores
from rockct.jobs.pores.segment_summary import SegmentSummary
from rockct.jobs.pores.settings import PermeabilitySettings
from rockct.pores.clusters import flowing_pores
from rockct.pores.measures import PoreSizes
from rockct.progress import Progress, no_progress
from rockct.units import UM2_PER_MILLIDARCY

SHORTEST_SIDE = 4
"""Between sealed sides that are fewer voxels apart, the walls would decide k."""


@dataclass(frozen=True, eq=False)
class PermeabilityResult:
    """The permeability of a micro-CT image, with the pores and the flows that gave it.

    `summary` is what summary.json holds. `space` has the pores that were solved, and `sizes` their
    distribution of sizes. `flows` are by the name of their direction.
    """

    settings: PermeabilitySettings
    summary: PermeabilitySummary
    space: PoreSpace
    sizes: PoreSizes | None
    flows: dict[str, Flow]


def analyse_permeability(
    settings: PermeabilitySettings,
    progress: Progress = no_progress,
    watch: NamedWatch | None = None,
    *,
    scheduler: str | None = None,
) -> PermeabilityResult:
    """Compute the permeability of `settings.image`, segmenting it first if it is grey.

    No file is written. `watch` is told the direction, the iteration, k in voxel^2 and its estimated
    error as each solve goes on. `scheduler` is the address of a Dask cluster on which to solve.
    """
    space = load_pore_space(settings, progress, needs_voxel_size=True)
    is_cylinder, space = space.cylinder is not None, space.inside_cylinder()
    pores, voxel_um = space.pores, space.voxel_um or math.nan
    flat = _flat_axis(space, settings)
    if not scheduler:
        check_memory(pores, settings, space.box)
    trials = main_trials(pores, settings)
    flows = run_trials(trials, progress, watch, scheduler)

    progress("Measuring pores", 0, 1)
    measured, sizes = measure_pores(space)
    measured["connected_porosity"] = _connected_porosity(space, settings, flows)
    is_turned = settings.tensor == "subsamples"
    fracture = find_fracture(pores) if flat is None and not is_turned else None
    tensor = _tensor(flows, fracture)
    md_per_voxel2 = voxel_um**2 / UM2_PER_MILLIDARCY
    checks = unchecked(flows)
    if settings.checks and not _is_too_thin(pores.shape):
        checks = check_flows(
            space,
            trials,
            flows,
            partial(run_checks, sample_voxels=pores.size, progress=progress, scheduler=scheduler),
            uncut=fracture.across if fracture else flat,
            md_per_voxel2=md_per_voxel2,
        )
    summary: PermeabilitySummary = {
        **measured,
        **_by_direction(flows, measured, md_per_voxel2),
        **_tensor_figures(tensor, md_per_voxel2, is_turned=is_turned),
        "solver": settings.solver,
        "boundary": settings.boundary,
        "walls": settings.walls,
        "flat_axis": None if flat is None else "zyx"[flat],
        "fracture": _fracture_figures(fracture, flows, settings, voxel_um) if fracture else None,
        **checks,
    }
    if is_cylinder:
        summary["warnings"].append(cylinder_warning(space.box))
    if not (scheduler or has_numba()):
        summary["warnings"].append(
            "numba is not installed, so the slower solver ran. Its answer is the same."
        )
    tolerance = trials[checks["checked_axis"]].experiment.tolerance
    summary["warnings"] += flow_warnings(summary, pores, tensor, fracture, tolerance)
    return PermeabilityResult(settings, summary, space, sizes, flows)


def _flat_axis(space: PoreSpace, settings: PermeabilitySettings) -> int | None:
    """The axis that a 2D image lacks. What cannot be solved in this shape is refused."""
    shape = space.pores.shape
    size = f"{space.name} is {' x '.join(map(str, shape[::-1]))} voxels"
    is_sealed = settings.boundary == "sealed"
    if is_sealed and _is_too_thin(shape):
        raise InputError(
            f"{size}. Between sealed sides this thin, the walls would decide the result. Give a "
            f"3D image at least {SHORTEST_SIDE} voxels thick, or crop it to one slice for 2D flow."
        )
    flat = flat_axes(shape)
    if len(flat) != 1:
        return None
    if is_sealed and settings.axis == "zyx"[flat[0]]:
        others = " or ".join(name for name in AXES if name != settings.axis)
        raise InputError(f"{size}, a 2D image with no {settings.axis}. Give --axis {others}.")
    if settings.tensor == "subsamples":
        raise InputError(f"{size}, a 2D image with no subvolumes to turn. Leave out --tensor.")
    return flat[0]


def _is_too_thin(shape: tuple[int, ...]) -> bool:
    """Whether sealed sides would be too close together. A 2D image has none in front or behind."""
    thinnest, second, _ = sorted(shape)
    return (second if thinnest == 1 else thinnest) < SHORTEST_SIDE


def _connected_porosity(
    space: PoreSpace, settings: PermeabilitySettings, flows: Mapping[str, Flow]
) -> float:
    if settings.axis:
        return flows[settings.axis].flowing_porosity
    axes = [AXES[name] for name in flows if name in AXES]
    connected = flowing_pores(space.pores, *axes, periodic=settings.boundary == "periodic")
    return int(np.count_nonzero(connected)) / connected.size


def _by_direction(
    flows: Mapping[str, Flow], measured: SegmentSummary, md_per_voxel2: float
) -> DirectionFigures:
    def kozeny_carman_md(flow: Flow) -> float | None:
        if not (flow.electrical_tortuosity and measured["surface_per_voxel"]):
            return None
        return md_per_voxel2 * kozeny_carman_voxel2(
            measured["porosity"], measured["surface_per_voxel"], flow.electrical_tortuosity
        )

    each = flows.items()
    return {
        "k_md": {name: flow.k_voxel2 * md_per_voxel2 for name, flow in each},
        "k_voxel2": {name: flow.k_voxel2 for name, flow in each},
        "converged_by_axis": {name: flow.converged for name, flow in each},
        "estimated_error": {name: f.history[-1].error if f.history else 0.0 for name, f in each},
        "iterations": {name: f.history[-1].iteration if f.history else 0 for name, f in each},
        "formation_factor": {name: flow.formation_factor for name, flow in each},
        "electrical_tortuosity": {name: flow.electrical_tortuosity for name, flow in each},
        "hydraulic_tortuosity": {name: flow.path_tortuosity for name, flow in each},
        "kozeny_carman_md": {name: kozeny_carman_md(flow) for name, flow in each},
        "converged": all(flow.converged for flow in flows.values()),
        "solve_seconds": sum(flow.seconds for flow in flows.values()),
    }


def _tensor(flows: Mapping[str, Flow], fracture: Fracture | None) -> Tensor | None:
    """Combine the flows into a tensor, if there is more than one."""
    if len(flows) == 1:
        return None
    if flows.keys() - AXES.keys():
        return from_six_directions([flow.k_voxel2 for flow in flows.values()])
    # What crosses the image where a fracture touches its top and bottom still runs in the plane.
    across = "zyx"[fracture.across] if fracture else None
    return from_three_flows([flows.get(name) if name != across else None for name in AXES])


def _tensor_figures(
    tensor: Tensor | None, md_per_voxel2: float, *, is_turned: bool
) -> TensorFigures:
    return {
        "tensor_md": (tensor.matrix * md_per_voxel2).tolist() if tensor else None,
        "principal_md": (tensor.principal * md_per_voxel2).tolist() if tensor else None,
        "principal_directions": tensor.directions.tolist() if tensor else None,
        "anisotropy": tensor.anisotropy if tensor else None,
        "asymmetry": tensor.asymmetry if tensor and not is_turned else None,
    }


def _fracture_figures(
    fracture: Fracture, flows: Mapping[str, Flow], settings: PermeabilitySettings, voxel_um: float
) -> FractureFigures:
    sealed = settings.boundary == "sealed"
    return {
        "across": "zyx"[fracture.across],
        "normal": list(fracture.normal[::-1]),
        "mean_aperture_um": fracture.mean_aperture * voxel_um,
        "hydraulic_aperture_um": {
            name: fracture.hydraulic_aperture(flow.k_voxel2, AXES[name], sealed=sealed) * voxel_um
            for name, flow in flows.items()
            if AXES[name] != fracture.across and flow.k_voxel2 >= 0
        },
    }
