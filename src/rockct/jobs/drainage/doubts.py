"""The warnings of a drainage."""

import math
from collections.abc import Iterator

from rockct.flow.fracture import find_fracture
from rockct.jobs.drainage.settings import RIGHT_ANGLE_DEG, DrainageSettings
from rockct.jobs.drainage.summary import DrainageSummary
from rockct.jobs.pores.thin_sample import thin_sample_warnings
from rockct.pores.invasion import RESOLVED_RADIUS, Invasion, SizeShares
from rockct.rounding import shown_beyond
from rockct.volume import Mask

MUCH_UNRESOLVED = 0.5
"""A warning is due if the resolution ends with more than this share of the pores undrained."""
MUCH_BEFORE_ENTRY = 0.25
"""In a plug, only a few per cent of the pores fill from the surface before the fluid crosses."""
WIDE_RANGE = 1.5
"""The entry pressure's range deserves a warning when its ends are in this ratio."""
FAR_FROM_LAB = 2.0
"""Image and laboratory disagree if their pressures are in this ratio. Mistaken fluids make it 5 or
more, and mistaken units 7 or more."""
SLIT_SHAPE = 1.5
"""Wall area times mean radius over pore volume: 1 in a slit, 2 in a tube, 1.6 to 2 in rock."""
STRONGLY_WETTING_COSINE = 0.5
"""Between 60 and 120 degrees, neither fluid keeps to the corners as the method assumes."""
LEAST_USUAL_TENSION_MN_M = 1.0
"""A lower tension was probably given in N/m."""
MERCURY_ABOVE_MN_M, MERCURY_MOST_COSINE = 300.0, 0.95
"""No other fluid of a laboratory has such a tension, and its angle is not above 160 degrees."""
FEW_ARCHIE_POINTS = 2
"""Archie's n deserves a warning if it is fitted to no more saturations than this."""
UNEVEN_ARCHIE = 1.2
"""Drainage is uneven if taking the saturation as uniform would raise n by this factor."""


def doubts(
    summary: DrainageSummary,
    settings: DrainageSettings,
    pores: Mask,
    invasion: Invasion,
    sizes: SizeShares,
) -> Iterator[str]:
    """Warn of all that makes a drainage doubtful, from its fluids to its flows."""
    yield from _of_fluids(summary)
    yield from _of_curve(summary, settings, invasion)
    shape = summary["surface_per_voxel"] / summary["porosity"] * sizes.mean_pore_radius
    is_fracture = find_fracture(pores) is not None
    if shape < SLIT_SHAPE or is_fracture:
        yield (
            "The pores are flat, like a fracture. The pressures are those of round throats, and "
            "between flat walls they are half as high."
        )
    if summary["entry"] and not is_fracture:
        yield from thin_sample_warnings(summary, pores, [summary["axis"]])
    yield from _of_lab(summary)
    if summary["water_limit"]:
        yield from _of_flows(summary, settings)


def _of_fluids(summary: DrainageSummary) -> Iterator[str]:
    tension, angle = summary["fluids"]["tension_mn_m"], summary["fluids"]["contact_angle_deg"]
    if tension < LEAST_USUAL_TENSION_MN_M:
        yield f"A tension of {tension:g} mN/m is very low. One in N/m must be multiplied by 1000."
    cosine, is_mercury = abs(math.cos(math.radians(angle))), tension > MERCURY_ABOVE_MN_M
    if is_mercury and cosine > MERCURY_MOST_COSINE:
        yield (
            f"A tension of {tension:g} mN/m is mercury's, but the contact angle is {angle:g} "
            "degrees, so the pressures are likely too high. Give --contact-angle-deg: 130 to 140 "
            "is usual."
        )
    if cosine < STRONGLY_WETTING_COSINE:
        yield (
            f"At {angle:g} degrees neither fluid wets the rock strongly, as this method assumes. "
            "The angle only scales the pressures, and they are likely too low."
        )
    if angle > RIGHT_ANGLE_DEG and not is_mercury:
        yield (
            f"The angle of {angle:g} degrees was taken as measured through the invading fluid. "
            "Sw and krw are those of the fluid that wets the rock, even if that is the oil."
        )


def _of_curve(
    summary: DrainageSummary, settings: DrainageSettings, invasion: Invasion
) -> Iterator[str]:
    entry, limit, axis = summary["entry"], summary["resolution_limit"], summary["axis"]
    if axis != "z" and not settings.axis:
        yield f"No pore path crosses the sample along z, so it was drained along {axis}."
    if not entry:
        yield (
            f"No pore path crosses the sample along {axis}. The curve is only that of the pores "
            "that open on the inlet, and there is no entry pressure and no flow."
        )
        return
    if not entry["resolved"]:
        yield (
            f"The throats that the fluid must pass are under {2 * RESOLVED_RADIUS:g} voxels wide, "
            "so the entry pressure and most of the curve are not resolved. Scan finer."
        )
    elif limit["sw"] > MUCH_UNRESOLVED:
        undrained = shown_beyond(limit["sw"], ".0%", MUCH_UNRESOLVED)
        yield f"The image's resolution ends with {undrained} of the pores still undrained."
    before = 1 - invasion.sw[invasion.sw > entry["sw"]].min()
    if before > MUCH_BEFORE_ENTRY:
        share = shown_beyond(before, ".0%", MUCH_BEFORE_ENTRY)
        yield (
            f"The sample is small for its pores: {share} of them fill from the surface before "
            "the fluid crosses it. Until then, Sw and krw are lower than in a plug, and the "
            "resistivity index is higher. One throat may decide the entry pressure."
        )
    least, most = summary["entry_range_kpa"] or (0, 0)
    if most > WIDE_RANGE * least:
        yield (
            f"The entry pressure may be from {least:.3g} to {most:.3g} kPa, by the size "
            "of the voxels and the uncertainty of the threshold."
        )


def _of_lab(summary: DrainageSummary) -> Iterator[str]:
    if not (lab := summary["lab"]):
        return
    if not lab["entry_pc_kpa"]:
        yield (
            f"Much of the plug had already drained at the lowest pressure in {lab['file']}, so "
            "that curve gives no entry pressure to compare with the image's."
        )
    elif entry := summary["entry_pc_kpa"]:
        ratio = entry / lab["entry_pc_kpa"]
        if not 1 / FAR_FROM_LAB < ratio < FAR_FROM_LAB:
            times = shown_beyond(ratio, ".2g", 1 / FAR_FROM_LAB, FAR_FROM_LAB)
            yield (
                f"The image's entry pressure is {times} times that of {lab['file']}. Check the "
                "voxel size and the curve's unit and fluids. If they are right, the image is too "
                "small or too coarse to show the throats of that plug."
            )


def _of_flows(summary: DrainageSummary, settings: DrainageSettings) -> Iterator[str]:
    if not summary["converged"]:
        yield "A flow has NOT CONVERGED, so kr may be far off. Raise --max-iterations."
    exponent, if_uniform = summary["archie_n"], summary["archie_n_if_uniform"]
    if not (exponent and if_uniform):
        yield "The image loses the water's paths too early in the drainage to give Archie's n."
    elif if_uniform > UNEVEN_ARCHIE * exponent:
        yield (
            "While the image still shows the water's paths, only the pores near the inlet have "
            "drained. So krw is too low for its Sw and the resistivity index too high. Archie's n "
            "allows for that, but is rough and may be off by 1."
        )
    elif summary["archie_points"] <= FEW_ARCHIE_POINTS:
        yield f"Archie's n rests on only {summary['archie_points']} of the saturations."
    if settings.boundary == "periodic":
        yield (
            "Only the flows are periodic, and the invasion is not. Where a fluid does not meet "
            "itself on the opposite face, its kr is too low."
        )
