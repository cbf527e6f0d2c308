"""Anchoring to plugs, on logs whose error is known, and on simulated scans."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from simulation import CASES, scans_of, truth_of
from support.quick import study

from rockct import InputError, StaticSettings
from rockct.jobs.static.analysis import analyse_scans
from rockct.jobs.static.anchored import PlugTable, anchored, describe_anchor, write_anchor_csv
from rockct.jobs.static.scans import Scans
from rockct.report.anchor import draw_anchor
from rockct.static.flags import Flag
from rockct.static.joining import join_logs
from rockct.static.log import empty_log

SAND, TIGHT_SAND, DOLOMITE = (2.29, 1.65), (2.55, 1.77), (2.68, 3.03)
CHALK, LIMESTONE, COAL = (2.28, 4.52), (2.62, 4.98), (1.35, 0.3)
FIVE = (SAND, TIGHT_SAND, DOLOMITE, CHALK, LIMESTONE)


class Core:
    """A log in metres that reads `fault` of its density too light in limestone, less in sand."""

    def __init__(self, beds=FIVE, fault=0.12, bed_mm=100, step_mm=2, top=1000.0, stated=np.nan):
        self.rhob, pef = np.repeat(beds, np.asarray(bed_mm) // step_mm, axis=0).T
        depth = top + np.arange(len(pef)) * step_mm / 1000
        self.log = replace(
            empty_log(depth, Flag(0)),
            position_mm=(depth - top) * 1000,
            ct_hu=1000 * (self.rhob * (1 + 0.08 * pef) - 1),
            rhob=self.rhob * (1 - fault * self.rhob * pef / 13),
            pef=pef,
            rhob_sd=np.full(len(pef), 0.004),
            pef_sd=np.full(len(pef), 0.015),
            rhob_error=np.full(len(pef), stated),
            pef_error=0.1 * pef,
        )

    def plugs(self, rows, wrong_by=0.0, moved=0.0):
        return table(self.log.depth[rows] + moved, self.rhob[rows] + wrong_by)

    def anchored(self, plugs, **settings):
        return anchored(self.log, plugs, StaticSettings(depth_unit="m", **settings))

    def error(self, result):
        return np.abs(result.log.rhob - self.rhob)


def table(depth, rhob, unit="m", base=None):
    depth = np.array(depth, dtype=float)
    base = depth if base is None else np.array(base)
    return PlugTable(Path("lab.csv"), depth, base, unit, np.array(rhob), {}, "as given")


def long_core(seed=1, **options):
    """Sixty beds of 40 to 120 mm."""
    rng = np.random.default_rng(seed)
    beds = np.array(FIVE)[rng.integers(5, size=60)] + rng.normal(0, [0.04, 0.05], (60, 2))
    return Core(beds, bed_mm=rng.integers(40, 120, 60), **options)


def spread(core, count):
    """The middle rows of beds, evenly along a core."""
    edges = np.flatnonzero(np.diff(core.rhob, prepend=0, append=0))
    middles = (edges[1:] + edges[:-1]) // 2
    return middles[np.linspace(0, len(middles) - 1, count).astype(int)]


def statuses(result):
    return [plug["status"] for plug in result.summary["plugs"]]


def said(result, words):
    return any(words in warning for warning in result.warnings)


MIDDLES = np.arange(5) * 50 + 25


@pytest.mark.parametrize("without", [*map(study, range(4)), 4])
def test_any_four_plugs_correct_the_fifth_bed(without):
    core = Core()
    result = core.anchored(core.plugs(np.delete(MIDDLES, without)))
    assert np.max(np.abs(core.log.rhob / core.rhob - 1)) > 0.11
    assert np.max(core.error(result) / core.rhob) < 0.015
    assert np.all(core.error(result) < result.log.rhob_error)
    assert statuses(result) == ["used"] * 4


def test_a_correction_for_bone_is_known_by_its_plugs():
    """The errors are those of a simulated scanner with half a correction for bone."""
    core = Core()
    core.log.rhob[:] = core.rhob - np.repeat([-0.064, 0.042, 0.15, 0.237, 0.354], 50)
    core.log.pef[:] = np.repeat([1.56, 2.04, 3.41, 5.06, 5.87], 50)
    result = core.anchored(core.plugs(MIDDLES[1:]))
    assert result.summary["terms"]["power"] == 0.5
    assert np.max(core.error(result) / core.rhob) < 0.02
    assert Core(fault=0.2).anchored(Core().plugs(MIDDLES)).summary["terms"]["power"] > 1


def test_a_correction_carried_to_unlike_rock_is_doubted():
    core = Core((*FIVE, COAL), fault=0.2)
    core.log.rhob[:250] += 0.15  # a correction for bone inflates rock, and leaves coal alone
    result = core.anchored(core.plugs(MIDDLES))
    assert core.error(result)[-1] > 0.1
    assert np.all(core.error(result) < result.log.rhob_error)


def test_only_density_and_what_follows_from_it_change():
    core = Core()
    log = core.anchored(core.plugs(MIDDLES)).log
    for name in ("depth", "pef", "pef_sd", "pef_error", "ct_hu", "flags"):
        assert_array_equal(getattr(log, name), getattr(core.log, name))
    assert_allclose(1.0704 * log.electron_density - 0.1883, log.rhob)


def test_noise_is_carried_through_the_correction():
    core = Core(fault=0.2)
    result = core.anchored(core.plugs(MIDDLES))
    noise = np.random.default_rng(0).multivariate_normal([0, 0], [[1, -0.9], [-0.9, 1]], 4000)
    again = result.anchor(core.log.rhob[-1] + 0.004 * noise[:, 0], 4.98 + 0.015 * noise[:, 1])
    assert result.log.rhob_sd[-1] == pytest.approx(again.std(), rel=0.05)


def test_a_left_out_value_is_what_the_other_plugs_give():
    core, wrong_by = Core(), np.array([0.01, -0.02, 0.0, 0.015, -0.01])
    summary = core.anchored(core.plugs(MIDDLES, wrong_by)).summary
    for index, plug in enumerate(summary["plugs"]):
        others = core.plugs(np.delete(MIDDLES, index), np.delete(wrong_by, index))
        refitted = core.anchored(others).log.rhob[MIDDLES[index]]
        assert plug["left_out"] == pytest.approx(refitted, abs=0.001)
    worst = max(abs(plug["left_out"] - plug["measured"]) for plug in summary["plugs"])
    assert summary["leave_one_out"]["worst"] == pytest.approx(worst)


@pytest.mark.parametrize("slice_of_bed", range(4))
def test_a_plug_at_the_edge_of_a_thin_bed_is_read_in_that_bed(slice_of_bed):
    core = Core(bed_mm=40, step_mm=10)
    rows = np.arange(5) * 4 + slice_of_bed
    plugs = core.anchored(core.plugs(rows)).summary["plugs"]
    assert_allclose([plug["before"] for plug in plugs], core.log.rhob[rows])


def test_laminae_are_averaged_over_a_plug_and_beds_over_an_interval():
    laminated = Core([SAND, TIGHT_SAND] * 30, fault=0, bed_mm=4, step_mm=1)
    (plug,) = laminated.anchored(table([1000.102], [2.42])).summary["plugs"]
    assert plug["before"] == pytest.approx(2.42, abs=0.015)
    (plug,) = Core(fault=0).anchored(table([1000.025], [2.36], base=[1000.125])).summary["plugs"]
    assert plug["before"] == pytest.approx(0.75 * 2.29 + 0.25 * 2.55, abs=0.005)


@pytest.mark.parametrize("stated", [study(np.nan), 0.25])
@pytest.mark.parametrize("rows", [[25], [225], [25, 75], [175, 225], [25, 75, 125]])
def test_few_plugs_leave_an_honest_error(rows, stated):
    core = Core(stated=stated)
    result = core.anchored(core.plugs(rows))
    assert np.all(core.error(result) < result.log.rhob_error)
    assert result.log.rhob_error[rows].max() < 0.07
    assert said(result, f"With only {len(rows)} plug")
    assert (result.summary["leave_one_out"] is None) == (len(rows) == 1)


def test_rock_unlike_any_plug_has_a_wider_error_and_a_warning():
    core = Core((*FIVE, COAL))
    result = core.anchored(core.plugs(MIDDLES))
    assert result.log.rhob_error[-1] > 2 * result.log.rhob_error[:250].max()
    assert said(result, "50 slices (1000.500 to 1000.598 m) of rock unlike any plug")
    assert not Core().anchored(Core().plugs(MIDDLES)).warnings


@pytest.mark.parametrize("rows", [study([25]), [25, 75], study([25, 75, 175, 225])])
def test_a_good_log_stays_good(rows):
    core, rng = Core(fault=0.004, stated=0.03), np.random.default_rng(2)
    results = [core.anchored(core.plugs(rows, rng.normal(0, 0.01, len(rows)))) for _ in range(6)]
    assert np.mean([core.error(result) for result in results]) < 0.008
    assert np.mean([result.log.rhob_error for result in results]) < 0.033


def test_plugs_overrule_a_log_that_is_wrongly_sure_of_itself():
    core = Core(stated=0.02)
    assert core.error(core.anchored(core.plugs(MIDDLES))).max() < 0.02


def test_outliers_are_named_and_do_not_hide_each_other():
    core, wrong_by = long_core(), np.random.default_rng(3).normal(0, 0.01, 12)
    wrong_by[[2, 6, 9]] = 0.2, 0.25, -0.15
    result = core.anchored(core.plugs(spread(core, 12), wrong_by))
    assert np.flatnonzero(np.array(statuses(result)) == "outlier").tolist() == [2, 6, 9]
    assert core.error(result).max() < 0.03
    assert said(result, "Left out as outliers")


def test_one_wrong_plug_of_four_is_kept_and_widens_the_error():
    core = Core()
    result = core.anchored(core.plugs(MIDDLES[[0, 1, 3, 4]], [0, 0.3, 0, 0]))
    assert statuses(result) == ["used"] * 4
    assert said(result, "Too few agree to tell which is wrong")
    assert np.all(core.error(result) < result.log.rhob_error)


@pytest.mark.parametrize("moved", [study(0.0), 0.15, study(-0.4)])
def test_a_shift_in_depth_is_found(moved):
    core = long_core()
    plugs = core.plugs(spread(core, 15), np.random.default_rng(4).normal(0, 0.01, 15), moved)
    result = core.anchored(plugs)
    assert result.summary["shift"]["applied"] == pytest.approx(-moved, abs=0.01)
    assert said(result, "They were moved") == bool(moved)
    assert core.error(result).max() < 0.03
    assert_array_equal(result.log.depth, core.log.depth)


def test_no_shift_is_made_from_few_plugs_or_from_chance():
    core = long_core()
    few = core.anchored(core.plugs(spread(core, 5), moved=0.15)).summary["shift"]
    assert (few["applied"], few["status"]) == (0, "too few plugs")
    unrelated = table(core.log.depth[spread(core, 9)], np.random.default_rng(5).normal(2.4, 0.1, 9))
    assert core.anchored(unrelated).summary["shift"]["status"] == "not clearly better"


@pytest.mark.parametrize("given", [0.0, -0.15])
def test_a_given_shift_is_kept(given):
    core = long_core()
    result = core.anchored(core.plugs(spread(core, 15), moved=0.15), plug_shift=given)
    assert (result.summary["shift"]["applied"], result.summary["shift"]["status"]) == (
        given,
        "given",
    )
    assert (result.summary["leave_one_out"]["typical"] < 0.02) == bool(given)


@pytest.mark.parametrize(("unit", "per_m"), [("ft", 1 / 0.3048), (None, 1 / 0.3048), (None, 1)])
def test_depths_in_either_unit_with_or_without_its_name(unit, per_m):
    core = Core()
    result = core.anchored(table(core.log.depth[MIDDLES] * per_m, core.rhob[MIDDLES], unit))
    assert core.error(result).max() < 0.02
    assert result.summary["table_depth_unit"] == ("m" if per_m == 1 else "ft")
    assert said(result, "It is taken as ft") == (unit is None and per_m != 1)


def test_plugs_off_the_log_are_listed_and_not_used():
    core = Core()
    core.log.rhob[100:150] = np.nan
    core.log.flags[150:200] = Flag.CLIPPED
    depths = [999.0, *core.log.depth[MIDDLES]]
    result = core.anchored(table(depths, [9.9, 2.29, np.nan, 9.9, 9.9, 2.62]))
    unused = ["no density", "no log value", "no log value"]
    assert statuses(result) == ["outside the log", "used", *unused, "used"]
    assert said(result, "outside the log (999 m)")
    assert np.isnan([result.log.rhob[100:150], result.log.rhob_error[150:200]]).all()


def test_plugs_that_all_miss_the_log_are_refused():
    with pytest.raises(InputError, match=r"from 20 to 30 m, and the log from 1000.000 to 1000.498"):
        Core().anchored(table([20, 30], [2.3, 2.4]))
    with pytest.raises(InputError, match="They would fit in m"):
        Core().anchored(table([1000.1], [2.3], "ft"))
    one_energy = Core()
    one_energy.log.rhob[:] = np.nan
    with pytest.raises(InputError, match="two energies"):
        one_energy.anchored(table([1000.1], [2.3]))


def test_a_section_with_an_error_of_its_own_is_named_and_covered():
    cores = [Core(FIVE * 2, top=1000.0 + 2 * index) for index in range(6)]
    cores[3].log.rhob[:] -= 0.1
    log, sections, _ = join_logs([core.log for core in cores], 1000.0)
    truth = np.full(len(sections), np.nan)
    truth[sections >= 0] = np.concatenate([core.rhob for core in cores])
    rows = np.flatnonzero(sections >= 0)[75::150]
    result = anchored(log, table(log.depth[rows], truth[rows]), StaticSettings(depth_unit="m"))
    assert set(statuses(result)) == {"used"}
    assert said(result, "(1006.000 to 1006.998 m) still read lighter")
    assert not np.any(np.abs(result.log.rhob - truth) > result.log.rhob_error)
    assert np.median(result.log.rhob_error[sections == 0]) < 0.07
    assert np.isnan(result.log.rhob[sections < 0]).all()


def test_noisy_voxels_average_to_the_log():
    core = Core()
    result = core.anchored(core.plugs(MIDDLES))
    assert_allclose(result.anchor(core.log.rhob, core.log.pef), result.log.rhob)
    noise = np.random.default_rng(6).standard_normal((4, 100, 100))
    for row in MIDDLES:
        rhob = core.log.rhob[row] + 0.15 * noise
        pef = (core.log.rhob[row] * core.log.pef[row] - 2 * noise) / rhob
        assert result.anchor(rhob, pef).mean() == pytest.approx(result.log.rhob[row], abs=0.01)
    odd = result.anchor(np.array([2.4, 2.4, 2.4, np.nan]), np.array([np.nan, -3.0, 1e9, 2.0]))
    assert np.all(np.abs(odd[:3] - 2.4) < 1.5)
    assert np.isnan(odd[3])


@pytest.mark.parametrize("rows", [[25], MIDDLES])
def test_the_summary_is_written_and_drawn(tmp_path, rows):
    core = Core()
    summary = core.anchored(core.plugs(rows)).summary
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert describe_anchor(summary).startswith(f"Anchored to {len(rows)} plug")
    write_anchor_csv(tmp_path, summary)
    draw_anchor(tmp_path, summary)
    written = csv.DictReader((tmp_path / "anchor.csv").read_text(encoding="utf-8").splitlines())
    assert_allclose([float(row["measured"]) for row in written], core.rhob[rows])
    assert (tmp_path / "anchor.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.study
def test_four_plugs_mend_a_simulated_scanner_with_off_focal_radiation():
    scanner, core = CASES["off_focal"]
    truth, settings = truth_of(core).bulk_density_g_cm3, StaticSettings(top=1000.0)
    log = analyse_scans(Scans(*scans_of(scanner, core), "core"), settings).log
    for without in range(5):
        rows = np.delete(np.arange(5) * 4 + 1, without)
        result = anchored(log, table(log.depth[rows], truth[rows], "ft"), settings)
        by_bed = (result.log.rhob / truth).reshape(5, 4).mean(axis=1)
        assert_allclose(by_bed, 1, atol=0.02)
