"""Refuse work on an image that would not fit in memory, and suggest a crop that would."""

import math

from rockct.errors import InputError
from rockct.io.memory import available_bytes
from rockct.pores.margins import box_within, crop_text
from rockct.pores.measures import central_box
from rockct.rounding import shown_beyond
from rockct.volume import Box

CROP_SHARE = 0.75
"""The crop that is suggested aims at this share of the memory, since it may be more porous than the
whole."""


def require_memory(
    work: str, needed_bytes: float, box: Box, memory_gb: float | None = None
) -> None:
    """Refuse the `work`, such as "This solve", if it needs more than is free or than `memory_gb`.

    `box` is the part of the file that it is for. The crop that is suggested lies in the middle of
    that, since a corner of the file may hold no rock.
    """
    limit_bytes = 1e9 * memory_gb if memory_gb else available_bytes()
    if needed_bytes <= limit_bytes:
        return
    shape = tuple(part.stop - part.start for part in box)
    fitting_voxels = max(1, int(CROP_SHARE * math.prod(shape) * limit_bytes / needed_bytes))
    crop = box_within(box, central_box(shape, fitting_voxels))
    limit = shown_beyond(limit_bytes / 1e9, ".3g", needed_bytes / 1e9)
    needed = shown_beyond(needed_bytes / 1e9, ".3g", float(limit))
    raise InputError(
        f"{work} needs about {needed} GB of memory, and {limit} GB is "
        f"{'allowed by --memory-gb' if memory_gb else 'free'}. A cube of "
        f"{int(math.cbrt(fitting_voxels))} voxels a side would fit. Give a crop of that volume, "
        f"such as --crop {crop_text(crop)}."
    )
