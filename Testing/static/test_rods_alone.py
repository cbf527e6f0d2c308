"""Logs that rest on rods alone, on scanners with the faults of real ones."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from simulation import BEDS, CASES, scans_of
from support.cores import SMALL_CORE, analyse, analyse_pair, edited
from support.judging import judge
from support.quick import small_result, study

from rockct import CoreCircle, RodSettings, StaticSettings, analyse_static
from rockct.jobs.static.rod_summary import describe_hardening, summarise_hardening
from rockct.jobs.static.run import write_static
from rockct.static.calibration.correction import LabCorrection, Line
from rockct.static.calibration.correction_bias import with_corrected_bias
from rockct.static.calibration.estimate import Estimate, Property
from rockct.static.calibration.properties import Conversion
from rockct.static.hardening.beams import guess_beams
from rockct.static.materials import CONSTANT_HIGH_AND_LOW_HU, built_in

CAUSES = ("domed", "tin filter", "at its limit", "does not explain", "not corrected", "opaque")


@cache
def scanned(name):
    """The case's lightest and densest beds."""
    scanner, core = CASES[name]
    core = replace(core, beds=(BEDS[0], BEDS[-1]), slices_per_bed=3, step_mm=15)
    return scans_of(scanner, core), core


@cache
def logged(name, **settings):
    scans, core = scanned(name)
    result = analyse_pair(scans, **settings)
    return result, judge(result.log, core)


def causes_in(result):
    return [cause for cause in CAUSES if any(cause in warning for warning in result.warnings)]


def described(result):
    return describe_hardening(summarise_hardening(result))


def test_a_good_scan_has_a_tight_band_and_no_alarm():
    result, beds = logged("ideal")
    assert causes_in(result) == []
    assert (beds["rhob"].stated / beds["rhob"].true < (0.03, 0.08)).all()
    assert beds["rhob"].covered.all()
    assert beds["pef"].covered.all()


@pytest.mark.study
def test_bright_nodules_do_not_set_the_cup():
    result, beds = logged("pyrite")
    assert result.hardening.strength == pytest.approx(1, abs=0.08)
    assert beds["electron_density"].share_off.max() < 0.03


@pytest.mark.parametrize(
    ("name", "causes", "in_summary"),
    [
        ("tin", ["tin filter"], "0.4 mm of tin"),
        study("bone_half", ["does not explain"], "does not explain"),
        study("wide_beam_4in", ["at its limit"], "at its limit"),
    ],
)
def test_a_fault_is_named_and_the_band_holds_the_truth(name, causes, in_summary):
    result, beds = logged(name)
    assert causes_in(result) == causes
    assert in_summary in described(result)
    assert beds["rhob"].covered.all()
    assert beds["pef"].covered.all()


def test_a_tin_filter_is_allowed_for_and_never_called_too_light():
    assert logged("tin")[1]["pef"].share_off.max() < 0.05
    assert causes_in(logged("tin", method="classic")[0]) == ["tin filter"]
    too_small_for_a_cup, _ = logged("tin", core=(CoreCircle(column=128, row=108, radius=4),))
    assert causes_in(too_small_for_a_cup) == ["tin filter", "not corrected"]
    assert not any("too light" in warning for warning in too_small_for_a_cup.warnings)


@pytest.mark.parametrize(
    "high_and_low_hu",
    [
        *(list(each.values()) for each in CONSTANT_HIGH_AND_LOW_HU.values()),
        [(1384, 1578), (974, 999), (-4, -8)],  # the real table section-a
    ],
)
def test_real_rods_without_tin_show_none(high_and_low_hu):
    rods = [built_in(name) for name in ("quartz", "teflon", "water")]
    assert not guess_beams(100, 140, rods, np.fliplr(high_and_low_hu)).beams[1].tin_mm


def test_a_dome_is_named_in_the_warnings_the_summary_and_the_report(tmp_path):
    result, beds = logged("off_focal")
    assert causes_in(result) == ["domed", "not corrected"]
    assert beds["rhob"].covered.all()
    assert summarise_hardening(result)["shape"] == "domed"
    write_static(result, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "not corrected; the core is domed" in page
    assert "no cupping" not in page
    assert "too light" not in page


@pytest.mark.study
def test_a_dense_cores_shadow_is_no_fault_of_the_rods():
    log = logged("wide_beam_4in")[0].log
    assert not log.flags.any()
    assert np.ptp(log.rhob[3:]) < 0.05


@pytest.mark.study
def test_a_cupped_core_under_one_kv_tag_is_corrected():
    scans, core = scanned("ideal")
    result = analyse_pair([replace(scan, kv=140.0) for scan in scans])
    assert any("tagged 140 kV" in warning for warning in result.warnings)
    assert judge(result.log, core)["rhob"].share_off.max() < 0.03


@pytest.mark.study
def test_slices_that_nothing_explains_keep_the_others_right():
    scans, _ = scanned("ideal")
    alone = logged("ideal")[0].log
    rows, columns = np.indices(scans[0].shape)
    bolt = np.hypot(rows - 108, columns - 128) < 14
    with_metal = [
        edited(scan, lambda image, index, kv: image + bolt * (index == 4) * 2.5e6 / kv)
        for scan in scans
    ]
    log = analyse_pair(with_metal).log
    np.testing.assert_allclose(log.rhob[:3], alone.rhob[:3], rtol=0.01)


@pytest.mark.parametrize(
    "settings",
    [{"beam_hardening": False}, {"method": "classic"}, {"constants": "dualcal"}],
    ids=str,
)
def test_an_uncorrected_log_has_a_wider_band_that_holds_the_truth(settings):
    beds, corrected = logged("ideal", **settings)[1], logged("ideal")[1]
    for name in ("rhob", "pef"):
        assert beds[name].covered.all()
        assert (beds[name].stated > corrected[name].stated).all()


def test_a_table_states_its_error_too(tmp_path):
    result, _ = logged("ideal", beam_hardening=False)
    read = result.calibration.readings
    pairs = np.stack([np.c_[read.high_hu, read.rods.high_hu], np.c_[read.low_hu, read.rods.low_hu]])
    np.savetxt(tmp_path / "t.txt", np.c_[read.positions_mm, pairs.transpose(1, 2, 0).reshape(6, 8)])
    beds = judge(
        analyse_static(StaticSettings(inputs=[tmp_path / "t.txt"])).log, scanned("ideal")[1]
    )
    assert beds["rhob"].covered.all()
    assert beds["pef"].covered.all()
    assert beds["rhob"].stated[0] < 0.06 * beds["rhob"].true[0]


def test_a_weighed_teflon_rod_tightens_limestone():
    rods = (RodSettings("quartz"), RodSettings("teflon", density=2.16), RodSettings("water"))
    weighed, bought = analyse(SMALL_CORE, rods=rods).log, small_result().log
    is_limestone = weighed.pef > 4
    assert (weighed.rhob_error < bought.rhob_error - 0.005)[is_limestone].all()


def test_a_laboratory_correction_has_its_own_error_among_its_standards_and_not_beyond():
    def line(least, most):
        return Line(
            slope=1.0,
            intercept=0.1,
            least=least,
            most=most,
            error_before=0,
            leave_one_out_error=0.01,
        )

    correction = LabCorrection(standards=8, rhob=line(2.0, 2.8), pef=line(1.5, 3.0))
    conversion, none = Conversion("composition", "air", None), np.zeros(2)
    estimate = Estimate(
        Property(np.full(2, 2.4 * 0.998), none, np.full(2, 0.2 * 0.998)),
        Property(np.array([2.0, 5.0]), none, np.full(2, 0.5)),
        none.astype(int),
    )
    bias = with_corrected_bias(estimate, conversion, correction).electron_density.bias / 0.998
    # Student's t is 2.447 for 6 degrees of freedom, and a normal mean error is 0.798 deviations.
    assert bias == pytest.approx([np.hypot(2.447 * 0.025 / 0.798, 0.3 * 0.2), 0.2 + 0.1], rel=1e-3)
