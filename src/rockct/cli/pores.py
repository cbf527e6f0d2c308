"""`rockct segment` and `rockct permeability`."""

from argparse import Namespace

from rockct.cli.console import (
    Commands,
    add_job,
    add_scheduler,
    out_folder,
    print_result,
    settings_from,
)
from rockct.cli.options import add_settings
from rockct.cli.progress_bar import ProgressBar
from rockct.jobs.pores.permeability_summary import describe_permeability
from rockct.jobs.pores.run import run_permeability
from rockct.jobs.pores.segment import describe_pores, run_segment
from rockct.jobs.pores.settings import PermeabilitySettings, SegmentSettings

IMAGE = (
    "IMAGE is a TIFF stack, a folder of slices, NRRD, MetaImage, NIfTI, DICOM, .npy or raw data."
)


def add_segment(commands: Commands) -> None:
    """Add the command `segment`."""
    parser = add_job(
        commands, "segment", _segment, f"Find the pore space of a micro-CT image. {IMAGE}"
    )
    add_settings(parser, SegmentSettings)


def add_permeability(commands: Commands) -> None:
    """Add the command `permeability`."""
    parser = add_job(
        commands,
        "permeability",
        _permeability,
        f"Solve for flow through the pores; a grey image is segmented first. {IMAGE} "
        "Exits with 1 if a flow has not converged.",
    )
    add_settings(parser, PermeabilitySettings)
    add_scheduler(parser)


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
