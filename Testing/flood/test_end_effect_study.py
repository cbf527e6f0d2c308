"""End effects in floods from the independent two-phase simulator, with and without capillarity."""

from dataclasses import replace

import numpy as np
import pytest
from simulation.random_floods import random_flood
from simulation.two_phase import simulate_flood

from rockct import Injection
from rockct.flood.end_effect import find_end_effect, front_has_gone
from rockct.flood.saturation import Estimate
from rockct.flood.series import Moment, flood_history

FLOODS = range(40, 100)
"""The thresholds were chosen on the floods numbered below these."""
SLICES, NOISE = 50, 0.005
PORE_VOLUMES = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 2, 5])
PC_FACTORS = (1, 3, 10, 10, 30)
"""The random floods are run fast enough to have little end effect, so most get more capillarity."""
EVEN = np.full(SLICES, 1 / SLICES)


def flags(number, pc_factor):
    """The true mean at the end, and what is found if the flood is stopped at each of its scans."""
    flood = random_flood(number, schedule="one rate")
    plug, pump = flood.experiment, flood.experiment.stages[0]
    pore_ml = plug.length_mm * plug.area_mm2 * plug.porosity.value.mean() / 1000
    minutes = PORE_VOLUMES * pore_ml / pump.rate_ml_min
    plug = replace(plug, stages=(replace(pump, end_minutes=minutes[-1]),), buoyancy_kpa_m=0.0)
    curves = replace(flood.truth, pc_kpa=flood.truth.pc_kpa * pc_factor)
    run = simulate_flood(plug, curves, minutes, cells=100)
    edges_mm = np.linspace(0, plug.length_mm, SLICES + 1)
    held = np.cumsum(np.pad((1 - run.sw) * np.diff(run.edges_mm), [(0, 0), (1, 0)]), axis=1)
    true = np.diff([np.interp(edges_mm, run.edges_mm, each) for each in held]) / edges_mm[1]
    so = np.random.default_rng(number).normal(true, NOISE)
    moments = [
        Moment(at, Estimate(each, np.full(SLICES, NOISE)))
        for at, each in zip(minutes, so, strict=True)
    ]
    fluid = "water" if pump.water_fraction else "oil"
    injections, found = [Injection(fluid=fluid, rate_ml_min=pump.rate_ml_min)], []
    for last in range(1, len(moments)):
        steps, stages = flood_history(moments[: last + 1], injections, edges_mm[:-1], EVEN, pore_ml)
        effect = find_end_effect(edges_mm[:-1], so[last], EVEN, -stages[0].sign, steps[0].mean_so)
        found.append(effect if front_has_gone(stages, steps, pore_ml) else None)
    return true[-1].mean(), stages[0].sign, found


@pytest.mark.study
def test_end_effects_are_flagged_where_capillarity_biases_the_mean():
    false, biased, plateau_errors = 0, [], []
    for number in FLOODS:
        viscous_so, _, spurious = flags(number, 1e-6)
        mean_so, sign, found = flags(number, PC_FACTORS[number % len(PC_FACTORS)])
        false += sum(each is not None for each in spurious)
        if (bias := sign * (viscous_so - mean_so)) > 0.02:
            biased.append(found[-1] is not None)
            if found[-1] and found[-1].plateau_so is not None:
                plateau_errors.append((abs(found[-1].plateau_so - viscous_so), bias))
    plateau, mean = np.transpose(plateau_errors)
    print(
        f"{false} flags in {len(FLOODS) * (len(PORE_VOLUMES) - 1)} profiles without capillarity; "
        f"{sum(biased)} of {len(biased)} biased floods flagged; {len(plateau)} plateaus off by "
        f"{np.median(plateau):.3f} (worst {plateau.max():.3f}), their means by "
        f"{np.median(mean):.3f} (worst {mean.max():.3f})"
    )
    assert false == 0
    # Where capillarity levels the whole plug, no single profile shows it.
    assert np.mean(biased) >= 0.8
    assert (plateau < mean).all()
