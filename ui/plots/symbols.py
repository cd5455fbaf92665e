"""The symbols for marks and points. Shape tells the kind, so that they survive a grey print."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPolygonF

from .canvas import Canvas

Shape = Literal["circle", "square", "diamond", "triangle", "cross", "target", "ring"]

RING_GAP = 3.5
_CORNERS = {
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "diamond": ((0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0)),
    "triangle": ((0, -1.25), (1.15, 0.8), (-1.15, 0.8)),
}
_SMALLEST_WITH_SIGN = 3.5


@dataclass(frozen=True)
class Symbol:
    shape: Shape
    ink: str
    radius: float
    hollow: bool = False
    sign: int = 0
    """1 writes a plus in it, and -1 a minus."""

    def draw(self, canvas: Canvas, x: float, y: float) -> None:
        if self.shape in ("cross", "target", "ring"):
            self._draw_strokes(canvas, x, y)
            return
        paper, radius = canvas.colours.surface, self.radius
        canvas.pen(self.ink if self.hollow else paper, 1.2 if self.hollow else 0.9)
        canvas.painter.setBrush(QColor(paper if self.hollow else self.ink))
        if self.shape == "circle":
            canvas.painter.drawEllipse(QPointF(x, y), radius, radius)
        else:
            corners = [QPointF(x + radius * dx, y + radius * dy) for dx, dy in _CORNERS[self.shape]]
            canvas.painter.drawPolygon(QPolygonF(corners))
        if self.sign and radius >= _SMALLEST_WITH_SIGN:
            arm = 0.55 * radius
            canvas.pen(self.ink if self.hollow else paper, max(1.2, radius / 5))
            canvas.line(x - arm, y, x + arm, y)
            if self.sign > 0:
                canvas.line(x, y - arm, x, y + arm)

    def _draw_strokes(self, canvas: Canvas, x: float, y: float) -> None:
        radius = self.radius
        canvas.pen(self.ink, 1.7)
        if self.shape == "cross":
            canvas.line(x - radius, y - radius, x + radius, y + radius)
            canvas.line(x - radius, y + radius, x + radius, y - radius)
        elif self.shape == "ring":
            canvas.painter.drawEllipse(QPointF(x, y), radius, radius)
        else:
            canvas.painter.drawEllipse(QPointF(x, y), 0.65 * radius, 0.65 * radius)
            canvas.line(x - radius, y, x + radius, y)
            canvas.line(x, y - radius, x, y + radius)


def flag_ring(canvas: Canvas, radius: float) -> Symbol:
    """The ring round a flagged symbol of this radius."""
    return Symbol("ring", canvas.colours.bad, radius + RING_GAP)


def draw_selected(canvas: Canvas, x: float, y: float, radius: float) -> None:
    """Mark a symbol of this radius as selected."""
    radius += RING_GAP + 1
    for ink, width in ((canvas.colours.surface, 4.5), (canvas.colours.accent, 2.5)):
        canvas.pen(ink, width)
        canvas.painter.drawEllipse(QPointF(x, y), radius, radius)
