"""What the summary and the report say of the movement between the two energies."""

from math import hypot
from typing import TypedDict

from rockct.static.regions.registration import Registration


class RegistrationSummary(TypedDict):
    """How the scene moved between the two energies.

    Shifts are the low energy's from the high one's; None where the scans cannot tell.
    """

    in_plane_mm: float | None
    core_right_down_mm: list[float] | None
    rods_right_down_mm: list[float] | None
    along_mm: float | None
    along_error_mm: float | None
    corrected_in_plane: bool
    corrected_along: bool


def summarise_registration(registration: Registration | None) -> RegistrationSummary | None:
    """The shifts between the energies; None if there is one, or they were not registered."""
    if registration is None:
        return None
    core_mm, rods_mm = registration.core_mm, registration.rods_mm
    return {
        "in_plane_mm": _rounded(hypot(*core_mm)) if core_mm else None,
        "core_right_down_mm": [round(each, 3) for each in core_mm] if core_mm else None,
        "rods_right_down_mm": [round(each, 3) for each in rods_mm] if rods_mm else None,
        "along_mm": _rounded(registration.along_mm),
        "along_error_mm": _rounded(registration.along_error_mm),
        "corrected_in_plane": registration.corrected_in_plane,
        "corrected_along": registration.corrected_along,
    }


def describe_registration(summary: RegistrationSummary) -> str:
    """One line on both shifts, and on what was done about each."""
    in_plane = _shift(summary["in_plane_mm"], "in the plane", summary["corrected_in_plane"])
    along = _shift(summary["along_mm"], "along the core", summary["corrected_along"])
    return f"Shift between the energies: {in_plane}; {along}."


def _shift(shift_mm: float | None, where: str, is_corrected: bool) -> str:
    if shift_mm is None:
        return f"unknown {where}, since nothing in the scans fixes it"
    return f"{abs(shift_mm):.2f} mm {where}, {'corrected' if is_corrected else 'left as it is'}"


def _rounded(length_mm: float | None) -> float | None:
    return None if length_mm is None else round(length_mm, 3)
