"""A plug in a holder whose every part can be chosen and moved, with CT numbers that add up."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import ndimage

from rockct import FloodSettings, Fluids, ReferenceScans, TimedScan
from rockct.io.nrrd import write_nrrd
from rockct.jobs.flood.analysis import analyse_flood
from support.cores import voxels_of

PIXELS, PIXEL_MM, SLICES, STEP_MM, END_SLICES = 76, 1.25, 40, 4.0, 5
RADIUS_MM, POROSITY, GRAIN_HU = 19.0, 0.2, 1900.0
POSITIONS_MM = np.arange(SLICES - 2 * END_SLICES) * STEP_MM
PORE_ML = POROSITY * np.pi * RADIUS_MM**2 * len(POSITIONS_MM) * STEP_MM / 1000
AIR, OIL, WATER = -1000.0, -250.0, 0.0


@dataclass(frozen=True)
class Mounted:
    """One mounting of the plug in its holder.

    `slide` is in slices. `gain` scales what is denser than water, as a voltage does.
    """

    sleeve_hu: float = 700.0
    sleeve_mm: float = 3.0
    confining_hu: float = 0.0
    bore_mm: float = 30.0
    wall_hu: float = 2100.0
    texture: float = 0.03
    cupping_hu: float = 0.0
    shift_mm: tuple = (0.0, 0.0)
    lean_degrees: tuple = (0.0, 0.0)
    sag_mm: float = 0.0
    slide: int = 0
    is_end_for_end: bool = False
    gain: float = 0.0
    offset_hu: float = 0.0
    noise_hu: float = 8.0

    def but(self, **changes):
        return replace(self, **changes)

    def voxels(self, fluid_hu, seed, porosity_change=0.0):
        """Both `fluid_hu` and `porosity_change` may be given for each slice of the plug."""
        z = (np.arange(SLICES) - (SLICES - 1) / 2)[:, None, None] * STEP_MM
        axis = (np.arange(PIXELS) - (PIXELS - 1) / 2) * PIXEL_MM
        x, y = (
            along - shift - np.tan(np.radians(lean)) * z
            for along, shift, lean in zip(
                (axis, axis[:, None]), self.shift_mm, self.lean_degrees, strict=True
            )
        )
        from_holder, from_plug = np.hypot(x, y), np.hypot(x, y - self.sag_mm)
        across = (-x if self.is_end_for_end else x) / PIXEL_MM + PIXELS / 2
        index = np.arange(SLICES) - self.slide - END_SLICES
        index = (len(POSITIONS_MM) - 1 - index if self.is_end_for_end else index)[:, None, None]
        is_rock, index = (index >= 0) & (index < len(POSITIONS_MM)), index % len(POSITIONS_MM)
        at = np.broadcast_arrays(index, (y - self.sag_mm) / PIXEL_MM + PIXELS / 2, across)
        porosity = POROSITY + self.texture * ndimage.map_coordinates(_texture(), at, order=1)
        porosity += np.broadcast_to(porosity_change, POSITIONS_MM.shape)[index]
        fluid_hu = np.broadcast_to(fluid_hu, POSITIONS_MM.shape)[index]
        rock = GRAIN_HU + porosity * (fluid_hu - GRAIN_HU)
        rock += self.cupping_hu * ((from_plug / RADIUS_MM) ** 2 - 0.5)
        voxels = np.full(rock.shape, AIR)
        for distance_mm, radius_mm, hu in (
            (from_holder, self.bore_mm + 7, self.wall_hu),
            (from_holder, self.bore_mm, self.confining_hu),
            (from_plug, RADIUS_MM + self.sleeve_mm, self.sleeve_hu),
            (from_plug, RADIUS_MM, np.where(is_rock, rock, 2100.0)),
        ):
            hu = np.where(np.greater(hu, 0), np.multiply(hu, 1 + self.gain), hu)
            voxels += np.clip(0.5 + (radius_mm - distance_mm) / PIXEL_MM, 0, 1) * (hu - voxels)
        noise = self.noise_hu * np.random.default_rng(seed).standard_normal(voxels.shape)
        return (voxels + self.offset_hu + noise).astype("f4")


@cache
def _texture():
    """With a standard deviation of 1, and a mean of 0 over the plug in every slice."""
    noise = np.random.default_rng(3).standard_normal((len(POSITIONS_MM), PIXELS, PIXELS))
    texture = ndimage.gaussian_filter(noise, (0.7, 1.5, 1.5))
    inside = np.hypot(*(np.indices((PIXELS, PIXELS)) - PIXELS / 2)) * PIXEL_MM < RADIUS_MM - 2
    return (texture - texture[:, inside].mean(axis=1)[:, None, None]) / texture.std()


class Bench:
    """Saves scans in a folder, each with noise of its own, and analyses them."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def scan(self, fluid_hu, mounted=None, **changes):
        """The path of a new scan. `changes` are to the mounting, or a `porosity_change`."""
        change = changes.pop("porosity_change", 0.0)
        return self.save((mounted or Mounted()).but(**changes).voxels(fluid_hu, self.count, change))

    def save(self, voxels):
        self.count += 1
        path = self.folder / f"scan-{self.count}.nrrd"
        write_nrrd(path, voxels, np.diag([PIXEL_MM, PIXEL_MM, STEP_MM, 1]), compress=False)
        return path

    def settings(self, references, timed=(), **settings):
        """`timed` are paths a minute apart, or `TimedScan`s."""
        scans = [
            each if isinstance(each, TimedScan) else TimedScan(each, n)
            for n, each in enumerate(timed)
        ]
        settings.setdefault("fluids", Fluids(oil_hu=OIL, water_hu=WATER))
        return FloodSettings(references=ReferenceScans(**references), scans=scans, **settings)

    def analyse(self, references, timed=(), **settings):
        return analyse_flood(self.settings(references, timed, **settings))


def write_scan(path, scan):
    """Save a scan whose slices are evenly spaced as NRRD, and return the path."""
    write_nrrd(path, voxels_of(scan), scan.frame @ np.diag([1, 1, scan.step_mm, 1]), compress=False)
    return path


def warned(result, words):
    return any(words in warning for warning in result.warnings)
