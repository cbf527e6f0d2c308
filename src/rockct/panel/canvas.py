"""A widget that paints a plot's marks, and hands it the mouse and the keys."""

from collections.abc import Callable
from typing import Any

import qt

from rockct.scene.plots.marks import FONT_PX, PAPER, Box, Clip, Dot, Line, Picture, Plot, Text

KEYS = (
    *("Up", "Down", "PageUp", "PageDown", "Home", "Plus", "Equal", "Minus"),
    *("Escape", "Return", "Enter", "Delete", "Backspace"),
)
POINTERS = {
    "arrow": "ArrowCursor",
    "cross": "CrossCursor",
    "hand": "PointingHandCursor",
    "upDown": "SizeVerCursor",
}
ALIGNMENTS = {"left": "AlignLeft", "centre": "AlignHCenter", "right": "AlignRight"}
WHEEL_NOTCH = 120
LEAST_SIZE_PX = (300, 220)


class Canvas(qt.QWidget):
    """Shows one plot.

    `onShown` is called as it comes into sight, and `onInput` after the plot has had an event.
    """

    def __init__(
        self, plot: Plot, onShown: Callable[[], None], onInput: Callable[[], None] = lambda: None
    ) -> None:
        qt.QWidget.__init__(self)
        self.plot, self._onShown, self._onInput = plot, onShown, onInput
        self._images: dict[Picture, Any] = {}
        self._keys = {int(getattr(qt.Qt, f"Key_{name}")): name for name in KEYS}
        self.setMouseTracking(True)
        self.setFocusPolicy(qt.Qt.ClickFocus)
        self.setMinimumSize(*LEAST_SIZE_PX)
        self.setSizePolicy(qt.QSizePolicy.Expanding, qt.QSizePolicy.Expanding)

    def showEvent(self, event: Any) -> None:
        self._onShown()

    def resizeEvent(self, event: Any) -> None:
        self.plot.resize(self.width, self.height, self.devicePixelRatioF())

    def paintEvent(self, event: Any) -> None:
        self.resizeEvent(event)  # the window may have moved to a screen of another resolution
        marks = self.plot.marks()
        pictures = [mark for mark in marks if isinstance(mark, Picture)]
        self._images = {each: self._images.get(each) or _image(each) for each in pictures}
        painter = qt.QPainter(self)
        try:
            painter.fillRect(_rectangle(Box(0, 0, self.width, self.height)), qt.QColor(PAPER))
            painter.setRenderHint(qt.QPainter.Antialiasing)
            painter.setRenderHint(qt.QPainter.SmoothPixmapTransform)
            for mark in marks:
                match mark:
                    case Picture():
                        painter.drawImage(_rectangle(mark.box), self._images[mark])
                    case Line():
                        _drawLine(painter, mark)
                    case Dot():
                        _setStyle(painter, _colour(mark.rim), 1.2, _colour(mark.fill))
                        painter.drawEllipse(_point(mark.x, mark.y), mark.radius, mark.radius)
                    case Text():
                        _drawText(painter, mark)
                    case Clip(box=box):
                        painter.setClipRect(_rectangle(box or Box(0, 0, self.width, self.height)))
        finally:
            painter.end()

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == qt.Qt.LeftButton:
            self._pass(self.plot.press, *_place(event))
        elif event.button() == qt.Qt.RightButton:
            self._pass(self.plot.right_click, *_place(event))

    def mouseMoveEvent(self, event: Any) -> None:
        if int(event.buttons()) & int(qt.Qt.LeftButton):
            self._pass(self.plot.drag, *_place(event))
        else:
            self.setCursor(qt.QCursor(getattr(qt.Qt, POINTERS[self.plot.hover(*_place(event))])))
            if self.plot.follows_mouse:
                self.update()

    def mouseReleaseEvent(self, event: Any) -> None:
        if event.button() == qt.Qt.LeftButton:
            self._pass(self.plot.release, *_place(event))

    def mouseDoubleClickEvent(self, event: Any) -> None:
        if event.button() == qt.Qt.LeftButton:
            self._pass(self.plot.double_click, *_place(event))
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: Any) -> None:
        self._pass(self.plot.wheel, *_place(event), event.angleDelta().y() / WHEEL_NOTCH)

    def keyPressEvent(self, event: Any) -> None:
        if name := self._keys.get(event.key()):
            self._pass(self.plot.key, name)
        else:
            event.ignore()

    def _pass(self, handler: Callable[..., None], *arguments: object) -> None:
        handler(*arguments)
        self._onInput()
        self.update()


def _place(event: Any) -> tuple[float, float]:
    return event.pos().x(), event.pos().y()


def _image(picture: Picture) -> Any:
    """Turn a picture into a QImage, by way of PPM, since PythonQt cannot be handed an array."""
    height, width, _ = picture.rgb.shape
    image = qt.QImage()
    image.loadFromData(qt.QByteArray(b"P6 %d %d 255\n" % (width, height) + picture.rgb.tobytes()))
    return image


def _rectangle(box: Box) -> Any:
    return qt.QRectF(float(box.left), float(box.top), float(box.width), float(box.height))


def _point(x: float, y: float) -> Any:
    """The middle of a pixel, where a thin line is sharp."""
    return qt.QPointF(float(x) + 0.5, float(y) + 0.5)


def _colour(name: str, opacity: float = 1) -> Any:
    colour = qt.QColor(name or PAPER)
    colour.setAlphaF(float(opacity) if name else 0.0)
    return colour


def _setStyle(painter: Any, line: Any, width: float, fill: Any) -> None:
    pen = qt.QPen(line)
    pen.setWidthF(float(width))
    painter.setPen(pen)
    painter.setBrush(qt.QBrush(fill))


def _drawLine(painter: Any, line: Line) -> None:
    colour = _colour(line.colour, line.opacity if line.width else 0)
    _setStyle(painter, colour, line.width, _colour(line.fill, line.fill_opacity))
    path = qt.QPainterPath(_point(*line.points[0]))
    for x, y in line.points[1:]:
        path.lineTo(_point(x, y))
    if line.fill:
        path.closeSubpath()
    painter.drawPath(path)


def _drawText(painter: Any, text: Text) -> None:
    font, box = qt.QFont(), text.box
    font.setBold(text.bold)
    painter.save()
    if text.upward:
        painter.translate(float(box.left), float(box.bottom))
        painter.rotate(-90.0)
        box = Box(0, 0, box.height, box.width)
    for size in range(FONT_PX, FONT_PX - 4, -1):  # smaller letters come before lost ones
        font.setPixelSize(size)
        shown = qt.QFontMetrics(font).elidedText(text.text, qt.Qt.ElideRight, int(box.width))
        if shown == text.text:
            break
    painter.setFont(font)
    painter.setPen(qt.QColor(text.colour))
    flags = int(getattr(qt.Qt, ALIGNMENTS[text.align])) | int(qt.Qt.AlignVCenter)
    painter.drawText(_rectangle(box), flags, shown)
    painter.restore()
