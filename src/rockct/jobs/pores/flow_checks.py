"""How far a permeability can be trusted: further, rough solves, and what they show."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rockct.flow.checks import averaging_out, octant_boxes, representative_box, size_uncertainty
from rockct.flow.experiment import Experiment, Flow
from rockct.flow.summary import CheckFigures, Resolution, Subvolume
from rockct.jobs.pores.flows import AXES, Trial, sample_along
from rockct.jobs.pores.pore_space import PoreSpace
from rockct.pores.clusters import flowing_pores
from rockct.pores.margins import crop_text
from rockct.pores.measures import throat_width
from rockct.volume import Box, Mask

RANGE_TOLERANCE = 1e-2
"""The ends of a range differ by tens of per cent, so they need only rough solves."""
SUBVOLUME_TOLERANCE = 5e-2
"""Subvolumes differ by tens of per cent, and at this tolerance the solver is within about 2."""
MOST_HALVED_VOXELS = 200**3
"""Solving the halves costs half of the main solve, which a larger image is spared."""
HALVES, QUARTERS, EIGHTHS = 2, 4, 8
"""A subvolume has each side of the sample divided by one of these."""

RunTrials = Callable[[Mapping[Hashable, Trial]], Mapping[Hashable, Flow]]


@dataclass(frozen=True, eq=False)
class _RangePlan:
    """The solves whose spread is one direction's range.

    `own` names the one that is made as the result was. On the whole sample, it is the result.
    """

    trials: dict[str, Trial]
    own: str
    crop: Box | None = None
    may_be_shut: bool = False
    """Whether the tighter threshold leaves no path through the sample."""


def unchecked(flows: Mapping[str, Flow]) -> CheckFigures:
    """The figures of a run without checks, with the axis that would have been checked."""
    solved = [name for name in "zyx" if name in flows]
    flowing = [name for name in solved if flows[name].k_voxel2 > 0]
    checked = (flowing or solved)[0]
    return {
        "checked_axis": checked,
        "subvolumes": [],
        "size_uncertainty": None,
        "resolution": None,
        "k_range_md": None,
        "k_range_basis": None,
    }


def check_flows(
    space: PoreSpace,
    main: Mapping[str, Trial],
    flows: Mapping[str, Flow],
    run: RunTrials,
    *,
    uncut: int | None,
    md_per_voxel2: float,
) -> CheckFigures:
    """Find the range of k, the scatter among subvolumes, and how well the throats are resolved.

    `main` holds the trials that gave `flows`, and `run` solves further ones. `uncut` is the axis
    across a fracture or a 2D image, which is never divided.
    """
    figures, pores, bounds = unchecked(flows), space.pores, space.threshold_bounds()
    checked = figures["checked_axis"]
    plans = {
        name: _plan_range(name, trial, flows[name], bounds, uncut) for name, trial in main.items()
    }
    parts = _subvolumes(pores, AXES[checked], uncut) if flows[checked].k_voxel2 > 0 else {}
    trials: dict[Hashable, Trial] = {
        (name, variant): trial
        for name, plan in plans.items()
        for variant, trial in plan.trials.items()
    }
    trials.update(parts.items())
    found = run(trials) if trials else {}

    solved = {
        name: {plan.own: flows[name]} | {variant: found[name, variant] for variant in plan.trials}
        for name, plan in plans.items()
    }
    figures["k_range_md"] = {
        name: [k * md_per_voxel2 for k in _range_voxel2(flows[name], plan, solved[name])]
        for name, plan in plans.items()
    }
    figures["k_range_basis"] = {
        "threshold": bounds is not None,
        "crops": {name: crop_text(plan.crop) for name, plan in plans.items() if plan.crop},
        "converged": all(
            found[name, variant].converged
            for name, plan in plans.items()
            for variant in plan.trials
        ),
    }
    figures["subvolumes"] = [
        Subvolume(
            fraction=1 / divisor,
            side_voxels=side_of(trial.pores.shape, uncut),
            porosity=int(np.count_nonzero(trial.pores)) / trial.pores.size,
            k_md=found[divisor, number].k_voxel2 * md_per_voxel2,
            converged=found[divisor, number].converged,
        )
        for (divisor, number), trial in parts.items()
    ]
    figures["size_uncertainty"] = _size_uncertainty(figures["subvolumes"], pores, uncut)
    if flows[checked].k_voxel2 > 0:
        figures["resolution"] = _resolution(pores, AXES[checked], plans[checked], solved[checked])
    return figures


def side_of(shape: tuple[int, ...], uncut: int | None) -> float:
    """The side of a cube, or of a square across `uncut`, that is as large."""
    sides = [length for axis, length in enumerate(shape) if axis != uncut]
    return float(np.prod(sides, dtype=float) ** (1 / len(sides)))


def _plan_range(
    name: str, main: Trial, flow: Flow, bounds: tuple[Mask, Mask] | None, uncut: int | None
) -> _RangePlan:
    """Choose the solves that span one direction's range.

    They are on both kinds of wall. A grey image adds its tighter pores on the staircase and its
    wider ones on smooth walls, so that threshold and walls err the same way.
    """
    title, axis = f"Range of k along {name}", main.experiment.axis
    stokes = Experiment(
        axis, main.experiment.boundary, tolerance=RANGE_TOLERANCE, with_velocity=False
    )
    smooth = replace(stokes, walls="smooth")
    own = "lbm" if main.experiment.solver == "lbm" else main.experiment.walls
    trials = {
        "staircase": Trial(title, main.pores, stokes),
        "smooth": Trial(title, main.pores, smooth),
        own: Trial(
            title,
            main.pores,
            replace(stokes, solver=main.experiment.solver, walls=main.experiment.walls),
        ),
    }
    if bounds:
        tighter, wider = (sample_along(bound, main.turned_to) for bound in bounds)
        trials |= {"tighter": Trial(title, tighter, stokes), "wider": Trial(title, wider, smooth)}
    if flow.k_voxel2 <= 0:
        return _RangePlan({"wider": trials["wider"]} if bounds else {}, own)

    # The crop must stay open at the tighter threshold, unless the whole does not either.
    narrowest, may_be_shut = main.pores, False
    if bounds:
        may_be_shut = not flowing_pores(tighter, axis, periodic=stokes.boundary == "periodic").any()
        narrowest = main.pores if may_be_shut else tighter
    crop = representative_box(narrowest, axis, None if main.turned_to else uncut)
    if crop is None:
        del trials[own]
        return _RangePlan(trials, own, None, may_be_shut)
    cropped = {
        variant: Trial(
            title, trial.pores[crop].copy(), replace(trial.experiment, boundary="sealed")
        )
        for variant, trial in trials.items()
    }
    return _RangePlan(cropped, own, crop, may_be_shut)


def _range_voxel2(flow: Flow, plan: _RangePlan, solved: Mapping[str, Flow]) -> tuple[float, float]:
    """The least and the most k. Those of a crop are scaled by the result over its own k."""
    scale = flow.k_voxel2 / solved[plan.own].k_voxel2 if plan.crop else 1.0
    values = [flow.k_voxel2, *(scale * each.k_voxel2 for each in solved.values())]
    return 0.0 if plan.may_be_shut else min(values), max(values)


def _resolution(pores: Mask, axis: int, plan: _RangePlan, solved: Mapping[str, Flow]) -> Resolution:
    staircase, smooth = solved["staircase"], solved["smooth"]
    is_known = staircase.converged and smooth.converged
    return {
        "throat_voxels": throat_width(pores, axis),
        "refined_change": smooth.k_voxel2 / staircase.k_voxel2 - 1 if is_known else None,
        "crop_shape": next(iter(plan.trials.values())).pores.shape,
    }


def _subvolumes(pores: Mask, axis: int, uncut: int | None) -> dict[tuple[int, int], Trial]:
    """Plan a solve in each subvolume, by divisor and number. All are sealed, on staircase walls."""
    experiment = Experiment(axis, tolerance=SUBVOLUME_TOLERANCE, with_velocity=False)
    can_quarter = bool(octant_boxes(pores.shape, QUARTERS, uncut))
    is_large = pores.size > MOST_HALVED_VOXELS and can_quarter
    divisors = (EIGHTHS, QUARTERS) if is_large else (QUARTERS, HALVES)
    return {
        (divisor, number): Trial(f"Subvolume {number} of size 1/{divisor}", pores[box], experiment)
        for divisor in divisors
        for number, box in enumerate(octant_boxes(pores.shape, divisor, uncut), start=1)
    }


def _size_uncertainty(parts: list[Subvolume], pores: Mask, uncut: int | None) -> float | None:
    """The relative scatter of k among samples of this size, from halves or else quarters."""
    halves, quarters = (
        [part["k_md"] for part in parts if part["fraction"] == 1 / divisor]
        for divisor in (HALVES, QUARTERS)
    )
    if halves:
        return size_uncertainty(halves)
    of_quarters = size_uncertainty(quarters)
    return None if of_quarters is None else of_quarters * averaging_out(pores, uncut)
