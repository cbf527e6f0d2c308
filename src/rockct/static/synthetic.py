"""Generated scans of a core with known properties, for the demo, the self-test and the tests.

CT numbers follow tabulated cross-sections at one energy for each voltage, with blur and noise but
no beam hardening or streaks.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import ndimage

from rockct.static import minerals
from rockct.static.materials import BUILT_IN, Material, built_in, from_formula
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Image, Scan

MINERALS = {each.rock: (each.formula, each.density) for each in minerals.MINERALS.values()}
SOLIDS = {**MINERALS, **BUILT_IN, "calcite": MINERALS["limestone"]}
"""What a bed may be made of: formula and density in g/cm3."""
PVC = ("C2H3Cl", 1.38)
ROD_RADIUS_MM = 12.7
TUBE_WALL_MM, CLAMP_REACH_MM, BARREL_WALL_MM = 1.5, 4.0, 3.0
"""The water rod's tube, a clamp's reach beyond its rod, and the barrel."""
CLAMP_SHADOW = 0.985
"""A clamp's shadow leaves this share of the attenuation of the rod that it holds."""
SLAB_CUT = 0.3
"""Of the radius: how far above its centre a slabbed core is cut."""
FRACTURE_NORMAL, FRACTURE_HALF_WIDTH_MM = (0.94, 0.34), 0.8
FRACTURE_SLOPE, FRACTURE_SWING_MM = 0.8, 15
"""A fracture dips, so it moves sideways along the core, and starts again after each swing."""
VUGS, VUG_SLICES, VUG_RADIUS_MM, VUG_SPREAD = 9, 4, 3, 0.6
"""Vugs run through a few slices. Their places and sizes vary by this share of the two radii."""
BLUR_PX = 0.6
Point = tuple[float, float]


def effective_kev(kv: float) -> float:
    """The one energy at which quartz reads as on a medical scanner at this voltage.

    That is about 1750 HU at 80 kV and 1400 HU at 140 kV.
    """
    at_80_kv, power = 57.5, 0.44
    return float(at_80_kv * (kv / 80) ** power)


@cache
def tabulated_hu(formula: str, density_g_cm3: float, kv: float) -> float:
    """A compound's CT number at the voltage's effective energy."""
    import periodictable
    import xraydb

    def per_gram(compound: str) -> float:
        shares = periodictable.formula(compound).mass_fraction.items()
        energy_ev = 1000 * effective_kev(kv)
        return float(sum(share * xraydb.mu_elam(atom.number, energy_ev) for atom, share in shares))

    return AIR_HU - AIR_HU * density_g_cm3 * per_gram(formula) / per_gram("H2O")


@dataclass(frozen=True)
class Bed:
    """A stretch of water-filled rock from `SOLIDS`, or a gap if `rock` is None.

    With no porosity it is a plain cylinder of that material, as a standard is.
    """

    rock: str | None
    slices: int
    porosity: float = 0.0
    fractured: bool = False
    vuggy: bool = False

    @property
    def material(self) -> Material:
        if self.rock is None:
            return Material("air", 0.0, 0.0)
        grain, water = from_formula(self.rock, *SOLIDS[self.rock]), built_in("water")
        shares = (
            (1 - self.porosity) * grain.electron_density,
            self.porosity * water.electron_density,
        )
        pef = float(np.average((grain.pef, water.pef), weights=shares))
        return Material(self.rock, sum(shares), pef)

    @property
    def bulk_density(self) -> float:
        """In g/cm3; NaN in a gap."""
        if self.rock is None:
            return float("nan")
        _, grain_density = SOLIDS[self.rock]
        return (1 - self.porosity) * grain_density + self.porosity

    def hu(self, kv: float) -> float:
        if self.rock is None:
            return AIR_HU
        return (1 - self.porosity) * tabulated_hu(*SOLIDS[self.rock], kv)  # water reads 0


DEMO_BEDS = (
    Bed("sandstone", 28, 0.22),
    Bed("sandstone", 24, 0.17, fractured=True),
    Bed("sandstone", 20, 0.08),
    Bed(None, 10),
    Bed("limestone", 28, 0.12),
    Bed("limestone", 26, 0.18, vuggy=True),
    Bed("dolomite", 32, 0.06),
    Bed("dolomite", 24, 0.11, fractured=True),
)


@dataclass(frozen=True)
class SyntheticCore:
    """A generated core with its rods, which can be scanned at any voltage.

    Points are (x, y) in mm from the middle of the image, with y downward.
    """

    beds: tuple[Bed, ...] = DEMO_BEDS
    pixels: int = 256
    field_mm: float = 235.0
    step_mm: float = 1.5875
    core_mm: Point = (0.0, -20.0)
    core_radius_mm: float = 44.0
    drift_mm: Point = (0.0, 0.0)
    """How far the core and its barrel move from the first slice to the last."""
    slabbed: bool = False
    barrel_gap_mm: float | None = None
    """The bore's radius less the core's, for a core that rests in 3 mm of aluminium."""
    rods: tuple[tuple[str, Point], ...] = (
        ("water", (-58.0, 48.0)),
        ("teflon", (0.0, 64.0)),
        ("quartz", (58.0, 48.0)),
    )
    clamped_slices: tuple[int, ...] = ()
    noise_hu: float = 12.0
    seed: int = 0

    @property
    def bed_of_slice(self) -> list[Bed]:
        return [bed for bed in self.beds for _ in range(bed.slices)]

    def scan(self, kv: float) -> Scan:
        pixel_mm = self.field_mm / self.pixels
        frame = np.diag([pixel_mm, pixel_mm, 1.0, 1.0])
        frame[:2, 3] = (pixel_mm - self.field_mm) / 2
        positions_mm = np.arange(len(self.bed_of_slice)) * self.step_mm
        shape = (self.pixels, self.pixels)
        return Scan(f"{kv:g} kV", shape, frame, positions_mm, _Painter(self, kv).paint, kv)


class _Painter:
    def __init__(self, core: SyntheticCore, kv: float) -> None:
        self._core, self._kv = core, kv
        self._beds = core.bed_of_slice
        self._rock_hu = {bed: bed.hu(kv) for bed in core.beds}
        self._pixel_mm = core.field_mm / core.pixels
        axis = ((np.arange(core.pixels) + 0.5) * self._pixel_mm - core.field_mm / 2).astype("f4")
        self._x, self._y = axis[np.newaxis, :], axis[:, np.newaxis]
        self._aluminium_hu = tabulated_hu(*BUILT_IN["aluminium"], kv)
        self._rods = self._paint_rods(clamped=False)

    def paint(self, index: int) -> Image:
        core, bed = self._core, self._beds[index]
        clamped = index in core.clamped_slices
        image = self._paint_rods(clamped=True) if clamped else self._rods.copy()
        along = index / max(1, len(self._beds) - 1)
        x, y = (core.core_mm[axis] + along * core.drift_mm[axis] for axis in (0, 1))
        if core.barrel_gap_mm is not None:
            bore_mm, centre = core.core_radius_mm + core.barrel_gap_mm, (x, y - core.barrel_gap_mm)
            wall = self._disc(centre, bore_mm + BARREL_WALL_MM) - self._disc(centre, bore_mm)
            image += wall * (self._aluminium_hu - AIR_HU)
        rock = self._disc((x, y), core.core_radius_mm)
        if core.slabbed:
            rock *= self._inside(self._y - y + SLAB_CUT * core.core_radius_mm)
        if bed.fractured:
            swing_mm, (in_x, in_y) = FRACTURE_SWING_MM, FRACTURE_NORMAL
            moved_mm = FRACTURE_SLOPE * core.step_mm * index
            sideways_mm = (moved_mm + swing_mm) % (2 * swing_mm) - swing_mm
            across_mm = in_x * (self._x - x) + in_y * (self._y - y) - sideways_mm
            rock *= self._inside(np.abs(across_mm) - FRACTURE_HALF_WIDTH_MM)
        if bed.vuggy:
            rng = np.random.default_rng([core.seed, index // VUG_SLICES])
            for dx, dy, size in rng.uniform(-VUG_SPREAD, VUG_SPREAD, (VUGS, 3)):
                vug = (x + dx * core.core_radius_mm, y + dy * core.core_radius_mm)
                rock *= 1 - self._disc(vug, VUG_RADIUS_MM + VUG_RADIUS_MM * size)
        image += rock * (self._rock_hu[bed] - AIR_HU)
        rng = np.random.default_rng([core.seed, round(self._kv), index])
        image = ndimage.gaussian_filter(image, BLUR_PX)
        image += core.noise_hu * rng.standard_normal(image.shape, dtype=np.float32)
        hu: Image = np.rint(image + AIR_HU).astype(np.int16)
        return hu

    def _paint_rods(self, *, clamped: bool) -> FloatArray:
        """Attenuation above air, in HU."""
        image = np.zeros((self._core.pixels,) * 2, dtype=np.float32)
        for name, centre in self._core.rods:
            inner = self._disc(centre, ROD_RADIUS_MM)
            hu = tabulated_hu(*BUILT_IN[name], self._kv)
            image += inner * (hu - AIR_HU) * (CLAMP_SHADOW if clamped else 1.0)
            tube = self._disc(centre, ROD_RADIUS_MM + TUBE_WALL_MM)
            if name == "water":
                image += (tube - inner) * (tabulated_hu(*PVC, self._kv) - AIR_HU)
            if clamped:
                ring = self._disc(centre, ROD_RADIUS_MM + CLAMP_REACH_MM) - tube
                image += ring * (self._aluminium_hu - AIR_HU)
        return image

    def _disc(self, centre: Point, radius_mm: float) -> FloatArray:
        distance_mm = np.sqrt((self._x - float(centre[0])) ** 2 + (self._y - float(centre[1])) ** 2)
        return self._inside(float(radius_mm) - distance_mm)

    def _inside(self, depth_mm: FloatArray) -> FloatArray:
        """The share of each pixel that lies inside a surface, from its centre's depth."""
        return np.clip(0.5 + depth_mm / self._pixel_mm, 0, 1)
