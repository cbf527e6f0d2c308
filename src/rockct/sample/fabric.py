"""The textures of sedimentary rock, on a block of voxels."""

import numpy as np
from scipy import ndimage

from rockct.volume import FloatArray


class Fabric:
    """Draws a new random texture, [z, y, x], at each call. Axes are in mm, with z down the core."""

    def __init__(self, z_mm: FloatArray, across_mm: FloatArray, seed: int) -> None:
        axes = (z_mm.astype("f4"), across_mm.astype("f4"), across_mm.astype("f4"))
        self.z, self.y, self.x = np.meshgrid(*axes, indexing="ij", sparse=True)
        self.shape = tuple(len(axis) for axis in axes)
        self._voxel_mm = np.array([axis[1] - axis[0] for axis in axes])
        self._rng = np.random.default_rng(seed)

    def patches(self, size_mm: float) -> FloatArray:
        """Grain if small, mottling if large; its standard deviation is 1."""
        noise = self._rng.standard_normal(self.shape, dtype=np.float32)
        smooth = ndimage.gaussian_filter(noise, size_mm / 2 / self._voxel_mm, mode="wrap")
        return np.asarray((smooth - smooth.mean()) / smooth.std())

    def laminae(self, dip_degrees: float, waviness_mm: float, thickness_mm: float) -> FloatArray:
        """Uneven layers that dip along x and a little along y; the standard deviation is 1."""
        level_mm = self.z + float(np.tan(np.radians(dip_degrees))) * (self.x + 0.4 * self.y)
        level_mm = level_mm + waviness_mm * self.swell()
        levels_mm = np.arange(level_mm.min(), level_mm.max() + 1, thickness_mm / 8)
        noise = self._rng.standard_normal(len(levels_mm))
        layers = ndimage.gaussian_filter1d(noise, 3) - ndimage.gaussian_filter1d(noise, 24)
        return np.asarray(np.interp(level_mm, levels_mm, layers / layers.std()), dtype="f4")

    def swell(self) -> FloatArray:
        """A gentle relief across the core, [1, y, x], about 1 high."""
        waves = self._rng.uniform((-0.2, -0.2, 0), (0.2, 0.2, 2 * np.pi), (5, 3)).astype("f4")
        return np.asarray(sum(np.sin(a * self.x + b * self.y + c) for a, b, c in waves) / 2)

    def blobs(self, count: int, radii_mm: tuple[float, float], reach_mm: float) -> FloatArray:
        """Each voxel's share of rounded lumps, centred within `reach_mm` of the core's axis."""
        depth_mm = np.full(self.shape, -np.inf, dtype="f4")
        for _ in range(count):
            radius = float(np.exp(self._rng.uniform(*np.log(radii_mm))))
            z = self._rng.uniform(self.z.min() + radius, self.z.max() - radius)
            at = reach_mm * np.sqrt(self._rng.random()) * np.exp(2j * np.pi * self._rng.random())
            across = (self.x - float(at.real)) ** 2 + (self.y - float(at.imag)) ** 2
            depth_mm = np.maximum(depth_mm, radius - np.sqrt(0.7 * across + (self.z - z) ** 2))
        return self.inside(depth_mm + 0.45 * self.patches(5))

    def fracture(self, aperture_mm: float) -> FloatArray:
        """Each voxel's share of a steep, rough crack that closes toward the block's ends."""
        along = (self.z - self.z.mean()) / (np.ptp(self.z) / 2)
        off_mm = 0.85 * self.x + 0.25 * self.y - 0.46 * (self.z - self.z.mean())
        off_mm = off_mm + 0.7 * self.patches(9)
        half_mm = aperture_mm / 2 * np.sqrt(np.maximum(1 - along**4, 0))
        return self.inside(half_mm - off_mm) - self.inside(-half_mm - off_mm)

    def inside(self, depth_mm: FloatArray) -> FloatArray:
        """The share of a voxel that lies inside a surface, from its centre's depth below it."""
        return np.asarray(np.clip(0.5 + depth_mm / float(self._voxel_mm.mean()), 0, 1))
