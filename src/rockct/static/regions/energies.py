"""Checks that two scans are one scene at two energies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rockct.errors import InputError
from rockct.geometry.circles import inscribed_circle
from rockct.geometry.outline_shift import (
    DENSE_HU,
    LIGHT_HU,
    RIM_OUTSIDE_MM,
    SlicePair,
    outline_shifts,
    sample_pairs,
)
from rockct.geometry.pairing import moved_back, on_grid_of
from rockct.geometry.preview import Preview
from rockct.geometry.turn import match_texture
from rockct.units import AIR_HU
from rockct.volume import Mask, Scan

SAME_ENERGY_SHARE = 0.01
"""Two passes at one energy attenuate alike to within this share."""
LEAST_WITNESS_MM2 = 100.0
"""A smaller area of rods and barrel is too noisy to tell two beams apart."""
WITNESS_IMAGE_SHARE = 0.01
"""In a small image, this share of it is enough instead."""
WITNESS_DEPTH_MM = -2 * RIM_OUTSIDE_MM
"""Witnesses lie this far outside the core, so that none of its blur is among them."""
SAME_TEXTURE_CORRELATION, OTHER_TEXTURE_CORRELATION = 0.7, 0.35
"""Above the first, two slices show the same rock, and below the second they plainly do not."""
CLEAR_TEXTURE_HU = 80.0
"""On a preview, where even a starved scan's noise is less."""
TURN_GAIN = 0.15
"""A turn must raise the textures' correlation by this much."""
LOST_SHARE = 0.01
"""If this share of what is solid in one scan is air in the other, something has moved."""
IDENTICAL_SHARE, MINERAL_HU = 0.003, 1200.0
"""Rock that reads above the second differs by more than the first between any two voltages.
Plastics and graphite need not."""
OTHER_WIDTH, OTHER_WIDTH_MM = 0.15, 8.0
"""Cores that differ in width by both this share and this much are not the same."""
GIVE_TWO_ENERGIES = "Give one scan at a high voltage and one at a low voltage, or one scan alone."
ORDERED_BY_IMAGES = "since minerals read lower in it"


class OneEnergyError(InputError):
    """Two scans were made with the same beam."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause = cause

    def __str__(self) -> str:
        return " ".join(self.args)


@dataclass(frozen=True, eq=False)
class EnergyOrder:
    """Two scans in order of energy, and how that order is known.

    `reason` completes "the high energy, ...". Tags that the images contradict are removed.
    """

    high: Scan
    low: Scan
    reason: str
    warning: str | None = None


def high_then_low(first: Scan, second: Scan) -> tuple[Scan, Scan]:
    """The scans themselves, tags and all, in the order of `order_energies`."""
    is_first = order_energies(first, second).high.read is first.read
    return (first, second) if is_first else (second, first)


def order_energies(first: Scan, second: Scan) -> EnergyOrder:
    """Order two scans of one core by energy: minerals read higher at the low one.

    The tags decide unless they are missing or equal, or the images plainly contradict them. A tin
    filter can make the beam of an equal or lower voltage the harder one.
    """
    unit = "keV" if first.kev and second.kev else "kV"
    one, other = (first.kev, second.kev) if unit == "keV" else (first.kv, second.kv)
    if one and other and one != other:
        return _by_tags(first, second, unit) if one > other else _by_tags(second, first, unit)
    names = f"{first.name} and {second.name}"
    ratio = _dense_ratio(_pairs_of_one_core(first, second))
    if abs(ratio - 1) < SAME_ENERGY_SHARE:
        raise OneEnergyError(
            f"{names} read alike, so they are not two energies.", GIVE_TWO_ENERGIES
        )
    high, low = (first, second) if ratio > 1 else (second, first)
    is_tagged = bool(one and other)
    if is_tagged and first.kernel != second.kernel:
        raise OneEnergyError(
            f"{names} have one voltage and differ in their kernel ({first.kernel or 'unnamed'}, "
            f"{second.kernel or 'unnamed'}), so they seem to be two reconstructions, not two "
            "energies.",
            "Give a high and a low energy, reconstructed with one kernel.",
        )
    is_softer = _is_softer(low, high)
    if is_softer is False or (is_tagged and not is_softer):
        raise OneEnergyError(
            f"{names} have {'one' if is_tagged else 'no known'} voltage, and only the core differs "
            "between them, so they seem to be two passes, not two energies.",
            "Give one alone, or if they are two energies, their voltages with --kv.",
        )
    warning = None
    if is_tagged:
        tagged = f"Both scans are tagged {one:g} {unit}, but their images show two energies"
        warning = _against_tags(tagged, high)
    elif not is_softer:
        warning = (
            f"Neither rods nor the rock's texture show that {names} are one core at two energies, "
            "and their files do not say so. If they are, give their voltages with --kv."
        )
    return EnergyOrder(high, low, ORDERED_BY_IMAGES, warning)


def with_voltages(scans: Sequence[Scan], voltages: Sequence[float]) -> list[Scan]:
    """Tag the scans. The higher voltage is that of the one in which minerals read lower."""
    if len(voltages) != len(scans):
        raise InputError(f"kv must give one voltage for each scan: {len(scans)} here.")
    is_high_first = len(scans) == 2 and _dense_ratio(_pairs(*scans)) > 1
    return [
        replace(scan, kv=kv, kev=None, notes=(*scan.notes, "The voltage is as given."))
        for scan, kv in zip(scans, sorted(voltages, reverse=is_high_first), strict=True)
    ]


def _by_tags(high: Scan, low: Scan, unit: str) -> EnergyOrder:
    pairs = _pairs_of_one_core(high, low)
    ratio = _dense_ratio(pairs)
    if ratio < 1 - SAME_ENERGY_SHARE and _is_softer(high, low):
        warning = _against_tags(
            f"The images contradict the scans' {unit} tags, which were ignored", low
        )
        high, low = (replace(scan, kv=None, kev=None) for scan in (low, high))
        return EnergyOrder(high, low, ORDERED_BY_IMAGES, warning)
    if abs(ratio - 1) < IDENTICAL_SHARE and _is_mineral(pairs) and not _is_softer(low, high):
        raise OneEnergyError(
            f"{high.name} and {low.name} read alike, whatever their voltages are said to be, so "
            "they are not two energies.",
            GIVE_TWO_ENERGIES,
        )
    return EnergyOrder(high, low, f"by its {unit}")


def _against_tags(finding: str, high: Scan) -> str:
    return (
        f"{finding}: minerals read lower in {high.name}, so it was taken as the high energy. "
        "A tin filter or a wrong tag does this. Check the scanner's protocol."
    )


def _pairs_of_one_core(first: Scan, second: Scan) -> list[SlicePair]:
    """Some slices of both scans, unless their cores differ in width in every one of them."""
    pairs = _pairs(first, second)
    widths_mm = []
    for pair in pairs:
        widths_mm.append((_width_mm(pair.one), _width_mm(pair.other)))
        narrow, wide = sorted(widths_mm[-1])
        if not narrow or wide - narrow < max(OTHER_WIDTH * wide, OTHER_WIDTH_MM):
            return pairs
    # A core that has slid shows a broken end now in one scan and now in the other.
    if len({one > other for one, other in widths_mm}) == 1:
        one, other = np.median(widths_mm, axis=0)
        raise InputError(
            f"{first.name} and {second.name} do not show the same core: it is about {one:.0f} mm "
            f"wide in one and {other:.0f} mm in the other. Give the two energies of one section, "
            "or one scan alone."
        )
    return pairs


def _width_mm(preview: Preview) -> float:
    """The width of the thickest body, with its vugs. Every second pixel is exact enough."""
    solid = ndimage.binary_fill_holes(preview.hu[::2, ::2] > LIGHT_HU)
    return 4 * inscribed_circle(solid).radius * preview.pixel_mm if solid.any() else 0.0


def _is_mineral(pairs: list[SlicePair]) -> bool:
    return any(np.median(pair.one.hu[pair.core]) > MINERAL_HU for pair in pairs)


def movement_warning(pairs: list[SlicePair]) -> str | None:
    """Say so if the scene differs between two scans on one grid."""
    if not pairs:
        return None
    texture = match_texture(pairs)
    if texture.turned_correlation > max(SAME_TEXTURE_CORRELATION, texture.correlation + TURN_GAIN):
        return (
            f"The core seems to have turned by about {abs(texture.best_turn_degrees):.0f} degrees "
            "between the two scans, which was not undone. The maps are unreliable, and so is the "
            "log where the core has voids or nodules. Scan both energies without moving the core."
        )
    if np.median([_lost_share(pair) for pair in pairs]) >= LOST_SHARE:
        difference = "solid in one is air in the other"
    elif texture.contrast_hu > CLEAR_TEXTURE_HU and texture.correlation < OTHER_TEXTURE_CORRELATION:
        difference = "the rock's texture differs"
    else:
        return None
    return (
        f"The core or the rods seem to have moved between the two scans: {difference}. "
        "Density and PEF are unreliable near edges and bed boundaries, and mean nothing if these "
        "are scans of different cores."
    )


def _pairs(first: Scan, second: Scan) -> list[SlicePair]:
    return sample_pairs(first, on_grid_of(first, second)[0])


def _is_softer(scan: Scan, than: Scan) -> bool | None:
    """Whether the beam differs, and not just the rock, as in another stretch or a wetted core.

    Rods and barrel are the same in every pass, so they are the witnesses. Without them, a softer
    beam raises the contrast of the same texture, where filling the pores lowers it. None if
    there is no texture to go by either.
    """
    pairs = _pairs(than, scan)
    if len(shifts_mm := outline_shifts(pairs).core_mm):
        pairs = _pairs(than, moved_back(scan, than, np.median(shifts_mm, axis=0), 0.0))
    ratios = [_ratio(pair, pair.depth_mm < WITNESS_DEPTH_MM) for pair in pairs]
    if witnessed := [ratio for ratio in ratios if ratio]:
        return bool(np.median(witnessed) > 1 + SAME_ENERGY_SHARE)
    if not pairs:
        return None
    texture = match_texture(pairs)
    return (
        texture.gain > 1 + SAME_ENERGY_SHARE
        if texture.correlation > SAME_TEXTURE_CORRELATION
        else None
    )


def _dense_ratio(pairs: list[SlicePair]) -> float:
    """The second scan's attenuation over the first's, in all that is dense; 1 if nothing is."""
    ratios = [_ratio(pair, np.ones_like(pair.core)) for pair in pairs]
    return float(np.median([ratio for ratio in ratios if ratio] or [1.0]))


def _ratio(pair: SlicePair, region: Mask) -> float | None:
    one, other = pair.one.hu, pair.other.hu
    dense = region & (one > DENSE_HU) & (other > DENSE_HU)
    least_px = min(LEAST_WITNESS_MM2 / pair.one.pixel_mm**2, WITNESS_IMAGE_SHARE * dense.size)
    if np.count_nonzero(dense) < least_px:
        return None
    return float(np.mean(other[dense] - AIR_HU) / np.mean(one[dense] - AIR_HU))


def _lost_share(pair: SlicePair) -> float:
    solid = np.maximum(pair.one.hu, pair.other.hu) > DENSE_HU
    lost = solid & (np.minimum(pair.one.hu, pair.other.hu) < AIR_HU / 2)
    return float(np.count_nonzero(lost) / max(1, int(np.count_nonzero(solid))))
