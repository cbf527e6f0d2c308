"""A small CT scanner: a tube's spectrum, a bow-tie filter, photon noise and back-projection.

It is calibrated on water, so rock is cupped and streaked as on a medical scanner. Its rays are
parallel, and it has neither scatter nor a correction for bone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, ndimage, sparse

from rockct.progress import Progress, no_progress, tracked
from rockct.sample.substances import ALUMINIUM, WATER, Substance
from rockct.sample.tube import detected_spectrum
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Mask, Scan

NAME = "SIMULATED"
"""Of the scanner and its kernel, so that its profile is refused for a scan that names another."""
BOWTIE_MM_AT_100_MM = 14.0
"""Of aluminium, growing as the square of the distance from the axis."""
CALIBRATION_WATER_MM = np.arange(-20.0, 900.0, 4.0)
"""The thicknesses that a signal is looked up among. Noise can make one in air read below 0."""
KERNEL_BLUR_PX = 0.55

Part = tuple[Substance, FloatArray]
"""A substance and its share of each voxel, [z, y, x]. A single slice stands for all of them."""
Paths = Sequence[tuple[Substance, FloatArray]]
"""Substances and the lengths of the rays in them in mm, [channel, view, slice]."""
Point = tuple[float, float]


@dataclass(frozen=True)
class Scanner:
    """Turns substances into CT images. `photons` reach the middle channel in a view through air."""

    pixels: int
    pixel_mm: float
    views: int
    photons: float

    @property
    def axis_mm(self) -> FloatArray:
        """The columns' or the rows' distances from the middle of the image."""
        return (np.arange(self.pixels, dtype="f4") - (self.pixels - 1) / 2) * self.pixel_mm

    def disc(self, centre_mm: Point, radius_mm: float) -> FloatArray:
        """A cylinder's share of each voxel of one slice. y runs downward."""
        x, y = (self.axis_mm - each for each in centre_mm)
        depth_px = (radius_mm - np.hypot(x, y[:, np.newaxis])) / self.pixel_mm
        return np.asarray(np.clip(depth_px + 0.5, 0, 1)[np.newaxis])

    def ring(self, centre_mm: Point, bore_radius_mm: float, wall_mm: float) -> FloatArray:
        """A tube's share of each voxel of one slice."""
        return self.disc(centre_mm, bore_radius_mm + wall_mm) - self.disc(centre_mm, bore_radius_mm)

    def project(self, parts: Sequence[Part], progress: Progress = no_progress) -> Paths:
        """How far each ray runs in each substance. This serves every voltage."""
        return [(each, self._lengths_mm(at)) for each, at in tracked(parts, "Projecting", progress)]

    def images(self, paths: Paths, kv: float, seed: int, progress: Progress = no_progress) -> Image:
        """Scan and reconstruct, which gives CT numbers in HU, [z, y, x]."""
        water_mm = self._water_mm(paths, kv, np.random.default_rng([seed, round(kv)]), progress)
        channels, _, slices = water_mm.shape
        filtered = (self._filter @ water_mm.reshape(channels, -1)).reshape(-1, slices)
        hu = np.full((slices, self.pixels, self.pixels), AIR_HU, dtype=np.int16)
        hu[:, self._in_view] = np.rint(AIR_HU * (1 - self._smearing @ filtered)).T
        return hu

    def as_scan(self, hu: Image, kv: float, step_mm: float) -> Scan:
        """Give images their geometry and their protocol, as a scan from files has them."""
        frame = np.diag([self.pixel_mm, self.pixel_mm, 1.0, 1.0])
        frame[:2, 3] = self.axis_mm[0]
        shape, positions_mm = (self.pixels, self.pixels), np.arange(len(hu)) * step_mm
        return Scan(
            f"{kv:g} kV", shape, frame, positions_mm, hu.__getitem__, kv, kernel=NAME, scanner=NAME
        )

    def _water_mm(
        self, paths: Paths, kv: float, rng: np.random.Generator, progress: Progress
    ) -> FloatArray:
        """The thickness of water that would give each ray's signal, which sums photons' energy."""
        kev, shares = detected_spectrum(kv)
        per_mm = np.array([each.attenuation_per_mm(kev) for each, _ in paths], dtype="f4")
        through_water = np.exp(-np.outer(CALIBRATION_WATER_MM, WATER.attenuation_per_mm(kev)))
        bowtie_mm = BOWTIE_MM_AT_100_MM * (self._channels_px * self.pixel_mm / 100) ** 2
        beams = np.exp(-np.outer(bowtie_mm, ALUMINIUM.attenuation_per_mm(kev))) * shares
        rows = []
        for channel in tracked(range(len(beams)), f"Scanning at {kv:g} kV", progress):
            lengths_mm = np.array(np.broadcast_arrays(*(mm[channel] for _, mm in paths)))
            passed = np.exp(-per_mm.T @ lengths_mm.reshape(len(paths), -1))
            weights = self.photons * beams[channel] * kev
            signal, variance = np.array([weights, weights * kev], dtype="f4") @ passed
            signal += np.sqrt(variance) * rng.standard_normal(len(signal), dtype=np.float32)
            calibration = -np.log(through_water @ weights)
            read = np.interp(-np.log(np.maximum(signal, 1)), calibration, CALIBRATION_WATER_MM)
            rows.append(read.astype("f4").reshape(self.views, -1))
        return np.array(rows)

    def _lengths_mm(self, shares: FloatArray) -> FloatArray:
        """Project one substance, passing over the slices and pixels that hold none of it."""
        voxels = shares[:, self._in_view].astype("f4")
        slices, pixels = voxels.any(axis=1), voxels.any(axis=0)
        lengths_mm = np.zeros((self._crossing.shape[1], len(shares)), dtype="f4")
        filled = voxels[slices][:, pixels].T * np.float32(self.pixel_mm)
        lengths_mm[:, slices] = self._crossing[pixels].T.tocsr() @ filled
        return lengths_mm.reshape(-1, self.views, len(shares))

    @property
    def _channels_px(self) -> FloatArray:
        return np.arange(self.pixels + 4) - (self.pixels + 3) / 2

    @property
    def _angles(self) -> FloatArray:
        return np.linspace(0, np.pi, self.views, endpoint=False, dtype="f4")

    @cached_property
    def _in_view(self) -> Mask:
        return np.asarray(self.disc((0, 0), self.pixels * self.pixel_mm / 2)[0] >= 0.5)

    @cached_property
    def _crossing(self) -> Any:
        """Joseph's footprints, with which a uniform body casts no ripple at any angle."""
        return self._footprints(np.maximum(abs(np.cos(self._angles)), abs(np.sin(self._angles))))

    @cached_property
    def _smearing(self) -> Any:
        """The footprints for back-projection, which interpolate linearly between channels."""
        return self._footprints(np.ones_like(self._angles))

    def _footprints(self, reach_px: FloatArray) -> Any:
        """[pixel, ray]: in each view a pixel is a triangle of unit area and this half-width."""
        from_middle = (np.argwhere(self._in_view) - (self.pixels - 1) / 2).astype("f4")
        across = from_middle @ np.array([np.sin(self._angles), np.cos(self._angles)])
        beyond, left = np.modf(across - float(self._channels_px[0]))
        heights = np.maximum(reach_px - np.stack([beyond, 1 - beyond], axis=1), 0) / reach_px**2
        rays = left.astype("i4") * self.views + np.arange(self.views, dtype="i4")
        rays = np.stack([rays, rays + self.views], axis=1)
        starts = np.arange(0, rays.size + 1, 2 * self.views, dtype="i4")
        shape = (len(rays), len(self._channels_px) * self.views)
        return sparse.csr_array((heights.ravel(), rays.ravel(), starts), shape)

    @cached_property
    def _filter(self) -> FloatArray:
        """Shepp and Logan's kernel, smoothed, as a matrix that acts on a view's channels."""
        taps = 2 / np.pi**2 / (1 - 4 * np.arange(len(self._channels_px)) ** 2)
        taps = ndimage.gaussian_filter1d(taps, KERNEL_BLUR_PX, mode="mirror")
        return np.asarray(linalg.toeplitz(taps) * np.pi / self.views / self.pixel_mm, dtype="f4")
