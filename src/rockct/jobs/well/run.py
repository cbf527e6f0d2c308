"""Log every section under a folder, and write the well's joined log."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from rockct.errors import InputError
from rockct.io.results import SUMMARY, results_draft, set_aside_warnings
from rockct.io.section_depths import SectionDepths, read_section_depths
from rockct.io.settings import read_settings, write_settings
from rockct.io.tables import write_csv
from rockct.io.text import require_path
from rockct.jobs.cluster import open_cluster
from rockct.jobs.outputs import claims_out
from rockct.jobs.scan_account import all_read
from rockct.jobs.static.anchored import PlugTable, anchored, read_plugs
from rockct.jobs.static.files import log_columns, read_log_csv, write_interpretation, write_log_las
from rockct.jobs.static.interpreted import as_calibrated, interpreted
from rockct.jobs.static.on_profile import read_profile
from rockct.jobs.static.scans import is_table
from rockct.jobs.static.summary import StaticSummary, summarise_log
from rockct.jobs.well.batch import check_sections_folder, find_sections, log_sections
from rockct.jobs.well.sections import NO_DEPTH, Section, SectionRules, files_by_folder
from rockct.jobs.well.settings import WellSettings
from rockct.jobs.well.summary import SeamSummary, SectionSummary, WellSummary
from rockct.jobs.well.wireline import read_wireline
from rockct.progress import Progress, no_progress
from rockct.report.well import write_well_report
from rockct.static.calibration.correction import LabCorrection
from rockct.static.calibration.linear import check_materials
from rockct.static.flags import MEANINGS, Flag
from rockct.static.interpretation.review import where
from rockct.static.joining import join_logs, rock_span
from rockct.static.log import CoreLog
from rockct.units import MM_PER_DEPTH_UNIT, DepthUnit
from rockct.words import listed

SECTIONS = "sections"
SECTIONS_NOT_ANCHORED = (
    "The plugs anchor the well's log. Each section's own log, report and maps are as they were "
    "before that."
)


@dataclass(frozen=True, eq=False)
class WellResult:
    """A well's joined log, as `run_well` returns it.

    `summary["failed"]` lists the sections that are not in the log, and why.
    """

    log: CoreLog
    section_names: list[str]
    """For each row of the log."""
    summary: WellSummary


@claims_out("well")
def run_well(
    settings: WellSettings,
    out: str | PathLike[str],
    progress: Progress = no_progress,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
) -> WellResult:
    """Log every section under a folder, join them by depth, and write the well's log to `out`.

    Each section's own results go to `out/sections`, where the next run finds them. The sections are
    logged by `workers` local processes, or on the Dask cluster at the address `scheduler`. Local
    workers are new processes, so a script must call this under `if __name__ == "__main__"`.
    """
    out = Path(out).resolve()
    settings = _checked(settings, out)
    wireline = read_wireline(settings.wireline, settings.depth_unit) if settings.wireline else None
    plugs = read_plugs(settings) if settings.plugs else None
    depths = read_section_depths(settings.depths, settings.depth_unit) if settings.depths else None
    rules = SectionRules(depths, has_stacks=settings.spacing_mm is not None)
    files = dict(files_by_folder(settings.inputs[0], out))
    with open_cluster(scheduler, workers) as cluster:
        sections = find_sections(files, rules, out / SECTIONS, cluster, progress)
        if not sections:
            raise InputError(
                f"{settings.inputs[0]} holds no scans of core. Check the path. "
                "For raw data or TIFF, give --spacing-mm; tables of CT numbers "
                "need depths, in their names or with --depths."
            )
        unmatched = _unmatched(depths, sections) if depths else []
        if unmatched and all(each.fault == NO_DEPTH for each in sections):
            names = ", ".join(each.name for each in sections)
            raise InputError(f"{unmatched[0]} Give its rows the names of the scans: {names}.")
        chosen = {section: settings.of(section) for section in sections}
        faults, kept = log_sections(chosen, out / SECTIONS, cluster, progress)
    progress("Joining sections", 0, 1)
    result = _join(settings, out, sections, faults, kept, plugs)
    log, summary = result.log, result.summary
    if depths:
        summary["warnings"] += [*depths.warnings, *unmatched]
        summary["inputs_read"].append(depths.account)
    if wireline:
        summary["inputs_read"].append(wireline.account)
        summary["warnings"] += wireline.warnings
        if not any(curve.covers(log.depth) for curve in wireline.curves.values()):
            summary["warnings"].append("The wireline log has no values at the depths of the core.")
    with results_draft(out, "well", settings) as draft:
        draft.summary = summary
        write_csv(draft.folder / "log.csv", log_columns(log) | {"section": result.section_names})
        write_log_las(draft.folder / "log.las", log, settings, summary, keep_rows=True)
        write_interpretation(draft.folder, log, summary)
        write_settings(settings, draft.folder, out, "well")
        write_well_report(draft.folder, summary, log, wireline.curves if wireline else {})
    return result


def _unmatched(depths: SectionDepths, sections: list[Section]) -> list[str]:
    """A warning of the rows that no section took."""
    taken = {each.listed for each in sections}
    names = ", ".join(row.name for row in depths.rows.values() if row not in taken)
    return [f"{depths.account['file']} lists sections that have no scan: {names}."] if names else []


def _checked(settings: WellSettings, out: Path) -> WellSettings:
    """Refuse once what would fail every section, and make paths absolute for the workers."""
    if len(settings.inputs) != 1 or settings.inputs[0].is_file():
        raise InputError("Give the one folder that holds the well's sections.")
    require_path(settings.inputs[0])
    if out == settings.inputs[0].resolve():
        raise InputError(f"{out} holds the scans. Choose another folder for the results.")
    check_sections_folder(out / SECTIONS)
    if settings.profile:
        read_profile(settings.profile)
        settings = replace(settings, profile=settings.profile.resolve())
    else:
        check_materials([rod.material for rod in settings.resolved_rods()])
    if settings.correction:
        read_settings(LabCorrection, settings.correction)
        settings = replace(settings, correction=settings.correction.resolve())
    return replace(settings, inputs=(settings.inputs[0].resolve(),))


def _join(
    settings: WellSettings,
    out: Path,
    sections: list[Section],
    faults: dict[Section, str],
    kept: set[Section],
    plugs: PlugTable | None,
) -> WellResult:
    """Join the sections that were logged, then anchor and interpret the whole."""
    summaries: dict[Section, StaticSummary] = {
        each: json.loads((out / SECTIONS / each.key / SUMMARY).read_text(encoding="utf-8"))
        for each in sections
        if each not in faults
    }
    energies = max((summary["energies"] for summary in summaries.values()), default=0)
    incomplete = [each for each, summary in summaries.items() if summary["energies"] < energies]
    for each in incomplete:
        faults[each] = "Only one of its two energies was found."
        del summaries[each]
    if not summaries:
        reasons = "".join(f"\n  {each.name}: {reason}" for each, reason in faults.items())
        raise InputError(f"No section could be logged.{reasons}")
    logs = {each: read_log_csv(out / SECTIONS / each.key / "log.csv") for each in summaries}
    done = sorted(logs, key=lambda each: (rock_span(logs[each]).top, each.name))
    unit = settings.depth_unit
    log, owners, seams = join_logs([logs[each] for each in done], MM_PER_DEPTH_UNIT[unit])
    log = as_calibrated(log, settings)
    if plugs and energies < 2:
        raise InputError("The sections have one energy, and so no density to anchor to plugs.")
    anchor = anchored(log, plugs, settings) if plugs else None
    log, about_rock = interpreted(anchor.log if anchor else log, settings)
    names = [*(each.name for each in done), ""]  # a row of no section has the index -1
    named = [
        SeamSummary(
            kind=seam.kind,
            top=seam.top,
            base=seam.base,
            above=names[seam.above],
            below=names[seam.below],
        )
        for seam in seams
    ]
    warnings = [f"{each.name} is not in the log. {reason}" for each, reason in faults.items()]
    warnings += [
        f"{seam['kind'].capitalize()} from {seam['top']:.3f} to {seam['base']:.3f} {unit}, "
        f"between {seam['above']} and {seam['below']}."
        for seam in named
    ]
    for each in done:
        if each not in kept:
            warnings += set_aside_warnings(out / SECTIONS / each.key)
    warnings += [
        f"{each.name}: {text}" for each in done for text in summaries[each].get("left_out", [])
    ]
    warnings += _about_sections(log, unit, {each.name: summaries[each] for each in done})
    strengths = [summaries[each]["beam_hardening"]["strength"] for each in done]
    if settings.corrects_hardening and any(strengths) and not all(strengths):
        warnings.append(
            "Beam hardening is corrected in some sections only, so density may step between them."
        )
    if anchor:
        warnings += [*anchor.warnings, SECTIONS_NOT_ANCHORED]
    accounts = [summaries[each].get("inputs_read", []) for each in done]
    has_images = not all(is_table(each.inputs, settings) for each in done)
    summary: WellSummary = {
        "section": settings.well or settings.inputs[0].name,
        "energies": energies,
        "method": settings.method if energies == 2 else None,
        **summarise_log(log, settings, anchor.summary if anchor else None, has_images=has_images),
        "sections": [_section_summary(each, summaries[each], each in kept) for each in done],
        "failed": [
            {"name": each.name, "inputs": list(map(str, each.inputs)), "error": reason}
            for each, reason in faults.items()
        ],
        "gaps": [seam for seam in named if seam["kind"] == "gap"],
        "overlaps": [seam for seam in named if seam["kind"] == "overlap"],
        "inputs_read": [
            all_read(settings.inputs[0].name, "sections", accounts),
            *(plugs.read if plugs else ()),
        ],
        "warnings": warnings + about_rock,
    }
    return WellResult(log, [names[index] for index in owners], summary)


def _about_sections(log: CoreLog, unit: DepthUnit, own: dict[str, StaticSummary]) -> Iterator[str]:
    """Warnings of clipping, which spoils values, and a pointer to the sections' other warnings."""
    if (rows := log.flagged(Flag.CLIPPED)).any():
        yield f"{where(log.depth, rows, unit)} flagged clipped: {MEANINGS[Flag.CLIPPED]}."
    if warned := [name for name, summary in own.items() if summary["warnings"]]:
        yield (
            f"There are more warnings for {len(warned)} of the {len(own)} sections "
            f"({listed(warned)}). Read them in the report, under Sections."
        )


def _section_summary(section: Section, own: StaticSummary, is_reused: bool) -> SectionSummary:
    return SectionSummary(
        name=section.name,
        folder=f"{SECTIONS}/{section.key}",
        reused=is_reused,
        top=own["top"],
        base=own["base"],
        mean=own["mean"],
        beam_hardening=own["beam_hardening"],
        warnings=own["warnings"],
    )
