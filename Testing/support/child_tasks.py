"""Tasks that misbehave in a child process."""

import os
import signal
import time
from pathlib import Path

from rockct.errors import InputError

ROOT = str(Path(__file__).parents[1])


def refuse(folder, progress, message):
    raise InputError(message)


def die(folder, progress):
    print("last words", flush=True)
    os.kill(os.getpid(), signal.SIGKILL)


def linger(folder, progress, stubborn):
    if stubborn:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    progress("pid", os.getpid(), 0)
    for _ in range(6000):
        time.sleep(0.01)
