"""How far a core, and what surrounds it, lie apart in the plane in two scans on one grid.

Edges are matched, not CT numbers: an edge stays where it is when the energy changes its contrast.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from rockct.geometry.preview import Preview, make_preview
from rockct.volume import FloatArray, Mask, Scan, spread

Gradient = NDArray[np.complex64]

SAMPLE_SLICES = 5
DENSE_HU, LIGHT_HU = 300.0, -300.0
"""Rock lies above the first, and so stands out from mud; coal lies only above the second."""
BRIDGED_MM = 12.0
"""A box this wide is mostly solid across a fracture, and mostly empty across a barrel's wall."""
RIM_INSIDE_MM, RIM_OUTSIDE_MM = 7.0, 2.5
WEAKEST_EDGE_HU = 50.0
"""From one pixel of a preview to the next; noise and streaks stay below it."""
EDGE_POINTS = 2000
LEAST_CORRELATION = 0.6
"""An outline laid on another object's, which it can touch only along an arc, stays below this."""
REFINEMENTS, SETTLED_PX = 8, 0.005
LEAST_DENSE = 0.4
"""With this share of the solid above `DENSE_HU`, that is the core. With less it is a barrel or
rods."""
MOSTLY_SOLID = 0.55
"""Just over a half, so that a straight surface stays about where it is."""
INNER_DEPTH = 0.6
"""Deeper than this share of the greatest depth lies the core alone, without the rods that touch
it."""
FEWEST_EDGE_POINTS = 20
"""Fewer are specks, and no outline."""
LEAST_CURVED = 0.1
"""How well edges must fix a shift in their worst direction, as a share of their best."""


@dataclass(frozen=True, eq=False)
class SlicePair:
    """One place in both scans. `depth_mm` is on the previews: below the core's surface in `one`."""

    one: Preview
    other: Preview
    depth_mm: FloatArray

    @property
    def core(self) -> Mask:
        return self.depth_mm > 0


@dataclass(frozen=True, eq=False)
class OutlineShifts:
    """How far the core and its surroundings moved, in mm: [slice that matched, (row, column)]."""

    core_mm: FloatArray
    surroundings_mm: FloatArray


def sample_pairs(one: Scan, other: Scan) -> list[SlicePair]:
    """A few slices spread along the scans, without those in a gap of the core."""
    for count in (SAMPLE_SLICES, 4 * SAMPLE_SLICES):  # the scans may share only a short stretch
        previews = [
            (make_preview(image, one.pixel_mm), make_preview(partner, one.pixel_mm))
            for index in spread(range(len(one)), count)
            if (partner := other.read(index)) is not None and (image := one.read(index)) is not None
        ]
        if len(previews) >= min(len(one), 3):
            break
    if not previews:
        return []
    dense, light = (
        max(np.count_nonzero(first.hu > level_hu) for first, _ in previews)
        for level_hu in (DENSE_HU, LIGHT_HU)
    )
    level_hu = DENSE_HU if dense > LEAST_DENSE * light else LIGHT_HU
    pairs = [SlicePair(first, second, _depth_mm(first, level_hu)) for first, second in previews]
    largest = max(np.count_nonzero(pair.core) for pair in pairs)
    return [pair for pair in pairs if np.count_nonzero(pair.core) > largest / 2]


def outline_shifts(pairs: list[SlicePair]) -> OutlineShifts:
    """Where the second scan shows the core and its surroundings, less where the first does."""
    core_mm, surroundings_mm = [], []
    for pair in pairs:
        edges, other_edges = _edges(pair.one), _edges(pair.other)
        near_core = pair.depth_mm > -RIM_OUTSIDE_MM
        core_px = _match(edges, other_edges, near_core & (pair.depth_mm < RIM_INSIDE_MM))
        if core_px is not None:
            core_mm.append(core_px * pair.one.pixel_mm)
            other_edges[np.roll(near_core, np.rint(core_px).astype(int), axis=(0, 1))] = 0
        surroundings_px = _match(edges, other_edges, pair.depth_mm < -2 * RIM_OUTSIDE_MM)
        if surroundings_px is not None:
            surroundings_mm.append(surroundings_px * pair.one.pixel_mm)
    return OutlineShifts(np.reshape(core_mm, (-1, 2)), np.reshape(surroundings_mm, (-1, 2)))


def _depth_mm(preview: Preview, level_hu: float) -> FloatArray:
    """The depth below the surface of the thickest body; negative outside it.

    Worked out on every second pixel, which is exact enough to choose edges by.
    """
    pixel_mm = 2 * preview.pixel_mm
    solid = np.pad(preview.hu[::2, ::2] > level_hu, 1)
    width = min(round(BRIDGED_MM / pixel_mm), min(solid.shape) // 8) | 1
    inside = ndimage.distance_transform_edt(
        ndimage.uniform_filter(solid * 1.0, width) > MOSTLY_SOLID
    )
    if not inside.any():
        return np.full(preview.hu.shape, -np.inf)
    # Growing the body back from its inner part sheds the rods that touch it.
    inner_px = INNER_DEPTH * inside.max()
    inner_parts, _ = ndimage.label(inside > inner_px)
    beyond_inner = ndimage.distance_transform_edt(inner_parts != inner_parts.flat[inside.argmax()])
    depth_mm = (inner_px - beyond_inner[1:-1, 1:-1] + 0.5) * pixel_mm
    rows, columns = preview.hu.shape
    return np.asarray(depth_mm.repeat(2, axis=0).repeat(2, axis=1)[:rows, :columns])


def _edges(preview: Preview) -> Gradient:
    """The gradient, with its part down the rows as the real one."""
    down, across = np.gradient(preview.hu)
    return np.asarray(down + 1j * across, dtype=np.complex64)


def _match(edges: Gradient, other: Gradient, region: Mask) -> FloatArray | None:
    """The (rows, columns) by which the edges in a region have moved; None if they are not found."""
    chosen = region & (np.abs(edges) > WEAKEST_EDGE_HU)
    chosen[[0, -1]] = chosen[:, [0, -1]] = False
    points = np.argwhere(chosen)
    if len(points) < FEWEST_EDGE_POINTS:
        return None
    correlation = fft.ifft2(fft.fft2(other) * fft.fft2(edges * chosen).conj()).real
    size = np.array(edges.shape)
    peak = np.array(np.unravel_index(correlation.argmax(), edges.shape))
    shift_px = ((peak + size // 2) % size - size // 2).astype(float)

    rows, columns = points[:: 1 + len(points) // EDGE_POINTS].T
    wanted = edges[rows, columns]
    slopes = np.array(
        [
            (edges[rows + 1, columns] - edges[rows - 1, columns]) / 2,
            (edges[rows, columns + 1] - edges[rows, columns - 1]) / 2,
        ]
    )
    curvature = np.einsum("in,jn->ij", slopes, slopes.conj()).real
    # A straight edge, such as a table's, says nothing of a shift along itself.
    least, most = np.linalg.eigvalsh(curvature)
    if least <= LEAST_CURVED * most:
        return None
    for _ in range(REFINEMENTS):
        found = ndimage.map_coordinates(
            other, np.array([rows, columns]) + shift_px[:, None], order=1
        )
        shared, own = np.vdot(wanted, found).real, np.vdot(wanted, wanted).real
        if shared <= LEAST_CORRELATION * np.sqrt(own * np.vdot(found, found).real):
            return None
        residual = found * (own / shared) - wanted
        step_px = np.linalg.solve(curvature, np.einsum("in,n->i", slopes.conj(), residual).real)
        shift_px -= step_px
        if np.abs(step_px).max() < SETTLED_PX:
            break
    return np.asarray(shift_px)
