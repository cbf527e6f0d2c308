"""Fit the two beams to the rods, and hardening and scatter to the core's cup and its shadow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rockct.static.hardening.beams import TIN_LIMITS_MM
from rockct.static.hardening.cupping import cup_gauge
from rockct.static.hardening.model import HardeningModel
from rockct.static.hardening.shape import (
    CUP_TOLERANCE,
    LEAST_CUP_HU,
    LEAST_STRENGTH,
    CoarseSlice,
    Cup,
    Shape,
    first_look,
    light_and_dense,
    median_ratio,
)
from rockct.static.hardening.spectrum import FILTER_LIMITS_MM, Beam, as_mixture
from rockct.static.materials import Material
from rockct.units import AIR_HU
from rockct.volume import FloatArray

Limit = Literal["filter", "strength", "scatter"]

STEPS, HALVINGS = 6, 3
"""The most steps of one fit, and how often a step that fits worse is tried at half its length."""
SLOPES_KEPT_WITHIN = 0.25
"""The slopes cost four trials, so they are kept until a value has moved this far."""
NUDGE, LONGEST_STEP = 0.03, 0.4
"""A slope is taken over the first, and a smaller step ends the fit. No step exceeds the second."""
ROD_TOLERANCE = 0.01
"""How well the model can be expected to give quartz's reading over water's."""
WATER_TOLERANCE_HU, SHADOW_TOLERANCE_HU = 10.0, 3.0
"""Water may read a little off on any scanner, but by the same amount beside every bed."""
FILTER_TOLERANCE = 0.2
"""One tube has one filter, so the logarithms of the two fitted ones should differ by no more."""
MOST_STRENGTH = 1.25
"""A broader spectrum than the model's cups an image more than the model does."""
SCATTER_UNIT, MOST_SCATTER = 0.02, 0.05
"""The fit moves scatter in units of the first. Past the second, a thick core is all but opaque."""
HIGH_OVER_LOW_KV = (1.1, 3.0)
"""The limits of a fitted higher voltage. Two beams that are more alike are not two energies."""
GOOD_MISFIT, HOPELESS_MISFIT = 0.7, 3.0
"""In tolerances: what a right model leaves, and what leaves no doubt that it is wrong."""
MOST_EXPLAINED_MISFIT = (GOOD_MISFIT + HOPELESS_MISFIT) / 2
"""Beyond this the model is more likely wrong than right, and the user is told."""
DISTRUST_AT_LIMIT = 0.5
"""The least distrust of a fit that would have gone further."""
BEAM_VALUES, STRENGTH_VALUE, SCATTER_VALUE = slice(0, 2), 2, 3
"""Places in the vector that `_Fitter` moves."""


@dataclass(frozen=True, eq=False)
class HardeningFit:
    """A model of beam hardening, and how well it fits.

    Its strength is 0 unless the core is cupped.
    """

    model: HardeningModel
    strength_sd: float
    shape: Shape
    cup_hu: float = np.nan
    """The cup's usual depth, as the mean of the two energies; negative for a dome."""
    limits: tuple[Limit, ...] = ()
    """What the fit would have taken further than any scanner goes."""
    misfit: float = 0.0
    """The root mean square of what the model leaves unexplained, in tolerances."""
    pattern_sd: float = 0.0
    """What the rock's own pattern may add to the strength, in every slice alike."""

    @property
    def is_measured(self) -> bool:
        return self.shape != "unmeasured"

    @property
    def explains_scan(self) -> bool:
        return self.shape != "domed" and self.misfit < MOST_EXPLAINED_MISFIT

    @property
    def distrust(self) -> float:
        """From 0, where the model explains the scan, to 1, where something else shaped it."""
        if self.shape == "domed":
            return 1.0
        by_misfit = float(np.interp(self.misfit, (GOOD_MISFIT, HOPELESS_MISFIT), (0, 1)))
        return max(by_misfit, DISTRUST_AT_LIMIT) if self.limits else by_misfit


def fit_hardening(
    start: HardeningModel,
    slices: Sequence[CoarseSlice],
    rods: Sequence[Material],
    rod_hu: FloatArray,
    *,
    knows_kv: bool,
) -> HardeningFit:
    """Fit the beams, the strength of hardening and the scatter to some slices of a core.

    `rod_hu` is what the rods read in these slices, indexed [slice, rod, energy].
    """
    mixtures = as_mixture(rods)
    flat = replace(start, strength=0.0)
    cups = [
        Cup(each, gauge, hu)
        for each, hu in zip(slices, rod_hu, strict=True)
        if np.isfinite(hu).all()
        and (gauge := cup_gauge(each.matter[1], each.shares[0], each.outline))
    ]
    if not cups:
        return HardeningFit(flat, np.inf, "unmeasured")
    cups.sort(key=lambda cup: cup.mass)
    cup_hu = float(np.median([cup.seen_hu.mean() for cup in cups]))
    look = first_look(cups, flat)
    if look.shape != "cupped":
        return HardeningFit(
            flat,
            look.strength_sd,
            look.shape,
            cup_hu,
            misfit=look.misfit,
            pattern_sd=look.pattern_sd,
        )

    halves = light_and_dense(cups)
    fitter = _Fitter([half[len(half) // 2] for half in halves], mixtures, knows_kv)
    rough = fitter.fit(replace(start, strength=min(look.strength, 1.0)), np.zeros(len(halves)))
    # Each half's one slice is fitted again, with its readings moved so that it stands for all.
    left = {cup: cup.unexplained(rough.model) for cup in cups}
    moved = [
        np.median([left[cup] for cup in half], axis=0) - left[half[len(half) // 2]]
        for half in halves
    ]
    _, strength_sd = median_ratio(
        np.array([left[cup][0].sum() for cup in cups]), np.array([cup.full_hu for cup in cups])
    )
    found = fitter.fit(rough.model, np.array(moved))
    if not all(cup.is_settled for cup in fitter.cups):
        return HardeningFit(flat, strength_sd, "unmeasured", cup_hu)
    return replace(found, strength_sd=strength_sd, cup_hu=cup_hu, pattern_sd=look.pattern_sd)


class _Fitter:
    """Finds the beams, strength and scatter that best explain a light and a dense slice.

    The vector that it moves holds four values: the logarithm of the low beam's filter in mm, the
    logarithm of one number for the high beam (see `_model`), the strength, and the scatter in
    `SCATTER_UNIT`.
    """

    def __init__(self, cups: Sequence[Cup], mixtures: FloatArray, knows_kv: bool) -> None:
        self.cups, self.mixtures, self.knows_kv = cups, mixtures, knows_kv
        self._slopes: FloatArray | None = None
        self._slopes_at = np.zeros(0)

    def fit(self, start: HardeningModel, moved_hu: FloatArray) -> HardeningFit:
        """Take Gauss-Newton steps from `start`. `moved_hu` is added to each slice's misfit."""
        low, high = start.beams
        second, second_limits = high.filter_mm, FILTER_LIMITS_MM
        if not self.knows_kv:
            least_ratio, most_ratio = HIGH_OVER_LOW_KV
            second, second_limits = high.kv, (least_ratio * low.kv, most_ratio * low.kv)
        elif high.tin_mm:
            second, second_limits = high.tin_mm, TIN_LIMITS_MM
        values = np.r_[
            np.log([low.filter_mm, second]), start.strength, start.scatter / SCATTER_UNIT
        ]
        least, most = np.c_[
            np.log(FILTER_LIMITS_MM),
            np.log(second_limits),
            (LEAST_STRENGTH, MOST_STRENGTH),
            (0, MOST_SCATTER / SCATTER_UNIT),
        ]
        now = self._misfit(self._model(start, values), moved_hu)
        for _ in range(STEPS):
            if self._slopes is None or np.abs(values - self._slopes_at).max() > SLOPES_KEPT_WITHIN:
                nudged = (self._model(start, values + by) for by in NUDGE * np.eye(len(values)))
                changes = np.array([self._misfit(each, moved_hu) - now for each in nudged])
                self._slopes, self._slopes_at = changes.T / NUDGE, values
            step = _bounded_step(self._slopes, now, least - values, most - values)
            step /= max(1, np.abs(step).max() / LONGEST_STEP)
            for _ in range(HALVINGS):
                then = self._misfit(self._model(start, values + step), moved_hu)
                if then @ then <= now @ now or np.abs(step).max() < NUDGE:
                    values, now = values + step, then
                    break
                step /= 2
            else:
                break
            if np.abs(step).max() < NUDGE:
                break
        at_least, at_most = values < least + NUDGE, values > most - NUDGE
        reached: dict[Limit, bool] = {
            "filter": bool((at_least | at_most)[BEAM_VALUES].any()),
            "strength": at_most[STRENGTH_VALUE],
            "scatter": at_most[SCATTER_VALUE],
        }
        return HardeningFit(
            self._model(start, values),
            np.nan,
            "cupped",
            limits=tuple(name for name, is_reached in reached.items() if is_reached),
            misfit=float(np.sqrt(np.mean(now**2))),
        )

    def _model(self, start: HardeningModel, values: FloatArray) -> HardeningModel:
        """The model that a vector of values stands for.

        The second value is the higher voltage if that is a guess, and else its tin or its filter.
        """
        (low, high), (filter_mm, second) = start.beams, np.exp(values[BEAM_VALUES])
        if not self.knows_kv:
            high = Beam(second, filter_mm)
        else:
            high = Beam(high.kv, filter_mm, second) if high.tin_mm else Beam(high.kv, second)
        strength, scatter = np.maximum(values[[STRENGTH_VALUE, SCATTER_VALUE]], 0).tolist()
        beams = (Beam(low.kv, filter_mm), high)
        return replace(start, beams=beams, strength=strength, scatter=SCATTER_UNIT * scatter)

    def _misfit(self, model: HardeningModel, moved_hu: FloatArray) -> FloatArray:
        """What a model leaves unexplained, in tolerances.

        A right model flattens the cups, gives quartz its reading and water 0 HU, leaves the rods
        the same beside light and dense rock, and has one filter at both voltages.
        """
        left_hu = np.array(
            [cup.unexplained(model) + by for cup, by in zip(self.cups, moved_hu, strict=True)]
        )
        seen_hu = np.abs([cup.seen_hu for cup in self.cups]).mean(axis=0)
        cups = left_hu[:, 0] / (CUP_TOLERANCE * seen_hu + LEAST_CUP_HU)
        water, quartz = np.linalg.lstsq(self.mixtures, left_hu[:, 1:].mean(axis=0) - AIR_HU)[0]
        rods = (quartz / water - [beam.thin_quartz for beam in model.beams]) / ROD_TOLERANCE
        level = (water + AIR_HU) / WATER_TOLERANCE_HU
        shadow = (left_hu[-1, 1:] - left_hu[0, 1:]).mean(axis=0) / SHADOW_TOLERANCE_HU
        low, high = model.beams
        filters = np.log(low.filter_mm / high.filter_mm) / FILTER_TOLERANCE
        return np.asarray(np.r_[cups.ravel(), rods, level, shadow, filters])


def _bounded_step(
    slopes: FloatArray, misfit: FloatArray, least: FloatArray, most: FloatArray
) -> FloatArray:
    """The Gauss-Newton step, with whatever would cross its limit held there."""
    step, free = np.zeros(len(least)), np.ones(len(least), dtype=bool)
    while free.any():
        step[free] = np.linalg.lstsq(slopes[:, free], -misfit - slopes[:, ~free] @ step[~free])[0]
        beyond = (step < least) | (step > most)
        if not beyond.any():
            break
        step, free = np.clip(step, least, most), free & ~beyond
    return step
