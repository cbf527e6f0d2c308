"""Decide whether to believe the voxel size in a file. Permeability goes with its square."""

import math

from rockct.errors import InputError
from rockct.io.stacks import Stack
from rockct.rounding import shown_beyond

STATED_UM = (0.001, 300.0)
"""Beyond these, a size is a placeholder of 1 mm or the like, even in a unit that the file names."""
ASSUMED_UM = (0.1, 200.0)
"""Beyond these, a number that is read as millimetres is more likely metres or micrometres."""
USUAL_UM = (0.2, 100.0)
"""Beyond these, a size in an assumed unit is still used, but with a warning."""
SAME_SIZE = 0.01
"""Sizes that differ by a smaller share are one size, rounded in two ways."""
PLACEHOLDERS_UM = (1, 1e3)
"""A slice distance of exactly 1 um or 1 mm is a placeholder, which a given size replaces."""
LARGEST_IN_METRES = 1e-3
"""A voxel size that is not in millimetres is in metres below this number, and else in
micrometres."""


def choose_voxel_um(
    stack: Stack, given: float | None, warnings: list[str], *, is_needed: bool
) -> float | None:
    """Choose the side of a voxel in micrometres: the given one, or the file's if it is credible.

    Doubts are added to `warnings`. An unknown size is None, or an error if it `is_needed`.
    """
    sides_um = stack.spacing_um
    listed = " x ".join(f"{side:.6g}" for side in sides_um[::-1])
    is_believed = _all_within(sides_um, STATED_UM if stack.is_unit_stated else ASSUMED_UM)
    checked_um = sides_um
    if given and sides_um and sides_um[0] in PLACEHOLDERS_UM:
        checked_um = sides_um[-2:]
    if checked_um and max(checked_um) > (1 + SAME_SIZE) * min(checked_um):
        raise InputError(
            f"The voxels of {stack.name} are {listed} um, and must be cubes. Resample it; or, "
            "if only the slice distance is a placeholder of 1, give --voxel-um."
        )
    if given:
        if is_believed and not math.isclose(given, sides_um[-1], rel_tol=SAME_SIZE):
            warnings.append(f"The voxel size given, {given:g} um, replaces the file's {listed} um.")
        elif not is_believed and not _all_within((given,), ASSUMED_UM):
            warnings.append(
                f"The voxel size given, {given:g} um, is unusual for micro-CT. Check that it is in "
                "micrometres."
            )
        return given
    if is_believed:
        if stack.unit_doubt:
            warnings.append(f"{stack.unit_doubt} If that is wrong, give --voxel-um.")
        elif not stack.is_unit_stated and not _all_within(sides_um, USUAL_UM):
            size = shown_beyond(sides_um[-1], ".4g", *USUAL_UM)
            warnings.append(
                f"Voxels of {size} um are unusual for micro-CT, and {stack.name} may "
                f"not be in millimetres.{_other_reading(stack)} If so, give --voxel-um."
            )
        return sides_um[-1]
    cause = "gives none."
    if sides_um:
        cause = f"gives {listed} um, which is a placeholder or in the wrong unit."
        cause += _other_reading(stack)
    request = (
        f"What is the voxel size? {stack.name} {cause} Give it in micrometres with --voxel-um."
    )
    if is_needed:
        raise InputError(request)
    warnings.append(f"{request} Until then, sizes are in voxels.")
    return None


def _all_within(sides_um: tuple[float, ...], limits_um: tuple[float, float]) -> bool:
    least, most = limits_um
    return bool(sides_um) and least <= min(sides_um) <= max(sides_um) <= most


def _other_reading(stack: Stack) -> str:
    """Say what the file's number would mean if it were not in millimetres."""
    number = stack.spacing_um[-1] / 1e3
    if stack.is_unit_stated or number == 1:
        return ""
    unit, side_um = (
        ("metres", 1e6 * number) if number < LARGEST_IN_METRES else ("micrometres", number)
    )
    return f" In {unit}, its number would mean {side_um:.6g} um."
