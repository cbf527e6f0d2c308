"""Work Slicer's window as a user does, and keep note of what it complains of."""

import re
import shutil
import time

import qt
import slicer

MODULES = ("RockStatic", "RockDynamic", "RockPermeability", "RockPorosity")
WINDOW_SIZE = (1600, 1000)
WORK_SECONDS = 900
"""The longest that one button's work may take; the first solve also compiles the solver."""
TURNS, LEVEL_COLUMN = 8, 2
COMPLAINTS = ("Warning", "Error", "Critical", "Fatal")


class Window:
    """One test's Slicer. `folder` is for its files; `dialogs` has the error dialogs' texts."""

    def __init__(self, folder, screenshots=None):
        self.folder, self.dialogs, self.widget = folder, [], None
        self._screenshots, self._steps, self._opened = screenshots, 0, set()
        folder.mkdir(exist_ok=True)
        if screenshots:
            shutil.rmtree(screenshots, ignore_errors=True)
            screenshots.mkdir(parents=True)
        slicer.util.errorDisplay = lambda text, detailedText="", **_: self.dialogs.append(
            f"{text}\n{detailedText}".strip()
        )
        slicer.util.selectModule("Data")
        slicer.mrmlScene.Clear()
        slicer.app.layoutManager().setLayout(slicer.vtkMRMLLayoutNode.SlicerLayoutFourUpView)
        self.resize(*WINDOW_SIZE)
        slicer.app.errorLogModel().clear()
        slicer.util.mainWindow().errorLogWidget().userViewed()  # or its icon stays red

    def resize(self, width, height):
        slicer.util.mainWindow().setGeometry(0, 0, width, height)
        self.settle()

    def open(self, name):
        """Go to a module, and return its widget if it is one of RockCT's."""
        slicer.util.selectModule(name)
        if name in MODULES:
            self.widget = slicer.util.getModuleWidget(name)
            self._opened.add(self.widget)
        self.step(f"open {name}")
        return self.widget if name in MODULES else None

    def press(self, button, *, refused=False):
        """Press a button of the open module and wait. If it is to be refused, returns why."""
        assert button.enabled, f"{button.name} is disabled"
        button.click()
        self.wait(lambda: not self.widget.runner.isBusy)
        self.step(button.text)
        assert bool(self.dialogs) == refused, self.dialogs or f"{button.name} was not refused"
        return self.dialogs.pop() if refused else None

    def choose(self, box, text):
        """Pick the item of a combo box that starts with this text."""
        index = box.findText(text, qt.Qt.MatchStartsWith)
        assert index >= 0, f"{box.name} does not list {text}"
        box.setCurrentIndex(index)
        box.activated(index)
        self.step(text)

    def export(self, name=None):
        """Export from the open module to a new folder, and return that."""
        out = self.folder / (name or f"export {self._steps}")
        self.widget.ui.exportFolder.currentPath = str(out)
        self.press(self.widget.ui.exportButton)
        assert (out / "report.html").exists()
        return out

    def import_dicom(self, folder):
        """Import into a new database, which is then the one that Slicer uses."""
        from DICOMLib import DICOMUtils

        DICOMUtils.openTemporaryDatabase(str(self.folder / "database"))
        DICOMUtils.importDicom(str(folder))

    def save_and_reload(self):
        path = self.folder / "scene.mrb"
        assert slicer.util.saveScene(str(path))
        slicer.mrmlScene.Clear()
        self.load_scene(path)

    def load_scene(self, path):
        slicer.util.loadScene(str(path))
        self.step("scene loaded")

    def wait(self, until):
        deadline = time.monotonic() + WORK_SECONDS
        while not until():
            assert time.monotonic() < deadline, "the work never ended"
            slicer.app.processEvents()
            time.sleep(0.05)

    def settle(self, seconds=0.3):
        """In turns, since a new layout takes several even if a busy machine is late for them."""
        for _ in range(TURNS):
            slicer.app.processEvents()
            time.sleep(seconds / TURNS)

    def step(self, name):
        """Let the window catch up, and save a picture of it if pictures were asked for."""
        self.settle()
        slicer.util.forceRenderAllViews()
        self.settle(0.1)
        self._steps += 1
        if self._screenshots:
            stem = re.sub(r"\W+", "-", f"{self._steps:02} {name}".lower()).strip("-")
            assert slicer.util.mainWindow().grab().save(str(self._screenshots / f"{stem}.png"))

    def take_logged(self):
        """The warnings and errors that Slicer has logged since this was last asked."""
        self.settle(0.1)
        log = slicer.app.errorLogModel()
        entries = [
            (log.index(row, LEVEL_COLUMN).data(), log.logEntryDescription(row))
            for row in range(log.logEntryCount())
        ]
        log.clear()
        return list(dict.fromkeys(text.strip() for level, text in entries if level in COMPLAINTS))

    def close(self):
        """Stop all work, and return the complaints that the test did not take."""
        for widget in self._opened:
            widget.runner.cancel()
        logged = [f"Slicer logged: {text}" for text in self.take_logged()]
        return [f"An error dialog said: {text}" for text in self.dialogs] + logged
