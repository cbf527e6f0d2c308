"""The daily water-phantom check."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TypedDict

from rockct.declaration import setting
from rockct.geometry.circles import Circle, check_circle
from rockct.io.account import InputRead
from rockct.io.dicom import choose_series, open_series
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.jobs.checks import require
from rockct.jobs.outputs import claims_out
from rockct.jobs.scan_account import not_used, scan_read
from rockct.jobs.scan_inputs import ScanFormat, find_scans
from rockct.progress import Progress, no_progress
from rockct.report.water import write_water_report
from rockct.static.water import WaterReading, read_water
from rockct.volume import Scan


@dataclass(frozen=True, kw_only=True)
class WaterCheckSettings(ScanFormat):
    """The settings of the daily check that the scanner reads water as 0 HU."""

    inputs: tuple[Path, ...] = setting(
        (),
        "DICOM folders or volume files of the water phantom.",
        metavar="INPUT",
        command_line="argument",
    )
    series: tuple[int, ...] = setting(
        (), "The numbers of the DICOM series to check.", default_words="all", metavar="N,N"
    )
    tolerance_hu: float = setting(4.0, "How far from 0 the water may read.", unit="HU")
    phantom: Circle | None = setting(
        None, "The whole circle of water, in pixels.", default_words="found"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.tolerance_hu > 0, "tolerance_hu must be above 0.")


@dataclass(frozen=True)
class WaterCheckResult:
    """The outcome of a water check: each scan's reading, and whether all of them passed."""

    readings: tuple[WaterReading, ...]
    passed: bool
    warnings: tuple[str, ...] = ()


class WaterScanSummary(TypedDict):
    """One scan of the phantom. `mean_hu` is that of its centre."""

    name: str
    kv: float | None
    mean_hu: float
    noise_hu: float
    uniformity_hu: float
    passed: bool


class WaterCheckSummary(TypedDict):
    """A water check's summary.json."""

    passed: bool
    tolerance_hu: float
    scans: list[WaterScanSummary]
    inputs_read: list[InputRead]
    warnings: list[str]


@claims_out("water-check")
def run_water_check(
    settings: WaterCheckSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> WaterCheckResult:
    """Check that the scanner reads a water phantom as 0 HU, and write the result to `out`.

    Every series of the inputs is checked. A scan that fails raises no error: see `passed`.
    """
    require(settings.inputs, "Give the folder or the volume file of the water phantom's scan.")
    readings = []
    scans, warnings, ignored = _open_scans(settings, progress)
    for scan in scans:
        if settings.phantom:
            check_circle(settings.phantom, scan.shape, "the phantom")
        readings.append(read_water(scan, settings.phantom))
    passed = all(reading.passes(settings.tolerance_hu) for reading in readings)
    summary = WaterCheckSummary(
        passed=passed,
        tolerance_hu=settings.tolerance_hu,
        scans=[_summarise(reading, settings.tolerance_hu) for reading in readings],
        inputs_read=[*map(scan_read, scans), *ignored],
        warnings=warnings,
    )
    with results_draft(Path(out), "water-check", settings) as draft:
        draft.summary = summary
        write_settings(settings, draft.folder, Path(out), "water-check")
        write_water_report(draft.folder, summary, readings, settings.tolerance_hu)
    return WaterCheckResult(tuple(readings), passed, tuple(warnings))


def _summarise(reading: WaterReading, tolerance_hu: float) -> WaterScanSummary:
    return WaterScanSummary(
        name=reading.name,
        kv=reading.kv,
        mean_hu=reading.centre_hu,
        noise_hu=reading.noise_hu,
        uniformity_hu=reading.uniformity_hu,
        passed=reading.passes(tolerance_hu),
    )


def _open_scans(
    settings: WaterCheckSettings, progress: Progress
) -> tuple[list[Scan], list[str], list[InputRead]]:
    """The scans, warnings, and an account of the series that were passed over."""
    found = find_scans(settings.inputs, settings, progress)
    chosen = choose_series(found.series, settings.series)
    opened = [open_series(series) for series in chosen]
    warnings = found.warnings + [warning for _, about in opened for warning in about]
    others = [series.listing for series in found.series if series not in chosen]
    return found.scans + [scan for scan, _ in opened], warnings, not_used(others)
