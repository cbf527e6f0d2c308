"""Find the pores in voxels that have been read, be they grey or already segmented."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from rockct.errors import InputError
from rockct.io.stacks import Stack
from rockct.jobs.pores.doubts import doubts_about, doubts_about_polarity, notes_about
from rockct.jobs.pores.memory import require_memory
from rockct.jobs.pores.settings import SegmentSettings
from rockct.pores.grey import GreyImage
from rockct.pores.labels import Labels, find_labels
from rockct.pores.margins import Blank, find_blank
from rockct.pores.packed import PackedMask
from rockct.pores.sample import Cylinder, find_cylinder, otsu_threshold, slices_to_see
from rockct.pores.segmentation import Segmentation, segment, working_bytes
from rockct.progress import Progress
from rockct.rounding import shown_beyond
from rockct.volume import Box, Image, Mask

LEAST_POROSITY_BESIDE_BLANKS = 0.01
"""With less than this, what looked blank is the pores, painted over by an earlier segmentation."""
NOTABLE_BLANK = 0.001
"""A blank that takes a smaller share of the sample gets a note, but no warning."""
THINNING = 3
"""The grey that tells a cylinder from its air needs only one row and column in this many."""


@dataclass(frozen=True, eq=False)
class FoundPores:
    """The pores of an image, and how they were found.

    `outside` is what is not sample, and `basis` says how the pores were told from the rest.
    """

    pores: Mask
    basis: str
    cylinder: Cylinder | None
    outside: PackedMask | None
    pore_value: float | None = None
    segmentation: Segmentation | None = None
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_pores(
    stack: Stack, voxels: Image, box: Box, settings: SegmentSettings, progress: Progress
) -> FoundPores:
    """Take the pores from the labels of a segmented image, or segment a grey one.

    `box` is where the voxels lie in the file.
    """
    labels = None if settings.thresholds else find_labels(voxels)
    if labels and not (labels.kind == "blended" and settings.bright_pores):
        return _from_labels(stack, voxels, labels, settings)
    if settings.pore_value is not None:
        raise InputError(
            f"{stack.name} is a grey image, so no one value marks its pores. "
            "Leave out --pore-value to have it segmented."
        )
    require_memory("Segmenting this image", working_bytes(voxels.shape), box)
    if settings.sample == "auto" and (blank := find_blank(voxels)):
        with suppress(InputError):
            found = _from_greys(voxels, blank, settings, progress)
            if found.pores.mean() > LEAST_POROSITY_BESIDE_BLANKS:
                return found
    return _from_greys(voxels, None, settings, progress)


def _from_labels(
    stack: Stack, voxels: Image, labels: Labels, settings: SegmentSettings
) -> FoundPores:
    """Take the pores of a segmented image: the value that is given, or else the rarer of two."""
    given = stack.pore_value if settings.pore_value is None else settings.pore_value
    listed = ", ".join(f"{value:g}" for value in labels.values)
    if given is None and len(labels.values) == 1:
        raise InputError(
            f"Every voxel of {stack.name} that was read is {listed}, so it shows no rock. Check "
            f"the file and the crop. If it is meant to be all pore, give --pore-value {listed}."
        )
    if given is None and len(labels.values) != 2:
        raise InputError(
            f"{stack.name} has the values {listed}. Name the pores' with --pore-value."
        )
    is_absent = given is not None and given not in labels.values and len(labels.values) > 1
    if is_absent and labels.kind != "numbered":
        has = "has, but for its walls," if labels.kind == "blended" else "has"
        raise InputError(
            f"No voxel of {stack.name} has the pore value {given:g}. It {has} {listed}."
        )

    def cylinder_for(value: float) -> Cylinder | None:
        if settings.sample != "auto":
            return None
        # What surrounds a segmented cylinder may have either value.
        is_pore = partial(labels.where, value=value)
        around_solid = find_cylinder(voxels, lambda part: ~is_pore(part), is_solid=True)
        return around_solid or find_cylinder(voxels, is_pore, is_solid=False)

    value = given
    if value is None:
        value = _rarer(voxels, labels, None)
        if cylinder := cylinder_for(value) or cylinder_for(sum(labels.values) - value):
            value = _rarer(voxels, labels, cylinder)
    cylinder, pores = cylinder_for(value), labels.where(voxels, value)
    if cylinder:
        for index, plane in enumerate(pores):
            plane &= cylinder.outline(index)
    share = np.count_nonzero(pores) / (cylinder.voxels if cylinder else pores.size)
    warnings = [_guess_warning(labels, value, share)] if given is None else []
    basis = {
        "plain": f"value {value:g} is pore",
        "blended": f"what is nearer to {value:g} than to {sum(labels.values) - value:g} is pore",
        "numbered": "every numbered voxel is pore" if value else "value 0 is pore",
    }[labels.kind]
    outside = _outside(pores.shape, cylinder.outline) if cylinder else None
    return FoundPores(pores, basis, cylinder, outside, value, warnings=warnings)


def _rarer(voxels: Image, labels: Labels, cylinder: Cylinder | None) -> float:
    """Of two values, the one that less of the sample has."""
    low, high = labels.values
    count = total = 0
    for index, plane in enumerate(voxels):
        is_low = labels.where(plane[cylinder.outline(index)] if cylinder else plane, low)
        count, total = count + int(np.count_nonzero(is_low)), total + is_low.size
    return low if 2 * count <= total else high


def _guess_warning(labels: Labels, value: float, share: float) -> str:
    other = sum(labels.values) - value
    if labels.kind == "numbered":
        numbered, zero = "the numbered ones", "those at 0"
        taken, left = (numbered, zero) if value else (zero, numbered)
        return (
            f"Its voxels are 0 or numbered by region. The rarer, {taken}, were taken as pore: "
            f"{share:.1%} of the sample. If the pores are {left}, give --pore-value {other:g}."
        )
    return (
        f"The rarer value, {value:g}, was taken as pore: {share:.1%} of the sample. "
        f"If the pores are {other:g}, give --pore-value {other:g}."
    )


def _from_greys(
    voxels: Image, blank: Blank | None, settings: SegmentSettings, progress: Progress
) -> FoundPores:
    """Segment a grey image, leaving out what surrounds a cylinder and what is `blank`."""
    cylinder = _grey_cylinder(voxels, blank, settings) if settings.sample == "auto" else None
    outline = cylinder.outline if cylinder else None
    image = GreyImage(voxels, outline, settings.bright_pores, settings.by_slice, blank)
    found = segment(
        image, thresholds=settings.thresholds, smoothing=settings.filter, progress=progress
    )
    warnings = [*doubts_about(found), *doubts_about_polarity(found)]
    notes = list(notes_about(found))
    outside = None
    if cylinder or blank:
        outside = _outside(voxels.shape, lambda index: image.inside(slice(index, index + 1))[0])
    if blank:
        around = cylinder.voxels if cylinder else voxels.size
        notes.append(f"The value {blank.value:g} was taken as blank, and left out.")
        if (share := 1 - found.sample_voxels / around) > NOTABLE_BLANK:
            warnings.append(
                f"{shown_beyond(share, '.1%', NOTABLE_BLANK)} of the sample has the value "
                f"{blank.value:g}, painted in and not scanned. The porosity leaves it out, and "
                "flow takes it for solid, which lowers k. Give a --crop without it, or --sample "
                "whole to read it as a grey."
            )
    basis = "pores grown from thresholds {:.5g} and {:.5g}".format(*found.thresholds)
    return FoundPores(found.pores, basis, cylinder, outside, None, found, warnings, notes)


def _grey_cylinder(
    voxels: Image, blank: Blank | None, settings: SegmentSettings
) -> Cylinder | None:
    sign = np.float32(-1 if settings.bright_pores else 1)
    seen = voxels[slices_to_see(len(voxels)), ::THINNING, ::THINNING]
    level = otsu_threshold(sign * (seen[seen != blank.value] if blank else seen))

    def is_solid(part: Image) -> Mask:
        solid: Mask = sign * part > level
        return solid & (part != blank.value) if blank else solid

    return find_cylinder(voxels, is_solid, is_solid=True)


def _outside(shape: tuple[int, ...], inside: Callable[[int], Mask]) -> PackedMask:
    outside = PackedMask.empty(shape)
    for index in range(shape[0]):
        outside.mark(index, ~inside(index))
    return outside
