"""A simulated waterflood at three rates, written to files as a laboratory's would be."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rockct.flood import scanned
from rockct.flood.series import Injection
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.tables import write_csv
from rockct.jobs.flood.settings import FloodSettings, Fluids, ReferenceScans, TimedScan
from rockct.sample import waterflood
from rockct.sample.waterflood import PumpRate, Waterflood, run_waterflood
from rockct.volume import FloatArray, Scan

RATES = (PumpRate(0, 0.4), PumpRate(60, 1.2), PumpRate(90, 3.6))
MINUTES = (0, 4, 8, 12, 16, 28, 60, 90, 110)
"""Four scans follow the front, one comes after breakthrough, and one ends each rate."""
MOVED_SCAN, MOVED_MM, DRIFT_HU = 3, (1.3, -0.8), 5.0
LOG_STEP_MINUTES = 0.25
GAUGE_NOISE_KPA, GAUGE_NOISE_SHARE = 0.1, 0.005
"""Standard deviations: the gauge's own, and the pump's ripple as a share of the reading."""
LAMINA_CONTRAST = 3.0
"""The most by which water saturation rises with a voxel's porosity, within a slice."""


class SamplePlug(scanned.ScannedFlood):
    """The scanned plug, with what a flood through it needs to know."""

    radius_mm, step_mm = scanned.RADIUS_MM, scanned.STEP_MM

    @property
    def pores_ml(self) -> FloatArray:
        """Each slice's pore volume."""
        voxel_ml = scanned.SCANNER.pixel_mm**2 * self.step_mm / 1000
        return np.asarray(self._pores.sum(axis=(1, 2), dtype=float) * voxel_ml)

    def in_laminae(self, so: FloatArray) -> FloatArray:
        """Spread each slice's oil saturation over its voxels, [z, y, x], and keep its mean.

        The more porous laminae hold less oil, most of all where the slice is half swept.
        """
        porosity, by_slice = self._rock[0], so[:, np.newaxis, np.newaxis]
        mean = np.average(porosity, axis=(1, 2), weights=self._pores, keepdims=True)
        span = 1 - waterflood.IRREDUCIBLE_SW - waterflood.RESIDUAL_SO
        left = (by_slice - waterflood.RESIDUAL_SO) / span
        spread = 4 * left * (1 - left) * LAMINA_CONTRAST * span
        return np.asarray(by_slice - spread * (porosity - mean), dtype=np.float32)


SAMPLE = SamplePlug()
Flood = SamplePlug | SyntheticFlood
Save = Callable[[str, Scan], Path]


def true_so(flood: Flood, minutes: Sequence[float]) -> FloatArray:
    """The oil saturation of each slice at these times, [time, slice]."""
    run = _run(flood, np.array(minutes, dtype=float))
    slices_mm = (np.arange(len(flood.pores_ml)) + 0.5) * flood.step_mm
    return np.array([1 - np.interp(slices_mm, run.position_mm, sw) for sw in run.sw])


def write_sample(
    save: Save, flood: Flood = SAMPLE, minutes: tuple[int, ...] = MINUTES
) -> FloodSettings:
    """Scan the flood, and return its settings. The scanner drifts, and the plug moves once."""
    references = {
        name: save(name, flood.scan(so, seed=100 + n, drift_hu=3.0 * n))
        for n, (name, so) in enumerate((("water", 0.0), ("oil", 1.0), ("dry", None)))
    }
    scans = []
    for n, (at, so) in enumerate(zip(minutes, true_so(flood, minutes), strict=True)):
        scan = flood.scan(
            flood.in_laminae(so) if isinstance(flood, SamplePlug) else so,
            seed=n,
            drift_hu=-DRIFT_HU if n % 2 else DRIFT_HU,
            shift_mm=MOVED_MM if n == MOVED_SCAN else (0.0, 0.0),
        )
        scans.append(TimedScan(save(f"t{at:03d}", replace(scan, name=f"{at} min")), at))
    return FloodSettings(
        name="simulated plug",
        fluids=Fluids(oil_hu=flood.oil_hu, water_hu=flood.water_hu),
        references=ReferenceScans(**references),
        drift=flood.vial,
        injection=tuple(
            Injection(fluid="water", rate_ml_min=rate.ml_min, start_minutes=rate.start_minutes)
            for rate in RATES
            if rate.start_minutes < minutes[-1]
        ),
        scans=tuple(scans),
    )


def write_pressure(folder: Path, flood: Flood = SAMPLE) -> Path:
    """Write the log of the pressure drop, with its noise, and return its path."""
    minutes = np.arange(1, MINUTES[-1] / LOG_STEP_MINUTES + 1) * LOG_STEP_MINUTES
    dp_kpa = _run(flood, minutes).dp_kpa
    noise_kpa = np.hypot(GAUGE_NOISE_KPA, GAUGE_NOISE_SHARE * dp_kpa)
    read_kpa = np.random.default_rng(0).normal(dp_kpa, noise_kpa)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "pressure.csv"
    write_csv(path, {"minutes": minutes, "dp_kpa": read_kpa.round(2)})
    return path


def _run(flood: Flood, minutes: FloatArray) -> Waterflood:
    pores_ml = flood.pores_ml
    length_mm, area_mm2 = len(pores_ml) * flood.step_mm, np.pi * flood.radius_mm**2
    return run_waterflood(pores_ml, length_mm, area_mm2, RATES, minutes)
