"""Install RockCT in a new environment outside the checkout, and run its demo there.

With no argument this builds and installs the wheel. Otherwise it installs what is named, such as
a git URL.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
DEMO_JOBS = (
    "static",
    "well",
    "profile",
    "correction",
    "water-check",
    "flood",
    "relperm",
    "compare-floods",
    "permeability",
    "drainage",
    "thin-section",
    "well-log",
    "compare",
)


def check(work: Path, source: str | None) -> None:
    """Install `source`, or else a wheel of the checkout, in `work`, and run the demo there."""
    venv.create(work / "environment", with_pip=True)
    programs = work / "environment" / ("Scripts" if os.name == "nt" else "bin")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(program: str, *arguments: str | Path) -> None:
        subprocess.run([programs / program, *arguments], cwd=work, env=environment, check=True)

    if not source:
        run("pip", "wheel", "--quiet", "--no-deps", CHECKOUT)
        source = str(next(work.glob("rockct-*.whl")))
    run("pip", "install", "--quiet", "--no-compile", source)
    out = work / "demo ñ"  # a space and an accent, as users' folders have
    run("rockct", "demo", "--out", out.name)
    if missing := [job for job in DEMO_JOBS if not (out / job / "report.html").exists()]:
        sys.exit(f"The demo wrote no report for {', '.join(missing)}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(Path(folder), next(iter(sys.argv[1:]), None))
