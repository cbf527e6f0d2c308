"""Compute a core log and write all its files."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from rockct.io.dualcal import write_dualcal_log
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.tables import write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.static.analysis import StaticResult, analyse_static
from rockct.jobs.static.files import log_columns, write_interpretation, write_log_las, write_maps
from rockct.jobs.static.on_profile import describe_drift
from rockct.jobs.static.registration_summary import describe_registration
from rockct.jobs.static.rod_summary import describe_hardening
from rockct.jobs.static.settings import StaticSettings
from rockct.jobs.static.summary import StaticSummary, summarise
from rockct.progress import Progress, no_progress
from rockct.report.static import CorePictures, write_static_report


@claims_out("static")
def run_static(
    settings: StaticSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> StaticResult:
    """Compute a core log and write it to the folder `out`. Earlier results survive a failure."""
    result = analyse_static(settings, progress)
    write_static(result, Path(out), progress)
    return result


def write_static(
    result: StaticResult,
    out: Path,
    progress: Progress = no_progress,
    attach: Iterable[Path] = (),
    fingerprint: str | None = None,
) -> None:
    """Write a core log's files and its report to the folder `out`.

    The files in `attach` are copied into the results. `fingerprint` lets a well resume.
    """
    settings = result.settings
    summary = summarise(result)
    with results_draft(out, "static", settings, attach) as draft:
        draft.summary = {**summary, "fingerprint": fingerprint} if fingerprint else summary
        write_csv(draft.folder / "log.csv", log_columns(result.log))
        write_log_las(draft.folder / "log.las", result.log, settings, summary)
        write_interpretation(draft.folder, result.log, summary)
        if result.conversion:
            write_dualcal_log(
                draft.folder,
                result.log,
                result.section,
                result.scale,
                settings.company,
                settings.project,
            )
        if settings.maps and result.measured:
            write_maps(draft.folder, result, result.measured, progress)
        write_settings(settings, draft.folder, out, "static")
        progress("Drawing the report", 0, 1)
        write_static_report(
            draft.folder,
            summary,
            result.log,
            result.calibration,
            _pictures(result, summary),
            facts=_facts(result, summary),
        )
        progress("Drawing the report", 1, 1)


def _pictures(result: StaticResult, summary: StaticSummary) -> CorePictures | None:
    if not result.measured:
        return None
    scan, regions = result.measured.scans.high, result.measured.regions
    slices = {}
    for index in dict.fromkeys([result.log.typical_slice, result.log.most_voided_slice]):
        if (image := scan.read(index)) is not None:
            slices[index] = (image, regions.labels(index, image, regions.core(index, image)))
    measurement = result.measured.measurement
    rod_names = [rod.material.name for rod in result.measured.rods]
    return CorePictures(
        measurement.longitudinal_hu,
        measurement.texture.surface_hu,
        slices,
        scan.pixel_mm,
        rod_names,
        [plug["depth"] for plug in summary["plugs"]],
    )


def _facts(result: StaticResult, summary: StaticSummary) -> dict[str, str]:
    """How the log was made, for the report's reader."""
    settings, facts = result.settings, {}
    for name in ("company", "project", "well"):
        if getattr(settings, name) != getattr(StaticSettings, name):
            facts[name.capitalize()] = getattr(settings, name)
    facts["Input"] = ", ".join(path.resolve().name for path in settings.inputs)
    if result.measured:
        scans = result.measured.scans
        rows, columns = scans.high.shape
        facts["Scans"] = " and ".join(scan.name for scan in (scans.high, scans.low) if scan)
        facts["Voxels"] = (
            f"{columns} x {rows} of {scans.high.pixel_mm:.3f} mm, {scans.high.step_mm:.3f} mm apart"
        )
        facts["Value of a slice"] = settings.statistic
        if layout := result.measured.regions.layout:
            barrel = ", in a barrel" if layout.barrel else ""
            facts["Core"] = (
                f"{2 * layout.radius_px * scans.high.pixel_mm:.0f} mm equivalent diameter"
                f"{barrel}; {settings.rim_mm:g} mm of rim left out"
            )
            if layout.holders:
                facts["Holder"] = "a tray or mud touches the core, and was left out"
            if layout.mud_limit_hu > settings.min_rock_hu:
                facts["Gaps"] = f"below {layout.mud_limit_hu:.0f} HU, since mud fills the barrel"
    if registration := summary["registration"]:
        facts["Registration"] = describe_registration(registration)
    if result.conversion:
        facts["Pore fluid"] = f"{settings.pore_fluid}, {settings.pore_fluid_density:g} g/cm³"
    if profile := summary["profile"]:
        facts["Profile"] = f"from {profile['standards']} standards at {profile['protocol']}"
        facts["Drift"] = describe_drift(profile)
    if result.calibration:
        facts["Method"] = settings.method
        facts["Beam hardening"] = describe_hardening(summary["beam_hardening"])
        if result.conversion and (lines := result.conversion.correction):
            facts["Laboratory correction"] = (
                f"from {lines.standards} standards; leave-one-out error "
                f"{lines.rhob.leave_one_out_error:.1%} in density and "
                f"{lines.pef.leave_one_out_error:.1%} in PEF"
            )
        facts["Rod smoothing"] = f"{settings.smoothing_mm:g} mm" if settings.smoothing_mm else "off"
    return facts
