"""Drainage of shapes whose curves are known from analysis."""

import csv
import json

import numpy as np
import pytest
import SimpleITK as sitk

from rockct import DrainageSettings, InputError, analyse_drainage
from rockct.flow.two_fluids import saturation_exponent
from rockct.pores.synthetic import grey_scan, sandstone

VOXEL_UM = 2.0
TUBE_RADII = np.array([12.0, 9.0, 6.0, 4.0])
MERCURY_KPA_UM = 2 * 480 * np.cos(np.radians(40))


def tubes(length=6):
    y, x = np.indices((28, 76))
    centres = np.cumsum(2 * TUBE_RADII + 3) - TUBE_RADII - 1
    inside = [np.hypot(y - 14, x - at) < r for at, r in zip(centres, TUBE_RADII, strict=True)]
    return np.repeat([np.any(inside, axis=0)], length, axis=0)


def ink_bottle():
    """A body of radius 13 between a neck of radius 4, which comes first, and one of 8."""
    z, y, x = np.indices((70, 31, 31))
    across = np.hypot(y - 15, x - 15)
    return (np.hypot(across, z - 35) < 13) | (across < np.where(z < 35, 4, 8))


def settings(folder, pores, **more):
    np.save(folder / "rock.npy", pores.astype(np.uint8))
    usual = {"voxel_um": VOXEL_UM, "pore_value": 1, "sample": "whole", "flows": False}
    return DrainageSettings(image=folder / "rock.npy", **usual | more)


def at_radius(curve, radius_voxels):
    """The row that holds at this radius."""
    row = np.flatnonzero(curve["radius_um"] >= radius_voxels * VOXEL_UM)[-1]
    return {name: column[row] for name, column in curve.items()}


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tubes")
    return analyse_drainage(settings(folder, tubes(), flows=True, fluids="mercury", walls="smooth"))


@pytest.mark.parametrize(("radius", "drained"), [(10.5, 1), (7.5, 2), (5, 3)])
def test_a_bundle_of_tubes_follows_poiseuille_and_ohm(bundle, radius, drained):
    row, area, conductance = at_radius(bundle.curve, radius), TUBE_RADII**2, TUBE_RADII**4
    sw, krw = area[drained:].sum() / area.sum(), conductance[drained:].sum() / conductance.sum()
    assert row["sw"] == pytest.approx(sw, abs=0.01)
    assert row["pc_kpa"] == pytest.approx(MERCURY_KPA_UM / row["radius_um"])
    assert (row["krw"], row["krnw"]) == pytest.approx((krw, 1 - krw), abs=0.01)
    assert row["resistivity_index"] == pytest.approx(1 / sw, rel=0.08)


def test_each_tube_fills_at_its_own_pressure(bundle):
    jumps = np.flatnonzero(np.diff(bundle.curve["sw"]) < -0.03) + 1
    exact_kpa = MERCURY_KPA_UM / (TUBE_RADII * VOXEL_UM)
    assert bundle.curve["pc_kpa"][jumps] == pytest.approx(exact_kpa, rel=0.015)
    assert bundle.summary["entry_pc_kpa"] == pytest.approx(exact_kpa[0], rel=0.015)
    assert bundle.sizes["behind_wider_throats"] == pytest.approx(bundle.sizes["in_wider_pores"])


def test_straight_tubes_have_exponents_of_one_and_nothing_to_warn_of(bundle):
    summary = bundle.summary
    assert (summary["archie_m"], summary["archie_n"]) == pytest.approx((1, 1), abs=0.01)
    assert summary["warnings"] == []


def test_an_ink_bottle_fills_at_the_pressure_of_the_neck_that_leads_to_it(tmp_path):
    pores = ink_bottle()
    narrow = analyse_drainage(settings(tmp_path, pores))
    assert at_radius(narrow.curve, 4.05)["sw"] == 1
    assert at_radius(narrow.curve, 3.9)["sw"] < 0.01
    assert narrow.summary["entry_pc_kpa"] == pytest.approx(2 * 72 / (4 * VOXEL_UM), rel=0.01)

    neck_length = 35.5 - np.sqrt(13**2 - 4**2)
    body, narrow_neck = 4 / 3 * np.pi * 13**3, np.pi * 4**2 * neck_length
    cap_height = 13 - np.sqrt(13**2 - 8**2)  # of the body's part that lies inside the wide neck
    cap = np.pi * cap_height**2 * (13 - cap_height / 3)
    whole = body + narrow_neck + np.pi * 8**2 * (34.5 - np.sqrt(13**2 - 8**2)) - cap
    wide = analyse_drainage(settings(tmp_path, pores, inlet="last"))
    assert at_radius(wide.curve, 8.05)["sw"] == 1
    assert at_radius(wide.curve, 7.8)["sw"] == pytest.approx(narrow_neck / whole, abs=0.015)
    assert wide.summary["entry_pc_kpa"] == narrow.summary["entry_pc_kpa"]
    assert at_radius(wide.sizes, 10)["in_wider_pores"] == pytest.approx(body / whole, abs=0.025)

    both = analyse_drainage(settings(tmp_path, pores, inlet="all"))
    assert at_radius(both.curve, 7.8)["sw"] == at_radius(wide.curve, 7.8)["sw"]


def test_archies_n_allows_for_fluid_that_has_come_part_of_the_way():
    profiles = [np.repeat([0.5, 1], [share, 10 - share]) for share in (2, 5)]
    indices_if_n_is_2 = np.array([0.2 * 4 + 0.8, 0.5 * 4 + 0.5])
    assert saturation_exponent(profiles, indices_if_n_is_2) == pytest.approx(2, abs=1e-4)


def test_water_that_is_cut_off_in_one_stretch_ends_krw(tmp_path):
    """Draining the wide tube strands a tenth of the water, which is a third of its stretch's."""
    y, x = np.indices((24, 40))
    pores = np.repeat([(np.hypot(y - 11, x - 9) < 7) | (np.hypot(y - 11, x - 33) < 4)], 50, axis=0)
    without = analyse_drainage(settings(tmp_path, pores, flows=True))
    pores[20:23, 1:23, 19:23] = pores[21, 11, 15:19] = True
    stranded = analyse_drainage(settings(tmp_path, pores, flows=True))
    assert at_radius(without.curve, 6)["krw"] == pytest.approx(4**4 / (4**4 + 7**4), abs=0.02)
    assert np.isnan(at_radius(stranded.curve, 6)["krw"])
    assert stranded.summary["water_limit"]["sw"] == 1


def test_the_command_marks_where_a_rocks_resolution_ends(rockct, tmp_path):
    np.save(tmp_path / "grey.npy", grey_scan(sandstone(40, 0.3, radius_voxels=8, seed=2) == 0))
    (tmp_path / "plug.csv").write_text("Hg pressure (bar);Hg saturation (%)\n0,2;0\n0,8;50\n9;90\n")
    out = tmp_path / "out"
    printed = rockct(
        *("drainage", tmp_path / "grey.npy", "--voxel-um", 4, "--out", out, "--maps"),
        *("--fluids", "oil-brine", "--lab-curve", tmp_path / "plug.csv", "--sw-step", 0.15),
    )
    summary = json.loads((out / "summary.json").read_text())
    rows = list(csv.DictReader((out / "drainage.csv").read_text().splitlines()))
    assert list(rows[0])[:6] == ["radius_um", "pc_kpa", "sw", "krw", "krnw", "resistivity_index"]
    ends = [(row["krw"], row["krnw"], row["resistivity_index"]) for row in (rows[0], rows[-1])]
    assert ends == [("1", "0", "1"), ("0", "1", "")]
    for name, direction in (("sw", -1), ("krw", -1), ("krnw", 1), ("resistivity_index", 1)):
        values = [float(row[name]) for row in rows if row[name]]
        assert len(set(values)) > 2
        assert (direction * np.diff(values) >= -1e-3).all()
    assert all((float(row["radius_um"]) >= 8) == (row["resolved"] == "1") for row in rows)
    beyond = [row for row in rows[:-1] if float(row["sw"]) < summary["water_limit"]["sw"] - 1e-9]
    marks = {(row["krw"], row["resistivity_index"], row["water_resolved"]) for row in beyond}
    assert marks == {("", "", "0")}

    oil_kpa_um = 2 * 48 * np.cos(np.radians(30))
    assert summary["resolution_limit"]["pc_kpa"] == pytest.approx(oil_kpa_um / 8)
    assert summary["landmarks"][2]["lab_pc_kpa"] == pytest.approx(80 * oil_kpa_um / MERCURY_KPA_UM)
    assert summary["entry_range_kpa"][0] < summary["entry_pc_kpa"] <= summary["entry_range_kpa"][1]
    assert [each["file"] for each in summary["inputs_read"]] == ["grey.npy", "plug.csv"]
    assert "The resolution ends at" in printed.out
    assert "flat" not in printed.err
    assert "not resolved" in (out / "report.html").read_text(encoding="utf-8")

    fills_kpa = sitk.GetArrayFromImage(sitk.ReadImage(out / "filling-pressure.nrrd"))
    row = rows[-5]
    invaded = (fills_kpa > 0) & (fills_kpa < 1.001 * float(row["pc_kpa"]))
    assert invaded.mean() / summary["porosity"] == pytest.approx(1 - float(row["sw"]))


def test_a_fracture_is_drained_along_itself_and_is_known_as_flat(tmp_path):
    pores = np.zeros((16, 12, 12), dtype=bool)
    pores[5:11] = True
    summary = analyse_drainage(settings(tmp_path, pores, flows=True)).summary
    assert (summary["axis"], summary["archie_n"]) == ("y", None)
    assert summary["entry"]["radius_um"] == 3 * VOXEL_UM
    assert "half as high" in " ".join(summary["warnings"])


def test_a_sample_that_no_path_crosses_gives_only_its_curve(rockct, tmp_path):
    pores = tubes()
    pores[-1] = False
    printed = rockct(
        *("drainage", settings(tmp_path, pores).image, "--voxel-um", 2, "--pore-value", 1),
        *("--out", tmp_path / "out"),
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["entry"], summary["k_md"], summary["archie_m"]) == (None, None, None)
    assert "No pore path crosses" in printed.err


def test_throats_of_two_voxels_are_not_resolved(tmp_path):
    pores = np.zeros((10, 16, 8), dtype=bool)
    pores[:, 2:4, 2:5] = True
    pores[:3, 7:14, 1:7] = True  # a wide pore that drains, and leads nowhere
    summary = analyse_drainage(settings(tmp_path, pores, flows=True)).summary
    assert not summary["entry"]["resolved"]
    assert summary["resolution_limit"]["sw"] < summary["water_limit"]["sw"] == 1
    assert summary["archie_n"] is None
    assert "Scan finer" in " ".join(summary["warnings"])


@pytest.mark.parametrize(
    ("given", "lab", "expected"),
    [
        ({}, None, ("air-brine", 144)),
        ({}, "mercury", ("mercury", MERCURY_KPA_UM)),
        ({"tension_mn_m": 25, "contact_angle_deg": 60}, "mercury", ("custom", 25)),
        ({"fluids": "mercury", "contact_angle_deg": 120}, None, ("mercury", 480)),
        ({"fluids": "oil-brine", "contact_angle_deg": 0}, None, ("oil-brine", 96)),
    ],
)
def test_any_pair_of_fluids(given, lab, expected):
    pair = DrainageSettings(**given).fluid_pair(lab)
    assert (pair.name, pair.kpa_um) == (expected[0], pytest.approx(expected[1]))


@pytest.mark.parametrize(
    ("pores", "given", "message"),
    [
        (tubes(1), {}, "needs a 3D image"),
        (np.ones((6, 6, 6)), {}, "all pore"),
        (tubes(), {"axis": "y"}, "nothing can enter"),
        (tubes(), {"memory_gb": 1e-4}, "This curve needs.*--crop"),
        (tubes(), {"memory_gb": 4e-4, "flows": True}, "This solve needs"),
        (tubes(), {"contact_angle_deg": 90}, "neither fluid"),
        (tubes(), {"fluids": "mercuri"}, "Did you mean 'mercury'"),
        (tubes(), {"lab_fluids": "mercury"}, "lab_curve too"),
        (tubes(), {"voxel_um": None}, "voxel size"),
    ],
)
def test_what_cannot_be_drained_is_refused(tmp_path, pores, given, message):
    with pytest.raises(InputError, match=message):
        analyse_drainage(settings(tmp_path, pores, **given))


@pytest.mark.parametrize(("angle", "is_doubted"), [(None, True), (2.44, True), (130, False)])
def test_mercurys_tension_needs_mercurys_angle(tmp_path, angle, is_doubted):
    chosen = settings(tmp_path, tubes(), tension_mn_m=485, contact_angle_deg=angle)
    warnings = analyse_drainage(chosen).summary["warnings"]
    assert ["--contact-angle-deg" in each for each in warnings] == ([True] if is_doubted else [])


def test_a_laboratorys_curve_that_starts_after_the_entry_gives_none(rockct, tmp_path):
    (tmp_path / "air-brine.csv").write_text("Pc (psi),Sw (%)\n0,100\n2,40\n4,30\n8,25\n35,20\n")
    printed = rockct(
        *("drainage", settings(tmp_path, tubes()).image, "--voxel-um", 2, "--pore-value", 1),
        *("--no-flows", "--lab-curve", tmp_path / "air-brine.csv", "--out", tmp_path / "out"),
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["lab"]["entry_pc_kpa"] is None
    assert "already drained" in printed.err
    assert "Check the voxel size" not in printed.err


def test_a_thin_slab_of_rock_is_warned_of(tmp_path):
    slab = (sandstone(40, 0.3, radius_voxels=8, seed=2) == 0)[:6]
    warnings = analyse_drainage(settings(tmp_path, slab)).summary["warnings"]
    assert "only a few pores thick" in " ".join(warnings)
