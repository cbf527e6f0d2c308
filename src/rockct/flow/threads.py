"""Spread array work over the processor's cores.

NumPy and the compiled kernels release the interpreter while they work, so plain threads will do.
Unlike numba's own they need no extra compiling, and do not spin when the machine is busy.
"""

import importlib
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any, TypeVar

Part = TypeVar("Part")
Result = TypeVar("Result")
Range = tuple[int, int]
"""The first index, and the one after the last."""

CACHE_BLOCK = 1 << 15
"""The temporary arrays for this many cells stay in the processor's cache."""


@cache
def has_numba() -> bool:
    """Whether the compiled kernels can run here."""
    try:
        importlib.import_module("numba")
    except ImportError:  # also raised by a numba that is too old for this NumPy
        return False
    return True


def thread_count() -> int:
    """How many threads to use: NUMBA_NUM_THREADS if it is set, or else one for each core."""
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    if wanted.isdigit():
        return max(1, int(wanted))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spread(work: Callable[[Part], Result], parts: Sequence[Part]) -> list[Result]:
    """Do `work` on each part in several threads, and return the results in order.

    The caller works too, and never waits for a helper that has not started. So `work` may spread
    work of its own, and several callers may share the helpers.
    """
    if len(parts) < 2 or (threads := thread_count()) < 2:
        return [work(part) for part in parts]
    waiting, results = enumerate(parts), dict[int, Result]()

    def take_parts() -> None:
        try:
            for index, part in waiting:
                results[index] = work(part)
        finally:
            list(waiting)  # after an error or an interruption, the others stop too

    helpers = [
        _helpers(threads - 1).submit(take_parts) for _ in range(min(threads, len(parts)) - 1)
    ]
    try:
        take_parts()
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    return [results[index] for index in range(len(parts))]


def run_on(ranges: Sequence[Range], kernel: Callable[..., Result], *arguments: Any) -> list[Result]:
    """Call a kernel with the two ends of each range, and then the arguments."""
    return spread(lambda ends: kernel(*ends, *arguments), ranges)


def in_blocks(
    work: Callable[[slice], Result], count: int, block: int = CACHE_BLOCK
) -> list[Result]:
    """Call `work` on consecutive parts of `range(count)`, small enough to stay in the cache."""
    return spread(work, [slice(at, min(at + block, count)) for at in range(0, count, block)])


@cache
def _helpers(count: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(count, thread_name_prefix="rockct")
