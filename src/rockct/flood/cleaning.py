"""Plugging and dissolution: how the porosity after cleaning differs from that at the start."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage, stats

from rockct.errors import InputError
from rockct.flood.pairs import WEAK_CONTRAST_HU
from rockct.flood.saturation import Averages, Estimate, block_means, slice_means
from rockct.flood.steadying import Steadied
from rockct.flood.study import Study, axial_section
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray

Verdict = Literal["plugging", "dissolution", "plugging and dissolution", "no significant change"]
FALSE_ALARMS = 0.01
"""The chance that noise alone makes a zone somewhere in an unchanged plug."""
ZONE_MM = 6.0
"""The profile is averaged over this length before it is judged."""
LEAST_CHANGE = 0.002
"""Registration and interpolation alone can change a porosity by this much."""
MISPLACED_SLICES = 0.5
"""A remounted plug may lie this far from where it was found, which makes layers look changed."""
LEAST_GRAIN_CONTRAST_HU = 500.0
"""Between grains and fill. With less, hardening and the kind of deposit decide the sign."""
GRAIN_ERROR = 0.25
"""Of a change seen with one fill: what came or went need not read as the plug's mean grain does."""
REMOUNTED_MM = 0.5
"""A plug that lay farther than this from where it was had been taken out of its holder."""


@dataclass(frozen=True)
class Zone:
    """A stretch of the plug whose porosity has changed significantly, in mm from the inlet."""

    verdict: Verdict
    from_mm: float
    to_mm: float
    change: float
    error: float


@dataclass(frozen=True, eq=False)
class PorosityChange:
    """Porosity after cleaning less that at the start. Errors are 95 % half-widths."""

    mean: float
    error: float
    verdict: Verdict
    zones: list[Zone]
    profile: Estimate
    """By slice, with its noise."""
    section: FloatArray
    """[slice, column], in a slab through the axis."""
    references: str
    """The fills that were compared, as in "dry" or "dry and water"."""


def porosity_change(
    study: Study,
    before: Mapping[str, Steadied],
    after: Mapping[str, Steadied],
    positions_mm: FloatArray,
    porosity_error: float,
) -> tuple[PorosityChange, Estimate]:
    """Compare the scans after cleaning with the references of the same fills. Also gives the map.

    With two fills the porosity is measured again. With one, what the plug has gained or lost is
    taken to read like its grains. `porosity_error` is that of the first porosity, as a share.
    """
    weights = _porosity_per_hu(study, list(after))
    used, slices = study.plug.used, study.plug.slices
    variance = sum(
        w**2 * (1 / before[n].repeats + 1 / after[n].repeats) for n, w in weights.items()
    )

    def change(means: Mapping[str, FloatArray], first: Averages) -> Estimate:
        value = sum(weight * (means[n] - first.means[n]) for n, weight in weights.items())
        return Estimate(np.asarray(value), first.noise_hu * float(np.sqrt(variance)))

    def in_blocks(side: int) -> Estimate:
        means = {name: block_means(after[name].voxels, used, side)[0] for name in weights}
        return change(means, study.in_blocks(side))

    profile = change({n: slice_means(after[n].voxels, used)[slices] for n in weights}, study.slices)
    is_known = np.isfinite(profile.value)
    if not is_known.any():
        raise InputError("The scans after cleaning do not overlap the plug. Check their positions.")
    drift = [w * scans[n].doubt_hu for n, w in weights.items() for scans in (before, after)]
    common = float(np.linalg.norm([*drift, LEAST_CHANGE]))
    gain = float(np.hypot(porosity_error, GRAIN_ERROR if len(weights) == 1 else 0))
    mean = float(np.average(profile.value[is_known], weights=study.plug.area_px[slices][is_known]))
    noise = SD_IN_95_PERCENT * float(np.linalg.norm(profile.sd[is_known])) / is_known.sum()

    misplaced = np.zeros(len(slices))
    moves = [state.movement for scans in after.values() for state in scans.states]
    has_moved = any(move.distance_mm > REMOUNTED_MM for move in moves)
    if has_moved and len(slices) > 1:
        first = np.asarray(sum(w * study.slices.means[n] for n, w in weights.items()))
        misplaced = MISPLACED_SLICES * np.nan_to_num(np.gradient(first))
    zones = _zones(profile, positions_mm, common, misplaced, gain)
    # An error of scale cannot make a change out of none, so it has no part in the verdict.
    found = {zone.verdict for zone in zones}
    if abs(mean) > np.hypot(noise, common):
        found.add(_named(mean))
    verdict = _overall(found)

    blocks = in_blocks(study.picture_px).value[slices]
    section = axial_section(blocks, np.isfinite(blocks).astype(float))
    error = float(np.linalg.norm([noise, common, gain * mean]))
    result = PorosityChange(mean, error, verdict, zones, profile, section, " and ".join(weights))
    return result, in_blocks(study.block_px)


def _porosity_per_hu(study: Study, fills: list[str]) -> dict[str, float]:
    """What a change of 1 HU in each fill's scan means for porosity."""
    porosity = study.mean_porosity
    lightest, densest = (pick(fills, key=lambda n: study.means_hu[n]) for pick in (min, max))
    difference_hu = study.difference_hu((densest, lightest))
    if difference_hu > WEAK_CONTRAST_HU * porosity:
        return {lightest: -porosity / difference_hu, densest: porosity / difference_hu}
    if (fill_hu := study.pairing.fills_hu.get(lightest)) is None:
        raise InputError(
            f"Comparing the {lightest} scan after cleaning needs {lightest}_hu under [fluids]."
        )
    grain_over_fill_hu = (study.means_hu[lightest] - fill_hu) / (1 - porosity)
    if grain_over_fill_hu < LEAST_GRAIN_CONTRAST_HU:
        raise InputError(
            f"The {lightest} reads too much like the grains to show a change in porosity. "
            "Give a dry scan under both [references] and [cleaned]."
        )
    return {lightest: -1 / grain_over_fill_hu}


def _zones(
    profile: Estimate, positions_mm: FloatArray, common: float, misplaced: FloatArray, gain: float
) -> list[Zone]:
    """The stretches whose change exceeds what noise, drift and misplacement could make."""
    is_known = np.isfinite(profile.value)
    step_mm = float(np.ptp(positions_mm)) / max(1, len(positions_mm) - 1)
    width = min(len(positions_mm), max(1, round(ZONE_MM / (step_mm or ZONE_MM))))

    def summed(values: FloatArray) -> FloatArray:
        return np.convolve(np.where(is_known, values, 0), np.ones(width), "same")

    counts = np.maximum(summed(np.ones(len(is_known))), 1)
    smooth, sd = summed(profile.value) / counts, np.sqrt(summed(profile.sd**2)) / counts
    sds = stats.norm.isf(FALSE_ALARMS / 2 / is_known.sum())
    limit = np.sqrt((sds * sd) ** 2 + common**2 + (summed(misplaced) / counts) ** 2)
    zones = []
    for sign in (-1, 1):
        labels, _ = ndimage.label(is_known & (sign * smooth > limit))
        for (smeared,) in ndimage.find_objects(labels):
            # Averaging spreads a sharp change into the slices beside it.
            is_own = sign * (profile.value[smeared] - smooth[smeared] / 2) > 0
            if not is_own.any():
                continue
            own = smeared.start + np.flatnonzero(is_own)
            part = slice(own[0], own[-1] + 1)
            mean = float(profile.value[part].mean())
            noise = SD_IN_95_PERCENT * np.linalg.norm(profile.sd[part]) / (part.stop - part.start)
            error = float(np.linalg.norm([noise, common, gain * mean]))
            from_mm, to_mm = positions_mm[[part.start, part.stop - 1]].tolist()
            zones.append(Zone(_named(sign), from_mm, to_mm, mean, error))
    return sorted(zones, key=lambda zone: zone.from_mm)


def _overall(found: set[Verdict]) -> Verdict:
    if len(found) > 1:
        return "plugging and dissolution"
    return next(iter(found), "no significant change")


def _named(change: float) -> Verdict:
    return "plugging" if change < 0 else "dissolution"
