"""A list that offers only the results that there are."""

from collections.abc import Mapping

from rockct.panel.binding import Widget


def offer(box: Widget, titles: Mapping[str, str]) -> None:
    """Fill a combo box with titles by key. The chosen item stays so if it is still there."""
    if [box.itemData(index) for index in range(box.count)] != list(titles):
        kept = chosen(box)
        box.clear()
        for key, title in titles.items():
            box.addItem(title, key)
        box.setCurrentIndex(max(0, box.findData(kept)))
    box.enabled = bool(titles)


def chosen(box: Widget) -> str:
    """The key of the item on show, or an empty text."""
    return box.itemData(box.currentIndex) or ""
