"""`rockct drainage`."""

from argparse import Namespace

from rockct.cli.console import Commands, add_job, out_folder, print_result, settings_from
from rockct.cli.options import add_settings
from rockct.cli.pores import IMAGE
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.drainage.run import run_drainage
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.drainage.summary import describe_drainage


def add_drainage(commands: Commands) -> None:
    """Add the command `drainage`."""
    parser = add_job(
        commands,
        "drainage",
        _drainage,
        "Find the capillary pressure curve, pore and throat sizes, relative permeability and the "
        f"resistivity index; a grey image is segmented first. {IMAGE} Exits with 1 if a flow has "
        "not converged.",
    )
    add_settings(parser, DrainageSettings)


def _drainage(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, DrainageSettings)
    out = out_folder(arguments, settings)
    summary = run_drainage(settings, out, progress).summary
    print_result(progress, summary["warnings"], describe_drainage(summary), out)
    return 0 if summary["converged"] else 1
