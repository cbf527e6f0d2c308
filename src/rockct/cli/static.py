"""The commands for core logs: static, well, profile, correction and water-check."""

from argparse import ArgumentTypeError, Namespace

from rockct.cli.console import (
    Commands,
    add_file_argument,
    add_job,
    add_scheduler,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.options import Row, add_settings
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.jobs.profile.run import run_profile
from rockct.jobs.profile.settings import ProfileSettings
from rockct.jobs.profile.summary import describe_profile
from rockct.jobs.static.correction import CorrectionSettings, describe_correction, run_correction
from rockct.jobs.static.describing import describe_log
from rockct.jobs.static.run import run_static
from rockct.jobs.static.settings import CoreCircle, RodSettings, StaticSettings
from rockct.jobs.static.summary import summarise
from rockct.jobs.water_check import WaterCheckSettings, run_water_check
from rockct.jobs.well.run import run_well
from rockct.jobs.well.settings import OF_ONE_SECTION, WellSettings


def core_circle(text: str) -> CoreCircle:
    """Read `COLUMN,ROW,RADIUS[@SLICE]`."""
    numbers, _, start = text.partition("@")
    try:
        column, row, radius = map(float, numbers.split(","))
        from_slice = int(start or 0)
    except ValueError:
        raise ArgumentTypeError(
            f"'{text}' is not of the form 256,250,90 or 256,250,90@40"
        ) from None
    return CoreCircle(column=column, row=row, radius=radius, from_slice=from_slice)


ROWS: dict[type, Row] = {CoreCircle: Row(core_circle), RodSettings: Row(RodSettings, listed=True)}
TABLE_SUFFIXES = (".csv", ".xlsx", ".xls")


def add_static(commands: Commands) -> None:
    """Add the command `static`."""
    parser = add_job(
        commands,
        "static",
        _static,
        "Make logs of density, Zeff, PEF and porosity along a section of core, from its CT scans "
        "at two energies. INPUT is a DICOM folder with both energies, two folders, two volume, "
        "TIFF or raw files, or a table of CT numbers.",
    )
    add_settings(parser, StaticSettings, rows=ROWS)


def add_well(commands: Commands) -> None:
    """Add the command `well`."""
    parser = add_job(
        commands,
        "well",
        _well,
        "Log every section under FOLDER and join them by depth. A run that was interrupted "
        "resumes. Exits with 1 if a section failed.",
    )
    add_settings(parser, WellSettings, rows=ROWS, without=(*OF_ONE_SECTION, "sheet"))
    parser.usage = "%(prog)s FOLDER [options]"  # `inputs` is a list, but a well takes only one
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        default=None,
        help="The number of local processes. Default: one for each processor core.",
    )
    add_scheduler(parser)


def add_profile(commands: Commands) -> None:
    """Add the command `profile`."""
    parser = add_job(
        commands,
        "profile",
        _profile,
        "Fit a calibration, once, to scans of cylinders of known make, which STANDARDS lists. Use "
        "the result with static --profile or well --profile.",
    )
    add_file_argument(parser, "file", "STANDARDS.toml", "The file that lists the standards.")
    add_settings(parser, ProfileSettings)


def add_correction(commands: Commands) -> None:
    """Add the command `correction`."""
    parser = add_job(
        commands,
        "correction",
        _correction,
        "Fit a laboratory's correction of density and PEF, as straight lines through its standard "
        "rocks. TABLE has the columns rock, rhob_measured, pef_measured, rhob_ct and pef_ct. "
        "Use the result with static --correction.",
    )
    add_settings(parser, CorrectionSettings)


def add_water_check(commands: Commands) -> None:
    """Add the command `water-check`."""
    parser = add_job(
        commands,
        "water-check",
        _water_check,
        "Check that water reads as 0 HU in every series. Exits with 1 if it does not.",
    )
    add_settings(parser, WaterCheckSettings)


def _static(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, StaticSettings)
    out = out_folder(arguments, settings)
    result = run_static(settings, out, progress)
    print_result(progress, result.warnings, describe_log(summarise(result)), out)
    return 0


def _well(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, WellSettings)
    out = out_folder(arguments, settings)
    summary = run_well(
        settings, out, progress, scheduler=arguments.scheduler, workers=arguments.workers
    ).summary
    print_result(progress, summary["warnings"], describe_log(summary), out)
    return 1 if summary["failed"] else 0


def _profile(arguments: Namespace, progress: ProgressBar) -> int:
    if bool(arguments.file) == bool(arguments.settings):
        raise InputError("Give one file that lists the standards, such as standards.toml.")
    arguments.settings = arguments.file or arguments.settings
    if arguments.settings.is_dir() or arguments.settings.suffix.lower() in TABLE_SUFFIXES:
        raise InputError(
            f"{arguments.settings} is no list of standards. Give a TOML file with a [[standards]] "
            'entry for each scan, holding for example scan = "water-100" and material = "water".'
        )
    settings = settings_from(arguments, ProfileSettings)
    out = out_folder(arguments, settings)
    result = run_profile(settings, out, progress)
    lines = [*describe_profile(result.summary), f"Profile: {result.path.resolve()}"]
    print_result(progress, result.summary["warnings"], lines, out)
    return 0


def _correction(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, CorrectionSettings)
    out = out_folder(arguments, settings)
    summary = run_correction(settings, out)
    print_result(progress, summary["warnings"], describe_correction(summary), out)
    return 0


def _water_check(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, WaterCheckSettings)
    out = out_folder(arguments, settings)
    result = run_water_check(settings, out, progress)
    lines = (
        f"{reading.name}: {reading.centre_hu:+.2f} HU, noise {reading.noise_hu:.1f} HU: "
        f"{'PASS' if reading.passes(settings.tolerance_hu) else 'FAIL'} "
        f"(limit {settings.tolerance_hu:g} HU)"
        for reading in result.readings
    )
    print_result(progress, result.warnings, lines, out)
    return 0 if result.passed else 1
