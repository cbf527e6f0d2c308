"""What the user waits for on real Berea sandstone, against commit 7c1979d and against lbmpy.

The earlier commit is taken from git's history, so this needs a checkout. It runs with the same
libraries, and takes turns with today's code. Times are of whole processes unless they say not.

Usage: python benchmarks/permeability.py [PART ...] [--image berea-400.tif]
"""

import argparse
import compileall
import io
import json
import os
import shutil
import subprocess
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import tifffile
from measuring import cost_of, verdict

from rockct.flow.experiment import Experiment, run_experiment
from rockct.flow.grid import make_grid
from rockct.flow.operators import best_arithmetic
from rockct.flow.threads import thread_count
from rockct.pores.clusters import flowing_pores

CHECKOUT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("ROCKCT_SHARED", CHECKOUT.parent / "shared"))
BEREA = SHARED / "data" / "micro-ct" / "berea-400.tif"
EARLIER, TODAY = "7c1979d", "today"
SMALL_SIDE, TILED_SIDE = 100, 700
PEER_STEPS, PEER_EVERY = 3500, 50
SCALING_BYTES, PRODUCT_BYTES = 48, 85
"""The bytes moved for each cell, counting an array once however often a neighbour is read."""
NEAR_ENOUGH = 0.01
"""A solver has arrived once k stays within this share of its own last answer."""


class Bench:
    """Both versions, each as pip would install it, with a cache of its own for numba."""

    def __init__(self, image, work):
        self.image, self.work, self._compiled = image, work, set()
        command = ["git", "-C", CHECKOUT, "archive", f"{EARLIER}:src"]
        archive = subprocess.run(command, capture_output=True, check=False)
        if archive.returncode:
            raise SystemExit(f"Commit {EARLIER} is needed: {archive.stderr.decode()}")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(work / EARLIER, filter="data")
        shutil.copytree(
            CHECKOUT / "src", work / TODAY, ignore=shutil.ignore_patterns("__pycache__")
        )
        compileall.compile_dir(work, quiet=1)

    def rockct(self, version, *arguments):
        folder = self.work / version
        variables = {"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder / "numba-cache"}
        return cost_of("-m", "rockct", *arguments, variables=variables)

    def first_run(self, version):
        shutil.rmtree(self.work / version / "numba-cache", ignore_errors=True)
        self._compiled.add(version)
        return self.permeability(version, SMALL_SIDE)

    def permeability(self, version, side=None, image=None):
        """Along z, with checks and report, once the solver is compiled."""
        if version not in self._compiled:
            self.first_run(version)
        out = self.work / version / "out"
        shutil.rmtree(out, ignore_errors=True)
        options = ["--voxel-um", 5.345, "--pore-value", 0, "--axis", "z", "--out", out]
        if side:
            options += ["--crop", ",".join([f"0:{side}"] * 3)]
        return self.rockct(version, "permeability", image or self.image, *options)

    def summary(self, version):
        """Of the last run."""
        return json.loads((self.work / version / "out" / "summary.json").read_text())

    def pores(self, side=None):
        return tifffile.imread(self.image)[:side, :side, :side] == 0


def quickest(runs, repeats, with_memory=False):
    """Each run's best cost. They take turns, so that all meet the same load."""
    rounds = [{name: run() for name, run in runs.items()} for _ in range(repeats)]
    costs = {name: min((each[name] for each in rounds), key=lambda c: c.seconds) for name in runs}
    for name, cost in costs.items():
        # A child's peak memory is never below this process's own, so small ones say nothing.
        memory = f", {cost.peak_mb:6.0f} MB" if with_memory else ""
        print(f"  {name:28} {cost.seconds:7.2f} s, {cost.cpu_seconds:7.2f} s of processor{memory}")
    return costs


def against_earlier(what, run, repeats, at_most, with_memory=False):
    print(what)
    costs = quickest(
        {version: partial(run, version) for version in (EARLIER, TODAY)}, repeats, with_memory
    )
    ratio = costs[TODAY].seconds / costs[EARLIER].seconds
    verdict(f"  time over {EARLIER}'s", ratio, at_most=at_most)
    return costs[TODAY]


def print_answers(bench):
    for version in (EARLIER, TODAY):
        summary = bench.summary(version)
        print(
            f"  {version:28} k = {summary['k_md']['z']:.1f} mD, formation factor "
            f"{summary['formation_factor']['z']:.3f}, solve_seconds {summary['solve_seconds']:.2f}"
        )


def start_up(bench):
    """--version and --help"""
    for flag in ("--version", "--help"):
        against_earlier(f"rockct {flag}", lambda v, flag=flag: bench.rockct(v, flag), 5, 0.2)


def first_run(bench):
    """100^3, with the solver still to be compiled"""
    against_earlier("The first run after installing, 100^3", bench.first_run, 1, 0.5)
    print_answers(bench)


def small(bench):
    """100^3"""
    run = partial(bench.permeability, side=SMALL_SIDE)
    against_earlier("100^3, one axis, with checks and report", run, 3, 0.5)
    print_answers(bench)


def large(bench):
    """400^3, which takes 4 GB"""
    cost = against_earlier(
        "400^3, one axis, with checks and report", bench.permeability, 3, 0.6, with_memory=True
    )
    verdict("  peak memory, GB", cost.peak_mb / 1e3, at_most=2.3)
    print_answers(bench)


def tiled(bench):
    """700^3, by mirroring, against 400^3; it takes 11 GB"""
    print("Per pore voxel, 700^3 against 400^3")
    berea, path = tifffile.imread(bench.image), bench.work / "tiled.tif"
    mirrored = np.pad(berea, [(0, TILED_SIDE - side) for side in berea.shape], "symmetric")
    # Compressed as the 400^3 image is, so that reading it costs the same.
    with tifffile.TiffFile(bench.image) as original:
        tifffile.imwrite(path, mirrored, compression=original.pages[0].compression)
    times_the_pores = np.count_nonzero(mirrored == 0) / np.count_nonzero(berea == 0)
    del berea, mirrored
    run = partial(bench.permeability, TODAY)
    runs = {"400^3": run, "700^3": partial(run, image=path)}
    whole, larger = quickest(runs, 1, with_memory=True).values()
    for what, ratio in (
        ("time", larger.seconds / whole.seconds),
        ("processor time", larger.cpu_seconds / whole.cpu_seconds),
        ("memory", larger.peak_mb / whole.peak_mb),
    ):
        verdict(f"  {what} per pore, 700^3 over 400^3", ratio / times_the_pores, at_most=1)


def history_of(pores, experiment):
    """Seconds from the bare image, and k, at each iteration."""
    history, start = [], time.perf_counter()
    run_experiment(
        pores, experiment, lambda _, k, __: history.append((time.perf_counter() - start, k))
    )
    return history


def arrival_within_one_percent(name, history):
    """The entry of the history from which k stays within 1 % of the solver's own answer."""
    seconds, k_voxel2 = np.transpose(history)
    arrival = np.flatnonzero(np.abs(k_voxel2 / k_voxel2[-1] - 1) > NEAR_ENOUGH).max(initial=-1) + 1
    print(f"  {name:28} k = {k_voxel2[-1]:.4f} voxel^2, within 1 % after {seconds[arrival]:.2f} s")
    return arrival


def peer(bench):
    """100^3 against lbmpy, which needs a C++ compiler"""
    import lbmpy_peer

    print("Each solver to within 1 % of its own answer, without start-up or compiling, 100^3")
    pores, threads = bench.pores(SMALL_SIDE), thread_count()
    history = lbmpy_peer.lbmpy_history(pores, threads, PEER_STEPS, PEER_EVERY)
    arrival = arrival_within_one_percent("lbmpy", history)
    peer_seconds, _ = history[arrival]
    for solver, target in (("stokes", 30), ("lbm", 8)):
        run_experiment(pores, Experiment(0, solver=solver, most_iterations=2))
        ours = history_of(pores, Experiment(0, solver=solver, tolerance=1e-4))
        seconds, _ = ours[arrival_within_one_percent(solver, ours)]
        verdict(f"  times as fast as lbmpy: {solver}", peer_seconds / seconds, at_least=target)

    print("Whole processes, compiled before: lbmpy to 1 %, and rockct with checks and report")
    out, steps = bench.work / "peer.json", (arrival + 1) * PEER_EVERY
    script = partial(cost_of, lbmpy_peer.__file__, bench.image, SMALL_SIDE, threads, steps, out)
    runs = {"lbmpy": script, "rockct": partial(bench.permeability, TODAY, SMALL_SIDE)}
    theirs, ours = (cost.seconds for cost in quickest(runs, 1).values())
    ((mirror_seconds, _),) = json.loads(out.read_text())
    theirs -= mirror_seconds
    print(f"  lbmpy, less the {mirror_seconds:.1f} s of its mirror image: {theirs:.1f} s")
    print(f"  times as fast as lbmpy: {theirs / ours:.1f}")


def best_seconds(work, repeats):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def threads(bench):
    """the solver alone on 400^3: two threads over one, and the use of the memory's bandwidth"""
    print("The solver alone, 400^3")
    berea, seconds, given = bench.pores(), {}, thread_count()
    run_experiment(berea[:64, :64, :64], Experiment(0))
    for count in (1, 2):
        os.environ["NUMBA_NUM_THREADS"] = str(count)
        seconds[count] = run_experiment(berea, Experiment(0)).seconds
        print(f"  threads: {count} {seconds[count]:25.2f} s")
    os.environ["NUMBA_NUM_THREADS"] = str(given)
    verdict("  two threads over one", seconds[1] / seconds[2], at_least=1.5)

    maths = best_arithmetic()(make_grid(flowing_pores(berea, 0, periodic=False), 0, periodic=False))
    rows = maths.grid.cells + 1
    x, out = (np.ones(4 * rows, np.float32) for _ in range(2))
    streaming = SCALING_BYTES * rows / best_seconds(lambda: maths.add_scaled(out, 0.5, x, 0.5), 5)
    product = (
        PRODUCT_BYTES * rows / best_seconds(lambda: maths.add_stokes_product(out, 0.5, x, 0.5), 5)
    )
    print(f"  the Stokes product moves {product / streaming:.0%} of {streaming / 1e9:.0f} GB/s")


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (start_up, first_run, small, large, tiled, peer, threads)
}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__.splitlines()[0],
        epilog="\n".join(f"{name:10} {part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="of those below (all)")
    parser.add_argument("--image", type=Path, default=BEREA, help="berea-400.tif; 0 is pore")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.parts) - set(PARTS)):
        parser.error(f"there is no part {', '.join(unknown)}; there are {', '.join(PARTS)}")
    if not arguments.image.is_file() and arguments.parts != ["start-up"]:
        parser.error(f"{arguments.image} is not there; give --image")
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(arguments.image, Path(work))
        for name in arguments.parts or PARTS:
            start = time.perf_counter()
            PARTS[name](bench)
            print(f"({name} took {time.perf_counter() - start:.0f} s)\n", flush=True)


if __name__ == "__main__":
    main()
