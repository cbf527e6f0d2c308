"""Which two references give porosity, which give saturation, and how far each can be trusted.

Rock and metal harden the beam, and iodine stops a hard beam less. So a doped fluid shows less
contrast in the pores than in a vial, while air, oil and plain water keep theirs. A fluid read in a
bore through rock has the opposite fault: its contrast with air at -1000 HU is overstated. Either
fault lowers the porosity, so the higher pair is the one that hardening spares. Saturation from oil
and water references uses no fluid's CT number, and is spared too.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.units import AIR_HU

Pair = tuple[str, str]
OIL_AND_WATER = ("oil", "water")
PAIRS = (OIL_AND_WATER, ("dry", "water"), ("dry", "oil"))
HIGHEST_POROSITY = 0.75
"""Even diatomite has less."""
WEAK_CONTRAST_HU = 100.0
"""Between fills that differ by less, as air and a gas do, 1 HU of drift is a point of porosity."""
DOPED_HU = 100.0
"""A fluid that reads more owes it to a heavy element."""
AGREEMENT = 0.02
"""Pairs whose porosities differ by less than this share agree."""
MOST_WITHOUT_CUPPING = 1.3
"""Hardening that parts the pairs by a greater factor also cups the plug."""
DOPANT_LOSS, DOPANT_LOSS_WITHOUT_CUPPING = 0.6, 0.15
"""A dopant's contrast in a vial may exceed that in the pores by this share. In simulated holders it
does by 0.1 to 0.65, the most with carbonates in titanium."""
LIGHT_FLUID_ERROR = 0.04
"""Of the contrast between air, oil and plain water, wherever it is read."""
LIGHTEST_OIL_HU = -300.0
"""Decane in a vial. An oil that reads more may be denser, or may have been read inside rock."""
EXPLAINED_SHARE = 0.25
"""Of a disagreement that hardening explains, this much may yet be a reference that is not full."""
MOST_DISAGREEMENT, SLACK_POROSITY = 1.6, 0.01
"""Hardening does not part two pairs' porosities by more than this factor, and this much more."""


@dataclass(frozen=True)
class Pairing:
    """The use made of the references. Errors are 95 % half-widths, without noise and drift."""

    fills_hu: dict[str, float]
    """What each fill is taken to read in the pores."""
    porosity_by_pair: dict[Pair, float]
    """By the fluids' CT numbers as given, with the chosen pair first."""
    saturation: Pair | None
    is_hardened: bool
    """Whether hardening is taken to be why the pairs disagree."""
    porosity_error: float
    """As a share of the porosity."""
    water_end_error: float
    oil_end_error: float

    @property
    def porosity(self) -> Pair | None:
        return next(iter(self.porosity_by_pair), None)

    def is_doped(self, pair: Pair) -> bool:
        """Whether a pair's contrast rests on a dopant."""
        return _dopant_share(pair, self.fills_hu) > 0


def pair_references(
    means_hu: Mapping[str, float],
    fills_hu: Mapping[str, float],
    *,
    is_cupped: bool,
    lab_porosity: float | None = None,
) -> Pairing:
    """Choose among the references, from the plug's mean CT number in each.

    `fills_hu` has the fluids' CT numbers that are known. Impossible porosities are refused.
    """
    fills = dict(fills_hu)
    by_pair = _porosities(means_hu, fills)
    best, is_hardened = _best_pair(by_pair, fills, is_cupped=is_cupped)
    loss = DOPANT_LOSS if is_cupped else DOPANT_LOSS_WITHOUT_CUPPING
    porosity_error = 0.0
    if best:
        by_pair = {best: by_pair[best]} | by_pair
        porosity_error = _porosity_error(by_pair, fills, loss, is_cupped=is_cupped)

    ends = {"oil": 0.0, "water": 0.0}
    saturation: Pair | None = OIL_AND_WATER
    if set(OIL_AND_WATER) <= means_hu.keys():
        ends = _disagreement(by_pair, is_hardened=is_hardened)
    else:
        scanned, missing = OIL_AND_WATER if "oil" in means_hu else OIL_AND_WATER[::-1]
        saturation = ("dry", scanned)
        is_calibrated = False
        if lab_porosity and fills.get(scanned, np.inf) > DOPED_HU:
            fills[scanned] = fills["dry"] + (means_hu[scanned] - means_hu["dry"]) / lab_porosity
            is_calibrated = True
        if not set(OIL_AND_WATER) <= fills.keys():
            saturation = None
        elif is_calibrated and fills[missing] <= DOPED_HU:
            ends[missing] = _derived_end_error(scanned, missing, fills, 0.0)
        else:
            ends[missing] = _derived_end_error(scanned, missing, fills, loss)
    return Pairing(
        fills, by_pair, saturation, is_hardened, porosity_error, ends["water"], ends["oil"]
    )


def _contrast_hu(pair: Pair, fills_hu: Mapping[str, float]) -> float:
    one, other = pair
    return abs(fills_hu[one] - fills_hu[other])


def _dopant_share(pair: Pair, fills_hu: Mapping[str, float]) -> float:
    """The share of a pair's contrast that a dopant gives."""
    one, other = (fills_hu[name] if fills_hu[name] > DOPED_HU else 0.0 for name in pair)
    return min(1.0, abs(one - other) / _contrast_hu(pair, fills_hu))


def _porosities(means_hu: Mapping[str, float], fills_hu: Mapping[str, float]) -> dict[Pair, float]:
    """By each pair whose fluids are known. A weak pair is used only for want of another."""
    known = [pair for pair in PAIRS if set(pair) <= means_hu.keys() & fills_hu.keys()]
    usable = [pair for pair in known if _contrast_hu(pair, fills_hu)]
    if known and not usable and not set(OIL_AND_WATER) <= means_hu.keys():
        raise InputError(
            "The references' pores hold fluids of one CT number, as air and a gas are, so their "
            "difference shows no porosity. Add a reference that is full of a denser fluid, such "
            "as water, under [references]."
        )
    strong = [pair for pair in usable if _contrast_hu(pair, fills_hu) >= WEAK_CONTRAST_HU]
    if not strong and set(OIL_AND_WATER) <= means_hu.keys() and OIL_AND_WATER not in usable:
        return {}
    found = {}
    for one, other in strong or usable:
        porosity = (means_hu[one] - means_hu[other]) / (fills_hu[one] - fills_hu[other])
        stated = f"The {one} and {other} references give a porosity of {porosity:.3f}"
        if porosity <= 0:
            raise InputError(
                f"{stated}. The references are swapped, or the fluids' CT numbers are."
            )
        if porosity > HIGHEST_POROSITY:
            raise InputError(
                f"{stated}. Check the fluids' CT numbers, and that no references are swapped."
            )
        found[one, other] = porosity
    if found and max(found.values()) > MOST_DISAGREEMENT * min(found.values()) + SLACK_POROSITY:
        listed = ", ".join(f"{a} and {b} {porosity:.3f}" for (a, b), porosity in found.items())
        raise InputError(
            f"The references disagree on the porosity ({listed}). Two of them are swapped, or a "
            "fluid's CT number is wrong."
        )
    return found


def _best_pair(
    by_pair: Mapping[Pair, float], fills_hu: Mapping[str, float], *, is_cupped: bool
) -> tuple[Pair | None, bool]:
    """The pair that hardening spares, if it parts them; otherwise that with the most contrast."""
    if not by_pair:
        return None, False
    highest = max(by_pair, key=lambda pair: by_pair[pair])
    ratio = by_pair[highest] / min(by_pair.values())
    is_hardened = (
        len(by_pair) == len(PAIRS)
        and any(_dopant_share(pair, fills_hu) for pair in by_pair)
        and ratio > 1 + AGREEMENT
        and (is_cupped or ratio < MOST_WITHOUT_CUPPING)
    )
    if is_hardened:
        return highest, True
    return max(by_pair, key=lambda pair: _contrast_hu(pair, fills_hu)), False


def _porosity_error(
    by_pair: Mapping[Pair, float], fills_hu: Mapping[str, float], loss: float, *, is_cupped: bool
) -> float:
    best, porosity = next(iter(by_pair.items()))
    spread = max(abs(each / porosity - 1) for each in by_pair.values())
    dopant = min(_dopant_share(pair, fills_hu) for pair in by_pair)
    unchecked = loss * _dopant_share(best, fills_hu) if dopant else 0.0
    if is_cupped and list(by_pair) == [("dry", "oil")] and not dopant:
        # An `air_hu` that was read inside the rock too makes up for the oil's excess.
        excess_hu = fills_hu["oil"] - LIGHTEST_OIL_HU - (fills_hu["dry"] - AIR_HU)
        unchecked = max(0.0, excess_hu) / (LIGHTEST_OIL_HU - AIR_HU) + LIGHT_FLUID_ERROR
    return float(np.linalg.norm([spread, unchecked, LIGHT_FLUID_ERROR]))


def _disagreement(by_pair: Mapping[Pair, float], *, is_hardened: bool) -> dict[str, float]:
    """How much of the other fluid each reference would hold, if that were why the pairs differ."""
    if OIL_AND_WATER not in by_pair or len(by_pair) == 1:
        return {"oil": 0.0, "water": 0.0}
    between = by_pair[OIL_AND_WATER]
    # A pair without the oil reference tests that reference, and likewise for water.
    ends = {
        name: abs(1 - between / by_pair[pair]) if (pair := ("dry", other)) in by_pair else 0.0
        for name, other in (OIL_AND_WATER, OIL_AND_WATER[::-1])
    }
    return dict.fromkeys(ends, EXPLAINED_SHARE * min(ends.values())) if is_hardened else ends


def _derived_end_error(
    scanned: str, missing: str, fills_hu: Mapping[str, float], loss: float
) -> float:
    """The error of saturation at the end of the scale that no reference shows."""
    hardening = _dopant_share(OIL_AND_WATER, fills_hu) - _dopant_share(("dry", scanned), fills_hu)
    reach = _contrast_hu(("dry", missing), fills_hu) / _contrast_hu(OIL_AND_WATER, fills_hu)
    return float(np.hypot(loss * hardening, LIGHT_FLUID_ERROR * reach))
