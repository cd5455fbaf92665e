"""The page's measures, and text broken into lines. The unit is 1/96 inch, as in the plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTextLayout, QTextOption

from ..parts.colours import LIGHT
from ..parts.fonts import drawing_font

MILLIMETRE = 96 / 25.4
PAGE_WIDTH, PAGE_HEIGHT = 210 * MILLIMETRE, 297 * MILLIMETRE
LEFT = 18 * MILLIMETRE
WIDTH = PAGE_WIDTH - 2 * LEFT
TOP, BOTTOM = 22 * MILLIMETRE, PAGE_HEIGHT - 21 * MILLIMETRE

_LEADING = 1.42


@dataclass(frozen=True)
class Type:
    """A size, weight and colour of text."""

    size: int
    bold: bool = False
    ink: str = LIGHT.text
    italic: bool = False

    @property
    def line(self) -> float:
        return self.size * _LEADING

    def width(self, text: str) -> float:
        return _font(self.size, self.bold, self.italic)[1].horizontalAdvance(text)

    def shortened(self, text: str, width: float) -> str:
        metrics = _font(self.size, self.bold, self.italic)[1]
        return metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)

    def wrap(self, text: str, width: float) -> list[str]:
        """Lines no wider than this, broken between words where they can be. Never none."""
        lines = []
        for paragraph in text.expandtabs(4).splitlines() or [""]:
            lines += (
                [paragraph] if self.width(paragraph) <= width else self._break(paragraph, width)
            )
        return lines

    def write(self, painter: QPainter, text: str, x: float, top: float, anchor: float = 0) -> None:
        """Write a line. `anchor` is 0 to start at x and 1 to end there."""
        font, metrics = _font(self.size, self.bold, self.italic)
        painter.setFont(font)
        painter.setPen(QColor(self.ink))
        left = x - anchor * metrics.horizontalAdvance(text) if anchor else x
        painter.drawText(QPointF(left, top + (self.line + metrics.capHeight()) / 2), text)

    def _break(self, paragraph: str, width: float) -> list[str]:
        layout = QTextLayout(paragraph, _font(self.size, self.bold, self.italic)[0])
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        # Qt counts in UTF-16 units, where Python counts in characters.
        units, lines = paragraph.encode("utf-16-le", "replace"), []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(units[start:end].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return lines


BODY = Type(12)
STRONG = Type(12, bold=True)
CAPTION = Type(12, ink=LIGHT.muted)
SMALL = Type(10, ink=LIGHT.muted)
HEADING = Type(15, bold=True, ink=LIGHT.accent)
TITLE = Type(24, bold=True)


@dataclass(frozen=True)
class Strip:
    """A band across the page that is never split, such as a line of text or a table's row."""

    height: float
    draw: Callable[[QPainter, float], object]
    """Called with the strip's top left corner as the origin, and the height that it was given."""
    space_above: float = 0
    """Dropped at the top of a page."""
    keep_with_next: bool = False
    least_height: float | None = None
    """How far a figure may shrink, to share a page with the rest of its section."""
    heading: "Strip | None" = None
    """Repeated above this strip when it begins a page."""


def spaced(strips: Sequence[Strip], space: float) -> list[Strip]:
    """The strips, with space above the first."""
    return [replace(first, space_above=space) for first in strips[:1]] + list(strips[1:])


def held(strips: Sequence[Strip], *, to_next: bool = False) -> list[Strip]:
    """The strips, kept on one page, and if asked on the same page as what follows."""
    last = len(strips) - 1
    return [
        replace(strip, keep_with_next=to_next or place < last) for place, strip in enumerate(strips)
    ]


def draw_rule(
    painter: QPainter,
    y: float,
    ink: str,
    width: float = 0.6,
    span: tuple[float, float] = (0, WIDTH),
) -> None:
    painter.setPen(QPen(QColor(ink), width, c=Qt.PenCapStyle.FlatCap))
    painter.drawLine(QLineF(span[0], y, span[1], y))


@cache
def _font(size: int, bold: bool, italic: bool) -> tuple[QFont, QFontMetricsF]:
    font = drawing_font(size, bold=bold)
    font.setItalic(italic)
    return font, QFontMetricsF(font)
