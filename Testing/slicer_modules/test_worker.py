"""The child process: its results, its failures, and Cancel."""

import os
import time

import pytest
from support import child_tasks

from rockct import InputError
from rockct.progress import finish


@pytest.fixture
def worker(desktop, monkeypatch):
    from rockct.panel import worker

    desktop.has_real_children = True
    monkeypatch.setenv("PYTHONPATH", child_tasks.ROOT)
    return worker


def test_bad_input_keeps_its_message(worker, tmp_path):
    with pytest.raises(InputError, match=r"^No núcleo\.$"):
        finish(worker.in_child(tmp_path, child_tasks.refuse, message="No núcleo."))


def test_a_crash_is_an_error_with_the_childs_last_words(worker, tmp_path):
    with pytest.raises(worker.ChildCrashError, match="stopped unexpectedly") as caught:
        finish(worker.in_child(tmp_path, child_tasks.die))
    assert "last words" in caught.value.output


def test_a_crash_reaches_the_user_and_frees_the_panel(desktop, worker, tmp_path):
    widget = desktop.open_widget("RockStatic")
    widget.runner.start(worker.in_child(tmp_path, child_tasks.die), lambda _: pytest.fail("done"))
    desktop.wait(lambda: not widget.runner.isBusy)
    assert "stopped unexpectedly" in desktop.errors.pop()
    assert widget.ui.computeButton.enabled


@pytest.mark.parametrize("stubborn", [False, True])
def test_cancel_ends_the_python_behind_the_launcher(worker, tmp_path, stubborn):
    steps = worker.in_child(tmp_path, child_tasks.linger, stubborn=stubborn)
    pid = next(done for stage, done, _ in steps if stage == "pid")
    steps.close()
    time.sleep(0.1)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
