"""Spread array work over the processor's cores. NumPy releases the interpreter while it works."""

import importlib
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache


@cache
def has_numba() -> bool:
    try:
        importlib.import_module("numba")
    except ImportError:  # also raised by a numba that is too old for this NumPy
        return False
    return True


def thread_count() -> int:
    """NUMBA_NUM_THREADS sets it for everything."""
    return (
        int(importlib.import_module("numba").get_num_threads())
        if has_numba()
        else os.cpu_count() or 1
    )


def in_blocks(work: Callable[[slice], object], count: int, block: int = 1 << 15) -> None:
    """Call `work` on consecutive parts of `range(count)`, small enough to stay in the cache."""
    parts = [slice(start, min(start + block, count)) for start in range(0, count, block)]
    with ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(work, parts))
