"""Keep the compiler's time out of the solvers', and tell the user why the first run waits.

`compiler` reports here. This module needs no numba.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rockct.progress import COMPILING, Progress

USUAL_KERNELS = 17
"""Those of a Stokes solution. It only sets the length of the progress bar."""


class _Record:
    """The time that compiling has taken, and who is to be told of it."""

    def __init__(self) -> None:
        self.is_kept = True
        self.listeners: dict[int, Progress] = {}
        """By thread, since a caller's `Progress` must not be called from another."""
        self._compiled = 0
        self._paused: tuple[float, float | None] = (0.0, None)
        """The seconds of all earlier pauses, and the start of this one.

        They are one tuple so that another thread never reads one without the other.
        """

    def seconds(self) -> float:
        earlier, since = self._paused
        return (time.perf_counter() if since is None else since) - earlier

    def pause(self) -> None:
        earlier, _ = self._paused
        self._paused = (earlier, time.perf_counter())

    def resume(self) -> None:
        self._paused = (time.perf_counter() - self.seconds(), None)

    def announce(self) -> None:
        self._compiled += 1
        if progress := self.listeners.get(threading.get_ident()):
            when = "first run only" if self.is_kept else "every run, until NUMBA_CACHE_DIR is set"
            total = max(self._compiled, USUAL_KERNELS)
            progress(f"{COMPILING} ({when})", self._compiled - 1, total)


RECORD = _Record()


def solver_clock() -> float:
    """A clock in seconds that stands still while numba compiles a kernel, or loads one."""
    return RECORD.seconds()


@contextmanager
def compiling_shown(progress: Progress) -> Iterator[None]:
    """Make any compiling within the block a stage of `progress`."""
    thread = threading.get_ident()
    outer = RECORD.listeners.get(thread)
    RECORD.listeners[thread] = progress
    try:
        yield
    finally:
        if outer:
            RECORD.listeners[thread] = outer
        else:
            del RECORD.listeners[thread]
