"""Read a finished log as a careful analyst would, and say what deserves a second look."""

import numpy as np
from scipy import ndimage

from rockct.static.flags import MEANINGS, Flag
from rockct.static.log import CoreLog
from rockct.units import DepthUnit
from rockct.volume import FloatArray, Mask
from rockct.words import listed

NOISY_DENSITY = 0.02
"""In g/cm3: more than a point of porosity."""
MOST_INTERVALS_NAMED = 4


def review_log(log: CoreLog, unit: DepthUnit, smoothing_mm: float) -> list[str]:
    """Warnings about flagged slices and noise."""
    warnings = [
        f"{where(log.depth, rows, unit)} flagged {flag.text}: {meaning}."
        for flag, meaning in MEANINGS.items()
        if flag != Flag.EXCLUDED and (rows := log.flagged(flag)).any()
    ]
    known_sd = log.rhob_sd[np.isfinite(log.rhob_sd)]
    if known_sd.size and (error := np.median(known_sd)) > NOISY_DENSITY:
        can_smooth_more = np.ptp(log.position_mm) > smoothing_mm
        remedy = "Raise smoothing_mm (--smoothing-mm), or scan" if can_smooth_more else "Scan"
        warnings.append(
            f"Noise leaves density uncertain by about {error:.2f} g/cm3, and PEF with it. "
            f"{remedy} more slices, wider rods or at a higher dose."
        )
    return warnings


def where(depth: FloatArray, rows: Mask, unit: DepthUnit) -> str:
    """Some rows in words, such as `3 slices (4553.100 to 4553.104 ft)`."""
    runs = [depth[run] for (run,) in ndimage.find_objects(ndimage.label(rows)[0])]
    named = [f"{run[0]:.3f} to {run[-1]:.3f}" if len(run) > 1 else f"{run[0]:.3f}" for run in runs]
    intervals = listed((f"{each} {unit}" for each in named), MOST_INTERVALS_NAMED)
    count = int(rows.sum())
    return f"{count} {'slices' if count > 1 else 'slice'} ({intervals})"
