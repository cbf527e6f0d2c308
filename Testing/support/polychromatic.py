"""A simulated scanner that hardens its beam. It shares no physics or geometry with the product.

Cross-sections are xraydb's, for each real compound. The tube has tungsten's lines and an
aluminium filter, and paths through the discs are exact.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import xraydb

from rockct.static.materials import BUILT_IN, built_in, from_formula
from rockct.static.synthetic import MINERALS
from rockct.volume import scan_from_array

KEV = np.arange(16.0, 160, 3)
ANGLES = np.arange(150) * np.pi / 150


@cache
def per_mm(formula, density):
    return xraydb.material_mu(formula, 1000 * KEV, density) / 10


@dataclass(frozen=True)
class Scanner:
    """A uniform core beside its three rods, and the tube that scans them.

    `left` is the share of the hardening that the scanner does not correct.
    """

    rock: str = "limestone"
    porosity: float = 0.15
    radius_mm: float = 45.0
    barrel_mm: float = 0.0
    kv: tuple = (140, 80)
    filter_mm: float = 12.0
    left: float = 1.0
    pixels: int = 192

    @property
    def truth(self):
        """Electron density and PEF of the water-filled rock."""
        parts = from_formula("", *MINERALS[self.rock]), built_in("water")
        electrons = np.multiply(
            [1 - self.porosity, self.porosity], [p.electron_density for p in parts]
        )
        return electrons.sum(), np.average([p.pef for p in parts], weights=electrons)

    @property
    def pixel_mm(self):
        return 2 * (self.radius_mm + self.barrel_mm + 50) / self.pixels

    def scans(self, slices=8, noise_mm=0.15, seed=0):
        """A scan at each voltage. `noise_mm` is each ray's noise, in mm of water."""
        rng, frame = np.random.default_rng(seed), np.diag([self.pixel_mm, self.pixel_mm, 1, 1])
        found = []
        for kv in self.kv:
            noise = back_projected_noise(self.pixels, slices, rng) * noise_mm / self.pixel_mm
            hu = np.rint(1000 * (_image(self, kv) + noise) - 1000).astype(np.int16)
            found.append(scan_from_array(hu, frame, name=f"{kv} kV", kv=kv))
        return found

    def discs(self):
        """Each disc's x, y and radius in mm, and what it adds to the attenuation per mm."""
        water, outside_mm = per_mm("H2O", 1.0), self.radius_mm + self.barrel_mm
        rock = (1 - self.porosity) * per_mm(*MINERALS[self.rock]) + self.porosity * water
        yield 0, -15, self.radius_mm, rock
        if self.barrel_mm:
            yield 0, -15, outside_mm + 3, per_mm("Al", 2.7)
            yield 0, -15, self.radius_mm + 3, -per_mm("Al", 2.7)
        for x, name in ((-36, "quartz"), (0, "teflon"), (36, "water")):
            yield x, outside_mm + 8, 12.7, per_mm(*BUILT_IN[name])


@cache
def _image(scanner, kv):
    weights = np.maximum(kv - KEV, 0.0)
    weights[np.isin(KEV, (58, 67))] *= 1 + 1.2 * max(0, kv - 70) / 70
    weights *= np.exp(-scanner.filter_mm * per_mm("Al", 2.7))
    weights /= weights.sum()
    offsets = _offsets(scanner.pixels) * scanner.pixel_mm
    depth = 0
    for x, y, radius, attenuation in scanner.discs():
        away = offsets - (x * np.cos(ANGLES) + y * np.sin(ANGLES))[:, None]
        depth = depth + 2 * np.sqrt(np.maximum(radius**2 - away**2, 0))[..., None] * attenuation
    water, water_mm = per_mm("H2O", 1.0), np.arange(900.0)
    table = -np.log(np.exp(-np.outer(water_mm, water)) @ weights)
    hardened = np.interp(-np.log(np.exp(-depth) @ weights), table, water_mm)
    thin = depth @ weights / (water @ weights)
    return _back_project(thin + scanner.left * (hardened - thin), scanner.pixels) / scanner.pixel_mm


def back_projected_noise(pixels, slices, rng):
    """From noise of 1 in each ray: its power rises with frequency until the kernel cuts it."""
    frequency = np.hypot(np.fft.fftfreq(pixels)[:, None], np.fft.rfftfreq(pixels))
    kernel = (frequency < 0.5) * np.sinc(frequency) * (0.7 + 0.3 * np.cos(2 * np.pi * frequency))
    white = np.fft.rfft2(rng.normal(size=(slices, pixels, pixels)))
    return np.fft.irfft2(white * np.sqrt(np.pi * frequency / len(ANGLES)) * kernel)


def _offsets(pixels):
    return np.arange(-3 * pixels // 4, 3 * pixels // 4 + 1.0)


def _back_project(sums, pixels):
    lags = _offsets(2 * pixels)
    kernel = np.convolve(2 / (np.pi**2 * (1 - 4 * lags**2)), [0.15, 0.7, 0.15], "same")
    x = np.arange(pixels) - (pixels - 1) / 2
    image = np.zeros((pixels, pixels))
    for angle, row in zip(ANGLES, sums, strict=True):
        along = x * np.cos(angle) + x[:, None] * np.sin(angle)
        image += np.interp(along, _offsets(pixels), np.convolve(row, kernel, "valid"))
    return image * np.pi / len(ANGLES)
