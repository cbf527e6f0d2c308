"""Whether a profile holds for a core: the protocol, the range, the rods and what cup is left."""

from collections.abc import Sequence

import numpy as np

from rockct.errors import InputError
from rockct.static.calibration.estimate import Estimate
from rockct.static.cross_sections import pef_from_attenuation
from rockct.static.profile.along_core import Doubt
from rockct.static.profile.model import Protocol, Reach, ScannerProfile
from rockct.static.profile.probes import Probes
from rockct.static.profile.rods import RodDrift, rod_drift
from rockct.static.profile.zones import CENTRE, RIM
from rockct.volume import FloatArray, Scan

SAME_KV, SAME_FIELD = 0.5, 0.1
"""Voltages within this many kV are one, and so are fields of view within this share."""
BEYOND_DENSITY, BEYOND_PEF, BEYOND_DIAMETER = 0.05, 0.15, 0.12
"""Shares by which a core may pass the standards before it is warned of."""
ROCK_DRIFTS_MORE = 3.0
"""Limestone's attenuation per electron follows the voltage about three times as far as quartz's."""
ROCK_DENSITY_DRIFTS_MORE = 1.5
"""A change of filter moves a thick limestone's density further than a thin rod's."""
OTHER_ROD_RATIO = 0.5
"""A rod whose attenuation per electron moved by less than this share of its density's change is
another piece of the same material, since a drift moves both."""
CUP_TOLERANCE = 0.01
"""Between rim and centre, beyond the most that the profile left in a standard."""
HEAVY_AREA_MM2, HEAVY_DOUBT = 100.0, 0.04
"""Barite mud in a barrel covers several times this area, and moves the rock's PEF by a tenth."""
CUP_AGREEMENT = 0.75
"""The share of slices that must show a cup. Nodules and laminae change from slice to slice."""


def protocol_of(high: Scan, low: Scan) -> Protocol:
    """How a pair of scans was made, as far as their files say."""
    return Protocol(
        high_kv=high.kv,
        low_kv=low.kv,
        high_kev=high.kev,
        low_kev=low.kev,
        high_kernel=high.kernel,
        low_kernel=low.kernel,
        scanner=high.scanner,
        field_mm=round(max(high.shape) * high.pixel_mm, 1),
    )


def check_protocol(found: Protocol, fitted: Protocol, scan: str, standards: str) -> list[str]:
    """Refuse another voltage or kernel, and warn of what else differs or cannot be checked."""
    voltages = [
        (found.high_kv or found.high_kev, fitted.high_kv or fitted.high_kev),
        (found.low_kv or found.low_kev, fitted.low_kv or fitted.low_kev),
    ]
    is_other_kind = (found.high_kev and fitted.high_kv) or (found.high_kv and fitted.high_kev)
    if is_other_kind or any(
        own and other and abs(own - other) > SAME_KV for own, other in voltages
    ):
        raise InputError(
            f"{scan} was scanned at {found.voltages}, and {standards} at "
            f"{fitted.voltages}. A profile holds for one pair of voltages: scan the "
            "standards and the cores alike."
        )
    kernels = [(found.high_kernel, fitted.high_kernel), (found.low_kernel, fitted.low_kernel)]
    if any(own and other and own.casefold() != other.casefold() for own, other in kernels):
        raise InputError(
            f"{scan} was reconstructed with the kernel {found.kernels}, and {standards} "
            f"with {fitted.kernels}. A profile holds for one kernel: reconstruct the "
            "standards and the cores alike."
        )
    warnings = []
    unchecked = [] if all(own and other for own, other in voltages) else ["voltages"]
    if any(bool(own) != bool(other) for own, other in kernels):
        unchecked.append("kernel")
    if unchecked:
        warnings.append(
            f"The files do not record the {' or the '.join(unchecked)} of both {scan} and "
            f"{standards}. Check that they were scanned alike."
        )
    if found.scanner and fitted.scanner and found.scanner != fitted.scanner:
        warnings.append(
            f"{scan} comes from the scanner '{found.scanner}', and {standards} from "
            f"'{fitted.scanner}'. A profile holds for one scanner only."
        )
    if abs(found.field_mm / fitted.field_mm - 1) > SAME_FIELD:
        warnings.append(
            f"The field of view is {found.field_mm:g} mm in {scan}, and {fitted.field_mm:g} mm in "
            f"{standards}. Whatever only one of them shows, such as the table, adds an error."
        )
    return warnings


def range_warnings(reach: Reach, estimate: Estimate, diameter_mm: float | None) -> list[str]:
    """Where the core lies outside the standards, in density, PEF or size."""
    warnings = []
    for name, values, (least, most), margin in (
        (
            "electron density",
            estimate.electron_density.value,
            reach.electron_density,
            BEYOND_DENSITY,
        ),
        ("PEF", estimate.pef.value, reach.pef, BEYOND_PEF),
    ):
        outside = values[(values < least * (1 - margin)) | (values > most * (1 + margin))]
        if outside.size:
            farthest = outside[np.abs(outside - (least + most) / 2).argmax()]
            warnings.append(
                f"In {outside.size} slices the {name} lies outside the standards' range of "
                f"{least:.2f} to {most:.2f}, reaching {farthest:.2f}. The profile is untested "
                "there: add a standard like that rock."
            )
    least, most = reach.diameter_mm
    widest_mm, narrowest_mm = most * (1 + BEYOND_DIAMETER), least * (1 - BEYOND_DIAMETER)
    if diameter_mm and not narrowest_mm <= diameter_mm <= widest_mm:
        warnings.append(
            f"The core is {diameter_mm:.0f} mm wide, outside the standards' range of {least:.0f} "
            f"to {most:.0f} mm. The profile is untested there: add standards of this size."
        )
    return warnings


def rod_drifts(profile: ScannerProfile, materials: Sequence[str], probes: Probes) -> list[RodDrift]:
    """How far each rod that lay beside both the standards and the core has drifted.

    Nothing is corrected by them.
    """
    references, drifts = {rod.material: rod for rod in profile.rods}, []
    for material, terms in zip(materials, probes.rods.swapaxes(0, 1), strict=True):
        seen = terms[np.isfinite(terms).all(axis=1)]
        if len(seen) and material in references:
            drifts.append(rod_drift(references[material], seen, np.transpose(profile.read(seen))))
    return drifts


def drift_doubt(profile: ScannerProfile, drifts: Sequence[RodDrift]) -> tuple[Doubt, list[str]]:
    """The error to allow for the scanner's drift, and warnings of it.

    A scanner's drift moves several rods, or the attenuation of one that is unlike water.
    """
    drifted = [rod for rod in drifts if rod.has_drifted]
    if not drifted:
        return Doubt(), []
    worst = max(drifted, key=lambda rod: abs(rod.per_electron))
    if len(drifted) == 1 and len(drifts) > 1:
        if abs(worst.per_electron) < OTHER_ROD_RATIO * abs(worst.electron_density):
            return Doubt(), [
                f"The {worst.material} rod reads {worst.electron_density:+.1%} in density from the "
                "one beside the standards, while the other rods agree. It is probably another rod."
            ]
        if any(rod.is_light and rod.material == worst.material for rod in profile.rods):
            return Doubt(0, abs(worst.per_electron)), [
                f"The {worst.material} rod alone reads {worst.per_electron:+.1%} in attenuation "
                "per electron from beside the standards. Streaks from dense minerals do this, and "
                "the error bands are widened for them."
            ]
    changes = "; ".join(
        f"{rod.material} {rod.electron_density:+.1%} in density and {rod.per_electron:+.1%} in "
        "attenuation per electron"
        for rod in drifted
    )
    density = ROCK_DENSITY_DRIFTS_MORE * max(abs(rod.electron_density) for rod in drifted)
    return Doubt(density, ROCK_DRIFTS_MORE * abs(worst.per_electron)), [
        f"The rods have drifted since the standards were scanned: {changes}. The error bands are "
        "widened for it. Check the tube's filter and the scanner's calibration, and scan the "
        "standards again."
    ]


def cup_doubt(profile: ScannerProfile, probes: Probes) -> tuple[Doubt, list[str]]:
    """The error to allow for a rim that still differs from the centre, and a warning of it.

    Either the profile does not fit this scan, or mud has invaded the rock.
    """
    usable = probes.zones[np.isfinite(probes.zones).all(axis=(1, 2))]
    if not len(usable):
        return Doubt(), []
    density, per_electron = map(_shared, profile.rim_over_centre(usable))
    if max(abs(density), abs(per_electron)) <= profile.cup_left + CUP_TOLERANCE:
        return Doubt(), []
    _, by_zone = profile.read(usable)
    pef = pef_from_attenuation(by_zone)
    return Doubt(abs(density), abs(per_electron)), [
        f"With the profile applied, the core's rim still reads {density:+.1%} in density and "
        f"{np.median(pef[:, RIM] - pef[:, CENTRE]):+.2f} in PEF from its centre, and the error "
        "bands are widened for it. Invasion by barite mud does this, and so does a changed filter "
        "or correction. So does much scatter, unless some standards are as wide as the core."
    ]


def mud_doubt(probes: Probes) -> tuple[Doubt, list[str]]:
    """The error to allow for barite mud or steel beside the core, and a warning of it.

    Barium's K edge lies within the beam, so it hardens the beam as no standard does.
    """
    if np.median(probes.heavy_mm2) < HEAVY_AREA_MM2:
        return Doubt(), []
    return Doubt(0, HEAVY_DOUBT), [
        "Something of very high PEF lies beside the core, such as barite mud or steel. The "
        "standards had none, so the error bands are widened. Drain or remove it, and scan again."
    ]


def _shared(values: FloatArray) -> float:
    """Their median, if most of them have its sign."""
    median = float(np.median(values))
    return median if np.mean(values * median > 0) >= CUP_AGREEMENT else 0.0
