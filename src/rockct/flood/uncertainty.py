"""Error bars of a flood's porosity, saturations and recovery. All are 95 % half-widths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rockct.flood.steadying import Steadied
from rockct.flood.study import Study
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray

BEND_PER_HU = 5e-5
"""Hardening bends the scale of saturation: midway, by up to this much for each HU of its span."""
LEAST_END_ERROR = 0.005
"""No reference is known to be fuller than this."""
LAB_POROSITY_ERROR = 0.005
"""Assumed of a laboratory's porosity: half a point."""
EDGE_ERROR_PX = 0.15
"""Of the plug's radius."""
END_ERROR_SLICES = 0.6
"""Of each end of the plug, which is found to the nearest slice."""


@dataclass(frozen=True)
class ScanDoubt:
    """What is uncertain in one timed scan alone, as 95 % half-widths of the plug's mean."""

    so: float
    """The mean saturation; NaN if it is unknown."""
    profile: FloatArray
    """Saturation by slice, with NaN where the scan lacks one."""
    repeats: int
    drift_hu: float
    scale: float = 1.0
    """By which the errors grow when the scan is not read between the two references."""


@dataclass(frozen=True, kw_only=True)
class FloodErrors:
    """How far a flood's figures may be off, from all causes.

    Three independent errors of saturation are common to all scans: that of the scale's water end,
    that of its oil end, and its bend between them. They partly cancel in a difference or a ratio.
    Scans are given by their place in time. A `start` of None is the plug full of water.
    """

    porosity: float | None
    pore_ml: float | None
    at_water: float
    at_oil: float
    midway: float
    so: tuple[float, ...]
    """Each scan's mean oil saturation, at which the errors are taken."""
    own: tuple[float, ...]
    """The part of each scan's error that no other scan shares: its noise and its drift."""

    @property
    def mean_so(self) -> tuple[float, ...]:
        """The whole error of each scan's mean saturation."""
        return tuple(self.so_change(None, index) for index in range(len(self.so)))

    @property
    def gain(self) -> float:
        """The common error of a change in saturation, as a share of that change."""
        # Over half of the scale, a bend changes the slope by twice its height.
        return float(np.linalg.norm([self.at_water, self.at_oil, 2 * self.midway]))

    @property
    def offset(self) -> float:
        """The common error of saturation, at the first scan's."""
        first = next((so for so in self.so if np.isfinite(so)), 0.0)
        return float(np.linalg.norm(self._common(first)))

    def so_change(self, start: int | None, index: int) -> float:
        """The error of the change in mean saturation between two scans."""
        return float(np.linalg.norm(self._causes(index) - self._causes(start)))

    def recovery_percent(self, start: int, index: int, since: int | None = None) -> float | None:
        """The error of the oil won up to a scan, in percent of the oil at the scan `start`.

        The oil is counted from `start`, or from the scan `since` for one agent's extra oil.
        """
        if not self.so[start] > 0:
            return None
        since = start if since is None else since
        share = (self.so[since] - self.so[index]) / self.so[start]
        causes = self._causes(since) - self._causes(index) - share * self._causes(start)
        return float(100 * np.linalg.norm(causes) / self.so[start])

    def _common(self, so: float) -> FloatArray:
        return np.array(
            [self.at_water * (1 - so), self.at_oil * so, self.midway * 4 * so * (1 - so)]
        )

    def _causes(self, index: int | None) -> FloatArray:
        """What each independent cause adds to a scan's mean saturation."""
        own = np.zeros(len(self.own))
        if index is None:
            return np.concatenate([np.zeros(3), own])
        own[index] = self.own[index]
        return np.concatenate([self._common(self.so[index]), own])


def flood_errors(
    study: Study,
    references: Mapping[str, Steadied],
    scans: Sequence[ScanDoubt],
    *,
    bulk_ml: float,
    is_lab_porosity: bool,
    is_lab_volume: bool,
) -> FloodErrors:
    """Gather noise, drift, hardening, the references' disagreement and the plug's size."""
    noise_hu = (
        SD_IN_95_PERCENT * float(np.linalg.norm(study.slices.noise_hu)) / len(study.plug.slices)
    )
    doubts_hu = {
        name: float(np.hypot(noise_hu / np.sqrt(each.repeats), each.doubt_hu))
        for name, each in references.items()
    }
    porosity = pore_ml = None
    if np.isfinite(study.mean_porosity):
        measured = np.linalg.norm([doubts_hu[name] for name in study.pore_pair])
        read = measured / study.difference_hu(study.pore_pair)
        unseen = bridging_error(study.relative_porosity)
        share = float(np.linalg.norm([read, unseen, study.pairing.porosity_error]))
        if is_lab_porosity or is_lab_volume:
            share = LAB_POROSITY_ERROR / study.mean_porosity
        with_bulk = np.hypot(share, _bulk_error(study))
        porosity = float(study.mean_porosity * (with_bulk if is_lab_volume else share))
        pore_ml = float(study.mean_porosity * bulk_ml * (share if is_lab_volume else with_bulk))

    at_water, at_oil, midway, own = 0.0, 0.0, 0.0, []
    if scans:
        scale, span_hu = study.scale, study.span_hu
        first_hu, second_hu = (doubts_hu[name] for name in scale.pair)

        def end_error(weight: float, of_pairing: float) -> float:
            read = np.hypot(weight * first_hu, (1 - weight) * second_hu) / span_hu
            return float(np.linalg.norm([read, of_pairing, LEAST_END_ERROR]))

        at_water = end_error(scale.water_weight, study.pairing.water_end_error)
        at_oil = end_error(scale.oil_weight, study.pairing.oil_end_error)
        midway = BEND_PER_HU * span_hu
        common = np.linalg.norm([at_water, at_oil, midway])
        for each in scans:
            read = np.hypot(noise_hu / np.sqrt(each.repeats), each.drift_hu) / span_hu
            # What a third fluid adds to the common errors is not shared with the other scans.
            magnified = max(0, each.scale - 1) * float(common)
            unseen = bridging_error(each.profile)
            own.append(float(np.linalg.norm([each.scale * read, magnified, unseen])))
    return FloodErrors(
        porosity=porosity,
        pore_ml=pore_ml,
        at_water=at_water,
        at_oil=at_oil,
        midway=midway,
        so=tuple(each.so for each in scans),
        own=tuple(own),
    )


def bridging_error(by_slice: FloatArray) -> float:
    """What missing slices may do to a profile's mean, when their neighbours stand in for them."""
    is_missing = np.isnan(by_slice)
    if is_missing.all():
        return 0.0
    return float(is_missing.mean() * SD_IN_95_PERCENT * np.nanstd(by_slice))


def _bulk_error(study: Study) -> float:
    """Of the plug's bulk volume, as a share. An end that the scan cuts off is exact."""
    slices, areas_px = study.plug.slices, study.plug.area_px
    radius_px = np.sqrt(areas_px[slices].mean() / np.pi)
    ends = np.count_nonzero([slices[0] > 0, slices[-1] < len(areas_px) - 1])
    length = END_ERROR_SLICES * np.sqrt(ends) / len(slices)
    return float(np.hypot(2 * EDGE_ERROR_PX / radius_px, length))
