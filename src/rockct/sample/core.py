"""A foot of water-filled core in its barrel, beside three rods, and standards for its scanner."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rockct.progress import Progress, no_progress
from rockct.sample.fabric import Fabric
from rockct.sample.scanner import Part, Scanner
from rockct.sample.substances import (
    ALUMINIUM,
    CALCITE,
    DOLOMITE,
    FUSED_QUARTZ,
    PVC,
    QUARTZ,
    TEFLON,
    WATER,
    Substance,
    true_log,
)
from rockct.volume import FloatArray, Scan

SCANNER = Scanner(pixels=192, pixel_mm=0.95, views=180, photons=2e7)
VOLTAGES_KV = (140, 80)
SLICES, STEP_MM = 192, 1.5875
CENTRE_MM, RADIUS_MM = (0.0, -19.0), 44.0
RIM_MM = 3.0
"""The truth leaves out this much of the core's edge, as a log does."""
RODS = {WATER: (-54.0, 44.0), TEFLON: (0.0, 60.0), FUSED_QUARTZ: (54.0, 44.0)}
"""Each rod's centre in mm, to the right and downward from the middle of the image."""
ROD_RADIUS_MM = 12.7
CLAMPED = slice(120, 126)
"""The slices in which a clamp surrounds each rod."""
CONTACT_SLICES = 3
"""How far an uneven contact reaches into the beds on either side."""
STANDARDS = {"water": WATER, "quartz": FUSED_QUARTZ, "aluminium": ALUMINIUM, "marble": CALCITE}
STANDARD_DIAMETERS_MM, STANDARD_SLICES = (64, 100), 3


@dataclass(frozen=True)
class Bed:
    """One layer of the core. `laminae`, `mottles` and `grain` are deviations of its porosity."""

    name: str
    mineral: Substance
    slices: range
    porosity: float
    laminae: float = 0.0
    dip_degrees: float = 3.0
    waviness_mm: float = 0.4
    mottles: float = 0.005
    grain: float = 0.03
    concretions: int = 0
    vugs: int = 0
    fracture_mm: float = 0.0

    @property
    def middle(self) -> range:
        """The slices that hold no other bed."""
        return self.slices[CONTACT_SLICES:-CONTACT_SLICES]


BEDS = (
    Bed("cross-bedded sandstone", QUARTZ, range(30), 0.22, laminae=0.035, dip_degrees=20),
    Bed("laminated sandstone", QUARTZ, range(30, 54), 0.17, laminae=0.03, fracture_mm=1.6),
    Bed("tight sandstone", QUARTZ, range(54, 74), 0.09, laminae=0.012, concretions=7),
    Bed("wavy limestone", CALCITE, range(82, 108), 0.11, laminae=0.025, waviness_mm=1.8),
    Bed("vuggy limestone", CALCITE, range(108, 138), 0.18, mottles=0.02, vugs=70),
    Bed("mottled dolomite", DOLOMITE, range(138, 168), 0.06, mottles=0.022),
    Bed("laminated dolomite", DOLOMITE, range(168, 192), 0.12, laminae=0.025, dip_degrees=-9),
)


def bed_means(curve: FloatArray) -> FloatArray:
    """A log's mean in the middle of each of `BEDS`."""
    return np.array([np.mean(curve[bed.middle]) for bed in BEDS])


class ScannedCore(NamedTuple):
    """The core's two scans, and what a perfect log of it would read.

    `truth` has each slice's `rhob`, `pef` and `porosity` between the voids, and NaN in the gap.
    """

    scans: list[Scan]
    truth: dict[str, FloatArray]


def scan_core(progress: Progress = no_progress) -> ScannedCore:
    """Scan the core, at the high energy first. Its vugs and its fracture hold air."""
    progress("Laying down the rock", 0, 1)
    rock = _rock()
    clamps = np.zeros((SLICES, SCANNER.pixels, SCANNER.pixels), dtype="f4")
    clamps[CLAMPED] = sum(SCANNER.ring(at, ROD_RADIUS_MM + 1.5, 2.5) for at in RODS.values())
    barrel = SCANNER.ring((CENTRE_MM[0], CENTRE_MM[1] - 2), RADIUS_MM + 2, 3)
    parts = [*rock.items(), (ALUMINIUM, barrel), (ALUMINIUM, clamps), *_rods()]
    paths = SCANNER.project(parts, progress)
    scans = [
        SCANNER.as_scan(SCANNER.images(paths, kv, 0, progress), kv, STEP_MM) for kv in VOLTAGES_KV
    ]
    measured = SCANNER.disc(CENTRE_MM, RADIUS_MM - RIM_MM)[0] > 0.5
    volumes = {each: at[:, measured].sum(axis=1, dtype=float) for each, at in rock.items()}
    whole = np.sum(list(volumes.values()), axis=0)
    whole[whole == 0] = np.nan
    return ScannedCore(scans, true_log({each: part / whole for each, part in volumes.items()}))


def scan_standards() -> Iterator[tuple[str, int, list[Scan]]]:
    """Each standard's name and diameter in mm, and its scans where the core lies."""
    sizes = [(name, mm) for name in STANDARDS for mm in STANDARD_DIAMETERS_MM]
    shape = (len(sizes), STANDARD_SLICES, SCANNER.pixels, SCANNER.pixels)
    cylinders = {name: np.zeros(shape, dtype="f4") for name in STANDARDS}
    for number, (name, mm) in enumerate(sizes):
        cylinders[name][number] = SCANNER.disc(CENTRE_MM, mm / 2)
    end_to_end = [(STANDARDS[name], np.concatenate(at)) for name, at in cylinders.items()]
    paths = SCANNER.project([*end_to_end, *_rods()])
    images = {kv: SCANNER.images(paths, kv, 1).reshape(shape) for kv in VOLTAGES_KV}
    for number, (name, mm) in enumerate(sizes):
        yield name, mm, [SCANNER.as_scan(hu[number], kv, STEP_MM) for kv, hu in images.items()]


def _rods() -> list[Part]:
    bottle = SCANNER.ring(RODS[WATER], ROD_RADIUS_MM, 1.5)
    return [*((each, SCANNER.disc(at, ROD_RADIUS_MM)) for each, at in RODS.items()), (PVC, bottle)]


def _rock() -> dict[Substance, FloatArray]:
    """Each substance's share of every voxel of the scan."""
    section = SCANNER.disc(CENTRE_MM, RADIUS_MM)[0]
    rows, columns = (slice(each.min(), each.max() + 1) for each in np.nonzero(section))
    across_mm = SCANNER.axis_mm[columns] - CENTRE_MM[0]
    rock: dict[Substance, FloatArray] = defaultdict(
        lambda: np.zeros((SLICES, *section.shape), dtype="f4")
    )
    for seed, bed in enumerate(BEDS):
        # A bed is laid over the foot of the one before it, unless it begins a piece of core.
        has_bed_above = any(each.slices.stop == bed.slices.start for each in BEDS)
        has_bed_below = any(each.slices.start == bed.slices.stop for each in BEDS)
        overlap = CONTACT_SLICES if has_bed_above else 0
        runs_on = CONTACT_SLICES if has_bed_below else 0
        slices = slice(bed.slices.start - overlap, bed.slices.stop + runs_on)
        fabric = Fabric(np.arange(SLICES)[slices] * STEP_MM, across_mm, seed)
        below_mm = fabric.z - bed.slices.start * STEP_MM + 0.04 * fabric.x + fabric.swell()
        share = fabric.inside(below_mm) if overlap else np.ones(fabric.shape, dtype="f4")
        for earlier in rock.values():
            earlier[slices, rows, columns] *= 1 - share
        for substance, at in _bed(bed, fabric):
            rock[substance][slices, rows, columns] += share * at * section[rows, columns]
    return rock


def _bed(bed: Bed, fabric: Fabric) -> list[Part]:
    """The grains, the cement and the water of one bed. Its vugs and fracture are left empty."""
    layers = fabric.laminae(bed.dip_degrees, bed.waviness_mm, thickness_mm=3)
    porosity = bed.porosity + bed.laminae * layers + bed.mottles * fabric.patches(5)
    porosity = np.maximum(porosity + bed.grain * fabric.patches(1.2), 0)
    solid = np.ones(fabric.shape, dtype="f4")
    if bed.vugs:
        solid -= fabric.blobs(bed.vugs, (1.6, 4.6), RADIUS_MM - 8)
    if bed.fracture_mm:
        solid -= fabric.fracture(bed.fracture_mm)
    parts = [(bed.mineral, solid * (1 - porosity))]
    if bed.concretions:
        cement = porosity * fabric.blobs(bed.concretions, (4.0, 9.0), RADIUS_MM / 2)
        parts.append((CALCITE, solid * cement))
        porosity = porosity - cement
    return [*parts, (WATER, solid * porosity)]
