"""Tell which of the round bodies in a scan is which rod."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from rockct.errors import InputError
from rockct.geometry.circles import Track
from rockct.geometry.rods import RoundBody
from rockct.static.materials import USUAL_HIGH_KV, Material, nominal_hu
from rockct.units import AIR_HU

REMEDY = (
    "Name the rods with --rods or under [[rods]] in the settings, where their circles can be "
    "given too. For a scan without rods, give their readings on this scanner as high_hu and "
    "low_hu, or use --profile; --constants dualcal gives a rough log from another scanner's."
)
WATER_TOLERANCE, TOLERANCE_PER_1000_HU = 0.08, 0.04
"""Shares of a rod's expected attenuation. Water defines the scale, so it reads alike on all
scanners; dense rods vary more."""
SAME_MATERIAL_HU = 15.0
"""Two bodies that read within this are of one material, and either will do."""
CLEARLY_WORSE = 0.25
"""In tolerances. Unless the next body fits this much worse, the choice is left to the user."""


def identify_rods(
    materials: Sequence[Material], bodies: Sequence[RoundBody], kv: float | None
) -> list[Track]:
    """For each material, the body that reads most like it; refused if none reads near enough."""
    expected_hu = np.array([nominal_hu(rod, kv or USUAL_HIGH_KV) for rod in materials])
    found_hu = np.array([body.hu for body in bodies])
    misfit = np.abs(np.log(np.outer(1 / (expected_hu - AIR_HU), found_hu - AIR_HU)))
    tolerances = WATER_TOLERANCE + TOLERANCE_PER_1000_HU * np.abs(expected_hu / AIR_HU)
    misfit /= tolerances[:, np.newaxis]

    plausible = np.flatnonzero((misfit <= 1).any(axis=0)).tolist()
    rods = np.arange(len(materials))
    matches = [
        match
        for match in permutations(plausible, len(materials))
        if (misfit[rods, match] <= 1).all()
    ]
    expected = ", ".join(
        f"{rod.name} (about {round(hu, -1):z.0f} HU)"
        for rod, hu in zip(materials, expected_hu, strict=True)
    )
    found = ", ".join(f"{hu:.0f} HU" for hu in sorted(found_hu, reverse=True)) or "none"
    if not matches:
        raise InputError(
            f"The rods were not found. Looked for: {expected}. "
            f"Round bodies beside the core: {found}. {REMEDY}"
        )
    best = min(matches, key=lambda match: float((misfit[rods, match] ** 2).sum()))
    for match in matches:
        for rod, (chosen, other) in enumerate(zip(best, match, strict=True)):
            differs = abs(found_hu[chosen] - found_hu[other]) > SAME_MATERIAL_HU
            if differs and misfit[rod, other] < misfit[rod, chosen] + CLEARLY_WORSE:
                raise InputError(
                    f"More than one body could be the {materials[rod].name} rod. Looked for: "
                    f"{expected}. Found: {found}. Give the rods' circles under [[rods]]."
                )
    return [bodies[index].track for index in best]
