"""A full disk, a kill, or a file that lies about its size."""

import errno
import subprocess
import sys
import zipfile

import numpy as np
import pydicom
import pytest
from PIL import Image
from support.folders import contents

import rockct.jobs.static.run as static_run

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from rockct.cli.main import main
print([main([job, path, "--out", "out"]) for job, path in zip(sys.argv[1::2], sys.argv[2::2])])
"""
KILLED = """
import os, sys, rockct.jobs.static.run as run
from rockct.cli.main import main
run.write_static_report = lambda *_, **__: os._exit(9)
main(sys.argv[1:])
"""


@pytest.mark.parametrize("is_killed_first", [False, pytest.param(True, marks=pytest.mark.study)])
def test_a_full_disk_and_a_kill_change_nothing(
    rockct, small_scan, tmp_path, monkeypatch, undrawn, is_killed_first
):
    inputs = contents(small_scan)
    rockct("static", small_scan, "--no-beam-hardening", "--out", tmp_path)
    earlier = contents(tmp_path)
    again = ["static", small_scan, "--method", "classic", "--out", tmp_path]
    if is_killed_first:
        assert subprocess.run([sys.executable, "-c", KILLED, *again], check=False).returncode == 9

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(static_run, "write_log_las", full)
    assert "No space left" in rockct(*again, status=2).err
    assert (contents(tmp_path), contents(small_scan)) == (earlier, inputs)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
def test_false_headers_are_refused_under_a_cap_on_memory_and_time(small_scan, tmp_path):
    nrrd = "NRRD0004\ntype: short\ndimension: 3\nsizes: 2000 2000 2000\nendian: little\nencoding: "
    for encoding in ("raw", "gzip"):
        (tmp_path / f"{encoding}.nrrd").write_text(f"{nrrd}{encoding}\n\nxxxx")
    with (tmp_path / "big.npy").open("wb") as file:
        header = {"descr": "<u2", "fortran_order": False, "shape": (4000, 4000, 4000)}
        np.lib.format.write_array_header_1_0(file, header)
    dataset = pydicom.dcmread(next(small_scan.iterdir()))
    dataset.compress(pydicom.uid.RLELossless)
    dataset.NumberOfFrames, dataset.PerFrameFunctionalGroupsSequence = 2**31 - 1, []
    dataset.save_as(tmp_path / "frames.dcm")
    Image.new("RGB", (2, 2)).save(tmp_path / "wide.bmp")
    bitmap = bytearray((tmp_path / "wide.bmp").read_bytes())
    bitmap[18:26] = (60_000).to_bytes(4, "little") * 2
    (tmp_path / "wide.bmp").write_bytes(bitmap)
    with (
        zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/sharedStrings.xml", "w") as sheet,
    ):
        for _ in range(51):
            sheet.write(b" " * 10**7)
    jobs = {
        "raw.nrrd": "static",
        "gzip.nrrd": "segment",
        "big.npy": "segment",
        "frames.dcm": "static",
        "wide.bmp": "thin-section",
        "huge.xlsx": "compare",
    }
    arguments = [word for name, job in jobs.items() for word in (job, name)]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.stdout.strip() == str([2] * len(jobs)), run.stderr
    assert all(name in run.stderr for name in jobs)
    assert "not enough memory" not in run.stderr
    assert not (tmp_path / "out").exists()
