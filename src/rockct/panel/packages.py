"""Ask for the packages that Slicer does not ship, without replacing any that it does."""

import tempfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from subprocess import CalledProcessError

from rockct.errors import InputError
from rockct.io.depth_logs.dlis import DLIS_SUFFIXES

SHIPPED = ("numpy", "scipy", "pydicom", "simpleitk", "pillow", "vtk", "packaging", "pyparsing")
COMMON = (
    "anyascii>=0.3",
    "jinja2>=3.1",
    "lasio>=0.31",
    "matplotlib>=3.10",
    "openpyxl>=3.1",
    "periodictable>=2.0",
    "psutil>=5.9",
    "tomlkit>=0.13",
    "xlrd>=2.0",
    "xraydb>=4.5",
)
WELL = ("distributed>=2024.8",)
DLIS = (
    "dlisio>=1.0.3; sys_platform != 'darwin' or platform_machine != 'x86_64'",
    "dlisio==1.0.3; sys_platform == 'darwin' and platform_machine == 'x86_64'",
)
NUMBA = ("numba>=0.63; sys_platform != 'darwin' or platform_machine != 'x86_64'",)
MICRO_CT = (*NUMBA, "pyamg>=5.2", "tifffile>=2024.8")


def for_files(settings: object) -> tuple[str, ...]:
    """What the files that are named anywhere in these settings need, beyond the module's own."""
    if isinstance(settings, str):
        return DLIS if Path(settings).suffix.lower() in DLIS_SUFFIXES else ()
    if isinstance(settings, dict):
        return for_files(list(settings.values()))
    if isinstance(settings, list):
        return tuple(dict.fromkeys(needed for item in settings for needed in for_files(item)))
    return ()


def ensure(requirements: Sequence[str], requester: str, *, in_tests_too: bool = False) -> None:
    """Have Slicer show which requirements are missing, and install them if the user agrees."""
    import slicer.packaging

    with tempfile.TemporaryDirectory() as folder:
        constraints = Path(folder) / "constraints.txt"
        # New releases often lack a build for Intel Macs, and few users have a compiler.
        constraints.write_text("\n".join(["--prefer-binary", *_pins()]), encoding="utf-8")
        try:
            slicer.packaging.pip_ensure(
                list(requirements),
                constraints=constraints,
                requester=requester,
                skip_in_testing=not in_tests_too,
            )
        except RuntimeError as error:
            raise InputError(f"{requester} needs more Python packages. {error}.") from error
        except CalledProcessError as error:
            raise InputError(
                f"The Python packages that {requester} needs could not be installed. "
                "Check the network connection, and see Slicer's error log."
            ) from error


def _pins() -> list[str]:
    installed = {(each.name or "").lower(): each.version for each in metadata.distributions()}
    return [f"{name}=={installed[name]}" for name in SHIPPED if name in installed]
