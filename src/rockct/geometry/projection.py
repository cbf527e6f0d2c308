"""Parallel-beam projection and filtered back-projection, on a coarse square grid."""

from functools import cache
from typing import Any

import numpy as np
from scipy import fft, sparse

from rockct.volume import FloatArray, Image, Window

GRID_PX, ANGLES = 80, 48
RAYS = 120
"""More than the grid's diagonal."""
BATCH_PAYS = 8
"""From this many images on, projecting them together is quicker than one by one."""
_ANGLES = (np.arange(ANGLES) + 0.5) * np.pi / ANGLES


class CoarseGrid:
    """A grid of `GRID_PX` square pixels a side, over a window of an image.

    Beyond the image lies nothing.
    """

    def __init__(self, window: Window, shape: tuple[int, int]) -> None:
        self.scale = max(part.stop - part.start for part in window) / GRID_PX
        """Image pixels in one of the grid's."""
        self._starts = [(part.start + part.stop - GRID_PX * self.scale) / 2 for part in window]
        self._shares = []
        for start, size in zip(self._starts, shape, strict=True):
            edges = start + self.scale * np.arange(GRID_PX + 1)
            covered = np.clip(edges[:, np.newaxis] - np.arange(size), 0, 1)
            self._shares.append((np.diff(covered, axis=0) / self.scale).astype(np.float32))
        self._rows, self._columns = map(sparse.csr_array, self._shares)

    def shrink(self, image: Image) -> FloatArray:
        """The image's mean in each pixel of the grid."""
        return np.asarray((self._columns @ (self._rows @ image.astype(np.float32)).T).T)

    def shrink_part(self, part: Image, window: Window) -> FloatArray:
        """The same for an image that is 0 outside a window, given only that part of it."""
        rows, columns = (shares[:, kept] for shares, kept in zip(self._shares, window, strict=True))
        return np.asarray(rows @ part.astype(np.float32) @ columns.T)

    def enlarge(self, coarse: FloatArray, window: Window) -> FloatArray:
        """A coarse image at the pixels of a window, interpolated linearly."""

        def weights(part: slice, start: float) -> FloatArray:
            places = (np.arange(part.start, part.stop) + 0.5 - start) / self.scale - 0.5
            return np.asarray(np.maximum(0, 1 - np.abs(places[:, np.newaxis] - np.arange(GRID_PX))))

        rows, columns = map(weights, window, self._starts)
        return np.asarray(rows @ coarse @ columns.T)


def project(images: FloatArray) -> FloatArray:
    """The sum along each ray, from [image, y, x] to [image, ray], with lengths in pixels."""
    pixels = images.astype(np.float32).reshape(len(images), -1)
    if len(images) >= BATCH_PAYS:
        return np.ascontiguousarray((_rays() @ pixels.T).T)
    return np.array([_rays() @ image for image in pixels])


def reconstruct(sums: FloatArray) -> FloatArray:
    """The images that have these projections."""
    return np.array([(each @ _rays()).reshape(GRID_PX, GRID_PX) for each in _filtered(sums)])


def ray_weights(regions: FloatArray) -> FloatArray:
    """Weights [region, ray] that sum any projections to their image's mean over each region.

    This spares the reconstruction. `regions` holds each pixel's share, indexed [region, y, x].
    """
    return _filtered(project(regions / regions.sum(axis=(1, 2), keepdims=True)))


def ray_offsets_px(column_px: float, row_px: float) -> FloatArray:
    """Each ray's signed distance from a point, which is given from the middle of the grid."""
    point = column_px * np.cos(_ANGLES) + row_px * np.sin(_ANGLES)
    return np.asarray(np.arange(RAYS) - (RAYS - 1) / 2 - point[:, np.newaxis]).ravel()


def _filtered(sums: FloatArray) -> FloatArray:
    by_angle = sums.astype(np.float32).reshape(-1, ANGLES, RAYS)
    filtered = fft.irfft(fft.rfft(by_angle, 2 * RAYS) * _ramp())[..., :RAYS] * (np.pi / ANGLES)
    return np.asarray(filtered.reshape(len(sums), -1))


@cache
def _rays() -> Any:
    """The projection as a sparse matrix [ray, pixel].

    Each pixel is shared between the two rays nearest to it.
    """
    y, x = np.indices((GRID_PX, GRID_PX)).reshape(2, -1, 1) - (GRID_PX - 1) / 2
    place = x * np.cos(_ANGLES) + y * np.sin(_ANGLES) + (RAYS - 1) / 2
    first, beyond = place.astype(np.int32) + RAYS * np.arange(ANGLES, dtype=np.int32), place % 1
    shares, rays = np.dstack([1 - beyond, beyond]).astype("f4"), np.dstack([first, first + 1])
    starts = 2 * ANGLES * np.arange(GRID_PX**2 + 1, dtype=np.int32)
    return sparse.csc_array((shares.ravel(), rays.ravel(), starts), (ANGLES * RAYS, GRID_PX**2))


@cache
def _ramp() -> FloatArray:
    """The filter of Ramachandran and Lakshminarayanan, softened at its highest frequencies."""
    lag = np.abs(np.rint(fft.fftfreq(2 * RAYS) * 2 * RAYS))
    kernel = np.where(lag % 2, -1 / (np.pi * np.maximum(lag, 1)) ** 2, 0.25 * (lag == 0))
    window = 0.75 + 0.25 * np.cos(2 * np.pi * fft.rfftfreq(2 * RAYS))
    return np.asarray(fft.rfft(kernel).real * window, dtype=np.float32)
