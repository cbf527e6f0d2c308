"""Open an experiment's scans, and settle their times and the fluids' CT numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.geometry.circles import Circle, check_circle
from rockct.io.dicom import choose_series, find_series, listing, open_series
from rockct.io.dicom_series import DicomSeries
from rockct.io.nrrd import shown_name
from rockct.io.text import require_path
from rockct.io.volumes import is_volume_file, open_volume
from rockct.jobs.flood.settings import FloodSettings, FluidRegion
from rockct.progress import Progress, tracked
from rockct.volume import Scan

LEAST_FLUID_CONTRAST_HU = 10.0
"""Fluids that differ by less change a plug by under 3 HU, which a scanner's drift does too."""
DAY_SECONDS = 86_400
REGION_SLICES = 32
"""A fluid's region is read in at most so many slices, which spares decoding the rest."""
MIXED_REGION_HU, SPREAD_QUANTILES = 300.0, (0.1, 0.9)
"""A fluid's region whose pixels spread over more than this takes in a wall or some air."""


@dataclass(frozen=True, eq=False)
class Source:
    """A scan whose headers have been read, but not its pixels."""

    path: Path
    series: DicomSeries | None

    @classmethod
    def at(cls, path: Path) -> "Source":
        require_path(path)
        if is_volume_file(path):
            return cls(path, None)
        found = choose_series(find_series(path), ())
        if len(found) > 1:
            raise InputError(
                f"{path} holds several series. Give each a folder of its own.{listing(found)}"
            )
        return cls(path, found[0])

    def open(self, warnings: list[str]) -> Scan:
        scan, about = open_series(self.series) if self.series else open_volume(self.path)
        name = shown_name(self.path)
        warnings += [f"{name}: {warning}" for warning in about]
        return replace(scan, name=name)


@dataclass(frozen=True, eq=False)
class TimedSources:
    """The scans of one time. `is_merged` says that they were listed apart, at equal minutes."""

    minutes: float
    sources: list[Source]
    produced_ml: float | None
    is_merged: bool


def timed_sources(settings: FloodSettings, progress: Progress) -> list[TimedSources]:
    """The timed scans in order of time, with those of one time together."""
    sources = [
        [Source.at(path) for path in scan.paths]
        for scan in tracked(settings.scans, "Reading headers", progress)
    ]
    minutes = [scan.minutes for scan in settings.scans if scan.minutes is not None]
    if len(minutes) < len(sources):
        clocks = iter(clock_minutes([_clock(each) for repeats in sources for each in repeats]))
        means = [float(np.mean([next(clocks) for _ in repeats])) for repeats in sources]
        minutes = [round(each - min(means), 3) for each in means]
    timed = []
    for at in sorted(set(minutes)):
        entries = [index for index, each in enumerate(minutes) if each == at]
        produced = [ml for n in entries if (ml := settings.scans[n].produced_ml) is not None]
        repeats = [source for index in entries for source in sources[index]]
        require_distinct([source.path for source in repeats])
        produced_ml = float(np.mean(produced)) if produced else None
        timed.append(TimedSources(at, repeats, produced_ml, is_merged=len(entries) > 1))
    return timed


def require_distinct(repeats: Sequence[Path]) -> None:
    """Refuse a scan that is listed twice, since their mean would seem less noisy than it is."""
    resolved = [path.resolve() for path in repeats]
    if twice := [path for path in resolved if resolved.count(path) > 1]:
        raise InputError(
            f"{shown_name(twice[0])} is listed twice as a repeat of itself. Name each scan once."
        )


def clock_minutes(seconds: list[float]) -> list[float]:
    """Minutes since the first. Times of day with no date are taken to be listed in order."""
    if max(seconds) < DAY_SECONDS:
        passes_midnight = np.diff(seconds, prepend=0) < -DAY_SECONDS / 2
        seconds = (np.array(seconds) + DAY_SECONDS * np.cumsum(passes_midnight)).tolist()
    return [round((each - min(seconds)) / 60, 3) for each in seconds]


def fills_hu(
    settings: FloodSettings, references: Mapping[str, Scan], warnings: list[str]
) -> dict[str, float]:
    """The CT number of what fills the pores, by the name of its reference."""
    fluids = settings.fluids
    found = {"dry": fluids.air_hu, "oil": fluids.oil_hu, "water": fluids.water_hu}
    for fill, name in settings.fill_names.items():
        if name == "gas" and fluids.gas_hu is not None:
            found[fill] = fluids.gas_hu
    for name, region in (("oil", fluids.oil_region), ("water", fluids.water_region)):
        if region:
            scan = Source.at(region.scan).open(warnings) if region.scan else references.get(name)
            found[name] = _measure(region, scan or next(iter(references.values())), name, warnings)
    known = {name: hu for name, hu in found.items() if hu is not None}
    has_both = {"oil", "water"} <= known.keys()
    if has_both and abs(known["oil"] - known["water"]) < LEAST_FLUID_CONTRAST_HU:
        raise InputError(
            f"The fluids read {known['oil']:g} and {known['water']:g} HU, too alike to tell apart. "
            "One of them must be doped."
        )
    return known


def _clock(source: Source) -> float:
    if not source.series or (seconds := source.series.clock_seconds) is None:
        raise InputError(f"{source.path} has no acquisition time. Give minutes for every scan.")
    return seconds


def _measure(region: FluidRegion, scan: Scan, name: str, warnings: list[str]) -> float:
    """A fluid's CT number, as the median over its region."""
    circle = Circle(region.column, region.row, region.radius)
    check_circle(circle, scan.shape, f"the {name}")
    first, last = region.slices or (0, len(scan) - 1)
    if not 0 <= first <= last < len(scan):
        raise InputError(
            f"The {name} region's slices are not among the 0 to {len(scan) - 1} of {scan.name}."
        )
    images = scan.spread_slices(REGION_SLICES, range(first, last + 1)).values()
    pixels_hu = [image.take(circle.pixels(scan.shape)) for image in images]
    low, high = np.quantile(pixels_hu, SPREAD_QUANTILES)
    if high - low > MIXED_REGION_HU:
        warnings.append(
            f"The {name} region reads from {low:.0f} to {high:.0f} HU. Is it all fluid?"
        )
    return float(np.median(pixels_hu))
