"""Relative permeability and resistivity during drainage, from a solve in each fluid alone.

The other fluid counts as solid: it does not move, and does not conduct.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rockct.flow.experiment import Experiment, Flow
from rockct.pores.clusters import flowing_pores
from rockct.pores.invasion import Invasion, steps_apart
from rockct.progress import Progress, tracked
from rockct.volume import FloatArray, Mask

MOST_WATER_CUT_OFF = 0.2
"""In rock, films and corners join all the water. Once the image leaves more than this share of it
without a path, those carry the flow and the current, and the image does not show them."""
STRETCHES = 5
"""Water is judged in each stretch of a fifth of the sample's length, since they are in series and
the worst decides. The inlet's is drained long before the rest."""
SW_BETWEEN_CHECKS = 0.01
"""The water's paths are traced again after each fall of this size, since tracing costs a
labelling."""
HIGHEST_SW_FOR_ARCHIE = 0.9
"""A step counts for Archie's n once its driest stretch is this dry. Nearer 1, n is the ratio of two
tiny logarithms, and one pore sets it."""
HIGHEST_EXPONENT = 30
"""This only keeps the fit of Archie's n from overflowing. No rock comes near it."""

Solve = Callable[[Mask, Experiment], Flow]


@dataclass(frozen=True, eq=False)
class TwoFluids:
    """Relative permeabilities and the resistivity index, at each step of an invasion.

    They are NaN where the image cannot tell. Steps that are not `is_solved` are interpolated
    between those that are. `water_steps` is the number of steps at which the image resolves the
    water. `archie_n` allows for saturation that varies along the sample, and `archie_n_if_uniform`
    does not.
    """

    saturated: Flow
    krw: FloatArray
    krnw: FloatArray
    resistivity_index: FloatArray
    is_solved: Mask
    water_steps: int
    archie_n: float | None
    archie_n_if_uniform: float | None
    archie_steps: tuple[int, ...]
    converged: bool
    seconds: float


def two_fluid_flows(
    pores: Mask,
    invasion: Invasion,
    experiment: Experiment,
    sw_step: float,
    solve: Solve,
    progress: Progress,
) -> TwoFluids | None:
    """Find the relative permeabilities and the resistivity index along a drainage.

    Each fluid is solved whenever saturation has fallen by `sw_step`. The result is None if no path
    crosses the sample.
    """
    sw, conducting = invasion.sw, replace(experiment, with_conduction=True)
    progress("Flow in the saturated rock", 0, 1)
    saturated = solve(pores, conducting)
    if not saturated.k_voxel2:
        return None
    crossing = invasion.breakthrough(experiment.axis) or len(sw) - 1
    # If no resolved path crosses the sample, all the water's paths have unresolved throats too.
    is_resolved = invasion.is_resolved[crossing]
    water_steps = _water_steps(pores, invasion, experiment, progress) if is_resolved else 1
    krw, krnw, index = np.full((3, len(sw)), np.nan)
    krw[0], index[0], krnw[:crossing], krnw[-1] = 1, 1, 0, 1
    flows, profiles = [saturated], {}
    steps = steps_apart(sw, sw_step, also=(water_steps - 1, crossing))
    steps = [step for step in steps if sw[step] > sw[-1]]  # the end is known without a solve
    for step in tracked(steps, "Flow in each fluid", progress):
        invaded = invasion.invaded(step)
        if np.isnan(krnw[step]):
            flows.append(solve(invaded, replace(experiment, with_conduction=False)))
            krnw[step] = flows[-1].k_voxel2 / saturated.k_voxel2
        if step < water_steps:
            water = np.logical_xor(pores, invaded, out=invaded)
            flows.append(flow := solve(water, conducting))
            krw[step] = flow.k_voxel2 / saturated.k_voxel2
            if flow.formation_factor and saturated.formation_factor:
                index[step] = flow.formation_factor / saturated.formation_factor
                profiles[step] = _layer_counts(water, experiment.axis)
    krw, krnw, index = _between(krw, sw), _between(krnw, sw), 1 / _between(1 / index, sw)
    krw[water_steps:], index[water_steps:] = np.nan, np.nan
    krw[sw == sw[-1]] = 0  # every path is full of the other fluid
    layers = _layer_counts(pores, experiment.axis)
    fitted = [n for n in profiles if _least_share(profiles[n], layers) <= HIGHEST_SW_FOR_ARCHIE]
    return TwoFluids(
        saturated=saturated,
        krw=krw,
        krnw=krnw,
        resistivity_index=index,
        is_solved=np.isin(sw, sw[[0, *steps, -1]]),
        water_steps=water_steps,
        archie_n=saturation_exponent([profiles[n] / layers for n in fitted], index[fitted]),
        archie_n_if_uniform=saturation_exponent([sw[[n]] for n in fitted], index[fitted]),
        archie_steps=tuple(fitted),
        converged=all(flow.converged for flow in flows),
        seconds=sum(flow.seconds for flow in flows),
    )


def cementation_exponent(formation_factor: float, porosity: float) -> float:
    """Archie's m in F = porosity^-m, with a = 1."""
    return -math.log(formation_factor) / math.log(porosity)


def saturation_exponent(profiles: list[FloatArray], indices: FloatArray) -> float | None:
    """Archie's n in RI = Sw^-n, by least squares in the logarithm of RI.

    Each profile is Sw in the layers along the current. They are in series, so the index is the
    mean of theirs. Fluid that has only come part of the way would otherwise double n.
    """
    from scipy.optimize import least_squares

    if not profiles:
        return None

    def misfits(exponent: FloatArray) -> FloatArray:
        modelled = [np.mean(profile ** -exponent[0]) for profile in profiles]
        return np.log(modelled) - np.log(indices)

    return float(least_squares(misfits, [1.0], bounds=(0, HIGHEST_EXPONENT)).x[0])


def _water_steps(
    pores: Mask, invasion: Invasion, experiment: Experiment, progress: Progress
) -> int:
    """Count the steps for which the image still shows a path for most of the water."""
    axis, periodic = experiment.axis, experiment.boundary == "periodic"
    connected, sw = flowing_pores(pores, axis, periodic=periodic), invasion.sw
    count, joined_sw = int(invasion.is_resolved.sum()), 1.0
    for step in tracked(range(count), "Following the water's paths", progress):
        if joined_sw - sw[step] >= SW_BETWEEN_CHECKS:
            water = connected & ~invasion.invaded(step)
            flowing = flowing_pores(water, axis, periodic=periodic)
            joined = _least_share(_layer_counts(flowing, axis), _layer_counts(water, axis))
            if joined < 1 - MOST_WATER_CUT_OFF:
                break
            joined_sw = sw[step]
    return int(np.count_nonzero(sw[:count] >= joined_sw))


def _between(column: FloatArray, sw: FloatArray) -> FloatArray:
    """Fill the gaps between known values, linearly in saturation."""
    known = np.isfinite(column)
    return np.interp(-sw, -sw[known], column[known], left=np.nan, right=np.nan)


def _least_share(part: FloatArray, whole: FloatArray) -> float:
    """The least share that `part` has of `whole` in any stretch of the sample.

    Both are counts by layer. A stretch that has none of the whole has a share of 0.
    """
    stretch = np.ones(max(1, len(whole) // STRETCHES))
    parts, wholes = (np.convolve(counts, stretch, "valid") for counts in (part, whole))
    return float((parts / np.maximum(wholes, 1)).min())


def _layer_counts(mask: Mask, axis: int) -> FloatArray:
    return np.array([np.count_nonzero(layer) for layer in np.moveaxis(mask, axis, 0)], dtype=float)
