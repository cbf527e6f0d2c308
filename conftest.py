import os
from pathlib import Path

import pytest
from support.cores import SMALL_CORE, write_dicom

from rockct.cli.main import main

SHARED = Path(os.environ.get("ROCKCT_SHARED", Path(__file__).parents[1] / "shared"))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip(f"the reference data is not in {SHARED} (set ROCKCT_SHARED to point at it)")
    return SHARED


@pytest.fixture(scope="session")
def dual_energy(shared):
    return shared / "data" / "dual-energy"


@pytest.fixture(scope="session")
def small_scan(tmp_path_factory):
    """A folder with both energies of `SMALL_CORE`. Copy it before changing it."""
    return write_dicom(tmp_path_factory.mktemp("scan") / "tray 3 ñ", SMALL_CORE)


@pytest.fixture
def rockct(capsys):
    """Run a command, check its exit status, and return what it printed."""

    def run(*arguments, status=0):
        found = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture
def desktop():
    """An empty Slicer. A test must take from `errors` the messages that it expects."""
    from desktop.application import start_desktop

    start_desktop().reset()
    yield start_desktop()
    assert start_desktop().reset() == []
