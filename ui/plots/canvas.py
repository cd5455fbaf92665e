"""A painter with the theme's colours, and the few strokes from which every plot is made."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QByteArray, QDataStream, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
)

from surveyheights.arrays import BoolArray, FloatArray

from ..parts.colours import Colours
from ..parts.fonts import drawing_font
from .inks import inks

TEXT = 11
SMALL_TEXT = 10
LINE = 14
"""The height of a line of text."""

Ink = str | QColor
_FINEST_ON_PAPER = 0.4
_SPECKLE_DETAIL = 2
_PATH_ELEMENT = np.dtype([("draws", ">i4"), ("x", ">f8"), ("y", ">f8")])


@cache
def _lettering(size: int, bold: bool) -> tuple[QFont, QFontMetricsF]:
    font = drawing_font(size, bold=bold)
    return font, QFontMetricsF(font)


def text_width(text: str, size: int = TEXT, *, bold: bool = False) -> float:
    return _lettering(size, bold)[1].horizontalAdvance(text)


def shortened(text: str, width: float, size: int = TEXT, *, bold: bool = False) -> str:
    """The text on one line, with its middle left out if need be: names differ at their ends."""
    metrics = _lettering(size, bold)[1]
    return metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, width)


def path_through(points: FloatArray, starts: BoolArray) -> QPainterPath:
    """A path through rows of x, y, which lifts the pen before each row that `starts` marks."""
    elements = np.empty(len(points), dtype=_PATH_ELEMENT)
    elements["draws"], elements["x"], elements["y"] = ~starts, points[:, 0], points[:, 1]
    path = QPainterPath()
    if len(points):
        # Qt's stream format, which spares a call from Python for each point.
        data = QByteArray(struct.pack(">i", len(points)) + elements.tobytes() + bytes(8))
        QDataStream(data) >> path
    return path


def path_along(lines: Sequence[FloatArray]) -> QPainterPath:
    """A path of separate lines, each given as rows of x, y."""
    if not lines:
        return QPainterPath()
    starts = np.concatenate([np.arange(len(line)) == 0 for line in lines])
    return path_through(np.concatenate(lines), starts)


def path_of_segments(ends: FloatArray) -> QPainterPath:
    """A path of straight lines, given as rows of x₁, y₁, x₂, y₂."""
    return path_through(ends.reshape(-1, 2), np.arange(2 * len(ends)) % 2 == 0)


def image_of(pixels: NDArray[np.uint32]) -> QImage:
    """An image of ARGB values, indexed [row, column] from the top left."""
    height, width = pixels.shape
    data = pixels.tobytes()
    return QImage(data, width, height, QImage.Format.Format_ARGB32).copy()


class Canvas:
    def __init__(self, painter: QPainter, colours: Colours) -> None:
        self.painter = painter
        self.colours = colours
        self.inks = inks(colours)
        hint = QPainter.RenderHint
        painter.setRenderHints(hint.Antialiasing | hint.TextAntialiasing)

    @property
    def finest(self) -> float:
        """The width of one dot of the device. Qt draws such a line many times faster."""
        return max(1 / self.painter.deviceTransform().m11(), _FINEST_ON_PAPER)

    @contextmanager
    def clipped(self, box: QRectF, holes: Sequence[QPolygonF] = ()) -> Iterator[None]:
        """Draw only inside the box, and outside the holes, which must not overlap."""
        self.painter.save()
        self.painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
        if holes:
            pierced = QPainterPath()
            for outline in (QPolygonF(box), *holes):
                pierced.addPolygon(outline)
            self.painter.setClipPath(pierced, Qt.ClipOperation.IntersectClip)
        try:
            yield
        finally:
            self.painter.restore()

    def pen(self, ink: Ink | None, width: float = 1, dashes: Sequence[float] = ()) -> None:
        """Draw outlines, with nothing inside them, until told otherwise."""
        pen = QPen(Qt.PenStyle.NoPen) if ink is None else QPen(QColor(ink), width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if dashes:
            pen.setDashPattern([length / width for length in dashes])
        self.painter.setPen(pen)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def line(self, x1: float, y1: float, x2: float, y2: float) -> None:
        self.painter.drawLine(QLineF(x1, y1, x2, y2))

    def plate(self, box: QRectF, ink: Ink) -> None:
        """A rounded patch, to lift words off what is behind them."""
        self.pen(None)
        self.painter.setBrush(QColor(ink))
        self.painter.drawRoundedRect(box, 3, 3)

    def text(
        self,
        text: str,
        x: float,
        y: float,
        ink: Ink,
        *,
        anchor: float = 0,
        angle: float = 0,
        size: int = TEXT,
        bold: bool = False,
    ) -> None:
        """Write a line centred on y. `anchor` is 0 to start at x, 0.5 to centre, 1 to end there."""
        font, metrics = _lettering(size, bold)
        painter = self.painter
        painter.setFont(font)
        painter.setPen(QColor(ink))
        offset = QPointF(-anchor * metrics.horizontalAdvance(text), metrics.capHeight() / 2)
        if not angle:
            painter.drawText(QPointF(x, y) + offset, text)
            return
        painter.save()
        painter.translate(x, y)
        painter.rotate(angle)
        painter.drawText(offset, text)
        painter.restore()

    def speckle(self, box: QRectF, x: FloatArray, y: FloatArray, ink: Ink) -> None:
        """Dots at pixels in the box, as one image: the cost hardly grows with their number."""
        width, height = (int(side * _SPECKLE_DETAIL) + 1 for side in (box.width(), box.height()))
        columns = ((x - box.left()) * _SPECKLE_DETAIL).astype(np.intp).clip(0, width - 1)
        rows = ((y - box.top()) * _SPECKLE_DETAIL).astype(np.intp).clip(0, height - 1)
        hit = np.zeros((height + 2, width + 2), dtype=bool)
        hit[rows + 1, columns + 1] = True
        hit = hit[:-2] | hit[1:-1] | hit[2:]
        hit = hit[:, :-2] | hit[:, 1:-1] | hit[:, 2:]
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.painter.drawImage(box, image_of(hit * np.uint32(QColor(ink).rgba())))
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)
