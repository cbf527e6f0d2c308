"""Give the child process a numba of its own, where Slicer's NumPy is too new for any.

Slicer on macOS is an Intel build, and the last numba for those wants an older NumPy than Slicer
ships. Both go into a folder that only the solver's child process puts on its path.
"""

import logging
import platform
import shutil
import sys
import tempfile
from pathlib import Path
from subprocess import CalledProcessError

import slicer

from rockct.errors import InputError
from rockct.jobs.pores import tasks
from rockct.panel.worker import ChildCrashError, in_child_with, work_folder
from rockct.progress import Steps

REQUIREMENTS = ("numba==0.62.1", "llvmlite==0.45.1", "numpy==2.3.5")
QUESTION = (
    "The fast flow solvers need numba, and on a Mac that needs an older NumPy than Slicer's.\n\n"
    "Download both (50 MB) into a folder of their own? Slicer's packages stay as they are. "
    "Without them a slower solver gives the same answer, in much more time or memory."
)


def is_intel_mac() -> bool:
    """Whether Slicer is an Intel build on macOS, as it also is on Apple's own processors."""
    return sys.platform == "darwin" and platform.machine() == "x86_64"


def is_lacking() -> bool:
    return is_intel_mac() and not installed()


def installed() -> Path | None:
    """The folder that the child is to put first on its path, if there is one."""
    return _folder() if is_intel_mac() and _folder().is_dir() else None


def offer_steps(requester: str = "RockPermeability", *, again: bool = False) -> Steps[None]:
    """Ask once, or `again`, and install. A refusal or a failure leaves the slower solver."""
    if not is_lacking() or (_asked().exists() and not again):
        return
    details = "\n".join([*REQUIREMENTS, f"into {_folder()}"])
    agrees = slicer.util.confirmOkCancelDisplay(QUESTION, "RockCT", detailedText=details)
    try:
        _folder().parent.mkdir(parents=True, exist_ok=True)
        _asked().touch()
        if agrees:
            yield from _install_steps(requester)
    except CalledProcessError:
        logging.warning("numba was not installed.")  # Slicer has shown pip's output
    except (OSError, InputError, ChildCrashError) as error:
        if agrees:
            details = getattr(error, "output", "") or str(error)
            text = "numba could not be set up, so the slower solver will be used."
            slicer.util.errorDisplay(text, detailedText=details)


def _install_steps(requester: str) -> Steps[None]:
    """Install numba, and try it. The folder gets its name only once a child has used it."""
    import slicer.packaging

    trial = Path(tempfile.mkdtemp(prefix="unfinished-", dir=_folder().parent))
    try:
        options = ["--target", str(trial), "--only-binary=:all:", "--no-deps"]
        slicer.packaging.pip_install([*options, *REQUIREMENTS], requester=requester)
        with work_folder() as work:
            yield from in_child_with(trial, work, tasks.try_numba)
        trial.rename(_folder())
    finally:
        shutil.rmtree(trial, ignore_errors=True)


def _folder() -> Path:
    """Where numba goes: beside Slicer's settings, under a name for this Python and numba."""
    name = f"{sys.implementation.cache_tag}-{REQUIREMENTS[0].replace('==', '-')}"
    return Path(slicer.app.slicerUserSettingsFilePath).parent / "RockCT" / name


def _asked() -> Path:
    return Path(f"{_folder()}-asked")
