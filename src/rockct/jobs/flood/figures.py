"""A flood's headline figures with their errors, which are 95 % half-widths."""

import math
from collections.abc import Sequence

from rockct.flood.steps import Stage
from rockct.jobs.flood.analysis import FloodResult


def known(value: float | None) -> float | None:
    """A number as summaries and tables hold it: None where it is missing."""
    return float(value) if value is not None and math.isfinite(value) else None


def so_error(result: FloodResult, index: int | None) -> float | None:
    """The error of one scan's mean saturation."""
    if index is None:
        return None
    return _if_scanned(result, result.errors.so_change(None, index), [index])


def recovery_error(
    result: FloodResult, origin: int | None, index: int, since: int | None = None
) -> float | None:
    """The error of the oil won up to a scan, in percent of that at `origin`.

    It is counted from `origin`, or from the scan `since` for one agent's extra oil.
    """
    if origin is None:
        return None
    error = result.errors.recovery_percent(origin, index, since)
    return _if_scanned(result, error, [index, origin if since is None else since])


def last_flood(stages: Sequence[Stage]) -> list[Stage]:
    """The last unbroken run of displacing stages that has scans."""
    runs = [run for run in _runs(stages) if run[0].sign < 0]
    return runs[-1] if runs else []


def first_drainage(stages: Sequence[Stage]) -> list[Stage]:
    """The first unbroken run of stages that raise the oil's saturation and have scans."""
    return next((run for run in _runs(stages) if run[0].sign > 0), [])


def _runs(stages: Sequence[Stage]) -> list[list[Stage]]:
    runs: list[list[Stage]] = []
    for stage in stages:
        if not runs or runs[-1][-1].sign != stage.sign:
            runs.append([])
        runs[-1].append(stage)
    return [run for run in runs if any(stage.scans for stage in run)]


def _if_scanned(result: FloodResult, error: float | None, scans: Sequence[int]) -> float | None:
    """The error, or None if any of these scans' oil was collected and not seen in the scan."""
    return None if any(result.steps[index].basis == "unknown" for index in scans) else known(error)
