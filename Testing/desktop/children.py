"""Run a module's tasks in the tests' own process, which spares each the imports of a child.

The request, the progress and the outcome still pass through their files, as JSON.
"""

from contextlib import nullcontext
from types import SimpleNamespace

from rockct.jobs import child


class TaskInThisProcess:
    """Stands for the child's `Popen`. The first poll does the work, and the second reports it."""

    def __init__(self, folder):
        self._folder, self._has_answered, self.returncode = folder, False, None

    def poll(self):
        if self._has_answered:
            self.returncode = 0
        else:
            self._has_answered = True
            child.answer(self._folder)
        return self.returncode


def log_wells_in_this_process(monkeypatch):
    """Spare a well its Dask cluster, whose workers take seconds to start."""

    def run_here(calls, *_):
        return {key: call() for key, call in calls.items()}

    no_cluster = nullcontext(SimpleNamespace(run=run_here))
    monkeypatch.setattr("rockct.jobs.well.run.open_cluster", lambda *_: no_cluster)
