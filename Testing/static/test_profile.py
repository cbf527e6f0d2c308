"""A profile fitted to simulated standards, applied to cores on the same simulated scanner."""

import json
import shutil
from dataclasses import replace

import lasio
import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose
from simulation import (
    ALUMINIUM,
    BARITE_MUD,
    CASES,
    CLINICAL,
    MACOR,
    OTHER_MINERALS,
    PIXEL_MM,
    STANDARD_SIZES,
    Bed,
    Core,
    rock,
    scans_of,
    simulate,
    simulate_standards,
    truth,
    wet,
)
from support.cores import analyse_pair, column, edited, read_csv
from support.judging import judge, write_plugs
from support.quick import study

from rockct import (
    InputError,
    ProfileSettings,
    RodSettings,
    StandardSettings,
    StaticSettings,
    read_settings,
    run_profile,
)
from rockct.jobs.static.run import write_static
from rockct.static.cross_sections import ROCK_CHAIN, pef_from_attenuation, tabulated_attenuation
from rockct.static.profile.cylinder import find_cylinder

SCANNER = replace(CLINICAL, kernel="B30")
FOUR_INCH = CASES["clinical_4in"][1]
TWO_BEDS = replace(Core(), beds=(Core().beds[0], Core().beds[-1]))


@pytest.fixture(scope="module")
def standards(tmp_path_factory):
    folder = tmp_path_factory.mktemp("standards")
    simulate_standards(folder, SCANNER)
    return folder / "standards.toml"


@pytest.fixture(scope="module")
def fitted(standards):
    return run_profile(read_settings(ProfileSettings, standards), standards.parent / "profile")


@pytest.fixture(scope="module")
def plain_scans():
    return scans_of(SCANNER, TWO_BEDS)


def listed(standards, *folders):
    """The standards whose folders end in any of these."""
    every = read_settings(ProfileSettings, standards).standards
    return [each for each in every if each.scan[0].parent.name.endswith(folders)]


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_chain_is_the_tabulated_one_and_gives_mixtures_their_pef():
    for formula, (pef, per_electron) in ROCK_CHAIN.items():
        assert truth({formula: 1})[2] == pytest.approx(pef, rel=1e-3)
        assert tabulated_attenuation(formula) == pytest.approx(per_electron, rel=1e-4)
    for material in (rock(calcite=0.75, water=0.25), rock(quartz=0.5, calcite=0.4, water=0.1)):
        electrons = [truth({formula: part})[1] for formula, part in material.items()]
        mean = np.average([tabulated_attenuation(each) for each in material], weights=electrons)
        assert pef_from_attenuation(mean) == pytest.approx(truth(material)[2], rel=0.02)


def test_a_standard_may_be_named_composed_or_measured():
    _, electrons, pef = truth(MACOR)
    in_percent = {formula: 100 * part / 2.52 for formula, part in MACOR.items()}
    for given in ({"material": "Macor"}, {"composition": in_percent, "density": 2.52}):
        make = StandardSettings(scan="a", **given).make()
        assert (make.electron_density, make.pef) == pytest.approx((electrons, pef), rel=2e-3)
    for fluid, material in (("water", rock(calcite=0.8, water=0.2)), ("air", rock(quartz=0.8))):
        density, electrons, pef = truth(material)
        make = StandardSettings(scan="a", density=density, pef=pef, pore_fluid=fluid).make()
        assert make.electron_density == pytest.approx(electrons, rel=2e-3)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"material": "granite"}, "not built in"),
        ({"material": "quartz", "formula": "SiO2"}, "needs its density"),
        ({"formula": "SiO2", "pef": 1.8, "density": 2}, "only one of"),
        ({"composition": {"SiO2": 0.5, "MgO": 0.3}, "density": 2}, "adds up to 0.8"),
        ({"material": "marble", "density": 2700}, "g/cm3"),
    ],
)
def test_a_standard_that_is_badly_described_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        StandardSettings(scan="a", **given).make()


def test_water_is_found_inside_its_bottle_and_its_caps_are_passed_over():
    radius_mm = np.hypot(*(np.indices((256, 256)) - [[[100]], [[140]]])) * PIXEL_MM
    bottle = np.select([radius_mm < 40, radius_mm < 45], [0, 130], -1000)
    cap = np.where(radius_mm < 45, 130, -1000)
    noise = np.random.default_rng(0).normal(0, 5, (6, 256, 256))
    slices = np.array([np.full_like(cap, -1000), cap, bottle, bottle, bottle, cap])
    images = dict(enumerate(slices + noise))
    found = find_cylinder(images, PIXEL_MM)
    assert list(found) == [2, 3, 4]
    assert (found[2].column, found[2].row) == pytest.approx((140, 100), abs=1)
    assert 35 < found[2].radius * PIXEL_MM < 39.5


def test_each_standard_is_found_and_predicted_by_the_others(fitted):
    rows = fitted.summary["standards"]
    true_mm = np.repeat([core.diameter_mm for core in STANDARD_SIZES.values()], 5)
    assert_allclose([row["diameter_mm"] for row in rows], true_mm, atol=2)
    assert 0 < max(abs(row["electron_density_error"]) for row in rows) < 0.015
    assert fitted.summary["pef_leave_one_out"]["worst"] < 0.03  # aluminium's included
    assert fitted.summary["warnings"] == []
    report = fitted.path.with_name("report.html").read_text(encoding="utf-8")
    assert all(f"{row['electron_density_error']:+.1%}" in report for row in rows)


@pytest.mark.parametrize(
    "core", [FOUR_INCH, study(CASES["pyrite"][1])], ids=["4-inch barrel", "pyrite"]
)
def test_every_bed_comes_back_true_and_within_its_band(fitted, core):
    result = analyse_pair(scans_of(SCANNER, core), profile=fitted.path)
    beds = judge(result.log, core)
    assert beds["electron_density"].share_off.max() < 0.01
    assert beds["pef"].share_off.max() < 0.05
    assert all(beds[name].covered.all() for name in ("rhob", "pef"))
    # The tight pyritic limestone lies above the last lithology, and so has no porosity. The porous
    # one has nearly the most pyrite that the band allows for, and lies at the band's edge.
    assert beds["porosity"].covered[:3].all()
    assert not (beds["porosity"].off > 1.05 * beds["porosity"].stated).any()
    assert np.median(result.log.rhob_error / result.log.rhob) < 0.025
    assert not warned(result, "drifted")
    assert not warned(result, "rim")


@pytest.mark.study
def test_two_named_minerals_give_the_porosity_of_their_mixtures(fitted):
    beds = (
        wet("a", "", 0.12, quartz=0.75, calcite=0.25),
        wet("b", "", 0.2, quartz=0.3, calcite=0.7),
    )
    core = Core(beds=beds)
    log = analyse_pair(
        scans_of(SCANNER, core), profile=fitted.path, minerals=("quartz", "calcite")
    ).log
    assert judge(log, core)["porosity"].off.max() < 0.02


def test_rods_are_optional_and_change_nothing(fitted, plain_scans):
    """The scan has no sapphire rod, so none is found."""
    with_rods = analyse_pair(plain_scans, profile=fitted.path)
    without = analyse_pair(plain_scans, profile=fitted.path, rods=[RodSettings("sapphire")])
    assert (len(with_rods.on_profile.drifts), without.on_profile.drifts) == (3, [])
    assert_allclose(without.log.rhob, with_rods.log.rhob, rtol=1e-3)


@pytest.mark.study
def test_a_scan_with_no_rods_in_it(fitted, monkeypatch):
    with_table = Core.surroundings
    monkeypatch.setattr(Core, "surroundings", lambda core, table: with_table(core, table)[-2:])
    result = analyse_pair(scans_of(SCANNER, TWO_BEDS), profile=fitted.path)
    assert result.measured.rods == []
    assert judge(result.log, TWO_BEDS)["electron_density"].share_off.max() < 0.015


@pytest.mark.study
def test_a_whole_limestone_is_not_warned_of_and_its_noise_is_not_understated(fitted):
    """Back-projected noise partly cancels in a disc's mean, so the estimate runs high."""
    core = replace(Core(), beds=Core().beds[-1:], slices_per_bed=20)
    result = analyse_pair(scans_of(SCANNER, core), profile=fitted.path, top=0)
    assert result.warnings == ()
    log = result.log
    assert 0.8 < log.rhob_sd.mean() / log.rhob.std(ddof=1) < 2.5
    assert 0.8 < log.pef_sd.mean() / log.pef.std(ddof=1) < 2.5


def test_maps_are_flat_and_agree_with_the_log(fitted, plain_scans, tmp_path):
    result = analyse_pair(plain_scans, profile=fitted.path, maps=True)
    write_static(result, tmp_path)
    for name, tolerance in (("rhob", 0.01), ("pef", 0.04)):
        image = sitk.GetArrayFromImage(sitk.ReadImage(tmp_path / f"{name}.nrrd"))[-4:].mean(axis=0)
        places = np.argwhere(np.isfinite(image))
        out = np.hypot(*(places - places.mean(axis=0)).T)
        values, out = image[np.isfinite(image)], out / out.max()
        for ring in (out < 0.4, (out > 0.7) & (out < 0.9)):
            assert values[ring].mean() == pytest.approx(
                getattr(result.log, name)[-4:].mean(), rel=tolerance
            )


@pytest.mark.parametrize(
    ("scanner", "core", "words"),
    [
        (replace(SCANNER, kv_error=2), TWO_BEDS, "have drifted"),
        study(replace(SCANNER, tin_mm=0.4), TWO_BEDS, "have drifted"),
        study(SCANNER, replace(TWO_BEDS, teflon_density=2.2), "probably another rod"),
        (SCANNER, replace(TWO_BEDS, barrel=ALUMINIUM, mud=BARITE_MUD), "very high PEF"),
        (SCANNER, replace(TWO_BEDS, invasion=0.01), "rim still reads"),
        study(SCANNER, replace(TWO_BEDS, diameter_mm=45), "mm wide, outside"),
        study(SCANNER, replace(TWO_BEDS, beds=OTHER_MINERALS[:1]), "electron density lies outside"),
    ],
    ids=["voltage", "tin", "another rod", "barite mud", "invasion", "narrow", "anhydrite"],
)
def test_what_the_standards_did_not_see_is_named_and_covered(fitted, scanner, core, words):
    result = analyse_pair(scans_of(scanner, core), profile=fitted.path)
    assert warned(result, words)
    assert judge(result.log, core)["rhob"].covered.all()


@pytest.mark.parametrize(
    ("change", "cause"), [({"kv": 80}, "140 and 80 kV"), ({"kernel": "B70"}, "kernel B30 and B70")]
)
def test_another_voltage_or_kernel_is_refused(fitted, plain_scans, change, cause):
    high, low = plain_scans
    with pytest.raises(InputError, match=cause):
        analyse_pair([high, replace(low, **change)], profile=fitted.path)


def test_monoenergetic_images_are_another_protocol(fitted, plain_scans):
    high, low = plain_scans
    scans = [replace(high, kv=None, kev=140), replace(low, kv=None, kev=80)]
    with pytest.raises(InputError, match="scanned at 140 and 80 keV"):
        analyse_pair(scans, profile=fitted.path)


def test_the_summary_says_how_the_standards_were_read(fitted):
    (read,) = fitted.summary["inputs_read"]
    assert any(note.startswith("The high energy, at 140 kV") for note in read["notes"])


def test_a_protocol_that_cannot_be_checked_is_warned_of(fitted, plain_scans):
    bare = [replace(scan, kv=None, kernel="") for scan in plain_scans]
    assert warned(analyse_pair(bare, profile=fitted.path), "voltages or the kernel")


@pytest.mark.study
def test_a_wider_field_with_padding_reads_the_same(fitted, plain_scans):
    wide = [
        replace(
            edited(scan, lambda image, *_: np.pad(image, 60, constant_values=-3024)),
            shape=(376, 376),
        )
        for scan in plain_scans
    ]
    result = analyse_pair(wide, profile=fitted.path)
    assert warned(result, "field of view")
    assert_allclose(
        result.log.rhob, analyse_pair(plain_scans, profile=fitted.path).log.rhob, rtol=1e-3
    )


@pytest.mark.parametrize(
    ("folders", "remedy"),
    [
        study(("-102", "-barrel"), "each of two sizes"),
        (("quartz-63", "quartz-102", "water-63", "water-102"), "2 different materials and needs 3"),
        study(("quartz-63", "quartz-102", "water-63", "water-102", "marble-63"), "needs 6"),
    ],
)
def test_a_poor_set_is_refused_with_what_to_add(standards, tmp_path, folders, remedy):
    with pytest.raises(InputError, match=remedy):
        run_profile(
            ProfileSettings(standards=listed(standards, *folders), rods=()), tmp_path / "out"
        )
    assert not (tmp_path / "out").exists()


@pytest.mark.study
@pytest.mark.parametrize(
    ("material", "change", "cause"),
    [
        ("quartz", {"density": 2.65}, r"quartz reads -1\d\.\d% from its stated density"),
        ("water", {"formula": "Al", "density": 2.7}, "HU at the high energy"),
    ],
)
def test_a_misdescribed_standard_is_named(standards, tmp_path, material, change, cause):
    chosen = listed(standards, "-63", "-102")
    wrong = [replace(each, **change) if each.material == material else each for each in chosen]
    with pytest.raises(InputError, match=cause):
        run_profile(ProfileSettings(standards=wrong, rods=()), tmp_path)


@pytest.mark.study
def test_measured_rocks_serve_and_repeats_give_their_scatter(standards, plain_scans, tmp_path):
    limestone = rock(calcite=0.9, water=0.1)
    density, _, pef = truth(limestone)
    chosen = [each for each in listed(standards, "-63", "-102") if each.material != "marble"]
    for seed, diameter_mm in enumerate((63.5, 101.6, 101.6, 101.6)):
        core = Core(beds=(Bed("limestone", limestone, 0.1, ""),), diameter_mm=diameter_mm)
        simulate(tmp_path / str(seed), SCANNER, core, seed)
        scan = tmp_path / str(seed) / "dicom"
        chosen.append(StandardSettings(scan=scan, material="Indiana", density=density, pef=pef))
    result = run_profile(ProfileSettings(standards=chosen, rods=()), tmp_path / "out")
    once, repeated = result.summary["standards"][-2:]
    assert (once["scans"], once["electron_density_sd"], repeated["scans"]) == (1, None, 3)
    assert 0 < repeated["electron_density_sd"] < 0.01
    assert "full of water: Indiana" in result.summary["warnings"][0]
    beds = judge(analyse_pair(plain_scans, profile=result.path).log, TWO_BEDS)
    assert beds["electron_density"].share_off.max() < 0.015


def test_settings_that_contradict_a_profile_are_refused(fitted, standards, rockct, tmp_path):
    for other in ({"method": "classic"}, {"correction": "correction.toml"}):
        with pytest.raises(InputError, match="profile"):
            StaticSettings(profile=fitted.path, **other)
    scan, table = standards.parent / "quartz-63" / "dicom", tmp_path / "table.txt"
    table.write_text("0\t1700\t2200\n")
    for arguments, cause in (
        ((table, "--profile", fitted.path), "a table has none"),
        ((scan, "--profile", standards), "not a scanner profile"),
        ((scan, "--profile", fitted.path, "--series", 2), "one energy"),
    ):
        assert cause in rockct("static", *arguments, "--out", tmp_path / "out", status=2).err


def test_a_folder_of_scans_is_no_list_of_standards(rockct, tmp_path):
    assert "[[standards]]" in rockct("profile", tmp_path, status=2).err


def test_the_command_rests_a_log_on_a_profile_and_plugs(fitted, rockct, tmp_path):
    simulate(tmp_path / "tray", SCANNER, TWO_BEDS)
    plugs = write_plugs(tmp_path / "plugs.csv", TWO_BEDS, range(2))
    options = ("--profile", fitted.path, "--plugs", plugs, "--out", tmp_path / "out")
    printed = rockct("static", tmp_path / "tray" / "dicom", *options).out
    assert "Rests on plugs for density, and a scanner profile for PEF" in printed
    true = column(read_csv(tmp_path / "tray" / "truth.csv"), "bulk_density_g_cm3")
    assert_allclose(column(read_csv(tmp_path / "out" / "log.csv"), "rhob"), true, rtol=0.015)


@pytest.mark.study
def test_the_commands_say_what_a_log_rests_on(standards, rockct, tmp_path):
    printed = rockct("profile", standards, "--out", tmp_path / "fit").out
    assert "Leave-one-out error in electron density" in printed
    profile = shutil.move(tmp_path / "fit" / "profile.toml", tmp_path)  # it stands alone
    simulate(tmp_path / "well" / "tray", SCANNER, Core())
    plugs = write_plugs(tmp_path / "plugs.csv", Core(), range(4))
    for job, options, basis in (
        ("static", (), "rods"),
        ("static", ("--profile", profile), "profile"),
        ("well", ("--profile", profile, "--workers", 1), "profile"),
        ("well", ("--profile", profile, "--workers", 1, "--plugs", plugs), "plugs"),
        ("static", ("--plugs", plugs), "plugs"),
    ):
        out = tmp_path / f"{job}-log"
        lines = rockct(job, tmp_path / "well", *options, "--out", out).out.splitlines()
        assert lines[1].startswith("Rests on")
        assert basis in lines[1]
        assert json.loads((out / "summary.json").read_text(encoding="utf-8"))["basis"] == basis
        assert "This log rests on" in (out / "report.html").read_text(encoding="utf-8")
        rows, las = read_csv(out / "log.csv"), lasio.read(out / "log.las")
        for name, curve in (("rhob", "RHOB"), ("pef", "PEF"), ("porosity", "PHID")):
            assert (column(rows, f"{name}_error") > 0).all()
            assert_allclose(las[f"{curve}_ERR"], column(rows, f"{name}_error"), atol=1e-4)
        if options:
            true = column(read_csv(tmp_path / "well" / "tray" / "truth.csv"), "bulk_density_g_cm3")
            assert_allclose(column(rows, "rhob"), true, rtol=0.015)


@pytest.mark.study
@pytest.mark.parametrize(
    "names",
    [{"marble-102": "aluminium"}, {"marble-63": "aluminium", "aluminium-63": "marble"}],
    ids=["misnamed", "swapped"],
)
def test_a_scan_under_another_materials_name_is_pointed_out(standards, tmp_path, names):
    chosen = [
        StandardSettings(
            scan=each.scan, material=names.get(each.scan[0].parent.name, each.material)
        )
        for each in listed(standards, "-63", "-102")
        if each.material != "macor"
    ]
    try:
        result = run_profile(ProfileSettings(standards=chosen, rods=()), tmp_path)
        told = " ".join(result.summary["warnings"])
    except InputError as error:
        told = str(error)
    assert f"{next(iter(names))}, listed as aluminium" in told
