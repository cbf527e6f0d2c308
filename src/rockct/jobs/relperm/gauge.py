"""What a pressure log shows while nothing flows: the gauge's zero, and when the pump started."""

from collections.abc import Iterator

import numpy as np

from rockct.relperm.experiment import RateStage, TimeLog

LEAST_READINGS = 3
"""Fewer readings than this cannot tell a level from noise."""
AT_REST = 0.25
"""A reading below this share of the first stage's is not that of a fluid that already flows."""
HARMLESS_ZERO = 0.01
"""A zero below this share of the first stage's pressure drop hardly moves the curves."""
NOT_STARTED = 0.01
"""A running pump gives more than this share of the first stage's drop, even into a plug of gas."""
CLEAR_OF_NOISE = 3.0
"""Standard errors by which a zero must pass its stated error."""


def gauge_warnings(
    log: TimeLog, first: RateStage, rest_until_minutes: float, offset_error_kpa: float
) -> Iterator[str]:
    """Doubts about the whole `log`, given the first stage and when the plug was last at rest.

    The fit takes a wrong zero for capillary pressure and matches as well as ever, so only the
    readings from before the flood can show it.
    """
    is_first = (log.minutes > first.start_minutes) & (log.minutes <= first.end_minutes)
    if not first.rate_ml_min or not is_first.any():
        return
    flowing, minutes = log.value[is_first], log.minutes[is_first]
    usual_kpa = float(np.median(flowing))
    before = log.value[log.minutes < rest_until_minutes]
    if len(before) >= LEAST_READINGS:
        zero_kpa = float(np.median(before))
        noise_kpa = CLEAR_OF_NOISE * before.std(ddof=1) / np.sqrt(len(before))
        least_kpa = max(offset_error_kpa + noise_kpa, HARMLESS_ZERO * usual_kpa)
        if least_kpa < abs(zero_kpa) < AT_REST * usual_kpa:
            yield (
                f"The gauge reads {zero_kpa:.3g} kPa before the flood. If nothing flowed then, "
                "its zero is off, which the fit mistakes for capillary pressure. Subtract that "
                "from the pressure drop, or set pressure_offset_error_kpa to "
                f"{2 * abs(zero_kpa):.2g}."
            )
    is_idle = np.logical_and.accumulate(np.abs(flowing) < NOT_STARTED * usual_kpa)
    if np.count_nonzero(is_idle) >= LEAST_READINGS:
        yield (
            f"The pressure drop stays near 0 until minute {minutes[is_idle][-1]:.4g}, though the "
            f"flood starts at {first.start_minutes:.4g}. If the log began before the pump, give "
            "pressure_start_minutes (below 0) or clock_start."
        )
