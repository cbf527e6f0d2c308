"""Check how a raw file is said to be laid out. An image is smoothest when read rightly."""

import math
from itertools import permutations
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.volume import Image

Shape = tuple[int, int, int]

TYPES_BY_SIZE = {2: ("<i2", "<u2", ">i2", ">u2"), 4: ("<f4", "<i4", ">f4", ">i4")}
"""The types in which CT numbers are saved, by the bytes in a voxel and likeliest first."""
SAMPLE_VOXELS = 200_000
CLEARLY_SMOOTHER = 0.7
"""Another reading wins only if it leaves less than this share of the roughness."""
LIKE_THE_ROWS = 1.3
"""Cubic voxels differ between rows and slices by at most this many times what they do in a row."""
UNLIKE_THE_ROWS = 2
"""With this many times the difference in a row, neighbouring rows or slices do not match."""
LEAST_PLAUSIBLE, MOST_PLAUSIBLE = 1.0, 1e6
"""The size of a typical CT number. Bytes of another type, read as a float, lie far outside."""
FAR_MORE_OBLONG = 10
"""Slices this many times as oblong as those of another order have their lengths mixed up."""
UNRELATED_SHARE = 0.382
"""Voxels this share of the file apart are unrelated: as a golden section, it matches no period."""
ABSURD_DIFFERENCE = 1e12
"""Only bytes of another type, read as floats, differ by this much."""


def raw_layout(path: Path, shape: Shape, dtype: str | None) -> tuple[Shape, str]:
    """The shape and the type of a raw file of CT numbers. A Z of 0 is worked out from its size.

    A file whose size or type does not fit is left for `open_stack` to refuse.
    """
    size = path.stat().st_size
    try:
        given = np.dtype(dtype or "<i2")
    except TypeError:
        return shape, str(dtype)
    slices = shape[0] or max(1, size // (given.itemsize * shape[1] * shape[2]))
    shape = (slices, shape[1], shape[2])
    voxel_bytes = size / math.prod(shape)
    if voxel_bytes not in TYPES_BY_SIZE or (dtype and voxel_bytes != given.itemsize):
        return shape, dtype or ("u1" if voxel_bytes == 1 else "<i2")
    kinds = TYPES_BY_SIZE[int(voxel_bytes)]
    roughness = {kind: _roughness(np.memmap(path, kind, "r"), 1) for kind in kinds}
    best = next(
        kind for kind in kinds if CLEARLY_SMOOTHER * roughness[kind] <= min(roughness.values())
    )
    if dtype and roughness[best] < CLEARLY_SMOOTHER * _roughness(np.memmap(path, given, "r"), 1):
        raise InputError(
            f"{path} is no smooth image as {dtype}, but is as {describe_type(best)}. "
            f"Give --dtype '{best}', or leave it out."
        )
    _check_order(path, np.memmap(path, dtype or best, "r"), shape)
    return shape, dtype or best


def describe_type(dtype: str) -> str:
    kind = np.dtype(dtype)
    return f"{'big' if kind.byteorder == '>' else 'little'}-endian {kind.name}"


def _check_order(path: Path, voxels: Image, shape: Shape) -> None:
    """Refuse a shape whose lengths make a smoother image in another order.

    A voxel is like the one a row on, and the one a slice on, only if their lengths are right.
    """

    def roughness(order: tuple[int, ...]) -> tuple[float, float]:
        """From row to row, and from slice to slice."""
        return _roughness(voxels, order[2]), _roughness(voxels, order[1] * order[2])

    def oblong(order: tuple[int, ...]) -> float:
        return max(order[1:]) / min(order[1:])

    # Thick slices differ much, so an order with less square slices could win by chance.
    others = [order for order in permutations(shape) if oblong(order) <= oblong(shape)]
    best = min(others, key=lambda order: (roughness(order), oblong(order)))
    (own_rows, own_slices), (its_rows, its_slices) = roughness(shape), roughness(best)
    # Orders whose rows are equally long differ only from slice to slice.
    own, its = (own_slices, its_slices) if best[2] == shape[2] else (own_rows, its_rows)
    if its < CLEARLY_SMOOTHER * own or oblong(shape) > FAR_MORE_OBLONG * oblong(best):
        raise InputError(
            f"{path} is scrambled with the shape {','.join(map(str, shape))}, which is read as "
            f"slices, rows, columns. Give --shape {','.join(map(str, best))}."
        )


def check_cubic_order(path: Path, voxels: Image) -> list[str]:
    """Refuse a micro-CT image whose lengths fit in another order; warn if they fit in none.

    Its voxels are cubes, so each is about as like the one a row or a slice on as the next one.
    """
    flat, shape = voxels.reshape(-1), voxels.shape

    def roughness(order: tuple[int, ...]) -> float:
        lags = [order[2], order[1] * order[2]]
        return float(np.mean([_difference(flat, lag) for lag in lags if lag < flat.size] or 0))

    own, along_rows = roughness(shape), _difference(flat, 1)
    if own <= LIKE_THE_ROWS * along_rows:
        return []
    best = min(permutations(shape), key=roughness)
    given = ",".join(map(str, shape))
    if roughness(best) < min(CLEARLY_SMOOTHER * own, UNLIKE_THE_ROWS * along_rows):
        raise InputError(
            f"{path} is scrambled with the shape {given}, which is read as slices, rows, "
            f"columns. Give --shape {','.join(map(str, best))}."
        )
    unrelated = _difference(flat, int(UNRELATED_SHARE * flat.size))
    if own > max(UNLIKE_THE_ROWS * along_rows, CLEARLY_SMOOTHER * unrelated):
        return [
            f"With the shape {given}, neighbouring rows or slices of {path.name} are not alike, "
            "so it may be scrambled. Check --shape against the picture."
        ]
    return []


def smoothest_type(data: Image, kinds: tuple[str, ...]) -> str:
    """The first of `kinds` as which these bytes are not clearly rougher than as another."""

    def roughness(kind: str) -> float:
        values = data.view(kind)
        unrelated = _difference(values, int(UNRELATED_SHARE * values.size))
        return _difference(values, 1) / unrelated if 0 < unrelated < ABSURD_DIFFERENCE else math.inf

    found = {kind: roughness(kind) for kind in kinds}
    best = next(kind for kind in kinds if CLEARLY_SMOOTHER * found[kind] <= min(found.values()))
    if (signed := best.replace("u", "i")) == best or signed not in kinds:
        return best
    # Read with the wrong sign, the values wrap around, and spread over the whole range.
    step = data.size // SAMPLE_VOXELS | 1
    as_unsigned, as_signed = (data.view(kind)[::step].astype(float) for kind in (best, signed))
    is_narrower = np.ptp(as_signed) < CLEARLY_SMOOTHER * np.ptp(as_unsigned)
    return signed if is_narrower and _passes_zero(as_signed) else best


def _passes_zero(values: Image) -> bool:
    """Whether values lie on both sides of 0, unlike a mask of 0 and 65535 read as 0 and -1."""
    return bool(values.min() < 0 < values.max())


def _difference(voxels: Image, lag: int) -> float:
    """The mean difference between voxels this far apart in the file, whatever their scale."""
    places = np.arange(0, len(voxels) - lag, len(voxels) // SAMPLE_VOXELS | 1)
    with np.errstate(all="ignore"):
        steps = np.abs(voxels[places].astype(float) - voxels[places + lag])
        return float(np.nan_to_num(steps, posinf=0).mean()) if steps.size else 0.0


def _roughness(voxels: Image, lag: int) -> float:
    """The mean difference between voxels this far apart; infinite unless they are CT numbers."""
    if lag >= len(voxels):
        return 0.0
    # An odd stride does not keep to the same few columns.
    places = np.arange(0, len(voxels) - lag, len(voxels) // SAMPLE_VOXELS | 1)
    with np.errstate(all="ignore"):
        one, other = voxels[places].astype(float), voxels[places + lag].astype(float)
        known = np.isfinite(one + other)
        sizes = np.abs(one[known & (one != 0)])
        if not sizes.size or not LEAST_PLAUSIBLE <= np.median(sizes) <= MOST_PLAUSIBLE:
            return math.inf
        return float(np.abs(one - other)[known].mean())
