"""The signs for information, a pass, a warning and a failure. Each has its own shape."""

from functools import cache
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap, QPolygonF

from .colours import Colours

Tone = Literal["info", "good", "warning", "bad"]

_GRID = 16
_ICON_PIXELS = (14, 18, 28, 36, 64)
_STROKES: dict[Tone, list[tuple[float, float, float, float]]] = {
    "info": [(8, 7.4, 8, 11.6), (8, 4.6, 8, 4.7)],
    "good": [(4.7, 8.3, 7, 10.6), (7, 10.6, 11.3, 5.7)],
    "warning": [(8, 5.8, 8, 9.3), (8, 12, 8, 12.1)],
    "bad": [(5.4, 5.4, 10.6, 10.6), (10.6, 5.4, 5.4, 10.6)],
}


def draw_sign(painter: QPainter, box: QRectF, tone: Tone, colours: Colours) -> None:
    """Fill a square with the sign."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.topLeft())
    painter.scale(box.width() / _GRID, box.height() / _GRID)
    colour = QColor(getattr(colours, tone))
    pen = QPen(colour, 1.7, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    painter.setBrush(colour)
    if tone == "warning":
        painter.drawPolygon(QPolygonF([QPointF(8, 1.8), QPointF(15, 14), QPointF(1, 14)]))
    else:
        painter.drawEllipse(QPointF(8, 8), 6.8, 6.8)
    pen.setColor(QColor(colours.surface))
    painter.setPen(pen)
    for x1, y1, x2, y2 in _STROKES[tone]:
        painter.drawLine(QPointF(x1, y1), QPointF(x2, y2))
    painter.restore()


@cache
def sign_icon(tone: Tone | None, colours: Colours) -> QIcon:
    """The sign as an icon. None gives a blank one, which keeps text in line with the others."""
    icon = QIcon()
    for size in _ICON_PIXELS:
        picture = QPixmap(size, size)
        picture.fill(Qt.GlobalColor.transparent)
        if tone is not None:
            with QPainter(picture) as painter:
                draw_sign(painter, QRectF(picture.rect()), tone, colours)
        icon.addPixmap(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon
