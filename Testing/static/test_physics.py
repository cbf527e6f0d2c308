import numpy as np
import pytest

from rockct import InputError, RodSettings, StaticSettings
from rockct.porosity.well_log import density_porosity
from rockct.static.calibration.linear import calibrate
from rockct.static.depth import depth_scale, parse_section_name
from rockct.static.interpretation.lithology import DEFAULT_LITHOLOGIES, classify
from rockct.static.materials import built_in, bulk_density, from_formula
from rockct.static.regions.statistics import representative_hu

RODS = [built_in(name) for name in ("quartz", "teflon", "water")]
HIGH_HU, LOW_HU = np.array([[1464, 1003, -1.16]]), np.array([[1725, 1061, 4.35]])


@pytest.mark.parametrize(
    ("name", "zeff"), [("quartz", 11.7842), ("water", 7.5195), ("aluminium", 13)]
)
def test_zeff_matches_ortiz(name, zeff):
    assert built_in(name).zeff == pytest.approx(zeff, abs=1e-3)


def test_teflons_zeff_is_below_the_one_that_ortiz_prints():
    """Ortiz Meneses and others (2015) print 8.70, which the power of 3.6 does not give.

    That power gives their quartz and water to every digit, so RockCT keeps to the formula.
    """
    by_hand = (12 / 48 * 6**3.6 + 36 / 48 * 9**3.6) ** (1 / 3.6)  # C2F4 has 48 electrons
    assert by_hand == pytest.approx(8.48, abs=0.005)
    assert built_in("teflon").zeff == pytest.approx(by_hand)
    assert 8.70 - built_in("teflon").zeff == pytest.approx(0.22, abs=0.005)


def test_a_rod_can_be_given_the_zeff_that_ortiz_prints():
    rod = RodSettings("teflon", zeff=8.70).resolve("composition", None)
    assert rod.material.zeff == pytest.approx(8.70)


@pytest.mark.parametrize(
    ("formula", "pef"), [("CaCO3", 5.08), ("CaMg(CO3)2", 3.14), ("SiO2", 1.81)]
)
def test_pef_of_pure_minerals(formula, pef):
    assert from_formula("mineral", formula, 2.7).pef == pytest.approx(pef, abs=0.005)


def test_bulk_density_of_wet_and_dry_limestone():
    calcite, water = from_formula("calcite", "CaCO3", 2.71), built_in("water")
    dry = np.array([0.8 * calcite.electron_density])
    wet = dry + 0.2 * water.electron_density
    assert bulk_density(wet, "composition", "water") == pytest.approx(0.8 * 2.71 + 0.2, abs=0.002)
    assert bulk_density(dry, "composition", "air") == pytest.approx(0.8 * 2.71, abs=0.003)


def test_calibration_gives_its_own_rods_back():
    maps = calibrate(RODS, LOW_HU, HIGH_HU)
    electron_density, pef = maps.of_voxels(0, LOW_HU[0], HIGH_HU[0])
    assert electron_density == pytest.approx([rod.electron_density for rod in RODS])
    assert pef == pytest.approx([rod.pef for rod in RODS])


@pytest.mark.parametrize(
    ("rods", "low_hu", "high_hu", "reason"),
    [
        (RODS[:2], LOW_HU[:, :2], HIGH_HU[:, :2], "three rods or more"),
        ([built_in(name) for name in ("water", "acrylic", "acetal")], LOW_HU, HIGH_HU, "too alike"),
        ([RODS[0], RODS[0], RODS[2]], LOW_HU, HIGH_HU, "too alike"),
        (RODS, 1.1 * HIGH_HU, HIGH_HU, "one straight line"),
        (RODS, HIGH_HU, LOW_HU, "contradict"),
        ([RODS[1], RODS[0], RODS[2]], LOW_HU, HIGH_HU, "contradict"),
        ([RODS[0], RODS[2], RODS[1]], LOW_HU, HIGH_HU, "contradict"),
        ([RODS[2], RODS[1], RODS[0]], LOW_HU, HIGH_HU, "contradict"),
        ([RODS[1], RODS[2], RODS[0]], LOW_HU, HIGH_HU, "contradict"),
        ([RODS[2], RODS[0], RODS[1]], LOW_HU, HIGH_HU, "contradict"),
        (RODS, LOW_HU * np.nan, HIGH_HU, "No slice shows every rod"),
    ],
)
def test_rods_that_cannot_calibrate_are_refused(rods, low_hu, high_hu, reason):
    with pytest.raises(InputError, match=reason):
        calibrate(rods, low_hu, high_hu)


def test_a_rod_by_formula_equals_the_built_in_one():
    rod = RodSettings("glass", formula="SiO2", density=2.2).resolve("composition", None).material
    assert (rod.electron_density, rod.pef) == pytest.approx((2.1971, 1.806), abs=1e-3)


@pytest.mark.parametrize(
    ("rod", "reason"),
    [
        ({"material": "quarts"}, "Did you mean 'quartz'"),
        ({"material": "x", "formula": "Qq2", "density": 2}, "cannot be read"),
        ({"material": "x", "formula": "SiO2"}, "formula and density"),
        ({"material": "quartz", "density": 2200}, "g/cm3"),
        ({"material": "quartz", "column": 3}, "column, row, radius"),
    ],
)
def test_an_unusable_rod_is_refused(rod, reason):
    with pytest.raises(InputError, match=reason):
        StaticSettings(rods=[RodSettings(**rod)]).resolved_rods()


def test_lithology_ranges_include_their_upper_limit():
    pef = np.array([1.8, 2.5, 2.51, 4.1, 5.1, 5.2, np.nan])
    assert classify(pef, DEFAULT_LITHOLOGIES).tolist() == [0, 0, 1, 1, 2, -1, -1]


def test_porosity_is_not_clipped():
    porosity = density_porosity(np.array([2.32, 2.815]), grain_density=2.65, fluid_density=1)
    assert porosity == pytest.approx([0.2, -0.1])


def test_statistics_of_rock_with_a_dark_tail():
    rng = np.random.default_rng(0)
    values = np.rint(np.r_[rng.normal(1500.4, 20, 80_000), np.full(20_000, 500)]).astype(np.int16)
    assert representative_hu(values, "mean") == pytest.approx(1300.3, abs=0.2)
    # The median is the rock's 37.5th percentile, 0.3186 sd below its mean.
    assert representative_hu(values, "median") == pytest.approx(1500.4 - 6.37, abs=0.25)
    assert representative_hu(values, "mode") == pytest.approx(1500.4, abs=1)


@pytest.mark.parametrize(
    ("name", "given", "top", "warns"),
    [
        ("C2T03 4553-4556", {}, 4553, False),
        ("c2t03_4553,5-4556,5", {}, 4553.5, False),
        ("C2T03 4553-4555", {}, 4553, True),
        ("C2T03 4553-4556", {"unit": "m"}, 1387.7544, False),
        ("C2T03 1200-1200.92 m", {"unit": "m"}, 1200, False),
        ("C2T03_1200-1200.92m_140kV", {"unit": "m"}, 1200, False),
        ("C2T03 1200m-1200.92m", {"unit": "m"}, 1200, False),
        ("C2T03_1200_1200,92_metros", {"unit": "m"}, 1200, False),
        ("C2T03 4553-4556 marl", {}, 4553, False),
        ("C2T03_4553-4556_140kV", {}, 4553, False),
        ("C2T03 4553-4556 kVp140", {}, 4553, False),
        ("C2T03 4553-4556 M2", {}, 4553, False),
        ("C2T03 80-140 kV", {}, 0, True),
        ("C2T03 80-140kV 4553-4556", {}, 4553, False),
        ("C2T03_80_140kV", {}, 0, True),
        ("C2T03 80-140 kV 100-103", {}, 100, False),
        ("C2T03_140kV_4553-4556", {}, 4553, False),
        ("C2T03_100_103_80kV", {}, 100, False),
        ("C2T03 100-103 kV140", {}, 100, False),
        ("C2T03 1200-1200.92 (m)", {"unit": "m"}, 1200, False),
        ("C2T03 4553-4555", {"top": 10}, 10, False),
        ("anything", {"base": 10}, 7, False),
        ("anything", {"top": 10, "base": 13, "unit": "m"}, 10, True),
        ("PAT_4636-39", {}, 0, True),
    ],
)
def test_depth_of_a_three_foot_scan(name, given, top, warns):
    options = {"top": None, "base": None, "unit": "ft", **given}
    scale = depth_scale(np.linspace(0, 914.4, 1464), parse_section_name(name), **options)
    assert scale.top == pytest.approx(top)
    assert bool(scale.warnings) == warns
