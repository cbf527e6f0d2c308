"""`rockct segment` and `rockct permeability`."""

from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import (
    add_job,
    add_scheduler,
    list_of,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.progress_bar import ProgressBar
from rockct.flow.experiment import Boundary, Solver
from rockct.flow.tensor import PATENT_NOTICE
from rockct.flow.walls import Walls
from rockct.jobs.pores.permeability_summary import describe_permeability
from rockct.jobs.pores.run import run_permeability
from rockct.jobs.pores.segment import describe_pores, run_segment
from rockct.jobs.pores.settings import (
    Axis,
    PermeabilitySettings,
    Sample,
    SegmentSettings,
    TensorRoute,
)
from rockct.pores.filters import Filter

IMAGE = (
    "IMAGE is a TIFF stack, a folder of slices, NRRD, MetaImage, NIfTI, DICOM, .npy or raw data."
)


def add_segment(commands: Any) -> None:
    add_image_options(
        add_job(commands, "segment", _segment, f"Find the pore space of a micro-CT image. {IMAGE}")
    )


def add_permeability(commands: Any) -> None:
    parser = add_job(
        commands,
        "permeability",
        _permeability,
        f"Solve for flow through the pores; a grey image is segmented first. {IMAGE} "
        "Exits with 1 if a flow has not converged.",
    )
    add_image_options(parser)
    add_scheduler(parser)
    add = parser.add_argument_group("flow").add_argument
    add("--axis", choices=get_args(Axis), help="one axis only (the whole tensor)")
    add("--tensor", choices=get_args(TensorRoute), help=f"(averaged). subsamples: {PATENT_NOTICE}")
    add("--boundary", choices=get_args(Boundary), help="the sides (sealed)")
    add("--solver", choices=get_args(Solver), help="lbm is an independent check (stokes)")
    add("--walls", choices=get_args(Walls), help="smooth is nearer the truth in rock (staircase)")
    add("--tolerance", type=float, help="relative error of k at which to stop (0.001)")
    add("--max-iterations", type=int, metavar="N")
    add("--checks", action=BooleanOptionalAction, help="of sample size, and k's range (yes)")
    add("--fields", action=BooleanOptionalAction, help="write pressure and velocity as NRRD")
    add("--memory-gb", type=float, metavar="GB", help="the most to use (what is free)")


def add_image_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("image", nargs="?", type=Path, metavar="IMAGE", default=None)
    add("--voxel-um", type=float, metavar="UM", help="voxel size (from the file, if it has one)")
    add("--crop", metavar="Z0:Z1,Y0:Y1,X0:X1", help="from 0; the ends are not included")
    add("--shape", type=list_of(int), metavar="Z,Y,X", help="of a raw file")
    add("--dtype", help="of a raw file, such as uint16 (from its size)")
    add("--sample", choices=get_args(Sample), help="auto leaves out what is not rock (auto)")
    add("--pore-value", type=float, metavar="VALUE", help="in a segmented image (the rarer one)")
    add = parser.add_argument_group("grey images").add_argument
    add(
        "--thresholds",
        type=list_of(float),
        nargs="+",
        action=_Joined,
        metavar="LOW,HIGH",
        help="(automatic)",
    )
    add("--filter", choices=get_args(Filter), help="auto is chosen from the noise (auto)")
    add("--bright-pores", action=BooleanOptionalAction, help="the pores are the brighter phase")
    add("--by-slice", action=BooleanOptionalAction, help="filter and grow in 2D")


class _Joined(Action):
    """Takes `60,90` and `60 90` alike."""

    def __call__(self, parser: Any, namespace: Namespace, values: Any, option: Any = None) -> None:
        setattr(namespace, self.dest, sum(values, ()))


def _segment(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, SegmentSettings)
    out = out_folder(arguments, settings)
    summary = run_segment(settings, out, progress).summary
    print_result(progress, summary["warnings"], describe_pores(summary), out)
    return 0


def _permeability(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, PermeabilitySettings)
    out = out_folder(arguments, settings)
    summary = run_permeability(settings, out, progress, scheduler=arguments.scheduler).summary
    print_result(progress, summary["warnings"], describe_permeability(summary), out)
    return 0 if summary["converged"] else 1
