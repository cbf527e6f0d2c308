"""Turn the fill of a masked export to air.

Some programs overwrite everything around the core with one number, such as 3071 or 0, or with NaN.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from rockct.units import AIR_HU
from rockct.volume import Image, Mask, Scan

LEAST_PADDING_HU, MOST_PADDING_HU = -3100.0, -900.0
"""Corners within this range are air, or a scanner's padding, which is measured as air is."""
LEAST_SHARE = 0.02
"""Of a slice, for the fill and for what it leaves."""
SHARP_EDGE_HU = 50.0
"""A mask cuts through matter. A background that is merely even fades into what lies beside it."""
NEAR_ZERO_HU = 100.0
"""Noise and an offset of 1000 or 1024 leave air this near to 0."""
CHECKED_SLICES = 8


def without_fill(scan: Scan) -> tuple[Scan, list[str]]:
    """The scan with its fill and any NaN as air, and warnings. A slice of fill alone is missing."""
    sample = next(iter(scan.spread_slices(1).values()), None)
    if sample is not None and sample.dtype.kind != "f" and not _could_be_fill(sample):
        return scan, []
    samples = list(scan.spread_slices(CHECKED_SLICES).values())
    shown = next((image for image in samples if _shows_fill(image)), None)
    fill = None if shown is None else corner_value(shown)

    def read(index: int) -> Image | None:
        image = scan.read(index)
        if image is None or (fill is None and np.isfinite([image.min(), image.max()]).all()):
            return image
        outside = ~np.isfinite(image)
        if fill is not None:
            outside |= _reaching_edge(image == fill)
        kind = np.result_type(image.dtype, np.int16)
        return None if outside.all() else np.where(outside, kind.type(AIR_HU), image)

    notes, warnings = [], []
    if shown is not None:
        notes.append(f"The fill of {fill:g} around the core was taken as air.")
        if fill == 0 or _may_be_offset(shown[shown != fill]):
            warnings.append(
                f"{scan.name} is filled with {fill:g} around the core, which was taken as air. No "
                "real air shows that its numbers are in HU, with air at -1000: check that they are."
            )
    unknown = [mask for image in samples if (mask := ~np.isfinite(image)).any()]
    if unknown:
        notes.append("Voxels that are not numbers were taken as air.")
    if any((mask & ~_reaching_edge(mask)).any() for mask in unknown):
        warnings.append(
            f"{scan.name} has voxels that are not numbers within the object, and not only around "
            "it. They were taken as air, and so count as voids."
        )
    return replace(scan, read=read, notes=(*scan.notes, *notes)), warnings


def corner_value(image: Image) -> float | None:
    """The number that three or four of an image's corners hold, if they do."""
    corners = np.sort(image[[0, 0, -1, -1], [0, -1, 0, -1]])
    return float(corners[1]) if np.count_nonzero(corners == corners[1]) >= 3 else None


def has_sharp_edge(image: Image, value: float) -> bool:
    """Whether the region of one value that reaches the image's edge ends as a mask does."""
    region = _reaching_edge(image == value)
    beside = image[ndimage.binary_dilation(region) & ~region]
    return bool(beside.size and np.median(np.abs(beside.astype(float) - value)) > SHARP_EDGE_HU)


def _could_be_fill(image: Image) -> bool:
    value = corner_value(image)
    return value is not None and not LEAST_PADDING_HU <= value <= MOST_PADDING_HU


def _shows_fill(image: Image) -> bool:
    value = corner_value(image)
    if value is None or not _could_be_fill(image):
        return False
    rest = image[image != value]
    if not LEAST_SHARE < rest.size / image.size < 1 - LEAST_SHARE:
        return False
    return has_sharp_edge(image, value)


def _may_be_offset(values: Image) -> bool:
    """Whether numbers seem to be stored 1000 too high: with air near 0, and nothing below it."""
    return bool(values.min() > -NEAR_ZERO_HU and np.quantile(values, 0.1) < NEAR_ZERO_HU)


def _reaching_edge(mask: Mask) -> Mask:
    """The parts of a mask that touch the image's edge.

    Rock may read what the fill does, but is not joined to the image's edge by it.
    """
    labels, count = ndimage.label(mask)
    reaches = np.zeros(count + 1, dtype=bool)
    reaches[labels[[0, -1]]] = reaches[labels[:, [0, -1]]] = True
    reaches[0] = False
    outside: Mask = reaches[labels]
    return outside
