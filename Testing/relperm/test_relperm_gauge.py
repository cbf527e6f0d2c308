"""What the readings of a gauge at rest say about its zero and its clock."""

from dataclasses import replace

import numpy as np
import pytest
from support import waterflood as truth

from rockct import RelpermSettings, read_settings
from rockct.jobs.relperm.analysis import prepare_case

USUAL_KPA = np.median(truth.DP_KPA)


def account_of(folder, before_kpa, *, late_minutes=0, **changes):
    """What is said about a sound flood whose log has five more readings at its start."""
    case_file = truth.write_case(folder / "flood")
    minutes = np.r_[np.arange(-4.5, 0), truth.LOG_MINUTES] + late_minutes
    dp_kpa = np.r_[before_kpa + 0.01 * np.array([1, -1, 0, 1, -1]), truth.DP_KPA]
    truth.write_table(case_file.with_name("pressure.csv"), "minutes,dp_kpa", minutes, dp_kpa)
    settings = replace(read_settings(RelpermSettings, case_file), **changes)
    _, _, account = prepare_case(settings)
    return account


def warnings_of(folder, before_kpa, **changes):
    return " ".join(account_of(folder, before_kpa, **changes).all_warnings())


@pytest.mark.parametrize("zero_kpa", [0.1 * USUAL_KPA, -0.1 * USUAL_KPA, -0.4 * USUAL_KPA])
def test_a_gauge_that_was_not_zeroed_is_named(tmp_path, zero_kpa):
    assert f"reads {zero_kpa:.3g} kPa before the flood" in warnings_of(tmp_path, zero_kpa)


def test_a_stated_error_covers_the_zero(tmp_path):
    assert warnings_of(tmp_path, 0.1 * USUAL_KPA, pressure_offset_error_kpa=0.2 * USUAL_KPA) == ""


@pytest.mark.parametrize("before_kpa", [0.0, 0.05, truth.DP_KPA[0]])
def test_a_zeroed_gauge_or_oil_that_already_flows_is_no_fault(tmp_path, before_kpa):
    assert warnings_of(tmp_path, before_kpa) == ""


@pytest.mark.parametrize(
    ("before_kpa", "late_minutes", "is_checked"),
    [(0.0, 0, True), (truth.DP_KPA[0], 0, False), (truth.DP_KPA[0], 5, False)],
    ids=["at rest", "already flowing", "no reading before the flood"],
)
def test_a_zero_that_cannot_be_checked_is_noted(tmp_path, before_kpa, late_minutes, is_checked):
    notes = " ".join(account_of(tmp_path, before_kpa, late_minutes=late_minutes).notes)
    assert ("taken to be right within 0.1 kPa" in notes) != is_checked


def test_a_log_that_began_before_the_pump_is_named(tmp_path):
    assert "near 0 until minute 4.5" in warnings_of(tmp_path, 0.0, late_minutes=5)


def test_a_log_that_was_put_on_the_floods_clock_is_no_fault(tmp_path):
    assert warnings_of(tmp_path, 0.0, late_minutes=5, pressure_start_minutes=-5) == ""
