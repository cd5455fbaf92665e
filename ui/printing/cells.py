"""Text set side by side in wrapped cells: the stuff of paragraphs, facts and tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QPainter

from .typesetting import Strip, Type, held

Backdrop = Callable[[QPainter, float], object]

_MOST_LINES_UNSPLIT = 12
_MOST_ROWS_UNSPLIT = 12
_FEWEST_ROWS_LEFT = 4


@dataclass(frozen=True)
class Cell:
    text: str
    type: Type
    left: float
    width: float
    right_aligned: bool = False


def row_strips(
    cells: Sequence[Cell],
    padding: float = 0,
    backdrop: Backdrop | None = None,
    *,
    from_bottom: bool = False,
) -> list[Strip]:
    """A row of cells: one strip, unless it is so tall that it may have to cross a page."""
    wrapped = [cell.type.wrap(cell.text, cell.width) for cell in cells]
    count, line = max(map(len, wrapped)), max(cell.type.line for cell in cells)
    if from_bottom:
        wrapped = [[""] * (count - len(lines)) + lines for lines in wrapped]

    def draw(first: int, above: float, painter: QPainter, height: float) -> None:
        if backdrop is not None:
            backdrop(painter, height)
        for cell, lines in zip(cells, wrapped, strict=True):
            x = cell.left + cell.width * cell.right_aligned
            for place, text in enumerate(lines[first : first + _MOST_LINES_UNSPLIT]):
                if text:
                    cell.type.write(painter, text, x, above + place * line, cell.right_aligned)

    strips = []
    for first in range(0, count, _MOST_LINES_UNSPLIT):
        end = min(first + _MOST_LINES_UNSPLIT, count)
        above, below = padding * (first == 0), padding * (end == count)
        strips.append(Strip(above + (end - first) * line + below, partial(draw, first, above)))
    return held(strips) if len(strips) > 1 else strips


def stays_with_next(row: int, rows: int) -> bool:
    """A short list is kept whole, and a long one leaves a few rows on each side of a break."""
    if rows <= _MOST_ROWS_UNSPLIT:
        return row < rows - 1
    return row < _FEWEST_ROWS_LEFT - 1 or rows - _FEWEST_ROWS_LEFT <= row < rows - 1
