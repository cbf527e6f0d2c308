"""From an image file to its pores, saying what was assumed on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.io.stacks import Stack, open_stack
from rockct.jobs.pores.found_pores import FoundPores, find_pores
from rockct.jobs.pores.settings import SegmentSettings
from rockct.jobs.pores.voxel_size import choose_voxel_um
from rockct.pores.margins import box_within, crop_text, whole_box, without_frame, without_open_ends
from rockct.pores.packed import PackedMask
from rockct.pores.sample import Cylinder
from rockct.pores.segmentation import Segmentation
from rockct.progress import Progress
from rockct.volume import Box, FloatArray, Image, Mask, starting_at


@dataclass(frozen=True, eq=False)
class PoreSpace:
    """The pores of an image, with where they lie and how they were found.

    `box` is the part of the file that `pores` covers, and `ijk_to_lps` its place in mm.

    `segmentation` is None for an image that was already segmented, and `pore_value` for a grey one.
    """

    name: str
    pores: Mask
    cylinder: Cylinder | None
    voxel_um: float | None
    box: Box
    ijk_to_lps: FloatArray
    middle_slice: Image
    middle_index: int
    pore_value: float | None
    segmentation: Segmentation | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """How the file was read, for the report."""
    doubtful: PackedMask | None = None
    """The voxels that change class within the threshold's uncertainty."""
    outside: PackedMask | None = None
    """The voxels that are not sample: around a cylinder, or blank."""
    basis: str = ""
    """How the pores were told from the rest."""

    def sample_plane(self, index: int) -> Mask | None:
        """Mark what is sample in a slice, or return None if the whole image is."""
        return ~self.outside.plane(index) if self.outside else None

    def sample_mask(self) -> Mask | None:
        if not self.outside:
            return None
        sample = np.empty_like(self.pores)
        for index, plane in enumerate(sample):
            np.logical_not(self.outside.plane(index), out=plane)
        return sample

    @property
    def sample_voxels(self) -> int:
        if not self.outside:
            return self.pores.size
        planes = map(self.outside.plane, range(len(self.pores)))
        return self.pores.size - sum(int(np.count_nonzero(plane)) for plane in planes)

    def threshold_bounds(self) -> tuple[Mask, Mask] | None:
        """The pores at the two ends of the threshold's uncertainty: the tighter, then the wider.

        None for an image that was already segmented.
        """
        if self.doubtful is None:
            return None
        return self.threshold_bound(wider=False), self.threshold_bound(wider=True)

    def threshold_bound(self, *, wider: bool) -> Mask:
        """One of `threshold_bounds`, for a caller that has no memory for both."""
        bound = self.pores.copy()
        if self.doubtful is not None:
            for index, plane in enumerate(bound):
                plane[self.doubtful.plane(index)] = wider
        return bound

    def inside_cylinder(self) -> "PoreSpace":
        """The largest box within a cylindrical sample."""
        if not self.cylinder:
            return self
        inner = self.cylinder.inner_box()
        return replace(
            self,
            pores=np.ascontiguousarray(self.pores[inner]),
            cylinder=None,
            box=box_within(self.box, inner),
            ijk_to_lps=starting_at(self.ijk_to_lps, tuple(part.start for part in inner)),
            middle_slice=self.middle_slice[inner[1:]],
            middle_index=self.middle_index - inner[0].start,
            doubtful=self.doubtful and self.doubtful.cropped(inner),
            outside=self.outside and self.outside.cropped(inner),
        )


def cylinder_warning(box: Box) -> str:
    """Say that a job used only `box`, which `PoreSpace.inside_cylinder` chose."""
    return (
        f"The sample is a cylinder, so the largest box inside it was used ({crop_text(box)}). "
        "To use the whole image, give --sample whole."
    )


def load_pore_space(
    settings: SegmentSettings, progress: Progress, *, needs_voxel_size: bool
) -> PoreSpace:
    """Read `settings.image`, find the rock in it, and find the pores in that.

    This is the first step of every micro-CT job. With `needs_voxel_size`, an image whose voxel size
    is not known is refused.
    """
    if not settings.image:
        raise InputError("Give the image: a stack, a volume file, or a folder of slices.")
    stack = open_stack(settings.image, shape=settings.shape, dtype=settings.dtype)
    box, warnings = settings.box(stack.shape), list(stack.warnings)
    voxel_um = choose_voxel_um(stack, settings.voxel_um, warnings, is_needed=needs_voxel_size)
    voxels = stack.read(box, progress)
    notes = list(_notes(stack, voxels, box, voxel_um, settings))
    found, rock = _find_rock(stack, voxels, box, settings, progress)
    if rock != whole_box(voxels.shape):
        voxels, box = voxels[rock], box_within(box, rock)
        notes.append(f"The rock lies in {crop_text(box)} (z, y, x), and the rest was left out.")
        warnings.append(
            f"Layers without rock, empty or solid, were left out, and only {crop_text(box)} "
            "(z, y, x) was used. To keep them, give --sample whole."
        )
    shown = found.cylinder.inner_box()[0] if found.cylinder else slice(0, len(voxels))
    middle = (shown.start + shown.stop) // 2
    frame = np.eye(4) if stack.frame is None else stack.frame.copy()
    voxel_mm = voxel_um / 1e3 if voxel_um else 1.0
    frame[:3, :3] *= voxel_mm / np.linalg.norm(frame[:3, :3], axis=0)
    return PoreSpace(
        name=stack.name,
        pores=found.pores,
        cylinder=found.cylinder,
        voxel_um=voxel_um,
        box=box,
        ijk_to_lps=starting_at(frame, tuple(part.start for part in box)),
        middle_slice=voxels[middle].copy(),
        middle_index=middle,
        pore_value=found.pore_value,
        segmentation=found.segmentation,
        warnings=(*warnings, *found.warnings),
        notes=(*notes, *found.notes),
        doubtful=found.segmentation.doubtful if found.segmentation else None,
        outside=found.outside,
        basis=found.basis,
    )


def _find_rock(
    stack: Stack, voxels: Image, box: Box, settings: SegmentSettings, progress: Progress
) -> tuple[FoundPores, Box]:
    """The pores of the part of `voxels` that holds rock, and that part.

    `box` is where the voxels lie in the file.
    """

    def pores_in(part: Box) -> FoundPores:
        return find_pores(stack, voxels[part], box_within(box, part), settings, progress)

    if settings.sample == "whole":
        return pores_in(whole_box(voxels.shape)), whole_box(voxels.shape)
    rock = without_frame(voxels)
    found = pores_in(rock)
    # Air and frames that are noisy, or that end unevenly, show only once the pores are known.
    inner = without_open_ends(found.pores, found.outside)
    if found.segmentation and not found.outside:
        inner = box_within(inner, without_frame(found.pores[inner]))
    if inner != whole_box(found.pores.shape):
        del found
        rock = box_within(rock, inner)
        found = pores_in(rock)
    return found, rock


def _notes(
    stack: Stack, voxels: Image, box: Box, voxel_um: float | None, settings: SegmentSettings
) -> Iterator[str]:
    slices, rows, columns = stack.shape
    yield from stack.notes
    yield f"It has {slices} slices of {rows} rows and {columns} columns, as {voxels.dtype.name}."
    if voxels.shape != stack.shape:
        yield f"Only {crop_text(box)} (z, y, x) was read."
    if voxel_um:
        source = "as given" if settings.voxel_um else "from the file"
        yield f"The voxel size is {voxel_um:.5g} um, {source}."
    else:
        yield "The voxel size is not known."
