"""Run a task in a child process. Python threads would starve while Slicer's window idles."""

import json
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar, cast

import slicer

import rockct
from rockct.errors import InputError
from rockct.io.results import write_json
from rockct.jobs import child
from rockct.progress import Progress, Steps

Arguments = ParamSpec("Arguments")
Reply = TypeVar("Reply")
Task = Callable[Concatenate[Path, Progress, Arguments], Reply]
"""A function of a job's `tasks`. It is given a folder to work in and a `Progress` first."""

POLL_SECONDS = 0.005
LAST_WORDS = 5000
"""So many characters of a crashed child's output are shown, which is room for a traceback."""
START = """\
import pathlib, sys
sys.path[:0] = {first!r}  # a child does not inherit Slicer's module paths
from rockct.jobs.child import main
if __name__ == "__main__":
    main(pathlib.Path(__file__).parent)
"""


class ChildCrashError(RuntimeError):
    """The child process ended without a result. `output` is the last that it printed."""

    def __init__(self, cause: str, output: str) -> None:
        super().__init__(
            f"The computation stopped unexpectedly ({cause}). The scene is unchanged. "
            "If the data is large, it may have run out of memory."
        )
        self.output = output


@contextmanager
def work_folder() -> Iterator[Path]:
    """A temporary folder for one piece of work, which is removed when that ends."""
    folder = Path(tempfile.mkdtemp(prefix="rockct-", dir=slicer.app.temporaryPath))
    try:
        yield folder.resolve()
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def in_child(
    folder: Path, task: Task[Arguments, Reply], /, *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Steps[Reply]:
    """Call `task(folder, progress, ...)` in a child process, and return what it returns.

    The arguments and the reply pass as JSON, so a tuple arrives as a list and NaN as None.
    """
    return in_child_with(None, folder, task, *args, **kwargs)


def in_child_with(
    own_packages: Path | None,
    folder: Path,
    task: Task[Arguments, Reply],
    /,
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> Steps[Reply]:
    """Do as `in_child` does, with the packages in `own_packages` in the place of Slicer's."""
    request = child.Request(
        module=task.__module__, function=task.__name__, arguments=args, keywords=kwargs
    )
    write_json(folder / child.REQUEST, request)
    (folder / child.PROGRESS).write_bytes(b"")
    for name in (child.OUTCOME, child.BEGUN):
        (folder / name).unlink(missing_ok=True)
    process = _start(folder, own_packages)
    try:
        with (folder / child.PROGRESS).open("rb") as log:
            status, unread = ("Starting", 0, 0), b""
            while process.poll() is None:
                *lines, unread = (unread + log.read()).split(b"\n")
                status = tuple(json.loads(lines[-1])) if lines else status
                yield status
                time.sleep(POLL_SECONDS)
    finally:
        _stop(process, folder)
    return cast(Reply, _result(folder, process.returncode))


def _start(folder: Path, own_packages: Path | None) -> "subprocess.Popen[bytes]":
    python = shutil.which("PythonSlicer")
    if not python:
        raise InputError("Slicer's PythonSlicer program was not found. Reinstall Slicer.")
    script = folder / "start.py"
    first = [str(path) for path in (own_packages, Path(rockct.__file__).parents[1]) if path]
    script.write_text(START.format(first=first), encoding="utf-8")
    hidden = None
    if sys.platform == "win32":
        hidden = subprocess.STARTUPINFO(dwFlags=subprocess.STARTF_USESHOWWINDOW, wShowWindow=0)
    with (folder / "output.txt").open("wb") as output:
        return subprocess.Popen(
            [python, str(script)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            startupinfo=hidden,
        )


def _stop(process: "subprocess.Popen[bytes]", folder: Path) -> None:
    """End the child if it still runs.

    It is asked first: `process` is only a launcher, and killing it could leave Python running.
    """
    if process.poll() is None:
        with suppress(OSError, subprocess.TimeoutExpired):
            (folder / child.CANCEL).touch()
            if not (folder / child.BEGUN).exists():
                # It is still importing, which can take seconds, and will then end by itself.
                threading.Thread(target=process.wait, daemon=True).start()
                return
            process.wait(child.GRACE_SECONDS + 1)
        process.kill()
        process.wait()


def _result(folder: Path, status: int) -> object:
    outcome: child.Outcome = {"crash": f"exit status {status}"}
    if (folder / child.OUTCOME).exists():
        outcome = json.loads((folder / child.OUTCOME).read_text(encoding="utf-8"))
    if "error" in outcome:
        raise InputError(outcome["error"])
    if "crash" in outcome:
        output = (folder / "output.txt").read_text(encoding="utf-8", errors="replace")
        raise ChildCrashError(outcome["crash"], output[-LAST_WORDS:])
    return outcome["result"]
