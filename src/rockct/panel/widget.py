"""The base of every module's widget."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, ClassVar

import qt
import slicer
import vtk
from slicer.ScriptedLoadableModule import ScriptedLoadableModuleWidget
from slicer.util import VTKObservationMixin

from rockct.declaration import option_of
from rockct.io.results import set_aside_warnings
from rockct.panel.binding import Binding, Widget
from rockct.panel.chart_margins import keep_legends_beside_charts
from rockct.panel.field_names import field_labels, with_fields_named
from rockct.panel.footer import Footer
from rockct.panel.runner import Runner, attempt
from rockct.panel.tabs import fit_tabs_to_their_pages
from rockct.panel.worker import Reply
from rockct.progress import Steps
from rockct.scene import display, layouts, stage, upright
from rockct.scene.layouts import Layout
from rockct.scene.parameters import Node

PASSING_LABELS = {"scansLabel", "poresLabel", "correctionLabel", "exportLabel"}
"""They tell of the last action, and so go with the scene."""
PARAGRAPH = '<p style="margin: 3px 0">'
WARNING_START = f'{PARAGRAPH}<b style="color: #d4590a">Warning:</b>'
"""The orange can be read in Slicer's light style and in its dark one."""


class ModuleWidget(ScriptedLoadableModuleWidget, VTKObservationMixin):
    """Loads the module's form and binds it to the parameters of `logicClass`.

    Every form has a `showFrame` of buttons that show results, a task frame, a summary label and an
    export section; the first three go into the footer with `mainButton`. A subclass connects its
    other buttons in `connectButtons`, and shows what is not a parameter in `refresh`.
    """

    logicClass: ClassVar[Callable[[], Any]]
    tables: ClassVar[Mapping[str, Sequence[str]]] = {}
    mainButton: ClassVar[str] = "computeButton"
    detectionButton: ClassVar[str] = "detectButton"
    shownWhenChosen: ClassVar[Sequence[str]] = ()
    """The selectors whose volume goes into the slice views as soon as the user picks it."""
    _onStage: ClassVar["ModuleWidget | None"] = None
    """The module whose things the views show: the last that was opened."""

    def __init__(self, parent: Widget = None) -> None:
        VTKObservationMixin.__init__(self)  # first, since with no parent the next line sets up
        ScriptedLoadableModuleWidget.__init__(self, parent)

    def setup(self) -> None:
        ScriptedLoadableModuleWidget.setup(self)
        formFile = self.resourcePath(f"UI/{self.moduleName}.ui")
        form = slicer.util.loadUI(formFile)
        self._labels = field_labels(formFile)
        self._explain = partial(with_fields_named, labels=self._labels)
        self.ui = ui = slicer.util.childWidgetVariables(form)
        button = getattr(ui, self.mainButton)
        self._footer = Footer(self.layout, form, button, ui.taskFrame, ui.summaryLabel)
        self._footer.keep(ui.showFrame)
        self._fitTabs = fit_tabs_to_their_pages(list(vars(ui).values()))
        self._unseen: list[Callable[[], None]] = []
        self.logic = type(self).logicClass()
        self._binding = Binding(
            vars(self.ui), lambda: self.logic.parameters, self.tables, self._choose
        )
        self.runner = Runner(self.ui.progressBar, self._showBusy, self._explain)
        self._taskButtons: list[Widget] = []
        self.onClick(self.ui.cancelButton, self.runner.cancel)
        self.onClickRun(self.ui.exportButton, self.logic.exportSteps, self._onExported)
        self.onClick(self.ui.reportButton, lambda: self.openReport(self._exported))
        self.connectButtons()
        scene = slicer.mrmlScene
        self.addObserver(scene, scene.StartCloseEvent, self._onSceneClosing)
        self.addObserver(scene, scene.EndBatchProcessEvent, self._follow)
        # A selector jumps by itself when its node is removed, and just after an import or a close.
        for start, end in (
            (scene.NodeAboutToBeRemovedEvent, scene.NodeRemovedEvent),
            (scene.StartBatchProcessEvent, scene.EndBatchProcessEvent),
        ):
            self.addObserver(scene, start, self._binding.pause, priority=100)
            self.addObserver(scene, end, self._binding.resume, priority=-100)
        self._follow()
        self._showBusy()

    def connectButtons(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError

    def suitedLayout(self) -> Layout:
        """The arrangement of views for what the module now holds."""
        raise NotImplementedError

    def showChosen(self, volume: Node) -> None:
        display.show_in_slices(volume)

    def showLayout(self, *_: object) -> None:
        layouts.show(self.suitedLayout())

    def enter(self) -> None:
        ModuleWidget._onStage = self
        display.keep_legends_current()
        keep_legends_beside_charts()
        self._fitTabs()
        self._follow()
        self.showLayout()
        self.removeObservers(self._onNewScene)
        for event in (slicer.mrmlScene.EndCloseEvent, slicer.mrmlScene.EndImportEvent):
            self.addObserver(slicer.mrmlScene, event, self._onNewScene, priority=-100)
        if stage.take(self.logic.getParameterNode()):
            self.centreThreeD()
        while self._unseen:
            attempt(self._unseen.pop(0))

    def exit(self) -> None:
        self.removeObservers(self._onNewScene)
        layouts.leave()

    def cleanup(self) -> None:
        self.runner.cancel()
        self.removeObservers()
        if ModuleWidget._onStage is self:
            ModuleWidget._onStage = None

    def onClick(self, button: Widget, action: Callable[[], object]) -> None:
        button.connect("clicked()", lambda *_: attempt(action))

    def onClickRun(
        self,
        button: Widget,
        steps: Callable[[], Steps[Reply]],
        onDone: Callable[[Reply], None] = lambda result: None,
    ) -> None:
        """Let a button start long work. `onDone` waits while another module has the views."""

        def done(result: Reply) -> None:
            if (other := ModuleWidget._onStage) and other is not self:
                stage.take(other.logic.getParameterNode())
                self._unseen.append(lambda: onDone(result))
            else:
                onDone(result)

        self._taskButtons.append(button)
        self.onClick(button, lambda: self.runner.start(steps(), done))

    def editSegments(self, segmentation: Node, volume: Node) -> None:
        slicer.util.selectModule("SegmentEditor")
        if self.suitedLayout() == Layout.PHOTOGRAPH:  # of which other views show only an edge
            self.showLayout()
        editor = slicer.util.getModuleWidget("SegmentEditor").editor
        editor.setSegmentationNode(segmentation)
        editor.setSourceVolumeNode(volume)

    def showThreeD(self, layout: Layout = Layout.SOLID) -> None:
        """Switch to a layout with a 3D view, and centre that."""
        layouts.show(layout)
        self.centreThreeD()

    def centreThreeD(self) -> None:
        for view in slicer.util.getNodesByClass("vtkMRMLViewNode"):
            # The box spans every node in the scene, and the camera would fit the box.
            view.SetBoxVisible(False)
            view.SetAxisLabelsVisible(False)
        slicer.util.resetThreeDViews()
        upright.turn_cameras()
        display.fit_cameras()

    def showText(self, label: Widget, lines: Iterable[str], warnings: Iterable[str] = ()) -> None:
        """Put warnings and lines in a label, or hide it. Nothing in them is read as markup."""
        parts = [f"{WARNING_START} {escape(self._explain(each))}</p>" for each in warnings]
        parts += [f"{PARAGRAPH}{escape(line)}</p>" for line in lines]
        label.text = "".join(parts)
        label.visible = bool(parts)

    def showSummary(self, describe: Callable[[Any], Iterable[str]], name: str = "summary") -> None:
        """Show the summary that the parameter `name` holds, beneath its warnings."""
        summary = self.logic.parameters[name]
        warnings = self.outdatedWarnings() + self.detectionWarnings()
        if summary:
            warnings += summary["warnings"]
        self.showText(self.ui.summaryLabel, describe(summary) if summary else (), warnings)
        self._footer.fit(hasWarnings=bool(warnings))

    def outdatedWarnings(self) -> list[str]:
        action = getattr(self.ui, self.mainButton).text
        if self.logic.isOutdated():
            return [f"These results are out of date. {action} again."]
        return []

    def detectionWarnings(self) -> list[str]:
        """Warn of fields that look as if they applied, but that the segmentation overrides."""
        changed = self.logic.changedSinceDetection()
        if not changed:
            return []
        fields = " and ".join(f'"{self._labels.get(option_of(name), name)}"' for name in changed)
        action = getattr(self.ui, self.detectionButton).text
        return [f"The segmentation was made before you changed {fields}. {action} again."]

    def openReport(self, folder: Path) -> None:
        qt.QDesktopServices.openUrl(qt.QUrl.fromLocalFile(str(folder / "report.html")))

    def _choose(self, role: str, node: Node) -> None:
        self.logic.choose(role, node)
        if node and role in self.shownWhenChosen:
            attempt(lambda: self.showChosen(node))

    def _onExported(self, folder: Path) -> None:
        self._exported = folder
        self.ui.reportButton.enabled = True
        self.showText(self.ui.exportLabel, [f"Written to {folder}", *set_aside_warnings(folder)])

    def _onNewScene(self, *_: object) -> None:
        """Arrange the views for a new scene, unless it was saved in a layout of ours."""
        if not (self.logic.parameters["results"] and layouts.current()):
            self.showLayout()
        qt.QTimer.singleShot(0, display.reset_clipping)  # once the views have drawn the nodes

    def _onSceneClosing(self, *_: object) -> None:
        self._unseen.clear()
        for name in PASSING_LABELS & vars(self.ui).keys():
            self.showText(getattr(self.ui, name), [])
        self.runner.cancel()

    def _follow(self, *_: object) -> None:
        """Watch the scene's parameter node, which closing or loading a scene may replace."""
        node = self.logic.getParameterNode()
        self.removeObservers(self._show)
        for event in (
            vtk.vtkCommand.ModifiedEvent,
            node.ReferenceAddedEvent,
            node.ReferenceModifiedEvent,
            node.ReferenceRemovedEvent,
        ):
            self.addObserver(node, event, self._show)
        self._show()

    def _show(self, *_: object) -> None:
        if not slicer.mrmlScene.IsBatchProcessing():
            self._binding.show()
            self.refresh()

    def _showBusy(self) -> None:
        self.ui.taskFrame.visible = self.runner.isBusy
        for button in self._taskButtons:
            button.enabled = not self.runner.isBusy
        self._binding.enableSelectors(not self.runner.isBusy)
        self._show()
