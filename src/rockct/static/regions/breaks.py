"""Find the slices that are part rock and part air along the core's axis.

Such a slice looks like whole, light rock. Only its neighbours give it away.
"""

import numpy as np
from scipy import ndimage

from rockct.static.flags import Flag
from rockct.units import AIR_HU
from rockct.volume import FloatArray, IntArray, Mask

LONGEST_DIP_MM = 3.0
"""A longer dip in CT number is taken for a bed."""
FRACTURE_DIP, SHOULDER_DIP = 0.15, 0.02
"""Shares of the contrast with air. Laminae of common rocks differ by less than the first."""


def find_breaks(hu: FloatArray, is_gap: Mask, step_mm: float) -> IntArray:
    """Flags for short dips in CT number: the blurred ends of pieces, and transverse fractures."""
    flags = np.zeros(len(hu), dtype=np.int64)
    known = np.isfinite(hu)
    longest = round(LONGEST_DIP_MM / step_mm)
    if not known.any():
        return flags
    # With gaps raised to a wall, the slope down into one becomes a dip like any other.
    index = np.arange(len(hu))
    walled = np.where(is_gap, np.nanmax(hu), np.interp(index, index[known], hu[known]))
    width = max(2, longest + 1)
    closed = ndimage.grey_closing(np.pad(walled, width, mode="edge"), width)[width:-width]
    dip = np.where(known, (closed - walled) / (closed - AIR_HU), 0)
    runs, _ = ndimage.label(dip > SHOULDER_DIP)
    for (run,) in ndimage.find_objects(runs):
        if is_gap[max(0, run.start - 1) : run.stop + 1].any():
            flags[run] = Flag.GAP
        elif longest and dip[run].max() > FRACTURE_DIP:
            flags[run] = Flag.FRACTURE
    return flags
