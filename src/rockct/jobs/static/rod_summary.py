"""What a log's summary says of its rods and of beam hardening."""

from typing import NotRequired, TypedDict

import numpy as np

from rockct.jobs.static.analysis import StaticResult
from rockct.static.hardening.fit import Limit
from rockct.static.hardening.shape import Shape


class HardeningSummary(TypedDict):
    """What was found of beam hardening, and what was removed.

    A strength of None means that it was not measured, and one of 0 that none was removed.

    `cup_hu` is negative for a dome, `misfit` is in tolerances, and `limits` names what the fit
    would have taken further. `tin_mm` is None unless the rods show a tin filter.
    """

    strength: float | None
    core_high_hu: float | None
    strength_sd: NotRequired[float]
    core_low_hu: NotRequired[float]
    filters_mm: NotRequired[list[float] | None]
    shape: NotRequired[Shape]
    cup_hu: NotRequired[float]
    scatter: NotRequired[float]
    misfit: NotRequired[float]
    explains_scan: NotRequired[bool]
    limits: NotRequired[list[Limit]]
    tin_mm: NotRequired[float | None]


class RodSummary(TypedDict):
    """What a rod is taken to be, and what it read.

    A rod that is measured in the scan has its circle, in pixels.
    """

    material: str
    electron_density: float
    zeff: float
    pef: float
    high_hu: float
    low_hu: float
    corrected_high_hu: float
    corrected_low_hu: float
    constant: bool
    column: NotRequired[float]
    row: NotRequired[float]
    radius: NotRequired[float]


class Coefficients(TypedDict):
    """The calibration on the rods, as a mean along the core.

    Electron density is a L + b H + c, and its product with PEF is d L + e H + f.

    Where PEF comes from tabulated cross-sections, it rests instead on g L + h H + i: the product of
    electron density and the attenuation per electron, as a multiple of water's.
    """

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float
    g: NotRequired[float]
    h: NotRequired[float]
    i: NotRequired[float]


def summarise_hardening(result: StaticResult) -> HardeningSummary:
    """The beam hardening of a log, with its mean size in the core."""
    tin_mm = result.tin_mm or None
    if not (hardening := result.hardening):
        return {"strength": None, "core_high_hu": None, "tin_mm": tin_mm}
    low_hu, high_hu = -hardening.error_hu[np.isfinite(result.log.ct_hu), 0].mean(axis=0)
    fit = hardening.fit
    beams = fit.model.beams
    return {
        "strength": hardening.strength,
        "strength_sd": fit.strength_sd,
        # Adding 0 turns -0.0 into 0.0.
        "core_high_hu": float(high_hu) + 0.0,
        "core_low_hu": float(low_hu) + 0.0,
        "filters_mm": [float(beam.filter_mm) for beam in beams] if hardening.strength else None,
        "shape": fit.shape,
        "cup_hu": fit.cup_hu,
        "scatter": fit.model.scatter,
        "misfit": fit.misfit,
        "explains_scan": fit.explains_scan,
        "limits": list(fit.limits),
        "tin_mm": tin_mm,
    }


def describe_hardening(found: HardeningSummary) -> str:
    """What was done about beam hardening, in a few words.

    A summary of format 1 has the strength alone.
    """
    strength = found["strength"]
    if strength is None:
        parts = ["not corrected"]
    elif found.get("shape") == "domed":
        parts = [f"not corrected; the core is domed, by {-found['cup_hu']:.0f} HU"]
    elif strength:
        parts = [f"corrected; the cupping is {strength:.0%} of an uncorrected beam's"]
    else:
        parts = ["the core is flat on the whole, so none was removed"]
    if limits := found.get("limits"):
        parts.append(f"the fit stopped at its limit for {' and '.join(limits)}")
    elif found.get("shape") != "domed" and not found.get("explains_scan", True):
        parts.append("hardening alone does not explain the scan")
    if tin_mm := found.get("tin_mm"):
        parts.append(f"the rods show about {tin_mm:.1f} mm of tin on the higher voltage")
    return "; ".join(parts)


def summarise_rods(result: StaticResult) -> list[RodSummary]:
    """Each rod's mean readings, before and after hardening was removed."""
    if not result.calibration:
        return []
    low_hu, high_hu = result.calibration.typical_low_and_high_hu
    error_hu = np.zeros((len(low_hu), 2))
    if result.hardening:
        error_hu = result.hardening.error_hu[np.isfinite(result.log.ct_hu), 1:].mean(axis=0)
    low_error_hu, high_error_hu = error_hu.T
    rods = []
    for index, rod in enumerate(result.calibration.rods):
        region = result.measured.regions.rods[index] if result.measured else None
        section = region.section(result.log.typical_slice) if region else None
        summary = RodSummary(
            material=rod.material.name,
            electron_density=rod.material.electron_density,
            zeff=rod.material.zeff,
            pef=rod.material.pef,
            high_hu=float(high_hu[index] + high_error_hu[index]),
            low_hu=float(low_hu[index] + low_error_hu[index]),
            corrected_high_hu=float(high_hu[index]),
            corrected_low_hu=float(low_hu[index]),
            constant=rod.constant_hu is not None,
        )
        if section:
            circle = section.circle
            summary.update({"column": circle.column, "row": circle.row, "radius": circle.radius})
        rods.append(summary)
    return rods


def summarise_coefficients(result: StaticResult) -> Coefficients | None:
    """The mean calibration along the core; None unless it is on rods."""
    if not result.calibration:
        return None
    (a, d), (b, e), (c, f) = result.calibration.maps.typical.tolist()
    coefficients = Coefficients(a=a, b=b, c=c, d=d, e=e, f=f)
    if (attenuation := result.calibration.maps.attenuation) is not None:
        g, h, i = np.nanmean(attenuation, axis=0).tolist()
        coefficients.update({"g": g, "h": h, "i": i})
    return coefficients
