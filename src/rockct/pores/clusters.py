"""Which pores carry flow. Voxels are joined by their faces."""

from collections import defaultdict

import numpy as np
from scipy import ndimage

from rockct.volume import IntArray, Mask


class Clusters:
    """The connected parts of a pore space, labelled once for all the axes asked about."""

    def __init__(self, pores: Mask) -> None:
        self._labels: IntArray
        self._labels, self._count = ndimage.label(pores)

    def spanning(self, *axes: int) -> Mask:
        """The pores that join the two end faces of any of these axes."""
        return self._voxels([np.intersect1d(*self._end_faces(axis)) for axis in axes])

    def winding(self, *axes: int) -> Mask:
        """The pores that run on for ever along any of these axes when the image is tiled."""
        links: dict[int, list[tuple[int, IntArray]]] = defaultdict(list)
        for axis, step in enumerate(np.eye(3, dtype=int)):
            first, last = self._end_faces(axis)
            both = (first > 0) & (last > 0)
            for entered, left in set(zip(first[both].tolist(), last[both].tolist(), strict=True)):
                links[left].append((entered, step))
                links[entered].append((left, -step))
        # A cluster winds if following its links leads back to it in another tile.
        tiles: dict[int, IntArray] = {}
        kept = []
        for start in links:
            if start in tiles:
                continue
            tiles[start], group, winds = np.zeros(3, dtype=int), [start], False
            for label in group:
                for other, step in links[label]:
                    if other not in tiles:
                        tiles[other] = tiles[label] + step
                        group.append(other)
                    winds |= bool((tiles[label] + step != tiles[other])[list(axes)].any())
            if winds:
                kept.append(np.array(group))
        return self._voxels(kept)

    def _end_faces(self, axis: int) -> tuple[IntArray, IntArray]:
        along = np.moveaxis(self._labels, axis, 0)
        return along[0], along[-1]

    def _voxels(self, groups: list[IntArray]) -> Mask:
        is_kept = np.zeros(self._count + 1, dtype=bool)
        for labels in groups:
            is_kept[labels] = True
        is_kept[0] = False
        kept = np.empty(self._labels.shape, dtype=bool)
        for plane, labels in zip(kept, self._labels, strict=True):  # spares a 64-bit copy
            is_kept.take(labels, out=plane, mode="clip")
        return kept


def flowing_pores(pores: Mask, *axes: int, periodic: bool) -> Mask:
    """The pores that can carry flow along any of these axes, with sealed or periodic sides."""
    clusters = Clusters(pores)
    return clusters.winding(*axes) if periodic else clusters.spanning(*axes)
