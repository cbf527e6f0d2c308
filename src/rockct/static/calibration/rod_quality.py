"""Reject the slices in which a rod cannot be trusted, and smooth the rest along the core."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.noise import robust_sd
from rockct.static.flags import Flag
from rockct.static.readings import RodReadings
from rockct.units import AIR_HU
from rockct.volume import FloatArray, IntArray, Mask, usual_step_mm

CLAMP_HU = 150.0
"""A rise of this much around a rod is a millimetre or so of plastic."""
TREND_MM = 80.0
"""More than twice a clamp's length, so that a running median passes over one."""
LOCAL_LIMIT, OVERALL_LIMIT = 0.025, 0.08
"""Of the rod's contrast with air. The core's shadow alone moves a rod by a percent or so."""
SHADOW_LIMIT = 0.3
"""Likewise. With scatter, limestone in a barrel darkens a rod by up to a fifth."""
UNEVEN_SHADOW = 4.0
"""The rod nearest the core may be darkened this many times as much as the farthest."""
SHADOW_GROUPS = 12
"""The core's range of CT numbers is cut into this many kinds of rock, each with its shadow."""
EMPTY_HU = AIR_HU + 100
"""A region that reads less holds air, as beyond a rod's end."""
UNEVEN_FACTOR, UNEVEN_MARGIN_HU = 2.5, 10.0
"""Scatter this far above a rod's usual is a bubble, an edge or a streak, and not noise."""
STEADY_SDS = 5.0
"""Noise alone hardly ever moves a reading by this many standard deviations."""
ROUNDING_MM = 1e-6
"""Keeps a slice at the very end of the smoothing window inside it."""


@dataclass(frozen=True, eq=False)
class RodValues:
    """The CT numbers to calibrate on, indexed [slice, rod], and each slice's flags."""

    high_hu: FloatArray
    low_hu: FloatArray
    flags: IntArray
    used: Mask
    """Whether a slice's own reading counts."""
    averaged: FloatArray
    """The number of readings in each value."""


def screen_and_smooth(
    rods: RodReadings,
    positions_mm: FloatArray,
    has_core: Mask,
    smoothing_mm: float,
    core_hu: FloatArray | None = None,
) -> RodValues:
    """Average each rod over a window `smoothing_mm` long, which also bridges rejected slices.

    With no smoothing, a slice has only its own readings, and none if they were rejected. Slices
    without core are never used: the beam is softer there, and the rods read higher.

    Given the core's CT numbers at low energy, a deep shadow that it casts on the rods is no fault:
    it is taken out before the rods are judged and averaged, and put back after.
    """
    high_hu, low_hu = rods.high_hu.copy(), rods.low_hu.copy()
    flags = np.zeros(len(positions_mm), dtype=np.int64)
    used, averaged = np.zeros(high_hu.shape, dtype=bool), np.ones(high_hu.shape)
    trend_slices = round(TREND_MM / usual_step_mm(positions_mm)) | 1
    seen = has_core[:, np.newaxis] & (high_hu > EMPTY_HU) & np.isfinite(low_hu)
    shadow_hu: FloatArray = np.zeros((2, *high_hu.shape))
    if core_hu is not None:
        shadow_hu = _shadow(np.array([high_hu, low_hu]), seen, core_hu)
    high_hu, low_hu = np.array([high_hu, low_hu]) - shadow_hu
    for rod in range(high_hu.shape[1]):
        high, low = high_hu[:, rod], low_hu[:, rod]
        present = seen[:, rod]
        clamped = _above_usual(rods.collar_hu[:, rod], present, factor=1, margin_hu=CLAMP_HU)
        good = present & ~clamped
        good &= ~_above_usual(
            rods.sd_hu[:, rod], good, factor=UNEVEN_FACTOR, margin_hu=UNEVEN_MARGIN_HU
        )
        good = _steady(high, good, trend_slices) & _steady(low, good, trend_slices)
        flags[clamped] |= Flag.CLAMP
        flags[has_core & ~good & ~clamped] |= Flag.BAD_ROD
        used[:, rod] = good
        for values in (high, low):
            values[:], averaged[:, rod] = _smoothed(values, good, positions_mm, smoothing_mm)
    high_hu, low_hu = np.array([high_hu, low_hu]) + shadow_hu
    return RodValues(high_hu, low_hu, flags, used, averaged)


def _shadow(rod_hu: FloatArray, seen: Mask, core_hu: FloatArray) -> FloatArray:
    """How the rods follow the core's CT number, indexed [energy, slice, rod] as `rod_hu` is.

    A shadow darkens every rod, and deepens with the core's density. What moves one rod alone is
    that rod's fault, and a shadow too faint to reject a rod for is left to the smoothing.
    """
    none = np.zeros(rod_hu.shape)
    rows = np.flatnonzero(seen.all(axis=1) & np.isfinite(core_hu))
    if len(rows) < 2:
        return none
    # Groups of like rock, so that a thin dense bed has one of its own.
    edges = np.linspace(core_hu[rows].min(), core_hu[rows].max(), SHADOW_GROUPS + 1)[1:-1]
    group_of = np.digitize(core_hu[rows], edges)
    groups = [rows[group_of == group] for group in np.unique(group_of)]
    core_levels = [np.median(core_hu[group]) for group in groups]
    levels = np.array([np.median(rod_hu[:, group], axis=1) for group in groups])
    # A constant casts no doubt on the others' shadow.
    varies = np.ptp(rod_hu[1, rows], axis=0) > 0
    darkening = 1 - (levels - AIR_HU) / (levels[0] - AIR_HU)
    at_low = darkening[:, 1, varies]
    if not at_low.size:
        return none
    deepest, faintest = at_low.max(axis=1), at_low.min(axis=1)
    shaded = (deepest <= SHADOW_LIMIT) & (
        (faintest >= deepest / UNEVEN_SHADOW) | (np.abs(at_low).max(axis=1) <= LOCAL_LIMIT)
    )
    if deepest[shaded].max() <= LOCAL_LIMIT:
        return none
    at_levels = (levels - levels[0])[shaded].reshape(np.count_nonzero(shaded), -1)
    along = [np.interp(core_hu, np.array(core_levels)[shaded], each) for each in at_levels.T]
    return np.nan_to_num(along).reshape(2, -1, len(core_hu)).transpose(0, 2, 1)


def _above_usual(values: FloatArray, among: Mask, *, factor: float, margin_hu: float) -> Mask:
    known = among & np.isfinite(values)
    if not known.any():
        return known
    return known & (values > factor * float(np.median(values[known])) + margin_hu)


def _steady(values: FloatArray, among: Mask, trend_slices: int) -> Mask:
    """Those of the readings `among` that lie near both the usual one and their neighbours."""
    if not among.any():
        return among
    usual_hu = float(np.median(values[among]))
    noise_hu = robust_sd(np.diff(values[among])) / np.sqrt(2) if among.sum() > 2 else 0.0
    overall_hu, local_hu = (
        max(limit * (usual_hu - AIR_HU), STEADY_SDS * noise_hu)
        for limit in (OVERALL_LIMIT, LOCAL_LIMIT)
    )
    steady: Mask = among & (np.abs(values - usual_hu) <= overall_hu)
    kept = values[steady]
    if len(kept):
        trend = ndimage.median_filter(kept, min(trend_slices, len(kept) | 1), mode="reflect")
        steady[steady] = np.abs(kept - trend) <= local_hu
    return steady


def _smoothed(
    values: FloatArray, good: Mask, positions_mm: FloatArray, smoothing_mm: float
) -> tuple[FloatArray, FloatArray]:
    """The running mean of the good readings at every slice, and how many each mean holds."""
    if smoothing_mm == 0 or not good.any():
        return np.where(good, values, np.nan), np.ones(len(values))
    at_mm = positions_mm[good]
    half_mm = smoothing_mm / 2 + ROUNDING_MM
    first = np.searchsorted(at_mm, at_mm - half_mm, side="left")
    beyond = np.searchsorted(at_mm, at_mm + half_mm, side="right")
    sums = np.concatenate([[0], np.cumsum(values[good])])
    means = (sums[beyond] - sums[first]) / (beyond - first)
    return np.interp(positions_mm, at_mm, means), np.interp(positions_mm, at_mm, beyond - first)
