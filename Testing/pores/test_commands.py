"""`rockct segment` and `rockct permeability` from files to files."""

import json
import re

import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose

from rockct.io.nrrd import write_nrrd
from rockct.pores.synthetic import grey_scan, random_rock, square_duct

ROCK = random_rock(48, 0.35, (1.5, 2, 2.5))


@pytest.fixture
def solve(rockct, tmp_path):
    def solve(voxels, options, status=0):
        np.save(tmp_path / "image.npy", voxels)
        out = tmp_path / "out"
        printed = rockct(
            "permeability", tmp_path / "image.npy", "--out", out, *options.split(), status=status
        )
        return (json.loads((out / "summary.json").read_text()) if status < 2 else None), printed

    return solve


def test_units_and_tripling_the_voxel_size(solve):
    duct = square_duct(20, 12)
    exact_md = 0.0351443 * (20 * 2e-6) ** 2 * duct.mean() / 9.869233e-16
    small, large = (
        solve(duct, f"--pore-value 1 --axis z --voxel-um {um} --no-checks")[0] for um in (2, 6)
    )
    assert small["k_md"]["z"] == pytest.approx(exact_md, rel=0.02)
    assert large["k_md"]["z"] == pytest.approx(9 * small["k_md"]["z"], rel=1e-6)
    assert small["tensor_md"] is None


def test_the_tensor_of_a_duct_and_axes_that_do_not_percolate(solve):
    summary, printed = solve(np.moveaxis(square_duct(20, 12), 0, 2), "--pore-value 1 --voxel-um 1")
    assert (summary["k_md"]["y"], summary["k_md"]["z"]) == (0, 0)
    assert "does not percolate along y" in printed.err
    assert_allclose(summary["principal_directions"][0], [1, 0, 0], atol=1e-3)
    assert summary["principal_md"][0] == pytest.approx(summary["k_md"]["x"], rel=1e-3)
    assert summary["converged"]


def test_a_sample_without_any_path(solve):
    summary, printed = solve(np.pad(np.ones((5, 5, 5)), 4), "--voxel-um 1")
    assert summary["principal_md"] == [0, 0, 0]
    assert summary["connected_porosity"] == 0
    assert "rarer value, 1, was taken as pore: 5.7%" in printed.err


def test_checks_fields_and_the_settings_that_repeat_them(rockct, solve, tmp_path):
    summary, _ = solve(ROCK, "--voxel-um 5 --axis y --fields --crop :,:,0:48")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The voxel size is 5 um, as given." in report.split("How the input was read")[1]
    assert len(summary["subvolumes"]) == 16
    halves = [part["porosity"] for part in summary["subvolumes"] if part["fraction"] == 0.5]
    assert np.mean(halves) == pytest.approx(0.35, abs=1e-4)
    assert 0.05 < summary["resolution"]["refined_change"] < 0.4  # a staircase is rough
    velocity = sitk.ReadImage(tmp_path / "out" / "velocity-y.nrrd")
    assert velocity.GetSpacing() == pytest.approx((0.005,) * 3)
    # Darcy: 1 kPa/m drives water of 1 mPa s at 1e6 k m/s.
    darcy_um_s = summary["k_md"]["y"] * 9.869233e-16 * 1e12
    assert sitk.GetArrayFromImage(velocity)[..., 1].mean() == pytest.approx(darcy_um_s, rel=0.02)
    rockct(
        "permeability", "--settings", tmp_path / "out" / "settings.toml", "--out", tmp_path / "b"
    )
    assert json.loads((tmp_path / "b" / "summary.json").read_text())["k_md"] == summary["k_md"]


@pytest.mark.parametrize("solver", ["stokes", "lbm"])
def test_an_unconverged_solve_says_so_everywhere(solve, tmp_path, solver):
    summary, printed = solve(
        ROCK, f"--voxel-um 5 --max-iterations 1 --no-checks --solver {solver}", status=1
    )
    assert not summary["converged"]
    assert all("NOT CONVERGED" in line for line in printed.out.splitlines() if "mD" in line)
    assert (tmp_path / "out" / "permeability.csv").read_text().count(",NO,") == 3
    assert "Tensor (not converged)" in (tmp_path / "out" / "report.html").read_text(
        encoding="utf-8"
    )


def test_the_six_subvolumes_come_with_the_patent_notice(solve):
    summary, printed = solve(ROCK, "--voxel-um 5 --tensor subsamples --no-checks")
    assert list(summary["k_md"]) == ["x", "y", "z", "xy", "xz", "yz"]
    assert "EP 2 368 106" in printed.err


def test_periodic_sides_on_an_image_that_does_not_tile(solve):
    options = "--voxel-um 5 --axis z --boundary periodic --no-checks"
    assert "do not match" in solve(ROCK[:30], options)[1].err
    assert "do not match" not in solve(ROCK, options)[1].err


@pytest.mark.parametrize(
    ("voxels", "options", "reason"),
    [
        (ROCK, "", "What is the voxel size?"),
        (ROCK, "--voxel-um 1 --memory-gb 0.001", "A cube of 23 voxels a side would fit"),
        (ROCK, "--voxel-um 1 --crop 0:99,:,:", "beyond the image"),
        (ROCK, "--voxel-um 1 --crop 0:9", "z0:z1,y0:y1,x0:x1"),
        (ROCK, "--voxel-um 1 --pore-value 255", "It has 0, 1"),
        (ROCK, "--voxel-um 1 --axis x --tensor averaged", "not both"),
        (ROCK[:3], "--voxel-um 1", "at least 4 voxels thick"),
        (ROCK[0], "--voxel-um 1 --axis z", "Give --axis x or y"),
        (ROCK, "--voxel-um 1 --walls smooth --solver lbm", "need the Stokes solver"),
        (ROCK + 2 * ROCK[::-1], "--voxel-um 1", "Name the pores'"),
    ],
)
def test_refusals(solve, voxels, options, reason):
    assert reason in solve(voxels, options, status=2)[1].err


@pytest.mark.parametrize(
    ("spacing_mm", "reason"),
    [
        ((1, 1, 1), "placeholder"),
        ((5.3, 5.3, 5.3), "wrong unit"),
        ((0.005, 0.005, 0.01), "must be cubes"),
    ],
)
def test_a_doubtful_voxel_size_is_asked_for(rockct, tmp_path, spacing_mm, reason):
    write_nrrd(tmp_path / "rock.nrrd", ROCK.astype(np.uint8), np.diag([*spacing_mm, 1]))
    assert (
        reason
        in rockct("permeability", tmp_path / "rock.nrrd", "--out", tmp_path / "out", status=2).err
    )


def test_segment_hands_its_pores_and_their_size_to_permeability(rockct, tmp_path):
    foam = random_rock(48, 0.7)
    np.save(tmp_path / "grey.npy", grey_scan(foam))
    rockct(
        "segment",
        tmp_path / "grey.npy",
        "--voxel-um",
        3,
        "--thresholds",
        80,
        140,
        "--filter",
        "none",
        "--out",
        tmp_path / "a",
    )
    rockct(
        "permeability",
        tmp_path / "a" / "pores.nrrd",
        "--axis",
        "x",
        "--no-checks",
        "--out",
        tmp_path / "b",
    )
    segmented, solved = (
        json.loads((tmp_path / name / "summary.json").read_text()) for name in "ab"
    )
    assert segmented["porosity"] == solved["porosity"] == pytest.approx(0.7, abs=0.01)
    assert solved["voxel_um"] == pytest.approx(3)


def test_the_crop_that_is_suggested_lies_in_the_rock_and_fits(solve):
    in_a_frame, options = np.pad(ROCK, (30, 0)), "--voxel-um 1 --memory-gb 0.001 --no-checks"
    crop = re.search(r"--crop (\S+)\.", solve(in_a_frame, options, status=2)[1].err)[1]
    summary, _ = solve(in_a_frame, f"{options} --axis z --crop {crop}")
    assert summary["crop"] == crop
    assert all(30 <= int(end) <= 78 for end in re.split("[:,]", crop))


def test_a_throat_just_under_its_limit_is_not_rounded_up_to_it(solve):
    """The widest ball in this tube reaches sqrt(5) voxels, which is a gap of 3.97."""
    _, y, x = np.indices((6, 9, 9))
    _, printed = solve((y - 4) ** 2 + (x - 4) ** 2 < 5, "--voxel-um 1 --axis z")
    assert "only 3.97 voxels wide" in printed.err
