"""`rockct flood`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from rockct.cli.console import (
    Commands,
    add_file_argument,
    add_job,
    name_after,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.options import add_settings
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.jobs.flood.run import run_flood
from rockct.jobs.flood.settings import FloodSettings, ReferenceScans
from rockct.jobs.flood.summary import describe_flood

LAB_FIGURES = ("lab_porosity", "lab_pore_ml")


def add_flood(commands: Commands) -> None:
    """Add the command `flood`."""
    parser = add_job(
        commands,
        "flood",
        _flood,
        "Find the porosity, saturation and front of a core flood, and the oil that each agent won.",
    )
    add_file_argument(
        parser, "experiment", "EXPERIMENT.toml", "The file that lists the scans and the stages."
    )
    add_settings(parser, FloodSettings, one_of=LAB_FIGURES)
    parser.add_argument(
        "--cleaned-dry",
        type=Path,
        nargs="+",
        metavar="SCAN",
        help="The dry plug after cleaning, to map plugging or dissolution. Repeats are averaged.",
    )


def _flood(arguments: Namespace, progress: ProgressBar) -> int:
    if bool(arguments.experiment) == bool(arguments.settings):
        raise InputError("Give one experiment file, by itself or with --settings.")
    path = arguments.settings = arguments.experiment or arguments.settings
    # The file may give the laboratory's figure in the other form, which the option then replaces.
    given = {name: vars(arguments).pop(name, None) for name in LAB_FIGURES}
    settings = settings_from(arguments, FloodSettings)
    if any(value is not None for value in given.values()):
        settings = replace(settings, **given)
    if "cleaned_dry" in arguments:
        cleaned = replace(settings.cleaned or ReferenceScans(), dry=tuple(arguments.cleaned_dry))
        settings = replace(settings, cleaned=cleaned)
    settings = replace(settings, name=settings.name or name_after(path))
    out = out_folder(arguments, settings)
    summary = run_flood(settings, out, progress)
    print_result(progress, summary["warnings"], describe_flood(summary), out)
    return 0
