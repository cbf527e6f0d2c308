"""How much memory a job may still take."""

import sys
from contextlib import suppress
from pathlib import Path


def available_bytes() -> float:
    """What the machine has free, or less if this process or its container is limited."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    if sys.platform == "linux":
        process = psutil.Process()
        if (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
            limits.append(address_space - process.memory_info().vms)
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(
                int(Path("/sys/fs/cgroup/memory.max").read_text()) - process.memory_info().rss
            )
    return max(0.0, min(limits))
