"""From electron density and PEF to what a petrophysicist reads."""

from dataclasses import dataclass, replace

import numpy as np

from rockct.static.calibration.correction import LabCorrection
from rockct.static.calibration.estimate import Estimate
from rockct.static.flags import Flag
from rockct.static.log import CoreLog
from rockct.static.materials import Method, PoreFluid, bulk_density, zeff_from_pef
from rockct.units import SD_IN_95_PERCENT
from rockct.volume import FloatArray


@dataclass(frozen=True)
class Conversion:
    """What stands between the calibration and the reported density and PEF."""

    method: Method
    pore_fluid: PoreFluid
    correction: LabCorrection | None

    def __call__(self, electrons: FloatArray, pef: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Bulk density in g/cm3 and PEF, from electron density and PEF as calibrated."""
        rhob = bulk_density(electrons, self.method, self.pore_fluid)
        if self.correction:
            return self.correction.rhob(rhob), self.correction.pef(pef)
        return rhob, pef

    def electron_density(self, rhob: FloatArray) -> FloatArray:
        """The electron density that gives this bulk density, both in g/cm3, uncorrected."""
        at_0, at_1 = bulk_density(np.arange(2.0), self.method, self.pore_fluid)
        return np.asarray((rhob - at_0) / (at_1 - at_0))


def with_properties(log: CoreLog, estimate: Estimate, conversion: Conversion) -> CoreLog:
    """Add density, PEF and Zeff, with their noise and their whole error."""
    electrons, photo = estimate.electron_density, estimate.pef
    calibrated = np.where(np.isfinite(log.ct_hu), [electrons.value, photo.value], np.nan)
    rhob, pef = converted = np.array(conversion(*calibrated))
    noise = np.array([electrons.noise_sd, photo.noise_sd])
    # With too few slices the noise is unknown, but the rest of the error still holds.
    whole = np.hypot(SD_IN_95_PERCENT * np.nan_to_num(noise), [electrons.bias, photo.bias])
    rhob_sd, pef_sd = conversion(*(calibrated + noise)) - converted
    rhob_error, pef_error = conversion(*(calibrated + whole)) - converted

    flags = log.flags | estimate.flags
    uncalibrated = np.isfinite(log.ct_hu) & np.isnan(rhob)
    flags[uncalibrated & (flags & Flag.CLAMP == 0)] |= Flag.BAD_ROD
    flags[np.isfinite(rhob) & ~(pef > 0)] |= Flag.OUT_OF_RANGE
    pef, pef_sd, pef_error = np.where(pef > 0, [pef, pef_sd, pef_error], np.nan)
    return replace(
        log,
        electron_density=conversion.electron_density(rhob),
        rhob=rhob,
        pef=pef,
        zeff=zeff_from_pef(pef),
        rhob_sd=rhob_sd,
        pef_sd=pef_sd,
        rhob_error=rhob_error,
        pef_error=pef_error,
        flags=flags,
    )
