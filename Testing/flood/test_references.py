"""What a flood's references give: repeats, missing CT numbers, hardening, and error bars."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.cores import column, read_csv
from support.floods import AIR, OIL, PORE_ML, POROSITY, WATER, Bench, Mounted, warned

from rockct import FloodSettings, Fluids, InputError, ReferenceScans, TimedScan, read_settings
from rockct.flood.pairs import pair_references
from rockct.flood.uncertainty import FloodErrors
from rockct.io.settings import from_table, to_table
from rockct.jobs.flood.analysis import analyse_flood

BRINE, BRINE_IN_A_VIAL = 850.0, 1100.0


def mixed(so, water_hu=BRINE):
    return water_hu + so * (OIL - water_hu)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("references"))


@pytest.fixture(scope="module")
def scans(bench):
    """A cupped plug, in whose pores the brine reads less than in a vial."""
    fills = {"dry": AIR, "oil": OIL, "water": BRINE, "start": mixed(0.8), "end": mixed(0.3)}
    return {name: bench.scan(hu, Mounted(cupping_hu=50)) for name, hu in fills.items()}


@pytest.fixture(scope="module")
def flood(bench, scans):
    def analyse(*references, **settings):
        settings.setdefault("fluids", Fluids(oil_hu=OIL, water_hu=BRINE_IN_A_VIAL))
        chosen = {name: scans[name] for name in references}
        return bench.analyse(chosen, [scans["start"], scans["end"]], register=False, **settings)

    return analyse


def saturations(result):
    return [step.mean_so for step in result.steps]


def test_three_references_get_round_hardening(flood):
    result = flood("dry", "oil", "water")
    assert (result.porosity_from, result.saturation_from) == ("dry and oil", "oil and water")
    assert result.porosity == pytest.approx(POROSITY, abs=0.001)
    assert saturations(result) == pytest.approx([0.8, 0.3], abs=0.003)
    assert result.errors.porosity > POROSITY - result.study.porosity_by_pair["oil", "water"]
    assert warned(result, "Beam hardening does this")


@pytest.mark.parametrize(
    ("references", "porosity_is_off", "saturation_is_off"),
    [
        (("oil", "water"), True, False),
        (("dry", "oil"), False, True),
        (("dry", "water"), True, True),
    ],
)
def test_two_references_warn_of_what_hardening_spoils(
    flood, references, porosity_is_off, saturation_is_off
):
    result = flood(*references)
    misses = np.abs(np.subtract(saturations(result), [0.8, 0.3]))
    assert (abs(result.porosity - POROSITY) > 0.01) == porosity_is_off
    assert (misses.max() > 0.01) == saturation_is_off
    assert warned(result, "porosity rests on a doped fluid") == porosity_is_off
    assert warned(result, "saturation rests on the fluids") == saturation_is_off
    assert abs(result.porosity - POROSITY) < result.errors.porosity
    assert (misses < result.errors.mean_so).all()


@pytest.mark.parametrize(
    ("in_pores", "given", "is_cupped", "chosen"),
    [
        ((-250, 850), (-250, 1100), True, ("dry", "oil")),  # read in vials
        ((-250, 850), (-170, 930), True, ("oil", "water")),  # read in a bore through rock
        ((700, 0), (900, 0), True, ("dry", "water")),  # the oil is doped
        ((-910, 0), (-950, 0), False, ("dry", "water")),  # a gas that has drifted
        ((20, 1280), (-250, 1100), False, ("dry", "water")),  # too much for an uncupped plug
    ],
)
def test_which_pair_gives_porosity(in_pores, given, is_cupped, chosen):
    means = {
        name: 1500 + 0.2 * hu
        for name, hu in zip(("dry", "oil", "water"), (AIR, *in_pores), strict=True)
    }
    fills = {"dry": AIR, "oil": given[0], "water": given[1]}
    assert pair_references(means, fills, is_cupped=is_cupped).porosity == chosen


def test_a_reference_that_is_not_full_widens_the_error_bars(bench):
    references = {"dry": bench.scan(AIR), "oil": bench.scan(0.8 * OIL), "water": bench.scan(WATER)}
    result = bench.analyse(references, [bench.scan(0.6 * OIL)], register=False)
    assert result.porosity == pytest.approx(POROSITY, abs=0.001)
    assert warned(result, "may not be fully saturated")
    assert 0.1 < result.steps[0].mean_so - 0.6 < result.errors.mean_so[0]


def test_saturation_and_recovery_need_no_fluid_numbers(flood):
    result = flood("oil", "water", fluids=Fluids())
    assert saturations(result) == pytest.approx([0.8, 0.3], abs=0.003)
    assert result.steps[-1].recovery_percent == pytest.approx(62.5, abs=0.5)
    assert [result.porosity, result.pore_ml, result.steps[0].oil_ml] == [None] * 3
    assert (result.porosity_from, result.errors.porosity) == (None, None)
    assert warned(result, "porosity and volumes are unknown")
    with pytest.raises(InputError, match="Saturation needs an oil or gas reference"):
        flood("dry", "water", fluids=Fluids())


def test_swapped_references_are_refused_without_fluid_numbers(bench, scans):
    with pytest.raises(InputError, match="swapped"):
        bench.analyse(
            {"gas": scans["water"], "water": scans["dry"]}, [scans["end"]], fluids=Fluids()
        )


def test_a_laboratorys_figure_gives_the_volumes(flood):
    result = flood("oil", "water", fluids=Fluids(), lab_pore_ml=25.0)
    assert (result.pore_ml, result.porosity_from) == (pytest.approx(25), "laboratory")
    assert result.steps[-1].oil_ml == pytest.approx(0.3 * 25, rel=0.01)
    half = flood("oil", "water", fluids=Fluids(), lab_pore_ml=PORE_ML, slices=(0, 19))
    assert half.pore_ml == pytest.approx(PORE_ML / 2)
    with pytest.raises(InputError, match="scans show only"):
        flood("oil", "water", lab_pore_ml=500.0)
    with pytest.raises(InputError, match="a fraction"):
        FloodSettings(lab_porosity=21)


def test_a_laboratorys_porosity_tells_what_the_brine_reads_in_the_pores(flood):
    result = flood("dry", "water", lab_porosity=POROSITY)
    assert saturations(result) == pytest.approx([0.8, 0.3], abs=0.004)
    assert warned(result, "and the laboratory 0.200")


def test_a_gas_displaces_oil(bench, scans):
    timed = [bench.scan(AIR + 0.4 * (OIL - AIR), cupping_hu=50)]
    references = {"oil": scans["oil"], "gas": scans["dry"]}
    result = bench.analyse(references, timed, fluids=Fluids(oil_hu=OIL, gas_hu=AIR))
    assert (result.porosity, *saturations(result)) == pytest.approx((POROSITY, 0.4), abs=0.004)
    assert result.porosity_from == "oil and gas"


def test_an_oil_reference_that_is_taken_for_gas_is_warned_of(flood):
    result = flood("oil", "water", fluids=Fluids(gas_hu=AIR, water_hu=BRINE))
    assert result.porosity < 0.7 * POROSITY
    assert warned(result, "taken to be full of gas")
    result = flood("oil", "water", fluids=Fluids(oil_hu=OIL, gas_hu=AIR, water_hu=BRINE))
    assert not warned(result, "taken to be full of gas")


def test_repeats_are_averaged_and_lower_the_noise(bench):
    def repeats(hu):
        return [bench.scan(hu, noise_hu=40) for _ in range(4)]

    oil, water, timed = repeats(OIL), repeats(BRINE), repeats(mixed(0.5))
    options = {"register": False, "fluids": Fluids(oil_hu=OIL, water_hu=BRINE)}
    once = bench.analyse({"oil": oil[0], "water": water[0]}, timed[:1], **options)
    entries = [TimedScan(timed[:3], 7), TimedScan(timed[3], 7)]
    result = bench.analyse({"oil": oil, "water": water}, entries, **options)
    (so,), (single,) = ([each.so for each in found.measured] for found in (result, once))
    assert np.std(so.value - 0.5) == pytest.approx(so.sd.mean(), rel=0.3)
    assert so.sd.mean() == pytest.approx(single.sd.mean() / 2, rel=0.15)
    assert result.study.porosity.sd.mean() == pytest.approx(
        once.study.porosity.sd.mean() / 2, rel=0.15
    )
    assert not warned(result, "repeated scans")


def test_repeats_that_are_none_are_named(bench, scans):
    references = {name: scans[name] for name in ("oil", "water")}
    options = {"register": False, "fluids": Fluids()}
    result = bench.analyse(references, [[scans["start"], scans["end"]]], **options)
    assert warned(result, "differ by 0.50 in saturation")
    assert result.errors.own[0] > 0.25
    with pytest.raises(InputError, match="listed twice"):
        bench.analyse(references, [[scans["end"], scans["end"]]], **options)


def test_one_path_stays_a_path_and_a_list_stays_a_list(tmp_path):
    table = {"references": {"dry": "a", "water": ["b", "c"]}, "scans": [{"path": ["d", "e"]}]}
    settings = from_table(FloodSettings, table, tmp_path)
    assert settings.references == ReferenceScans(
        dry=str(tmp_path / "a"), water=[tmp_path / "b", tmp_path / "c"]
    )
    assert from_table(FloodSettings, to_table(settings, tmp_path), tmp_path) == settings
    assert {path.name for path in settings.input_paths} == set("abcde")


def test_a_common_gain_cancels_in_recovery_and_an_offset_does_not():
    none = FloodErrors(
        porosity=None, pore_ml=None, at_water=0, at_oil=0, midway=0, so=(0.8, 0.3), own=(0, 0)
    )
    gain, offset = replace(none, at_oil=0.05), replace(none, at_water=0.001)
    assert gain.mean_so == pytest.approx((0.04, 0.015))
    assert gain.recovery_percent(0, 1) == pytest.approx(0)
    shifted = 100 * (1 - (0.3 + 0.7 * 0.001) / (0.8 + 0.2 * 0.001))
    assert offset.recovery_percent(0, 1) == pytest.approx(62.5 - shifted, rel=0.01)
    assert replace(none, own=(0, 0.008)).recovery_percent(0, 1) == pytest.approx(1)


@pytest.mark.study
@pytest.mark.parametrize(
    "case",
    [
        "annulus-filled/experiment",
        "dry-and-gas-references/experiment",
        "dry-and-gas-references/nitrogen",
        "holder-remounted/experiment",
    ],
)
def test_the_shared_plugs(shared, case):
    result = analyse_flood(read_settings(FloodSettings, shared / "cases/floods" / f"{case}.toml"))
    assert result.porosity == pytest.approx(0.2, abs=0.001)
    assert result.pore_ml == pytest.approx(65.3, rel=0.005)


@pytest.mark.study
@pytest.mark.parametrize("case", ["all_three", "oil_water", "kv_drift", "dry_oil", "dry_water"])
def test_the_shared_aluminium_holder(shared, case):
    path = shared / "cases/floods/aluminium-holder" / f"{case}.toml"
    result = analyse_flood(read_settings(FloodSettings, path))
    assert abs(result.porosity - 0.2) < 0.002 or warned(result, "porosity rests on")
    misses = np.abs(np.subtract(saturations(result), [0.8, 0.6, 0.3]))
    assert misses.max() < 0.01 or warned(result, "saturation rests on")
    assert abs(result.porosity - 0.2) < result.errors.porosity
    assert (misses < result.errors.mean_so).all()


@pytest.mark.study
def test_the_shared_flood_without_fluid_numbers(shared, rockct, tmp_path):
    rockct("flood", shared / "cases/floods/no-fluid-numbers/experiment.toml", "--out", tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["porosity"] is None
    assert column(read_csv(tmp_path / "series.csv"), "mean_so") == pytest.approx([1], abs=0.002)
