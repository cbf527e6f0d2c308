"""`rockct flood`."""

from argparse import BooleanOptionalAction, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import add_job, out_folder, pair_of, print_result, settings_from
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.flood.front import FrontMethod
from rockct.jobs.flood.run import run_flood
from rockct.jobs.flood.settings import FloodSettings, ReferenceScans
from rockct.jobs.flood.summary import describe_flood


def add_flood(commands: Any) -> None:
    parser = add_job(
        commands,
        "flood",
        _flood,
        "Find the porosity, saturation and front of a core flood, and the oil that each agent won.",
    )
    add = parser.add_argument
    add("experiment", nargs="?", type=Path, metavar="EXPERIMENT.toml", default=None)
    add("--maps", action=BooleanOptionalAction, help="write maps and their noise as NRRD")
    add("--block-px", type=int, metavar="N", help="average the maps over N x N pixels (1)")
    add("--reverse", action=BooleanOptionalAction, help="the outlet was scanned first")
    add("--register", action=BooleanOptionalAction, help="correct the plug's movement (yes)")
    add(
        "--front",
        choices=get_args(FrontMethod),
        help="steepest change in space, or in time (space)",
    )
    add("--rim-mm", type=float, metavar="MM", help="rim to leave out of the averages (2)")
    add("--slices", type=pair_of(int, "0:99"), metavar="FIRST:LAST", help="counted from 0")
    measured = parser.add_mutually_exclusive_group().add_argument
    measured("--lab-porosity", type=float, metavar="FRACTION", help="sets the volumes")
    measured("--lab-pore-ml", type=float, metavar="ML", help="sets the volumes")
    add(
        "--cleaned-dry",
        type=Path,
        nargs="+",
        metavar="SCAN",
        help="the dry plug after cleaning, to map plugging or dissolution; repeats are averaged",
    )


def _flood(arguments: Namespace, progress: ProgressBar) -> int:
    if bool(arguments.experiment) == bool(arguments.settings):
        raise InputError("Give one experiment file, by itself or with --settings.")
    path = arguments.settings = arguments.experiment or arguments.settings
    # The file may give the laboratory's figure in the other form, which the option then replaces.
    given = {name: vars(arguments).pop(name, None) for name in ("lab_porosity", "lab_pore_ml")}
    settings = settings_from(arguments, FloodSettings)
    if any(value is not None for value in given.values()):
        settings = replace(settings, **given)
    if "cleaned_dry" in arguments:
        cleaned = replace(settings.cleaned or ReferenceScans(), dry=tuple(arguments.cleaned_dry))
        settings = replace(settings, cleaned=cleaned)
    settings = replace(settings, name=settings.name or f"{path.resolve().parent.name}/{path.stem}")
    out = out_folder(arguments, settings)
    summary = run_flood(settings, out, progress)
    print_result(progress, summary["warnings"], describe_flood(summary), out)
    return 0
