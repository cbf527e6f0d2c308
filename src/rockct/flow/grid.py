"""A staggered grid on the pore voxels alone.

Cell i holds a pressure, and a velocity on each of its three upper faces. Arrays have one more row
than there are cells; that row is the solid, and stays 0.

With sealed sides, the inlet layer is repeated in front of the sample to hold the inlet faces. The
pressure is fixed in that layer and in one behind the sample, so the flow runs over one voxel more
than the sample's length.

The cells are numbered in order of z, y and x. `Grid` gives the shape of each of its arrays, and
`operators` the layout of the flat vectors that the solvers build on them.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from rockct.errors import InputError
from rockct.flow.threads import in_blocks
from rockct.volume import Mask

Floats = NDArray[np.float32]
Indices = NDArray[np.uint32]

LONGEST_SIDE = 2**16 - 2
"""Coordinates have 16 bits."""
MOST_CELLS = 2**31
"""Cells are numbered in 32 bits. So are the multigrid's coarse edges: about one for each cell."""
VOXELS_AT_ONCE, LEAST_PLANES = 1 << 18, 4
"""A grid is built a few planes at a time, so that no array of the whole image's numbers is held."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells that carry one flow along `axis`, and how they are joined."""

    axis: int
    periodic: bool
    shape: tuple[int, ...]
    """That of the sample, without the repeated inlet layer."""
    coordinates: NDArray[np.uint16]
    """[cell, axis], in order of z, y, x; the repeated inlet layer, if any, is at 0."""
    neighbours: Indices
    """[cell, side]: lower and upper along z, then y, then x. A solid one is the last row."""
    drag: Floats
    """[cell, axis]: the diagonal of the viscous operator, and 0 on a face that is shut. Smooth
    walls rewrite it in place, with values that are no whole numbers."""

    @property
    def cells(self) -> int:
        return len(self.coordinates)

    @property
    def flow_volume(self) -> float:
        """The volume, solid included, over which the faces along the axis are spread."""
        volume = float(np.prod(self.shape))
        return volume if self.periodic else volume * (1 + 1 / self.shape[self.axis])

    @property
    def in_sample(self) -> Mask:
        """The cells that have a pressure to find."""
        inside: Mask = self.coordinates[:, self.axis] >= (0 if self.periodic else 1)
        return inside


def zeros(size: int) -> Floats:
    """A new vector in the solvers' precision."""
    return np.zeros(size, dtype=np.float32)


def make_grid(pores: Mask, axis: int, *, periodic: bool) -> Grid:
    """Number the pore voxels and link each to its neighbours, with staircase walls.

    `pores` must hold only voxels that carry flow.
    """
    shape = pores.shape
    if not periodic:
        pores = np.concatenate([np.take(pores, [0], axis), pores], axis)
    firsts = [0, *accumulate(int(np.count_nonzero(plane)) for plane in pores)]
    cells = firsts[-1]
    if max(shape) > LONGEST_SIDE or cells > MOST_CELLS:
        raise InputError(
            f"The solver takes {LONGEST_SIDE} voxels along a side and {MOST_CELLS:.1e} pore voxels "
            "at most. Crop the image."
        )
    grid = Grid(
        axis,
        periodic,
        shape,
        coordinates=np.empty((cells, 3), dtype=np.uint16),
        neighbours=np.empty((cells + 1, 6), dtype=np.uint32),
        drag=np.zeros((cells + 1, 3), dtype=np.float32),
    )
    grid.neighbours[cells] = cells
    # One byte for each cell, in which bit n is set if its upper face along axis n is open.
    open_faces = np.zeros(cells + 1, dtype=np.uint8)
    planes = max(LEAST_PLANES, VOXELS_AT_ONCE // pores[0].size)
    in_blocks(lambda part: _link(grid, open_faces, pores, firsts, part), len(pores), planes)
    in_blocks(lambda part: _set_drag(grid, open_faces, part), cells)
    return grid


def _link(
    grid: Grid, open_faces: NDArray[np.uint8], pores: Mask, firsts: list[int], planes: slice
) -> None:
    """Fill in the cells of some planes. `firsts` has the number of each plane's first cell."""
    cells, axis = grid.cells, grid.axis
    # A border that is solid, or that repeats the opposite side, spares every test of bounds.
    padded = np.zeros(np.add(pores[planes].shape, 2), dtype=bool)
    padded[1:-1, 1:-1, 1:-1] = pores[planes]
    places, own = np.flatnonzero(padded), slice(firsts[planes.start], firsts[planes.stop])
    numbers = np.full(padded.shape, cells, dtype=np.uint32)
    numbers.ravel()[places] = np.arange(own.start, own.stop, dtype=np.uint32)
    for border, z in ((numbers[0], planes.start - 1), (numbers[-1], planes.stop)):
        if grid.periodic or 0 <= z < len(pores):
            z %= len(pores)
            border[1:-1, 1:-1][pores[z]] = np.arange(firsts[z], firsts[z + 1], dtype=np.uint32)
    if grid.periodic:
        for layers in (np.moveaxis(numbers, each, 0) for each in (1, 2)):
            layers[0], layers[-1] = layers[-2], layers[1]
    rest: NDArray[np.unsignedinteger] = places.astype(
        np.uint32 if numbers.size < 2**32 else np.uint64
    )
    for each, stride in enumerate(step // numbers.itemsize for step in numbers.strides):
        along = rest // stride
        rest -= along * stride
        grid.coordinates[own, each] = along - 1 + (0 if each else planes.start)
        grid.neighbours[own, 2 * each] = numbers.take(places - stride)
        grid.neighbours[own, 2 * each + 1] = upper = numbers.take(places + stride)
        open_faces[own] |= (upper < cells).view(np.uint8) << each
    if not grid.periodic:
        layer = grid.coordinates[own, axis]
        open_faces[own][layer == 0] = 1 << axis
        open_faces[own][layer == grid.shape[axis]] |= 1 << axis


def _set_drag(grid: Grid, open_faces: NDArray[np.uint8], part: slice) -> None:
    """Sum the drag on each face of some cells, from the six faces like it around it.

    An open one drags by 1. A shut one in line with the flow is a wall one voxel away, and drags by
    1 too. One beside it is a wall half a voxel away, and drags by 2. The sample's ends are open:
    nothing beyond them drags.
    """
    around = [open_faces.take(grid.neighbours[part, side]) for side in range(6)]
    along = grid.coordinates[part, grid.axis]
    for component in range(3):
        drag = np.full(len(along), 2, dtype=np.uint8)
        for side in range(6):
            if side // 2 != component:
                term = 2 - ((around[side] >> component) & 1)
                if not grid.periodic and side // 2 == grid.axis:
                    term[along == (grid.shape[grid.axis] if side % 2 else 1)] = 0
                drag += term
        if not grid.periodic and component == grid.axis:
            drag -= (along == 0) | (along == grid.shape[grid.axis])
        grid.drag[part, component] = drag * ((open_faces[part] >> component) & 1)
