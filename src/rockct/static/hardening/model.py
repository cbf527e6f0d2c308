"""The error that beam hardening leaves in one slice, from the slice itself.

Newton's method finds the objects that, scanned with the modelled beams and reconstructed, give the
two images that were measured. Arrays with two energies hold the low one first.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rockct.geometry.projection import CoarseGrid, project, reconstruct
from rockct.static.hardening.spectrum import Beam
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image

LEAST_MATTER = 0.15
"""Of water's attenuation. Less, away from any object, is the noise and the streaks in air."""
EDGE_PX = 2
"""Coarse pixels around an object that are kept with it, since its blurred edge lies there."""
MOST_STEPS, TOLERANCE_HU = 12, 0.3
"""Newton's method ends after this many steps, or when one moves the slice by less than this."""
SETTLED_HU = 10.0
"""If the last step would still move the slice by more, no object explains it."""
LEAST_SLOPE = 0.05
"""Keeps Newton's step finite along rays that are all but opaque."""
QUARTZ_SHARE_LIMITS = (-0.1, 1.6)
"""A ray's path in quartz, over its reading: up to pyrite. Barite and metal would go far beyond."""
LEAST_PATH_MM = 0.5
"""Of water. A ray that crosses less is in air, and is not hardened."""


@dataclass(frozen=True, eq=False)
class SliceError:
    """What hardening and scatter add to one slice, as images in HU indexed [energy, y, x]."""

    total_hu: FloatArray
    """How far each CT number is from one that the rods' linear calibration reads rightly."""
    full_hardening_hu: FloatArray
    """The hardening that the same objects would show at a strength of 1."""
    left_hu: float
    """How far the last step would have moved the slice's mean: large if nothing explains it."""

    @property
    def is_settled(self) -> bool:
        return self.left_hu < SETTLED_HU


@dataclass(frozen=True, eq=False)
class HardeningModel:
    """A scanner's two beams, and how much of their hardening and scatter its images hold.

    `strength` is the share of the beams' hardening that the scanner left in. `scatter` is the ratio
    of scattered to primary radiation behind 200 mm of water.
    """

    grid: CoarseGrid
    pixel_mm: float
    beams: tuple[Beam, Beam]
    strength: float
    scatter: float = 0.0

    def matter(self, low: Image, high: Image) -> FloatArray:
        """Attenuation on the coarse grid as a multiple of water's, indexed [energy, y, x]."""
        both = np.array([self.grid.shrink(1 - image / np.float32(AIR_HU)) for image in (low, high)])
        _, at_high = both
        is_object = ndimage.binary_dilation(at_high > LEAST_MATTER, iterations=EDGE_PX)
        return np.where(is_object, both, 0)

    def error(self, matter: FloatArray, near: SliceError | None = None) -> SliceError:
        """Work out the error in a slice, from its `matter`.

        `near` is the error of a similar slice or model, to start from.
        """
        _, at_high = matter
        support = at_high != 0
        error = near.total_hu / -AIR_HU if near else np.zeros_like(matter)
        boldness, least_miss, start, step = 1.0, np.inf, error, np.zeros_like(error)
        for _ in range(MOST_STEPS):
            full, veil, ((a, b), (c, d)) = self._scan(support * (matter - error))
            tried = reconstruct(full)
            miss = self.strength * tried - error
            if self.scatter:
                miss += reconstruct(veil)
            size = float(np.abs(miss * at_high).sum())
            if size > least_miss:
                # Near-opaque rays make the step overshoot, so half of it is taken back.
                boldness /= 2
                error = start + boldness * step
                continue
            hardening, least_miss, start = tried, size, error
            # Each ray's two readings are solved together, by the inverse of its 2 x 2 slopes.
            low, high = rays = project(support * miss)
            solved = np.array([d * low - b * high, a * high - c * low])
            step = miss + reconstruct(solved / np.maximum(a * d - b * c, LEAST_SLOPE) - rays)
            error = start + boldness * step
            left_hu = -AIR_HU * np.abs(np.tensordot(step, at_high)).max() / at_high.sum()
            if left_hu < TOLERANCE_HU:
                break
        return SliceError(-AIR_HU * error, -AIR_HU * hardening, float(left_hu))

    def _scan(self, thin_images: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Scan the objects that would read as `thin_images` in beams that did not harden.

        It returns each ray's hardening and its error from scatter, both indexed [energy, ray], and
        the slopes of its two readings by those of the thin images, indexed [energy, energy, ray].
        """
        thin = np.array([beam.thin for beam in self.beams])
        unmix = np.linalg.inv(thin)
        step_mm = self.pixel_mm * self.grid.scale
        paths_mm = step_mm * project(np.tensordot(unmix, thin_images, 1)).T
        sums_mm = paths_mm @ thin[1]
        crossing = sums_mm > LEAST_PATH_MM
        paths_mm, limits_mm = paths_mm[crossing], np.outer(QUARTZ_SHARE_LIMITS, sums_mm[crossing])
        excess_mm = paths_mm[:, 1] - np.clip(paths_mm[:, 1], *limits_mm)
        # Quartz beyond the limits becomes as much water as reads the same at the high energy.
        paths_mm += np.outer(excess_mm, [thin[1, 1], -1])
        held = excess_mm != 0
        full, veil = np.zeros((2, 2, len(crossing)))
        slopes = np.zeros((2, 2, len(crossing)))
        for energy, beam in enumerate(self.beams):
            hardening, scatter = beam.errors_mm(paths_mm, self.scatter)
            full[energy, crossing] = hardening.mm / step_mm
            veil[energy, crossing] = scatter.mm / step_mm
            by_path = self.strength * hardening.slopes + scatter.slopes
            by_reading = by_path @ unmix
            # A ray held at its limit follows the high-energy reading alone.
            along = (by_path * paths_mm)[held].sum(axis=1) / (paths_mm[held] @ thin[1])
            by_reading[held] = np.outer(along, [0, 1])
            slopes[energy][:, crossing] = by_reading.T
        return full, veil, slopes + np.eye(2)[..., None]
