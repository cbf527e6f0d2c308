"""`rockct drainage`."""

from argparse import BooleanOptionalAction, Namespace
from pathlib import Path
from typing import Any, get_args

from rockct.cli.console import add_job, out_folder, print_result, settings_from
from rockct.cli.pores import IMAGE, add_image_options
from rockct.cli.progress_bar import ProgressBar
from rockct.flow.experiment import Boundary, Solver
from rockct.flow.walls import Walls
from rockct.jobs.drainage.run import run_drainage
from rockct.jobs.drainage.settings import DrainageSettings
from rockct.jobs.drainage.summary import describe_drainage
from rockct.jobs.pores.settings import Axis
from rockct.pores.fluids import PAIRS
from rockct.pores.invasion import Inlet


def add_drainage(commands: Any) -> None:
    parser = add_job(
        commands,
        "drainage",
        _drainage,
        "Find the capillary pressure curve, pore and throat sizes, relative permeability and the "
        f"resistivity index; a grey image is segmented first. {IMAGE} Exits with 1 if a flow has "
        "not converged.",
    )
    add_image_options(parser)
    add = parser.add_argument_group("fluids", "; ".join(map(str, PAIRS.values()))).add_argument
    add("--fluids", choices=PAIRS, metavar="PAIR", help="(the laboratory's, or else air-brine)")
    add("--tension-mn-m", type=float, metavar="SIGMA", help="interfacial tension, as in dyn/cm")
    add("--contact-angle-deg", type=float, metavar="THETA", help="(the pair's, or else 0)")
    add = parser.add_argument_group("invasion").add_argument
    add("--axis", choices=get_args(Axis), help="(the first of z, y and x that a path crosses)")
    add("--inlet", choices=get_args(Inlet), help="a face of the axis, or all six faces (first)")
    add("--maps", action=BooleanOptionalAction, help="write each voxel's filling pressure as NRRD")
    add = parser.add_argument_group("a laboratory's curve").add_argument
    add("--lab-curve", type=Path, metavar="TABLE", help="of saturation and pressure, with its unit")
    add("--lab-fluids", choices=PAIRS, metavar="PAIR", help="(from the table or its name)")
    add("--lab-sheet", metavar="NAME", help="of a spreadsheet that has several")
    add = parser.add_argument_group("flow").add_argument
    add("--flows", action=BooleanOptionalAction, help="solve for kr and resistivity (yes)")
    add("--sw-step", type=float, metavar="SW", help="between solves; 0 solves every row (0.05)")
    add("--boundary", choices=get_args(Boundary), help="the sides (sealed)")
    add("--solver", choices=get_args(Solver), help="lbm is an independent check (stokes)")
    add("--walls", choices=get_args(Walls), help="(staircase)")
    add("--tolerance", type=float, help="relative error of k at which to stop (0.001)")
    add("--max-iterations", type=int, metavar="N")
    add("--memory-gb", type=float, metavar="GB", help="the most to use (what is free)")


def _drainage(arguments: Namespace, progress: ProgressBar) -> int:
    settings = settings_from(arguments, DrainageSettings)
    out = out_folder(arguments, settings)
    summary = run_drainage(settings, out, progress).summary
    print_result(progress, summary["warnings"], describe_drainage(summary), out)
    return 0 if summary["converged"] else 1
