"""Advance long work from a timer, with a progress bar and a Cancel button."""

import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

import qt
import slicer

from rockct.errors import InputError
from rockct.panel.worker import ChildCrashError, Reply
from rockct.progress import Steps

TURN_SECONDS = 0.02
"""How long the work may hold the window at a time."""


class Runner:
    """Runs one piece of work at a time, and calls `onChange` when it starts or ends.

    `explain` may add to the message with which the work is refused.
    """

    def __init__(
        self, progressBar: Any, onChange: Callable[[], None], explain: Callable[[str], str] = str
    ) -> None:
        self._bar, self._onChange, self._explain = progressBar, onChange, explain
        self._steps: Steps[Any] | None = None
        self._onDone: Callable[[Any], None] = lambda result: None
        # Single shots cannot overlap, even if a step opens a dialog that runs the event loop.
        self._timer = qt.QTimer()
        self._timer.setSingleShot(True)
        self._timer.interval = 5
        self._timer.connect("timeout()", self._advance)
        self._isAdvancing = self._isCancelled = False

    @property
    def isBusy(self) -> bool:
        return self._steps is not None

    def start(self, steps: Steps[Reply], onDone: Callable[[Reply], None]) -> None:
        self.cancel()
        self._steps, self._onDone, self._isCancelled = steps, onDone, False
        self._showProgress("Starting", 0, 0)
        self._onChange()
        self._timer.start()

    def cancel(self) -> None:
        self._isCancelled = True
        if self._steps and not self._isAdvancing:
            self._timer.stop()
            self._steps.close()
            self._end()

    def _advance(self) -> None:
        if not self._steps:
            return
        self._isAdvancing = True
        try:
            until = time.monotonic() + TURN_SECONDS
            while (status := next(self._steps)) and time.monotonic() < until:
                pass
        except StopIteration as end:
            self._end()
            attempt(partial(self._onDone, end.value))
        except Exception as error:
            self._end()
            report(error, self._explain)
        else:
            self._isAdvancing = False
            self._showProgress(*status)
            self._timer.start()
            if self._isCancelled:
                self.cancel()

    def _end(self) -> None:
        self._steps, self._isAdvancing = None, False
        self._onChange()

    def _showProgress(self, stage: str, done: int, total: int) -> None:
        self._bar.maximum = max(total, 1)
        self._bar.value = done
        self._bar.format = f"{stage}: %p%" if total > 1 else stage


def attempt(action: Callable[[], object]) -> None:
    """Do something quick, and show its failure instead of leaving it in the console."""
    try:
        action()
    except Exception as error:
        report(error)


def report(error: Exception, explain: Callable[[str], str] = str) -> None:
    """Show an error in a dialog. Only a fault of ours comes with details."""
    if isinstance(error, InputError):
        slicer.util.errorDisplay(explain(str(error)))
    elif isinstance(error, ChildCrashError):
        slicer.util.errorDisplay(str(error), detailedText=error.output)
    else:
        details = "".join(traceback.format_exception(error))
        slicer.util.errorDisplay(f"RockCT failed: {error}", detailedText=details)
