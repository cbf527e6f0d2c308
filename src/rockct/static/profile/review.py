"""Whether a set of standards can carry a profile, and which of them disagrees with the rest."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from rockct.errors import InputError
from rockct.rounding import shown_beyond
from rockct.static.materials import USUAL_HIGH_KV, Material, nominal_hu
from rockct.static.profile.fit import by_material, fit_terms, fit_without
from rockct.static.profile.standards import Standard, StandardScan
from rockct.static.profile.zones import WHOLE
from rockct.units import AIR_HU

LEAST_MATERIALS, LEAST_STANDARDS = 3, 6
"""Three materials fix the three voxel terms, and a second size of each shows the hardening."""
ENOUGH_MATERIALS = 4
"""Only a fourth material can show that one of the others is described wrongly."""
SIZE_RATIO = 1.2
"""Diameters nearer than this harden the beam too much alike to count as two sizes."""
LEAST_SPREAD = 0.05
"""In g/cm3. Materials nearer than this to one line cannot tell density from atomic number."""
PLAUSIBLE_READING = (0.6, 1.25)
"""Of the nominal attenuation. Hardening, scatter and a tin filter together stay within these."""
GOOD_MISFIT, HOPELESS_MISFIT = 0.003, 0.03
"""Root mean square, as shares of electron density. Simulated scanners leave about 0.001."""
CULPRIT_GAIN = 2.5
"""A standard is to blame if the others fit this much better without it."""
GROSS_ERROR = 0.04
"""A standard that is this far off is misnamed or mistyped, not merely impure."""
POOR_DENSITY_PREDICTION, POOR_ATTENUATION_PREDICTION = 0.05, 0.1
"""Leave-one-out, as shares of electron density and of attenuation. Sound sets on simulated scanners
stay under 0.03 and 0.07, unless the scanner corrects for bone."""
ONE_MATERIAL_GAIN = 1.25
"""At one width, a material's gain at the low energy varies by less. A barrel and 3 % of scatter
change it by 1.17; marble gains about 1.55 times as much as aluminium."""
LEAST_EXCESS, CLEARLY_HIGHER = 0.2, 1.5
"""Of attenuation per electron over water's. Below the first, the gain is too small to compare."""
CARBONATE_PEF = 4.5
"""A standard of this PEF is near enough to limestone to speak for it."""
GOOD_SET = "water, fused quartz, aluminium, Macor and marble, each about 60 and 100 mm wide"


def check_variety(standards: Sequence[Standard]) -> None:
    """Refuse a set too poor to fit, and say all that it lacks."""
    materials, lacking = by_material(standards), []
    known = np.array([group[0].make.known for group in materials]).reshape(-1, 2)
    if len(materials) < LEAST_MATERIALS:
        lacking.append(
            f"It has {len(materials)} different materials and needs {LEAST_MATERIALS}: add some "
            "that differ in both density and PEF."
        )
    elif np.linalg.svd(known - known.mean(axis=0), compute_uv=False)[-1] < LEAST_SPREAD:
        lacking.append(
            "Its materials are too alike to tell density from atomic number: add one of high "
            "PEF, such as marble, and one of low PEF, such as fused quartz."
        )
    if standards and not _has_two_sizes(standards):
        sizes = sorted({round(standard.diameter_mm) for standard in standards})
        lacking.append(
            f"Its cylinders are {', '.join(map(str, sizes))} mm wide: it needs two materials or "
            f"more at each of two sizes, the larger at least {SIZE_RATIO:g} times the smaller."
        )
    if len(standards) < LEAST_STANDARDS:
        lacking.append(
            f"It has {len(standards)} different standards and needs {LEAST_STANDARDS}; a repeated "
            "scan counts once."
        )
    if lacking:
        raise InputError(
            f"The set of standards is too poor to fit. {' '.join(lacking)} "
            f"A good set is {GOOD_SET}."
        )


def check_readings(standards: Sequence[Standard], high_kv: float | None) -> None:
    """Refuse a standard whose scan cannot be of what it is said to be."""
    for standard in standards:
        make = standard.make
        material = Material(make.name, make.electron_density, make.pef)
        expected_hu = nominal_hu(material, high_kv or USUAL_HIGH_KV)
        _, attenuation, *_ = standard.zones[WHOLE]
        least, most = PLAUSIBLE_READING
        if not least <= attenuation / (1 - expected_hu / AIR_HU) <= most:
            raise InputError(
                f"The standard {standard.name} reads {AIR_HU * (1 - attenuation):.0f} HU at the "
                f"high energy, where about {expected_hu:.0f} is expected. Check that the scan "
                "belongs to this material, and its density."
            )


def review_fit(standards: Sequence[Standard]) -> list[str]:
    """Warnings about a set that can be fitted. One that contradicts itself is refused."""
    warnings = []
    if len(by_material(standards)) < ENOUGH_MATERIALS:
        warnings.append(
            "With three materials a wrong density or composition cannot show. Add a fourth."
        )
    if (pef := max(standard.make.pef for standard in standards)) < CARBONATE_PEF:
        highest = shown_beyond(pef, ".1f", CARBONATE_PEF)
        warnings.append(
            f"No standard has a PEF above {highest}, so limestone lies outside the profile's "
            "range. Add marble."
        )
    mixed_up = list(_mixed_up([scan for standard in standards for scan in standard.scans]))[:1]
    warnings += mixed_up
    misfit = _misfit(standards)
    if misfit <= GOOD_MISFIT:
        return warnings if mixed_up else [*warnings, *_poorly_predicted(standards)]
    if culprits := _culprits(standards, misfit):
        fit = fit_without(standards, culprits)
        error = np.mean([fit.density_miss(each) for each in culprits])
        name = culprits[0].name if len(culprits) == 1 else culprits[0].make.name
        remedy = "Check its density, its composition and its scan, or remove it."
        if len(by_material(standards)) <= ENOUGH_MATERIALS:
            remedy = (
                "Among so few materials, a wrong density of another can look the same: check "
                "every standard's density, composition and scan, or add a material."
            )
        message = f"By the other standards, {name} reads {error:+.1%} from its stated density. "
        message += remedy
        if abs(error) > GROSS_ERROR:
            raise InputError(" ".join([*mixed_up, message]))
        return [*warnings, message]
    message = (
        f"The standards fit only to {misfit:.1%} in density. Turn off the scanner's bone and "
        "metal corrections, and check each standard's density and composition."
    )
    if misfit > HOPELESS_MISFIT:
        raise InputError(message)
    return [*warnings, message]


def _mixed_up(scans: Sequence[StandardScan]) -> Iterator[str]:
    """The fit can absorb a scan under another's name, but the two energies alone show it."""
    solids = [scan for scan in scans if _excess(scan) > LEAST_EXCESS]
    for lower, higher in combinations(sorted(solids, key=_excess), 2):
        widths_mm = lower.diameter_mm, higher.diameter_mm
        if max(widths_mm) >= SIZE_RATIO * min(widths_mm):
            continue
        lower_gain, higher_gain = gains = _gain(lower), _gain(higher)
        are_unlike = lower.make.is_like(higher.make) and max(gains) > ONE_MATERIAL_GAIN * min(gains)
        are_reversed = (
            _excess(higher) > CLEARLY_HIGHER * _excess(lower) and higher_gain < lower_gain
        )
        if are_unlike or are_reversed:
            yield (
                f"{lower.source}, listed as {lower.make.name}, attenuates {lower_gain:.0%} more at "
                f"the low energy, and {higher.source}, listed as {higher.make.name}, "
                f"{higher_gain:.0%} more. That does not fit their PEF, so one seems to be of "
                "another material. Check the list before you use this profile."
            )


def _excess(scan: StandardScan) -> float:
    return scan.make.per_electron - 1


def _gain(scan: StandardScan) -> float:
    """How much more it attenuates at the low energy than at the high, as a share."""
    _, high, excess, *_ = scan.zones[WHOLE]
    return float(excess / high)


def _poorly_predicted(standards: Sequence[Standard]) -> Iterator[str]:
    misses = [fit_without(standards, [each]).miss(each) / each.make.known for each in standards]
    electrons, attenuation = np.abs(misses).max(axis=0)
    if electrons > POOR_DENSITY_PREDICTION or attenuation > POOR_ATTENUATION_PREDICTION:
        yield (
            f"The standards predict one another poorly, by up to {electrons:.0%} in density and "
            f"{attenuation:.0%} in attenuation. Check that each scan is of the material and the "
            "density listed, turn off the scanner's bone and metal corrections, or add standards."
        )


def _has_two_sizes(standards: Sequence[Standard]) -> bool:
    def materials(least_mm: float, most_mm: float) -> int:
        sized = [each for each in standards if least_mm <= each.diameter_mm <= most_mm]
        return len(by_material(sized))

    return any(
        min(materials(0, each.diameter_mm), materials(SIZE_RATIO * each.diameter_mm, np.inf)) >= 2
        for each in standards
    )


def _misfit(standards: Sequence[Standard]) -> float:
    fit = fit_terms(standards)
    shares = [fit.density_miss(each) for each in standards]
    return float(np.sqrt(np.mean(np.square(shares))))


def _culprits(standards: Sequence[Standard], misfit: float) -> list[Standard]:
    """The one standard, or else the one material, without which the rest agree."""
    materials = by_material(standards)
    # Any three materials agree, so it takes four that are left to point at a fifth.
    can_spare_one = len(materials) > ENOUGH_MATERIALS
    for groups in ([[each] for each in standards], materials if can_spare_one else []):
        misfits = [_misfit([each for each in standards if each not in group]) for group in groups]
        if misfits and CULPRIT_GAIN * min(misfits) < misfit:
            return groups[int(np.argmin(misfits))]
    return []
