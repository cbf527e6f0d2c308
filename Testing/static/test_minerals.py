"""Lithology, named minerals and porosity's error, on logs computed from rocks of known make."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulation import MIXED_MINERALS, OTHER_MINERALS, wet
from simulation.cores import Bed
from simulation.materials import rock

from rockct import InputError, Lithology, Lithotype, StaticSettings
from rockct.io.tables import write_csv
from rockct.jobs.static.describing import describe_log
from rockct.jobs.static.files import log_columns, read_log_csv
from rockct.jobs.static.interpreted import as_calibrated, interpreted
from rockct.jobs.static.summary import summarise_log
from rockct.static.cross_sections import pef_from_attenuation, tabulated_attenuation
from rockct.static.flags import Flag
from rockct.static.interpretation.crossplot import crowding
from rockct.static.log import empty_log
from rockct.static.materials import bulk_density, from_formula
from rockct.static.minerals import MINERALS

SLICES = 3
PROFILE, RODS = (0.015, 0.06), (0.06, 0.2)
"""Stated errors in density and PEF, as shares."""
HALITE = wet("halite", "halite", 0, halite=1)


def pure(mineral, porosity):
    return wet(mineral, "", porosity, **{mineral: 1})


def dry(mineral, porosity):
    return Bed(mineral, rock(**{mineral: 1 - porosity}), porosity, "")


def perfect_log(beds, errors=PROFILE, fluid="water"):
    """What a faultless scanner would log, by the tabulated cross-sections."""
    readings = []
    for bed in beds:
        parts = [from_formula("", *each) for each in bed.material.items()]
        electrons = [each.electron_density for each in parts]
        attenuation = np.average([each.attenuation for each in parts], weights=electrons)
        readings.append((sum(electrons), attenuation))
    electrons, attenuation = np.repeat(readings, SLICES, axis=0).T
    rhob, pef = bulk_density(electrons, "composition", fluid), pef_from_attenuation(attenuation)
    rows = np.arange(len(rhob))
    return replace(
        empty_log(rows / 100, Flag(0)),
        slices=rows,
        position_mm=rows * 3.048,
        ct_hu=1000 * electrons,
        rhob=rhob,
        pef=pef,
        rhob_error=errors[0] * rhob,
        pef_error=np.maximum(errors[1] * pef, 0.1),
    )


def read(beds, errors=PROFILE, **settings):
    chosen = StaticSettings(**settings)
    log, warnings = interpreted(perfect_log(beds, errors, chosen.pore_fluid), chosen)
    return log, " ".join(warnings)


def porosity_off(log, beds):
    return np.abs(log.porosity - np.repeat([bed.porosity for bed in beds], SLICES))


@pytest.mark.parametrize("mineral", MINERALS.values(), ids=MINERALS)
def test_the_table_follows_from_the_formulas(mineral):
    per_gram = from_formula(mineral.name, mineral.formula, 1).electron_density
    assert mineral.electrons_per_gram == pytest.approx(per_gram, abs=1e-4)
    assert mineral.attenuation == pytest.approx(tabulated_attenuation(mineral.formula), abs=1e-4)
    if not np.isnan(mineral.pef):
        assert mineral.pef == pytest.approx(from_formula("", mineral.formula, 1).pef, abs=1e-4)


@pytest.mark.parametrize(
    "pair",
    [("quartz", "calcite"), ("dolomite", "anhydrite"), ("illite", "quartz"), ("quartz", "pyrite")],
)
def test_two_named_minerals_are_solved_for(pair):
    shares = (1, 0.95, 0.6, 0.2)
    beds = [wet("", "", 0.15, **{pair[0]: share, pair[1]: 1 - share}) for share in shares]
    log, warnings = read(beds, minerals=pair)
    assert porosity_off(log, beds).max() < 0.002
    assert_allclose(log.mineral_share[::SLICES], shares, atol=0.01)
    grains = [(sum(bed.material.values()) - 0.15) / 0.85 for bed in beds]
    assert_allclose(log.grain_density[::SLICES], grains, atol=0.005)
    assert log.lithology_names[:: 3 * SLICES] == [MINERALS[name].rock for name in pair]
    assert not warnings


def test_named_minerals_in_a_dry_core():
    beds = [Bed("", rock(quartz=0.5, calcite=0.3), 0.2, "")]
    log, warnings = read(beds, minerals="quartz,calcite", pore_fluid="air")
    assert_allclose([log.porosity[0], log.mineral_share[0]], [0.2, 0.625], atol=0.002)
    assert not warnings


@pytest.mark.study
def test_the_error_of_named_minerals_covers_19_readings_in_20():
    beds = [wet("", "", 0.15, quartz=0.5, dolomite=0.5)]
    log = perfect_log(beds * 1000)
    noise = np.random.default_rng(0).normal(0, 1 / 1.96, (2, len(log.rhob)))
    rhob, pef = [log.rhob, log.pef] + noise * [log.rhob_error, log.pef_error]
    settings = StaticSettings(minerals=("quartz", "dolomite"))
    found, _ = interpreted(replace(log, rhob=rhob, pef=pef), settings)
    assert 0.94 < np.mean(np.abs(found.porosity - 0.15) <= found.porosity_error) < 0.985


def test_rock_outside_the_named_minerals_is_warned_of():
    beds = [pure("quartz", 0.2), pure("dolomite", 0.1), pure("anhydrite", 0)]
    log, warnings = read(beds, minerals=["quartz"])
    assert warnings.startswith("6 slices (0.030 to 0.080 ft) outside what quartz can make")
    assert (porosity_off(log, beds) <= log.porosity_error).all()
    assert "3 slices (0.060" in read(beds, minerals=("quartz", "calcite"))[1]


def test_minerals_are_named_as_people_write_them():
    assert StaticSettings(minerals=[" Clay", "SHALE"]).minerals == ("illite",)
    assert StaticSettings(minerals="Cuarzo, Limestone,").minerals == ("quartz", "calcite")
    assert StaticSettings(minerals=["K-Feldspar", "quartz"]).minerals == ("feldspar", "quartz")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"minerals": ("quarts", "calcite")}, "'quarts'.*Did you mean 'quartz'"),
        ({"minerals": ("quartz", "calcite", "dolomite")}, "Name the two commonest"),
        ({"minerals": ("calcite", "anhydrite")}, "cannot tell calcite from anhydrite"),
        ({"minerals": ("dolomite", "clay")}, "Name only the commoner"),
        ({"minerals": ("halite", "calcite"), "pore_fluid": "air"}, "cannot tell"),
        ({"minerals": ("coal",), "fluid_density": 1.4}, "below the density of coal"),
        ({"minerals": ("quartz",), "method": "classic"}, "classic"),
    ],
)
def test_minerals_that_cannot_be_solved_for_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        StaticSettings(**settings)


@pytest.mark.parametrize("errors", [PROFILE, RODS], ids=["profile", "rods"])
def test_the_error_covers_mixed_rock_that_is_not_named(errors):
    beds = (*MIXED_MINERALS, *OTHER_MINERALS)
    log, _ = read(beds, errors)
    assert porosity_off(log, beds).max() > 0.08
    assert (porosity_off(log, beds) <= log.porosity_error).all()


def test_the_error_is_narrow_where_the_mineral_is_plain():
    log, _ = read([pure("quartz", 0.2), pure("calcite", 0.1)])
    from_density = log.rhob_error / (log.grain_density - 1)
    assert (from_density < log.porosity_error).all()
    assert (log.porosity_error < from_density + 0.015).all()


def test_without_stated_errors_porosity_has_none():
    log, _ = read([pure("quartz", 0.2), HALITE], (np.nan, np.nan))
    assert log.lithology_names[::SLICES] == ["sandstone", "halite"]
    assert np.isnan(log.porosity_error).all()


@pytest.mark.parametrize("errors", [PROFILE, RODS], ids=["profile", "rods"])
def test_salt_anhydrite_coal_and_soft_shale_are_named(errors):
    shale = wet("", "shale", 0.28, illite=0.6, quartz=0.32, calcite=0.06, pyrite=0.02)
    beds = (*OTHER_MINERALS[:3], shale)
    log, warnings = read(beds, errors)
    named = 4 if errors == PROFILE else 3
    assert log.lithology_names[::SLICES][:named] == [bed.lithology for bed in beds][:named]
    assert porosity_off(log, beds)[: named * SLICES].max() <= 0.03
    assert "3 slices (0.030 to 0.050 ft) taken for halite" in warnings
    assert "dry core" not in warnings


@pytest.mark.parametrize("errors", [PROFILE, RODS], ids=["profile", "rods"])
def test_wet_rock_of_one_mineral_keeps_its_name_and_raises_no_alarm(errors):
    for mineral, most in (("quartz", 0.42), ("dolomite", 0.25), ("calcite", 0.38)):
        for porosity in np.linspace(0, most, 8):
            log, warnings = read([pure(mineral, porosity)], errors)
            assert log.lithology_names[0] == MINERALS[mineral].rock
            # A PEF that is 20 % in doubt cannot tell the lightest chalk from salt.
            is_like_salt = (mineral, errors) == ("calcite", RODS) and porosity > 0.35
            assert not warnings or (is_like_salt and "cannot be told from halite" in warnings)


def test_chalk_and_calcareous_sand_with_dolomites_pef_are_not_dolomite():
    beds = [pure("calcite", 0.45), wet("", "", 0.25, quartz=0.7, calcite=0.3)]
    log, _ = read(beds)
    assert ((log.pef > 2.5) & (log.pef < 4.1)).all()
    assert "dolomite" not in log.lithology_names
    assert porosity_off(log, beds).max() < 0.04


def test_the_summary_says_what_dolomite_could_be():
    log, _ = read([pure("quartz", 0.2), OTHER_MINERALS[3]])
    summary = summarise_log(log, StaticSettings(), None, has_images=True)
    sandstone, dolomite = summary["lithologies"]
    assert sandstone["could_be"] == []
    assert {"shale", "calcareous sandstone"} <= set(dolomite["could_be"])
    lines = describe_log({**summary, "section": "A", "rods": []})
    assert "sandstone 50%; dolomite 50% (could be shale" in list(lines)[-1]


def test_the_headline_says_what_named_minerals_assume():
    settings = StaticSettings(minerals=("quartz", "calcite"))
    log, _ = interpreted(perfect_log([pure("dolomite", 0.15)]), settings)
    summary = summarise_log(log, settings, None, has_images=True)
    lines = " ".join(describe_log({**summary, "section": "A", "rods": []}))
    assert f"porosity +/-{100 * log.porosity_error[0]:.1f} points" in lines
    assert "no mineral but quartz and calcite" in lines


@pytest.mark.parametrize("minerals", [(), ("halite",), ("halite", "anhydrite")])
def test_halites_density_is_covered_once(minerals, tmp_path):
    """A well reads its sections' logs back, and interprets them again."""
    settings, before = StaticSettings(minerals=minerals), perfect_log([HALITE])
    log, _ = interpreted(before, settings)
    assert_allclose(log.rhob, 2.032, atol=0.002)
    assert_allclose(log.rhob_error, before.rhob_error + 2.165 - 2.032, atol=0.002)
    assert_allclose(log.porosity, 0, atol=0.002)
    write_csv(tmp_path / "log.csv", log_columns(log))
    again, _ = interpreted(as_calibrated(read_log_csv(tmp_path / "log.csv"), settings), settings)
    assert_allclose(again.rhob_error, log.rhob_error, atol=1e-4)
    assert_allclose(again.porosity_error, log.porosity_error, atol=1e-3)


@pytest.mark.parametrize("minerals", [(), ("halite",)])
@pytest.mark.parametrize("rhob", [2.032, 2.165], ids=["plugs elsewhere", "plugs of salt"])
def test_anchored_halite_is_not_corrected_twice(minerals, rhob):
    before = replace(perfect_log([HALITE]), rhob=np.full(SLICES, rhob))
    log, _ = interpreted(before, StaticSettings(minerals=minerals, plugs="plugs.csv"))
    assert log.lithology_names[0] == "halite"
    assert_allclose(log.porosity, 0, atol=0.002)
    assert_allclose(log.rhob_error - before.rhob_error, 2.165 - rhob, atol=0.002)


def test_classic_and_a_users_own_lithologies_keep_to_their_ranges():
    own = [Lithology("sand", 2.5, 2.65), Lithology("chalk", 6, 2.71)]
    for settings, name in (({"method": "classic"}, "limestone"), ({"lithologies": own}, "chalk")):
        log, warnings = read([HALITE], **settings)
        assert log.lithology_names[0] == name
        assert_allclose(log.porosity, (2.71 - 2.032) / 1.71, atol=0.002)
        assert (log.porosity_error > log.porosity).all()
        assert ("density and PEF of halite" in warnings) == (name == "chalk")


def test_a_lithotypes_grain_density_comes_before_named_minerals():
    shale = Lithotype("shale", pef=(2.5, 4), grain_density=2.76)
    log, warnings = read(OTHER_MINERALS[3:], minerals=["quartz"], lithotypes=[shale])
    assert porosity_off(log, OTHER_MINERALS[3:]).max() < 0.01
    assert np.isnan(log.mineral_share[::SLICES]).tolist() == [True, False]
    assert log.porosity_error.max() < 0.03
    assert not warnings


@pytest.mark.parametrize(
    "beds",
    [
        [dry("quartz", 0.22)],
        [dry("calcite", 0.18)],
        [dry("quartz", 0.22), dry("dolomite", 0.1), dry("calcite", 0.23)],
    ],
    ids=["sandstone", "limestone", "with limestone like salt"],
)
def test_a_dry_core_is_noticed(beds):
    log, warnings = read(beds)
    assert "suggest a dry core" in warnings
    assert "halite" not in log.lithology_names
    log, warnings = read(beds, pore_fluid="air")
    assert "dry core" not in warnings
    assert porosity_off(log, beds).max() < 0.002


def test_pyrite_in_wet_chalk_is_not_taken_for_a_dry_core():
    assert not read([wet("", "", 0.25, calcite=0.975, pyrite=0.025)])[1]


def test_dry_salt_cannot_be_told_from_limestone_and_says_so():
    log, warnings = read([HALITE], pore_fluid="air")
    assert "cannot be told from halite" in warnings
    assert (log.porosity_error > log.porosity).all()


def test_the_crossplot_is_thickest_where_most_slices_lie():
    """Of two normal clouds of one width, the smaller has a quarter of the slices of the other."""
    spread = np.random.default_rng(0).normal(0, (0.05, 0.01), (5000, 2))
    pef, rhob = (spread + np.repeat([(1.8, 2.3), (4.9, 2.6)], (4000, 1000), axis=0)).T
    found = crowding(np.r_[pef, 400], np.r_[rhob, 2.9])
    assert found[:4000].max() == 1
    assert found[4000:5000].max() == pytest.approx(0.25, abs=0.02)
    assert found[-1] < 0.001
