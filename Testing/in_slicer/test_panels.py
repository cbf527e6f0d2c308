"""The forms: what stays in sight, what empty fields mean, and Cancel."""

import subprocess
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import qt
import slicer

from in_slicer import cores, shown
from in_slicer.driver import MODULES
from rockct.panel.worker import in_child_with
from rockct.scene import layouts

LAPTOP = (1366, 768)
LONG_FOLDER = Path("/", *["a folder with a long name"] * 6)
ENDLESS_IMPORT = """
import pathlib, time
pathlib.Path(__file__).with_name("importing").touch()
while True:
    time.sleep(0.01)
"""


def test_the_main_button_is_in_sight_on_a_laptop(window):
    window.resize(*LAPTOP)
    for name in MODULES:
        ui = window.open(name).ui
        assert shown.is_in_sight(ui.solveButton if name == "RockPermeability" else ui.computeButton)
        assert shown.is_in_sight(ui.showFrame)


def test_every_form_fits_a_laptop_with_all_its_boxes_unfolded(window):
    for name in MODULES:
        ui = window.open(name).ui
        folded = [each for each in vars(ui).values() if getattr(each, "collapsed", False)]
        paths = [each for each in vars(ui).values() if each.className() == "ctkPathLineEdit"]
        try:
            for field in paths:
                field.currentPath = str(LONG_FOLDER / "table.csv")
            for box in folded:
                box.collapsed = False
            window.resize(*LAPTOP)
            window.step(f"{name} unfolded")
            assert slicer.util.mainWindow().width == LAPTOP[0], name
            shown.assert_no_sideways_scrolling()
        finally:  # the form outlives the test
            for field in paths:
                field.currentPath = ""
            for box in folded:
                box.collapsed = True


def test_warnings_and_progress_stay_in_sight(window):
    widget = cores.load_study(window)
    ui = widget.ui
    window.press(ui.computeButton)
    summary = widget.logic.parameters["summary"]
    summary["warnings"] += [f"This is warning {n}, {'and it goes on ' * 9}." for n in range(6)]
    widget.logic.parameters.update(summary=summary)
    window.open("Data")
    window.open("RockStatic")
    shown.assert_warnings_in_sight(widget)

    layouts.show(layouts.Layout.CORE)  # the widest
    window.resize(*LAPTOP)
    ui.smoothing_mm.value = 4
    window.step("out of date")
    assert slicer.util.mainWindow().width == LAPTOP[0]
    assert "out of date" in ui.summaryLabel.text.partition("</p>")[0]
    shown.assert_warnings_in_sight(widget)
    ui.computeButton.click()
    window.step("running")
    assert shown.is_in_sight(ui.progressBar)
    assert shown.is_in_sight(ui.cancelButton)


def test_an_emptied_path_is_forgotten(window):
    widget = cores.load_study(window)
    widget.ui.plugs.currentPath = str(window.folder / "no plugs.csv")
    assert "no plugs.csv" in window.press(widget.ui.computeButton, refused=True)
    widget.ui.plugs.findChild(qt.QLineEdit).clear()
    window.press(widget.ui.computeButton)
    assert widget.logic.parameters["plugs"] is None


def test_tables_show_the_defaults_in_force(window):
    widget = window.open("RockStatic")
    rods = widget.ui.rods
    assert [rods.item(0, column).text() for column in range(2)] == ["quartz", "SiO2"]
    assert widget.logic.parameters["rods"][0] == {"material": "quartz"}
    rods.item(0, 2).setText("2.65")
    assert widget.logic.parameters["rods"][0] == {"material": "quartz", "density": 2.65}
    rods.item(0, 2).setText("")
    assert rods.item(0, 2).text().startswith("2.2")
    assert widget.logic.parameters["rods"][0] == {"material": "quartz"}


def test_long_paths_show_their_ends(window):
    ui = window.open("RockPorosity").ui
    ui.part.currentIndex = 2
    for name in ("plugs.csv", "logs.las"):
        ui.tableFile.currentPath = str(LONG_FOLDER / name)
        window.press(ui.addTableButton)
    assert ui.tables.textElideMode == qt.Qt.ElideLeft
    assert ui.tables.item(1, 0).toolTip() == str(LONG_FOLDER / "logs.las")
    field = ui.tableFile.findChild(qt.QLineEdit)
    assert field.cursorPositionAt(qt.QPoint(field.width - 1, 5)) >= len(field.text) - 1


def test_cancel_does_not_wait_for_a_child_that_is_still_importing(window):
    widget = window.open("RockPermeability")
    (window.folder / "endless.py").write_text(ENDLESS_IMPORT)
    task = SimpleNamespace(__module__="endless", __name__="task")
    children, waited_in = [], []

    class WatchedChild(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            children.append(self)

        def wait(self, timeout=None):
            waited_in.append(threading.current_thread())
            return super().wait(timeout)

    with mock.patch.object(subprocess, "Popen", WatchedChild):
        widget.runner.start(in_child_with(window.folder, window.folder, task), print)
        window.wait(lambda: (window.folder / "importing").exists() or not widget.runner.isBusy)
    window.press(widget.ui.cancelButton)
    assert waited_in, "nothing collects the child"
    assert threading.main_thread() not in waited_in, "the window was held until the child ended"
    window.wait(lambda: children[0].poll() is not None)
