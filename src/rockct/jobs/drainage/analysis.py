"""Drain a micro-CT image: its capillary curve first, then the flows along it."""

from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.flow.compiling import compiling_shown
from rockct.flow.drainage_summary import (
    CurveSummary,
    FlowsSummary,
    FluidsSummary,
    LabSummary,
    Landmark,
    Point,
)
from rockct.flow.experiment import Experiment, Flow, run_experiment
from rockct.flow.two_fluids import TwoFluids, cementation_exponent, two_fluid_flows
from rockct.io.capillary_table import LabCurve, read_lab_curve
from rockct.jobs.drainage.doubts import doubts
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.drainage.summary import DrainageSummary
from rockct.jobs.pores.flows import AXES, check_memory
from rockct.jobs.pores.memory import require_memory
from rockct.jobs.pores.pore_space import PoreSpace, cylinder_warning, load_pore_space
from rockct.jobs.pores.segment import measure_pores
from rockct.jobs.pores.settings import Axis
from rockct.pores.clusters import Clusters
from rockct.pores.fluids import PAIRS, FluidPair
from rockct.pores.invasion import (
    RESOLVED_RADIUS,
    Invasion,
    SizeShares,
    inlet_faces,
    invade,
    pressure_at,
    size_shares,
    steepest_pressure,
)
from rockct.progress import Progress, no_progress
from rockct.units import UM2_PER_MILLIDARCY
from rockct.volume import FloatArray, Mask

SHORTEST_SIDE = 4
"""An image that is fewer voxels thick does not show how its pores join."""
LANDMARKS = (0.1, 0.35, 0.5)
"""The invaded shares of the displacement pressure, of Winland's radius and of the median."""
LATE_START = 1 / 3
"""A laboratory's curve has lost its entry if this share of all that it drains is gone at its first
point."""
BYTES_PER_VOXEL, BYTES_PER_PORE = 7, 45
"""The capillary curve takes this memory when all the pores fill in one step. The flows need
more."""

Columns = dict[str, FloatArray]
"""A table of numbers, as its columns by their headings."""


@dataclass(frozen=True, eq=False)
class DrainageResult:
    """The capillary curve of a micro-CT image, with its relative permeability and resistivity.

    `summary` is what summary.json holds. `curve`, `sizes` and `lab` are the columns of
    drainage.csv, sizes.csv and laboratory.csv, in which a missing value is NaN.
    `invasion.invaded(row)` marks the invading fluid at a row of the curve.
    """

    settings: DrainageSettings
    summary: DrainageSummary
    curve: Columns
    sizes: Columns
    lab: Columns | None
    space: PoreSpace
    invasion: Invasion


def analyse_drainage(
    settings: DrainageSettings, progress: Progress = no_progress
) -> DrainageResult:
    """Simulate the primary drainage of `settings.image`, segmenting it first if it is grey.

    The rock is taken to be strongly wetted by the fluid that leaves, and its throats to be round.
    No file is written.
    """
    measured = settings.lab_curve and read_lab_curve(
        settings.lab_curve, settings.lab_sheet, settings.lab_fluids
    )
    pair = settings.fluid_pair(measured.fluids if measured else None)
    whole = load_pore_space(settings, progress, needs_voxel_size=True)
    space = whole.inside_cylinder()
    _check_image(space, settings)
    pores, voxel_um = space.pores, space.voxel_um or 1.0
    progress("Measuring pores", 0, 1)
    of_pores, _ = measure_pores(space)
    axis, of_pores["connected_porosity"] = _axis(pores, settings.axis)
    invasion = invade(pores, inlet_faces(AXES[axis], settings.inlet), progress)
    if invasion.sw[-1] == 1:
        raise InputError(
            f"No pore of {space.name} opens on the inlet, so nothing can enter. Check the pore "
            "value, or give another --axis or --inlet."
        )
    progress("Measuring sizes", 0, 1)
    sizes = size_shares(pores, invasion)
    curve = {
        "radius_um": invasion.radii * voxel_um,
        "pc_kpa": pair.kpa_um / (invasion.radii * voxel_um),
        "sw": invasion.sw,
    }
    lab = _converted(measured, pair) if measured else None
    of_curve = _curve_summary(space, invasion, axis, pair, settings, lab, progress)
    if measured and lab:
        of_curve["lab"] = _lab_summary(measured, lab, pair, of_curve["resolution_limit"])
        of_pores["inputs_read"].append(measured.read)
        of_pores["warnings"] += measured.warnings
    flows = _flows(pores, invasion, axis, settings, progress) if settings.flows else None
    curve |= _flow_columns(invasion, flows)
    of_flows = _flows_summary(flows, invasion, of_pores["porosity"], voxel_um, pair)
    summary: DrainageSummary = {**of_pores, **of_curve, **of_flows}
    if whole.cylinder:
        summary["warnings"].append(cylinder_warning(space.box))
    summary["warnings"] += doubts(summary, settings, pores, invasion, sizes)
    return DrainageResult(
        settings, summary, curve, _size_columns(sizes, voxel_um), lab, space, invasion
    )


def _check_image(space: PoreSpace, settings: DrainageSettings) -> None:
    """Refuse an image that is too thin, has no throats, or would not fit in memory."""
    pores, count = space.pores, np.count_nonzero(space.pores)
    if min(pores.shape) < SHORTEST_SIDE:
        raise InputError(
            f"{space.name} is {' x '.join(map(str, pores.shape[::-1]))} voxels. Drainage needs a "
            "3D image, since a section does not show how its pores join. `rockct segment` gives "
            "their sizes."
        )
    if count in (0, pores.size):
        raise InputError(
            f"{space.name} is all {'pore' if count else 'solid'}, so it has no throats. Check the "
            "pore value and the crop."
        )
    if settings.flows:
        check_memory(pores, settings.of_one_flow(), space.box)
    needed_bytes = BYTES_PER_VOXEL * pores.size + BYTES_PER_PORE * int(count)
    require_memory("This curve", needed_bytes, space.box, settings.memory_gb)


def _axis(pores: Mask, given: Axis | None) -> tuple[Axis, float]:
    """The axis to drain along, and the porosity that joins its ends."""
    clusters = Clusters(pores)
    choices: tuple[Axis, ...] = (given,) if given else ("z", "y", "x")
    for axis in choices:
        if connected := int(np.count_nonzero(clusters.spanning(AXES[axis]))):
            return axis, connected / pores.size
    return choices[0], 0.0


def _point(radius_voxels: float, sw: float, voxel_um: float, pair: FluidPair) -> Point:
    """A point of the curve, with the pressure that Young and Laplace give for its radius."""
    radius_um = float(radius_voxels * voxel_um)
    return {
        "radius_um": radius_um,
        "pc_kpa": pair.kpa_um / radius_um,
        "sw": float(sw),
        "resolved": bool(radius_voxels >= RESOLVED_RADIUS),
    }


def _fluids_summary(pair: FluidPair) -> FluidsSummary:
    return {
        "name": pair.name,
        "tension_mn_m": pair.tension_mn_m,
        "contact_angle_deg": pair.contact_angle_deg,
    }


def _curve_summary(
    space: PoreSpace,
    invasion: Invasion,
    axis: Axis,
    pair: FluidPair,
    settings: DrainageSettings,
    lab: Columns | None,
    progress: Progress,
) -> CurveSummary:
    """Read the entry pressure, its range and the other landmarks off the image's curve."""
    radii, sw, voxel_um = invasion.radii, invasion.sw, space.voxel_um or 1.0

    def landmark(invaded: float) -> Landmark:
        curvature = pressure_at(invaded, 1 / radii, sw)
        return {
            "invaded": invaded,
            "image": _point(1 / curvature, 1 - invaded, voxel_um, pair) if curvature else None,
            "lab_pc_kpa": pressure_at(invaded, lab["pc_kpa"], lab["sw"]) if lab else None,
        }

    entry, entry_range = None, None
    if step := invasion.breakthrough(AXES[axis]):
        entry = _point(radii[step], sw[step], voxel_um, pair)
        spanned = [
            *radii[step - 1 : step + 1],
            *_entry_radii_at_bounds(space, axis, settings, progress),
        ]
        kpa_voxels = pair.kpa_um / voxel_um
        entry_range = float(kpa_voxels / max(spanned)), float(kpa_voxels / min(spanned))
    sw_at_limit = sw[invasion.is_resolved].min(initial=1)
    return {
        "fluids": _fluids_summary(pair),
        "axis": axis,
        "inlet": settings.inlet,
        "entry": entry,
        "entry_pc_kpa": entry["pc_kpa"] if entry else None,
        "entry_range_kpa": entry_range,
        "landmarks": [landmark(invaded) for invaded in LANDMARKS],
        "resolution_limit": _point(RESOLVED_RADIUS, sw_at_limit, voxel_um, pair),
        "lab": None,
    }


def _entry_radii_at_bounds(
    space: PoreSpace, axis: Axis, settings: DrainageSettings, progress: Progress
) -> list[float]:
    """The entry radius in voxels at both ends of the threshold's uncertainty.

    A closed path counts as 1 voxel. An image that came segmented has no such ends.
    """
    if not space.doubtful:
        return []
    radii = []
    for wider in (False, True):
        pores = space.threshold_bound(wider=wider)
        if pores.any() and not pores.all():
            invasion = invade(pores, inlet_faces(AXES[axis], settings.inlet), progress)
            radii.append(float(invasion.radii[invasion.breakthrough(AXES[axis]) or -1]))
    return radii


def _lab_pair(measured: LabCurve, pair: FluidPair) -> FluidPair:
    """The fluids in which a laboratory's curve was measured.

    A curve of the run's own fluids is not converted, whatever tension and angle those have.
    """
    return pair if pair.name == measured.fluids else PAIRS[measured.fluids]


def _converted(measured: LabCurve, pair: FluidPair) -> Columns:
    """Bring a laboratory's curve to the run's fluids, through the radii of its throats."""
    radius_um = _lab_pair(measured, pair).kpa_um / measured.pc_kpa
    return {
        "radius_um": radius_um,
        "pc_kpa": pair.kpa_um / radius_um,
        "sw": measured.sw,
        "measured_pc_kpa": measured.pc_kpa,
    }


def _lab_summary(measured: LabCurve, lab: Columns, pair: FluidPair, limit: Point) -> LabSummary:
    sw = float(np.interp(np.log(limit["pc_kpa"]), np.log(lab["pc_kpa"]), lab["sw"], np.nan, np.nan))
    starts_late = 1 - lab["sw"][0] > LATE_START * (1 - lab["sw"][-1])
    return {
        "file": measured.read["file"],
        "fluids": _fluids_summary(_lab_pair(measured, pair)),
        "entry_pc_kpa": None if starts_late else steepest_pressure(lab["pc_kpa"], lab["sw"]),
        "sw_at_limit": None if np.isnan(sw) else sw,
    }


def _flows(
    pores: Mask, invasion: Invasion, axis: Axis, settings: DrainageSettings, progress: Progress
) -> TwoFluids | None:
    """Solve the flow in each fluid along the curve, or return None if no path crosses."""
    experiment = Experiment(
        axis=AXES[axis],
        boundary=settings.boundary,
        solver=settings.solver,
        tolerance=settings.tolerance,
        most_iterations=settings.max_iterations,
        walls=settings.walls,
    )
    latest = ("", 0, 1)

    def remembered(stage: str, done: int, total: int) -> None:
        nonlocal latest
        latest = stage, done, total
        progress(*latest)

    def solve(fluid: Mask, experiment: Experiment) -> Flow:
        # Each iteration repeats the last report, which lets the caller cancel a long solve.
        return run_experiment(fluid, experiment, lambda *_: progress(*latest))

    with compiling_shown(progress):
        return two_fluid_flows(pores, invasion, experiment, settings.sw_step, solve, remembered)


def _flow_columns(invasion: Invasion, flows: TwoFluids | None) -> Columns:
    steps, unknown = np.arange(len(invasion.sw)), np.full(len(invasion.sw), np.nan)
    return {
        "krw": flows.krw if flows else unknown,
        "krnw": flows.krnw if flows else unknown,
        "resistivity_index": flows.resistivity_index if flows else unknown,
        "resolved": invasion.is_resolved.astype(float),
        "water_resolved": (steps < flows.water_steps).astype(float) if flows else unknown,
        "solved": flows.is_solved.astype(float) if flows else unknown,
    }


def _flows_summary(
    flows: TwoFluids | None, invasion: Invasion, porosity: float, voxel_um: float, pair: FluidPair
) -> FlowsSummary:
    factor = flows.saturated.formation_factor if flows else None
    last = flows.water_steps - 1 if flows else 0
    limit = _point(invasion.radii[last], invasion.sw[last], voxel_um, pair)
    return {
        "k_md": flows.saturated.k_voxel2 * voxel_um**2 / UM2_PER_MILLIDARCY if flows else None,
        "formation_factor": factor,
        "archie_m": cementation_exponent(factor, porosity) if factor else None,
        "archie_n": flows.archie_n if flows else None,
        "archie_n_if_uniform": flows.archie_n_if_uniform if flows else None,
        "archie_points": len(flows.archie_steps) if flows else 0,
        "water_limit": limit if flows else None,
        "converged": flows.converged if flows else True,
        "solve_seconds": flows.seconds if flows else 0.0,
    }


def _size_columns(sizes: SizeShares, voxel_um: float) -> Columns:
    return {
        "radius_um": sizes.radii * voxel_um,
        "in_wider_pores": sizes.in_wider_pores,
        "behind_wider_throats": sizes.behind_wider_throats,
        "resolved": (sizes.radii >= RESOLVED_RADIUS).astype(float),
    }
