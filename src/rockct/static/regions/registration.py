"""Find how the scene moved between the two energies' scans, and move it back."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rockct.geometry.core_signature import Signatures, cells_over
from rockct.geometry.outline_shift import (
    RIM_OUTSIDE_MM,
    SlicePair,
    outline_shifts,
    sample_pairs,
)
from rockct.geometry.pairing import moved_back, on_grid_of
from rockct.geometry.slide import Slide, find_slide
from rockct.static.regions.energies import movement_warning
from rockct.volume import FloatArray, Image, Scan, is_even

LONGEST_SLIDE_MM = 25.0
"""How far along the core a slide is sought. The work grows with it."""
LEAST_SHIFT = 0.2
"""Of a slice, or of a preview's pixel. Less harms a log no more than interpolation would."""
WHOLE_PIXELS_WITHIN = 0.04
"""A shift this near a whole number is taken as whole, which spares the blur. It is so little
because a tenth of a pixel can change a hardening correction by 0.4 % of the density."""
SIGNIFICANT_SD = 3.0
"""A slide within this many standard errors of none, or of whole slices, may be just that."""
STATED_SDS = 2
"""The standard errors in a slide's 95 % half-width."""
VAGUEST_SLIDE_MM, VAGUEST_SLIDE_SLICES = 1.0, 0.5
"""A slide whose standard error is above both counts as unknown."""
DISTINCT_SHIFT_MM = 0.5
"""Shifts that differ by less are one shift, measured on edges of different materials."""
UNEVEN_SHIFT_MM = 2 * DISTINCT_SHIFT_MM
"""Shifts along the core that span more than this cannot all be near one shift."""
UNMOVED = np.zeros(2)


@dataclass(frozen=True)
class Registration:
    """Where the low-energy scan showed things, less where the high-energy scan did, in mm.

    A shift in the plane is (right, down) in the image. None stands for what cannot be known.
    """

    core_mm: tuple[float, float] | None
    rods_mm: tuple[float, float] | None
    """Of all that surrounds the core."""
    along_mm: float | None
    """Toward the base."""
    along_error_mm: float | None
    """A 95 % half-width."""
    corrected_in_plane: bool
    corrected_along: bool
    warnings: tuple[str, ...] = ()


def register_energies(high: Scan, low: Scan) -> tuple[Scan, Registration]:
    """Put `low` on the grid of `high` with its scene moved back, and say what was found.

    Only a few slices are read. Whatever the shifts, each slice is interpolated at most once.
    """
    pairs = sample_pairs(high, on_grid_of(high, low)[0])
    shifts = outline_shifts(pairs)
    slide = _slide(high, low, pairs, _usual(shifts.core_mm))
    undone_along_mm = _worth_undoing_along(slide) * high.step_mm
    if undone_along_mm:
        pairs = sample_pairs(high, _placed(high, low, UNMOVED, undone_along_mm))
        shifts = outline_shifts(pairs)

    core_mm, rods_mm = _usual(shifts.core_mm), _usual(shifts.surroundings_mm)
    undone_mm = _worth_undoing(core_mm, pairs, high.pixel_mm)
    placed = _placed(high, low, undone_mm, undone_along_mm)
    warnings = _corrections(core_mm if undone_mm.any() else None, undone_along_mm)
    is_apart = (
        core_mm is not None
        and rods_mm is not None
        and _length(core_mm - rods_mm) > DISTINCT_SHIFT_MM
    )
    if is_apart:
        rods_undone_mm = _worth_undoing(rods_mm, pairs, high.pixel_mm)
        placed = _in_two_parts(high, low, pairs, undone_mm, rods_undone_mm, undone_along_mm)
        warnings.append(
            "The core and what surrounds it moved differently between the two scans, so each was "
            "moved back by its own shift. Check the rods in the report."
        )
    is_corrected = is_apart or bool(undone_mm.any())
    if is_corrected:
        pairs = sample_pairs(high, placed)
    warnings += _left_over(shifts.core_mm, slide, pairs)

    along_mm = None if slide.slices is None else slide.slices * high.step_mm
    return placed, Registration(
        core_mm=_right_down(core_mm),
        rods_mm=_right_down(rods_mm),
        along_mm=along_mm,
        along_error_mm=None if along_mm is None else STATED_SDS * slide.sd_slices * high.step_mm,
        corrected_in_plane=is_corrected,
        corrected_along=bool(undone_along_mm),
        warnings=tuple(warnings),
    )


def _slide(high: Scan, low: Scan, pairs: list[SlicePair], core_mm: FloatArray | None) -> Slide:
    cells = cells_over(pairs)
    if cells is None:
        return Slide()
    step_mm = high.step_mm
    if not is_even(high.positions_mm):
        even_mm = np.arange(0, high.positions_mm[-1] + step_mm / 2, step_mm)
        high, _ = on_grid_of(replace(high, positions_mm=even_mm), high)
    shift_px = UNMOVED if core_mm is None else core_mm / high.pixel_mm
    slide = find_slide(
        Signatures(high, cells, UNMOVED),
        Signatures(on_grid_of(high, low)[0], cells, shift_px),
        reach=int(np.ceil(LONGEST_SLIDE_MM / step_mm)),
    )
    vaguest_slices = max(VAGUEST_SLIDE_SLICES, VAGUEST_SLIDE_MM / step_mm)
    if slide.slices is None or slide.sd_slices < vaguest_slices:
        return slide
    return Slide(disagrees=abs(slide.slices) > SIGNIFICANT_SD * slide.sd_slices)


def _worth_undoing_along(slide: Slide) -> float:
    """The slide to undo, in whole slices unless the fraction is certain and matters."""
    if slide.slices is None:
        return 0.0
    doubt, whole = SIGNIFICANT_SD * slide.sd_slices, round(slide.slices)
    if abs(slide.slices) < max(LEAST_SHIFT, doubt):
        return 0.0
    is_whole = abs(slide.slices - whole) < min(doubt, LEAST_SHIFT)
    return float(whole) if is_whole else slide.slices


def _worth_undoing(
    shift_mm: FloatArray | None, pairs: list[SlicePair], pixel_mm: float
) -> FloatArray:
    if shift_mm is None or _length(shift_mm) < LEAST_SHIFT * pairs[0].one.pixel_mm:
        return UNMOVED
    whole_mm = np.rint(shift_mm / pixel_mm) * pixel_mm
    is_whole = np.abs(shift_mm - whole_mm) < WHOLE_PIXELS_WITHIN * pixel_mm
    return np.where(is_whole, whole_mm, shift_mm)


def _placed(high: Scan, low: Scan, plane_mm: FloatArray, along_mm: float) -> Scan:
    return on_grid_of(high, moved_back(low, high, plane_mm, along_mm))[0]


def _in_two_parts(
    high: Scan,
    low: Scan,
    pairs: list[SlicePair],
    core_mm: FloatArray,
    rods_mm: FloatArray,
    along_mm: float,
) -> Scan:
    """The low energy with the core and its surroundings each moved back by its own shift.

    The core's shift holds where the core belongs, and where it would else remain as a ghost.
    """
    low = replace(low, read=lru_cache(maxsize=2)(low.read))
    core, rods = _placed(high, low, core_mm, along_mm), _placed(high, low, rods_mm, along_mm)
    preview = pairs[0].one
    belongs = np.any([pair.depth_mm > -RIM_OUTSIDE_MM for pair in pairs], axis=0)
    ghost = np.roll(belongs, np.rint((core_mm - rods_mm) / preview.pixel_mm).astype(int), (0, 1))
    follows_core = preview.enlarged(belongs | ghost)

    def read(index: int) -> Image | None:
        inner, outer = core.read(index), rods.read(index)
        return None if inner is None or outer is None else np.where(follows_core, inner, outer)

    return replace(core, read=read)


def _corrections(plane_mm: FloatArray | None, along_mm: float) -> list[str]:
    shifts = []
    if plane_mm is not None:
        shifts.append(f"{_length(plane_mm):.1f} mm in the plane")
    if along_mm:
        shifts.append(f"{abs(along_mm):.2f} mm toward the {'base' if along_mm > 0 else 'top'}")
    if not shifts:
        return []
    warning = (
        f"The core moved by {' and '.join(shifts)} between the two scans. The low-energy scan was "
        "moved back before it was measured."
    )
    if along_mm:
        warning += " Slices at an end that it does not reach are flagged missing."
    return [warning]


def _left_over(core_mm: FloatArray, slide: Slide, pairs: list[SlicePair]) -> list[str]:
    """Warnings of movement that no shift undoes; `core_mm` has a shift for each of some slices."""
    warnings = []
    if len(core_mm) and (range_mm := _length(np.ptp(core_mm, axis=0))) > UNEVEN_SHIFT_MM:
        warnings.append(
            f"The core moved unevenly between the two scans: its shift varies by {range_mm:.1f} mm "
            "along it, and only the usual shift was undone. Density and PEF are unreliable near "
            "edges and voids."
        )
    if slide.disagrees:
        warnings.append(
            "The beds lie at different places in the two scans, and no single shift of up to "
            f"{LONGEST_SLIDE_MM:g} mm matches them: the core seems to have moved. Density and PEF "
            "are unreliable wherever the rock changes. Scan both energies without moving the core."
        )
    if warning := movement_warning(pairs):
        warnings.append(warning)
    return warnings


def _usual(shifts_mm: FloatArray) -> FloatArray | None:
    return np.median(shifts_mm, axis=0) if len(shifts_mm) else None


def _length(shift_mm: FloatArray) -> float:
    return float(np.linalg.norm(shift_mm))


def _right_down(shift_mm: FloatArray | None) -> tuple[float, float] | None:
    if shift_mm is None:
        return None
    down, right = shift_mm.tolist()
    return right, down
