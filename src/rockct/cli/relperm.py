"""`rockct relperm`."""

from argparse import BooleanOptionalAction, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import add_job, list_of, out_folder, print_result, settings_from
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.jobs.relperm.run import run_relperm
from rockct.jobs.relperm.settings import (
    FitTo,
    FlowDirection,
    FluidPairName,
    FormChoice,
    PressureUnit,
    RelpermSettings,
)
from rockct.jobs.relperm.summary import describe_relperm

CASE_FILE = "case.toml"


def add_relperm(commands: Any) -> None:
    parser = add_job(
        commands,
        "relperm",
        _relperm,
        "Fit relative permeability and capillary pressure to a core flood's pressure drop, with "
        "its saturation profiles, its production or both. Tables that are not named are looked "
        "for beside the case file.",
    )
    parser.add_argument(
        "case",
        nargs="?",
        type=Path,
        metavar="CASE.toml",
        default=None,
        help="the plug, the fluids and the stages",
    )
    add = parser.add_argument_group("data").add_argument
    add("--flood", type=Path, metavar="DIR", help="the results of `rockct flood`")
    add("--flood-stages", type=list_of(int), metavar="N,N", help="those to fit, counted from 1")
    add("--pressure", type=Path, metavar="TABLE", help="pressure drop against time")
    add("--profiles", type=Path, metavar="TABLE", help="saturation by time and position")
    add("--production", type=Path, metavar="TABLE", help="cumulative volume against time")
    add("--steps", type=Path, metavar="TABLE", help="pressure drop at each steady fraction")
    add("--porosity-profile", type=Path, metavar="TABLE", help="porosity by position")
    add("--pressure-column", metavar="NAME", help="the heading of the pressure drop")
    add("--pressure-unit", type=str.lower, choices=get_args(PressureUnit))
    add("--pressure-start-minutes", type=float, metavar="MIN", help="added to the table's times")
    add("--clock-start", metavar="TIME", help="what the clock read at minute 0, such as 09:30")
    add("--reverse", action=BooleanOptionalAction, help="the positions run from the outlet")
    add = parser.add_argument_group("plug and fluids").add_argument
    add("--length-mm", type=float, metavar="MM")
    add("--diameter-mm", type=float, metavar="MM")
    add("--porosity", type=float, metavar="FRACTION")
    add("--permeability-md", type=float, metavar="MD", help="the curves are relative to it")
    add("--initial-sw", type=float, metavar="FRACTION")
    add("--connate-sw", type=float, metavar="FRACTION", help="where gas displaces oil")
    add("--fluids", choices=get_args(FluidPairName))
    for fluid in ("water", "oil", "gas"):
        add(f"--{fluid}-cp", type=float, metavar="CP", help="viscosity")
        add(f"--{fluid}-kg-m3", type=float, metavar="DENSITY", help="for a vertical flood")
    add("--flow", choices=get_args(FlowDirection))
    add("--rate-ml-min", type=float, metavar="RATE", help="the total rate of steady steps")
    add("--darcy-speed-m-s", type=float, metavar="SPEED", help="the same, over the plug's area")
    add = parser.add_argument_group("the fit").add_argument
    add("--form", choices=get_args(FormChoice), help="auto takes the simplest that fits")
    add("--fit-to", choices=get_args(FitTo), help="what to match besides the pressure drop")
    add("--keep-outliers", action=BooleanOptionalAction, help="fit outlying scans too")
    add = parser.add_argument_group("calibration errors", "95 percent half-widths").add_argument
    add("--saturation-gain-error", type=float, metavar="FRACTION")
    add("--saturation-offset-error", type=float, metavar="FRACTION")
    add("--pressure-gain-error", type=float, metavar="FRACTION")
    add("--pressure-offset-error-kpa", type=float, metavar="KPA")
    add("--production-gain-error", type=float, metavar="FRACTION")
    add("--pore-volume-error", type=float, metavar="FRACTION")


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
        settings = replace(settings, name=f"{path.resolve().parent.name}/{path.stem}")
    if settings.steps and not path:
        settings = replace(settings, folder=settings.steps.parent)
    out = out_folder(arguments, settings)
    summary = run_relperm(settings, out, progress).summary
    print_result(progress, summary["warnings"], describe_relperm(summary), out)
    return 0
