"""Make aligned scans comparable: remove the drift that the holder shows, and average repeats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rockct.flood.alignment import Aligned, Frame
from rockct.flood.holder import WallChange, find_holder, solid_parts
from rockct.flood.plug import PlugRegion
from rockct.flood.saturation import slice_means
from rockct.geometry.circles import Circle, equivalent_circle
from rockct.geometry.registration import Movement
from rockct.volume import Image

LEAST_DRIFT_HU = 2.5
"""The wall's own errors could make a smaller drift, which only widens the error bars."""
WALL_ERROR_HU = 0.7
"""What streaks from the plug and the vials leave in the wall's evidence."""
SIGNIFICANT = 4.0
"""Standard deviations, since they come from few slices."""
OTHER_VOLTAGE, OTHER_VOLTAGE_HU = 0.025, 12.0
"""From 140 to 130 kV aluminium gains this share, and must gain this much. No tube drifts so far."""
OTHER_HOLDER = 0.45
"""No two voltages change a wall by a greater share."""
EVEN_WALL = 0.5
"""Another voltage changes a wall's middle as it does the whole wall, to within this share."""
UNSEEN_GAIN, UNSEEN_OFFSET_HU = 0.004, 4.0
"""What a scanner may drift when nothing shows it: a kilovolt of its tube, and an offset."""
GAIN_ERROR = 0.5
"""Rock follows the voltage as aluminium does, to within this share."""
HARDENING_PER_HU_MM = 0.001
"""Simulated plugs read up to this much less for each HU and millimetre of fluid around them."""
OTHER_HOLDER_HU = 50.0
"""About what a metal holder's hardening takes from a plug."""


@dataclass(frozen=True)
class ScanState:
    """How one scan differed from the first reference."""

    name: str
    movement: Movement
    is_turned_round: bool
    vial_hu: float | None
    wall: WallChange | None
    wall_drift_hu: float
    """What was taken from the plug's CT number on the wall's evidence."""
    is_other_voltage: bool
    is_other_holder: bool
    solid_gain: float
    """Without a wall: the change of other solid parts, if it is as large as a voltage's."""
    doubt_hu: float
    """The drift that may be left in the plug, as a 95 % half-width."""

    @property
    def drift_hu(self) -> float | None:
        """All that was taken from the plug's CT number."""
        if self.vial_hu is None and not self.wall_drift_hu:
            return None
        return (self.vial_hu or 0.0) + self.wall_drift_hu


@dataclass(frozen=True, eq=False)
class Steadied:
    """The mean of one or more scans of the plug in one state."""

    voxels: Image
    states: list[ScanState]
    drift_noise_hu: float
    spread_hu: float
    """Between the highest and the lowest of the repeats' means over the plug."""

    @property
    def repeats(self) -> int:
        return len(self.states)

    @property
    def doubt_hu(self) -> float:
        """Drift is not averaged out, since repeats follow each other closely."""
        drift_hu = np.mean([state.doubt_hu for state in self.states])
        return float(np.hypot(drift_hu, self.spread_hu / np.sqrt(self.repeats)))


class Steadier:
    """Compares each scan's holder with that in the first reference."""

    def __init__(self, frame: Frame, first: Aligned, plug: PlugRegion) -> None:
        self._plug, self._pixel_mm = plug, frame.base.pixel_mm
        section = equivalent_circle(*np.nonzero(plug.whole[plug.slices[len(plug.slices) // 2]]))
        rows, columns = frame.window
        circle = Circle(section.column + columns.start, section.row + rows.start, section.radius)
        self._holder = find_holder(first.images, circle, self._pixel_mm)
        self._plug_hu = float(np.nanmean(slice_means(first.voxels, plug.used)))
        self._first = first.voxels
        self._solids = [] if self._holder else solid_parts(first.voxels, section)

    @property
    def can_show_voltage(self) -> bool:
        """Whether anything in view would tell another voltage from another fluid."""
        return bool(self._holder or self._solids)

    def mean(self, repeats: Sequence[Aligned]) -> Steadied:
        """Steady each repeat in place, and average them. A slice that one lacks is the others'."""
        states = [self._steady(each) for each in repeats]
        volumes = [each.without_blurred_ends(self._plug) for each in repeats]
        noise_hu = float(np.sqrt(np.mean([each.drift_noise_hu**2 for each in repeats])))
        if len(volumes) == 1:
            return Steadied(volumes[0], states, noise_hu, 0.0)
        profiles = np.array([slice_means(volume, self._plug.used) for volume in volumes])
        shared = profiles[:, np.isfinite(profiles).all(axis=0)]
        spread_hu = float(np.ptp(shared.mean(axis=1))) if shared.size else 0.0
        total, counts = np.zeros_like(volumes[0]), np.zeros_like(volumes[0])
        for volume in volumes:
            total += np.nan_to_num(volume)
            counts += np.isfinite(volume)
        return Steadied(total / np.where(counts > 0, counts, np.nan), states, noise_hu, spread_hu)

    def _steady(self, scan: Aligned) -> ScanState:
        holder, wall = self._holder, None
        if holder:
            columns, rows = np.divide(scan.movement.shift_mm[:2], self._pixel_mm)
            wall = holder.change(scan.images, (rows, columns), scan.vial_hu, self._plug_hu)
        offset_hu = UNSEEN_OFFSET_HU if scan.vial_hu is None else 0.0
        doubt_hu = float(np.hypot(UNSEEN_GAIN * self._plug_hu, offset_hu))
        drift_hu, is_other_voltage, is_other_holder = 0.0, False, bool(holder and not wall)
        if holder and wall:
            is_changed = abs(wall.gain) > max(OTHER_VOLTAGE, OTHER_VOLTAGE_HU / holder.level_hu)
            is_even = abs(wall.peak_gain - wall.gain) < EVEN_WALL * abs(wall.gain)
            is_other_voltage = is_changed and is_even and abs(wall.gain) < OTHER_HOLDER
            is_other_holder = is_changed and not is_other_voltage
            if wall.is_like_rock and not is_changed:
                doubt_hu = WALL_ERROR_HU + 2 * wall.plug_sd_hu
                if abs(wall.plug_hu) > max(LEAST_DRIFT_HU, SIGNIFICANT * wall.plug_sd_hu):
                    drift_hu = wall.plug_hu
                    scan.voxels[:] = (scan.voxels - wall.offset_hu) / (1 + wall.gain)
            left_hu = GAIN_ERROR * wall.gain * self._plug_hu if drift_hu else wall.plug_hu
            hardening_hu = HARDENING_PER_HU_MM * wall.confining_hu * holder.gap_mm
            if not is_other_holder:
                doubt_hu = float(np.linalg.norm([doubt_hu, left_hu, hardening_hu]))
        solid_gain = max(self._solid_gains(scan), key=abs, default=0.0)
        doubt_hu = float(np.hypot(doubt_hu, solid_gain * self._plug_hu))
        return ScanState(
            name=scan.name,
            movement=scan.movement,
            is_turned_round=scan.is_turned_round,
            vial_hu=None if scan.vial_hu is None else float(scan.vial_hu.mean()),
            wall=wall,
            wall_drift_hu=drift_hu,
            is_other_voltage=is_other_voltage,
            is_other_holder=is_other_holder,
            solid_gain=solid_gain,
            doubt_hu=OTHER_HOLDER_HU if is_other_holder else doubt_hu,
        )

    def _solid_gains(self, scan: Aligned) -> Iterator[float]:
        for part in self._solids:
            now, before = scan.voxels[part], self._first[part]
            if (is_seen := np.isfinite(now + before)).any():
                gain = float(np.median((now - before)[is_seen]) / np.median(before[is_seen]))
                if OTHER_VOLTAGE < abs(gain) < OTHER_HOLDER:
                    yield gain
