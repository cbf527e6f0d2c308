"""Run independent calls on Dask: in local processes, or on a cluster that the user names."""

import logging
import os
import time
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from rockct.errors import InputError
from rockct.io.memory import available_bytes
from rockct.progress import Progress
from rockct.version import __version__

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

CONNECT_SECONDS, WORKER_SECONDS, POLL_SECONDS = 10, 120, 0.05
BYTES_PER_WORKER, MOST_LOCAL_WORKERS = 1e9, 8


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client

    def run(
        self, calls: Mapping[Key, Callable[[], Value]], stage: str, progress: Progress
    ) -> dict[Key, Value | BaseException]:
        """What each call returned or raised. Dask repeats the calls of a worker that dies."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            futures = {
                key: self._client.submit(_checked, call, __version__, pure=False)
                for key, call in calls.items()
            }
        found: dict[Key, Value | BaseException] = {}
        # Polling keeps Ctrl-C, and a cancelling `progress`, in force.
        while len(found) < len(calls):
            progress(stage, len(found), len(calls))
            time.sleep(POLL_SECONDS)
            for key in [key for key, future in futures.items() if future.done()]:
                try:
                    found[key] = futures.pop(key).result()
                except (Exception, CancelledError) as error:
                    found[key] = error
        return {key: found[key] for key in calls}


@contextmanager
def open_cluster(scheduler: str | None, workers: int | None = None) -> Iterator[Cluster]:
    """Without a scheduler's address, start workers that only this computer can reach."""
    from distributed import Client, LocalCluster

    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}; give 1 or more.")
    with ExitStack() as stack:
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
            client = stack.enter_context(
                Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask worker could be reached at {address} ({error}). Check the address, and "
                "that the scheduler and its workers are running."
            ) from error
        yield Cluster(client)


def _checked(call: Callable[[], Value], version: str) -> Value:
    if version != __version__:
        raise InputError(f"A worker has RockCT {__version__}, not {version}. Install one version.")
    return call()
