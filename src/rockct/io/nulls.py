"""The numbers that files write for "no value". Every reader of logs and tables takes them here."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from rockct.volume import FloatArray

NULLS = (-999.0, -999.25, -999.99, -9999.0, -9999.25, -9999.99, -32767.0, -32768.0, -99999.0)
"""These hold in any column. Files often use another null than their header declares."""
CURVE_NULLS = (*NULLS, 999.25, 9999.0, 9999.25)
"""These hold in a log's curves. The positive ones can be real as a depth, a time or a pressure."""
HUGE = 1e30
"""From this size on, a number of either sign is a program's mark for no value."""
ROUNDING = 1e-7
"""As a share of a null: how far 32 bits move it, as from -999.99 to -999.98999."""


def is_null(value: float, nulls: Sequence[float] = NULLS) -> bool:
    """Whether a number is a mark for no value."""
    size = abs(value)
    return size >= HUGE or any(abs(value - null) <= ROUNDING * size for null in nulls)


def without_nulls(values: FloatArray, nulls: Sequence[float]) -> tuple[FloatArray, dict[str, int]]:
    """The values with NaN for each mark of no value, and how often each mark was found."""
    sizes = np.abs(values)
    is_mark = sizes >= HUGE
    for null in nulls:
        is_mark |= np.abs(values - null) <= ROUNDING * sizes
    found: Counter[str] = Counter()
    for mark, count in zip(*np.unique(values[is_mark], return_counts=True), strict=True):
        found[f"{mark:.7g}"] += int(count)
    return np.where(is_mark, np.nan, values), dict(found)
