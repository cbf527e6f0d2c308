"""Let a tab widget be as high as the page on show. Qt makes it as high as its highest page."""

from collections.abc import Callable, Sequence

from rockct.panel.binding import Widget

FRAME_PX = 8


def fit_tabs_to_their_pages(widgets: Sequence[Widget]) -> Callable[[], None]:
    """Keep the tab widgets among these fitted, and return the function that fits them.

    Call that once the form is shown, when its boxes have collapsed.
    """

    def fit(*_: object) -> None:
        for tabs in tabWidgets:
            page = tabs.currentWidget()
            page.layout().invalidate()
            wrapped = page.heightForWidth(tabs.minimumSizeHint.width())
            around = tabs.tabBar().sizeHint.height() + FRAME_PX
            tabs.maximumHeight = max(page.sizeHint.height(), wrapped) + around

    tabWidgets = [each for each in widgets if each.className() == "QTabWidget"]
    for each in widgets:
        if each.className() == "QTabWidget":
            each.connect("currentChanged(int)", fit)
        elif each.className() == "ctkCollapsibleGroupBox":
            each.connect("toggled(bool)", fit)
    return fit
