"""Primary drainage by the morphology of the pores: the invading fluid is where its balls can go.

At each pressure the fluid fills what a ball of one radius covers as it moves in from the inlet. The
wetting fluid is never trapped, since it leaves through films. Sizes are in voxels.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rockct.pores.balls import (
    Cover,
    Face,
    Whole,
    centres_reached,
    covered_counts,
    first_to_cross,
    radius_ladder,
    squared_clearance,
)
from rockct.progress import Progress, no_progress, tracked
from rockct.volume import FloatArray, Mask

Inlet = Literal["first", "last", "all"]

RADIUS_RATIO = 1.01
"""The least ratio of the radii of two steps. Below seven voxels, every radius of the grid is a
step."""
RESOLVED_RADIUS = 2.0
"""Balls of fewer voxels in radius are crosses and cubes, and blur decides whether a throat is
open."""
STEEP_WINDOW_RATIO = 1.2
"""A laboratory's curve is noisy, so its slope is taken between pressures in this ratio."""
PLACES_IN_HALF_WINDOW = 20
"""The window moves in steps this fine, which are under half a per cent of the pressure."""
TIED_WITH_STEEPEST = 0.999
"""Along one straight piece of a curve all windows are as steep but for rounding, and the middle one
is taken."""


@dataclass(frozen=True, eq=False)
class Invasion:
    """The course of a drainage, with one value for each step as the radius falls.

    Nothing has entered at the first step. `sw` is the wetting fluid's share of all the pores.
    `steps_full` counts, for each voxel, the steps at which the invading fluid is in it.
    """

    radii: FloatArray
    sw: FloatArray
    steps_full: Whole

    @property
    def is_resolved(self) -> Mask:
        return self.radii >= RESOLVED_RADIUS

    def invaded(self, step: int) -> Mask:
        """The voxels that the invading fluid holds at this step."""
        return self.steps_full >= len(self.radii) - step

    def breakthrough(self, axis: int) -> int | None:
        """The first step at which the invading fluid joins the two ends of the axis."""
        return first_to_cross(self.steps_full, range(len(self.radii), 0, -1), axis)


def inlet_faces(axis: int, inlet: Inlet) -> list[Face]:
    """The faces of the image through which the fluid enters."""
    if inlet == "all":
        return [(each, layer) for each in range(3) for layer in (0, -1)]
    return [(axis, 0 if inlet == "first" else -1)]


def invade(pores: Mask, inlets: list[Face], progress: Progress = no_progress) -> Invasion:
    """Drain an image with ever smaller balls, which gives its capillary curve.

    The image must have both pore and solid.
    """
    clearance = squared_clearance(pores)
    largest = max(int(clearance.take(layer, axis).max()) for axis, layer in inlets)
    ladder = radius_ladder(largest, RADIUS_RATIO)
    cover, counts = Cover(pores.shape, ladder[0]), []
    steps_full: Whole = np.zeros(pores.shape, dtype=np.min_scalar_type(len(ladder)))
    reached = centres_reached(clearance, ladder, inlets)
    for step, squared in enumerate(tracked(ladder, "Draining", progress)):
        centres = next(reached)
        cover.add(centres, squared)
        counts.append(cover.count())
        if centres.size:
            cover.mark(steps_full, len(ladder) - step)
    return Invasion(np.sqrt(ladder), 1 - np.array(counts) / np.count_nonzero(pores), steps_full)


@dataclass(frozen=True, eq=False)
class SizeShares:
    """Shares of the pore volume, by falling radius.

    `in_wider_pores` is what balls of that radius fill if they need no way in, and
    `behind_wider_throats` what they fill from the inlet.
    """

    radii: FloatArray
    in_wider_pores: FloatArray
    behind_wider_throats: FloatArray

    @property
    def mean_pore_radius(self) -> float:
        return float(np.diff(self.in_wider_pores) @ self.radii[1:])


def size_shares(pores: Mask, invasion: Invasion) -> SizeShares:
    """Measure how the pore volume is shared among the sizes of its pores and of its throats."""
    clearance = squared_clearance(pores)
    ladder = radius_ladder(int(clearance.max()), RADIUS_RATIO)
    return SizeShares(
        np.sqrt(ladder),
        np.array(covered_counts(clearance, ladder)) / np.count_nonzero(pores),
        np.pad(1 - invasion.sw, (len(ladder) - len(invasion.sw), 0)),
    )


def steps_apart(sw: FloatArray, least_fall: float, also: Iterable[int] = ()) -> list[int]:
    """Steps between which saturation falls by at least so much, and those that `also` stand for.

    Each is the first with its saturation, and in each some fluid has entered.
    """
    steps, needed, last = [], {sw[step] for step in also}, sw[0]
    for step, now in enumerate(sw):
        if now < last and (last - now >= least_fall or now in needed):
            steps.append(step)
            last = now
    return steps


def pressure_at(invaded: float, pc: FloatArray, sw: FloatArray) -> float | None:
    """Where a curve of rising pressure first has this share invaded; None if it does not span it.

    Between two points, saturation is taken as linear in the logarithm of pressure.
    """
    after = int(np.argmax(1 - sw >= invaded))
    if not after:
        return None
    around = slice(after - 1, after + 1)
    return float(np.exp(np.interp(invaded, 1 - sw[around], np.log(pc[around]))))


def steepest_pressure(pc: FloatArray, sw: FloatArray) -> float:
    """Estimate a plug's entry pressure: the middle of the 20 % of pressure in which most enters."""
    log_pc, half = np.log(pc), np.log(STEEP_WINDOW_RATIO) / 2
    places = np.arange(log_pc[0], log_pc[-1], half / PLACES_IN_HALF_WINDOW)
    falls = np.interp(places - half, log_pc, sw) - np.interp(places + half, log_pc, sw)
    return float(np.exp(np.median(places[falls >= TIED_WITH_STEEPEST * falls.max()])))
