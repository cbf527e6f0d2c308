"""How much memory a job may still take."""

import sys
from contextlib import suppress
from pathlib import Path

from rockct.errors import InputError


def require_room_to_unpack(path: Path, needed_bytes: int) -> None:
    """Refuse a compressed file that would unpack to more than the free memory."""
    if needed_bytes > available_bytes():
        raise InputError(f"{path} unpacks to {needed_bytes / 1e9:.1f} GB, more than is free.")


def available_bytes() -> float:
    """What the machine has free, or less if this process or its container is limited."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    if sys.platform == "linux":
        process = psutil.Process()
        address_space, _hard_limit = process.rlimit(psutil.RLIMIT_AS)
        if address_space > 0:
            limits.append(address_space - process.memory_info().vms)
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(
                int(Path("/sys/fs/cgroup/memory.max").read_text()) - process.memory_info().rss
            )
    return max(0.0, min(limits))
