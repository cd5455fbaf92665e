"""The part of a FigureView that is drawn on, and that answers to the mouse and the keys."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from surveyheights.arrays import IntArray

from ..parts import messages, theme
from .canvas import Canvas
from .drawing import WHOLE, Drawing, same_area
from .frame import Frame, Zoom
from .hit import Hit
from .saving import MARGIN

ZOOM_STEP = 1.5
_MOST_ZOOM = 2_000
_WHEEL_NOTCH = 120
_KEY_PAN = 60
_Key = Qt.Key
_PANS = {
    _Key.Key_Left: (1, 0),
    _Key.Key_Right: (-1, 0),
    _Key.Key_Up: (0, 1),
    _Key.Key_Down: (0, -1),
}
_ZOOMS = {_Key.Key_Plus: ZOOM_STEP, _Key.Key_Equal: ZOOM_STEP, _Key.Key_Minus: 1 / ZOOM_STEP}


class PlotArea(QWidget):
    picked = Signal(int)
    pointed = Signal(str)
    """What is under the cursor, in words."""
    zoomed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 180)
        self.drawing: Drawing | None = None
        self.placeholder = ""
        self.zoom = WHOLE
        self.selected: IntArray = np.arange(0)
        self._drawn: tuple[QPixmap, Frame] | None = None
        self._pressed_at: QPointF | None = None
        self._dragging = False
        theme.changed().connect(self._redraw)

    def show_drawing(self, drawing: Drawing | None) -> None:
        before, self.drawing = self.drawing, drawing
        kept = before is not None and drawing is not None and same_area(before, drawing)
        self._set_zoom(self.zoom if kept else WHOLE)

    def frame(self) -> Frame | None:
        """Where the figure's values now fall, drawing it first if need be."""
        drawn = self._picture()
        return None if drawn is None else drawn[1]

    def fit(self) -> None:
        self._set_zoom(WHOLE)

    def magnify(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom, keeping what is at `about` where it is."""
        if (frame := self.frame()) is not None:
            wanted = min(max(self.zoom.factor * factor, 1), _MOST_ZOOM)
            offset = QPointF() if about is None else about - frame.box.center()
            self._look_at(frame, offset * (1 - self.zoom.factor / wanted), wanted)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        drawn = self._picture()
        with QPainter(self) as painter:
            if self.drawing is None or drawn is None:
                painter.setPen(QColor(colours.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(32, 0, -32, 0), flags, self.placeholder)
                return
            picture, frame = drawn
            painter.drawPixmap(0, 0, picture)
            canvas = Canvas(painter, colours)
            if self.selected.size:
                with canvas.clipped(frame.box):
                    self.drawing.draw_selection(canvas, frame, self.selected)
            if self.hasFocus() and self.window().testAttribute(
                Qt.WidgetAttribute.WA_KeyboardFocusChange
            ):
                canvas.pen(colours.accent, 1.5)
                painter.drawRect(frame.box)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.magnify(ZOOM_STEP ** (event.angleDelta().y() / _WHEEL_NOTCH), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._pressed_at, self._dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None:
            self._point_at(event.position())
            return
        moved = event.position() - self._pressed_at
        if self._dragging or moved.manhattanLength() >= QApplication.startDragDistance():
            self._pressed_at, self._dragging = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._pan(moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._pressed_at is not None and not self._dragging
        self._pressed_at = None
        self._point_at(event.position())
        identities = [hit.identity for hit in self._hits(event.position())] if clicked else []
        if (identity := next((each for each in identities if each is not None), None)) is not None:
            self.picked.emit(identity)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in _PANS:
            self._pan(QPointF(*_PANS[_Key(key)]) * _KEY_PAN)
        elif key in _ZOOMS:
            self.magnify(_ZOOMS[_Key(key)])
        elif key in (_Key.Key_Home, _Key.Key_0):
            self.fit()
        else:
            super().keyPressEvent(event)

    def _picture(self) -> tuple[QPixmap, Frame] | None:
        """The figure without its selection, kept until something changes it."""
        if self.drawing is None:
            return None
        pixels = self.size() * self.devicePixelRatioF()
        if self._drawn is None or self._drawn[0].size() != pixels:
            picture = QPixmap(pixels)
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            picture.fill(QColor(theme.colours().surface))
            area = QRectF(self.rect()).adjusted(MARGIN, MARGIN, -MARGIN, 0)
            try:
                with QPainter(picture) as painter:
                    frame = self.drawing.draw(Canvas(painter, theme.colours()), area, self.zoom)
            except Exception as error:
                # Said in place: a message box would bring on another paint, and another box.
                self.drawing, self.placeholder = None, messages.explain(error)
                return None
            self._drawn = picture, frame
        return self._drawn

    def _redraw(self) -> None:
        self._drawn = None
        self.update()

    def _set_zoom(self, zoom: Zoom) -> None:
        self.zoom = zoom
        self._redraw()
        self.zoomed.emit()

    def _pan(self, moved: QPointF) -> None:
        if self.zoom.factor > 1 and (frame := self.frame()) is not None:
            self._look_at(frame, -moved, self.zoom.factor)

    def _look_at(self, frame: Frame, offset: QPointF, factor: float) -> None:
        """Centre the view on what is now this far from its centre."""
        if self.drawing is not None:
            centre = frame.values_at(frame.box.center() + offset)
            x, y = (
                (value - span.low) / span.length
                for value, span in zip(centre, self.drawing.whole, strict=True)
            )
            self._set_zoom(Zoom(factor, x, y) if factor > 1 else WHOLE)

    def _hits(self, cursor: QPointF) -> list[Hit]:
        frame = self.frame()
        if self.drawing is None or frame is None or not frame.box.contains(cursor):
            return []
        return sorted(self.drawing.hits(frame, cursor), key=lambda hit: hit.distance)

    def _point_at(self, cursor: QPointF) -> None:
        frame, hits = self.frame(), self._hits(cursor)
        words = [hit.description for hit in hits[:1]]
        if self.drawing is not None and frame is not None and frame.box.contains(cursor):
            words += self.drawing.readings(frame, cursor)
        pickable = any(hit.identity is not None for hit in hits)
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if pickable else Qt.CursorShape.ArrowCursor
        )
        self.pointed.emit("  ·  ".join(filter(None, words)))
