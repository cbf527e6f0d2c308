"""What is checked of the depths in every kind of file: gaps, repeats and changes of direction."""

from collections.abc import Iterator

import numpy as np

from rockct.io.depth_logs.log import Log
from rockct.porosity.sampling import is_gap
from rockct.volume import FloatArray
from rockct.words import listed

EVEN_SHARE = 0.8
"""With this share of equal steps the rows are a log, and not samples taken here and there."""
MANY_REPEATS = 1 / 3
"""Plugs are now and then cut in pairs. More repeats than this suggest two wells or two runs."""
SAME_STEP = 0.1
"""Steps within this share of the median are equal, but for rounding."""
MOST_LISTED = 3


def check_depths(log: Log, *, continuous: bool) -> None:
    """Add to the warnings and notes of a log whose rows are still in the file's order.

    In a `continuous` log each finding is a warning. Among plugs they are usual, and are notes.
    """
    depth = (log.top + log.base) / 2
    distinct, counts = np.unique(depth, return_counts=True)
    is_even = _is_mostly_even(distinct)
    is_suspect = continuous or bool(np.mean(counts > 1) > MANY_REPEATS)
    unit = f" {log.depth_unit}" if log.depth_unit else ""
    findings = [(text, is_suspect) for text in _disorder(depth, distinct[counts > 1], unit)]
    if (continuous or is_even) and (log.top == log.base).all():
        findings += [(text, continuous) for text in _gaps(distinct, unit)]
    for text, is_warning in findings:
        log.notes.append(text)
        if is_warning:
            log.warnings.append(f"{log.path.name}: {text}")


def _is_mostly_even(distinct: FloatArray) -> bool:
    steps = np.diff(distinct)
    if len(steps) < 3:
        return False
    return bool(np.mean(np.isclose(steps, np.median(steps), rtol=SAME_STEP)) >= EVEN_SHARE)


def _disorder(depth: FloatArray, repeated: FloatArray, unit: str) -> Iterator[str]:
    if len(repeated) == 1:
        yield f"The depth {repeated[0]:.10g}{unit} occurs more than once."
    elif len(repeated):
        yield (
            f"{len(repeated)} depths occur more than once, from {repeated[0]:.10g} to "
            f"{repeated[-1]:.10g}{unit}, as with a repeated pass or a second well."
        )
    directions = np.sign(np.diff(depth))
    usual = 1 if directions.sum() >= 0 else -1
    turns = np.flatnonzero((directions == -usual) & (np.r_[usual, directions[:-1]] != -usual))
    if len(turns):
        places = [f"{depth[row]:.10g} to {depth[row + 1]:.10g}{unit}" for row in turns]
        where = listed(places, MOST_LISTED)
        yield f"The depths turn back, from {where}. The rows were put in order."


def _gaps(distinct: FloatArray, unit: str) -> Iterator[str]:
    rows = np.flatnonzero(is_gap(distinct))
    if len(rows):
        places = [f"{distinct[row]:.10g} to {distinct[row + 1]:.10g}{unit}" for row in rows]
        gaps = "is a gap" if len(rows) == 1 else f"are {len(rows)} gaps"
        yield f"There {gaps} with no rows, from {listed(places, MOST_LISTED)}."
