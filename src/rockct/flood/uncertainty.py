"""Error bars of a flood's porosity, saturations and recovery. All are 95 % half-widths."""

from dataclasses import dataclass

import numpy as np

from rockct.volume import FloatArray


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
        return float(np.linalg.norm(self._common(self.so[0] if self.so else 0.0)))

    def so_change(self, start: int | None, index: int) -> float:
        """The error of the change in mean saturation between two scans."""
        return float(np.linalg.norm(self._causes(index) - self._causes(start)))

    def recovery_percent(self, start: int, index: int, since: int | None = None) -> float | None:
        """The error of the oil won up to a scan, in percent of the oil at the scan `start`.

        The oil is counted from `start`, or from the scan `since` for one agent's extra oil.
        """
        if self.so[start] <= 0:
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
