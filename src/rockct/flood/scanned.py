"""The sample flood: a laminated plug, put through a scanner with a spectrum.

Its CT numbers are not linear in the pore fluid, as the analysis takes them to be, since rock and
iodine harden the beam.
"""

from functools import cached_property

import numpy as np

from rockct.geometry.circles import Circle
from rockct.sample import waterflood
from rockct.sample.fabric import Fabric
from rockct.sample.scanner import Part, Scanner
from rockct.sample.substances import ALUMINIUM, QUARTZ, WATER, Substance
from rockct.volume import FloatArray, Image, Scan

SCANNER, KV = Scanner(pixels=116, pixel_mm=0.75, views=120, photons=4e6), 120
BRINE = Substance("(H2O)230NaI", 1.027)
OIL = Substance("C12H26", 0.75)
RUBBER = Substance("C4H5Cl", 1.23)
AXIS, RADIUS_MM, WALL_MM = (0.0, 0.0), 19.0, 3.0
SLICES, END_SLICES, STEP_MM = 54, 3, 1.5
VOXEL_ML = SCANNER.pixel_mm**2 * STEP_MM / 1000
VIAL_MM, VIAL_RADIUS_MM = 24.5, 6.0
POROSITY = 0.21
LAMINA_CONTRAST = 3.0
"""The most by which water saturation rises with a voxel's porosity, within a slice."""
BORE_RADIUS_MM = 4.0


class ScannedFlood:
    """A plug in a sleeve and a holder, beside a vial of water, between two metal end pieces."""

    radius_mm, step_mm = RADIUS_MM, STEP_MM

    @property
    def vial(self) -> Circle:
        centre = (VIAL_MM - float(SCANNER.axis_mm[0])) / SCANNER.pixel_mm
        return Circle(centre, centre, (VIAL_RADIUS_MM - 2.5) / SCANNER.pixel_mm)

    @cached_property
    def oil_hu(self) -> float:
        return self._fluid_hu(OIL)

    @cached_property
    def water_hu(self) -> float:
        return self._fluid_hu(BRINE)

    @cached_property
    def air_hu(self) -> float:
        return self._fluid_hu(None)

    def volume_ml(self, saturation: FloatArray | float) -> float:
        """Of a fluid that fills this share of each voxel's pores."""
        return float(np.sum(saturation * self._pores, dtype=float) * VOXEL_ML)

    @property
    def pores_ml(self) -> FloatArray:
        """Each slice's pore volume."""
        return np.asarray(self._pores.sum(axis=(1, 2), dtype=float) * VOXEL_ML)

    def in_laminae(self, so: FloatArray) -> FloatArray:
        """Spread each slice's oil saturation over its voxels, [z, y, x], and keep its mean.

        The more porous laminae hold less oil, most of all where the slice is half swept.
        """
        porosity, by_slice = self._porosity, so[:, np.newaxis, np.newaxis]
        mean = np.average(porosity, axis=(1, 2), weights=self._pores, keepdims=True)
        span = 1 - waterflood.IRREDUCIBLE_SW - waterflood.RESIDUAL_SO
        left = (by_slice - waterflood.RESIDUAL_SO) / span
        spread = 4 * left * (1 - left) * LAMINA_CONTRAST * span
        return np.asarray(by_slice - spread * (porosity - mean), dtype=np.float32)

    def scan(
        self,
        so: FloatArray | float | None,
        *,
        seed: int = 0,
        drift_hu: float = 0.0,
        shift_mm: tuple[float, float] = (0.0, 0.0),
    ) -> Scan:
        """With this oil saturation, or dry for None. The shift is rounded to whole pixels."""
        section, pores = SCANNER.disc(AXIS, RADIUS_MM), self._pores
        plug: list[Part] = [(QUARTZ, section - pores)]
        if so is not None:
            plug += [(OIL, so * pores), (BRINE, (1 - so) * pores)]
        ends = [(END_SLICES, END_SLICES), (0, 0), (0, 0)]
        parts: list[Part] = [(each, np.pad(at, ends)) for each, at in plug]
        is_end_piece = np.pad(np.zeros((SLICES, 1, 1)), ends, constant_values=1)
        parts.append((ALUMINIUM, section * is_end_piece))
        shift_px = [round(each / SCANNER.pixel_mm) for each in shift_mm]
        return SCANNER.as_scan(
            self._in_holder(parts, seed, shift_px) + round(drift_hu), KV, STEP_MM
        )

    def _fluid_hu(self, fluid: Substance | None) -> float:
        """Read in a bore through a spare plug, where the beam is as hard as it is in the pores."""
        bore = SCANNER.disc(AXIS, BORE_RADIUS_MM).repeat(8, axis=0)
        spare = SCANNER.disc(AXIS, RADIUS_MM) - bore
        parts: list[Part] = [(QUARTZ, (1 - POROSITY) * spare), (WATER, POROSITY * spare)]
        if fluid:
            parts.append((fluid, bore))
        middle = SCANNER.disc(AXIS, BORE_RADIUS_MM / 2)[0] > 0.5
        return round(float(self._in_holder(parts, 999, [0, 0])[:, middle].mean()), 1)

    def _in_holder(self, parts: list[Part], seed: int, shift_px: list[int]) -> Image:
        around = [
            (RUBBER, SCANNER.ring(AXIS, RADIUS_MM, WALL_MM)),
            (ALUMINIUM, SCANNER.ring(AXIS, RADIUS_MM + WALL_MM, WALL_MM)),
            (WATER, SCANNER.disc((VIAL_MM, VIAL_MM), VIAL_RADIUS_MM)),
        ]
        moved = [(each, np.roll(at, shift_px, axis=(2, 1))) for each, at in parts + around]
        return SCANNER.images(SCANNER.project(moved), KV, seed)

    @cached_property
    def _pores(self) -> FloatArray:
        return self._porosity * SCANNER.disc(AXIS, RADIUS_MM)

    @cached_property
    def _porosity(self) -> FloatArray:
        fabric = Fabric(np.arange(SLICES) * STEP_MM, SCANNER.axis_mm, seed=7)
        layers = 0.03 * fabric.laminae(dip_degrees=66, waviness_mm=0.8, thickness_mm=8)
        layers += 0.008 * fabric.patches(5)
        return np.asarray(POROSITY + layers + 0.02 * fabric.patches(1.2))
