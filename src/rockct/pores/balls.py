"""Balls in a pore space: where they fit, how far they get from a face, and what they cover.

A ball is centred on a voxel, and holds the voxels whose centres lie nearer than its radius. Radii
are kept squared, in voxel^2, since those are whole numbers. What lies beyond the image is no wall.

All of it is plain NumPy, so nothing waits for a compiler. A general distance map or labelling for
each radius would take twenty times as long.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rockct.volume import IntArray, Mask

Whole = NDArray[np.unsignedinteger[Any]]
Face = tuple[int, int]
"""An axis, and the index of a layer across it: 0 or -1."""

SLAB_VOXELS = 1 << 16
"""An image is worked on in slabs of this size, which stay in the processor's cache."""
MARKED_SLAB_VOXELS = 4 * SLAB_VOXELS
"""Marking holds fewer bytes for each voxel, so its slabs may be larger."""
WORD = 64
ONE, LAST_BIT = np.uint64(1), np.uint64(WORD - 1)


def squared_clearance(pores: Mask) -> Whole:
    """The largest ball that fits at each voxel: the squared distance to the nearest solid one."""
    if pores.all():
        raise ValueError("An image without solid has no distances to it.")
    squeezed = np.atleast_2d(pores.squeeze())
    for kind in (np.uint16, np.uint32):
        farthest = math.isqrt(np.iinfo(kind).max // 2)  # so that two squares can be added
        squared = _clearance_up_to(squeezed, farthest, kind)
        if squared.max() < farthest**2:
            break
    return squared.reshape(pores.shape)


def _clearance_up_to(pores: Mask, farthest: int, kind: type[np.unsignedinteger[Any]]) -> Whole:
    """The squared distance to the nearest solid voxel, which is exact up to `farthest`.

    It is a sum over the axes, so they can be searched one after another.
    """
    found: Whole = np.empty(pores.shape, dtype=kind)
    run = np.full(pores.shape[1:], farthest, dtype=kind)
    for index, plane in enumerate(pores):
        found[index] = run = np.minimum(run + 1, farthest) * plane
    for index in range(len(pores) - 2, -1, -1):
        np.minimum(found[index], found[index + 1] + 1, out=found[index])
    layers = max(1, SLAB_VOXELS // found[0].size)
    for start in range(0, len(found), layers):
        slab = found[start : start + layers]
        slab *= slab
        for axis in range(1, slab.ndim):
            along = np.moveaxis(slab, axis, 0)
            along[...] = _least_along(np.ascontiguousarray(along))
    return found


def _least_along(squared: Whole) -> Whole:
    """Extend squared distances by the first axis: the least of each one plus its shift squared."""
    least = squared.copy()
    for shift in range(1, len(squared)):
        # Farther shifts cannot help. The maximum costs a pass, so every other shift skips it.
        if shift % 2 and shift**2 >= least.max():
            break
        farther = squared + shift**2
        np.minimum(least[shift:], farther[:-shift], out=least[shift:])
        np.minimum(least[:-shift], farther[shift:], out=least[:-shift])
    return least


def radius_ladder(largest_squared: int, least_ratio: float) -> list[int]:
    """Squared radii that the grid has, falling to 1, with at least this ratio between the radii.

    They are the same for every image, and start with the first that is beyond the largest.
    """
    ladder = [1]
    while ladder[-1] <= largest_squared:
        squared = max(ladder[-1] + 1, math.ceil(ladder[-1] * least_ratio**2))
        while not _is_on_grid(squared):
            squared += 1
        ladder.append(squared)
    return ladder[::-1]


def _is_on_grid(squared: int) -> bool:
    """Whether two voxels can lie this squared distance apart.

    By Legendre's theorem, every number is a sum of three squares except 4^a (8 b + 7).
    """
    while squared % 4 == 0:
        squared //= 4
    return squared % 8 != 7


def centres_that_fit(clearance: Whole, ladder: Sequence[int]) -> Iterator[IntArray]:
    """For each falling squared radius, the flat indices of the voxels where it is first to fit."""
    flat, larger = clearance.ravel(), None
    pores = flat.astype(bool)
    sizes = flat[pores]
    indices = np.flatnonzero(pores)
    del pores
    for squared in ladder:
        fits = sizes >= squared
        if larger is not None:
            fits &= sizes < larger
        yield indices[fits]
        larger = squared


def centres_reached(
    clearance: Whole, ladder: Sequence[int], inlets: Iterable[Face]
) -> Iterator[IntArray]:
    """For each falling squared radius, the flat indices of the voxels that it is first to reach.

    A ball starts on an inlet face, and steps between voxels that share a face. One flood serves
    all radii: where it is stopped, it waits for a smaller ball.
    """
    unseen = np.pad(clearance, 1)
    shape, steps = unseen.shape, [stride // unseen.itemsize for stride in unseen.strides]
    flat = unseen.ravel()
    waiting: list[IntArray] = []
    for axis, layer in inlets:
        index = range(1, shape[axis] - 1)[layer]
        places = list(np.nonzero(unseen.take(index, axis)))
        places.insert(axis, np.full_like(places[0], index))
        waiting.append(np.ravel_multi_index(places, shape))
    edge: IntArray = np.unique(np.concatenate(waiting))
    edge_sizes, flat[edge] = flat[edge], 0
    for squared in ladder:
        fits = edge_sizes >= squared
        front, reached = edge[fits], [edge[:0]]
        waiting, waiting_sizes = [edge[~fits]], [edge_sizes[~fits]]
        while front.size:
            reached.append(front)
            beside, sizes = _take_neighbours(flat, front, steps)
            fits = sizes >= squared
            front = beside[fits]
            waiting.append(beside[~fits])
            waiting_sizes.append(sizes[~fits])
        edge, edge_sizes = np.concatenate(waiting), np.concatenate(waiting_sizes)
        yield _without_padding(np.concatenate(reached), shape)


def _without_padding(indices: IntArray, padded: tuple[int, ...]) -> IntArray:
    """Turn flat indices into the padded image into those of the image itself.

    Each row before a voxel has two voxels of padding, and each slice two rows.
    """
    _, rows, columns = padded
    row = indices // columns
    return indices - 1 - 2 * row - (columns - 2) * (rows - 1 + 2 * (row // rows))


def first_to_cross(values: Whole, falling: Sequence[int], axis: int) -> int | None:
    """The index of the first level such that voxels of at least that value join the two ends."""
    for index, reached in enumerate(centres_reached(values, falling, [(axis, 0)])):
        if (np.unravel_index(reached, values.shape)[axis] == values.shape[axis] - 1).any():
            return index
    return None


def _take_neighbours(unseen: Whole, front: IntArray, steps: list[int]) -> tuple[IntArray, Whole]:
    """The front's unseen neighbours, each once, and their values, which are then wiped."""
    found, values = [], []
    for step in steps:
        for beside in (front + step, front - step):
            there = unseen[beside]
            (new,) = there.nonzero()
            found.append(beside[new])
            values.append(there[new])
            unseen[found[-1]] = 0
    return np.concatenate(found), np.concatenate(values)


class Cover:
    """The voxels that balls have covered, as bits: one operation paints 64 voxels of a row.

    The bits are held as [z, y, word], with x along each word from its lowest bit. A margin in z and
    y, as wide as the largest ball, spares every test of bounds.
    """

    def __init__(self, shape: tuple[int, ...], largest_squared: int) -> None:
        self._shape = shape
        self._margins = [min(math.isqrt(largest_squared), length - 1) for length in shape[:2]]
        slices, rows = (n + 2 * margin for n, margin in zip(shape[:2], self._margins, strict=True))
        self._bits = np.zeros((slices, rows, math.ceil(shape[2] / WORD)), dtype="<u8")
        self._last_word = np.uint64((1 << ((shape[2] - 1) % WORD + 1)) - 1)

    def add(self, centres: IntArray, squared: int) -> None:
        """Paint a ball at each flat index. A ball is a bundle of runs along x."""
        if not centres.size:
            return
        _, rows_per_slice, words = self._bits.shape
        rows, runs = self._as_rows(centres)
        z, y = np.divmod(rows, self._shape[1])
        starts = ((z + self._margins[0]) * rows_per_slice + y + self._margins[1]) * words
        dz, dy = np.meshgrid(*(np.arange(-n, n + 1) for n in self._margins), indexing="ij")
        room = squared - 1 - dz**2 - dy**2
        shifts = ((dz * rows_per_slice + dy) * words)[room >= 0]
        half_lengths = np.sqrt(room[room >= 0]).astype(int)
        flat = self._bits.ravel()
        for half_length in range(half_lengths.max() + 1):
            if half_length:
                runs = self._widened(runs)
            if (these := shifts[half_lengths == half_length]).size:
                row, word = runs.nonzero()
                places, bits = starts[row] + word, runs[row, word]
                for shift in these.tolist():
                    flat[places + shift] |= bits

    def count(self) -> int:
        """How many voxels are covered."""
        return int(np.bitwise_count(self._inside()).sum(dtype=np.int64))

    def mark(self, image: Whole, least: int) -> None:
        """Raise the covered voxels of an image to at least this value."""
        inside, layers = self._inside(), max(1, MARKED_SLAB_VOXELS // image[0].size)
        for start in range(0, len(image), layers):
            slab, bits = image[start : start + layers], inside[start : start + layers]
            covered = np.unpackbits(bits.view(np.uint8), 2, self._shape[2], bitorder="little")
            np.maximum(slab, covered * image.dtype.type(least), out=slab)

    def _inside(self) -> Whole:
        (slices, rows, _), (dz, dy) = self._shape, self._margins
        return self._bits[dz : dz + slices, dy : dy + rows]

    def _as_rows(self, centres: IntArray) -> tuple[IntArray, Whole]:
        """The rows that hold a centre, and their bits."""
        row, x = np.divmod(centres, self._shape[2])
        is_used = np.zeros(self._shape[0] * self._shape[1], dtype=bool)
        is_used[row] = True
        rows, words = np.flatnonzero(is_used), self._bits.shape[2]
        bits = np.zeros(len(rows) * words, dtype=np.uint64)
        places = (np.cumsum(is_used) - 1)[row] * words + x // WORD
        np.add.at(bits, places, ONE << (x % WORD).astype(np.uint64))  # no bit comes twice
        return rows, bits.reshape(-1, words)

    def _widened(self, runs: Whole) -> Whole:
        """Lengthen every run by one voxel at each end, carrying bits between the words."""
        wider: Whole = runs | (runs << ONE) | (runs >> ONE)
        wider[:, 1:] |= runs[:, :-1] >> LAST_BIT
        wider[:, :-1] |= runs[:, 1:] << LAST_BIT
        wider[:, -1] &= self._last_word
        return wider


def covered_counts(clearance: Whole, ladder: Sequence[int]) -> list[int]:
    """How many voxels lie in a ball that fits, and is at least as large as each of the ladder."""
    cover, counts = Cover(clearance.shape, ladder[0]), []
    for squared, centres in zip(ladder, centres_that_fit(clearance, ladder), strict=True):
        cover.add(centres, squared)
        counts.append(cover.count())
    return counts
