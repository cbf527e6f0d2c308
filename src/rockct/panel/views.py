"""Make RockCT's layouts and views known to the application as it starts."""

from functools import cache

import qt
import slicer

from rockct.panel.log_views import CoreLogView, LogView
from rockct.panel.table_cells import blank_missing_cells
from rockct.scene import layouts, upright

LAYOUT_SETTING = "MainWindow/layout"
SETTLING_MS = 50
NARROWEST_SLICE_PX = 270
"""A slice view's bar asks for over 300, and three of those and a panel outgrow a laptop. With less
than this, its slider would have no room."""

_kept: list[object] = []
"""Python would otherwise delete them."""


@cache
def coreLog() -> CoreLogView:
    return CoreLogView()


@cache
def wirelineLog() -> LogView:
    return LogView("RockPorosity", "log.table")


@cache
def install() -> None:
    """Register the layouts and RockCT's own views, once."""
    if not slicer.app.layoutManager():  # Slicer was started without its window
        return
    layouts.register()
    upright.watch_views()
    blank_missing_cells()
    for tag, widget in (
        (layouts.LOG_TAG, coreLog().canvas),
        (layouts.CROSSPLOT_TAG, coreLog().crossplot.widget),
        (layouts.WIRELINE_TAG, wirelineLog().canvas),
    ):
        factory = slicer.qSlicerSingletonViewFactory()
        factory.setTagName(tag)
        factory.setWidget(widget)
        slicer.app.layoutManager().registerViewFactory(factory)
        _kept.append(factory)
    _kept.append(refitter := _Refitter())
    slicer.app.layoutManager().connect("layoutChanged(int)", refitter.onLayoutChanged)
    slicer.app.layoutManager().connect("layoutChanged(int)", _letSlicesShrink)
    slicer.util.moduleSelector().connect("moduleSelected(QString)", _onModuleSelected)
    slicer.app.connect("aboutToQuit()", _keepUsersLayout)


class _Refitter:
    """Fits the slice views again after a change of layout, once they have their new sizes."""

    def __init__(self) -> None:
        self._number: int | None = None

    def onLayoutChanged(self, number: int) -> None:
        before, self._number = self._number, number
        if number != before and {number, before} & layouts.DESCRIPTIONS.keys():
            qt.QTimer.singleShot(SETTLING_MS, layouts.refit_slices)


def _letSlicesShrink(number: int) -> None:
    """Let the slice views be narrow in our layouts. With 0, Slicer's own limit holds again."""
    manager = slicer.app.layoutManager()
    for name in (upright.TRANSVERSE, *upright.LONGITUDINAL):
        if view := manager.sliceWidget(name):
            view.minimumWidth = NARROWEST_SLICE_PX if number in layouts.DESCRIPTIONS else 0


def _onModuleSelected(name: str) -> None:
    """Bring back the user's layout when they go on to a module that is none of ours.

    A module's widget cannot see them move on from the Segment Editor, or from a loaded scene.
    """
    if not name.startswith("Rock") and name not in ("SegmentEditor", ""):
        layouts.leave()


def _keepUsersLayout() -> None:
    """Have Slicer start next time in the user's layout, since it will not start in our module."""
    settings = qt.QSettings()
    if int(settings.value(LAYOUT_SETTING) or 0) in layouts.DESCRIPTIONS:
        settings.setValue(LAYOUT_SETTING, layouts.users_own())
