"""The error of a log on rods that a second scan would repeat, as a 95 % half-width.

Three rods fit exactly, so they cannot show their own error. It is built from its causes, which are
taken to be independent. Arrays are indexed [property, slice]: electron density in g/cm3, then PEF.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.static.calibration.linear import LEAST_ELECTRON_DENSITY
from rockct.static.calibration.properties import Conversion
from rockct.static.calibration.rods import RodCalibration
from rockct.static.cross_sections import pef_from_attenuation
from rockct.static.hardening.along_core import Hardening
from rockct.static.hardening.full_beam import full_beam_errors
from rockct.static.hardening.spectrum import Beam, properties_of
from rockct.static.materials import CONSTANT_HIGH_AND_LOW_HU, bulk_density
from rockct.static.regions.plan import Rod
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray, Mask

LEAST_SHARE = np.array([[0.015], [0.04]])
"""The kernel and the bow-tie, and minerals that are not mixtures of water, quartz and carbonate."""
READING_HU, CONSTANT_HU = 3.0, 4.0
"""A scanner is this uneven across its field. A constant misses its drift and the core's shadow."""
MODEL_SHARE = 0.2
"""Of the correction made: the model's spectrum is not the tube's, and it has no bow-tie."""
SCATTER_SHARE = 0.5
"""Of the usual scatter. The fit finds it only in part, for off-focal radiation masks it."""
MISSING_CUP_SHARE = 0.7
"""Of the hardening that the cup lacks: the scanner may have removed it, or only hidden it."""
LEFT_SHARES = (0.25, 0.47)
"""The usual range of what a scanner leaves of a bare disc's error. A bow-tie, and the core's
shadow on the rods, take off a good part."""
REACH_SHARE = 0.03
"""For each rod's worth that the core lies outside the rods, whose shadows are left in too."""
ONE_SIDED_SHARE = 1.645 / SD_IN_95_PERCENT
"""Of a 95 % half-width: what holds 95 % of an error that counts on one side only."""
SECOND_PASS_BEAM_ERRORS = np.array([[1.5], [3.0]])
"""In full beams' errors. A correction for bone moves the two energies out of proportion."""
MOST_SECOND_PASS_SHARE = 0.3
"""Of the logged value. It bounds that error where a full beam's is itself large."""
MOST_HIDDEN_PASS = 0.4
"""Up to this share of the cup can go to a correction for bone before the fit shows a misfit."""
LEAST_DISTRUST = np.array([[0.0], [0.15]])
"""A cup that looks whole may be a deeper one less some correction for bone, which moves PEF."""
TIN_SHARE = np.array([[0.0], [0.1]])
"""Tin and scatter darken the rods alike, and the fit can take one for the other."""
UNMEASURED_DISTRUST = np.array([[0.0], [0.3]])
"""The distrust where no cup was measured. In density the hardening itself outweighs it."""
MOST_BEAM_SHARE = np.array([[0.28], [0.5]])
"""The disc's errors run away in a core that is all but opaque; no simulated scanner's pass this."""
CLIPPED_SHARE = np.array([[0.1], [0.4]])
"""Clipping cuts the low energy first, which reads as a denser rock of lighter elements."""
BORROWED_SHARE = np.array([[0.18], [0.75]])
"""The built-in constants are another scanner's, perhaps at other voltages."""


@dataclass(frozen=True, eq=False)
class Circumstances:
    """What, beside the rods' readings, decides how right a log is."""

    beams: tuple[Beam, Beam]
    diameter_mm: float
    density_tolerances: Sequence[float]
    """How far each rod's density may be from the one taken, as a share."""
    clipped: Mask
    conversion: Conversion

    @property
    def has_tin(self) -> bool:
        _, high = self.beams
        return high.tin_mm > 0


def rod_bias(
    calibration: RodCalibration,
    as_read: RodCalibration,
    hardening: Hardening | None,
    scan: Circumstances,
) -> FloatArray:
    """Estimate the 95 % half-width of the systematic error in a log on rods.

    `calibration` gives the log, and `as_read` is the same before hardening was removed.
    """
    logged, shares = calibration.of_core, calibration.mixture
    materials = [rod.physical for rod in calibration.rods]
    of_rods = properties_of(materials)
    linear = (shares @ of_rods).T

    def read(change: FloatArray | float) -> FloatArray:
        return _on_the_logs_scale(linear - change, scan.conversion)

    physical = read(0)
    of_each_rod = zip(scan.density_tolerances, of_rods, shares.T, strict=True)
    is_borrowed = any(map(_is_borrowed, calibration.rods))
    always = _in_quadrature(
        *(read(off * np.outer(rod, share)) - physical for off, rod, share in of_each_rod),
        _of_readings(calibration, shares),
        LEAST_SHARE * logged,
        np.where(scan.clipped, CLIPPED_SHARE, 0) * logged,
        (BORROWED_SHARE if is_borrowed else 0) * logged,
    )
    hardened, veiled = full_beam_errors(scan.beams, materials, shares, scan.diameter_mm)
    full = np.abs(read(hardened) - physical)
    distrust = _distrust(hardening) if hardening else UNMEASURED_DISTRUST
    second_pass = distrust * np.minimum(
        SECOND_PASS_BEAM_ERRORS * full, MOST_SECOND_PASS_SHARE * np.abs(logged)
    )
    if hardening and hardening.fit.shape != "domed":
        whole = _in_quadrature(
            always,
            second_pass,
            MODEL_SHARE * (logged - as_read.of_core),
            SCATTER_SHARE * (read(veiled) - physical),
            MISSING_CUP_SHARE * (1 - hardening.strength) * full,
            SD_IN_95_PERCENT * hardening.fit.pattern_sd * full,
            (TIN_SHARE if scan.has_tin else 0) * logged,
        )
    else:
        reach = np.maximum(-shares, 0).sum(axis=1)
        spread = _in_quadrature(always, second_pass, REACH_SHARE * reach * logged)
        # What the scanner left in is an offset, to which the rest adds on one side only.
        least, most = (share * hardened for share in LEFT_SHARES)
        truths = [read(left) for left in (least, most, most + veiled)]
        offset = np.abs(np.subtract(truths, logged)).max(axis=0)
        whole = np.maximum(spread, offset + ONE_SIDED_SHARE * spread)
    widest = np.abs(logged - physical) + _in_quadrature(always, MOST_BEAM_SHARE * physical)
    return np.asarray(np.minimum(whole, widest))


def _distrust(hardening: Hardening) -> FloatArray:
    """From 0 to 1: how much of a scanner's second pass may be in the images."""
    shown = np.maximum(hardening.fit.distrust, hardening.unsettled)
    hidden = min(1 - hardening.strength, MOST_HIDDEN_PASS)
    return np.asarray(np.maximum(np.maximum(shown, hidden), LEAST_DISTRUST))


def _in_quadrature(*errors: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(errors, axis=0))


def _on_the_logs_scale(linear: FloatArray, conversion: Conversion) -> FloatArray:
    """Electron density and PEF, from electron density and its product with attenuation.

    The density is on the log's scale, which is not the true one for a dry core under `classic`.
    """
    electrons, product = linear
    rhob = bulk_density(electrons, "composition", conversion.pore_fluid)
    pef = pef_from_attenuation(product / np.maximum(electrons, LEAST_ELECTRON_DENSITY))
    return np.array([conversion.electron_density(rhob), pef])


def _of_readings(calibration: RodCalibration, shares: FloatArray) -> FloatArray:
    """The error from CT numbers that are a little off, in the core and in each rod."""
    errors_hu = [CONSTANT_HU if rod.constant_hu else READING_HU for rod in calibration.rods]
    error_hu = np.sqrt(READING_HU**2 + shares**2 @ np.square(errors_hu))
    return np.asarray(np.linalg.norm(calibration.slopes, axis=-1) * error_hu)


def _is_borrowed(rod: Rod) -> bool:
    return any(rod.constant_hu in each.values() for each in CONSTANT_HIGH_AND_LOW_HU.values())
