"""Generated wells, logged in local processes and on a real scheduler."""

import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import lascheck
import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.cluster import dask_cluster, wait_for
from support.cores import column, read_csv, write_dicom

from rockct import InputError, WellSettings, run_well
from rockct.io.dicom_writer import write_series
from rockct.io.las import LasCurve, write_las
from rockct.static.synthetic import Bed, SyntheticCore

# A shell has its background jobs ignore Ctrl-C, and their children inherit that.
HEEDING_INTERRUPTS = """
import signal, sys
from rockct.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main())
"""
TOPS_FT = [1000 + 0.1 * n for n in range(20)]
TOPS_FT[10:] = [top + 0.5 for top in TOPS_FT[10:]]
TOPS_FT[15:] = [top - 0.04 for top in TOPS_FT[15:]]


def core(number):
    bed = Bed(("sandstone", "dolomite", "limestone")[number % 3], 10, 0.05 + 0.01 * number)
    return SyntheticCore(beds=(bed,), pixels=128, step_mm=3.048, noise_hu=4, seed=number)


def name(number):
    return f"C1T{number + 1:02d} {TOPS_FT[number]:.2f}-{TOPS_FT[number] + 0.1:.2f}"


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def finished(out):
    return list(out.glob("sections/*/summary.json"))


def start(well, out, *options):
    command = [sys.executable, "-c", HEEDING_INTERRUPTS, "well", well, "--out", out, *options]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Pozo número 1")
    for number in range(20):
        write_dicom(
            folder / f"box {number % 4}" / f"scan {19 - number}", core(number), name(number)
        )
    return folder


@pytest.fixture(scope="module")
def local(well, tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    run_well(WellSettings(inputs=[well]), out, workers=2)
    return out


def test_three_sections_with_a_gap_an_overlap_and_a_wireline(tmp_path, rockct):
    numbers, out = (0, 14, 15), tmp_path / "out"
    for number in numbers:
        write_dicom(tmp_path / "well" / str(number), core(number), name(number))
    depth_m = np.arange(300, 310, 0.15)
    wireline = [LasCurve("DEN", "K/M3", "", np.full(len(depth_m), 2400.0))]
    write_las(tmp_path / "wire.las", depth_m, "m", wireline, well={}, parameters={})
    options = ("--wireline", tmp_path / "wire.las", "--workers", 1)
    rockct("well", tmp_path / "well", "--out", out, *options)
    rows, summary = read_csv(out / "log.csv"), summary_in(out)
    for number, count in zip(numbers, (10, 6, 10), strict=True):
        own = [row for row in rows if row["section"] == name(number)]
        assert_allclose(column(own, "rhob"), [core(number).beds[0].bulk_density] * count, atol=0.02)
    (gap,), (overlap,) = summary["gaps"], summary["overlaps"]
    assert_allclose([gap["top"], gap["base"], overlap["top"]], [1000.09, 1001.9, 1001.96])
    assert "wireline log is in black" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.study
def test_the_joined_log_is_true_and_names_its_gap_and_overlap(local):
    rows, summary = read_csv(local / "log.csv"), summary_in(local)
    for number in range(20):
        own = [row for row in rows if row["section"] == name(number)]
        assert len(own) == (6 if number == 14 else 10)
        assert column(own, "depth")[0] == pytest.approx(TOPS_FT[number])
        assert_allclose(column(own, "rhob"), core(number).beds[0].bulk_density, atol=0.02)
    assert (np.diff(column(rows, "depth")) > 0).all()
    (gap,), (overlap,) = summary["gaps"], summary["overlaps"]
    assert (gap["above"], gap["below"], overlap["below"]) == (name(9), name(10), name(15))
    assert_allclose([gap["top"], gap["base"], overlap["top"]], [1000.99, 1001.5, 1001.96])
    las = lasio.read(local / "log.las")
    assert_allclose(las["RHOB"], column(rows, "rhob"), atol=1e-5)
    assert np.isnan(np.interp(1001.2, las.index, las["RHOB"]))
    assert lascheck.read(str(local / "log-regular.las")).get_non_conformities() == []


@pytest.mark.parametrize("kill", [False, True])
@pytest.mark.study
def test_a_scheduler_gives_the_same_log(well, local, tmp_path, kill):
    with dask_cluster(tmp_path) as (address, workers):
        run = start(well, tmp_path / "out", "--scheduler", address)
        if kill:
            wait_for(lambda: len(finished(tmp_path / "out")) >= 12)
            workers[0].kill()
            assert len(finished(tmp_path / "out")) < 20
        _, errors = run.communicate(timeout=300)
    assert run.returncode == 0, errors
    assert (tmp_path / "out" / "log.csv").read_bytes() == (local / "log.csv").read_bytes()


@pytest.mark.study
def test_an_interrupted_run_resumes(well, local, tmp_path):
    run = start(well, tmp_path, "--workers", "2")
    wait_for(lambda: len(finished(tmp_path)) >= 4)
    run.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
    run.communicate(timeout=60)
    done = {path: path.stat().st_mtime_ns for path in finished(tmp_path)}
    assert run.returncode != 0
    assert len(done) < 20
    assert not (tmp_path / "log.csv").exists()
    run_well(WellSettings(inputs=[well]), tmp_path, workers=2)
    assert {path: path.stat().st_mtime_ns for path in done} == done
    assert (tmp_path / "log.csv").read_bytes() == (local / "log.csv").read_bytes()


@pytest.mark.study
def test_layouts_faults_changes_and_a_wireline(tmp_path, rockct):
    folder, out = tmp_path / "well", tmp_path / "well" / "results"
    write_dicom(folder / "shared", core(0), name(0))
    write_dicom(tmp_path / "other", core(1), name(1))
    shutil.move(tmp_path / "other", folder / "shared" / "deeper")
    for series, kv in enumerate((140, 80)):
        write_series(
            folder / name(2) / str(kv), core(2).scan(kv), number=series, patient="anonymous"
        )
    write_series(folder / "half", core(3).scan(140), number=1, patient=name(3))
    write_dicom(folder / "no rods", replace(core(4), rods=()), name(4))
    cut = next(write_dicom(folder / name(5), core(5), name(5)).iterdir())
    cut.write_bytes(cut.read_bytes()[:-100])
    write_dicom(folder / "nameless", core(6), "core")
    depth_m = np.arange(300, 310, 0.15)
    wireline = [LasCurve("DEN", "K/M3", "", np.full(len(depth_m), 2400.0))]
    write_las(tmp_path / "wire.las", depth_m, "m", wireline, well={}, parameters={})

    def run(*options):
        rockct(
            "well", folder, "--out", out, "--wireline", tmp_path / "wire.las", *options, status=1
        )
        return {each["name"]: each["reused"] for each in summary_in(out)["sections"]}

    assert run() == dict.fromkeys(map(name, range(3)), False)
    reasons = {each["name"]: each["error"] for each in summary_in(out)["failed"]}
    expected = {name(3): "Only one", name(4): "rods", name(5): "cut short", "core": "no depths"}
    assert reasons.keys() == expected.keys()
    assert all(cause in reasons[key] for key, cause in expected.items())
    assert "wireline log is in black" in (out / "report.html").read_text(encoding="utf-8")
    os.utime(next((folder / name(2) / "80").iterdir()), (1, 1))
    assert list(run().values()) == [True, True, False]
    assert not any(run("--pore-fluid", "air").values())


def test_what_belongs_to_one_section_is_refused():
    with pytest.raises(InputError, match="top belongs to one section"):
        WellSettings(top=100.0)


@pytest.mark.study
def test_permeability_on_a_scheduler(tmp_path, rockct):
    from rockct.pores.synthetic import random_rock

    np.save(tmp_path / "rock.npy", random_rock(32, 0.35).astype(np.uint8))
    job = ("permeability", tmp_path / "rock.npy", "--voxel-um", 2, "--pore-value", 1, "--out")
    rockct(*job, tmp_path / "here")
    with dask_cluster(tmp_path) as (address, _):
        rockct(*job, tmp_path / "there", "--scheduler", address)
    here, there = (summary_in(tmp_path / place) for place in ("here", "there"))
    assert_allclose(there["tensor_md"], here["tensor_md"], rtol=1e-4)
    assert there["size_uncertainty"] == pytest.approx(here["size_uncertainty"], rel=1e-3)
