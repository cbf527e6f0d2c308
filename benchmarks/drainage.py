"""The capillary curve of Berea sandstone against PoreSpy's `porosimetry`: saturations and time.

Both run in this process on one thread, from the image in memory to the saturations, and PoreSpy is
compiled beforehand. It rounds distances down to whole voxels, so the saturations are compared at
whole radii.

Usage: python benchmarks/drainage.py [SIDE]
"""

import os
import sys
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["NUMBA_NUM_THREADS"] = "1"

import numpy as np
import porespy
import tifffile
from measuring import verdict

from rockct.pores.invasion import inlet_faces, invade

SHARED = Path(os.environ.get("ROCKCT_SHARED", Path(__file__).parents[2] / "shared"))
BEREA = SHARED / "data" / "micro-ct" / "berea-400.tif"


def timed(work, repeats=2):
    """The result, and the least processor time."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def porosimetry(pores, faces, sizes=None):
    inlets = np.zeros_like(pores)
    for axis, layer in faces:
        np.moveaxis(inlets, axis, 0)[layer] = True
    return porespy.filters.porosimetry(pores, inlets=inlets, sizes=sizes)[pores]


def compare(pores, inlet):
    """Drain the pores from this inlet with both programs, and print their times and differences."""
    faces = inlet_faces(0, inlet)
    ours, seconds = timed(lambda: invade(pores, faces))
    reached, by_default = timed(lambda: porosimetry(pores, faces))
    whole = np.unique(reached[reached > 0])
    _, at_least = timed(lambda: porosimetry(pores, faces, whole))
    sw = [ours.sw[ours.radii >= radius][-1] for radius in whole]
    apart = np.abs(np.subtract([np.mean(reached < radius) for radius in whole], sw))
    print(f"Inlet {inlet}: RockCT {seconds:.3f} s for {len(ours.radii)} radii")
    print(f"PoreSpy {by_default:.2f} s by default, {at_least:.2f} s given its {len(whole)} radii")
    print(f"Difference in saturation: median {np.median(apart):.4f}, worst {apart.max():.4f}")
    verdict("worst difference in saturation", apart.max(), at_most=0.03)
    verdict("times as fast as PoreSpy by default", by_default / seconds, at_least=5)
    print(f"{'times as fast as PoreSpy given its radii':52} {at_least / seconds:8.2f}")


def main():
    if not BEREA.exists():
        raise SystemExit(f"{BEREA} is missing. Set ROCKCT_SHARED to the reference data.")
    side = int(sys.argv[1]) if sys.argv[1:] else 100
    pores = tifffile.imread(BEREA)[:side, :side, :side] == 0
    porespy.settings.ncores, porespy.settings.tqdm["disable"] = 1, True
    porosimetry(pores[:30, :30, :30], inlet_faces(0, "all"))
    print(f"Berea, {side}^3 voxels; PoreSpy {porespy.__version__}")
    for inlet in ("first", "all"):
        compare(pores, inlet)


if __name__ == "__main__":
    main()
