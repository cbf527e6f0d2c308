"""`rockct thin-section` and `rockct well-log`."""

from argparse import Namespace

from rockct.cli.console import (
    Commands,
    add_job,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.options import add_settings
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.porosity.thin_section import describe_thin_sections, run_thin_section
from rockct.jobs.porosity.thin_section_settings import ThinSectionSettings
from rockct.jobs.porosity.well_log import describe_well_log, run_well_log
from rockct.jobs.porosity.well_log_settings import WellLogSettings


def add_thin_section(commands: Commands) -> None:
    """Add the command `thin-section`."""
    parser = add_job(
        commands,
        "thin-section",
        _thin_section,
        "Measure porosity from photographs of thin sections.",
    )
    add_settings(parser, ThinSectionSettings)


def add_well_log(commands: Commands) -> None:
    """Add the command `well-log`."""
    parser = add_job(
        commands, "well-log", _well_log, "Compute shale volume and porosity from a wireline log."
    )
    add_settings(parser, WellLogSettings)


def _thin_section(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, ThinSectionSettings)
    out = out_folder(arguments, settings)
    summary = run_thin_section(settings, out, progress)
    print_result(progress, summary["warnings"], describe_thin_sections(summary), out)
    return 0


def _well_log(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, WellLogSettings)
    out = out_folder(arguments, settings)
    summary = run_well_log(settings, out)
    print_result(progress, summary["warnings"], describe_well_log(summary), out)
    return 0
