"""What the two modules of whole-core scans share: loading a DICOM study or the sample data."""

from typing import Generic, TypeVar

from rockct.errors import InputError
from rockct.jobs.study import LoadedScans
from rockct.panel import choices
from rockct.panel.logic import ModuleLogic
from rockct.panel.widget import ModuleWidget
from rockct.panel.worker import Arguments, Task, in_child
from rockct.progress import Steps, finish
from rockct.scene import scans
from rockct.scene.parameters import Node

Loaded = TypeVar("Loaded", bound=LoadedScans)
LoadedSample = TypeVar("LoadedSample", bound=LoadedScans)
LoadedStudy = TypeVar("LoadedStudy", bound=LoadedScans)


class StudyLogic(ModuleLogic, Generic[LoadedSample, LoadedStudy]):
    """Brings scans into the scene. A module names the tasks, and gives the volumes their parts."""

    def loadSample(self) -> LoadedSample:
        """Load simulated scans, and return what is known to be true of them."""
        return finish(self.loadSampleSteps())

    def loadStudy(self, uid: str) -> LoadedStudy:
        """Load the study that has this UID in Slicer's DICOM database."""
        return finish(self.loadStudySteps(uid))

    def detect(self) -> Node:
        """Find the regions to measure, and return them as a segmentation that can be edited."""
        return finish(self.detectSteps())

    def loadSampleSteps(self) -> Steps[LoadedSample]:
        raise NotImplementedError

    def loadStudySteps(self, uid: str) -> Steps[LoadedStudy]:
        raise NotImplementedError

    def detectSteps(self) -> Steps[Node]:
        raise NotImplementedError

    def _studyFiles(self, uid: str) -> list[str]:
        if not (paths := scans.files_of_study(uid)):
            raise InputError("Choose a study. Slicer's DICOM module imports scans into the list.")
        return paths

    def _addScansSteps(
        self, task: Task[Arguments, Loaded], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Steps[tuple[Loaded, list[Node]]]:
        """Run a task that reads or makes scans, and return its reply and the scans' volumes."""
        with self._working() as folder:
            loaded = yield from in_child(folder, task, *args, **kwargs)
            volumes = yield from scans.add_scans(folder, loaded["scans"], loaded["section"])
        return loaded, volumes


class StudyWidget(ModuleWidget):
    """The widget of a form that has a `studyBox` with the studies of Slicer's DICOM database."""

    def enter(self) -> None:
        super().enter()
        self.listStudies()

    def listStudies(self, *_: object) -> None:
        """Fill the list afresh, and keep the chosen study chosen."""
        box, chosen = self.ui.studyBox, self.chosenStudy()
        box.clear()
        for study in scans.studies():
            box.addItem(study.label, study.uid)
        box.setCurrentIndex(max(0, box.findData(chosen)) if chosen else 0)

    def chosenStudy(self) -> str:
        """The UID of the study that the list shows, or an empty text."""
        return choices.chosen(self.ui.studyBox)
