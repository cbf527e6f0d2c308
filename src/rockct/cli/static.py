"""The commands for core logs: static, well, profile, correction and water-check."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import (
    add_job,
    add_scheduler,
    depth_interval,
    list_of,
    out_folder,
    pair_of,
    print_result,
    settings_from,
)
from rockct.cli.progress_bar import ProgressBar
from rockct.errors import InputError
from rockct.geometry.core_axis import Axis
from rockct.io.depth_logs.porosity import PorosityUnit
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
from rockct.jobs.well.settings import WellSettings
from rockct.static.materials import BUILT_IN, ConstantSet, Method, PoreFluid
from rockct.static.regions.statistics import Statistic
from rockct.units import DepthUnit


def add_static(commands: Any) -> None:
    parser = add_job(
        commands,
        "static",
        _static,
        "Log a core section. INPUT is a DICOM folder with both energies, two folders, two volume, "
        "TIFF or raw files, or a table of CT numbers. Defaults are in brackets.",
    )
    add = parser.add_argument
    add("inputs", nargs="*", type=Path, metavar="INPUT")
    _add_log_options(parser)
    add = parser.add_argument_group("this section").add_argument
    add("--section", help="such as 'C2T03 4553-4555' (the patient name)")
    add("--sheet", metavar="NAME", help="of a table of CT numbers, if its workbook holds several")
    add("--top", type=float, help="depth of the top (from the patient name)")
    add("--base", type=float, help="depth of the base (from the patient name)")
    add("--regions", type=Path, metavar="FILE", help="a label map, as --maps writes it")
    add("--slices", type=pair_of(int, "0:99"), metavar="FIRST:LAST", help="counted from 0")


def add_well(commands: Any) -> None:
    parser = add_job(
        commands,
        "well",
        _well,
        "Log every section under FOLDER and join them by depth. A run that was interrupted "
        "resumes. "
        "Exits with 1 if a section failed.",
    )
    add = parser.add_argument
    add("inputs", nargs="*", type=Path, metavar="FOLDER")
    add("--depths", type=Path, metavar="TABLE", help="each section's name, top and base")
    add("--wireline", type=Path, metavar="FILE", help="a LAS file to lay over the log")
    add(
        "--workers", type=int, metavar="N", default=None, help="local processes (one for each core)"
    )
    add_scheduler(parser)
    _add_log_options(parser)


def add_profile(commands: Any) -> None:
    parser = add_job(
        commands,
        "profile",
        _profile,
        "Fit a calibration, once, to scans of cylinders of known make, which STANDARDS lists. Use "
        "the result with static --profile or well --profile.",
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="STANDARDS.toml", default=None)


def add_correction(commands: Any) -> None:
    parser = add_job(
        commands,
        "correction",
        _correction,
        "Fit straight lines to a table with the columns rock, rhob_measured, pef_measured, rhob_ct "
        "and pef_ct. Use the result with static --correction.",
    )
    add = parser.add_argument
    add("standards", nargs="?", type=Path, metavar="TABLE", default=None)
    add("--sheet", metavar="NAME", help="if the workbook holds several")
    add("--method", choices=get_args(Method), help="with which the standards were logged")
    add("--beam-hardening", action=BooleanOptionalAction, help="whether it was corrected in them")


def _add_log_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--series", type=list_of(int), metavar="N,N", help="series numbers, if there are more")
    add("--maps", action=BooleanOptionalAction, help="write voxel maps as NRRD")
    add("--crop-maps", action=BooleanOptionalAction, help="crop the maps to the core")

    add = _add_format_options(parser)
    add("--kv", type=list_of(float), metavar="KV,KV", help="the voltages, in any order")
    add("--axis", choices=get_args(Axis), help="along the core; z is across the slices (found)")

    add = parser.add_argument_group("calibration").add_argument
    add("--method", choices=get_args(Method), help="classic matches DualCal's logs (composition)")
    add(
        "--beam-hardening", action=BooleanOptionalAction, help="correct it; never for classic (yes)"
    )
    add("--correction", type=Path, metavar="FILE", help="as rockct correction writes it")
    add("--profile", type=Path, metavar="FILE", help="as rockct profile writes it")
    add("--plugs", type=Path, metavar="TABLE", help="plug densities or porosities to anchor to")
    add("--plug-columns", type=list_of(str), metavar="A[,B]", help="density; or porosity,grain")
    add("--plug-shift", type=float, metavar="DEPTH", help="to add to the plugs' depths (sought)")
    add("--plug-well", metavar="NAME", help="if the plugs' table holds several")
    add("--plug-sheet", metavar="NAME", help="if the plugs' workbook holds several")
    add("--plug-porosity-unit", choices=get_args(PorosityUnit), help="(by heading and values)")
    add("--register", action=BooleanOptionalAction, help="align the two energies (yes)")
    add("--pore-fluid", choices=get_args(PoreFluid), help="what fills the pores (water)")
    add("--fluid-density", type=float, metavar="G_CM3", help="for porosity (1 water, 0 air)")
    add(
        "--rods",
        type=list_of(RodSettings),
        metavar="A,B,C",
        help=f"of {', '.join(BUILT_IN)} (quartz,teflon,water)",
    )
    add("--constants", choices=get_args(ConstantSet), help="published values, for no rods")
    add("--statistic", choices=get_args(Statistic), help="a slice's value (mean)")
    add("--smoothing-mm", type=float, metavar="MM", help="of the rods; 0 is off (25)")

    add = parser.add_argument_group("depth").add_argument
    add("--depth-unit", choices=get_args(DepthUnit), help="(ft)")
    add("--reverse", action=BooleanOptionalAction, help="the base was scanned first")

    add = parser.add_argument_group("regions, found automatically unless given").add_argument
    add(
        "--core",
        type=core_circle,
        action="append",
        metavar="COLUMN,ROW,RADIUS[@SLICE]",
        help="a circle in pixels, from a slice onward; may be repeated",
    )
    add(
        "--exclude",
        type=depth_interval,
        action="append",
        metavar="TOP:BASE",
        help="depths to leave out; may be repeated",
    )
    add("--core-number", type=int, metavar="N", help="of cores side by side, from 1 at the left")
    add("--rim-mm", type=float, metavar="MM", help="rim to leave out (3)")
    add("--min-rock-hu", type=float, metavar="HU", help="what reads less is no rock (150)")
    add("--exclude-voids", action=BooleanOptionalAction, help="leave out fractures and vugs (yes)")

    add = parser.add_argument_group("interpretation").add_argument
    add("--minerals", type=list_of(str), metavar="A,B", help="solve for these two and the fluid")
    add(
        "--cluster",
        action=BooleanOptionalAction,
        help="use the lithotypes that clustering suggests",
    )
    add("--plug-diameter-mm", type=float, metavar="MM", help="(25.4)")
    add("--plug-spacing-mm", type=float, metavar="MM", help="(304.8)")

    add = parser.add_argument_group("names for the report and the files").add_argument
    for name in ("--company", "--project", "--well"):
        add(name)


def add_water_check(commands: Any) -> None:
    parser = add_job(
        commands,
        "water-check",
        _water_check,
        "Check that water reads as 0 HU in every series. Exits with 1 if it does not.",
    )
    add = parser.add_argument
    add("inputs", nargs="*", type=Path, metavar="INPUT", help="DICOM folder or volume file")
    add("--series", type=list_of(int), metavar="N,N", help="series numbers (all)")
    add("--tolerance-hu", type=float, metavar="HU", help="(4)")
    _add_format_options(parser)


def _add_format_options(parser: ArgumentParser) -> Callable[..., Any]:
    """Returns the function that adds an option to their group."""
    add = parser.add_argument_group("for files that do not say: raw data, TIFF").add_argument
    add("--shape", type=list_of(int), metavar="Z,Y,X", help="of a raw file; Z may be 0 for all")
    add("--dtype", help="of a raw file, such as int16 or '>u2' (the smoothest)")
    add("--spacing-mm", type=list_of(float), metavar="Z,Y,X", help="between slices, rows, columns")
    add("--hu-offset", type=float, metavar="HU", help="to add, to make HU (from the air)")
    return add


def core_circle(text: str) -> CoreCircle:
    numbers, _, start = text.partition("@")
    column, row, radius = map(float, numbers.split(","))
    return CoreCircle(column=column, row=row, radius=radius, from_slice=int(start or 0))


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
    if arguments.settings.is_dir() or arguments.settings.suffix.lower() in (
        ".csv",
        ".xlsx",
        ".xls",
    ):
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
