"""The arrangements of views that suit each result, and the way back to the user's own."""

from enum import IntEnum
from functools import cache

import slicer
import vtk

from rockct.scene.parameters import Node

LOG_TAG, CROSSPLOT_TAG, WIRELINE_TAG = "rockctlog", "rockctcrossplot", "rockctwireline"
"""The elements that stand for RockCT's own views."""


class Layout(IntEnum):
    """Saved scenes hold these numbers, so they do not change."""

    CORE = 76200
    LOG = 76201
    CROSSPLOT = 76202
    LOG_3D = 76203
    SURFACE = 76204
    LOG_ALONE = 76205
    CROSSPLOT_ALONE = 76206
    FLOOD = 76210
    SECTIONS = 76211
    SLICES = 76220
    SOLID = 76221
    PHOTOGRAPH = 76230
    CHART = 76231
    WIRELINE = 76232


WITH_CHART, WITH_TABLE = 100, 200
"""Added to a layout's number, they put that view beneath the others."""


def _view(kind: str, tag: str, **properties: str) -> str:
    listed = "".join(
        f'<property name="{name}" action="default">{value}</property>'
        for name, value in properties.items()
    )
    return f'<view class="vtkMRML{kind}Node" singletontag="{tag}">{listed}</view>'


def _split(direction: str, *parts: tuple[str, int]) -> str:
    """Each part is a view and its share in percent."""
    # Sizes above any view's least size keep their proportions when the splitter shrinks them.
    items = "".join(f'<item splitSize="{100 * share}">{view}</item>' for view, share in parts)
    return f'<layout type="{direction}" split="true">{items}</layout>'


def _beside(*parts: tuple[str, int]) -> str:
    return _split("horizontal", *parts)


def _stacked(*parts: tuple[str, int]) -> str:
    return _split("vertical", *parts)


RED = _view("Slice", "Red", orientation="Axial", viewlabel="R", viewcolor="#F34A33")
GREEN = _view("Slice", "Green", orientation="Coronal", viewlabel="G", viewcolor="#6EB04B")
YELLOW = _view("Slice", "Yellow", orientation="Sagittal", viewlabel="Y", viewcolor="#EDD54C")
THREE_D = _view("View", "1", viewlabel="1")
PLOT = _view("PlotView", "PlotView1", viewlabel="P")
TABLE = _view("TableView", "TableView1", viewlabel="T")
LOG, CROSSPLOT = f"<{LOG_TAG}/>", f"<{CROSSPLOT_TAG}/>"

VIEWS = {
    Layout.CORE: _beside((RED, 50), (GREEN, 25), (YELLOW, 25)),
    Layout.LOG: _beside((LOG, 62), (_stacked((RED, 36), (GREEN, 64)), 38)),
    Layout.CROSSPLOT: _beside((LOG, 52), (_stacked((CROSSPLOT, 64), (RED, 36)), 48)),
    Layout.LOG_3D: _beside((LOG, 55), (_stacked((THREE_D, 64), (RED, 36)), 45)),
    Layout.SURFACE: _beside((LOG, 62), (GREEN, 38)),
    Layout.LOG_ALONE: _beside((LOG, 100)),
    Layout.CROSSPLOT_ALONE: _beside((LOG, 52), (CROSSPLOT, 48)),
    Layout.FLOOD: _beside((GREEN, 40), (_stacked((RED, 45), (PLOT, 55)), 60)),
    Layout.SECTIONS: _stacked((_beside((RED, 40), (GREEN, 30), (YELLOW, 30)), 62), (PLOT, 38)),
    Layout.SLICES: _beside((RED, 62), (_stacked((GREEN, 50), (YELLOW, 50)), 38)),
    Layout.SOLID: _beside((THREE_D, 55), (_stacked((RED, 38), (PLOT, 62)), 45)),
    Layout.PHOTOGRAPH: _beside((RED, 100)),
    Layout.CHART: _beside((PLOT, 100)),
    Layout.WIRELINE: _beside((f"<{WIRELINE_TAG}/>", 100)),
}


def _descriptions() -> dict[int, str]:
    found: dict[int, str] = {}
    for layout, views in VIEWS.items():
        found[layout] = views
        found[layout + WITH_TABLE] = _stacked((views, 68), (TABLE, 32))
        if PLOT not in views:
            found[layout + WITH_CHART] = _stacked((views, 62), (PLOT, 38))
    return found


DESCRIPTIONS = _descriptions()


class _UsersLayout:
    """Remembers the user's last layout, by watching the node: a scene can bring one of ours."""

    def __init__(self, node: Node) -> None:
        self.number: int = node.SlicerLayoutFourUpView
        self._note(node)
        node.AddObserver(vtk.vtkCommand.ModifiedEvent, self._note)

    def _note(self, node: Node, *_: object) -> None:
        number = node.GetViewArrangement()
        passing = (node.SlicerLayoutNone, node.SlicerLayoutDicomBrowserView)
        if number not in (*DESCRIPTIONS, *passing) and not slicer.mrmlScene.IsBatchProcessing():
            self.number = number


def register() -> None:
    """Make the layouts known. This must precede the loading of a scene that was saved in one."""
    if node := _node():
        _registered(node)


def users_own() -> int:
    """The last layout that was none of ours."""
    return _registered(_node()).number


def current() -> Layout | None:
    """Ours that is on show, with or without a chart or a table beneath it."""
    number = node.GetViewArrangement() if (node := _node()) else None
    extras = (0, WITH_CHART, WITH_TABLE)
    return next((each for each in Layout for extra in extras if each + extra == number), None)


def show(layout: int) -> None:
    register()
    if (node := _node()) and node.GetViewArrangement() != layout:
        with slicer.util.NodeModify(node):
            node.RemoveAllMaximizedViewNodes()
            node.SetViewArrangement(int(layout))


def make_room_for_chart() -> None:
    if not (layout := current()):
        show(slicer.vtkSlicerPlotsLogic.GetLayoutWithPlot(_node().GetViewArrangement()))
    elif PLOT not in VIEWS[layout]:
        show(layout + WITH_CHART)


def make_room_for_table() -> None:
    if layout := current():
        show(layout + WITH_TABLE)
    else:
        show(slicer.vtkSlicerTablesLogic.GetLayoutWithTable(_node().GetViewArrangement()))


def leave() -> None:
    """Bring back the user's own layout, unless they have chosen another already."""
    if current():
        show(users_own())


def refit_slices() -> None:
    """Fill each slice view anew, at the slice that it shows."""
    for logic in slicer.app.applicationLogic().GetSliceLogics():
        offset = logic.GetSliceOffset()
        logic.FitSliceToBackground()
        logic.SetSliceOffset(offset)


def _node() -> Node:
    return slicer.mrmlScene.GetFirstNodeByClass("vtkMRMLLayoutNode")


@cache
def _registered(node: Node) -> _UsersLayout:
    with slicer.util.NodeModify(node):
        for number, description in DESCRIPTIONS.items():
            node.AddLayoutDescription(int(number), description)
    return _UsersLayout(node)
