"""`rockct compare-floods`."""

from argparse import Namespace

from rockct.cli.console import Commands, add_job, out_folder, print_result, settings_from
from rockct.cli.options import add_settings
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.flood_comparison.run import JOB, run_compare_floods
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.flood_comparison.summary import describe_flood_comparison


def add_compare_floods(commands: Commands) -> None:
    """Add the command `compare-floods`."""
    parser = add_job(
        commands,
        JOB,
        _compare_floods,
        "Set core floods side by side, and say which differences exceed the errors.",
    )
    add_settings(parser, CompareFloodsSettings)


def _compare_floods(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, CompareFloodsSettings)
    out = out_folder(arguments, settings)
    summary = run_compare_floods(settings, out, progress)
    print_result(progress, summary["warnings"], describe_flood_comparison(summary), out)
    return 0
