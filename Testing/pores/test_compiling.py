"""What the user is told of compiling, where its result is kept, and the threads that run it."""

import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from support.cases import study

from rockct.cli.progress_bar import ProgressBar
from rockct.flow.experiment import Experiment, run_experiment
from rockct.flow.threads import spread
from rockct.pores.synthetic import random_rock
from rockct.progress import COMPILING

PROGRAM = """
import json, time
from rockct.flow.compiler import kernel
from rockct.flow.compiling import compiling_shown, solver_clock

@kernel
def twice(x):
    return 2 * x

stages, wall, clock = [], time.perf_counter(), solver_clock()
with compiling_shown(lambda stage, done, total: stages.append(stage)):
    assert twice(4) == 8
print(json.dumps([stages, (solver_clock() - clock) / (time.perf_counter() - wall)]))
"""


@pytest.fixture
def read_only_install(tmp_path):
    """Runs a program that cannot have a __pycache__, even for root, since a file has that name."""
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").touch()

    def run(home):
        variables = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
        variables.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, tmp_path / "program.py"]
        return json.loads(subprocess.check_output(command, env=variables))

    return run


@pytest.mark.skipif(sys.platform == "win32", reason="its cache folder is not set by variables")
@pytest.mark.study
def test_a_read_only_install_compiles_once_and_says_so(read_only_install, tmp_path):
    stages, share_of_time_counted = read_only_install(tmp_path / "home")
    assert stages == [f"{COMPILING} (first run only)"]
    assert share_of_time_counted < 0.5
    assert read_only_install(tmp_path / "home")[0] == []


@pytest.mark.skipif(sys.platform == "win32", reason="its cache folder is not set by variables")
def test_with_no_folder_to_write_to_it_still_runs(read_only_install, tmp_path):
    (stage,), _ = read_only_install(tmp_path / "program.py" / "home")
    assert "NUMBA_CACHE_DIR" in stage


def test_compiling_gets_one_line_without_a_terminal(capsys):
    bar = ProgressBar()
    for stage in (COMPILING, COMPILING, "Flow along z", COMPILING):
        bar(stage, 1, 3)
    assert capsys.readouterr().err == f"{COMPILING}...\n"


@pytest.mark.parametrize("boundary", [study("sealed"), "periodic"])
def test_the_answer_does_not_depend_on_the_threads(monkeypatch, boundary):
    rock, histories = random_rock(90, 0.5, (2, 2, 2)), []  # large enough for eight slabs
    for threads in ("1", "4"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        experiment = Experiment(0, boundary, most_iterations=2, with_velocity=False)
        histories.append(run_experiment(rock, experiment).history)
    assert histories[0] == histories[1]


def test_an_error_in_a_helper_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    caller, has_failed = threading.current_thread(), threading.Event()

    def work(part):
        if threading.current_thread() is caller:
            return has_failed.wait(30)
        has_failed.set()
        raise MemoryError

    with pytest.raises(MemoryError):
        spread(work, np.arange(4))
