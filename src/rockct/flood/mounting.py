"""Undo a remounting coarsely: a holder that leans, or a plug that lies elsewhere in its holder.

What is left is within a pixel or two, which is as far as `Registration` reaches.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import ndimage, signal, stats

from rockct.geometry.circles import Circle
from rockct.geometry.pairing import on_grid_of
from rockct.geometry.registration import scene_shift, whole_pixel_shift
from rockct.volume import FloatArray, Image, Scan, spread

OVERVIEW_SLICES = 8
"""Their mean has about a third of one slice's noise, and few files are decoded for it."""
LEAST_LEAN_PX = 2.0
"""A smaller lean, from one end of the scan to the other, is not worth an interpolation."""
SAG_MM = 6.0
"""How far a plug may move across its holder's bore."""
SURFACE_MM = 2.0
"""This much of the sleeve is matched with the plug, so that the edge between them counts."""
LEAST_LIKENESS, CLEARLY_BETTER = 0.5, 1.25
"""A plug has left its holder's axis if it correlates this well elsewhere, and this much better."""
TEXTURE_MM = 0.7
"""The plug is matched by its edges and its texture at about this scale, which fills spare."""
FEWEST_FOR_LEAN = 4
"""With fewer slices, one that is misplaced would pass for a lean."""


@dataclass(frozen=True, eq=False)
class Placed:
    """A scan on the grid of the first reference."""

    as_scanned: Scan
    straight: Scan
    """With each slice shifted so that the holder's axis runs through one pixel."""
    lean: FloatArray
    """Rows and columns by which that axis moves in a millimetre."""


def place(scan: Scan, first: Placed | None = None, *, straighten: bool) -> Placed:
    """Put a scan on the straightened grid of `first`, or straighten the first itself."""
    scan = _keeping_overview(scan)
    as_scanned = on_grid_of(first.as_scanned, scan)[0] if first else scan
    lean = _lean(as_scanned) if straighten else np.zeros(2)
    usual = first.lean if first else np.zeros(2)
    if np.linalg.norm(lean - usual) * as_scanned.positions_mm[-1] < LEAST_LEAN_PX:
        lean = usual
    straight = as_scanned
    if lean.any():
        frame, along = as_scanned.frame.copy(), as_scanned.frame[:3, :2] @ lean[::-1]
        frame[:3, 2] += along
        frame[:3, 3] -= along * as_scanned.positions_mm[-1] / 2
        straight = on_grid_of(replace(as_scanned, frame=frame), scan)[0]
    return Placed(as_scanned, straight, lean)


def overview_slices(scan: Scan) -> dict[int, Image]:
    """Some slices from the middle half of a scan, by index."""
    return scan.spread_slices(OVERVIEW_SLICES, _middle(scan)) or scan.spread_slices(len(scan))


def overview(scan: Scan) -> Image:
    """The mean of some slices from the middle half of a scan."""
    return np.asarray(np.mean(list(overview_slices(scan).values()), axis=0, dtype=np.float32))


def plug_shift(first: Image, image: Image, plug: Circle, pixel_mm: float) -> tuple[int, int]:
    """The rows and columns by which the plug has moved, with its holder or within it."""
    jump = whole_pixel_shift(first, image)
    reach, surface = round(SAG_MM / pixel_mm), plug.grown(SURFACE_MM / pixel_mm)
    window = surface.window(first.shape)
    wider = [
        np.clip(np.arange(part.start - reach, part.stop + reach) + by, 0, size - 1)
        for part, by, size in zip(window, jump, first.shape, strict=True)
    ]
    blur_px, mask = max(1.0, TEXTURE_MM / pixel_mm), surface.mask(window).astype(float)
    wanted = ndimage.gaussian_laplace(first, blur_px)[window] * mask
    seen = ndimage.gaussian_laplace(image[np.ix_(*wider)].astype(float), blur_px)
    energy = signal.correlate(seen**2, mask, "valid") * np.sum(wanted**2)
    likeness = signal.correlate(seen, wanted, "valid") / np.sqrt(np.maximum(energy, 1e-6))
    if likeness.max() < max(LEAST_LIKENESS, CLEARLY_BETTER * likeness[reach, reach]):
        return jump
    row, column = np.unravel_index(likeness.argmax(), likeness.shape)
    return jump[0] + int(row) - reach, jump[1] + int(column) - reach


def _lean(scan: Scan) -> FloatArray:
    images = overview_slices(scan)
    if len(images) < FEWEST_FOR_LEAN:
        return np.zeros(2)
    middle = list(images.values())[len(images) // 2]
    shifts = np.array([scene_shift(middle, image) for image in images.values()])
    positions_mm = scan.positions_mm[list(images)]
    return np.array([stats.theilslopes(each, positions_mm).slope for each in shifts.T])


def _middle(scan: Scan) -> range:
    return range(len(scan) // 4, len(scan) - len(scan) // 4)


def _keeping_overview(scan: Scan) -> Scan:
    """The scan, but decoding only once the overview's slices, which are asked for often."""
    kept, read_once = set(spread(_middle(scan), OVERVIEW_SLICES)), cache(scan.read)
    return replace(scan, read=lambda index: (read_once if index in kept else scan.read)(index))
