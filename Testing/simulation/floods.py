"""A plug in a sleeve and a holder, beside vials of its fluids, in the simulated scanner."""

from dataclasses import dataclass, field, replace

import numpy as np

from rockct.geometry.circles import Circle
from rockct.volume import scan_from_array
from simulation.cases import CLINICAL
from simulation.materials import ALUMINIUM, WATER, mix, rock
from simulation.scanner import Scanner, beam_of, images_hu
from simulation.shapes import Shape, paths_of, tube
from simulation.tomography import PIXEL_MM, SIZE

DECANE = {"C10H22": 0.73}
RUBBER = {"C4H5Cl": 1.23}
CARBON_FIBRE = {"C": 1.05, "C21H24O4": 0.5}
TITANIUM = {"Ti": 4.5}
STEP_MM, SLEEVE_MM, VIAL_RADIUS_MM, BORE_RADIUS_MM = 5.0, 4.0, 9.0, 5.0
KEPT = slice(SIZE // 4 - 8, 3 * SIZE // 4 + 8)


def brine(iodide_g_cm3):
    """Water with this much sodium iodide."""
    return {"H2O": 1 - 0.25 * iodide_g_cm3, "NaI": iodide_g_cm3}


@dataclass(frozen=True)
class Rig:
    """A uniform plug and what lies around it. An `annulus` of None is empty."""

    scanner: Scanner = CLINICAL
    energy: int = 0
    mineral: str = "quartz"
    porosity: float = 0.2
    radius_mm: float = 19.0
    oil: dict = field(default_factory=lambda: DECANE)
    water: dict = field(default_factory=lambda: brine(0.06))
    annulus: dict | None = field(default_factory=lambda: WATER)
    annulus_mm: float = 6.0
    wall: dict = field(default_factory=lambda: ALUMINIUM)
    wall_mm: float = 6.0
    slices: int = 6

    @property
    def pore_ml(self):
        return self.porosity * np.pi * self.radius_mm**2 * self.slices * STEP_MM / 1000

    @property
    def vials(self):
        """The circles to read, in pixels: plain water, the oil and the brine."""
        middle = (SIZE - 1) / 2 - KEPT.start
        return {
            name: Circle(middle + x / PIXEL_MM, middle + y / PIXEL_MM, 6.0)
            for name, (x, y) in self._vial_places.items()
        }

    def drifted(self, kv):
        """The same rig, with the tube's voltage off by this much."""
        return replace(self, scanner=replace(self.scanner, kv_error=self.scanner.kv_error + kv))

    def scan(self, so, rng, offset_hu=0.0):
        """A scan of the plug at this oil saturation, or of the dry plug for None."""
        fluids = [] if so is None else [(so, self.oil), (1 - so, self.water)]
        images = self._images([Shape(self._rock(fluids), 0, 0, self.radius_mm)], rng) + offset_hu
        frame = np.diag([PIXEL_MM, PIXEL_MM, STEP_MM, 1])
        return scan_from_array(images.astype("f4"), frame, name="simulated")

    def fluid_hu(self, fluid, place, rng):
        """What a fluid reads in a "bore" through a spare plug, or filling the "holder"."""
        shapes = [Shape(fluid, 0, 0, self.radius_mm)]
        if place == "bore":
            spare = tube(self._rock([(1, WATER)]), 0, 0, BORE_RADIUS_MM, self.radius_mm)
            shapes = [*spare, Shape(fluid, 0, 0, BORE_RADIUS_MM)]
        image = self._images(shapes, rng).mean(axis=0)
        middle = len(image) // 2
        return float(image[middle - 2 : middle + 2, middle - 2 : middle + 2].mean())

    @property
    def _vial_places(self):
        return {"drift": (50, -50), "oil": (-50, -50), "water": (-50, 50)}

    def _rock(self, fluids):
        pores = [(self.porosity * share, fluid) for share, fluid in fluids]
        return mix((1 - self.porosity, rock(**{self.mineral: 1})), *pores)

    def _images(self, plug, rng):
        sleeve_mm = self.radius_mm + SLEEVE_MM
        bore_mm = sleeve_mm + self.annulus_mm
        shapes = plug + tube(RUBBER, 0, 0, self.radius_mm, sleeve_mm)
        shapes += tube(self.wall, 0, 0, bore_mm, bore_mm + self.wall_mm)
        if self.annulus:
            shapes += tube(self.annulus, 0, 0, sleeve_mm, bore_mm)
        contents = {"drift": WATER, "oil": self.oil, "water": self.water}
        shapes += [Shape(contents[n], *at, VIAL_RADIUS_MM) for n, at in self._vial_places.items()]
        sinograms = beam_of(self.scanner, self.energy).scan(paths_of(shapes), self.slices, rng)
        return images_hu(self.scanner, [sinograms])[:, KEPT, KEPT]
