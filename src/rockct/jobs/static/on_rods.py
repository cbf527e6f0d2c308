"""Calibrate a log on its rods alone, with beam hardening modelled from the core's cupping."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rockct.jobs.static.hardening_warnings import about_fit, about_tin, uncorrected
from rockct.jobs.static.measured import MeasuredScans
from rockct.jobs.static.settings import RodSettings, StaticSettings
from rockct.progress import Progress
from rockct.static.calibration.estimate import Estimate, Property, VoxelReader
from rockct.static.calibration.noise import CoreNoise, series_covariance
from rockct.static.calibration.properties import Conversion
from rockct.static.calibration.rod_bias import Circumstances, rod_bias
from rockct.static.calibration.rods import RodCalibration, calibrate_on_rods
from rockct.static.calibration.uncertainty import standard_deviations
from rockct.static.flags import Flag
from rockct.static.hardening.along_core import Hardening, model_hardening
from rockct.static.hardening.beams import GuessedBeams, guess_beams
from rockct.static.log import CoreLog
from rockct.static.materials import DENSITY_TOLERANCE, KNOWN_DENSITY_TOLERANCE, canonical_name
from rockct.static.readings import Readings
from rockct.static.regions.plan import Rod
from rockct.volume import FloatArray, Image, Window

ROD_MISFIT = 0.03
"""In electron density. Only a fourth rod can reveal a misfit: three always fit exactly."""
USUAL_CORE_MM = 88.9
"""For a core whose size is unknown, as in a table or beyond a circle that the user drew."""
BARREL_WALLS_MM = 8.0
"""Allowed for in every scan, since a label map does not show a barrel."""


@dataclass(frozen=True, eq=False)
class OnRods:
    """A log's calibration on its rods, with the beam hardening that was removed."""

    estimate: Estimate
    read_voxels: VoxelReader
    calibration: RodCalibration
    hardening: Hardening | None
    tin_mm: float
    warnings: list[str]


def on_rods(
    log: CoreLog,
    readings: Readings,
    rods: list[Rod],
    measured: MeasuredScans | None,
    noise: CoreNoise | None,
    settings: StaticSettings,
    progress: Progress,
) -> OnRods:
    """Estimate electron density and PEF from the rods, with their noise and their other error.

    Beam hardening is removed where it can be measured. `measured` and `noise` are None for a table.
    """
    has_core = np.isfinite(log.ct_hu)
    calibrated = partial(
        calibrate_on_rods,
        rods=rods,
        has_core=has_core,
        smoothing_mm=settings.smoothing_mm,
        # Tables take PEF from the power 3.6 of Zeff, as the programs that wrote them do.
        tabulated=measured is not None and settings.method == "composition",
    )
    as_read = calibration = calibrated(readings)
    guess = _guess_beams(as_read, measured)
    hardening, reason = _hardening(log, as_read, guess, measured, settings, progress)
    # A table has no images, so its rock's own layering counts as noise.
    core = np.c_[readings.low_hu, readings.high_hu]
    covariance = noise.mean_covariance if noise else series_covariance(core, has_core)[0]
    of_strength = np.zeros((2, len(has_core)))
    if hardening and hardening.strength:
        calibration = calibrated(hardening.removed_from(readings))
        covariance = hardening.gain @ covariance @ hardening.gain.transpose(0, 2, 1)
        share = hardening.fit.strength_sd / hardening.strength
        of_strength = share * (calibration.of_core - as_read.of_core)
    density_sd, pef_sd = np.hypot(standard_deviations(calibration, covariance), of_strength)
    circumstances = Circumstances(
        guess.beams,
        _diameter_mm(log, measured, settings),
        [_density_tolerance(rod) for rod in settings.rods],
        log.flagged(Flag.CLIPPED),
        Conversion(settings.method, settings.pore_fluid, None),
    )
    density_bias, pef_bias = rod_bias(calibration, as_read, hardening, circumstances)
    electrons, pef = calibration.of_core
    estimate = Estimate(
        Property(electrons, density_sd, density_bias),
        Property(pef, pef_sd, pef_bias),
        calibration.values.flags,
    )

    def read_voxels(
        row: int, low: Image, high: Image, window: Window
    ) -> tuple[FloatArray, FloatArray]:
        hu = np.array([low[window], high[window]], dtype=np.float32)
        if hardening and hardening.strength:
            model = hardening.fit.model
            hu -= model.grid.enlarge(model.error(model.matter(low, high)).total_hu, window)
        return calibration.maps.of_voxels(row, *hu)

    _, high = hardening.fit.model.beams if hardening else guess.beams
    warnings = [
        *([uncorrected(reason, high.tin_mm)] if reason else ()),
        *(about_fit(hardening, log, settings.depth_unit) if hardening else ()),
        *about_tin(high.tin_mm, hardening),
        *_rod_warnings(calibration),
    ]
    return OnRods(estimate, read_voxels, calibration, hardening, float(high.tin_mm), warnings)


def _guess_beams(calibration: RodCalibration, measured: MeasuredScans | None) -> GuessedBeams:
    low_kv = measured.scans.low.kv if measured and measured.scans.low else None
    high_kv = measured.scans.high.kv if measured else None
    in_scan = not any(rod.constant_hu for rod in calibration.rods)
    rod_hu = np.transpose(calibration.typical_low_and_high_hu) if in_scan else None
    return guess_beams(low_kv, high_kv, [rod.physical for rod in calibration.rods], rod_hu)


def _hardening(
    log: CoreLog,
    calibration: RodCalibration,
    guess: GuessedBeams,
    measured: MeasuredScans | None,
    settings: StaticSettings,
    progress: Progress,
) -> tuple[Hardening | None, str | None]:
    """The hardening as measured, or else the reason why it was asked for in vain."""
    if not settings.corrects_hardening:
        return None, None
    if not measured or not measured.scans.low:
        return None, "a table has no images to measure it in"
    if any(rod.constant_hu for rod in calibration.rods):
        return None, "the rods that it is fitted to are not all in the scan"
    scans, area_px = (measured.scans.low, measured.scans.high), measured.measurement.area_px
    hardening = model_hardening(scans, measured.regions, log, calibration, guess, area_px, progress)
    if not hardening.fit.is_measured:
        return None, "the core is too small, light, noisy or varied for its cupping to be measured"
    return hardening, None


def _diameter_mm(log: CoreLog, measured: MeasuredScans | None, settings: StaticSettings) -> float:
    """From the area measured, so that a run on a saved label map finds the same."""
    if not measured:
        return USUAL_CORE_MM
    area_px = np.median(measured.measurement.area_px[np.isfinite(log.ct_hu)])
    inner_mm = 2 * measured.scans.high.pixel_mm * float(np.sqrt(area_px / np.pi))
    if settings.core:
        return max(inner_mm, USUAL_CORE_MM)
    return inner_mm + 2 * settings.rim_mm + BARREL_WALLS_MM


def _density_tolerance(rod: RodSettings) -> float:
    if rod.density or rod.electron_density:
        return KNOWN_DENSITY_TOLERANCE
    return DENSITY_TOLERANCE.get(canonical_name(rod.material), KNOWN_DENSITY_TOLERANCE)


def _rod_warnings(calibration: RodCalibration) -> list[str]:
    warnings = []
    if constant := [rod.material.name for rod in calibration.rods if rod.constant_hu]:
        warnings.append(
            f"Constants stand in for {', '.join(constant)}. They hold only for the scanner and "
            "voltages on which they were measured, and cannot follow its drift."
        )
    if any(rod.constant_hu and not rod.constant_sd_hu for rod in calibration.rods):
        warnings.append(
            "rhob_sd and pef_sd leave out the constants' own error. Give each rod's "
            "high_sd_hu and low_sd_hu under [[rods]] in the settings."
        )
    return warnings + _rod_misfits(calibration)


def _rod_misfits(calibration: RodCalibration) -> list[str]:
    (a, _), (b, _), (c, _) = calibration.maps.typical
    low_hu, high_hu = calibration.typical_low_and_high_hu
    fitted = a * low_hu + b * high_hu + c
    return [
        f"The calibration gives {rod.material.name} an electron density of {value:.3f}, not "
        f"{rod.material.electron_density:.3f}. Check the rods' materials and regions."
        for rod, value in zip(calibration.rods, fitted, strict=True)
        if abs(value - rod.material.electron_density) > ROD_MISFIT
    ]
