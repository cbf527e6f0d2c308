"""Assemble the stand-in desktop, and drive it."""

import atexit
import importlib.util
import os
import shlex
import shutil
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import slicer
import slicer_core
import vtk
from PyQt5 import QtCore, QtWidgets, sip

from desktop import objects, scripted
from desktop.pythonqt import Proxy, qt, slot_errors
from desktop.widgets import load_ui

CHECKOUT = Path(__file__).parents[2]
MODULES = sorted(path.stem for path in CHECKOUT.glob("Rock*/Rock*.py"))
LOGICS = {
    "Colors": slicer.vtkSlicerColorLogic,
    "Cameras": slicer.vtkSlicerCamerasModuleLogic,
    "Markups": slicer.vtkSlicerMarkupsLogic,
    "Plots": slicer.vtkSlicerPlotsLogic,
    "Segmentations": slicer.vtkSlicerSegmentationsModuleLogic,
    "Sequences": slicer.vtkSlicerSequencesLogic,
    "SubjectHierarchy": slicer.vtkSlicerSubjectHierarchyModuleLogic,
    "Tables": slicer.vtkSlicerTablesLogic,
    "VolumeRendering": slicer.vtkSlicerVolumeRenderingLogic,
    "Volumes": slicer.vtkSlicerVolumesLogic,
}


class Desktop:
    """A Slicer without a window.

    `errors`, `installs` and `opened` record what a user would have been shown. Tasks run in this
    process unless a test sets `has_real_children`, as one must to watch a task or to stop it.
    """

    def __init__(self):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        self.qt_application = QtWidgets.QApplication([])
        self.folder = Path(tempfile.mkdtemp(prefix="rockct desktop "))
        atexit.register(shutil.rmtree, self.folder, ignore_errors=True)
        self.errors, self.installs, self.opened, self._widgets = [], [], [], []
        self.agrees_to_install, self.has_real_children = True, False
        self._start_child = None
        self.editor = objects.qMRMLSegmentEditorWidget()
        self._make_scene()
        self._make_desktop_names()
        self._make_launcher()
        self._record_errors_of_observers()

    def _make_scene(self):
        scene = slicer.mrmlScene = slicer.vtkMRMLScene()
        self.logic = slicer.vtkSlicerApplicationLogic()
        self.logic.SetMRMLScene(scene)
        self.logic.SetTemporaryPath(str(self.folder))
        cache_manager, io_manager = slicer.vtkCacheManager(), slicer.vtkDataIOManager()
        cache_manager.SetRemoteCacheDirectory(str(self.folder / "cache"))
        io_manager.SetCacheManager(cache_manager)
        scene.SetCacheManager(cache_manager)
        scene.SetDataIOManager(io_manager)
        slicer.modules = SimpleNamespace()
        for name, kind in LOGICS.items():
            logic = kind()
            logic.SetMRMLApplicationLogic(self.logic)
            self.logic.SetModuleLogic(name, logic)
            logic.SetMRMLScene(scene)
            setattr(slicer.modules, name.lower(), SimpleNamespace(logic=lambda it=logic: it))
        slicer.modules.sequences.showSequenceBrowser = lambda browser: browser.GetID()
        slicer.modules.sequences.setToolBarVisible = lambda visible: None
        self.layout = scene.AddNewNodeByClass("vtkMRMLLayoutNode")
        self.layout_logic = slicer.vtkMRMLLayoutLogic()
        self.layout_logic.SetMRMLScene(scene)
        self.slice_logics = vtk.vtkCollection()
        self.logic.SetSliceLogics(self.slice_logics)
        for name in ("Red", "Green", "Yellow"):
            logic = slicer.vtkMRMLSliceLogic()
            logic.SetMRMLApplicationLogic(self.logic)
            logic.SetMRMLScene(scene)
            logic.SetSliceNode(scene.GetSingletonNode(name, "vtkMRMLSliceNode"))
            self.slice_logics.AddItem(logic)

    def _make_desktop_names(self):
        layouts = objects.qSlicerLayoutManager(self.layout)
        slicer.app = Proxy(objects.qSlicerApplication(self.logic, layouts, str(self.folder)))
        slicer.packaging = SimpleNamespace(pip_ensure=self._pip_ensure)
        slicer.util.loadUI = load_ui
        slicer.util.errorDisplay = lambda text, **_: self.errors.append(text)
        slicer.util.selectModule = self.opened.append
        editors = {"SegmentEditor": SimpleNamespace(editor=Proxy(self.editor))}
        slicer.util.getModuleWidget = editors.__getitem__
        qt.QDesktopServices = SimpleNamespace(
            openUrl=lambda url: self.opened.append(url.toLocalFile())
        )
        sys.modules.update(
            {
                "qt": qt,
                "slicer.ScriptedLoadableModule": scripted,
                "slicer.packaging": slicer.packaging,
                "vtkSegmentationCorePython": slicer_core.vtkSegmentationCore,
            }
        )

    def _make_launcher(self):
        """Like Slicer's, it runs Python as a child of its own."""
        launcher = self.folder / "PythonSlicer"
        launcher.write_text(f'#!/bin/sh\n{shlex.quote(sys.executable)} "$@"\nexit $?\n')
        launcher.chmod(0o755)
        os.environ["PATH"] = f"{self.folder}{os.pathsep}{os.environ['PATH']}"

    def _spare_child_processes(self):
        """This waits for a module to be loaded, since the module decides which rockct is used."""
        from desktop.children import TaskInThisProcess
        from rockct.panel import worker

        if self._start_child:
            return
        self._start_child = worker._start

        def start(folder, own_packages):
            if self.has_real_children or own_packages:
                return self._start_child(folder, own_packages)
            return TaskInThisProcess(folder)

        worker._start = start

    def _record_errors_of_observers(self):
        """VTK prints an observer's exception and carries on. Tests are to fail on it."""

        def record(kind, error, trace):
            slot_errors.append(error)
            sys.__excepthook__(kind, error, trace)

        sys.excepthook = record

    def _pip_ensure(self, requirements, constraints, requester, skip_in_testing):
        self.installs.append((requirements, Path(constraints).read_text()))
        if not self.agrees_to_install:
            raise RuntimeError("User declined package installation")

    def load_module(self, name, folder=None):
        # pytest takes the module's folder for a package of the same name.
        if not hasattr(sys.modules.get(name), name):
            path = Path(folder or CHECKOUT / name) / f"{name}.py"
            spec = importlib.util.spec_from_file_location(name, path)
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
            getattr(sys.modules[name], name)(SimpleNamespace())
        self._spare_child_processes()
        return sys.modules[name]

    def open_widget(self, name):
        parent = QtWidgets.QWidget()
        QtWidgets.QVBoxLayout(parent)
        widget = getattr(self.load_module(name), f"{name}Widget")(Proxy(parent))
        widget.setup()
        widget.enter()
        parent.show()
        self._widgets.append(widget)
        return widget

    def import_dicom(self, paths):
        slicer.dicomDatabase = Proxy(objects.ctkDICOMDatabase(paths))

    def wait(self, until, seconds=120):
        deadline = time.monotonic() + seconds
        while not until():
            assert time.monotonic() < deadline, "the work never ended"
            self.qt_application.processEvents(QtCore.QEventLoop.AllEvents, 10)
            time.sleep(0.001)

    def run(self, widget, button):
        """Press a button and wait for its work."""
        assert button.enabled
        button.click()
        self.wait(lambda: not widget.runner.isBusy)

    def save_and_reload(self, path):
        assert slicer.mrmlScene.WriteToMRB(str(path))
        slicer.mrmlScene.Clear()
        self.load_scene(path)

    def load_scene(self, path):
        assert slicer.mrmlScene.ReadFromMRB(str(path))

    def reset(self):
        """Close every widget and the scene, and return the failures that no test expected."""
        while self._widgets:
            widget = self._widgets.pop()
            widget.cleanup()
            sip.delete(widget.parent.real)
        slicer.mrmlScene.Clear()
        self.import_dicom(())
        self.agrees_to_install, self.has_real_children = True, False
        unexpected = [*self.errors, *slot_errors]
        for record in (self.errors, self.installs, self.opened, slot_errors):
            record.clear()
        return unexpected


@cache
def start_desktop():
    return Desktop()
