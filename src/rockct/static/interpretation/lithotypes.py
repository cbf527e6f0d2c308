"""Lithotypes: regions of the crossplot, set by the user or suggested by clustering."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rockct.declaration import required, setting
from rockct.errors import InputError
from rockct.static.materials import pef_from_zeff
from rockct.volume import FloatArray, IntArray, Mask

DISTINCT_PEF_AND_RHOB = np.array([0.4, 0.08])
"""Differences in PEF and in g/cm3 that count alike, and that tell two rocks apart."""
MOST_SUGGESTED, LEAST_SHARE = 6, 0.02
"""At most this many lithotypes are suggested, each with at least this share of the slices."""
CLUSTERED_SLICES = 1500
POINTS_TO_A_SIDE = 8
LEAST_CORNERS = 3
TIGHT_SD = 0.5
"""In steps of `DISTINCT_PEF_AND_RHOB`. A cluster that scatters less is one kind of rock."""
REACH_MEDIANS = 3.0
"""Slices beyond this many median distances from their cluster are strays, and not outlined."""
PADDING = 0.05
"""In the same steps. It keeps the outermost slices inside an outline whose corners are rounded."""
ANY_PEF, ANY_ZEFF, ANY_RHOB = (0.0, 1000.0), (0.0, 100.0), (0.0, 25.0)
"""Each stands for a range that was not given. It holds any matter, and can still be drawn."""


@dataclass(frozen=True)
class Lithotype:
    """A kind of rock that the user defines as a region of the crossplot.

    It is the rock within all that is given: the ranges, each as (least, most), and the polygon.
    `polygon` lists its corners as PEF, density, PEF, density and so on. Densities are in g/cm3.
    With a `grain_density`, its porosity rests on that.
    """

    name: str = field(metadata=required("The rock's name in the log and the report."))
    rhob: tuple[float, float] | None = setting(
        None, "Its least and its most bulk density.", unit="g/cm3", default_words="any"
    )
    pef: tuple[float, float] | None = setting(
        None, "Its least and its most PEF.", unit="b/e", default_words="any"
    )
    zeff: tuple[float, float] | None = setting(
        None, "Its least and its most effective atomic number.", default_words="any"
    )
    polygon: tuple[float, ...] = setting(
        (), "The corners of its outline in the crossplot, as PEF, density, PEF, density and so on."
    )
    grain_density: float | None = setting(
        None,
        "The grains' density, from which its porosity is found.",
        unit="g/cm3",
        default_words="as for other rock",
    )

    def __post_init__(self) -> None:
        ranges = [each for each in (self.rhob, self.pef, self.zeff) if each]
        if not ranges and not self.polygon:
            raise InputError(f"The lithotype '{self.name}' needs rhob, pef, zeff or a polygon.")
        if any(len(each) != 2 or each[0] >= each[1] for each in ranges):
            raise InputError(f"Give each range of the lithotype '{self.name}' as least, most.")
        if self.polygon and (len(self.polygon) < 2 * LEAST_CORNERS or len(self.polygon) % 2):
            raise InputError(
                f"The polygon of '{self.name}' needs three corners or more, each as PEF, density."
            )

    @property
    def corners(self) -> FloatArray:
        """The region's outline, indexed [corner, (PEF, density)]; a polygon's own if it has one."""
        if self.polygon:
            return np.reshape(self.polygon, (-1, 2))
        (left, right), (low, high) = self._box
        return np.array([(left, low), (right, low), (right, high), (left, high)])

    def outline(self, most_pef: float, most_rhob: float) -> FloatArray:
        """A closed line like `corners`, cut off at these limits and fine enough to bend to Zeff."""
        closed = np.minimum(np.r_[self.corners, self.corners[:1]], (most_pef, most_rhob))
        along = np.linspace(0, len(closed) - 1, POINTS_TO_A_SIDE * (len(closed) - 1) + 1)
        sides = [np.interp(along, np.arange(len(closed)), each) for each in closed.T]
        return np.column_stack(sides).clip(min=0)

    def holds(self, pef: FloatArray, rhob: FloatArray) -> Mask:
        """Which of these points lie within the lithotype."""
        (left, right), (low, high) = self._box
        # A point is inside a polygon if a line from it to the right crosses an odd number of sides.
        crossings = np.zeros(len(pef), dtype=int)
        for (x, y), (next_x, next_y) in zip(
            self.corners, np.roll(self.corners, -1, 0), strict=True
        ):
            if y != next_y:
                edge = x + (rhob - y) * (next_x - x) / (next_y - y)
                crossings += ((y > rhob) != (next_y > rhob)) & (pef < edge)
        in_box = (left <= pef) & (pef <= right) & (low <= rhob) & (rhob <= high)
        return in_box & (crossings % 2 == 1) if self.polygon else in_box

    @property
    def _box(self) -> tuple[tuple[float, float], tuple[float, float]]:
        left, right = self.pef or ANY_PEF
        least, most = (pef_from_zeff(max(zeff, 0)) for zeff in self.zeff or ANY_ZEFF)
        return (max(left, least), min(right, most)), self.rhob or ANY_RHOB


def assign_lithotypes(
    pef: FloatArray, rhob: FloatArray, lithotypes: Sequence[Lithotype]
) -> IntArray:
    """The index of the first lithotype that holds each slice, or -1."""
    found = np.full(len(pef), -1)
    for index, each in enumerate(lithotypes):
        found[(found < 0) & each.holds(pef, rhob)] = index
    return found


def suggest_lithotypes(pef: FloatArray, rhob: FloatArray) -> tuple[Lithotype, ...]:
    """Suggest lithotypes: Ward's clusters, as few as leave each tight, from the lowest PEF up."""
    from scipy.cluster import hierarchy, vq
    from scipy.spatial import ConvexHull

    points = np.c_[pef, rhob][np.isfinite(pef + rhob)] / DISTINCT_PEF_AND_RHOB
    if len(points) < 2:
        return ()
    sample = points[:: len(points) // CLUSTERED_SLICES + 1]
    tree = hierarchy.ward(sample)
    for count in range(1, MOST_SUGGESTED + 1):
        labels = hierarchy.fcluster(tree, count, "maxclust")
        groups = [sample[labels == label] for label in np.unique(labels)]
        groups = [group for group in groups if len(group) >= LEAST_SHARE * len(sample)]
        if all(group.var(axis=0).sum() < TIGHT_SD**2 for group in groups):
            break
    centres = np.array(sorted(group.mean(axis=0).tolist() for group in groups))
    nearest, distance = vq.vq(points, centres)
    suggested = []
    for index in np.unique(nearest):
        reach = max(1.0, REACH_MEDIANS * float(np.median(distance[nearest == index])))
        members = points[(nearest == index) & (distance <= reach)]
        padded = (
            members[:, np.newaxis] + PADDING * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
        ).reshape(-1, 2)
        corners = (padded[ConvexHull(padded).vertices] * DISTINCT_PEF_AND_RHOB).round(3)
        suggested.append(Lithotype(f"type {index + 1}", polygon=tuple(corners.ravel().tolist())))
    return tuple(suggested)
