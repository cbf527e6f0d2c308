"""Net sand: how thick it is, and the intervals that it forms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from rockct.porosity.sampling import SAME_DEPTH, row_limits
from rockct.volume import FloatArray, Mask

DEPTH_DECIMALS = 9
"""Depths and thicknesses are rounded to this, so that 1.5 is not written as 1.4999999999998."""


class Sand(TypedDict):
    """One unbroken interval of net sand.

    Its means are weighted by thickness. `bad_hole_fraction` is None without a caliper.
    """

    top: float
    base: float
    thickness: float
    mean_vsh: float | None
    mean_phid: float | None
    mean_phie: float | None
    bad_hole_fraction: float | None


@dataclass(frozen=True, eq=False)
class Layers:
    """The stretch of the well that each row stands for. No two overlap, and none spans a gap.

    Of rows at one depth only one is `counted`, and the others have no thickness.
    """

    top: FloatArray
    base: FloatArray
    counted: Mask

    @property
    def thickness(self) -> FloatArray:
        return self.base - self.top

    def mean(self, values: FloatArray, where: Mask | slice = slice(None)) -> float | None:
        """The mean of the values weighted by thickness, or None if no value is known."""
        known = np.isfinite(values[where]) & self.counted[where]
        weights = self.thickness[where][known]
        if not known.any():
            return None
        return float(np.average(values[where][known], weights=weights if weights.any() else None))


def layers_of(top: FloatArray, base: FloatArray, fullness: FloatArray) -> Layers:
    """Give each row of a log the stretch of the well that it stands for.

    The rows are in order of depth. `fullness` counts the values that each has. Of the rows at one
    depth, the first of the fullest is counted.
    """
    depth = (top + base) / 2
    order = np.lexsort((-fullness, depth))
    distinct, first = np.unique(depth[order], return_index=True)
    rows = order[first]
    upper, lower = row_limits(distinct)
    if (top != base).any():  # a table of intervals states its own
        upper, lower = np.minimum(top, base)[rows], np.maximum(top, base)[rows]
    lower = np.maximum.accumulate(lower)
    upper = np.maximum(upper, np.r_[-np.inf, lower[:-1]])
    layers = Layers(depth.copy(), depth.copy(), np.zeros(len(depth), dtype=bool))
    layers.top[rows], layers.base[rows], layers.counted[rows] = upper, lower, True
    return layers


def sand_intervals(layers: Layers, curves: Mapping[str, FloatArray]) -> list[Sand]:
    """List the unbroken runs of net sand. `curves` must have net, vsh, phid, phie and bad_hole."""
    rows = np.flatnonzero(layers.counted & (curves["net"] == 1) & (layers.thickness > 0))
    if not len(rows):
        return []
    is_break = layers.top[rows[1:]] - layers.base[rows[:-1]] > SAME_DEPTH
    sands = []
    for run in np.split(rows, np.flatnonzero(is_break) + 1):
        within = slice(run[0], run[-1] + 1)
        top = round(float(layers.top[run[0]]), DEPTH_DECIMALS)
        base = round(float(layers.base[run[-1]]), DEPTH_DECIMALS)
        sands.append(
            Sand(
                top=top,
                base=base,
                thickness=round(base - top, DEPTH_DECIMALS),
                mean_vsh=layers.mean(curves["vsh"], within),
                mean_phid=layers.mean(curves["phid"], within),
                mean_phie=layers.mean(curves["phie"], within),
                bad_hole_fraction=layers.mean(curves["bad_hole"], within),
            )
        )
    return sands


def sand_columns(sands: Sequence[Sand]) -> dict[str, list[object]]:
    """Turn the sands into a table, which has its headings even when there is no sand."""
    return {key: [sand.get(key) for sand in sands] for key in Sand.__annotations__}
