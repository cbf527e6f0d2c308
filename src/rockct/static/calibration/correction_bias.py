"""What a laboratory's correction leaves of a log's error."""

from dataclasses import replace

import numpy as np

from rockct.static.calibration.correction import LabCorrection, Line
from rockct.static.calibration.estimate import Estimate
from rockct.static.calibration.properties import Conversion
from rockct.volume import FloatArray

BEYOND_STANDARDS = 0.25
"""Of the standards' range: how far their line may be extended before it counts as untested."""
SHARE_LEFT_UNCORRECTED = 0.3
"""Of the log's own error. Standards seldom have the core's size, barrel and minerals."""


def with_corrected_bias(
    estimate: Estimate, conversion: Conversion, correction: LabCorrection
) -> Estimate:
    """The estimate, with the bias that is left once `correction` follows `conversion`.

    Among rocks like the standards that is their leave-one-out error. Beyond their range in either
    property, the log's own error returns, and the correction may add to it.
    """
    from scipy.special import stdtrit

    electrons, photo = estimate.electron_density, estimate.pef
    rhob, pef = conversion(electrons.value, photo.value)
    rhob_bias = conversion(electrons.value + electrons.bias, pef)[0] - rhob
    untested = np.maximum(_beyond(correction.rhob, rhob), _beyond(correction.pef, pef))
    # From a mean absolute error to a standard deviation, and on to 95 % with so few standards.
    widening = np.sqrt(np.pi / 2) * stdtrit(max(correction.standards - 2, 1), 0.975)

    def left(line: Line, values: FloatArray, bias: FloatArray) -> FloatArray:
        """The error that is left, less the line's slope, which the conversion applies later."""
        tested = np.hypot(
            widening * line.leave_one_out_error * line(values), SHARE_LEFT_UNCORRECTED * bias
        )
        beyond = np.maximum(tested, bias + np.abs(line(values) - values))
        return np.asarray((tested + untested * (beyond - tested)) / line.slope)

    electron_bias = conversion.electron_density(rhob + left(correction.rhob, rhob, rhob_bias))
    return replace(
        estimate,
        electron_density=replace(electrons, bias=electron_bias - electrons.value),
        pef=replace(photo, bias=left(correction.pef, pef, photo.bias)),
    )


def _beyond(line: Line, values: FloatArray) -> FloatArray:
    """From 0 inside the standards' range to 1 well outside it, or where there is no value."""
    outside = np.maximum(line.least - values, values - line.most)
    margin = BEYOND_STANDARDS * (line.most - line.least)
    return np.asarray(np.nan_to_num(np.clip(outside / margin, 0, 1), nan=1))
