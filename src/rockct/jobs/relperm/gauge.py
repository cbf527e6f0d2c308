"""What a pressure log shows while nothing flows: the gauge's zero, and when the pump started."""

import numpy as np

from rockct.jobs.relperm.case import Account
from rockct.relperm.experiment import RateStage, TimeLog
from rockct.volume import FloatArray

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


def check_gauge(
    log: TimeLog,
    first: RateStage,
    rest_until_minutes: float,
    offset_error_kpa: float,
    account: Account,
) -> None:
    """Check the gauge's zero and its clock, given when the plug was last at rest.

    The fit takes a wrong zero for capillary pressure and matches as well as ever, so only the
    readings from before the flood can show it. Without those, a note says so.
    """
    is_first = (log.minutes > first.start_minutes) & (log.minutes <= first.end_minutes)
    if not first.rate_ml_min or not is_first.any():
        account.notes.append(unchecked_zero(offset_error_kpa))
        return
    flowing, minutes = log.value[is_first], log.minutes[is_first]
    usual_kpa = float(np.median(flowing))
    _check_zero(log.value[log.minutes < rest_until_minutes], usual_kpa, offset_error_kpa, account)
    is_idle = np.logical_and.accumulate(np.abs(flowing) < NOT_STARTED * usual_kpa)
    if np.count_nonzero(is_idle) >= LEAST_READINGS:
        account.warnings.append(
            f"The pressure drop stays near 0 until minute {minutes[is_idle][-1]:.4g}, though the "
            f"flood starts at {first.start_minutes:.4g}. If the log began before the pump, give "
            "pressure_start_minutes (below 0) or clock_start."
        )


def unchecked_zero(offset_error_kpa: float) -> str:
    """The note for a table that has no readings at rest."""
    return (
        "No readings at rest show the gauge's zero, so it is taken to be right within "
        f"{offset_error_kpa:g} kPa. The fit would mistake more for capillary pressure."
    )


def _check_zero(
    before_kpa: FloatArray, usual_kpa: float, offset_error_kpa: float, account: Account
) -> None:
    """Judge the zero by the readings before the flood. `usual_kpa` is the first stage's drop."""
    if len(before_kpa) < LEAST_READINGS:
        account.notes.append(unchecked_zero(offset_error_kpa))
        return
    zero_kpa = float(np.median(before_kpa))
    reads = f"The gauge reads {zero_kpa:.3g} kPa before the flood"
    noise_kpa = CLEAR_OF_NOISE * before_kpa.std(ddof=1) / np.sqrt(len(before_kpa))
    if zero_kpa >= AT_REST * usual_kpa:
        account.notes.append(
            f"{reads}, which is taken for a fluid that already flowed. "
            f"{unchecked_zero(offset_error_kpa)}"
        )
    elif abs(zero_kpa) > max(offset_error_kpa + noise_kpa, HARMLESS_ZERO * usual_kpa):
        account.warnings.append(
            f"{reads}. If nothing flowed then, its zero is off, which the fit mistakes for "
            "capillary pressure. Subtract that from the pressure drop, or set "
            f"pressure_offset_error_kpa to {2 * abs(zero_kpa):.2g}."
        )
