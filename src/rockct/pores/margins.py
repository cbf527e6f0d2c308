"""Find what an image holds beside its rock: frames, empty end layers and blanked-out parts."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.pores.packed import PackedMask
from rockct.pores.sample import slices_to_see
from rockct.volume import Box, Image, Mask

LEAST_ON_CUT_FACE = 0.25
"""A cut face shows at least this share of the phase that the rock holds within. The wall of a model
is approached gradually, and shows less."""
FEWEST_PIECES = 4
"""A section of rock has this many regions. A duct, a fracture or a ball in its cell has fewer."""
PIECES_OF_A_CAP = 2
"""Where one body meets a wall, the face has only this many regions: the body and its ground."""
FEWEST_LAYERS = 4
"""No side is cut down to fewer layers than the solver needs."""
OPEN_LAYER = 0.99
"""A layer with a larger share of pore than this lies beyond the rock."""
LEAST_BLANK, FEWEST_EDGES = 0.002, 30
"""A blank must have this share of the voxels, and this many edges, for the greys beside it to be
judged."""
BLURRED_LAYERS = 2
"""This many layers behind a rock's face are mixed with the air, and are left out with it."""
FOAM_POROSITY = 0.8
"""In a sample more porous than this, a layer may be open by chance."""
LEAST_ORDINARY_BESIDE = 0.3
"""A value was painted in if this share of the greys beside it lie beyond the median. Those beside a
clipped value are all near to it."""
LEAST_GAP_TO_AIR, LEAST_CORNER_WIDTH = 0.25, 5
"""Corners beyond the field of view differ from the air by the first share of its contrast with the
rock, and have this many voxels for each on their edge."""
MOST_LOST_VALUE = 0.1
"""A slice of one value was lost, unless the other slices have this share of that value too."""
LEAST_CHANGING_LAYERS = 0.8
"""In rock, at least this share of the layers differ from the next. In a duct or a bundle none
do."""
ROWS_SEEN = 200
"""A blank is sought in about this many rows of a slice. Its edges are found along them."""
END_QUANTILE = 0.01
"""The scanned greys are taken to end this far in from their extremes, which noise sets."""
SPARSE_STEP = 8
"""Every slice is looked at for a lost one, so only one row and column in this many is read."""


@dataclass(frozen=True)
class Blank:
    """The value that stands where nothing was scanned, and a typical grey to read in its place."""

    value: float
    filler: float


def whole_box(shape: tuple[int, ...]) -> Box:
    return slice(0, shape[0]), slice(0, shape[1]), slice(0, shape[2])


def crop_text(box: Box) -> str:
    """Write a box as the setting `crop` takes it: z0:z1,y0:y1,x0:x1."""
    return ",".join(f"{part.start}:{part.stop}" for part in box)


def box_within(outer: Box, inner: Box) -> Box:
    """Where a box of a cropped image lies in the whole one."""
    z, y, x = (
        slice(part.start + within.start, part.start + within.stop)
        for part, within in zip(outer, inner, strict=True)
    )
    return z, y, x


def without_frame(voxels: Image) -> Box:
    """The box left without the layers of one value that were added around a cut block of rock.

    The walls of a model, such as a duct, a fracture or a bundle of tubes, are part of it and stay.
    """
    box = list(whole_box(voxels.shape))
    # `end` is 0 for the first layer of an axis and 1 for the last, which is layers[-end].
    fills: dict[tuple[int, int], float] = {}
    peeled = True
    while peeled:  # a frame may run through the empty ends, or they through it
        peeled = False
        for axis, end in np.ndindex(3, 2):
            while (layers := np.moveaxis(voxels[tuple(box)], axis, 0)).shape[0] > FEWEST_LAYERS:
                if (layers[-end] != layers[-end, 0, 0]).any():
                    break
                fills[axis, end], peeled = layers[-end, 0, 0], True
                box[axis] = slice(box[axis].start + 1 - end, box[axis].stop - end)
    inner = voxels[tuple(box)]
    if not fills or not _is_rock(inner):
        return whole_box(voxels.shape)
    ends = [[0, length] for length in voxels.shape]
    for (axis, end), fill in fills.items():
        layers = np.moveaxis(inner, axis, 0)
        usual = np.mean([np.mean(layers[index] != fill) for index in slices_to_see(len(layers))])
        face = layers[-end]
        if np.mean(face != fill) > LEAST_ON_CUT_FACE * usual and _pieces(face) > PIECES_OF_A_CAP:
            ends[axis][end] = box[axis].stop if end else box[axis].start
    return slice(*ends[0]), slice(*ends[1]), slice(*ends[2])


def without_open_ends(pores: Mask, outside: PackedMask | None) -> Box:
    """The box left without the layers of air beyond a rock's faces, which need not be flat."""
    whole = whole_box(pores.shape)
    faces = [np.moveaxis(pores, axis, 0)[-end] for axis, end in np.ndindex(3, 2)]
    if not outside and all(face.mean() < OPEN_LAYER for face in faces):
        return whole
    # For each axis, the pore voxels and the sample's voxels in each of its layers.
    counts = [np.zeros((2, length)) for length in pores.shape]
    for index, plane in enumerate(pores):
        sample = ~outside.plane(index) if outside else np.ones_like(plane)
        for row, mask in enumerate((plane, sample)):
            by_column = mask.sum(axis=0, dtype=np.int32)
            counts[0][row, index] = by_column.sum()
            counts[1][row] += mask.sum(axis=1, dtype=np.int32)
            counts[2][row] += by_column
    sides = []
    for (open_voxels, voxels), side in zip(counts, whole, strict=True):
        shares = open_voxels / np.maximum(voxels, 1)
        rock = np.flatnonzero(shares < OPEN_LAYER)
        if (
            len(rock) < FEWEST_LAYERS + 2 * BLURRED_LAYERS
            or np.median(shares[rock]) > FOAM_POROSITY
        ):
            return whole
        start, stop = int(rock[0]), int(rock[-1]) + 1
        if start > 0:
            start += BLURRED_LAYERS
        if stop < side.stop:
            stop -= BLURRED_LAYERS
        sides.append(slice(start, stop))
    box = sides[0], sides[1], sides[2]
    return box if box != whole and _is_rock(pores[box]) else whole


def find_blank(voxels: Image) -> Blank | None:
    """The lowest or highest value of a grey image, if it was painted in rather than measured.

    Beside a clipped value lie greys near to it. Beside a painted one lie greys of every kind.
    """
    if lost := _lost_slices(voxels):
        return lost
    step = max(1, voxels.shape[1] // ROWS_SEEN)
    seen = voxels[slices_to_see(len(voxels)), ::step]
    # `inward` is the sign of a step from the value towards the other greys.
    ends = ((seen.min(), 1, END_QUANTILE), (seen.max(), -1, 1 - END_QUANTILE))
    for value, inward, end_quantile in ends:
        is_blank = seen == value
        is_edge = is_blank[..., 1:] != is_blank[..., :-1]
        if is_blank.mean() < LEAST_BLANK or np.count_nonzero(is_edge) < FEWEST_EDGES:
            continue
        beside = np.where(is_blank[..., 1:], seen[..., :-1], seen[..., 1:])[is_edge]
        rest = seen[~is_blank]
        # Corners beyond the field of view have only air beside them, but are far from its grey.
        typical, nearest_grey = np.quantile(rest, [0.5, end_quantile])
        gap = abs(nearest_grey - float(value))
        is_apart = gap > LEAST_GAP_TO_AIR * abs(typical - nearest_grey)
        is_apart &= np.median(np.abs(beside - float(value))) > gap
        is_wide = np.count_nonzero(is_blank) > LEAST_CORNER_WIDTH * np.count_nonzero(is_edge)
        is_cornered = is_blank[:, [0, 0, -1, -1], [0, -1, 0, -1]].all()
        is_painted = np.mean(inward * (beside - typical) >= 0) > LEAST_ORDINARY_BESIDE
        if is_painted or (is_apart and is_wide and is_cornered):
            return Blank(value.item(), float(typical))
    return None


def _lost_slices(voxels: Image) -> Blank | None:
    """The one value of a whole slice, if the other slices seldom have it."""
    sparse = voxels[:, ::SPARSE_STEP, ::SPARSE_STEP]
    is_even = (sparse == sparse[:, :1, :1]).all(axis=(1, 2))
    if is_even.all() or not is_even.any():
        return None
    plane, scanned = voxels[is_even.argmax()], sparse[~is_even]
    value = plane[0, 0]
    is_lost = (plane == value).all() and np.mean(scanned == value) < MOST_LOST_VALUE
    return Blank(value.item(), float(np.median(scanned))) if is_lost else None


def _is_rock(voxels: Image) -> bool:
    """Whether an image is of rock: it changes along every axis, and has many pieces."""
    for axis in range(3):
        layers = np.moveaxis(voxels, axis, 0)
        seen = slices_to_see(len(layers) - 1)
        if len(layers) < 2:
            return False
        changes = [(layers[at] != layers[at + 1]).any() for at in seen]
        if np.mean(changes) < LEAST_CHANGING_LAYERS:
            return False
    sections = (np.moveaxis(voxels, axis, 0)[voxels.shape[axis] // 2] for axis in range(3))
    return min(map(_pieces, sections)) >= FEWEST_PIECES


def _pieces(plane: Image) -> int:
    """Count a plane's regions, or its greys if those are more.

    A region is of the plane's lowest value, or of all the others.
    """
    lowest = plane == plane.min()
    regions = ndimage.label(lowest)[1] + ndimage.label(~lowest)[1]
    return int(max(regions, len(np.unique(plane))))
