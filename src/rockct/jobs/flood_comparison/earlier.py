"""The stages of RockCT 0.2 and before, whose summary does not say how fast the pumps ran."""

import math
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

from rockct.errors import InputError
from rockct.flood.schedule import Fluid, Injection, entered_ml
from rockct.io.settings import SETTINGS_FILE, from_table
from rockct.io.text import read_text
from rockct.jobs.flood_comparison.stored import StoredScan

SAME_ML = 1e-4
"""Volumes that differ by less are the same but for the rounding in series.csv."""


class EarlierStage(TypedDict):
    """A stage, as the summary of such a release holds it."""

    fluid: Fluid
    start_minutes: float
    start_so: float
    end_so: float
    breakthrough_minutes: float | None


def earlier_injections(
    folder: Path, stages: list[EarlierStage], scans: list[StoredScan]
) -> list[Injection]:
    """Each stage as the run's settings give it, if that explains the volumes in the series.

    The settings may since have been edited or lost. The rate is then taken from those volumes.
    """
    recorded = {each.start_minutes: each for each in _recorded_injections(folder)}
    injections = []
    for number, stage in enumerate(stages, start=1):
        volumes_ml = {scan.minutes: scan.injected_ml for scan in scans if scan.stage == number}
        injection = recorded.get(stage["start_minutes"])
        if injection and _explains(injection, volumes_ml):
            injections.append(replace(injection, fluid=stage["fluid"], name=""))
        else:
            injections.append(_from_volumes(stage, volumes_ml))
    return injections


def _recorded_injections(folder: Path) -> list[Injection]:
    try:
        tables = tomllib.loads(read_text(folder / SETTINGS_FILE)).get("injection", [])
        return [from_table(Injection, table, folder) for table in tables]
    except (InputError, ValueError):
        return []


def _explains(injection: Injection, volumes_ml: dict[float, float | None]) -> bool:
    return all(
        math.isclose(entered_ml([injection], minutes) or 0.0, volume_ml or 0.0, abs_tol=SAME_ML)
        for minutes, volume_ml in volumes_ml.items()
    )


def _from_volumes(stage: EarlierStage, volumes_ml: dict[float, float | None]) -> Injection:
    """Infer a stage's pump from its volumes. It takes two to tell rate from dead volume."""
    injection = Injection(fluid=stage["fluid"], start_minutes=stage["start_minutes"])
    flowing = {minutes: volume_ml for minutes, volume_ml in volumes_ml.items() if volume_ml}
    if len(flowing) < 2:
        return injection
    first, last = min(flowing), max(flowing)
    rate_ml_min = (flowing[last] - flowing[first]) / (last - first)
    dead_volume_ml = rate_ml_min * (last - injection.start_minutes) - flowing[last]
    return replace(injection, rate_ml_min=rate_ml_min, dead_volume_ml=dead_volume_ml)
