"""The capillary end effect: displaced fluid that the outlet face holds back in the plug.

Capillary pressure falls to zero at the outlet, so the saturation there stays near where it began.
Upstream the profile levels off in a plateau, which is what the rock would give in a reservoir.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.flood.schedule import entered_ml
from rockct.flood.steps import Stage, Step
from rockct.volume import FloatArray

LEAST_SLICES = 8
"""Fewer cannot show both a trend and an outlet that departs from it."""
UPSTREAM = (0.1, 0.6)
"""The part of the length that shows the plug's own trend and scatter, clear of the inlet's jet."""
OUTLET_SHARE = 0.03
"""The outlet's saturation is the mean over this share of the slices."""
LEAST_HEIGHT, HEIGHT_IN_SCATTERS = 0.08, 5.0
"""How far the outlet must stand out, absolutely and in the scatter about the upstream trend."""
UNSWEPT = 0.6
"""An outlet this far back from the upstream level toward the flood's start is held there."""
LEAST_BEND, RISE_IN_SCATTERS = 0.02, 10.0
"""A profile that rises all along must end this far above its trend, and be this smooth."""
FOOT = 0.1
"""The zone ends where the excess has fallen to this share of its height."""
LEAST_CLIMB = 0.25
"""The zone's outer half exceeds its inner by this share of the height. A layer is level."""
CLEARANCE = 1.5
"""The plateau ends this many zone lengths before the outlet, clear of the zone's tail."""
MOST_PLATEAU_SLOPE = 0.5
"""A trend that climbs, over the whole length, by more of the height than this is no plateau."""
SHORT_ZONE = 0.25
"""Upstream of a zone shorter than this share of the plug, a slope is viscous flow's own."""
LONG_ZONE = 0.45
"""The tail of a zone longer than this share reaches the inlet, and leaves no plateau."""
OTHER_ROCK = 0.1
"""An outlet whose porosity differs by this share, and from all upstream, is another rock."""
USUAL_QUANTILES = (0.05, 0.95)
"""These bound the porosity upstream, less a few odd slices."""
FLUSHED_PORE_VOLUMES = 1.5
"""After this much, an agent's own front has left the plug."""
STALLED, TRAVELLING = 0.25, 0.6
"""The pace of displacement, over its mean so far, of a flood at rest and of a moving front."""
LEAST_DISPLACED = 0.03
"""Keeps that mean pace above the noise in a stage that displaces next to nothing."""
RECENT = (0.5, 0.9)
"""The pace is taken since a scan that lies between these shares of the sweep's duration."""


@dataclass(frozen=True)
class EndEffect:
    """A zone at the outlet that holds fluid back, and the plateau before it if there is one."""

    plateau_so: float | None
    outlet_so: float
    length_mm: float


def find_end_effect(
    positions_mm: FloatArray,
    so: FloatArray,
    pore_shares: FloatArray,
    held_sign: int,
    unswept_so: float | None = None,
) -> EndEffect | None:
    """The end effect in one profile from which the front has gone, or None.

    `held_sign` is 1 to look for oil held at the outlet, and -1 for water. `pore_shares` is each
    slice's share of the pore volume. `unswept_so` is the saturation before the flood. It tells an
    end effect that slopes through the whole plug from the slope that viscous flow alone leaves.
    """
    known = np.isfinite(so)
    length_mm = float(positions_mm[-1])
    along, so, shares = positions_mm[known] / max(length_mm, 1e-9), so[known], pore_shares[known]
    upstream = (along >= UPSTREAM[0]) & (along <= UPSTREAM[1])
    if len(so) < LEAST_SLICES or np.count_nonzero(upstream) < LEAST_SLICES // 2:
        return None
    slope, intercept = np.polyfit(along[upstream], so[upstream], 1)
    excess = held_sign * (so - slope * along - intercept)
    outlet = slice(-max(1, round(OUTLET_SHARE * len(so))), None)
    level = float(so[upstream].mean())
    # Both, since a trend that happens to fall would make a level outlet seem to rise.
    above_level = held_sign * (float(so[outlet].mean()) - level)
    height = float(min(excess[outlet].mean(), above_level))
    scatter = float(np.std(excess[upstream], ddof=2))
    is_held = unswept_so is not None and above_level > UNSWEPT * abs(unswept_so - level)
    # A wide end effect tilts the upstream trend itself, so it is measured from the level.
    is_wide = is_held or (height > LEAST_BEND and _steepens(along, held_sign * so, above_level))
    prominence = above_level if is_wide else height
    if height <= scatter or prominence < max(LEAST_HEIGHT, HEIGHT_IN_SCATTERS * scatter):
        return None
    foot = int(np.flatnonzero(excess < max(FOOT * height, scatter))[-1])
    zone = excess[foot + 1 :]
    # One odd slice is the end piece's blur, and a level zone is a layer or a stalled front.
    if len(zone) < 2 or not _climbs(zone, height) or _is_other_rock(shares, foot + 1):
        return None
    zone_share = float(1 - along[foot])
    plateau = along <= max(1 - CLEARANCE * zone_share, UPSTREAM[1] / 2)
    is_short = zone_share < SHORT_ZONE and not is_wide
    is_level = is_short or (
        zone_share < LONG_ZONE and abs(slope) < MOST_PLATEAU_SLOPE * above_level
    )
    plateau_so = None
    if is_level:
        plateau_so = float(np.clip(np.average(so[plateau], weights=shares[plateau]), 0, 1))
    return EndEffect(plateau_so, float(np.clip(so[outlet].mean(), 0, 1)), zone_share * length_mm)


def _steepens(along: FloatArray, held: FloatArray, rise: float) -> bool:
    """Whether a profile rises smoothly and ever faster. Viscous flow alone rises ever slower."""
    inside = along >= UPSTREAM[0]
    curve = np.polynomial.Polynomial.fit(along[inside], held[inside], 2)
    first_slope, last_slope = curve.deriv()(np.array([np.mean(UPSTREAM), 1]))
    scatter = np.std(held[inside] - curve(along[inside]), ddof=3)
    return bool(0 < first_slope < last_slope and rise > RISE_IN_SCATTERS * scatter)


def _climbs(zone: FloatArray, height: float) -> bool:
    inner, outer = np.array_split(zone, 2)
    return bool(outer.mean() - inner.mean() > LEAST_CLIMB * height)


def _is_other_rock(shares: FloatArray, zone_start: int) -> bool:
    rest = shares[:zone_start]
    outer = float(np.array_split(shares[zone_start:], 2)[1].mean())
    is_unlike = abs(outer / float(np.median(rest)) - 1) > OTHER_ROCK
    low, high = np.quantile(rest, USUAL_QUANTILES)
    return is_unlike and not low <= outer <= high


def front_has_gone(sweep: Sequence[Stage], steps: Sequence[Step], pore_ml: float | None) -> bool:
    """Whether the last scan of these stages, which push one front, is past any moving front.

    A smeared front on its way out looks just like an end effect. It is told by its pace: it
    displaces in step with the pump, whereas a flood that has broken through slows down.
    """
    scans = [steps[index] for stage in sweep for index in stage.later_scans]
    injections, last = [stage.injection for stage in sweep], scans[-1]
    volume_ml = entered_ml(injections, last.minutes)

    def progress(step: Step) -> float:
        if volume_ml:
            return (entered_ml(injections, step.minutes) or 0.0) / volume_ml
        return (step.minutes - sweep[0].start_minutes) / (last.minutes - sweep[0].start_minutes)

    is_flushed = bool(volume_ml and pore_ml and volume_ml > FLUSHED_PORE_VOLUMES * pore_ml)
    earlier = [step for step in scans if progress(step) <= RECENT[1]]
    if not earlier:
        return is_flushed
    displaced = max(abs(last.mean_so - sweep[0].start_so), LEAST_DISPLACED)
    pace = abs(last.mean_so - earlier[-1].mean_so) / (1 - progress(earlier[-1])) / displaced
    is_travelling = pace > TRAVELLING and progress(earlier[-1]) >= RECENT[0]
    return pace < STALLED or (is_flushed and not is_travelling)
