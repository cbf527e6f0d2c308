"""Run independent calls on Dask: in local processes, or on a cluster that the user names."""

import logging
import os
import time
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from rockct.errors import InputError
from rockct.io.memory import available_bytes
from rockct.progress import Progress
from rockct.version import __version__

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

CONNECT_SECONDS, WORKER_SECONDS, POLL_SECONDS = 10, 120, 0.05
ASK_SECONDS = 1.0
"""How often the scheduler is asked for its workers."""
PATIENCE_SECONDS = 30.0
"""For its answer, and for a worker once all have gone: a restart takes a few seconds."""
SCHEDULER_CANNOT_READ = "deserialization of the task graph"
START_AGAIN = "Start the cluster again and repeat the run. A well keeps the sections that are done."
LINK_LOGGERS = ("distributed.client", "distributed.batched", "distributed.comm", "distributed.core")
"""Which of these reports a broken link depends on the moment at which it breaks."""
BYTES_PER_WORKER, MOST_LOCAL_WORKERS = 1e9, 8


class Cluster:
    """A connection to Dask's workers, which `open_cluster` makes."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._address = client.scheduler.address
        self._asked = self._had_workers = time.monotonic()

    def run(
        self, calls: Mapping[Key, Callable[[], Value]], stage: str, progress: Progress
    ) -> dict[Key, Value | BaseException]:
        """What each call returned or raised. Dask repeats the calls of a worker that dies.

        The loss of the scheduler, or of every worker, is no call's fault and is raised.
        """
        self._had_workers = time.monotonic()
        futures = {key: self._submit(call) for key, call in calls.items()}
        found: dict[Key, Value | BaseException] = {}
        # Polling keeps Ctrl-C, and a cancelling `progress`, in force.
        while len(found) < len(calls):
            progress(stage, len(found), len(calls))
            time.sleep(POLL_SECONDS)
            if time.monotonic() > self._asked + ASK_SECONDS:
                self._check_alive()
            for key in [key for key, future in futures.items() if future.done()]:
                found[key] = self._outcome(futures.pop(key))
        return {key: found[key] for key in calls}

    def _submit(self, call: Callable[[], Value]) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                return self._client.submit(_checked, call, __version__, pure=False)
        except Exception:
            self._check_alive()
            raise

    def _outcome(self, future: Any) -> Any:
        # A worker may die with the result, and a large one may just be slow to come.
        seconds = PATIENCE_SECONDS
        while True:
            try:
                return future.result(timeout=seconds)
            except CancelledError:
                raise self._lost_scheduler() from None
            except Exception as error:
                if isinstance(error, TimeoutError) and future.status != "error":
                    self._check_alive()
                    seconds *= 2
                    continue
                if SCHEDULER_CANNOT_READ in str(error):
                    raise InputError(
                        f"The Dask scheduler at {self._address} could not read the work. Install "
                        "the same RockCT and Dask there as here and on the workers."
                    ) from error
                self._check_alive()
                return error

    def _check_alive(self) -> None:
        try:
            workers = self._client.nthreads(callback_timeout=PATIENCE_SECONDS)
        except Exception as error:  # Dask's differ with the moment at which the link broke
            raise self._lost_scheduler() from error
        self._asked = time.monotonic()
        if workers:
            self._had_workers = self._asked
        elif self._asked > self._had_workers + PATIENCE_SECONDS:
            raise InputError(
                f"Every worker of the Dask cluster at {self._address} has gone, and none came in "
                f"{PATIENCE_SECONDS:g} s. They may have run out of memory or time. {START_AGAIN}"
            )

    def _lost_scheduler(self) -> InputError:
        return InputError(
            f"The Dask scheduler at {self._address} has stopped, or cannot be reached. "
            f"{START_AGAIN}"
        )


@contextmanager
def open_cluster(scheduler: str | None, workers: int | None = None) -> Iterator[Cluster]:
    """Connect to a scheduler or, without its address, start workers on this computer.

    Only this computer can reach the workers that are started.
    """
    from distributed import Client, LocalCluster

    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}; give 1 or more.")
    with ExitStack() as stack:
        stack.enter_context(_without_dasks_log())
        address = scheduler
        if not address:
            fitting = max(1, int(available_bytes() / BYTES_PER_WORKER))
            local = LocalCluster(
                n_workers=workers or min(os.cpu_count() or 1, fitting, MOST_LOCAL_WORKERS),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
            address = stack.enter_context(local)
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            stack.callback(_close, client)
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask worker could be reached at {address} ({error}). Check the address, and "
                "that the scheduler and its workers are running."
            ) from error
        yield Cluster(client)


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Silence the traceback that Dask logs for a broken link, which `Cluster` puts in words."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, LINK_LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


def _close(client: Any) -> None:
    with suppress(OSError):  # a scheduler that is lost does not answer the goodbye
        client.close(timeout=CONNECT_SECONDS)


def _checked(call: Callable[[], Value], version: str) -> Value:
    """Make a call on a worker, if that has the same version of RockCT."""
    if version != __version__:
        raise InputError(f"A worker has RockCT {__version__}, not {version}. Install one version.")
    return call()
