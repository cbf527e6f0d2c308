"""Both solvers against lbmpy on real Berea sandstone, then the whole 400^3 image.

Takes the path of berea-400.tif (0 is pore), and about six minutes. Compiling is never timed.
"""

import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
import tifffile
from lbmpy_peer import lbmpy_history
from measuring import cost_of, verdict

from rockct.flow import kernels
from rockct.flow.experiment import Experiment, run_experiment
from rockct.flow.grid import make_grid
from rockct.flow.multigrid import Threaded
from rockct.pores.clusters import flowing_pores

BEREA = Path(__file__).parents[2] / "shared" / "data" / "micro-ct" / "berea-400.tif"
PEER_STEPS = 3500


def history_of(pores, experiment):
    """Seconds from the bare image, and k, at each iteration."""
    history, start = [], time.perf_counter()
    run_experiment(
        pores, experiment, lambda _, k, __: history.append((time.perf_counter() - start, k))
    )
    return history


def seconds_to_one_percent(name, history):
    seconds, k_voxel2 = np.transpose(history)
    arrival = np.flatnonzero(np.abs(k_voxel2 / k_voxel2[-1] - 1) > 0.01).max(initial=-1) + 1
    print(f"{name:20} k = {k_voxel2[-1]:.4f} voxel^2, within 1 % after {seconds[arrival]:.2f} s")
    return seconds[arrival]


def best_seconds(work, repeats):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def against_the_peer(pores):
    for solver in ("stokes", "lbm"):
        run_experiment(pores, Experiment(0, solver=solver, most_iterations=2))
    peer = seconds_to_one_percent(
        "lbmpy", lbmpy_history(pores, numba.get_num_threads(), PEER_STEPS)
    )
    for solver, target in (("stokes", 30), ("lbm", 8)):
        ours = seconds_to_one_percent(
            solver, history_of(pores, Experiment(0, solver=solver, tolerance=1e-4))
        )
        verdict(f"Times faster than lbmpy: {solver}", peer / ours, at_least=target)


def scaling(berea):
    seconds = {}
    for name, pores, threads in (
        ("128", berea[:128, :128, :128], 2),
        ("400", berea, 2),
        ("alone", berea, 1),
    ):
        numba.set_num_threads(threads)
        seconds[name] = best_seconds(lambda pores=pores: run_experiment(pores, Experiment(0)), 2)
        print(f"{pores.shape}, {threads} threads: {seconds[name]:.1f} s")
    numba.set_num_threads(2)
    per_pore = seconds["400"] / berea.sum() / (seconds["128"] / berea[:128, :128, :128].sum())
    verdict("Time per pore voxel, 400^3 over 128^3", per_pore, at_most=2)
    verdict("Two threads over one", seconds["alone"] / seconds["400"], at_least=1.5)


def bandwidth(berea):
    """Counting each array once, however often a neighbour is read."""
    maths = Threaded(make_grid(flowing_pores(berea, 0, periodic=False), 0, periodic=False))
    cells = maths.grid.cells + 1
    x, b, out = (np.ones(4 * cells, np.float32) for _ in range(3))
    ends, drag, faces = maths.grid.neighbours.ravel(), maths.grid.drag.ravel(), slice(3 * cells)
    works = {
        "streaming": (64, lambda: kernels.combine(out, 0.5, x, 0.25, b, 0.25)),
        "Stokes product": (24 + 12 + 1 + 32, lambda: maths.stokes_product(x, out)),
        "smoothing": (
            24 + 48,
            lambda: kernels.sweep(
                None, ends, None, drag, (0, 1, 2), b[faces], x[faces], out[faces], True
            ),
        ),
    }
    rates = {
        name: size * cells / best_seconds(work, 5) / 1e9 for name, (size, work) in works.items()
    }
    for name, rate in rates.items():
        print(f"{name:20} {rate:5.1f} GB/s, {rate / rates['streaming']:.0%} of streaming")


def main(path):
    with tempfile.TemporaryDirectory() as out:
        options = ("--voxel-um", 5.345, "--pore-value", 0, "--axis", "z", "--out", out)
        cost_of("-m", "rockct", "permeability", path, *options, "--crop", "0:64,0:64,0:64")
        cost = cost_of("-m", "rockct", "permeability", path, *options)
    print(f"rockct permeability, 400^3, one axis, with checks and report: {cost.seconds:.0f} s")
    verdict("Peak memory, GB", cost.peak_mb / 1e3, at_most=4)
    berea = tifffile.imread(path) == 0
    against_the_peer(berea[:100, :100, :100])
    scaling(berea)
    bandwidth(berea)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else BEREA)
