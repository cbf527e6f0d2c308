"""`rockct demo`."""

import sys
from argparse import Namespace
from pathlib import Path

from rockct.cli.commands import COMMANDS
from rockct.cli.console import Commands
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.demo import run_demo
from rockct.jobs.demo_folder import EDITED_DATA


def add_demo(commands: Commands) -> None:
    """Add the command `demo`."""
    parser = commands.add_parser(
        "demo",
        help=COMMANDS["demo"].summary,
        description="Generate simulated data, run the jobs on it, and write a page that links "
        "their reports.",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        default=Path("rockct-demo"),
        help="The folder for the data and the results. Default: %(default)s.",
    )
    parser.set_defaults(run=_demo)


def _demo(arguments: Namespace, progress: ProgressBar) -> int:
    copies = set(arguments.out.glob(EDITED_DATA))
    pages = run_demo(arguments.out, progress)
    progress.close()
    for folder in set(arguments.out.glob(EDITED_DATA)) - copies:
        print(f"warning: The data that had been changed is kept in {folder}.", file=sys.stderr)
    print("These reports are made from simulated data.")
    for title, path in pages.items():
        print(f"{title}: {path.resolve()}")
    return 0
