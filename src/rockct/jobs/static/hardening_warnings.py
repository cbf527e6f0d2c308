"""Say what kept beam hardening from being corrected, or what casts doubt on the correction."""

from rockct.static.hardening.along_core import Hardening
from rockct.static.hardening.fit import Limit
from rockct.static.interpretation.review import where
from rockct.static.log import CoreLog
from rockct.units import DepthUnit

BANDS_ARE_WIDENED = (
    "The error bands are widened for it; a scanner profile or plugs would tighten them."
)
WHY_AT_LIMIT: dict[Limit, str] = {
    "filter": "the rods ask for a beam harder or softer than a medical scanner's",
    "strength": "the cup is deeper than hardening can make it, as when mud has invaded the rim",
    "scatter": "the core's shadow on the rods asks for more scatter than the model can hold",
}


def uncorrected(reason: str, tin_mm: float) -> str:
    """The warning that beam hardening was not corrected, and what that does to the log.

    Behind tin, hardening leaves density nearly right or too high.
    """
    effect = "too low a PEF" if tin_mm else "too light by several per cent"
    return (
        f"Beam hardening is not corrected, because {reason}. Unless the scanner corrects it for "
        f"rock, a thick core reads {effect}."
    )


def about_tin(tin_mm: float, hardening: Hardening | None) -> list[str]:
    """A warning if the rods show a tin filter on the higher voltage."""
    if not tin_mm:
        return []
    effect = (
        "The correction for beam hardening allows for it."
        if hardening and hardening.strength
        else "Uncorrected, it can lower a thick limestone's PEF by a third."
    )
    return [
        f"The rods read as if the higher voltage had a tin filter, about {tin_mm:.1f} mm thick. "
        f"{effect} If the protocol has none, check the voltages and the rods' materials."
    ]


def about_fit(hardening: Hardening, log: CoreLog, unit: DepthUnit) -> list[str]:
    """Warnings of a dome, of a fit that failed or met its limit, and of opaque slices."""
    fit, warnings = hardening.fit, []
    if fit.shape == "domed":
        warnings.append(
            f"The core is domed: its centre reads about {-fit.cup_hu:.0f} HU above its rim, where "
            "beam hardening would darken it. The scanner's own correction for bone does this, and "
            "so do off-focal radiation and a rim that really is lighter. The hardening cannot be "
            f"measured beneath a dome, and is not corrected. {BANDS_ARE_WIDENED}"
        )
    elif fit.limits:
        reasons = ", and ".join(WHY_AT_LIMIT[limit] for limit in fit.limits)
        warnings.append(
            f"The fit of beam hardening stopped at its limit: {reasons}. The correction may be "
            f"far out, most of all in dense rock. {BANDS_ARE_WIDENED}"
        )
    elif not fit.explains_scan:
        warnings.append(
            "Beam hardening alone does not explain this scan: no one beam gives the rods' readings "
            "and the cups of both light and dense rock. The scanner's own correction for bone or "
            "rock does this, and so do off-focal radiation, heavy scatter and too low a dose. "
            f"{BANDS_ARE_WIDENED}"
        )
    if hardening.unsettled.any():
        warnings.append(
            f"{where(log.depth, hardening.unsettled, unit)} too opaque for beam hardening to be "
            "modelled, as with metal or barite. The correction there is taken from other slices, "
            "and the error bands are wider."
        )
    return warnings
