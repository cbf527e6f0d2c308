"""`rockct thin-section`, `rockct well-log` and `rockct compare`."""

from argparse import BooleanOptionalAction, Namespace
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import (
    add_job,
    depth_interval,
    list_of,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.porosity.curve_kinds import KINDS
from rockct.jobs.porosity.photograph_samples import GroupBy
from rockct.jobs.porosity.thin_section import describe_thin_sections, run_thin_section
from rockct.jobs.porosity.thin_section_settings import DyeChoice, ThinSectionSettings
from rockct.jobs.porosity.well_log import WellLogSettings, describe_well_log, run_well_log
from rockct.units import DepthUnit


def add_thin_section(commands: Any) -> None:
    add = add_job(
        commands,
        "thin-section",
        _thin_section,
        "Measure porosity from photographs of thin sections.",
    ).add_argument
    add("inputs", nargs="*", type=Path, metavar="IMAGE_OR_FOLDER")
    add("--dye", choices=get_args(DyeChoice), help="(auto)")
    add("--threshold", type=float, help="on the dye's signal, from 0 to 1 (automatic)")
    add("--pixel-um", type=float, metavar="UM", help="pixel size (by the objective's calibration)")
    add("--objective", metavar="NAME", help="a calibration in the settings (from the file name)")
    add("--frame", type=list_of(int), metavar="LEFT,TOP,RIGHT,BOTTOM", help="in pixels")
    add(
        "--exclusion",
        type=Path,
        metavar="FILE",
        help="a picture that is white where not to measure",
    )
    add("--pore-mask", type=Path, metavar="FILE", help="an edited mask, to measure as it is")
    add("--speck-px", type=int, metavar="N", help="remove pores and holes of up to N pixels (0)")
    add("--bubbles", action=BooleanOptionalAction, help="remove round pores and fill round holes")
    add(
        "--keep-margins", action=BooleanOptionalAction, help="measure the slide around the rock too"
    )
    add("--keep-crossed", action=BooleanOptionalAction, help="measure what seems crossed polars")
    add("--group-by", choices=get_args(GroupBy), help="what makes a sample (auto)")


def add_well_log(commands: Any) -> None:
    add = add_job(
        commands, "well-log", _well_log, "Compute shale volume and porosity from a wireline log."
    ).add_argument
    add("file", nargs="?", type=Path, metavar="FILE", default=None, help="LAS, DLIS or a table")
    add("--well", metavar="NAME", help="in a file of several wells")
    add("--sheet", metavar="NAME", help="a sheet, a frame of DLIS, or a data section of LAS 3.0")
    add("--matrix-density", type=float, metavar="G_CM3", help="(2.65)")
    add("--fluid-density", type=float, metavar="G_CM3", help="(1.0)")
    add("--gr-clean", type=float, metavar="API", help="after correction (5th percentile)")
    add("--gr-shale", type=float, metavar="API", help="after correction (95th percentile)")
    add("--gr-factor", type=float, help="multiplies GR (1)")
    add("--gr-chart", type=Path, metavar="FILE", help="hole size in inches, mud weight, factor")
    add("--mud-weight", type=float, help="in the chart's unit")
    add("--hole-inches", type=float, help="instead of the caliper")
    add("--gas", type=depth_interval, action="append", metavar="TOP:BASE", help="may be repeated")
    add("--net-vsh", type=float, help="net sand has less shale than this (0.25)")
    add("--bit-inches", type=float, help="bit size (from the file, or else from the caliper)")
    add("--washout-inches", type=float, help="bad hole is this much wider than the bit (1.5)")
    add("--depth-unit", choices=get_args(DepthUnit), help="of the results, and of a file with none")
    for kind in ("gr", "rhob", "nphi", "caliper"):
        add(
            f"--{kind}-curve",
            metavar="NAME",
            help=f"({', '.join(KINDS[kind].names[:3])} and the like)",
        )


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
