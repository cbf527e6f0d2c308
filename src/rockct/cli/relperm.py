"""`rockct relperm`."""

from argparse import Namespace
from dataclasses import replace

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
from rockct.jobs.relperm.run import run_relperm
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.relperm.summary import describe_relperm

CASE_FILE = "case.toml"


def add_relperm(commands: Commands) -> None:
    """Add the command `relperm`."""
    parser = add_job(
        commands,
        "relperm",
        _relperm,
        "Fit relative permeability and capillary pressure to a core flood's pressure drop, with "
        "its saturation profiles, its production or both. Tables that are not named are looked "
        "for beside the case file.",
    )
    add_file_argument(
        parser,
        "case",
        "CASE.toml",
        "The file that describes the plug, the fluids and the stages. It may be left out with "
        "--flood or --steps.",
    )
    add_settings(parser, RelpermSettings)


def _relperm(arguments: Namespace, progress: ProgressBar) -> int:
    if arguments.case and arguments.settings:
        raise InputError("Give one case file, by itself or with --settings.")
    path = arguments.case or arguments.settings
    if not path and "flood" not in arguments and "steps" not in arguments:
        raise InputError("Give a case file, or the results of a flood with --flood.")
    if path and path.is_dir():
        if not (path / CASE_FILE).is_file():
            raise InputError(f"{path} holds no {CASE_FILE}. Give a flood's results with --flood.")
        path = path / CASE_FILE
    arguments.settings = path
    settings = settings_from(arguments, RelpermSettings)
    if path and not settings.name:
        settings = replace(settings, name=name_after(path))
    if settings.steps and not path:
        settings = replace(settings, folder=settings.steps.parent)
    out = out_folder(arguments, settings)
    summary = run_relperm(settings, out, progress).summary
    print_result(progress, summary["warnings"], describe_relperm(summary), out)
    return 0
