"""Where the walls stand. Everything here changes only a grid's `drag`, the viscous diagonal.

The cells and the open faces stay those of the voxels, so nothing leaks through a thin wall.

`drag` is [cell, axis], for the upper faces of each cell, as `grid` explains.
"""

from typing import Literal

import numpy as np
from scipy import ndimage

from rockct.flow.grid import Floats, Grid
from rockct.flow.threads import in_blocks
from rockct.volume import Mask

Walls = Literal["staircase", "smooth"]

BLUR_VOXELS = 0.6
"""Enough to round the steps off, and too little to close a throat of two voxels."""
CUBIC_HALFWAY = np.array([-1, 9, 9, -1]) / 16
"""These weights interpolate four voxels to the face between the middle two."""
DRAG_LIMITS = (0.5, 50.0)
"""These bound one shut neighbour's drag, so that a wall stands from 2 voxels to 1/50 of a voxel
away."""
LEAST_HEIGHT = 1e-3
"""An open face that the blur has put in the solid is held just inside the pore."""
STAIRCASE_DRAG_IN_LINE, STAIRCASE_DRAG_BESIDE = 1, 2
"""On the staircase a wall in line with a velocity is one voxel away, and one beside it half a
voxel."""
LEVEL_LIMITS = (0.25, 0.75)
"""The level is 0.5 for flat walls, and leaves this span only for features of a single voxel."""


def set_walls(grid: Grid, pores: Mask, walls: Walls) -> None:
    """Change the staircase drag of a new grid in place. `pores` is the whole pore space."""
    if walls == "smooth":
        _smooth(grid, pores)
    if not grid.periodic:
        for axis in flat_axes(grid.shape):
            if axis != grid.axis:
                # A 2D image stands for a prism, so its front and back are no walls.
                grid.drag[grid.drag > 0] -= 2 * STAIRCASE_DRAG_BESIDE


def flat_axes(shape: tuple[int, ...]) -> list[int]:
    """The axis along which a 2D image is one voxel thick; none for a 3D image."""
    return [axis for axis, length in enumerate(shape) if length == 1]


def _smooth(grid: Grid, pores: Mask) -> None:
    """Put each wall where a level set, the blurred image, passes between two faces.

    Velocity falls linearly to 0 there, so a shut neighbour drags by 1 - its height / own height.
    """
    mode = "wrap" if grid.periodic else "nearest"
    if not grid.periodic:
        pores = np.concatenate([np.take(pores, [0], grid.axis), pores], grid.axis)
    blurred = ndimage.gaussian_filter(
        pores.view(np.uint8), BLUR_VOXELS, output=np.float32, mode=mode
    )
    # [axis, z, y, x]: the level set on the upper faces, with a border of one voxel all round.
    bordered = np.zeros((3, *np.add(pores.shape, 2)), dtype=np.float32)
    on_faces = bordered[:, 1:-1, 1:-1, 1:-1]
    for component in range(3):
        ndimage.correlate1d(blurred, CUBIC_HALFWAY, component, on_faces[component], mode, origin=-1)
    del blurred
    bordered -= _level_with_above(3 * int(np.count_nonzero(pores)), on_faces)
    for component in range(3):
        _move_walls(grid, component, bordered[component])


def _level_with_above(count: int, on_faces: Floats) -> float:
    """The level that keeps the porosity: `count` of the faces lie above it."""
    lowest, highest = LEVEL_LIMITS
    between = []
    for planes in on_faces.swapaxes(0, 1):
        count -= int(np.count_nonzero(planes > highest))
        between.append(planes[(planes > lowest) & (planes <= highest)])
    values = np.concatenate(between)
    if not 0 < count <= len(values):
        return highest if count <= 0 else lowest
    values.partition(-count)
    return float(values[-count])


def _move_walls(grid: Grid, component: int, bordered: Floats) -> None:
    """Replace the staircase's drag on one component of velocity with that of the smooth walls.

    `bordered` has the level set on the upper faces of one component, and is used up.

    Neighbours that are no wall of the rock are marked NaN, and keep the drag that they have.
    """
    strides = np.array(bordered.strides) // bordered.itemsize
    cells = np.flatnonzero(grid.drag[:, component])
    places = np.ravel_multi_index(
        tuple(grid.coordinates[cells, axis] + 1 for axis in range(3)), bordered.shape
    )
    own = np.maximum(bordered.take(places), LEAST_HEIGHT)
    bordered.ravel()[places] = np.nan
    for axis in range(3):
        layers = np.moveaxis(bordered, axis, 0)
        if grid.periodic:
            layers[0], layers[-1] = layers[-2], layers[1]
            continue
        layers[0] = layers[-1] = np.nan
        if axis == grid.axis and axis != component:
            layers[1] = np.nan  # the open inlet
        elif axis == component and axis != grid.axis:
            layers[-2] = np.nan  # a sealed side, which is flat

    def move(part: slice) -> None:
        change = np.zeros(len(own[part]), dtype=np.float32)
        for axis, stride in enumerate(strides):
            staircase = STAIRCASE_DRAG_IN_LINE if axis == component else STAIRCASE_DRAG_BESIDE
            for step in (-stride, stride):
                drag = np.clip(1 - bordered.take(places[part] + step) / own[part], *DRAG_LIMITS)
                np.add(change, drag - staircase, out=change, where=~np.isnan(drag))
        grid.drag[cells[part], component] += change

    in_blocks(move, len(cells))
