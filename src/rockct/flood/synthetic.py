"""A generated flood whose CT numbers are linear in its fluids, for tests and benchmarks.

It checks the arithmetic and the geometry. The sample flood of `scanned` has a real beam's faults.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from rockct.geometry.circles import Circle
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Scan, scan_from_array

GRAIN_HU, SLEEVE_HU, HOLDER_HU = 1850.0, 130.0, 2100.0
PLAIN_RIM_MM = 4.0
"""The rim has no texture, so that leaving it out of an average changes nothing."""


@dataclass(frozen=True)
class SyntheticFlood:
    """A plug in a sleeve and a holder, beside a vial of water, between two metal end pieces."""

    pixels: int = 96
    field_mm: float = 72.0
    slices: int = 60
    step_mm: float = 1.5
    end_slices: int = 3
    radius_mm: float = 19.0
    oil_hu: float = -150.0
    water_hu: float = 700.0
    noise_hu: float = 10.0
    noise_blur_px: float = 0.0

    @property
    def pixel_mm(self) -> float:
        return self.field_mm / self.pixels

    @property
    def vial(self) -> Circle:
        centre = (self.pixels - 1) / 2 + 0.37 * self.pixels
        return Circle(centre, centre, 3.5 / self.pixel_mm)

    @property
    def positions_mm(self) -> FloatArray:
        """Of the plug's own slices."""
        return np.arange(self.slices - 2 * self.end_slices) * self.step_mm

    @cached_property
    def porosity(self) -> FloatArray:
        """[z, y, x] over the plug's slices. Every slice's texture averages to nothing."""
        coarse = np.random.default_rng(7).standard_normal((24, 24, 24))
        shape = (len(self.positions_mm), self.pixels, self.pixels)
        texture = ndimage.zoom(ndimage.gaussian_filter(coarse, 0.8), np.divide(shape, 24), order=1)
        texture *= np.clip((self.radius_mm - PLAIN_RIM_MM - self._distance_mm()) / 3, 0, 1)
        inner = self._distance_mm() < self.radius_mm - PLAIN_RIM_MM
        texture[:, inner] -= texture[:, inner].mean(axis=1, keepdims=True)
        layers = 0.02 * np.sin(self.positions_mm / 7)[:, np.newaxis, np.newaxis]
        return np.asarray(0.21 + layers + 0.1 * texture, dtype=np.float32)

    @property
    def pores_ml(self) -> FloatArray:
        """Each slice's pore volume."""
        porosity = self.porosity[:, self._distance_mm() < self.radius_mm - PLAIN_RIM_MM].mean(
            axis=1, dtype=float
        )
        return np.asarray(porosity * np.pi * self.radius_mm**2 * self.step_mm / 1000)

    def swept(self, injected_ml: float, before: float, behind: float) -> FloatArray:
        """Oil saturation by slice behind a sharp front that has taken in this much."""
        room_ml = self.pores_ml * abs(before - behind)
        filled = np.clip((injected_ml - np.cumsum(room_ml)) / room_ml + 1, 0, 1)
        return np.asarray(before + filled * (behind - before))

    def scan(
        self,
        so: FloatArray | float | None,
        *,
        seed: int = 0,
        drift_hu: float = 0.0,
        shift_mm: tuple[float, float] = (0.0, 0.0),
    ) -> Scan:
        """With this oil saturation by slice, or dry for None. The shift is along x and y."""
        distance_mm = self._distance_mm(shift_mm)

        def disc(radius_mm: float, distances: FloatArray = distance_mm) -> FloatArray:
            return np.clip(0.5 + (radius_mm - distances) / self.pixel_mm, 0, 1).astype(np.float32)

        plug, sleeve, holder = (disc(self.radius_mm + wall_mm) for wall_mm in (0, 3, 6))
        vial_mm = 0.37 * self.field_mm
        vial = disc(5.5, self._distance_mm((shift_mm[0] + vial_mm, shift_mm[1] + vial_mm)))
        around = (
            AIR_HU * (1 - holder - vial)
            + HOLDER_HU * (holder - sleeve)
            + SLEEVE_HU * (sleeve - plug)
        )
        fluid_hu = (
            AIR_HU
            if so is None
            else self.water_hu + np.reshape(so, (-1, 1, 1)) * (self.oil_hu - self.water_hu)
        )
        porosity = self.porosity
        if any(shift_mm):
            shift_px = np.divide((0, shift_mm[1], shift_mm[0]), self.pixel_mm)
            porosity = ndimage.shift(porosity, shift_px, order=1, mode="nearest")
        rock = GRAIN_HU + porosity * np.float32(fluid_hu - GRAIN_HU)
        ends = [(self.end_slices,) * 2, (0, 0), (0, 0)]
        voxels = (
            around + plug * np.pad(rock, ends, constant_values=HOLDER_HU) + np.float32(drift_hu)
        )
        if self.noise_hu:
            noise = np.random.default_rng(seed).standard_normal(voxels.shape, dtype=np.float32)
            noise = ndimage.gaussian_filter(noise, self.noise_blur_px, axes=(1, 2))
            voxels += self.noise_hu / noise.std() * noise
        frame = np.diag([self.pixel_mm, self.pixel_mm, self.step_mm, 1])
        return scan_from_array(voxels.astype(np.float32), frame, name="simulated", kv=120)

    def _distance_mm(self, centre_mm: tuple[float, float] = (0.0, 0.0)) -> FloatArray:
        axis = (np.arange(self.pixels) - (self.pixels - 1) / 2) * self.pixel_mm
        return np.asarray(np.hypot(axis - centre_mm[0], axis[:, np.newaxis] - centre_mm[1]))
