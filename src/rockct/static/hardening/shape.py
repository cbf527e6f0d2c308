"""Tell whether a core is cupped, flat or domed, before any model is fitted to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rockct.geometry.noise import robust_sd_about_zero
from rockct.static.hardening.cupping import CupGauge
from rockct.static.hardening.model import HardeningModel, SliceError
from rockct.units import AIR_HU
from rockct.volume import FloatArray

Shape = Literal["cupped", "flat", "domed", "unmeasured"]

CUP_TOLERANCE, LEAST_CUP_HU = 0.05, 2.0
"""How well the model can be expected to give a cup's depth: a share of it, and this much more."""
LEAST_STRENGTH, MOST_STRENGTH_SD = 0.03, 0.25
"""A weaker cup than the first counts as flat, and a vaguer one than the second as unmeasured."""
CUP_SDS, DOME_SDS = 2.0, 3.0
"""How far each must stand out of the rock's own pattern. A cup is expected, and a dome is not."""
LEAST_FOR_SCATTER = 4
"""Fewer slices may agree by chance, so their scatter is not taken for their error."""


class MedianRatio(NamedTuple):
    """A median over slices, and its standard error."""

    ratio: float
    sd: float


class FirstLook(NamedTuple):
    """The shape of a core, as judged without a fit.

    `strength` is the cup as a share of sandstone's in a full beam.
    """

    shape: Shape
    strength: float
    strength_sd: float
    pattern_sd: float
    """What the rock's own pattern may add to the strength."""
    misfit: float = 0.0
    """For a core that is flat on the whole: how far it is from flat in its parts, in tolerances."""


@dataclass(frozen=True, eq=False)
class CoarseSlice:
    """One slice on the coarse grid.

    `matter` is indexed [energy, y, x], and `shares` [region, y, x]: the core, then the rods.
    """

    matter: FloatArray
    shares: FloatArray
    outline: FloatArray

    def means(self, images: FloatArray) -> FloatArray:
        """Each region's mean of some images, as [region, energy]; NaN for an absent rod."""
        sizes = self.shares.sum(axis=(1, 2))[:, np.newaxis]
        sums = np.tensordot(self.shares, images, axes=([1, 2], [1, 2]))
        return np.asarray(sums / np.where(sizes > 0, sizes, np.nan))


class Cup:
    """One slice's cup and rods, as they read and as a model would leave them."""

    def __init__(self, coarse: CoarseSlice, gauge: CupGauge, rod_hu: FloatArray) -> None:
        self._coarse, self._weights, self._rod_hu = coarse, gauge.depth, rod_hu
        self._error: SliceError | None = None
        self.mass = float(np.sum(coarse.matter[0] * coarse.outline))
        self.seen_hu = np.tensordot(-AIR_HU * coarse.matter, gauge.depth)
        self.controls_hu = np.tensordot(gauge.controls, -AIR_HU * coarse.matter.sum(axis=0))

    @property
    def full_hu(self) -> float:
        """Both energies' cups together at a strength of 1, under the last model tried."""
        assert self._error
        return float(np.tensordot(self._error.full_hardening_hu, self._weights).sum())

    @property
    def is_settled(self) -> bool:
        return self._error is not None and self._error.is_settled

    def as_quartz_hu(self, flat: HardeningModel) -> float:
        """What `full_hu` would be if all in the slice were quartz, which needs no fit."""
        low, high = flat.beams
        matter = np.multiply.outer([low.thin_quartz / high.thin_quartz, 1], self._coarse.matter[1])
        return float(np.tensordot(flat.error(matter).full_hardening_hu, self._weights).sum())

    def unexplained(self, model: HardeningModel) -> FloatArray:
        """The cup's depth and then each rod, corrected by the model, in HU: [region, energy]."""
        self._error = error = model.error(self._coarse.matter, self._error)
        cup_hu = self.seen_hu - np.tensordot(error.total_hu, self._weights)
        rod_errors = np.nan_to_num(self._coarse.means(error.total_hu)[1:])
        return np.vstack([cup_hu, self._rod_hu - rod_errors])


def first_look(cups: Sequence[Cup], flat: HardeningModel) -> FirstLook:
    """Tell whether the core is cupped, flat or domed, and how strongly.

    `cups` come in order of mass, and `flat` has the beams and a strength of 0.
    """
    full_hu = np.array([cup.as_quartz_hu(flat) for cup in cups])
    strength, strength_sd = median_ratio(np.array([cup.seen_hu.sum() for cup in cups]), full_hu)
    # What runs the core's length is the same in every slice, so their agreement does not show it.
    by_control_hu = np.array([cup.controls_hu for cup in cups]).T
    controls = [median_ratio(each, full_hu).ratio for each in by_control_hu]
    doubt = float(np.sqrt(np.mean(np.square(controls))))
    least = max(LEAST_STRENGTH, CUP_SDS * strength_sd, CUP_SDS * doubt)
    is_clear = doubt < MOST_STRENGTH_SD * max(1, abs(strength))
    if is_clear and strength >= least:
        return FirstLook("cupped", strength, strength_sd, doubt)
    if is_clear and -strength >= max(least, DOME_SDS * doubt):
        return FirstLook("domed", strength, strength_sd, doubt)
    if max(doubt, strength_sd, abs(strength)) >= MOST_STRENGTH_SD:
        return FirstLook("unmeasured", strength, strength_sd, doubt)
    # A dome may cancel the cup on average, but not in every rock and at both energies.
    left_hu = [np.median([cup.seen_hu for cup in half], axis=0) for half in light_and_dense(cups)]
    tolerance_hu = max(CUP_TOLERANCE, least) * np.abs(full_hu).mean() / 2 + LEAST_CUP_HU
    misfit = float(np.sqrt(np.mean(np.square(left_hu))) / tolerance_hu)
    return FirstLook("flat", strength, strength_sd, doubt, misfit)


def light_and_dense(cups: Sequence[Cup]) -> list[Sequence[Cup]]:
    """The two halves of cups in order of mass; one if there is only one cup."""
    return [half for half in (cups[: len(cups) // 2], cups[len(cups) // 2 :]) if half]


def median_ratio(seen_hu: FloatArray, full_hu: FloatArray) -> MedianRatio:
    """The median ratio over the slices that would show a cup, and its standard error.

    The slices come in order of density, so neighbours differ by noise and not by their rock.
    """
    shows_cup = full_hu > LEAST_CUP_HU
    if not shows_cup.any():
        return MedianRatio(0.0, np.inf)
    ratios = seen_hu[shows_cup] / full_hu[shows_cup]
    sd = LEAST_CUP_HU / float(np.mean(full_hu[shows_cup]))
    if len(ratios) >= LEAST_FOR_SCATTER:
        sd = robust_sd_about_zero(np.diff(ratios)) / np.sqrt(2)
    return MedianRatio(float(np.median(ratios)), float(sd * np.sqrt(np.pi / 2 / len(ratios))))
