"""Smooth walls, the range of k, and the checks that give it."""

from functools import partial

import numpy as np
import pytest
from simulation.smooth_rock import TRUE_K_SIDE2, smooth_rock
from simulation.sphere_arrays import side_for, sphere_array
from support.cases import study
from support.cores import read_csv

from rockct import PermeabilitySettings, analyse_permeability, run_permeability
from rockct.flow import checks, operators
from rockct.flow.experiment import Experiment, run_experiment
from rockct.jobs.pores import flow_checks
from rockct.jobs.pores.permeability_summary import describe_permeability
from rockct.pores.synthetic import random_rock, square_duct

MD_PER_UM2 = 1 / 9.869233e-4
ROCK = random_rock(40, 0.35, (1.5, 2, 2.5))


def k_of(pores, axis=0, **options):
    flow = run_experiment(pores, Experiment(axis, **options))
    assert flow.converged
    return flow.k_voxel2


@pytest.fixture
def settings_for(tmp_path):
    def settings_for(voxels, **settings):
        np.save(tmp_path / "image.npy", voxels)
        if voxels.dtype == bool:
            settings["pore_value"] = 1
        return PermeabilitySettings(image=tmp_path / "image.npy", voxel_um=1, **settings)

    return settings_for


@pytest.mark.parametrize("seed", [9, 11])
def test_smooth_walls_on_a_rock_with_throats_of_four_voxels(seed):
    found = k_of(smooth_rock(56, seed)[0], walls="smooth")
    assert found == pytest.approx(TRUE_K_SIDE2[seed] * 56**2, rel=0.10)


@pytest.mark.study
def test_sphere_arrays_with_throats_of_ten_voxels(shared):
    for row in read_csv(shared / "data" / "micro-ct" / "sphere-arrays.csv"):
        lattice, radius = row["lattice"], float(row["radius_over_cell"])
        side = side_for(lattice, radius, 10)
        found = k_of(sphere_array(lattice, radius, side), boundary="periodic", walls="smooth")
        assert found / side**2 == pytest.approx(float(row["k_over_cell2"]), rel=0.05), row


@pytest.mark.parametrize("boundary", ["sealed", "periodic"])
@pytest.mark.parametrize("is_oblique", [False, True])
def test_a_wall_one_voxel_thick_lets_nothing_through(boundary, is_oblique):
    z, y, _ = np.indices((24, 12, 12))
    pores = z != 6 + is_oblique * np.abs(y - 6)
    assert k_of(pores, boundary=boundary, walls="smooth") == 0
    assert k_of(pores, 2, boundary=boundary, walls="smooth") > 0


def test_flat_walls_along_the_grid_stay_where_they_are():
    slit = np.pad(np.ones((6, 12, 5), dtype=bool), [(0, 0), (4, 4), (0, 0)])
    for boundary in ("sealed", "periodic"):
        smooth = k_of(slit, boundary=boundary, walls="smooth")
        assert smooth == pytest.approx(k_of(slit, boundary=boundary), rel=2e-3)


def test_smooth_walls_do_not_depend_on_how_the_image_lies():
    turned = np.ascontiguousarray(ROCK[::-1, :, ::-1].transpose(1, 2, 0))
    options = {"walls": "smooth", "boundary": "periodic", "tolerance": 1e-4}
    assert k_of(turned, 2, **options) == pytest.approx(k_of(ROCK, 0, **options), rel=1e-3)


def test_smooth_walls_without_numba(monkeypatch):
    rock = ROCK[:20, :20, :20]
    fast = k_of(rock, walls="smooth", tolerance=1e-4)
    monkeypatch.setattr(operators, "has_numba", lambda: False)
    assert k_of(rock, walls="smooth", tolerance=1e-4) == pytest.approx(fast, rel=1e-3)


def test_the_history_has_names_and_still_unpacks():
    flow = run_experiment(square_duct(6, 6), Experiment(0))
    iteration, k_voxel2, error = last = flow.history[-1]
    assert (last.iteration, last.k_voxel2, last.error) == (iteration, flow.k_voxel2, error)
    assert last[1] == k_voxel2


@pytest.mark.parametrize("seed", [9, study(11)])
def test_the_range_from_a_grey_image_holds_the_truth(settings_for, seed):
    summary = analyse_permeability(settings_for(smooth_rock(56, seed)[1], axis="z")).summary
    least, most = summary["k_range_md"]["z"]
    assert least < TRUE_K_SIDE2[seed] * 56**2 * MD_PER_UM2 < most < 1.5 * least
    assert least < summary["k_md"]["z"]
    assert summary["k_range_basis"] == {"threshold": True, "crops": {}, "converged": True}


def test_a_range_whose_solves_stop_short_is_warned_of(settings_for, monkeypatch):
    monkeypatch.setattr(flow_checks, "Experiment", partial(Experiment, most_iterations=2))
    summary = analyse_permeability(settings_for(ROCK, axis="x")).summary
    assert summary["converged"]
    assert any("range of k did not converge" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("options", [study({}), {"walls": "smooth"}, study({"solver": "lbm"})])
def test_the_range_spans_both_walls_whichever_was_asked_for(settings_for, options):
    summary = analyse_permeability(settings_for(ROCK, axis="x", **options)).summary
    ends = [k_of(ROCK, 2, walls=walls) * MD_PER_UM2 for walls in ("staircase", "smooth")]
    least, most = summary["k_range_md"]["x"]
    assert [least, most] == pytest.approx(ends, rel=0.01)
    assert least <= summary["k_md"]["x"] <= most
    assert summary["resolution"]["refined_change"] == pytest.approx(ends[1] / ends[0] - 1, abs=0.02)


def test_a_large_image_takes_its_ratios_from_a_crop_and_says_so(
    settings_for, monkeypatch, tmp_path
):
    monkeypatch.setattr(checks, "SMALLEST_CROP_VOXELS", 30**3)
    summary = run_permeability(settings_for(ROCK, axis="z"), tmp_path / "out").summary
    least, most = summary["k_range_md"]["z"]
    assert least == pytest.approx(summary["k_md"]["z"])
    assert most == pytest.approx(k_of(ROCK, walls="smooth") * MD_PER_UM2, rel=0.04)
    lines = "\n".join(describe_permeability(summary))
    assert f"range {least:.4g} to {most:.4g}" in lines
    assert "from a crop" in lines
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert f"{least:.4g} to {most:.4g}" in report
    assert summary["k_range_basis"]["crops"]["z"] in report
    (row,) = read_csv(tmp_path / "out" / "permeability.csv")
    assert [float(row["k_least_md"]), float(row["k_most_md"])] == pytest.approx([least, most])


def test_a_crop_is_one_that_lets_fluid_through(monkeypatch):
    monkeypatch.setattr(checks, "SMALLEST_CROP_VOXELS", 14**3)
    pores = np.zeros((42, 42, 42), dtype=bool)
    pores[::2, ::4, ::4] = True
    assert checks.representative_box(pores, 0) is None
    pores[:, 2:6, 2:6] = True
    box = checks.representative_box(pores, 0)
    assert box is None or k_of(pores[box]) > 0
    pores[:, 16:20, 16:20] = pores[:, 2:6, 16:20] = pores[:, 30:34, :] = True
    assert k_of(pores[checks.representative_box(pores, 0)]) > 0


@pytest.mark.parametrize("plug_grey", [109, 111])
def test_a_path_that_hangs_on_the_threshold_has_a_range_from_zero(settings_for, plug_grey):
    grey = np.where(np.pad(square_duct(8, 20), [(0, 0), (5, 5), (5, 5)]), 50.0, 170.0)
    grey[8:12][grey[8:12] == 50] = plug_grey
    settings = settings_for(grey, axis="z", thresholds=(80, 140), filter="none")
    summary = analyse_permeability(settings).summary
    least, most = summary["k_range_md"]["z"]
    assert least == 0
    assert most == pytest.approx(0.0351443 * 8**2 * (8 / 20) ** 2 * MD_PER_UM2, rel=0.15)
    assert any("hangs on the threshold" in warning for warning in summary["warnings"])


def test_quarters_stand_in_for_the_halves_of_a_large_image(settings_for, monkeypatch):
    """Two beds of unlike porosity do not average out, which the quarters must not hide."""
    beds = np.concatenate([random_rock(48, 0.35)[:, :24], random_rock(48, 0.6)[:, 24:]], axis=1)
    settings = settings_for(beds, axis="z")
    from_halves = analyse_permeability(settings).summary["size_uncertainty"]
    monkeypatch.setattr(flow_checks, "MOST_HALVED_VOXELS", 0)
    summary = analyse_permeability(settings).summary
    assert {part["fraction"] for part in summary["subvolumes"]} == {0.25}
    assert summary["size_uncertainty"] == pytest.approx(from_halves, rel=0.4)


def test_a_summary_from_before_the_range_is_still_described(settings_for):
    summary = analyse_permeability(settings_for(square_duct(6, 6), checks=False)).summary
    assert summary["k_range_md"] is None
    lines = list(describe_permeability(summary))
    for key in ("k_range_md", "k_range_basis", "walls", "flat_axis", "fracture"):
        del summary[key]
    assert list(describe_permeability(summary)) == lines
