"""`rockct compare-floods`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from rockct.cli.console import add_job, list_of, out_folder, print_result, settings_from
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.flood_comparison.run import JOB, run_compare_floods
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.flood_comparison.summary import describe_flood_comparison


def add_compare_floods(commands: Any) -> None:
    parser = add_job(
        commands,
        JOB,
        _compare_floods,
        "Set core floods side by side, and say which differences exceed the errors.",
    )
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        type=Path,
        metavar="RESULTS",
        help="a folder that rockct flood wrote, or an experiment file",
    )
    add("--names", type=list_of(str), metavar="A,B", help="a label for each flood, in order")


def _compare_floods(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, CompareFloodsSettings)
    out = out_folder(arguments, settings)
    summary = run_compare_floods(settings, out, progress)
    print_result(progress, summary["warnings"], describe_flood_comparison(summary), out)
    return 0
