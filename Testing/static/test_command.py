"""`rockct static` from files to files."""

import json
import re
import shutil
from pathlib import Path

import lascheck
import lasio
import numpy as np
import pytest
import SimpleITK as sitk
from numpy.testing import assert_allclose
from support.cores import SMALL_CORE, column, read_csv, voxels_of
from support.folders import contents

from rockct import StaticSettings, run_static
from rockct.io.nrrd import write_nrrd

TRUE_RHOB = [bed.bulk_density for bed in SMALL_CORE.bed_of_slice]


@pytest.fixture(scope="module")
def results(small_scan, tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    run_static(StaticSettings(inputs=[small_scan], maps=True, company="<b>A/B", project="=P"), out)
    return out


def test_csv(results):
    rows = read_csv(results / "log.csv")
    assert ",".join(rows[0]).startswith(
        "position_mm,depth,rhob,electron_density,zeff,pef,rhob_sd,pef_sd,lithology,porosity,"
        "excluded_fraction,flag"
    )
    assert_allclose(column(rows, "rhob"), TRUE_RHOB, atol=0.02)
    assert_allclose(column(rows, "depth"), 4553 + np.arange(16) * 2 / 304.8, atol=1e-6)
    beds = SMALL_CORE.bed_of_slice
    assert [row["lithology"] for row in rows] == [bed.rock or "" for bed in beds]
    assert_allclose(
        column(rows, "porosity"), [b.porosity if b.rock else np.nan for b in beds], atol=0.012
    )
    assert (rows[7]["rhob"], rows[7]["flag"]) == ("", "gap")


def test_las_reads_back(results):
    las, rows = lasio.read(results / "log.las"), read_csv(results / "log.csv")
    assert las.version["VERS"].value == 2.0
    assert las.well["STEP"].value == pytest.approx(2 / 304.8, rel=1e-6)
    assert las.index_unit == "FT"
    assert lascheck.read(str(results / "log.las")).get_non_conformities() == []
    for mnemonic, name in (("DEPT", "depth"), ("RHOB", "rhob"), ("PEF", "pef"), ("ZEFF", "zeff")):
        assert_allclose(las[mnemonic], column(rows, name), atol=1e-5)


def test_dualcal_log(results):
    lines = (results / "b-A-B_P_C002_T003_4553-4553.1_Log.txt").read_text().splitlines()
    assert lines[0] == "Depth\tDensity\tPEF\tZeff\tCore\tTray\tJob\tPreservation"
    assert re.fullmatch(r"2\.000000\t2\.3\d{5}\t1\.\d{6}\t11\.\d{6}\tC002\tT003\t1\t1", lines[2])
    assert lines[8].startswith("14.000000\t-999.000000\t")


def test_maps_lie_on_the_scan_and_average_to_the_log(results):
    image = sitk.ReadImage(results / "rhob.nrrd")
    assert image.GetSpacing() == pytest.approx((235 / 256, 235 / 256, 2), abs=1e-5)
    assert image.GetOrigin() == pytest.approx((-117.041, -117.041, 0), abs=1e-3)
    rhob = sitk.GetArrayFromImage(image)
    used = sitk.GetArrayFromImage(sitk.ReadImage(results / "regions.nrrd")) == 1
    assert rhob[5][used[5]].mean() == pytest.approx(
        column(read_csv(results / "log.csv"), "rhob")[5], abs=1e-4
    )
    assert np.isnan(rhob[7]).all()


def test_cropped_maps_keep_their_place(rockct, small_scan, results, tmp_path):
    rockct("static", small_scan, "--maps", "--crop-maps", "--out", tmp_path)
    whole, cropped = (sitk.ReadImage(folder / "pef.nrrd") for folder in (results, tmp_path))
    assert cropped.GetSize()[0] < 110
    point = (5.0, -15.0, 4.0)
    assert (
        cropped[cropped.TransformPhysicalPointToIndex(point)]
        == whole[whole.TransformPhysicalPointToIndex(point)]
    )


def test_report_is_self_contained_and_escapes_names(results):
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/png;base64,') == page.count("src=") == 5
    assert "&lt;b&gt;A/B" in page
    assert "flagged gap" in page


def test_summary_lists_the_files(results):
    summary = json.loads((results / "summary.json").read_text(encoding="utf-8"))
    assert summary["format"] == 1
    assert {*summary["files"], "summary.json"} == set(contents(results))
    assert summary["mean"]["rhob"] == pytest.approx(np.nanmean(TRUE_RHOB), abs=0.01)


def test_written_settings_repeat_the_run(rockct, small_scan, tmp_path):
    options = "--method classic --statistic mode --reverse --top 7 --depth-unit m --slices 1:14"
    regions = "--core 127,105,30@3 --exclude 7.003:7.005 --rods agua,ptfe,cuarzo"
    rockct("static", small_scan, *options.split(), *regions.split(), "--out", tmp_path / "a")
    rockct("static", "--settings", tmp_path / "a" / "settings.toml", "--out", tmp_path / "b")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.study
def test_the_label_map_repeats_the_run(rockct, small_scan, results, tmp_path):
    rockct("static", small_scan, "--regions", results / "regions.nrrd", "--out", tmp_path)
    assert read_csv(tmp_path / "log.csv") == read_csv(results / "log.csv")


@pytest.mark.study
def test_two_folders_in_either_order(rockct, small_scan, results, tmp_path):
    for number in ("S02", "S03"):
        (tmp_path / number).mkdir()
        for path in small_scan.glob(f"{number}*"):
            shutil.copy(path, tmp_path / number)
    rockct("static", tmp_path / "S03", tmp_path / "S02", "--out", tmp_path / "out")
    assert read_csv(tmp_path / "out" / "log.csv") == read_csv(results / "log.csv")


@pytest.mark.study
def test_two_volume_files_low_energy_first(rockct, tmp_path):
    for kv in (80, 140):
        write_nrrd(
            tmp_path / f"{kv}.nrrd", voxels_of(SMALL_CORE.scan(kv)), np.diag([0.918, 0.918, 2, 1])
        )
    rockct("static", tmp_path / "80.nrrd", tmp_path / "140.nrrd", "--out", tmp_path / "out")
    assert_allclose(column(read_csv(tmp_path / "out" / "log.csv"), "rhob"), TRUE_RHOB, atol=0.02)


def test_one_energy_gives_ct_numbers_and_removes_stale_files(rockct, small_scan, results, tmp_path):
    out = shutil.copytree(results, tmp_path / "out")
    (out / "my notes.txt").write_text("keep")
    printed = rockct("static", small_scan, "--series", "2", "--out", out)
    assert "Density and PEF need two" in printed.err
    rows = read_csv(out / "log.csv")
    assert np.isnan(column(rows, "rhob")).all()
    assert_allclose(column(rows, "ct_hu"), column(read_csv(results / "log.csv"), "ct_hu"))
    assert {"log.png", "regions.png", "my notes.txt"} <= set(contents(out))
    assert not {"rhob.nrrd", "crossplot.png"} & set(contents(out))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--top 5 --base 4", "deeper than the top"),
        ("--slices 3:99", "there are 0 to 15"),
        ("--slices 7:8", "No core was found"),
        ("--rods quartz,water", "three rods or more"),
        ("--series 9", "no series 9"),
        ("--exclude 0:9999", "rock to measure"),
        ("--settings nowhere.toml", "does not exist"),
    ],
)
def test_bad_input_leaves_earlier_results(rockct, small_scan, results, options, reason):
    before = contents(results)
    assert reason in rockct("static", small_scan, *options.split(), "--out", results, status=2).err
    assert contents(results) == before


def test_an_interrupt_while_writing_leaves_earlier_results(small_scan, results):
    def interrupt(stage, done, total):
        if stage == "Drawing the report":
            raise KeyboardInterrupt

    before = contents(results)
    with pytest.raises(KeyboardInterrupt):
        run_static(StaticSettings(inputs=[small_scan], method="classic"), results, interrupt)
    assert contents(results) == before


def test_a_file_held_open_leaves_earlier_results(rockct, small_scan, results, monkeypatch):
    move = Path.replace

    def locked(source, target):
        if source == results / "log.las":
            raise PermissionError(13, "Permission denied", str(source))
        return move(source, target)

    before = contents(results)
    monkeypatch.setattr(Path, "replace", locked)
    assert "log.las" in rockct("static", small_scan, "--series", 2, "--out", results, status=2).err
    assert contents(results) == before


def test_the_users_own_settings_file_is_never_replaced(rockct, small_scan, tmp_path):
    (tmp_path / "settings.toml").write_text("top = 3 # mine")
    rockct(
        "static", small_scan, "--settings", tmp_path / "settings.toml", "--out", tmp_path, status=2
    )
    assert (tmp_path / "settings.toml").read_text() == "top = 3 # mine"
