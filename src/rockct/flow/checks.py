"""The parts of a sample on which to ask whether it is large enough, and fine enough."""

from itertools import product

from rockct.pores.clusters import flowing_pores
from rockct.pores.measures import central_box
from rockct.volume import Box, Mask

SMALLEST_SIDE = 12
REFINED_SIDES = (48, 64, 96)


def octant_boxes(shape: tuple[int, ...], divisor: int) -> list[Box]:
    """Eight boxes with 1 / divisor of each side, one in the middle of each octant."""
    if min(shape) // divisor < SMALLEST_SIDE:
        return []
    z, y, x = (
        [slice(start, start + n // divisor) for start in (margin, n // 2 + margin)]
        for n in shape
        for margin in [(n // 2 - n // divisor) // 2]
    )
    return list(product(z, y, x))


def crop_to_refine(pores: Mask, axis: int) -> Mask | None:
    """The smallest of a few central crops that lets fluid through."""
    crops = (pores[central_box(pores.shape, side**3)] for side in REFINED_SIDES)
    return next((crop for crop in crops if flowing_pores(crop, axis, periodic=False).any()), None)


def refined(pores: Mask) -> Mask:
    """The same shape with every voxel split in eight."""
    return pores.repeat(2, axis=0).repeat(2, axis=1).repeat(2, axis=2)
