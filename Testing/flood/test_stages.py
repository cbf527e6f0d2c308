"""Recovery, pore volumes and fronts through several stages, on profiles whose truth is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rockct import Injection, InputError
from rockct.flood.saturation import Estimate
from rockct.flood.series import Moment, Roles, flood_history

SLICES, PORE_ML = 50, 20.0
POSITIONS_MM = np.arange(SLICES) * 2.0


def swept(injected_ml, before, behind):
    """Behind a sharp front that has taken in this much."""
    filled = np.clip(
        SLICES * injected_ml / (PORE_ML * abs(before - behind)) - np.arange(SLICES), 0, 1
    )
    return before + filled * (behind - before)


def history(timed, injections, pore_ml=PORE_ML, roles=None):
    moments = [
        Moment(at, Estimate(so + np.zeros(SLICES), np.full(SLICES, 0.002)))
        for at, so in timed.items()
    ]
    shares = np.full(SLICES, 1 / SLICES)
    return flood_history(moments, injections, POSITIONS_MM, shares, pore_ml, roles=roles)


def stage(fluid, start, rate=1.0, **more):
    return Injection(fluid=fluid, start_minutes=start, rate_ml_min=rate, **more)


def values(steps, name):
    return np.array([getattr(step, name) for step in steps], dtype=float)


def test_recovery_and_pore_volumes_run_on_through_two_agents():
    steps, _ = history(
        {0: 0.8, 40: 0.4, 80: 0.3},
        [stage("water", 0, name="brine"), stage("water", 40, 0.5, name="polymer")],
    )
    assert_allclose(values(steps, "recovery_percent"), [0, 50, 62.5])
    assert_allclose(values(steps, "stage_recovery_percent"), [0, 50, 25])
    assert_allclose(values(steps, "pore_volumes"), [0, 2, 3])
    assert_allclose(values(steps, "stage_pore_volumes"), [0, 2, 1])
    assert [step.stage for step in steps] == [1, 1, 2]


def test_only_the_first_dead_volume_is_kept_out_of_the_plug():
    injections = [stage("water", at, dead_volume_ml=4.0, name=str(at)) for at in (0, 44)]
    steps, _ = history({0: 0.8, 44: 0.4, 64: 0.3}, injections)
    assert_allclose(values(steps, "pore_volumes"), [0, 2, 3])
    assert_allclose(values(steps, "injected_ml"), [0, 40, 16])


@pytest.mark.parametrize("drainage_rate", [1.0, None])
def test_a_drainage_puts_the_oil_in_place_and_counts_by_itself(drainage_rate):
    steps, _ = history(
        {0: 0.0, 60: 0.8, 100: 0.4, 120: 0.3},
        [stage("oil", 0, drainage_rate), stage("water", 60), stage("water", 100, name="polymer")],
    )
    assert_allclose(values(steps, "recovery_percent"), [np.nan, np.nan, 50, 62.5])
    assert_allclose(values(steps, "pore_volumes")[2:], [2, 3])
    assert steps[-1].total_pore_volumes == (6 if drainage_rate else None)


def test_oil_injected_again_starts_a_new_recovery():
    steps, _ = history(
        {0: 0.8, 40: 0.4, 80: 0.6, 120: 0.15},
        [stage("water", 0), stage("oil", 40), stage("water", 80)],
    )
    assert_allclose(values(steps, "recovery_percent"), [0, 50, np.nan, 75])


def test_a_drainage_without_scans_is_not_measured_from_the_scan_before_it():
    steps, _ = history({0: 0.0, 61: 0.8, 100: 0.4}, [stage("oil", 0), stage("water", 60)])
    assert steps[-1].recovery_percent == pytest.approx(50)


def test_a_stage_without_scans_still_counts_its_volume():
    injections = [stage("water", at, name=str(at)) for at in (0, 40, 60)]
    steps, stages = history({0: 0.8, 40: 0.4, 100: 0.2}, injections)
    assert (steps[-1].recovery_percent, steps[-1].pore_volumes) == pytest.approx((75, 5))
    assert stages[1].scans == []


def test_gas_and_water_alternate_in_a_plug_without_oil():
    injections = [stage(fluid, 20 * n) for n, fluid in enumerate(["gas", "water"] * 2)]
    timed = {0: 0.0, 20: 0.5, 40: 0.25, 60: 0.6, 80: 0.36}
    steps, _ = history(timed, injections, roles=Roles(gas_is_oil=True))
    assert_allclose(values(steps, "pore_volumes"), range(5))
    assert_allclose(values(steps, "recovery_percent"), [np.nan, np.nan, 50, np.nan, 40])


def test_a_front_is_followed_through_a_pause_and_a_rise_in_rate():
    injections = [stage("water", 0, 0.2), stage("water", 20, 0.0), stage("water", 30, 1.0)]
    volumes_ml = {0: 0, 10: 2, 20: 4, 28: 4, 32: 6, 34: 8, 50: 24}
    steps, stages = history({at: swept(ml, 0.8, 0.3) for at, ml in volumes_ml.items()}, injections)
    assert_allclose(values(steps, "front_mm")[1:-1], [19, 39, 39, 59, 79], atol=0.5)
    assert_allclose(values(steps, "balance_percent")[1:-1], 0, atol=1e-6)
    assert [each.name for each in stages] == ["water at 0.2 ml/min", "pause", "water at 1 ml/min"]
    assert [each.has_broken_through for each in stages] == [False, False, True]
    assert stages[-1].breakthrough_minutes == pytest.approx(36, abs=0.2)
    assert stages[-1].breakthrough_pore_volumes == pytest.approx(0.5, abs=0.01)


def test_a_rise_in_rate_after_breakthrough_has_no_front_and_a_new_agent_no_balance():
    timed = {0: 0.8, 40: 0.4, 42: swept(1, 0.4, 0.3)}
    bumped, _ = history(timed, [stage("water", 0), stage("water", 40, 3.0)])
    polymer, _ = history(timed, [stage("water", 0), stage("water", 40, name="polymer")])
    assert bumped[-1].front_mm is None
    assert polymer[-1].front_mm == pytest.approx(49, abs=0.5)
    assert polymer[-1].balance_percent is None


def test_co_injection_goes_the_way_that_its_water_fraction_steps():
    fractions = (0.0, 0.2, 0.6, 1.0, 0.5)
    injections = [stage("oil", 100 * n, water_fraction=each) for n, each in enumerate(fractions)]
    # Until its front arrives, a step from 0 to 0.2 leaves a fifth of what is pumped in the plug.
    timed = {100: 0.8, 115: swept(3, 0.8, 0.5), 200: 0.5, 300: 0.4, 400: 0.2, 500: 0.45}
    steps, stages = history(timed, injections)
    assert [each.sign for each in stages] == [1, -1, -1, -1, 1]
    assert [each.name for each in stages][:2] == ["0 % water", "20 % water"]
    assert steps[1].balance_percent == pytest.approx(0, abs=1e-6)
    assert_allclose(values(steps, "recovery_percent")[2:], [37.5, 50, 75, np.nan])


def test_recovery_and_the_front_need_no_pore_volume():
    steps, _ = history({0: 0.8, 5: swept(5, 0.8, 0.3), 40: 0.3}, [stage("water", 0)], pore_ml=None)
    assert steps[-1].recovery_percent == pytest.approx(62.5)
    assert steps[1].front_mm == pytest.approx(49, abs=0.5)
    assert (steps[-1].oil_ml, steps[-1].pore_volumes, steps[1].balance) == (None, None, None)


def test_a_water_fraction_in_percent_is_refused():
    with pytest.raises(InputError, match="from 0 to 1, not 50"):
        stage("water", 0, water_fraction=50)
