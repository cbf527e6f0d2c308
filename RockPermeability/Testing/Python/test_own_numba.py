"""A Mac's numba, with a pip that installs a small stand-in for it."""

import shutil
from pathlib import Path
from subprocess import CalledProcessError
from types import SimpleNamespace

import numpy as np
import pytest
import slicer

from rockct.pores.synthetic import square_duct
from rockct.progress import finish

WORKING = "def njit(function): return function"
TOO_OLD = "raise ImportError('Numba needs NumPy 2.3 or less')"


@pytest.fixture
def mac(desktop, monkeypatch):
    from rockct.panel import own_numba

    mac = SimpleNamespace(agrees=True, numba=WORKING, questions=[], own=own_numba)
    mac.folder = desktop.folder / "RockCT"

    def confirm(text, *_, **__):
        mac.questions.append(text)
        return mac.agrees

    def pip_install(arguments, requester):
        target = Path(arguments[arguments.index("--target") + 1])
        (target / "numba.py").write_text(mac.numba or "")
        if not mac.numba:
            raise CalledProcessError(1, "pip install")

    monkeypatch.setattr(own_numba, "is_intel_mac", lambda: True)
    monkeypatch.setattr(slicer.util, "confirmOkCancelDisplay", confirm, raising=False)
    monkeypatch.setattr(slicer.packaging, "pip_install", pip_install, raising=False)
    yield mac
    shutil.rmtree(mac.folder, ignore_errors=True)


@pytest.mark.parametrize("cause", ["refused", "no network", "does not load"])
def test_the_user_is_asked_once_and_nothing_broken_is_kept(desktop, mac, cause):
    mac.agrees, mac.numba = cause != "refused", TOO_OLD if cause == "does not load" else None
    for _ in range(2):
        finish(mac.own.offer_steps())
    assert len(mac.questions) == 1
    assert mac.own.installed() is None
    assert not [path for path in mac.folder.iterdir() if path.is_dir()]
    if cause == "does not load":
        assert "slower solver" in desktop.errors.pop()


@pytest.mark.study
def test_the_button_asks_again_and_the_solver_looks_in_that_folder_first(desktop, mac):
    mac.agrees = False
    finish(mac.own.offer_steps())
    widget, mac.agrees = desktop.open_widget("RockPermeability"), True
    assert widget.ui.fastSolverButton.visible
    desktop.run(widget, widget.ui.fastSolverButton)
    assert not widget.ui.fastSolverButton.visible

    (mac.own.installed() / "numba.py").write_text(TOO_OLD)  # hides the one in site-packages
    duct = square_duct(20, 8)
    volume = slicer.util.addVolumeFromArray(duct.astype(np.uint8), np.diag([0.002] * 3 + [1]))
    widget.logic.choose("volume", volume)
    widget.logic.parameters.update(pore_value=1, checks=False, axis="z")
    summary = widget.logic.solve()
    assert len(mac.questions) == 2
    assert any("slower solver ran" in warning for warning in summary["warnings"])
    assert summary["k_voxel2"]["z"] == pytest.approx(0.0351443 * 20**2 * duct.mean(), rel=0.02)


def test_no_other_system_is_offered_it(desktop):
    assert not desktop.open_widget("RockPermeability").ui.fastSolverButton.visible
