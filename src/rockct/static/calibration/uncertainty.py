"""Carry the noise of the CT numbers through the calibration."""

import numpy as np

from rockct.static.calibration.noise import rod_covariances
from rockct.static.calibration.rods import RodCalibration
from rockct.volume import FloatArray


def standard_deviations(
    calibration: RodCalibration, core_covariance: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The noise in each slice's electron density, in g/cm3, and in its PEF, to first order.

    `core_covariance` is that of the core's (low, high) CT numbers. The core and each rod are taken
    to be independent of one another.
    """
    covariance = core_covariance + np.einsum(
        "sr,srij->sij", calibration.mixture**2, rod_covariances(calibration)
    )
    density_sd, pef_sd = (
        np.sqrt(np.maximum(0, np.einsum("si,sij,sj->s", slopes, covariance, slopes)))
        for slopes in calibration.slopes
    )
    return density_sd, pef_sd
