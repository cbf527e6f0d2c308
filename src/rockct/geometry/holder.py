"""Part a round core from whatever touches it and reads like rock: a tray, a half-pipe, heavy mud.

No threshold does that, but the core's own surface shows over part of its circle.
"""

import numpy as np
from scipy import ndimage

from rockct.geometry.barrel import EDGE_CONTRAST, RAYS
from rockct.geometry.circles import Circle, fit_circle, inscribed_circle
from rockct.geometry.preview import Preview
from rockct.units import AIR_HU
from rockct.volume import FloatArray, Mask

ARC_RAYS = 28
"""140 degrees: less than a half-pipe leaves free, and more than a slab's inner circle touches."""
ROUND_PX = 0.75
"""A core's surface lies this near to its circle, in a preview's pixels."""
NOTCHED_RAYS = 3
"""This many may end in a fracture or a chip."""
EDGE_MM = 1.5
SAMPLE_PX = 0.25
LEAST_HOLDER, MOST_HOLDER = 0.02, 0.75
"""A holder's share of the outline. Less is a rough surface, and more is other pieces of the
core."""


def find_holder(preview: Preview, outline: Mask, bore: Circle | None, rock_hu: float) -> Mask:
    """The part of a preview's `outline` beyond the core's circle; empty if there is none."""
    core = _circle_in_mud(preview, bore, rock_hu) if bore else _circle_of_free_arc(outline)
    if core is None:
        return np.zeros_like(outline)
    beyond = outline & ~preview.mask_of(preview.to_original(core.grown(ROUND_PX)))
    is_holder = LEAST_HOLDER < beyond.sum() / outline.sum() < MOST_HOLDER
    return beyond if is_holder else np.zeros_like(outline)


def _circle_of_free_arc(outline: Mask) -> Circle | None:
    """The circle that follows a long arc of the outline, and stays inside it."""
    guess = inscribed_circle(outline)
    rows, columns = guess.rays(np.arange(0, 2 * guess.radius, SAMPLE_PX), RAYS)
    inside = ndimage.map_coordinates(outline.astype(np.float32), (rows, columns), order=1) > 0.5
    edge = (np.arange(RAYS), np.where(inside.all(axis=1), -1, inside.argmin(axis=1)))
    rows, columns = rows[edge], columns[edge]
    misfits = {}
    for start in range(0, RAYS, 2):
        arc = np.arange(start, start + ARC_RAYS) % RAYS
        circle = fit_circle(rows[arc], columns[arc])
        arc = arc[_beyond_px(circle, rows[arc], columns[arc]).argsort()[NOTCHED_RAYS:]]
        circle = fit_circle(rows[arc], columns[arc])
        beyond_px = _beyond_px(circle, rows, columns)
        is_inside = np.count_nonzero(beyond_px < -2 * ROUND_PX) <= NOTCHED_RAYS
        if is_inside and np.abs(beyond_px[arc]).max() < ROUND_PX:
            misfits[circle] = beyond_px[arc].std()
    return min(misfits, key=misfits.__getitem__, default=None)


def _circle_in_mud(preview: Preview, bore: Circle, rock_hu: float) -> Circle | None:
    """The circle on which the steepest steps inside a bore lie."""
    bore = preview.from_original(bore)
    edge_px = EDGE_MM / preview.pixel_mm
    reach = round(edge_px / SAMPLE_PX)
    radii_px = np.arange(0.5 * bore.radius, bore.radius - edge_px, SAMPLE_PX)
    if not 0 < 2 * reach < len(radii_px):
        return None
    hu = ndimage.map_coordinates(preview.hu, bore.rays(radii_px, RAYS), order=1, mode="nearest")
    steps = np.abs(hu[:, 2 * reach :] - hu[:, : -2 * reach])
    at = steps.argmax(axis=1)
    # A step still growing at the ray's end is the wall's.
    on_circle = (steps.max(axis=1) > EDGE_CONTRAST / 2 * (rock_hu - AIR_HU)) & (
        at < steps.shape[1] - 1
    )
    rows, columns = (each[np.arange(RAYS), at + reach] for each in bore.rays(radii_px, RAYS))
    while on_circle.sum() >= ARC_RAYS:
        circle = fit_circle(rows[on_circle], columns[on_circle])
        misfit_px = np.abs(_beyond_px(circle, rows, columns)) * on_circle
        if misfit_px.max() < ROUND_PX:
            fits_bore = circle.distance_px(bore) + circle.radius < bore.radius + edge_px
            return circle if fits_bore else None
        on_circle[misfit_px.argmax()] = False
    return None


def _beyond_px(circle: Circle, rows: FloatArray, columns: FloatArray) -> FloatArray:
    beyond_px: FloatArray = np.hypot(rows - circle.row, columns - circle.column) - circle.radius
    return beyond_px
