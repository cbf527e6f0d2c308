"""Floods side by side: the arithmetic by hand, old results, and floods of known saturations."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support.flood_results import write_old_flood

from rockct import (
    FloodSettings,
    Fluids,
    Injection,
    InputError,
    ReferenceScans,
    TimedScan,
    run_flood,
)
from rockct.flood.schedule import stage_names
from rockct.flood.side_by_side import (
    AgentStage,
    FloodOutcome,
    Quantity,
    RecoveryPoint,
    agent_of,
    differences,
)
from rockct.flood.synthetic import SyntheticFlood
from rockct.jobs.flood_comparison.displacement import last_displacement
from rockct.jobs.flood_comparison.reading import read_floods
from rockct.jobs.flood_comparison.settings import CompareFloodsSettings
from rockct.jobs.flood_comparison.summary import describe_flood_comparison, summarise_comparison
from rockct.jobs.scan_files import save_scan
from rockct.progress import no_progress
from rockct.report.flood_comparison import write_flood_comparison_report

PLUG = SyntheticFlood(slices=20)
FIRST_RELEASE = Path(__file__).parent / "two-agents-format-1"


def outcome(recoveries, error=1.0, **changes):
    """`recoveries` are by pore volumes."""
    points = tuple(
        RecoveryPoint(
            minutes=at, pore_volumes=at, recovery_percent=y, recovery_percent_error=error, stage=1
        )
        for at, y in recoveries.items()
    )
    flood = FloodOutcome(
        name="a",
        displaced_fluid="oil",
        porosity=Quantity(0.2, 0.003),
        initial_oil=Quantity(0.8, 0.01),
        residual_oil=Quantity(),
        plateau_residual_oil=None,
        breakthrough_pore_volumes=None,
        points=points,
        stages=(),
    )
    return replace(flood, **changes)


def by_quantity(first, second):
    return {each.quantity: each for each in differences(first, second)}


def read(*inputs, **settings):
    return read_floods(CompareFloodsSettings(inputs=inputs, **settings), no_progress)


@pytest.mark.parametrize(
    ("recovery", "error", "verdict"),
    [
        (54.9, 4, "within errors"),
        (55.1, 4, "differs"),
        (44.9, 4, "differs"),
        (90, None, "errors unknown"),
    ],
)
def test_a_difference_is_judged_against_both_errors(recovery, error, verdict):
    found = by_quantity(outcome({2: 50}, 3), outcome({2: recovery}, error))["recovery_percent"]
    assert found.value == pytest.approx(recovery - 50)
    assert found.verdict == verdict


def test_a_flood_that_only_ran_longer_is_no_better_at_equal_volume():
    found = by_quantity(outcome({1: 40, 2: 50}), outcome({1: 40, 3: 54, 9: 65}))
    assert found["recovery_percent"].verdict == "differs"
    equal = found["recovery_percent_at_equal_volume"]
    # The line between two scans gives 47, and the truth may be anywhere from 40 to 54.
    assert (equal.at_pore_volumes, equal.value) == pytest.approx((2, -3))
    assert equal.error == pytest.approx(np.hypot(1, 1 + 7))
    assert equal.verdict == "within errors"


def test_recovery_just_before_a_scan_is_nearly_that_of_the_scan():
    # In 0.008 pore volumes, at most 1 % of the 0.8 in place can come out.
    found = outcome({1: 40, 2: 60}).recovery_at(1.992)
    assert (found.value, found.error) == pytest.approx((59.84, 1 + 0.84))


def test_the_agent_is_found_in_the_names_that_stages_are_given():
    rates = {"brine": (0.5, 2), "CO2": (1, 1)}
    stages = [Injection(fluid="water", name=n, rate_ml_min=r) for n in rates for r in rates[n]]
    names = stage_names(stages)
    assert [agent_of(name, names) for name in names] == ["brine", "brine", "CO2", "CO2"]


@pytest.mark.parametrize(("at", "error"), [(0.35, 0.15), (0.5, 0.2), (0.1, 0.2)])
def test_breakthrough_is_known_to_within_the_scans_around_it(at, error):
    flood = outcome({0.3: 30, 0.5: 45, 2: 50}, breakthrough_pore_volumes=at)
    assert flood.breakthrough.error == pytest.approx(error)


def test_the_repeated_stages_of_an_agent_are_added_up():
    def flood(won):
        stages = tuple(
            AgentStage(
                number=number,
                name=name,
                agent=agent_of(name, list(won)),
                pore_volumes=1,
                oil_won_ml=None,
                extra_recovery_percent=Quantity(won[name], 1.5),
            )
            for number, name in enumerate(won, start=1)
        )
        return outcome({1: 50}, stages=stages)

    alternating = flood({"CO2 1": 10, "brine": 3, "CO2 2": 4, "polymer 500": 2})
    found = differences(alternating, flood({"co2 at 1 ml/min": 20, "polymer 900": 5}))
    (won,) = (each for each in found if each.agent)
    assert (won.agent, won.value) == ("CO2", 6)
    assert won.error == pytest.approx(np.hypot(3, 1.5))


def test_a_small_error_is_not_shown_as_none(tmp_path):
    floods = [outcome({1: 50}, 0.01, name=name, porosity=Quantity(0.2, 1e-6)) for name in "ab"]
    summary = summarise_comparison(floods, [], [])
    first, *_ = describe_flood_comparison(summary)
    assert "porosity 0.200 +/- 0.001, recovery 50.0 +/- 0.1 %" in first
    write_flood_comparison_report(tmp_path, summary, floods)
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "<td>0.2000&nbsp;±&nbsp;0.0001</td>" in report
    assert "<td>+0.0&nbsp;±&nbsp;0.1</td>" in report


def test_gas_is_not_compared_with_oil():
    assert list(by_quantity(outcome({1: 50}), outcome({1: 60}, displaced_fluid="gas"))) == [
        "porosity"
    ]


def test_the_recovery_of_an_earlier_release_is_counted_through_its_stages(tmp_path):
    two_agents = write_old_flood(tmp_path / "two", [0.8, 0.4, 0.3])
    fluids = ["oil", "water", "oil", "water"]
    refilled = write_old_flood(tmp_path / "refilled", [0, 0.8, 0.4, 0.7, 0.35], fluids=fluids)
    found = read(two_agents, refilled / "summary.json")
    first, second = found.floods
    assert [flood.name for flood in found.floods] == ["two", "refilled"]
    assert [p.recovery_percent for p in first.points] == pytest.approx([0, 25, 50, 56.25, 62.5])
    assert [p.pore_volumes for p in first.points] == pytest.approx([0, 0.5, 2, 2.5, 4])
    assert [s.extra_recovery_percent.value for s in first.stages] == pytest.approx([50, 12.5])
    assert [s.oil_won_ml for s in first.stages] == pytest.approx([8, 2])
    assert [s.pore_volumes for s in first.stages] == pytest.approx([2, 2])
    assert first.breakthrough.value == second.breakthrough.value == pytest.approx(0.4)
    assert (second.initial_oil.value, second.recovery_percent.value) == pytest.approx((0.7, 50))
    assert second.pore_volumes == pytest.approx(2)
    assert by_quantity(first, second)["recovery_percent"].verdict == "errors unknown"
    assert sum("earlier release" in warning for warning in found.warnings) == 2
    assert "ran for 2.00 to 4.00 pore volumes" in found.warnings[-1]


def test_results_that_the_first_release_wrote_get_their_rates_from_their_settings(tmp_path):
    """Oil goes from 0.8 to 0.4 to 0.3, with one pore volume and one scan in each stage."""
    edited = shutil.copytree(FIRST_RELEASE, tmp_path / "edited")
    settings = edited / "settings.toml"
    settings.write_text(settings.read_text().replace("rate_ml_min = 0.", "rate_ml_min = 1."))
    found = read(FIRST_RELEASE, edited)
    whole, rateless = found.floods
    assert whole.recovery_percent.value == pytest.approx(62.5, abs=0.1)
    assert [point.pore_volumes for point in whole.points] == pytest.approx([1, 2], rel=0.01)
    assert rateless.recovery_percent == whole.recovery_percent
    assert rateless.pore_volumes is None
    assert any("edited lacks a stage's rate" in warning for warning in found.warnings)


def test_a_series_that_a_spreadsheet_saved_again_is_read(tmp_path):
    first, second = (write_old_flood(tmp_path / name, [0.8, 0.4, 0.3]) for name in "ab")
    text = (second / "series.csv").read_text().replace(",", ";").replace(".", ",")
    (second / "series.csv").write_text(text, encoding="utf-8-sig", newline="\r\n")
    as_written, saved_again = read(first, second).floods
    assert saved_again.points == as_written.points


def test_floods_without_a_rate_or_without_scans_are_reported(tmp_path, rockct):
    folders = [
        write_old_flood(tmp_path / "whole", [0.8, 0.4], warnings=["It <leaked>."]),
        write_old_flood(tmp_path / "no rate", [0.8, 0.3], rate_ml_min=None),
        write_old_flood(tmp_path / "dry", [0.0]),
    ]
    printed = rockct("compare-floods", *folders, "--out", tmp_path / "out")
    assert "no rate less whole, at the end: +12.5 points" in printed.out
    assert "no rate lacks a stage's rate" in printed.err
    assert "dry has no recovery" in printed.err
    assert "whole: It &lt;leaked&gt;." in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_bad_input_is_named(tmp_path):
    good, other = (write_old_flood(tmp_path / name, [0.8, 0.4]) for name in "ab")
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans" / "experiment.toml").write_text("")
    (write_old_flood(tmp_path / "no series", [0.8, 0.4]) / "series.csv").unlink()
    (write_old_flood(tmp_path / "cut", [0.8, 0.4]) / "summary.json").write_text("{")
    (write_old_flood(tmp_path / "columns", [0.8, 0.4]) / "series.csv").write_text("a,b\n1,2\n")
    write_old_flood(tmp_path / "log", [0.8, 0.4], job="static")
    write_old_flood(tmp_path / "no stages", [0.8, 0.4], stages=[])
    for name, message in {
        "missing": "does not exist",
        "scans": "an experiment file, such as .*experiment.toml",
        "no series": "lacks series.csv",
        "cut": "is damaged",
        "columns": "must have the columns",
        "log": "results of rockct static",
        "no stages": "does not match series.csv",
        "a/series.csv": "given twice",
    }.items():
        with pytest.raises(InputError, match=message):
            read(good, tmp_path / name)
    with pytest.raises(InputError, match="two or more"):
        read(good)
    with pytest.raises(InputError, match="2 floods but 1 name"):
        read(good, other, names=["one"])


def scanned_flood(folder, last_so, seed):
    """The plug is filled with oil, and brine and then polymer each run for one pore volume."""
    folder.mkdir()

    def scan(name, so, number):
        image = PLUG.scan(so, seed=seed + number)
        return folder / save_scan(folder / f"{name}.nrrd", image, no_progress)["file"]

    rate = float(PLUG.pores_ml.sum()) / 10
    history = {0: 0.0, 10: 0.8, 20: 0.4, 30: last_so}
    settings = FloodSettings(
        register=False,
        fluids=Fluids(oil_hu=PLUG.oil_hu, water_hu=PLUG.water_hu),
        references=ReferenceScans(water=scan("water", 0.0, 1), oil=scan("oil", 1.0, 2)),
        drift=PLUG.vial,
        injection=[
            Injection(fluid="oil", rate_ml_min=rate),
            Injection(fluid="water", name="brine", rate_ml_min=rate, start_minutes=10),
            Injection(fluid="water", name="polymer", rate_ml_min=rate, start_minutes=20),
        ],
        scans=[TimedScan(scan(f"t{at}", so, 3 + at), at) for at, so in history.items()],
    )
    run_flood(settings, folder / "results")
    return folder / "results"


@pytest.mark.study
def test_a_better_agent_is_told_from_a_repeat_of_the_same_flood(tmp_path, rockct):
    first = scanned_flood(tmp_path / "first", 0.3, seed=0)
    better = scanned_flood(tmp_path / "better", 0.2, seed=100)
    repeat = scanned_flood(tmp_path / "repeat", 0.3, seed=200) / "settings.toml"
    out = tmp_path / "out"
    rockct("compare-floods", first, better, repeat, "--names", "A,B,C", "--out", out)
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    floods, own = summary["floods"], json.loads((first / "summary.json").read_text("utf-8"))
    assert [f["recovery_percent"] for f in floods] == pytest.approx([62.5, 75, 62.5], abs=1)
    assert [f["initial_oil"] for f in floods] == pytest.approx([0.8] * 3, abs=0.01)
    assert [f["pore_volumes"] for f in floods] == pytest.approx([2] * 3, rel=0.03)
    assert floods[0]["recovery_percent_error"] == pytest.approx(own["recovery_percent_error"])
    won = {s["name"]: s["extra_recovery_percent"] for s in summary["stages"] if s["flood"] == "B"}
    assert won == pytest.approx({"brine": 50, "polymer": 25}, abs=1)
    with (out / "differences.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["first"] == "A"]
    verdicts = {(r["second"], r["agent"] or r["quantity"]): r["verdict"] for r in rows}
    for figure in ("polymer", "residual_oil", "recovery_percent"):
        assert (verdicts["B", figure], verdicts["C", figure]) == ("differs", "within errors")
    for figure in ("brine", "initial_oil", "porosity"):
        assert verdicts["B", figure] == "within errors"


@pytest.mark.parametrize(
    ("rates", "kept"),
    [((1, 0, 1), [1, 2, 3]), ((1, 1, 0), [1, 2, 3]), ((0, 1, 1), [2, 3]), ((0, 0, 0), [])],
)
def test_a_soak_does_not_break_a_displacement(rates, kept):
    injections = [
        Injection(fluid="water", rate_ml_min=rate, start_minutes=10 * place)
        for place, rate in enumerate(rates)
    ]
    scans = [SimpleNamespace(stage=number) for number in (1, 2, 3)]
    stored = SimpleNamespace(scans=scans, summary={"pore_ml": 10})
    run = last_displacement(stored, injections, [rate > 0 for rate in rates])
    assert run.numbers == kept
    assert run.pore_volumes(30) == (2 if kept else None)
