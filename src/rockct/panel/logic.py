"""The base of every module's logic."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import slicer
from slicer.ScriptedLoadableModule import ScriptedLoadableModuleLogic

from rockct.errors import InputError
from rockct.io.settings import SettingsTable
from rockct.panel import packages
from rockct.panel.worker import in_child, work_folder
from rockct.progress import Progress, Steps, finish
from rockct.scene.parameters import Node, Parameters
from rockct.scene.results import result_node

COMMON_EXTRAS: SettingsTable = {
    "results": [],
    "summary": None,
    "computedWith": {},
    "exportFolder": "",
}
ExportTask = Callable[[Path, Progress, SettingsTable, str], object]
"""A task that is given a job's settings and the folder to write its results to."""
DETECTED_WITH = "RockCT.detectedWith"
"""On a segmentation that a module made: the `detectionSettings` with which it did so."""
DETECTION_WARNINGS = "RockCT.warnings"
"""On the same: the doubts about what it found, which using it would not raise again."""


class Start(NamedTuple):
    """What a run began from. The user may change the form while it runs."""

    state: object
    settings: SettingsTable


def differs(stored: SettingsTable, settings: SettingsTable) -> bool:
    """Whether a setting has changed since a scene stored it. Older scenes stored fewer, or none."""
    return any(settings.get(name) != value for name, value in stored.items())


class ModuleLogic(ScriptedLoadableModuleLogic):
    """What a module does, without its widget.

    Each long action `x` has `xSteps`, which a widget advances, and `x`, which waits.
    """

    settingsClass: ClassVar[Callable[..., Any]]
    extras: ClassVar[SettingsTable] = {}
    requirements: ClassVar[tuple[str, ...]] = packages.COMMON
    detectionSettings: ClassVar[tuple[str, ...]] = ()
    """Those that shape the segmentation, and have no effect on one that is already made."""

    def __init__(self) -> None:
        super().__init__()
        self._computed: tuple[Node, object] = (None, None)

    @property
    def parameters(self) -> Parameters[Any]:
        """The module's settings and nodes, as the scene holds them."""
        kind: Any = self.settingsClass
        return Parameters(self.getParameterNode(), kind, COMMON_EXTRAS | self.extras)

    def result(self, role: str) -> Node:
        """A node that the last run made, or None."""
        return result_node(self.parameters, role)

    def choose(self, role: str, node: Node) -> None:
        """Take the node that the user picked. A module may drop what belonged to the last one."""
        self.parameters.refer(role, node)

    def export(self, folder: str | Path | None = None) -> Path:
        """Compute afresh, and write what the command line does."""
        return finish(self.exportSteps(folder))

    def exportSteps(self, folder: str | Path | None = None) -> Steps[Path]:
        raise NotImplementedError

    def isOutdated(self) -> bool:
        """Whether anything is known to have changed since the results were computed."""
        node, state = self._computed
        if not (result := self._firstResult()):
            return False
        if node == result:
            return state != self._state()
        return differs(self.parameters["computedWith"], self._computedWith())

    def changedSinceDetection(self) -> list[str]:
        """The settings that have changed since the chosen segmentation was made."""
        node = self.parameters.reference("segmentation")
        stored = json.loads((node and node.GetAttribute(DETECTED_WITH)) or "{}")
        now = self._detection()
        return [name for name in now if name in stored and stored[name] != now[name]]

    def ensurePackages(self, *, inTestsToo: bool = False) -> None:
        """Offer to install the packages that the module and the chosen files need."""
        needed = self.requirements + packages.for_files(self.parameters.table())
        packages.ensure(needed, self.moduleName, in_tests_too=inTestsToo)

    def _exportSteps(self, folder: str | Path | None, task: ExportTask) -> Steps[Path]:
        out = self._exportFolder(folder)
        with self._working() as work:
            settings = yield from self._jobSettings(work)
            yield from in_child(work, task, settings, str(out))
        return out

    def _jobSettings(self, folder: Path) -> Steps[SettingsTable]:
        """The job's settings, with what they need from the scene saved to `folder`."""
        raise NotImplementedError

    def _state(self) -> object:
        """Something that differs whenever the results would."""
        raise NotImplementedError

    def _start(self) -> Start:
        """Call this as a run begins, and give it to `_record` when that ends."""
        return Start(self._state(), self._computedWith())

    def _record(self, summary: Mapping[str, object], start: Start) -> None:
        """Keep a run's summary, and what it began from."""
        self._computed = (self._firstResult(), start.state)
        self.parameters.update(summary=summary, computedWith=start.settings)

    def _detection(self) -> SettingsTable:
        return {name: self.parameters[name] for name in self.detectionSettings}

    def _noteDetection(
        self, segmentation: Node, detection: SettingsTable, warnings: Sequence[str] = ()
    ) -> None:
        """Note on a new segmentation its warnings, and what `_detection` gave as work began."""
        segmentation.SetAttribute(DETECTED_WITH, json.dumps(detection))
        segmentation.SetAttribute(DETECTION_WARNINGS, json.dumps(warnings))

    def _withDetectionWarnings(self, warnings: Sequence[str]) -> list[str]:
        """A run's warnings, after those that came with the chosen segmentation."""
        node = self.parameters.reference("segmentation")
        earlier = json.loads((node and node.GetAttribute(DETECTION_WARNINGS)) or "[]")
        return list(dict.fromkeys([*earlier, *warnings]))

    def _computedWith(self) -> SettingsTable:
        """The values on which the results depend, and which a saved scene can compare."""
        return self.parameters.table()

    def _firstResult(self) -> Node:
        """A node that stands for the last run. Loading a scene replaces it with another."""
        return next(map(self.result, self.parameters["results"]), None)

    @contextmanager
    def _working(self) -> Iterator[Path]:
        """A folder for a task to work in, once its packages are known to be there."""
        self.ensurePackages()
        with work_folder() as folder:
            yield folder

    def _required(self, role: str, what: str) -> Node:
        node = self.parameters.reference(role)
        if not node:
            raise InputError(f"Choose {what} first.")
        return node

    def _drop(self, *roles: str) -> None:
        """Hide the nodes in these roles and stop using them. They are the user's to delete."""
        for role in roles:
            if node := self.parameters.reference(role):
                node.SetDisplayVisibility(False)
            self.parameters.refer(role, None)

    def _own(self, role: str, className: str, name: str) -> Node:
        """The node in a role, made if there is none."""
        if not self.parameters.reference(role):
            unique = slicer.mrmlScene.GenerateUniqueName(name)
            self.parameters.refer(role, slicer.mrmlScene.AddNewNodeByClass(className, unique))
        return self.parameters.reference(role)

    def _exportFolder(self, folder: str | Path | None) -> Path:
        if not (chosen := folder or self.parameters["exportFolder"]):
            raise InputError("Choose a folder to export to.")
        return Path(chosen).expanduser().resolve()
