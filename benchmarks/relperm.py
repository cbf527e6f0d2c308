"""A fit of a simulated waterflood at three rates, and the forward run of a published case.

The published case is read from the reference data, which ROCKCT_SHARED points at.
"""

import os
import statistics
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
import tomlkit
from measuring import cost_of, verdict

from rockct.io.tables import write_csv
from rockct.relperm.curves import CurveTable
from rockct.relperm.simulation import simulate

CHECKOUT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("ROCKCT_SHARED", CHECKOUT.parent / "shared"))
FLOOD_NUMBER = 6
TARGET_SECONDS = 30
sys.path.append(str(CHECKOUT / "Testing"))


def write_case(folder):
    """Write a simulated flood at three rates as a case that `rockct relperm` reads."""
    from simulation.random_floods import random_flood

    flood = random_flood(FLOOD_NUMBER, schedule="several rates")
    plug, data = flood.experiment, flood.measurements
    case = {
        "length_mm": plug.length_mm,
        "diameter_mm": 2 * np.sqrt(plug.area_mm2 / np.pi),
        "porosity": plug.porosity.value.mean(),
        "permeability_md": plug.permeability_md,
        "water_cp": plug.water_cp,
        "oil_cp": plug.oil_cp,
        "initial_sw": plug.initial_sw.value[0],
        "stages": [asdict(stage) for stage in plug.stages],
    }
    (folder / "case.toml").write_text(tomlkit.dumps(case))
    write_csv(
        folder / "porosity.csv",
        {"position_mm": plug.porosity.position_mm, "porosity": plug.porosity.value},
    )
    write_csv(
        folder / "pressure.csv", {"minutes": data.dp_kpa.minutes, "dp_kpa": data.dp_kpa.value}
    )
    write_csv(folder / "profiles.csv", asdict(data.profiles))
    print(
        f"{len(plug.stages)} rates, {len(data.dp_kpa.minutes)} pressures and "
        f"{len(data.profiles.sw)} saturations"
    )


def time_the_fit(work):
    """The whole process, with its report. The first run compiles, into an empty cache."""
    write_case(work)
    command = ("-m", "rockct", "relperm", work / "case.toml", "--out", work / "out")
    first, *later = (
        cost_of(*command, variables={"NUMBA_CACHE_DIR": work / "compiled"}) for _ in range(4)
    )
    typical = sorted(later, key=lambda cost: cost.seconds)[len(later) // 2]
    for name, cost in (("first run, which compiles", first), ("median of 3 later runs", typical)):
        print(f"{name}: {cost.cpu_seconds:.1f} CPU-seconds")
        verdict(f"rockct relperm, {name}, s", cost.seconds, at_most=TARGET_SECONDS)


def time_the_forward_run():
    """Time one simulation of a published case, and print how far it is from the published run."""
    from simulation.scores import read_scores_case

    case = read_scores_case(SHARED, 3)
    true = case.curves
    curves = CurveTable.from_points(true.sw, true.krw, true.kro, true.sw, true.pc_kpa)
    found = simulate(case.experiment, curves)
    seconds = []
    for _ in range(9):
        start = time.perf_counter()
        simulate(case.experiment, curves)
        seconds.append(time.perf_counter() - start)
    sw_error, dp_error = case.errors_of(
        np.interp(case.minutes, found.minutes, found.mean_sw),
        np.interp(case.minutes, found.minutes, found.dp_kpa),
    )
    print(f"Forward run of SCORES case 3, median of 9: {1000 * statistics.median(seconds):.1f} ms")
    verdict("Worst error in mean saturation, points", 100 * sw_error, at_most=0.6)
    verdict("Median error in pressure drop, %", 100 * dp_error, at_most=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        time_the_fit(Path(temporary))
    if (SHARED / "data" / "relperm").is_dir():
        time_the_forward_run()
    else:
        print(f"The forward run is not timed: the reference data is not in {SHARED}.")
