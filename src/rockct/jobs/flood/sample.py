"""A simulated waterflood at three rates, written to files as a laboratory's would be."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rockct.flood.scanned import ScannedFlood
from rockct.flood.series import Injection
from rockct.flood.synthetic import SyntheticFlood
from rockct.io.tables import write_csv
from rockct.jobs.flood.settings import FloodSettings, Fluids, ReferenceScans, TimedScan
from rockct.sample.waterflood import WATER_CP, PumpRate, Waterflood, run_waterflood
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Scan

RATES = (PumpRate(0, 0.4), PumpRate(60, 1.2), PumpRate(90, 3.6))
MINUTES = (0, 4, 8, 12, 16, 28, 60, 90, 110)
"""Four scans follow the front, one comes after breakthrough, and one ends each rate."""
POLYMER_CP, POLYMER_MINUTES = 10.0, (12, 24, 36, 60)
MOVED_SCAN, MOVED_MM, DRIFT_HU = 3, (1.3, -0.8), 5.0
LOG_STEP_MINUTES = 0.25
GAUGE_NOISE_KPA, GAUGE_NOISE_SHARE = 0.1, 0.005
"""Standard deviations: the gauge's own, and the pump's ripple as a share of the reading."""

SAMPLE = ScannedFlood()
Flood = ScannedFlood | SyntheticFlood
Save = Callable[[str, Scan], Path]


def true_so(flood: Flood, minutes: Sequence[float], water_cp: float = WATER_CP) -> FloatArray:
    """The oil saturation of each slice at these times, [time, slice]."""
    run = _run(flood, np.array(minutes, dtype=float), water_cp)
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
            flood.in_laminae(so) if isinstance(flood, ScannedFlood) else so,
            seed=n,
            drift_hu=-DRIFT_HU if n % 2 else DRIFT_HU,
            shift_mm=MOVED_MM if n == MOVED_SCAN else (0.0, 0.0),
        )
        scans.append(TimedScan(save(f"t{at:03d}", replace(scan, name=f"{at} min")), at))
    air_hu = flood.air_hu if isinstance(flood, ScannedFlood) else AIR_HU
    return FloodSettings(
        name="simulated plug",
        fluids=Fluids(oil_hu=flood.oil_hu, water_hu=flood.water_hu, air_hu=air_hu),
        references=ReferenceScans(**references),
        drift=flood.vial,
        injection=tuple(
            Injection(
                name="brine",
                fluid="water",
                rate_ml_min=rate.ml_min,
                start_minutes=rate.start_minutes,
            )
            for rate in RATES
            if rate.start_minutes < minutes[-1]
        ),
        scans=tuple(scans),
    )


def write_polymer_sample(save: Save, brine: FloodSettings) -> FloodSettings:
    """The same plug from the same start, flooded with thickened brine at the first rate.

    It shares the references and the first scan of `brine`, which `write_sample` gave.
    """
    scans = [brine.scans[0]]
    profiles = true_so(SAMPLE, POLYMER_MINUTES, POLYMER_CP)
    for at, so in zip(POLYMER_MINUTES, profiles, strict=True):
        scan = replace(SAMPLE.scan(SAMPLE.in_laminae(so), seed=200 + at), name=f"{at} min")
        scans.append(TimedScan(save(f"polymer-t{at:03d}", scan), at))
    polymer = replace(brine.injection[0], name="polymer")
    return replace(brine, name="simulated polymer flood", injection=(polymer,), scans=tuple(scans))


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


def _run(flood: Flood, minutes: FloatArray, water_cp: float = WATER_CP) -> Waterflood:
    pores_ml = flood.pores_ml
    length_mm, area_mm2 = len(pores_ml) * flood.step_mm, np.pi * flood.radius_mm**2
    return run_waterflood(pores_ml, length_mm, area_mm2, RATES, minutes, water_cp=water_cp)
