"""Time whole processes and read their peak memory (Linux and macOS)."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

PLAIN_DECODE = """
import pathlib, sys, pydicom
for path in pathlib.Path(sys.argv[1]).rglob("*.dcm"):
    pydicom.dcmread(path).pixel_array
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float
    cpu_seconds: float


def cost_of(*arguments, variables=None):
    """Run Python with these arguments, start-up included, and these environment variables added."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {name: str(value) for name, value in (variables or {}).items()},
    )
    with child.stderr:
        errors = child.stderr.read().decode()
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if status:
        raise SystemExit(errors)
    unit_mb = 1e-6 if sys.platform == "darwin" else 1024e-6
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, usage.ru_maxrss * unit_mb, cpu_seconds)


def best_costs(commands, repeats=3):
    """Each command's quickest run. They take turns, so that all meet the same load and caches."""
    rounds = [{name: cost_of(*each) for name, each in commands.items()} for _ in range(repeats)]
    costs = {name: min((run[name] for run in rounds), key=lambda c: c.seconds) for name in commands}
    for name, cost in costs.items():
        print(f"{name:40} {cost.seconds:7.2f} s {cost.peak_mb:7.0f} MB")
    return costs


def verdict(what, value, *, at_most=None, at_least=None):
    """Print a figure beside its target, and whether that is met."""
    met = value <= at_most if at_least is None else value >= at_least
    target = f"at most {at_most:g}" if at_least is None else f"at least {at_least:g}"
    print(f"{what:52} {value:8.2f}  (target {target}: {'met' if met else 'MISSED'})")
