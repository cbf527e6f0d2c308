"""Keep a second run out of a folder, with a lock that the system drops if its process is killed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rockct.errors import InputError

LOCK_FILE = ".rockct-lock"
LOCKED_BYTE = 1 << 30
"""Windows bars reading a locked byte, so it lies far beyond what a search for scans reads."""
HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a folder's lock, or refuse at once if another has it. No file is left behind."""
    path = folder / LOCK_FILE
    descriptor = _acquire(path)
    try:
        yield
    finally:
        # Windows cannot remove an open file. Elsewhere it must go while it is still locked.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _acquire(path: Path) -> int:
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno not in HELD_BY_ANOTHER:
                return descriptor  # some network drives have no locks, and must still be usable
            os.close(descriptor)
            raise InputError(
                f"Another RockCT run is writing to {path.parent}. Wait for it to end, or choose "
                "another folder for the results."
            ) from None
        # The last holder may have removed the file after it was opened here.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, LOCKED_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
