"""Measure the standards, fit the profile, and write it with its report."""

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from rockct.errors import InputError
from rockct.io.account import InputRead
from rockct.io.results import results_draft
from rockct.io.settings import write_settings, write_toml
from rockct.io.tables import by_column, write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.profile.settings import ProfileSettings, StandardSettings
from rockct.jobs.profile.summary import ProfileSummary, summarise_profile
from rockct.jobs.scan_account import all_read
from rockct.jobs.static.on_profile import PROFILE_FILE
from rockct.jobs.static.scans import Scans, is_table, open_scans
from rockct.progress import Progress, no_progress, tracked
from rockct.report.profile import write_profile_report
from rockct.static.profile.fit import fit_profile
from rockct.static.profile.measure import ClippedError, measure_standard
from rockct.static.profile.model import Protocol, ScannerProfile
from rockct.static.profile.review import check_readings, check_variety, review_fit
from rockct.static.profile.standards import StandardScan, group_repeats
from rockct.static.profile.watch import check_protocol, protocol_of


@dataclass(frozen=True, eq=False)
class ProfileResult:
    """A fitted scanner profile, as `run_profile` returns it.

    `path` is the file to give as a core log's `profile`, and `summary` is what summary.json holds.
    """

    profile: ScannerProfile
    path: Path
    summary: ProfileSummary


@claims_out("profile")
def run_profile(
    settings: ProfileSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> ProfileResult:
    """Fit a scanner profile to scans of standards, and write it to the folder `out`."""
    if not settings.standards:
        raise InputError("No standards are listed. Give each under [[standards]], with its scan.")
    scans, protocol, warnings, read = _measure_all(settings, progress)
    standards = group_repeats(scans)
    try:
        check_variety(standards)
    except InputError as error:
        raise InputError("\n".join([str(error), *warnings])) from None
    check_readings(standards, protocol.high_kv)
    warnings += review_fit(standards)
    profile = fit_profile(standards, protocol)
    summary = summarise_profile(profile, standards, warnings, [read])
    with results_draft(Path(out), "profile", settings) as draft:
        draft.summary = summary
        write_toml(draft.folder / PROFILE_FILE, profile, "For rockct static --profile")
        write_csv(draft.folder / "standards.csv", by_column(summary["standards"]))
        write_settings(settings, draft.folder, Path(out), "profile")
        write_profile_report(draft.folder, summary, summary["standards"], profile, standards)
    return ProfileResult(profile, Path(out) / PROFILE_FILE, summary)


def _measure_all(
    settings: ProfileSettings, progress: Progress
) -> tuple[list[StandardScan], Protocol, list[str], InputRead]:
    """The scans that can be used, the protocol of the first, warnings, and how they were read."""
    makes = [standard.make() for standard in settings.standards]
    rods = [rod.resolve("composition", None).physical for rod in settings.rods]
    listed = list(zip(settings.standards, makes, _sources(settings), strict=True))
    measured, warnings, protocol, first = [], [], None, ""
    accounts = []
    for standard, make, source in tracked(listed, "Measuring standards", progress):
        scans = _open(standard)
        assert scans.low
        accounts.append(scans.inputs_read)
        found = protocol_of(scans.high, scans.low)
        if not protocol:
            protocol, first = found, source
        elif found != protocol:
            warnings += check_protocol(found, protocol, source, first)
        warnings += [f"{source}: {_as_settings(warning)}" for warning in scans.warnings]
        slices = None
        if standard.slices:
            first_slice, last_slice = standard.slices
            slices = range(first_slice, last_slice + 1)
        try:
            if slices is not None and not 0 <= slices.start < slices.stop <= len(scans.high):
                raise InputError(f"slices must lie within 0 to {len(scans.high) - 1}.")
            measured.append(
                measure_standard(
                    scans.high,
                    scans.low,
                    make,
                    source=source,
                    field_mm=protocol.grid_mm,
                    rods=rods,
                    circle=standard.circle,
                    slices=slices,
                )
            )
        except ClippedError as error:
            warnings.append(f"The standard {make.name} in {source} is left out: {error}")
        except InputError as error:
            raise InputError(f"The standard {make.name} in {source}: {error}") from None
    unstated = (each.name for each in settings.standards if each.is_rock and not each.pore_fluid)
    if rocks := dict.fromkeys(unstated):
        warnings.append(
            f"These rocks were taken to be full of water: {', '.join(rocks)}. If they were dry, "
            'give each pore_fluid = "air", which moves density by about 1 %.'
        )
    assert protocol
    return measured, protocol, warnings, all_read("The standards", "scans", accounts)


def _open(standard: StandardSettings) -> Scans:
    if is_table(standard.scan, standard):
        raise InputError(
            f"{standard.scan[0]} is not a scan. A standard needs a DICOM folder with both "
            "energies, two folders or two volume files."
        )
    try:
        scans = open_scans(
            standard.scan,
            standard.series,
            patient=standard.section,
            reverse=False,
            progress=no_progress,
            form=standard,
            has_circles=standard.circle is not None,
        )
    except InputError as error:
        raise InputError(_as_settings(str(error))) from error
    if not scans.low:
        raise InputError(
            f"{standard.scan[0]} holds one energy. Scan the standard {standard.name} at both "
            "voltages, and give two folders as scan = [high, low] if they lie apart."
        )
    return scans


def _as_settings(advice: str) -> str:
    """A core log's options are a standard's settings here."""
    return re.sub(
        r"--([a-z-]+)", lambda option: f"{option[1].replace('-', '_')} under [[standards]]", advice
    )


def _sources(settings: ProfileSettings) -> list[str]:
    """Each standard's scan by the parts of its path in which the paths differ."""
    paths = [standard.scan[0].resolve().parts for standard in settings.standards]
    shared = set.intersection(*map(set, paths))
    sources = [
        "/".join(part for part in parts if part not in shared) or parts[-1] for parts in paths
    ]
    seen = [
        (parts, each.series, each.section, each.slices, each.circle)
        for parts, each in zip(paths, settings.standards, strict=True)
    ]
    if twice := [
        source for source, each in zip(sources, seen, strict=True) if seen.count(each) > 1
    ]:
        raise InputError(
            f"The scan {twice[0]} is listed twice. List it once, or tell its standards apart by "
            "series, section, slices or a circle."
        )
    return sources
