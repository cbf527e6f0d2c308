"""The folder of results: edits, other owners, kills, rival runs and default names."""

import errno
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support.cores import column, read_csv, write_dicom
from support.folders import contents, copies_at_each_step, in_view, recovered, watch_swap

import rockct.jobs.static.run as static_run
import rockct.jobs.well.run as well_run
from rockct import (
    InputError,
    SegmentSettings,
    StaticSettings,
    WellLogSettings,
    run_segment,
    run_well_log,
)
from rockct.cli.default_folder import holds_another_input
from rockct.io import lock
from rockct.io.results import holding, results_draft
from rockct.io.settings import write_settings
from rockct.jobs.demo_folder import demo_folder
from rockct.jobs.pores import tasks
from rockct.jobs.porosity.sample import write_sample_well
from rockct.progress import no_progress
from rockct.static.synthetic import Bed, SyntheticCore

pytestmark = pytest.mark.usefixtures("undrawn")

STORED = Path(__file__).parent / "format-1"
CORE = SyntheticCore((Bed("sandstone", 10, 0.2),), pixels=128, step_mm=3.048, noise_hu=4)
PAUSED_IN_THE_SWAP = """
import pathlib, sys
from rockct.io.results import results_draft
move = pathlib.Path.replace
def replace(source, target):
    if target == pathlib.Path(sys.argv[1]) / "b":
        print("paused", flush=True)
        sys.stdin.read()
    move(source, target)
pathlib.Path.replace = replace
with results_draft(pathlib.Path(sys.argv[1]), "job", None) as draft:
    for name in "ab":
        (draft.folder / name).write_text("new")
"""


@pytest.fixture(autouse=True)
def bare_reports(monkeypatch):
    """A core log's report is one word: laying out its figures takes most of a small run."""

    def write_report(folder, *_, **__):
        (folder / "report.html").write_text("report")

    monkeypatch.setattr(static_run, "write_static_report", write_report)
    monkeypatch.setattr(well_run, "write_well_report", write_report)


def write(out, files, job="job"):
    with results_draft(out, job, None) as draft:
        for name, text in files.items():
            (draft.folder / name).write_text(text)


def table(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copyfile(STORED / "table.csv", path))


def append(path, text="# mine\n"):
    path.write_bytes(path.read_bytes() + text.encode())
    return path.read_bytes()


def test_another_jobs_results_are_refused_and_the_remedy_works(tmp_path):
    write(tmp_path / "out", {"log.csv": "core"}, "static")
    with pytest.raises(InputError, match=r"results of rockct static.*Move them away"):
        write(tmp_path / "out", {"pairs.csv": ""}, "compare")
    (tmp_path / "out").rename(tmp_path / "away")
    write(tmp_path / "out", {"pairs.csv": ""}, "compare")


@pytest.mark.parametrize(
    "summary",
    [
        "",
        "[1]",
        '{"files": ["a"], "job": "job"}',
        '{"files": "a", "job": "job", "rockct_version": "1"}',
        '{"files": [1], "job": "job", "rockct_version": "1"}',
    ],
)
def test_a_damaged_or_foreign_summary_names_all_that_must_move(tmp_path, summary):
    for name, text in {"summary.json": summary, "a": "mine", "b": "mine"}.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=r"damaged or is not RockCT's.*: a, summary.json\."):
        write(tmp_path, {"a": "new"})
    for name in ("a", "summary.json"):
        (tmp_path / name).rename(tmp_path / f"my {name}")
    write(tmp_path, {"a": "new"})
    assert (tmp_path / "b").read_text() == "mine"


def test_a_file_that_appears_during_the_run_is_noticed_at_the_swap(tmp_path):
    def progress(*_):
        (tmp_path / "out" / "PORES.nrrd").write_text("mine")

    np.save(tmp_path / "rock.npy", np.indices((8, 8, 8))[1] < 3)
    with pytest.raises(InputError, match=r"PORES\.nrrd"):
        run_segment(SegmentSettings(image=tmp_path / "rock.npy"), tmp_path / "out", progress)
    assert contents(tmp_path / "out") == {"PORES.nrrd": b"mine"}


def test_an_export_is_refused_before_its_work_and_can_be_repeated(tmp_path):
    work, out = tmp_path / "work", tmp_path / "out"
    work.mkdir()
    out.mkdir()
    (out / "image.npy").write_text("mine")
    settings = {"image": "image.npy", "axis": "z", "voxel_um": 2, "checks": False}
    with pytest.raises(InputError, match=r"would replace image\.npy"):
        tasks.export(work, no_progress, settings, str(out))
    (out / "image.npy").unlink()
    for width in (3, 2):
        np.save(work / "image.npy", abs(np.indices((12, 12, 12))[1] - 5.5) < width)
        tasks.export(work, no_progress, settings, str(out))
        assert np.load(out / "image.npy").sum() == 12 * 12 * 2 * width


def test_edited_results_are_kept(tmp_path):
    write(tmp_path, {"log.csv": "1", "map.nrrd": "1", "stale": "1"})
    for number in "23":
        append(tmp_path / "log.csv", " edited")
        append(tmp_path / "map.nrrd", number)
        write(tmp_path, {"log.csv": number})
    assert contents(tmp_path) | {"summary.json": b""} == {
        "log.csv": b"3",
        "log.edited.csv": b"1 edited",
        "log.edited-2.csv": b"2 edited",
        "map.nrrd": b"123",
        "summary.json": b"",
    }


def test_edited_settings_stay_while_they_describe_the_run(rockct, tmp_path):
    out = tmp_path / "out"
    rockct("static", table(tmp_path / "t.csv"), "--out", out)
    path = out / "settings.toml"
    path.write_text(path.read_text().replace('"water"', '"air" # dried', 1))
    mine = path.read_bytes()
    for _ in range(2):
        assert "edited" not in rockct("static", "--settings", path, "--out", out).err
        assert path.read_bytes() == mine
    printed = rockct("static", "--settings", path, "--top", 7, "--out", out)
    assert "kept as settings.edited.toml" in printed.err
    assert (out / "settings.edited.toml").read_bytes() == mine
    rockct("static", "--settings", path, "--out", tmp_path / "again")
    assert read_csv(tmp_path / "again" / "log.csv") == read_csv(out / "log.csv")


def test_a_label_map_given_back_where_it_lies_is_left_alone(rockct, tmp_path):
    scan, out = write_dicom(tmp_path / "scan", CORE), tmp_path / "out"
    rockct("static", scan, "--maps", "--out", out)
    path = out / "regions.nrrd"
    path.write_bytes(mine := path.read_bytes().replace(b"\n", b"\n# edited\n", 1))
    rockct("static", scan, "--maps", "--regions", path, "--out", out)
    assert (out / "regions-used.nrrd").exists()
    rockct("static", "--settings", out / "settings.toml", "--no-maps", "--out", out)
    assert path.read_bytes() == mine
    assert "regions.nrrd" in rockct("static", scan, "--maps", "--out", out, status=2).err


def test_an_input_from_an_earlier_run_is_never_replaced(tmp_path):
    np.save(tmp_path / "rock.npy", np.indices((8, 8, 8))[1] < 3)
    run_segment(SegmentSettings(image=tmp_path / "rock.npy"), tmp_path / "a")
    run_well_log(WellLogSettings(file=write_sample_well(tmp_path)[0]), tmp_path / "b")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"pores\.nrrd, which is an input"):
        run_segment(SegmentSettings(image=tmp_path / "a" / "pores.nrrd"), tmp_path / "a")
    with pytest.raises(InputError, match=r"log\.las, which is an input"):
        run_well_log(WellLogSettings(file=tmp_path / "a/../b/log.las"), tmp_path / "b")
    assert contents(tmp_path) == before


def test_results_without_checksums_can_be_run_into(rockct, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    listed = json.loads((STORED / "summary.json").read_text(encoding="utf-8"))["files"]
    for name in set(listed) - {"settings.toml"}:
        (tmp_path / name).write_text("earlier")
    os.utime(tmp_path / "summary.json")
    os.utime(tmp_path / "log.las", (time.time() + 60,) * 2)
    rockct("static", "--settings", tmp_path / "settings.toml", "--out", tmp_path)
    left = [name for name, data in contents(tmp_path).items() if data == b"earlier"]
    assert left == ["log.edited.las"]
    assert contents(tmp_path)["table.csv"] == (STORED / "table.csv").read_bytes()


def test_files_hidden_by_an_earlier_versions_kill_are_pointed_out(tmp_path):
    old = tmp_path / ".unfinished-k3x9" / "old"
    write(old, {"a": "earlier"})
    with pytest.raises(InputError, match=r"unfinished-k3x9.*Move the files"):
        write(tmp_path, {"a": "new"})
    for path in old.iterdir():
        path.rename(tmp_path / path.name)
    write(tmp_path, {"a": "new"})


def test_names_that_differ_only_in_case_are_one_name(tmp_path):
    write(tmp_path, {"ACME_Log.txt": "1"})
    write(tmp_path, {"Acme_Log.txt": "2"})
    assert set(contents(tmp_path)) == {"Acme_Log.txt", "summary.json"}


def test_the_draft_is_as_open_as_any_folder(tmp_path):
    (tmp_path / "usual").mkdir()
    with results_draft(tmp_path, "job", None) as draft:
        assert draft.folder.stat().st_mode == (tmp_path / "usual").stat().st_mode


@pytest.mark.parametrize("is_rerun", [False, True])
def test_a_kill_during_the_recovery_from_a_kill_loses_nothing(tmp_path, monkeypatch, is_rerun):
    out = tmp_path / "out"
    write(out, {"same": "s", "changed": "1", "stale": "x", "edited": "e"})
    append(out / "edited")
    if not is_rerun:
        shutil.rmtree(out)
        out.mkdir()
    (out / "notes").write_text("mine")
    before, seen = contents(out), in_view(out)
    killed = watch_swap(monkeypatch, out, tmp_path / "killed")
    write(out, {"same": "s", "changed": "2", "fresh": "f", "edited": "e"})
    after = contents(out)
    for folder in killed:
        to = tmp_path / "twice" / folder.name
        for again in copies_at_each_step(monkeypatch, folder, to, lambda f=folder: recovered(f)):
            assert seen <= in_view(again) or after.items() <= contents(again).items()
            assert recovered(again) in (before, after)


def test_a_rival_is_refused_until_the_holder_is_killed(tmp_path):
    write(tmp_path, {"a": "old a", "b": "old b"})
    before = contents(tmp_path)
    command = [sys.executable, "-c", PAUSED_IN_THE_SWAP, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        assert run.stdout.readline().strip() == b"paused"
        with pytest.raises(InputError, match="Another RockCT run"):
            write(tmp_path, {"a": "rival"})
        run.kill()
        run.wait()
    assert not (tmp_path / "summary.json").exists()
    assert {b"old a", b"old b"} <= in_view(tmp_path)
    mine = append(tmp_path / "a")
    assert recovered(tmp_path) == before | {"a.edited": mine}


def test_a_thread_is_a_rival_too(tmp_path):
    with holding(tmp_path), ThreadPoolExecutor(1) as pool:
        assert "Another RockCT run" in str(pool.submit(write, tmp_path, {}).exception())


def test_a_drive_without_locks_is_usable(tmp_path, monkeypatch):
    def unsupported(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(lock, "_lock", unsupported)
    write(tmp_path, {"a": "1"})
    assert set(contents(tmp_path)) == {"a", "summary.json"}


def test_each_input_has_its_own_default_folder(rockct, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    expected = {
        "a/tray.csv": "tray-static",
        "b/tray.csv": "b-tray-static",
        "c/b/tray.csv": "b-tray-static-2",
        "4553.0-4553.5.csv": "4553.0-4553.5-static",
        "4553.5-4554.0.csv": "4553.5-4554.0-static",
    }
    for name in [*expected, "b/tray.csv", "a/tray.csv"]:
        printed = rockct("static", table(Path(name)))
        assert Path(printed.out.splitlines()[-1]).parent.name == expected[name]
        assert ("another input" in printed.err) == ("b/" in name)
    for name, folder in expected.items():
        assert f'"../{name}"' in (tmp_path / folder / "settings.toml").read_text()


@pytest.mark.parametrize(
    ("kind", "earlier", "now", "is_another"),
    [
        (WellLogSettings, {"well": "A-1"}, {"well": "B-2"}, True),
        (WellLogSettings, {}, {"sheet": "repeat run"}, True),
        (WellLogSettings, {"well": "A-1"}, {"well": "A-1", "gr_clean": 20}, False),
        (StaticSettings, {"sheet": "tray 1"}, {"sheet": "tray 2"}, True),
        (StaticSettings, {}, {"core_number": 2}, True),
        (StaticSettings, {"core_number": 2}, {"core_number": 2, "well": "A-1"}, False),
    ],
)
def test_each_well_sheet_and_core_of_one_file_has_its_own_default_folder(
    tmp_path, kind, earlier, now, is_another
):
    source, out = tmp_path / "all.xlsx", tmp_path / "out"
    given = {"file": source} if kind is WellLogSettings else {"inputs": [source]}
    with results_draft(out, "job", None) as draft:
        write_settings(kind(**given, **earlier), draft.folder, out, "job")
    assert holds_another_input(out, "job", kind(**given, **now)) == is_another


def test_a_moved_project_repeats_its_run(rockct, tmp_path):
    rockct("static", table(tmp_path / "p" / "data" / "t.csv"), "--out", tmp_path / "p" / "x" / "y")
    out = (tmp_path / "p").rename(tmp_path / "moved") / "x" / "y"
    before = read_csv(out / "log.csv")
    rockct("static", "--settings", out / "settings.toml", "--out", out)
    assert read_csv(out / "log.csv") == before


@pytest.mark.study
def test_a_well_logs_sections_that_lie_among_results(rockct, tmp_path, no_workers):
    well, names = tmp_path / "well", [f"C1T0{n} 100{n}.0-100{n}.1" for n in (1, 2, 3)]
    beside, above, target = (well / name for name in names)
    for folder, name in zip((beside, above / "DICOM", target), names, strict=True):
        write_dicom(folder, CORE, name)
    rockct("static", beside, "--maps", "--out", beside)
    for folder in (above, well / f"{names[0]}-static"):
        folder.mkdir(exist_ok=True)
        for path in beside.iterdir():
            if path.suffix != ".dcm":
                shutil.copy(path, folder)
        shutil.copy(folder / "rhob.nrrd", folder / "rhob.edited.nrrd")
        (folder / "notes.txt").write_text("mine")

    def logged():
        printed = rockct("well", well, "--out", target)
        sections = json.loads((target / "summary.json").read_text(encoding="utf-8"))["sections"]
        assert [each["name"] for each in sections] == names
        return printed.err, [each["reused"] for each in sections]

    logged()
    rhob = column(read_csv(target / "log.csv"), "rhob")
    edited = min(target.glob("sections/*/log.csv"))
    edited.write_text(edited.read_text().replace(",2.", ",9."))
    warnings, reused = logged()
    assert reused == [False, True, True]
    assert "kept as log.edited.csv" in warnings
    np.testing.assert_array_equal(column(read_csv(target / "log.csv"), "rhob"), rhob)


@pytest.mark.parametrize("name", ["sections", "sections/listings.json"])
def test_a_well_refuses_the_users_file_in_the_place_of_its_sections(rockct, tmp_path, name):
    path = tmp_path / "out" / name
    path.parent.mkdir(parents=True)
    path.write_text('{"mine": 1}')
    assert str(path) in rockct("well", tmp_path, "--out", tmp_path / "out", status=2).err


@pytest.mark.parametrize("name", ["index.html", "data/well.las", "static/report.html"])
def test_the_demo_refuses_the_users_files_at_once(rockct, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert "another folder" in rockct("demo", "--out", tmp_path, status=2).err
    assert contents(tmp_path) == {name: b"mine"}


def test_the_demo_keeps_a_copy_of_data_that_was_edited(tmp_path):
    def demo():
        with demo_folder(tmp_path, {}):
            (tmp_path / "data").mkdir(exist_ok=True)
            for name in ("index.html", "data/experiment.toml", "data/well.las"):
                (tmp_path / name).write_text("simulated")
        return contents(tmp_path)

    first = demo()
    assert demo() == first
    mine = append(tmp_path / "data" / "experiment.toml")
    assert demo() == first | {"data.edited/experiment.toml": mine}
